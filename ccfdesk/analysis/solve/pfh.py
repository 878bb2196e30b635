"""The frequency with which the system passes from working to failed: PFH, and outages."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cache
from itertools import permutations

import numpy as np

from ccfdesk.analysis.solve.bypass_starts import bypass_passages
from ccfdesk.analysis.solve.causes import Causes
from ccfdesk.analysis.solve.events import Event, Pool
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.unavailability import Unavailability
from ccfdesk.analysis.solve.wiring import Wiring, exact_leaf
from ccfdesk.analysis.timing.families import Laws
from ccfdesk.analysis.timing.laws import Failing, Flux, Law, Onset
from ccfdesk.engine.circuit import ALWAYS, Circuit
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.passages import NONE, Parts, Passages
from ccfdesk.engine.structure import TooLarge
from ccfdesk.model.basics.errors import InputError, name_list

# Members of a pooled group; fewer where its detected failures have to be told from the hidden.
MAX_PFH_GROUP, MAX_PFH_GROUP_DETECTED = 40, 16


def passages(study: Study, q: Unavailability) -> list[Unavailability]:
    """Terms whose means add up to the passages per hour. `q` is the system's."""
    at_bypasses = bypass_passages(study, but_defeats=study.document.intent.has_sil)
    return [failure_frequency(study, q), *([at_bypasses] if at_bypasses else [])]


def failure_frequency(study: Study, q: Unavailability, that_trip: bool = False) -> Unavailability:
    """Of the passages by a failure. With `that_trip`, of those left out because the plant trips."""
    purpose = study.document.intent
    what = "PFH" if purpose.has_sil else "The outage rate"
    if not purpose.is_repaired:
        raise InputError("A mission has no rate of failing: it fails once, or not at all.")
    study.check_coherent(what)
    if timed := [name for name in study.survey.counted if study.document.by_id[name].data.law]:
        raise InputError(
            f"{what} needs failure rates, but the law of {name_list(timed)} gives a probability."
            " Enter rates in its place.",
            timed,
        )
    trading = [name for name, chain in study.causes.chains.items() if chain.trades_outputs]
    if not (purpose.has_sil or trading):
        return _by_slope(study, q)
    if study.causes.standby:
        raise InputError(
            f"{what} cannot be given beside a standby set, since a transition of"
            f" {name_list(trading)} fails one output as it restores another. Let the milder"
            " output hold the worse states too.",
            trading,
        )
    frequency = _by_importance(study, q, that_trip) or _by_two_copies(study, that_trip, what)
    return frequency.as_frequency()


def _by_slope(study: Study, q: Unavailability) -> Unavailability:
    """Where nothing trips: how fast Q would rise if nothing were repaired. Any diagram gives it."""
    frequency, laws = copy(q).as_frequency(), [event.law for event in q.events]
    frequency.laws = Laws(laws, has_onsets=True)
    # Each Birnbaum importance is a difference of two probabilities.
    rates = sum(law.lambda_du + law.lambda_dd for law in laws if isinstance(law, Failing))
    at_end = q.sample(q.pieces.start[-1:], q.pieces.length[-1:], np.ones(1), study.betas)
    frequency.noise = 1e-14 * rates * float(at_end.max())
    return frequency


def _by_importance(study: Study, q: Unavailability, that_trip: bool) -> Unavailability | None:
    """In the plain case: events are independent, and every detected failure may trip."""
    runs_on = any(study.document.by_id[n].data.on_detected == "repair" for n in study.survey.order)
    trips = study.document.trip_on_detected
    if study.causes.pools or study.causes.chains or (trips and (runs_on or study.failed)):
        return None
    events, parts = list[Event](), []

    @cache
    def laws_of(law: Law) -> tuple[Law | None, ...]:
        if not isinstance(law, Failing):
            return law, None, None, None
        hidden, detected = law.parts if trips else (law, None)
        rates = (hidden.lambda_du + hidden.lambda_dd, detected and detected.lambda_dd)
        return (
            hidden if hidden.q or rates[0] else None,
            detected if rates[1] else None,
            Onset(hidden) if rates[0] else None,
            Onset(detected) if detected and rates[1] else None,
        )

    for event in q.events:
        numbers = []
        for law in laws_of(event.law):
            numbers.append(len(events) if law else NONE)
            events += [Event(event.kind, event.owner, event.hits, law)] if law else []
        parts.append(Parts(*numbers))
    try:
        walked = Passages(q.diagram.without_modules(), parts, that_trip and trips)
    except TooLarge:
        return None
    return Unavailability(walked, events, q.mission)


def _by_two_copies(study: Study, that_trip: bool, what: str) -> Unavailability:
    """One structure: just one thing happens, the system worked before it, and not after it.

    Each thing that can happen is a variable that weighs its rate if true and 1 if false. The
    diagram's sum is then the frequency, and of non-negative terms only.
    """
    trips = study.document.trip_on_detected
    causes, circuit = Causes(study.survey, tell_detected=trips), Circuit[Event]()
    present = exact_leaf(circuit, causes)
    limit = MAX_PFH_GROUP_DETECTED if _has_two_parts(causes.pools) else MAX_PFH_GROUP
    study.check_group_sizes(what, causes.pools, limit)
    onsets: dict[Event | Pool, int] = {}
    struck = _struck(study, circuit, causes)
    moves = _moves(circuit, causes)

    def output(event: Event, side: int) -> int:
        own = moves[event.owner]
        resting = circuit.all_of(present(event), circuit.opposite(circuit.any_of(own)))
        return circuit.any_of([resting, *(s for s in own if event.hits[0] in own[s][side])])

    def before(event: Event) -> int:
        return output(event, 0) if event.kind == "output" else present(event)

    def after(event: Event) -> int:
        if event.kind == "output":
            return output(event, 1)
        law = event.law
        if not (isinstance(law, Failing) and (law.lambda_du or law.lambda_dd)):
            return present(event)
        if (source := event.pool or event) not in onsets:
            onset = Event("internal", event.owner, event.hits, Onset(law))
            onsets[source] = circuit.variable(onset, (event.kind, event.owner, event.hits))
        reaches = struck[event.pool.group, event.hits[0]] if event.pool else ALWAYS
        return circuit.any_of([present(event), circuit.all_of(onsets[source], reaches)])

    old, new = (Wiring(study.survey, causes, circuit, f, study.failed) for f in (before, after))
    happenings = [*onsets.values(), *(signal for own in moves.values() for signal in own)]
    one = circuit.all_of(
        circuit.any_of(happenings), circuit.opposite(circuit.at_least(2, happenings))
    )
    # Limiting it to one happening first keeps the two copies of the system close.
    passage = circuit.all_of(circuit.all_of(new.top, one), circuit.opposite(old.top))
    if trips:
        tripped = new.by_part(study.survey.order[-1], "tripping")
        passage = circuit.all_of(passage, tripped if that_trip else circuit.opposite(tripped))
    return study.solve(circuit, [passage])


def _has_two_parts(pools: Sequence[Pool]) -> bool:
    return len({pool.group for pool in pools}) < len(pools)


def _struck(study: Study, circuit: Circuit[Event], causes: Causes) -> dict[tuple[int, str], int]:
    """By pooled group and member: the common event that comes, if one does, hits this member."""
    signals = {}
    for index in dict.fromkeys(pool.group for pool in causes.pools):
        group = study.survey.groups[index]
        sizes = group.dependence.events_by_size
        pool = Pool(index, len(group.members), spread=tuple(size / sum(sizes) for size in sizes))
        for name in group.members:
            hit = Event("internal", group.resource, (name,), Failing(0.0), pool=pool)
            signals[index, name] = circuit.variable(hit, ("common", group.resource, (name,)))
    return signals


def _moves(
    circuit: Circuit[Event], causes: Causes
) -> Mapping[str, Mapping[int, tuple[frozenset[str], frozenset[str]]]]:
    """By block, a variable for each move that fails an output, with those before and after."""
    moves: dict[str, dict[int, tuple[frozenset[str], frozenset[str]]]] = {}
    for name, chain in causes.chains.items():
        moves[name], classes = {}, chain.classes(causes.outputs[name])
        for old, new in permutations(classes, 2):
            if new - old and chain.rates[list(classes[old])][:, classes[new]].any():
                move = Event("internal", name, (), Flux(chain, classes[old], classes[new]))
                moves[name][circuit.variable(move, chain)] = (old, new)
    return moves


def per_working_hour(frequency: Floats, pfd_avg: Floats) -> Floats:
    """Else a device that is never tested would gain from the time that it lies failed."""
    working = 1 - pfd_avg
    return np.divide(frequency, working, out=np.zeros_like(frequency), where=working > 0)
