"""The geometry of a drawing: where its nodes, outlines and links lie, and what is at a point."""

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.figures.drawing.outlines import Outline, place_outlines
from ccfdesk.figures.drawing.routing import Ends, Route, Router, link_ends, plain_route
from ccfdesk.figures.drawing.tags import Tag, place_tags, tagged_resources
from ccfdesk.figures.paint.geometry import Box, BoxIndex, box_of, boxes_of, hull, port_boxes
from ccfdesk.model.editing.arrows import Arrow, CascadeLink, arrows_of
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.document import Document, Note
from ccfdesk.model.records.nodes import Drawn, Markov, Node, Resource

_MOST_SKETCHED, _NOWHERE = 1000, Box(0, 0, 0, 0)
_LARGE = 120  # links; past this, routing everything anew would be felt


@dataclass(frozen=True)
class Placement:
    boxes: dict[str, Box]
    grown: dict[str, Box]
    outlines: list[Outline]
    ends: dict[Arrow, Ends]
    routes: dict[Arrow, Route]
    labels: frozenset[tuple[str, tuple[str, ...], float]]  # what the outlines were made from
    ports: dict[str, tuple[str, Box]]  # each output of a Markov block, with its block
    tags: dict[str, tuple[Tag, ...]]  # on each node, in place of lines and outlines
    tagged: frozenset[str]  # the resources that have them
    items: Mapping[str, Node | Note]  # what it was made from

    @cached_property
    def frame(self) -> Box:
        boxes = [box for outline in self.outlines for box in (outline.box, outline.label_box)]
        if corners := list(chain.from_iterable(self.routes.values())):
            xs, ys = zip(*corners, strict=True)
            boxes.append(Box(min(xs), min(ys), max(xs), max(ys)))
        return hull([*self.boxes.values(), *boxes]).grown(28)

    @cached_property
    def _index(self) -> BoxIndex[str]:
        return BoxIndex(self.boxes.items())

    def within(self, area: Box, hidden: Container[str] = ()) -> "Placement":
        """What reaches into the area, less the `hidden` nodes and the links from them."""
        left, top, right, bottom = area

        def is_near(route: Route) -> bool:
            xs, ys = zip(*route, strict=True)
            return bool(
                min(ys) <= bottom and max(ys) >= top and min(xs) <= right and max(xs) >= left
            )

        return replace(
            self,
            boxes={
                n: box for n, box in self.boxes.items() if box.overlaps(area) and n not in hidden
            },
            routes={k: r for k, r in self.routes.items() if k.source not in hidden and is_near(r)},
            outlines=[
                o for o in self.outlines if o.box.overlaps(area) and o.members[0] not in hidden
            ],
        )

    def box_of(self, name: str) -> Box:
        return self.boxes.get(name) or self.ports[name][1]

    def port_at(self, point: Point, reach: float) -> str | None:
        x, y = point
        rows = self.ports.items()
        return next(
            (n for n, (_, b) in rows if b.left <= x <= b.right + reach and b.top <= y <= b.bottom),
            None,
        )

    def _owner(self, name: str) -> str:
        return self.ports[name][0] if name in self.ports else name

    def items_in(self, area: Box) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self._index.touching(area)))

    def item_at(self, point: Point, reach: float = 0.1) -> str | None:
        """The topmost item under the point; failing that, one within reach."""
        found = self.items_in(Box(*point, *point).grown(reach))
        return max(reversed(found), key=lambda name: self.boxes[name].holds(point), default=None)

    def link_at(self, point: Point, reach: float) -> Arrow | None:
        """On a shared trunk, the link whose end is nearest."""
        x, y = point
        near = [
            (abs(route[-1][0] - x) + abs(route[-1][1] - y), link)
            for link, route in self.routes.items()
            if any(Box.spanning(a, b).grown(reach).holds(point) for a, b in pairwise(route))
        ]
        return min(near, key=lambda pair: pair[0])[1] if near else None

    def tag_at(self, point: Point) -> Tag | None:
        near = self.items_in(Box(point[0] - 30, point[1] - 60, point[0] + 1, point[1] + 10))
        return next((t for n in near for t in self.tags.get(n, ()) if t.box.holds(point)), None)

    def outline_at(self, point: Point) -> Outline | None:
        labelled = (outline for outline in self.outlines if outline.label_box.holds(point))
        return next(labelled, None) or next((o for o in self.outlines if o.box.holds(point)), None)

    def without(self, names: Collection[str]) -> "Placement":
        """What stays in place while these items are dragged. Their outlines vanish."""
        return replace(
            self,
            boxes={name: box for name, box in self.boxes.items() if name not in names},
            routes={
                k: r
                for k, r in self.routes.items()
                if self._owner(k.source) not in names and k.target not in names
            },
            outlines=[o for o in self.outlines if not any(member in names for member in o.members)],
        )

    def dragged(self, places: Mapping[str, Point]) -> "Placement":
        """Just these items at other places, with their links stretched."""
        boxes = {
            n: Box.around(at, self.boxes[n].width, self.boxes[n].height) for n, at in places.items()
        }
        routes = {}
        for link in self.ends:
            if (owner := self._owner(link.source)) in places or link.target in places:
                ends, old = self.ends[link], self.boxes[link.target]
                new = boxes.get(link.target, old)
                port = (new.left, ends.port[1] + new.y - old.y)
                trunk = port[0] - max(14, min(old.left - self.routes[link][-2][0], 160))
                was, source = self.boxes[owner], ends.source
                now = boxes.get(owner, was)
                source = Box.around((now.x, source.y + now.y - was.y), source.width, source.height)
                routes[link] = plain_route(ends._replace(source=source, port=port), trunk)
        return replace(self, boxes=boxes, routes=routes, outlines=[], tags={})


def is_large(document: Document) -> bool:
    return sum(len(node.sources) + 0.25 for node in document.nodes[: 5 * _LARGE]) > _LARGE


def arrange(
    document: Document,
    groups: Sequence[Group],
    previous: Placement | None = None,
) -> Placement:
    """Every item must have a position. A large placement keeps the routes that still hold."""
    boxes = boxes_of(document)
    tagged = frozenset(tagged_resources(document))
    tags = place_tags(document.nodes, tagged, groups, boxes)
    outlines, grown = place_outlines([g for g in groups if g.resource not in tagged], boxes)
    ports = _ports(document, boxes)
    ends = _link_ends(document, document.nodes, tagged, boxes)
    rest = _labels(groups), ports, tags, tagged, document.items
    if previous is not None and (previous.grown, previous.ends) == (grown, ends):
        return Placement(boxes, grown, outlines, ends, previous.routes, *rest)
    kept = {}
    if previous is not None and is_large(document):
        moved = BoxIndex(item for item in boxes.items() if previous.boxes.get(item[0]) != item[1])
        kept = {
            link: route
            for link, route in previous.routes.items()
            if ends.get(link) == previous.ends[link]
            and all(moved.is_free(Box.spanning(a, b)) for a, b in pairwise(route))
        }
    rows = {name: box for name, (_, box) in ports.items()}
    routes = Router(boxes, grown, rows, (outline.box for outline in outlines)).route_all(ends, kept)
    return Placement(boxes, grown, outlines, ends, routes, *rest)


def sketch(
    document: Document, groups: Sequence[Group], previous: Placement, is_hurried: bool = True
) -> Placement:
    """`previous` if it still holds. Else a quick stand-in, true but not tidy, for `arrange`.

    Only what differs is worked out. Where that is too much in a hurry, it has just the nodes.
    """
    items, labels, tagged = document.items, _labels(groups), frozenset(tagged_resources(document))
    edited = {name: item for name, item in items.items() if previous.items.get(name) is not item}
    gone = previous.items.keys() - items.keys()
    boxes = {name: previous.boxes.get(name, _NOWHERE) for name in items}
    boxes |= {name: box_of(item) for name, item in edited.items()}
    ports = _ports(document, boxes)
    moved = gone | {name for name in edited if boxes[name] != previous.boxes.get(name)}
    moved |= {
        port for port in (*ports, *previous.ports) if ports.get(port) != previous.ports.get(port)
    }
    regrouped = labels ^ previous.labels
    touched = {*edited, *gone, *(name for _, members, _ in regrouped for name in members)}
    touched |= {link.target for link in previous.ends if link.source in moved}
    touched |= {user for name in tagged ^ previous.tagged for user in document.users.get(name, ())}
    if is_hurried and len(touched) > _MOST_SKETCHED:
        return Placement(boxes, boxes, [], {}, {}, labels, ports, {}, tagged, items)
    nodes = [node for node in document.nodes if node.id in touched]
    ends = {link: end for link, end in previous.ends.items() if link.target not in touched}
    ends |= _link_ends(document, nodes, tagged, boxes)
    tags = {name: own for name, own in previous.tags.items() if name not in touched}
    tags |= place_tags(nodes, tagged, groups, boxes)
    if not (moved or regrouped) and (ends, tags) == (previous.ends, previous.tags):
        return previous
    routes = {
        link: previous.routes[link]
        if previous.ends.get(link) == end
        else plain_route(end, end.port[0] - 28)
        for link, end in ends.items()
    }
    changed = {resource for resource, _, _ in regrouped} | tagged
    outlines = [
        o for o in previous.outlines if o.resource not in changed and moved.isdisjoint(o.members)
    ]
    return Placement(boxes, boxes, outlines, ends, routes, labels, ports, tags, tagged, items)


def _link_ends(
    document: Document, targets: Iterable[Drawn], tagged: Container[str], boxes: Mapping[str, Box]
) -> dict[Arrow, Ends]:
    arrows = arrows_of(Document(nodes=tuple(targets)))
    lines = [k for k in arrows if k.source not in tagged or isinstance(k, CascadeLink)]
    resources = {node.id for node in document.nodes if isinstance(node, Resource)}
    rows = {name: box for name, (_, box) in _ports(document, boxes).items()}
    return link_ends(lines, {**boxes, **rows}, resources)


def _ports(document: Document, boxes: Mapping[str, Box]) -> dict[str, tuple[str, Box]]:
    blocks = (node for node in document.nodes if isinstance(node, Markov))
    return {port: (b.id, row) for b in blocks for port, row in port_boxes(b, boxes[b.id]).items()}


def _labels(groups: Sequence[Group]) -> frozenset[tuple[str, tuple[str, ...], float]]:
    return frozenset((group.resource, group.members, group.beta) for group in groups)
