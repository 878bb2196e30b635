"""The few shapes that a picture is made of. The canvas and the SVG writer each paint them."""

from typing import Literal, NamedTuple

from ccfdesk.figures.paint.geometry import Box
from ccfdesk.model.editing.edits import Point

DASHES, DOTS = (6.0, 4.0), (2.0, 3.0)
WASH = 0.07  # the opacity of a see-through fill


class Rect(NamedTuple):
    box: Box
    radius: float
    stroke: str | None = None
    fill: str | None = None
    width: float = 1.2
    dashed: bool = False
    opacity: float = 1.0


class Lines(NamedTuple):
    segments: tuple[tuple[Point, Point], ...]
    colour: str
    width: float
    dashed: bool = False
    dotted: bool = False


class Polygon(NamedTuple):
    corners: tuple[Point, ...]
    fill: str
    stroke: str | None = None


class Text(NamedTuple):
    """`at` lies on the baseline."""

    at: Point
    text: str
    size: float
    colour: str
    bold: bool = False
    anchor: Literal["start", "middle", "end"] = "start"


class Icon(NamedTuple):
    name: str
    box: Box
    colour: str


Shape = Rect | Lines | Polygon | Text | Icon


class Part(NamedTuple):
    """Shapes that belong together. Higher layers cover lower ones."""

    layer: float
    shapes: tuple[Shape, ...]


Picture = dict[tuple[object, ...], Part]


def pattern_of(shape: Rect | Lines) -> tuple[float, ...]:
    return DOTS if isinstance(shape, Lines) and shape.dotted else DASHES if shape.dashed else ()
