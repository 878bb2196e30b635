"""What the rows of a form share: a caption, a control, and a line for a refusal."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from ccfdesk.desk.kit.widgets import column, label, row, set_look, set_tip
from ccfdesk.model.basics.errors import InputError

_CAPTION_WIDTH = 92


class Row(QWidget):
    """`field` is the latest description; `control` is what takes the keyboard."""

    menu_opening = Signal(QMenu, object)  # with the field, so that others can add to its menu

    def __init__(self, control: QWidget, has_caption: bool = False) -> None:
        super().__init__()
        self.field: Any = None
        self.typed_units: dict[tuple[str, float], str] = {}
        self.control, self.complaint = control, label(look="error", wrap=True)
        self._caption = label(wrap=True)
        self._caption.setFixedWidth(_CAPTION_WIDTH)
        line = row(self._caption, control, spacing=4) if has_caption else row(control)
        self.setLayout(column(line, self.complaint, spacing=2))
        self.complaint.hide()

    def follow(self, field: Any, is_new_subject: bool) -> None:
        self.field = field
        self._caption.setText(field.label)
        self.control.setAccessibleName(field.label)
        set_tip(self.control, getattr(field, "tip", ""))
        self._caption.setToolTip(self.control.toolTip())
        if is_new_subject:
            self._complain("")

    def settle(self) -> str:
        """Commit what is being typed. Returns why not, if it is refused."""
        return ""

    def _attempt(self, commit: Callable[[], object]) -> str:
        try:
            commit()
        except InputError as error:
            return self._complain(str(error))
        return self._complain("")

    def _complain(self, text: str) -> str:
        self.complaint.setText(text)
        self.complaint.setVisible(bool(text))
        if isinstance(self.control, QLineEdit):
            set_look(self.control, "refused" if text else "")
        return text
