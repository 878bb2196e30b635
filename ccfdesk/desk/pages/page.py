"""A page: the panels that answer one question, one at a time and with the whole height."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QMenu, QTabBar, QWidget

from ccfdesk.desk.kit.widgets import STRETCH, add_item, button, column, icon_button, label, row
from ccfdesk.desk.views.panel import Dock, Holder, open_menu


class Page(QWidget):
    pinned = Signal()

    def __init__(self, name: str, question: str, docks: Sequence[Dock]) -> None:
        """Each panel comes with the dock in which it can be pinned."""
        super().__init__()
        self.setObjectName("page")
        self.name, self.keys, self._docks = name, [dock.panel.key for dock in docks], docks
        self.tabs, self.filter, self._holder = QTabBar(), QLineEdit(), Holder()
        self.tabs.setDrawBase(False)
        self.tabs.setAccessibleName(question)
        for dock in docks:
            self.tabs.addTab(dock.panel.title)
            dock.topLevelChanged.connect(self._follow)
            dock.toggleViewAction().toggled.connect(self._follow)
        self.filter.setPlaceholderText("Filter by name or any word")
        self.filter.setAccessibleName("Filter")
        self.filter.setClearButtonEnabled(True)
        self.filter.setFixedWidth(240)
        self._more = icon_button("more", "Export, or pin beside the drawing", self._open_menu)
        self._away = button("This is in a window of its own. Bring it back", self._bring_back)
        head = row(
            self.tabs, label(question, "muted"), STRETCH, self.filter, self._more, spacing=14
        )
        head.setContentsMargins(12, 6, 8, 6)
        layout = column(head, row(STRETCH, self._away, STRETCH), self._holder, spacing=0)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self._filtered: Dock | None = None
        self.tabs.currentChanged.connect(self._follow)
        self.filter.textChanged.connect(self._filter)

    @property
    def _dock(self) -> Dock:
        return self._docks[self.tabs.currentIndex()]

    def open(self, key: str) -> None:
        self.tabs.setCurrentIndex(self.keys.index(key))

    def fill_menu(self, menu: QMenu) -> None:
        self._dock.panel.content.fill_menu(menu)
        menu.addSeparator()
        add_item(menu, "Pin beside the drawing", partial(self._pin, False))
        add_item(menu, "Open in a window of its own", partial(self._pin, True))

    def showEvent(self, event: object) -> None:
        self._follow()

    def hideEvent(self, event: object) -> None:
        if not self.isVisibleTo(self.window()):  # and not just minimised
            self.filter.clear()  # or a pinned panel would hide rows, with no sign of it
            self._holder.hold(None)

    def _follow(self) -> None:
        if not self.isVisible():
            return
        dock = self._dock
        is_away = dock.isFloating() and not dock.isHidden()
        if is_away or dock is not self._filtered:
            self.filter.clear()
        self._away.setVisible(is_away)
        self._holder.hold(None if is_away else dock.panel)
        self._holder.setVisible(not is_away)
        self.filter.setVisible(not is_away and dock.panel.content.can_filter)

    def _filter(self, wanted: str) -> None:
        dock = self._filtered or self._dock
        self._filtered = dock if wanted else None
        dock.panel.content.filter(wanted)

    def _pin(self, floats: bool) -> None:
        dock = self._dock
        dock.setFloating(floats)
        if floats:
            dock.resize(self.size() * 0.8)
        else:
            self.pinned.emit()
        dock.bring_up()

    def _bring_back(self) -> None:
        self._dock.close()
        self._dock.setFloating(False)

    def _open_menu(self) -> None:
        self.fill_menu(menu := QMenu(self))
        open_menu(menu, self._more)
