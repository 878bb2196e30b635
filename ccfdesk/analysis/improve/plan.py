"""The cheapest intervals for the test campaigns that keep every target.

The search takes the cheapest choice that is not known to break a promise, and has the ordinary
verdict judge it. If the verdict agrees, nothing cheaper can hold, and the plan is proven. If not,
that is remembered, and the search repeats. A large project goes on with guesses in place of proof.
"""

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ccfdesk.analysis.improve.costs import cost_of_campaigns
from ccfdesk.analysis.improve.goals import Goal, Standing, goals_of
from ccfdesk.analysis.improve.promises import Promise
from ccfdesk.analysis.improve.search import MOST_CELLS, Cost, Scope, cheapest, free_variables
from ccfdesk.analysis.improve.tables import Options
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.project.campaigns import with_intervals
from ccfdesk.model.records.document import Document
from ccfdesk.progress import checkpoint

_ALWAYS_PROVEN, _VERDICTS_FOR_PROOF = 3000, 300  # choices in all the targets' tables; else verdicts
_IDLE_BLOCKS, _MOST_BLOCKS = 8, 60
_TIE = 1e-9  # of the costs: among equal plans, that with the fewest changes wins


class Plan(NamedTuple):
    intervals: dict[str, float]  # of every campaign
    cost: float  # per hour
    present_cost: float
    proven: bool  # to be the cheapest
    binding: dict[str, list[Goal]]  # by campaign: what its next longer interval would break
    unreachable: list[Goal]
    before: dict[Goal, Standing]
    after: dict[Goal, Standing]
    without_target: list[Goal]  # their tests are stretched, and they hold nothing back

    def applied(self, project: Document) -> Document:
        return with_intervals(project, self.intervals)

    def to_dict(self) -> dict[str, Any]:
        return {
            "intervals": self.intervals,
            "cost": self.cost,
            "present_cost": self.present_cost,
            "proven": self.proven,
            "binding": {name: [g.name for g in goals] for name, goals in self.binding.items()},
            "unreachable": [goal.name for goal in self.unreachable],
            "without_target": [goal.name for goal in self.without_target],
        }


def cheapest_plan(project: ProjectAssessment, step: Callable[[str], None] = lambda _: None) -> Plan:
    """`step` is told what is being done. Raises InputError."""
    if not project.project.campaigns:
        raise InputError(
            "There are no test campaigns to plan. Gather the tests into campaigns on the Equipment"
            " page, and give each its cost and its allowed intervals."
        )
    return _Planner(project, step).plan()


def _options(project: Document) -> dict[str, list[float]]:
    """The allowed intervals of each campaign that has any, from the shortest."""
    bypass: dict[str | None, float] = {}
    for test in (test for node in project.nodes for test in node.data.tests):
        bypass[test.campaign] = max(bypass.get(test.campaign, 0.0), test.bypass)
    return {
        campaign.id: intervals
        for campaign in project.campaigns
        if (intervals := sorted({t for t in campaign.allowed if t > bypass.get(campaign.id, 0)}))
    }


class _Planner:
    def __init__(self, project: ProjectAssessment, step: Callable[[str], None]) -> None:
        self._project = self._judged = project
        self._step, self._options = step, _options(project.project)
        self._campaigns = {campaign.id: campaign for campaign in project.project.campaigns}
        goals = goals_of(project.drawings)
        self._free_goals = [goal for goal in goals if not goal.limits(project)]
        self._promises: list[Promise] = []
        for number, goal in enumerate(goals, 1):
            checkpoint()
            step(f"Judging the present plan, {number} of {len(goals)}")
            try:
                if goal.limits(project):
                    self._promises.append(Promise(project, goal, self._options))
            except InputError as error:
                raise error.at(f"No plan, since {quote(goal.name)} cannot be judged") from None
        functions = [each for each in self._promises if not each.goal.is_scenario]
        for promise in self._promises:
            if promise.goal.is_scenario and _ALWAYS_PROVEN < promise.cells <= MOST_CELLS:
                promise.spare_choices(functions)
        dearest = sum(self._campaigns[n].cost / each[0] for n, each in self._options.items())
        self._unit = 2 * dearest or 1.0  # no saving is worth a breach
        self._grave = 1.0 + sum(len(promise.limits) for promise in self._promises)
        self._chance, self._is_proven = Random(0), True

    def plan(self) -> Plan:
        promises = self._promises
        cells = sum(each.cells for each in promises)
        patience = cells + len(promises) if cells <= _ALWAYS_PROVEN else _VERDICTS_FOR_PROOF
        chosen = {
            name: min(intervals, key=lambda hours: abs(hours - self._campaigns[name].interval))
            for name, intervals in self._options.items()
        }
        may_guess = False
        while True:
            self._step("Searching")
            chosen = self._cheapest(chosen, may_guess)
            unknown = [each for each in promises if each.point(chosen) not in each.known]
            rest = [each for each in promises if each.point(chosen) in each.known]
            if not (self._judge(chosen, unknown) or self._judge(chosen, rest)):
                break
            if (patience := patience - len(unknown)) < 0:
                may_guess, self._is_proven = True, False
        return self._described(chosen, may_guess)

    def _judge(self, chosen: Mapping[str, float], promises: Sequence[Promise]) -> bool:
        """Has the ordinary verdict judge this choice. True if any promise fares worse for it."""
        project = with_intervals(self._project.project, chosen)
        if project != self._judged.project:
            self._judged = ProjectAssessment(project, self._judged)
        is_worse = False
        for number, promise in enumerate(promises, 1):
            checkpoint()
            self._step(f"Judging the proposal, {number} of {len(promises)}")
            is_worse |= promise.learn(promise.point(chosen), self._judged)
        return is_worse

    def _cheapest(self, chosen: dict[str, float], may_guess: bool) -> dict[str, float]:
        """Of all choices; or where they are too many, of block after block, while that gains."""
        sizes = {name: len(intervals) for name, intervals in self._options.items()}
        scopes = [Scope(each.campaigns, each.most_cells) for each in self._promises]
        idle = 0
        for _ in range(_MOST_BLOCKS):
            order = free_variables(sizes, scopes, self._chance)
            options = {n: [chosen[n]] for n in sizes} | {n: self._options[n] for n in order}
            best = cheapest(self._costs(options, may_guess), order)
            better = chosen | {name: options[name][at] for name, at in best.items()}
            if len(order) == len(sizes):
                return better
            self._is_proven = False
            idle, chosen = idle + 1 if better == chosen else 0, better
            if idle == _IDLE_BLOCKS:
                break
        return chosen

    def _costs(self, options: Options, may_guess: bool) -> list[Cost]:
        costs = []
        for name, intervals in options.items():
            campaign, hours = self._campaigns[name], np.array(intervals)
            change = np.abs(np.log(hours / campaign.interval))
            costs.append(Cost((name,), campaign.cost / hours + _TIE * self._unit * change))
        for promise in self._promises:
            checkpoint()
            breaches = promise.breaches(options, self._grave, may_guess)
            costs.append(Cost(promise.campaigns, self._unit * breaches))
        return costs

    def _described(self, chosen: dict[str, float], may_guess: bool) -> Plan:
        judged, drawings = self._judged, self._project.drawings
        intervals = {name: each.interval for name, each in self._campaigns.items()} | chosen
        binding: dict[str, list[Goal]] = {name: [] for name in intervals}
        for promise in self._promises:
            for name in self._binds(promise, chosen, may_guess):
                binding[name].append(promise.goal)
        after = {}
        for promise in self._promises:
            try:
                after[promise.goal] = promise.goal.standing(judged)
            except InputError as error:
                place = f"No allowed intervals suit {quote(promise.goal.name)}"
                raise error.at(place) from None
        longer = {n for n, hours in chosen.items() if hours > self._campaigns[n].interval}
        stretched = {
            owner
            for node in self._project.project.nodes
            if any(test.campaign in longer for test in node.data.tests)
            for owner in drawings.used_in[node.id]
        }
        stretched -= {name for each in self._promises for name in each.goal.parties(drawings)}
        return Plan(
            intervals=intervals,
            cost=cost_of_campaigns(judged.project),
            present_cost=cost_of_campaigns(self._project.project),
            proven=self._is_proven,
            binding=binding,
            unreachable=[
                each.goal
                for each in self._promises
                if not (each.is_kept(each.point(chosen)) and after[each.goal].reaches)
            ],
            before={promise.goal: promise.before for promise in self._promises},
            after=after,
            without_target=[
                g for g in self._free_goals if not g.is_scenario and g.name in stretched
            ],
        )

    def _binds(self, promise: Promise, chosen: Mapping[str, float], may_guess: bool) -> list[str]:
        """The campaigns whose next longer interval would break this promise."""
        here = {name: [chosen[name]] for name in promise.campaigns}
        found = []
        for name in promise.campaigns:
            if longer := [hours for hours in self._options[name] if hours > chosen[name]]:
                options = here | {name: [chosen[name], longer[0]]}
                now, then = promise.breaches(options, self._grave, may_guess).ravel()
                found += [name] if then > now else []
        return found
