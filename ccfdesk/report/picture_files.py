"""The drawing alone, as an SVG or PNG file."""

from ccfdesk.analysis.solver import Solver
from ccfdesk.analysis.survey import survey
from ccfdesk.figures.diagram import drawing_svg
from ccfdesk.model.document import Document
from ccfdesk.model.errors import InputError
from ccfdesk.report.typesetting import svg_to_png


def picture_file(document: Document, file_type: str) -> bytes:
    """An unfinished drawing is drawn too, without its voters' figures."""
    surveyed = survey(document)
    try:
        voters = Solver(surveyed).result().voters
    except InputError:
        voters = {}
    svg = drawing_svg(document, surveyed, voters)
    return svg.encode() if file_type == "svg" else svg_to_png(svg)
