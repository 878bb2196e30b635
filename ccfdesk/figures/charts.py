"""What each plot shows, as plain data."""

from typing import NamedTuple

import numpy as np

from ccfdesk.analysis.solver import Curves
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.errors import quote
from ccfdesk.model.units import YEAR

TITLES = {"q_s": "Qs against β", "pfd_avg": "PFDavg against β", "time": "Q(t)"}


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

    def to_csv(self) -> str:
        rows = (f"{x!r},{y!r}" for x, y in zip(self.x.tolist(), self.y.tolist(), strict=True))
        return "\n".join([",".join(self.columns), *rows, ""])


def chart_of(curves: Curves, which: str) -> Chart:
    """`which` is a key of TITLES."""
    chart = _time_chart(curves) if which == "time" else _beta_chart(curves, which)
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
