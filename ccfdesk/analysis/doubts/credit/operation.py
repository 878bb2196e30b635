"""Doubts about how the plant is run: trips, service life, bypasses and response."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import chain

from msgspec.structs import replace

from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.review.notes import defeating_bypasses
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.analysis.timing.cycles import whole_cycles
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.basics.units import (
    BRIEF,
    PERIOD,
)
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.operation import (
    longest_service,
    with_overhaul,
)
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.measures import PFH
from ccfdesk.model.records.nodes import (
    Node,
    Resource,
)
from ccfdesk.model.structure.graph import below, is_supply
from ccfdesk.model.structure.legs import parts_of

_ROUNDING = 1 + 1e-9


@rule("trip-credit", "credit", across_layers=False)
def trip_credit(facts: Facts) -> Iterator[Doubt]:
    """PFH takes a detected failure as a trip, but what has failed cannot make the plant safe."""
    if not (facts.document.measure is PFH and facts.document.trip_on_detected):
        return
    if names := tuple(
        node.id
        for node in facts.nodes
        if (isinstance(node, Resource) or getattr(node, "stage", None) == "final element")
        and node.data.lambda_dd
        and node.data.on_detected is None
    ):
        yield Doubt(
            f"PFH leaves out the detected failures of {name_list(names)}, as if they tripped the"
            " plant. But what has failed cannot make the plant safe.",
            names,
            Reading(
                "The plant runs on until the repair",
                partial(
                    edits.change, ids=names, how=partial(edits.with_failure, on_detected="repair")
                ),
                "the plant runs on until the repair",
            ),
            Cure(
                "Something else trips the plant",
                partial(
                    edits.change, ids=names, how=partial(edits.with_failure, on_detected="trip")
                ),
            ),
        )


@rule("restart", "credit", across_layers=False)
def restarts(facts: Facts) -> Iterator[Doubt]:
    """A running set on one supply must start again after each loss of that supply."""
    document = facts.document
    for vote in facts.backing_votes if document.intent.is_repaired else ():
        if vote.standby is None or not vote.standby.running:
            continue
        cones = [below(document, [name]) for name in vote.inputs]
        starts = [p.id for name in vote.inputs for p in parts_of(document, name) if p.data.q]
        shared = (name for name, uses in Counter(chain(*cones)).items() if uses > 1)
        supplies = [name for name in shared if name in facts.fallible and is_supply(document, name)]
        if starts and supplies:
            stopped = replace(vote.standby, running=False)
            yield Doubt(
                f"{quote(vote.id)} counts as running, so those on duty never fail to start. But"
                f" they must start again after each loss of {quote(supplies[0])}.",
                (vote.id, *starts),
                Reading(
                    "Count every failure to start",
                    partial(edits.set_fields, ids=[vote.id], standby=stopped),
                    "those on duty must start too",
                ),
            )


@rule("worn-out", "credit")
def worn_out(facts: Facts) -> Iterator[Doubt]:
    """Devices that serve past their useful life. Those with equal lives and ages make one doubt."""
    mission = facts.document.mission_time
    alike: dict[tuple[float, float], list[Node]] = defaultdict(list)
    for node in () if facts.survey.errors else facts.nodes:
        if (life := node.data.useful_life) is not None:
            alike[life, longest_service(node.data, mission)].append(node)
    for (life, age), devices in alike.items():
        if age > life * _ROUNDING:
            names = tuple(node.id for node in devices)
            every = _overhaul_interval(devices[0].data, life, mission)
            overhaul = partial(edits.change, ids=names, how=partial(with_overhaul, interval=every))
            yield Doubt(
                f"{name_list(names)} {verb(names, 'serve')} for {PERIOD.show(age)}, past a useful "
                f"life of {PERIOD.show(life)}. Constant failure rates do not hold so long.",
                names,
                cure=Cure(f"Overhaul every {PERIOD.show(every)}", overhaul),
            )


def _overhaul_interval(data: Failure, life: float, mission: float) -> float:
    """On the day of a proof test. It divides the mission if it can, so that no cycle is cut."""
    step = max((test.interval for test in data.tests if test.interval <= life), default=None)
    if step is None:
        return mission / math.ceil(mission / life)
    multiples = [n * step for n in range(int(life * _ROUNDING // step), 0, -1)]
    return next((m for m in multiples if whole_cycles(mission, m) == mission), multiples[0])


@rule("bypassed", "credit", across_layers=False)
def bypassed(facts: Facts) -> Iterator[Doubt]:
    if facts.document.measure is PFH and not facts.survey.errors:
        text, names = defeating_bypasses(facts.document, facts.survey.order)
        if text:
            text += " PFH does not count that, and at high demand a demand is likely to come then."
            yield Doubt(text, names)


@rule("slow-response", "credit", across_layers=False)
def slow_response(facts: Facts) -> Iterator[Doubt]:
    if (given := facts.document.specification) is None or not facts.is_safety:
        return
    needed, allowed = given.response_time, given.process_safety_time
    if needed is not None and allowed is not None and needed * _ROUNDING >= allowed:
        yield Doubt(
            f"The response time of {BRIEF.show(needed, digits=4)} is not within the process "
            f"safety time of {BRIEF.show(allowed, digits=4)}, so the function acts too late."
        )
