"""The dialog of an import: how the cells are read, and the review that the engineer confirms."""

import dataclasses
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QInputDialog,
    QLabel,
    QPlainTextEdit,
    QTabWidget,
    QWidget,
)

from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.dialogs.import_grid import FATES, ImportGrid, combo, offer, tint_of
from ccfdesk.desk.dialogs.import_review import ImportReview
from ccfdesk.desk.kit import profile
from ccfdesk.desk.kit.scheduler import Worker
from ccfdesk.desk.kit.widgets import STRETCH, button, column, label, row, set_look
from ccfdesk.formats import storage
from ccfdesk.formats.equipment import reader
from ccfdesk.formats.equipment.choices import (
    Choices,
    Profile,
    load_profile,
    profile_names,
    save_profile,
)
from ccfdesk.formats.equipment.columns.headings import columns_of, kind_of, missing_from
from ccfdesk.formats.equipment.columns.meanings import MEANINGS, Column
from ccfdesk.formats.equipment.own.reader import is_own
from ccfdesk.formats.equipment.reshape.turning import tables_in
from ccfdesk.formats.equipment.review.summary import changes_to, summary
from ccfdesk.formats.tables.cells import CellError, Struck
from ccfdesk.formats.tables.files.encodings import CODE_PAGES
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.basics.errors import InputError, name_list, one_line
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel

_MOST_LINES = 300
_DECIMAL_MARKS = {"": "Decimal mark: as found", ".": "Decimal point", ",": "Decimal comma"}
_TABLES_ARE = {
    "auto": "Tables: as found",
    "series": "Tables: parts of one function",
    "functions": "Tables: a function each",
}
_STRUCK = {
    "ask": "Struck-out text: choose…",
    "leave": "Leave out struck-out text",
    "keep": "Keep struck-out text",
}
_TARGETS = {False: "As a new file", True: "Into the open project"}


class ImportPreview(Dialog):
    """`source` is a file, or pasted text. `project` is the open one, which it may bring up to date.

    `take` is told whether it does, and may raise InputError to keep the dialog open.
    """

    def __init__(
        self,
        parent: QWidget,
        source: Path | str,
        take: Callable[[Document, bool], object],
        project: Document | None = None,
    ) -> None:
        name = source.name if isinstance(source, Path) else "pasted cells"
        super().__init__(parent, f"Import {one_line(name)}", "Import")
        self._source, self._take, self._project = source, take, project
        self._tables: list[Table] = []
        self._told: dict[str, Column] = {}
        self._aside: set[str] = set()
        self._profile: Profile | None = None
        self._is_first = True  # no reading has succeeded, and no refusal was shown
        self._found: reader.Imported | None = None
        self._fault: CellError | None = None
        self._worker = Worker(self)
        self._worker.answered.connect(lambda show: show())
        self._worker.failed.connect(lambda message: self._refuse(InputError(message)))
        self.finished.connect(lambda _: self._worker.cancel())

        self.table = combo("Table", self._show_table)
        self.counts = QCheckBox("Set this table aside")
        self.counts.clicked.connect(self._set_aside)
        self.code_page = combo("Encoding", self._load)
        self.tables_are = self._option("What the tables are", _TABLES_ARE)
        self.struck = self._option("Struck-out text", _STRUCK)
        self.decimal_mark = self._option("Decimal mark", _DECIMAL_MARKS)
        self.target = self._option("Import", _TARGETS)
        self.grid = ImportGrid()
        self.grid.told.connect(self._tell)
        self.status = label(wrap=True)
        self.findings, self.changes = _lines("Notes"), _lines("What would change")
        options = (self.tables_are, self.struck, self.code_page, self.decimal_mark)
        self._hint = label("Check how each column and its unit are read.", "muted")
        top = row(self._hint, self.table, self.counts, STRETCH, *options)
        self.review = ImportReview()
        self.review.answered.connect(self._read)
        self.profiles = combo("Profile", self._take_profile)
        saving = button("Save as a profile…", self._ask_and_save_profile)
        cells, self.steps = QWidget(), QTabWidget()
        cells.setLayout(column(top, self.grid, row(*map(_key, FATES), STRETCH), margin=8))
        self.steps.addTab(cells, "1  Cells and columns")
        self.steps.addTab(self.review, "2  Review")
        middle = row(self.target, self.status, self.profiles, saving)
        middle.setStretch(1, 1)
        layout = column(self.steps, middle, row(self.findings, self.changes))
        layout.setStretch(0, 1)
        self.fill(layout, 1280, 700)
        self._offer_profiles()
        for widget in (self.table, self.counts, *options, self.findings, self.changes):
            widget.hide()
        self.target.setVisible(project is not None)
        self._load()

    def _option(self, name: str, options: Mapping[Any, str]) -> QComboBox:
        made = combo(name, self._read_anew)
        offer(made, options, next(iter(options)))
        return made

    def apply(self) -> None:
        assert self._found is not None
        self._take(self._found.document, self.target.currentData())
        for table in self._tables:
            own = {key: self._told[key] for key in table.column_keys if key in self._told}
            profile.remember_columns(table.headings, own)

    def _start(self, work: Callable[[], Callable[[], None]]) -> None:
        """`work` runs off the GUI thread, and returns what is to be done on it."""

        def job() -> list[Callable[[], None]]:
            try:
                return [work()]
            except InputError as error:
                return [partial(self._refuse, error)]

        self._found = self._fault = None
        self.ok.setEnabled(False)
        self.review.set_busy()
        self._say("Reading…", "muted")
        self._worker.start(job)

    def _say(self, text: str, look: str) -> None:
        self.status.setText(text)
        set_look(self.status, look)

    def _load(self) -> None:
        source, code_page, project = self._source, self.code_page.currentData() or "", self._project

        def work() -> Callable[[], None]:
            content = storage.read_bytes(source) if isinstance(source, Path) else source
            tables = tables_in(content, code_page)
            cells = {cell for table in tables for line in table.rows for cell in line.cells}
            has_struck = any(
                isinstance(c, Struck) for t in tables for r in t.lines for c in r.cells
            )
            tags = (
                [node.id for node in project.nodes if isinstance(node, Channel)] if project else []
            )
            kinds = {kind_of(c) for t in tables if not missing_from(t, c := columns_of(t))}
            rows = sum(len(table.rows) for table in tables)
            is_revision = 2 * len(cells.intersection(tags)) > min(len(tags), rows)
            is_revision &= not is_own([table.sheet for table in tables])
            is_update = bool(tags) and (kinds == {"worksheet"} or is_revision)
            return partial(self._show_tables, tables, has_struck, is_update)

        self._tables = []
        self._start(work)

    def _show_tables(self, tables: list[Table], has_struck: bool, is_update: bool) -> None:
        self._tables = tables
        for table in tables:
            stored = profile.column_choices(table.headings).items()
            self._told |= {
                key: Column(*each) for key, each in stored if each[0] in (None, *MEANINGS)
            }
        if self._told:
            self._hint.setText("Your earlier choices for these columns hold.")
        fit = [table for table in tables if not missing_from(table, columns_of(table, self._told))]
        names = {
            at: one_line(table.name[0].upper() + table.name[1:]) for at, table in enumerate(tables)
        }
        offer(self.table, names, tables.index(min(fit or tables, key=lambda t: t.sheet.hidden)))
        if page := tables[0].sheet.code_page:
            offer(self.code_page, CODE_PAGES, page)
        offer(self.target, _TARGETS, is_update)
        for widgets, is_shown in (
            ((self.table, self.counts), len(tables) > 1),
            ((self.tables_are,), len(fit) > 1),
            ((self.struck,), has_struck),
            ((self.code_page,), bool(page)),
            ((self.decimal_mark,), True),
        ):
            for widget in widgets:
                widget.setVisible(is_shown)
        self._read()

    def _show_table(self) -> None:
        table, found = self._tables[self.table.currentIndex()], self._found
        self.counts.setChecked(table.key in self._aside)
        self.grid.show_columns(table, self._told)
        self.grid.show_rows(found, self._fault)

    def _tell(self, key: str, choice: Column | None) -> None:
        self._told.pop(key, None)
        self._told |= {} if choice is None else {key: choice}
        self._read_anew()

    def _set_aside(self) -> None:
        self._aside ^= {self._tables[self.table.currentIndex()].key}
        self._read_anew()

    def _take_profile(self) -> None:
        try:
            self._profile = load_profile(name) if (name := self.profiles.currentData()) else None
        except InputError as error:
            self.complaint.setText(str(error))
            return
        layout = self._profile or Profile()
        self._told = dict(layout.columns)
        self._aside = {t.key for t in self._tables if {t.key, t.sheet.name} & {*layout.aside}}
        for box, value in (
            (self.tables_are, layout.tables_are),
            (self.struck, layout.struck),
            (self.decimal_mark, layout.decimal_mark),
        ):
            box.setCurrentIndex(box.findData(value))
        self._profile = self._profile and Profile(answers=layout.answers)
        self._read_anew()

    def _ask_and_save_profile(self) -> None:
        usual = self.profiles.currentData() or ""
        name, is_given = QInputDialog.getText(
            self, "Save the layout", "Name of the profile:", text=usual
        )
        if is_given:
            self.save_profile(name.strip())

    def save_profile(self, name: str) -> None:
        try:
            save_profile(name, self._choices())
        except InputError as error:
            self.complaint.setText(str(error))
        else:
            self.complaint.clear()
            self._offer_profiles(name)

    def _offer_profiles(self, current: str = "") -> None:
        names = {"": "No profile"} | {name: f"Profile: {name}" for name in profile_names()}
        offer(self.profiles, names, current if current in names else "")
        self.profiles.setVisible(len(names) > 1)

    def _choices(self) -> Choices:
        options = (box.currentData() for box in (self.tables_are, self.struck, self.decimal_mark))
        said = Choices(dict(self._told), frozenset(self._aside), *options)
        return dataclasses.replace(said, answers=dict(self.review.answers), profile=self._profile)

    def _read_anew(self) -> None:
        self.review.forget_confirmations()
        self._read()

    def _read(self) -> None:
        if not (tables := self._tables):
            return
        choices = self._choices()
        title = self._source.stem if isinstance(self._source, Path) else reader.PASTED_TITLE
        into = self._project if self.target.currentData() else None

        def work() -> Callable[[], None]:
            found = reader.imported(tables, choices, title, into)
            return partial(
                self._show_found,
                found,
                changes_to(into, found.document, found.kept) if into else None,
            )

        self._start(work)
        self.grid.show_columns(tables[self.table.currentIndex()], self._told)

    def _show_found(self, found: reader.Imported, changes: list[str] | None) -> None:
        self._found = found
        self._say(summary(found.document, len(found.open_doubts)), "strong")
        notes = [each.message for each in found.findings if not each.is_doubt]
        chosen = [f"Read as you chose, now or before: {name_list([*self._told])}."] * bool(
            self._told
        )
        _show_lines(self.findings, [*chosen, *notes])
        self.review.show_found(found, self._tables)
        self.steps.setTabEnabled(1, bool(found.items))
        if self._is_first and found.items:
            self.steps.setCurrentIndex(1)
        self._is_first = False
        _show_lines(self.changes, changes or [])
        self._show_table()
        self.ok.setEnabled(True)

    def _refuse(self, error: InputError) -> None:
        self._say(str(error), "error")
        self.findings.hide()
        self.changes.hide()
        self._is_first = False
        if not self.review.allow_other_answers():
            self.steps.setCurrentIndex(0)
            self.steps.setTabEnabled(1, False)
        if isinstance(error, CellError):
            self._fault = error
            for at, table in enumerate(self._tables):
                if table.key == error.place.table:
                    self.table.setCurrentIndex(at)
        if self._tables:
            self._show_table()


def _lines(name: str) -> QPlainTextEdit:
    made = QPlainTextEdit()
    made.setAccessibleName(name)
    made.setReadOnly(True)
    made.setTabChangesFocus(True)
    return made


def _show_lines(box: QPlainTextEdit, lines: list[str]) -> None:
    more = [f"And {len(lines) - _MOST_LINES:,} more."] if lines[_MOST_LINES:] else []
    box.setPlainText("\n".join([*lines[:_MOST_LINES], *more]))
    box.setFixedHeight(box.fontMetrics().lineSpacing() * min(len(lines) + 1, 6) + 12)
    box.setVisible(bool(lines))


def _key(fate: str) -> QLabel:
    made = label(fate)
    made.setStyleSheet(f"background: {tint_of(fate)}; padding: 2px 8px;")
    return made
