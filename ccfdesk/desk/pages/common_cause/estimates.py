"""Each resource's β, where it comes from, and the way to estimate it."""

from typing import NamedTuple

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.justification.estimates import ROUTES, justification
from ccfdesk.desk.inspector.judgement_fields import open_estimate
from ccfdesk.desk.kit.widgets import STRETCH, button, row, set_tip, with_foot
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.pick_table import PickTable
from ccfdesk.model.basics.units import percent
from ccfdesk.model.records.nodes import Resource, coupling_of
from ccfdesk.present.blocks import Cell, Figure, Name


class Basis(NamedTuple):
    resource: str
    groups: list[Group]
    text: str


class EstimatePanel(QueryPanel[list[Basis]]):
    def __init__(self, editor: Editor) -> None:
        self.table = PickTable("Estimates")
        self.estimate_button = button("Estimate β…", self._estimate)
        set_tip(self.estimate_button, "From field events, a score or typical values.")
        foot = row(self.estimate_button, STRETCH)
        super().__init__(editor, _bases, with_foot(self.table, foot))
        self._shown: list[Basis] = []
        self.table.moved.connect(self._follow_row)
        self.table.chosen.connect(lambda at: editor.point_at([self._shown[at].resource]))

    def show_answer(self, answer: list[Basis]) -> None:
        self._shown, rows = answer, list[list[Cell]]()
        for name, groups, text in answer:
            beta = max(group.beta for group in groups)
            rows.append([Name(name, [name]), Figure(beta, percent(beta)), text])
        chosen = (at for at, each in enumerate(answer) if each.resource in self.editor.selection)
        self.table.show_picked(("Resource", "β", "Basis"), rows, next(chosen, 0))

    def _follow_row(self) -> None:
        self.estimate_button.setEnabled(self.table.current is not None)

    def _estimate(self) -> None:
        if (at := self.table.current) is not None:
            open_estimate(self.editor, self._shown[at].resource)


def _bases(case: Assessment) -> list[Basis]:
    by_resource: dict[str, list[Group]] = {}
    for group in case.survey.groups:
        by_resource.setdefault(group.resource, []).append(group)
    return [Basis(name, own, _basis(case, name, own)) for name, own in by_resource.items()]


def _basis(case: Assessment, name: str, groups: list[Group]) -> str:
    resource = case.document.by_id[name]
    assert isinstance(resource, Resource)
    estimate, found = coupling_of(resource).estimate, justification(case.survey, name)
    if estimate and found:
        return " ".join(filter(None, (f"{ROUTES[estimate.route]}.", estimate.source, found.doubt)))
    if "beta" in resource.assumed or any("beta" in group.assumed for group in groups):
        return "Assumed: a starting value."
    return "Typed in, with no estimate behind it."
