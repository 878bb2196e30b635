"""How an equipment list was understood, with the means to correct it before it is drawn."""

import copy
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QTableWidget, QTableWidgetItem, QWidget

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.forms.rows import Combo
from ccfdesk.desk.scheduler import Worker
from ccfdesk.desk.theme import theme
from ccfdesk.desk.widgets import STRETCH, as_tip, column, label, row, set_look
from ccfdesk.formats import storage
from ccfdesk.formats.equipment import reader
from ccfdesk.formats.equipment.columns import ROLES, Column, columns_of, units_of
from ccfdesk.formats.tables.cells import CellError, column_letters
from ccfdesk.formats.tables.encodings import CODE_PAGES
from ccfdesk.formats.tables.table import Table, only_table
from ccfdesk.model.document import Channel, Document, Resource
from ccfdesk.model.errors import InputError, count, one_line

_FIRST_ROWS, _MOST_PROBLEMS = 50, 100
_CHOICE_ROWS = ("Read as", "Unit")
_ROLES = {None: "Not read"} | {name: role.label for name, role in ROLES.items()}
_DECIMAL_MARKS = {"": "Decimal mark: as found", ".": "Decimal point", ",": "Decimal comma"}


class ImportPreview(Dialog):
    """`source` is a file, or pasted text. `take` may raise InputError to keep the dialog open."""

    def __init__(
        self,
        parent: QWidget,
        source: Path | str,
        take: Callable[[Document, tuple[Problem, ...]], object],
    ) -> None:
        name = source.name if isinstance(source, Path) else "pasted cells"
        super().__init__(parent, f"Import {one_line(name)}", "Import")
        self._source, self._take = source, take
        self._tables: list[Table] = []
        self._columns: list[Column] = []
        self._found: reader.Imported | None = None
        self._worker = Worker(self)
        self._worker.answered.connect(lambda show: show())
        self._worker.failed.connect(lambda message: self._refuse(InputError(message)))
        self.finished.connect(lambda _: self._worker.cancel())
        self.sheet = _combo("Sheet", self._show_sheet)
        self.code_page = _combo("Encoding", self._load)
        self.decimal_mark = _combo("Decimal mark", self._read)
        _offer(self.decimal_mark, _DECIMAL_MARKS, "")
        self.grid = QTableWidget()
        self.grid.setAccessibleName("The first rows")
        self.grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.grid.setTabKeyNavigation(False)
        self.grid.setWordWrap(False)
        self.grid.setStyleSheet("QTableCornerButton::section { background: transparent; }")
        self.grid.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.status = label(wrap=True)
        self.findings = QPlainTextEdit()
        self.findings.setAccessibleName("Warnings and notes")
        self.findings.setReadOnly(True)
        self.findings.setTabChangesFocus(True)
        self.findings.setMaximumHeight(110)
        hint = label("Check how each column and its unit are read.", "muted")
        top = row(hint, STRETCH, self.sheet, self.code_page, self.decimal_mark)
        layout = column(top, self.grid, self.status, self.findings)
        layout.setStretch(1, 1)
        self.fill(layout, 1240, 540)
        for widget in (self.sheet, self.code_page, self.findings):
            widget.hide()
        self._load()

    def apply(self) -> None:
        assert self._found is not None
        self._take(*self._found)

    def _start(self, work: Callable[[], Callable[[], None]]) -> None:
        """`work` runs off the GUI thread, and returns what is to be done on it."""

        def job() -> list[Callable[[], None]]:
            try:
                return [work()]
            except InputError as error:
                return [partial(self._refuse, error)]

        self._found = None
        self.ok.setEnabled(False)
        self._say("Reading…", "muted")
        self._worker.start(job)

    def _say(self, text: str, look: str) -> None:
        self.status.setText(text)
        set_look(self.status, look)

    def _load(self) -> None:
        source, code_page = self._source, self.code_page.currentData() or ""

        def work() -> Callable[[], None]:
            content = storage.read_bytes(source) if isinstance(source, Path) else source
            tables = reader.tables_of(content, code_page)
            try:
                best = only_table(tables, reader.NEEDED, "")
            except InputError:  # several would do, and here the user can choose
                fit = [table for table in tables if table.roles.issuperset(reader.NEEDED)]
                if not fit:
                    raise
                best = min(fit, key=lambda table: table.sheet.hidden)
            return partial(self._show_tables, [t for t in tables if t.sheet.rows], best)

        self._tables = []
        self.grid.setColumnCount(0)
        self.decimal_mark.setEnabled(False)
        self._start(work)

    def _show_tables(self, tables: list[Table], best: Table) -> None:
        self._tables = tables
        names = {at: f"Sheet: {one_line(table.sheet.name)}" for at, table in enumerate(tables)}
        _offer(self.sheet, names, tables.index(best))
        self.sheet.setVisible(len(tables) > 1)
        if best.sheet.code_page:
            _offer(self.code_page, CODE_PAGES, best.sheet.code_page)
            self.code_page.show()
        self.decimal_mark.setEnabled(True)
        self._show_sheet()

    def _show_sheet(self) -> None:
        table, grid = self._tables[self.sheet.currentIndex()], self.grid
        self._columns = columns_of(table)
        grid.clear()
        grid.setRowCount(len(_CHOICE_ROWS))
        grid.setColumnCount(len(self._columns))
        headings = [h[:60] or column_letters(at) for at, h in enumerate(table.headings)]
        grid.setHorizontalHeaderLabels(headings)
        last: QWidget = self.decimal_mark
        for at, heading in enumerate(headings):
            for line, name in enumerate(_CHOICE_ROWS):
                combo = _combo(f"{name}: {heading}", partial(self._correct, at))
                combo.setSizeAdjustPolicy(
                    QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
                )
                grid.setCellWidget(line, at, combo)
                self.setTabOrder(last, combo)
                last = combo
            self._show_column(at)
        self._show_rows(None)
        self._read()

    def choices(self, at: int) -> tuple[QComboBox, QComboBox]:
        """The role and the unit of a column."""
        role, unit = self.grid.cellWidget(0, at), self.grid.cellWidget(1, at)
        assert isinstance(role, QComboBox) and isinstance(unit, QComboBox)
        return role, unit

    def _show_column(self, at: int) -> None:
        (role, unit), (roles, units) = self._columns[at], self.choices(at)
        known = units_of(role)
        _offer(roles, _ROLES, role)
        _offer(units, {u: u or ("In the cell" if known else "") for u in ("", *known, unit)}, unit)
        units.setEnabled(bool(known))
        cells = (r.at(at) for r in self._tables[self.sheet.currentIndex()].rows[:_FIRST_ROWS])
        measure = self.fontMetrics().horizontalAdvance
        widths = [measure(combo.currentText()) + 40 for combo in (roles, units)]
        widths += [measure(cell[:40]) + 14 for cell in cells]
        widths.append(self.grid.horizontalHeader().sectionSizeHint(at))
        self.grid.setColumnWidth(at, min(max(widths), 220))

    def _correct(self, at: int) -> None:
        role, unit = (combo.currentData() for combo in self.choices(at))
        is_kept = role == self._columns[at].role or unit in units_of(role)
        self._columns[at] = Column(role, unit if is_kept else "")
        self._show_column(at)
        self._read()

    def _read(self) -> None:
        table, book = copy.copy(self._tables[self.sheet.currentIndex()]), self._tables
        table.decimal_mark, columns = self.decimal_mark.currentData(), tuple(self._columns)
        title = self._source.stem if isinstance(self._source, Path) else reader.PASTED_TITLE
        self._start(lambda: partial(self._show_found, reader.imported(table, columns, title, book)))

    def _show_found(self, found: reader.Imported) -> None:
        self._found = found
        channels = [node for node in found.document.nodes if isinstance(node, Channel)]
        shared = sum(isinstance(node, Resource) for node in found.document.nodes)
        subsystems = count(len({channel.family for channel in channels}), "subsystem")
        summary = f"{count(len(channels), 'channel')} in {subsystems}"
        self._say(f"{summary}, with {count(shared, 'shared resource')}.", "strong")
        lines = [f"{p.severity.title()}: {p.message}" for p in found.problems[:_MOST_PROBLEMS]]
        if more := len(found.problems) - len(lines):
            lines.append(f"And {more:,} more.")
        self.findings.setPlainText("\n".join(lines))
        self.findings.setVisible(bool(lines))
        self._show_rows(None)
        self.ok.setEnabled(True)

    def _refuse(self, error: InputError) -> None:
        self._say(str(error), "error")
        self.findings.hide()
        if self._tables:
            self._show_rows(error if isinstance(error, CellError) else None)

    def _show_rows(self, fault: CellError | None) -> None:
        """The first rows, and the one at fault wherever it is."""
        table, grid, colours = self._tables[self.sheet.currentIndex()], self.grid, theme().colours
        rows = table.rows[:_FIRST_ROWS]
        rows += [r for r in table.rows[_FIRST_ROWS:] if fault and r.number == fault.row]
        grid.setRowCount(len(_CHOICE_ROWS) + len(rows))
        grid.setVerticalHeaderLabels([*_CHOICE_ROWS, *(str(r.number) for r in rows)])
        for line, cells in enumerate(rows, len(_CHOICE_ROWS)):
            for at, (role, _) in enumerate(self._columns):
                item = QTableWidgetItem(one_line(cells.at(at)[:200]))
                item.setToolTip(as_tip(cells.at(at)[:1000]))
                item.setForeground(QColor(colours.text if role else colours.muted))
                grid.setItem(line, at, item)
                if fault and fault.row == cells.number and fault.column in (at, None):
                    item.setBackground(QColor(colours.tint(colours.error, 0.3)))
                    if at == (fault.column or 0):
                        grid.scrollToItem(item)


def _combo(name: str, chosen: Callable[[], object]) -> QComboBox:
    made = Combo()
    made.setAccessibleName(name)
    made.activated.connect(lambda _: chosen())
    return made


def _offer(combo: QComboBox, options: Mapping[Any, str], current: object) -> None:
    combo.clear()
    for value, text in options.items():
        combo.addItem(text, value)
    combo.setCurrentIndex(list(options).index(current))
    combo.view().setMinimumWidth(combo.view().sizeHintForColumn(0) + 30)
