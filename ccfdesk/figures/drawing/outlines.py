"""Where the outline of each cluster goes, with its chips. It never encloses an outsider."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from ccfdesk.figures.drawing.sharing import Cluster, Share, Sharing
from ccfdesk.figures.drawing.sizes import TEXT_SIZE
from ccfdesk.figures.drawing.tags import FAIL_SAFE, Tag
from ccfdesk.figures.paint.geometry import Box, BoxIndex, hull, shortened, text_width

PADDING = 8
CHIP_PITCH, CHIP_ICON = 22, 24
_CHIP_HEIGHT, _LONGEST_NAME = 19, 190
_HEAD = 22  # above the first member, for the caption
_CLEARANCE = 3


class Chip(NamedTuple):
    share: Share
    name: str
    remark: str
    box: Box


class Outline(NamedTuple):
    """A cluster whose members stand apart is drawn in several pieces."""

    members: tuple[str, ...]
    box: Box
    chips: tuple[Chip, ...]
    caption: str
    caption_box: Box | None

    @property
    def label_boxes(self) -> list[Box]:
        return [chip.box for chip in self.chips] + ([self.caption_box] if self.caption_box else [])


def room_for(cluster: Cluster) -> tuple[float, float, float]:
    """What its outline takes above and below its members, and the width of its chips."""
    above = _HEAD + _CHIP_HEIGHT / 2 if cluster.caption else PADDING + 2
    return above, PADDING + CHIP_PITCH * len(cluster.shares), _chip_width(cluster.shares)


def _texts(share: Share) -> tuple[str, str]:
    remark = " · ".join(filter(None, [share.figure, FAIL_SAFE * share.is_fail_safe]))
    return shortened(share.resource, TEXT_SIZE, False, _LONGEST_NAME), remark


def _chip_width(shares: Sequence[Share]) -> float:
    return CHIP_ICON + max(
        text_width(name, TEXT_SIZE) + text_width(remark, TEXT_SIZE) + 12
        for name, remark in map(_texts, shares)
    )


def place_outlines(
    sharing: Sharing, boxes: Mapping[str, Box], tags: Mapping[str, Sequence[Tag]]
) -> tuple[list[Outline], dict[str, Box]]:
    """The outlines, and each node's box grown by the outline along it."""
    grown = dict(boxes)
    if not sharing.clusters:
        return [], grown
    units = {name: box for name, box in boxes.items() if name not in sharing.card_of}
    taken = {
        name: hull([box, *(tag.box for tag in tags[name])]) if name in tags else box
        for name, box in units.items()
    }
    nodes, occupied = BoxIndex(units.items()), BoxIndex(taken.items())
    outlines = []
    for cluster in sharing.clusters:
        runs = list(_runs(cluster.units, boxes, nodes))
        for number, run in enumerate(runs, 1):
            inside = set(run)
            shares = [
                s for s in cluster.shares if any(sharing.unit(m) in inside for m in s.members)
            ]
            caption = f"Group, piece {number} of {len(runs)}" if runs[1:] else cluster.caption
            outline = _outline(run, shares, caption, boxes, taken, occupied)
            outlines.append(outline._replace(box=_clear_of_others(outline.box, run, boxes, nodes)))
            for name in (name for unit in run for name in (unit, *sharing.cards.get(unit, ()))):
                grown[name] = boxes[name].grown(PADDING)
    return outlines, grown


def _outline(
    run: tuple[str, ...],
    shares: Sequence[Share],
    caption: str,
    boxes: Mapping[str, Box],
    taken: Mapping[str, Box],
    occupied: BoxIndex[str],
) -> Outline:
    """The caption sits on its upper edge and the chips on its lower, unless something is there."""
    core = hull(boxes[name] for name in run)
    box = core.grown(PADDING)._replace(top=core.top - PADDING - 2)
    box = box._replace(bottom=max(taken[name].bottom for name in run) + PADDING)
    caption_width = text_width(caption, TEXT_SIZE, True) + 12 if caption else 0.0
    caption_box = Box.around((core.x, core.top - _HEAD), caption_width, _CHIP_HEIGHT)
    is_on_top = bool(caption) and occupied.is_free(caption_box)
    if is_on_top:
        box = box._replace(top=caption_box.y)
        occupied.add("", caption_box)
    rows = len(shares) + (bool(caption) and not is_on_top)
    width = max(_chip_width(shares), min(core.width, 160), 0 if is_on_top else caption_width)
    block = next(filter(occupied.is_free, _places_round(box, width, rows * CHIP_PITCH)))
    occupied.add("", block)
    lines = [
        Box(block.left, top, block.right, top + _CHIP_HEIGHT)
        for top in (block.top + row * CHIP_PITCH for row in range(rows))
    ]
    if block.top == box.bottom:
        box = box._replace(bottom=lines[-1].y)
    if caption and not is_on_top:
        caption_box = lines.pop(0)
    chips = (Chip(s, *_texts(s), line) for s, line in zip(shares, lines, strict=True))
    return Outline(run, box, tuple(chips), caption, caption_box if caption else None)


def _places_round(box: Box, width: float, height: float) -> Iterator[Box]:
    """Below, above, left and right; then ever farther."""
    for away in count(0, CHIP_PITCH):
        yield Box(
            box.x - width / 2, box.bottom + away, box.x + width / 2, box.bottom + away + height
        )
        yield Box.around((box.x, box.top - away - height / 2), width, height)
        for x in (box.left - width / 2, box.right + width / 2):
            yield Box.around((x, box.bottom - height / 2 - away), width, height)


def _runs(
    members: Sequence[str], boxes: Mapping[str, Box], nodes: BoxIndex[str]
) -> Iterator[tuple[str, ...]]:
    inside = set(members)

    def only_members(area: Box) -> bool:
        return all(name in inside for name, _ in nodes.touching(area))

    if only_members(hull(boxes[member] for member in members)):
        yield tuple(members)
        return
    first, *rest = sorted(members, key=lambda name: (boxes[name].left // 100, boxes[name].top))
    run, frame = [first], boxes[first]
    for member in rest:
        frame = hull([frame, boxes[member]])
        if not only_members(frame):
            yield tuple(run)
            run, frame = [], boxes[member]
        run.append(member)
    yield tuple(run)


def _clear_of_others(
    box: Box, run: Sequence[str], boxes: Mapping[str, Box], nodes: BoxIndex[str]
) -> Box:
    """Pull the padding back from any other node that it would reach."""
    core, inside = hull(boxes[member] for member in run), set(run)
    for name, other in list(nodes.touching(box.grown(_CLEARANCE))):
        if name in inside or not other.overlaps(box.grown(_CLEARANCE)):
            continue
        if other.top >= core.bottom:
            box = box._replace(bottom=max(core.bottom, other.top - _CLEARANCE))
        elif other.bottom <= core.top:
            box = box._replace(top=min(core.top, other.bottom + _CLEARANCE))
        elif other.left >= core.right:
            box = box._replace(right=max(core.right, other.left - _CLEARANCE))
        elif other.right <= core.left:
            box = box._replace(left=min(core.left, other.right + _CLEARANCE))
    return box
