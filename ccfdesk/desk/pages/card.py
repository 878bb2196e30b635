"""A card: a title with its answer in one line, over a panel that can be folded or pinned."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QMenu

from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.theme import set_icon
from ccfdesk.desk.kit.widgets import OneLine, add_item, button, column, icon_button, row
from ccfdesk.desk.pages.registry import Place
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content, Dock, Holder, open_menu

_MOST_NODES_AT_A_GLANCE = 150  # past this, a folded card's answer waits until it is opened
_BESIDE_THE_ANSWER = 90


class Card(QFrame):
    folded = Signal()  # or unfolded
    pinned = Signal()

    def __init__(self, place: Place, dock: Dock, editor: Editor) -> None:
        super().__init__()
        self.setObjectName("card")
        self.place, self._dock, self._editor = place, dock, editor
        self.is_open, self._is_on_view = not place.is_folded, False
        self._content: Content | None = None
        title = dock.panel.title
        self.title = button(title, self.switch, "title")
        self.summary, self._glance = LinkedText(editor, look="muted"), OneLine("caption")
        self._glance.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.filter, self._holder = QLineEdit(), Holder()
        self.filter.setPlaceholderText("Filter")
        self.filter.setAccessibleName(f"Filter {title}")
        self.filter.setClearButtonEnabled(True)
        self.filter.setFixedWidth(150)
        self.filter.textChanged.connect(lambda wanted: dock.panel.content.filter(wanted))
        self._more = icon_button("more", f"{title}: export, or pin beside the drawing", self._menu)
        self._away = button("This is in a window of its own. Bring it back", self._back, "link")
        if place.is_lead:
            layout = row(column(self._holder, self._away), column(self._more, None), spacing=0)
            layout.setContentsMargins(16, 12, 6, 12)
            layout.setStretch(0, 1)
        else:
            head = self._head = row(self.title, self.summary, self._glance, self.filter, self._more)
            head.setStretch(1, 1)
            head.setStretch(2, 1)
            self._holder.setContentsMargins(4, 0, 4, 8)
            self._under = column()
            self._under.setContentsMargins(4, 0, 4, 0)
            layout = column(head, self._under, self._holder, self._away, spacing=2)
            layout.setContentsMargins(10, 3, 10, 3)
        self.setLayout(layout)
        dock.topLevelChanged.connect(self.follow)
        dock.toggleViewAction().toggled.connect(self.follow)

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        if not is_on_view:
            self.filter.clear()  # or a pinned panel would hide rows, with no sign of it
        self.follow()

    def switch(self) -> None:
        self._editor.settling.emit()
        self.is_open = not self.is_open
        self.follow()
        self.folded.emit()

    def follow(self) -> None:
        """Its panel works only while its page is on view, and its answer is to be seen."""
        editor, dock = self._editor, self._dock
        is_away = dock.isFloating() and not dock.isHidden()
        is_cheap = not self.place.hint and len(editor.document.nodes) <= _MOST_NODES_AT_A_GLANCE
        applies = self._is_on_view and self.place.applies(editor)
        is_working = applies and not is_away and (self.is_open or is_cheap)
        if is_working != self._holder.is_holding:
            self._holder.hold(dock.panel if is_working else None)
        if is_working and self._content is None:
            self._content = dock.panel.content
            self._content.said.connect(self._show)
        if is_away:
            self.filter.clear()
        self._away.setVisible(is_away)
        self._show()

    def _show(self) -> None:
        if not self._is_on_view:
            return
        content = self._content if self._holder.is_holding else None
        is_empty = content is not None and content.is_empty
        self.setVisible(self.place.applies(self._editor) and not is_empty)
        self._holder.setVisible(self.is_open and content is not None)
        is_one_sentence = self.place.is_lead and self.place.column == "top"
        self._more.setVisible(self.is_open and not is_one_sentence)
        if self.place.is_lead:
            return
        set_icon(self.title, "unfolded" if self.is_open else "folded")
        self.title.setAccessibleDescription("Unfolded" if self.is_open else "Folded")
        text = content.in_brief if content else ""
        self.summary.say(text)
        room = self.width() - self.title.width() - _BESIDE_THE_ANSWER
        is_inline = self.fontMetrics().horizontalAdvance(text) < room or not text
        if is_inline != (self._head.indexOf(self.summary) >= 0):
            (self._under if is_inline else self._head).removeWidget(self.summary)
            self._head.insertWidget(1, self.summary, 1) if is_inline else self._under.addWidget(
                self.summary
            )
        self._head.setStretchFactor(self._glance, int(not (self.is_open and is_inline)))
        self._glance.say("" if self.is_open else text.replace('"', "") or self.place.hint)
        self.summary.setVisible(self.is_open)
        for line in (self.summary, self._glance):
            line.setEnabled(content is None or not content.is_stale)
        is_long = content is not None and content.can_filter and content.is_long
        self.filter.setVisible(self.is_open and (is_long or bool(self.filter.text())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._show()

    def fill_menu(self, menu: QMenu) -> None:
        self._dock.panel.content.fill_menu(menu)
        menu.addSeparator()
        add_item(menu, "Pin beside the drawing", partial(self._pin, False))
        add_item(menu, "Open in a window of its own", partial(self._pin, True))

    def _pin(self, floats: bool) -> None:
        self._dock.setFloating(floats)
        if floats:
            self._dock.resize(self.window().size() * 0.7)
        else:
            self.pinned.emit()
        self._dock.bring_up()

    def _back(self) -> None:
        self._dock.close()
        self._dock.setFloating(False)

    def _menu(self) -> None:
        self.fill_menu(menu := QMenu(self))
        open_menu(menu, self._more)
