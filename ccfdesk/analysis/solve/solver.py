"""Solves one surveyed drawing: its figures, its β sweep and its Q(t)."""

import dataclasses
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.polynomial import chebyshev

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.mission import course, integrate, peak_of
from ccfdesk.analysis.solve.pfh import failure_frequency, per_working_hour
from ccfdesk.analysis.solve.results import DEFAULT_POINTS, Lower, Result, Sweep
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.unavailability import Unavailability
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import hours_defeated
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.structure import TooLarge
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import bound
from ccfdesk.model.editing import edits
from ccfdesk.model.records.measures import PFD_AVG, PFH, Measure
from ccfdesk.model.records.nodes import Voter
from ccfdesk.once import once

_MOST_VOTERS = 200  # past this, their own figures can cost far more than the system's
MAX_POINTS = 10_001
_CHEBYSHEV_POINTS = (9, 17, 33)
_TOLERANCE = 1e-7
_SETTINGS_AT_ONCE = 64


class Curves(NamedTuple):
    """All that the plots show."""

    result: Result
    sweep: Sweep
    resource: str | None
    has_groups: bool
    times: Floats
    q_of_t: Floats


class Solver:
    def __init__(
        self, survey: Survey, failed: Collection[str] = (), may_bound: bool = False
    ) -> None:
        """`failed` nodes are held failed for the whole mission.

        With `may_bound`, the result and the curves of too large a drawing are upper bounds.
        """
        self._survey, self.study, self._may_bound = survey, Study(survey, failed), may_bound

    @property
    def _q(self) -> Unavailability:
        return self.study.system

    @once
    def _between(self) -> Sequence[Unavailability]:
        """The lower and the upper bound, or twice the exact one."""
        try:
            return self._q, self._q
        except InputError as error:
            if self._may_bound and error.code == "too-large":
                with suppress(TooLarge):
                    return self.study.bounds()
            raise

    @once
    def _failure_frequency(self) -> Unavailability:
        return failure_frequency(self.study, self._q)

    @once
    def pfh(self) -> float:
        return self.figure_at(self.study.betas, PFH)

    def trips_on_detected(self) -> float:
        """The passages that PFH leaves out, per hour that the system works."""
        betas, tripping = self.study.betas, failure_frequency(self.study, self._q, that_trip=True)
        means = (integrate(each, betas, roots=1).mean[0] for each in (tripping, self._q))
        return float(per_working_hour(*means)[0])

    def figure_at(self, betas: Betas, measure: Measure) -> float:
        """That figure alone, at one β setting."""
        mean = integrate(self._q, betas, roots=1).mean[0]
        if measure is PFH:
            mean = per_working_hour(
                integrate(self._failure_frequency, betas, roots=1).mean[0], mean
            )
        return float(mean[0])

    def with_figure(self, result: Result, measure: Measure) -> Result:
        """The result with that measure's figure, which may be refused when the others are not."""
        return dataclasses.replace(result, pfh=self.pfh) if measure is PFH else result

    def result(self, measure: Measure = PFD_AVG) -> Result:
        """The figures that every drawing has, and that of the measure."""
        (below, q), survey, betas = self._between, self._survey, self.study.betas
        with_and_without = Betas(*(column * [1.0, 0.0] for column in betas))
        figures = integrate(q, with_and_without, roots=1)
        pfd_avg, independent = figures.mean[0].tolist()
        if (apart := _without_explicit_dependence(survey)) is not survey:
            alone = Solver(apart, self.study.failed, self._may_bound)._between[1]
            independent = float(
                integrate(alone, Betas(*(0 * c for c in betas)), roots=1).mean[0, 0]
            )
        peak, lower, problems = float(figures.peak[0]), None, survey.problems
        if below is not q:
            least = integrate(below, betas, roots=1)
            lower = Lower(*(float(each[0]) for each in (least.peak, least.last, least.mean[0])))
            problems = (_bounded(lower.pfd_avg, pfd_avg), *problems)
        return Result(
            q_s=peak,
            q_end=float(figures.last[0]),
            pfd_avg=min(pfd_avg, peak) if q.counts_for_peak.all() else pfd_avg,
            hours_bypassed=hours_defeated(survey.document, survey.order)
            if self.study.causes.bypasses
            else 0.0,
            common_cause_share=max(0.0, 1 - independent / pfd_avg) if pfd_avg else 0.0,
            groups=survey.groups,
            problems=problems,
            lower=lower,
            assumed=survey.assumed,
            pfh=self.pfh if measure is PFH else None,
            measure=survey.document.measure,
        )

    def voter_figures(self) -> dict[str, float]:
        """Each voter's own PFD_avg, or none if that is too much work.

        They have a diagram of their own, so that they never delay or change the system's figures.
        """
        nodes = self._survey.document.by_id
        names = [name for name in self._survey.order if isinstance(nodes[name], Voter)]
        if not 0 < len(names) <= _MOST_VOTERS:
            return {}
        wiring = self.study.wire()
        roots = [wiring.top, *(wiring.down[name] for name in names)]
        try:
            q = self.study.solve(wiring.circuit, roots)
        except InputError:
            return {}
        means = integrate(q, self.study.betas, len(roots)).mean[1:, 0]
        return dict(zip(names, means.tolist(), strict=True))

    def curves(self, result: Result, resource: str | None = None) -> Curves:
        times, values = course(self._between[1], self.study.betas)
        has_groups = any(resource in (None, group.resource) for group in self._survey.groups)
        sweep = self.sweep(
            resource=resource, measure=PFD_AVG if result.figure is None else result.measure
        )
        return Curves(result, sweep, resource, has_groups, times, values)

    def sweep(
        self,
        points: int = DEFAULT_POINTS,
        resource: str | None = None,
        measure: Measure | None = None,
    ) -> Sweep:
        """With the curve of that measure, or else of the drawing's own."""
        check_points(points)
        scaling = Scaling(self._survey, resource)
        grid = scaling.grid(points)
        below, q = self._between
        mean, peak = _swept(q, scaling, grid)
        mean = np.minimum(mean, peak) if q.counts_for_peak.all() else mean
        curves = (tuple(values.tolist()) for values in (grid, peak, mean))
        beta, q_s, pfd_avg = curves
        frequency = None
        if (measure or self._survey.document.measure) is PFH:
            passages = _swept(self._failure_frequency, scaling, grid)[0]
            frequency = tuple(per_working_hour(passages, mean).tolist())
        problems = self._survey.problems if below is q else self.result().problems
        return Sweep(beta, q_s, pfd_avg, scaling.design, problems, frequency)


def _bounded(lower: float, upper: float) -> Problem:
    message = (
        "The drawing is too large for an exact answer, so the figures and curves are proven upper"
        f" bounds. PFDavg lies between {bound(lower, False)} and {bound(upper, True)}."
    )
    return Problem("note", "bounded", message)


def check_points(points: int) -> None:
    if not 2 <= points <= MAX_POINTS:
        raise InputError(f"points is {points}, but must be from 2 to {MAX_POINTS:,}.")


def _without_explicit_dependence(survey: Survey) -> Survey:
    """No cascade does damage, and no human error is repeated."""

    def apart(node: Any) -> Any:
        if getattr(node, "human_error", None):
            node = replace(node, human_error=replace(node.human_error, dependence="zero"))
        return replace(node, cascades=tuple(replace(c, p=0.0) for c in node.cascades))

    names = [n.id for n in survey.document.nodes if n.cascades or n.id in survey.worked_on]
    if not names:
        return survey
    return dataclasses.replace(survey, document=edits.change(survey.document, names, apart))


def _swept(q: Unavailability, scaling: Scaling, grid: Floats) -> Floats:
    """Rows: the mean, the peak."""
    if scaling.has_effect and grid[-1] > 0:
        return _interpolated(q, scaling, grid)
    return np.repeat(_direct(q, scaling, grid[:1]), len(grid), axis=1)


def _direct(q: Unavailability, scaling: Scaling, grid: Floats) -> Floats:
    parts = []
    for first in range(0, len(grid), _SETTINGS_AT_ONCE):
        found = integrate(q, scaling.at(grid[first : first + _SETTINGS_AT_ONCE]), roots=1)
        parts.append([found.mean[0], found.peak])
    return np.concatenate(parts, axis=1)


def _interpolated(q: Unavailability, scaling: Scaling, grid: Floats) -> Floats:
    """Q is nearly a polynomial in β. Points where that is in doubt are computed directly."""
    figures, doubtful = np.zeros((2, len(grid))), np.ones(len(grid), bool)
    for count in _CHEBYSHEV_POINTS:
        if doubtful.sum() <= count:
            break
        nodes = chebyshev.chebpts2(count)
        found = integrate(q, scaling.at((nodes + 1) / 2 * grid[-1]), roots=1)
        # The peak can move from one piece to another, so each candidate gets its own series.
        samples = np.column_stack([found.mean[0], found.piece_ends, found.humps.reshape(count, -1)])
        series = np.linalg.solve(chebyshev.chebvander(nodes, count - 1), samples)
        basis = chebyshev.chebvander(2 * grid / grid[-1] - 1, count - 1)
        first_hump = 1 + found.piece_ends.shape[1]
        peaks = [
            peak_of(row[1:first_hump], row[first_hump:].reshape(found.humps.shape[1:]))
            for row in (weights @ series for weights in basis)
        ]
        figures = np.array([basis @ series[:, 0], peaks])
        error = np.abs(series[-2:]).sum(axis=0) + 1e-15 * samples.max(axis=0)
        worst = np.array([[error[0]], [error[1:].max()]])
        doubtful[:] = (worst > _TOLERANCE * figures).any(axis=0)
        figures[:, 0], doubtful[0] = (found.mean[0, 0], found.peak[0]), False
    if doubtful.any():
        figures[:, doubtful] = _direct(q, scaling, grid[doubtful])
    return np.minimum(figures, q.ceiling)
