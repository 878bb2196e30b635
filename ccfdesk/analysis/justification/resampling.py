"""Solves many samples of one drawing on one decision diagram."""

import copy
import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from ccfdesk.analysis.events import Causes, Event
from ccfdesk.analysis.justification.merit import system_of
from ccfdesk.analysis.laws import Chances, Choice, Failing, Law, Laws, Moments, Onset
from ccfdesk.analysis.mission import integrate
from ccfdesk.analysis.scaling import Betas
from ccfdesk.analysis.study import Study
from ccfdesk.analysis.survey import Survey
from ccfdesk.analysis.unavailability import VALUES_AT_ONCE, Unavailability
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.structure import Checkpoint

_USUAL_MOMENTS = 100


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
    """For surveys that differ from this one in their numbers only, and have the same tests."""

    def __init__(self, survey: Survey, pfh: bool, checkpoint: Checkpoint) -> None:
        self._pfh, self._checkpoint = pfh, checkpoint
        self._tell_detected = pfh and survey.document.trip_on_detected
        self._system = system = system_of(Study(survey, (), checkpoint), pfh)
        self._columns = min(system.columns_at_once, VALUES_AT_ONCE // (len(system.events) + 1) + 1)
        failures = enumerate(self._failures(survey))
        place = {_key(event): at for at, event in failures if type(event.law) is Failing}
        self._places = [place.get(_key(event)) for event in system.events]
        # Any other kind of event may depend on the sample in its own way, so is made anew.
        self._keeps_diagram = bool(system.events) and all(
            at is not None or _is_fixed(event)
            for at, event in zip(self._places, system.events, strict=True)
        )

    def batch(self, settings: int) -> int:
        """How many samples to solve at a time."""
        return max(1, self._columns // (settings * _USUAL_MOMENTS)) if self._keeps_diagram else 1

    def solve(self, samples: Sequence[Survey], betas: Sequence[Betas]) -> Floats:
        """The mean and the peak, as [figure, sample, β setting]."""
        if not self._keeps_diagram:
            systems = (system_of(Study(s, (), self._checkpoint), self._pfh) for s in samples)
            return np.stack(list(map(_figures, systems, betas)), axis=1)
        system = copy.copy(self._system)
        system.laws = _SideBySide([list(self._laws(*each)) for each in enumerate(samples)])
        system.columns_at_once = self._columns
        joined = Betas(*(np.hstack(column) for column in zip(*betas, strict=True)))
        return _figures(system, joined).reshape(2, len(samples), -1)

    def _failures(self, survey: Survey) -> list[Event]:
        return [e for events in Causes(survey, self._tell_detected).own.values() for e in events]

    def _laws(self, number: int, sample: Survey) -> Iterator[Law]:
        failures, first = self._failures(sample), number * len(sample.groups)
        for at, event in zip(self._places, self._system.events, strict=True):
            if at is None:
                yield event.law
                continue
            law = failures[at].law
            assert isinstance(law, Failing)
            law = dataclasses.replace(law, groups=tuple((first + g, w) for g, w in law.groups))
            yield Onset(law) if isinstance(event.law, Onset) else law


def _key(event: Event) -> tuple[object, ...]:
    return event.owner, event.hits, event.law.of if isinstance(event.law, Onset) else event.law


def _is_fixed(event: Event) -> bool:
    return isinstance(event.law, Choice) or event.is_condition or event.kind == "human error"


def _figures(system: Unavailability, betas: Betas) -> Floats:
    found = integrate(system, betas, roots=1)
    return np.array([found.mean[0], found.peak])
