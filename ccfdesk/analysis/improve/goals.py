"""A function or a scenario as something to improve, and where it stands in a project."""

from collections.abc import Container
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.editing.acceptance import accept
from ccfdesk.model.project.drawings import Drawings, on_drawing
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import OUTAGES, Measure

if TYPE_CHECKING:
    from ccfdesk.analysis.assessment import Assessment
    from ccfdesk.analysis.project import ProjectAssessment

FREQUENCY = Measure("frequency", "Frequency", "frequency", "a year", True, scale=YEAR)
TRIPS = Measure("trips", "Spurious trips", "spurious trips", "a year", True, scale=YEAR)


class Standing(NamedTuple):
    """What the ordinary verdict says."""

    figure: float  # as drawn
    cautious: float
    state: str | None  # None with no target
    reaches: bool  # the cautious figure and the constraints keep the target
    sil: int
    capped_by: tuple[str, ...]  # the constraints, if they allow less than the figure's band
    doubts: tuple[Problem, ...]

    @property
    def is_short(self) -> bool:
        """It has a target, and does not reach it."""
        return self.state is not None and not self.reaches

    @property
    def has_accepted_doubts(self) -> bool:
        return any(not doubt.is_open for doubt in self.doubts)


class Goal(NamedTuple):
    name: str
    is_scenario: bool = False

    def parties(self, drawings: Drawings) -> list[str]:
        """The drawings that it stands on."""
        if not self.is_scenario:
            return [self.name]
        causes = drawings.scenarios[self.name].causes
        return list({party: None for cause in causes for party in cause.parties})

    def measure(self, project: "ProjectAssessment") -> Measure:
        return FREQUENCY if self.is_scenario else project.function(self.name).document.measure

    def limits(self, project: "ProjectAssessment") -> dict[Measure, float]:
        """Each figure that its target names."""
        if self.is_scenario:
            tolerable = project.drawings.scenarios[self.name].tolerable
            return {} if tolerable is None else {FREQUENCY: tolerable}
        drawing = project.function(self.name).document
        trips = drawing.max_trip_rate if drawing.intent.has_sil else None
        return drawing.limits | ({} if trips is None else {TRIPS: trips})

    def standing(self, project: "ProjectAssessment") -> Standing:
        """Raises InputError."""
        if not self.is_scenario:
            return standing_of(project.function(self.name))
        scenario = project.drawings.scenarios[self.name]
        assessment = project.scenario(scenario)
        verdict, limit = assessment.verdict, scenario.tolerable
        reaches = limit is not None and verdict.state != "missed" and verdict.cautious <= limit
        doubts = tuple(problem for problem in verdict.problems if problem.is_doubt)
        return Standing(
            assessment.frequency, verdict.cautious, verdict.state, reaches, 0, (), doubts
        )

    def cured(self, doubt: Problem, project: Document) -> Document:
        """The project with the cure of one of this goal's doubts."""
        assert doubt.cure is not None
        edit = doubt.cure.edit
        return edit(project) if self.is_scenario else on_drawing(self.name, edit, project)

    def accepted(self, doubt: Problem, because: str, project: Document) -> Document:
        edit = partial(accept, subject=doubt.subject, because=because)
        if self.is_scenario:
            return edit(project, within=self.name)
        return on_drawing(self.name, edit, project)


def goals_of(drawings: Drawings) -> list[Goal]:
    drawn = (name for name, function in drawings.functions.items() if function.top is not None)
    with_causes = (name for name, scenario in drawings.scenarios.items() if scenario.causes)
    return [*map(Goal, drawn), *(Goal(name, True) for name in with_causes)]


def standing_of(function: "Assessment") -> Standing:
    verdict = function.analysable().verdict
    if verdict.refusal:
        raise InputError(verdict.refusal)
    price = verdict.cautious
    is_short = verdict.state == "missed" or bool(price and price.misses_target)
    return Standing(
        figure=verdict.figure,
        cautious=price.figure if price else verdict.figure,
        state=verdict.state,
        reaches=bool(verdict.state and verdict.figure and not is_short),
        sil=verdict.sil,
        capped_by=verdict.limited_by if verdict.sil < verdict.band else (),
        doubts=tuple(problem for problem in verdict.problems if problem.is_doubt),
    )


def interruptions(function: "Assessment") -> float:
    """Per hour: a safety function's spurious trips, or a system's outages. 0 if not known."""
    if function.document.intent.has_sil:
        return function.trips.rate
    return (function.result.of(OUTAGES) or 0.0) if OUTAGES in function.document.measures else 0.0


def reopened_doubts(before: Standing, after: Standing) -> int:
    """How many accepted doubts are open again, since their nodes have changed."""
    accepted = {doubt.code for doubt in before.doubts if not doubt.is_open}
    now, then = (sum(d.is_open and d.code in accepted for d in s.doubts) for s in (before, after))
    return max(0, then - now)


def new_doubts(before: Standing, after: Standing, old_nodes: Container[str]) -> list[Problem]:
    """The open doubts that had no forerunner. One that has spread to a new twin had one."""

    def follows(doubt: Problem, earlier: Problem) -> bool:
        known = {name for name in doubt.nodes if name in old_nodes}
        return doubt.code == earlier.code and not (known and known.isdisjoint(earlier.nodes))

    return [
        doubt
        for doubt in after.doubts
        if doubt.is_open and not any(follows(doubt, earlier) for earlier in before.doubts)
    ]
