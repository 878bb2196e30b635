"""The report of a project: a summary, the scenarios, each function, and the equipment once."""

from collections.abc import Callable, Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.sil.proof_plan import all_equipment
from ccfdesk.figures.drawing.diagram import drawing_svg
from ccfdesk.model.basics.errors import count, quote
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.records.requirements import ROUTE_LABELS
from ccfdesk.present.blocks import REPORT, Heading, Remark, Sentence, table
from ccfdesk.present.figures import key_figures
from ccfdesk.present.project import FunctionLine, function_table, lines_of, overall
from ccfdesk.present.scenarios import story, worksheet
from ccfdesk.report.blocks import Piece, as_data, picture
from ccfdesk.report.pdf import answers, contents, sections_of, typeset

MOST_IN_FULL = 10  # functions; past this, each has only what its verdict rests on
_OF_A_FUNCTION = ("doubts", "specification", "group_table", "constraints", "trips")
_ONCE = ("test_plan", "inputs", "assumed", "markov", "limits")
_ALONE = "Curves, formulas, cut sets and advice are in the report of each function alone."


def project_report(
    whole: ProjectAssessment, say: Callable[[str], object] = str
) -> tuple[bytes, tuple[Problem, ...]]:
    say("Solving")
    project = whole.project
    functions, scenarios = lines_of(whole)
    stories = as_data(block for line in scenarios for block in story(line))
    parts = [{"title": "Scenarios", "blocks": stories}] if scenarios else []
    keys = (
        [key for key in contents() if key not in _ONCE]
        if len(functions) <= MOST_IN_FULL
        else _OF_A_FUNCTION
    )
    for line in functions:
        say(line.name)
        parts.append({"title": line.name, "blocks": as_data(_function(whole, line, keys))})
    surveys = [whole.function(name).survey for name in whole.drawings.names]
    parts += sections_of(Assessment(all_equipment(project, surveys)), _ONCE, say)
    sentence, tone = overall(functions, scenarios)
    page = {
        "scope": (
            f"{count(len(functions), 'function')} · {count(len(scenarios), 'scenario')} · mission "
            f"{PERIOD.show(project.mission_time)}"
        ),
        "verdict": {
            "good": "All is met",
            "doubt": "Not all is shown to be met",
            "bad": "Not all is met",
        }[tone or "doubt"],
        "answers": [["Verdict", sentence]],
        "blocks": as_data(
            [
                function_table(functions),
                worksheet(scenarios, REPORT),
                *([Remark(_ALONE)] if len(functions) > MOST_IN_FULL else []),
            ]
        ),
    }
    say("Typesetting")
    content, flaws = typeset(project, page, parts)
    failures = [line.error for line in scenarios if line.error]
    failures += [f"Function {quote(line.name)}: {line.error}" for line in functions if line.error]
    return content, (*(Problem("warning", "no-result", text) for text in failures), *flaws)


def _function(whole: ProjectAssessment, line: FunctionLine, keys: Sequence[str]) -> Iterator[Piece]:
    if line.verdict is None:
        yield Sentence(f"No result. {line.error}")
        return
    case = whole.drawn(line.name)
    figures = key_figures(case.result, line.verdict)
    signals = whole.drawings.functions[line.name].signals
    rows = [
        *answers(case),
        ["Figures", " · ".join(f"{each.caption} {each.text}" for each in figures.values())],
        [
            "Settings",
            f"{case.document.demand_mode} demand · {ROUTE_LABELS[case.document.route]} · system: "
            f"{case.survey.top}",
        ],
        ["Signals", "; ".join(f"{name} needs {', '.join(own)}" for name, own in signals.items())],
    ]
    yield table("", [("Result", 1), (line.verdict.headline, 5)], rows)
    yield picture(drawing_svg(case), 110)
    for section in sections_of(case, keys):
        yield Heading(section["title"])
        yield from section["blocks"]
