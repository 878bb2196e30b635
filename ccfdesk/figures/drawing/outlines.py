"""Where the outline of each group goes. It never encloses a node that is not a member."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.figures.paint.geometry import Box, BoxIndex, hull, shortened, text_width
from ccfdesk.model.basics.units import percent

PADDING = 10
LABEL_HEIGHT = 24
LABEL_SIZE = 11
_NEAR = 30  # a member this close to an edge of the outline is what that edge runs along
_CLEARANCE = 3


class Outline(NamedTuple):
    """A group whose members stand apart is drawn in several parts."""

    resource: str
    members: tuple[str, ...]
    box: Box
    label: str
    label_box: Box


def place_outlines(
    groups: Sequence[Group], boxes: Mapping[str, Box]
) -> tuple[list[Outline], dict[str, Box]]:
    """The outlines, innermost first, and each node's box grown by the outlines along it."""
    nodes = BoxIndex(boxes.items())
    occupied = BoxIndex(boxes.items())
    parts = []
    for group in groups:
        runs = list(_runs(group.members, boxes, nodes))
        for number, run in enumerate(runs, 1):
            suffix = f" · β {percent(group.beta)}" + (
                f" ({number}/{len(runs)})" if len(runs) > 1 else ""
            )
            parts.append((run, group.resource, suffix))
    grown = dict(boxes)
    outlines = []
    for run, resource, suffix in sorted(parts, key=lambda part: len(part[0])):
        inner = hull(grown[member] for member in run)
        box = inner.grown(PADDING)._replace(bottom=inner.bottom + LABEL_HEIGHT)
        box = _clear_of_others(box, hull(boxes[member] for member in run), run, nodes)
        room = max(box.width - 12 - text_width(suffix, LABEL_SIZE, True), 190)
        label = shortened(resource, LABEL_SIZE, True, room) + suffix
        label_box = _label_place(box, text_width(label, LABEL_SIZE, True), occupied)
        occupied.add("", label_box)
        outlines.append(Outline(resource, run, box, label, label_box))
        for member in run:
            sides = zip(grown[member], inner, box, strict=True)
            grown[member] = Box(
                *(new if abs(own - old) < _NEAR else own for own, old, new in sides)
            )
    return outlines, grown


def _runs(
    members: Sequence[str], boxes: Mapping[str, Box], nodes: BoxIndex[str]
) -> Iterator[tuple[str, ...]]:
    own = set(members)

    def only_members(area: Box) -> bool:
        return all(name in own for name, _ in nodes.touching(area))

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


def _clear_of_others(box: Box, core: Box, run: Sequence[str], nodes: BoxIndex[str]) -> Box:
    """Pull the padding back from any other node that it would reach."""
    for name, other in list(nodes.touching(box.grown(_CLEARANCE))):
        if name in run or not other.overlaps(box.grown(_CLEARANCE)):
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


def _label_place(box: Box, width: float, occupied: BoxIndex[str]) -> Box:
    """Inside at the bottom; if something is there, the nearest free place along the outline."""
    height = 15
    corners = [(box.left + 8, box.bottom - height - 4), (box.left + 8, box.top - height - 1)]
    for lift in range(0, 20 * (height + 1), height + 1):
        corners += [(x, box.bottom - height - lift) for x in (box.right + 4, box.left - width - 4)]
    places = [Box(x, y, x + width, y + height) for x, y in corners[:1]]
    if not occupied.is_free(places[0]):
        places += [Box(x, y, x + width, y + height) for x, y in corners[1:]]
    return next(filter(occupied.is_free, places), places[0])
