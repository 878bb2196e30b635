"""Asks which of several things a gesture means. The likely answer comes first."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QPushButton

from ccfdesk.desk.kit.widgets import STRETCH, Handler, button, column, label, row
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.editing.meanings import Meaning, with_standby_offered

_WIDTH = 540


def apply_meant(
    editor: Editor, step: str, meanings: Sequence[Meaning], then: Handler | None = None
) -> None:
    """Make the edit as one undo step, asking first if there is more than one."""

    def apply(meaning: Meaning) -> None:
        before = editor.document
        change = editor.apply_to_project if meaning.is_hardware else editor.apply
        if not change(step, meaning.edit):
            return
        if then:
            then()
        elif editor.document.by_id.keys() - before.by_id.keys():
            editor.pointed.emit()  # what it has added may lie off view

    meanings = with_standby_offered(editor.document, meanings)
    if meanings[1:]:
        Question(editor, [(each, partial(apply, each)) for each in meanings]).open()
    else:
        apply(meanings[0])


class Question(QDialog):
    def __init__(self, editor: Editor, answers: Sequence[tuple[Meaning, Handler]]) -> None:
        super().__init__(editor.window)
        self.setWindowTitle("Which do you mean?")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.answers = [self._answer(*each) for each in answers]
        foot = row(STRETCH, button("Cancel", self.reject))
        self.setLayout(column(label(self.windowTitle(), "title"), *self.answers, foot, margin=14))
        self.setFixedWidth(_WIDTH)
        self.answers[0].setFocus()

    def _answer(self, meaning: Meaning, handler: Handler) -> QPushButton:
        def choose() -> None:
            self.accept()
            handler()

        made = button("", choose, "answer")
        made.setAutoDefault(True)
        made.setAccessibleName(meaning.label)
        made.setAccessibleDescription(meaning.effect)
        lines = label(meaning.label, "strong", wrap=True), label(meaning.effect, "muted", wrap=True)
        made.setLayout(layout := column(*lines, margin=10, spacing=2))
        made.setFixedHeight(layout.heightForWidth(_WIDTH - 32) + 4)
        return made
