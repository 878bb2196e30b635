"""The plot of a figure against a number of a node."""

import numpy as np

from ccfdesk.analysis.explain.variation import Variation
from ccfdesk.figures.charts.chart import Chart, Overlay
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import Measure


def variation_chart(found: Variation, measure: Measure, document: Document) -> Chart | None:
    """None if that figure is refused. The design is marked where it is one of the points."""
    if (figures := found.of(measure)) is None:
        return None
    variable = found.variables[0]
    unit = variable.quantity.usual_unit(variable.value or found.values[-1])
    x, y = np.array(found.values, float), np.array(figures) * measure.scale
    drawn = {each.value for each in found.variables}
    at = np.flatnonzero(x == variable.value) if len(drawn) == 1 else ()
    limit = document.limits.get(measure)
    target = [Overlay("", "Target", [0, x[-1]], [limit * measure.scale] * 2)] if limit else []
    name = ", ".join(filter(None, [measure.name, measure.unit]))
    return Chart(
        x,
        y,
        x_label=f"{variable.label} [{unit}]" if unit else variable.label,
        y_label=name,
        x_unit=unit,
        x_scale=1 / variable.quantity.units.get(unit, 1.0),
        columns=(f"{variable.node}.{variable.short_key}", name),
        design=next(((float(x[point]), float(y[point])) for point in at), None),
        overlays=tuple(target),
        band_scale=0.0,
    )
