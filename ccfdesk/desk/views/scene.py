"""Shows pictures as Qt's own graphics items. They hold no state, and take no input."""

from collections import deque
from functools import cache

from PySide6.QtCore import QObject, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainterPath, QPen
from PySide6.QtSvgWidgets import QGraphicsSvgItem
from PySide6.QtWidgets import (
    QApplication,
    QGraphicsItem,
    QGraphicsPathItem,
    QGraphicsScene,
    QGraphicsSimpleTextItem,
)

from ccfdesk.desk.kit.scheduler import window_first
from ccfdesk.desk.kit.theme import renderer
from ccfdesk.figures.paint.geometry import Box
from ccfdesk.figures.paint.icons import GRID
from ccfdesk.figures.paint.shapes import (
    Icon,
    Lines,
    Part,
    Picture,
    Polygon,
    Rect,
    Shape,
    Text,
    pattern_of,
)

_ITEMS_AT_ONCE = 300
_TINY = 16  # from afar, a shape lower than this is left out


def rect_of(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.width, box.height)


class Scene(QGraphicsScene):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self._shown: dict[str, dict[tuple[object, ...], tuple[Part, list[QGraphicsItem]]]] = {}
        self._waiting: dict[str, deque[tuple[tuple[object, ...], Part]]] = {}
        self._more = QTimer(self, singleShot=True, interval=2)
        self._more.timeout.connect(self._add_waiting)
        self._is_distant = False

    @property
    def is_complete(self) -> bool:
        return not any(self._waiting.values())

    def show_picture(self, name: str, picture: Picture) -> None:
        """Replace the picture of this name, touching only the parts that differ."""
        shown = self._shown.setdefault(name, {})
        for key in [
            k for k, (old, _) in shown.items() if (new := picture.get(k)) is not old and new != old
        ]:
            self._remove(name, key)
        self._waiting[name] = deque(item for item in picture.items() if item[0] not in shown)
        if len(self._waiting[name]) > _ITEMS_AT_ONCE:
            self._more.start()
        elif not self._more.isActive():
            self._add_waiting()

    def _add_waiting(self) -> None:
        """A whole plant goes in slices, so that the window answers meanwhile."""
        window_first()
        budget = _ITEMS_AT_ONCE
        for name, waiting in self._waiting.items():
            while waiting and budget > 0:
                key, part = waiting.popleft()
                items = [_item(shape) for shape in part.shapes]
                for shape, item in zip(part.shapes, items, strict=True):
                    item.setZValue(part.layer)
                    if self._is_distant:
                        self._set_detail(shape, item)
                    self.addItem(item)
                self._shown[name][key] = part, items
                budget -= sum(1 + len(getattr(shape, "segments", ())) // 4 for shape in part.shapes)
        if not self.is_complete:
            self._more.start()

    def picture(self, name: str) -> Picture:
        return {key: part for key, (part, _) in self._shown.get(name, {}).items()}

    def set_distant(self, is_distant: bool) -> None:
        """From afar, text and dashes cannot be made out, and would take most of the time."""
        if is_distant != self._is_distant:
            self._is_distant = is_distant
            for shown in self._shown.values():
                for part, items in shown.values():
                    for shape, item in zip(part.shapes, items, strict=True):
                        self._set_detail(shape, item)

    def _remove(self, name: str, key: tuple[object, ...]) -> None:
        for item in self._shown[name].pop(key)[1]:
            self.removeItem(item)

    def _set_detail(self, shape: Shape, item: QGraphicsItem) -> None:
        if isinstance(shape, Lines) or (isinstance(shape, Rect) and shape.box.height >= _TINY):
            assert isinstance(item, QGraphicsPathItem)
            colour = shape.colour if isinstance(shape, Lines) else shape.stroke
            if shape.width < 2.5:
                hairline = _pen(colour, 0, ())
                item.setPen(
                    hairline if self._is_distant else _pen(colour, shape.width, pattern_of(shape))
                )
        elif not isinstance(shape, Polygon):
            item.setVisible(not self._is_distant)


def _item(shape: Shape) -> QGraphicsItem:
    if isinstance(shape, Text):
        return _text_item(shape)
    if isinstance(shape, Icon):
        icon = QGraphicsSvgItem()
        icon.setSharedRenderer(renderer(shape.name, shape.colour))
        icon.setPos(shape.box.left, shape.box.top)
        icon.setScale(shape.box.width / GRID)
        return icon
    path, item = QPainterPath(), QGraphicsPathItem()
    if isinstance(shape, Rect):
        path.addRoundedRect(rect_of(shape.box), shape.radius, shape.radius)
        item.setPen(_pen(shape.stroke, shape.width, pattern_of(shape)))
        item.setBrush(_brush(shape.fill, shape.opacity))
    elif isinstance(shape, Polygon):
        path.addPolygon([QPointF(*corner) for corner in shape.corners])
        path.closeSubpath()
        item.setPen(_pen(shape.stroke, 1.3, ()))
        item.setBrush(_brush(shape.fill, 1.0))
    else:
        end = None
        for start, stop in shape.segments:
            if start != end:
                path.moveTo(*start)
            path.lineTo(*(end := stop))
        item.setPen(_pen(shape.colour, shape.width, pattern_of(shape)))
    item.setPath(path)
    return item


def _text_item(shape: Text) -> QGraphicsItem:
    font, metrics = _font(int(shape.size), shape.bold)
    item = QGraphicsSimpleTextItem()
    item.setFont(font)
    item.setBrush(_brush(shape.colour, 1.0))
    item.setText(shape.text)
    shift = (
        metrics.horizontalAdvance(shape.text) * {"start": 0, "middle": 0.5, "end": 1}[shape.anchor]
    )
    item.setPos(shape.at[0] - shift, shape.at[1] - metrics.ascent())
    return item


@cache
def _font(size: int, bold: bool) -> tuple[QFont, QFontMetricsF]:
    font = QFont(QApplication.font())
    font.setPixelSize(size)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font, QFontMetricsF(font)


@cache
def _pen(colour: str | None, width: float, pattern: tuple[float, ...]) -> QPen:
    if colour is None:
        return QPen(Qt.PenStyle.NoPen)
    pen = QPen(QColor(colour), width)
    if pattern:
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setDashPattern([length / width for length in pattern])
    return pen


@cache
def _brush(colour: str | None, opacity: float) -> QBrush:
    if colour is None:
        return QBrush()
    fill = QColor(colour)
    fill.setAlphaF(opacity)
    return QBrush(fill)
