"""How far the result can be trusted: its spread, its band against β, and what drives it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ccfdesk.analysis.justification.draws import (
    Draw,
    Sample,
    draws_of,
    latin_hypercube,
    sampled,
    samples_at,
)
from ccfdesk.analysis.justification.resampling import Resampler
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.goal import Goal, goal_of
from ccfdesk.analysis.solve.scaling import Scaling, as_drawn
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.judgements import UNCERTAIN_DATA
from ccfdesk.model.records.measures import OUTAGES, PFD_AVG, Measure, is_below
from ccfdesk.progress import checkpoint

SAMPLES, MAX_SAMPLES = 1000, 100_000
LEVELS = (0.05, 0.95)
_BAND_POINTS = (0.0, 0.08, 0.3, 0.6, 1.0)  # of the sweep's range; Q is nearly straight between
_DRAWN_POINTS = 101


class Swing(NamedTuple):
    """The figure with one input at its 5 % and at its 95 %, and all others as drawn."""

    label: str
    nodes: tuple[str, ...]
    low: float
    high: float


class Band(NamedTuple):
    beta: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


class Further(NamedTuple):
    """Another figure of the same samples."""

    measure: Measure
    values: Floats
    limit: float | None


@dataclass(frozen=True, eq=False)
class Spread:
    name: str  # of the figure
    drawn: float
    goal: Goal
    seed: int
    values: Floats = field(repr=False)
    swings: tuple[Swing, ...]  # the widest first
    bands: dict[str, Band] = field(repr=False)  # by chart
    notes: tuple[str, ...]
    further: tuple[Further, ...] = ()

    @property
    def mean(self) -> float:
        return float(self.values.mean())

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = np.quantile(self.values, LEVELS).tolist()
        return low, high

    @property
    def chance(self) -> float:
        """Of meeting the goal."""
        return float((self.values < self.goal.highest).mean())

    def rows(self) -> list[tuple[str, str]]:
        rows = [
            (f"Mean {self.name}", scientific(self.mean)),
            ("5 to 95 %", " to ".join(map(scientific, self.bounds))),
            ("As drawn", scientific(self.drawn)),
            (f"Meets {self.goal.name}", _share_met(self.values, self.goal.limit)),
        ]
        for measure, values, limit in self.further:
            low, high = map(measure.show, np.quantile(values, LEVELS).tolist())
            rows.append((f"{measure.name}, 5 to 95 %", f"{low} to {high}"))
            if limit is not None:
                rows.append(
                    (f"Meets the target of {measure.show(limit)}", _share_met(values, limit))
                )
        return rows


def _share_met(values: Floats, limit: float) -> str:
    """Rounded down, and never "100 %": sampling cannot show certainty."""
    samples, met = len(values), sum(is_below(value, limit) for value in values.tolist())
    return f"all {samples:,} samples" if met == samples else f"{1000 * met // samples / 10:g} %"


def is_uncertain(survey: Survey) -> bool:
    return any(getattr(survey.document.by_id[n], "uncertainty", None) for n in survey.counted)


def spread(
    survey: Survey,
    samples: int = SAMPLES,
    seed: int = 0,
    resource: str | None = None,
    progress: Callable[[float], object] = lambda _: None,
) -> Spread:
    """The bands are along the sweep of `resource`, or of all. `progress` gets the share done."""
    if not 20 <= samples <= MAX_SAMPLES:
        raise InputError(f"samples is {samples}, but must be from 20 to {MAX_SAMPLES:,}.")
    if not (draws := draws_of(survey)):
        raise InputError(
            "Nothing is uncertain yet. Select a channel or a resource, and give a rate or β"
            " a range or an error factor under Uncertainty in the inspector."
        )
    document, scaling = survey.document, Scaling(survey, resource)
    end = float(scaling.grid(2)[-1])
    points = [scaling.design, *(end * share for share in _BAND_POINTS if scaling.has_effect)]
    random = np.random.default_rng(seed)
    picked = samples_at(draws, latin_hypercube(len(draws), samples, random), random)
    extremes = [Sample({}, {}, {})]
    extremes += [each for draw in draws for each in samples_at([draw], np.array([LEVELS]))]
    # The second plot against β shows the peak of Q, or else the purpose's other figure.
    second = PFD_AVG if document.measure.is_rate else next(iter(document.measures[1:]), None)
    done, total = 0, samples * (1 + (second is not None)) + len(extremes)

    def solve(solver: Resampler, some: Sequence[Sample], at: Sequence[float]) -> Floats:
        nonlocal done
        parts, batch, nominal = [], solver.batch(len(at)), scaling.at(at)
        for first in range(0, len(some), batch):
            checkpoint()
            surveys = [sampled(survey, sample) for sample in some[first : first + batch]]
            parts.append(solver.solve(surveys, [_betas(s, scaling, nominal) for s in surveys]))
            done += len(surveys)
            progress(done / total)
        return np.concatenate(parts, axis=1)

    solver = Resampler(survey, document.measure)
    drawn, *ends = solve(solver, extremes, points[:1])[0, :, 0].tolist()
    means, peaks = solve(solver, picked, points)
    figures = {"pfd_avg": means, "q_s": peaks}
    if second is PFD_AVG:
        figures["q_s"] = solve(Resampler(survey, second), picked, points)[1]
    elif not document.intent.has_sil:
        figures = {"pfd_avg": means, document.measure.key: means}
    further = []
    if second is OUTAGES:
        with suppress(InputError):  # the result says why there is no outage rate
            rates = figures[second.key] = solve(Resampler(survey, second), picked, points)[0]
            further = [Further(second, rates[:, 0], document.limits.get(second))]
    swings = [
        Swing(draw.label, tuple(value.node for value in draw.values), low, high)
        for draw, low, high in zip(draws, ends[::2], ends[1::2], strict=True)
    ]
    swings.sort(key=lambda swing: -abs(swing.high - swing.low))
    goal = goal_of(document, drawn)
    return Spread(
        document.measure.name,
        drawn,
        goal,
        seed,
        means[:, 0],
        tuple(swings),
        {which: _band(points, values) for which, values in figures.items() if scaling.has_effect},
        tuple(filter(None, [goal.note, *_left_out(survey, draws)])),
        tuple(further),
    )


def _betas(sample: Survey, scaling: Scaling, nominal: Betas) -> Betas:
    """Along the sweep each β stays the same multiple of its drawn value as in the sample."""
    own = as_drawn(sample.groups)
    is_zero = scaling.as_drawn == 0
    ratio, extra = np.where(is_zero, 1.0, own / (scaling.as_drawn + is_zero)), own * is_zero
    return Betas(*(np.minimum(nominal[i] * ratio[:, [i]] + extra[:, [i]], 1.0) for i in (0, 1)))


def _band(points: Sequence[float], values: Floats) -> Band:
    order = np.argsort(points)
    known = np.array(points)[order]
    grid = np.union1d(np.linspace(0, known[-1], _DRAWN_POINTS), known)
    low, high = (np.interp(grid, known, row[order]) for row in np.quantile(values, LEVELS, axis=0))
    return Band(tuple(grid.tolist()), tuple(low.tolist()), tuple(high.tolist()))


def _left_out(survey: Survey, draws: Sequence[Draw]) -> Iterator[str]:
    nodes = [survey.document.by_id[name] for name in survey.counted]
    for name in UNCERTAIN_DATA:
        varied = {value.node for draw in draws if draw.field == name for value in draw.values}
        if fixed := [n.id for n in nodes if getattr(n.data, name) and n.id not in varied]:
            yield f"{FIELDS[name].label} of {name_list(fixed, 3)} is taken as exact."
    varied = {draw.values[0].node for draw in draws if draw.field not in UNCERTAIN_DATA}
    if fixed := list(dict.fromkeys(g.resource for g in survey.groups if g.resource not in varied)):
        yield f"β of {name_list(fixed, 3)} is taken as exact."
