"""The project's test campaigns: their intervals, their cost, and when their rounds begin."""

import re
from datetime import date
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QApplication, QMenu, QSizePolicy

from ccfdesk.desk.equipment.effects import Effects
from ccfdesk.desk.equipment.grid import Entry, Grid
from ccfdesk.desk.forms.fields import Section, Text
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.forms.numbers import read_number, show_number
from ccfdesk.desk.inspector.panel import settle
from ccfdesk.desk.kit.widgets import STRETCH, button, column, label, row
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.table import add_export_items
from ccfdesk.formats.delimited import delimited_text
from ccfdesk.model.basics.errors import InputError, count, quote
from ccfdesk.model.basics.units import MONEY, MONTH, PERIOD, YEAR
from ccfdesk.model.editing.edits import free_name
from ccfdesk.model.project import campaigns
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.failure import Campaign

_COLUMNS = {
    "id": "Campaign",
    "devices": "Devices",
    "interval": "Every",
    "cost": "Cost of a round",
    "allowed": "Allowed intervals",
}
_CUSTOMARY = tuple(months * MONTH for months in (1, 2, 3, 4, 6, 9, 12, 18, *range(24, 121, 12)))
_FIXED, _MOST_ROWS = "fixed", 10
_HOW = (
    "A campaign is a round of tests that are done together. To put devices into one, select them "
    "and type its name as their test. Allow intervals as in 1 yr; 2 yr, or 6 months to 4 yr."
)


class CampaignPanel(Content):
    can_filter = True

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._is_on_view = editor, False
        self.grid, self.effects, self.form = Grid("Campaigns"), Effects(editor), Form()
        self._offer = label(wrap=True)
        self._delete = button("Delete", self._remove)
        self.gather = button("Gather them", self._gather, "primary")
        buttons = row(button("Add a campaign", self._add), self._delete, self.gather, STRETCH)
        parts = (self.grid, self._offer, buttons, self.effects, row(self.form, STRETCH))
        self.form.setFixedWidth(280)
        self.setLayout(column(*parts, label(_HOW, "caption", wrap=True)))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.grid.entered.connect(self._enter)
        self.grid.picked.connect(lambda: self._delete.setEnabled(bool(self.grid.chosen)))
        self.grid.copy_wanted.connect(self._copy)
        editor.changed.connect(self._follow)
        editor.settling.connect(self.grid.finish_typing)
        editor.settling.connect(partial(settle, self.form, editor))

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self._follow()

    def filter(self, wanted: str) -> None:
        self.grid.filter(wanted)

    def bring_forward(self, name: str) -> None:
        self.grid.choose([name])
        self._follow()

    def fill_menu(self, menu: QMenu) -> None:
        add_export_items(menu, self, self._texts())

    def _texts(self) -> list[list[str]]:
        entries = self.grid.entries
        return [[*entries.head], *([e.text for e in entries.rows[key]] for key in entries.keys)]

    def _copy(self) -> None:
        QApplication.clipboard().setText(delimited_text(self._texts(), "\t"))

    def _follow(self) -> None:
        if not self._is_on_view:
            return
        project = self._editor.project
        listed, members = project.campaigns, campaigns.members(project)
        rows: dict[str, Any] = {c.id: _entries(c, len(members[c.id])) for c in listed}
        self.grid.show_rows([*_COLUMNS.values()], rows)
        self.grid.make_room_for(min(len(rows), _MOST_ROWS))
        yearly = sum(campaign.cost * YEAR / campaign.interval for campaign in listed)
        currency = f" {project.prices.currency}".rstrip() if project.prices else ""
        cost = f", at a cost of {yearly:,.0f}{currency} a year" * bool(yearly)
        self.say(f"{count(len(listed), 'campaign')}{cost}." if listed else "None yet.")
        sets = campaigns.gatherable(project)
        self._offer.setText(
            f"{count(sum(map(len, sets.values())), 'test')} in no campaign can be gathered into "
            f"{len(sets):,}, by kind of equipment and interval. No figure changes."
        )
        for widget in (self._offer, self.gather):
            widget.setVisible(bool(sets))
        for part in (self.grid, self._delete):
            part.setVisible(bool(listed))
        self._delete.setEnabled(bool(self.grid.chosen))
        about, start = FIELDS["start_date"], str(project.start_date or "")
        field = Text(about.label, about.help, start, self._set_start, placeholder="year-month-day")
        self.form.show_sections([Section("", [field])])

    def _set_start(self, text: str) -> None:
        try:
            start = date.fromisoformat(text.strip()) if text.strip() else None
        except ValueError:
            raise InputError("Write the date as year-month-day: 2027-04-01.") from None
        self._editor.change_project("Set start date", lambda now: replace(now, start_date=start))

    def _add(self) -> None:
        self._editor.settling.emit()
        name = free_name("Campaign 1", self.grid.entries.rows)
        edit = partial(campaigns.add, campaign=Campaign(name, YEAR))
        if self._editor.apply_to_project("Add a campaign", edit):
            self.bring_forward(name)
            if self.grid.chosen:
                self.grid.setCurrentIndex(first := self.grid.currentIndex().siblingAtColumn(0))
                self.grid.edit(first)

    def _gather(self) -> None:
        self._editor.settling.emit()
        self._editor.apply_to_project("Gather tests into campaigns", campaigns.gathered)

    def _remove(self) -> None:
        self._editor.settling.emit()
        edit = partial(campaigns.delete, names=self.grid.chosen)
        self._editor.apply_to_project("Delete a campaign", edit)

    def _enter(self, name: str, at: int, text: str) -> None:
        field, title = [*_COLUMNS.items()][at]
        names = self.grid.chosen if name in self.grid.chosen and field != "id" else [name]

        def edit(project: Document) -> Document:
            try:
                value = _value_of(field, text)
            except InputError as error:
                raise error.at(f"{title} of {quote(name)}") from None
            for chosen in names:
                project = campaigns.update(project, chosen, **{field: value})
            return project

        apply = self.effects.apply if field == "interval" else self._editor.apply_to_project
        apply("Edit a campaign", edit)


def _entries(campaign: Campaign, devices: int) -> list[Entry]:
    every, allowed = show_number(campaign.interval, PERIOD), _allowed_text(campaign.allowed)
    cost = show_number(campaign.cost, MONEY) if campaign.cost else ""
    return [
        Entry(campaign.id, campaign.id),
        Entry(f"{devices:,}", None, devices),
        Entry(every, every, campaign.interval),
        Entry(cost, cost, campaign.cost),
        Entry(allowed or _FIXED, allowed),
    ]


def _allowed_text(allowed: tuple[float, ...]) -> str:
    shown = [show_number(interval, PERIOD) for interval in allowed]
    is_range = allowed[2:] and allowed == _between(allowed[0], allowed[-1])
    return f"{shown[0]} to {shown[-1]}" if is_range else "; ".join(shown)


def _between(shortest: float, longest: float) -> tuple[float, ...]:
    if shortest > longest:
        raise InputError("Write the shorter interval first.")
    return tuple(sorted({shortest, longest, *(t for t in _CUSTOMARY if shortest < t < longest)}))


def _value_of(field: str, text: str) -> object:
    if field == "id":
        return text
    if field == "cost":
        return read_number(text, MONEY)[0] if text else 0.0
    if field == "interval":
        return read_number(text, PERIOD)[0]
    allowed: set[float] = set()
    for part in filter(str.strip, text.split(";") if text != _FIXED else ()):
        ends = [read_number(end, PERIOD)[0] for end in re.split(r" to | ?– ?", part, maxsplit=1)]
        allowed.update(_between(ends[0], ends[-1]))
    return tuple(sorted(allowed))
