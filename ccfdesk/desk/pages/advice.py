"""The ranked defences, and how far β and the test intervals may grow."""

from collections.abc import Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.advice import Advice, Ranking
from ccfdesk.desk.forms.fields import Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit.widgets import STRETCH, button, column, row, with_foot
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import StandingQuery
from ccfdesk.desk.views.pick_table import PickTable
from ccfdesk.desk.views.table import Cell, Figure


class AdvicePanel(QueryPanel[Ranking]):
    def __init__(self, editor: Editor) -> None:
        self.table, self.form = PickTable("Defences"), Form()
        self.apply_button = button("Apply this defence", self._apply, "primary")
        foot = row(self.form, column(self.apply_button, STRETCH), spacing=20)
        foot.setStretch(0, 1)
        super().__init__(editor, lambda case: case.advice, with_foot(self.table, foot))
        self.budgets = StandingQuery(self, editor, _budgets)
        self.budgets.updated.connect(self._show_budgets)
        self.table.moved.connect(self._follow_row)
        self.table.chosen.connect(self._point)

    def set_on_view(self, is_on_view: bool) -> None:
        super().set_on_view(is_on_view)
        self.budgets.want(is_on_view)

    def show_answer(self, answer: Ranking) -> None:
        head, *texts = answer.table()
        rows: list[list[Cell]] = [
            [
                t[0],
                Figure(each.figure, t[1]),
                Figure(-each.gain, t[2]),
                t[3],
                Figure(each.trip_rate, t[4] or "–"),
                t[5],
            ]
            for each, t in zip(answer.advice, texts, strict=True)
        ]
        self.table.show_picked(head, rows, 0)
        self._follow_row()
        self._show_budgets()

    def rows(self) -> list[Sequence[object]]:
        return list(self.query.answer.table()) if self.query.answer else []

    @property
    def _advice(self) -> Advice | None:
        answer, at = self.query.answer, self.table.current
        return None if answer is None or at is None else answer.advice[at]

    def _follow_row(self) -> None:
        self.apply_button.setEnabled(self._advice is not None)

    def _show_budgets(self) -> None:
        texts = self.budgets.answer or [self.budgets.error or "Working…"]
        notes = self.query.answer.notes if self.query.answer else ()
        if self.query.answer and not self.query.answer.advice:
            texts = ["No defence changes the result.", *texts]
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
