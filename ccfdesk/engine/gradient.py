"""How the first root's probability depends on every variable, in two passes over the diagram."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccfdesk.engine.diagram import Diagram, Floats, Indices
from ccfdesk.engine.logic import OFF, ON
from ccfdesk.progress import checkpoint

VALUES_AT_ONCE = 16_000_000  # nodes times columns; a pass holds two such arrays
_FEW_EDGES, _LITERALS_AT_ONCE = 64, 8


class _Inflow(NamedTuple):
    """The edges into one step. Each passes on its tail's reach, times one value less another."""

    rows: Indices  # of the reach, the value, and if there is any, the value to take off
    heads: Indices | slice
    sums: Floats | Indices  # a matrix that adds them by head, or where each head's edges start


class Gradient:
    """One array holds the value of each node, and below those the chance of reaching it."""

    def __init__(self, diagram: Diagram) -> None:
        self._diagram, first = diagram, diagram.first
        self._size = size = first + diagram.nodes
        self.columns_at_once = max(1, VALUES_AT_ONCE // size)
        self._memory = np.empty(0)
        (high, low), asks = diagram.branches, diagram.asks
        # Three edges leave a node: by its two branches, and to what it asks for.
        heads = np.concatenate([high, low, asks[0]])
        edges = np.argsort(heads, kind="stable")
        edges = edges[(heads[edges] > ON) & (heads[edges] != diagram.outputs[0])]
        tails = first + edges % max(diagram.nodes, 1)
        plus = np.concatenate([*asks, high])[edges]
        minus = np.concatenate([np.full(2 * diagram.nodes, OFF), low])[edges]
        rows = np.stack([size + tails, plus, minus])
        heads, firsts = np.unique(heads[edges], return_index=True)
        firsts = np.append(firsts, len(edges))
        self._unreached = size + np.setdiff1d(np.arange(size), heads, assume_unique=True)
        some_variables = np.arange(ON + 1, first, _LITERALS_AT_ONCE)
        bounds = np.searchsorted(heads, [*some_variables, *np.add(diagram.starts, first)]).tolist()
        heads += size
        self._inflows = []
        for a, b in pairwise(bounds):
            if (own := slice(firsts[a], firsts[b])).stop > own.start:
                sums = firsts[a:b] - firsts[a]
                if own.stop - own.start <= _FEW_EDGES:  # reduceat is slow for these
                    sums = _adding(tuple((firsts[a : b + 1] - firsts[a]).tolist()))
                is_run = heads[b - 1] - heads[a] == b - 1 - a
                into = slice(int(heads[a]), int(heads[b - 1]) + 1) if is_run else heads[a:b]
                own_rows = rows[: 3 if minus[own].any() else 2, own].copy()
                self._inflows.append(_Inflow(own_rows, into, sums))
        factors = np.stack([diagram.branches, asks])
        self._steps = [
            (factors[:, :, a:b].copy(), slice(first + a, first + b))
            for a, b in pairwise(diagram.starts)
        ]

    def slopes(self, true: Floats, false: Floats) -> Floats:
        """P(root | variable) − P(root | not variable), as [variable, column] like the input."""
        first, size, columns = self._diagram.first, self._size, true.shape[1]
        if len(self._memory) < 2 * size * columns:  # fresh memory costs as much as the sums
            self._memory = np.empty(2 * size * columns)
        values = self._memory[: 2 * size * columns].reshape(2 * size, columns)
        values[OFF], values[ON], values[2:first:2], values[3:first:2] = 0.0, 1.0, true, false
        take = values.take
        for rows, nodes in self._steps:
            checkpoint()
            factors = take(rows, 0)
            terms = factors[0]
            terms *= factors[1]
            np.add(terms[0], terms[1], out=values[nodes])
        values[self._unreached] = 0.0
        values[size + self._diagram.outputs[0]] = 1.0
        for rows, heads, sums in reversed(self._inflows):
            checkpoint()
            factors = take(rows, 0)
            flow = factors[1]
            if len(rows) == 3:
                flow -= factors[2]
            flow *= factors[0]
            values[heads] = sums.dot(flow) if sums.ndim == 2 else np.add.reduceat(flow, sums)
        reached = values[size:]
        return np.asarray(reached[2:first:2] - reached[3:first:2])


@lru_cache(maxsize=4096)
def _adding(bounds: tuple[int, ...]) -> Floats:
    """The matrix that sums the rows between each two of these bounds."""
    return np.eye(len(bounds) - 1).repeat(np.diff(bounds), axis=1)
