"""Reads a subsystem as the formulas see one: M out of N like channels, with one β."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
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
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Node


class NotApplicable(Exception):
    """The message says why a method does not fit the drawing."""


class Channels(NamedTuple):
    """A test every `t1` finds the share `coverage`; the rest waits for `t2`."""

    m: int
    n: int
    lambda_du: float
    lambda_dd: float = 0.0
    t1: float = 0.0
    mttr: float = 0.0
    mrt: float = 0.0
    beta: float = 0.0
    beta_d: float = 0.0
    coverage: float = 1.0
    t2: float = 0.0
    k: float | None = None  # of a 1oo2D
    lambda_sd: float = 0.0
    q: float = 0.0
    notes: tuple[str, ...] = ()


class Reader:
    def __init__(self, survey: Survey, series: Series) -> None:
        self._document, self._series = survey.document, series
        self._groups: dict[str, list[Group]] = defaultdict(list)
        for group in survey.groups:
            for member in group.members:
                self._groups[member].append(group)
        self._operator = {name: who for who, own in survey.worked_on.items() for name in own}

    def channels(self, subsystem: Subsystem) -> Channels:
        """Raises NotApplicable."""
        if why := why_no_formula(self._document, subsystem.with_voter):
            raise NotApplicable(why)
        legs = list(self._legs(subsystem))
        voter, n = subsystem.voter, len(legs)
        m, k = (voter.m, voter.k if voter.switches_over else None) if voter else (1, None)
        self._check_groups(legs, is_redundant=m < n)
        first, *others = (self._summed(leg, m, n, k) for leg in legs)
        for leg, other in zip(subsystem.legs[1:], others, strict=True):
            pairs = zip(first[:-1], other[:-1], strict=True)
            if not all(isclose(a or 0, b or 0) for a, b in pairs if not isinstance(a, tuple)):
                names = name_list([subsystem.legs[0][0], leg[0]])
                raise NotApplicable(f"{names} are unlike channels; the formula takes like ones.")
        if first.q and m < n:
            raise NotApplicable("the formula for a vote takes rates, not a probability q.")
        notes = list(first.notes)
        if any(t.first_time != t.interval for leg in legs for p in leg for t in p.data.tests):
            notes.append("The formula takes no account of staggered tests.")
        return first._replace(notes=tuple(notes))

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
            if len(hit) > len(legs):
                raise NotApplicable(f"{what} has members in series with each other.")
            if is_redundant and group.model != "beta":
                model = MODELS[group.model].label
                raise NotApplicable(f"{what} uses the {model} model, not the β-factor model.")
            data = (self._document.by_id[member].data.in_operation for member in group.members)
            if len({(d.lambda_du, d.lambda_dd) for d in data}) > 1:
                raise NotApplicable(f"{what} has unlike channels; the formula takes like ones.")

    def _summed(self, parts: Sequence[Node], m: int, n: int, k: float | None) -> Channels:
        """Parts in series make one channel: their rates add, and weigh their β."""
        data, mission = [part.data.in_operation for part in parts], self._document.mission_time
        hidden, detected = sum(d.lambda_du for d in data), sum(d.lambda_dd for d in data)
        lambda_sd = sum(d.lambda_sd for d in data) if k is not None else 0.0
        testing = {_testing(p.data, p.id, mission) for p in parts if p.data.lambda_du}
        if len(testing) > 1:
            names = name_list([part.id for part in parts if part.data.lambda_du])
            raise NotApplicable(f"{names} make one channel, but are tested differently.")
        t1, coverage, t2 = testing.pop() if testing else (0.0, 1.0, 0.0)
        shared = [
            (part.data.in_operation, group) for part in parts for group in self._groups[part.id]
        ]
        notes = []
        if len(with_data := [part.id for part in parts if part.data.is_dangerous]) > 1:
            notes.append(
                f"A channel is {name_list(with_data)} together: their rates are added, and the"
                " longest repair times taken."
            )
        if any(d.lambda_du and not d.tests for d in data):
            notes.append("With no proof test, the mission time stands for the test interval.")
        return Channels(
            m,
            n,
            hidden,
            detected,
            t1,
            max((d.mttr for d in data if d.lambda_dd or (lambda_sd and d.lambda_sd)), default=0.0),
            max((d.mrt for d in data if d.lambda_du), default=0.0),
            sum(d.lambda_du * group.beta for d, group in shared) / (hidden or 1),
            sum(d.lambda_dd * group.beta_d for d, group in shared) / (detected or 1),
            coverage,
            t2,
            k,
            lambda_sd,
            sum(d.q for d in data),
            tuple(notes),
        )


def _testing(data: Failure, name: str, mission: float) -> tuple[float, float, float]:
    """T1, its coverage and T2. A test that finds no more than a more frequent one is left out."""
    levels: list[tuple[float, float]] = []
    for test in sorted(data.tests, key=lambda test: (test.interval, -test.coverage)):
        if test.coverage > (levels[-1][1] if levels else 0):
            levels.append((test.interval, test.coverage))
    if not levels or levels[-1][1] < 1:
        levels.append((max([mission, *(interval for interval, _ in levels)]), 1.0))
    if len(levels) > 2:
        raise NotApplicable(f"{quote(name)} has several imperfect tests; the formula takes one.")
    return *levels[0], levels[-1][0] if levels[1:] else 0.0
