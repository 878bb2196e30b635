"""How the first root's probability depends on every variable, in two passes over the diagram."""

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

    tails: Indices
    plus: Indices
    minus: Indices | None
    heads: Indices
    sums: Floats | Indices  # a matrix that adds them by head, or where each head's edges start


class Gradient:
    def __init__(self, diagram: Diagram) -> None:
        self._diagram, first = diagram, diagram.first
        self.columns_at_once = max(1, VALUES_AT_ONCE // (first + diagram.nodes))
        (high, low), asks = diagram.branches, diagram.asks
        # Three edges leave a node: by its two branches, and to what it asks for.
        heads = np.concatenate([high, low, asks[0]])
        edges = np.argsort(heads, kind="stable")
        tails = first + edges % max(diagram.nodes, 1)
        plus = np.concatenate([*asks, high])[edges]
        minus = np.concatenate([np.full(2 * diagram.nodes, OFF), low])[edges]
        heads, firsts = np.unique(heads[edges], return_index=True)
        firsts = np.append(firsts, len(edges))
        some_variables = np.arange(ON + 1, first, _LITERALS_AT_ONCE)
        bounds = np.searchsorted(heads, [*some_variables, *np.add(diagram.starts, first)]).tolist()
        self._inflows = []
        for a, b in pairwise(bounds):
            if (own := slice(firsts[a], firsts[b])).stop > own.start:
                sums = firsts[a:b] - firsts[a]
                if own.stop - own.start <= _FEW_EDGES:  # reduceat is slow for these
                    sums = np.eye(b - a).repeat(np.diff(firsts[a : b + 1]), axis=1)
                less = minus[own] if minus[own].any() else None
                self._inflows.append(_Inflow(tails[own], plus[own], less, heads[a:b], sums))
        self._steps = [
            (diagram.branches[:, a:b].copy(), asks[:, a:b].copy(), slice(first + a, first + b))
            for a, b in pairwise(diagram.starts)
        ]

    def slopes(self, true: Floats, false: Floats) -> Floats:
        """P(root | variable) − P(root | not variable), as [variable, column] like the input."""
        diagram, first = self._diagram, self._diagram.first
        value, reached = np.zeros((2, first + diagram.nodes, true.shape[1]))
        value[ON], value[2:first:2], value[3:first:2] = 1.0, true, false
        for branches, asks, nodes in self._steps:
            checkpoint()
            terms = value.take(branches, 0)
            terms *= value.take(asks, 0)
            np.add(terms[0], terms[1], out=value[nodes])
        reached[diagram.outputs[0]] = 1.0
        for tails, plus, minus, heads, sums in reversed(self._inflows):
            checkpoint()
            flow = value.take(plus, 0)
            if minus is not None:
                flow -= value.take(minus, 0)
            flow *= reached.take(tails, 0)
            reached[heads] += sums.dot(flow) if sums.ndim == 2 else np.add.reduceat(flow, sums)  # type: ignore[arg-type]
        return np.asarray(reached[2:first:2] - reached[3:first:2])
