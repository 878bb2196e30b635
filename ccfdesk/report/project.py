"""The report of a project: a summary, the scenarios, each function, and the equipment once."""

from collections.abc import Callable, Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.lopa.reasons import times
from ccfdesk.analysis.lopa.summary import (
    CAUSE_HEAD,
    FUNCTION_HEAD,
    FunctionLine,
    ScenarioLine,
    cause_cells,
    lines_of,
    overall,
)
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.sil.proof_plan import all_equipment
from ccfdesk.figures.drawing.diagram import drawing_svg
from ccfdesk.figures.key_figures import MEANINGS, key_figures
from ccfdesk.model.basics.errors import count, quote
from ccfdesk.model.basics.units import PERIOD, per_year
from ccfdesk.model.records.requirements import ROUTE_LABELS
from ccfdesk.report.blocks import (
    Block,
    paragraph,
    picture,
    points,
    remark,
    subheading,
    table,
    titled,
)
from ccfdesk.report.pdf import SECTIONS, answers, sections_of, typeset

MOST_IN_FULL = 10  # functions; past this, each has only what its verdict rests on
_OF_A_FUNCTION = ("Doubts and remarks", "Specification", "Common-cause groups", "constraints")
_ONCE = (
    "Test plan",
    "Input data",
    "Assumed values",
    "markov",
    "Assumptions and limits of the method",
)


def project_report(
    whole: ProjectAssessment, say: Callable[[str], object] = str
) -> tuple[bytes, tuple[Problem, ...]]:
    say("Solving")
    project = whole.project
    functions, scenarios = lines_of(whole)
    parts = (
        [{"title": "Scenarios", "blocks": [b for line in scenarios for b in _scenario(line)]}]
        if scenarios
        else []
    )
    keys = (
        [key for key in SECTIONS if key not in _ONCE]
        if len(functions) <= MOST_IN_FULL
        else _OF_A_FUNCTION
    )
    for line in functions:
        say(line.name)
        parts.append({"title": line.name, "blocks": list(_function(whole, line, keys))})
    surveys = [whole.function(name).survey for name in whole.drawings.names]
    parts += sections_of(Assessment(all_equipment(project, surveys)), _ONCE, say)
    tone, sentence = overall(functions, scenarios)
    page = {
        "scope": (
            f"{count(len(functions), 'function')} · {count(len(scenarios), 'scenario')} · mission "
            f"{PERIOD.show(project.mission_time)}"
        ),
        "verdict": {
            "good": "All is met",
            "doubt": "Not all is shown to be met",
            "bad": "Not all is met",
        }[tone],
        "answers": [["Verdict", sentence]],
        "blocks": list(_summary(functions, scenarios)),
    }
    say("Typesetting")
    content, flaws = typeset(project, page, parts)
    failures = [line.error for line in scenarios if line.error]
    failures += [f"Function {quote(line.name)}: {line.error}" for line in functions if line.error]
    return content, (*(Problem("warning", "no-result", text) for text in failures), *flaws)


def _summary(
    functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine]
) -> Iterator[Block]:
    widths = (1.6, 1, 1.1, 1.1, 0.7, 2.2)
    yield from titled(
        "Functions",
        table(list(zip(FUNCTION_HEAD, widths, strict=True)), (f.cells for f in functions)),
    )

    def row(line: ScenarioLine) -> list[str]:
        found, limit = line.found, line.scenario.tolerable
        figures = (found.product, found.frequency, found.verdict.cautious) if found else (None,) * 3
        texts = ("" if each is None else per_year(each) for each in (*figures, limit))
        return [line.scenario.id, *texts, line.headline]

    head = [
        ("Scenario", 1.6),
        ("Product", 1),
        ("Exact", 1),
        ("If read cautiously", 1),
        ("Tolerable", 1),
        ("Verdict", 1.8),
    ]
    meaning = (
        "Frequencies are per year. The product is what a worksheet gives, which takes the "
        "layers as independent."
    )
    yield from titled("Scenarios", table(head, map(row, scenarios)), meaning)
    if len(functions) > MOST_IN_FULL:
        yield remark(
            "Curves, formulas, cut sets and advice are in the report of each function alone."
        )


def _scenario(line: ScenarioLine) -> Iterator[Block]:
    scenario, found, error = line
    yield subheading(f"{scenario.id}: {line.headline}")
    told = {"Consequence": scenario.consequence, "Severity": scenario.severity}
    yield from (paragraph(f"{caption}: {text}") for caption, text in told.items() if text)
    yield paragraph(found.verdict.sentence if found else error)
    if found is None:
        return
    head = list(zip(CAUSE_HEAD, (1.6, 1.3, 2.3, 1.6, 1, 1), strict=True))
    yield from titled(
        "",
        table(head, map(cause_cells, found.causes)),
        "Frequencies are per year. A star marks a customary value.",
    )
    lines = [
        f"{quote(each.cause.name)} is {times(each.frequency / each.product)} as its product. "
        f"{' '.join(r.text for r in own)}"
        for each, own in zip(found.causes, found.reasons, strict=True)
        if own
    ]
    yield from titled("", points([*lines, *(need.text for need in found.needs)]))
    doubts = (
        [
            p.message,
            per_year(p.price.figure) if p.price else "no price",
            p.accepted or ("open" if p.severity == "warning" else "slight"),
        ]
        for p in found.verdict.problems
    )
    yield from titled(
        "",
        table(
            [("Doubt", 4), ("If read cautiously", 1.2), ("State, or why it is accepted", 2)], doubts
        ),
    )


def _function(whole: ProjectAssessment, line: FunctionLine, keys: Sequence[str]) -> Iterator[Block]:
    if line.verdict is None:
        yield paragraph(f"No result. {line.error}")
        return
    case = whole.drawn(line.name)
    figures = key_figures(case.result, line.verdict)
    signals = whole.drawings.functions[line.name].signals
    rows = [
        *answers(case),
        ["Figures", " · ".join(f"{MEANINGS[key][0]} {text}" for key, text in figures.items())],
        [
            "Settings",
            f"{case.document.demand_mode} demand · {ROUTE_LABELS[case.document.route]} · system: "
            f"{case.survey.top}",
        ],
        ["Signals", "; ".join(f"{name} needs {', '.join(own)}" for name, own in signals.items())],
    ]
    yield table([("Result", 1), (line.verdict.headline, 5)], rows)
    yield picture(drawing_svg(case), 110)
    for section in sections_of(case, keys):
        yield subheading(section["title"])
        yield from section["blocks"]
