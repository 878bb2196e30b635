"""Expands nodes and groups into independent events."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations

from ccfdesk.analysis.ccf.groups import MAX_WRITTEN_OUT, Group
from ccfdesk.analysis.ccf.reference_data import reference_rule, references
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.events import Event, Pool
from ccfdesk.analysis.solve.standby import Chains
from ccfdesk.analysis.timing.bypasses import bypass_laws
from ccfdesk.analysis.timing.laws import Choice, Curve, Failing, Memberships
from ccfdesk.analysis.timing.markov import Chain
from ccfdesk.analysis.timing.schedule import Renewal, Schedule
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.dependence import THERP
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Markov, Output, Resource, Voter
from ccfdesk.model.structure.graph import below
from ccfdesk.model.structure.standby import StandbySet, standby_sets

POOLED_FROM = 7  # members; fewer are quicker with an event for each subset
_UNTESTED: Schedule = frozenset()


class Causes:
    """Every event of a drawing, by the node that it hits."""

    def __init__(
        self,
        survey: Survey,
        tell_detected: bool = False,
        pooled_from: int = 0,
        failed: Collection[str] = (),
        tell_start: str | None = None,
        tireless: str | None = None,
    ) -> None:
        """`survey` holds the drawing as its purpose reads it. `failed` nodes are never on duty.

        With `tell_detected`, all detected failures are events of their own. So are the failures to
        start of the node `tell_start`. The node `tireless` has no running failure.
        """
        document = survey.document
        nodes = [document.by_id[name] for name in survey.counted]
        self.switches = {
            node.id: Event("switch-over", node.id, (node.id,), Failing(1 - node.k))
            for node in map(document.by_id.__getitem__, survey.order)
            if isinstance(node, Voter) and node.switches_over
        }
        self.standby = standby_sets(document, survey.order, failed)
        sets = [held for outermost in self.standby for held in outermost.nested]
        self.reserves = {
            held.name: Event("reserve", held.name, (held.name,), Failing(held.standby.switch))
            for held in sets
            if held.standby.switch
        }
        self.own: dict[str, list[Event]] = defaultdict(list)
        self.running: dict[str, Failing] = {}  # what stops while a node waits; it is no event
        self.pools: list[Pool] = []
        self._parting = _Parting(
            below(document, (i for v in self.switches for i in document.by_id[v].sources)),
            tell_detected,
            {name for outermost in self.standby for name in outermost.started},
            tell_start,
            not document.intent.is_repaired,
        )
        queues = [held for held in sets if held.standby.crews and document.intent.is_repaired]
        for index, group in enumerate(survey.groups):
            self._add_group(document, index, group, _Queues(queues, group), pooled_from)
        takes_turns = {name for outermost in self.standby for name in outermost.running}
        for event in _independent_events(survey):
            if event.owner in takes_turns and isinstance(event.law, Failing):
                rest, self.running[event.owner] = event.law.parts
                if rest.q or rest.lambda_du or rest.curve:
                    self._add(replace(event, law=rest))
            else:
                self._add(event)
        self.running.pop(tireless or "", None)
        self.turns = {held.name: Chains(held, self.running, document) for held in self.standby}
        self.on_duty = {held.name: {u.name for u in held.units if u.is_on_duty} for held in sets}

        self.bypasses = {
            name: Event("bypass", name, (name,), law)
            for name, law in bypass_laws(document, survey.order).items()
        }
        self.chains: dict[str, Chain] = {}
        self.outputs: dict[str, list[Output]] = defaultdict(list)
        for node in nodes:
            if isinstance(node, Markov):
                used = [n for n in nodes if isinstance(n, Output) and n.block == node.id]
                self.chains[node.id] = Chain(node, document.mission_time, used)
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

    def _add(self, event: Event) -> None:
        for part in self._parting.of(event, event) if self._parting.is_needed else (event,):
            for name in part.hits:
                self.own[name].append(part)

    def _add_group(
        self, document: Document, index: int, group: Group, queues: "_Queues", pooled_from: int
    ) -> None:
        common, n = _common_event(document, group, index), len(group.members)
        is_large = group.has_subsets and n >= (pooled_from or POOLED_FROM)
        if not (is_large and group.is_tested_alike(document) and queues.is_symmetric()):
            for members, weight in _hit_sets(group):
                self._add(common(members, weight, queues.delay(members)))
            return
        whole = common(group.members, sum(group.dependence.events_by_size), 1.0)
        sizes = [
            common(group.members, group.dependence.event_weight(k), queues.delay(group.members[:k]))
            for k in range(2, n + 1)
        ]
        for part, *by_size in zip(
            *(self._parting.of(e, whole) for e in (whole, *sizes)), strict=True
        ):
            self.pools.append(pool := Pool(index, n, tuple(by_size)))
            for name in part.hits:
                self.own[name].append(replace(part, hits=(name,), pool=pool))


@dataclass(frozen=True)
class _Parting:
    """Cuts an event into independent parts, where these act differently."""

    watched: Collection[str]  # below a 1oo2D, which tells detected failures from hidden ones
    tell_detected: bool
    started: Collection[str]  # no q fails them
    tell_start: str | None
    is_mission: bool

    @property
    def is_needed(self) -> bool:
        return bool(self.watched or self.tell_detected or self.started or self.tell_start)

    def of(self, event: Event, model: Event) -> list[Event]:
        """The same parts as `model` has, whose numbers are a multiple of this event's."""
        law, sizes, parts = event.law, model.law, []
        assert isinstance(law, Failing) and isinstance(sizes, Failing)
        startable = tuple(name for name in event.hits if name not in self.started)
        is_told = self.tell_start in event.hits
        if sizes.q and (is_told or startable != event.hits):
            on_demand = replace(law, lambda_du=0.0, lambda_dd=0.0, curve=None)
            parts += [replace(event, part="start", hits=startable, law=on_demand)] * bool(startable)
            law = replace(law, q=0.0)
            if not (sizes.lambda_du or sizes.lambda_dd or sizes.curve):
                return parts
        if sizes.lambda_du and is_told:
            waiting = replace(law, lambda_dd=0.0, curve=None, phase="waiting")
            parts.append(replace(event, part="start", law=waiting))
            law = replace(law, lambda_du=law.lambda_du * self.is_mission, phase="running")
        is_watched = any(name in self.watched for name in event.hits)
        if not (is_watched or (self.tell_detected and sizes.lambda_dd)):
            return [*parts, replace(event, law=law)]
        hidden, detected = law.parts
        parts.append(replace(event, part="hidden", law=hidden))
        return [*parts, replace(event, part="detected", law=detected)]


class _Queues:
    """The standby sets with few repair crews, in which a group has members."""

    def __init__(self, sets: Sequence[StandbySet], group: Group) -> None:
        self._group, members = group, set(group.members)
        units = ({p: u.name for u in held.units for p in u.parts if p in members} for held in sets)
        self._sets = [(held, unit_of) for held, unit_of in zip(sets, units, strict=True) if unit_of]

    def delay(self, hits: Sequence[str]) -> float:
        """The factor on a common event's repair time."""
        delay = 1.0
        for held, unit_of in self._sets:
            hit = len({unit_of[name] for name in hits if name in unit_of})
            on_duty = sum(unit.is_on_duty for unit in held.units)
            delay = max(delay, min(hit, on_duty) / (held.standby.crews or 1))
        return delay

    def is_symmetric(self) -> bool:
        """The delay depends on the number of members alone. A large group is refused if not."""
        name, members = self._group.resource, self._group.members
        if self.delay(members) == 1 or all(
            len({*u.values()}) == len(members) for _, u in self._sets
        ):
            return True
        if len(members) > MAX_WRITTEN_OUT:
            raise InputError(
                f"The group of {quote(name)} has {len(members)} members, in and outside the"
                f" standby set {quote(self._sets[0][0].name)}. With its few crews, the limit is"
                f" {MAX_WRITTEN_OUT}. The β-factor model takes any size.",
                [name],
                "group-too-large",
            )
        return False


def _independent_events(survey: Survey) -> Iterator[Event]:
    groups_of: dict[tuple[str, bool], list[tuple[int, float]]] = defaultdict(list)
    for index, group in enumerate(survey.groups):
        for member, weight in group.weights.items():
            groups_of[member, group.dependence.takes_hidden].append((index, weight))
    nodes = survey.document.by_id
    for name in survey.counted:
        if (data := nodes[name].failure) is not None:
            groups = (tuple(groups_of.get((name, both), ())) for both in (True, False))
            yield Event("independent", name, (name,), _own_law(data, *groups))


@lru_cache(maxsize=1024)
def _own_law(data: Failure, groups: Memberships, run_groups: Memberships) -> Failing:
    sizes = (data.q, data.lambda_du, data.in_operation.lambda_dd, data.mttr)
    curve = Curve((data.law,)) if data.law else None
    return Failing(*sizes, _schedule(data), groups, curve=curve, run_groups=run_groups)


@lru_cache(maxsize=1024)
def _schedule(data: Failure) -> Schedule:
    return frozenset(Renewal(t.interval, t.first_time, t.coverage, data.mrt) for t in data.tests)


def _common_event(
    document: Document, group: Group, index: int
) -> Callable[[tuple[str, ...], float, float], Event]:
    """Makes the event of some members, from its f / β and a factor on its repair time."""
    q, lambda_du, lambda_dd = references(document, group)
    data = {member: document.by_id[member].data for member in group.members}
    mttr = max(own.mttr for own in data.values())
    schedules = {member: _schedule(own) for member, own in data.items()}
    laws = tuple(own.law for own in data.values() if own.law and group.dependence.takes_hidden)
    laws = laws[:1] if len(set(laws)) == 1 else laws

    def event(members: tuple[str, ...], weight: float, delay: float) -> Event:
        curve = Curve(laws, reference_rule(document, group), weight) if laws and weight else None
        schedule = _UNTESTED.union(*map(schedules.__getitem__, members))
        sizes = (q * weight, lambda_du * weight, lambda_dd * weight, mttr * delay)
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
