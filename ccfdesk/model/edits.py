"""The basic edits. Each returns a new document, or raises an InputError that says why not."""

import re
from collections.abc import Callable, Collection, Container, Iterable, Mapping
from typing import Any, TypeVar

from msgspec.structs import replace

from ccfdesk.model.catalogue import DEFAULT_MTTR
from ccfdesk.model.document import Coupling, Document, Failure, Node, Note, Resource, Voter
from ccfdesk.model.errors import InputError, quote
from ccfdesk.model.graph import Link, above, arrows, below, ends, path_back, system_node

Edit = Callable[[Document], Document]
Point = tuple[float, float]
AnyNode = TypeVar("AnyNode", bound=Node)


def free_name(wanted: str, taken: Container[str]) -> str:
    """`wanted`, or the next in its series: PT-A, PT-B; XV-1, XV-2; Power, Power 2."""
    name = wanted
    while name in taken:
        if numbered := re.fullmatch(r"(.*?)(\d{1,9})", name):
            name = numbered[1] + str(int(numbered[2]) + 1).zfill(len(numbered[2]))
        elif re.search(r"(^|[\W\d_])[A-UW-Y]$|(^|[^\d ])V$", name):  # not the V of "24 V"
            name = name[:-1] + chr(ord(name[-1]) + 1)
        else:
            name += " 2"
    return name


def add(document: Document, *items: Node | Note) -> Document:
    """The system node is pinned first, so that a loose new node does not unseat it."""
    return replace(
        document,
        top=system_node(document),
        nodes=document.nodes + tuple(item for item in items if not isinstance(item, Note)),
        notes=document.notes + tuple(item for item in items if isinstance(item, Note)),
    )


def change(document: Document, ids: Iterable[str], how: Callable[[Any], Any]) -> Document:
    """Replace each of these nodes or notes by `how(it)`."""
    chosen = set(ids)
    return replace(
        document,
        nodes=tuple(how(node) if node.id in chosen else node for node in document.nodes),
        notes=tuple(how(note) if note.id in chosen else note for note in document.notes),
    )


def set_fields(document: Document, ids: Iterable[str], **fields: Any) -> Document:
    return change(document, ids, lambda item: replace(item, **fields))


def move(document: Document, places: Mapping[str, Point]) -> Document:
    return change(
        document, places, lambda item: replace(item, x=places[item.id][0], y=places[item.id][1])
    )


def relinked(node: AnyNode, swap: Callable[[str], Iterable[str]]) -> AnyNode:
    """The node with each of its sources replaced by those that `swap` gives for it."""

    def swapped(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(new for name in names for new in swap(name)))

    inputs = {"inputs": swapped(node.inputs)} if isinstance(node, Voter) else {}
    return replace(node, needs=swapped(node.needs), **inputs)


def delete(document: Document, ids: Collection[str]) -> Document:
    """A voter keeps its M: lowering it unasked would flatter the design."""
    gone = set(ids)
    nodes = tuple(
        relinked(node, lambda name: () if name in gone else (name,))
        for node in document.nodes
        if node.id not in gone
    )
    notes = tuple(note for note in document.notes if note.id not in gone)
    return replace(
        document, nodes=nodes, notes=notes, top=None if document.top in gone else document.top
    )


def rename(document: Document, old: str, new: str) -> Document:
    new = new.strip()
    if not new:
        raise InputError("A name must not be empty.")
    if new != old and new in document.items:
        raise InputError(f"There already is a node named {quote(new)}.")
    renamed = change(
        set_fields(document, [old], id=new),
        document.users[old],
        lambda node: relinked(node, lambda name: (new if name == old else name,)),
    )
    return replace(renamed, top=new if document.top == old else document.top)


def link_between(document: Document, start: str, end: str) -> Link:
    """The link that a drag from `start` to `end` means."""
    source, target = document.by_id[start], document.by_id[end]
    if isinstance(target, Voter):
        votes_on_resources = all(isinstance(document.by_id[i], Resource) for i in target.inputs)
        return Link(start, end, not isinstance(source, Resource) or votes_on_resources)
    if isinstance(target, Resource) and not isinstance(source, Resource | Voter):
        return Link(end, start, False)  # a channel dragged to its supply needs the supply
    return Link(start, end, False)


def check_link(document: Document, link: Link) -> None:
    source, target, _ = link
    if source == target:
        raise InputError("A node cannot depend on itself: that would be a loop.")
    if source in document.by_id[target].sources:
        raise InputError(f"{quote(target)} already depends on {quote(source)}.")
    if target in (upstream := below(document, [source])):
        loop = arrows([*path_back(upstream, target), target])
        raise InputError(f"That would make a loop: {loop}.")


def connect(document: Document, link: Link) -> Document:
    check_link(document, link)
    field = "inputs" if link.is_input else "needs"
    sources = (*getattr(document.by_id[link.target], field), link.source)
    return follow_top(document, set_fields(document, [link.target], **{field: sources}))


def disconnect(document: Document, link: Link) -> Document:
    field = "inputs" if link.is_input else "needs"
    sources = tuple(s for s in getattr(document.by_id[link.target], field) if s != link.source)
    pinned = replace(document, top=system_node(document))
    return set_fields(pinned, [link.target], **{field: sources})


def follow_top(before: Document, after: Document) -> Document:
    """If the system node was an end of the drawing and now leads on, the new end takes over."""
    top = system_node(before)
    if top is None or not set(ends(before)).isdisjoint(set(above(before, [top])) - {top}):
        return after
    downstream = above(after, [top])
    new_ends = [name for name in ends(after) if name in downstream]
    return replace(after, top=new_ends[0] if len(new_ends) == 1 else top)


def _confirmed(node: AnyNode, fields: Container[str]) -> AnyNode:
    return replace(node, assumed=tuple(field for field in node.assumed if field not in fields))


def with_failure(node: AnyNode, **fields: Any) -> AnyNode:
    """What is entered is no longer assumed; a first detected rate brings an assumed MTTR."""
    node, failure = _confirmed(node, fields), replace(node.data, **fields)
    if failure.lambda_dd and not failure.mttr and "mttr" not in fields:
        failure = replace(failure, mttr=DEFAULT_MTTR)
        node = replace(node, assumed=(*node.assumed, "mttr"))
    if not failure.lambda_dd and "mttr" in node.assumed:
        node, failure = _confirmed(node, ["mttr"]), replace(failure, mttr=0.0)
    return replace(node, failure=None if failure == Failure() else failure)


def with_coupling(resource: Resource, **fields: Any) -> Resource:
    coupling = replace(resource.coupling or Coupling(), **fields)
    return replace(_confirmed(resource, fields), coupling=coupling)
