"""The first page: what was checked, what was found, what remains, and who signs for it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.basics.errors import count, name_list
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.title_block import TitleBlock
from ccfdesk.present.blocks import (
    Cell,
    Column,
    Figure,
    Name,
    Table,
    Toned,
    listed,
    table,
    text_of,
    yearly,
)
from ccfdesk.present.figures import key_figures
from ccfdesk.present.project import FunctionLine, ScenarioLine, overall
from ccfdesk.present.report.devices import SNUG
from ccfdesk.present.report.function import basis_of, sil_reached, time_to_trip
from ccfdesk.present.report.names import function_tags, local_names
from ccfdesk.present.report.open_points import open_points
from ccfdesk.present.report.standing import (
    NO_RESULT,
    cautious_figure,
    scenario_standing,
    standing,
)

_KINDS = {
    "safety": ("SIL verification", "safety function"),
    "availability": ("Availability", "system"),
    "mission": ("Mission reliability", "system"),
}
_LIMITS = {"HFT": "Architecture", "SC": "Capability"}
_IN_SUMMARY = ("pfh", "pfd_avg", "rrf", "availability", "outages", "failure_probability")
_LAST_COLUMNS = ("Reached", "Limited by", "Spurious trip", "Tested every", "Verdict")
_MOST_CONCERNED, _SHORT = 6, 16  # names; characters of a cell that needs no wrapping


class Front(NamedTuple):
    title: str
    subtitle: str
    tally: dict[str, dict[Toned, int]]  # of the functions, and of the scenarios
    entries: dict[str, str]
    history: Table
    prose: dict[str, str]  # the author's own words, by their heading
    tables: list[Table]


def kind_of_report(drawings: Sequence[Document]) -> tuple[str, str]:
    """Its name, and the noun for what it covers."""
    kinds = {_KINDS[drawing.purpose] for drawing in drawings}
    return kinds.pop() if len(kinds) == 1 else ("Reliability", "function")


def title_entries(block: TitleBlock) -> dict[str, str]:
    today = date.today().isoformat()
    given = {"Document": block.number, "Revision": block.revision, "Date": block.date or today}
    return {caption: text for caption, text in given.items() if text}


def history_table(block: TitleBlock) -> Table:
    rows = ([issue.revision, issue.date, issue.change] for issue in block.history)
    return table("", [("Revision", 1), ("Date", 1.5), ("What changed", 7)], rows)


def prose_of(block: TitleBlock) -> dict[str, str]:
    written = {"Scope": block.scope, "Conclusions": block.conclusions}
    return {heading: text for heading, text in written.items() if text.strip()}


def signatories(block: TitleBlock) -> dict[str, str]:
    return {"Prepared": block.author, "Checked": block.checker, "Approved": block.approver}


def front_page(
    whole: ProjectAssessment, functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine]
) -> Front:
    project, block = whole.project, whole.project.title_block or TitleBlock()
    drawings = [whole.function(line.name).document for line in functions]
    kind, noun = kind_of_report(drawings or [project])
    covered = count(len(functions), noun) + f" and {count(len(scenarios), 'scenario')}" * bool(
        scenarios
    )
    subject = " · ".join(dict.fromkeys(filter(None, (block.project, project.title))))
    states = {
        f"{noun.split()[-1].capitalize()}s": [
            standing(line.verdict.state) if line.verdict else NO_RESULT for line in functions
        ],
        "Scenarios": [*map(scenario_standing, scenarios)],
    }
    bases = [basis_of(drawing) for drawing in drawings]
    common = {
        caption: text if all(other.get(caption) == text for other in bases) else "By function"
        for basis in bases[:1]
        for caption, text in basis.items()
    }
    prose, answer = prose_of(block), overall(functions, scenarios)
    conclusions = prose.get("Conclusions") or answer.text * (answer.tone != "good")
    return Front(
        f"{kind} report",
        f"{subject}: {covered}" if subject else covered,
        {kind: _tally(own) for kind, own in states.items() if own},
        title_entries(block) | common,
        history_table(block),
        prose | {"Conclusions": f"{_counted(functions, scenarios, noun)}\n{conclusions}"},
        [
            *_function_tables(whole, functions),
            _scenario_table(scenarios),
            open_points(whole, functions, scenarios),
        ],
    )


def _tally(states: Sequence[Toned]) -> dict[Toned, int]:
    order = ("good", "doubt", "bad")
    return Counter(sorted(states, key=lambda state: (order.index(state.tone), state.words)))


def _counted(
    functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine], noun: str
) -> str:
    """It stands before the author's conclusions, which may be older than the figures."""
    met = sum(bool(line.verdict and line.verdict.meets_target) for line in functions)
    tolerable = sum(line.is_met for line in scenarios)
    sentences = {
        f"The target is met by {met:,} of {count(len(functions), noun)}.": functions,
        f"Shown to be tolerable: {tolerable:,} of {count(len(scenarios), 'scenario')}.": scenarios,
    }
    said = [text for text, lines in sentences.items() if lines]
    return " ".join([*said, *_accepted(functions, scenarios)])


def _accepted(
    functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine]
) -> Iterator[str]:
    """One that shows in several functions or scenarios counts once."""
    tags = function_tags([line.name for line in functions])
    problems = [(tags[f.name], f.verdict.problems) for f in functions if f.verdict]
    problems += [(s.scenario.id, s.found.verdict.problems) for s in scenarios if s.found]
    accepted = [(name, p) for name, own in problems for p in own if p.accepted is not None]
    if accepted:
        doubts = count(len({(p.key, p.acceptance) for _, p in accepted}), "accepted doubt")
        where = name_list(list(dict.fromkeys(name for name, _ in accepted)), _MOST_CONCERNED)
        yield f"The verdicts rest on {doubts}: see {where} for reason and price."


def _function_tables(whole: ProjectAssessment, lines: Sequence[FunctionLine]) -> Iterator[Table]:
    """One for each purpose, since each has figures of its own."""
    rows: dict[str, list[dict[str, Cell]]] = defaultdict(list)
    cautious: dict[str, list[str]] = defaultdict(list)
    tags = function_tags([line.name for line in lines])
    for line in lines:
        assessment = whole.function(line.name)
        if line.verdict and (figure := cautious_figure(assessment)):
            shown = assessment.document.measure.show(figure)
            cautious[assessment.document.purpose].append(f"{tags[line.name]} comes to {shown}")
        cells = _function_cells(line.name, assessment) if line.verdict else {"Verdict": NO_RESULT}
        rows[assessment.document.purpose].append({"Name": Name(line.name, ()), **cells})
    for purpose, own in rows.items():
        titles = {title: None for row in own for title in row if title not in _LAST_COLUMNS}
        wide = {"Name": 2.2} | {
            title: 1.6
            for title in ("Target", "Limited by")
            if any(len(text_of(row.get(title, ""))) > _SHORT for row in own)
        }
        columns = [Column(title, wide.get(title, SNUG)) for title in (*titles, *_LAST_COLUMNS)]
        note = (
            "The SIL reached is the lowest that the figure, the architecture and the systematic"
            " capability allow; ≤ marks one that open points may lower. “Limited by” names the"
            " constraint that sets it, or else the subsystem with the largest share."
        ) * (purpose == "safety")
        if worse := cautious[purpose]:
            note += f" If the open doubts are real, {listed(worse, _MOST_CONCERNED)}."
        yield table(
            "Functions" if purpose == "safety" else f"Systems: {_KINDS[purpose][0].lower()}",
            columns,
            ([row.get(column.title, "") for column in columns] for row in own),
            note.strip(),
        )


def _function_cells(name: str, assessment: Assessment) -> dict[str, Cell]:
    verdict, document = assessment.verdict, assessment.document
    cells: dict[str, Cell] = {"Target": verdict.target[:1].upper() + verdict.target[1:]}
    for key, figure in key_figures(assessment.result).items():
        if key in _IN_SUMMARY:
            cells["RRF" if key == "rrf" else figure.caption] = Figure(0, figure.text)
    if document.intent.has_sil:
        limit = _limited_by(assessment)
        limit = local_names(name, document).get(limit, limit)
        cells |= {"Reached": sil_reached(assessment), "Limited by": limit}
        cells["Spurious trip"] = Figure(0, time_to_trip(assessment))
    data = (document.by_id[name].data for name in assessment.survey.counted)
    periods = sorted({test.interval for each in data for test in each.tests if not test.replaces})
    ends = dict.fromkeys(map(PERIOD.show, periods[:1] + periods[-1:]))
    return cells | {"Tested every": " to ".join(ends), "Verdict": standing(verdict.state)}


def _limited_by(assessment: Assessment) -> str:
    verdict = assessment.verdict
    if verdict.sil < verdict.band:
        return ", ".join(_LIMITS[key] for key in verdict.limited_by if key in _LIMITS)
    parts = assessment.verification.parts if verdict.has_figure else ()
    return max(parts, key=lambda pair: pair[1].share)[0].name if parts else ""


def _scenario_table(lines: Sequence[ScenarioLine]) -> Table:
    def row(line: ScenarioLine) -> list[Cell]:
        scenario, found = line.scenario, line.found
        layers = {layer: None for cause in scenario.causes for layer in cause.layers}
        demands = sum(cause.demand for cause in found.causes) if found else None
        return [
            Name(scenario.id, ()),
            yearly(demands),
            listed(list(layers), _MOST_CONCERNED) or "None",
            yearly(found.frequency if found else None),
            yearly(scenario.tolerable),
            scenario_standing(line),
        ]

    figures = [("Result, a year", SNUG), ("Tolerable", SNUG), ("Verdict", SNUG)]
    head = [("Scenario", 1), ("Causes, a year", SNUG), ("Layers of protection", 1.6), *figures]
    return table("Scenarios", head, map(row, lines))
