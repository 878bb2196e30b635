"""Lays the legs of a vote side by side, to find the part or the signal that one of them lacks."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import Literal, NamedTuple

from ccfdesk.analysis.ccf.twins import Twins, sizes
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Node, Output, Resource, Role, Voter
from ccfdesk.model.structure.graph import below, is_supply
from ccfdesk.model.structure.legs import is_series
from ccfdesk.model.structure.roles import has_own_family, likeness

# Past these, the inputs of a vote are the gates of a fault tree, and no legs.
_MOST_PARTS, _MOST_SHAPES = 40, 24


class Gap(NamedTuple):
    """The leg of `twin` has `part`, and that of `lacking` has no counterpart."""

    kind: Literal["no-signal", "no-logic", "signal", "part"]
    part: str
    twin: str
    lacking: str
    leg: str  # the input of the vote that lacks it
    private: frozenset[str]  # the parts of the twin's leg that the other has not


class Legs:
    def __init__(
        self, document: Document, twins: Twins, stages: Mapping[str, Role], vital: Collection[str]
    ) -> None:
        self._document, self._nodes = document, document.by_id
        self._twins, self._stages, self._vital = twins, stages, vital

    def gaps(self, votes: Iterable[Voter]) -> list[Gap]:
        found: dict[tuple[str, object], Gap] = {}
        for vote in votes if self._twins.sets else ():
            shapes = self._shapes(vote)
            for one, other in permutations(shapes if len(shapes) <= _MOST_SHAPES else (), 2):
                for leg, parts in other:
                    for gap in self._between(one[0][1], leg, parts):
                        found.setdefault((leg, self._sort(gap.part)), gap)
        return list(found.values())

    def short_cuts(self, vote: Voter) -> Iterator[tuple[str, str, list[str]]]:
        """Each input that is only a part of another leg, that leg, and the rest of its parts."""
        legs = {leg: self._parts(leg) for leg in vote.inputs if leg in self._stages}
        lengths = {len(parts) for parts in legs.values()}
        for leg, parts in legs.items() if len(lengths) > 1 and len(legs) <= _MOST_PARTS else ():
            for other, more in legs.items():
                if parts and {*parts} < {*more} and self._stages[leg] == self._stages[other]:
                    yield leg, other, [part for part in more if part not in parts]
                    break

    def _shapes(self, vote: Voter) -> list[list[tuple[str, list[str]]]]:
        """The legs with their parts, sorted into those that are built alike."""
        legs = [(leg, parts) for leg in vote.inputs if (parts := self._parts(leg))]
        uses: dict[str, int] = defaultdict(int)
        for part in (part for _, parts in legs for part in parts):
            uses[part] += 1
        shapes = defaultdict(list)
        for leg, parts in legs:
            shape = (part if uses[part] == len(legs) else self._sort(part) for part in parts)
            shapes[tuple(sorted(map(str, shape)))].append((leg, parts))
        return list(shapes.values())

    def _sort(self, name: str) -> object:
        node = self._nodes[name]
        return likeness(node), self._stages.get(name), has_own_family(node) or sizes(node)

    def _parts(self, leg: str) -> list[str]:
        """The channels and the votes without which it fails, nearest first. Supplies are none."""
        seen, parts = {leg}, []
        for name in (queue := [leg]):
            node = self._nodes[name]
            if len(seen) > 2 * _MOST_PARTS:
                return []
            if isinstance(node, Resource | Output) or self._is_supply(node):
                continue
            whole = isinstance(node, Voter) and (
                len(node.inputs) == 1 or is_series(self._document, node)
            )
            if not whole or node.data.is_dangerous:
                parts.append(name)
            for source in node.sources if whole else node.needs:
                if source not in seen:
                    seen.add(source)
                    queue.append(source)
        return parts

    def _is_supply(self, node: Node) -> bool:
        inputs = getattr(node, "inputs", ())
        if not inputs or node.id in self._stages:
            return False
        return isinstance(self._nodes[inputs[0]], Resource) and is_supply(self._document, node.id)

    def _between(self, having: Sequence[str], leg: str, parts: Sequence[str]) -> Iterator[Gap]:
        private = [part for part in having if part not in parts]
        spare = [part for part in parts if part not in having]
        pairs = self._paired(private, spare)
        twins = [(one, other) for one, other in pairs.items() if self._twins.are(one, other)]
        if not twins or (len(twins) < len(spare) and self._is_bare(twins[0][0])):
            return
        unmatched = [p for p in private if p not in pairs and not self._is_doubled(p, twins)]
        covered: set[str] = set()
        for part in unmatched:
            if part in covered or part in self._vital:
                continue
            users = ((one, other) for one, other in twins if part in self._nodes[one].needs)
            twin, lacking = next(users, twins[0])
            if kind := self._kind(part, lacking, parts):
                covered.update(() if kind == "part" else below(self._document, [part]))
                yield Gap(kind, part, twin, lacking, leg, frozenset(private))

    def _paired(self, private: Sequence[str], spare: Sequence[str]) -> dict[str, str]:
        """Each part with its counterpart: an equal twin, a twin, or else any of its role."""
        nodes, are_twins = self._nodes, self._twins.are
        tests: list[Callable[[str, str], bool]] = [
            lambda one, other: are_twins(one, other) and sizes(nodes[one]) == sizes(nodes[other]),
            are_twins,
            lambda one, other: self._stages.get(one) == self._stages.get(other),
        ]
        pairs: dict[str, str] = {}
        for fits in tests:
            for part in (part for part in private if part not in pairs):
                free = (other for other in spare if other not in pairs.values())
                if other := next((other for other in free if fits(part, other)), None):
                    pairs[part] = other
        return pairs

    def _is_bare(self, name: str) -> bool:
        return name not in self._stages and not has_own_family(self._nodes[name])

    def _is_doubled(self, part: str, twins: Sequence[tuple[str, str]]) -> bool:
        """It is one more of the twins themselves, as in a 2oo2 beside a single channel."""
        data = sizes(self._nodes[part])
        return any(self._twins.are(part, b) and sizes(self._nodes[a]) == data for a, b in twins)

    def _kind(
        self, part: str, lacking: str, parts: Sequence[str]
    ) -> Literal["no-signal", "no-logic", "signal", "part"] | None:
        """None for a leg that has a role and no signal at all: `missing_signals` has that."""
        role, own = self._stages.get(part), self._stages.get(lacking)
        signals = [p for p in parts if _is_before(self._stages.get(p), own)]
        if _is_before(role, own):
            if not signals:
                return None if own else "no-signal"
            votes = (self._nodes[p] for p in signals if p in self._nodes[lacking].needs)
            skips = role == "logic" and any(type(v) is Voter and not v.failure for v in votes)
            return (
                "no-logic"
                if skips and all(self._stages[p] == "sensor" for p in signals)
                else "signal"
            )
        if not isinstance(self._nodes[part], Channel):
            return "signal" if self._is_needed(part) else None
        # If the leg lacks the signal that this part passes on, what is lost is the link to it.
        upstream = {self._stages.get(name) for name in below(self._document, [part])}
        passed_on = {role for role in upstream if _is_before(role, own)}
        return "signal" if passed_on - {self._stages[name] for name in signals} else "part"

    def _is_needed(self, name: str) -> bool:
        return any(name in self._nodes[user].needs for user in self._document.users[name])


def _is_before(role: Role | None, other: Role | None) -> bool:
    """Sensors and logic give a signal to later roles, and logic to a channel without one."""
    if role is None or other is None:
        return role == "logic"
    return ROLES.index(role) < ROLES.index(other)
