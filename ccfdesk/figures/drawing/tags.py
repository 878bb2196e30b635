"""A resource with many users shows as a small named tag on each, in place of its lines."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.figures.paint.geometry import Box, shortened, text_width
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node, Resource

TAG_SIZE = 10
_FEWEST_USERS = 7
_HEIGHT, _GAP, _WIDEST = 14, 3, 100


class Tag(NamedTuple):
    resource: str
    text: str
    box: Box
    is_grouped: bool  # its node is in a common-cause group of this resource


def tagged_resources(document: Document) -> list[str]:
    """Not one that serves a single vote, whose lines and outline are plain to see."""
    nodes, users = document.by_id, document.users
    return [
        node.id
        for node in document.nodes
        if isinstance(node, Resource)
        and len(served := users[node.id]) >= _FEWEST_USERS
        and all(node.id in nodes[user].needs for user in served)
        and any(users[user] != users[served[0]] for user in served)
    ]


def place_tags(
    nodes: Iterable[Node], tagged: Iterable[str], groups: Sequence[Group], boxes: Mapping[str, Box]
) -> dict[str, tuple[Tag, ...]]:
    """In rows along the lower edge of each of these nodes that has any."""
    texts = {name: shortened(name, TAG_SIZE, False, _WIDEST) for name in tagged}
    grouped = {(g.resource, name) for g in groups if g.resource in texts for name in g.members}
    placed = {}
    for node in (node for node in nodes if not texts.keys().isdisjoint(node.needs)):
        box, tags = boxes[user := node.id], list[Tag]()
        x, y = box.left + 4, box.bottom - _HEIGHT / 2
        for name in filter(texts.__contains__, node.needs):
            text = texts[name] + (" FS" if name in node.fail_safe else "")
            width = text_width(text, TAG_SIZE) + 8
            if tags and x + width > box.right + 24:
                x, y = box.left + 4, y + _HEIGHT + 1
            place = Box(x, y, x + width, y + _HEIGHT)
            tags.append(Tag(name, text, place, (name, user) in grouped))
            x += width + _GAP
        placed[user] = tuple(tags)
    return placed
