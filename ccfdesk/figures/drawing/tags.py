"""Where the tags go that name a resource on a node, in place of a line."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ccfdesk.figures.drawing.sharing import Label, Sharing
from ccfdesk.figures.drawing.sizes import MARK_ROOM, TEXT_SIZE
from ccfdesk.figures.paint.geometry import Box, shortened, text_width

FAIL_SAFE = "fail-safe"
_HEIGHT, _GAP, _WIDEST = 16, 2, 120
_OVERLAP, _OVERHANG = 6, 8


class Tag(NamedTuple):
    resource: str
    text: str
    box: Box
    is_grouped: bool  # its node is in a common-cause group of this resource


def place_tags(
    units: Iterable[str], sharing: Sharing, boxes: Mapping[str, Box]
) -> dict[str, tuple[Tag, ...]]:
    """For each of these nodes, and each of their rows, that has any."""
    placed = {}
    for unit in units:
        if labels := sharing.labels(unit):
            placed[unit] = tags_under(boxes[unit], labels)
        for part in sharing.cards.get(unit, ()):
            if numbers := sharing.numbers(part):
                placed[part] = _at_end_of(boxes[part], numbers)
    return placed


def tags_under(box: Box, labels: Iterable[Label]) -> tuple[Tag, ...]:
    """In rows along the lower edge."""
    tags: list[Tag] = []
    x, y = box.left + 4, box.bottom - _OVERLAP
    for label in labels:
        if label.number:
            text, width = str(label.number), float(_HEIGHT)
        else:
            text = shortened(label.resource, TEXT_SIZE, False, _WIDEST)
            text += f" · {FAIL_SAFE}" if label.is_fail_safe else ""
            width = text_width(text, TEXT_SIZE) + 8
        if tags and x + width > box.right + _OVERHANG:
            x, y = box.left + 4, y + _HEIGHT + 1
        left = min(x, box.x - width / 2) if width > box.width else x
        place = Box(left, y, left + width, y + _HEIGHT)
        tags.append(Tag(label.resource, text, place, label.is_grouped))
        x += width + _GAP
    return tuple(tags)


def _at_end_of(row: Box, numbers: Iterable[Label]) -> tuple[Tag, ...]:
    first = row.right - MARK_ROOM / 2 - 3
    return tuple(
        Tag(label.resource, str(label.number), Box.around(centre, _HEIGHT, _HEIGHT), True)
        for at, label in enumerate(numbers)
        for centre in [(first + at * _HEIGHT, row.y)]
    )
