"""Two diagrams that enclose a function whose own diagram is too large.

Each gate gets a pair: one function that implies it, and one that it implies. Where one outgrows
its allowance, the nodes that are least likely to be reached become false, or true. That keeps the
implication, so the bounds hold for any probabilities; these only decide how close they are.
"""

import heapq
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

import numpy as np
from oxidd.bcdd import BCDDFunction
from oxidd.util import DDMemoryError

from ccfdesk.engine.builder import Builder
from ccfdesk.engine.diagram import Diagram
from ccfdesk.engine.logic import Logic
from ccfdesk.engine.modules import Module, modules_of
from ccfdesk.engine.node_store import NodeStore
from ccfdesk.engine.ordering import ranked_orders
from ccfdesk.engine.rewriting import factored
from ccfdesk.engine.structure import Structure, TooLarge
from ccfdesk.progress import checkpoint

ALLOWANCES = (1000, 4000)  # nodes of one function
_CLOSE_ENOUGH = 1.01
_SMALL_MODULE = 150  # edges
_CAP, _ORDERS = 4_000_000, 2
_LOWER, _UPPER = -2, -4  # in place of literals


def enclosing(structure: Structure, chances: Sequence[float]) -> tuple[Diagram, Diagram]:
    """Below and above the first root. `chances` are typical probabilities of the variables."""
    logic = factored(Logic.of(structure._replace(roots=structure.roots[:1])))
    small, rest = _split(modules_of(logic))
    exact = list(Builder(logic, small, (), _CAP).parts(may_search=True))
    flipped = {m.export >> 1 for m in small if m.export and m.export & 1}
    true = np.array(chances)[:, None]
    guesses = _as_if_independent(logic, chances)
    found: tuple[list[tuple[float, Diagram]], ...] = ([], [])
    orders = ranked_orders(rest, {})[:_ORDERS]
    for allowance in ALLOWANCES:
        for order in orders:
            with suppress(DDMemoryError):
                store = _PrunedStore(logic, allowance)
                store.enclose(rest, order, flipped, guesses)
                parts = [*exact, store.part(_CAP)]
                for own, root in zip(found, (_LOWER, _UPPER), strict=True):
                    diagram = Diagram(structure.variables, parts, [root], None)
                    own.append((diagram.evaluate(true, 1 - true, range(len(true)))[0, 0], diagram))
        if not found[0]:
            raise TooLarge
        low, lower = max(found[0], key=lambda pair: pair[0])
        high, upper = min(found[1], key=lambda pair: pair[0])
        if high <= _CLOSE_ENOUGH * low:
            break
    return lower, upper


def _split(modules: list[Module]) -> tuple[list[Module], Module]:
    """The small ones, which are solved exactly, and all the others as one."""
    small, inputs = [], dict(modules[-1].inputs)
    for module in modules[:-1]:
        if module.edges > _SMALL_MODULE or any(n in inputs for n in chain(*module.inputs.values())):
            inputs |= module.inputs
        else:
            small.append(module)
    return small, modules[-1]._replace(inputs=dict(sorted(inputs.items())))


def _as_if_independent(logic: Logic, chances: Sequence[float]) -> list[float]:
    """The probability of each literal, roughly."""
    found = [0.0, 1.0, *chain.from_iterable((p, 1 - p) for p in chances)]
    for gate in range(logic.variables + 1, len(logic.children)):
        fewer = [1.0] + [0.0] * (logic.needed[gate] - 1)  # [k]: just k inputs are true
        enough = 0.0
        for child in logic.children[gate]:
            enough += fewer[-1] * found[child]
            pairs = zip(fewer, [0.0, *fewer], strict=False)
            fewer = [same * found[child ^ 1] + less * found[child] for same, less in pairs]
        found += [enough, sum(fewer)]
    return found


class _PrunedStore(NodeStore):
    def __init__(self, logic: Logic, allowance: int) -> None:
        super().__init__(logic, _CAP, _CAP)
        self._allowance, self._least_reach = allowance, 1e-12
        self._weights: list[tuple[float, float]] = []

    def enclose(
        self, module: Module, order: list[int], flipped: set[int], guesses: Sequence[float]
    ) -> None:
        logic, manager = self._logic, self._manager
        deepest = dict(zip(order, manager.add_vars(len(order)), strict=True))
        users_left = Counter(chain(*module.inputs.values()))
        pairs = {}
        for leaf, level in deepest.items():
            asked = 2 * leaf + (leaf in flipped)
            self._weights.append((guesses[asked], guesses[asked ^ 1]))
            pairs[leaf] = (manager.not_var(level) if leaf in flipped else manager.var(level),) * 2

        def pair_of(literal: int) -> tuple[BCDDFunction, BCDDFunction]:
            lower, upper = pairs[literal >> 1]
            return (~upper, ~lower) if literal & 1 else (lower, upper)

        for gate, inputs in module.inputs.items():
            children = sorted(logic.children[gate], key=lambda c: -deepest[c >> 1])
            deepest[gate] = deepest[children[0] >> 1]
            lowers, uppers = zip(*map(pair_of, children), strict=True)
            pairs[gate] = (
                self._vote(logic.needed[gate], lowers, manager.false()),
                self._vote(logic.needed[gate], uppers, manager.true()),
            )
            users_left.subtract(inputs)
            for node in {node for node in inputs if not users_left[node]}:
                del pairs[node]
        self.modules.append((module, order))
        self.outputs[_LOWER], self.outputs[_UPPER] = pair_of(logic.roots[0])

    def _vote(
        self, needed: int, operands: Sequence[BCDDFunction], instead: BCDDFunction
    ) -> BCDDFunction:
        manager = self._manager
        reached = [manager.true()] + [manager.false()] * needed
        for operand in operands:
            for k in range(needed, 0, -1):
                checkpoint()
                # Not by if-then-else, which would take the operand's negation as well.
                reached[k] |= operand & reached[k - 1]
                if reached[k].node_count() > 2 * self._allowance:
                    reached[k] = self._pruned(reached[k], instead)
                if manager.approx_num_inner_nodes() > _CAP // 2:
                    manager.gc()
        return reached[needed]

    def _pruned(self, function: BCDDFunction, instead: BCDDFunction) -> BCDDFunction:
        self._least_reach = max(self._least_reach / 16, 1e-30)
        while (kept := self._likely(function)) is None:
            self._least_reach *= 4
        manager = self._manager
        new = {constant: constant for constant in (manager.true(), manager.false())}
        for node, level, high, low in reversed(kept):
            new[node] = manager.var(level).ite(new.get(high, instead), new.get(low, instead))
        return new.get(function, instead)

    def _likely(
        self, function: BCDDFunction
    ) -> list[tuple[BCDDFunction, int, BCDDFunction, BCDDFunction]] | None:
        """The nodes that are reached often enough, from the top; None if they are too many."""
        reach, kept = {function: 1.0}, []
        waiting = [(function.node_level() or 0, 0, function)]
        while waiting:
            level, _, node = heapq.heappop(waiting)
            if reach[node] >= self._least_reach and (branches := node.cofactors()):
                kept.append((node, level, *branches))
                if len(kept) > self._allowance:
                    return None
                for branch, weight in zip(branches, self._weights[level], strict=True):
                    if branch not in reach and (below := branch.node_level()) is not None:
                        heapq.heappush(waiting, (below, len(reach), branch))
                    reach[branch] = reach.get(branch, 0.0) + reach[node] * weight
        return kept
