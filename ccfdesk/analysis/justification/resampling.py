"""Solves many samples of one drawing on one decision diagram."""

import copy
import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from ccfdesk.analysis.ccf.reference_data import references
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.mission import integrate
from ccfdesk.analysis.solve.pfh import failure_frequency, per_working_hour
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.unavailability import VALUES_AT_ONCE, Unavailability
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import Bypass
from ccfdesk.analysis.timing.laws import Chances, Choice, Failing, Law, Laws, Moments, Onset
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.records.measures import PFD_AVG, PFH, Measure

_ROOM_PER_SETTING = 300  # columns: a few times the usual moments, as smaller arrays are quicker


class _SideBySide(Laws):
    """The laws of several samples, each with groups of its own and an equal run of β settings."""

    def __init__(self, samples: Sequence[Sequence[Law]]) -> None:
        super().__init__([law for laws in samples for law in laws])
        self._rows = np.reshape(self.row_of, (len(samples), -1)).T
        self.row_of = list(range(len(self._rows)))

    def at(self, moments: Moments, betas: Betas) -> Chances:
        events, samples = self._rows.shape
        stacked = Betas(*(np.vstack(np.hsplit(values, samples)) for values in betas))
        true, false = (side[self._rows] for side in super().at(moments, stacked))
        return true.reshape(events, -1), false.reshape(events, -1)


class Resampler:
    """For surveys that differ from this one only in q, the rates, β and the groups' shapes.

    An independent event grows with its node's data, and a common one with its group's reference.
    """

    def __init__(self, survey: Survey, measure: Measure) -> None:
        self._survey, self._measure = survey, measure
        self._system = system = self._system_of(survey)
        self._unavailability = Resampler(survey, PFD_AVG) if measure is PFH else None
        self._columns = min(system.columns_at_once, VALUES_AT_ONCE // (len(system.events) + 1) + 1)
        self._references = [references(survey.document, group) for group in survey.groups]
        self._can_scale = bool(system.events) and all(map(_is_plain, system.events))

    def batch(self, settings: int) -> int:
        """How many samples to solve at a time."""
        return max(1, self._columns // (settings * _ROOM_PER_SETTING)) if self._can_scale else 1

    def solve(self, samples: Sequence[Survey], betas: Sequence[Betas]) -> Floats:
        """The mean and the peak, as [figure, sample, β setting]."""
        figures = self._solve(samples, betas)
        if self._unavailability is not None:
            figures[0] = per_working_hour(figures[0], self._unavailability.solve(samples, betas)[0])
        return figures

    def _system_of(self, survey: Survey) -> Unavailability:
        system = (study := Study(survey)).system
        return failure_frequency(study, system) if self._measure is PFH else system

    def _solve(self, samples: Sequence[Survey], betas: Sequence[Betas]) -> Floats:
        if not (self._can_scale and all(map(self._has_its_events, samples))):
            systems = map(self._system_of, samples)
            return np.stack(list(map(_figures, systems, betas)), axis=1)
        system = copy.copy(self._system)
        system.laws = _SideBySide([list(self._laws(*each)) for each in enumerate(samples)])
        system.columns_at_once = self._columns
        joined = Betas(*(np.hstack(column) for column in zip(*betas, strict=True)))
        return _figures(system, joined).reshape(2, len(samples), -1)

    def _has_its_events(self, sample: Survey) -> bool:
        """Another shape cannot be had by scaling an event of size zero."""
        shapes = zip(self._survey.groups, sample.groups, strict=True)
        return all(
            a.dependence.shape == b.dependence.shape or all(a.dependence.shape) for a, b in shapes
        )

    def _laws(self, number: int, sample: Survey) -> Iterator[Law]:
        first, groups = number * len(sample.groups), self._survey.groups
        of_groups = [
            _ratios(references(sample.document, group), drawn)
            for group, drawn in zip(groups, self._references, strict=True)
        ]
        for event in self._system.events:
            if (law := _failure_of(event)) is None:
                yield event.law
                continue
            growth = 1.0
            if law.is_common:
                at, k = law.groups[0][0], len(event.hits)
                q, hidden, detected = of_groups[at]
                new, old = sample.groups[at].dependence.shape, groups[at].dependence.shape
                growth = 1.0 if new == old else new[k - 2] / old[k - 2]
            else:
                q, hidden, detected = _ratios(
                    *(_sizes(s, event.owner) for s in (sample, self._survey))
                )
            law = dataclasses.replace(
                law,
                q=law.q * q * growth,
                lambda_du=law.lambda_du * hidden * growth,
                lambda_dd=law.lambda_dd * detected * growth,
                curve=law.curve and law.curve._replace(share=law.curve.share * growth),
                groups=tuple((first + group, weight) for group, weight in law.groups),
            )
            yield Onset(law) if isinstance(event.law, Onset) else law


def _sizes(survey: Survey, name: str) -> tuple[float, ...]:
    data = survey.document.by_id[name].data.in_operation
    return data.q, data.lambda_du, data.lambda_dd


def _ratios(sampled: Sequence[float], drawn: Sequence[float]) -> list[float]:
    return [new / (old or 1.0) for new, old in zip(sampled, drawn, strict=True)]


def _failure_of(event: Event) -> Failing | None:
    if isinstance(event.law, Onset):
        return event.law.of
    is_failure = event.kind in ("independent", "common")
    return event.law if is_failure and isinstance(event.law, Failing) else None


def _is_plain(event: Event) -> bool:
    """Any other event, such as one of a large group's pool, has to be made anew for each sample."""
    is_fixed = (
        isinstance(event.law, Choice | Bypass) or event.is_condition or event.kind == "human error"
    )
    return not event.pool and (is_fixed or _failure_of(event) is not None)


def _figures(system: Unavailability, betas: Betas) -> Floats:
    found = integrate(system, betas, roots=1)
    return np.array([found.mean[0], found.peak])
