"""Reads a subsystem as the formulas see one: M out of N like legs, each of parts in series."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import NamedTuple

from ccfdesk.analysis.architecture.subsystems import (
    Series,
    Subsystem,
    can_fail,
    why_no_formula,
)
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Node


class NotApplicable(Exception):
    """The message says why a method does not fit the drawing."""


class Level(NamedTuple):
    """A test every `interval` finds the share `coverage` of the hidden failures."""

    interval: float
    coverage: float


class Part(NamedTuple):
    """One device of a leg. Its tests come ever more rarely, and the last finds everything."""

    name: str
    tests: tuple[Level, ...]
    lambda_du: float
    lambda_dd: float
    lambda_sd: float
    q: float
    mttr: float
    mrt: float
    beta: float
    beta_d: float

    @property
    def figures(self) -> tuple[float, ...]:
        return (*self[2:], *(value for level in self.tests for value in level))


class Channels(NamedTuple):
    m: int
    n: int
    parts: tuple[Part, ...]  # of each leg
    k: float | None = None  # of a 1oo2D
    notes: tuple[str, ...] = ()

    @property
    def lambda_du(self) -> float:
        return sum(part.lambda_du for part in self.parts)

    @property
    def lambda_dd(self) -> float:
        return sum(part.lambda_dd for part in self.parts)

    @property
    def q(self) -> float:
        return sum(part.q for part in self.parts)


class Reader:
    def __init__(self, survey: Survey, series: Series) -> None:
        self._document, self._series = survey.document, series
        self._groups: dict[str, list[Group]] = defaultdict(list)
        for group in survey.groups:
            for member in group.members:
                self._groups[member].append(group)
        self._operator = {name: who for who, own in survey.worked_on.items() for name in own}

    def channels(self, subsystem: Subsystem) -> Channels:
        """The subsystem in the formulas' terms. Raises NotApplicable."""
        if why := why_no_formula(self._document, subsystem.with_voter):
            raise NotApplicable(why)
        legs = list(self._legs(subsystem))
        voter, n = subsystem.voter, len(legs)
        m, k = (voter.m, voter.k if voter.switches_over else None) if voter else (1, None)
        self._check_groups(legs, is_redundant=m < n)
        first, *others = (self._parts(leg, k is not None) for leg in legs)
        for leg, other in zip(subsystem.legs[1:], others, strict=True):
            if not _are_alike(first, other):
                names = name_list([subsystem.legs[0][0], leg[0]])
                raise NotApplicable(f"{names} are unlike channels; the formula takes like ones.")
        if m < n and any(part.q for part in first):
            raise NotApplicable("the formula for a vote takes rates, not a probability q.")
        return Channels(m, n, first, k, tuple(self._notes(legs)))

    def _notes(self, legs: list[list[Node]]) -> Iterator[str]:
        if any(part.data.lambda_du and not part.data.tests for part in legs[0]):
            yield "With no proof test, the mission time stands for the test interval."
        if any(t.first_time != t.interval for leg in legs for p in leg for t in p.data.tests):
            yield "The formula takes no account of staggered tests."
        groups = [id(group) for part in legs[0] for group in self._groups[part.id]]
        if len(set(groups)) < len(groups):
            yield "Where parts of one leg share a group, its β goes with the highest rate alone."

    def _legs(self, subsystem: Subsystem) -> Iterator[list[Node]]:
        seen: set[str] = set()
        for leg in subsystem.legs:
            if not leg:
                raise NotApplicable("one of its inputs alone fails the system.")
            parts = [node for node in map(self._document.by_id.__getitem__, leg) if can_fail(node)]
            for part in parts:
                name = quote(part.id)
                if part.cascades:
                    raise NotApplicable(f"the formula has no term for the cascade to {name}.")
                if part.id in self._operator:
                    who = quote(self._operator[part.id])
                    raise NotApplicable(f"the formula has no term for the errors of {who}.")
                if not self._series.defeats(part.id, leg[0]):
                    raise NotApplicable(f"{quote(leg[0])} holds a further vote, over {name}.")
                if part.id in seen:
                    raise NotApplicable(f"{name} is shared by a part of the vote.")
                seen.add(part.id)
            yield parts

    def _check_groups(self, legs: list[list[Node]], is_redundant: bool) -> None:
        leg_of = {part.id: index for index, leg in enumerate(legs) for part in leg}
        for group in {id(g): g for name in leg_of for g in self._groups[name]}.values():
            hit = [leg_of.get(member) for member in group.members]
            what = f"the group of {quote(group.resource)}"
            if None in hit:
                raise NotApplicable(f"{what} reaches beyond it.")
            if len(set(hit)) < len(legs):
                raise NotApplicable(f"{what} covers only a part of the vote.")
            if is_redundant and not _has_like_members(self._document, group, leg_of):
                raise NotApplicable(f"{what} has unlike channels; the formula takes like ones.")
            if is_redundant and group.model != "beta":
                model = MODELS[group.model].label
                raise NotApplicable(f"{what} uses the {model} model, not the β-factor model.")

    def _parts(self, leg: Sequence[Node], switches_over: bool) -> tuple[Part, ...]:
        parts = []
        with_data = [
            n
            for n in leg
            if n.data.is_dangerous or (switches_over and n.data.in_operation.lambda_sd)
        ]
        for node in with_data or leg[:1]:
            data = node.data.in_operation
            lambda_sd = data.lambda_sd if switches_over else 0.0
            parts.append(
                Part(
                    name=node.id,
                    tests=_levels(data, self._document.mission_time),
                    lambda_du=data.lambda_du,
                    lambda_dd=data.lambda_dd,
                    lambda_sd=lambda_sd,
                    q=data.q,
                    mttr=data.mttr if data.lambda_dd or lambda_sd else 0.0,
                    mrt=data.mrt if data.lambda_du else 0.0,
                    beta=sum(group.hidden_beta for group in self._led_by(node, leg, "lambda_du")),
                    beta_d=sum(group.beta_d for group in self._led_by(node, leg, "lambda_dd")),
                )
            )
        return tuple(parts) or (Part("", (Level(0.0, 1.0),), *[0.0] * 8),)

    def _led_by(self, part: Node, leg: Sequence[Node], rate: str) -> Iterator[Group]:
        """The groups in which no other part of its leg has more of that rate."""

        def size(node: Node) -> float:
            return float(getattr(node.data.in_operation, rate))

        for group in self._groups[part.id] if size(part) else ():
            members = (node for node in leg if any(g is group for g in self._groups[node.id]))
            if max(members, key=size) is part:
                yield group


def _has_like_members(document: Document, group: Group, leg_of: Mapping[str, int]) -> bool:
    """Whether the group's members have the same rates in every leg."""
    rates = defaultdict(list)
    for member in group.members:
        data = document.by_id[member].data.in_operation
        rates[leg_of[member]].append((data.lambda_du, data.lambda_dd))
    return len({tuple(sorted(each)) for each in rates.values()}) == 1


def _are_alike(leg: Sequence[Part], other: Sequence[Part]) -> bool:
    first, second = (
        [value for figures in sorted(part.figures for part in parts) for value in figures]
        for parts in (leg, other)
    )
    return len(first) == len(second) and all(map(isclose, first, second))


def _levels(data: Failure, mission: float) -> tuple[Level, ...]:
    """The tests that count. One that finds no more than a more frequent one does not."""
    if not data.lambda_du:
        return (Level(0.0, 1.0),)
    levels: list[Level] = []
    for test in sorted(data.tests, key=lambda test: (test.interval, -test.coverage)):
        if test.coverage > (levels[-1].coverage if levels else 0):
            levels.append(Level(test.interval, test.coverage))
    if not levels or levels[-1].coverage < 1:
        levels.append(Level(max([mission, *(level.interval for level in levels)]), 1.0))
    return tuple(levels)
