"""Finding one's way in a large drawing: a map of it, and a bar of its tagged resources."""

from functools import partial

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPen, QPixmap, QTransform
from PySide6.QtWidgets import QToolBar, QWidget

from ccfdesk.desk.canvas.folded_view import FoldedView
from ccfdesk.desk.canvas.marks import in_focus
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import as_caption, set_tip
from ccfdesk.desk.views.scene import rect_of
from ccfdesk.figures.drawing.sharing import tagged_resources
from ccfdesk.figures.paint.geometry import hull
from ccfdesk.model.basics.errors import count

_MAP = QSize(150, 84)
_FEWEST_NODES = 20
_MOST_CHIPS = 60


class Overview(QWidget):
    """It shows while part of a large drawing is out of view. A click or a drag goes there."""

    def __init__(self, view: FoldedView) -> None:
        super().__init__(view)
        self.setAccessibleName("Overview map")
        self.setFixedSize(_MAP)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._view, self._map = view, QPixmap()
        self.lower()  # under the finder and the box for a name
        view.viewport().lower()
        self._painted: tuple[object, ...] = ()
        for signal in (view.zoomed, view.editor.changed, view.editor.selected, theme().changed):
            signal.connect(self.follow)
        self.follow()

    def follow(self) -> None:
        view, seen = self._view, self._view.visible_box.grown(40)
        is_large = len(view.placement.boxes) >= _FEWEST_NODES
        self.setVisible(is_large and hull([view.placement.frame, seen]) != seen)
        self.move(view.width() - self.width() - 8, view.height() - self.height() - 8)
        self.update()

    @property
    def _scale(self) -> QTransform:
        frame = self._view.placement.frame
        zoom = min((self.width() - 6) / frame.width, (self.height() - 6) / frame.height)
        centred = QTransform.fromTranslate(self.width() / 2, self.height() / 2)
        return centred.scale(zoom, zoom).translate(-frame.x, -frame.y)

    def _picture(self) -> QPixmap:
        """Pixel by pixel, since each call into Qt would wait for any worker that is busy."""
        view, colours, scale, width = self._view, theme().colours, self._scale, self.width()
        zoom, dx, dy = scale.m11(), scale.dx(), scale.dy()
        lit = in_focus(view.editor) or set(view.editor.selection)
        pixels, boxes = bytearray(width * self.height()), view.placement.boxes
        for ink, names in ((b"\1", boxes), (b"\2", lit & boxes.keys())):
            for left, top, right, bottom in map(boxes.__getitem__, names):
                x, run = int(left * zoom + dx), ink * (int((right - left) * zoom) + 1)
                for y in range(int(top * zoom + dy), int(bottom * zoom + dy) + 1):
                    pixels[y * width + x : y * width + x + len(run)] = run
        image = QImage(pixels, width, self.height(), width, QImage.Format.Format_Indexed8)
        image.setColorTable(
            [QColor(c).rgb() for c in (colours.panel, colours.border, colours.accent)]
        )
        return QPixmap.fromImage(image)

    def paintEvent(self, event: object) -> None:
        view, colours, scale = self._view, theme().colours, self._scale
        if self._painted != (now := (id(view.placement), view.editor.selection, colours)):
            self._painted, self._map = now, self._picture()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._map)
            painter.setPen(QColor(colours.border))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setPen(QPen(QColor(colours.text), 1.5))
            painter.drawRect(scale.mapRect(rect_of(view.visible_box)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point: QPointF = self._scale.inverted()[0].map(event.position())
        self._view.look_at((point.x(), point.y()), self._view.zoom)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)


class TagBar(QToolBar):
    """A tagged resource has no lines to follow, so it is selected from here."""

    def __init__(self, view: FoldedView) -> None:
        super().__init__(view)
        self.setObjectName("tagBar")
        self.setAccessibleName("Shared resources")
        self._view, self._editor = view, view.editor
        self._names: list[str] = []
        self._editor.changed.connect(self._follow)
        self._editor.selected.connect(self._tick)
        self.hide()

    def place(self) -> None:
        height = self.sizeHint().height() if self._names else 0
        self.setGeometry(0, 0, self._view.width(), height)
        if self._view.viewportMargins().top() != height:
            self._view.setViewportMargins(0, height, 0, 0)

    def _follow(self) -> None:
        document = self._editor.document
        if (names := tagged_resources(document)[:_MOST_CHIPS]) != self._names:
            self._names = names
            for action in self.actions():
                self.removeAction(action)
                action.deleteLater()
            self.addAction("Fold or unfold", self._view.switch_folds)
            self.addSeparator()
            for name in names:
                self.addAction(as_caption(name), partial(self._choose, name)).setCheckable(True)
            self.setVisible(bool(names))
            self.place()
        for name, action in zip(names, self.actions()[2:], strict=True):
            set_tip(action, f"Show the {count(len(document.users[name]), 'node')} that need {name}")
        self._tick()

    def _choose(self, name: str) -> None:
        self._editor.select([] if self._editor.selection == (name,) else [name])
        self._tick()

    def _tick(self) -> None:
        for name, action in zip(self._names, self.actions()[2:], strict=True):
            action.setChecked(name in self._editor.selection)
