"""What a plot shows, as plain data."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

from ccfdesk.figures.paint.geometry import Box
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import Measure

if TYPE_CHECKING:
    from ccfdesk.engine.diagram import Floats

TITLES = {"q_s": "Qs against β", "pfd_avg": "PFDavg against β", "time": "Q(t)"}


class Overlay(NamedTuple):
    """On the chart `which`: a curve, a band from `y` to `upper`, or with no `y` a mark at x[0]."""

    which: str
    label: str
    x: Sequence[float]
    y: Sequence[float] = ()
    upper: Sequence[float] = ()
    style: int | None = None  # of its line; by default, its place in the chart


class Chart(NamedTuple):
    x: "Floats"
    y: "Floats"
    x_label: str
    y_label: str
    x_unit: str
    x_scale: float  # from the data's unit to the axis's
    columns: tuple[str, str]
    design: tuple[float, float] | None = None
    mean: float | None = None
    message: str = ""
    overlays: tuple[Overlay, ...] = ()
    note: str | None = None  # a line above the axes; an empty one keeps its room
    label: str = ""  # of the main curve, for the legend
    band_scale: float = 0.0  # of the SIL limits, to those of PFD_avg; 0 for no bands
    target: float | None = None

    def rows(self) -> list[Sequence[object]]:
        """A heading and the points; each overlaid curve follows in columns of its own."""
        columns: list[list[object]] = [
            [self.columns[0], *self.x.tolist()],
            [self.columns[1], *self.y.tolist()],
        ]
        for _, label, x, y, upper, _ in self.overlays:
            series = {f"{label}: {self.columns[0]}": x, label: y, f"{label}: upper": upper}
            columns += [
                [name, *map(float, values)] for name, values in series.items() if len(values)
            ]
        return list(zip_longest(*columns, fillvalue=""))


class Frame(NamedTuple):
    """Where a chart's axes lie, in pixels, and what they span, in their own units."""

    area: Box
    end: float
    low: float
    high: float

    def pixel_of(self, x: float, y: float) -> tuple[float, float]:
        up = math.log(max(y, self.low) / self.low) / math.log(self.high / self.low)
        area = self.area
        return area.left + x / self.end * area.width, area.bottom - up * area.height


def measure_on(which: str, measures: Sequence[Measure]) -> Measure | None:
    """The plot `pfd_avg` shows the first measure; `q_s` shows the second, or else Qs."""
    return next(iter(measures[which == "q_s" :]), None) if which != "time" else None


def title_of(which: str, document: Document) -> str:
    measure = measure_on(which, document.measures)
    return f"{measure.name} against β" if measure else TITLES[which]
