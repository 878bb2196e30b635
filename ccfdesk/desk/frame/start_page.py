"""What a new window shows in place of the canvas: the purposes, examples and recent files."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QDragEnterEvent
from PySide6.QtWidgets import QPushButton, QWidget

from ccfdesk.bundled import EXAMPLES
from ccfdesk.desk.canvas.palette import dragged_entry
from ccfdesk.desk.files.saving import DrawingFile
from ccfdesk.desk.kit import profile
from ccfdesk.desk.kit.widgets import STRETCH, Handler, button, column, label, row, set_tip
from ccfdesk.model.records.purposes import PURPOSES, Purpose

_MOST_RECENT = 5


class StartPage(QWidget):
    drawing_begun = Signal()
    purpose_chosen = Signal(str)

    def __init__(self, file: DrawingFile, ask_and_open: Handler) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        examples = [
            button(title, partial(file.open_example, name), "link")
            for name, title in EXAMPLES.items()
        ]
        recent: list[QWidget] = []
        for path in profile.recent_files()[:_MOST_RECENT]:
            recent.append(button(path.name[:32], partial(file.open, path), "link"))
            set_tip(recent[-1], str(path))
        half = (len(examples) + 1) // 2
        lists = row(
            column(label("EXAMPLES", "heading"), *examples[:half], STRETCH, spacing=1),
            column(label("", "heading"), *examples[half:], STRETCH, spacing=1),
            column(
                label("RECENT", "heading"),
                *(recent or [label("None yet", "muted")]),
                STRETCH,
                spacing=1,
            ),
            STRETCH,
            spacing=24,
        )
        self.purposes = {key: self._tile(purpose) for key, purpose in PURPOSES.items()}
        self.setFocusProxy(self.purposes["safety"])
        content = column(
            STRETCH,
            label("ccfdesk", "figure"),
            label("Draw what your channels share. The common-cause groups follow.", "muted"),
            label("A NEW DRAWING: WHAT IS IT FOR?", "heading"),
            row(*self.purposes.values()),
            row(button("Open or import…", ask_and_open), STRETCH),
            lists,
            STRETCH,
            spacing=10,
        )
        content.setStretch(0, 1)
        content.setStretch(content.count() - 1, 1)
        self.setLayout(row(STRETCH, content, STRETCH, margin=8))

    def _tile(self, purpose: Purpose) -> QPushButton:
        made = button("", partial(self._begin, purpose), "answer")
        made.setAccessibleName(purpose.name)
        made.setAccessibleDescription(purpose.question)
        lines = label(purpose.name, "strong"), label(purpose.question, "muted", wrap=True)
        made.setLayout(column(*lines, STRETCH, margin=12, spacing=4))
        made.setFixedSize(220, 88)
        return made

    def _begin(self, purpose: Purpose) -> None:
        self.purpose_chosen.emit(purpose.key)
        self.drawing_begun.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dragged_entry(event.mimeData()) is not None:
            self.drawing_begun.emit()
