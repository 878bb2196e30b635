"""Which peers are twins: the same thing twice, so that they should match."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from operator import or_

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.redundancy import Redundancy, bits, connected_sets
from ccfdesk.model.records.nodes import (
    Channel,
    Markov,
    Node,
)
from ccfdesk.model.structure.roles import has_own_family
from ccfdesk.once import once

_FACTOR = 3 * (1 + 1e-9)
_MOST_TOLD_APART = 64
UNVOUCHED = "unvouched"
_SIZES = ("q", "lambda_du", "lambda_dd")


class Twins:
    """Sets of nodes are the bit masks of `Redundancy`."""

    def __init__(self, redundancy: Redundancy) -> None:
        self.redundancy, self._nodes = redundancy, redundancy.nodes
        able = [i for i in bits(redundancy.backed_up) if _can_be_twin(self._nodes[i])]
        self._able = sum(1 << index for index in able)
        self._equal: dict[object, int] = defaultdict(int)
        self._origins: dict[object, int] = defaultdict(int)
        for index in able:
            self._equal[sizes(self._nodes[index])] |= 1 << index
            self._origins[origin(self._nodes[index])] |= 1 << index
        self._ladders = {field: self._ladder(able, field) for field in _SIZES}
        self._twins: dict[int, int] = {}
        self._candidates: dict[int, int] = {}

    def of(self, index: int) -> int:
        if index not in self._twins:
            found = self._candidates_of(index)
            if not has_own_family(node := self._nodes[index]):
                unlike = found & ~self._equal[sizes(node)]
                if unlike.bit_count() <= _MOST_TOLD_APART:
                    found &= ~sum(
                        1 << i for i in bits(unlike) if not self._candidates_of(i) >> index & 1
                    )
            self._twins[index] = found
        return self._twins[index]

    def are(self, one: str, other: str) -> bool:
        index = self.redundancy.index
        return one in index and other in index and bool(self.of(index[one]) >> index[other] & 1)

    @once
    def sets(self) -> list[list[Node]]:
        """The connected sets of twins, but for Markov blocks."""
        masks = connected_sets(self._able, self.of)
        found: list[list[Node]] = [[self._nodes[index] for index in bits(mask)] for mask in masks]
        return [twins for twins in found if not isinstance(twins[0], Markov)]

    def _candidates_of(self, index: int) -> int:
        if index not in self._candidates:
            self._candidates[index] = self._like(index) if self._able >> index & 1 else 0
        return self._candidates[index]

    def _like(self, index: int) -> int:
        node, peers = self._nodes[index], self.redundancy.peers(index) & self._able
        if has_own_family(node):
            return peers
        equal = peers & self._equal[sizes(node)]
        if isinstance(node, Markov) or equal == peers:
            return equal
        if isinstance(node, Channel) and node.stage and origin(node) != UNVOUCHED:
            peers &= self._origins[origin(node)] | self._origins[UNVOUCHED]
        elif not (isinstance(node, Channel) and node.stage):
            for field, (values, below_each) in self._ladders.items():
                value = getattr(node.data, field)
                least, most = (
                    bisect_left(values, value / _FACTOR),
                    bisect_right(values, value * _FACTOR),
                )
                peers &= below_each[most] & ~below_each[least] if not node.data.law else 0
        # A solenoid and its valve may have just a role. An equal twin in series parts them.
        return equal | (peers & beside_all(self.redundancy, equal) if peers & ~equal else 0)

    def _ladder(self, among: Sequence[int], field: str) -> tuple[list[float], list[int]]:
        """The field's values in rising order, and for each the nodes below it."""
        having: dict[float, int] = defaultdict(int)
        for index in among:
            if not self._nodes[index].data.law:
                having[getattr(self._nodes[index].data, field)] |= 1 << index
        values = sorted(having)
        return values, [*accumulate((having[value] for value in values), or_, initial=0)]


def _can_be_twin(node: Node) -> bool:
    return node.data.q < 1 and (node.data.is_dangerous or isinstance(node, Channel | Markov))


def origin(node: Node) -> object:
    """Where its data comes from. Data that was edited since may be anyone's."""
    if isinstance(node, Markov) or "edited" in node.caveats:
        return UNVOUCHED
    return node.device, node.source


def sizes(node: Node) -> object:
    if isinstance(node, Markov):
        place = {state: at for at, state in enumerate(node.states)}
        return frozenset((place[t.source], place[t.to], t.rate) for t in node.transitions)
    return node.data.q, node.data.lambda_du, node.data.lambda_dd, node.data.law


def beside_all(redundancy: Redundancy, among: int) -> int:
    """The nodes that stand in series with none of these."""
    beside = -1
    for index in bits(among):
        beside &= redundancy.partners[index] | 1 << index
    return beside


def grouped_together(redundancy: Redundancy, groups: Sequence[Group]) -> dict[int, int]:
    """For each node, all with which it is in some group."""
    found: dict[int, int] = defaultdict(int)
    for group in groups:
        mask = redundancy.mask(group.members)
        for index in bits(mask):
            found[index] |= mask
    return found


def pair_in_series(mask: int, redundancy: Redundancy) -> tuple[str, ...]:
    for index in bits(mask):
        if others := mask & ~redundancy.partners[index] & ~(1 << index):
            return redundancy.names(1 << index | others & -others)
    return ()
