"""Rewrites logic into an equal one with fewer shared nodes, and so with more modules."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ccfdesk.engine.logic import OFF, ON, Logic
from ccfdesk.progress import checkpoint

_ROUNDS = 3
_MOST_FOLLOWED = 2000  # shared nodes, from the top; each gate holds a set of them
# Takes the new logic, an old gate, and the new literal of each old one below; gives the gate's.
Rule = Callable[[Logic, int, list[int]], int]


def merged(logic: Logic) -> Logic:
    return _grouped(_flattened(logic))


def factored(logic: Logic) -> Logic:
    """Takes several times as long as `merged`, which it includes."""
    logic = _flattened(logic)
    for _ in range(_ROUNDS):
        checkpoint()
        if (better := _factored(logic)) is logic:
            break
        logic = _flattened(better)
    return _grouped(logic)


def _rebuilt(old: Logic, gates: Sequence[int], rule: Rule) -> Logic:
    new = Logic(old.variables)
    literal = new.leaves() + [OFF] * 2 * (len(old.children) - old.variables - 1)
    for gate in gates:
        literal[2 * gate] = made = rule(new, gate, literal)
        literal[2 * gate + 1] = made ^ 1
    new.roots = [literal[root] for root in old.roots]
    return new


def _flattened(old: Logic) -> Logic:
    """An OR takes in the ORs that only it uses. What it has as an input is false further down."""
    gates, uses = old.uses
    needed = old.needed
    bit: dict[int, int] = {}  # a set of shared literals is a number, with two bits for each node
    false = {root >> 1: 0 for root in old.roots}  # wherever a gate matters, these are false
    inputs: dict[int, list[int]] = {}
    for gate in reversed(gates):
        if gate not in false:
            continue
        known, own = false.pop(gate), []
        passed, is_or, waiting = known, needed[gate] == 1, list(old.children[gate][::-1])
        while waiting:
            child = waiting.pop()
            node = child >> 1
            if uses[node] == 1:
                if is_or and needed[node] == 1 and not child & 1:
                    waiting += old.children[node][::-1]
                    continue
            elif len(bit) < _MOST_FOLLOWED or node in bit:
                at = bit.setdefault(node, 2 * len(bit))
                if known and (state := known >> at & 3):
                    child = OFF if state >> (child & 1) & 1 else ON
                elif is_or:
                    passed |= 1 << at + (child & 1)
            own.append(child)
        inputs[gate] = own
        for child in own:
            if needed[child >> 1]:
                false[child >> 1] = false.get(child >> 1, passed) & passed

    def rule(new: Logic, gate: int, literal: list[int]) -> int:
        return new.at_least(needed[gate], [literal[c] for c in inputs[gate]], old.origin[gate])

    is_same = all(tuple(own) == old.children[gate] for gate, own in inputs.items())
    return old if is_same else _rebuilt(old, list(inputs)[::-1], rule)


def _factored(old: Logic) -> Logic:
    """a·b + a·c becomes a·(b + c). Gives `old` itself if there is no such pair."""
    gates, uses = old.uses
    alike: dict[int, list[list[int]]] = {}  # of an OR, sets of its ANDs that have a factor
    for gate in gates:
        holders = defaultdict(list)
        for child in old.children[gate] if old.needed[gate] == 1 else ():
            if child & 1 and uses[child >> 1] == 1 and old.needed[child >> 1] == 1:
                for factor in old.children[child >> 1]:
                    holders[factor].append(child)
        taken: set[int] = set()
        for terms in sorted((t for t in holders.values() if len(t) > 1), key=len, reverse=True):
            if len(terms := [term for term in terms if term not in taken]) > 1:
                taken.update(terms)
                alike.setdefault(gate, []).append(terms)

    def rule(new: Logic, gate: int, literal: list[int]) -> int:
        origin, instead = old.origin[gate], dict[int, int]()
        for terms in alike.get(gate, ()):
            factors = [[literal[c] for c in old.children[term >> 1]] for term in terms]
            common = set(factors[0]).intersection(*factors[1:])
            rests = [new.any_of([f for f in own if f not in common], origin) ^ 1 for own in factors]
            product = [*(f for f in factors[0] if f in common), new.any_of(rests, origin) ^ 1]
            instead |= dict.fromkeys(terms, new.any_of(product, origin) ^ 1)
        own = [instead.get(child, literal[child]) for child in old.children[gate]]
        return new.at_least(old.needed[gate], own, origin)

    return _rebuilt(old, gates, rule) if alike else old


def _grouped(old: Logic) -> Logic:
    """Literals that only ever enter the same ORs get an OR of their own."""
    gates, uses = old.uses
    users = defaultdict(list)
    for gate in gates:
        if old.needed[gate] == 1:
            for child in old.children[gate]:
                users[child].append(gate)
    alike = defaultdict(list)
    for child, own in users.items():
        if len(own) == uses[child >> 1] and (len(own) > 1 or not old.needed[child >> 1]):
            alike[tuple(own)].append(child)
    groups = {group[0]: group for group in alike.values() if len(group) > 1}
    joined = {child for group in groups.values() for child in group[1:]}

    def rule(new: Logic, gate: int, literal: list[int]) -> int:
        origin, children = old.origin[gate], old.children[gate]
        for child in filter(groups.__contains__, children):
            literal[child] = new.any_of([literal[c] for c in groups.pop(child)], origin)
        own = [literal[child] for child in children if child not in joined]
        return new.at_least(old.needed[gate], own, origin)

    return _rebuilt(old, gates, rule) if groups else old
