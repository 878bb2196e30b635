"""Small widgets in the program's look. All show text as text, never as markup."""

from collections.abc import Callable, Sequence
from html import escape

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ccfdesk.desk.kit.theme import set_icon
from ccfdesk.model.basics.errors import one_line

Handler = Callable[[], object]
STRETCH = None


def set_look(widget: QWidget, look: str) -> None:
    """`look` selects rules of `window.qss`."""
    if widget.property("look") != look:
        widget.setProperty("look", look)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def set_tip(target: QWidget | QAction, text: str) -> None:
    target.setToolTip(as_tip(text))
    if isinstance(target, QWidget):
        target.setAccessibleDescription(text)


def as_tip(text: str) -> str:
    return "<qt>" + escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def as_caption(text: str) -> str:
    """For a menu or a button, where & would mark a key."""
    return one_line(text).replace("&", "&&")


def label(text: str = "", look: str = "", wrap: bool = False) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("look", look)
    made.setWordWrap(wrap)
    if wrap:
        made.setMinimumWidth(60)  # else one long word would widen the whole window
    return made


class OneLine(QLabel):
    """Cut short where it does not fit. Its tip has it all."""

    def __init__(self, look: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("look", look)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.plain = ""

    def say(self, text: str) -> None:
        self.plain = one_line(text)
        set_tip(self, text)
        self.resizeEvent(None)

    def resizeEvent(self, event: object) -> None:
        mode = Qt.TextElideMode.ElideRight
        self.setText(self.fontMetrics().elidedText(self.plain, mode, self.width()))


def button(text: str, handler: Handler, look: str = "") -> QPushButton:
    made = QPushButton(as_caption(text))
    made.setProperty("look", look)
    made.setAutoDefault(False)
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    made.clicked.connect(lambda: handler())
    return made


def icon_button(glyph: str, name: str, handler: Handler) -> QToolButton:
    made = QToolButton()
    set_icon(made, glyph)
    made.setAccessibleName(name)
    made.setToolTip(name)
    made.clicked.connect(lambda: handler())
    return made


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def _filled(
    layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is STRETCH:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def add_item(menu: QMenu, text: str, handler: Handler, checked: bool | None = None) -> QAction:
    action = menu.addAction(as_caption(text))
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
    action.triggered.connect(lambda: handler())
    return action


def add_heading(menu: QMenu, text: str) -> None:
    menu.addSeparator()
    menu.addAction(as_caption(text)).setEnabled(False)


def pop_up(menu: QMenu, at: QPoint) -> None:
    """Show a menu that was made for this once."""
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.popup(at)


def stacked(head: QWidget, body: QWidget) -> QWidget:
    """A line of explanation or controls above a view that takes the rest of the room."""
    made, layout = QWidget(), column(head, body, spacing=0)
    head.setContentsMargins(0, 0, 0, 4)
    layout.setStretch(1, 1)
    made.setLayout(layout)
    return made


def at_top(content: QWidget | QLayout) -> QBoxLayout:
    """It keeps its own height, however much room there is."""
    layout = column(content, spacing=0)
    layout.addStretch(1)
    return layout


def scrolled(content: QWidget) -> QScrollArea:
    made = QScrollArea(widgetResizable=True)
    made.setWidget(content)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return made


def with_foot(body: QWidget, foot: QLayout) -> QWidget:
    """A view above the controls that act on it."""
    made, layout = QWidget(), column(body, foot, spacing=0)
    foot.setContentsMargins(0, 8, 0, 0)
    layout.setStretch(0, 1)
    made.setLayout(layout)
    return made


def card(look: str, *parts: QWidget | QLayout | None) -> QFrame:
    made = QFrame()
    made.setObjectName("card")
    made.setProperty("look", look)
    made.setLayout(column(*parts, margin=12, spacing=6))
    return made


def refill(layout: QBoxLayout, widgets: Sequence[QWidget]) -> None:
    while (item := layout.takeAt(0)) is not None:
        if (old := item.widget()) is not None:
            old.hide()
            old.deleteLater()
    for widget in widgets:
        layout.addWidget(widget)
        widget.show()
