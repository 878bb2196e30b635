"""The basic edits. Each returns a new document, or raises an InputError that says why not."""

import re
from collections.abc import Callable, Collection, Container, Iterable, Mapping
from typing import Any, TypeVar, cast

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.editing.catalogue import DEFAULT_MTTR
from ccfdesk.model.records.dependence import Cascade, HitSet
from ccfdesk.model.records.document import Document, Function, Note
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.judgements import following
from ccfdesk.model.records.nodes import Markov, Node, Output, Resource, Voter, coupling_of
from ccfdesk.model.records.scenarios import Cause
from ccfdesk.model.structure.graph import (
    Link,
    above,
    arrows,
    below,
    ends,
    path_back,
    reach,
    system_node,
)
from ccfdesk.model.structure.legs import is_series, needs_all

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
    moved = change(
        document, places, lambda item: replace(item, x=places[item.id][0], y=places[item.id][1])
    )
    # What is known of the links and the data still holds.
    vars(moved).update({k: v for k, v in vars(document).items() if k in ("users", "substance")})
    return moved


def with_inputs(voter: Voter, inputs: tuple[str, ...], is_series: bool = False) -> Voter:
    """A series stays NooN. A vote keeps its M: lowering it unasked would be optimistic."""
    if is_series or voter.variant == "series":
        return replace(voter, inputs=inputs, m=max(1, len(inputs)))
    capacities = {name: voter.capacities[name] for name in inputs if name in voter.capacities}
    return replace(voter, inputs=inputs, capacities=capacities)


def relinked(
    node: AnyNode, swap: Callable[[str], Iterable[str]], links_only: bool = False
) -> AnyNode:
    """The node with each name that it refers to replaced by those that `swap` gives for it.

    With `links_only`, only its needs and its inputs follow.
    """

    def swapped(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(new for name in names for new in swap(name)))

    if isinstance(node, Markov):
        return node
    fields: dict[str, Any] = {"needs": swapped(node.needs)}
    if node.fail_safe:  # a need that was not fail-safe does not become so by merging
        vital = swapped(node.vital_needs)
        fields["fail_safe"] = tuple(name for name in swapped(node.fail_safe) if name not in vital)
    if isinstance(node, Voter):
        sizes = {new: size for name, size in node.capacities.items() for new in swap(name)}
        node = cast(AnyNode, with_inputs(replace(node, capacities=sizes), swapped(node.inputs)))
    if node.cascades and not links_only:
        chances = {new: cascade.p for cascade in node.cascades for new in swap(cascade.source)}
        fields["cascades"] = tuple(Cascade(*pair) for pair in chances.items())
    if isinstance(node, Resource) and node.human_error and not links_only:
        fields["human_error"] = replace(node.human_error, order=swapped(node.human_error.order))
    if isinstance(node, Resource) and node.coupling is not None and not links_only:
        # A set that loses a member may come to equal another: their shares add.
        sets: dict[frozenset[str], HitSet] = {}
        for old in node.coupling.marshall_olkin:
            if len(hits := swapped(old.hits)) > 1:
                before = sets.get(frozenset(hits), HitSet(hits, 0.0))
                sets[frozenset(hits)] = HitSet(before.hits, min(1.0, before.share + old.share))
        fields["coupling"] = replace(node.coupling, marshall_olkin=tuple(sets.values()))
    return replace(node, **fields)


def with_outputs(document: Document, names: Mapping[str, str]) -> dict[str, str]:
    """These new names by old, and those that follow from them for the outputs of blocks."""
    blocks = [node for node in document.nodes if isinstance(node, Markov) and node.id in names]
    return {**names} | {p.id: f"{names[b.id]}.{p.name}" for b in blocks for p in b.ports}


def _redirected(document: Document, names: Mapping[str, str | None]) -> Document:
    """Every reference to one of these names follows it; to None, it is dropped."""

    def swap(name: str) -> tuple[str, ...]:
        return () if (new := names.get(name, name)) is None else (new,)

    def swapped(old: Iterable[str | None]) -> tuple[str, ...]:
        return tuple(new for name in old if name for new in swap(name))

    def in_function(function: Function) -> Function:
        return replace(
            function,
            top=next(iter(swapped([function.top])), None),
            signals={
                new: own
                for name, old in function.signals.items()
                for new in swap(name)
                if (own := swapped(old))
            },
            positions={new: at for name, at in function.positions.items() for new in swap(name)},
            loose=swapped(function.loose),
        )

    def in_cause(cause: Cause) -> Cause:
        initiator = next(iter(swapped([cause.initiator])), None)
        return replace(
            cause, initiator=initiator, layers=tuple(dict.fromkeys(swapped(cause.layers)))
        )

    document = replace(
        document,
        functions=tuple(map(in_function, document.functions)),
        scenarios=tuple(
            replace(s, causes=tuple(map(in_cause, s.causes))) for s in document.scenarios
        ),
    )
    nodes = tuple(relinked(node, swap) for node in document.nodes)
    top = document.top and names.get(document.top, document.top)
    accepted = tuple(
        replace(each, nodes=tuple(new for name in each.nodes for new in swap(name)))
        for each in document.accepted
        if all(map(swap, each.nodes))
    )
    exclusions = following(document.exclusions, names)
    unread = tuple(
        replace(each, nodes=swapped(each.nodes))
        for each in document.unread
        if swapped(each.nodes) or not each.nodes
    )
    return replace(
        document, nodes=nodes, top=top, exclusions=exclusions, accepted=accepted, unread=unread
    )


def delete(document: Document, ids: Collection[str]) -> Document:
    """Delete these items, with all links to them."""
    gone = with_outputs(document, {name: name for name in ids if name in document.items})
    nodes = tuple(_less(document, node, gone) for node in document.nodes if node.id not in gone)
    notes = tuple(note for note in document.notes if note.id not in gone)
    functions = tuple(
        _beheaded(f, document, gone) if f.top in gone else f for f in document.functions
    )
    left = replace(document, nodes=nodes, notes=notes, functions=functions)
    return _redirected(left, dict.fromkeys(gone))


def _less(document: Document, node: AnyNode, gone: Container[str]) -> AnyNode:
    """A voter without these inputs."""
    if not isinstance(node, Voter) or not any(name in gone for name in node.inputs):
        return node
    left = tuple(name for name in node.inputs if name not in gone)
    return cast(AnyNode, with_inputs(node, left, is_series(document, node)))


def _beheaded(function: Function, project: Document, gone: Container[str]) -> Function:
    """What led to its deleted top stays on its drawing, and a single signal becomes the top."""

    def origins(name: str) -> Iterable[str]:
        return (
            (*project.by_id[name].sources, *function.signals.get(name, ())) if name in gone else ()
        )

    left = [name for name in reach([str(function.top)], origins) if name not in gone]
    ends = [name for name in left if not isinstance(project.by_id[name], Resource)]
    loose = tuple(dict.fromkeys((*function.loose, *(n for n in left if [n] != ends))))
    return replace(function, top=ends[0] if len(ends) == 1 else None, loose=loose)


def rename(document: Document, old: str, new: str) -> Document:
    new = new.strip()
    if not new:
        raise InputError("A name must not be empty.")
    names = with_outputs(document, {old: new})
    _check_free(document, names.values(), names)
    return _redirected(set_fields(document, [old], id=new), names)


def merge(document: Document, gone: str, kept: str) -> Document:
    """All that named the one now names the other."""
    nodes = tuple(node for node in document.nodes if node.id != gone)
    return _redirected(replace(document, nodes=nodes), {gone: kept})


def _check_free(document: Document, wanted: Iterable[str], released: Container[str]) -> None:
    for name in wanted:
        if name not in released and (name in document.items or name in document.by_id):
            raise InputError(f"There already is a node named {quote(name)}.")
        if name not in released and any(name == function.id for function in document.functions):
            raise InputError(f"There already is a function named {quote(name)}.")


def set_block(
    document: Document, name: str, renamed: Mapping[str, str] | None = None, **fields: Any
) -> Document:
    """Set a Markov block's `states`, `initial`, `transitions` or `outputs`.

    `renamed` has the new names of outputs by their old. The links of a dropped output go.
    """
    block = document.by_id[name]
    assert isinstance(block, Markov)
    ports = {port.name: port.id for port in replace(block, **fields).ports}
    names = {port.id: ports.get((renamed or {}).get(port.name, port.name)) for port in block.ports}
    _check_free(document, ports.values(), names)
    pinned = replace(document, top=system_node(document))
    return _redirected(set_fields(pinned, [name], **fields), names)


def set_cascade(document: Document, source: str, target: str, p: float | None) -> Document:
    """Add the cascade from `source` to `target`, change its probability, or with None remove it."""
    source, node = _port(document, source), _dependent(document, target)
    if source == target:
        raise InputError("A failure cannot spread from a node to itself.")
    chances = {cascade.source: cascade.p for cascade in node.cascades} | {source: p}
    cascades = tuple(
        Cascade(name, chance) for name, chance in chances.items() if chance is not None
    )
    return set_fields(replace(document, top=system_node(document)), [target], cascades=cascades)


def _port(document: Document, name: str) -> str:
    """Where a link from this node starts: for a Markov block, at its only output."""
    if not isinstance(block := document.by_id[name], Markov):
        return name
    if len(block.outputs) != 1:
        raise InputError(f"Link from one of the outputs of {quote(name)}.")
    return block.ports[0].id


def _dependent(document: Document, name: str) -> Node:
    if isinstance(node := document.by_id[name], Markov | Output):
        raise InputError("A Markov block depends on nothing: link from its outputs.")
    return node


def link_between(document: Document, start: str, end: str) -> Link:
    """The link that a drag from `start` to `end` means."""
    start = _port(document, start)
    source, target = document.by_id[start], document.by_id[end]
    if isinstance(target, Voter):
        votes_on_resources = all(isinstance(document.by_id[i], Resource) for i in target.inputs)
        return Link(start, end, not isinstance(source, Resource) or votes_on_resources)
    if isinstance(target, Resource) and not isinstance(source, Resource | Voter | Output):
        return Link(end, start, False)  # a channel dragged to its supply needs the supply
    return Link(start, end, False)


def check_link(document: Document, link: Link) -> None:
    source, target, _ = link
    if source == target:
        raise InputError("A node cannot depend on itself: that would be a loop.")
    if isinstance(document.by_id[source], Markov):
        raise InputError(f"Link from one of the outputs of {quote(source)}.")
    if source in _dependent(document, target).sources:
        raise InputError(f"{quote(target)} already depends on {quote(source)}.")
    if target in (upstream := below(document, [source])):
        loop = arrows([*path_back(upstream, target), target])
        raise InputError(f"That would make a loop: {loop}.")


def connect(document: Document, link: Link, as_spare: bool = False) -> Document:
    """An NooN stays one, unless the new input is to stand in for the others: `as_spare`."""
    check_link(document, link)

    def linked(node: Node) -> Node:
        if link.is_input and isinstance(node, Voter):
            return with_inputs(node, (*node.inputs, link.source), needs_all(node) and not as_spare)
        return replace(node, needs=(*node.needs, link.source))

    return follow_top(document, change(document, [link.target], linked))


def disconnect(document: Document, link: Link) -> Document:
    def cut(node: Node) -> Node:
        if link.is_input:
            return _less(document, node, [link.source])
        needs, safe = (
            tuple(name for name in names if name != link.source)
            for names in (node.needs, node.fail_safe)
        )
        return replace(node, needs=needs, fail_safe=safe)

    return change(replace(document, top=system_node(document)), [link.target], cut)


def follow_top(before: Document, after: Document) -> Document:
    """If the system node was an end of the drawing and now leads on, the new end takes over."""
    top = system_node(before)
    if top is None or not set(ends(before)).isdisjoint(set(above(before, [top])) - {top}):
        return after
    downstream = above(after, [top])
    new_ends = [name for name in ends(after) if name in downstream]
    return replace(after, top=new_ends[0] if len(new_ends) == 1 else top)


def confirm(document: Document, ids: Iterable[str]) -> Document:
    """The starting values of these nodes are right as they stand."""
    return set_fields(document, ids, assumed=())


def _confirmed(node: AnyNode, fields: Container[str]) -> AnyNode:
    return replace(node, assumed=tuple(field for field in node.assumed if field not in fields))


def with_failure(node: AnyNode, **fields: Any) -> AnyNode:
    """What is entered is no longer assumed; a first detected rate brings an assumed MTTR.

    A `q` takes the place of a starting rate, and does not add to it.
    """
    if fields.get("q") and "lambda_du" in node.assumed:
        fields = {"lambda_du": 0.0} | ({"tests": ()} if "tests" in node.assumed else {}) | fields
    node, failure = _confirmed(node, fields), replace(node.data, **fields)
    if failure.lambda_dd and not failure.mttr and "mttr" not in fields:
        failure = replace(failure, mttr=DEFAULT_MTTR)
        node = replace(node, assumed=(*node.assumed, "mttr"))
    if not failure.lambda_dd and "mttr" in node.assumed:
        node, failure = _confirmed(node, ["mttr"]), replace(failure, mttr=0.0)
    return replace(node, failure=None if failure == Failure() else failure)


def with_coupling(resource: Resource, **fields: Any) -> Resource:
    coupling = replace(coupling_of(resource), **fields)
    return replace(_confirmed(resource, fields), coupling=coupling)


def with_layer_renamed(project: Document, old: str, new: str | None) -> Document:
    """In the scenarios alone. With None, they no longer have that layer or initiator."""
    redirected = _redirected(Document(scenarios=project.scenarios), {old: new})
    return replace(project, scenarios=redirected.scenarios)
