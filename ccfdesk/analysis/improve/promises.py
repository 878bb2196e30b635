"""What a plan must keep of one function or scenario, and all that is known of its choices.

Only the ordinary verdict decides. To spare most verdicts, the figure as drawn is tabulated for all
choices. No cautious figure lies below it, so a choice that fails there fails for certain.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from math import inf, prod
from typing import NamedTuple

import numpy as np

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.improve.goals import Goal, Standing, interruptions, new_doubts, standing_of
from ccfdesk.analysis.improve.search import MOST_CELLS
from ccfdesk.analysis.improve.tables import Mask, Options, Term
from ccfdesk.analysis.lopa.frequency import modified
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.solve.pfh import failure_frequency, per_working_hour
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.project.campaigns import with_intervals
from ccfdesk.model.records.measures import ON_THE_LIMIT, PFD_AVG, PFH
from ccfdesk.once import once
from ccfdesk.progress import checkpoint

Point = tuple[float, ...]  # an interval for each of a promise's campaigns
_TABLE_ERROR = 1e-5  # well above that of its integration
_ROUNDING = 1 + 1e-9
_GRAVE = 2.0  # where only one promise's breaches are compared
_MOST_WORK, _LEAST_CELLS = 1e9, 216
_NEAREST_UP_TO = 8  # disappointments; after them, the worst is expected everywhere


class Reading(NamedTuple):
    """What the verdict gave at one choice."""

    figures: tuple[float, ...]  # for each limit; endless if the choice raises a doubt of its own
    drawn: float


class Promise:
    def __init__(self, project: ProjectAssessment, goal: Goal, options: Options) -> None:
        """`options` has the campaigns that can change. Raises InputError."""
        self.goal, self._project, drawings = goal, project, project.drawings
        self.limits, self._measure = goal.limits(project), goal.measure(project)
        held = [name for party in goal.parties(drawings) for name in drawings.members(party)]
        nodes = map(project.project.by_id.__getitem__, [*held, *drawings.orphans])
        tests = [test for node in nodes for test in node.data.tests if test.campaign in options]
        present = {test.campaign or "": test.interval for test in tests}
        self.campaigns, self._present = tuple(present), tuple(present.values())
        self._options = {name: options[name] for name in self.campaigns}
        self.before = goal.standing(project)
        self._now = self._read_in(project)
        self.known: dict[Point, Reading] = {self._present: self._now}
        self._tables: dict[object, Floats] = {}
        self._wanted: Mask | None = None  # of its whole table
        self.disappointments = 0  # choices that the verdict found worse than the table did

    @property
    def cells(self) -> int:
        return prod(map(len, self._options.values()))

    def spare_choices(self, smaller: Iterable["Promise"]) -> None:
        """Leaves the choices out of its table that these promises rule out by themselves."""
        self._wanted = np.ones([len(intervals) for intervals in self._options.values()], bool)
        for other in smaller:
            if set(other.campaigns) < set(self.campaigns) and other.most_cells == other.cells:
                breaches = other.breaches(self._options, _GRAVE, may_guess=False)
                axes = [self.campaigns.index(name) for name in other.campaigns]
                allowed = breaches <= breaches.min()
                allowed = allowed.reshape(*allowed.shape, *[1] * (self._wanted.ndim - len(axes)))
                self._wanted &= np.moveaxis(allowed, range(len(axes)), axes)

    def point(self, intervals: Mapping[str, float]) -> Point:
        return tuple(intervals[name] for name in self.campaigns)

    def learn(self, point: Point, project: ProjectAssessment) -> bool:
        """Takes the verdict in a project with this choice. True if it is worse than expected."""
        try:
            reading = self._read_in(project)
        except InputError:
            reading = Reading((inf,) * len(self.limits), inf)
        # Another layer's campaigns can raise a doubt here, so one choice may read two ways.
        only = {name: [hours] for name, hours in zip(self.campaigns, point, strict=True)}
        expected = self.breaches(only, _GRAVE, may_guess=False).item()
        is_worse = self._breach_of(reading) > expected * (1 + 10 * _TABLE_ERROR)
        if is_worse or point not in self.known:
            self.known[point] = reading
        self.disappointments += is_worse
        return is_worse

    def _read_in(self, project: ProjectAssessment) -> Reading:
        if self.goal.is_scenario:
            return self._reading(self.goal.standing(project), 0.0)
        return self._read(project.function(self.goal.name))

    def _read(self, function: Assessment) -> Reading:
        has_second = any(measure is not self._measure for measure in self.limits)
        return self._reading(standing_of(function), interruptions(function) if has_second else 0.0)

    def _reading(self, standing: Standing, second: float) -> Reading:
        figures = tuple(standing.cautious if m is self._measure else second for m in self.limits)
        is_within = all(f <= limit for f, limit in zip(figures, self.limits.values(), strict=True))
        if self._is_spoilt(standing, is_within):
            figures = (inf,) * len(figures)
        return Reading(figures, standing.figure)

    def _is_spoilt(self, standing: Standing, is_within: bool) -> bool:
        """Whether the verdict is worse for another cause than its figures, such as wear."""
        fresh = new_doubts(self.before, standing, self._project.project.by_id)
        is_lost = self.before.state == "met" != standing.state
        return (is_lost and is_within) or any(doubt.price is None for doubt in fresh)

    def is_kept(self, point: Point) -> bool:
        return not self._breach_of(self.known[point])

    def _breach_of(self, reading: Reading) -> float:
        return float(self._breach([np.array(figure) for figure in reading.figures], _GRAVE))

    def _breach(self, figures: Sequence[Floats], grave: float) -> Floats:
        """For each limit: 0 within it, 1 if no worse than today, and else `grave` or more."""
        total = np.zeros(())
        for table, limit, now in zip(figures, self.limits.values(), self._now.figures, strict=True):
            worse = grave * (2 - now / np.maximum(table, max(now, 1e-300)))
            missed = np.where(table <= now * _ROUNDING, 1.0, worse)
            highest = limit * (_ROUNDING if self.goal.is_scenario else ON_THE_LIMIT)
            total = total + np.where(table <= max(highest, now if now <= limit else 0), 0.0, missed)
        return total

    def breaches(self, options: Options, grave: float, may_guess: bool) -> Floats:
        """For each choice among these. Unless it `may_guess`, none is above the true one."""
        options = {name: options[name] for name in self.campaigns}
        shape = [len(intervals) for intervals in options.values()]
        figures = []
        for at, measure in enumerate(self.limits):
            is_tabulated = measure is self._measure and self._terms is not None
            if may_guess and self.disappointments:
                table = self._guessed(options, at, is_tabulated)
            else:
                table = (
                    self._drawn(options) * (1 - _TABLE_ERROR) if is_tabulated else np.zeros(shape)
                )
            table = np.array(table)
            for point, reading in self.known.items():
                if all(hours in each for hours, each in zip(point, options.values(), strict=True)):
                    cell = (each.index(h) for h, each in zip(point, options.values(), strict=True))
                    table[tuple(cell)] = reading.figures[at]
            figures.append(table)
        return self._breach(figures, grave)

    def _guessed(self, options: Options, at: int, is_tabulated: bool) -> Floats:
        """The table, if there is one, and what it leaves out, as if each campaign added to that.

        The result is corrected by how far it was out at the nearest choice that is known.
        """

        def left_out(reading: Reading) -> float:
            return reading.figures[at] - (
                reading.drawn if is_tabulated and reading.drawn < inf else 0
            )

        def rest(choices: Iterable[tuple[str, Sequence[float]]]) -> Floats:
            now = left_out(self._now)
            steps = ([left_out(self._varied[n, h]) - now for h in hours] for n, hours in choices)
            return np.asarray(np.maximum(now + sum(np.ix_(*map(np.array, steps))), now / 100))

        table = rest(options.items()) + (self._drawn(options) if is_tabulated else 0.0)
        ratios = []
        for point, reading in self.known.items():
            model = rest(zip(self.campaigns, zip(point), strict=True)).item()
            model += reading.drawn if is_tabulated else 0.0
            if 0 < model < inf:
                ratios.append((point, reading.figures[at] / model))
        worst = max((ratio for _, ratio in ratios if ratio < inf), default=1.0)
        least = worst if self.disappointments > _NEAREST_UP_TO else 0.0
        grids = np.ix_(*(np.log(intervals) for intervals in options.values()))
        nearest, factor = np.full(table.shape, inf), np.ones(table.shape)
        for point, ratio in ratios:
            distance = sum(abs(grid - np.log(h)) for grid, h in zip(grids, point, strict=True))
            factor = np.where(distance < nearest, max(ratio, least, 1e-9), factor)
            nearest = np.minimum(distance, nearest)
        return np.asarray(np.maximum(table, 1e-300) * factor)

    @once
    def _varied(self) -> dict[tuple[str, float], Reading]:
        """The verdict with one campaign's interval changed."""
        found, project = {}, self._project
        for name, present in zip(self.campaigns, self._present, strict=True):
            found[name, present] = self._now
            for hours in set(self._options[name]) - {present}:
                checkpoint()
                found[name, hours] = Reading((inf,) * len(self.limits), inf)
                with suppress(InputError):
                    if self.goal.is_scenario:
                        changed = with_intervals(project.project, {name: hours})
                        found[name, hours] = self._read_in(ProjectAssessment(changed, project))
                    else:  # a large project is slow to copy, and the drawing is enough for a guess
                        function = project.function(self.goal.name)
                        changed = with_intervals(function.document, {name: hours})
                        around = function.surroundings
                        found[name, hours] = self._read(Assessment(changed, surroundings=around))
        return found

    @once
    def most_cells(self) -> int:
        """Of the largest table that it can make in good time."""
        terms = [term for each in self._terms or () for term in each]
        work = sum(term.work(self._options) for term in terms) or 1.0
        needed = self.cells if self._wanted is None else self._wanted.sum()
        if self.cells <= MOST_CELLS and needed * work <= _MOST_WORK:
            return self.cells
        # It will be asked again and again, for parts of the whole.
        return int(min(MOST_CELLS / 100, max(_LEAST_CELLS, _MOST_WORK / work / 20)))

    @once
    def _terms(self) -> tuple[list[Term], list[Term]] | None:
        """Those that add up to the figure, and for a PFH the one by which it is divided."""
        try:
            terms = self._scenario_terms() if self.goal.is_scenario else self._function_terms()
        except InputError:
            return None
        is_plain = terms and all(term.can_be_tabulated for each in terms for term in each)
        return terms if is_plain else None

    def _function_terms(self) -> tuple[list[Term], list[Term]] | None:
        if self._measure not in (PFD_AVG, PFH):
            return None
        study = self._project.function(self.goal.name).study
        failed = Term(study.document, study.system, study.betas)
        if self._measure is PFD_AVG:
            return [failed], []
        return [failed._replace(q=failure_frequency(study, study.system))], [failed]

    def _scenario_terms(self) -> tuple[list[Term], list[Term]]:
        terms = []
        for each in self._project.scenario(self._project.drawings.scenarios[self.goal.name]).causes:
            if each.harm:
                q, rates = each.harm.terms()
                weights = [float(rate[0]) * modified(each.cause) for rate in rates]
                study = each.harm.study
                terms += [Term(study.document, q, study.betas, weights)] if q else []
        return terms, []

    def _drawn(self, options: Options) -> Floats:
        """The figure as drawn, or a lower one: a term that is left out only adds to it."""
        assert self._terms is not None
        if (whole := self._tables.get(tuple(map(tuple, self._options.values())))) is not None:
            places = ([self._options[name].index(h) for h in options[name]] for name in options)
            return whole[np.ix_(*places)] if options else whole
        if (key := tuple(map(tuple, options.values()))) not in self._tables:
            wanted = self._wanted if options == self._options else None
            added, divisors = (
                [term.table(options, wanted) for term in each] for each in self._terms
            )
            table = sum(added, np.zeros([len(intervals) for intervals in key]))
            if len(self._tables) > _NEAREST_UP_TO:
                self._tables.clear()
            self._tables[key] = per_working_hour(table, divisors[0]) if divisors else table
        return self._tables[key]
