"""The passages into failure that come as a bypass starts, and lays bare another failure."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ccfdesk.analysis.solve.events import Event, Pool
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.unavailability import AtInstants, Unavailability
from ccfdesk.analysis.solve.wiring import Leaf, exact_leaf
from ccfdesk.analysis.timing.bypasses import Bypass, defeats
from ccfdesk.analysis.timing.laws import Cleared, Failing, Moments
from ccfdesk.analysis.timing.schedule import Schedule, hidden_age
from ccfdesk.engine.circuit import NEVER, Circuit

# From the events just before and just after an instant: the signal that a passage happens.
Passage = Callable[[Circuit[Event], Leaf, Leaf], int]
_INSTANT = 1e-10  # of the mission: longer than rounding, and shorter than anything else


def bypass_passages(
    study: Study, passage: Passage | None = None, but_defeats: bool = False
) -> Unavailability | None:
    """Its mean is their number per hour; None if there are none. By default they are the system's.

    With `but_defeats`, the starts after which bypasses alone fail the system are left out.
    """
    mission = study.document.mission_time
    laws = (event.law for event in study.causes.bypasses.values())
    series = {each for law in laws if isinstance(law, Bypass) for each in law.series}
    if not series:
        return None
    instant = min(_INSTANT * mission, *(hours / 4 for _, _, hours in series))
    starts = np.sort(np.concatenate([np.arange(first, mission, step) for step, first, _ in series]))
    starts = starts[(np.diff(starts, prepend=-np.inf) > instant) & (starts < mission - instant)]
    if but_defeats:
        starts = starts[~defeats(study.document, study.survey.order, starts + instant / 2)]
    if not starts.size:
        return None
    instants = Moments(starts, np.full(len(starts), instant), np.zeros(len(starts)))
    circuit = Circuit[Event]()
    after = exact_leaf(circuit, study.causes)
    before = _just_before(circuit, after, instants)
    if passage is None:
        old, new = (study.wire(circuit=circuit, leaf=leaf).top for leaf in (before, after))
        root = circuit.all_of(new, circuit.opposite(old))
    else:
        root = passage(circuit, before, after)
    return None if root == NEVER else AtInstants(study.solve(circuit, [root]), instants)


def _just_before(circuit: Circuit[Event], after: Leaf, instants: Moments) -> Leaf:
    """Other bypasses end at some of these instants, and tests remove hidden failures."""
    start, instant = instants[:2]

    @cache
    def renews(schedule: Schedule) -> bool:
        ages = (hidden_age(schedule, start - shift, instant) for shift in (instant, 0.0))
        return bool((next(ages) - next(ages) > instant).any())

    @cache
    def cleared_pool(pool: Pool) -> Pool:
        return replace(pool, sizes=tuple(map(cleared, pool.sizes)))

    def cleared(event: Event) -> Event:
        assert isinstance(event.law, Failing)
        return replace(event, law=Cleared(event.law), pool=event.pool and cleared_pool(event.pool))

    @cache
    def before(event: Event) -> int:
        law, bundle = event.law, (event.kind, event.owner, event.hits)
        if isinstance(law, Bypass):
            later = ((step, first + instant[0], hours) for step, first, hours in law.series)
            return circuit.variable(replace(event, law=Bypass(frozenset(later))), bundle)
        if isinstance(law, Failing) and law.lambda_du and renews(law.schedule):
            return circuit.any_of([after(event), circuit.variable(cleared(event), bundle)])
        return after(event)

    return before
