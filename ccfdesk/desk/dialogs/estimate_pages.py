"""A page for each route to β. Each gives its inputs as an estimate, or says what is wrong."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QMenu,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ccfdesk.analysis.justification.estimates import annex_d_result
from ccfdesk.analysis.justification.estimation import estimate_from_events, totalled
from ccfdesk.desk.dialogs.grid import Grid
from ccfdesk.desk.forms.fields import Choice, Field, Remark, Section, Switch
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.forms.numbers import read_number, show_number
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.widgets import STRETCH, add_heading, add_item, button, column, pop_up, row
from ccfdesk.desk.views.table import Table
from ccfdesk.formats.field_events import FieldEvents, field_events_from_text, read_field_events
from ccfdesk.formats.plant_data import CommonCauses, plant_common_causes
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import NUMBER, percent
from ccfdesk.model.records import scores
from ccfdesk.model.records.field_events import FieldRow
from ccfdesk.model.records.judgements import Estimate, check_event

_HEAD = ("Group size", "Failed", "Count")
_TABLES = {"Tables": "*.csv *.tsv *.txt *.xlsx *.xls *.ods"}


class Page(QWidget):
    edited = Signal()
    refused = Signal(str)
    cited = Signal(str)  # the source of inputs that were filled in
    members = 2  # of the resource's largest group

    def __init__(self, start: Estimate) -> None:
        super().__init__()
        self.inputs, self.form = start, Form()

    def estimate(self) -> Estimate:
        """Raises InputError."""
        return self.inputs

    def show_outcome(self, made: Estimate | None) -> None:
        """`made` is the estimate as it would be saved, if the inputs give one."""
        self.form.show_sections([Section("", self._fields(made))])

    def _fields(self, made: Estimate | None) -> list[Field]:
        raise NotImplementedError

    def _set(self, field: str, value: Any) -> None:
        self.inputs = replace(self.inputs, **{field: value})
        self.edited.emit()

    def _choice(self, label: str, tip: str, field: str, options: dict[Any, str]) -> Field:
        return Choice(label, tip, getattr(self.inputs, field), options, partial(self._set, field))


def _number(place: str, text: str) -> float:
    try:
        return read_number(text, NUMBER)[0]
    except InputError as error:
        raise InputError(f"{place}: {error if text else 'the cell is empty.'}") from None


class EventsPage(Page):
    def __init__(self, start: Estimate) -> None:
        super().__init__(start)
        self.grid, self.table = Grid("Field events", _HEAD), Table("α factors")
        self._fill(start.events)
        self.grid.edited.connect(self.edited)
        QShortcut(QKeySequence.StandardKey.Paste, self, self._paste)
        self.public = button("US plant data…", self._offer)
        buttons = row(
            button("Open a table…", self._open), button("Paste", self._paste), self.public, STRETCH
        )
        both = row(column(self.grid, buttons), self.table)
        both.setStretch(0, 2)
        both.setStretch(1, 3)
        layout = column(both, self.form, margin=8)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def estimate(self) -> Estimate:
        events = []
        for number, cells in self.grid.rows:
            texts = zip(_HEAD, (*cells[:2], cells[2] or "1"), strict=True)
            size, failed, count = (_number(f"Row {number}, {head}", text) for head, text in texts)
            if not (size.is_integer() and failed.is_integer()):
                raise InputError(f"Row {number}: the size and the failed are whole numbers.")
            events.append(FieldRow(int(size), int(failed), count))
            check_event(events[-1], f"Row {number}")
        if not events:
            raise InputError("Type, paste or open the events. Include the single failures.")
        return replace(self.inputs, events=tuple(events), size=None)

    def _fields(self, made: Estimate | None) -> list[Field]:
        if made is None:
            self.table.show_rows((), [])
            return []
        found = estimate_from_events(made.events, made.size)
        head, *rows = found.table()
        self.table.show_rows(head, rows)
        fields: list[Field] = [Remark(f"{way}: {text}", "") for way, text in found.summary()]
        fields += map(Remark, found.notes)
        fields += (Remark(doubt, "warning") for doubt in made.unread)
        if found.has_multiple:
            ways = {True: "the generic prior, updated", False: "the events alone"}
            tip = "With few multiple events, the prior steadies the estimate, and gives it bounds."
            fields.append(self._choice("Use", tip, "prior", ways))
        return fields

    def _fill(self, events: Sequence[FieldRow]) -> None:
        cells = [[str(e.size), str(e.failed), show_number(e.count, NUMBER)] for e in events]
        self.grid.show_rows(cells)

    def _offer(self) -> None:
        menu = QMenu(self)
        add_heading(menu, "Counts from US nuclear plants. Your own plant may differ.")
        for kind in plant_common_causes():
            add_item(menu, kind.name, partial(self.take, kind))
        pop_up(menu, self.public.mapToGlobal(self.public.rect().bottomLeft()))

    def take(self, kind: CommonCauses) -> None:
        self.inputs = replace(self.inputs, unread=())
        self._fill(kind.for_group(self.members))
        self.cited.emit(kind.source)

    def _open(self) -> None:
        if (path := prompts.file_to_open(self, "Open field events", _TABLES)) is not None:
            self._read(partial(read_field_events, path))

    def _paste(self) -> None:
        text = QApplication.clipboard().text().strip("\r\n")
        first = text.partition("\n")[0]
        if "\t" in first and not re.search(r"[^\W\d_eE]", first):  # cells with no headings
            text = "\t".join(_HEAD[: first.count("\t") + 1]) + "\n" + text
        self._read(partial(field_events_from_text, text))

    def _read(self, read: Callable[[], FieldEvents]) -> None:
        try:
            events, doubts = read()
            self._fill(totalled(events))
            self.inputs = replace(self.inputs, unread=doubts)
        except InputError as error:
            self.refused.emit(str(error))
        else:
            self.edited.emit()


class AnnexDPage(Page):
    def __init__(self, start: Estimate) -> None:
        super().__init__(start)
        self.grid = grid = QTableWidget(len(scores.CATEGORIES), 2)
        grid.setAccessibleName("Scores by category")
        grid.setHorizontalHeaderLabels(["X", "Y"])
        grid.setVerticalHeaderLabels(list(scores.CATEGORIES))
        grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        grid.verticalHeader().setDefaultSectionSize(24)
        grid.setTabKeyNavigation(False)
        for at, values in enumerate((start.x, start.y)):
            for number, value in enumerate(values):
                grid.setItem(number, at, QTableWidgetItem(show_number(value, NUMBER)))
        grid.cellChanged.connect(self.edited)
        layout = column(grid, self.form, margin=8)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def estimate(self) -> Estimate:
        def score(number: int, at: int) -> float:
            item, place = self.grid.item(number, at), f"{scores.CATEGORIES[number]}, {'XY'[at]}"
            return _number(place, (item.text().strip() if item else "") or "0")

        x, y = (tuple(score(n, at) for n in range(len(scores.CATEGORIES))) for at in (0, 1))
        return replace(self.inputs, x=x, y=y)

    def _fields(self, made: Estimate | None) -> list[Field]:
        tip = "The credit for diagnostics, by their coverage and the time between their tests."
        hint = "Add up X and Y for each category from your own copy of the standard."
        return [
            self._choice("Scored for", "The kind of subsystem.", "part", scores.PARTS),
            self._choice("Z", tip, "z", scores.z_choices(self.inputs.part)),
            Remark(f"{hint} {annex_d_result(made) if made else ''}"),
        ]


class _FormPage(Page):
    def __init__(self, start: Estimate) -> None:
        super().__init__(start)
        self.setLayout(column(self.form, margin=8))


class AnnexFPage(_FormPage):
    def _fields(self, made: Estimate | None) -> list[Field]:
        taken = self.inputs.measures
        switches: list[Field] = [
            Switch(f"{name} ({points})", "", key in taken, partial(self.take, key))
            for key, (name, points) in scores.MEASURES.items()
        ]
        return [
            Remark("Tick a measure only if it is met in full."),
            *switches,
            Remark(
                f"{scores.annex_f_points(taken)} points; {scores.PASS_MARK} are needed", "strong"
            ),
        ]

    def take(self, measure: str, is_met: bool) -> None:
        met = {*self.inputs.measures, measure} - (set() if is_met else {measure})
        self._set("measures", tuple(key for key in scores.MEASURES if key in met))


class TypicalPage(_FormPage):
    def _fields(self, made: Estimate | None) -> list[Field]:
        devices = {key: f"{name}: {percent(beta)}" for key, (name, beta) in scores.TYPICAL.items()}
        return [
            self._choice("Device", "The kind of device in the group.", "device", devices),
            Remark("From the PDS data handbook, 2021. In practice β lies from 0.1 % to 25 %."),
        ]
