"""Solves one surveyed drawing: its figures, its β sweep and its Q(t)."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ccfdesk.analysis.mission import course, integrate
from ccfdesk.analysis.results import Result, Sweep
from ccfdesk.analysis.scaling import Betas, Scaling
from ccfdesk.analysis.survey import Survey
from ccfdesk.analysis.unavailability import Unavailability
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.structure import Checkpoint, keep_going
from ccfdesk.model.errors import InputError

DEFAULT_POINTS = 101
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
        self, survey: Survey, failed: Collection[str] = (), checkpoint: Checkpoint = keep_going
    ) -> None:
        """`failed` nodes are held failed for the whole mission."""
        if errors := survey.errors:
            raise InputError(errors[0].message, errors[0].nodes)
        self._survey = survey
        self._q = Unavailability(survey, failed, checkpoint)
        self._as_drawn = Scaling(survey).as_drawn

    def result(self) -> Result:
        q, survey = self._q, self._survey
        with_and_without = Betas(*(np.outer(column, [1.0, 0.0]) for column in self._as_drawn.T))
        mean, ends = integrate(q, with_and_without, roots=1 + len(q.voters))
        pfd_avg, independent = mean[0].tolist()
        peak = float(ends[0].max())
        return Result(
            q_s=peak,
            q_end=float(ends[0, q.pieces.pattern[-1]]),
            pfd_avg=min(pfd_avg, peak),
            common_cause_share=max(0.0, 1 - independent / pfd_avg) if pfd_avg else 0.0,
            groups=survey.groups,
            problems=survey.problems,
            assumed=survey.assumed,
            voters=dict(zip(q.voters, mean[1:, 0].tolist(), strict=True)),
        )

    def curves(self, result: Result, resource: str | None = None) -> Curves:
        times, values = course(self._q, Betas(self._as_drawn[:, :1], self._as_drawn[:, 1:]))
        has_groups = any(resource in (None, group.resource) for group in self._survey.groups)
        return Curves(result, self.sweep(resource=resource), resource, has_groups, times, values)

    def sweep(self, points: int = DEFAULT_POINTS, resource: str | None = None) -> Sweep:
        if not 2 <= points <= MAX_POINTS:
            raise InputError(f"points is {points}, but must be from 2 to {MAX_POINTS:,}.")
        scaling = Scaling(self._survey, resource)
        grid = scaling.grid(points)
        if scaling.has_effect and grid[-1] > 0:
            mean, peak = self._interpolated(scaling, grid)
        else:
            mean, peak = np.repeat(self._direct(scaling, grid[:1]), points, axis=1)
        curves = (tuple(values.tolist()) for values in (grid, peak, np.minimum(mean, peak)))
        beta, q_s, pfd_avg = curves
        return Sweep(beta, q_s, pfd_avg, scaling.design, self._survey.problems)

    def _direct(self, scaling: Scaling, grid: Floats) -> Floats:
        """Rows: the mean, the peak."""
        parts = []
        for first in range(0, len(grid), _SETTINGS_AT_ONCE):
            betas = scaling.at(grid[first : first + _SETTINGS_AT_ONCE])
            mean, ends = integrate(self._q, betas, roots=1)
            parts.append([mean[0], ends.max(axis=1)])
        return np.concatenate(parts, axis=1)

    def _interpolated(self, scaling: Scaling, grid: Floats) -> Floats:
        """Q is nearly a polynomial in β. Points where that is in doubt are computed directly."""
        figures, doubtful = np.zeros((2, len(grid))), np.ones(len(grid), bool)
        for count in _CHEBYSHEV_POINTS:
            if doubtful.sum() <= count:
                break
            nodes = chebyshev.chebpts2(count)
            mean, ends = integrate(self._q, scaling.at((nodes + 1) / 2 * grid[-1]), roots=1)
            # The peak can move from one piece to another, so each piece's end gets its own series.
            samples = np.column_stack([mean[0], ends])
            series = np.linalg.solve(chebyshev.chebvander(nodes, count - 1), samples)
            basis = chebyshev.chebvander(2 * grid / grid[-1] - 1, count - 1)
            figures = np.array([basis @ series[:, 0], [(series.T[1:] @ b).max() for b in basis]])
            error = np.abs(series[-2:]).sum(axis=0) + 1e-15 * samples.max(axis=0)
            worst = np.array([[error[0]], [error[1:].max()]])
            doubtful[:] = (worst > _TOLERANCE * figures).any(axis=0)
            figures[:, 0], doubtful[0] = (mean[0, 0], ends[0].max()), False
        if doubtful.any():
            figures[:, doubtful] = self._direct(scaling, grid[doubtful])
        return np.minimum(figures, 1.0)
