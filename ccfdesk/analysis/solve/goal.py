"""The limit that a design's figure must keep, with or without a target."""

from math import floor, log10
from typing import NamedTuple

from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.results import Result
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import ON_THE_LIMIT, Measure


class Goal(NamedTuple):
    limit: float
    name: str
    is_set: bool
    scope: str = ""  # where the target is on another figure

    @property
    def highest(self) -> float:
        """What a figure must stay below."""
        return self.limit * ON_THE_LIMIT

    @property
    def note(self) -> str:
        return (
            "" if self.is_set else f"No target is set{self.scope}, so {self.name} stands in for it."
        )


def judged_figure(result: Result) -> float:
    if result.figure is None:
        raise InputError(result.problems[0].message, code="no-pfh")
    return result.figure


def band_name(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"


def goal_of(document: Document, figure: float) -> Goal:
    """The target, or else the limit of the band or the power of ten that `figure` is in."""
    if (limit := document.target_limit) is not None:
        return Goal(limit, f"the target of {scientific(limit)}", True)
    if not document.measure.bands:
        limit = min(1.0, 10.0 ** (floor(log10(max(figure, 1e-99) / ON_THE_LIMIT)) + 1))
        scope = f" on the {document.measure.short_name}" if document.limits else ""
        return Goal(limit, f"the round limit of {scientific(limit)}", False, scope)
    sil = document.measure.band(figure) or 1
    limit = document.measure.bands[sil]
    return Goal(limit, f"the SIL {sil} limit of {scientific(limit)}", False)


def figures_of(survey: Survey) -> dict[Measure, float]:
    """The headline, and any other figure that the target limits."""
    document, solver = survey.document, Solver(survey)
    measures = dict.fromkeys((document.measure, *document.limits))
    return {measure: solver.figure_at(solver.study.betas, measure) for measure in measures}


def figure_of(survey: Survey) -> float:
    solver = Solver(survey)
    return solver.figure_at(solver.study.betas, survey.document.measure)
