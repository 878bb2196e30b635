"""A figure for every choice of its campaigns' intervals, all from one decision diagram.

The structure does not depend on the intervals, and an event depends only on the campaigns that
test what it hits. So each event is worked out once for each choice of those few, on one grid of
times, and the diagram is then evaluated for all their combinations side by side.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace as with_fields
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.polynomial import legendre
from numpy.typing import NDArray

from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.unavailability import Unavailability, moments_of
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import Bypass, bypass_laws
from ccfdesk.analysis.timing.laws import Choice, Failing, Flux, Law, Onset
from ccfdesk.analysis.timing.schedule import Renewal
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.project.campaigns import in_step
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Campaign, Failure
from ccfdesk.model.records.nodes import Channel
from ccfdesk.progress import checkpoint

Options = Mapping[str, Sequence[float]]  # the intervals to try, by campaign
Mask = NDArray[np.bool]
_POINTS, _WEIGHTS = legendre.leggauss(4)
_VALUES_AT_ONCE = 200_000  # so that they stay in the processor's cache


class Term(NamedTuple):
    """A part of a figure: the means of a diagram's roots over the mission, weighed and added."""

    drawing: Document
    q: Unavailability
    betas: Betas
    weights: Sequence[float] = (1.0,)

    @property
    def can_be_tabulated(self) -> bool:
        """The events of a pooled group share one law, which their members' tests may not."""
        known = (Failing, Onset, Choice, Flux, Bypass)
        return all(type(event.law) in known and not event.pool for event in self.q.events)

    def work(self, options: Options) -> float:
        """Roughly the multiplications that one cell of its table takes."""
        mission, dates = self.q.mission, [np.zeros(1)]
        for test, mrt in {(t, n.data.mrt) for n in self.drawing.nodes for t in n.data.tests}:
            for interval in options.get(test.campaign or "", [test.interval]):
                rounds = np.arange(0, mission, interval) + test.first_time % test.interval
                dates += [rounds + mrt, rounds + test.bypass]
        moments = len(_POINTS) * len(np.unique(np.concatenate(dates)))
        return moments * (len(self.q.events) + self.q.diagram.rows)

    def table(self, options: Options, wanted: Mask | None = None) -> Floats:
        """With an axis for each of these campaigns. Cells that are not `wanted` hold 0."""
        events, variants = _variants(self.drawing, self.q.events, options)
        q = Unavailability(self.q.diagram, events, self.q.mission)
        pieces = q.pieces
        start, length = pieces.start[pieces.example], pieces.length[pieces.example]
        weights = np.outer(length * np.bincount(pieces.pattern) / q.mission, _WEIGHTS / 2).ravel()
        true, false = q.laws.at(moments_of(start, length, (_POINTS + 1) / 2), self.betas)
        shape = [len(intervals) for intervals in options.values()] or [1]
        means, row_of = np.zeros(shape), np.asarray(q.laws.row_of)
        cells = np.argwhere(np.ones(shape) if wanted is None else wanted)
        strides = np.array([each.strides or [0] for each in variants]).reshape(-1, len(shape))
        firsts = np.array([[each.first] for each in variants], np.int64).reshape(-1, 1)
        step = max(1, _VALUES_AT_ONCE // (len(weights) * (2 * len(variants) + q.diagram.rows)))
        for first in range(0, len(cells), step):
            checkpoint()
            some = cells[first : first + step].T
            rows = row_of[firsts + strides @ some]
            present, absent = (each[rows].reshape(len(rows), -1) for each in (true, false))
            roots = q.diagram.evaluate(present, absent, range(len(rows)))[: len(self.weights)]
            means[tuple(some)] = np.dot(self.weights, roots).reshape(-1, len(weights)) @ weights
        return means if options else means.reshape(())


class _Variants(NamedTuple):
    """Where an event's variants stand: the first, and the step for each campaign's next option."""

    first: int
    strides: list[int]


def _variants(
    drawing: Document, events: Sequence[Event], options: Options
) -> tuple[list[Event], list[_Variants]]:
    """Each event under each choice of the campaigns that it depends on."""
    variants, places = list[Event](), []
    for event in events:
        is_tested = isinstance(event.law, Bypass) or getattr(event.law, "schedule", None)
        data = [drawing.by_id[name].data for name in event.hits] if is_tested else []
        tested_in = {test.campaign for each in data for test in each.tests}
        names = [name for name in options if name in tested_in]
        steps = {n: prod(len(options[m]) for m in names[at + 1 :]) for at, n in enumerate(names)}
        places.append(_Variants(len(variants), [steps.get(name, 0) for name in options]))
        for intervals in product(*(options[name] for name in names)):
            chosen = {n: Campaign(n, hours) for n, hours in zip(names, intervals, strict=True)}
            law = _law(event, data, chosen) if names else event.law
            variants.append(Event(event.kind, event.owner, event.hits, law))
    return variants, places


def _law(event: Event, data: Sequence[Failure], chosen: Mapping[str, Campaign]) -> Law:
    plans = [
        tuple(
            in_step(t, chosen[t.campaign]) if t.campaign and t.campaign in chosen else t
            for t in each.tests
        )
        for each in data
    ]
    if isinstance(event.law, Failing):
        renewals = (
            Renewal(test.interval, test.first_time, test.coverage, each.mrt)
            for each, tests in zip(data, plans, strict=True)
            for test in tests
        )
        return with_fields(event.law, schedule=frozenset(renewals))
    node = Channel(id=event.owner, failure=replace(data[0], tests=plans[0]))
    return bypass_laws(Document(nodes=(node,)), [node.id])[node.id]
