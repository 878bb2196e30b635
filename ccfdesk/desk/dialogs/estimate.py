"""Works out a resource's β, and keeps the route and its inputs with the drawing."""

from contextlib import suppress
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QTableWidget, QTabWidget

from ccfdesk.analysis.justification.couplings import resource_named
from ccfdesk.analysis.justification.estimates import ROUTES, propose, with_estimate
from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.dialogs.estimate_pages import (
    AnnexDPage,
    AnnexFPage,
    EventsPage,
    Page,
    TypicalPage,
)
from ccfdesk.desk.forms.fields import Field, Remark, Section, Switch, Text
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit.widgets import column
from ccfdesk.desk.state.editor import Editor
from ccfdesk.formats.plant_data import CommonCauses, plant_common_causes
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.judgements import Estimate
from ccfdesk.model.records.nodes import coupling_of

_PAGES: list[tuple[type[Page], Estimate]] = [
    (EventsPage, Estimate("field-events")),
    (AnnexDPage, Estimate("annex-d")),
    (AnnexFPage, Estimate("annex-f")),
    (TypicalPage, Estimate("typical", device="sensor")),
]


class EstimateDialog(Dialog):
    def __init__(self, editor: Editor, name: str, counts: CommonCauses | None = None) -> None:
        """With `counts`, it opens on those."""
        super().__init__(editor.window, f"Estimate β of {quote(name)}", "Set β")
        self._editor, self._name = editor, name
        saved = coupling_of(resource_named(editor.document, name)).estimate
        self._source = saved.source if saved else ""
        self._confirmed = ""  # the lowering that the user has agreed to
        self.tabs, self.form = QTabWidget(), Form()
        self.tabs.tabBar().setAccessibleName("Route")
        self.pages: list[Page] = []
        for kind, blank in _PAGES:
            start = saved if saved and saved.route == blank.route else blank
            self.pages.append(page := kind(start))
            self.tabs.addTab(page, ROUTES[blank.route])
            if start is saved:
                self.tabs.setCurrentWidget(page)
            page.members = max(
                (len(g.members) for g in editor.groups if g.resource == name), default=2
            )
            page.cited.connect(self._set_source)
            page.edited.connect(self._drop_citation)
            page.edited.connect(self._show)
            page.refused.connect(self.complaint.setText)
        self.tabs.currentChanged.connect(self._show)
        layout = column(self.tabs, self.form)
        layout.setStretch(0, 1)
        if counts is not None and isinstance(events := self.pages[0], EventsPage):
            self.tabs.setCurrentWidget(events)
            events.take(counts)
        self._show()
        self.fill(layout, 860, 560)

    @property
    def page(self) -> Page:
        return self.pages[self.tabs.currentIndex()]

    def typed(self) -> object:
        cells = [
            (row, at, item.text())
            for grid in self.findChildren(QTableWidget)
            for row in range(grid.rowCount())
            for at in range(grid.columnCount())
            if (item := grid.item(row, at)) and item.text()
        ]
        return self._source, cells, [page.inputs for page in self.pages]

    def apply(self) -> None:
        self.ok.setFocus()  # a cell that is still being typed counts
        estimate = replace(self.page.estimate(), source=self._source)
        may_lower = (
            self._confirmed
            == propose(self._editor.assessment.survey, self._name, estimate).lowering
        )
        edit = partial(with_estimate, name=self._name, estimate=estimate, may_lower=may_lower)
        self._editor.change("Estimate β", edit)

    def _set_source(self, text: str) -> None:
        self._source = text
        self._show()

    def _drop_citation(self) -> None:
        """Public counts that have been edited are no longer those of their source."""
        cited = next((k for k in plant_common_causes() if k.source == self._source), None)
        with suppress(InputError):
            if cited and self.page.estimate().events in cited.by_size.values():
                return
        self._source = "" if cited else self._source

    def _confirm(self, lowering: str, agrees: bool) -> None:
        self._confirmed = lowering if agrees else ""
        self._show()

    def _show(self) -> None:
        tip = "Where the inputs come from. It is printed in the report."
        fields: list[Field] = [Text("Source", tip, self._source, self._set_source)]
        self.complaint.clear()
        made = None
        try:
            resource, effect, lowering = propose(
                self._editor.assessment.survey, self._name, self.page.estimate()
            )
        except InputError as error:
            fields.append(Remark(str(error), "warning"))
        else:
            made = coupling_of(resource).estimate
            fields.append(Remark(effect, "strong"))
            if lowering:
                tip = "A lower β improves the result, so it needs your word."
                agree = partial(self._confirm, lowering)
                fields.append(Switch(f"Lower {lowering}", tip, self._confirmed == lowering, agree))
        self.page.show_outcome(made)
        self.form.show_sections([Section("", fields)])
