"""A drawing and its results as an XLSX workbook."""

import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence

import msgspec
from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.lopa.summary import ScenarioLine, lines_of
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.sil.proof_plan import (
    LIFE_HEAD,
    TEST_HEAD,
    all_equipment,
    operating_assumptions,
    proof_tests,
    replacements,
)
from ccfdesk.formats.equipment.reader import NOT_A_LIST
from ccfdesk.formats.equipment.writer import (
    COLUMNS_OF_DATA,
    Line,
    Value,
    data_of,
    equipment_rows,
    rows_of,
)
from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.editing.catalogue import KIND_LABELS
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.nodes import Channel, Markov, Resource, Voter
from ccfdesk.progress import checkpoint
from ccfdesk.version import __version__

Rows = Sequence[Sequence[Value]]
_MOST_CHARACTERS = 32_767  # of a cell
_MOST_ROWS = 1_048_576
# Fields that have a column on the sheet of their kind of node. All others go to "More inputs".
_IN_COLUMNS = {"id", "type", "x", "y", "note", "source", "assumed", "needs", "family", "kind"}
_IN_COLUMNS |= {"m", "inputs", "variant", "device_type", "systematic_capability"}
_HEADINGS = {"pfd_avg": "PFD_avg", "pfh": "PFH [/h]"}


_PROBLEM_HEAD = ("Severity", "Message", "Nodes", "Code", "If read cautiously", "Accepted because")
_OF_TESTS: list[set[str]] = [{"interval", "coverage", "first"}, {"interval", "coverage"}, set()]


def workbook_of(case: Assessment) -> bytes:
    """Raises InputError if the drawing cannot be analysed."""
    return _written(_figures(case) | _inputs(case.document, case.voters) | _findings(case))


def project_workbook(whole: ProjectAssessment) -> bytes:
    functions, scenarios = lines_of(whole)
    summary: list[Sequence[Value]] = [
        (
            "Function",
            "Target",
            "Judged by",
            "Figure",
            "If read cautiously",
            "Open doubts",
            "Result",
            "Verdict",
            "The drawing says",
        )
    ]
    problems: list[Sequence[Value]] = [("In", *_PROBLEM_HEAD)]
    for name, verdict, error in functions:
        if verdict is None:
            summary.append((name, None, None, None, None, None, "No result", error))
            continue
        figures = (
            verdict.figure,
            verdict.cautious and verdict.cautious.figure,
            len(verdict.open_doubts),
        )
        summary.append(
            (
                name,
                verdict.target,
                verdict.measure,
                *figures,
                verdict.headline,
                verdict.sentence,
                verdict.reading,
            )
        )
        problems += [(name, *row) for row in _problem_rows(verdict.problems, verdict.remarks)]
    for line in scenarios:
        problems += [
            (line.scenario.id, *row)
            for row in _problem_rows(line.found.verdict.problems if line.found else ())
        ]
    surveys = [whole.function(name).survey for name in whole.drawings.names]
    sheets = {"Summary": summary, "Worksheet": list(_worksheet(scenarios))}
    stock = replace(whole.project, scenarios=())
    return _written(
        sheets
        | _inputs(stock, {})
        | _plan(all_equipment(whole.project, surveys))
        | {"Problems": problems}
    )


def _worksheet(scenarios: Sequence[ScenarioLine]) -> Iterator[Sequence[Value]]:
    yield (
        *(
            "Scenario",
            "Consequence",
            "Severity",
            "Tolerable [/yr]",
            "Cause",
            "Initiator",
            "Frequency [/yr]",
            "Modifiers",
            "Layers",
            "PFDavg of each",
        ),
        *("Product [/yr]", "Exact [/yr]", "If read cautiously [/yr]", "Result", "Why", "Needs"),
    )
    for scenario, found, error in scenarios:
        head = (
            scenario.id,
            scenario.consequence,
            scenario.severity,
            scenario.tolerable and scenario.tolerable * YEAR,
        )
        if found is None:
            yield (*head, *[None] * 9, "No result", error)
            continue
        for each, reasons in zip(found.causes, found.reasons, strict=True):
            cause = each.cause
            modifiers = "; ".join(f"{m.name}: {m.p:g}" for m in cause.modifiers)
            layers = "; ".join(each.layers), "; ".join(f"{pfd:.4g}" for pfd in each.layers.values())
            figures = each.product * YEAR, each.frequency * YEAR
            why = " ".join(reason.text for reason in reasons)
            yield (
                *head,
                cause.name,
                cause.initiator,
                each.demand * YEAR,
                modifiers,
                *layers,
                *figures,
                None,
                None,
                why,
            )
        totals = (
            figure * YEAR for figure in (found.product, found.frequency, found.verdict.cautious)
        )
        needs = " ".join(need.text for need in found.needs)
        yield (
            *head,
            "Total",
            *[None] * 5,
            *totals,
            found.verdict.headline,
            found.verdict.sentence,
            needs,
        )


def _problem_rows(
    problems: Iterable[Problem], remarks: Iterable[str] = ()
) -> list[Sequence[Value]]:
    rows: list[Sequence[Value]] = [
        (p.severity, p.message, "; ".join(p.nodes), p.code, p.price and p.price.figure, p.accepted)
        for p in problems
    ]
    return [*rows, *(("warning", text) for text in remarks)]


def _plan(surveyed: Survey) -> dict[str, Rows]:
    return {
        "Test plan": [TEST_HEAD, *(("; ".join(n), *cells) for n, cells in proof_tests(surveyed))],
        "Replacements": [
            LIFE_HEAD,
            *(("; ".join(n), *cells) for n, cells in replacements(surveyed)),
        ],
        "Operating assumptions": [["Assumption"], *zip(operating_assumptions(surveyed))],
    }


def _figures(case: Assessment) -> dict[str, Rows]:
    document, result, verdict = case.document, case.result, case.verdict
    figures: Line = {
        "Title": document.title,
        "Result": verdict.headline,
        "Verdict": verdict.sentence,
        "The drawing says": verdict.reading,
        f"Cautious {_HEADINGS[result.measure.key]}": verdict.cautious and verdict.cautious.figure,
        "The figures are": "upper bounds, not exact" if result.lower else None,
        "Lower bound of PFD_avg": result.lower and result.lower.pfd_avg,
        "PFD_avg": result.pfd_avg,
        "SIL band of PFD_avg": PFD_AVG.band(result.pfd_avg) or "none",
        "Risk reduction factor": result.rrf,
        "Q_s (peak)": result.q_s,
        "Q_end": result.q_end,
        "PFH [/h]": result.pfh,
        "SIL band of PFH": None if result.pfh is None else result.sil_by_pfh or "none",
        "Common-cause share": result.common_cause_share,
        "Spurious trips [/h]": case.trips.rate or None,
        "Defeated by bypasses [h a year]": result.hours_bypassed or None,
        "Warnings (see Problems)": len(verdict.open_doubts) + len(verdict.remarks),
        "Assumed values": len(result.assumed),
        "Model": MODELS[document.model].label,
        "Mission time [h]": document.mission_time,
        "Demand mode": document.demand_mode,
        "Calculated by": f"ccfdesk {__version__}",
    }
    return {"Figures": [("Figure", "Value"), *(f for f in figures.items() if f[1] is not None)]}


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


def _findings(case: Assessment) -> dict[str, Rows]:
    surveyed, curves, verdict = case.survey, case.curves, case.verdict
    groups = [
        (g.resource, "; ".join(g.members), MODELS[g.model].label, g.beta, g.beta_d, g.reason)
        for g in surveyed.groups
    ]
    assumed = [(a.node, FIELDS[a.field].label, a.value, a.reason) for a in surveyed.assumed]
    sweep = curves.sweep.to_dict()
    most = ", at most" if curves.result.lower else ""
    names = {"beta": "β", "q_s": f"Q_s{most}", "pfd_avg": f"PFD_avg{most}", "pfh": "PFH [/h]"}
    course = zip(curves.times.tolist(), curves.q_of_t.tolist(), strict=True)
    return {
        **_plan(surveyed),
        "Groups": [("Resource", "Members", "Model", "β", "β detected", "Why"), *groups],
        "Problems": [_PROBLEM_HEAD, *_problem_rows(verdict.problems, verdict.remarks)],
        "Assumed": [("Node", "Field", "Value", "Why"), *assumed],
        "β sweep": [[names[key] for key in sweep], *zip(*sweep.values(), strict=True)],
        "Q(t)": [("Time [h]", f"Q(t){most}"), *course],
    }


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
