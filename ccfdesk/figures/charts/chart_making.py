"""The chart of each kind of result."""

from collections.abc import Mapping, Sequence

import numpy as np

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.scenario import ScenarioAssessment
from ccfdesk.analysis.sil.bands import bands_text
from ccfdesk.analysis.solve.results import Sweep
from ccfdesk.analysis.solve.solver import Curves
from ccfdesk.analysis.timing.markov import state_course
from ccfdesk.engine.diagram import Floats
from ccfdesk.figures.charts.chart import Chart, Overlay, measure_on
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.records.measures import OUTAGES, PFD_AVG, Measure
from ccfdesk.model.records.nodes import Markov

_MOST_CURVES = 9


def chart_of(
    curves: Curves,
    which: str,
    overlays: Sequence[Overlay] = (),
    limits: Mapping[Measure, float] | None = None,
) -> Chart:
    """`which` is a key of TITLES. `limits` are those of the target."""
    chart = _time_chart(curves) if which == "time" else _beta_chart(curves, which, limits or {})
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
    first = sweep.pfh or sweep.unavailability or sweep.failure_probability or sweep.pfd_avg
    second = [rate * OUTAGES.scale for rate in sweep.outages] if sweep.outages else sweep.q_s
    return [Overlay("q_s", label, sweep.beta, second), Overlay("pfd_avg", label, sweep.beta, first)]


def _beta_chart(curves: Curves, which: str, limits: Mapping[Measure, float]) -> Chart:
    sweep, result, message = curves.sweep, curves.result, ""
    measures = [result.measure] if result.intent.has_sil else result.intent.at_low_demand
    measure = measure_on(which, measures)
    if measure and sweep.of(measure) is not None:
        key, scale, name = measure.key, measure.scale, f"{measure.name}, {measure.unit}".strip(", ")
    else:  # a rate that was refused gives way to the probability behind it
        measure, scale = None, 1.0
        key, name = ("q_s", "Qs") if which == "q_s" else ("pfd_avg", PFD_AVG.name)
    limit = limits.get(measure) if measure else None
    is_several = len({group.resource for group in curves.result.groups}) > 1
    if not curves.has_groups:
        message = (
            "No common-cause group, so β has no effect.\nLink a resource to two redundant channels."
        )
    return Chart(
        np.array(sweep.beta),
        np.array(getattr(sweep, key)) * scale,
        f"β of {quote(curves.resource)}, %"
        if curves.resource
        else "total β, all groups scaled, %"
        if is_several
        else "β, %",
        name,
        "%",
        100.0,
        ("beta", key + "_per_year" * (scale != 1)),
        design=(sweep.design_beta, getattr(result, key) * scale),
        target=limit and limit * scale,
        band_scale=measure.bands[1] / PFD_AVG.bands[1] if measure and measure.bands else 0,
        message=message,
    )


def _time_chart(curves: Curves) -> Chart:
    chart, result = _over_time(curves.times, curves.q_of_t, "Q(t)"), curves.result
    mean = result.pfd_avg if result.intent.is_repaired else None
    return chart._replace(mean=mean, band_scale=float(result.measure is PFD_AVG))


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
    return _over_time(times, first, "Probability")._replace(overlays=overlays, label=label)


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
    )
