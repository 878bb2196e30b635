"""The drawing as a file of another type."""

from collections.abc import Callable, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.figures.drawing.diagram import drawing_svg
from ccfdesk.formats import native
from ccfdesk.model.basics.errors import name_list, quote

FILE_TYPES = {
    "ccfdesk": "ccfdesk drawing",
    "svg": "SVG picture",
    "png": "PNG picture",
    "xlsx": "Workbook",
    "xml": "Open-PSA model",
}


def converted(
    case: Assessment,
    file_type: str,
    whole: ProjectAssessment | None = None,
    say: Callable[[str], object] = str,
    is_full: bool = False,
) -> tuple[bytes, Sequence[Problem]]:
    """The file, and what it cannot hold. Of the `whole` project, if the type of file holds one.

    `is_full` adds the calculation record to a project's report.
    """
    if file_type == "ccfdesk":
        return native.to_text(whole.project if whole else case.document).encode(), ()
    if file_type == "pdf":
        from ccfdesk.report.pdf import report_of
        from ccfdesk.report.project import project_report

        return project_report(whole, say, is_full) if whole else report_of(case, say)
    if file_type == "xlsx":
        from ccfdesk.formats.workbook import project_workbook, workbook_of

        return project_workbook(whole) if whole else workbook_of(case), ()
    only = (
        f"This type of file holds one function: {quote(case.document.title)}. Choose another "
        "with --function."
    )
    problems = (
        [Problem("note", "one-function", only)] if whole and whole.project.functions[1:] else []
    )
    if whole and (scenarios := [scenario.id for scenario in whole.project.scenarios]):
        lost = f"This type of file holds no scenarios. Left out: {name_list(scenarios, 20)}."
        problems.append(Problem("warning" if file_type == "xml" else "note", "not-written", lost))
    if file_type == "xml":
        from ccfdesk.formats.openpsa.writer import openpsa_text

        text, flaws = openpsa_text(case.document)
        return text.encode(), [*problems, *flaws]
    from ccfdesk.report.typesetting import svg_to_png

    svg = drawing_svg(case)
    return svg.encode() if file_type == "svg" else svg_to_png(svg), problems
