"""A panel, and the dock that holds it beside the drawing."""

from collections.abc import Callable
from functools import cached_property

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QDockWidget, QFrame, QMainWindow, QMenu, QTabBar, QTableView, QWidget

from ccfdesk.desk.kit.widgets import (
    STRETCH,
    as_caption,
    at_top,
    column,
    icon_button,
    label,
    pop_up,
    row,
    scrolled,
)
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.table import Table

_FEW_ROWS = 10


class Content(QWidget):
    """What a panel shows."""

    said = Signal()

    can_filter = False
    in_brief = ""  # its answer in one line
    is_empty = False  # it has nothing to say, so its card is not shown
    is_stale = False

    @property
    def is_long(self) -> bool:
        """Enough to be worth a filter."""
        views = self.findChildren(QTableView)
        return any(view.model() and view.model().rowCount() > _FEW_ROWS for view in views)

    def say(self, in_brief: str, is_empty: bool = False, is_stale: bool = False) -> None:
        self.in_brief, self.is_empty, self.is_stale = in_brief, is_empty, is_stale
        self.said.emit()

    def filter(self, wanted: str) -> None:
        for table in self.findChildren(Table):
            table.filter(wanted)

    def bring_forward(self, name: str) -> None:
        """Show this one of its entries."""

    def fill_menu(self, menu: QMenu) -> None:
        """Add the panel's options and exports."""

    def set_on_view(self, is_on_view: bool) -> None:
        """Work is worth doing only while it can be seen."""

    def sizeHint(self) -> QSize:
        return super().sizeHint() if self.layout() else QSize(400, 220)


class Panel:
    """Its content is made when first needed, and moves to whichever holder is on view."""

    def __init__(self, key: str, title: str, make: Callable[[], Content], editor: Editor) -> None:
        self.key, self.title, self._make, self._editor = key, title, make, editor

    @cached_property
    def content(self) -> Content:
        content = self._make()
        content.setAccessibleName(self.title)
        for table in content.findChildren(Table):
            table.followed.connect(self._editor.go_to)
        return content


class Holder(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._column, self._content = column(), list[Content]()
        self.setLayout(self._column)
        self.is_holding = False

    def hold(self, panel: Panel | None) -> None:
        """Show this panel here, or else let the one that is here rest."""
        content, self.is_holding = panel.content if panel else None, panel is not None
        for other in self._content:
            if other is not content and other.parent() is self:
                other.set_on_view(False)
                other.setHidden(content is not None)
        if content is not None:
            self._content = [content]
            if content.parent() is not self:
                self._column.addWidget(content)
            content.show()
            content.set_on_view(True)


def open_menu(menu: QMenu, under: QWidget) -> None:
    if menu.isEmpty():
        menu.addAction("Nothing to export yet").setEnabled(False)
    pop_up(menu, under.mapToGlobal(under.rect().bottomLeft()))


class Dock(QDockWidget):
    """Its title bar holds the tabs of the docks that share its place."""

    def __init__(self, window: QMainWindow, panel: Panel, is_card: bool) -> None:
        super().__init__(panel.title, window)
        self.setObjectName(panel.key)
        self.panel, self._window, self._is_card = panel, window, is_card
        self._siblings: list[Dock] = [self]
        self._is_furnished = False
        self.visibilityChanged.connect(self._follow_view)
        if not is_card:
            self._furnish()

    def _furnish(self) -> None:
        """Most cards are never pinned, and the window starts sooner without their docks' parts."""
        self._is_furnished, self._holder, title = True, Holder(), self.panel.title
        content: QWidget = self._holder
        if self._is_card:
            self._summary, paper = label(look="muted", wrap=True), QWidget()
            paper.setLayout(at_top(column(self._summary, self._holder, margin=8)))
            self.panel.content.said.connect(self._show_summary)
            content = scrolled(paper)
        content.setMinimumSize(200, 110)
        self.setWidget(content)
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

    def _follow_view(self, is_on_view: bool) -> None:
        if is_on_view and not self._is_furnished:
            self._furnish()
        if self._is_furnished:
            self._holder.hold(self.panel if is_on_view else None)
        if is_on_view and self._is_card:
            self._show_summary()

    def _show_summary(self) -> None:
        content = self.panel.content
        self._summary.setText(
            "Nothing to say of this drawing." if content.is_empty else content.in_brief
        )
        self._summary.setEnabled(not content.is_stale)
        self._summary.setVisible(bool(self._summary.text()))

    def bring_up(self) -> None:
        self.show()
        self.raise_()

    def show_tabs(self, order: list["Dock"]) -> None:
        if not self._is_furnished:
            return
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
        self.panel.content.fill_menu(menu)
        open_menu(menu, self._more)
