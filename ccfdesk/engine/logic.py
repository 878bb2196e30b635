"""A structure in the form that is simplest to rewrite: OR and voting gates over literals."""

from collections.abc import Hashable, Iterable

from ccfdesk.engine.structure import Structure
from ccfdesk.once import once

# A literal is twice a node, plus one if negated. Node 0 is the constant, the variables follow,
# and then the gates, each after its children. An AND is a negated OR of negated literals.
OFF, ON = 0, 1
Literals = tuple[int, ...]


class Logic:
    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.roots: list[int] = []
        self.needed = [0] * (variables + 1)
        self.children: list[Literals] = [()] * (variables + 1)
        self.origin = [0, *range(variables)]  # the structure's signal that each node came from
        self._known: dict[Hashable, int] = {}

    @classmethod
    def of(cls, structure: Structure) -> "Logic":
        logic = cls(structure.variables)
        literal = logic.leaves()[2::2]
        for signal, (needed, children, negated) in enumerate(structure.gates, structure.variables):
            literal.append(logic.at_least(needed, [literal[c] for c in children], signal) ^ negated)
        logic.roots = [literal[root] for root in structure.roots]
        return logic

    def leaves(self) -> list[int]:
        """The literals of the constant and of the variables."""
        return list(range(2 * self.variables + 2))

    def any_of(self, literals: Iterable[int], origin: int) -> int:
        own = dict.fromkeys(literals)
        own.pop(OFF, None)
        if len(own) < 2:
            return next(iter(own), OFF)
        if ON in own or len({literal >> 1 for literal in own}) < len(own):
            return ON
        return self._add(frozenset(own), 1, tuple(own), origin)

    def at_least(self, needed: int, literals: list[int], origin: int) -> int:
        if needed == 1:
            return self.any_of(literals, origin)
        needed -= literals.count(ON)
        literals = [literal for literal in literals if literal > ON]
        if not 0 < needed <= len(literals):
            return ON if needed <= 0 else OFF
        if needed == 1:
            return self.any_of(literals, origin)
        if needed == len(literals):
            return self.any_of([literal ^ 1 for literal in literals], origin) ^ 1
        return self._add((needed, *sorted(literals)), needed, tuple(literals), origin)

    def _add(self, key: Hashable, needed: int, children: Literals, origin: int) -> int:
        node = self._known.setdefault(key, len(self.children))
        if node == len(self.children):
            self.needed.append(needed)
            self.children.append(children)
            self.origin.append(origin)
        return 2 * node

    @once
    def uses(self) -> tuple[list[int], list[int]]:
        """Once it is complete: the gates below the roots, children first, and each node's uses."""
        uses, gates = [0] * len(self.children), []
        for root in self.roots:
            uses[root >> 1] += 1
        for gate in range(len(uses) - 1, self.variables, -1):
            if uses[gate]:
                gates.append(gate)
                for child in self.children[gate]:
                    uses[child >> 1] += 1
        return gates[::-1], uses
