"""What it means to drop a node on others, or to pull a link to one."""

from collections.abc import Sequence
from itertools import product

from msgspec.structs import replace

from ccfdesk.model.editing import compose, edits, standby
from ccfdesk.model.editing.arrows import is_hazard, spread_to
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Markov, Output, Resource, Voter
from ccfdesk.model.structure.graph import Link, system_node
from ccfdesk.model.structure.legs import leg_of, needs_all


def drop_targets(
    document: Document, dropped: object, under: str | None, selection: Sequence[str]
) -> list[str]:
    """The nodes that `dropped` would be linked to, if let go over the item `under`."""
    target = document.by_id.get(under or "")
    if target is None:
        return []
    name, unit = getattr(dropped, "id", ""), leg_of(document, target.id)
    if document.by_id.get(name) is dropped and shared_set(document, name, unit):
        return [unit]
    if isinstance(dropped, Resource):
        chosen = [name for name in selection if name in document.by_id]
        members = compose.block_members(document, chosen if target.id in chosen else [target.id])
        return [name for name in members if not isinstance(document.by_id[name], Markov | Output)]
    if isinstance(dropped, Channel) and isinstance(target, Channel):
        is_new = document.by_id.get(name) is not dropped
        is_loose = is_new or not (document.users[name] or name == document.top)
        return [target.id] if is_loose and dropped.stage in (None, target.stage) else []
    return [target.id] if isinstance(target, Voter) else []


def shared_set(document: Document, name: str, other: str) -> Voter | None:
    """The standby set that has both as inputs. Dropped on the other, one takes its place in it."""
    sets = standby.sets_of(document, name) if name in document.by_id and name != other else ()
    return next((voter for voter in sets if voter.standby and other in voter.inputs), None)


def link_all(
    document: Document, starts: Sequence[str], ends: Sequence[str], cascade: bool = False
) -> Document:
    """Links that exist are skipped, unless that leaves nothing to do: then that is the refusal.

    A hazard's links are always cascades, whichever way they are drawn.
    """
    if all(is_hazard(document.by_id[end]) for end in ends) and not is_hazard(
        document.by_id[starts[0]]
    ):
        starts, ends = ends, starts
    if cascade or any(is_hazard(document.by_id[start]) for start in starts):
        for start, end in product(starts, ends):
            document = spread_to(document, start, end)
        return document
    wanted = [edits.link_between(document, start, end) for start in starts for end in ends]
    new = [link for link in wanted if link.source not in document.by_id[link.target].sources]
    votes = {end for end in ends if not needs_all(document.by_id[end])}
    for link in new or wanted:
        document = edits.connect(document, link, as_spare=link.target in votes)
    return document


def drop_new(document: Document, key: str, targets: Sequence[str]) -> Document:
    """Add a palette item, linked to `targets`. It gets its position from its links."""
    added = compose.add_entry(document, key)
    new = added.nodes[-1]
    if isinstance(new, Resource) and not is_hazard(new):
        return compose.share(added, new.id, targets)
    return link_all(added, [new.id], targets)


def add_linked(document: Document, key: str, at: edits.Point, starts: Sequence[str]) -> Document:
    """Add a palette item at the loose end of links pulled from `starts`."""
    added = compose.add_entry(document, key, at)
    new = added.nodes[-1]
    ends = compose.block_members(added, [new.id])
    return link_all(added, starts, ends[:1] if needs_all(new) else ends)


def switch_role(document: Document, link: Link) -> Document:
    """Turn a voter's input into a need of it, or back."""
    return edits.connect(
        edits.disconnect(document, link), link._replace(is_input=not link.is_input)
    )


def swap_input(document: Document, link: Link, source: str) -> Document:
    """Another node takes an input's place, so that the vote stays what it is."""
    source = edits.link_between(document, source, source).source
    edits.check_link(document, link._replace(source=source))
    return edits.change(
        replace(document, top=system_node(document)),
        [link.target],
        lambda voter: edits.relinked(voter, lambda s: [source if s == link.source else s], True),
    )


def reverse(document: Document, link: Link) -> Document:
    cut = edits.disconnect(document, link)
    is_input = isinstance(cut.by_id[link.source], Voter)
    turned = edits.connect(cut, Link(link.target, link.source, is_input))
    return replace(turned, top=link.source) if cut.top == link.target else turned
