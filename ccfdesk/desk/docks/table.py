"""A read-only table that sorts, copies and exports."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QTableView, QWidget

from ccfdesk.desk import prompts
from ccfdesk.desk.widgets import add_item, as_tip
from ccfdesk.formats.delimited import csv_bytes, delimited_text
from ccfdesk.model.errors import one_line

_Index = QModelIndex | QPersistentModelIndex
_WIDEST_COLUMN = 300


class Figure(NamedTuple):
    """A number in a table: sorted and exported by `value`, shown as `text`."""

    value: float
    text: str


Cell = str | Figure


def add_export_items(menu: QMenu, parent: QWidget, rows: Sequence[Sequence[object]]) -> None:
    name = parent.accessibleName()
    add_item(
        menu,
        "Export as CSV…",
        lambda: prompts.export(parent, name, {"csv": "CSV table"}, lambda *_: csv_bytes(rows)),
    )
    add_item(menu, "Copy", lambda: QApplication.clipboard().setText(delimited_text(rows, "\t")))


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.head: Sequence[str] = ()
        self.rows: Sequence[Sequence[Cell]] = ()
        self.order: list[int] = []

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.head)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_text = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.head[section] if is_text and section < len(self.head) else None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        cell = self.rows[self.order[index.row()]][index.column()]
        text = cell.text if isinstance(cell, Figure) else cell
        return one_line(text) if role == Qt.ItemDataRole.DisplayRole else as_tip(text)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: int) -> tuple[bool, Any]:
            cell = self.rows[row][column]
            return (True, cell.value) if isinstance(cell, Figure) else (False, cell.casefold())

        self.beginResetModel()
        self.order = list(range(len(self.rows)))
        if 0 <= column < len(self.head):
            self.order.sort(key=key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()


class Table(QTableView):
    chosen = Signal(int)  # a row, numbered as it was given

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._cells = _Cells(self)
        self.setModel(self._cells)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(23)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(30)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.clicked.connect(self._choose)

    @property
    def rows(self) -> Sequence[Sequence[Cell]]:
        return self._cells.rows

    def show_rows(self, head: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
        header = self.horizontalHeader()
        self._cells.head, self._cells.rows = head, rows
        self._cells.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        for column in range(len(head)):
            wanted = max(
                self.sizeHintForColumn(column),
                self.fontMetrics().horizontalAdvance(head[column]) + 14,
            )
            self.setColumnWidth(column, min(wanted + 10, _WIDEST_COLUMN))

    def values(self) -> list[Sequence[object]]:
        """The heading and the rows, with numbers at full precision."""
        rows = (self.rows[row] for row in self._cells.order)
        return [
            self._cells.head,
            *([c.value if isinstance(c, Figure) else c for c in row] for row in rows),
        ]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText(delimited_text(self.values(), "\t"))
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._choose(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(self._cells.order[index.row()])
