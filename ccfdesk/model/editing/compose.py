"""Edits that build several nodes and links in one step."""

from collections.abc import Collection, Iterable, Sequence

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.editing import devices, edits, parts
from ccfdesk.model.editing.arrows import owner
from ccfdesk.model.editing.catalogue import Entry, entry_of
from ccfdesk.model.editing.edits import Point, free_name
from ccfdesk.model.records.document import Document, Note
from ccfdesk.model.records.nodes import ROLES, Channel, Node, Resource, Voter
from ccfdesk.model.structure.graph import (
    Link,
    below,
    failed_with,
    is_supply,
    reach,
    sources_first,
    system_node,
)
from ccfdesk.model.structure.legs import is_series, leg_of, needs_all
from ccfdesk.model.structure.roles import has_own_family, likeness, stages

_BLOCK_WIDTH, _BLOCK_PITCH = 200.0, 70.0


def add_entry(document: Document, key: str, at: Point | None = None) -> Document:
    """Add a palette item, centred on `at`. Its main node comes last in the document."""
    entry = entry_of(document, key)
    taken = set(document.items)

    def placed(node: Node, name: str, dx: float, dy: float) -> Node:
        name = free_name(name, taken)
        taken.add(name)
        return replace(node, id=name, x=at and at[0] + dx, y=at and at[1] + dy)

    middle = (len(entry.channels) - 1) / 2
    channels = [
        placed(channel, channel.id, -_BLOCK_WIDTH / 2, (row - middle) * _pitch(entry))
        for row, channel in enumerate(entry.channels)
    ]
    is_leg = getattr(entry.node, "variant", None) == "series"
    if is_leg:  # its parts are rows of its card
        channels = [replace(channel, x=None, y=None) for channel in channels]
    name = entry.node.id + (" 1" if isinstance(entry.node, Channel) else "")
    main = placed(entry.node, name, _BLOCK_WIDTH / 2 if channels and not is_leg else 0, 0)
    if channels:
        main = replace(main, inputs=tuple(channel.id for channel in channels))
    return edits.add(document, *channels, main)


def entry_size(entry: Entry) -> tuple[float, float]:
    """About the room that a palette item takes."""
    if getattr(entry.node, "variant", None) == "series":
        return 180, 110
    rows = len(entry.channels)
    return (_BLOCK_WIDTH + 180, rows * _pitch(entry) - 10) if rows else (140, 60)


def _pitch(entry: Entry) -> float:
    return _BLOCK_PITCH + 20 * any(channel.data.q for channel in entry.channels)


def block_members(document: Document, ids: Iterable[str]) -> list[str]:
    """These nodes, with each voter standing for the nodes that it votes on."""
    nodes = document.by_id
    reached = reach(ids, lambda name: getattr(nodes[name], "inputs", ()))
    return [name for name in reached if not getattr(nodes[name], "inputs", ())]


def share(document: Document, resource: str, users: Iterable[str]) -> Document:
    """Make each of `users` need the resource, unless it already does."""
    for user in users:
        if user != resource and resource not in document.by_id[user].sources:
            document = edits.connect(document, Link(resource, user, False))
    return document


def feed(document: Document, sources: Iterable[str], users: Sequence[str]) -> Document:
    for source in sources:
        document = share(document, source, users)
    return document


def add_coupled(document: Document, resource: Resource, users: Collection[str]) -> Document:
    """A new resource, under a free name, that these nodes need."""
    resource = replace(resource, id=free_name(resource.id, document.items))
    linked = edits.change(document, users, lambda n: replace(n, needs=(*n.needs, resource.id)))
    return replace(linked, nodes=(*linked.nodes, resource), top=system_node(document))


def add_shared(document: Document, kind: str, users: Iterable[str]) -> Document:
    added = add_entry(document, kind)
    return share(added, added.nodes[-1].id, users)


def vote_over(document: Document, ids: Sequence[str]) -> Document:
    """A majority voter (1oo2 for two). What needed all of these nodes needs it instead."""
    if len(ids) < 2:
        raise InputError("Select two or more nodes to vote over.")
    name = free_name("Vote", document.items)
    ids = [edits.link_between(document, each, each).source for each in ids]  # a block's output
    voter = Voter(id=name, m=1 if len(ids) == 2 else len(ids) // 2 + 1, inputs=tuple(ids))
    upstream = below(document, ids)
    users = [n.id for n in document.nodes if set(ids) <= set(n.needs) and n.id not in upstream]

    def through_voter(node: Node) -> Node:
        safe = tuple(need for need in node.fail_safe if need not in ids)
        safe += (name,) if set(node.vital_needs).isdisjoint(ids) else ()
        return replace(node, needs=(*(n for n in node.needs if n not in ids), name), fail_safe=safe)

    return edits.follow_top(
        document, edits.change(edits.add(document, voter), users, through_voter)
    )


def series_votes(document: Document, name: str) -> list[Voter]:
    """The series and other NooN voters at which this node is an input."""
    users = map(document.by_id.__getitem__, document.users[name])
    return [u for u in users if isinstance(u, Voter) and name in u.inputs and needs_all(u)]


def add_leg(document: Document, name: str) -> Document:
    """A twin of the whole leg that this node is, or is a part of; of a lone channel, of that."""
    return add_redundant(document, leg_of(document, name))


def add_redundant(document: Document, name: str, joins_series: bool = False) -> Document:
    """A twin with the same data and needs. It joins the original's vote, or forms a 1oo2.

    The twin of a voter gets twins of the inputs that only the voter uses. With `joins_series`
    an NooN of like inputs becomes NooN+1; a series never does.
    """
    if is_series(document, document.by_id[name]):
        document = parts.with_families_named(document, name)
    nodes, taken, names = document.by_id, set(document.items), {}
    for old in _exclusive_inputs(document, name):
        names[old] = free_name(old, taken)
        taken.add(names[old])
    twin, *inputs = (
        replace(edits.relinked(nodes[old], lambda s: (names.get(s, s),)), id=new, x=None, y=None)
        for old, new in names.items()
    )
    # A series is no redundancy: there the pair gets a vote of its own.
    series = [v for v in series_votes(document, name) if is_series(document, v) or not joins_series]
    users = map(nodes.__getitem__, document.users[name])
    votes = [u.id for u in users if isinstance(u, Voter) and name in u.inputs and u not in series]
    grown = edits.add(document, *inputs, twin)
    if votes:
        return edits.change(grown, votes, lambda vote: _with_twin(vote, name, twin.id))
    voter = Voter(id=free_name("Vote", grown.items), m=1, inputs=(name, twin.id))
    if route := getattr(twin, "route", None):  # it is the subsystem's
        voter = replace(voter, route=route)
        grown = edits.set_fields(grown, voter.inputs, route=None)
    paired = edits.change(
        edits.add(grown, voter),
        document.users[name],
        lambda user: edits.relinked(
            user, lambda source: (voter.id if source == name else source,), links_only=True
        ),
    )
    return replace(paired, top=voter.id) if grown.top == name else paired


def _with_twin(vote: Voter, original: str, twin: str) -> Voter:
    if original in vote.capacities:
        vote = replace(vote, capacities=vote.capacities | {twin: vote.capacities[original]})
    return edits.with_inputs(vote, (*vote.inputs, twin))


def _exclusive_inputs(document: Document, name: str) -> list[str]:
    """The node, and its inputs at any depth that nothing outside it uses."""

    def inputs(at: str) -> list[str]:
        return [i for i in getattr(document.by_id[at], "inputs", ()) if i in document.items]

    inside = set(reach([name], inputs))
    return list(
        reach([name], lambda at: [i for i in inputs(at) if inside.issuperset(document.users[i])])
    )


def are_alike(document: Document, names: Iterable[str]) -> bool:
    """Channels of one role and family; if that is no family of their own, with equal data too."""
    nodes = [document.by_id[name] for name in names]
    if len(set(map(likeness, nodes))) > 1:
        return False
    return all(map(has_own_family, nodes)) or len({node.failure for node in nodes}) == 1


def split_resource(document: Document, name: str) -> Document:
    """One copy of the resource for each node that uses it; the first keeps the original."""
    users = [n.id for n in document.nodes if name in _origins(n)]
    if len(users) < 2:
        raise InputError(f"{quote(name)} is not shared, so there is nothing to split.")
    if (coupling := getattr(document.by_id[name], "coupling", None)) is not None:
        document = edits.set_fields(document, [name], coupling=replace(coupling, marshall_olkin=()))
    taken, own = set(document.items), {}
    for user in users[1:]:
        own[user] = free_name(name, taken)
        taken.add(own[user])
    copies = [replace(document.by_id[name], id=copy, x=None, y=None) for copy in own.values()]
    return edits.change(
        edits.add(document, *copies),
        own,
        lambda user: edits.relinked(user, lambda s: (own[user.id] if s == name else s,)),
    )


def excerpt(document: Document, ids: Collection[str]) -> Document:
    """These items, and the resources that they need, as a document of their own."""
    nodes = document.by_id

    def supplies(name: str) -> Iterable[str]:
        node = nodes[name]
        if name in ids and not isinstance(node, Resource):
            return (
                source
                for source in _origins(node)
                if source not in getattr(node, "inputs", ()) and is_supply(document, source)
            )
        return _origins(node)

    kept = {*ids, *reach((name for name in ids if name in nodes), supplies)}
    part = edits.delete(document, [name for name in document.items if name not in kept])
    used = {getattr(node, "device", None) for node in part.nodes}
    return Document(
        nodes=part.nodes,
        notes=part.notes,
        devices=tuple(d for d in document.devices if d.name in used),
    )


def _origins(item: Node | Note) -> tuple[str, ...]:
    return () if isinstance(item, Note) else (*item.sources, *(c.source for c in item.cascades))


def paste(
    document: Document, clip: Document, chosen: Collection[str], shift: Point, own_resources: bool
) -> Document:
    """Add copies of the `chosen` items of `clip`.

    The copies stay on the resources that the document already has, which is the cautious
    reading. Resources that it lacks come along; with `own_resources` all do.
    """

    def stays_shared(item: Node | Note) -> bool:
        present = type(document.items.get(item.id)) is type(item)
        return present and not own_resources and item.id not in chosen

    wanted = reach(
        chosen,
        lambda name: [
            source
            for source in (owner(clip, origin) for origin in _origins(clip.items[name]))
            if not stays_shared(clip.items[source])
        ],
    )
    items = [item for item in clip.items.values() if item.id in wanted]
    taken, names = set(document.items), {}
    for item in sorted(items, key=lambda item: item.id in document.items):
        names[item.id] = free_name(item.id, taken)
        taken.add(names[item.id])
    names = edits.with_outputs(clip, names)

    document, device_names = devices.imported(document, clip.devices)

    def copied(item: Node | Note) -> Node | Note:
        if (device := getattr(item, "device", None)) in device_names:
            item = replace(item, device=device_names[device])
        if not isinstance(item, Note):
            item = edits.relinked(item, lambda source: (names.get(source, source),))
        if item.x is None or item.y is None:
            return replace(item, id=names[item.id])
        return replace(item, id=names[item.id], x=item.x + shift[0], y=item.y + shift[1])

    return edits.add(document, *map(copied, items))


def put_in_series(document: Document, name: str) -> Document:
    """The system comes to need this node too, with the arrows in the direction of the signal."""
    if (top := system_node(document)) is None:
        return replace(document, top=name)
    if top in below(document, [name]):
        if name in failed_with(document, [top]):
            return replace(document, top=name)
        series = Voter(id=free_name("Series", document.items), m=2, inputs=(top, name))
        return replace(edits.add(document, series), top=series.id)
    roles = stages(document, sources_first(document, [top, name]))
    place = {each: ROLES.index(role) for each, role in roles.items()}
    if name in place and top in place:
        first, second = (top, name) if place[name] > place[top] else (name, top)
        shared = below(document, [first])
        later = [n for n in below(document, [second]) if place.get(n, -1) > place[first]]
        channels = [n for n in later if isinstance(document.by_id[n], Channel) and n not in shared]
        entries = [n for n in channels if place[n] == min(place[each] for each in channels)]
        if second in failed_with(document, entries):
            return replace(share(document, first, entries), top=second)
    return replace(edits.connect(document, Link(name, top, False)), top=top)
