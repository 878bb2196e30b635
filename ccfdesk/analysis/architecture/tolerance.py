"""Hardware fault tolerance, from the drawing: one less than the fewest faults that fail a vote."""

from collections import Counter
from collections.abc import Collection
from itertools import combinations
from math import comb, inf

from ccfdesk.analysis.architecture.subsystems import Series, Subsystem, can_fail
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Node, Resource, Voter
from ccfdesk.model.structure.graph import reach

_NOT_HARDWARE = {"operator", "maintenance", "software", "design", "hazard", "room"}
_MOST_VISITS = 100_000


def is_hardware(node: Node) -> bool:
    """Whether its failure is a fault in the sense of HFT. Giving it a type makes it so."""
    is_exempt = isinstance(node, Resource) and node.kind in _NOT_HARDWARE and not node.device_type
    is_exempt |= isinstance(node, Channel) and node.person
    return can_fail(node) and not is_exempt and node.data.q < 1


def _earns_no_tolerance(node: Node, is_input: bool) -> bool:
    """Whether a leg that rests on it is counted as lost: a person, or the control system.

    A resource that is only needed, and has no failure of its own, stands for a common cause.
    """
    if isinstance(node, Resource):
        return (node.control or node.kind == "operator") and (is_input or node.data.is_dangerous)
    return isinstance(node, Channel) and (node.control or node.person)


def _is_no_channel(node: Node) -> bool:
    """Whether, as an input of a vote, it is no hardware that could stand in for another."""
    if isinstance(node, Resource) and node.kind in ("operator", "maintenance"):
        return True
    return isinstance(node, Resource) and not (is_hardware(node) or node.needs)


def fault_tolerance(document: Document, series: Series, subsystem: Subsystem) -> int | None:
    """The HFT of a subsystem; None if no faults of its own hardware fail it.

    A fault and all that it can damage by cascades count as one. If the search is cut short, the
    result is a lower bound.
    """
    by_id, voter = document.by_id, subsystem.voter
    nodes = [by_id[name] for name in sorted(subsystem.nodes, key=series.place.__getitem__)]
    hardware = {node.id for node in nodes if is_hardware(node)}
    if voter is None or voter.m == len(voter.inputs):
        return 0 if hardware else None
    damages: dict[str, set[str]] = {}
    for node in nodes:
        origins = reach([node.id], lambda at: [c.source for c in by_id[at].cascades if c.p])
        for origin in list(origins)[1:]:
            if is_hardware(by_id[origin]):
                damages.setdefault(origin, {origin}).add(node.id)
    has_cascades = bool(damages)
    # Counts add up only over separate branches, so all that is shared is tried out instead.
    uses = Counter(name for leg in subsystem.legs for name in leg)
    links = Counter([*voter.inputs, *(source for node in nodes for source in node.sources)])
    forks = [name for name in uses if links[name] > 1]
    for name in reach(forks, lambda at: [s for s in by_id[at].sources if s in uses]):
        if name in hardware:
            damages.setdefault(name, {name})
    separate = hardware - damages.keys()
    inputs = {name for node in (voter, *nodes) for name in getattr(node, "inputs", ())}
    lost = {n.id for n in nodes if n.data.q == 1 or _earns_no_tolerance(n, n.id in inputs)}

    def further_faults(failed: Collection[str]) -> float:
        fewest: dict[str, float] = {}
        for node in nodes:
            is_down = node.id in failed or node.id in lost
            ways = [0 if is_down else 1 if node.id in separate else inf]
            ways += [fewest.get(need, inf) for need in node.vital_needs]
            if isinstance(node, Voter):
                ways.append(_to_lose(document, node, fewest))
            fewest[node.id] = min(ways)
        return _to_lose(document, voter, fewest)

    best, visits = further_faults(()), 0
    for size in range(1, len(damages) + 1):
        visits += comb(len(damages), size) * len(nodes)
        if size >= best or visits > _MOST_VISITS:
            # But for cascades, what fails the vote alone is a subsystem of its own.
            best = min(best, size if has_cascades else max(size, 2))
            break
        for chosen in combinations(damages.values(), size):
            best = min(best, size + further_faults(set[str]().union(*chosen)))
    return None if best == inf or not hardware else max(0, int(best) - 1)


def _to_lose(document: Document, voter: Voter, fewest: dict[str, float]) -> float:
    has_spares = voter.m < len(voter.inputs)
    counts = sorted(
        0 if has_spares and _is_no_channel(document.by_id[name]) else fewest.get(name, inf)
        for name in voter.inputs
    )
    return sum(counts[: len(counts) - voter.m + 1])
