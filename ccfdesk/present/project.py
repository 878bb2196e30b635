"""A project at a glance: a line for each function and each scenario, and a sentence on all."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.solve.results import Result
from ccfdesk.model.basics.errors import InputError, count, name_list
from ccfdesk.model.basics.units import PERIOD, ratio
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel
from ccfdesk.model.records.scenarios import Scenario
from ccfdesk.present.blocks import (
    TERMINAL,
    WORKBOOK,
    Answer,
    Block,
    Cell,
    Column,
    Figure,
    Name,
    Sentence,
    Table,
    Toned,
    figure,
    table,
)
from ccfdesk.present.figures import CAUTIOUS, at_most, cautious_figure

if TYPE_CHECKING:
    from ccfdesk.analysis.judge.scenarios import ScenarioVerdict
    from ccfdesk.analysis.judge.verdict import Verdict
    from ccfdesk.analysis.scenario import ScenarioAssessment


class FunctionLine(NamedTuple):
    name: str
    verdict: "Verdict | None"  # None if there is none, or none was asked for
    error: str = ""  # why there is no result
    result: Result | None = None

    @property
    def is_met(self) -> bool:
        """With no target, nothing is asked of it."""
        return self.verdict is not None and bool(
            self.verdict.meets_target or not self.verdict.target
        )


class ScenarioLine(NamedTuple):
    scenario: Scenario
    found: "ScenarioAssessment | None"
    error: str = ""
    is_judged: bool = True

    @property
    def is_met(self) -> bool:
        return self.found is not None and bool(self.found.verdict.meets_target)

    @property
    def headline(self) -> str:
        return self.found.verdict.headline if self.found else "No result"


def next_step(
    verdict: "Verdict | ScenarioVerdict | None", says_why: bool = True
) -> Sentence | None:
    """The one thing to do about a target that is not shown."""
    if verdict is None or verdict.state != "not shown" or (step := verdict.next_step) is None:
        return None
    has_reading = step.doubt and step.doubt.supposing
    text = step.action if has_reading and not says_why else step.sentence
    return Sentence(f"Next: {text}", step.nodes, step.field)


def limits_missed(verdict: "Verdict | None", document: Document) -> list[Sentence]:
    """What makes a function miss its target though its figure may be good enough."""
    if verdict is None or verdict.state != "missed":
        return []
    from ccfdesk.analysis.judge.verdict import misses_target  # loaded by now, with the verdict

    lacks_sil = misses_target(document, {}, verdict.sil)
    return [
        Sentence(*lead) for lead in verdict.limits if lacks_sil or lead.field == "max_trip_rate"
    ]


def function_line(whole: ProjectAssessment, name: str) -> FunctionLine:
    try:
        assessment = whole.function(name).analysable()
        return FunctionLine(name, assessment.verdict, "", assessment.result)
    except InputError as error:
        return FunctionLine(name, None, str(error))


def scenario_line(whole: ProjectAssessment, scenario: Scenario) -> ScenarioLine:
    found = whole.scenario(scenario)
    try:
        return ScenarioLine(scenario, found if found.verdict else None)
    except InputError as error:
        return ScenarioLine(scenario, None, str(error))


def lines_of(whole: ProjectAssessment) -> tuple[list[FunctionLine], list[ScenarioLine]]:
    functions = [function_line(whole, name) for name in whole.drawings.functions]
    return functions, [scenario_line(whole, each) for each in whole.project.scenarios]


def overall(functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine]) -> Answer:
    missed = [f.name for f in functions if f.verdict and f.verdict.meets_target is False]
    frequent = [
        s.scenario.id for s in scenarios if s.found and s.found.verdict.meets_target is False
    ]
    unsure = [f.name for f in functions if not f.is_met and f.name not in missed]
    unsure += [s.scenario.id for s in scenarios if not s.is_met and s.scenario.id not in frequent]
    aimless = [f.name for f in functions if f.verdict and not f.verdict.target]
    findings = {
        "Too frequent": frequent,
        "Target missed": missed,
        "Not shown": unsure,
        "No target": aimless,
    }
    text = " ".join(f"{what}: {name_list(names, 4)}." for what, names in findings.items() if names)
    if len(frequent) == 1:
        [line] = [s for s in scenarios if s.scenario.id in frequent]
        if line.found and (limit := line.scenario.tolerable):
            excess = f", at {ratio(line.found.frequency / limit)} times the tolerable frequency"
            text = text.replace(f"{name_list(frequent)}.", f"{name_list(frequent)}{excess}.", 1)
    if text:
        return Answer(text, "bad" if missed or frequent else "doubt")
    tolerable = ", and every scenario is tolerable" if scenarios else ""
    return Answer(f"Every target is met{tolerable}.", "good")


FUNCTION_COLUMNS = (
    Column("Function", 1.6),
    Column("Target"),
    Column("Judged by", 0.8),
    Column("Figure", 1.1),
    Column("Band", only=[TERMINAL]),
    Column("PFH", only=[TERMINAL]),
    Column(CAUTIOUS, 1.1),
    Column("Open doubts", 0.7),
    Column("Result", 2.2),
    Column("Verdict", only=[WORKBOOK]),
    Column("The drawing says", only=[WORKBOOK]),
    Column("Next", 3),
)


def function_table(lines: Sequence[FunctionLine]) -> Table:
    return table("Functions", FUNCTION_COLUMNS, (list(_cells(line)) for line in lines))


def _cells(line: FunctionLine) -> Iterator[Cell]:
    """A line with neither a result nor an error is still being solved."""
    verdict, result = line.verdict, line.result
    yield from (Name(line.name, [line.name]), verdict.target if verdict else "")
    if result is None:
        state = Toned(f"No result. {line.error}", "doubt") if line.error else "…"
        yield from ("", "", "", "", "", "", state, "", "", "")
        return
    value = figure(result.figure, "/h" * result.measure.is_rate)
    if result.lower and result.figure:
        value = Figure(result.figure, at_most(result.figure, True))
    band = f"SIL {result.sil}" if result.sil else "No SIL" if result.measure.bands else ""
    yield from (result.measure.name, value, band)
    yield "" if result.measure.is_rate else figure(result.pfh, "/h")
    if verdict is None:
        yield from ("",) * 6
        return
    doubts = len(verdict.open_doubts)
    yield from (figure(cautious_figure(verdict)), Figure(doubts, str(doubts or "")))
    yield from (Toned(verdict.headline, verdict.tone), verdict.sentence, verdict.reading)
    yield step.text.removeprefix("Next: ") if (step := next_step(verdict, says_why=False)) else ""


def inventory(whole: ProjectAssessment) -> Iterator[Block]:
    """What there is, and when it is tested."""
    devices = [node for node in whole.project.nodes if isinstance(node, Channel)]
    if not devices:
        yield Answer("No equipment yet. Draw some, or import a list.")
        return
    functions = len(whole.drawings.functions)
    where = f" in {functions:,} functions" if functions > 1 else ""
    periods = sorted({t.interval for node in devices for t in node.data.tests if not t.replaces})
    ends = " to ".join(dict.fromkeys(map(PERIOD.show, periods[:1] + periods[-1:])))
    tested = f", tested every {ends}" if periods else ", with no tests"
    yield Answer(f"{count(len(devices), 'device')}{where}{tested}.")
    if untested := [node.id for node in devices if node.data.lambda_du and not node.data.tests]:
        yield Sentence(f"No test finds the hidden failures of {name_list(untested, 4)}.")
    if assumed := [node.id for node in devices if node.assumed]:
        yield Sentence(f"The data of {name_list(assumed, 4)} is still partly assumed.")
