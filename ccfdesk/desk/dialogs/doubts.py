"""What the window says of a problem, and what it offers to do, wherever the problem is shown."""

from collections.abc import Sequence
from functools import partial

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.forms.fields import Field, Paragraph, Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit.widgets import Handler
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.editing import acceptance
from ccfdesk.model.project.drawings import on_drawing
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import UNREAD

ACCEPT = "Accept with a reason…"


def price_of(editor: Editor, problem: Problem) -> str:
    """Empty until the drawing as it stands is priced."""
    if editor.verdict is None or problem.price is None:
        return ""
    from ccfdesk.analysis.judge.pricing import price_in_words  # loaded by now, with the verdict

    return price_in_words(problem, editor.verdict)


def told(editor: Editor, problem: Problem) -> str:
    reason = "" if problem.accepted is None else f"Accepted because: {problem.accepted}"
    return "\n".join(filter(None, (problem.message, price_of(editor, problem), reason)))


def remedies(editor: Editor, problem: Problem, scenario: str = "") -> list[tuple[str, Handler]]:
    """The doubts of a `scenario` are cured in the whole project."""
    apply = editor.apply_to_project if scenario else editor.apply
    if problem.acceptance is not None:
        edit = partial(acceptance.reopen, acceptance=problem.acceptance)
        return [("Open it again", partial(editor.apply_to_project, "Open a doubt again", edit))]
    found: list[tuple[str, Handler]] = [
        (cure.label, partial(apply, *cure)) for cure in problem.cures
    ]
    if problem.is_doubt and problem.code != "no-pfh":
        found.append(
            (ACCEPT, partial(accept_together, editor, [(problem, scenario or editor.on_view)]))
        )
    return found


def accept_together(editor: Editor, doubts: Sequence[tuple[Problem, str]]) -> None:
    """Asks for one reason. Each doubt comes with the function or the scenario that has it."""
    AcceptDialog(editor, doubts).open()


class AcceptDialog(Dialog):
    def __init__(self, editor: Editor, doubts: Sequence[tuple[Problem, str]]) -> None:
        title = f"Accept these {len(doubts)} doubts" if doubts[1:] else "Accept this doubt"
        super().__init__(editor.window, title, "Accept")
        self._editor, self._doubts, self._reason = editor, doubts, ""
        self.form = Form()
        said = dict.fromkeys(
            told(editor, doubt) if within == editor.on_view else doubt.message
            for doubt, within in doubts
        )
        is_import = all(doubt.code == UNREAD for doubt, _ in doubts)
        fields: list[Field] = [
            *(Remark(text, "") for text in said),
            Remark("Why is the drawing right as it stands?", "strong"),
            Paragraph("Reason", "", self._set_reason),
            Remark(
                "The report gives the assessor this reason. It holds for every function."
                if is_import
                else "The report gives the assessor this reason and the price. A doubt opens"
                " again if its nodes change."
            ),
        ]
        self.form.show_sections([Section("", fields)])
        self.fill(self.form, 520, 340)
        self.form.row("Reason").control.setFocus()

    def typed(self) -> object:
        return self._reason.strip()

    def apply(self) -> None:
        self._editor.change_project("Accept a doubt", self._accepted)

    def _accepted(self, project: Document) -> Document:
        for doubt, within in self._doubts:
            edit = partial(acceptance.accept, subject=doubt.subject, because=self._reason)
            is_scenario = any(scenario.id == within for scenario in project.scenarios)
            if is_scenario and (doubt.cause or within not in self._editor.drawings.names):
                project = edit(project, within=within)
            else:
                project = on_drawing(within, edit, project)
        return project

    def _set_reason(self, text: str) -> None:
        self._reason = text
