"""Walks over the links. None recurses, since a chain may be tens of thousands deep."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.model.document import Document, Markov, Output, Resource, Voter
from ccfdesk.model.errors import InputError, quote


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


def sources_first(document: Document, roots: Iterable[str] | None = None) -> list[str]:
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
            if sources := nodes[name].sources:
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
    down = {*failed, *(node.id for node in document.nodes if node.data.q == 1)}
    for name in sources_first(document):
        node = document.by_id[name]
        lost_vote = isinstance(node, Voter) and node.inverted != (
            sum(source not in down for source in node.inputs) < node.m <= len(node.inputs)
        )
        needs = node.sources if isinstance(node, Output) else node.needs
        if lost_vote or not down.isdisjoint(needs):
            down.add(name)
    return down


def served_by(document: Document, name: str) -> dict[str, str | None]:
    """This node and, if it is a resource, all that need it, through further resources too."""
    nodes, users = document.by_id, document.users
    return reach([name], lambda at: users[at] if isinstance(nodes[at], Resource) else ())
