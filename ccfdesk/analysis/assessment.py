"""One drawing and all that is said of it. The window, the files and the commands only show this."""

import dataclasses
from collections.abc import Collection
from copy import copy
from typing import TYPE_CHECKING

from ccfdesk.analysis.doubts.search import with_doubts
from ccfdesk.analysis.doubts.surroundings import ALONE, Surroundings
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.review.survey import Survey, survey
from ccfdesk.analysis.solve.results import Result
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.once import once

if TYPE_CHECKING:  # each loads with its part, so that the window opens without numpy
    from ccfdesk.analysis.explain.cut_sets import CutSets
    from ccfdesk.analysis.explain.importance import Contribution, Importance
    from ccfdesk.analysis.judge.verdict import Verdict
    from ccfdesk.analysis.judge.verification import Verification
    from ccfdesk.analysis.justification.budget import Budget, LongestInterval
    from ccfdesk.analysis.methods.side_by_side import Methods
    from ccfdesk.analysis.sil.trips import Trips
    from ccfdesk.analysis.solve.solver import Curves, Solver
    from ccfdesk.analysis.solve.study import Study


class Assessment:
    """Each part is computed when first read. One that is refused raises InputError, alone."""

    def __init__(
        self,
        drawing: Document | Survey,
        failed: Collection[str] = (),
        is_part: bool = False,
        surroundings: Surroundings = ALONE,
    ) -> None:
        """`failed` nodes are held failed for the whole mission, as in a what-if.

        With `is_part`, the user has asked for less than the whole drawing.
        """
        self.surroundings = Surroundings(is_part=True) if is_part else surroundings
        if isinstance(drawing, Survey):
            vars(self)["survey"], drawing = drawing, drawing.document
        self.document, self.failed = drawing, failed
        self._cut_sets: dict[int, CutSets] = {}

    def drawn_as(self, document: Document) -> "Assessment":
        """With the positions, notes and titles of a document of the same substance."""
        other = copy(self)
        vars(other).update(
            document=document, survey=dataclasses.replace(self.survey, document=document)
        )
        return other

    @once
    def survey(self) -> Survey:
        return with_doubts(survey(self.document), self.surroundings)

    def analysable(self) -> "Assessment":
        """Itself, unless the drawing has an error: that is raised."""
        self.survey.raise_errors()
        return self

    @once
    def solver(self) -> "Solver":
        from ccfdesk.analysis.solve.solver import Solver

        return Solver(self.survey, self.failed, may_bound=True)

    @property
    def study(self) -> "Study":
        return self.solver.study

    @once
    def result(self) -> Result:
        """With PFH at high demand, or else with the reason why it cannot be given."""
        result = self.solver.result()
        try:
            return self.solver.with_figure(result, result.measure)
        except InputError as error:
            refusal = Problem("warning", "no-pfh", str(error), error.nodes, ground="whole")
            return dataclasses.replace(result, problems=(refusal, *result.problems))

    @once
    def curves(self) -> "Curves":
        return self.solver.curves(self.result)

    @once
    def voters(self) -> dict[str, float]:
        return self.solver.voter_figures()

    @once
    def verdict(self) -> "Verdict":
        """Of the design, with every doubt priced."""
        from ccfdesk.analysis.judge.pricing import priced
        from ccfdesk.analysis.judge.verdict import as_drawn, with_trip_target
        from ccfdesk.analysis.sil.reading import reading

        result, document = self.result, self.document
        refusal = " ".join(each.message for each in result.problems if each.code == "no-pfh")
        others = {measure: result.of(measure) for measure in document.limits}
        lower = result.lower and result.lower.pfd_avg
        drawn = as_drawn(self.survey, result.figure or 0.0, refusal, lower, others)
        if document.max_trip_rate is not None and document.intent.has_sil:
            drawn = with_trip_target(drawn, self.trips, document.max_trip_rate)
        return priced(self.survey, drawn, result.problems)._replace(reading=reading(self.survey))

    @once
    def trips(self) -> "Trips":
        from ccfdesk.analysis.sil.trips import spurious_trips

        return spurious_trips(self.survey)

    @once
    def open_checks(self) -> int:
        """The items of the dependency checklist that are neither drawn nor excluded."""
        from ccfdesk.analysis.justification.checklist import checklist

        return sum(check.is_open for check in checklist(self.survey))

    @once
    def bands(self) -> dict[int, float]:
        """Empty at high demand, where the bands of Q(t) do not apply."""
        from ccfdesk.analysis.sil.bands import time_in_bands

        result = self.result
        applies = result.pfd_avg and result.measure is PFD_AVG and not result.lower
        return time_in_bands(self.study) if applies else {}

    @once
    def verification(self) -> "Verification":
        from ccfdesk.analysis.judge.verification import Verification
        from ccfdesk.analysis.sil.shares import shares

        parts = (
            shares(self.survey) if self.document.intent.has_sil and not self.result.lower else ()
        )
        return Verification(self.verdict, parts, self.bands, self.trips)

    @once
    def methods(self) -> "Methods":
        from ccfdesk.analysis.methods.side_by_side import methods

        if self.result.lower:
            raise InputError("There is no exact figure to compare the methods with.")
        return methods(self.survey, self.result, None if self.failed else self.study)

    def cut_sets(self, most: int) -> "CutSets":
        from ccfdesk.analysis.explain.cut_sets import cut_sets

        if most not in self._cut_sets:
            self._cut_sets[most] = cut_sets(self.study, most)
        return self._cut_sets[most]

    @once
    def importance(self) -> "tuple[Importance, ...]":
        from ccfdesk.analysis.explain.importance import importance

        return importance(self.study)

    @once
    def contributions(self) -> "tuple[Contribution, ...]":
        from ccfdesk.analysis.explain.importance import split

        return split(self.study)

    @once
    def budget(self) -> "Budget":
        from ccfdesk.analysis.justification.budget import beta_budget

        return beta_budget(
            self.survey, None, self.curves.sweep, None if self.failed else self.solver
        )

    @once
    def longest_interval(self) -> "LongestInterval":
        from ccfdesk.analysis.justification.budget import longest_interval

        return longest_interval(self.survey)
