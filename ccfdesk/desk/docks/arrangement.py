"""The Drawing page: the canvas, with the palette, the inspector and the docks around it."""

from collections.abc import Sequence

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from ccfdesk.desk.views.panel import Dock, Panel

_Area = Qt.DockWidgetArea
_SIDE_BY_SIDE = 2
_STATE_VERSION = 17  # that of the first release, whose saved layouts still load


class DrawingPage(QMainWindow):
    def __init__(
        self,
        parent: QWidget,
        palette: QWidget,
        inspector: QWidget,
        own: Sequence[Panel],
        pinnable: Sequence[Panel],
    ) -> None:
        """Its `own` panels are docked from the start."""
        super().__init__(parent)
        self.setWindowFlags(Qt.WindowType.Widget)  # a main window makes itself a window
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.docks = {panel.key: Dock(self, panel, panel not in own) for panel in (*own, *pinnable)}
        self.own = [self.docks[panel.key] for panel in own]
        self.sides = {
            _Area.LeftDockWidgetArea: self._side("Palette", palette),
            _Area.RightDockWidgetArea: self._side("Inspector", inspector),
        }
        self.setDockNestingEnabled(True)
        self.setAnimated(False)
        self._retab = QTimer(self, singleShot=True, interval=0)
        self._retab.timeout.connect(self._show_tabs)
        for dock in self.docks.values():
            for signal in (dock.visibilityChanged, dock.dockLocationChanged):
                signal.connect(self._moved)
            dock.windowTitleChanged.connect(self._moved)

    def reset(self) -> None:
        self._keep_sides_tall()
        for area, side in self.sides.items():
            self.addDockWidget(area, side)
            side.show()
        for dock in self.docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        row = self.own[:_SIDE_BY_SIDE]
        for dock in row:
            self.addDockWidget(_Area.BottomDockWidgetArea, dock, Qt.Orientation.Horizontal)
            dock.show()
        for dock in self.docks.values():
            if dock not in row:  # Q_s, the less used plot, shares its place
                self.tabifyDockWidget(row[0], dock)
                dock.setVisible(dock in self.own)
        row[0].raise_()
        self.resizeDocks(row, [500, 500], Qt.Orientation.Horizontal)
        height = max(180, self.window().height() // 4)
        self.resizeDocks(row, [height] * len(row), Qt.Orientation.Vertical)
        sides = list(self.sides.values())
        widths = [side.sizeHint().width() for side in sides]
        self.resizeDocks(sides, widths, Qt.Orientation.Horizontal)

    def saved_layout(self) -> QByteArray:
        return self.saveState(_STATE_VERSION)

    def restore_layout(self, layout: object) -> None:
        self.reset()
        if isinstance(layout, QByteArray):
            self.restoreState(layout, _STATE_VERSION)
            self._keep_sides_tall()

    def _keep_sides_tall(self) -> None:
        self.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)

    def _side(self, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title.lower())
        dock.setTitleBarWidget(QWidget())
        # The page is first laid out small, and sides that shrank then would not grow back.
        content.setMinimumWidth(content.sizeHint().width())
        dock.setWidget(content)
        return dock

    def _moved(self) -> None:
        self._retab.start()

    def _show_tabs(self) -> None:
        order = list(self.docks.values())
        for dock in order:
            dock.show_tabs(order)
