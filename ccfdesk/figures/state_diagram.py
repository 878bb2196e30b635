"""The state diagram of a Markov block: states in columns from the first to the last."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import hypot

from ccfdesk.figures.paint.colours import Colours
from ccfdesk.figures.paint.geometry import Box, hull, shortened, text_width
from ccfdesk.figures.paint.shapes import Lines, Part, Picture, Polygon, Rect, Shape, Text
from ccfdesk.model.basics.units import RATE, plain
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.nodes import Markov

_WIDTH, _HEIGHT, _COLUMN, _ROW = 100, 46, 170, 100
_BEND, _SAMPLES = 0.2, 32
_MOST_ARROWS = 1500


def state_diagram(block: Markov, colours: Colours) -> tuple[Picture, Box]:
    """The picture and its frame. A state of an output is red, and names that output."""
    boxes = _places(block)
    rates: dict[tuple[str, str], float] = defaultdict(float)
    for transition in block.transitions[:_MOST_ARROWS]:
        rates[transition.source, transition.to] += transition.rate
    picture: Picture = {}
    extent = list(boxes.values())
    for (source, to), rate in rates.items():
        if len(line := _arc(boxes[source], boxes[to])) > 1:
            text, middle = RATE.show(rate, "/h", 3), line[len(line) // 2]
            lift = 9 if boxes[source].x < boxes[to].x else -9
            tag = Box.around((middle[0], middle[1] - lift), text_width(text, 10) + 6, 14)
            picture["arrow", source, to] = Part(0, tuple(_arrow(line, colours.link)))
            label = Text((tag.x, tag.y + 3.5), text, 10, colours.text, False, "middle")
            picture["rate", source, to] = Part(2, (Rect(tag, 3, None, colours.paper), label))
            extent.append(tag)
    for name, box in boxes.items():
        picture["state", name] = Part(1, tuple(_state(block, name, box, colours)))
    return picture, hull(extent).grown(24)


def _places(block: Markov) -> dict[str, Box]:
    """A state stands one column past all earlier states that lead to it."""
    sources: dict[str, list[str]] = defaultdict(list)
    for transition in block.transitions:
        sources[transition.to].append(transition.source)
    depth: dict[str, int] = {}
    for name in block.states:
        earlier = [depth[source] for source in sources[name] if source in depth]
        depth[name] = 1 + max(earlier or depth.values(), default=-1)
    columns: dict[int, list[str]] = defaultdict(list)
    for name in block.states:
        columns[depth[name]].append(name)
    return {
        name: Box.around((at * _COLUMN, (row - (len(names) - 1) / 2) * _ROW), _WIDTH, _HEIGHT)
        for at, names in columns.items()
        for row, name in enumerate(names)
    }


def _arc(start: Box, end: Box) -> list[Point]:
    """Bent to its left, so that the way back takes the other side."""
    dx, dy = end.x - start.x, end.y - start.y
    bend = _BEND * (1 if hypot(dx, dy) < 1.3 * _COLUMN and dx else 2.2 if dx else 4)
    steps = (step / _SAMPLES for step in range(_SAMPLES + 1))
    points = (
        (
            start.x + dx * t + dy * bend * 2 * t * (1 - t),
            start.y + dy * t - dx * bend * 2 * t * (1 - t),
        )
        for t in steps
    )
    return [point for point in points if not (start.grown(-4).holds(point) or end.holds(point))]


def _arrow(line: list[Point], colour: str) -> Iterator[Shape]:
    (x0, y0), (x, y) = line[-2:]
    ux, uy = ((x - x0) / hypot(x - x0, y - y0), (y - y0) / hypot(x - x0, y - y0))
    yield Lines(tuple(pairwise(line)), colour, 1.3)
    barbs = ((x - 7 * ux + side * uy, y - 7 * uy - side * ux) for side in (4, -4))
    yield Polygon(((x + 2 * ux, y + 2 * uy), *barbs), colour)


def _state(block: Markov, name: str, box: Box, colours: Colours) -> Iterator[Shape]:
    outputs = ", ".join(output for output, states in block.outputs.items() if name in states)
    ink = colours.error if outputs else colours.border
    yield Rect(
        box, 20, ink, colours.tint(ink, 0.1) if outputs else colours.card, 2.2 if outputs else 1.3
    )
    yield Text(
        (box.x, box.y + (-2 if outputs else 4)),
        shortened(name, 12, True, _WIDTH - 10),
        12,
        colours.text,
        True,
        "middle",
    )
    if outputs:
        yield Text(
            (box.x, box.y + 13),
            shortened(f"→ {outputs}", 10, False, _WIDTH - 14),
            10,
            ink,
            False,
            "middle",
        )
    if start := block.initial.get(name):
        yield Text(
            (box.x, box.bottom + 13), f"start {plain(start, 3)}", 10, colours.muted, False, "middle"
        )
