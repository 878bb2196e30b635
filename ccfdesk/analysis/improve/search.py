"""The choice of options with the least sum of costs, where each cost ties a few choices together.

It is bucket elimination (Dechter, Artificial Intelligence 113, 1999): one variable after the other
is replaced by a table of its best cost for every choice of its neighbours. That is exact, and
cheap while campaigns meet in few targets. Where the tables would grow too large, some variables
are held, and the caller repeats with others.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import prod
from random import Random
from typing import NamedTuple

import numpy as np

from ccfdesk.engine.diagram import Floats
from ccfdesk.progress import checkpoint

MOST_CELLS = 2_000_000  # of a table that elimination makes


class Cost(NamedTuple):
    """A table with one axis for each of its variables."""

    variables: tuple[str, ...]
    table: Floats


class Scope(NamedTuple):
    """The variables of a cost, and the largest table that may be asked of it."""

    variables: tuple[str, ...]
    most_cells: int


def free_variables(sizes: Mapping[str, int], scopes: Iterable[Scope], chance: Random) -> list[str]:
    """Those that can be chosen together, in an order of elimination. If possible, all."""
    scopes, free = list(scopes), dict(sizes)
    for variables, most_cells in scopes:
        kept = [name for name in variables if name in free]
        chance.shuffle(kept)
        while prod(free[name] for name in kept) > most_cells:
            del free[kept.pop()]
    neighbours: dict[str, set[str]] = {name: set() for name in free}
    for scope in scopes:
        kept = [name for name in scope.variables if name in free]
        for name in kept:
            neighbours[name].update(other for other in kept if other != name)

    def cells(name: str) -> int:
        return sizes[name] * prod(sizes[other] for other in neighbours[name])

    order, waiting = [], sorted((cells(name), name) for name in free)
    while waiting:
        size, name = heapq.heappop(waiting)
        if name not in neighbours or size != cells(name):
            continue
        if is_held := size > MOST_CELLS:
            among = sorted({name, *neighbours[name]})
            [name] = chance.choices(among, [len(neighbours[other]) for other in among])
        else:
            order.append(name)
        near = neighbours.pop(name)
        for other in near:
            neighbours[other] = (neighbours[other] | (set() if is_held else near)) - {name, other}
            heapq.heappush(waiting, (cells(other), other))
    return order


def cheapest(costs: Iterable[Cost], order: Sequence[str]) -> dict[str, int]:
    """The best option of each variable in `order`. Any other variable has just one option."""
    place = {name: at for at, name in enumerate(order)}
    buckets: dict[str, list[Cost]] = defaultdict(list)

    def file(cost: Cost) -> None:
        variables = sorted(
            (name for name in cost.variables if name in place), key=place.__getitem__
        )
        if variables:
            axes = [cost.variables.index(name) for name in variables]
            table = np.moveaxis(cost.table, axes, range(len(axes)))
            buckets[variables[0]].append(
                Cost(tuple(variables), table.reshape(table.shape[: len(axes)]))
            )

    for cost in costs:
        file(cost)
    best = []
    for name in order:
        checkpoint()
        bucket = buckets.pop(name)
        together = sorted({n for cost in bucket for n in cost.variables}, key=place.__getitem__)
        total = np.zeros([1] * len(together))
        for variables, table in bucket:
            shape = dict(zip(variables, table.shape, strict=True))
            total = total + table.reshape([shape.get(other, 1) for other in together])
        best.append((name, together[1:], total.argmin(axis=0)))
        file(Cost(tuple(together[1:]), total.min(axis=0)))
    chosen: dict[str, int] = {}
    for name, others, options in reversed(best):
        chosen[name] = int(options[tuple(chosen[other] for other in others)])
    return chosen
