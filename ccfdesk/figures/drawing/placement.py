"""The geometry of a drawing: where its nodes, outlines and links lie, and what is at a point."""

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.figures.drawing.outlines import Chip, Outline, place_outlines
from ccfdesk.figures.drawing.routing import Ends, Route, Router, link_ends, plain_route
from ccfdesk.figures.drawing.sharing import Sharing
from ccfdesk.figures.drawing.sizes import boxes_of, placed, port_boxes
from ccfdesk.figures.drawing.tags import Tag, place_tags
from ccfdesk.figures.paint.geometry import Box, BoxIndex, hull
from ccfdesk.model.editing.arrows import Arrow, CascadeLink, arrows_of
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Drawn, Markov, Resource
from ccfdesk.model.structure.graph import Link

_MOST_SKETCHED = 1000
_LARGE = 120  # links; past this, routing everything anew would be felt
_FLAG_ROOM = 12


@dataclass(frozen=True)
class Placement:
    sharing: Sharing  # with the document that it was made from
    boxes: dict[str, Box]
    grown: dict[str, Box]
    outlines: list[Outline]
    ends: dict[Arrow, Ends]
    routes: dict[Arrow, Route]
    ports: dict[str, tuple[str, Box]]  # each output of a Markov block, with its block
    tags: dict[str, tuple[Tag, ...]]

    @cached_property
    def extent(self) -> Box:
        nodes = hull(self.boxes.values())
        boxes = [nodes._replace(top=nodes.top - _FLAG_ROOM)]
        boxes += [box for o in self.outlines for box in (o.box, *o.label_boxes)]
        boxes += [tag.box for name in self.tags.keys() & self.boxes for tag in self.tags[name]]
        return hull([*boxes, *self._spans.values()])

    @cached_property
    def _spans(self) -> dict[Arrow, Box]:
        return {link: _span(route) for link, route in self.routes.items()}

    @property
    def frame(self) -> Box:
        return self.extent.grown(14)

    @cached_property
    def _index(self) -> BoxIndex[str]:
        return BoxIndex(self.boxes.items())

    def within(self, area: Box, hidden: Container[str] = ()) -> "Placement":
        """What reaches into the area, less the `hidden` nodes and the links from them."""
        left, top, right, bottom = area
        near = (
            link
            for link, (x0, y0, x1, y1) in self._spans.items()
            if y0 <= bottom and y1 >= top and x0 <= right and x1 >= left
        )
        return replace(
            self,
            boxes={
                n: box for n, box in self.boxes.items() if box.overlaps(area) and n not in hidden
            },
            routes={link: self.routes[link] for link in near if link.source not in hidden},
            outlines=[
                o for o in self.outlines if o.box.overlaps(area) and o.members[0] not in hidden
            ],
        )

    def box_of(self, name: str) -> Box:
        return self.boxes.get(name) or self.ports[name][1]

    def units(self, names: Iterable[str]) -> dict[str, Box]:
        """What moves when these items do: for a part, its card."""
        return {unit: self.boxes[unit] for unit in map(self.sharing.unit, names)}

    def port_at(self, point: Point, reach: float) -> str | None:
        x, y = point
        rows = self.ports.items()
        return next(
            (n for n, (_, b) in rows if b.left <= x <= b.right + reach and b.top <= y <= b.bottom),
            None,
        )

    def _owner(self, name: str) -> str:
        return self.ports[name][0] if name in self.ports else self.sharing.unit(name)

    def items_in(self, area: Box) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self._index.touching(area)))

    def item_at(self, point: Point, reach: float = 0.1) -> str | None:
        """The topmost item under the point; failing that, one within reach."""

        def rank(name: str) -> tuple[bool, bool]:
            is_under = self.boxes[name].holds(point)
            return is_under, (name in self.sharing.card_of) == is_under

        found = self.items_in(Box(*point, *point).grown(reach))
        return max(reversed(found), key=rank, default=None)

    def lines_of(self, resources: Iterable[str]) -> dict[Arrow, Route]:
        """The links that have no lines until their resource is selected."""
        routes: dict[Arrow, Route] = {}
        for name in (n for n in resources if n in self.sharing.lineless and n in self.boxes):
            source = self.boxes[name]
            for user in filter(self.boxes.__contains__, self.sharing.document.users[name]):
                box = self.boxes[user]
                trunk, y = box.left - 24, box.y + box.height / 4
                # It leaves on the side of its user, clear of the resources in its row.
                edge, step = (source.bottom, 9) if y > source.y else (source.top, -13)
                turns = (source.x, edge + step), (trunk, edge + step), (trunk, y)
                routes[Link(name, user, False)] = (source.x, edge), *turns, (box.left, y)
        return routes

    def route_of(self, link: Arrow | None) -> Route | None:
        return link and (self.routes.get(link) or self.lines_of([link.source]).get(link))

    def link_at(self, point: Point, reach: float, selected: Iterable[str] = ()) -> Arrow | None:
        """On a shared trunk, the link whose end is nearest."""
        x, y = point
        near = [
            (abs(route[-1][0] - x) + abs(route[-1][1] - y), link)
            for link, route in (self.lines_of(selected) | self.routes).items()
            if any(Box.spanning(a, b).grown(reach).holds(point) for a, b in pairwise(route))
        ]
        return min(near, key=lambda pair: pair[0])[1] if near else None

    def tag_at(self, point: Point) -> Tag | None:
        near = self.items_in(Box(point[0] - 60, point[1] - 120, point[0] + 30, point[1] + 10))
        return next((t for n in near for t in self.tags.get(n, ()) if t.box.holds(point)), None)

    def chip_at(self, point: Point) -> Chip | None:
        return next((c for o in self.outlines for c in o.chips if c.box.holds(point)), None)

    def outline_at(self, point: Point) -> Outline | None:
        return next((outline for outline in self.outlines if outline.box.holds(point)), None)

    def without(self, names: Collection[str]) -> "Placement":
        """What stays in place while these items are dragged. Their outlines vanish."""
        return replace(
            self,
            boxes={n: box for n, box in self.boxes.items() if self._owner(n) not in names},
            routes={
                k: r
                for k, r in self.routes.items()
                if self._owner(k.source) not in names and self._owner(k.target) not in names
            },
            outlines=[o for o in self.outlines if not any(member in names for member in o.members)],
        )

    def dragged(self, places: Mapping[str, Point]) -> "Placement":
        """Just these items at other places, with their links stretched."""

        def shifted(box: Box, name: str) -> Box:
            was = self.boxes[owner := self._owner(name)]
            x, y = places.get(owner, (was.x, was.y))
            return Box.around((box.x + x - was.x, box.y + y - was.y), box.width, box.height)

        names = (name for unit in places for name in (unit, *self.sharing.cards.get(unit, ())))
        routes = {}
        for link, ends in self.ends.items():
            if self._owner(link.source) in places or self._owner(link.target) in places:
                port = shifted(Box(*ends.port, *ends.port), link.target)[:2]
                trunk = port[0] - max(14, min(ends.port[0] - self.routes[link][-2][0], 160))
                moved = ends._replace(source=shifted(ends.source, link.source), port=port)
                routes[link] = plain_route(moved, trunk)
        boxes = {name: shifted(self.boxes[name], name) for name in names}
        return replace(self, boxes=boxes, routes=routes, outlines=[], tags={})


def _span(route: Route) -> Box:
    xs, ys = zip(*route, strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))


def is_large(document: Document) -> bool:
    return sum(len(node.sources) + 0.25 for node in document.nodes[: 5 * _LARGE]) > _LARGE


def arrange(
    document: Document,
    groups: Sequence[Group],
    previous: Placement | None = None,
    is_narrow: bool = False,
) -> Placement:
    """Every item must have a position. A large placement keeps the routes that still hold."""
    sharing, boxes = Sharing(document, groups, is_narrow), boxes_of(document, is_narrow)
    tags = place_tags(_units(document.nodes, sharing), sharing, boxes)
    outlines, grown = place_outlines(sharing, boxes, tags)
    ports = _ports(document, boxes)
    ends = _link_ends(sharing, document.nodes, boxes, ports)
    unrouted = Placement(sharing, boxes, grown, outlines, ends, {}, ports, tags)
    obstacles = _obstacles(unrouted)
    if previous is None:
        return _routed(unrouted, obstacles, {})
    before = _obstacles(previous)
    if (previous.grown, previous.ends, before) == (grown, ends, obstacles):
        return replace(unrouted, routes=previous.routes)
    if not is_large(document):
        return _routed(unrouted, obstacles, {})
    moved = BoxIndex((None, box) for box in obstacles - before)
    kept = {
        link: route
        for link, route in previous.routes.items()
        if ends.get(link) == previous.ends[link]
        and all(moved.is_free(Box.spanning(a, b)) for a, b in pairwise(route))
    }
    return _routed(unrouted, obstacles, kept)


def _obstacles(placement: Placement) -> set[Box]:
    """What no line should pass through."""
    rows = placement.sharing.card_of
    labels = (box for outline in placement.outlines for box in outline.label_boxes)
    return {*labels, *(box for name, box in placement.boxes.items() if name not in rows)}


def _routed(placement: Placement, obstacles: set[Box], kept: Mapping[Arrow, Route]) -> Placement:
    grown = placement.grown | {name: box for name, (_, box) in placement.ports.items()}
    frames = [
        *grown.values(),
        *(box for o in placement.outlines for box in (o.box, *o.label_boxes)),
    ]
    return replace(
        placement, routes=Router(obstacles, grown, frames).route_all(placement.ends, kept)
    )


def sketch(
    document: Document, groups: Sequence[Group], previous: Placement, is_hurried: bool = True
) -> Placement:
    """`previous` if it still holds. Else a quick stand-in, true but not tidy, for `arrange`.

    Only what differs is worked out. Where that is too much in a hurry, it has just the nodes.
    """
    sharing, old = Sharing(document, groups), previous.sharing
    edited = _edited(sharing, old)
    gone = old.document.items.keys() - document.items.keys()
    boxes = {name: box for name, box in previous.boxes.items() if name not in gone}
    for name in {sharing.unit(name): None for name in edited}:
        boxes |= placed(document.items[name], document, sharing.cards.get(name, ()))
    ports = _ports(document, boxes)
    moved = gone | {name for name in edited if boxes[name] != previous.boxes.get(name)}
    moved |= {
        port for port in (*ports, *previous.ports) if ports.get(port) != previous.ports.get(port)
    }
    regrouped = {unit for c in set(sharing.clusters) ^ set(old.clusters) for unit in c.units}
    touched = {*edited, *gone, *regrouped, *_retagged(sharing, old)}
    touched |= {link.target for link in previous.ends if link.source in moved}
    touched |= {sharing.unit(name) for name in touched}
    touched |= {part for name in touched for part in sharing.cards.get(name, ())}
    if is_hurried and len(touched) > _MOST_SKETCHED:
        return Placement(sharing, boxes, boxes, [], {}, {}, ports, {})
    nodes = [node for node in document.nodes if node.id in touched]
    ends = {link: end for link, end in previous.ends.items() if link.target not in touched}
    ends |= (new_ends := _link_ends(sharing, nodes, boxes, ports))
    tags = {name: shown for name, shown in previous.tags.items() if name not in touched}
    tags |= place_tags(_units(nodes, sharing), sharing, boxes)
    is_same = (ends, tags, sharing.cards) == (previous.ends, previous.tags, old.cards)
    if is_same and not (moved or regrouped):
        return previous
    routes, spans = previous.routes.copy(), previous._spans.copy()
    for link in previous.routes.keys() - ends.keys():
        del routes[link], spans[link]
    for link, end in new_ends.items():
        if previous.ends.get(link) != end:
            routes[link] = plain_route(end, end.port[0] - 20)
            spans[link] = _span(routes[link])
    stale = moved | regrouped
    outlines = [o for o in previous.outlines if stale.isdisjoint(o.members)]
    sketched = Placement(sharing, boxes, boxes, outlines, ends, routes, ports, tags)
    vars(sketched)["_spans"] = spans
    return sketched


def _edited(new: Sharing, old: Sharing) -> list[str]:
    """The items whose boxes may have changed. A card changes as a whole."""
    items, before = new.document.items, old.document.items
    if new.document.purpose != old.document.purpose:
        return list(items)
    names = {name for name, item in items.items() if before.get(name) is not item}
    for leg, parts in new.cards.items() ^ old.cards.items():
        names |= items.keys() & {leg, *parts}
    units = {new.unit(name) for name in names}
    return [name for unit in units for name in (unit, *new.cards.get(unit, ()))]


def _retagged(new: Sharing, old: Sharing) -> set[str]:
    """The nodes on which a resource now shows in another way."""
    users = new.document.users
    changed = (new.lineless ^ old.lineless) | (new.tagged ^ old.tagged)
    names = {user for name in changed for user in users.get(name, ())}
    if new.groups is not old.groups:
        now, before = ({(g.resource, g.members) for g in side.groups} for side in (new, old))
        names |= {name for _, members in now ^ before for name in members}
    return names


def _units(nodes: Iterable[Drawn], sharing: Sharing) -> list[str]:
    return [node.id for node in nodes if node.id not in sharing.card_of]


def _link_ends(
    sharing: Sharing,
    targets: Iterable[Drawn],
    boxes: Mapping[str, Box],
    ports: Mapping[str, tuple[str, Box]],
) -> dict[Arrow, Ends]:
    lines = [
        link
        for link in arrows_of(Document(nodes=tuple(targets)))
        if isinstance(link, CascadeLink)
        or not (link.source in sharing.lineless or link.source in sharing.card_of)
    ]
    resources = {node.id for node in sharing.document.nodes if isinstance(node, Resource)}
    rows = {name: box for name, (_, box) in ports.items()}
    return link_ends(lines, {**boxes, **rows}, resources)


def _ports(document: Document, boxes: Mapping[str, Box]) -> dict[str, tuple[str, Box]]:
    blocks = (node for node in document.nodes if isinstance(node, Markov))
    return {port: (b.id, row) for b in blocks for port, row in port_boxes(b, boxes[b.id]).items()}
