"""A project in lines of a table, for the window, the report, the workbook and the terminal."""

from collections.abc import Sequence
from typing import NamedTuple

from ccfdesk.analysis.judge.verdict import Verdict
from ccfdesk.analysis.lopa.frequency import CauseFigures
from ccfdesk.analysis.lopa.scenario import ScenarioAssessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.basics.units import bound, per_year, plain, scientific
from ccfdesk.model.records.scenarios import Scenario

FUNCTION_HEAD = (
    "Function",
    "Target",
    "PFDavg or PFH",
    "If read cautiously",
    "Open doubts",
    "Verdict",
)
CAUSE_HEAD = ("Cause", "Frequency", "Layers, each with its PFDavg", "Modifiers", "Product", "Exact")


class FunctionLine(NamedTuple):
    name: str
    verdict: Verdict | None
    error: str = ""  # why there is none

    @property
    def is_met(self) -> bool:
        """With no target, nothing is asked of it."""
        return self.verdict is not None and bool(
            self.verdict.meets_target or not self.verdict.target
        )

    @property
    def cells(self) -> tuple[str, ...]:
        if (verdict := self.verdict) is None:
            return self.name, "", "", "", "", f"No result. {self.error}"
        figure = scientific(verdict.figure) + (" /h" if verdict.measure == "PFH" else "")
        doubts = verdict.open_doubts
        figure = f"≤ {bound(verdict.figure, True)}" if verdict.is_bound else figure
        cautious = scientific(verdict.cautious.figure) if verdict.cautious and doubts else ""
        return self.name, verdict.target, figure, cautious, str(len(doubts) or ""), verdict.headline


class ScenarioLine(NamedTuple):
    scenario: Scenario
    found: ScenarioAssessment | None
    error: str = ""

    @property
    def is_met(self) -> bool:
        return self.found is not None and bool(self.found.verdict.meets)

    @property
    def headline(self) -> str:
        return self.found.verdict.headline if self.found else "No result"


def function_line(whole: ProjectAssessment, name: str) -> FunctionLine:
    try:
        return FunctionLine(name, whole.function(name).analysable().verdict)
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


def overall(
    functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine]
) -> tuple[str, str]:
    """The tone, and a sentence on the whole project."""
    missed = [f.name for f in functions if f.verdict and f.verdict.meets_target is False]
    frequent = [s.scenario.id for s in scenarios if s.found and s.found.verdict.meets is False]
    unsure = [f.name for f in functions if not f.is_met and f.name not in missed]
    unsure += [s.scenario.id for s in scenarios if not s.is_met and s.scenario.id not in frequent]
    aimless = [f.name for f in functions if f.verdict and not f.verdict.target]
    findings = {
        "Too frequent": frequent,
        "Target missed": missed,
        "Not shown to be met": unsure,
        "No target": aimless,
    }
    text = " ".join(f"{what}: {name_list(names, 4)}." for what, names in findings.items() if names)
    is_clean = not text and all(f.verdict and f.verdict.tone == "good" for f in functions)
    met = "Every target is met" + (", and every scenario is tolerable." if scenarios else ".")
    return "bad" if missed or frequent else "good" if is_clean else "doubt", text or met


def cause_cells(figures: CauseFigures) -> tuple[str, ...]:
    """Under CAUSE_HEAD, with frequencies per year."""
    cause = figures.cause
    origin = f" (from {cause.initiator})" if cause.initiator else " *" if cause.assumed else ""
    return (
        cause.name,
        per_year(figures.demand) + origin,
        "\n".join(f"{name}: {scientific(pfd)}" for name, pfd in figures.layers.items()),
        "\n".join(f"{modifier.name}: {plain(modifier.p)}" for modifier in cause.modifiers),
        per_year(figures.product),
        per_year(figures.frequency),
    )
