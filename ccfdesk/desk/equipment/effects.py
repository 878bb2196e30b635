"""Makes an edit of the project, and then says which verdicts it moved."""

from functools import partial

from PySide6.QtWidgets import QWidget

from ccfdesk.desk.equipment.moved_verdicts import verdicts_moved
from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.scheduler import Priority, Worker
from ccfdesk.desk.kit.widgets import column
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.editing.edits import Edit
from ccfdesk.present.blocks import SIGNS, Answer


class Effects(QWidget):
    """What it says is of the last edit. Any other edit, or an undo, takes it away."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._whole = editor, editor.whole
        self.line, self.text = LinkedText(editor), ""
        self.setLayout(column(self.line))
        self._worker = Worker(self, Priority.PANELS)
        self._worker.answered.connect(self._show_answer)
        self._worker.failed.connect(self._say)
        editor.changed.connect(self._forget)
        self._say("")

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    def change(self, step: str, edit: Edit) -> None:
        """One undo step. Raises InputError."""
        before = self._editor.whole
        self._editor.change_project(step, edit, self._editor.selection)
        if (after := self._editor.whole) is not before:
            self._say("Looking at what that does to the verdicts…")
            self._worker.start(lambda: [verdicts_moved(before, after)])

    def apply(self, step: str, edit: Edit) -> bool:
        """As `change`, but a refusal is shown to the user."""
        return self._editor.attempt(partial(self.change, step, edit))

    def _forget(self) -> None:
        if self._editor.whole is not self._whole:
            self._whole = self._editor.whole
            self._worker.cancel()
            self._say("")

    def _show_answer(self, answer: Answer) -> None:
        self._say(f"{SIGNS[answer.tone]}  {answer.text}" if answer.tone else answer.text)

    def _say(self, text: str) -> None:
        self.text = text
        self.line.say(text)
        self.setVisible(bool(text))
