"""A view of a scene that pans and zooms as drawing programs do."""

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QGraphicsView

from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.views.scene import Scene
from ccfdesk.figures.paint.geometry import Box
from ccfdesk.model.editing.edits import Point

_LEAST_ZOOM, _MOST_ZOOM = 0.01, 4.0
_REACH = 1_000_000  # the scene follows the view, so this bounds nothing


class PictureView(QGraphicsView):
    """A drag with any button pans, unless a subclass has another use for it."""

    zoomed = Signal()
    distant_below = 0.33  # the zoom under which the scene's text is left out

    def __init__(self) -> None:
        super().__init__()
        self.stage = Scene(self)
        self.setScene(self.stage)
        self.setFrameShape(QGraphicsView.Shape.NoFrame)
        self.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        self.setInteractive(False)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.BoundingRectViewportUpdate)
        self.setOptimizationFlag(QGraphicsView.OptimizationFlag.DontSavePainterState)
        self.zoom = 1.0
        self._fitted: tuple[Box, float, float | None] | None = None  # holds until the user pans
        self._grip = QPointF()
        self.look_at((0, 0), 1.0)

    @property
    def centre(self) -> Point:
        return self.point_at(QRectF(self.viewport().rect()).center())

    @property
    def visible_box(self) -> Box:
        size = self.viewport().size()
        return Box.around(self.centre, size.width() / self.zoom, size.height() / self.zoom)

    def point_at(self, pixel: QPointF) -> Point:
        point = self.viewportTransform().inverted()[0].map(pixel)
        return point.x(), point.y()

    def pixel_of(self, point: Point) -> QPointF:
        return self.viewportTransform().map(QPointF(*point))

    def look_at(self, centre: Point, zoom: float) -> None:
        self._fitted = None
        self.zoom = min(_MOST_ZOOM, max(_LEAST_ZOOM, zoom))
        self.stage.set_distant(self.zoom < self.distant_below)
        self.setSceneRect(centre[0] - _REACH, centre[1] - _REACH, 2 * _REACH, 2 * _REACH)
        self.setTransform(QTransform.fromScale(self.zoom, self.zoom))
        self.centerOn(*centre)
        self.zoomed.emit()

    def fit(self, frame: Box, least_zoom: float = 0.0, x: float | None = None) -> None:
        """If all of `frame` would be smaller than `least_zoom`, its top is shown, left or at x."""
        width, height = self.viewport().width(), self.viewport().height()
        zoom = max(least_zoom, min(1.0, width / (frame.width + 1), height / (frame.height + 1)))
        zoom = max(zoom, _LEAST_ZOOM)
        left = frame.left + width / zoom / 2
        across = frame.x if left >= frame.x else left if x is None else x
        self.look_at((across, min(frame.y, frame.top + height / zoom / 2)), zoom)
        self._fitted = frame, least_zoom, x

    def zoom_by(self, factor: float, pixel: QPointF | None = None) -> None:
        (x, y), centre = self.centre if pixel is None else self.point_at(pixel), self.centre
        factor = min(_MOST_ZOOM, max(_LEAST_ZOOM, self.zoom * factor)) / self.zoom
        self.look_at(
            (x + (centre[0] - x) / factor, y + (centre[1] - y) / factor), self.zoom * factor
        )

    def pan_by(self, pixels: QPointF) -> None:
        self._fitted = None
        for bar, step in (
            (self.horizontalScrollBar(), pixels.x()),
            (self.verticalScrollBar(), pixels.y()),
        ):
            bar.setValue(bar.value() - round(step))
        self.zoomed.emit()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self.viewport().update()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        painter.fillRect(rect, QColor(theme().colours.paper))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitted is not None:
            self.fit(*self._fitted)

    def wheelEvent(self, event: QWheelEvent) -> None:
        keys = event.modifiers()
        if keys & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(math.pow(1.2, event.angleDelta().y() / 120), event.position())
            return
        step = QPointF(event.pixelDelta()) or QPointF(event.angleDelta()) / 2
        sideways = keys & Qt.KeyboardModifier.ShiftModifier and not step.x()
        self.pan_by(QPointF(step.y(), 0) if sideways else step)

    def viewportEvent(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.zoom_by(1 + event.value(), event.position())
            return True
        return super().viewportEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() != Qt.MouseButton.NoButton:
            self.pan_by(event.position() - self._grip)
            self._grip = event.position()
