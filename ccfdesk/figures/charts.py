"""What each plot shows, as plain data."""

import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ccfdesk.analysis.solver import Curves
from ccfdesk.engine.diagram import Floats
from ccfdesk.figures.geometry import Box
from ccfdesk.model.errors import quote
from ccfdesk.model.units import YEAR

TITLES = {"q_s": "Qs against β", "pfd_avg": "PFDavg against β", "time": "Q(t)"}


class Overlay(NamedTuple):
    """On the chart `which`: a curve, a band from `y` to `upper`, or with no `y` a mark at x[0]."""

    which: str
    label: str
    x: Sequence[float]
    y: Sequence[float] = ()
    upper: Sequence[float] = ()


class Chart(NamedTuple):
    x: Floats
    y: Floats
    x_label: str
    y_label: str
    x_unit: str
    x_scale: float  # from the data's unit to the axis's
    columns: tuple[str, str]
    design: tuple[float, float] | None = None
    mean: float | None = None
    message: str = ""
    overlays: tuple[Overlay, ...] = ()

    def rows(self) -> list[Sequence[object]]:
        """A heading and the points; each overlaid curve follows in columns of its own."""
        columns: list[list[object]] = [
            [self.columns[0], *self.x.tolist()],
            [self.columns[1], *self.y.tolist()],
        ]
        for _, label, x, y, upper in self.overlays:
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


def chart_of(curves: Curves, which: str, overlays: Iterable[Overlay] = ()) -> Chart:
    """`which` is a key of TITLES."""
    chart = _time_chart(curves) if which == "time" else _beta_chart(curves, which)
    chart = chart._replace(overlays=tuple(o for o in overlays if o.which == which))
    if not chart.y.any():
        return chart._replace(message="Zero throughout: nothing here can fail.")
    return chart


def _beta_chart(curves: Curves, figure: str) -> Chart:
    sweep, message = curves.sweep, ""
    if not curves.has_groups:
        message = (
            "No common-cause group, so β has no effect.\nLink a resource to two redundant channels."
        )
    return Chart(
        np.array(sweep.beta),
        np.array(getattr(sweep, figure)),
        "β, %" if curves.resource is None else f"β of {quote(curves.resource)}, %",
        "Qs" if figure == "q_s" else "PFDavg",
        "%",
        100.0,
        ("beta", figure),
        design=(sweep.design_beta, getattr(curves.result, figure)),
        message=message,
    )


def _time_chart(curves: Curves) -> Chart:
    unit, scale = ("years", 1 / YEAR) if curves.times[-1] >= 2 * YEAR else ("hours", 1.0)
    mean = curves.result.pfd_avg
    return Chart(curves.times, curves.q_of_t, unit, "Q(t)", unit, scale, ("hours", "q"), mean=mean)
