"""The one figure by which designs are judged, PFD_avg or PFH, and the limit that it must keep."""

from typing import NamedTuple

from ccfdesk.analysis.results import ON_THE_LIMIT, SIL_LIMITS, Result, sil_band
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.analysis.survey import Survey
from ccfdesk.model.document import Document
from ccfdesk.model.errors import InputError
from ccfdesk.model.requirements import PFH_BANDS_BELOW
from ccfdesk.model.units import scientific


class Goal(NamedTuple):
    limit: float
    name: str
    is_set: bool

    @property
    def highest(self) -> float:
        """What a figure must stay below."""
        return self.limit * ON_THE_LIMIT

    @property
    def note(self) -> str:
        return "" if self.is_set else f"No target is set, so {self.name} stands in for it."


def figure_name(document: Document) -> str:
    return "PFH" if document.uses_pfh else "PFDavg"


def judged_figure(result: Result) -> float:
    if result.uses_pfh and result.pfh is None:
        raise InputError(result.problems[0].message, code="no-pfh")
    return result.pfd_avg if result.pfh is None else result.pfh


def sil_of(document: Document, figure: float) -> int:
    return sil_band(figure * _band_scale(document))


def band_name(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"


def goal_of(document: Document, figure: float) -> Goal:
    """The target, or else the limit of the band that `figure` is in, or else that of SIL 1."""
    if (limit := document.target_limit) is not None:
        return Goal(limit, f"the target of {scientific(limit)}", True)
    sil = sil_of(document, figure) or 1
    limit = SIL_LIMITS[sil] / _band_scale(document)
    return Goal(limit, f"the SIL {sil} limit of {scientific(limit)}", False)


def figure_of(survey: Survey) -> float:
    solver = Solver(survey)
    return solver.figure_at(solver.study.betas, survey.document.uses_pfh)


def _band_scale(document: Document) -> float:
    return PFH_BANDS_BELOW if document.uses_pfh else 1.0
