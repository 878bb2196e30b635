"""The test plan: what is tested when, and what must be replaced by when."""

from typing import NamedTuple

from PySide6.QtWidgets import QTabWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.sil.proof_plan import (
    LIFE_HEAD,
    TEST_HEAD,
    PlanLine,
    operating_assumptions,
    proof_tests,
    replacements,
)
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.table import Cell, Name, Table
from ccfdesk.model.basics.errors import name_list

_MOST_NAMES = 40


class Plan(NamedTuple):
    tests: list[PlanLine]
    replacements: list[PlanLine]
    assumptions: list[str]


class ProofTestPanel(QueryPanel[Plan]):
    def __init__(self, editor: Editor) -> None:
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Part of the plan")
        self.tables = [Table(name) for name in ("Tests", "Replacements", "Operating assumptions")]
        for table in self.tables:
            self.tabs.addTab(table, table.accessibleName())
        super().__init__(editor, _plan, self.tabs)

    def show_answer(self, answer: Plan) -> None:
        self.tables[0].show_rows(TEST_HEAD, list(map(_cells, answer.tests)))
        self.tables[1].show_rows(LIFE_HEAD, list(map(_cells, answer.replacements)))
        self.tables[2].show_rows(["The figures hold only if"], [[a] for a in answer.assumptions])
        self.tabs.setTabVisible(1, bool(answer.replacements))


def _cells(line: PlanLine) -> list[Cell]:
    return [Name(name_list(line.nodes, _MOST_NAMES).replace('"', ""), line.nodes), *line.cells]


def _plan(case: Assessment) -> Plan:
    return Plan(
        proof_tests(case.survey), replacements(case.survey), operating_assumptions(case.survey)
    )
