"""Automatic layout: signal from left to right, shared resources above and below.

It is layered (Sugiyama, Tagawa and Toda, 1981). The inputs of a voter stay together and in their
order, so that a group's outline is one box.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from statistics import fmean, median

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.figures.drawing.outlines import LABEL_HEIGHT, PADDING
from ccfdesk.figures.drawing.tags import tagged_resources
from ccfdesk.figures.paint.geometry import Box, BoxIndex, boxes_of, hull, size_of, snap
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import owner
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Drawn, Markov, Resource
from ccfdesk.model.structure.graph import links, reach, sources_first
from ccfdesk.model.structure.roles import stages

_ROW_GAP, _COLUMN_GAP, _BLOCK_GAP, _LANE = 30, 60, 60, 10
_RESOURCE_PITCH = 60
_NEAR = 1300  # more than two of the widest nodes, their gap, and the search around
_STEPS = 25
_AROUND = sorted(itertools.product(range(-300, 301, 20), repeat=2), key=lambda p: math.hypot(*p))
_TALLEST_COLUMN = _LONGEST_ROW = 4
_TAG_ROOM = 10
_WORTH_TILING = 1.15  # times as large in the view
ASPECT = 2.2  # of the canvas on a laptop, width to height


def laid_out(document: Document, groups: Sequence[Group], aspect: float = ASPECT) -> Document:
    boxes = _Layout(document, groups, aspect).boxes()
    frame = hull(boxes.values())
    left = frame.left
    for note in document.notes:
        width, height = size_of(note)
        boxes[note.id] = Box(left, frame.bottom + 40, left + width, frame.bottom + 40 + height)
        left += width + 20
    return edits.move(document, {name: (snap(box.x), snap(box.y)) for name, box in boxes.items()})


def with_positions(document: Document, groups: Callable[[], Sequence[Group]]) -> Document:
    """Nodes without a position get one near their links. Only a whole layout asks for groups."""
    missing = [node for node in document.nodes if node.x is None or node.y is None]
    if not missing:
        return document
    if len(missing) > max(len(document.nodes) - len(missing), 12) or len(missing) == len(
        document.nodes
    ):
        fresh = laid_out(document, groups())
        if len(missing) == len(document.nodes):
            return fresh
        drop = hull(boxes_of(document).values()).bottom - hull(boxes_of(fresh).values()).top + 80
        places = {n.id: (n.x or 0.0, (n.y or 0.0) + snap(drop)) for n in fresh.nodes}
        return edits.move(document, {node.id: places[node.id] for node in missing})
    skeleton = _skeleton(document)
    boxes = boxes_of(document if missing[1:] else _columns_near(skeleton, missing[0].id, document))
    index = BoxIndex(boxes.items())
    for name in sources_first(skeleton) if missing[1:] else [missing[0].id]:
        if name not in boxes:
            boxes[name] = _free_place(skeleton, name, size_of(document.items[name]), boxes, index)
            index.add(name, boxes[name])
    return edits.move(document, {node.id: (boxes[node.id].x, boxes[node.id].y) for node in missing})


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


def _skeleton(document: Document) -> Document:
    """What decides the places: a block is one node, and a hazard is shared by what it damages."""
    if not any(node.cascades or isinstance(node, Markov) for node in document.nodes):
        return document
    hazards = {
        n.id for n in document.nodes if isinstance(n, Resource) and not (n.needs or n.cascades)
    }

    def bare(node: Drawn) -> Drawn:
        if isinstance(node, Markov):
            return Channel(id=node.id)
        threats = (c.source for c in node.cascades if c.source in hazards)
        exposed = replace(node, needs=(*node.needs, *threats))
        return edits.relinked(exposed, lambda name: [owner(document, name)], links_only=True)

    return Document(nodes=tuple(map(bare, document.nodes)))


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
        x, y = hull(inputs).right + 80 + width / 2, hull(inputs).y
    elif siblings:
        x, y = siblings[-1].x, hull(siblings).bottom + 40 + height / 2
    elif isinstance(node, Resource) and len(users) > 1:
        x, y, step = hull(users).x, hull(users).top - 60 - height / 2, -step
    elif users:
        x, y = hull(users).left - 80 - width / 2, hull(users).y
    else:
        x, y = hull(boxes.values()).left + width / 2, hull(boxes.values()).bottom + 80

    def free_at(places: Iterable[Point], margin: float) -> Box | None:
        boxes = (Box.around((snap(across), snap(down)), width, height) for across, down in places)
        return next((box for box in boxes if index.is_free(box.grown(margin))), None)

    # In a full column, a gap beside it is better than a place under some other subsystem.
    found = free_at(((x, y + n * step) for n in range(_STEPS)), 24)
    found = found or free_at(((x + dx, y + dy) for dx, dy in _AROUND), 12)
    found = found or free_at(((x, y + n * step) for n in itertools.count(_STEPS)), 24)
    assert found is not None
    return found


class _Layout:
    def __init__(self, document: Document, groups: Sequence[Group], aspect: float) -> None:
        self._aspect, self._tagged = aspect, set(tagged_resources(document))
        self._sizes = {node.id: size_of(node) for node in document.nodes}
        self._document = document = _skeleton(document)
        self._groups_of: dict[str, list[Group]] = defaultdict(list)
        for group in groups:
            for member in () if group.resource in self._tagged else group.members:
                self._groups_of[member].append(group)
        self._order = sources_first(document)
        self._stages = stages(document, self._order)
        self._in_flow = self._signal_flow()
        self._sources = {
            name: [source for source in document.by_id[name].sources if source in self._in_flow]
            for name in self._in_flow
        }

    def boxes(self) -> dict[str, Box]:
        boxes = _tiled([self._part(names) for names in self._connected(self._in_flow)], per_row=1)
        self._place_resources(boxes)
        return boxes

    def _signal_flow(self) -> set[str]:
        """All but the shared resources; a resource with one user stands in front of it."""
        nodes, users = self._document.by_id, self._document.users
        flow = {link.source for link in links(self._document) if link.is_input}
        flow |= {name for name, node in nodes.items() if not isinstance(node, Resource)}
        flow = set(reach(flow, users.__getitem__))
        for name in reversed(self._order):
            if len(users[name]) == 1 and users[name][0] in flow:
                flow.add(name)
        return flow

    def _connected(self, among: set[str]) -> list[list[str]]:
        def neighbours(name: str) -> list[str]:
            return [n for n in self._sources[name] + self._document.users[name] if n in among]

        part_of: dict[str, str] = {}
        parts: dict[str, list[str]] = defaultdict(list)
        for name in filter(among.__contains__, self._order):
            if name not in part_of:
                part_of |= dict.fromkeys(reach([name], neighbours), name)
            parts[part_of[name]].append(name)
        return list(parts.values())

    def _part(self, names: list[str]) -> dict[str, Box]:
        """A plant of many subsystems becomes a grid of them rather than one endless column."""
        boxes = self._columns(names)
        end = names[-1]
        if max(Counter(box.left for box in boxes.values()).values()) <= _TALLEST_COLUMN:
            return boxes
        parts = sorted(self._connected(set(names) - {end}), key=self._place_in_signal)
        if len(parts) < 2 or len(parts) == len(names) - 1:
            return boxes
        blocks = [self._columns(part) for part in parts]
        frames = [hull(block.values()) for block in blocks]
        shape = fmean(f.height + _BLOCK_GAP for f in frames) / fmean(f.width + 140 for f in frames)
        ideal = math.sqrt(self._aspect * len(blocks) * shape)
        by_role = self._place_in_signal(parts[0]) != self._place_in_signal(parts[-1])
        grids = [
            self._ended(_tiled(blocks, per_row, by_role), end)
            for per_row in sorted({max(1, int(ideal)), int(ideal) + 1})[::-1]
        ]
        if len(blocks) <= _LONGEST_ROW and self._aspect > 1.5:  # it reads as the signal runs
            return self._ended(_tiled(blocks, len(blocks)), end)
        grid = min(grids, key=self._extent)
        return grid if self._extent(grid) * _WORTH_TILING < self._extent(boxes) else boxes

    def _place_in_signal(self, names: list[str]) -> int:
        return ROLES.index(self._stages.get(names[-1], "logic"))

    def _ended(self, boxes: dict[str, Box], end: str) -> dict[str, Box]:
        frame, (width, height) = hull(boxes.values()), self._sizes[end]
        return boxes | {end: Box.around((frame.right + 80 + width / 2, frame.y), width, height)}

    def _extent(self, boxes: dict[str, Box]) -> float:
        """The height of the least view that holds them, and resources above and below."""
        frame = hull(boxes.values())
        return max(frame.width / self._aspect, frame.height + 3 * _RESOURCE_PITCH)

    def _columns(self, names: list[str]) -> dict[str, Box]:
        """`names` come sources first."""
        inside = set(names)
        users = {n: [user for user in self._document.users[n] if user in inside] for n in names}
        rank: dict[str, int] = {}
        for name in reversed(names):
            rank[name] = max((rank[user] + 1 for user in users[name]), default=0)
        columns: dict[int, list[str]] = defaultdict(list)
        for name in sources_first(self._document, [name for name in names if not users[name]]):
            if name in inside:
                columns[rank[name]].append(name)
        y: dict[str, float] = {}
        for at in range(len(columns)):
            wishes = [fmean([y[user] for user in users[name]] or [0]) for name in columns[at]]
            y |= self._stacked(columns[at], wishes)
        boxes, left = {}, 0.0
        for at in reversed(range(len(columns))):
            column = columns[at]
            wishes = [median([y[s] for s in self._sources[n] if s in y] or [y[n]]) for n in column]
            y |= self._stacked(column, wishes)
            outlines = PADDING * max(len(self._groups_of[name]) for name in column)
            trunks = (
                {s for n in column for s in self._document.by_id[n].needs}
                - self._in_flow
                - self._tagged
            )
            left += snap(outlines + _LANE * min(len(trunks), 12))
            for name in column:
                width, height = self._sizes[name]
                boxes[name] = Box.around((left + width / 2, snap(y[name])), width, height)
            left += snap(max(self._sizes[name][0] for name in column) + outlines + _COLUMN_GAP)
        return boxes

    def _stacked(self, column: list[str], wishes: list[float]) -> dict[str, float]:
        """Each as near its wish as order and spacing allow, by pooling those that would collide."""
        offsets = [0.0]
        for upper, lower in pairwise(column):
            closing = sum(lower not in group.members for group in self._groups_of[upper])
            opening = sum(upper not in group.members for group in self._groups_of[lower])
            halves = (self._sizes[upper][1] + self._sizes[lower][1]) / 2
            halves += 0 if self._tagged.isdisjoint(self._document.by_id[upper].needs) else _TAG_ROOM
            offsets.append(
                offsets[-1] + snap(halves + _ROW_GAP + closing * LABEL_HEIGHT + opening * PADDING)
            )
        pools: list[tuple[float, int]] = []
        for wish, offset in zip(wishes, offsets, strict=True):
            total, size = wish - offset, 1
            while pools and pools[-1][0] / pools[-1][1] > total / size:
                total, size = total + pools[-1][0], size + pools.pop()[1]
            pools.append((total, size))
        bases = [snap(total / size) for total, size in pools for _ in range(size)]
        return {n: base + offset for n, base, offset in zip(column, bases, offsets, strict=True)}

    def _place_resources(self, boxes: dict[str, Box]) -> None:
        """Each takes the nearest row in which the line to its trunks is free."""
        frame = hull(boxes.values())
        outlines = max(map(len, self._groups_of.values()), default=0)
        edges = {
            -1: frame.top - 50 - PADDING * outlines,
            1: frame.bottom + 50 + LABEL_HEIGHT * outlines,
        }
        taken: dict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
        shared = [name for name in reversed(self._order) if name not in self._in_flow]
        depth: dict[str, int] = {}
        for name in shared:
            depth[name] = max(
                (depth.get(user, -1) + 1 for user in self._document.users[name]), default=0
            )
        spare = frame.left
        for name in sorted(
            filter(depth.__contains__, self._order),
            key=lambda n: (depth[n], len(self._document.users[n])),
        ):
            width, height = self._sizes[name]
            users = [boxes[user] for user in self._document.users[name]]
            if not users or name in self._tagged:
                y = frame.top if users else frame.bottom
                users, spare = [Box(spare, y, spare, y)], spare + width + 140
            left = min(user.left for user in users) - (width + 80 if depth[name] else 0)
            span = (left - 100, max(left + width, *(user.left for user in users)) + 10)
            lean = fmean(user.y for user in users) - frame.y
            sides = [1, -1] if lean > 0 else [-1, 1]
            if abs(lean) > frame.height / 3:
                sides.pop()
            side, row = next(
                (side, row)
                for row in range(len(shared))
                for side in sides
                if all(high <= span[0] or span[1] <= low for low, high in taken[side, row])
            )
            taken[side, row].append(span)
            centre = (left + width / 2, edges[side] + side * row * _RESOURCE_PITCH)
            boxes[name] = Box.around(centre, width, height)


def _tiled(blocks: list[dict[str, Box]], per_row: int, downwards: bool = False) -> dict[str, Box]:
    """Columns are aligned, so that a resource's trunk runs straight through all rows."""
    frames, rows = [hull(block.values()) for block in blocks], math.ceil(len(blocks) / per_row)
    cells = [divmod(n, rows)[::-1] if downwards else divmod(n, per_row) for n in range(len(blocks))]
    heights, widths = [0.0] * rows, [0.0] * per_row
    for (row, column), frame in zip(cells, frames, strict=True):
        heights[row] = max(heights[row], frame.height + 2 * _BLOCK_GAP)
        widths[column] = max(widths[column], frame.width + 100)
    boxes = {}
    for (row, column), frame, block in zip(cells, frames, blocks, strict=True):
        dx, dy = snap(sum(widths[:column]) - frame.left), snap(sum(heights[:row]) - frame.top)
        for name, box in block.items():
            boxes[name] = Box(box.left + dx, box.top + dy, box.right + dx, box.bottom + dy)
    return boxes
