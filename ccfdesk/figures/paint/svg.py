"""Writes a picture as SVG, with its text as text."""

from html import escape

from ccfdesk.figures.paint.geometry import Box
from ccfdesk.figures.paint.icons import GRID, icon_element
from ccfdesk.figures.paint.shapes import Icon, Lines, Picture, Polygon, Rect, Shape, pattern_of
from ccfdesk.model.basics.errors import one_line

FONT = "DejaVu Sans"


def to_svg(picture: Picture, frame: Box, paper: str) -> str:
    width, height = f"{frame.width:.1f}", f"{frame.height:.1f}"
    parts = sorted(picture.values(), key=lambda part: part.layer)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
            f' viewBox="{frame.left:.1f} {frame.top:.1f} {width} {height}"'
            f' font-family="{FONT}, Verdana, sans-serif">',
            _element(Rect(frame, 0, None, paper)),
            *(_element(shape) for part in parts for shape in part.shapes),
            "</svg>\n",
        ]
    )


def _stroke(colour: str | None, width: float, pattern: tuple[float, ...]) -> str:
    dashes = (
        f' stroke-dasharray="{pattern[0]} {pattern[1]}"' if pattern else ' stroke-linecap="square"'
    )

    return f' stroke="{colour}" stroke-width="{width}"{dashes}' if colour else ""


def _element(shape: Shape) -> str:
    if isinstance(shape, Rect):
        box = shape.box
        return (
            f'<rect x="{box.left:.1f}" y="{box.top:.1f}" width="{box.width:.1f}"'
            f' height="{box.height:.1f}" rx="{shape.radius}" fill="{shape.fill or "none"}"'
            f' fill-opacity="{shape.opacity}"'
            f"{_stroke(shape.stroke, shape.width, pattern_of(shape))}/>"
        )
    if isinstance(shape, Lines):
        path = "".join(f"M{a[0]:.1f} {a[1]:.1f}L{b[0]:.1f} {b[1]:.1f}" for a, b in shape.segments)
        return (
            f'<path d="{path}" fill="none"{_stroke(shape.colour, shape.width, pattern_of(shape))}/>'
        )
    if isinstance(shape, Polygon):
        corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.corners)
        return f'<polygon points="{corners}" fill="{shape.fill}"{_stroke(shape.stroke, 1.3, ())}/>'
    if isinstance(shape, Icon):
        box = shape.box
        place = f"translate({box.left:.1f} {box.top:.1f}) scale({box.width / GRID:.3f})"
        return f'<g transform="{place}">{icon_element(shape.name, shape.colour)}</g>'
    return (
        f'<text x="{shape.at[0]:.1f}" y="{shape.at[1]:.1f}" font-size="{shape.size:.1f}"'
        f' fill="{shape.colour}" font-weight="{"bold" if shape.bold else "normal"}"'
        f' text-anchor="{shape.anchor}">{escape(one_line(shape.text))}</text>'
    )
