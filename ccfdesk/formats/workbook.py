"""A drawing and its results as an XLSX workbook."""

import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.sil.proof_plan import all_equipment
from ccfdesk.formats.equipment.own.columns import SHEETS
from ccfdesk.formats.equipment.own.writer import Rows, input_sheets
from ccfdesk.model.basics.errors import InputError, one_line
from ccfdesk.model.records.document import Document
from ccfdesk.present import plan, ways
from ccfdesk.present.blocks import WORKBOOK, Block, Points, Steps, Table, table, value_of
from ccfdesk.present.doubts import PROBLEM_HEAD, problem_rows
from ccfdesk.present.project import function_table, lines_of
from ccfdesk.present.scenarios import worksheet
from ccfdesk.present.sections import Section, section, sections_in
from ccfdesk.progress import checkpoint

_MOST_CHARACTERS = 32_767  # of a cell
_MOST_ROWS = 1_048_576


def workbook_of(assessment: Assessment) -> bytes:
    """Raises InputError if the drawing cannot be analysed."""
    figures, *others = sections_in(WORKBOOK)
    sheets = _sheets(figures.title, figures.blocks(assessment, WORKBOOK))
    subsystems: Rows = [("Voter", "Its PFD_avg"), *assessment.voters.items()]
    rest = {"Figures of the voters": subsystems} | _section_sheets(assessment, others)
    return _with_inputs(assessment.document, sheets, rest)


def project_workbook(whole: ProjectAssessment) -> bytes:
    functions, scenarios = lines_of(whole)
    found = [(f.name, f.verdict.problems, f.verdict.remarks) for f in functions if f.verdict]
    found += [(s.scenario.id, s.found.verdict.problems, ()) for s in scenarios if s.found]
    problems = ([name, *row] for name, own, remarks in found for row in problem_rows(own, remarks))
    summary = function_table(functions).shown_in(WORKBOOK)._replace(title="Summary")
    surveys = [whole.function(name).survey for name in whole.drawings.names]
    equipment = Assessment(all_equipment(whole.project, surveys))
    return _with_inputs(
        whole.project,
        _sheets("", [summary, worksheet(scenarios, WORKBOOK)]),
        _section_sheets(equipment, map(section, ("test_plan", "operation")))
        | _advice(whole)
        | _sheets("", [table("Problems", ("In", *PROBLEM_HEAD), problems)]),
    )


def _advice(whole: ProjectAssessment) -> dict[str, Rows]:
    makers = {"Ways to the target": ways.of_a_project, "Cheapest plan": plan.of_a_project}
    return _each_sheet({title: partial(make, whole, WORKBOOK) for title, make in makers.items()})


def _section_sheets(assessment: Assessment, sections: Iterable[Section]) -> dict[str, Rows]:
    return _each_sheet({s.title: partial(s.blocks, assessment, WORKBOOK) for s in sections})


def _each_sheet(makers: Mapping[str, Callable[[], Iterable[Block]]]) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {}
    for title, make in makers.items():
        try:
            sheets |= _sheets(title, [*make()])
        except InputError as error:
            sheets[title] = [["Not available for this drawing"], [str(error)]]
    return sheets


def _sheets(title: str, blocks: Sequence[Block]) -> dict[str, Rows]:
    """A sheet for each table. A section with no table gets one for its sentences."""
    sheets: dict[str, Rows] = {}
    lines: list[str] = []
    for block in blocks:
        if isinstance(block, Table):
            rows = ([value_of(cell) for cell in row] for row in block.rows)
            sheets[block.title or title] = [block.head, *rows]
        elif isinstance(block, Points | Steps):
            lines += block.rows if isinstance(block, Points) else block.lines
        else:
            lines.append(block.text)
    return sheets or {title: [[title], *zip(lines)]}


def _with_inputs(document: Document, first: dict[str, Rows], last: dict[str, Rows]) -> bytes:
    """The inputs stand between the results, and are the sheets that an import reads."""
    first, last = (
        {
            f"{name[:22]} (result)" if name in SHEETS else name[:31]: rows
            for name, rows in own.items()
        }
        for own in (first, last)
    )
    return _written(first | input_sheets(document, first | last) | last)


def _written(sheets: dict[str, Rows]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    bold, small = book.add_format({"bold": True}), book.add_format({"num_format": "0.000E+00"})
    text = book.add_format({"num_format": "@"})  # stays text even when the cell is edited
    for name, rows in sheets.items():
        if len(rows) < 2 and name not in ("Groups", "Problems"):
            continue
        sheet = book.add_worksheet(name)
        widths = [10] * len(rows[0])
        for row, values in enumerate(rows[:_MOST_ROWS]):
            checkpoint()
            for column, value in enumerate(values):
                if isinstance(value, float | int) and math.isfinite(value):
                    sheet.write_number(row, column, value, small if 0 < value < 1e-3 else None)
                elif value:
                    words = _cell_text(str(value))
                    style = bold if row == 0 else text if len(words) < 255 else None
                    sheet.write_string(row, column, words, style)
                    widths[column] = max(widths[column], min(len(words), 70))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width + 2)
        sheet.freeze_panes(1, 0)
    book.close()
    return out.getvalue()


def _cell_text(text: str) -> str:
    text = "\n".join(map(one_line, text.split("\n")))
    # XlsxWriter takes a text between these tags for ready-made XML.
    text += " " if text.startswith("<r>") and text.endswith("</r>") else ""
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
