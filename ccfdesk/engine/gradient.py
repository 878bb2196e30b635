"""How the first root's probability depends on every variable, in two passes over the diagram."""

from itertools import pairwise

import numpy as np

from ccfdesk.engine.diagram import Diagram, Floats, Indices
from ccfdesk.engine.logic import ON
from ccfdesk.progress import checkpoint


class Gradient:
    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        self._steps = [slice(*pair) for pair in pairwise(diagram.starts)]
        # Three edges leave a node: by its two branches, and to what it asks for.
        heads = np.concatenate([*diagram.branches, diagram.asks[0]])
        edges = np.argsort(heads, kind="stable")
        heads, firsts = np.unique(heads[edges], return_index=True)
        firsts = np.append(firsts, len(edges))
        bounds = np.searchsorted(heads, [ON + 1, *np.add(diagram.starts, diagram.first)]).tolist()
        self._inflows = [  # into the variables, then into each step
            (edges[firsts[a] : firsts[b]], heads[a:b], firsts[a:b] - firsts[a])
            for a, b in pairwise(bounds)
        ]

    def slopes(self, true: Floats, false: Floats) -> Floats:
        """P(root | variable) − P(root | not variable), as [variable, column] like the input."""
        diagram, first, columns = self._diagram, self._diagram.first, true.shape[1]
        value = np.zeros((first + diagram.nodes, columns))
        value[ON], value[2:first:2], value[3:first:2] = 1.0, true, false
        flow = np.empty((3, diagram.nodes, columns))  # what each edge passes on of what arrives
        for step in self._steps:
            checkpoint()
            (high, low), weights = value[diagram.branches[:, step]], value[diagram.asks[:, step]]
            flow[:2, step], flow[2, step] = weights, high - low
            value[first:][step] = high * weights[0] + low * weights[1]
        reached, along = value, flow.reshape(3 * diagram.nodes, columns)
        reached[:] = 0.0
        reached[diagram.outputs[0]] = 1.0

        def gather(edges: Indices, heads: Indices, firsts: Indices) -> None:
            if len(edges):
                reached[heads] += np.add.reduceat(along[edges], firsts)

        for step, inflow in zip(self._steps[::-1], self._inflows[:0:-1], strict=True):
            checkpoint()
            gather(*inflow)
            flow[:, step] *= reached[first:][step]
        gather(*self._inflows[0])
        return reached[2:first:2] - reached[3:first:2]
