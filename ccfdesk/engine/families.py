"""The minimal true sets of a monotone function, held as a zero-suppressed decision diagram.

Rauzy, "New algorithms for fault trees analysis", RESS 40, 1993; Minato, "Zero-suppressed BDDs for
set manipulation in combinatorial problems", DAC 1993.
"""

import heapq
from collections.abc import Callable, Container, Iterator, Sequence
from copy import copy
from functools import lru_cache
from itertools import count

import numpy as np

from ccfdesk.engine.diagram import Diagram, Floats, Indices
from ccfdesk.engine.logic import OFF, ON
from ccfdesk.engine.structure import TooLarge
from ccfdesk.progress import checkpoint

EMPTY, UNIT = 0, 1  # no set at all; only the empty set
STEP_CAP = 5_000_000
_DIVE_CAP = 100_000  # in a row without finding the next set
_BOUNDS_AT_ONCE = 8_000_000
_TIE = 1 - 1e-10


class Families:
    """A family of sets of variables is a number. `minimal` is that of the diagram's first root."""

    def __init__(self, diagram: Diagram) -> None:
        diagram = diagram.without_modules()
        self._outputs = diagram.outputs.tolist()
        # In one module a step is a level, counted from the bottom.
        depth, first = len(diagram.starts) - 1, diagram.first
        self._variables = (diagram.asks[0, diagram.starts[:-1]] // 2 - 1)[::-1].tolist()
        levels = np.repeat(np.arange(depth)[::-1], np.diff(diagram.starts))
        level = [depth] * first + levels.tolist()
        high, low = ([OFF] * first + branch.tolist() for branch in diagram.branches)
        self._function = level, high, low
        self._nodes = [(depth, EMPTY, EMPTY)] * 2  # level, with, without
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._filtered: dict[tuple[int, int], int] = {}
        minimal = [EMPTY, UNIT] + [EMPTY] * (first - 2)
        for node in range(first, len(level)):
            needing_it = minimal[high[node]]
            if needing_it != UNIT or low[node] == ON:
                needing_it = self._without(needing_it, low[node])
            minimal.append(self._node(level[node], needing_it, minimal[low[node]]))
        self.minimal, self._filtered = minimal[self._outputs[0]], {}

    @classmethod
    def of(cls, diagram: Diagram) -> "Families":
        """The same as a new one, but quick if it is asked for twice."""
        other = copy(_latest(diagram))
        other._nodes, other._numbers = list(other._nodes), dict(other._numbers)
        other._filtered = {}
        return other

    def _node(self, *node: int) -> int:
        level, high, low = node
        if high == EMPTY:
            return low
        number = self._numbers.setdefault((level, high, low), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((level, high, low))
        return number

    def without(self, family: int, root: int) -> int:
        """The sets that do not make this monotone one of the diagram's `roots` true."""
        return self._without(family, self._outputs[root])

    def with_at_most_one(self, family: int, counted: Container[int]) -> int:
        """The sets that hold no more than one of these variables."""
        none, one = {EMPTY: EMPTY, UNIT: UNIT}, {EMPTY: EMPTY, UNIT: UNIT}
        for node in self._below(family):
            level, with_it, rest = self._nodes[node]
            counts = self._variables[level] in counted
            none[node] = self._node(level, EMPTY if counts else none[with_it], none[rest])
            one[node] = self._node(level, (none if counts else one)[with_it], one[rest])
        return one[family]

    def branches(self) -> dict[int, tuple[int, int, int]]:
        """Of `minimal`, children first: the variable, the sets with it and those without."""
        nodes = ((number, *self._nodes[number]) for number in self._below(self.minimal))
        return {number: (self._variables[level], high, low) for number, level, high, low in nodes}

    def _without(self, family: int, function: int) -> int:
        checkpoint()
        (level, high, low), nodes, known = self._function, self._nodes, self._filtered
        done: list[int] = []
        work = [(family, function, False)]
        while work:
            family, function, has_parts = work.pop()
            at, with_it, rest = nodes[family]
            if has_parts:
                rest = done.pop()
                done[-1] = known[family, function] = self._node(at, done[-1], rest)
                if len(known) > STEP_CAP:
                    raise TooLarge
                continue
            while family > UNIT and level[function] < at:
                function = low[function]
            if function == ON:
                done.append(EMPTY)
            elif family <= UNIT or function == OFF:
                done.append(family)
            elif (found := known.get((family, function))) is not None:
                done.append(found)
            else:
                work.append((family, function, True))
                same = level[function] == at
                work.append((rest, low[function] if same else function, False))
                work.append((with_it, high[function] if same else function, False))
        return done[0]

    def size(self, family: int) -> int:
        sizes = {EMPTY: 0, UNIT: 1}
        for node in self._below(family):
            sizes[node] = sizes[self._nodes[node][1]] + sizes[self._nodes[node][2]]
        return sizes[family]

    def _below(self, family: int) -> list[int]:
        used = {family}
        for node in range(family, UNIT, -1):
            if node in used:
                used.update(self._nodes[node][1:])
        return sorted(used - {EMPTY, UNIT})

    def heaviest(
        self,
        family: int,
        factors: Floats,
        row_of: Sequence[int],
        weights: Floats,
        weigh: Callable[[tuple[int, ...]], float],
    ) -> Iterator[tuple[float, tuple[int, ...]]]:
        """The sets that weigh anything, heaviest first, by a best-first search.

        `weigh(set)` must not pass the product of its `factors[row_of[v]]`, summed with `weights`.
        """
        below = self._below(family)
        blocks = max(1, min(len(weights), _BOUNDS_AT_ONCE // (len(below) + 1)))
        firsts = np.arange(blocks) * len(weights) // blocks
        highest = np.maximum.reduceat(factors, firsts, axis=1)
        index = {node: at for at, node in enumerate([EMPTY, UNIT, *below])}
        best, taking = np.zeros((2, len(index), blocks))  # the most that a set can still reach
        best[UNIT] = 1.0
        for node in below:
            at, with_it, rest = self._nodes[node]
            taking[index[node]] = highest[row_of[self._variables[at]]] * best[index[with_it]]
            best[index[node]] = np.maximum(taking[index[node]], best[index[rest]])

        # An open entry: a start of a set, and its possible next members from the best down.
        opened: list[tuple[float, int, tuple[int, ...], Floats, Indices]] = []
        whole: list[tuple[float, tuple[int, ...]]] = []
        serial = count()

        def advance(start: tuple[int, ...], bounds: Floats, choices: Indices) -> None:
            """Follow the best choices to a whole set, and leave the others open."""
            while len(bounds) and bounds[0] > 0:
                if len(bounds) > 1 and bounds[1] > 0:
                    entry = (-bounds[1], next(serial), start, bounds[1:], choices[1:])
                    heapq.heappush(opened, entry)
                at, node, _ = self._nodes[choices[0]]
                start = (*start, self._variables[at])
                bounds, choices = options(start, node)

        def options(start: tuple[int, ...], node: int) -> tuple[Floats, Indices]:
            chain = []
            while node > UNIT:
                chain.append(node)
                node = self._nodes[node][2]
            if node == UNIT and (weight := weigh(start)) > 0:
                heapq.heappush(whole, (-weight, start))
            so_far = weights * factors[[row_of[v] for v in start]].prod(axis=0)
            bounds = taking[[index[link] for link in chain]] @ np.add.reduceat(so_far, firsts)
            order = np.argsort(-bounds, kind="stable")
            return bounds[order], np.array(chain, np.int64)[order]

        advance((), *options((), family))
        dives = 0
        while opened or whole:
            checkpoint()
            if whole and (not opened or whole[0][0] <= opened[0][0] * _TIE):
                weight, members = heapq.heappop(whole)
                dives = 0
                yield -weight, members
            elif (dives := dives + 1) > _DIVE_CAP:
                raise TooLarge
            else:
                advance(*heapq.heappop(opened)[2:])


_latest = lru_cache(maxsize=1)(Families)
