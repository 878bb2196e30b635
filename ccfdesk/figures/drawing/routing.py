"""Orthogonal routes for the links: round the nodes, and off the lines of other sources."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ccfdesk.figures.paint.geometry import Box, BoxIndex
from ccfdesk.model.editing.arrows import Arrow, CascadeLink
from ccfdesk.model.editing.edits import Point
from ccfdesk.progress import checkpoint

Route = tuple[Point, ...]

_LANE = 10
_LANES = 16
_APART = 5  # parallel lines closer than this read as one
_MARGIN = 12
_LABEL_ROOM = 40  # for the probability of a cascade
_PORT_PITCH = 16
_CROWDED = 5  # more inputs than this share one trunk and one arrow
_CORRIDOR_TRIES = 40
_THROUGH_A_NODE = 100


class Ends(NamedTuple):
    """Links of one `net` may run along each other."""

    source: Box
    port: Point
    net: tuple[str, str]
    is_supply: bool


def link_ends(
    links: Sequence[Arrow], boxes: Mapping[str, Box], resources: Collection[str]
) -> dict[Arrow, Ends]:
    """Links enter on the left, in the order in which their sources lie."""
    arriving: dict[str, list[Arrow]] = defaultdict(list)
    for link in sorted(links, key=lambda link: boxes[link.source].y):
        arriving[link.target].append(link)
    ends = {}
    for target, incoming in arriving.items():
        box = boxes[target]
        crowded = sum(link.is_input for link in incoming) > _CROWDED
        nets = [
            ("to", target)
            if crowded and k.is_input
            else ("spread" if isinstance(k, CascadeLink) else "from", k.source)
            for k in incoming
        ]
        supplies = [link.source in resources and not link.is_input for link in incoming]
        slots = {net: at for at, net in enumerate(dict.fromkeys(nets))}
        level = [
            slots[n] for n, k in zip(nets, incoming, strict=True) if boxes[k.source].y == box.y
        ]
        middle = level[0] if level else (len(slots) - 1) / 2
        pitch = min(_PORT_PITCH, (box.height / 2 - 6) / max(middle, len(slots) - 1 - middle, 1))
        for link, net, is_supply in zip(incoming, nets, supplies, strict=True):
            port = (box.left, box.y + round((slots[net] - middle) * pitch))
            ends[link] = Ends(boxes[link.source], port, net, is_supply)
    return ends


def direct_route(ends: Ends, trunk: float) -> Route | None:
    """Across to the trunk, along it, and in. A signal leaves on the right, a supply anywhere."""
    source, port = ends.source, ends.port
    if trunk >= source.right + 8:
        start = source.right
    elif not ends.is_supply:
        return None
    elif trunk < source.left:
        start = source.left
    else:
        return (trunk, source.y), (trunk, port[1]), port
    if source.y == port[1] and start == source.right:
        return (start, source.y), port
    return (start, source.y), (trunk, source.y), (trunk, port[1]), port


def _detour(ends: Ends, exit_x: float, corridor: float, trunk: float) -> Route:
    source, port = ends.source, ends.port
    turns = (exit_x, source.y), (exit_x, corridor), (trunk, corridor), (trunk, port[1])
    return (source.right, source.y), *turns, port


def plain_route(ends: Ends, trunk: float) -> Route:
    """A route that ignores obstacles, for while a node is being dragged."""
    corridor = (ends.source.y + ends.port[1]) / 2
    return direct_route(ends, trunk) or _detour(ends, ends.source.right + _MARGIN, corridor, trunk)


class Router:
    def __init__(
        self, obstacles: Iterable[Box], grown: Mapping[str, Box], frames: Iterable[Box]
    ) -> None:
        """`grown` has the nodes with their outlines. Detours keep out of the `frames`."""
        self._grown = grown
        self._nodes = BoxIndex((None, box.grown(3)) for box in obstacles)
        self._framed = BoxIndex(enumerate(frames))
        self._taken: dict[tuple[object, bool, float], list[tuple[float, float]]] = defaultdict(list)
        self._lines: dict[tuple[bool, int], list[tuple[float, float, float, object]]] = {}
        self._trunks: dict[object, set[float]] = defaultdict(set)

    def route_all(
        self, ends: Mapping[Arrow, Ends], kept: Mapping[Arrow, Route]
    ) -> dict[Arrow, Route]:
        routes = dict(kept)
        for link, route in kept.items():
            self._occupy(route, ends[link].net)

        def urgency(link: Arrow) -> tuple[bool, float]:
            """The farthest first: it reserves the whole trunk, and nests the others inside it."""
            return ends[link].is_supply, -abs(ends[link].source.y - ends[link].port[1])

        for link in sorted((link for link in ends if link not in kept), key=urgency):
            checkpoint()
            routes[link] = self._best(link, ends[link])
            self._occupy(routes[link], ends[link].net)
        return routes

    def _best(self, link: Arrow, ends: Ends) -> Route:
        best, least = plain_route(ends, ends.port[0] - 2 * _MARGIN), float("inf")
        for route in self._candidates(link, ends):
            cost = sum(self._cost(a, b, ends) for a, b in pairwise(route))
            if cost < least:
                best, least = route, cost
            if not cost:
                break
        return best

    def _candidates(self, link: Arrow, ends: Ends) -> Iterator[Route]:
        trunks = self._trunk_lanes(link, ends)
        yield from filter(None, (direct_route(ends, trunk) for trunk in trunks))
        first_exit = self._grown[link.source].right + _MARGIN
        exits = [first_exit + _LANE * lane for lane in range(6)] + [ends.source.right + 8]
        start = (ends.source.right, ends.source.y)
        for corridor in self._corridors(link, ends, first_exit, trunks[0]):
            exit_x = self._cheapest_lane(exits, start, corridor, ends)
            trunk = self._cheapest_lane(trunks, ends.port, corridor, ends)
            yield _detour(ends, exit_x, corridor, trunk)

    def _trunk_lanes(self, link: Arrow, ends: Ends) -> list[float]:
        left = ends.port[0]
        first = (
            self._grown[link.target].left - _MARGIN - _LABEL_ROOM * isinstance(link, CascadeLink)
        )
        if not ends.is_supply and left > ends.source.right:
            first = min(first, max(left - 2 * _LANE, (left + ends.source.right) // 2))
        own = [x for x in self._trunks[ends.net] if left - _LANE * (_LANES + 4) < x <= left - _LANE]
        outward = [first - _LANE * lane for lane in range(_LANES)]
        inward = [first + _LANE * lane for lane in range(1, int((left - first) // _LANE))]
        return sorted(own, reverse=True) + outward + inward

    def _corridors(self, link: Arrow, ends: Ends, from_x: float, to_x: float) -> Iterator[float]:
        """Free horizontal lines, nearest first, found by stepping round whatever blocks one."""
        origin, goal = ends.source.y, ends.port[1]
        queue, seen = [(0.0, origin), (abs(goal - origin) / 100, goal)], {origin, goal}
        for _ in range(_CORRIDOR_TRIES):
            if not queue:
                return
            y = heapq.heappop(queue)[1]
            line = Box.spanning((from_x, y), (to_x, y)).grown(4)
            if blockers := [box for _, box in self._framed.touching(line)]:
                onward = [
                    min(b.top for b in blockers) - _MARGIN,
                    max(b.bottom for b in blockers) + _MARGIN,
                ]
            else:
                yield y
                onward = [y - _LANE, y + _LANE]
            for other in set(onward) - seen:
                seen.add(other)
                way_round = abs(other - origin) + abs(other - goal) - abs(goal - origin)
                heapq.heappush(queue, (way_round + abs(other - origin) / 100, other))

    def _cheapest_lane(self, lanes: list[float], end: Point, corridor: float, ends: Ends) -> float:
        best, least = lanes[0], float("inf")
        for x in lanes:
            corner = (x, end[1])
            cost = self._cost(end, corner, ends) + self._cost(corner, (x, corridor), ends)
            if cost < least:
                best, least = x, cost
            if not cost:
                break
        return best

    def _cost(self, a: Point, b: Point, ends: Ends) -> int:
        if a == b:
            return 0
        cost, (upright, at, low, high) = 0, _line(a, b)
        if upright and self._is_taken(ends.net, upright, at, low, high):
            return 0  # a trunk of thousands is checked once
        for _, box in self._nodes.touching(Box.spanning(a, b)):
            is_own = box.holds(ends.port) or box.holds((ends.source.right, ends.source.y))
            if not (is_own and (box.holds(a) or box.holds(b))):
                cost += _THROUGH_A_NODE
                break
        for strip in {int((at - _APART) // _LANE), int((at + _APART) // _LANE)}:
            for other_at, other_low, other_high, net in self._lines.get((upright, strip), ()):
                along = other_low <= high and low <= other_high and abs(other_at - at) < _APART
                if along and net != ends.net:
                    return cost + 1
        return cost

    def _occupy(self, route: Route, net: object) -> None:
        if len(route) > 2:
            self._trunks[net].add(route[-2][0])
        for a, b in pairwise(route):
            upright, at, low, high = _line(a, b)
            if not self._is_taken(net, upright, at, low, high):
                self._taken[net, upright, at].append((low, high))
                self._lines.setdefault((upright, int(at // _LANE)), []).append((at, low, high, net))

    def _is_taken(self, net: object, upright: bool, at: float, low: float, high: float) -> bool:
        stretches = self._taken.get((net, upright, at), ())
        return any(start <= low and high <= end for start, end in stretches)


def _line(a: Point, b: Point) -> tuple[bool, float, float, float]:
    """Whether the segment is upright, where it lies, and its extent."""
    if a[0] == b[0]:
        return True, a[0], min(a[1], b[1]), max(a[1], b[1])
    return False, a[1], min(a[0], b[0]), max(a[0], b[0])


def merged_segments(routes: Sequence[Route]) -> tuple[tuple[Point, Point], ...]:
    """Each stretch once, so that the dashes of a shared trunk do not fill each other's gaps."""
    merged: list[tuple[bool, float, float, float]] = []
    for line in sorted({_line(a, b) for route in routes for a, b in pairwise(route) if a != b}):
        if merged and merged[-1][:2] == line[:2] and line[2] <= merged[-1][3]:
            merged[-1] = (*merged[-1][:3], max(merged[-1][3], line[3]))
        else:
            merged.append(line)
    return tuple(
        ((at, low), (at, high)) if upright else ((low, at), (high, at))
        for upright, at, low, high in merged
    )
