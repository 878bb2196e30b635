"""The drawing as a file of another type."""

from collections.abc import Sequence

from ccfdesk.analysis.problems import Problem
from ccfdesk.analysis.survey import survey
from ccfdesk.engine.structure import Checkpoint, keep_going
from ccfdesk.figures.diagram import drawing_svg
from ccfdesk.formats import native
from ccfdesk.model.document import Document
from ccfdesk.model.errors import InputError

FILE_TYPES = {
    "ccfdesk": "ccfdesk drawing",
    "svg": "SVG picture",
    "png": "PNG picture",
    "xlsx": "Workbook",
    "xml": "Open-PSA model",
}


def converted(
    document: Document, file_type: str, checkpoint: Checkpoint = keep_going
) -> tuple[bytes, Sequence[Problem]]:
    """The file, and what it cannot hold."""
    if file_type == "ccfdesk":
        return native.to_text(document).encode(), ()
    if file_type == "xlsx":
        from ccfdesk.formats.workbook import workbook_of

        return workbook_of(document, checkpoint), ()
    if file_type == "xml":
        from ccfdesk.formats.openpsa.writer import openpsa_text

        text, problems = openpsa_text(document)
        return text.encode(), problems
    from ccfdesk.report.typesetting import svg_to_png

    svg = _svg(document, checkpoint)
    return svg.encode() if file_type == "svg" else svg_to_png(svg), ()


def _svg(document: Document, checkpoint: Checkpoint) -> str:
    """An unfinished drawing is drawn too, without its voters' figures."""
    from ccfdesk.analysis.solver import Solver

    surveyed = survey(document)
    try:
        voters = Solver(surveyed, checkpoint=checkpoint).voter_figures()
    except InputError:
        voters = {}
    return drawing_svg(document, surveyed, voters)
