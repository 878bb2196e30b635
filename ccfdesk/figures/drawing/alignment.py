"""New centres that line boxes up, or space them evenly."""

from collections.abc import Mapping

from ccfdesk.figures.paint.geometry import Box, hull
from ccfdesk.model.editing.edits import Point

EDGES = {
    "left": "Left",
    "x": "Centre",
    "right": "Right",
    "top": "Top",
    "y": "Middle",
    "bottom": "Bottom",
}


def aligned(boxes: Mapping[str, Box], edge: str) -> dict[str, Point]:
    line, places = getattr(hull(boxes.values()), edge), {}
    for name, box in boxes.items():
        shift = line - getattr(box, edge)
        places[name] = (
            (box.x + shift, box.y) if edge in ("left", "x", "right") else (box.x, box.y + shift)
        )
    return places


def distributed(boxes: Mapping[str, Box], across: bool) -> dict[str, Point]:
    """Equal gaps; the outermost two stay."""
    spans = {name: (b.left, b.width) if across else (b.top, b.height) for name, b in boxes.items()}
    order = sorted(spans, key=lambda name: spans[name][0] + spans[name][1] / 2)
    start, end = spans[order[0]][0], sum(spans[order[-1]])
    gap = (end - start - sum(size for _, size in spans.values())) / (len(order) - 1)
    places = {}
    for name in order:
        centre = float(round(start + spans[name][1] / 2))
        places[name] = (centre, boxes[name].y) if across else (boxes[name].x, centre)
        start += spans[name][1] + gap
    return places
