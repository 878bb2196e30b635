"""The geometry of a drawing: where its nodes, outlines and links lie, and what is at a point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from ccfdesk.analysis.groups import Group
from ccfdesk.figures.geometry import Box, BoxIndex, boxes_of, hull
from ccfdesk.figures.outlines import Outline, place_outlines
from ccfdesk.figures.routing import Ends, Route, Router, link_ends, plain_route
from ccfdesk.model.document import Document, Resource
from ccfdesk.model.edits import Point
from ccfdesk.model.graph import Link, links

_LARGE = 120  # links; past this, routing everything anew would be felt


@dataclass(frozen=True)
class Sheet:
    boxes: dict[str, Box]
    grown: dict[str, Box]
    outlines: list[Outline]
    ends: dict[Link, Ends]
    routes: dict[Link, Route]

    @property
    def is_large(self) -> bool:
        return len(self.routes) + len(self.boxes) / 4 > _LARGE

    @cached_property
    def frame(self) -> Box:
        corners = {point for route in self.routes.values() for point in route}
        outlines = [box for outline in self.outlines for box in (outline.box, outline.label_box)]
        return hull([*self.boxes.values(), *outlines, *(Box(*p, *p) for p in corners)]).grown(28)

    @cached_property
    def _index(self) -> BoxIndex[str]:
        return BoxIndex(self.boxes.items())

    def items_in(self, area: Box) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self._index.touching(area)))

    def item_at(self, point: Point, reach: float = 0.1) -> str | None:
        """The topmost item under the point; failing that, one within reach."""
        found = self.items_in(Box(*point, *point).grown(reach))
        return max(reversed(found), key=lambda name: self.boxes[name].holds(point), default=None)

    def link_at(self, point: Point, reach: float) -> Link | None:
        """On a shared trunk, the link whose end is nearest."""
        x, y = point
        near = [
            (abs(route[-1][0] - x) + abs(route[-1][1] - y), link)
            for link, route in self.routes.items()
            if any(Box.spanning(a, b).grown(reach).holds(point) for a, b in pairwise(route))
        ]
        return min(near)[1] if near else None

    def outline_at(self, point: Point) -> Outline | None:
        labelled = (outline for outline in self.outlines if outline.label_box.holds(point))
        return next(labelled, None) or next((o for o in self.outlines if o.box.holds(point)), None)

    def dragged(self, places: Mapping[str, Point]) -> "Sheet":
        """A quick sketch with some items moved: their links stretch and their outlines vanish."""
        boxes = self.boxes | {
            name: Box.around(place, self.boxes[name].width, self.boxes[name].height)
            for name, place in places.items()
        }
        routes = dict(self.routes)
        for link, ends in self.ends.items():
            if link.source in places or link.target in places:
                old, new = self.boxes[link.target], boxes[link.target]
                port = (new.left, ends.port[1] + new.y - old.y)
                trunk = port[0] - max(14, min(old.left - routes[link][-2][0], 160))
                routes[link] = plain_route(
                    ends._replace(source=boxes[link.source], port=port), trunk
                )
        outlines = [o for o in self.outlines if not any(member in places for member in o.members)]
        return replace(self, boxes=boxes, routes=routes, outlines=outlines)


def arrange(document: Document, groups: Sequence[Group], previous: Sheet | None = None) -> Sheet:
    """Every item must have a position. A large sheet keeps the routes that still hold."""
    boxes = boxes_of(document)
    outlines, grown = place_outlines(groups, boxes)
    resources = {node.id for node in document.nodes if isinstance(node, Resource)}
    ends = link_ends(links(document), boxes, resources)
    if previous is not None and (previous.grown, previous.ends) == (grown, ends):
        return Sheet(boxes, grown, outlines, ends, previous.routes)
    kept = {}
    if previous is not None and previous.is_large:
        moved = BoxIndex(item for item in boxes.items() if previous.boxes.get(item[0]) != item[1])
        kept = {
            link: route
            for link, route in previous.routes.items()
            if ends.get(link) == previous.ends[link]
            and all(moved.is_free(Box.spanning(a, b)) for a, b in pairwise(route))
        }
    return Sheet(boxes, grown, outlines, ends, Router(boxes, grown).route_all(ends, kept))
