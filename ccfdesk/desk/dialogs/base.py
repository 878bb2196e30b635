"""What the dialogs share: a title, a line for what is wrong, and their two buttons."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.widgets import button, column, label, row
from ccfdesk.model.basics.errors import InputError


class Dialog(QDialog):
    """Show it with `open`. Enter stays with the fields, so that it never applies half the input."""

    def __init__(self, parent: QWidget, title: str, verb: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.complaint = label(look="error", wrap=True)
        self.ok = button(verb, self._finish, "primary")

    def fill(self, content: QWidget | QLayout, width: int, height: int = 0) -> None:
        buttons = row(self.complaint, button("Cancel", self.reject), self.ok)
        buttons.setStretch(0, 1)
        layout = column(content, buttons, margin=14, spacing=10)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        screen = self.screen().availableGeometry()
        height = min(height or self.sizeHint().height(), screen.height() - 70)
        self.resize(min(width, screen.width() - 30), height)
        self._at_first = self.typed()

    def typed(self) -> object:
        """All that the user may have entered, to tell whether closing would lose any of it."""
        return None

    def reject(self) -> None:
        """Esc, Cancel and the window's own button all come here."""
        self.ok.setFocus()  # a cell that is still being typed counts
        if self._settle() or self.typed() != self._at_first:
            choices = ["Keep editing", "Discard"]
            question = "Discard what you have entered here?"
            if prompts.choose(self, question, "", choices, on_escape=choices[0]) == choices[0]:
                return
        super().reject()

    def _settle(self) -> list[str]:
        return [refusal for form in self.findChildren(Form) for refusal in form.settle()]

    def apply(self) -> None:
        """Do what the dialog is for. An InputError keeps it open."""
        raise NotImplementedError

    def _finish(self) -> None:
        if refusals := self._settle():
            self.complaint.setText(refusals[0])
            return
        try:
            self.apply()
        except InputError as error:
            self.complaint.setText(str(error))
        else:
            self.accept()
