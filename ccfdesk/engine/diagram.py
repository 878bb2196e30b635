"""A decision diagram as arrays, evaluated level by level over many points at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ccfdesk.engine.structure import Checkpoint, keep_going

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

FALSE, TRUE = -1, -2  # the levels of the two terminals


class Diagram:
    """Nodes take turns in a few rows of values: a row is free once its last parent is done."""

    def __init__(
        self, level: Indices, high: Indices, low: Indices, variables: list[int], roots: Indices
    ) -> None:
        inner = np.flatnonzero(level >= 0)
        self.level, self.high, self.low, self.roots = level, high, low, roots
        self.variables, self.nodes = variables, len(inner)
        depth = len(variables)
        last_use = np.full(len(level), depth)
        np.minimum.at(last_use, high[inner], level[inner])
        np.minimum.at(last_use, low[inner], level[inner])
        last_use[roots] = depth

        row = (level == TRUE).astype(np.int64)
        self.rows = 2
        self._steps: list[tuple[int, Indices, Indices, Indices]] = []
        self.layers, spent = _by_key(inner, level, depth), _by_key(inner, last_use, depth)
        free: list[int] = []
        for at in reversed(range(depth)):
            nodes = self.layers[at]
            free += row[spent[at]].tolist()
            missing = max(0, len(nodes) - len(free))
            free += range(self.rows, self.rows + missing)
            self.rows += missing
            row[nodes] = free[-len(nodes) :]
            del free[-len(nodes) :]
            self._steps.append((variables[at], row[high[nodes]], row[low[nodes]], row[nodes]))
        self._roots = row[roots]

    def evaluate(
        self,
        true: Floats,
        false: Floats,
        row_of: Sequence[int],
        checkpoint: Checkpoint = keep_going,
    ) -> Floats:
        """The probability of each root, for each column of the variables' probabilities.

        Variable v is true with `true[row_of[v]]` and false with `false[row_of[v]]`. Both are
        given, and only non-negative terms are summed, so tiny results keep their digits.
        """
        values = np.empty((self.rows, true.shape[1]))
        values[0], values[1] = 0.0, 1.0
        for variable, high, low, out in self._steps:
            checkpoint()
            taken, other = values.take(high, axis=0), values.take(low, axis=0)
            taken *= true[row_of[variable]]
            other *= false[row_of[variable]]
            taken += other
            values[out] = taken
        return np.asarray(values[self._roots])


def _by_key(nodes: Indices, key: Indices, count: int) -> list[Indices]:
    """The nodes with key 0, those with key 1, and so on up to `count`."""
    ordered = nodes[np.argsort(key[nodes], kind="stable")]
    starts = np.searchsorted(key[ordered], np.arange(count + 1)).tolist()
    return [ordered[starts[at] : starts[at + 1]] for at in range(count)]
