"""Builds modules in oxidd, each in a given order, and reads their nodes back into arrays."""

import mmap
import os
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, count, islice

import numpy as np
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from ccfdesk.engine.diagram import Fragment
from ccfdesk.engine.logic import OFF, ON, Logic
from ccfdesk.engine.modules import Module
from ccfdesk.engine.structure import TooLarge
from ccfdesk.progress import checkpoint

# Each manager starts a thread that we give no work, by default with a stack of 1 GB.
os.environ.setdefault("OXIDD_STACK_SIZE", str(4 * 2**20))

_BYTES_PER_NODE = 60  # with its share of the tables and the cache
_BYTES_PER_MANAGER = 16 * 2**20
_MOST_CACHED = 2**21  # while a cache is set up, no other thread runs
_FULL = 0.9  # a little above it oxidd starts collecting by itself, and stops caching meanwhile
_MANY = 6
_NODES_AT_ONCE = 10_000  # while they are read, no other thread runs


class Overflow(TooLarge):
    """`progress` counts the inputs of the module's gates that were taken in."""

    def __init__(self, gate: int, progress: int) -> None:
        super().__init__(gate)
        self.progress = progress


class NodeStore:
    """One manager. After an Overflow it builds no more, but can still be read."""

    def __init__(self, logic: Logic, cap: int, cache: int) -> None:
        try:  # oxidd would end the process if it could not get the memory
            mmap.mmap(-1, _BYTES_PER_MANAGER + cap * _BYTES_PER_NODE, access=mmap.ACCESS_COPY)
        except OSError:
            raise MemoryError from None
        self._logic, self._cap = logic, cap
        self._manager = BCDDManager(cap, min(_MOST_CACHED, 1 << cache.bit_length() - 1), 1)
        self._limit = self._collections = self._progress = 0
        self.modules: list[tuple[Module, list[int]]] = []
        self.outputs: dict[int, BCDDFunction] = {}

    def build(
        self, module: Module, order: list[int], flipped: set[int], room: int, collections: int = 0
    ) -> None:
        """Gives up after `room` new nodes, unless it may still collect those out of use.

        The `flipped` leaves are asked for by their negation.
        """
        logic, manager = self._logic, self._manager
        self._limit = min(manager.approx_num_inner_nodes() + room, int(_FULL * self._cap))
        self._collections, self._progress = collections, 0
        deepest = dict(zip(order, manager.add_vars(len(order)), strict=True))
        users_left = Counter(chain(*module.inputs.values(), (o >> 1 for o in module.outputs)))
        functions, size = {OFF: manager.false()}, dict.fromkeys(order, 1.0)
        gate = next(iter(module.inputs), OFF)
        try:
            for leaf, level in deepest.items():
                functions[leaf] = manager.not_var(level) if leaf in flipped else manager.var(level)
            for gate, inputs in module.inputs.items():
                checkpoint()
                # From the deepest operand up, so that each step only adds nodes on top.
                children = sorted(logic.children[gate], key=lambda c: deepest[c >> 1])[::-1]
                deepest[gate] = deepest[children[0] >> 1]
                operands = [~functions[c >> 1] if c & 1 else functions[c >> 1] for c in children]
                size[gate] = sum(map(size.__getitem__, inputs))
                if logic.needed[gate] == 1 and len(children) > _MANY:
                    operands = self._large_apart(operands, [size[c >> 1] for c in children])
                for node in inputs:
                    users_left[node] -= 1
                    if not users_left[node]:
                        del functions[node]  # lets the manager reclaim its nodes
                functions[gate] = self._at_least(logic.needed[gate], operands)
        except DDMemoryError:
            raise Overflow(logic.origin[gate], self._progress) from None
        self.modules.append((module, order))
        for output in module.outputs:
            self.outputs[output] = ~functions[output >> 1] if output & 1 else functions[output >> 1]

    def _large_apart(self, operands: list[BCDDFunction], sizes: list[float]) -> list[BCDDFunction]:
        """Folded in among many small operands, a large one would be copied for each of them."""
        usual = sorted(sizes)[-_MANY]
        large = [at for at, size in enumerate(sizes) if size > _MANY * usual]
        if not large:
            return operands
        small = [operand for at, operand in enumerate(operands) if at not in large]
        large.sort(key=sizes.__getitem__)
        return [self._at_least(1, small), self._at_least(1, [operands[at] for at in large])]

    def _at_least(self, needed: int, operands: list[BCDDFunction]) -> BCDDFunction:
        nodes = self._manager.approx_num_inner_nodes
        if needed == 1:
            either = self._manager.false()
            for operand in operands:
                either |= operand
                self._progress += 1
                if nodes() > self._limit:
                    self._make_room()
            return either
        reached = [self._manager.true()] + [self._manager.false()] * needed  # [k]: k or more
        for folded, operand in enumerate(operands, 1):
            checkpoint()
            self._progress += 1
            still_useful = max(1, needed - (len(operands) - folded))
            for k in range(min(needed, folded), still_useful - 1, -1):
                reached[k] = operand.ite(reached[k - 1], reached[k])
                if nodes() > self._limit:
                    self._make_room()
        return reached[needed]

    def _make_room(self) -> None:
        if not self._collections:
            raise DDMemoryError
        self._collections -= 1
        self._manager.gc()
        self._limit = (self._manager.approx_num_inner_nodes() + int(_FULL * self._cap)) // 2

    def part(self, most: int) -> Fragment:
        """Reads level by level from the top. Unlike oxidd's export, that lets other threads run."""
        manager, levels = self._manager, sum(len(order) for _, order in self.modules)
        # A node is known by the number of the first edge that was seen to lead to it.
        met: dict[int | None, dict[BCDDFunction, int]] = {level: {} for level in range(levels)}
        met[None] = {manager.false(): OFF, manager.true(): ON}
        edges = count(2)

        def numbers(functions: Sequence[BCDDFunction]) -> Iterator[int]:
            tables = map(met.__getitem__, map(BCDDFunction.node_level, functions))
            return map(dict.setdefault, tables, functions, edges)

        outputs = list(numbers(list(self.outputs.values())))
        names, heads, widths, nodes = array("q", [OFF, ON]), array("q"), [], 0
        for level in range(levels):
            table = met.pop(level)
            widths.append(len(table))
            if (nodes := nodes + len(table)) > most:
                raise TooLarge(self._logic.origin[self.modules[-1][0].tops[0]])
            functions, firsts = iter(table), iter(table.values())
            for _ in range(0, len(table), _NODES_AT_ONCE):
                checkpoint()
                pairs = map(BCDDFunction.cofactors, islice(functions, _NODES_AT_ONCE))
                heads.extend(numbers(list(chain.from_iterable(pairs))))  # type: ignore[arg-type]
                names.extend(islice(firsts, _NODES_AT_ONCE))
        number = np.empty(next(edges), np.int64)
        number[np.asarray(names)] = np.arange(nodes + 2)
        found = dict(zip(self.outputs, number[outputs].tolist(), strict=True))
        return Fragment(self.modules, widths, number[np.asarray(heads)].reshape(-1, 2).T, found)
