"""What the canvas paints over a drawing: the selection, what it touches, and handles."""

from collections.abc import Collection, Iterable
from itertools import pairwise

from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.drawing.diagram import GLOW, HANDLES, LINK_ENDS, LINKS, glow
from ccfdesk.figures.drawing.outlines import place_outlines
from ccfdesk.figures.drawing.placement import Placement
from ccfdesk.figures.drawing.routing import merged_segments
from ccfdesk.figures.drawing.symbols import colour_of, corner_radius
from ccfdesk.figures.drawing.tags import tagged_resources
from ccfdesk.figures.paint.colours import Colours
from ccfdesk.figures.paint.geometry import Box, hull
from ccfdesk.figures.paint.shapes import Icon, Lines, Part, Picture, Rect, Shape
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Node, Resource
from ccfdesk.model.structure.graph import served_by

HANDLE_RADIUS = 9  # pixels


def selection_marks(editor: Editor, placement: Placement, colours: Colours) -> Picture:
    document = editor.document
    picture = rings(document, placement, editor.selection, colours.accent)
    resources = [node for node in editor.selected_nodes if isinstance(node, Resource)]
    tagged = tagged_resources(document) if resources else []
    if lit := in_focus(editor):
        for name in placement.boxes.keys() - lit:
            box = hull([placement.boxes[name], *(tag.box for tag in placement.tags.get(name, ()))])
            veil = Rect(box.grown(2), 0, None, colours.paper, opacity=0.78)
            picture["dimmed", name] = Part(LINK_ENDS + 0.5, (veil,))
    for resource in resources[:20]:
        colour, touched = colour_of(resource, colours), served_by(document, resource.id)
        touched |= {
            k.target: None for k in placement.routes if k.source == resource.id
        }  # by cascades
        wash = colours.tint(colour, 0.25)
        routes = (
            r
            for link, r in placement.routes.items()
            if link.source in touched
            and isinstance(document.by_id[link.source], Resource)
            and document.users[link.source]
        )
        picture["glow", resource.id] = glow(routes, wash)
        for name in touched.keys() - {resource.id}:
            box = placement.boxes[name].grown(4)
            halo = Rect(box, corner_radius(document.by_id[name], box) + 3, None, wash)
            picture["touched", name] = Part(GLOW, (halo,))
        outlines = placement.outlines
        if resource.id in tagged:
            picture["lines", resource.id] = _lines_of(
                resource.id, document.users[resource.id], placement, colour
            )
            own = [group for group in editor.groups if group.resource == resource.id]
            outlines = place_outlines(own, placement.boxes)[0]
        for outline in (o for o in outlines if o.resource == resource.id):
            frame = Rect(outline.box, 12, colour, None, 2.2)
            picture["group", resource.id, outline.members] = Part(GLOW, (frame,))
    if editor.link in placement.routes:
        assert editor.link is not None
        route = placement.routes[editor.link]
        ends = (
            Rect(Box.around(p, 11, 11), 5.5, colours.accent, colours.card, 2)
            for p in (route[0], route[-1])
        )
        line = Lines(tuple(pairwise(route)), colours.accent, 3)
        picture["link",] = Part(HANDLES, (line, *ends))
    return picture


def in_focus(editor: Editor) -> set[str]:
    """While only tagged resources are selected: they, and what they serve."""
    document, chosen = editor.document, set(editor.selection)
    if not all(isinstance(document.items[name], Resource) for name in chosen):
        return set()
    if not chosen or not chosen.issubset(tagged_resources(document)):
        return set()
    return chosen.union(*(served_by(document, name) for name in chosen))


def _lines_of(resource: str, users: Collection[str], placement: Placement, colour: str) -> Part:
    """A bar at the resource's height, and a trunk beside each column of its users."""
    source, boxes = placement.boxes[resource], [placement.boxes[user] for user in users]
    routes = [
        ((source.x, source.y), (b.left - 24, source.y), (b.left - 24, b.y + 14), (b.left, b.y + 14))
        for b in boxes
    ]
    return Part(LINKS, (Lines(merged_segments(routes), colour, 1.6, True),))


def rings(document: Document, placement: Placement, names: Iterable[str], colour: str) -> Picture:
    picture: Picture = {}
    for name in names:
        box = placement.box_of(name).grown(4)
        item = document.by_id.get(name) or document.items[name]
        ring = Rect(box, corner_radius(item, placement.box_of(name)) + 4, colour, None, 2.5)
        picture["ring", name] = Part(GLOW + 0.5, (ring,))
    return picture


def handle_points(node: Node, box: Box) -> list[Point]:
    """Where a link can be pulled from. A signal leaves on the right, a supply on any side."""
    if isinstance(node, Markov):
        return []
    others = [(box.left, box.y), (box.x, box.top), (box.x, box.bottom)]
    return [(box.right, box.y), *(others if isinstance(node, Resource) else ())]


def handles(node: Node, box: Box, zoom: float, colours: Colours) -> Picture:
    if isinstance(node, Markov):
        return {}
    radius = HANDLE_RADIUS / zoom
    first, *others = (Box(*point, *point).grown(radius) for point in handle_points(node, box))
    shapes: list[Shape] = [
        Rect(first, radius, None, colours.accent),
        Icon("arrow", first.grown(-radius / 4), colours.paper),
        *(Rect(dot.grown(-radius / 2), radius / 2, None, colours.accent) for dot in others),
    ]
    return {("handles",): Part(HANDLES, tuple(shapes))}
