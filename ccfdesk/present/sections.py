"""All that is shown of an assessment, in order. A new result is one more line here."""

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import NamedTuple

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.model.records.document import Document
from ccfdesk.present.blocks import REPORT, TERMINAL, WINDOW, WORKBOOK, Block, Outlet, shown_in

Builder = Callable[[Assessment, Outlet], Iterable[Block]]


def is_safety(document: Document) -> bool:
    """Only a safety function is told in the words of SIL."""
    return document.intent.has_sil


class Section(NamedTuple):
    key: str
    title: str
    builder: str | Builder  # by its name in this package, so that it loads only when it is shown
    outlets: Sequence[Outlet] = (WINDOW, REPORT, WORKBOOK, TERMINAL)
    page: str = "Verdict"  # of the window
    option: str = ""  # of `analyse`, if the terminal shows it only on request
    applies: Callable[[Document], bool] = lambda _: True

    def is_in(self, outlet: Outlet) -> bool:
        return any(own.name == outlet.name for own in self.outlets)

    def blocks(self, assessment: Assessment, outlet: Outlet) -> list[Block]:
        """Empty if it has nothing to say. Raises InputError if its result is refused."""
        if not self.applies(assessment.document):
            return []
        build = self.builder
        if isinstance(build, str):
            module, name = build.split(".")
            build = getattr(import_module(f"{__package__}.{module}"), name)
        assert not isinstance(build, str)
        return shown_in(outlet, build(assessment, outlet))


_TO_READ, _TO_KEEP = (WINDOW, REPORT, TERMINAL), (WINDOW, REPORT, WORKBOOK)
SECTIONS = [
    Section("figures", "Figures", "figures.all_figures", [WORKBOOK, TERMINAL]),
    Section("verdict", "Verdict", "verdict.in_words", [TERMINAL], option="verdict"),
    Section("doubts", "Doubts and remarks", "doubts.doubts", [REPORT]),
    Section("problems", "Problems", "doubts.problems", [WORKBOOK]),
    Section("alike", "Like subsystems", "alike.like_subsystems", [REPORT]),
    Section("specification", "Specification", "operation.specification", [REPORT]),
    Section("operation", "Operating assumptions", "operation.assumptions", _TO_KEEP, "Equipment"),
    Section("test_plan", "Test plan", "proof_tests.by_campaign", _TO_KEEP, "Equipment"),
    Section("sharing", "Common cause", "groups.sharing", [WINDOW]),
    Section("group_table", "Common-cause groups", "groups.groups", page="Common cause"),
    Section("inputs", "Input data", "inputs.input_data", [REPORT]),
    Section("assumed", "Assumed values", "inputs.assumed_values"),
    Section("constraints", "Subsystems", "verdict.subsystems", option="verdict", applies=is_safety),
    Section(
        *("shares", "Subsystems", "verdict.subsystem_shares", [WINDOW]),
        applies=lambda document: not is_safety(document),
    ),
    Section("trips", "Spurious trips", "verdict.trips", option="verdict", applies=is_safety),
    Section("cut_sets", "Cut sets", "why_it_fails.cut_sets", _TO_READ, option="cut_sets"),
    Section("importance", "Importance", "why_it_fails.importance", _TO_READ, option="importance"),
    Section(
        "methods",
        "Methods side by side",
        "methods.side_by_side",
        _TO_READ,
        option="methods",
        applies=is_safety,
    ),
    Section("beta", "Justification of β", "justification.beta_sources", [REPORT]),
    Section("checklist", "Dependency checklist", "justification.dependencies", [REPORT]),
    Section("advice", "Ways to the target", "ways.of_a_drawing", [REPORT, WORKBOOK]),
    Section("plan", "Cheapest plan", "plan.of_a_drawing", [REPORT, WORKBOOK]),
    Section("budgets", "Room to spare", "advice.budgets", [WINDOW]),
    Section("curves", "Curves", "figures.curves", [WORKBOOK]),
    Section("limits", "Assumptions and limits of the method", "limits.of_the_method", [REPORT]),
]


def sections_in(outlet: Outlet) -> list[Section]:
    return [section for section in SECTIONS if section.is_in(outlet)]


def section(key: str) -> Section:
    return next(each for each in SECTIONS if each.key == key)
