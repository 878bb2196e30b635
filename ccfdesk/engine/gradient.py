"""How the first root's probability depends on every variable, in two passes over the diagram."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ccfdesk.engine.diagram import TRUE, Diagram, Floats, Indices
from ccfdesk.engine.structure import Checkpoint


class Gradient:
    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        # Edge e leaves node e by its high branch, and edge e + (all nodes) by its low one.
        heads = np.concatenate([diagram.high, diagram.low])
        edges = np.flatnonzero(np.tile(diagram.level >= 0, 2))
        edges = edges[np.lexsort((heads[edges], diagram.level[heads[edges]]))]
        starts = np.searchsorted(diagram.level[heads[edges]], np.arange(len(diagram.layers) + 1))
        self._inflows = []
        for first, last in pairwise(starts):
            into = edges[first:last]
            self._inflows.append((into, *np.unique(heads[into], return_index=True)))

    def slopes(self, true: Floats, false: Floats, checkpoint: Checkpoint) -> Floats:
        """P(root | variable) − P(root | not variable), as [variable, column] like the input."""
        diagram, size = self._diagram, len(self._diagram.level)
        value = np.zeros((size, true.shape[1]))
        value[diagram.level == TRUE] = 1.0
        gain = np.zeros_like(value)
        for variable, nodes in self._layers(checkpoint, step=-1):
            high, low = value[diagram.high[nodes]], value[diagram.low[nodes]]
            gain[nodes] = high - low
            value[nodes] = high * true[variable] + low * false[variable]
        reached, flow = value, np.zeros((2 * size, true.shape[1]))
        reached[:] = 0.0
        slopes = np.zeros_like(true)
        for (variable, nodes), inflow in zip(self._layers(checkpoint), self._inflows, strict=True):
            edges, heads, firsts = inflow
            if len(edges):
                reached[heads] = np.add.reduceat(flow[edges], firsts)
            reached[diagram.roots[0]] = 1.0
            here = reached[nodes]
            slopes[variable] = np.einsum("nc,nc->c", here, gain[nodes])
            flow[nodes], flow[size + nodes] = here * true[variable], here * false[variable]
        return slopes

    def _layers(self, checkpoint: Checkpoint, step: int = 1) -> Iterator[tuple[int, Indices]]:
        for layer in list(zip(self._diagram.variables, self._diagram.layers, strict=True))[::step]:
            checkpoint()
            yield layer
