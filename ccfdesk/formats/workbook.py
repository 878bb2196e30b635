"""A drawing and its results as an XLSX workbook."""

import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence

import msgspec
from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.sil.proof_plan import all_equipment
from ccfdesk.formats.equipment.reader import NOT_A_LIST
from ccfdesk.formats.equipment.writer import (
    COLUMNS_OF_DATA,
    Line,
    Value,
    data_of,
    equipment_rows,
    rows_of,
)
from ccfdesk.model.basics.errors import InputError, one_line
from ccfdesk.model.editing.catalogue import KIND_LABELS
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Markov, Resource, Voter
from ccfdesk.present.blocks import WORKBOOK, Block, Points, Steps, Table, table, value_of
from ccfdesk.present.doubts import PROBLEM_HEAD, problem_rows
from ccfdesk.present.project import function_table, lines_of
from ccfdesk.present.scenarios import worksheet
from ccfdesk.present.sections import Section, section, sections_in
from ccfdesk.progress import checkpoint

Rows = Sequence[Sequence[Value]]
_MOST_CHARACTERS = 32_767  # of a cell
_MOST_ROWS = 1_048_576
# Fields that have a column on the sheet of their kind of node. All others go to "More inputs".
_IN_COLUMNS = {"id", "type", "x", "y", "note", "source", "assumed", "needs", "family", "kind"}
_IN_COLUMNS |= {"m", "inputs", "variant", "device_type", "systematic_capability"}
_OF_TESTS: list[set[str]] = [{"interval", "coverage", "first"}, {"interval", "coverage"}, set()]


def workbook_of(assessment: Assessment) -> bytes:
    """Raises InputError if the drawing cannot be analysed."""
    figures, *others = sections_in(WORKBOOK)
    sheets = _sheets(figures.title, figures.blocks(assessment, WORKBOOK))
    sheets |= _inputs(assessment.document, assessment.voters)
    return _written(sheets | _section_sheets(assessment, others))


def project_workbook(whole: ProjectAssessment) -> bytes:
    functions, scenarios = lines_of(whole)
    found = [(f.name, f.verdict.problems, f.verdict.remarks) for f in functions if f.verdict]
    found += [(s.scenario.id, s.found.verdict.problems, ()) for s in scenarios if s.found]
    problems = ([name, *row] for name, own, remarks in found for row in problem_rows(own, remarks))
    summary = function_table(functions).shown_in(WORKBOOK)._replace(title="Summary")
    surveys = [whole.function(name).survey for name in whole.drawings.names]
    equipment = Assessment(all_equipment(whole.project, surveys))
    return _written(
        _sheets("", [summary, worksheet(scenarios, WORKBOOK)])
        | _inputs(replace(whole.project, scenarios=()), {})
        | _section_sheets(equipment, map(section, ("test_plan", "operation")))
        | _sheets("", [table("Problems", ("In", *PROBLEM_HEAD), problems)])
    )


def _section_sheets(assessment: Assessment, sections: Iterable[Section]) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {}
    for each in sections:
        try:
            sheets |= _sheets(each.title, each.blocks(assessment, WORKBOOK))
        except InputError as error:
            sheets[each.title] = [["Not available for this drawing"], [str(error)]]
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


def _inputs(document: Document, voter_figures: dict[str, float]) -> dict[str, Rows]:
    channels: list[Line] = []
    voters: list[Line] = []
    resources: list[Line] = []
    moves: list[Sequence[Value]] = [("Markov block", "From", "To", "Rate [/h]")]
    for node in document.nodes:
        if isinstance(node, Markov):
            moves += [(node.id, t.source, t.to, t.rate) for t in node.transitions]
            continue
        rest = {"Needs": "; ".join(node.needs)} | data_of(node)
        if isinstance(node, Channel):
            feeds = "; ".join(document.users[node.id])
            channels.append({"Tag": node.id, "Family": node.family, "Feeds": feeds} | rest)
        elif isinstance(node, Voter):
            line: Line = {"Voter": node.id, "Votes": node.vote, "Inputs": "; ".join(node.inputs)}
            voters.append(line | {"Its PFD_avg": voter_figures.get(node.id)} | rest)
        else:
            resources.append(_resource(node) | rest | _betas(node))
    # Without its Vote column and with the notice, the sheet can never be taken for a list.
    listed = (not document.functions and equipment_rows(document)) or [
        [NOT_A_LIST],
        *rows_of(channels),
    ]
    return {
        "Channels": listed if channels else [],
        "Voters": rows_of(voters),
        "Resources": rows_of(resources),
        "Transitions": moves,
        "More inputs": [("Of", "Field", "Value"), *_other_fields(document)],
    }


def _resource(node: Resource) -> Line:
    return {"Resource": node.id, "Kind": KIND_LABELS[node.kind], "Family": node.family}


def _betas(node: Resource) -> Line:
    return {"β": node.coupling.beta, "β detected": node.coupling.beta_d} if node.coupling else {}


def _other_fields(document: Document) -> Iterator[Sequence[Value]]:
    """Whatever else the file holds, under the file's own names, so that nothing is left out."""
    functions = tuple(replace(function, positions={}) for function in document.functions)
    fields = msgspec.to_builtins(replace(document, functions=functions))
    nodes = fields.pop("nodes", ())
    for key in fields.keys() & {"title", "model", "mission_time", "demand_mode"}:
        del fields[key]
    yield from (("Drawing", *leaf) for leaf in _leaves(fields))
    for node in nodes:
        own = {"transitions", "id", "type", "x", "y"} if node["type"] == "markov" else _IN_COLUMNS
        rest = {key: value for key, value in node.items() if key not in own}
        for key in ("beta", "beta_d"):
            rest.get("coupling", {}).pop(key, None)
        data = rest.pop("failure", {})
        tests = data.pop("tests", ())
        rest["failure"] = {key: value for key, value in data.items() if key not in COLUMNS_OF_DATA}
        if any(test.keys() - columns for test, columns in zip(tests, _OF_TESTS, strict=False)):
            rest["tests"] = tests
        yield from ((node["id"], *leaf) for leaf in _leaves(rest))


def _leaves(value: object, path: str = "") -> Iterator[tuple[str, Value]]:
    if isinstance(value, list | tuple):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, f"{path}.{key}" if path else key)
    elif isinstance(value, str | float) or type(value) is int:
        yield path, value
    else:
        yield path, json.dumps(value)


def _written(sheets: dict[str, Rows]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    bold, small = book.add_format({"bold": True}), book.add_format({"num_format": "0.000E+00"})
    text = book.add_format({"num_format": "@"})  # stays text even when the cell is edited
    for name, rows in sheets.items():
        if len(rows) < 2 and name not in ("Groups", "Problems"):
            continue
        sheet = book.add_worksheet(name[:31])
        head = int(rows[0] == [NOT_A_LIST])
        widths = [10] * len(rows[head])
        for row, values in enumerate(rows[:_MOST_ROWS]):
            checkpoint()
            for column, value in enumerate(values):
                if isinstance(value, float | int) and math.isfinite(value):
                    sheet.write_number(row, column, value, small if 0 < value < 1e-3 else None)
                elif value:
                    words = _cell_text(str(value))
                    style = bold if row == head else text if len(words) < 255 else None
                    sheet.write_string(row, column, words, style)
                    widths[column] = max(widths[column], min(len(words), 70) * (row >= head))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width + 2)
        sheet.freeze_panes(head + 1, 0)
    book.close()
    return out.getvalue()


def _cell_text(text: str) -> str:
    text = "\n".join(map(one_line, text.split("\n")))
    # XlsxWriter takes a text between these tags for ready-made XML.
    text += " " if text.startswith("<r>") and text.endswith("</r>") else ""
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
