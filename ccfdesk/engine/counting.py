"""A decision diagram in which some variables depend on each other, through their number alone."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import prod
from typing import NamedTuple

import numpy as np

from ccfdesk.engine.diagram import Diagram, Floats, Indices
from ccfdesk.engine.logic import OFF, ON
from ccfdesk.progress import checkpoint


class Tally(NamedTuple):
    """Given how many of its n members are true, every choice of so many is as likely.

    `counts` takes the arguments of `evaluate`, and gives the chances of 0 to n, by column.
    `variables` are those of its members that the structure has.
    """

    variables: tuple[int, ...]
    counts: Callable[[Floats, Floats, Sequence[int]], Floats]


class _Step(NamedTuple):
    variable: int
    high: Indices  # of this level's nodes, as places among the nodes that were in use before
    low: Indices
    kept: Indices  # the places of those that are still in use after it


class CountingDiagram(Diagram):
    """A node has one value for each number of true members among those at or below its level.

    That axis opens at a tally's deepest variable, and is summed away at its highest. Only
    `evaluate` knows of the tallies: the nodes are no input for a gradient or for cut sets.
    """

    def __init__(self, plain: Diagram, tallies: Sequence[Tally]) -> None:
        """`plain` has no modules."""
        vars(self).update(vars(plain))
        levels = [(plain.asks[0, a] // 2 - 1, slice(a, b)) for a, b in pairwise(plain.starts)]
        self._tallies = tallies
        self._tally_of = {v: at for at, tally in enumerate(tallies) for v in tally.variables}
        self._sizes = [0] * len(tallies)
        for variable in self._tally_of.keys() & {variable for variable, _ in levels}:
            self._sizes[self._tally_of[variable]] += 1
        last_use, place = np.zeros((2, plain.first + plain.nodes), np.int64)
        for at, (_, nodes) in enumerate(levels):
            last_use[plain.branches[:, nodes]] = at
        last_use[plain.outputs] = len(levels)
        live = place[[OFF, ON]] = np.array([OFF, ON])
        self._moves: list[_Step] = []
        self.rows, self.work = 1, 0  # values at once, and in all, for one column
        done: dict[int, int] = {}
        for at, (variable, nodes) in enumerate(levels):
            high, low = plain.branches[:, nodes]
            kept = np.flatnonzero(last_use[live] > at)
            self._moves.append(_Step(variable, place[high], place[low], kept))
            live = np.concatenate([plain.first + np.arange(nodes.start, nodes.stop), live[kept]])
            place[live] = np.arange(len(live))
            if (tally := self._tally_of.get(variable)) is not None:
                done[tally] = done.get(tally, 0) + 1
            values = len(live) * prod(members + 1 for members in done.values())
            self.rows, self.work = max(self.rows, values), self.work + values
            if tally is not None and done[tally] == self._sizes[tally]:
                del done[tally]
        self._root_places = place[plain.outputs]

    def evaluate(
        self,
        true: Floats,
        false: Floats,
        row_of: Sequence[int],
    ) -> Floats:
        # [node, *counts, column]
        values = np.repeat(np.array([[0.0], [1.0]], true.dtype), true.shape[1], axis=1)
        axes: list[int] = []
        for variable, high, low, kept in self._moves:
            checkpoint()
            if (tally := self._tally_of.get(variable)) is None:
                taken, other = values[high], values[low]
                taken *= true[row_of[variable]]
                other *= false[row_of[variable]]
                taken += other
                values = np.concatenate([taken, values[kept]])
                continue
            if tally not in axes:
                axes.append(tally)
                values = values[..., None, :]
            axis = 1 + axes.index(tally)
            values = _with_member(values[np.append(high, kept)], values[np.append(low, kept)], axis)
            if values.shape[axis] > self._sizes[tally]:
                counts = _among(
                    self._sizes[tally], self._tallies[tally].counts(true, false, row_of)
                )
                values = np.einsum("...jc,jc->...c", np.moveaxis(values, axis, -2), counts)
                axes.remove(tally)
        return np.asarray(values[self._root_places])


def _with_member(if_true: Floats, if_false: Floats, axis: int) -> Floats:
    """With j true among r members, the new one is true with the chance j / r."""
    members = if_true.shape[axis]
    chance = (np.arange(1, members + 1) / members).reshape(-1, *[1] * (if_true.ndim - axis - 1))
    if_true *= chance
    if_false *= chance[::-1]
    joined = np.zeros(
        (*if_true.shape[:axis], members + 1, *if_true.shape[axis + 1 :]), if_true.dtype
    )
    before = (slice(None),) * axis
    joined[(*before, slice(1, None))] = if_true
    joined[(*before, slice(-1))] += if_false
    return joined


def _among(members: int, counts: Floats) -> Floats:
    """The chances of each number among so many of the members."""
    for size in range(len(counts) - 1, members, -1):
        chance = np.arange(1, size + 1)[:, None] / size
        counts = counts[1:] * chance + counts[:-1] * chance[::-1]
    return counts
