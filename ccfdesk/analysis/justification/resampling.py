"""Solves many samples of one drawing on one decision diagram."""

import copy
import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from ccfdesk.analysis.ccf.reference_data import references
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.mission import integrate
from ccfdesk.analysis.solve.pfh import passages, per_working_hour
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.unavailability import VALUES_AT_ONCE, Unavailability
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.families import Chances, Laws
from ccfdesk.analysis.timing.laws import Cleared, Exhausted, Failing, Law, Moments, Onset
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.records.measures import PFD_AVG, PFH, Measure

_ROOM_PER_SETTING = 300  # columns: a few times the usual moments, as smaller arrays are quicker


class _SideBySide(Laws):
    """The laws of several samples, each with groups of its own and an equal run of β settings."""

    def __init__(self, samples: Sequence[Sequence[Law]], has_onsets: bool) -> None:
        super().__init__([law for laws in samples for law in laws], has_onsets)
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
        self._terms = self._terms_of(survey)
        self._unavailability = Resampler(survey, PFD_AVG) if measure is PFH else None
        self._columns = min(
            min(term.columns_at_once, VALUES_AT_ONCE // (len(term.events) + 1) + 1)
            for term in self._terms
        )
        self._references = [references(survey.document, group) for group in survey.groups]
        # An event that spares the inputs on duty no longer shows how many members it is of.
        events = (event for term in self._terms for event in term.events)
        self._tells_sizes = all(event.part != "start" for event in events)
        # The events of a large group's pool have to be made anew for each sample.
        self._can_scale = all(t.events and not any(e.pool for e in t.events) for t in self._terms)

    def batch(self, settings: int) -> int:
        """How many samples to solve at a time."""
        return max(1, self._columns // (settings * _ROOM_PER_SETTING)) if self._can_scale else 1

    def solve(self, samples: Sequence[Survey], betas: Sequence[Betas]) -> Floats:
        """The mean and the peak, as [figure, sample, β setting]."""
        figures = self._solve(samples, betas)
        if self._unavailability is not None:
            figures[0] = per_working_hour(figures[0], self._unavailability.solve(samples, betas)[0])
        return figures

    def _terms_of(self, survey: Survey) -> list[Unavailability]:
        system = (study := Study(survey)).system
        return passages(study, system) if self._measure.is_rate else [system]

    def _solve(self, samples: Sequence[Survey], betas: Sequence[Betas]) -> Floats:
        if not (self._can_scale and all(map(self._has_its_events, samples))):
            return np.stack(list(map(_figures, map(self._terms_of, samples), betas)), axis=1)
        terms = list(map(copy.copy, self._terms))
        for term in terms:
            laws = [list(self._laws(term, *each)) for each in enumerate(samples)]
            term.laws, term.columns_at_once = _SideBySide(laws, term.laws.has_onsets), self._columns
        joined = Betas(*(np.hstack(column) for column in zip(*betas, strict=True)))
        return _figures(terms, joined).reshape(2, len(samples), -1)

    def _has_its_events(self, sample: Survey) -> bool:
        """Another shape cannot be had by scaling an event of size zero."""
        pairs = zip(self._survey.groups, sample.groups, strict=True)
        shapes = ((a.dependence.shape, b.dependence.shape) for a, b in pairs)
        return all(old == new or (all(old) and self._tells_sizes) for old, new in shapes)

    def _laws(self, term: Unavailability, number: int, sample: Survey) -> Iterator[Law]:
        first, groups = number * len(sample.groups), self._survey.groups
        of_groups = [
            _ratios(references(sample.document, group), drawn)
            for group, drawn in zip(groups, self._references, strict=True)
        ]

        def scaled(law: Failing, owner: str, hits: int = 1) -> Failing:
            growth = 1.0
            if law.is_common:
                q, hidden, detected = of_groups[at := law.groups[0][0]]
                new, old = sample.groups[at].dependence.shape, groups[at].dependence.shape
                growth = 1.0 if new == old else new[hits - 2] / old[hits - 2]
            else:
                q, hidden, detected = _ratios(*(_sizes(s, owner) for s in (sample, self._survey)))
            return dataclasses.replace(
                law,
                q=law.q * q * growth,
                lambda_du=law.lambda_du * hidden * growth,
                lambda_dd=law.lambda_dd * detected * growth,
                curve=law.curve and law.curve._replace(share=law.curve.share * growth),
                groups=tuple((first + group, weight) for group, weight in law.groups),
                run_groups=tuple((first + group, weight) for group, weight in law.run_groups),
            )

        for event in term.events:
            law = event.law
            if isinstance(law, Exhausted):
                ways = (
                    way._replace(failures=tuple((n, scaled(f, n)) for n, f in way.failures))
                    for way in law.ways
                )
                yield dataclasses.replace(law, ways=tuple(ways))
            elif isinstance(law, Onset | Cleared):
                yield type(law)(scaled(law.of, event.owner, len(event.hits)))
            elif isinstance(law, Failing) and event.kind in ("independent", "common"):
                yield scaled(law, event.owner, len(event.hits))
            else:
                yield law


def _sizes(survey: Survey, name: str) -> tuple[float, ...]:
    data = survey.document.intent.read(survey.document.by_id[name]).data.in_operation
    return data.q, data.lambda_du, data.lambda_dd


def _ratios(sampled: Sequence[float], drawn: Sequence[float]) -> list[float]:
    return [new / (old or 1.0) for new, old in zip(sampled, drawn, strict=True)]


def _figures(terms: Sequence[Unavailability], betas: Betas) -> Floats:
    found = [integrate(term, betas, roots=1) for term in terms]
    return np.array([sum(each.mean[0] for each in found), found[0].peak])
