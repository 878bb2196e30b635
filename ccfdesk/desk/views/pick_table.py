"""A table whose current row is what the controls beside it act on."""

from collections.abc import Sequence

from PySide6.QtCore import Signal

from ccfdesk.desk.views.table import Cells, Table
from ccfdesk.present.blocks import Cell


class PickTable(Table):
    moved = Signal()  # by the mouse or the keys, or by new rows

    def __init__(self, name: str, cells: type[Cells] = Cells) -> None:
        super().__init__(name, cells)
        self.selectionModel().currentRowChanged.connect(self.moved)
        self.model().modelReset.connect(self.moved)

    @property
    def current(self) -> int | None:
        """Numbered as the rows were given."""
        index = self.currentIndex()
        return self._cells.order[index.row()] if index.isValid() else None

    def show_picked(
        self, head: Sequence[str], rows: Sequence[Sequence[Cell]], current: int | None
    ) -> None:
        scrolled_to = self.verticalScrollBar().value()
        self.selectionModel().clear()
        self.show_rows(head, rows)
        self.verticalScrollBar().setValue(scrolled_to)
        if current is not None and current in self._cells.order:
            self.selectRow(self._cells.order.index(current))
