"""Automatic layout: the signal runs from left to right, and shared resources stand above it.

It is layered (Sugiyama, Tagawa and Toda, 1981). The inputs of a voter stay together and in their
order, so that a group's outline is one box.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, pairwise
from statistics import fmean, median

from msgspec.structs import replace

from ccfdesk.figures.drawing.outlines import PADDING, room_for
from ccfdesk.figures.drawing.sharing import Sharing
from ccfdesk.figures.drawing.sizes import cards_by_part, cards_of, size_of
from ccfdesk.figures.drawing.tags import tags_under
from ccfdesk.figures.paint.geometry import GRID, Box, hull, snap
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import owner
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Drawn, Markov, Resource, Voter
from ccfdesk.model.structure.graph import links, reach, sources_first
from ccfdesk.model.structure.legs import is_series
from ccfdesk.model.structure.roles import stages

ROW_GAP = 20
_COLUMN_GAP, _BLOCK_GAP, _LANE, _LABEL_ROOM = 30, 40, 10, 60
_RESOURCE_PITCH = 60
_TALLEST_COLUMN = _LONGEST_ROW = 4
_WORTH_TILING = 1.15  # times as large in the view


def skeleton_of(document: Document) -> Document:
    """What decides the places: a block or a card is one node, and a hazard is a shared need."""
    cards = cards_of(document)
    if not (cards or any(node.cascades or isinstance(node, Markov) for node in document.nodes)):
        return document
    rows = cards_by_part(cards)
    hazards = {
        n.id for n in document.nodes if isinstance(n, Resource) and not (n.needs or n.cascades)
    }

    def bare(node: Drawn) -> Drawn:
        if isinstance(node, Markov):
            return Channel(id=node.id, x=node.x, y=node.y)
        whole = [node, *map(document.by_id.__getitem__, cards.get(node.id, ()))]
        threats = (c.source for part in whole for c in part.cascades if c.source in hazards)
        exposed = replace(node, needs=(*(n for part in whole for n in part.needs), *threats))
        return edits.relinked(
            exposed, lambda name: [] if name in rows else [owner(document, name)], links_only=True
        )

    return Document(nodes=tuple(bare(node) for node in document.nodes if node.id not in rows))


class Layout:
    def __init__(self, sharing: Sharing, aspect: float, widest: float | None = None) -> None:
        """A row of columns that would pass `widest` goes on in a new one."""
        drawing = sharing.document
        self._sharing, self._aspect, self._widest = sharing, aspect, widest
        self._document = skeleton_of(drawing)
        self._sizes = {
            node.id: size_of(
                drawing.by_id[node.id], drawing, sharing.cards.get(node.id, ()), sharing.is_narrow
            )
            for node in self._document.nodes
        }
        self._rooms = {id(cluster): room_for(cluster) for cluster in sharing.clusters}
        self._order = sources_first(self._document)
        self._stages = stages(drawing, sources_first(drawing))
        self._in_flow = self._signal_flow()
        self._sources = {
            name: [
                source for source in self._document.by_id[name].sources if source in self._in_flow
            ]
            for name in self._in_flow
        }

    def boxes(self) -> dict[str, Box]:
        boxes = self._tiled([self._part(names) for names in self._connected(self._in_flow)], 1)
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
        return flow - self._sharing.lineless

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
        """Subsystems in series stand in the order of the signal. Many of them become a grid."""
        boxes, end = self._columns(names), names[-1]
        parts = sorted(self._connected(set(names) - {end}), key=self._place_in_signal)
        if len(parts) < 2:
            return boxes
        by_role = self._place_in_signal(parts[0]) != self._place_in_signal(parts[-1])
        drawing = self._sharing.document
        in_series = is_series(drawing, drawing.by_id[end])
        is_tall = max(Counter(box.x for box in boxes.values()).values()) > _TALLEST_COLUMN
        if not (by_role and in_series) and (not is_tall or len(parts) == len(names) - 1):
            return boxes
        is_few = len(parts) <= _LONGEST_ROW * (1 + by_role)
        if is_few and not in_series:  # what is redundant stays one above the other
            return boxes
        blocks = [self._columns(part) for part in parts]
        if is_few and self._aspect > 1.5:
            places = map(self._place_in_signal, parts) if by_role else range(len(parts))
            return self._in_stages(places, blocks, end)
        frames = [self.frame(block) for block in blocks]
        shape = fmean(f.height + _BLOCK_GAP for f in frames) / fmean(f.width + 100 for f in frames)
        ideal = math.sqrt(self._aspect * len(blocks) * shape)
        if self._widest and self._widest < math.inf:
            ideal = min(ideal, (self._widest - 160) // (max(f.width for f in frames) + 60) - 1)
        grids = [
            self._ended(self._tiled(blocks, per_row, by_role), end)
            for per_row in sorted({max(1, int(ideal)), max(1, int(ideal) + 1)})[::-1]
        ]
        grid = min(grids, key=self._extent)
        return grid if self._extent(grid) * _WORTH_TILING < self._extent(boxes) else boxes

    def _in_stages(
        self, places: Iterable[int], blocks: list[dict[str, Box]], end: str
    ) -> dict[str, Box]:
        """One column for the subsystems of each role."""
        by_role = defaultdict(list)
        for place, block in zip(places, blocks, strict=True):
            by_role[place].append(block)
        columns = [self._tiled(stacked, 1) for stacked in by_role.values()]
        row = self._ended(self._tiled(columns, len(columns)), end)
        if self._widest and self.frame(row).width > self._widest:
            return self._ended(self._tiled(blocks, 1), end)
        return row

    def _ended(self, boxes: dict[str, Box], end: str) -> dict[str, Box]:
        frame, (width, height) = self.frame(boxes), self._sizes[end]
        centre = snap(frame.right + _BLOCK_GAP + width / 2), snap(frame.y)
        return boxes | {end: Box.around(centre, width, height)}

    def _place_in_signal(self, names: list[str]) -> int:
        return ROLES.index(self._stages.get(names[-1], "logic"))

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
        for at in reversed(range(len(columns))):
            column = columns[at]
            wishes = [median([y[s] for s in self._sources[n] if s in y] or [y[n]]) for n in column]
            y |= self._stacked(column, wishes)
        return self._side_by_side([columns[at] for at in reversed(range(len(columns)))], y)

    def _side_by_side(self, columns: list[list[str]], y: dict[str, float]) -> dict[str, Box]:
        bands: list[dict[str, Box]] = [{}]
        left = 0.0
        for column in columns:
            width = max(self._sizes[name][0] for name in column)
            margin = max(self._margin(name, width) for name in column)
            left += margin + self._room_for_links(column)
            if self._widest and bands[-1] and left + width + margin > self._widest:
                bands, left = [*bands, {}], margin
            middle = snap(left + width / 2 + 1)
            bands[-1] |= {n: Box.around((middle, snap(y[n])), *self._sizes[n]) for n in column}
            left = middle + width / 2 + margin + _COLUMN_GAP
        return self._tiled(bands, 1) if bands[1:] else bands[0]

    def _margin(self, name: str, width: float) -> float:
        """What an outline takes on either side. Its chips may reach a little into the gap."""
        if (cluster := self._sharing.cluster_of.get(name)) is None:
            return 0.0
        return max(PADDING / 2, (self._rooms[id(cluster)][2] - width) / 2 - _COLUMN_GAP + PADDING)

    def _room_for_links(self, column: list[str]) -> float:
        """For the trunks of the lines that arrive, and for the words at their ends."""
        nodes, lineless = [self._document.by_id[name] for name in column], self._sharing.lineless
        lined = [(node, need) for node in nodes for need in node.needs if need not in lineless]
        trunks = len({need for _, need in lined} - self._in_flow)
        inputs = max(len(getattr(node, "inputs", ())) for node in nodes)
        has_words = any(node.cascades for node in nodes) or any(
            need in node.fail_safe
            or (isinstance(node, Voter) and node.id not in self._sharing.cards)
            for node, need in lined
        )
        return _LANE * (min(trunks, 12) + (inputs > 3)) + _LABEL_ROOM * has_words

    def _room_round(self, name: str, neighbour: str | None = None) -> tuple[float, float]:
        """Above and below a node: for its tags, and for an outline that the neighbour is not in."""
        sharing = self._sharing
        tags = tags_under(Box(0, 0, self._sizes[name][0], 0), sharing.labels(name))
        below = max((tag.box.bottom for tag in tags), default=0.0)
        cluster = sharing.cluster_of.get(name)
        if cluster is None or cluster is sharing.cluster_of.get(neighbour or ""):
            return 0.0, below
        room = self._rooms[id(cluster)]
        return room[0], below + room[1]

    def frame(self, boxes: dict[str, Box]) -> Box:
        """With the outlines and tags."""

        def taken(name: str, box: Box) -> Box:
            (above, below), side = self._room_round(name), 2 * self._margin(name, box.width)
            return Box(box.left - side, box.top - above, box.right + side, box.bottom + below)

        return hull(taken(name, box) for name, box in boxes.items())

    def _stacked(self, column: list[str], wishes: list[float]) -> dict[str, float]:
        """Each as near its wish as order and spacing allow, by pooling those that would collide."""
        offsets = [0.0]
        for upper, lower in pairwise(column):
            halves = (self._sizes[upper][1] + self._sizes[lower][1]) / 2
            between = self._room_round(upper, lower)[1] + self._room_round(lower, upper)[0]
            offsets.append(offsets[-1] + math.ceil((halves + between + ROW_GAP - 4) / GRID) * GRID)
        pools: list[tuple[float, int]] = []
        for wish, offset in zip(wishes, offsets, strict=True):
            total, size = wish - offset, 1
            while pools and pools[-1][0] / pools[-1][1] > total / size:
                total, size = total + pools[-1][0], size + pools.pop()[1]
            pools.append((total, size))
        bases = [snap(total / size) for total, size in pools for _ in range(size)]
        return {n: base + offset for n, base, offset in zip(column, bases, offsets, strict=True)}

    def _place_resources(self, boxes: dict[str, Box]) -> None:
        """Those with lines take the nearest row in which the way to their trunks is free."""
        frame, users = self.frame(boxes), self._document.users
        shared = [name for name in self._order if name not in self._in_flow]
        depth: dict[str, int] = {}
        for name in reversed(shared):
            depth[name] = max((depth.get(user, -1) + 1 for user in users[name]), default=0)
        in_rows = [name for name in shared if name in self._sharing.lineless or not users[name]]
        plain = {name for name in in_rows if not self._document.by_id[name].needs}
        taken: dict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
        edges = {-1: frame.top - 40, 1: frame.bottom + 40}
        for name in sorted(set(shared) - plain, key=lambda n: (depth[n], len(users[n]), n)):
            width, height = self._sizes[name]
            served = [boxes[user] for user in users[name]] or [frame]
            left = min(user.left for user in served) - (width + 60 if depth[name] else 0)
            span = (left - 60, max(left + width, *(user.left for user in served)) + 10)
            lean = fmean(user.y for user in served) - frame.y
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
        top = min([frame.top, *(box.top for box in boxes.values())])
        boxes |= self._in_rows([name for name in in_rows if name in plain], frame._replace(top=top))

    def _in_rows(self, names: list[str], frame: Box) -> dict[str, Box]:
        """Side by side above the frame."""
        boxes, left, bottom, tallest = {}, frame.left, frame.top - ROW_GAP + 4, 0.0
        for name in names:
            width, height = self._sizes[name]
            if tallest and left + width > max(frame.right, frame.left + 700):
                left, bottom, tallest = frame.left, bottom - tallest - ROW_GAP, 0.0
            height_of_row = max(height, 46)
            boxes[name] = Box.around(
                (snap(left + width / 2), bottom - height_of_row / 2), width, height
            )
            left, tallest = boxes[name].right + 2 * GRID, max(tallest, height_of_row)
        return boxes

    def _tiled(
        self, blocks: list[dict[str, Box]], per_row: int, downwards: bool = False
    ) -> dict[str, Box]:
        """Columns are aligned, so that a resource's trunk runs straight through all rows."""
        frames, rows = [self.frame(block) for block in blocks], math.ceil(len(blocks) / per_row)
        cells = [
            divmod(n, rows)[::-1] if downwards else divmod(n, per_row) for n in range(len(blocks))
        ]
        heights, widths = [0.0] * rows, [0.0] * per_row
        for (row, column), frame in zip(cells, frames, strict=True):
            heights[row] = max(heights[row], frame.height + _BLOCK_GAP)
            widths[column] = max(widths[column], frame.width + _BLOCK_GAP)
        tops, lefts = [0.0, *accumulate(heights)], [0.0, *accumulate(widths)]
        boxes = {}
        for (row, column), frame, block in zip(cells, frames, blocks, strict=True):
            dx, dy = snap(lefts[column] - frame.left), snap(tops[row] - frame.top)
            for name, box in block.items():
                boxes[name] = Box(box.left + dx, box.top + dy, box.right + dx, box.bottom + dy)
        return boxes
