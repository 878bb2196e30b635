"""The β sweep by the rare-event sum and by the standards' formulas, to lay over the exact one."""

from contextlib import suppress

import numpy as np

from ccfdesk.analysis.architecture.subsystems import Series
from ccfdesk.analysis.methods.channels import NotApplicable
from ccfdesk.analysis.methods.cut_sums import CutSums
from ccfdesk.analysis.methods.rare_event import over_time
from ccfdesk.analysis.methods.side_by_side import FORMULAS, LABELS, by_formula
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.study import Study
from ccfdesk.figures.charts.chart import Overlay
from ccfdesk.model.basics.errors import InputError
from ccfdesk.progress import checkpoint

_POINTS = 101
_FEW_SUBSYSTEMS = 50
_SPARSE = (0, 1, 2, 4, 8, 14, 22, 32, 46, 62, 80, 100)  # a log axis bends most near β = 0


def method_overlays(resource: str | None, survey: Survey) -> list[Overlay]:
    """A method that does not fit is left out. At high demand, the chart `pfd_avg` gets PFH."""
    scaling, series = Scaling(survey, resource), Series(survey)
    grid, measure = scaling.grid(_POINTS), survey.document.measure
    betas, overlays = grid.tolist(), []
    with suppress(NotApplicable):
        # Midway, no event has a size of zero that has another elsewhere.
        sums = CutSums(Study(scaling.survey_at(betas[_POINTS // 2])))
        courses = over_time(sums, scaling.at(grid))
        curves = {"q_s": courses.max(axis=1)}
        curves |= {} if measure.is_rate else {"pfd_avg": courses @ sums.weights}
        if np.isfinite(courses).all():
            overlays += [
                Overlay(w, LABELS["rare_event"], betas, y.tolist()) for w, y in curves.items()
            ]
    figure = measure.key
    betas = betas if len(series.subsystems) <= _FEW_SUBSYSTEMS else [betas[i] for i in _SPARSE]
    for key in FORMULAS:
        values = []
        for beta in betas:
            checkpoint()
            if (
                value := by_formula(key, scaling.survey_at(beta), series).figures.get(figure)
            ) is None:
                break
            values.append(value)
        else:
            overlays.append(Overlay("pfd_avg", LABELS[key], betas, values))
    if not overlays:
        raise InputError("None fits this drawing. The Verdict page says why.")
    return overlays
