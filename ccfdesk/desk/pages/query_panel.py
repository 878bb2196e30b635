"""The base of panels that compute something further, and only while they are on view."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic

from PySide6.QtWidgets import QMenu, QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.desk.kit.widgets import column, label
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import Answer, Job, ProjectQuery, StandingQuery
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.table import Table, add_export_items
from ccfdesk.model.records.nodes import Node


class QueryPanel(Content, Generic[Answer]):
    """`body` is greyed while its answer is out of date, and hidden if there is none."""

    can_filter = True
    holds_figures = True  # else it stays in use while its answer catches up
    is_of_project = False
    is_lead = False  # it opens its page

    def __init__(self, editor: Editor, job: Job[Answer], body: QWidget) -> None:
        super().__init__()
        self.editor, self.body = editor, body
        kind = ProjectQuery if self.is_of_project else StandingQuery
        self.query: StandingQuery[Answer] = kind(self, editor, job)
        self.message = label("Working…", "muted", wrap=True)
        self.what_if = label("This is the design, with all of it in service.", "warning", True)
        self.setLayout(column(self.what_if, self.message, body, spacing=4))
        self._follow_what_if()
        editor.changed.connect(self._follow_what_if)
        body.hide()
        self.query.updated.connect(self._follow)

    def show_answer(self, answer: Answer) -> None:
        raise NotImplementedError

    def summary_of(self, answer: Answer) -> str:
        """For its card's title. An answer that is an empty list hides the card."""
        return ""

    def set_on_view(self, is_on_view: bool) -> None:
        self.query.want(is_on_view)

    def rows(self) -> list[Sequence[object]]:
        """What is exported: by default the tables on view."""
        tables = [table for table in self.findChildren(Table) if table.isVisibleTo(self)]
        return [row for table in tables for row in table.values()]

    def fill_menu(self, menu: QMenu) -> None:
        if self.query.answer is not None and (rows := self.rows()):
            add_export_items(menu, self, rows)

    def follow_selection(
        self, job: Callable[[str | None, Assessment], Answer], fits: Callable[[Node], bool]
    ) -> None:
        """Ask about the selected node if it `fits`, and else about None."""
        asked: list[str | None] = [None]

        def follow() -> None:
            nodes = self.editor.selected_nodes
            name = nodes[0].id if len(nodes) == 1 and fits(nodes[0]) else None
            if name != asked[0]:
                asked[0] = name
                self.query.ask(partial(job, name))

        self.editor.selected.connect(follow)
        self.editor.changed.connect(follow)

    def _follow_what_if(self) -> None:
        self.what_if.setVisible(bool(self.editor.failed) and self.is_lead and self.holds_figures)

    def _follow(self) -> None:
        answer, error = self.query.answer, self.query.error
        self.body.setEnabled(answer is not None or not self.holds_figures)
        if answer is not None:
            try:
                self.show_answer(answer)
            except Exception:  # our own fault, which must not look like work in progress
                self.body.hide()
                self.message.setText("This could not be shown.")
                self.message.show()
                raise
        if answer is not None or error:
            self.body.setVisible(not error)
        self.message.setText(error or "Working…")
        self.message.setVisible(self.body.isHidden())
        if answer is not None:
            self.say(self.summary_of(answer), answer == [] and not self.is_lead)
        elif error:  # what is wrong with the drawing itself is told once, by the page's lead
            is_told = not self.is_of_project and bool(self.editor.assessment.survey.errors)
            self.say("Not available.", is_told and not self.is_lead)
        else:
            self.say(self.in_brief, self.is_empty, is_stale=True)
