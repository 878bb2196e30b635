"""A table's cells, tinted by what became of each, under the choices of how its columns are read."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem, QWidget

from ccfdesk.desk.forms.rows import Combo
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import as_tip
from ccfdesk.formats.equipment.columns.headings import kind_of
from ccfdesk.formats.equipment.columns.meanings import OF_A_LIST, OF_A_WORKSHEET, Column, units_of
from ccfdesk.formats.equipment.reader import Imported
from ccfdesk.formats.equipment.reshape.unfolding import layout_of
from ccfdesk.formats.tables.cells import CellError, Place, Struck
from ccfdesk.formats.tables.ledger import words_of
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.basics.errors import one_line

_FIRST_ROWS, _MOST_ROWS = 100, 300
_CHOICE_ROWS = ("Read as", "Unit")
ASIDE = "aside"
FATES = ("Read", "In doubt", "Refused", "Not read")


def tint_of(fate: str) -> str:
    colours = theme().colours
    strong = {
        "Read": (colours.good, 0.1),
        "In doubt": (colours.warning, 0.3),
        "Refused": (colours.error, 0.35),
    }
    return colours.tint(*strong.get(fate, (colours.muted, 0.12)))


class ImportGrid(QTableWidget):
    told = Signal(str, object)  # a column's key, and how to read it; None for "as it is understood"

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The first rows")
        _only_to_look_at(self)
        self._table: Table | None = None
        self._columns: list[Column] = []

    def choices(self, at: int) -> tuple[QComboBox, QComboBox]:
        """The role and the unit of a column."""
        role, unit = self.cellWidget(0, at), self.cellWidget(1, at)
        assert isinstance(role, QComboBox) and isinstance(unit, QComboBox)
        return role, unit

    def show_columns(self, table: Table, told: Mapping[str, Column]) -> None:
        self._columns = layout_of(table.fresh(), told).columns
        if table is not self._table:
            self._table = table
            self._make_choices(table)
        kinds = (OF_A_LIST, OF_A_WORKSHEET)[:: 1 if kind_of(self._columns) == "list" else -1]
        roles = {None: "Not read", ASIDE: "Set aside"}
        for meanings in kinds:
            roles |= {
                key: meanings[key].label for key in sorted(meanings, key=meanings.__getitem__)
            }
        measure = self.fontMetrics().horizontalAdvance
        for at, (role, unit) in enumerate(self._columns):
            known, (of_role, of_unit) = units_of(role), self.choices(at)
            offer(of_role, roles, role or (ASIDE if table.column_keys[at] in told else None))
            offer(
                of_unit,
                {u: u or ("In the cell" if known else "") for u in ("", *known, unit)},
                unit,
            )
            of_unit.setEnabled(bool(known))
            widths = [measure(combo.currentText()) + 40 for combo in (of_role, of_unit)]
            widths += [measure(row.at(at)[:40]) + 14 for row in table.rows[:_FIRST_ROWS]]
            self.setColumnWidth(
                at, min(max(*widths, self.horizontalHeader().sectionSizeHint(at)), 220)
            )

    def _make_choices(self, table: Table) -> None:
        self.clear()
        self.setRowCount(len(_CHOICE_ROWS))
        self.setColumnCount(len(table.headings))
        self.setHorizontalHeaderLabels([key[:60] for key in table.column_keys])
        last: QWidget = self
        for at, heading in enumerate(table.column_keys):
            for line, name in enumerate(_CHOICE_ROWS):
                made = combo(f"{name}: {heading}", partial(self._correct, at))
                made.setSizeAdjustPolicy(
                    QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
                )
                self.setCellWidget(line, at, made)
                self.setTabOrder(last, made)
                last = made

    def _correct(self, at: int) -> None:
        assert self._table is not None
        role, unit = (each.currentData() for each in self.choices(at))
        key = self._table.column_keys[at]
        if role in (None, ASIDE):
            self.told.emit(key, Column(None) if role or self._columns[at].role else None)
        else:
            is_kept = role == self._columns[at].role or unit in units_of(role)
            self.told.emit(key, Column(role, unit if is_kept else ""))

    def show_rows(self, found: Imported | None, fault: CellError | None) -> None:
        """The first rows, and those with a doubt or a fault."""
        table = self._table
        assert table is not None
        marks = _marks(found) | ({fault.place: ("Refused", str(fault))} if fault else {})
        read = found.read.get(table.key) if found else None
        marked = {place.row for place in marks if place.table == table.key}
        further = [row for row in table.rows[_FIRST_ROWS:] if row.number in marked]
        lines = [*table.above, *table.remarks][:_FIRST_ROWS]
        rows = sorted([*table.rows[:_FIRST_ROWS], *further[:_MOST_ROWS], *lines])
        self.clearSpans()
        self.setRowCount(len(_CHOICE_ROWS) + len(rows))
        self.setVerticalHeaderLabels(
            [*_CHOICE_ROWS, *(table.sheet.row_name(row.number).split()[-1] for row in rows)]
        )
        for line, row in enumerate(rows, len(_CHOICE_ROWS)):
            is_line = row in lines
            if is_line and len(self._columns) > 1:
                self.setSpan(line, 0, 1, len(self._columns))
            for at in range(1 if is_line else len(self._columns)):
                cell = words_of(row) if is_line else row.at(at)
                usual = "Read" if read is not None and (is_line or at in read) else "Not read"
                fate, why = _fate(marks, table.place(row, None if is_line else at), cell) or (
                    usual if found and cell else "",
                    "",
                )
                self.setItem(line, at, item := _item(cell, fate, why))
                if fault and fate == "Refused" and at == (fault.place.column or 0):
                    self.scrollToItem(item)


class SourceCells(QTableWidget):
    """The rows that one function or scenario came from, each table's under its headings."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The cells that it came from")
        _only_to_look_at(self)
        self.horizontalHeader().hide()

    def show_rows(
        self, tables: Mapping[str, Table], rows: Sequence[Place], found: Imported
    ) -> None:
        numbers: dict[str, set[int | None]] = {}
        for place in rows[:_FIRST_ROWS]:
            numbers.setdefault(place.table, set()).add(place.row)
        shown = [(tables[key], own) for key, own in numbers.items()]
        marks, names = _marks(found), list[str]()
        shown_cells: list[QTableWidgetItem] = []
        self.setRowCount(0)
        self.setColumnCount(max((len(table.headings) for table, _ in shown), default=0))
        for table, own in shown:
            read, lines = (
                found.read.get(table.key, set()),
                [r for r in table.lines if r.number in own],
            )
            self.setRowCount(len(names) + 1 + len(lines))
            for at, heading in enumerate(table.headings):
                self.setItem(len(names), at, item := _item(heading, "", ""))
                item.setForeground(QColor(theme().colours.muted))
            names.append(one_line(table.sheet.name[:16]))
            for row in lines:
                for at, cell in enumerate(row.cells[: len(table.headings)]):
                    usual = ("Read" if at in read else "Not read") if cell else ""
                    fate = _fate(marks, table.place(row, at), cell) or (usual, "")
                    shown_cells.append(_item(cell, *fate))
                    self.setItem(len(names), at, shown_cells[-1])
                names.append(table.sheet.row_name(row.number).split()[-1])
        self.setVerticalHeaderLabels(names)
        self.resizeColumnsToContents()
        for at in range(self.columnCount()):
            self.setColumnWidth(at, min(self.columnWidth(at), 220))
        if doubted := [item for item in shown_cells if item.font().bold()]:
            self.scrollToItem(doubted[0])


def _only_to_look_at(grid: QTableWidget) -> None:
    grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    grid.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
    grid.setTabKeyNavigation(False)
    grid.setWordWrap(False)
    grid.setStyleSheet("QTableCornerButton::section { background: transparent; }")
    grid.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)


def _marks(found: Imported | None) -> dict[Place, tuple[str, str]]:
    marks: dict[Place, tuple[str, str]] = {}
    for doubt in found.open_doubts if found else ():
        places = (place for place in doubt.places if place[1:] != (None, None))
        marks |= dict.fromkeys(places, ("In doubt", doubt.message))
    return marks


def _fate(marks: Mapping[Place, tuple[str, str]], cell: Place, text: str) -> tuple[str, str] | None:
    """The mark on the cell, on its row, or on its column if the cell is not empty."""
    places = (cell, cell._replace(column=None), *[cell._replace(row=None)] * bool(text))
    return next((marks[place] for place in places if place in marks), None)


def _item(cell: str, fate: str, why: str) -> QTableWidgetItem:
    """Colour is not the only cue: a doubt is bold, and what is not read is slanted."""
    item = QTableWidgetItem(one_line(cell[:200]))
    item.setToolTip(as_tip("\n".join(filter(None, (cell[:1000], why or fate)))))
    font = item.font()
    font.setBold(fate in ("In doubt", "Refused"))
    font.setItalic(fate == "Not read")
    font.setStrikeOut(isinstance(cell, Struck))
    item.setFont(font)
    item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, fate)
    if fate:
        item.setBackground(QColor(tint_of(fate)))
    return item


def combo(name: str, chosen: Callable[[], object]) -> QComboBox:
    made = Combo()
    made.setAccessibleName(name)
    made.setMaxVisibleItems(18)
    made.setStyleSheet("QComboBox { combobox-popup: 0; }")  # else the limit is ignored
    made.activated.connect(lambda _: chosen())
    return made


def offer(box: QComboBox, options: Mapping[Any, str], current: object) -> None:
    box.clear()
    for value, text in options.items():
        box.addItem(text, value)
    box.setCurrentIndex(list(options).index(current))
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 30)
