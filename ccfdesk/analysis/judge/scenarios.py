"""A scenario before the judge: its doubts, and its frequency under their readings and limits."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.architecture.constraints import constraints
from ccfdesk.analysis.doubts.facts import CauseFacts, Facts
from ccfdesk.analysis.doubts.search import doubts_of, with_acceptances
from ccfdesk.analysis.doubts.surroundings import Surroundings
from ccfdesk.analysis.judge.sil_reached import ceiling, sil_reached
from ccfdesk.analysis.judge.weighing import (
    MEETS,
    TONES,
    Judgement,
    Lead,
    NextStep,
    State,
    Tone,
    judge,
)
from ccfdesk.analysis.lopa.frequency import CauseFigures, Harm, modified
from ccfdesk.analysis.lopa.joining import joined
from ccfdesk.analysis.lopa.limits import (
    Layer,
    Limit,
    best_pfd,
    is_instrumented,
    limits_for,
    with_limits,
)
from ccfdesk.analysis.review.problems import Cure, Price, Problem
from ccfdesk.analysis.review.survey import Survey, survey
from ccfdesk.analysis.solve.goal import band_name
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.model.basics.errors import InputError, count, name_list, quote
from ccfdesk.model.basics.units import per_year, ratio
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.project.drawings import Drawings, on_drawing
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import UNREAD
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.progress import checkpoint

_ROUNDING = 1 + 1e-9
_HEADLINES: dict[State | None, str] = {
    "met": "Tolerable",
    "not shown": "Not shown",
    "missed": "Not tolerable",
    None: "No tolerable frequency set",
}
Surveys = Callable[[str], Survey]  # of each layer and initiator on its own, with its doubts


class ScenarioVerdict(NamedTuple):
    state: State | None
    cautious: float
    sentence: str
    problems: tuple[Problem, ...]  # each cure edits the project
    next_step: NextStep | None

    @property
    def meets_target(self) -> bool | None:
        return MEETS.get(self.state)

    @property
    def headline(self) -> str:
        return _HEADLINES[self.state]

    @property
    def tone(self) -> Tone:
        return TONES[self.state]

    @property
    def open_doubts(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "warning"]


def judged(
    drawings: Drawings, scenario: Scenario, causes: Sequence[CauseFigures], surveys: Surveys
) -> ScenarioVerdict:
    layers = instrumented_layers(drawings, causes, surveys)
    claim = _Scenario(drawings, scenario, causes, layers)
    limits = {_limit_in_words(limit): None for each in claim.limits for limit in each}
    gaps = [*_unchecked(layers)]
    if (limited := claim.together([])) and limited.misses_target:
        gaps += [Lead(f"{text} Improve that, or add a layer.") for text in limits]
    found = judge(claim, _doubts(drawings, scenario, causes, surveys), gaps)
    sentence = " ".join([*_sentences(scenario, causes, found), *limits])
    return ScenarioVerdict(
        found.state, found.cautious.figure, sentence, found.problems, found.next_step
    )


def instrumented_layers(
    drawings: Drawings, causes: Sequence[CauseFigures], surveys: Surveys
) -> dict[str, Layer]:
    figures = {name: pfd for cause in causes for name, pfd in cause.layers.items()}
    return {
        name: _layer(surveys(name), pfd)
        for name, pfd in figures.items()
        if is_instrumented(surveys(name), name in drawings.functions)
    }


def _layer(drawn: Survey, pfd_avg: float) -> Layer:
    return Layer(drawn, pfd_avg, ceiling(drawn, constraints(drawn)))


def _unchecked(layers: Mapping[str, Layer]) -> Iterator[Lead]:
    """No constraint can take away a risk reduction of ten, so only more needs them checked."""
    for name, layer in layers.items():
        if layer.pfd_avg * _ROUNDING < best_pfd(0):
            for gap in sil_reached(layer.survey, layer.pfd_avg).gaps[:1]:
                yield gap._replace(
                    text=f"The constraints of {quote(name)} cannot be checked. {gap.text}"
                )


def _limit_in_words(limit: Limit) -> str:
    most = f"a risk reduction of {1 / best_pfd(limit.sil):,.0f} at most."
    if limit.subsystem is None:
        allow = f"The constraints of {name_list(limit.layers)} allow {band_name(limit.sil)}"
        return f"{allow}, so it is credited with {most}"
    return (
        f"{name_list(limit.layers)} share {quote(limit.subsystem.name)}, whose constraints allow"
        f" {band_name(limit.sil)}, so together they are credited with {most}"
    )


def _sentences(
    scenario: Scenario, causes: Sequence[CauseFigures], found: Judgement
) -> Iterator[str]:
    frequency, product = sum(c.frequency for c in causes), sum(c.product for c in causes)
    limit = scenario.tolerable
    said = f"{quote(scenario.id)} comes {per_year(frequency)} times a year"
    if not limit:
        yield f"{said}."
    elif found.state != "missed":
        yield f"{said}, within the tolerable {per_year(limit)}."
    else:
        yield f"{said}, which is {ratio(frequency / limit)} times the tolerable frequency."
        if product <= limit * _ROUNDING:
            yield "The worksheet's product alone would pass it."
    if per_year(found.cautious.figure) != per_year(frequency):
        has_doubts = any(p.is_open and p.price for p in found.problems)
        supposing = "If the doubts are real" if has_doubts else "Within the limits on credit"
        yield f"{supposing}, that is {per_year(found.cautious.figure)}."
    if unpriced := sum(p.is_open and not p.price for p in found.problems):
        yield f"{count(unpriced, 'open doubt')} cannot be priced."
    if any(each.cause.assumed or (each.harm and each.harm.survey.assumed) for each in causes):
        yield "It rests on assumed values."


def _doubts(
    drawings: Drawings, scenario: Scenario, causes: Sequence[CauseFigures], surveys: Surveys
) -> list[Problem]:
    """Of each cause, of each party's own links, and of the vote over a cause's parties."""
    found: dict[object, Problem] = {}
    for place, figures in enumerate(causes):
        doubts = doubts_of(CauseFacts(drawings, scenario, place, figures), ["cause"])
        own = [(n, p) for n in figures.cause.parties for p in surveys(n).problems if p.is_doubt]
        doubts += [_in_project(party, doubt) for party, doubt in own if doubt.is_of_one_function]
        if figures.harm is not None:
            accepted = {doubt.key: doubt for _, doubt in own if doubt.acceptance}
            vote = Facts(figures.harm.survey, Surroundings(is_layer=True))
            for doubt in doubts_of(vote, ["layers"]):
                nodes = tuple(name for name in doubt.nodes if name in drawings.project.by_id)
                doubt = dataclasses.replace(doubt, nodes=nodes)
                if given := accepted.get(doubt.key):
                    doubt = dataclasses.replace(doubt, severity="note", acceptance=given.acceptance)
                doubts.append(doubt)
        for doubt in doubts:
            if doubt.key not in found or doubt.is_open > found[doubt.key].is_open:
                found[doubt.key] = doubt
    holding = (a for a in drawings.project.accepted if a.within in ("", scenario.id))
    return with_acceptances(list(found.values()), drawings.project, holding, scenario.id)


def _in_project(party: str, doubt: Problem) -> Problem:
    """A party's own doubt, with cures that edit the project."""
    cure, other = (
        each and Cure(each.label, partial(on_drawing, party, each.edit))
        for each in (doubt.cure, doubt.other_cure)
    )
    function = "" if doubt.nodes or doubt.code == UNREAD else party
    return dataclasses.replace(doubt, cure=cure, other_cure=other, function=function)


class _Scenario:
    def __init__(
        self,
        drawings: Drawings,
        scenario: Scenario,
        causes: Sequence[CauseFigures],
        layers: Mapping[str, Layer],
    ) -> None:
        self._scenario, self._causes, self._layers = scenario, causes, layers
        self._project = _part_for(drawings, scenario)
        self.has_target = scenario.tolerable is not None
        self.drawn = self._price(sum(each.frequency for each in causes))
        self.limits = [limits_for(each.cause, layers) for each in causes]
        self._known: dict[tuple[object, ...], Price | None] = {}

    def _price(self, frequency: float) -> Price:
        limit = self._scenario.tolerable
        return Price(frequency, 0, limit is not None and frequency > limit * _ROUNDING)

    def alone(self, doubt: Problem) -> Price | None:
        return self._solved([doubt], is_limited=False)

    def together(self, doubts: Sequence[Problem]) -> Price | None:
        if (key := tuple(doubt.key for doubt in doubts)) not in self._known:
            self._known[key] = self._solved(doubts, is_limited=True)
        return self._known[key]

    def _solved(self, doubts: Sequence[Problem], is_limited: bool) -> Price | None:
        edits: list[Edit] = [doubt.cure.edit for doubt in doubts if doubt.cure]
        project = self._project
        try:
            for edit in edits:
                project = edit(project)
            drawings, total = Drawings(project), 0.0
            layers = self._layers_in(drawings) if is_limited and edits else self._layers
            for before, cause in zip(self._causes, project.scenarios[0].causes, strict=True):
                checkpoint()
                limits = limits_for(cause, layers) if is_limited else []
                total += _frequency(drawings, cause, limits, before)
        except (InputError, KeyError):  # a cure may name a node that stands in for another
            return None
        return self._price(total)

    def _layers_in(self, drawings: Drawings) -> dict[str, Layer]:
        """Readings may change a layer's figure, and what its constraints allow."""
        found = dict(self._layers)
        for name, before in self._layers.items():
            if name not in drawings.names:  # a reading has given the layer another end
                continue
            drawing = drawings.drawing(name, with_orphans=False)
            if _hardware(drawing) != _hardware(before.survey.document):
                solver = Solver(drawn := survey(drawing))
                found[name] = _layer(drawn, solver.figure_at(solver.study.betas, PFD_AVG))
        return found


def _hardware(drawing: Document) -> object:
    return drawing.substance.nodes, drawing.mission_time


def _frequency(
    drawings: Drawings, cause: Cause, limits: list[Limit], before: CauseFigures
) -> float:
    if before.harm is None:
        return before.frequency
    drawn = joined(drawings, cause.parties)
    if not limits and cause == before.cause and drawn == before.harm.drawn:
        return before.frequency
    return float(Harm(cause, with_limits(drawn, limits)).frequency()[0]) * modified(cause)


def _part_for(drawings: Drawings, scenario: Scenario) -> Document:
    """The part of the project that a scenario stands on, since a project may be large."""
    project = replace(drawings.project, scenarios=(scenario,))
    if drawings.orphans:
        return project
    parties = {party for cause in scenario.causes for party in cause.parties}
    kept = {name for party in parties for name in drawings.members(party)}
    return replace(
        project,
        nodes=tuple(node for node in project.nodes if node.id in kept),
        functions=tuple(function for function in project.functions if function.id in parties),
    )
