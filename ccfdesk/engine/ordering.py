"""Variable orders, which decide the size of a decision diagram."""

from collections import Counter
from collections.abc import Iterator

from ccfdesk.engine.structure import Structure

_SMALL_CONE = 24
_HUGE_CONE = 10**9


def candidate_orders(structure: Structure) -> Iterator[list[int]]:
    """No order wins everywhere, so there are several, the usual winner first."""
    tried: list[list[int]] = []
    for small_cone in (_SMALL_CONE, _HUGE_CONE, 0):
        order = _depth_first(structure, small_cone)
        if order not in tried:
            tried.append(order)
            yield order


def _depth_first(structure: Structure, small_cone: int) -> list[int]:
    """A small shared cone (a supply) goes before its first user, a large one after its last.

    Put between its users, a large cone (all the stages upstream) would be copied for each of
    their states, and a chain of stages would grow exponentially.
    """
    variables, gates, roots, bundles = structure
    bundle_of = {variable: bundle for bundle in bundles for variable in bundle}
    size = [1] * variables
    for gate in gates:
        size.append(min(_HUGE_CONE, sum(size[child] for child in gate.children)))
    users_left = Counter(child for gate in gates for child in gate.children)
    order: list[int] = []
    seen, stack = set(), list(reversed(roots))
    while stack:
        signal = stack.pop()
        users_left[signal] -= 1
        if signal in seen or (size[signal] > small_cone and users_left[signal] > 0):
            continue
        seen.add(signal)
        if signal < variables:
            order += bundle_of.get(signal, [signal])
            seen.update(bundle_of.get(signal, ()))
        else:
            children = gates[signal - variables].children
            stack += sorted(children, key=lambda child: size[child] > small_cone)[::-1]
    return order + [variable for variable in range(variables) if variable not in seen]
