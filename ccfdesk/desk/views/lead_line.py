"""The sentence with which a page opens, and the sign of its tone."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.theme import icon, theme
from ccfdesk.desk.kit.widgets import row
from ccfdesk.desk.state.editor import Editor
from ccfdesk.present.blocks import Answer

# The glyph and the theme's colour of each tone.
TONES = {"good": ("holds", "good"), "doubt": ("unsure", "warning"), "bad": ("error", "error")}


class ToneSign(QLabel):
    def __init__(self, size: int, tone: str | None = None) -> None:
        super().__init__()
        self._size, self._tone = size, tone
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setFixedWidth(size)
        theme().changed.connect(self._paint)
        self._paint()

    def show_tone(self, tone: str | None) -> None:
        self._tone = tone
        self._paint()
        self.setVisible(tone is not None)

    def _paint(self) -> None:
        if self._tone:
            glyph, ink = TONES[self._tone]
            self.setPixmap(icon(glyph, getattr(theme().colours, ink)).pixmap(self._size))


class LeadLine(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._sign, self.text = ToneSign(24), LinkedText(editor, look="lead")
        self.setLayout(layout := row(self._sign, self.text, spacing=10))
        layout.setStretch(1, 1)
        self.tone: str | None = None

    def show_answer(self, answer: Answer) -> None:
        self.tone = answer.tone
        self._sign.show_tone(answer.tone)
        self.text.say(answer.text)
