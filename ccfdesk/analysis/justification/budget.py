"""How far β and the test intervals may grow before the target is lost."""

import dataclasses
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, pairwise
from math import floor, log10
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.analysis.solve.goal import Goal, goal_of
from ccfdesk.analysis.solve.results import Sweep
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.analysis.timing.cycles import whole_cycles
from ccfdesk.model.basics.units import PERIOD, YEAR, percent, plain
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import ProofTest
from ccfdesk.model.records.measures import Measure
from ccfdesk.model.records.nodes import Node

Point = tuple[float, float]  # a setting, and the figure there
_MOST_STEPS = 60
_LONGEST = 10 * YEAR  # between the tests before a mission
_SHORTEST = 24.0  # hours; nobody proof-tests more often


class Budget(NamedTuple):
    """`beta` is a sweep value; None if the target holds for every β, or for no lower one."""

    beta: float | None
    goal: Goal
    text: str


class LongestInterval(NamedTuple):
    """`factor` is on every test interval; None if the target needs no tests, or none will do."""

    factor: float | None
    goal: Goal
    text: str


def beta_budget(
    survey: Survey,
    resource: str | None = None,
    sweep: Sweep | None = None,
    solver: Solver | None = None,
) -> Budget:
    """The crossing of the target that is nearest to the design. A `sweep` shortens the search."""
    document, scaling = survey.document, Scaling(survey, resource)
    solved = solver or Solver(survey)

    def figure(x: float) -> float:
        return _binding(document, partial(solved.figure_at, scaling.at([x])))

    design = (scaling.design, figure(scaling.design))
    goal = _goal(document, design[1])
    if not scaling.has_effect:
        return Budget(None, goal, "There is no β budget: the drawing has no common-cause group.")
    holds = design[1] < goal.highest
    end = scaling.limit if holds else 0.0
    trials = [design[0] + (end - design[0]) * step for step in (0.1, 0.4, 1.0)]
    if sweep is not None and (values := sweep.of(document.measure)):
        crossings = np.flatnonzero(np.diff(np.array(values) < goal.highest))
        near = [sweep.beta[at + side] for at in crossings for side in (0, 1)]
        trials = [*(x for x in near if (x > design[0]) == holds), *trials]
    trials.sort(reverse=not holds)
    beta = _crossing(figure, design, trials, goal, 1e-9)
    if beta is not None:
        shown = percent(rounded_down(beta))
        text = f"β budget: {shown} keeps {goal.name}; the design has {percent(design[0])}."
        if resource is None and len({group.resource for group in survey.groups}) > 1:
            text += " That is a member's total β, with all groups scaled together."
    elif holds:
        text = f"At any β, the design keeps {goal.name}."
    else:
        text = f"No lower β reaches {goal.name}, not even 0."
    return Budget(beta, goal, text)


def _binding(document: Document, figure: Callable[[Measure], float]) -> float:
    """The headline figure. Where the target limits another, the worst share of any limit."""
    if document.limits.keys() <= {document.measure}:
        return figure(document.measure)
    return max(figure(measure) / limit for measure, limit in document.limits.items())


def _binding_of(survey: Survey) -> float:
    solver = Solver(survey)
    return _binding(survey.document, partial(solver.figure_at, solver.study.betas))


def _goal(document: Document, binding: float) -> Goal:
    is_headline = document.limits.keys() <= {document.measure}
    return goal_of(document, binding) if is_headline else Goal(1.0, "the target", True)


def with_intervals_times(document: Document, names: Iterable[str], factor: float) -> Document:
    """The whole test plan of these nodes is stretched, staggering included."""

    def stretched(node: Node) -> Node:
        tests = tuple(_stretched(test, factor) for test in node.data.tests)
        return replace(node, failure=replace(node.data, tests=tests)) if tests else node

    return edits.change(document, names, stretched)


def _stretched(test: ProofTest, factor: float) -> ProofTest:
    """An overhaul stays, and so does the short delay by which one bypass follows another."""
    if test.replaces:
        return test
    delay = test.first_time % test.interval
    delay = delay if test.bypass and delay < test.interval / 20 else 0.0
    first = test.first and (test.first - delay) * factor + delay
    return replace(test, interval=test.interval * factor, first=first)


def longest_interval(survey: Survey) -> LongestInterval:
    """All intervals are scaled by one factor, so partial tests keep their place between others.

    The mission is lengthened to whole intervals: a last one that is cut off would count as a gain.
    """
    document = survey.document
    every = (document.by_id[name].data.tests for name in survey.counted)
    plans = [own for tests in every if (own := [test for test in tests if not test.replaces])]
    if not plans:
        goal = _goal(document, _binding_of(survey))
        return LongestInterval(None, goal, "Nothing is proof-tested, so there is no interval.")

    def figure(factor: float) -> float:
        stretched = with_intervals_times(document, survey.counted, factor)
        if not document.intent.is_repaired:  # its tests lie before the mission
            return _binding_of(dataclasses.replace(survey, document=stretched))
        mission = whole_cycles(document.mission_time, longest * factor)
        stretched = replace(stretched, mission_time=mission)
        if factor < 1 or mission > 2 * document.mission_time:  # it may pass a limit
            return _binding_of(survey_of(stretched))
        return _binding_of(dataclasses.replace(survey, document=stretched))

    shortest = min(test.interval for tests in plans for test in tests)
    longest = max(test.interval for tests in plans for test in tests)
    design = (1.0, figure(1.0))
    goal = _goal(document, design[1])
    if holds := design[1] < goal.highest:
        earliest = min(test.first_time or test.interval for tests in plans for test in tests)
        horizon = document.mission_time if document.intent.is_repaired else _LONGEST
        last = min(horizon / min(earliest, shortest), 1e9 / longest)
        trials = [*(factor for factor in (2.0, 8.0) if factor < last), max(last, 1.0)]
    else:
        trials = [factor for factor in (1 / 2, 1 / 8, 1 / 32) if shortest * factor > _SHORTEST]
        trials += [_SHORTEST / shortest] if len(trials) < 3 and shortest > _SHORTEST else []
    factor = _crossing(figure, design, trials, goal, 1e-5)
    if factor is not None:
        full = {max(test.interval for test in tests) for tests in plans}
        shown = _period(longest * factor) if len(full) == 1 else "each"
        text = (
            f"Longest test interval that keeps {goal.name}: {shown}"
            f"{', which is' if len(full) == 1 else ' at'} {plain(rounded_down(factor))} times"
            " its present length, with all tests scaled alike."
        )
    elif holds:
        text = (
            f"The test intervals are not what holds the figure within {goal.name}. That is no"
            " reason to test less: the tests also find what this model leaves out."
        )
    else:
        least = _period(longest * min(trials, default=1.0))
        text = f"Testing more often does not reach {goal.name}, even every {least}."
    return LongestInterval(factor, goal, text)


def _period(hours: float) -> str:
    unit = "yr" if hours >= 2 * YEAR else "months" if hours >= YEAR / 6 else "h"
    size = PERIOD.units[unit]
    return PERIOD.show(rounded_down(hours / size) * size, unit, digits=3)


def rounded_down(value: float) -> float:
    """To three digits: a limit that is rounded up would not hold."""
    step = 10.0 ** (floor(log10(value)) - 2) if value > 0 else 1.0
    return floor(value / step) * step


def _crossing(
    figure: Callable[[float], float],
    start: Point,
    trials: Iterable[float],
    goal: Goal,
    tolerance: float,
) -> float | None:
    """Walks from `start` until the verdict changes, and closes in from the side that holds."""
    points = pairwise(chain([start], ((x, figure(x)) for x in trials)))
    pair = next((p for p in points if (p[0][1] < goal.highest) != (p[1][1] < goal.highest)), None)
    if pair is None:
        return None
    (good, at_good), (bad, at_bad) = sorted(pair, key=lambda point: point[1])
    aim = goal.highest * (1 - tolerance / 2)
    under, over, last = aim - at_good, at_bad - aim, None
    for _ in range(_MOST_STEPS):
        if at_good >= goal.highest * (1 - tolerance):
            break
        # False position, with the Illinois rule (Dowell and Jarratt, BIT 11, 1971).
        x = good + (bad - good) * under / (under + over)
        value = figure(x)
        if holds := value < goal.highest:
            good, at_good, under, over = x, value, aim - value, over / (1 + (last is True))
        else:
            bad, over, under = x, value - aim, under / (1 + (last is False))
        last = holds
    return good
