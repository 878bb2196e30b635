"""Orders of a module's leaves, which decide the size of its decision diagram."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np

from ccfdesk.engine.modules import Bundles, Module
from ccfdesk.progress import checkpoint

_SMALL_CONE = 24
_MOST_FOR_CONES = 10_000  # leaves; the sets of them take memory by the square
_MOST_TO_SORT_AGAIN = 40
_PULLS = 60
_CUTS = 32
_BITS_PER_SIGNAL = 0.3  # signals that cross a cut are far from independent
_WEIGHT_OF_SIGNALS = 1.5
Order = list[int]


def usual_order(module: Module, bundles: Bundles, small_cone: float = _SMALL_CONE) -> Order:
    """A small shared cone (a supply) goes before its first user, a large one after its last.

    Put between its users, a large cone (all the stages upstream) would be copied for each of
    their states, and a chain of stages would grow exponentially.
    """
    inputs, size = module.inputs, dict[int, float]()
    for gate, own in inputs.items():
        size[gate] = sum([size.get(node, 1.0) for node in own])
    large = {gate for gate in inputs if size[gate] > small_cone}
    users_left = Counter(filter(large.__contains__, chain(*inputs.values())))
    order, seen, waiting = [], set(), module.tops[::-1]
    while waiting:
        node = waiting.pop()
        if node in large:
            users_left[node] -= 1
            if users_left[node] > 0:
                continue
        if node not in seen:
            seen.add(node)
            if node in inputs:
                waiting += sorted(inputs[node], key=large.__contains__)[::-1]
            else:
                order.append(node)
    return _tidied(module, order, bundles)


def plain_orders(module: Module, bundles: Bundles) -> list[Order]:
    """The usual one, the same with no cone put off, and the leaves as they were made."""
    usual = usual_order(module, bundles)
    return [usual, usual_order(module, bundles, np.inf), _tidied(module, sorted(usual), bundles)]


def ranked_orders(module: Module, bundles: Bundles) -> list[Order]:
    """No order wins everywhere, so there are many, the most promising first."""
    plain = plain_orders(module, bundles)
    graph, costs = _Graph(module, plain[0]), {}
    for order in chain(plain, [usual_order(module, bundles, 0)], graph.candidates()):
        checkpoint()
        order = _tidied(module, order, bundles)
        costs[tuple(order)] = graph.cost(order)
    return [list(order) for order in sorted(costs, key=costs.__getitem__)]


def _tidied(module: Module, order: Order, bundles: Bundles) -> Order:
    order = _bundled(order, bundles)
    if module.late.isdisjoint(order):
        return order
    done = {leaf: -1 if leaf in module.late else at for at, leaf in enumerate(order)}
    place = {leaf: at for at, leaf in enumerate(order)}
    for gate, own in module.inputs.items():
        done[gate] = max(map(done.__getitem__, own))
        # A gate with several of them only gathers, and chooses none.
        if len(late := module.late.intersection(own)) == 1:
            place |= {leaf: max(place[leaf], done[gate]) for leaf in late}
    return sorted(order, key=lambda leaf: (place[leaf], leaf in module.late))


def _bundled(order: Order, bundles: Bundles) -> Order:
    """The leaves of a bundle move up to the first of them."""
    if not bundles:
        return order
    runs = defaultdict(list)
    for leaf in order:
        runs[bundles[leaf][0] if leaf in bundles else ~leaf].append(leaf)
    for run in runs.values():
        if len(run) > 1:
            run.sort(key=bundles.__getitem__)
    return list(chain(*runs.values()))


class _Graph:
    """A module with its nodes numbered afresh, the leaves first."""

    def __init__(self, module: Module, leaves: Order) -> None:
        self.leaves, self.count = leaves, len(leaves)
        self.number = number = {node: at for at, node in enumerate([*leaves, *module.inputs])}
        self.gates = [[number[node] for node in own] for own in module.inputs.values()]
        self.tops = [number[top] for top in module.tops]
        self.child = np.fromiter(chain(*self.gates), np.int64)
        self.parent = np.repeat(np.arange(self.count, len(number)), list(map(len, self.gates)))
        self.users = np.bincount(self.child, minlength=len(number)).tolist()

    def cost(self, order: Order) -> float:
        """Grows with the nodes to expect: the gates open at each cut, times the signals held there.

        Those are the finished inputs of unfinished gates, or these gates, where they are fewer.
        Alone they mislead: a depth-first order holds few, but each is a whole support system,
        whose states multiply.
        """
        done = [0] * self.count
        for place, leaf in enumerate(order):
            done[self.number[leaf]] = place * _CUTS // self.count
        begun = done.copy()
        for own in self.gates:
            done.append(max(map(done.__getitem__, own)))
            begun.append(min(map(begun.__getitem__, own)))
        since, until = np.array(done)[[self.child, self.parent]]
        cuts = np.arange(_CUTS)
        edge, cut = np.nonzero((since[:, None] <= cuts) & (cuts < until[:, None]))
        ends = (self.child[edge] * _CUTS + cut, self.parent[edge] * _CUTS + cut)
        together = np.maximum(*(np.bincount(end)[end] for end in ends))
        held = np.bincount(cut, 1 / together, _CUTS)
        bits = float(np.logaddexp2.reduce(_BITS_PER_SIGNAL * held))
        return float((sum(done) - sum(begun)) * bits**_WEIGHT_OF_SIGNALS)

    def candidates(self) -> Iterator[Order]:
        starts: list[Order] = [list(range(self.count))]
        if self.count <= _MOST_FOR_CONES:
            starts = list(self._by_cones())
        found = list(starts)
        for start in starts[:3]:
            place = self._pulled(start)
            order = sorted(range(self.count), key=place.__getitem__)
            found += [order, order[::-1], self._walk(place.__getitem__)]
        return ([self.leaves[leaf] for leaf in order] for order in found)

    def _by_cones(self) -> Iterator[Order]:
        cone = [1 << leaf for leaf in range(self.count)]
        for own in self.gates:
            cone.append(0)
            for node in own:
                cone[-1] |= cone[node]
        size, users = [leaves.bit_count() for leaves in cone], self.users
        yield self._walk(lambda node: (size[node], -users[node]))
        yield self._walk(lambda node: (-size[node], -users[node]))
        for sign in (-1, 1):
            yield self._most_placed_first(cone, size, sign)

        share = [0.0] * len(cone)  # of a flow from the top that divides evenly at each gate
        for top in self.tops:
            share[top] = 1.0
        for gate, own in reversed(list(enumerate(self.gates, self.count))):
            for node in own:
                share[node] += share[gate] / len(own)
        for gate, own in enumerate(self.gates, self.count):
            share[gate] = sum(map(share.__getitem__, own)) / len(own)
        yield self._walk(lambda node: -share[node])

    def _walk(self, key: Callable[[int], float | tuple[int, int]]) -> Order:
        order, seen, waiting = [], set(), self.tops[::-1]
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                if node < self.count:
                    order.append(node)
                else:
                    waiting += sorted(self.gates[node - self.count], key=key)[::-1]
        return order

    def _most_placed_first(self, cone: Sequence[int], size: Sequence[int], sign: int) -> Order:
        """Depth first, always into the input with the least share of its leaves still to place."""
        order, unplaced, trail = [], (1 << self.count) - 1, [[top] for top in self.tops[::-1]]

        def key(node: int) -> tuple[float, int, int]:
            left = (cone[node] & unplaced).bit_count()
            return left / size[node], sign * size[node], -self.users[node]

        while trail:
            if len(choices := trail[-1]) <= _MOST_TO_SORT_AGAIN:
                choices[:] = [node for node in choices if cone[node] & unplaced]
                if len(choices) > 1:
                    choices.sort(key=key, reverse=True)
            if not choices:
                trail.pop()
            elif cone[node := choices.pop()] & unplaced:
                if node < self.count:
                    order.append(node)
                    unplaced ^= cone[node]
                else:
                    own = self.gates[node - self.count][::-1]
                    if len(own) > _MOST_TO_SORT_AGAIN:
                        own.sort(key=key, reverse=True)
                    trail.append(own)
        return order

    def _pulled(self, start: Order) -> list[float]:
        """The places of all nodes once each has moved to the middle of its ties.

        This is FORCE (Aloul, Markov and Sakallah, GLSVLSI 2003). A gate is tied to its inputs.
        Wide ties are weakened, or the large ORs would pull the support systems apart.
        """
        first = np.argsort(start).tolist()
        for own in self.gates:
            first.append(sum(map(first.__getitem__, own)) / len(own))
        place, nodes = np.array(first), len(first)
        gates = np.arange(self.count, nodes)
        tie, member = np.concatenate([self.parent, gates]), np.concatenate([self.child, gates])
        width = np.bincount(tie)[tie]
        strength = 1 / (width - 1)
        pull = strength / np.bincount(member, strength)[member] / width
        ranks = np.arange(nodes)
        for _ in range(_PULLS):
            wanted = np.bincount(member, np.bincount(tie, place[member])[tie] * pull, nodes)
            place[wanted.argsort(kind="stable")] = ranks
        return list(place.tolist())
