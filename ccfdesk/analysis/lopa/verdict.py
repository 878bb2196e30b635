"""Whether a scenario is tolerable, under the cautious readings of its doubts."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.architecture.constraints import constraints
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.verdict import ceiling
from ccfdesk.analysis.lopa.doubts import control_credit, slips
from ccfdesk.analysis.lopa.frequency import CauseFigures, frequency_of
from ccfdesk.analysis.review.problems import (
    Cure,
    Price,
    Problem,
    in_order,
    place_of,
    with_acceptances,
)
from ccfdesk.analysis.solve.goal import band_name
from ccfdesk.model.basics.errors import InputError, count, name_list, quote
from ccfdesk.model.basics.units import per_year, plain
from ccfdesk.model.project.drawings import Drawings, on_drawing
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.progress import checkpoint

_ROUNDING, _SLIGHT = 1 + 1e-9, 1.05
# These doubts are about one function's own links, and are not sought across layers.
_OF_ONE_FUNCTION = (
    "mixed-vote",
    "no-signal",
    "no-logic",
    "unlinked",
    "no-sensor",
    "no-final-element",
    "demand-mode",
    "slow-response",
    "unread",
)

Functions = Callable[[str], Assessment]


class ScenarioVerdict(NamedTuple):
    cautious: float
    meets: bool | None  # None if that is not shown
    headline: str
    sentence: str
    problems: tuple[Problem, ...]  # each cure edits the project

    @property
    def tone(self) -> str:
        return {True: "good", False: "bad", None: "doubt"}[self.meets]


def judged(
    drawings: Drawings, scenario: Scenario, causes: Sequence[CauseFigures], function: Functions
) -> ScenarioVerdict:
    frequency, limit = sum(each.frequency for each in causes), scenario.tolerable

    def misses(figure: float) -> bool:
        return limit is not None and figure > limit * _ROUNDING

    found: dict[object, tuple[Problem, float | None]] = {}
    cautious, remarks = 0.0, dict[str, None]()
    for each in causes:
        doubts = list(
            _accepted(_doubts(drawings, each, function), drawings, scenario, each, function)
        )
        prices = {id(p): _read_as(drawings, each.cause, [p]) for p in doubts if p.supposing}
        for doubt in doubts:
            price, before = (
                prices.get(id(doubt)),
                found.get(doubt.key, (doubt, 0.0)),
            )
            rise = (
                None if price is None or before[1] is None else before[1] + price - each.frequency
            )
            found[doubt.key] = before[0], rise
        single = {
            id(p): price for p in doubts if p.is_open and (price := prices.get(id(p))) is not None
        }
        readings = [p for p in doubts if single.get(id(p), -1) * _ROUNDING >= each.frequency]
        together = (
            _read_as(drawings, each.cause, sorted(readings, key=place_of)) if readings[1:] else 0.0
        )
        remarks |= {} if together is not None else {"Its doubts cannot be read together.": None}
        factor, capped = _credit_past_constraints(drawings, each, function)
        cautious += max([each.frequency, together or 0.0, *single.values()]) * factor
        remarks |= dict.fromkeys(capped)
    problems = [
        p
        if rise is None
        else dataclasses.replace(p, price=Price(frequency + rise, 0, misses(frequency + rise)))
        for p, rise in found.values()
    ]
    is_decisive = misses(cautious) and not misses(frequency)
    problems = in_order(
        dataclasses.replace(p, severity="note")
        if p.price and p.price.figure < _SLIGHT * frequency and not is_decisive
        else p
        for p in problems
    )
    is_shown = (
        all(p.price for p in problems if p.is_open)
        and "Its doubts cannot be read together." not in remarks
    )
    meets = (
        False
        if misses(frequency)
        else True
        if limit is not None and is_shown and not misses(cautious)
        else None
    )
    headline = {True: "Tolerable", False: "Not tolerable", None: "Tolerable only as drawn"}[meets]
    sentences = _sentences(
        scenario, causes, cautious, sum(p.is_open and not p.price for p in problems)
    )
    return ScenarioVerdict(
        cautious,
        meets,
        headline if limit is not None else "No tolerable frequency set",
        " ".join([*sentences, *remarks]),
        tuple(problems),
    )


def _sentences(
    scenario: Scenario, causes: Sequence[CauseFigures], cautious: float, unpriced: int
) -> Iterator[str]:
    frequency, product = sum(c.frequency for c in causes), sum(c.product for c in causes)
    limit, said = (
        scenario.tolerable,
        f"{quote(scenario.id)} comes {per_year(frequency)} times a year",
    )
    if limit is None:
        yield f"{said}."
    elif frequency <= limit * _ROUNDING:
        yield f"{said}, within the tolerable {per_year(limit)}."
    else:
        yield (
            f"{said}, which is {plain(frequency / limit, 3)} times the tolerable frequency."
            if limit
            else f"{said}."
        )
        if product <= limit * _ROUNDING:
            yield "The worksheet's product alone would pass it."
    if cautious > frequency * _ROUNDING:
        yield f"Read cautiously, that is {per_year(cautious)}."
    if unpriced:
        yield f"{count(unpriced, 'open doubt')} cannot be priced."
    if any(each.cause.assumed or (each.harm and each.harm.survey.assumed) for each in causes):
        yield "It rests on assumed values."


def _doubts(drawings: Drawings, figures: CauseFigures, function: Functions) -> Iterator[Problem]:
    cause = figures.cause
    yield from slips(drawings, figures)
    if figures.harm is None:
        return
    for party in cause.parties:
        for doubt in function(party).survey.problems:
            if doubt.is_doubt and doubt.code in _OF_ONE_FUNCTION:
                cure = doubt.cure and Cure(
                    doubt.cure.label, partial(on_drawing, party, doubt.cure.edit)
                )
                yield dataclasses.replace(doubt, cure=cure, other_cure=None)
    stock, drawn = drawings.project.by_id, figures.harm.survey
    for doubt in (p for p in drawn.problems if p.is_doubt and p.code not in _OF_ONE_FUNCTION):
        yield dataclasses.replace(doubt, nodes=tuple(name for name in doubt.nodes if name in stock))
    if untyped := tuple(
        n
        for n in drawn.counted
        if {"lambda_du", "transitions"} & {*drawn.document.by_id[n].assumed}
    ):
        yield Problem(
            "warning",
            "starting-values",
            f"The failure data of {name_list(untyped)} is only a starting value.",
            untyped,
        )
    yield from control_credit(drawings, figures)


def _accepted(
    doubts: Iterable[Problem],
    drawings: Drawings,
    scenario: Scenario,
    figures: CauseFigures,
    function: Functions,
) -> Iterator[Problem]:
    """For this scenario, for all, or in the layer to which the doubt belongs."""
    own = (p for party in figures.cause.parties for p in function(party).survey.problems)
    in_layers = {p.key: p.accepted for p in own if p.accepted is not None}
    holding = tuple(a for a in drawings.project.accepted if a.within in ("", scenario.id))
    for doubt in (
        with_acceptances(doubts, replace(drawings.project, accepted=holding)) if holding else doubts
    ):
        reason = in_layers.get(doubt.key)
        yield (
            doubt
            if reason is None
            else dataclasses.replace(doubt, severity="note", accepted=reason)
        )


def _read_as(drawings: Drawings, cause: Cause, doubts: Sequence[Problem]) -> float | None:
    """None if that cannot be drawn or solved."""
    checkpoint()
    # Only the part that this cause stands on is edited, since a project may be large.
    kept = {
        name for party in cause.parties for name in (*drawings.members(party), *drawings.orphans)
    }
    project = replace(
        drawings.project,
        nodes=tuple(n for n in drawings.project.nodes if n.id in kept)
        if not drawings.orphans
        else drawings.project.nodes,
        functions=tuple(
            f for f in drawings.project.functions if f.id in cause.parties or drawings.orphans
        ),
        scenarios=(Scenario("", causes=(cause,)),),
    )
    try:
        for doubt in doubts:
            assert doubt.cure is not None
            project = doubt.cure.edit(project)
        return frequency_of(Drawings(project), project.scenarios[0].causes[0])
    except (InputError, KeyError):  # a cure may name a node that stands in for another
        return None


def _credit_past_constraints(
    drawings: Drawings, figures: CauseFigures, function: Functions
) -> tuple[float, list[str]]:
    """The factor that takes back any credit for more than the SIL that a function may claim."""
    factor, told = 1.0, []
    for name, pfd in figures.layers.items():
        if name in drawings.functions and pfd:
            drawn = function(name).survey
            allowed = ceiling(drawn, constraints(drawn))
            if pfd < (best := 10.0 ** -(allowed + 1)) and allowed < 4:
                factor *= best / pfd
                told.append(
                    f"The constraints of {quote(name)} allow {band_name(allowed)}, so it is "
                    f"credited with a risk reduction of {1 / best:,.0f} at most."
                )
    return factor, told
