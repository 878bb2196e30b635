"""Gives nodes their places: all of them afresh, or a new one near its links."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.figures.drawing.columns import ROW_GAP, Layout, skeleton_of
from ccfdesk.figures.drawing.sharing import Sharing
from ccfdesk.figures.drawing.sizes import Cards, boxes_of, cards_by_part, cards_of, placed, size_of
from ccfdesk.figures.paint.geometry import GRID, Box, BoxIndex, hull, snap
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource
from ccfdesk.model.structure.graph import sources_first

_NEAR = 1300  # more than two of the widest nodes, their gap, and the search around
_STEPS = 25
_AROUND = sorted(itertools.product(range(-300, 301, 20), repeat=2), key=lambda p: math.hypot(*p))
ASPECT = 2.2  # of the canvas on a laptop, width to height


def laid_out(
    document: Document, groups: Sequence[Group], aspect: float = ASPECT, widest: float | None = None
) -> Document:
    """With `widest`, for print: the nodes are narrow, and a longer row goes on in a new one."""
    layout = Layout(Sharing(document, groups, widest is not None), aspect, widest)
    boxes = layout.boxes()
    frame = layout.frame(boxes)
    left = frame.left
    for note in document.notes:
        width, height = size_of(note, document)
        boxes[note.id] = Box(left, frame.bottom + 20, left + width, frame.bottom + 20 + height)
        left += width + 20
    return edits.move(document, {name: (snap(box.x), snap(box.y)) for name, box in boxes.items()})


def with_positions(document: Document, groups: Callable[[], Sequence[Group]]) -> Document:
    """Nodes without a position get one near their links. Only a whole layout asks for groups."""
    cards = cards_of(document)
    rows = cards_by_part(cards)
    units = [node for node in document.nodes if node.id not in rows]
    missing = [node.id for node in units if node.x is None or node.y is None]
    if not missing:
        return _with_room_for(cards, _spread(document))
    if len(missing) == len(units):
        return laid_out(document, groups())
    if len(missing) > max(len(units) - len(missing), 12):
        fresh = laid_out(document, groups())
        drop = hull(boxes_of(document).values()).bottom - hull(boxes_of(fresh).values()).top + 120
        places = {n.id: (n.x or 0.0, (n.y or 0.0) + snap(drop)) for n in fresh.nodes}
        return edits.move(document, {name: places[name] for name in missing})
    skeleton = skeleton_of(document)
    near = document if missing[1:] else _columns_near(skeleton, missing[0], document)
    boxes = _unit_boxes(near.items.keys() - rows.keys(), document, cards)
    index = BoxIndex(boxes.items())
    for name in sources_first(skeleton) if missing[1:] else missing:
        if name not in boxes:
            size = size_of(document.items[name], document, cards.get(name, ()))
            boxes[name] = _free_place(skeleton, name, size, boxes, index)
            index.add(name, boxes[name])
    moved = edits.move(document, {name: (boxes[name].x, boxes[name].y) for name in missing})
    return _with_room_for(cards, _spread(moved))


def _unit_boxes(names: Iterable[str], document: Document, cards: Cards) -> dict[str, Box]:
    items = (document.items[name] for name in names)
    return {
        item.id: placed(item, document, cards.get(item.id, ()))[item.id]
        for item in items
        if item.x is not None and item.y is not None
    }


def _spread(document: Document) -> Document:
    """A resource grows with its name. Those in a row with it move along to the right."""
    rows = defaultdict(list)
    for node in (node for node in document.nodes if isinstance(node, Resource)):
        rows[node.y].append(node)
    places = {}
    for row in (row for row in rows.values() if row[1:]):
        edge = -math.inf
        for node in sorted(row, key=lambda node: node.x or 0.0):
            box = placed(node, document)[node.id]
            shift = math.ceil((edge - box.left) / GRID + 1) * GRID if box.left < edge else 0
            if shift:
                places[node.id] = box.x + shift, box.y
            edge = box.right + shift
    return edits.move(document, places) if places else document


def _with_room_for(cards: Cards, document: Document) -> Document:
    """A card grows with its parts. Where it then covers something, the lower gives way."""
    if not cards:
        return document
    boxes = _unit_boxes(document.items.keys() - cards_by_part(cards).keys(), document, cards)
    index = BoxIndex(boxes.items())
    if all(other == leg for leg in cards for other, _ in index.touching(boxes[leg])):
        return document
    settled, pushing, places = BoxIndex[str](), set(cards), {}
    for name, box in sorted(boxes.items(), key=lambda entry: (entry[1].y, entry[0])):
        while covered := [b for n, b in settled.touching(box) if n in pushing or name in pushing]:
            top = max(other.bottom for other in covered) + ROW_GAP
            places[name] = box.x, math.ceil((top + box.height / 2) / GRID) * GRID
            box = Box.around(places[name], box.width, box.height)
            pushing.add(name)
        settled.add(name, box)
    return edits.move(document, places)


def _columns_near(skeleton: Document, name: str, document: Document) -> Document:
    """All that one new node can come to lie beside, which in a plant is a small part."""
    users = [skeleton.by_id[user] for user in skeleton.users[name]]
    linked = [n for node in (skeleton.by_id[name], *users) for n in getattr(node, "inputs", ())]
    xs = [
        x
        for node in (*users, *map(skeleton.by_id.__getitem__, linked))
        if (x := node.x) is not None
    ]
    if not any(user.x is not None for user in users):
        return document
    low, high = min(xs) - _NEAR, max(xs) + _NEAR
    return replace(document, nodes=tuple(n for n in document.nodes if low <= (n.x or 0.0) <= high))


def _free_place(
    document: Document,
    name: str,
    size: tuple[float, float],
    boxes: dict[str, Box],
    index: BoxIndex[str],
) -> Box:
    node = document.by_id[name]
    width, height = size
    users = [boxes[user] for user in document.users[name] if user in boxes]
    inputs = [boxes[source] for source in getattr(node, "inputs", ()) if source in boxes]
    siblings = [
        boxes[other]
        for user in document.users[name]
        for other in getattr(document.by_id[user], "inputs", ())
        if other in boxes and name in getattr(document.by_id[user], "inputs", ())
    ]
    step = 20.0
    if inputs:
        x, y = hull(inputs).right + 40 + width / 2, hull(inputs).y
    elif siblings:
        x, y = siblings[-1].x, hull(siblings).bottom + ROW_GAP + height / 2
    elif isinstance(node, Resource) and users and (users[1:] or not node.failure):
        x, y = hull(users).left + width / 2, hull(users).top - 50 - height / 2
        along = ((x + 20 * n, y) for n in range(_STEPS))
        if found := next(_free(along, size, index, 8), None):
            return found
        step = -step
    elif users:
        x, y = hull(users).left - 50 - width / 2, hull(users).y
    else:
        x, y = hull(boxes.values()).left + width / 2, hull(boxes.values()).bottom + 120

    # In a full column, a gap beside it is better than a place under some other subsystem.
    in_column = ((x, y + n * step) for n in range(_STEPS))
    beside = ((x + dx, y + dy) for dx, dy in _AROUND)
    far = ((x, y + n * step) for n in itertools.count(_STEPS))
    return next(_free(itertools.chain(in_column, beside, far), size, index, 14))


def _free(
    places: Iterable[Point], size: tuple[float, float], index: BoxIndex[str], margin: float
) -> Iterator[Box]:
    boxes = (Box.around((snap(x), snap(y)), *size) for x, y in places)
    return (box for box in boxes if index.is_free(box.grown(margin)))
