"""What the window says of a problem, and what it offers to do, wherever the problem is shown."""

from functools import partial

from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.forms.fields import Field, Paragraph, Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.widgets import STRETCH, Handler, button, card, label, row, set_tip
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.editing import acceptance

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
    if problem.accepted is not None:
        edit = partial(
            acceptance.reopen,
            code=problem.code,
            nodes=problem.nodes,
            within=scenario,
            about=problem.about,
        )
        if scenario and edit(editor.project) == editor.project:  # it was accepted in a layer
            return []
        return [("Open it again", partial(apply, "Open a doubt again", edit))]
    found: list[tuple[str, Handler]] = [
        (cure.label, partial(apply, *cure)) for cure in problem.cures
    ]
    if problem.is_doubt and problem.code != "no-pfh":
        found.append((ACCEPT, lambda: AcceptDialog(editor, problem, scenario).open()))
    return found


def doubt_card(editor: Editor, doubt: Problem, price: str, scenario: str = "") -> QWidget:
    is_warning = doubt.severity == "warning"
    kind = "Open doubt" if is_warning else "Slight doubt" if doubt.is_open else "Accepted doubt"
    head = row(label(kind, "strong"), STRETCH, label(doubt.code, "caption"))
    unpriced = (
        "Its effect is not known, so no target is met while it is open." if is_warning else ""
    )
    lines: list[QWidget] = [
        LinkedText(editor, doubt.message),
        LinkedText(editor, price or unpriced, "strong"),
    ]
    if doubt.accepted is not None:
        lines.append(label(f"Accepted because: {doubt.accepted}", wrap=True))
    buttons = []
    for number, (caption, handler) in enumerate(remedies(editor, doubt, scenario)):
        shown = caption if len(caption) < 64 else f"{caption[:62]}…"
        is_cure = is_warning and not number and doubt.cures
        buttons.append(button(shown, handler, "primary" if is_cure else ""))
        set_tip(buttons[-1], caption)
    fits = sum(each.sizeHint().width() + 8 for each in buttons) < 480
    foot = [row(*buttons, STRETCH)] if fits else [row(each, STRETCH) for each in buttons]
    return card("doubt" if is_warning else "", head, *lines, *foot)


class AcceptDialog(Dialog):
    def __init__(self, editor: Editor, problem: Problem, scenario: str = "") -> None:
        super().__init__(editor.window, "Accept this doubt", "Accept")
        self._editor, self._problem, self._scenario, self._reason = editor, problem, scenario, ""
        self.form = Form()
        fields: list[Field] = [
            Remark(problem.message if scenario else told(editor, problem), ""),
            Remark("Why is the drawing right as it stands?", "strong"),
            Paragraph("Reason", "", self._set_reason),
            Remark(
                "The report gives the assessor this reason and the price. The doubt opens again"
                " if these nodes change."
                if not problem.about
                else "The report gives the assessor this reason. It holds for every function."
            ),
        ]
        self.form.show_sections([Section("", fields)])
        self.fill(self.form, 520, 340)
        self.form.row("Reason").control.setFocus()

    def typed(self) -> object:
        return self._reason.strip()

    def apply(self) -> None:
        code, nodes = self._problem.code, self._problem.nodes
        edit = partial(
            acceptance.accept,
            code=code,
            nodes=nodes,
            because=self._reason,
            about=self._problem.about,
        )
        if self._scenario:
            self._editor.change_project("Accept a doubt", partial(edit, within=self._scenario))
        else:
            self._editor.change("Accept a doubt", edit)

    def _set_reason(self, text: str) -> None:
        self._reason = text
