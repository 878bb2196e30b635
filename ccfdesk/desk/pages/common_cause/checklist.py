"""The dependency checklist: what the drawing covers, and what was left out on purpose."""

from functools import partial

from PySide6.QtWidgets import QLineEdit

from ccfdesk.analysis.justification.checklist import (
    DEPENDENCIES,
    HEAD,
    Check,
    checklist,
    with_dependency,
    with_exclusion,
)
from ccfdesk.desk.kit.widgets import as_caption, button, row, with_foot
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.pick_table import PickTable
from ccfdesk.present.blocks import Name


class ChecklistPanel(QueryPanel[list[Check]]):
    holds_figures = False

    def __init__(self, editor: Editor) -> None:
        self.table, self.reason = PickTable("Dependency checklist"), QLineEdit()
        self.reason.setAccessibleName("Considered, and excluded because")
        self.reason.setPlaceholderText("Considered, and excluded because …")
        self.add_button, self.table.most_rows = button("Add", self._add), 7
        foot = row(self.add_button, self.reason)
        super().__init__(editor, lambda case: checklist(case.survey), with_foot(self.table, foot))
        self._is_refilling = False
        self._shown: list[Check] = []
        self._check: Check | None = None
        self.table.moved.connect(self._follow_row)
        self.table.chosen.connect(lambda at: editor.point_at(self._shown[at].members))
        self.reason.editingFinished.connect(self._exclude)
        editor.settling.connect(self._exclude)

    def show_answer(self, answer: list[Check]) -> None:
        old = self._check
        same = (at for at, check in enumerate(answer) if old and check[:2] == old[:2])
        rows = [list[Name | str]([Name(c.cells[0], c.members), *c.cells[1:]]) for c in answer]
        self._shown, self._is_refilling = answer, True
        self.table.show_picked(HEAD, rows, next(same, 0))
        self._is_refilling = False
        self._follow_row()

    def summary_of(self, answer: list[Check]) -> str:
        return f"{sum(check.is_open for check in answer):,} of {len(answer):,} questions are open."

    def _follow_row(self) -> None:
        """A reason that is being typed stays with the question for which it was begun."""
        if self._is_refilling:
            return
        at = self.table.current
        check = None if at is None else self._shown[at]
        is_same = bool(check and self._check and check[:2] == self._check[:2])
        if not is_same:
            self._exclude()
        self._check = check
        is_open = check is not None and check.status != "covered"
        self.add_button.setEnabled(is_open)
        self.reason.setEnabled(is_open)
        self.add_button.setText(as_caption(DEPENDENCIES[check.kind].adds if check else "Add"))
        if not self.reason.isModified():
            self.reason.setText(check.because if check else "")

    def _add(self) -> None:
        if self._check is not None and self.query.answer is not None:
            edit = partial(with_dependency, check=self._check)
            self.editor.apply(DEPENDENCIES[self._check.kind].adds, edit)

    def _exclude(self) -> None:
        if self._check is not None and self.reason.isModified():
            self.reason.setModified(False)
            edit = partial(with_exclusion, check=self._check, because=self.reason.text())
            self.editor.apply("Set exclusion", edit)
