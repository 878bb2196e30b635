"""The report of one drawing. It solves the drawing itself, so it cannot hold stale figures."""

from datetime import date
from typing import Any

from ccfdesk.analysis.parametric import MODELS
from ccfdesk.analysis.problems import Problem
from ccfdesk.analysis.results import headline
from ccfdesk.analysis.solver import Solver
from ccfdesk.analysis.survey import Survey, survey
from ccfdesk.engine.structure import Checkpoint, keep_going
from ccfdesk.figures.charts import TITLES, chart_of
from ccfdesk.figures.diagram import drawing_svg
from ccfdesk.figures.plots import chart_file
from ccfdesk.model.document import Document
from ccfdesk.model.errors import one_line
from ccfdesk.model.units import PERIOD, scientific
from ccfdesk.report import tables
from ccfdesk.report.typesetting import svg_size, typeset_report
from ccfdesk.version import __version__


def report_of(
    document: Document, checkpoint: Checkpoint = keep_going
) -> tuple[bytes, tuple[Problem, ...]]:
    """The PDF, and the problems that it lists."""
    surveyed = survey(document)
    return typeset_report(_printable(_report_data(surveyed, checkpoint))), surveyed.problems


def _report_data(surveyed: Survey, checkpoint: Checkpoint) -> dict[str, Any]:
    document = surveyed.document
    solver = Solver(surveyed, checkpoint=checkpoint)
    result = solver.result()
    curves = solver.curves(result)
    drawing = drawing_svg(document, surveyed, result.voters)
    size = svg_size(drawing)
    sizes = {"q_s": (350, 230), "pfd_avg": (350, 230), "time": (720, 200)}
    return {
        "title": document.title or "Common-cause analysis",
        "version": __version__,
        "date": date.today().isoformat(),
        "system": surveyed.top,
        "model": MODELS[document.model].label,
        "mission": PERIOD.show(document.mission_time),
        "figures": headline(result) | {"q_end": scientific(result.q_end)},
        "drawing": {"svg": drawing, "width": size.width, "height": size.height},
        "plots": {
            which: {
                "title": title,
                "svg": chart_file(chart_of(curves, which), "svg", *sizes[which]).decode(),
            }
            for which, title in TITLES.items()
        },
        "warnings": [p.message for p in result.problems if p.severity == "warning"],
        "remarks": [p.message for p in result.problems if p.severity == "note"],
        "groups": tables.groups_table(result.groups),
        "structure": tables.structure_table(document, result),
        "failures": tables.failure_table(document),
        "couplings": tables.coupling_table(document),
        "assumed": tables.assumed_table(result),
        "notes": tables.notes_table(document),
    }


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_printable(item) for item in value]
    return "\n".join(map(one_line, value.split("\n"))) if isinstance(value, str) else value
