"""The SIL bands on a log scale, with the target and the figure as drawn and read cautiously."""

from math import log10

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.judge.verdict import Verdict
from ccfdesk.analysis.solve.goal import band_name
from ccfdesk.desk.kit.theme import theme
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFD_AVG

_DECADES = 5
_TOP, _BAND = 22, 24


class SilScale(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(_TOP + _BAND + 28)
        self._scale = 1.0
        self._target: float | None = None
        self._marks: list[tuple[str, float]] = []

    def show_verdict(self, verdict: Verdict, document: Document) -> None:
        self._scale = PFD_AVG.bands[1] / document.measure.bands[1]
        name = "Upper bound" if verdict.is_bound else "As drawn"
        self._target, self._marks = document.target_limit, [(name, verdict.figure)]
        if verdict.cautious and verdict.open_doubts and verdict.cautious.figure > verdict.figure:
            self._marks.append(("Read cautiously", verdict.cautious.figure))
        self.setAccessibleName("; ".join(f"{name} {scientific(x)}" for name, x in self._marks))
        self.setVisible(verdict.has_figure)
        self.update()

    def _x(self, figure: float) -> float:
        share = 1 + log10(max(figure * self._scale, 1e-99)) / _DECADES
        return min(max(share * self.width(), 7), self.width() - 7)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, width, middle = theme().colours, self.width() / _DECADES, _TOP + _BAND
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place in range(_DECADES):
                band = QRectF(place * width, _TOP, width - 1, _BAND)
                painter.fillRect(band, QColor(colours.sil_bands.get(4 - place, colours.rule)))
                painter.setPen(QColor(colours.muted))
                painter.drawText(band, Qt.AlignmentFlag.AlignCenter, band_name(4 - place))
            if self._target is not None:
                x = self._x(self._target)
                painter.setPen(QPen(QColor(colours.text), 2))
                painter.drawLine(QPointF(x, _TOP - 5), QPointF(x, _TOP + _BAND))
                self._write(painter, f"Target {scientific(self._target)}", x, 0.5, 12)
            left = 0.0
            for (name, figure), ink in zip(
                self._marks, (colours.accent, colours.warning), strict=False
            ):
                painter.setPen(QPen(QColor(ink), 2))
                painter.setBrush(QColor(colours.card if left else ink))
                painter.drawEllipse(QPointF(x := self._x(figure), middle), 5, 5)
                text, side = (
                    f"{name} {scientific(figure)}",
                    0 if left else 1 if self._marks[1:] else 0.5,
                )
                left = self._write(painter, text, x, side, self.height() - 8, left)

    def _write(
        self, painter: QPainter, text: str, x: float, side: float, y: float, least: float = 0.0
    ) -> float:
        """`side` is the share of the text that lies left of x. Returns where the next may start."""
        width = self.fontMetrics().horizontalAdvance(text)
        left = max(least, min(x - side * width, self.width() - width - (side == 1) * 200))
        painter.drawText(QPointF(left, y), text)
        return left + width + 14
