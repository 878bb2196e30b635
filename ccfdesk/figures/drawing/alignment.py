"""New centres that line boxes up, space them evenly, or keep them clear of others."""

import itertools
import math
from collections.abc import Callable, Mapping

from ccfdesk.figures.paint.geometry import GRID, Box, hull
from ccfdesk.model.editing.edits import Point

EDGES = {
    "left": "Left",
    "x": "Centre",
    "right": "Right",
    "top": "Top",
    "y": "Middle",
    "bottom": "Bottom",
}
_STEPS = range(-30 * GRID, 30 * GRID + 1, 2 * GRID)
_SHIFTS = sorted(itertools.product(_STEPS, _STEPS), key=lambda shift: math.hypot(*shift))


def clear_of_others(boxes: Mapping[str, Box], is_taken: Callable[[Box], bool]) -> dict[str, Point]:
    """Shifted together, as little as it takes to cover nothing. In a crowd they stay."""

    def is_clear(shift: Point) -> bool:
        margin = GRID if any(shift) else -1
        moved = (
            Box.around((b.x + shift[0], b.y + shift[1]), b.width, b.height) for b in boxes.values()
        )
        return not any(is_taken(box.grown(margin)) for box in moved)

    dx, dy = next((shift for shift in _SHIFTS if is_clear(shift)), (0, 0))
    return {name: (box.x + dx, box.y + dy) for name, box in boxes.items()}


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
