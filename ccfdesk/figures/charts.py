"""What each plot shows, as plain data."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ccfdesk.analysis.markov import state_course
from ccfdesk.analysis.results import Sweep
from ccfdesk.analysis.solver import Curves
from ccfdesk.engine.diagram import Floats
from ccfdesk.figures.geometry import Box
from ccfdesk.model.document import Document, Markov
from ccfdesk.model.errors import quote
from ccfdesk.model.requirements import PFH_BANDS_BELOW
from ccfdesk.model.units import YEAR

_MOST_CURVES = 9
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
    note: str | None = None  # a line above the axes; an empty one keeps its room
    label: str = ""  # of the main curve, for the legend
    band_scale: float = 1.0  # of the SIL limits, to those of PFD_avg; 0 for no bands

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


def chart_of(curves: Curves, which: str, overlays: Sequence[Overlay] = ()) -> Chart:
    """`which` is a key of TITLES."""
    chart = _time_chart(curves) if which == "time" else _beta_chart(curves, which)
    if curves.sweep.pfh is not None:  # the SIL bands are then those of PFH alone
        chart = chart._replace(band_scale=(which == "pfd_avg") / PFH_BANDS_BELOW)
    labels = list(
        dict.fromkeys(o.label for o in overlays)
    )  # so that it looks the same in each chart
    chart = chart._replace(
        overlays=tuple(
            o._replace(style=labels.index(o.label)) for o in overlays if o.which == which
        )
    )
    if not chart.y.any():
        return chart._replace(message="Zero throughout: nothing here can fail.")
    return chart


def title_of(which: str, document: Document) -> str:
    return "PFH against β" if which == "pfd_avg" and document.uses_pfh else TITLES[which]


def sweep_overlays(label: str, sweep: Sweep) -> list[Overlay]:
    """Another sweep, on each of the charts against β."""
    figures = {"q_s": sweep.q_s, "pfd_avg": sweep.pfh or sweep.pfd_avg}
    return [Overlay(which, label, sweep.beta, values) for which, values in figures.items()]


def _beta_chart(curves: Curves, figure: str) -> Chart:
    sweep, message = curves.sweep, ""
    figure = "pfh" if figure == "pfd_avg" and sweep.pfh is not None else figure
    is_several = len({group.resource for group in curves.result.groups}) > 1
    if not curves.has_groups:
        message = (
            "No common-cause group, so β has no effect.\nLink a resource to two redundant channels."
        )
    return Chart(
        np.array(sweep.beta),
        np.array(getattr(sweep, figure)),
        f"β of {quote(curves.resource)}, %"
        if curves.resource
        else "total β, all groups scaled, %"
        if is_several
        else "β, %",
        {"q_s": "Qs", "pfd_avg": "PFDavg", "pfh": "PFH, per hour"}[figure],
        "%",
        100.0,
        ("beta", figure),
        design=(sweep.design_beta, getattr(curves.result, figure)),
        message=message,
    )


def _time_chart(curves: Curves) -> Chart:
    return _over_time(curves.times, curves.q_of_t, "Q(t)")._replace(mean=curves.result.pfd_avg)


def _over_time(times: Floats, values: Floats, label: str) -> Chart:
    unit, scale = ("years", 1 / YEAR) if times[-1] >= 2 * YEAR else ("hours", 1.0)
    return Chart(times, values, unit, label, unit, scale, ("hours", "q"))


def state_chart(block: Markov, mission: float) -> Chart:
    """The outputs' probabilities over time, and those of the most probable states."""
    times, states = state_course(block, mission)
    number = {name: index for index, name in enumerate(block.states)}
    series = [
        (f"output {name}", states[:, [number[s] for s in own]].sum(axis=1))
        for name, own in block.outputs.items()
    ]
    series = series[: _MOST_CURVES // 2]
    likeliest = sorted(np.argsort(-states.max(axis=0), kind="stable")[: _MOST_CURVES - len(series)])
    series += [(block.states[i], states[:, i]) for i in likeliest]
    (label, first), others = series[0], series[1:]
    overlays = tuple(Overlay("", name, times.tolist(), values.tolist()) for name, values in others)
    return _over_time(times, first, "Probability")._replace(
        overlays=overlays, label=label, band_scale=0
    )
