"""Shows a chart. matplotlib paints it off the GUI thread; what follows the pointer is Qt's."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QMenu

from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.scheduler import Priority, Worker
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import add_item
from ccfdesk.desk.views.panel import Content
from ccfdesk.figures.charts.chart import Chart, Frame
from ccfdesk.formats.delimited import delimited_text
from ccfdesk.model.basics.units import plain, scientific
from ccfdesk.progress import checkpoint

if TYPE_CHECKING:
    from ccfdesk.figures.charts.plots import Plot

_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_FILE_TYPES = {"png": "PNG picture", "svg": "SVG picture", "csv": "CSV table"}


class _Painted(NamedTuple):
    chart: Chart
    frame: Frame
    image: QImage


class PlotView(Content):
    picked = Signal(object)  # a point of the curve, by the mouse or the keys; None for Esc
    painted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.chart: Chart | None = None
        self.marker: int | None = None
        self._message = ""
        self._painted: _Painted | None = None
        self._plot: Plot | None = None
        self._hovered: int | None = None
        self._is_on_view = False
        self._worker = Worker(self, Priority.PLOTS)
        self._worker.answered.connect(self._take)
        theme().changed.connect(self._render)

    @property
    def is_current(self) -> bool:
        return self._painted is not None and self._painted.chart is self.chart

    def show_chart(self, chart: Chart | None, message: str = "") -> None:
        """With no chart the last one is greyed; a message replaces it."""
        self.chart, self._message, self._hovered = chart, message, None
        if message:
            self._painted = None
        self._render()

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self._render()

    def fill_menu(self, menu: QMenu) -> None:
        for text, handler in (
            ("Export as PNG, SVG or CSV…", self.export),
            ("Copy values", self._copy),
        ):
            add_item(menu, text, handler).setEnabled(self.chart is not None)

    def export(self) -> None:
        from ccfdesk.figures.charts.plots import chart_file

        if (chart := self.chart) is not None:
            prompts.export(self, self.accessibleName(), _FILE_TYPES, partial(chart_file, chart))

    def _copy(self) -> None:
        if self.chart is not None:
            QApplication.clipboard().setText(delimited_text(self.chart.rows(), "\t"))

    def _render(self) -> None:
        chart, colours = self.chart, theme().colours
        size, density = (self.width(), self.height()), self.devicePixelRatioF()
        self.update()
        if chart is None or not self._is_on_view:
            self._worker.cancel()
            return

        def paint() -> Iterator[_Painted]:
            from ccfdesk.figures.charts.plots import DRAWING, Plot

            checkpoint()
            with DRAWING:
                if self._plot is None or self._plot.colours is not colours:
                    self._plot = Plot(colours)
                self._plot.show(chart, *size, density)
                (pixels, width, height), frame = self._plot.rgba(), self._plot.frame
            image = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()
            image.setDevicePixelRatio(density)
            yield _Painted(chart, frame, image)

        self._worker.start(paint)

    def _take(self, painted: _Painted) -> None:
        self._painted = painted
        self.update()
        self.painted.emit()

    def pixel_of(self, point: int) -> QPointF:
        assert self._painted is not None
        chart, frame, _ = self._painted
        return QPointF(*frame.pixel_of(chart.x[point] * chart.x_scale, chart.y[point]))

    def _point_at(self, pixel: QPointF) -> int | None:
        if self._painted is None or not self.is_current:
            return None
        chart, frame, _ = self._painted
        x = (pixel.x() - frame.area.left) / frame.area.width * frame.end / chart.x_scale
        return int(abs(chart.x - x).argmin())

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme().colours
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(colours.paper))
            if self._painted is None:
                painter.setPen(QColor(colours.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(
                    self.rect().adjusted(16, 0, -16, 0), flags, self._message or "Working…"
                )
                return
            painter.setOpacity(1.0 if self.is_current else 0.3)
            painter.drawImage(0, 0, self._painted.image)
            if self.is_current and self.marker is not None:
                self._paint_point(painter, self._painted, self.marker, colours.warning)
            if self.is_current and self._hovered is not None:
                self._paint_point(painter, self._painted, self._hovered, colours.muted)
                self._paint_values(painter, self._painted, self._hovered)

    def _paint_point(self, painter: QPainter, painted: _Painted, point: int, colour: str) -> None:
        at, area, is_marker = self.pixel_of(point), painted.frame.area, point == self.marker
        painter.setPen(QPen(QColor(colour), 1.5 if is_marker else 0.6))
        painter.drawLine(QPointF(at.x(), area.top), QPointF(at.x(), area.bottom))
        painter.setBrush(QColor(theme().colours.paper))
        painter.drawEllipse(at, 3 + 2 * is_marker, 3 + 2 * is_marker)

    def _paint_values(self, painter: QPainter, painted: _Painted, point: int) -> None:
        chart, area, colours = painted.chart, painted.frame.area, theme().colours
        text = (
            f"{plain(chart.x[point] * chart.x_scale, 4)} {chart.x_unit}: "
            f" {scientific(chart.y[point])}"
        )
        box = QRectF(
            area.left + 6, area.top + 2, self.fontMetrics().horizontalAdvance(text) + 12, 20
        )
        painter.setPen(QColor(colours.rule))
        painter.setBrush(QColor(colours.card))
        painter.drawRoundedRect(box, 4, 4)
        painter.setPen(QColor(colours.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def resizeEvent(self, event: object) -> None:
        self._render()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hovered = self._point_at(event.position())
        if event.buttons() & Qt.MouseButton.LeftButton and self._hovered is not None:
            self.picked.emit(self._hovered)
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        chart = self.chart
        if event.key() in _STEPS and chart is not None and self.is_current:
            start = int(abs(chart.x - (chart.design[0] if chart.design else 0)).argmin())
            start = next(p for p in (self.marker, self._hovered, start) if p is not None)
            self._hovered = min(max(start + _STEPS[event.key()], 0), len(chart.x) - 1)
            self.picked.emit(self._hovered)
            self.update()
        elif event.key() == Qt.Key.Key_Escape:
            self.picked.emit(None)
        else:
            event.ignore()
