"""A project and all that is said of it. Only what an edit touches is solved again."""

from typing import TYPE_CHECKING, NamedTuple

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.doubts.surroundings import surroundings_of
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.function_edits import as_project
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.model.structure.graph import failed_with, system_node

if TYPE_CHECKING:
    from ccfdesk.analysis.scenario import ScenarioAssessment


class Losses(NamedTuple):
    """What fails with one node."""

    functions: list[str]
    scenarios: dict[str, str]  # what it does in each


class ProjectAssessment:
    def __init__(self, project: Document, earlier: "ProjectAssessment | None" = None) -> None:
        """What `earlier` has solved is kept, as far as it still holds."""
        project = as_project(project) if project.scenarios else project
        self.project, self.drawings = project, Drawings(project)
        self._functions: dict[str, Assessment] = {}
        self._scenarios: dict[str, tuple[object, ScenarioAssessment]] = {}
        self._old_functions: dict[str, Assessment] = (
            earlier._old_functions | earlier._functions if earlier else {}
        )
        self._old_scenarios: dict[str, tuple[object, ScenarioAssessment]] = (
            earlier._old_scenarios | earlier._scenarios if earlier else {}
        )
        if earlier and self.drawings.is_single:  # typing its title renames its function
            known = self._old_functions.get(earlier.drawings.names[0])
            self._old_functions = dict.fromkeys(self.drawings.names, known) if known else {}

    def function(self, name: str) -> Assessment:
        """Of a function, or of a layer that is a node. Its positions may be earlier ones."""
        if name not in self._functions:
            drawing = self.drawings.drawing(name)
            around, old = surroundings_of(self.drawings, name), self._old_functions.get(name)
            if not old or (old.surroundings, old.document.substance) != (around, drawing.substance):
                old = Assessment(drawing, surroundings=around)
            self._functions.setdefault(name, old)
        return self._functions[name]

    def drawn(self, name: str) -> Assessment:
        return self.function(name).drawn_as(self.drawings.drawing(name))

    def scenario(self, scenario: Scenario) -> "ScenarioAssessment":
        from ccfdesk.analysis.scenario import ScenarioAssessment

        if scenario.id not in self._scenarios:
            parties = {
                name: self.function(name) for cause in scenario.causes for name in cause.parties
            }
            accepted = [each for each in self.project.accepted if each.within in ("", scenario.id)]
            # Work orders and named sets may reach across layers, where no drawing shows them.
            shared = [
                n
                for party in parties
                for n in map(self.project.by_id.get, self.drawings.cone(party))
                if isinstance(n, Resource)
            ]
            basis, old = (scenario, parties, accepted, shared), self._old_scenarios.get(scenario.id)
            if not (old and old[0] == basis):
                old = basis, ScenarioAssessment(self.drawings, scenario, parties.__getitem__)
            self._scenarios.setdefault(scenario.id, old)
        return self._scenarios[scenario.id][1]

    def losses(self, node: str) -> Losses:
        drawings, lost = self.drawings, set()
        for name in drawings.used_in[node]:
            drawing = self.function(name).document
            failed = [port.id for port in getattr(drawing.by_id[node], "ports", ())] or [node]
            lost |= {name} if system_node(drawing) in failed_with(drawing, failed) else set()
        scenarios = {}
        for scenario in self.project.scenarios:
            hit = [(cause, lost.intersection(cause.layers)) for cause in scenario.causes]
            cause, layers = max(
                hit,
                key=lambda pair: (
                    len(pair[1]) == len(pair[0].layers) > 0,
                    len(pair[1]),
                    pair[0].initiator in lost,
                ),
                default=(Cause(), set()),
            )
            every = (
                "all its layers"
                if len(layers) == len(cause.layers) > 1
                else name_list(sorted(layers))
            )
            effects = ["it is a cause"] if cause.initiator in lost else []
            if effects := effects + ([f"it defeats {every}"] if layers else []):
                scenarios[scenario.id] = ", and ".join(effects)
        return Losses([name for name in drawings.functions if name in lost], scenarios)
