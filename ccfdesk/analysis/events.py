"""Expands nodes and groups into independent events, and the structure that joins them."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ccfdesk.analysis.groups import Group
from ccfdesk.analysis.parametric import MODELS
from ccfdesk.analysis.schedule import Renewal, Schedule
from ccfdesk.analysis.survey import Survey
from ccfdesk.engine.structure import Gate, Structure
from ccfdesk.model.document import Document, Failure, Resource, Voter

_REFERENCES: dict[str, Callable[[list[float]], float]] = {
    "max": max,
    "geometric": statistics.geometric_mean,
    "min": min,
}


class Event(NamedTuple):
    """Data to be scaled: a common event's by the β of its group, an independent one's by 1 − Σβ."""

    q: float
    lambda_du: float
    lambda_dd: float
    mttr: float
    schedule: Schedule
    groups: tuple[int, ...]
    is_common: bool


class Expansion(NamedTuple):
    """Event i is variable i of the structure. Its roots are the system, then `voters`."""

    structure: Structure
    events: list[Event]
    voters: list[str]


def expand(survey: Survey, failed: Collection[str] = ()) -> Expansion:
    """The structure depends on no number, so editing one finds the same decision diagram."""
    document = survey.document
    events: list[Event] = []
    hit_by: dict[str, list[int]] = defaultdict(list)
    groups_of: dict[str, list[int]] = defaultdict(list)
    for index, group in enumerate(survey.groups):
        for member in group.members:
            groups_of[member].append(index)
        for members, event in _common_events(document, group, index):
            for member in members:
                hit_by[member].append(len(events))
            events.append(event)
    for name in survey.order:
        if (data := document.by_id[name].failure) is not None:
            hit_by[name].append(len(events))
            own = tuple(groups_of[name])
            events.append(
                Event(
                    data.q, data.lambda_du, data.lambda_dd, data.mttr, _schedule(data), own, False
                )
            )

    gates: list[Gate] = []
    signal: dict[str, int] = {}
    for name in survey.order:
        node = document.by_id[name]
        causes = [signal[need] for need in node.needs] + hit_by[name]
        if isinstance(node, Voter):
            causes.append(len(events) + len(gates))
            gates.append(Gate(len(node.inputs) - node.m + 1, tuple(signal[i] for i in node.inputs)))
        signal[name] = len(events) + len(gates)
        gates.append(Gate(0 if name in failed else 1, tuple(causes)))
    voters = [name for name in survey.order if isinstance(document.by_id[name], Voter)]
    roots = tuple(signal[name] for name in [survey.order[-1], *voters])
    return Expansion(Structure(len(events), tuple(gates), roots), events, voters)


def _schedule(data: Failure) -> Schedule:
    return frozenset(Renewal(t.interval, t.first_time, t.coverage, data.mrt) for t in data.tests)


def _common_events(
    document: Document, group: Group, index: int
) -> Iterator[tuple[Sequence[str], Event]]:
    resource = document.by_id[group.resource]
    assert isinstance(resource, Resource) and resource.coupling is not None
    choose = _REFERENCES[resource.coupling.reference]
    data = [document.by_id[member].data for member in group.members]
    q, lambda_du, lambda_dd = (
        choose(positive) if (positive := [value for value in values if value > 0]) else 0.0
        for values in zip(*((d.q, d.lambda_du, d.lambda_dd) for d in data), strict=True)
    )
    mttr = max(d.mttr for d in data)
    schedules = dict(zip(group.members, map(_schedule, data), strict=True))
    n = len(group.members)
    for k in range(n, 1, -1) if MODELS[group.model].has_subsets else [n]:
        weight = group.dependence.event_weight(k)
        sizes = (q * weight, lambda_du * weight, lambda_dd * weight)
        for members in combinations(group.members, k):
            schedule: Schedule = frozenset().union(*(schedules[member] for member in members))
            yield members, Event(*sizes, mttr, schedule, (index,), True)
