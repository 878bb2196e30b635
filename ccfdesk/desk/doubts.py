"""What the window says of a problem, and what it offers to do, wherever the problem is shown."""

from functools import partial

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.fields import Field, Paragraph, Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.widgets import Handler
from ccfdesk.model import acceptance

ACCEPT = "Accept with a reason…"


def price_of(editor: Editor, problem: Problem) -> str:
    """Empty until the drawing as it stands is priced."""
    if editor.verdict is None or problem.price is None:
        return ""
    from ccfdesk.analysis.sil.pricing import price_in_words  # loaded by now, with the verdict

    return price_in_words(problem, editor.verdict)


def told(editor: Editor, problem: Problem) -> str:
    reason = "" if problem.accepted is None else f"Accepted because: {problem.accepted}"
    return "\n".join(filter(None, (problem.message, price_of(editor, problem), reason)))


def remedies(editor: Editor, problem: Problem) -> list[tuple[str, Handler]]:
    if problem.accepted is not None:
        edit = partial(acceptance.reopen, code=problem.code, nodes=problem.nodes)
        return [("Open it again", partial(editor.apply, "Open a doubt again", edit))]
    found: list[tuple[str, Handler]] = [
        (cure.label, partial(editor.apply, *cure)) for cure in problem.cures
    ]
    if problem.is_doubt and problem.code != "no-pfh":
        found.append((ACCEPT, lambda: AcceptDialog(editor, problem).open()))
    return found


class AcceptDialog(Dialog):
    def __init__(self, editor: Editor, problem: Problem) -> None:
        super().__init__(editor.window, "Accept this doubt", "Accept")
        self._editor, self._problem, self._reason = editor, problem, ""
        self.form = Form()
        fields: list[Field] = [
            Remark(told(editor, problem), ""),
            Remark("Why is the drawing right as it stands?", "strong"),
            Paragraph("Reason", "", self._set_reason),
            Remark(
                "The report gives the assessor this reason and the price. The doubt opens again"
                " if these nodes change."
            ),
        ]
        self.form.show_sections([Section("", fields)])
        self.fill(self.form, 520, 340)
        self.form.row("Reason").control.setFocus()

    def typed(self) -> object:
        return self._reason.strip()

    def apply(self) -> None:
        code, nodes = self._problem.code, self._problem.nodes
        edit = partial(acceptance.accept, code=code, nodes=nodes, because=self._reason)
        self._editor.change("Accept a doubt", edit)

    def _set_reason(self, text: str) -> None:
        self._reason = text
