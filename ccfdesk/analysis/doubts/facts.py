"""What the rules look at. Each part is worked out once, when a rule first asks for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.redundancy import bits
from ccfdesk.analysis.ccf.twins import Twins
from ccfdesk.analysis.doubts.surroundings import Surroundings
from ccfdesk.analysis.doubts.twins.legs import Gap, Legs
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.scenario_edits import set_cause
from ccfdesk.model.records.nodes import Markov, Node, Resource, Role, Voter
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.model.structure.graph import above, failing_alone
from ccfdesk.model.structure.roles import stages
from ccfdesk.once import once

if TYPE_CHECKING:
    from ccfdesk.analysis.lopa.frequency import CauseFigures


class Facts:
    """Of a function's drawing, or of the vote over the layers of a cause."""

    def __init__(self, survey: Survey, surroundings: Surroundings) -> None:
        assert survey.redundancy is not None
        self.survey, self.surroundings = survey, surroundings
        self.document, self.redundancy = survey.document, survey.redundancy

    @property
    def is_safety(self) -> bool:
        return self.document.intent.has_sil

    @property
    def makes_a_claim(self) -> bool:
        """Something rests on its figure: it has a target, or is a layer."""
        return bool(self.document.limits) or self.surroundings.is_layer

    @once
    def nodes(self) -> list[Node]:
        """All that count in the figures."""
        return [self.document.by_id[name] for name in self.survey.counted]

    @once
    def stages(self) -> dict[str, Role]:
        return stages(self.document, self.survey.order)

    @once
    def backing_votes(self) -> list[Voter]:
        """The votes that can lose an input."""
        voters = (self.document.by_id[name] for name in self.survey.order)
        return [v for v in voters if isinstance(v, Voter) and v.has_spare and not v.inverted]

    def groups(self) -> Iterator[tuple[Resource, Group]]:
        return ((s.service.resource, group) for s in self.survey.sharing for group in s.groups)

    @once
    def twins(self) -> Twins:
        return Twins(self.redundancy)

    @once
    def legs(self) -> Legs:
        return Legs(self.document, self.twins, self.stages, self.vital)

    @once
    def gaps(self) -> list[Gap]:
        """What one leg has and its twin leg lacks."""
        return self.legs.gaps(self.backing_votes)

    @once
    def demands(self) -> float:
        """The rate at which the scenarios call on it; 0 where that is plainly low enough."""
        rate = self.surroundings.demands
        return rate() if rate and not self.survey.errors else 0.0

    @once
    def fallible(self) -> set[str]:
        """The nodes that have failure data, or depend on one that has."""
        nodes = self.document.nodes
        failing = (
            n.id for n in nodes if n.data.is_dangerous or n.cascades or isinstance(n, Markov)
        )
        return set(above(self.document, failing))

    @once
    def vital(self) -> set[str]:
        """The nodes whose loss alone fails the system."""
        order = self.survey.order
        # A vote with an error may not hold even while all its inputs work.
        fatal = failing_alone(self.document.as_read, order, through_votes=not self.survey.errors)
        return {order[index] for index in bits(fatal[order[-1]])} if order else set()


@dataclass(frozen=True)
class CauseFacts:
    """Of one cause as the worksheet has it."""

    drawings: Drawings
    scenario: Scenario
    place: int  # among the scenario's causes
    figures: "CauseFigures"

    @property
    def cause(self) -> Cause:
        return self.figures.cause

    def setting(self, **fields: object) -> Edit:
        """The edit of the project that gives this cause these fields."""
        return lambda project: set_cause(project, self.scenario.id, self.place, **fields)

    def nodes_of(self, party: str) -> list[Node]:
        return [self.drawings.project.by_id[name] for name in self.drawings.cone(party)]
