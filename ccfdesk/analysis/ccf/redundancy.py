"""Which nodes back each other up. Sets of nodes are bit masks, so that a whole plant is quick."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Drawn, Markov, Voter
from ccfdesk.model.structure.graph import sources_first
from ccfdesk.model.structure.roles import likeness
from ccfdesk.once import once

_FEW_BITS = 32
_ONE = re.compile("1")


def bits(mask: int) -> Iterator[int]:
    """From the lowest up. Arithmetic copies the whole mask for each, so many are read as text."""
    if mask.bit_count() > _FEW_BITS:
        return iter([match.start() for match in _ONE.finditer(bin(mask)[::-1])])
    found = []
    while mask:
        found.append(highest := mask.bit_length() - 1)
        mask ^= 1 << highest
    return reversed(found)


def connected_sets(among: int, neighbours: Callable[[int], int]) -> Iterator[int]:
    """The connected sets of two or more."""
    while among:
        found = frontier = among & -among
        while frontier:
            reached = 0
            for index in bits(frontier):
                reached |= neighbours(index)
            frontier = reached & among & ~found
            found |= frontier
        among &= ~found
        if found.bit_count() > 1:
            yield found


class _Pairing(NamedTuple):
    """At this voter, each of `nodes` is redundant to each of `others`.

    `nodes` are those of an earlier pairing, the `heir` (if not -1), and the `rest`. Handing the
    others down to the heir spares a visit to every node at every voter of a deep drawing.
    """

    voter: str
    nodes: int
    others: int
    heir: int
    rest: int


# All that a node depends on; the size and the number of the largest pairing in it.
_Cone = tuple[int, int, int]


class Redundancy:
    """Covers channels, Markov blocks, and the voters and resources that have failure data."""

    def __init__(self, document: Document, roots: Iterable[str]) -> None:
        self.order = sources_first(document, roots)
        self.scope, self.purpose = set(self.order), document.intent
        self.nodes: list[Drawn] = [
            node
            for node in document.nodes
            if node.id in self.scope and (node.failure or isinstance(node, Channel | Markov))
        ]
        self.index = {node.id: index for index, node in enumerate(self.nodes)}
        alike: dict[tuple[object, ...], int] = defaultdict(int)
        keys = list(map(likeness, self.nodes))
        for index, key in enumerate(keys):
            alike[key] |= 1 << index
        self._alike = [alike[key] for key in keys]
        self.channels = sum(mask for key, mask in alike.items() if key[0] is Channel)

        self._pairings: list[_Pairing] = []
        cones: dict[str, _Cone] = {}
        backing = _backing_votes(document, self.order)
        for name in self.order:
            node = document.by_id[name]
            cone, size, largest = 1 << self.index[name] if name in self.index else 0, 0, -1
            for source in node.sources:
                below = cones[source]
                cone |= below[0]
                if below[1] > size:
                    _, size, largest = below
            if name in backing and isinstance(node, Voter):
                first = len(self._pairings)
                self._add_vote(name, [cones[source] for source in node.inputs])
                for number in range(first, len(self._pairings)):
                    if (own := self._pairings[number].nodes.bit_count()) >= size:
                        size, largest = own, number
            cones[name] = cone, size, largest

        self.partners = [0] * len(self.nodes)
        handed_down = [0] * len(self._pairings)
        by_rest: dict[int, int] = {}
        for number in reversed(range(len(self._pairings))):
            _, _, others, heir, rest = self._pairings[number]
            others |= handed_down.pop()
            if heir >= 0:
                handed_down[heir] |= others
            if rest:
                by_rest[rest] = by_rest.get(rest, 0) | others
        self.backed_up = 0  # the nodes that have any partner
        for rest, others in by_rest.items():
            self.backed_up |= rest
            for index in bits(rest):
                self.partners[index] |= others

    def mask(self, names: Iterable[str]) -> int:
        mask = 0
        for name in names:
            if name in self.index:
                mask |= 1 << self.index[name]
        return mask

    def names(self, mask: int) -> tuple[str, ...]:
        return tuple([self.nodes[index].id for index in bits(mask)])

    def peers(self, index: int) -> int:
        return self.partners[index] & self._alike[index]

    def redundant_within(self, among: int) -> int:
        return sum(1 << i for i in bits(among & self.backed_up) if self.partners[i] & among)

    def voters(self, among: int) -> tuple[str, ...]:
        """Where some of these nodes back each other up."""
        (own, larger), pairings = self._pairings_of, self._pairings
        found, seen = {}, set()
        for index in bits(among):
            numbers = list(own[index])
            for number in numbers:
                # Once a pairing has them all on one side, so have all the larger ones.
                if number not in seen and pairings[number].nodes & among != among:
                    seen.add(number)
                    numbers += larger[number]
            for number in sorted(numbers):
                if pairings[number].others & among:
                    found[pairings[number].voter] = number
        return tuple(found)

    @once
    def _pairings_of(self) -> tuple[list[list[int]], list[list[int]]]:
        """Those that have each node in their `rest`, and those that have each pairing as heir."""
        own: list[list[int]] = [[] for _ in self.nodes]
        larger: list[list[int]] = [[] for _ in self._pairings]
        for number, pairing in enumerate(self._pairings):
            for index in bits(pairing.rest):
                own[index].append(number)
            if pairing.heir >= 0:
                larger[pairing.heir].append(number)
        return own, larger

    def _add_vote(self, voter: str, inputs: list[_Cone]) -> None:
        """Two nodes are redundant here if each lies under an input that the other does not."""
        in_any, in_several, in_all = 0, 0, -1
        for cone, _, _ in inputs:
            in_several |= in_any & cone
            in_any |= cone
            in_all &= cone
        for cone, _, largest in inputs:
            self._pair(voter, cone & ~in_several, in_any & ~cone, largest)
        shared = in_several & ~in_all
        while shared:
            first = shared & -shared
            always_with, apart, heir = in_any, 0, -1
            for cone, _, largest in inputs:
                if cone & first:
                    always_with, heir = always_with & cone, largest
                else:
                    apart |= cone
            under_same_inputs = always_with & ~apart
            self._pair(voter, under_same_inputs, apart & ~always_with, heir)
            shared &= ~under_same_inputs

    def _pair(self, voter: str, nodes: int, others: int, heir: int) -> None:
        if nodes and others:
            within = self._pairings[heir].nodes if heir >= 0 else 0
            if within & nodes != within:
                heir, within = -1, 0
            self._pairings.append(_Pairing(voter, nodes, others, heir, nodes ^ within))


def _backing_votes(document: Document, order: Sequence[str]) -> set[str]:
    """The voters with M < N; under a negation, where working is what harms, those with M > 1."""
    nodes = [document.by_id[name] for name in order]
    voters = [node for node in nodes if isinstance(node, Voter)]
    if not any(voter.inverted for voter in voters):
        return {voter.id for voter in voters if voter.has_spare}
    found = set()
    senses: dict[str, int] = defaultdict(int)  # bit 1: its failure harms; bit 2: its working does
    for node in reversed(nodes):
        sense = senses[node.id] or 1
        for need in node.needs:
            senses[need] |= sense
        if isinstance(node, Voter):
            sense = (0, 2, 1, 3)[sense] if node.inverted else sense
            for source in node.inputs:
                senses[source] |= sense
            if (sense & 1 and node.has_spare) or (sense & 2 and node.m > 1):
                found.add(node.id)
    return found
