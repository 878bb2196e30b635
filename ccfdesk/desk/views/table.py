"""A read-only table that sorts, filters, copies and exports."""

import heapq
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QMouseEvent, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QMenu, QTableView, QWidget

from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import add_item, as_tip
from ccfdesk.desk.views.cell_painter import CellPainter
from ccfdesk.formats.delimited import csv_bytes, delimited_text
from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.basics.names import folded, in_natural_order
from ccfdesk.present.blocks import Bar, Cell, Figure, Name, Offer, Toned, text_of, value_of

_Index = QModelIndex | QPersistentModelIndex
_MOST_SPARE = 70
_ROLES = (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.ForegroundRole)
ROW_HEIGHT = 28
_LEAST_WRAPPED, _BAR_WIDTH, _MOST_ROWS = 130, 90, 12


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text


def _in_two_lines(title: str) -> str:
    spaces = [at for at, character in enumerate(title) if character == " "]
    if len(title) < 12 or not spaces:
        return title
    at = min(spaces, key=lambda place: abs(place - len(title) / 2))
    return f"{title[:at]}\n{title[at + 1 :]}"


def matches(wanted: str, *texts: str) -> bool:
    return folded(wanted) in folded(" · ".join(texts))


def add_export_items(menu: QMenu, parent: QWidget, rows: Sequence[Sequence[object]]) -> None:
    name = parent.accessibleName()
    add_item(
        menu,
        "Export as CSV…",
        lambda: prompts.export(parent, name, {"csv": "CSV table"}, lambda *_: csv_bytes(rows)),
    )
    add_item(menu, "Copy", lambda: QApplication.clipboard().setText(delimited_text(rows, "\t")))


class Cells(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.head: Sequence[str] = ()
        self.captions: Sequence[str] = ()  # the head, as it is wrapped
        self.rows: Sequence[Sequence[Cell]] = ()
        self.order: list[int] = []
        self.wanted = ""

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.head)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_text = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.captions[section] if is_text and section < len(self.captions) else None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role not in _ROLES:
            return None
        cell = self.cell(index)
        if role == Qt.ItemDataRole.ForegroundRole:
            colours = theme().colours
            if isinstance(cell, Toned):
                tones = {"good": colours.good, "doubt": colours.warning, "bad": colours.error}
                return QColor(tones[cell.tone])
            return QColor(colours.accent) if isinstance(cell, Name) else None
        return (
            one_line(shown(cell)) if role == Qt.ItemDataRole.DisplayRole else as_tip(text_of(cell))
        )

    def cell(self, index: _Index) -> Cell:
        return self.rows[self.order[index.row()]][index.column()]

    def _is_wanted(self, row: Sequence[Cell]) -> bool:
        names = (name for cell in row if isinstance(cell, Name) for name in cell.nodes)
        return not self.wanted or matches(self.wanted, *map(text_of, row), *names)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: int) -> tuple[bool, Any]:
            cell = self.rows[row][column]
            return (
                (True, cell.value)
                if isinstance(cell, Figure | Bar)
                else (False, in_natural_order(shown(cell)))
            )

        self.beginResetModel()
        self.order = [at for at, row in enumerate(self.rows) if self._is_wanted(row)]
        if 0 <= column < len(self.head):
            self.order.sort(key=key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()


class Table(QTableView):
    chosen = Signal(int)  # a row, numbered as it was given

    followed = Signal(object)  # the nodes of a name that was clicked
    taken = Signal(object)  # an offer

    def __init__(self, name: str, cells: type[Cells] = Cells) -> None:
        """No text is cut off: a row grows to hold it. The table is as tall as its first rows."""
        super().__init__()
        self._fitted: set[int] = set()
        self._pressed_at = 0.0
        self.is_waiting = False  # for figures: as many rows as before then stay where they are
        self._held_heights: list[int] = []
        self._is_same_head = False
        self.setAccessibleName(name)
        self._cells = cells(self)
        self.setModel(self._cells)
        self.setItemDelegate(CellPainter(self, self._cells.cell))
        self.most_rows, self._content_widths = _MOST_ROWS, list[int]()
        self.setShowGrid(False)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.clicked.connect(self._click)
        self._cells.modelReset.connect(self._refit)
        header.sectionResized.connect(self._refit)

    @property
    def rows(self) -> Sequence[Sequence[Cell]]:
        return self._cells.rows

    def show_rows(self, head: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
        header = self.horizontalHeader()
        is_held = self.is_waiting and len(rows) == self._cells.rowCount()
        self._held_heights = [*map(self.rowHeight, range(len(rows)))] if is_held else []
        self._is_same_head = [*head] == [*self._cells.head]
        self._cells.head, self._cells.rows = head, rows
        self._cells.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        self._content_widths = [self.sizeHintForColumn(at) for at in range(len(head))]
        self.share_width()

    def _wanted_widths(self, captions: Sequence[str]) -> list[int]:
        advance = self.horizontalHeader().fontMetrics().horizontalAdvance
        return [
            0
            if self.isColumnHidden(at)
            else max(width, *(advance(s) + 14 for s in text.split("\n")))
            for at, (width, text) in enumerate(zip(self._content_widths, captions, strict=False))
        ]

    def share_width(self) -> None:
        """Room to spare goes to all columns. Where it lacks, headings wrap, and then the widest."""
        if self._held_heights and self._is_same_head:
            self._fit_height()
            return
        room, captions = self.viewport().width(), self._cells.head
        if sum(self._wanted_widths(captions)) > room:
            captions = [_in_two_lines(title) for title in captions]
        if captions != self._cells.captions:
            self._cells.captions = captions
            self._cells.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(captions) - 1)
        wanted = self._wanted_widths(captions)
        widest = max([_LEAST_WRAPPED, *wanted])
        while widest > _LEAST_WRAPPED and sum(min(w, widest) for w in wanted) > room:
            widest = max(_LEAST_WRAPPED, min(widest, room) - 8)
        widths = [min(width, widest) for width in wanted]
        spare = max(0, room - sum(widths)) // max(1, len(widths))
        for at, width in enumerate(widths):
            self.setColumnWidth(at, width + min(spare, _MOST_SPARE))
        self._fit_height()

    def _fit_height(self) -> None:
        rows = range(min(self._cells.rowCount(), self.most_rows))
        if self._held_heights:
            for row in rows:
                self._fit_row(row)
            return
        lines = 1 + any("\n" in caption for caption in self._cells.captions)
        (header := self.horizontalHeader()).setFixedHeight(lines * self.fontMetrics().height() + 9)
        height = header.height() * (not header.isHidden()) + sum(map(self._fit_row, rows))
        is_wide = self.horizontalHeader().length() > self.viewport().width()
        is_long = self._cells.rowCount() > self.most_rows  # half a row shows that there are more
        self.setFixedHeight(height + 2 + 10 * is_wide + is_long * ROW_HEIGHT // 2)

    def _fit_row(self, row: int) -> int:
        if row not in self._fitted:
            self._fitted.add(row)
            held = self._held_heights[row : row + 1]
            self.setRowHeight(row, max(held or (ROW_HEIGHT, self.sizeHintForRow(row) + 8)))
        return self.rowHeight(row)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.share_width()

    def sizeHintForColumn(self, column: int) -> int:
        """On one line, whatever the width that it has now."""
        texts = (
            text_of(c) if isinstance(c := row[column], Name) else shown(c) for row in self.rows
        )
        longest = heapq.nlargest(3, texts, key=len)
        first = self.rows[0][column] if self.rows else ""
        extra = _BAR_WIDTH if isinstance(first, Bar) else 36 if isinstance(first, Offer) else 18
        return extra + max(map(self.fontMetrics().horizontalAdvance, longest), default=0)

    def filter(self, wanted: str) -> None:
        self._cells.wanted = wanted.strip()
        header = self.horizontalHeader()
        self._cells.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        self._fit_height()

    def _refit(self) -> None:
        self._fitted.clear()
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Only the rows in view are measured, since there may be thousands."""
        row = max(0, self.rowAt(0))
        while row < self._cells.rowCount() and self.rowViewportPosition(row) < self.height():
            self._fit_row(row)
            row += 1
        super().paintEvent(event)

    def values(self) -> list[Sequence[object]]:
        """The heading and the rows, with numbers at full precision."""
        rows = (self.rows[row] for row in self._cells.order)
        return [
            [title for title in self._cells.head if title],
            *([value_of(cell) for cell in row if not isinstance(cell, Offer)] for row in rows),
        ]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText(delimited_text(self.values(), "\t"))
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._choose(self.currentIndex())
            self._take(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _click(self, index: QModelIndex) -> None:
        """Only on the name itself: the rest of its cell chooses the row, as any other does."""
        cell = self._cells.cell(index)
        self._choose(index)
        into = self._pressed_at - self.columnViewportPosition(index.column())
        if isinstance(cell, Name) and into <= self.fontMetrics().horizontalAdvance(cell.text) + 6:
            self.followed.emit(cell.nodes)
        else:
            self._take(index)

    def _take(self, index: QModelIndex) -> None:
        if isinstance(cell := self._cells.cell(index), Offer):
            self.taken.emit(cell)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position().x()
        super().mousePressEvent(event)

    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(self._cells.order[index.row()])
