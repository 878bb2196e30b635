"""A dock whose title bar holds the tabs of the docks that share its place, and its buttons."""

from collections.abc import Callable
from functools import cached_property

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDockWidget, QFrame, QMainWindow, QMenu, QTabBar, QWidget

from ccfdesk.desk.widgets import STRETCH, as_caption, icon_button, label, pop_up, row


class Content(QWidget):
    """What a panel shows."""

    def fill_menu(self, menu: QMenu) -> None:
        """Add the panel's options and exports."""

    def set_on_view(self, is_on_view: bool) -> None:
        """Work is worth doing only while it can be seen."""

    def sizeHint(self) -> QSize:
        return QSize(400, 220)


class Panel(QDockWidget):
    def __init__(
        self, window: QMainWindow, key: str, title: str, content: Content | Callable[[], Content]
    ) -> None:
        """A function is called for the content when that is first needed."""
        super().__init__(title, window)
        self.setObjectName(key)
        self._given, self._window = content, window
        self._siblings: list[Panel] = [self]
        self._title, self._tabs = label(title, "strong"), QTabBar()
        self._title.setContentsMargins(8, 0, 0, 0)
        self._tabs.setDrawBase(False)
        self._tabs.setExpanding(False)
        self._tabs.setAccessibleName("Panels")
        self._tabs.currentChanged.connect(self._bring_up)
        self._more = icon_button("more", f"Options and export for {title}", self._open_menu)
        close = icon_button("close", f"Close {title}", self.close)
        bar = QFrame()
        bar.setObjectName("dockTitle")
        bar.setLayout(row(self._title, self._tabs, STRETCH, self._more, close, spacing=0))
        bar.setContentsMargins(2, 0, 2, 1)
        self.setTitleBarWidget(bar)
        self.visibilityChanged.connect(self._follow_view)
        if isinstance(content, Content):
            self.setWidget(self.content)

    @cached_property
    def content(self) -> Content:
        content = self._given if isinstance(self._given, Content) else self._given()
        content.setAccessibleName(self.windowTitle())
        content.setMinimumSize(200, 110)
        self.setWidget(content)
        self._more.setVisible(type(content).fill_menu is not Content.fill_menu)
        return content

    def _follow_view(self, is_on_view: bool) -> None:
        if is_on_view or self.widget() is not None:
            self.content.set_on_view(is_on_view)

    def bring_up(self) -> None:
        self.content.show()
        self.show()
        self.raise_()

    def show_tabs(self, order: list["Panel"]) -> None:
        sharing = {self, *self._window.tabifiedDockWidgets(self)}
        self._siblings = [p for p in order if p is self or (p in sharing and not p.isHidden())]
        titles = [as_caption(panel.windowTitle()) for panel in self._siblings]
        tabs = self._tabs
        tabs.blockSignals(True)
        if titles != [tabs.tabText(index) for index in range(tabs.count())]:
            while tabs.count():
                tabs.removeTab(0)
            for title in titles:
                tabs.addTab(title)
        tabs.setCurrentIndex(self._siblings.index(self))
        tabs.blockSignals(False)
        tabs.setVisible(len(titles) > 1)
        self._title.setText(self.windowTitle())
        self._title.setVisible(len(titles) == 1)

    def _bring_up(self, index: int) -> None:
        other, had_focus = self._siblings[index], self._tabs.hasFocus()
        other.bring_up()
        if had_focus:
            other._tabs.setFocus(Qt.FocusReason.TabFocusReason)

    def _open_menu(self) -> None:
        menu = QMenu(self)
        self.content.fill_menu(menu)
        if menu.isEmpty():
            menu.addAction("Nothing to export yet").setEnabled(False)
        pop_up(menu, self._more.mapToGlobal(self._more.rect().bottomLeft()))
