"""The ranked defences, and how far β and the test intervals may grow."""

from collections.abc import Sequence

from PySide6.QtWidgets import QScrollArea, QTabWidget, QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.advice import Advice, Ranking
from ccfdesk.desk.docks.pick_table import PickTable
from ccfdesk.desk.docks.query_panel import QueryPanel
from ccfdesk.desk.docks.table import Cell, Figure
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.fields import Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.standing_query import StandingQuery
from ccfdesk.desk.widgets import button, column, label, row, set_look


class AdvicePanel(QueryPanel[Ranking]):
    def __init__(self, editor: Editor) -> None:
        self.table, self.explanation = PickTable("Defences"), label(look="caption", wrap=True)
        self.apply_button = button("Apply", self._apply)
        foot = row(self.explanation, self.apply_button, margin=4)
        foot.setStretch(0, 1)
        page, scroll, self.form = QWidget(), QScrollArea(), Form(margin=8)
        page.setLayout(column(self.table, foot, spacing=0))
        scroll.setWidgetResizable(True)
        scroll.setWidget(self.form)
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Defences, or budgets")
        self.tabs.addTab(page, "Defences")
        self.tabs.addTab(scroll, "Budgets and notes")
        super().__init__(editor, lambda case: case.advice, self.tabs)
        self.budgets = StandingQuery(self, editor, _budgets)
        self.budgets.updated.connect(self._show_budgets)
        self.table.moved.connect(self._explain)
        self.table.chosen.connect(self._point)

    def set_on_view(self, is_on_view: bool) -> None:
        super().set_on_view(is_on_view)
        self.budgets.want(is_on_view)

    def show_answer(self, answer: Ranking) -> None:
        head, *texts = answer.table()
        rows: list[list[Cell]] = [
            [t[0], Figure(each.figure, t[1]), Figure(-each.gain, t[2]), t[3], each.verdict]
            for each, t in zip(answer.advice, texts, strict=True)
        ]
        self.table.show_picked((*head[:4], ""), rows, 0)
        self._explain()
        self._show_budgets()

    def rows(self) -> list[Sequence[object]]:
        return list(self.query.answer.table()) if self.query.answer else []

    @property
    def _advice(self) -> Advice | None:
        answer, at = self.query.answer, self.table.current
        return None if answer is None or at is None else answer.advice[at]

    def _explain(self) -> None:
        advice, answer = self._advice, self.query.answer
        self.apply_button.setEnabled(advice is not None)
        idle = "Choose a defence." if answer and answer.advice else "No defence changes the result."
        self.explanation.setText(advice.explanation if advice else idle)
        set_look(self.explanation, "warning" if advice and advice.remark else "caption")

    def _show_budgets(self) -> None:
        texts = self.budgets.answer or [self.budgets.error or "Working…"]
        notes = self.query.answer.notes if self.query.answer else ()
        fields = [*(Remark(text, "") for text in texts), *map(Remark, notes)]
        self.form.show_sections([Section("", fields)])

    def _point(self) -> None:
        if advice := self._advice:
            self.editor.point_at(advice.defence.nodes)

    def _apply(self) -> None:
        self.editor.settling.emit()  # an edit that is still being typed makes the advice stale
        if advice := self._advice:
            self.editor.apply(advice.defence.title, advice.defence.edit)


def _budgets(case: Assessment) -> list[str]:
    return [case.budget.text, case.longest_interval.text]
