"""Cuts logic into modules: parts that share nothing with the rest, each solved on its own.

Dutuit and Rauzy, "A linear-time algorithm to find modules of fault trees", IEEE Trans. Rel., 1996.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ccfdesk.engine.logic import Logic

Bundles = dict[int, tuple[int, int]]  # a leaf's bundle, and its place in it


class Module(NamedTuple):
    """Its leaves, the inputs that are not its gates, are variables and the tops of modules."""

    inputs: dict[int, list[int]]  # the nodes under each gate; children come first
    tops: list[int]
    roots: list[int]  # those of the logic's that lie in it
    export: int | None  # the literal of its top that a later module has as a leaf
    late: frozenset[int] = frozenset()  # leaves that come after all that they share a gate with

    @property
    def edges(self) -> int:
        return sum(map(len, self.inputs.values()))

    @property
    def outputs(self) -> list[int]:
        return self.roots if self.export is None else [*self.roots, self.export]


def whole(logic: Logic) -> Module:
    inputs = _inputs(logic)
    return Module(inputs, [root >> 1 for root in logic.roots if root > 1], logic.roots, None)


def modules_of(logic: Logic) -> list[Module]:
    """Each comes before the one that uses it. Roots that are no gates lie in none."""
    inputs = _inputs(logic)
    uses = logic.uses[1].copy()  # by gates
    for root in logic.roots:
        uses[root >> 1] -= 1
    roots = [root for root in dict.fromkeys(logic.roots) if root >> 1 in inputs]
    tops = [node for node in dict.fromkeys(root >> 1 for root in roots) if not uses[node]]
    cut = _worth_cutting(inputs, _independent(inputs, tops, len(uses)), uses)

    owner = dict.fromkeys(tops, 0) | {gate: gate for gate in cut}  # 0: all that is left
    for gate in reversed(inputs):
        for node in filter(inputs.__contains__, inputs[gate]):
            owner.setdefault(node, owner[gate])
    gates: dict[int, dict[int, list[int]]] = defaultdict(dict)
    # A module is handed on the way round in which it is false at rest, which keeps the digits of
    # small differences.
    at_rest = [0] * len(uses)
    for gate, own in inputs.items():
        gates[owner[gate]][gate] = own
        if owner[gate]:
            count = sum([at_rest[child >> 1] ^ child & 1 for child in logic.children[gate]])
            at_rest[gate] = count >= logic.needed[gate]
    held = defaultdict(list)
    for root in roots:
        held[owner[root >> 1]].append(root)
    found = [Module(gates[top], [top], held[top], 2 * top + at_rest[top]) for top in sorted(cut)]
    return [*found, Module(gates[0], tops, held[0], None)]


def _inputs(logic: Logic) -> dict[int, list[int]]:
    return {gate: [child >> 1 for child in logic.children[gate]] for gate in logic.uses[0]}


def _independent(inputs: dict[int, list[int]], tops: Sequence[int], nodes: int) -> set[int]:
    """The gates whose descendants are met only while a depth-first walk is inside them."""
    first, last, left = [0] * nodes, [0] * nodes, [0] * nodes
    waiting, clock = list(tops), 0
    while waiting:
        node, clock = waiting.pop(), clock + 1
        if node < 0:
            left[~node] = clock
            continue
        last[node] = clock
        if not first[node]:
            first[node] = clock
            if node in inputs:
                waiting.append(~node)
                waiting += inputs[node]
    found = set()
    for gate, own in inputs.items():
        earliest, latest = min(map(first.__getitem__, own)), max(map(last.__getitem__, own))
        if first[gate] < earliest and latest < left[gate]:
            found.add(gate)
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    return found


def _worth_cutting(inputs: dict[int, list[int]], found: set[int], uses: list[int]) -> set[int]:
    """Where a gate's inputs share nothing, its largest stays with it.

    A module costs twice its nodes, for true and for false, and there it would save none.
    """
    cut, size = {gate for gate in found if uses[gate]}, [1.0] * len(uses)
    for gate, own in inputs.items():
        size[gate] = sum(map(size.__getitem__, own))
        if gate in found and all(uses[n] == 1 and (n in found or n not in inputs) for n in own):
            largest = max(own, key=size.__getitem__)
            if 2 * size[largest] > size[gate]:
                cut.discard(largest)
    return cut


def bundles_of(bundles: Iterable[Sequence[int]], modules: Iterable[Module]) -> Bundles:
    """A module belongs where the first bundled input of its top does."""
    found = {v + 1: (at, place) for at, own in enumerate(bundles) for place, v in enumerate(own)}
    for module in modules if found else ():
        if module.export is not None:
            top = module.export >> 1
            if places := [found[node] for node in module.inputs[top] if node in found]:
                found[top] = places[0]
    return found
