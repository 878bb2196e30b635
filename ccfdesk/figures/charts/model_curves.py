"""The β sweep of a drawing under each parametric model, to lay over its own."""

import numpy as np
from msgspec.structs import replace

from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.review.survey import Survey, survey
from ccfdesk.analysis.solve.results import Sweep
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.figures.charts.chart import Overlay
from ccfdesk.figures.charts.chart_making import sweep_overlays
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits

_SHORT = {"beta": "β", "alpha": "α", "basic": "basic", "marshall-olkin": "M–O"}
_SAME = 1e-3  # curves closer than this are one line on the plot


def model_overlays(resource: str | None, drawn: Survey) -> list[Overlay]:
    """Models that coincide share a curve; one that cannot be solved is left out."""
    own = [group.resource for group in drawn.groups]
    document = edits.change(
        drawn.document, own, lambda r: replace(r, coupling=replace(r.coupling, model=None))
    )
    found: list[tuple[list[str], Sweep]] = []
    for name in MODELS:
        try:
            solver = Solver(survey(replace(document, model=name)))
            sweep = solver.sweep(resource=resource)
        except InputError:
            continue
        for labels, other in found:
            if np.allclose(sweep.beta + sweep.pfd_avg, other.beta + other.pfd_avg, _SAME, 0):
                labels.append(_SHORT.get(name, name.upper()))
                break
        else:
            found.append(([_SHORT.get(name, name.upper())], sweep))
    return [
        overlay for labels, sweep in found for overlay in sweep_overlays(", ".join(labels), sweep)
    ]
