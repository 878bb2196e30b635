"""Decides which orders of a module are tried, and how many nodes each may take."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from ccfdesk.engine.diagram import Fragment
from ccfdesk.engine.logic import Logic
from ccfdesk.engine.modules import Module, bundles_of
from ccfdesk.engine.node_store import NodeStore, Overflow
from ccfdesk.engine.ordering import plain_orders, ranked_orders, usual_order
from ccfdesk.engine.structure import TooLarge

# The usual order may take about as long as a search for a better one would.
_LEAST_ROOM, _ROOM_PER_EDGE, _ROOM_PER_EDGE_AGAIN = 4000, 120, 20
_CAPS = (400_000, 3_000_000)  # of the rounds before the last
_COLLECTIONS = 6
_GOING_ON = 3
# Shares of a module's edges. Among orders that stop at its end, the ranks tell more than the place.
_WITHIN_REACH, _AT_THE_END = 0.75, 0.98


class Builder:
    def __init__(
        self,
        logic: Logic,
        modules: list[Module],
        bundles: Iterable[Sequence[int]],
        cap: int,
    ) -> None:
        self._logic, self._modules, self._cap = logic, modules, cap
        self._bundles = bundles_of(bundles, modules)
        self._flipped = {m.export >> 1 for m in modules if m.export and m.export & 1}

    def parts(self, may_search: bool) -> Iterator[Fragment]:
        """Modules share a manager for as long as the usual order serves."""
        waiting, nodes_left = deque(self._modules), self._cap
        per_edge = _ROOM_PER_EDGE_AGAIN if may_search else _ROOM_PER_EDGE
        while waiting:
            cap = min(self._cap, 2 * _LEAST_ROOM + per_edge * sum(m.edges for m in waiting))
            store = NodeStore(self._logic, cap, cap // 4)
            try:
                while waiting:
                    order = usual_order(waiting[0], self._bundles)
                    room = _LEAST_ROOM + per_edge * waiting[0].edges
                    store.build(waiting[0], order, self._flipped, room)
                    waiting.popleft()
            except Overflow:
                if not may_search:
                    raise
            parts = [store.part(nodes_left)]
            del store
            if waiting:
                parts.append(self._in_any_order(waiting.popleft()).part(nodes_left))
            nodes_left -= sum(part.branches.shape[1] for part in parts)
            yield from parts

    def _in_any_order(self, module: Module) -> NodeStore:
        """Under growing caps, the orders that got furthest go on."""
        ranked = ranked_orders(module, self._bundles)[:2]
        # The estimate behind the ranks misses much in dense logic, so these always get a try.
        plain = plain_orders(module, self._bundles)
        orders = [list(order) for order in dict.fromkeys(map(tuple, ranked + plain))]
        at_the_end, gate = _AT_THE_END * module.edges, None
        for cap in [*(cap for cap in _CAPS if cap < self._cap), self._cap]:
            reached = [0.0] * len(orders)
            for at, order in enumerate(orders):
                try:
                    return self._in_order(module, order, cap)
                except Overflow as overflow:
                    reached[at] = min(overflow.progress, at_the_end)
                    gate = gate if at else overflow.gate
                if cap == _CAPS[0] and at and max(reached) == at_the_end:
                    break  # more room promises more than another order
                if cap == self._cap and reached[at] < _WITHIN_REACH * module.edges:
                    break  # a worse order would only take as long to fail
            best = sorted(range(len(orders)), key=lambda at: -reached[at])
            orders = [orders[at] for at in best[:_GOING_ON]]
        raise TooLarge(gate)

    def _in_order(self, module: Module, order: list[int], cap: int) -> NodeStore:
        # With a cache that is small for its nodes, one operation can take minutes.
        store = NodeStore(self._logic, cap, 4 * cap)
        if cap < self._cap:
            store.build(module, order, self._flipped, cap)
        else:
            store.build(module, order, self._flipped, cap * 3 // 4, _COLLECTIONS)
        return store
