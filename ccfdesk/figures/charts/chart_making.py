"""The chart of each kind of result."""

from collections.abc import Sequence

import numpy as np

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.lopa.scenario import ScenarioAssessment
from ccfdesk.analysis.sil.bands import bands_text
from ccfdesk.analysis.solve.results import Sweep
from ccfdesk.analysis.solve.solver import Curves
from ccfdesk.analysis.timing.markov import state_course
from ccfdesk.engine.diagram import Floats
from ccfdesk.figures.charts.chart import Chart, Overlay
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.records.measures import PFD_AVG, PFH
from ccfdesk.model.records.nodes import Markov

_MOST_CURVES = 9


def chart_of(curves: Curves, which: str, overlays: Sequence[Overlay] = ()) -> Chart:
    """`which` is a key of TITLES."""
    chart = _time_chart(curves) if which == "time" else _beta_chart(curves, which)
    if curves.sweep.pfh is not None:  # the SIL bands are then those of PFH alone
        chart = chart._replace(band_scale=(which == "pfd_avg") * PFH.bands[1] / PFD_AVG.bands[1])
    elif curves.result.figure is None:
        chart = chart._replace(band_scale=0)
    if curves.result.lower:
        chart = chart._replace(y_label=f"{chart.y_label}, at most")
    labels = list(dict.fromkeys(o.label for o in overlays))  # for one look in all charts
    chart = chart._replace(
        overlays=tuple(
            o._replace(style=labels.index(o.label)) for o in overlays if o.which == which
        )
    )
    if not chart.y.any():
        return chart._replace(message="Zero throughout: nothing here can fail.")
    return chart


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


def bands_note(case: Assessment) -> str:
    """For the plot of Q(t)."""
    return f"Time in {bands_text(case.bands, 'no SIL')}" if case.bands else ""


def scenario_chart(found: ScenarioAssessment, points: int) -> Chart:
    beta, frequency, design = found.sweep(points)
    levels = {"Worksheet product": found.product, "Tolerable": found.scenario.tolerable}
    return Chart(
        beta,
        frequency * YEAR,
        "β, all groups scaled, %",
        "Frequency, per year",
        "%",
        100.0,
        ("beta", "frequency_per_year"),
        design=(design, found.frequency * YEAR),
        message="" if design and frequency.any() else "No common-cause group, so β has no effect.",
        overlays=tuple(
            Overlay("", name, [0, beta[-1]], [level * YEAR] * 2)
            for name, level in levels.items()
            if level
        ),
        label="Exact",
        band_scale=0,
    )
