"""Which nodes back each other up. Sets of nodes are bit masks, so that a whole plant is quick."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from ccfdesk.model.document import Channel, Document, Node, Resource, Voter
from ccfdesk.model.graph import inverters, sources_first


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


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


class Redundancy:
    """Covers what can be a member of a group: channels, and resources with failure data."""

    def __init__(self, document: Document, roots: Iterable[str]) -> None:
        self.order = sources_first(document, roots)
        self.scope = set(self.order)
        self.nodes: list[Channel | Resource] = [
            node
            for node in document.nodes
            if node.id in self.scope
            and (
                isinstance(node, Channel)
                or (isinstance(node, Resource) and node.failure is not None)
            )
        ]
        self.index = {node.id: index for index, node in enumerate(self.nodes)}
        self.partners = [0] * len(self.nodes)
        self._votes: list[list[tuple[str, int]]] = [[] for _ in self.nodes]
        self._alike: dict[object, int] = defaultdict(int)
        for index, node in enumerate(self.nodes):
            self._alike[_likeness(node)] |= 1 << index
        self.channels = self.mask(node.id for node in self.nodes if isinstance(node, Channel))

        depends_on: dict[str, int] = {}
        backing = _backing_votes(document, self.order)
        for name in self.order:
            current = document.by_id[name]
            depends_on[name] = self.mask([name])
            for source in current.sources:
                depends_on[name] |= depends_on[source]
            if isinstance(current, Voter) and name in backing:
                self._add_vote(name, [depends_on[source] for source in current.inputs])

    def mask(self, names: Iterable[str]) -> int:
        mask = 0
        for name in names:
            if name in self.index:
                mask |= 1 << self.index[name]
        return mask

    def names(self, mask: int) -> tuple[str, ...]:
        return tuple(self.nodes[index].id for index in bits(mask))

    def peers(self, index: int) -> int:
        return self.partners[index] & self._alike[_likeness(self.nodes[index])]

    def redundant_within(self, among: int) -> int:
        return sum(1 << index for index in bits(among) if self.partners[index] & among)

    def voters(self, among: int) -> tuple[str, ...]:
        """Where some of these nodes back each other up."""
        found = (v for index in bits(among) for v, others in self._votes[index] if others & among)
        return tuple(dict.fromkeys(found))

    def _add_vote(self, voter: str, inputs: list[int]) -> None:
        """Two nodes are redundant here if each lies under an input that the other does not."""
        in_any, in_several, in_all = 0, 0, -1
        for cone in inputs:
            in_several |= in_any & cone
            in_any |= cone
            in_all &= cone
        for cone in inputs:
            self._pair(voter, cone & ~in_several, in_any & ~cone)
        shared = in_several & ~in_all
        while shared:
            first = shared & -shared
            always_with, apart = in_any, 0
            for cone in inputs:
                if cone & first:
                    always_with &= cone
                else:
                    apart |= cone
            under_same_inputs = always_with & ~apart
            self._pair(voter, under_same_inputs, apart & ~always_with)
            shared &= ~under_same_inputs

    def _pair(self, voter: str, nodes: int, others: int) -> None:
        vote = (voter, others)
        for index in bits(nodes if others else 0):
            self.partners[index] |= others
            self._votes[index].append(vote)


def _backing_votes(document: Document, order: Sequence[str]) -> set[str]:
    """The voters with M < N; under a negation, where working is what harms, those with M > 1."""
    nodes = [document.by_id[name] for name in order]
    if not inverters(document, order):
        return {node.id for node in nodes if isinstance(node, Voter) and node.m < len(node.inputs)}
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
            if (sense & 1 and node.m < len(node.inputs)) or (sense & 2 and node.m > 1):
                found.add(node.id)
    return found


def _likeness(node: Node) -> object:
    return type(node), getattr(node, "kind", None), getattr(node, "family", None)
