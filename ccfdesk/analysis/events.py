"""Expands nodes and groups into independent events."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

from ccfdesk.analysis.groups import Group
from ccfdesk.analysis.laws import Choice, Curve, Failing, Law
from ccfdesk.analysis.markov import Chain
from ccfdesk.analysis.schedule import Renewal, Schedule
from ccfdesk.analysis.survey import Survey
from ccfdesk.model.document import (
    DependenceLevel,
    Document,
    Failure,
    Markov,
    Output,
    Reference,
    Resource,
    Voter,
)
from ccfdesk.model.graph import below

THERP: dict[DependenceLevel, float] = {
    "zero": 0.0,
    "low": 1 / 20,
    "moderate": 1 / 7,
    "high": 1 / 2,
    "complete": 1.0,
}
_REFERENCES: dict[str, Callable[[list[float]], float]] = {
    "max": max,
    "geometric": statistics.geometric_mean,
    "min": min,
}
EventKind = Literal[
    "independent", "common", "human error", "output", "cascade", "repeat", "switch-over", "internal"
]
_NAMES: dict[EventKind, str] = {
    "common": "{owner}: {hits}",
    "human error": "{owner}: error on {hits}",
    "repeat": "{owner}: error repeated on {hits}",
    "cascade": "{owner} → {hits}",
    "switch-over": "{owner}: no switch-over",
    "output": "{hits}",
}


@dataclass(frozen=True, eq=False)
class Event:
    """`owner` is the node that it comes from, and `hits` those that it fails."""

    kind: EventKind
    owner: str
    hits: tuple[str, ...]
    law: Law
    part: Literal["", "hidden", "detected"] = ""  # where the two must be told apart

    @property
    def name(self) -> str:
        name = _NAMES.get(self.kind, "{owner}").format(owner=self.owner, hits=", ".join(self.hits))
        return f"{name} ({self.part})" if self.part else name

    @property
    def nodes(self) -> tuple[str, ...]:
        """The drawn nodes that it touches."""
        return tuple(dict.fromkeys((self.owner, *(() if self.kind == "output" else self.hits))))

    @property
    def is_condition(self) -> bool:
        """It fails nothing by itself, but lets another failure spread."""
        return self.kind in ("cascade", "repeat", "switch-over")


class Causes:
    """Every event of a drawing, by the node that it hits. Which exist depends on no number."""

    def __init__(self, survey: Survey, tell_detected: bool = False) -> None:
        """With `tell_detected`, all detected failures are events of their own."""
        document = survey.document
        nodes = [document.by_id[name] for name in survey.counted]
        self.switches = {
            node.id: Event("switch-over", node.id, (node.id,), Failing(1 - node.k))
            for node in map(document.by_id.__getitem__, survey.order)
            if isinstance(node, Voter) and node.variant
        }
        watched = below(document, (i for v in self.switches for i in document.by_id[v].sources))
        self.own: dict[str, list[Event]] = defaultdict(list)
        for event in _failures(survey):
            law = event.law
            assert isinstance(law, Failing)
            parts = [event]
            if (tell_detected and law.lambda_dd) or not watched.keys().isdisjoint(event.hits):
                detected = replace(law, q=0.0, lambda_du=0.0, curve=None)
                parts = [replace(event, part="hidden", law=replace(law, lambda_dd=0.0))]
                parts.append(replace(event, part="detected", law=detected))
            for name in event.hits:
                self.own[name] += parts

        self.chains: dict[str, Chain] = {}
        self.outputs: dict[str, list[Output]] = defaultdict(list)
        for node in nodes:
            if isinstance(node, Markov):
                self.chains[node.id] = Chain(node, document.mission_time)
        for node in nodes:
            if isinstance(node, Output):
                self.outputs[node.block].append(node)
                states = (chain := self.chains[node.block]).states_of(node)
                in_states = Choice(chain, states, chain.other_than(states))
                self.own[node.id].append(Event("output", node.block, (node.id,), in_states))
        self.cascades = {
            node.id: [Event("cascade", c.source, (node.id,), Failing(c.p)) for c in node.cascades]
            for node in nodes
        }
        self.human_errors = [
            list(_human_errors(document, name, channels))
            for name, channels in survey.worked_on.items()
        ]


def _reference(document: Document, group: Group) -> Reference:
    resource = document.by_id[group.resource]
    assert isinstance(resource, Resource) and resource.coupling is not None
    return resource.coupling.reference


def references(document: Document, group: Group) -> tuple[float, ...]:
    """The q, λ_DU and λ_DD of which the group's common events are shares."""
    choose = _REFERENCES[_reference(document, group)]
    data = [document.by_id[member].data for member in group.members]
    return tuple(
        choose(positive) if (positive := [value for value in values if value > 0]) else 0.0
        for values in zip(*((d.q, d.lambda_du, d.lambda_dd) for d in data), strict=True)
    )


def _failures(survey: Survey) -> Iterator[Event]:
    groups_of: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for index, group in enumerate(survey.groups):
        for member, weight in group.weights.items():
            groups_of[member].append((index, weight))
        yield from _common_events(survey.document, group, index)
    for name in survey.counted:
        if (data := survey.document.by_id[name].failure) is not None:
            sizes = (data.q, data.lambda_du, data.lambda_dd, data.mttr)
            curve = Curve((data.law,)) if data.law else None
            law = Failing(*sizes, _schedule(data), tuple(groups_of[name]), curve=curve)
            yield Event("independent", name, (name,), law)


def _schedule(data: Failure) -> Schedule:
    return frozenset(Renewal(t.interval, t.first_time, t.coverage, data.mrt) for t in data.tests)


def _common_events(document: Document, group: Group, index: int) -> Iterator[Event]:
    q, lambda_du, lambda_dd = references(document, group)
    mttr = max(document.by_id[member].data.mttr for member in group.members)
    schedules = {member: _schedule(document.by_id[member].data) for member in group.members}
    laws = tuple(filter(None, (document.by_id[member].data.law for member in group.members)))
    laws = laws[:1] if len(set(laws)) == 1 else laws
    for members, weight in _hit_sets(group):
        curve = Curve(laws, _reference(document, group), weight) if laws and weight else None
        schedule: Schedule = frozenset().union(*(schedules[member] for member in members))
        sizes = (q * weight, lambda_du * weight, lambda_dd * weight, mttr)
        law = Failing(*sizes, schedule, ((index, 1.0),), is_common=True, curve=curve)
        yield Event("common", group.resource, members, law)


def _hit_sets(group: Group) -> Iterator[tuple[tuple[str, ...], float]]:
    """The members of each common event, and its f / β."""
    yield from ((hit_set.hits, hit_set.share) for hit_set in group.dependence.sets)
    if not group.dependence.sets:
        n = len(group.members)
        for k in range(n, 1, -1) if group.has_subsets else [n]:
            weight = group.dependence.event_weight(k)
            yield from ((members, weight) for members in combinations(group.members, k))


def _human_errors(
    document: Document, name: str, channels: Iterable[str]
) -> Iterator[tuple[Event, Event]]:
    """For each channel in turn: a fresh error, and the repeat of an error on the one before.

    Either fails the channel. That gives THERP's (1 − d) p after a success and d + (1 − d) p after
    an error, with no event that has to be absent.
    """
    operator = document.by_id[name]
    assert isinstance(operator, Resource) and operator.human_error is not None
    p, d = operator.human_error.p, THERP[operator.human_error.dependence]
    repeat = Failing(min(1.0, d and d / (1 - (1 - d) * p)))
    for index, channel in enumerate(channels):
        fresh = Event("human error", name, (channel,), Failing((1 - d) * p if index else p))
        yield fresh, Event("repeat", name, (channel,), repeat)
