"""A curve against β, small enough to stand beside a table.

It is painted without matplotlib, which would take a third of the time of a project's report.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

from ccfdesk.figures.charts.chart import Chart, Frame
from ccfdesk.figures.drawing.sizes import TEXT_SIZE
from ccfdesk.figures.paint.colours import LIGHT
from ccfdesk.figures.paint.geometry import Box
from ccfdesk.figures.paint.shapes import Lines, Part, Rect, Shape, Text
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.model.basics.units import power_of_ten, scientific
from ccfdesk.model.records.measures import PFD_AVG

_WHOLE = Box(0, 0, 250, 168)
_AREA = Box(36, 7, 214, 132)
_MOST_DECADES, _MOST_LABELS, _LINE = 12, 5, 15


def small_plot(chart: Chart) -> str:
    """The SVG, with the design's point, the target and the bands."""
    assert chart.design is not None
    shown = [y for y in (*chart.y.tolist(), chart.design[1], chart.target) if y] or [1.0]
    top = math.ceil(math.log10(max(shown)) + 0.05)
    bottom = max(math.floor(math.log10(min(shown)) - 0.05), top - _MOST_DECADES)
    frame = Frame(_AREA, float(chart.x[-1]) * chart.x_scale or 1.0, 10.0**bottom, 10.0**top)
    points = [
        frame.pixel_of(x * chart.x_scale, y)
        for x, y in zip(chart.x.tolist(), chart.y.tolist(), strict=True)
    ]
    shapes = (
        *_bands(chart.band_scale, frame),
        *_axes(frame, range(top, bottom - 1, -math.ceil((top - bottom + 1) / _MOST_LABELS))),
        Lines(tuple(pairwise(points)), LIGHT.accent, 2),
        *_marks(frame, chart.design[0] * chart.x_scale, chart.design[1], chart.target),
    )
    return to_svg({(): Part(0, shapes)}, _WHOLE, LIGHT.paper)


def _height_in(frame: Frame) -> Callable[[float], float]:
    return lambda value: frame.pixel_of(0, min(value, frame.high))[1]


def _bands(scale: float, frame: Frame) -> Iterator[Shape]:
    height = _height_in(frame)
    for sil, limit in PFD_AVG.bands.items() if scale else ():
        top, bottom = height(limit * scale), height(limit * scale / 10 * (sil < 4))
        if bottom > top:
            band = Box(_AREA.left, top, _AREA.right, bottom)
            yield Rect(band, 0, None, LIGHT.sil_bands[sil])
            if band.height >= TEXT_SIZE:
                yield Text((band.right + 4, band.y + 4), f"SIL {sil}", TEXT_SIZE, LIGHT.muted)


def _axes(frame: Frame, decades: range) -> Iterator[Shape]:
    left, top, right, bottom = _AREA
    lines = [((left, top), (left, bottom)), ((left, bottom), (right, bottom))]
    for decade in decades:
        y = _height_in(frame)(10.0**decade)
        lines.append(((left - 3, y), (left, y)))
        yield Text((left - 5, y + 4), power_of_ten(decade), TEXT_SIZE, LIGHT.muted, False, "end")
    step = next(s for s in (0.01, 0.1, 0.5, 1, 2, 5, 10, 20, frame.end) if frame.end / s <= 6)
    for number in range(int(frame.end / step + 1e-9) + 1):
        x = frame.pixel_of(number * step, frame.low)[0]
        lines.append(((x, bottom), (x, bottom + 3)))
        yield Text((x, bottom + 16), f"{number * step:g}", TEXT_SIZE, LIGHT.muted, False, "middle")
    yield Lines(tuple(lines), LIGHT.link, 0.7)
    yield Text((_AREA.x, bottom + 32), "total β, %", TEXT_SIZE, LIGHT.muted, False, "middle")


def _marks(frame: Frame, beta: float, value: float, target: float | None) -> Iterator[Shape]:
    """The curve rises, so there is room for a caption below right of it, or above left."""
    x, y = frame.pixel_of(beta, value)
    is_left = x > _AREA.x
    baseline = y - 7 if is_left or y + _LINE > _AREA.bottom - 2 else y + _LINE
    yield Lines((((x, y), (x, _AREA.bottom)),), LIGHT.link, 0.8, dotted=True)
    if target:
        level = _height_in(frame)(target)
        yield Lines((((_AREA.left, level), (_AREA.right, level)),), LIGHT.text, 1.1, dashed=True)
        baseline = level + TEXT_SIZE if 0 <= baseline - level < TEXT_SIZE else baseline
        at_start = level - 4 if level - _LINE > _WHOLE.top else level + TEXT_SIZE
        if target > value and not is_left:
            yield Text((_AREA.left + 4, at_start), "target", TEXT_SIZE, LIGHT.text)
        else:
            place = (_AREA.right - 3, min(level + TEXT_SIZE, _AREA.bottom - 3))
            yield Text(place, "target", TEXT_SIZE, LIGHT.text, False, "end")
    yield Rect(Box.around((x, y), 10, 10), 5, LIGHT.paper, LIGHT.accent)
    caption = (x - 7 if is_left else x + 7, baseline)
    yield Text(
        caption, scientific(value), TEXT_SIZE, LIGHT.text, False, "end" if is_left else "start"
    )
