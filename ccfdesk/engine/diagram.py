"""Decision diagrams as arrays, evaluated step by step over many points at once."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccfdesk.engine.logic import OFF, ON
from ccfdesk.engine.modules import Module
from ccfdesk.once import once
from ccfdesk.progress import checkpoint

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class Fragment(NamedTuple):
    """The diagrams of some modules. Its nodes are numbered from 2, level by level from the top."""

    modules: list[tuple[Module, list[int]]]  # each with the leaves of its levels
    widths: list[int]  # the nodes of each level
    branches: Indices  # [high or low, node]
    outputs: dict[int, int]  # the node of each literal


class Diagram:
    """A node's value is asks[0] · branches[0] + asks[1] · branches[1].

    Those are numbers of values: below `first` the literals of the constant and the variables, and
    from there the nodes. A node asks for a variable, or for the top of a module, which is there
    twice: for true, and mirrored for false. The nodes of a step need only those of earlier steps.
    """

    def __init__(
        self,
        variables: int,
        parts: Sequence[Fragment],
        roots: Sequence[int],
        rebuild: Callable[[], "Diagram"] | None,
    ) -> None:
        """`roots` are literals. `rebuild` gives the same without modules, unless this is it."""
        self.first = first = 2 * variables + 2
        self.roots, self._rebuild = range(len(roots)), rebuild
        branches, value_of = _joined(parts, first)
        widths = np.array([width for part in parts for width in part.widths], np.int64)
        steps, asks, is_mirrored = _levels(parts, value_of)
        level = np.repeat(np.arange(len(widths)), widths)

        copied = np.flatnonzero(is_mirrored[level])
        mirror = np.arange(first + len(level))
        mirror[:first] ^= 1
        mirror[first + copied] = np.arange(len(mirror), len(mirror) + len(copied))
        branches = np.concatenate([branches, mirror[branches[:, copied]]], axis=1)
        level = np.concatenate([level, level[copied]])

        order = np.argsort(steps[level], kind="stable")
        self.nodes = len(order)
        number = np.arange(first + self.nodes)
        number[first + order] = number[first:].copy()
        self.branches = number.take(branches.take(order, axis=1))
        self.asks = number[np.stack([asks, mirror[asks]])].take(level[order], axis=1)
        self.outputs = number[[value_of.get(root, root) for root in roots]]
        sizes = np.bincount(steps[level])
        self.starts: list[int] = [0, *np.cumsum(sizes[sizes > 0]).tolist()]
        self._row, self.rows = self._share_rows()

    def without_modules(self) -> "Diagram":
        """The same as one diagram, in which every root is a node or a constant."""
        return self._rebuild() if self._rebuild else self

    def _share_rows(self) -> tuple[Indices, int]:
        """Nodes take turns in a few rows of values: a row is free once its last user is done."""
        first, steps, starts = self.first, len(self.starts) - 1, np.array(self.starts)
        step = np.repeat(np.arange(steps), np.diff(self.starts))
        last_use = np.concatenate([np.zeros(first, np.int64), step + 1])
        for used in (*self.branches, *self.asks):
            np.maximum.at(last_use, used, step)
        last_use[self.outputs] = steps
        last_use = last_use[first:]
        freed = np.cumsum(np.bincount(last_use, minlength=steps))[:steps]
        rows = np.maximum.accumulate(np.append(0, starts[1:] - freed))
        # A step opens a new row only if none is free, which keeps them in the processor's cache.
        opens = np.arange(self.nodes) < (starts[:-1] + np.diff(rows)).take(step)
        row = np.arange(self.nodes)
        row[~opens] = np.argsort(last_use, kind="stable")[: self.nodes - rows[-1]]
        while not opens.take(row).all():  # from the node before in the row, back to the first
            row = row.take(row)
        return np.cumsum(opens).take(row) - 1, int(rows[-1]) + 2

    @once
    def _plan(self) -> tuple[list[tuple[Indices, slice, Indices]], Indices]:
        """Each step's rows to read, columns of the second array to weigh by, and rows to write."""
        branches = self._place.take(self.branches)
        changes = np.ones(self.nodes + 1, bool)
        changes[1:-1] = self.asks[0, 1:] != self.asks[0, :-1]
        changes[self.starts] = False
        # Where a whole step asks for the same, one pair of weights serves.
        varied = np.diff(np.cumsum(changes)[self.starts]) > 0
        kept = np.repeat(varied, np.diff(self.starts))
        kept[self.starts[:-1]] = True
        bounds = np.concatenate([[0], np.cumsum(kept)])[self.starts].tolist()
        rows = self._place[self.first :]
        steps = [
            (branches[:, start:end].copy(), slice(*weights), rows[start:end])
            for (start, end), weights in zip(pairwise(self.starts), pairwise(bounds), strict=True)
        ]
        return steps, self._place.take(self.asks[:, kept])

    @once
    def _place(self) -> Indices:
        """The row of each value. Variables count back from the end, until their rows are known."""
        return np.concatenate([[OFF, ON], np.arange(2 - self.first, 0), 2 + self._row])

    def evaluate(
        self,
        true: Floats,
        false: Floats,
        row_of: Sequence[int],
    ) -> Floats:
        """The probability of each root, for each column of the variables' probabilities.

        Variable v is true with `true[row_of[v]]` and false with `false[row_of[v]]`. Both are
        given, and only non-negative terms are summed, so tiny results keep their digits.
        """
        steps, asks = self._plan
        values = np.empty((self.rows + 2 * len(true), true.shape[1]), true.dtype)
        values[OFF], values[ON] = 0.0, 1.0
        values[self.rows :: 2], values[self.rows + 1 :: 2] = true, false
        given = self.rows + 2 * np.asarray(row_of, np.int64)[:, None] + np.arange(2)
        place = np.concatenate([np.arange(self.rows), given.ravel()])
        asks, take = place[asks], values.take
        for number, (branches, weights, rows) in enumerate(steps):
            if not number % 8:
                checkpoint()
            terms = take(branches, 0)
            terms *= take(asks[:, weights], 0)
            high = terms[0]
            high += terms[1]
            values[rows] = high
        return np.asarray(values[place[self._place[self.outputs]]])


def _joined(parts: Sequence[Fragment], first: int) -> tuple[Indices, dict[int, int]]:
    """The branches and the outputs of all parts, with their nodes numbered on from `first`."""
    branches, value_of, shift = [np.empty((2, 0), np.int64)], dict[int, int](), first - 2
    for part in parts:
        branches.append(np.where(part.branches > ON, part.branches + shift, part.branches))
        value_of |= {literal: at + shift * (at > ON) for literal, at in part.outputs.items()}
        shift += part.branches.shape[1]
    return np.concatenate(branches, axis=1), value_of


def _levels(
    parts: Sequence[Fragment], value_of: dict[int, int]
) -> tuple[Indices, Indices, NDArray[np.bool_]]:
    """For each level: its step, the value that it asks for, and whether it has a mirror."""
    steps, asks, is_mirrored = [], [], []
    exports: dict[int, tuple[int, int]] = {}  # of a module's top, the last step and the value
    for module, order in (pair for part in parts for pair in part.modules):
        step, own = 0, []
        for leaf in reversed(order):
            step = 1 + (max(step, exports[leaf][0]) if leaf in exports else step)
            own.append(step)
        steps += own[::-1]
        asks += [exports[leaf][1] if leaf in exports else 2 * leaf for leaf in order]
        is_mirrored += [module.export is not None] * len(order)
        if module.export is not None:
            exports[module.export >> 1] = step, value_of[module.export]
    # Short integers sort much faster.
    short = np.min_scalar_type(max(steps, default=0))
    return np.array(steps, short), np.array(asks, np.int64), np.array(is_mirrored, bool)
