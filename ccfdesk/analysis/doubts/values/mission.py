"""Doubts about the tests, and the mission over which they are averaged."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import permutations

from msgspec.structs import replace

from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.timing.cycles import whole_cycles
from ccfdesk.model.basics.errors import name_list, verb
from ccfdesk.model.basics.units import (
    PERIOD,
    YEAR,
)
from ccfdesk.model.editing import edits
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.nodes import (
    Node,
)

_PLANT_LIFE = 10 * YEAR
_SHORTEST_INTERVAL = 12.0  # up to this, a number of months or years was probably meant


def intervals_of(data: Failure) -> tuple[float, float]:
    """The shortest and the longest."""
    intervals = [test.interval for test in data.tests] or [math.inf]
    return min(intervals), max(intervals)


def _longest_intervals(facts: Facts) -> dict[str, float]:
    return {n.id: intervals_of(n.data)[1] for n in facts.nodes if n.data.tests and n.data.lambda_du}


def _lasting(hours: float) -> Reading:
    return Reading(
        f"Make the mission {PERIOD.show(hours)}",
        lambda document: replace(document, mission_time=max(document.mission_time, hours)),
        f"the mission lasts {PERIOD.show(hours)}",
    )


@rule("cut-cycle", "values")
def cut_cycle(facts: Facts) -> Iterator[Doubt]:
    intervals, mission = _longest_intervals(facts), facts.document.mission_time
    longest = max(intervals.values(), default=0.0)
    is_tested = facts.document.intent.is_repaired  # else tests only come before the call
    if longest and is_tested and (whole := whole_cycles(mission, longest)) != mission:
        names = tuple(name for name, interval in intervals.items() if interval == longest)
        yield Doubt(
            f"The mission ({PERIOD.show(mission)}) ends partway through a test interval of"
            f" {name_list(names)} ({PERIOD.show(longest)}), so the figures miss the worst part of"
            " that interval.",
            names,
            _lasting(whole),
        )


@rule("short-mission", "values")
def short_mission(facts: Facts) -> Iterator[Doubt]:
    """What no test finds piles up for as long as the plant lives, and not just for the mission."""
    mission = facts.document.mission_time
    if facts.document.measure is not PFD_AVG or mission >= _PLANT_LIFE * (1 - 1e-9):
        return
    if names := tuple(
        node.id
        for node in facts.nodes
        if node.data.lambda_du and not any(t.coverage == 1 or t.replaces for t in node.data.tests)
    ):
        longest = max(_longest_intervals(facts).values(), default=_PLANT_LIFE)
        yield Doubt(
            f"No test finds all hidden failures of {name_list(names)}. The figures take them as"
            f" new after {PERIOD.show(mission)}, the mission, and a plant lasts longer.",
            names,
            _lasting(whole_cycles(_PLANT_LIFE, longest)),
        )


@rule("two-full-tests", "values")
def two_full_tests(facts: Facts) -> Iterator[Doubt]:
    """A frequent test that finds as much as a rarer one is most often meant as a partial one."""
    alike: dict[tuple[float, float], list[str]] = defaultdict(list)
    for node in facts.nodes:
        if node.data.lambda_du and node.data.tests[1:] and (pairs := _outdoing(node.data.tests)):
            alike[pairs[0][0].interval, pairs[0][1].interval].append(node.id)
    for (frequent, rare), names in alike.items():
        yield Doubt(
            f"{name_list(names)} {verb(names, 'get')} a test every {PERIOD.show(frequent)} that"
            f" finds as much as another every {PERIOD.show(rare)}. If it is a partial test, enter"
            " its coverage.",
            tuple(names),
            Reading(
                "Drop the more frequent test",
                partial(edits.change, ids=names, how=_without_outdoing_tests),
                "only the rarer test counts",
            ),
        )


def _outdoing(tests: Sequence[ProofTest]) -> list[tuple[ProofTest, ProofTest]]:
    """Each test with a rarer or later one that finds no more. An overhaul has other reasons."""
    return [
        (test, other)
        for test, other in permutations([test for test in tests if not test.replaces], 2)
        if (test.interval, test.first_time) < (other.interval, other.first_time)
        and test.coverage >= other.coverage
    ]


def _without_outdoing_tests(node: Node) -> Node:
    dropped = [test for test, _ in _outdoing(node.data.tests)]
    kept = tuple(test for test in node.data.tests if test not in dropped)
    return replace(node, failure=replace(node.data, tests=kept))


@rule("odd-interval", "values")
def odd_intervals(facts: Facts) -> Iterator[Doubt]:
    longest = ((node.id, intervals_of(node.data)[1]) for node in facts.nodes if node.data.tests)
    if brief := {name: hours for name, hours in longest if hours <= _SHORTEST_INTERVAL}:
        yield Doubt(
            f"{name_list(list(brief))} {verb(brief, 'get')} a proof test every"
            f" {PERIOD.show(min(brief.values()))}. Were months or years meant?",
            tuple(brief),
        )
