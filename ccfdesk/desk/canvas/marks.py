"""What the canvas paints over a drawing: the selection, what it touches, and handles."""

from collections.abc import Iterable
from itertools import pairwise

from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.drawing.diagram import GLOW, HANDLES, LINK_ENDS, LINKS, bundle, glow, link_end
from ccfdesk.figures.drawing.placement import Placement
from ccfdesk.figures.drawing.sharing import tagged_resources
from ccfdesk.figures.drawing.symbols import colour_of, corner_radius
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
    chosen, card_of = set(editor.selection), placement.sharing.card_of
    ringed = (name for name in editor.selection if card_of.get(name) not in chosen)
    picture = rings(document, placement, ringed, colours.accent)
    if lit := in_focus(editor):
        for name, box in placement.units(placement.boxes).items():
            if lit.isdisjoint((name, *placement.sharing.cards.get(name, ()))):
                box = hull([box, *(tag.box for tag in placement.tags.get(name, ()))])
                veil = Rect(box.grown(2), 0, None, colours.paper, opacity=0.78)
                picture["dimmed", name] = Part(LINK_ENDS + 0.5, (veil,))
    for name in with_lines(editor):
        picture |= _reach_of(name, document, placement, colours)
    if route := placement.route_of(editor.link):
        ends = (
            Rect(Box.around(p, 11, 11), 5.5, colours.accent, colours.card, 2)
            for p in (route[0], route[-1])
        )
        line = Lines(tuple(pairwise(route)), colours.accent, 3)
        picture["link",] = Part(HANDLES, (line, *ends))
    return picture


def with_lines(editor: Editor) -> list[str]:
    """The resources whose links all show: those selected, or that of the selected link."""
    names = [editor.link.source] if editor.link else editor.selection
    return [name for name in names if isinstance(editor.document.by_id.get(name), Resource)][:20]


def _reach_of(resource: str, document: Document, placement: Placement, colours: Colours) -> Picture:
    """Its lines, and a halo round all that it serves or can damage."""
    colour, touched = colour_of(document.by_id[resource], colours), served_by(document, resource)
    touched |= {k.target: None for k in placement.routes if k.source == resource}
    supplies = [name for name in touched if isinstance(document.by_id[name], Resource)]
    wash = colours.tint(colour, 0.25)
    routes = (route for link, route in placement.routes.items() if link.source in supplies)
    picture: Picture = {("glow", resource): glow(routes, wash)}
    for name in touched.keys() - {resource}:
        box, is_row = placement.boxes[name], name in placement.sharing.card_of
        halo = Rect(box.grown(4), corner_radius(document.by_id[name], box) + 3, None, wash)
        over = Rect(box, 0, None, colour, opacity=0.15)
        picture["touched", name] = Part(LINK_ENDS, (over,)) if is_row else Part(GLOW, (halo,))
    if lines := tuple(placement.lines_of(supplies).values()):
        dots = (dot for route in lines for dot in link_end(route[-1], colour, True).shapes)
        picture["lines", resource] = Part(LINKS, (*bundle(lines, colour, True).shapes, *dots))
    for chip in (chip for outline in placement.outlines for chip in outline.chips):
        if chip.share.resource == resource:
            picture["chip", chip.box] = Part(LINK_ENDS, (Rect(chip.box, 5, colour, None, 2.2),))
    return picture


def in_focus(editor: Editor) -> set[str]:
    """While only tagged resources are selected: they, and what they serve."""
    document, chosen = editor.document, set(editor.selection)
    if not all(isinstance(document.items[name], Resource) for name in chosen):
        return set()
    if not chosen or not chosen.issubset(tagged_resources(document)):
        return set()
    return chosen.union(*(served_by(document, name) for name in chosen))


def rings(document: Document, placement: Placement, names: Iterable[str], colour: str) -> Picture:
    picture: Picture = {}
    for name in names:
        if name in placement.sharing.card_of:
            ring = Rect(placement.boxes[name], 3, colour, None, 2.5)
            picture["ring", name] = Part(LINK_ENDS, (ring,))
            continue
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
