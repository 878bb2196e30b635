"""Walks over the links. None recurses, since a chain may be tens of thousands deep."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Output, Resource, Voter
from ccfdesk.model.structure.votes import lost_vote


class Link(NamedTuple):
    """`target` depends on `source`, as an input of its vote or as a need."""

    source: str
    target: str
    is_input: bool


def links(document: Document) -> list[Link]:
    found = []
    for node in document.nodes:
        if isinstance(node, Voter):
            found += [Link(source, node.id, True) for source in node.inputs]
        found += [Link(source, node.id, False) for source in node.needs]
    return found


def reach(starts: Iterable[str], step: Callable[[str], Iterable[str]]) -> dict[str, str | None]:
    """Every node that can be reached, nearest first, with the node it was reached from."""
    came_from: dict[str, str | None] = dict.fromkeys(starts)
    queue = list(came_from)
    for current in queue:
        for neighbour in step(current):
            if neighbour not in came_from:
                came_from[neighbour] = current
                queue.append(neighbour)
    return came_from


def path_back(came_from: dict[str, str | None], end: str) -> list[str]:
    path = [end]
    while (previous := came_from[path[-1]]) is not None:
        path.append(previous)
    return path


def below(document: Document, ids: Iterable[str]) -> dict[str, str | None]:
    """These nodes and all that they depend on."""
    return reach(ids, lambda name: document.by_id[name].sources)


def above(document: Document, ids: Iterable[str]) -> dict[str, str | None]:
    """These nodes and all that depends on them."""
    return reach(ids, document.users.__getitem__)


def sources_first(
    document: Document,
    roots: Iterable[str] | None = None,
    signals: Mapping[str, tuple[str, ...]] | None = None,
) -> list[str]:
    """The nodes at or below `roots`, each after all that it depends on. A loop is an error."""
    nodes = document.by_id
    done: dict[str, None] = {}
    trail: dict[str, None] = {}
    waiting = [iter(nodes if roots is None else roots)]
    while waiting:
        for name in waiting[-1]:
            if name in done:
                continue
            if name in trail:
                names = list(trail)
                loop = [name, *reversed(names[names.index(name) :])]
                raise InputError(f"The links form a loop: {arrows(loop)}.", loop[1:])
            if sources := nodes[name].sources + (signals.get(name, ()) if signals else ()):
                trail[name] = None
                waiting.append(iter(sources))
                break
            done[name] = None
        else:
            waiting.pop()
            if trail:
                done[trail.popitem()[0]] = None
    return list(done)


def arrows(path: list[str]) -> str:
    names = [quote(name) for name in path]
    return " → ".join(names if len(names) <= 8 else [*names[:4], "…", *names[-3:]])


def ends(document: Document) -> list[str]:
    """The channels and voters that nothing depends on, and the outputs of unused blocks."""
    found = []
    for node in document.nodes:
        if not isinstance(node, Resource):
            names = document.users[node.id] if isinstance(node, Markov) else [node.id]
            if not any(document.users[name] for name in names):
                found += names
    return found


def system_node(document: Document) -> str | None:
    """Never a Markov block: one with a single output stands for that output."""
    if document.functions:
        return None  # each function has its own
    if document.top is not None:
        top = document.by_id.get(document.top)
        return top.ports[0].id if isinstance(top, Markov) and top.outputs else document.top
    candidates = ends(document)
    if len(candidates) > 1:
        spreading = {cascade.source for node in document.nodes for cascade in node.cascades}
        candidates = [name for name in candidates if name not in spreading]
    return candidates[0] if len(candidates) == 1 else None


def inverters(document: Document, ids: Iterable[str]) -> list[str]:
    """Those of these nodes that are inverted voters. Without any, no failure ever helps."""
    nodes = map(document.by_id.__getitem__, ids)
    return [node.id for node in nodes if isinstance(node, Voter) and node.inverted]


def part_of(document: Document, ids: Iterable[str]) -> Document:
    """These nodes, with all that they depend on and all that can damage those."""
    nodes = document.by_id
    kept = reach(ids, lambda at: [*nodes[at].sources, *(c.source for c in nodes[at].cascades)])
    return replace(document, nodes=tuple(n for n in document.nodes if n.id in kept), notes=())


def with_cascade_sources(document: Document, ids: Collection[str]) -> list[str]:
    """These nodes, and all whose own failure can spread to them."""

    def origins(name: str) -> Iterable[str]:
        node = document.by_id[name]
        if node.cascades:
            return [cascade.source for cascade in node.cascades]
        return node.sources if isinstance(node, Output) else ()

    if len(distinct := dict.fromkeys(ids)) == len(document.by_id):
        return list(distinct)
    return list(reach(ids, origins))


def failed_with(document: Document, failed: Iterable[str]) -> set[str]:
    """What is down while these nodes are, and no others but those that always are."""
    down = down_in_cases(document, sources_first(document), dict.fromkeys(failed, 1))
    return {name for name, cases in down.items() if cases & 1}


def down_in_cases(
    document: Document, order: Iterable[str], failed: Mapping[str, int]
) -> dict[str, int]:
    """As `failed_with`, for many cases at once: each is one bit. `order` has sources first."""
    down: dict[str, int] = {}
    for node in map(document.by_id.__getitem__, order):
        cases = -1 if node.data.q == 1 else failed.get(node.id, 0)
        for need in node.sources if isinstance(node, Output) else node.vital_needs:
            cases |= down[need]
        if isinstance(node, Voter):
            inputs = [down[name] for name in node.inputs]
            lost = lost_vote(node, inputs, in_at_least) if node.m <= len(inputs) else 0
            cases |= ~lost if node.inverted else lost
        down[node.id] = cases
    return down


def failing_alone(
    document: Document, order: Iterable[str], through_votes: bool = True
) -> dict[str, int]:
    """For each node, those whose loss alone fails it: one bit for each place in `order`."""
    fatal: dict[str, int] = {}
    for place, node in enumerate(map(document.by_id.__getitem__, order)):
        mask = 1 << place
        for source in node.sources if isinstance(node, Output) else node.vital_needs:
            mask |= fatal[source]
        if through_votes and isinstance(node, Voter) and not node.inverted:
            mask |= lost_vote(node, [fatal[source] for source in node.inputs], in_at_least)
        fatal[node.id] = mask
    return fatal


def in_at_least(needed: int, masks: Iterable[int]) -> int:
    """The bits set in so many masks. Each bit has a binary counter, preset to overflow then."""
    width, found = needed.bit_length(), 0
    planes = [-((2**width - needed) >> digit & 1) for digit in range(width)]
    for carry in masks:
        for digit, plane in enumerate(planes):
            planes[digit], carry = plane ^ carry, plane & carry
        found |= carry
    return found


def is_supply(document: Document, name: str) -> bool:
    """A resource, or a vote over such."""
    nodes = document.by_id
    under = reach([name], lambda at: getattr(nodes[at], "inputs", ()))
    return all(isinstance(nodes[each], Resource | Voter) for each in under)


def served_by(document: Document, name: str) -> dict[str, str | None]:
    """This node and, if it is a resource, all that need it, through further resources too."""
    nodes, users = document.by_id, document.users
    return reach([name], lambda at: users[at] if isinstance(nodes[at], Resource) else ())
