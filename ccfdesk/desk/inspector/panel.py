"""The inspector: the page of whatever is selected."""

from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QScrollArea, QWidget

from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.inspector.pages import caption_of, page_of
from ccfdesk.desk.kit.theme import icon, theme
from ccfdesk.desk.kit.widgets import STRETCH, column, label, row
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.records.document import FIELDS


class Inspector(QScrollArea):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.setObjectName("inspector")
        self.setAccessibleName("Inspector")
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._editor = editor
        self._subject: object = None
        self._glyph, self.title, self.form = label(), label(look="title"), Form()
        content = QWidget()
        content.setLayout(
            column(row(self._glyph, self.title, STRETCH), self.form, margin=14, spacing=12)
        )
        self.setWidget(content)
        for signal in (editor.changed, editor.surveyed, editor.selected, theme().changed):
            signal.connect(self._follow)
        self.form.unfolded.connect(self._scroll_to)
        editor.settling.connect(partial(settle, self.form, editor))
        self._follow()

    def sizeHint(self) -> QSize:
        return QSize(284, 400)

    def focus_first_field(self) -> None:
        self.form.rows[0].control.setFocus(Qt.FocusReason.TabFocusReason)

    def focus_field(self, caption: str) -> None:
        purpose = self._editor.document.intent
        names = (name for name, about in FIELDS.items() if about.label == caption)
        caption = next((caption_of(name, purpose) for name in names), caption)
        if (found := self.form.reveal(caption)) is not None:
            found.control.setFocus(Qt.FocusReason.TabFocusReason)
            QTimer.singleShot(30, found, lambda: self.ensureWidgetVisible(found, 0, 80))

    def _follow(self) -> None:
        editor = self._editor
        page = page_of(editor)
        self.title.setText(page.title)
        glyph = icon(page.glyph, page.colour or theme().colours.muted)
        self._glyph.setPixmap(glyph.pixmap(QSize(20, 20), self.devicePixelRatioF()))
        subject = (editor.selection, editor.link)
        self.form.show_sections(page.sections, subject)
        if subject != self._subject:
            self._subject = subject
            self.verticalScrollBar().setValue(0)

    def _scroll_to(self, heading: QWidget) -> None:
        """Once it is laid out, so that what has unfolded comes into view."""
        QTimer.singleShot(
            30, heading, lambda: self.ensureVisible(0, heading.y() + self.form.y() + 200, 0, 0)
        )


def settle(form: Form, editor: Editor) -> None:
    """Apply what is being typed, or say why not."""
    for refusal in form.settle():
        editor.refused.emit(refusal)
