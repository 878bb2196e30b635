"""Solves one surveyed drawing: its figures, its β sweep and its Q(t)."""

import dataclasses
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.independence import without_explicit_dependence, without_shared_failures
from ccfdesk.analysis.solve.mission import MissionFigures, course, integrate, peak_of
from ccfdesk.analysis.solve.pfh import failure_frequency, passages, per_working_hour
from ccfdesk.analysis.solve.results import DEFAULT_POINTS, Lower, Result, Sweep
from ccfdesk.analysis.solve.results import check_points as check_points
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.unavailability import AtMissionEnd, Unavailability
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import hours_defeated
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.structure import TooLarge
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import bound
from ccfdesk.model.records.measures import OUTAGES, PFD_AVG, PFH, Measure
from ccfdesk.model.records.nodes import Voter
from ccfdesk.once import once

_MOST_VOTERS = 200  # past this, their own figures can cost far more than the system's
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
    def _passages(self) -> list[Unavailability]:
        return passages(self.study, self._q)

    @once
    def pfh(self) -> float:
        return self.figure_at(self.study.betas, PFH)

    def trips_on_detected(self) -> float:
        """The passages that PFH leaves out, per hour that the system works."""
        betas, tripping = self.study.betas, failure_frequency(self.study, self._q, that_trip=True)
        return float(per_working_hour(_mean([tripping], betas), _mean([self._q], betas))[0])

    def figure_at(self, betas: Betas, measure: Measure) -> float:
        """That figure alone, at one β setting."""
        figure = _mean(self._passages if measure.is_rate else [self._q], betas)
        if measure is PFH:
            figure = per_working_hour(figure, _mean([self._q], betas))
        return float(figure[0])

    def with_figure(self, result: Result, measure: Measure) -> Result:
        """The result with that measure's figure, which may be refused when the others are not."""
        return dataclasses.replace(result, pfh=self.pfh) if measure is PFH else result

    def figures(self, pfh: bool = False) -> dict[str, float]:
        """The purpose's figures alone, by their keys. A refused outage rate is left out."""
        found = self._figures(integrate(self._between[1], self.study.betas, roots=1))[0]
        return found | ({"pfh": self.pfh} if pfh or self._survey.document.measure is PFH else {})

    def _figures(self, figures: MissionFigures) -> tuple[dict[str, Any], tuple[Problem, ...]]:
        """From the system's integral, whose first β setting is the drawing's."""
        document, betas = self._survey.document, self.study.betas
        if is_called := self._course is not self._between[1]:
            figures = integrate(self._course, betas, roots=1)
        peak, last, mean = (float(x[0]) for x in (figures.peak, figures.last, figures.mean[0]))
        mean = min(mean, peak) if self._course.counts_for_peak.all() else mean
        found, refusals = {}, []
        if not document.intent.has_sil:
            found[document.measure.key] = last if is_called else mean
        if OUTAGES in document.measures:
            try:
                found[OUTAGES.key] = self.figure_at(betas, OUTAGES)
            except InputError as error:
                refusals.append(Problem("note", "no-outages", str(error), error.nodes))
        return found | {"q_s": peak, "q_end": last, "pfd_avg": mean}, tuple(refusals)

    def result(self, measure: Measure = PFD_AVG) -> Result:
        """The figures that every drawing has, those of its purpose, and that of the measure."""
        (below, q), survey, betas = self._between, self._survey, self.study.betas
        document = survey.document
        with_and_without = integrate(q, Betas(*(column * [1.0, 0.0] for column in betas)), roots=1)
        mean, independent = with_and_without.mean[0].tolist()
        if (apart := without_explicit_dependence(survey)) is not survey:
            independent = self._without_beta(apart, PFD_AVG)
        (figures, problems), lower = self._figures(with_and_without), None
        if below is not q:
            least = integrate(below, betas, roots=1)
            lower = Lower(*(float(each[0]) for each in (least.peak, least.last, least.mean[0])))
            name = PFD_AVG.name if document.intent.has_sil else document.measure.name
            problems = (_bounded(name, lower.pfd_avg, figures["pfd_avg"]), *problems)
        if self.study.causes.bypasses and document.intent.is_repaired:
            figures["hours_bypassed"] = hours_defeated(self.study.document, survey.order)
        return Result(
            common_cause_share=_share(independent, mean),
            shared_share=self._shared_share(apart, independent, mean),
            groups=survey.groups,
            problems=(*problems, *survey.problems),
            lower=lower,
            assumed=survey.assumed,
            pfh=self.pfh if measure is PFH else None,
            measure=document.measure,
            purpose=document.purpose,
            mission_time=document.mission_time,
            **figures,
        )

    def _without_beta(self, survey: Survey, measure: Measure) -> float:
        """The figure of a survey like this one, with every β at zero."""
        solver = (
            self if survey is self._survey else Solver(survey, self.study.failed, self._may_bound)
        )
        betas = Betas(*(0 * column for column in self.study.betas))
        if measure.is_rate:
            return solver.figure_at(betas, measure)
        return float(_mean(solver._between[1:], betas)[0])

    def _shared_share(self, apart: Survey, independent: float, mean: float) -> float:
        """`apart` has no explicit dependence, and the mean `independent` while every β is zero."""
        unshared = without_shared_failures(apart)
        if self._survey.document.measure is PFH:
            with suppress(InputError):
                return _share(self._without_beta(unshared, PFH), self.pfh)
        return _share(
            independent if unshared is apart else self._without_beta(unshared, PFD_AVG), mean
        )

    def voter_figures(self) -> dict[str, float]:
        """Each voter's own mean Q, or failure probability; none if that is too much work.

        They have a diagram of their own, so that they never delay or change the system's figures.
        """
        nodes = self._survey.document.by_id
        names = [name for name in self._survey.order if isinstance(nodes[name], Voter)]
        names = [name for name in names if name not in self.study.taking_turns]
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

    @once
    def _course(self) -> Unavailability:
        """The system's Q against the time in the mission."""
        q = self._between[1]
        return q.since_call(*self.study.rule(q)) if isinstance(q, AtMissionEnd) else q

    def curves(self, result: Result, resource: str | None = None) -> Curves:
        times, values = course(self._course, self.study.betas)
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
        document, curves = self._survey.document, {}
        mean, peak = _swept(self._course, scaling, grid)
        mean = np.minimum(mean, peak) if self._course.counts_for_peak.all() else mean
        if not document.intent.has_sil:
            curves[document.measure.key] = (
                mean if q is self._course else _swept(q, scaling, grid)[0]
            )
        if OUTAGES in document.measures:
            with suppress(InputError):  # the result says why
                curves[OUTAGES.key] = self._swept_passages(scaling, grid)
        if (measure or document.measure) is PFH:
            curves[PFH.key] = per_working_hour(self._swept_passages(scaling, grid), mean)
        beta, q_s, pfd_avg = (tuple(values.tolist()) for values in (grid, peak, mean))
        problems = self._survey.problems if below is q else self.result().problems
        further = {key: tuple(values.tolist()) for key, values in curves.items()}
        return Sweep(beta, q_s, pfd_avg, scaling.design, problems, **further)

    def _swept_passages(self, scaling: Scaling, grid: Floats) -> Floats:
        return np.asarray(sum(_swept(term, scaling, grid)[0] for term in self._passages))


def _mean(terms: Sequence[Unavailability], betas: Betas) -> Floats:
    """For each β setting, the sum of their means."""
    return np.asarray(sum(integrate(term, betas, roots=1).mean[0] for term in terms))


def _share(rest: float, whole: float) -> float:
    return max(0.0, 1 - rest / whole) if whole else 0.0


def _bounded(name: str, lower: float, upper: float) -> Problem:
    message = (
        "The drawing is too large for an exact answer, so the figures and curves are proven upper"
        f" bounds. {name} lies between {bound(lower, False)} and {bound(upper, True)}."
    )
    return Problem("note", "bounded", message)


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
