"""The design and its target on a log scale, over the SIL bands if its measure has any."""

from math import ceil, floor, log10

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ccfdesk.desk.kit.theme import theme
from ccfdesk.model.basics.units import power_of_ten
from ccfdesk.model.records.measures import PFD_AVG, Measure
from ccfdesk.present.figures import CAUTIOUS

_LINE, _BAND, _FOOT = 18, 24, 22
_MOST_DECADES = 9


class Scale(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._measure, self._span = PFD_AVG, (-5, 0)
        self._limit: float | None = None
        self._marks: list[tuple[str, float, str]] = []  # the caption, the figure, the colour

    def show_figures(
        self,
        measure: Measure,
        figure: float | None,
        limit: float | None,
        cautious: float | None,
        tone: str,
    ) -> None:
        self.setVisible(bool(figure))
        if not figure:
            return
        self._measure, self._limit = measure, limit
        ink = {"good": "good", "bad": "error"}.get(tone, "accent") if limit else "accent"
        marks = (
            ("This design", figure, ink),
            ("Target", limit, "text"),
            (CAUTIOUS, cautious, "warning"),
        )
        self._marks = [(f"{name} {measure.show(x)}", x, ink) for name, x, ink in marks if x]
        powers = [log10(x * measure.scale) for _, x, _ in self._marks]
        edges = [log10(edge) for edge in measure.bands.values()]
        low = floor(min(edges) - 1 + 1e-9) if edges else floor(min(powers) - 0.7)
        high = max(round(max(edges)), ceil(max(powers))) if edges else ceil(max(powers) + 0.7)
        high = high if measure.is_rate else min(high, 0)
        self._span = max(low, high - _MOST_DECADES), high
        self.setFixedHeight(_LINE * (1 + bool(cautious)) + 8 + _BAND + _FOOT)
        self.setAccessibleName("; ".join(caption for caption, _, _ in self._marks))
        self.update()

    def _x(self, figure: float, margin: float = 0) -> float:
        low, high = self._span
        share = (log10(figure * self._measure.scale) - low) / (high - low)
        return min(max(share * self.width(), margin), self.width() - margin)

    def paintEvent(self, event: QPaintEvent) -> None:
        top = self.height() - _FOOT - _BAND
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1 if self.isEnabled() else 0.3)
            (font := QFont(self.font())).setPixelSize(12)
            painter.setFont(font)
            self._paint_bands(painter, top)
            self._paint_axis(painter, top + _BAND)
            self._paint_marks(painter, top)

    def _paint_bands(self, painter: QPainter, top: float) -> None:
        colours, left = theme().colours, 0.0
        zones = [
            (f"SIL {n}", edge, colours.sil_bands[n]) for n, edge in self._measure.bands.items()
        ]
        last = ("No SIL", 1e300, colours.sil_bands[0])
        if not zones and self._limit:
            zones, last = (
                [("Within the target", self._limit, colours.sil_bands[4])],
                ("Past it", *last[1:]),
            )
        for name, edge, fill in (*zones, last if zones else ("", 1e300, colours.rule)):
            band = QRectF(left, top, self._x(edge) - left, _BAND)
            painter.fillRect(band, QColor(fill))
            painter.setPen(QColor(colours.muted))
            if band.width() > painter.fontMetrics().horizontalAdvance(name):
                painter.drawText(band, Qt.AlignmentFlag.AlignCenter, name)
            left = band.right()

    def _paint_axis(self, painter: QPainter, y: float) -> None:
        (low, high), measure = self._span, self._measure
        painter.setPen(QColor(theme().colours.muted))
        foot = QRectF(0, y + 4, self.width(), _FOOT - 4)
        name = f"{measure.name}{', ' * bool(measure.unit)}{measure.unit}"
        painter.drawText(foot, Qt.AlignmentFlag.AlignLeft, "← better")
        painter.drawText(foot, Qt.AlignmentFlag.AlignRight, name)
        room = self.width() - painter.fontMetrics().horizontalAdvance(name) - 24
        for power in range(low + 1, high):
            x = self._x(10.0**power / measure.scale)
            painter.drawLine(QPointF(x, y), QPointF(x, y + 4))
            if 80 < x < room:
                box = QRectF(x - 30, foot.top(), 60, foot.height())
                painter.drawText(box, Qt.AlignmentFlag.AlignHCenter, power_of_ten(power))

    def _paint_marks(self, painter: QPainter, top: float) -> None:
        """The design's and the target's captions share a line, and point away from each other."""
        colours, advance = theme().colours, painter.fontMetrics().horizontalAdvance
        pair = sorted(self._marks[: 1 + bool(self._limit)], key=lambda mark: mark[1])
        widths = [advance(caption) + 10 for caption, _, _ in pair]
        start = min(max(0, self._x(pair[0][1]) - widths[0]), self.width() - sum(widths))
        second = min(max(start + widths[0], self._x(pair[-1][1])), self.width() - widths[-1])
        places = [(left, top - 10) for left in (start, second)][: len(pair)]
        rest = self._marks[len(pair) :]
        for caption, figure, _ in rest:
            places.append(
                (min(self._x(figure), self.width() - advance(caption) - 10), top - 10 - _LINE)
            )
        for (caption, figure, ink), (left, baseline) in zip([*pair, *rest], places, strict=True):
            x, colour, is_target = self._x(figure, 6), QColor(getattr(colours, ink)), ink == "text"
            painter.setPen(QPen(colour, 2 if is_target else 1))
            painter.drawLine(QPointF(x, top - 7), QPointF(x, top + _BAND / (1 if is_target else 2)))
            painter.drawText(QPointF(left + 5, baseline), caption)
            if not is_target:
                painter.setBrush(QColor(colours.card) if ink == "warning" else colour)
                painter.drawEllipse(QPointF(x, top + _BAND / 2), 5, 5)
