"""Expands nodes and groups into independent events."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations
from typing import Literal

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.reference_data import reference_rule, references
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.timing.bypasses import bypass_laws
from ccfdesk.analysis.timing.laws import Choice, Curve, Failing, Law
from ccfdesk.analysis.timing.markov import Chain
from ccfdesk.analysis.timing.schedule import Renewal, Schedule
from ccfdesk.model.records.dependence import THERP
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Markov, Output, Resource, Voter
from ccfdesk.model.structure.graph import below

POOLED_FROM = 7  # members; fewer are quicker with an event for each subset
_UNTESTED: Schedule = frozenset()
EventKind = Literal[
    "independent",
    "common",
    "human error",
    "output",
    "cascade",
    "repeat",
    "switch-over",
    "bypass",
    "internal",
]
_NAMES: dict[EventKind, str] = {
    "common": "{owner}: {hits}",
    "human error": "{owner}: error on {hits}",
    "repeat": "{owner}: error repeated on {hits}",
    "cascade": "{owner} → {hits}",
    "switch-over": "{owner}: no switch-over",
    "bypass": "{owner} is bypassed",
    "output": "{hits}",
}


@dataclass(eq=False, slots=True)  # never changed, but a frozen one is slow to make
class Event:
    """`owner` is the node that it comes from, and `hits` those that it fails."""

    kind: EventKind
    owner: str
    hits: tuple[str, ...]
    law: Law
    part: Literal["", "hidden", "detected"] = ""  # where the two must be told apart
    # If set, this is no independent event, but "some event of the pool has hit this member".
    # Its law is then that of all the pool's events together.
    pool: "Pool | None" = None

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
        """It is no fault that can occur: it lets another failure spread, or is always there."""
        if self.kind == "independent" and isinstance(self.law, Failing) and self.law.q >= 1:
            return True
        return self.kind in ("cascade", "repeat", "switch-over")


@dataclass(frozen=True, eq=False)
class Pool:
    """All the common events of a large symmetric group: `sizes` has one for each k from 2 to n.

    One with a `spread` instead is a single event, with these chances of hitting 2 to n members.
    """

    group: int
    members: int
    sizes: tuple[Event, ...] = ()
    spread: tuple[float, ...] = ()


class Causes:
    """Every event of a drawing, by the node that it hits. Which exist depends on no number."""

    def __init__(self, survey: Survey, tell_detected: bool = False, pooled_from: int = 0) -> None:
        """With `tell_detected`, all detected failures are events of their own."""
        document = survey.document
        nodes = [document.by_id[name] for name in survey.counted]
        self.switches = {
            node.id: Event("switch-over", node.id, (node.id,), Failing(1 - node.k))
            for node in map(document.by_id.__getitem__, survey.order)
            if isinstance(node, Voter) and node.switches_over
        }
        watched = below(document, (i for v in self.switches for i in document.by_id[v].sources))
        self.own: dict[str, list[Event]] = defaultdict(list)

        def is_split(law: Law, hits: Iterable[str]) -> bool:
            assert isinstance(law, Failing)
            return bool(tell_detected and law.lambda_dd) or not watched.keys().isdisjoint(hits)

        def add(event: Event) -> None:
            split = (tell_detected or watched) and is_split(event.law, event.hits)
            parts = _parts(event) if split else (event,)
            for name in event.hits:
                self.own[name] += parts

        self.pools: list[Pool] = []
        for index, group in enumerate(survey.groups):
            common, n = _common_event(document, group, index), len(group.members)
            is_large = group.has_subsets and n >= (pooled_from or POOLED_FROM)
            if is_large and group.is_tested_alike(document):
                weights = map(group.dependence.event_weight, range(2, n + 1))
                whole = common(group.members, sum(group.dependence.events_by_size))
                events = [whole, *(common(group.members, weight) for weight in weights)]
                split = is_split(whole.law, group.members)
                for part in zip(*map(_parts, events), strict=True) if split else [events]:
                    self._add_pool(index, *part)
            else:
                for members, weight in _hit_sets(group):
                    add(common(members, weight))
        for event in _independent_events(survey):
            add(event)

        self.bypasses = {
            name: Event("bypass", name, (name,), law)
            for name, law in bypass_laws(document, survey.order).items()
        }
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
        self.cascades: dict[str, Sequence[Event]] = dict.fromkeys(survey.counted, ())
        self.cascades |= {
            node.id: [Event("cascade", c.source, (node.id,), Failing(c.p)) for c in node.cascades]
            for node in nodes
            if node.cascades
        }
        self.human_errors = [
            list(_human_errors(document, name, channels))
            for name, channels in survey.worked_on.items()
        ]

    def _add_pool(self, group: int, whole: Event, *sizes: Event) -> None:
        self.pools.append(pool := Pool(group, len(whole.hits), sizes))
        for name in whole.hits:
            self.own[name].append(replace(whole, hits=(name,), pool=pool))


def _parts(event: Event) -> tuple[Event, Event]:
    law = event.law
    assert isinstance(law, Failing)
    hidden, detected = law.parts
    return replace(event, part="hidden", law=hidden), replace(event, part="detected", law=detected)


def _independent_events(survey: Survey) -> Iterator[Event]:
    groups_of: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for index, group in enumerate(survey.groups):
        for member, weight in group.weights.items():
            groups_of[member].append((index, weight))
    nodes = survey.document.by_id
    for name in survey.counted:
        if (data := nodes[name].failure) is not None:
            yield Event(
                "independent", name, (name,), _own_law(data, tuple(groups_of.get(name, ())))
            )


@lru_cache(maxsize=1024)
def _own_law(data: Failure, groups: tuple[tuple[int, float], ...]) -> Failing:
    sizes = (data.q, data.lambda_du, data.in_operation.lambda_dd, data.mttr)
    return Failing(*sizes, _schedule(data), groups, curve=Curve((data.law,)) if data.law else None)


@lru_cache(maxsize=1024)
def _schedule(data: Failure) -> Schedule:
    return frozenset(Renewal(t.interval, t.first_time, t.coverage, data.mrt) for t in data.tests)


def _common_event(
    document: Document, group: Group, index: int
) -> Callable[[tuple[str, ...], float], Event]:
    """Makes the event of some members, from its f / β."""
    q, lambda_du, lambda_dd = references(document, group)
    data = {member: document.by_id[member].data for member in group.members}
    mttr = max(own.mttr for own in data.values())
    schedules = {member: _schedule(own) for member, own in data.items()}
    laws = tuple(own.law for own in data.values() if own.law)
    laws = laws[:1] if len(set(laws)) == 1 else laws

    def event(members: tuple[str, ...], weight: float) -> Event:
        curve = Curve(laws, reference_rule(document, group), weight) if laws and weight else None
        schedule = _UNTESTED.union(*map(schedules.__getitem__, members))
        sizes = (q * weight, lambda_du * weight, lambda_dd * weight, mttr)
        law = Failing(*sizes, schedule, ((index, 1.0),), is_common=True, curve=curve)
        return Event("common", group.resource, members, law)

    return event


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
