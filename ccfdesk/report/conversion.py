"""The drawing as a file of another type."""

from collections.abc import Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.figures.diagram import drawing_svg
from ccfdesk.formats import native

FILE_TYPES = {
    "ccfdesk": "ccfdesk drawing",
    "svg": "SVG picture",
    "png": "PNG picture",
    "xlsx": "Workbook",
    "xml": "Open-PSA model",
}


def converted(case: Assessment, file_type: str) -> tuple[bytes, Sequence[Problem]]:
    """The file, and what it cannot hold."""
    if file_type == "ccfdesk":
        return native.to_text(case.document).encode(), ()
    if file_type == "xlsx":
        from ccfdesk.formats.workbook import workbook_of

        return workbook_of(case), ()
    if file_type == "xml":
        from ccfdesk.formats.openpsa.writer import openpsa_text

        text, problems = openpsa_text(case.document)
        return text.encode(), problems
    from ccfdesk.report.typesetting import svg_to_png

    svg = drawing_svg(case)
    return svg.encode() if file_type == "svg" else svg_to_png(svg), ()
