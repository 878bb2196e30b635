"""A table to type into. It always ends in an empty row; Delete removes the selected rows."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem


class Grid(QTableWidget):
    edited = Signal(int, int, str)  # the row, the column, and what the cell held before

    def __init__(self, name: str, head: Sequence[str]) -> None:
        super().__init__(0, len(head))
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(list(head))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setDefaultSectionSize(26)
        self.setTabKeyNavigation(False)
        self._rows: list[list[str]] = []
        self.cellChanged.connect(self._take)

    @property
    def rows(self) -> list[tuple[int, list[str]]]:
        """Those that hold anything, with their numbers from 1."""
        return [(number, [*cells]) for number, cells in enumerate(self._rows, 1) if any(cells)]

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self._rows = [*map(list, rows), [""] * self.columnCount()]
        self.blockSignals(True)
        self.setRowCount(len(self._rows))
        for row, cells in enumerate(self._rows):
            for column, text in enumerate(cells):
                self.setItem(row, column, QTableWidgetItem(text))
        self.blockSignals(False)

    def finish_typing(self) -> None:
        if self.state() == QTableWidget.State.EditingState:
            self.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_Delete:
            super().keyPressEvent(event)
            return
        doomed = {index.row() for index in self.selectedIndexes()}
        self.show_rows([cells for number, cells in self.rows if number - 1 not in doomed])
        self.edited.emit(-1, -1, "")

    def _take(self, row: int, column: int) -> None:
        item = self.item(row, column)
        before, self._rows[row][column] = (
            self._rows[row][column],
            item.text().strip() if item else "",
        )
        if any(self._rows[-1]):
            self._rows.append([""] * self.columnCount())
            self.setRowCount(len(self._rows))
        self.edited.emit(row, column, before)
