"""The window's docks, and where they start."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from ccfdesk.desk.docks.panel import Content, Panel

_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_SIDE_BY_SIDE = 3
_TABLE_WIDTH = 600


class Docks(QObject):
    def __init__(self, window: QMainWindow, palette: QWidget, inspector: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.panels: dict[str, Panel] = {}
        self._at_first: list[Panel] = []
        self._tall: list[Panel] = []
        self.overlays: list[QAction] = []
        self.sides = {
            Qt.DockWidgetArea.LeftDockWidgetArea: self._side("Palette", palette),
            Qt.DockWidgetArea.RightDockWidgetArea: self._side("Inspector", inspector),
        }
        window.setDockNestingEnabled(True)
        window.setAnimated(False)
        window.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
        self._retab = QTimer(self, singleShot=True, interval=0)
        self._retab.timeout.connect(self._show_tabs)

    def add(
        self,
        key: str,
        title: str,
        content: Content | Callable[[], Content],
        at_first: bool = False,
        is_tall: bool = False,
    ) -> None:
        """Panels that are not shown `at_first` wait in the Analysis menu."""
        panel = self.panels[key] = Panel(self._window, key, title, content)
        self._at_first += [panel] if at_first else []
        self._tall += [panel] if is_tall else []
        for signal in (
            panel.visibilityChanged,
            panel.dockLocationChanged,
            panel.windowTitleChanged,
        ):
            signal.connect(self._moved)

    def open(self, key: str) -> None:
        """Bring a panel up, with room enough to read it."""
        panel, window = self.panels[key], self._window
        if panel not in self._at_first:
            panel.content.setMinimumWidth(_TABLE_WIDTH)
        panel.bring_up()
        if panel in self._tall and not panel.isFloating():
            window.resizeDocks(
                [panel], [max(panel.height(), window.height() * 9 // 20)], Qt.Orientation.Vertical
            )
            window.resizeDocks(
                [panel], [max(panel.width(), window.width() // 2)], Qt.Orientation.Horizontal
            )

    def reset(self) -> None:
        window = self._window
        for area, side in self.sides.items():
            window.addDockWidget(area, side)
            side.show()
        panels = list(self.panels.values())
        for panel in panels:
            panel.setFloating(False)
            window.removeDockWidget(panel)
        row = self._at_first[:_SIDE_BY_SIDE]
        for panel in row:
            window.addDockWidget(_BOTTOM, panel, Qt.Orientation.Horizontal)
            panel.show()
        for panel in panels:
            if panel not in row:
                # Tables need width; they take the place of the least used plot.
                window.tabifyDockWidget(row[-1] if panel in self._at_first else row[0], panel)
                panel.setVisible(panel in self._at_first)
        row[-1].raise_()
        window.resizeDocks(row, [400] * len(row), Qt.Orientation.Horizontal)
        window.resizeDocks(
            row, [max(200, window.height() * 3 // 10)] * len(row), Qt.Orientation.Vertical
        )
        sides = list(self.sides.values())
        window.resizeDocks(
            sides, [side.sizeHint().width() for side in sides], Qt.Orientation.Horizontal
        )

    def _side(self, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self._window)
        dock.setObjectName(title.lower())
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(content)
        return dock

    def _moved(self) -> None:
        self._retab.start()

    def _show_tabs(self) -> None:
        order = list(self.panels.values())
        for panel in order:
            panel.show_tabs(order)
