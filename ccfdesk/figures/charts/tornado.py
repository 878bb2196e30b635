"""The tornado chart: how far each uncertain input moves the result."""

from ccfdesk.analysis.justification.uncertainty import Spread
from ccfdesk.figures.paint.colours import LIGHT, Colours
from ccfdesk.figures.paint.geometry import Box, shortened, text_width
from ccfdesk.figures.paint.shapes import Lines, Part, Picture, Rect, Shape, Text
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import scientific

MOST_BARS = 12
_SIZE, _SMALL, _PITCH, _TOP = 11.0, 9.5, 20.0, 20.0
_FIGURE_WIDTH = 66.0


def tornado(spread: Spread, colours: Colours, width: float) -> tuple[Picture, Box]:
    """On a linear scale. The part towards an input's 95 % is solid, towards its 5 % hollow."""
    swings = spread.swings[:MOST_BARS]
    ends = [spread.drawn, *(end for swing in swings for end in (swing.low, swing.high))]
    least, span = min(ends), max(ends) - min(ends) or 1.0
    labels = min(0.36 * width, max(text_width(swing.label, _SIZE) for swing in swings) + 8)
    left = labels + _FIGURE_WIDTH
    room = max(20.0, width - left - _FIGURE_WIDTH)
    bottom = _TOP + _PITCH * len(swings)

    def x_of(figure: float) -> float:
        return left + room * (figure - least) / span

    def figure_at(figure: float, y: float, side: int) -> Text:
        at = (x_of(figure) + 4 * side, y)
        anchor = "start" if side > 0 else "end"
        return Text(at, scientific(figure), _SMALL, colours.muted, anchor=anchor)  # type: ignore[arg-type]

    centre = x_of(spread.drawn)
    shapes: list[Shape] = []
    for row, swing in enumerate(swings):
        top = _TOP + _PITCH * row
        label = shortened(swing.label, _SIZE, False, labels - 4)
        shapes.append(Text((4, top + 14), label, _SIZE, colours.text))
        for figure, fill in ((swing.high, colours.accent), (swing.low, colours.paper)):
            bar = Box.spanning((centre, top + 4), (x_of(figure), top + 16))
            shapes.append(Rect(bar, 0, colours.accent, fill, width=1))
        low, high = sorted((swing.low, swing.high))
        shapes += [figure_at(low, top + 14, -1), figure_at(high, top + 14, 1)]
    shapes.append(Lines((((centre, _TOP - 2), (centre, bottom)),), colours.text, 1))
    heading = f"{spread.name} as drawn"
    shapes.append(Text((centre, _TOP - 7), heading, _SMALL, colours.text, anchor="middle"))
    key = "One input at a time: hollow to its 5 %, solid to its 95 %."
    if more := len(spread.swings) - len(swings):
        key += f" {count(more, 'more input')} not shown."
    shapes.append(Text((4, bottom + 14), key, _SMALL, colours.muted))
    return {("tornado",): Part(0, tuple(shapes))}, Box(0, 0, width, bottom + _PITCH)


def tornado_svg(spread: Spread, width: float = 640) -> str:
    return to_svg(*tornado(spread, LIGHT, width), LIGHT.paper)
