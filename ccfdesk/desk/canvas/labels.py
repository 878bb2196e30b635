"""What the canvas writes at a fixed size, so that zooming out shows less and never smaller."""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil
from typing import NamedTuple, cast

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QApplication

from ccfdesk.figures.paint.colours import Colours

_LINE, _WIDEST = 13, 2000  # pixels


class Card(NamedTuple):
    place: QRectF
    lines: Sequence[str]  # the most telling first
    stroke: str = ""  # with none, only the text is painted
    fill: str = ""
    is_dimmed: bool = False
    badge: str = ""


def paint_cards(painter: QPainter, cards: Sequence[Card], colours: Colours) -> None:
    """From pictures that are kept, since a whole plant has hundreds of them in each frame."""
    font, ratio = QFont(painter.font()), painter.device().devicePixelRatioF()
    for card in cards:
        left, top, width, height = cast(tuple[float, ...], card.place.getRect())
        if card.stroke:
            inks = (colours.rule, colours.paper) if card.is_dimmed else (card.stroke, card.fill)
            frame = _frame(round(width), round(height), *inks, ratio)
            painter.drawPixmap(round(left) - 1, round(top) - 1, frame)
        pitch = 17 if height > 70 and width > 130 else _LINE
        lines = card.lines[: int(height // pitch)] if width > 26 else ()
        for number, text in enumerate(lines):
            ink = colours.border if card.is_dimmed else colours.muted if number else colours.text
            look = pitch, number == 0 and width > 70, ink, ratio
            line, length = _line(text, _WIDEST, *look)
            if length > width - 2 and number == 0:
                line, length = _line(text, int(width) - 2, *look)
            if 0 < length <= width - 2:
                y = top + height / 2 + (number - len(lines) / 2) * pitch
                painter.drawPixmap(round(left + (width - length) / 2), round(y) - 2, line)
        if card.badge:
            _paint_badge(painter, card, font, colours)


def _blank(width: int, height: int, ratio: float) -> QPixmap:
    picture = QPixmap(ceil(width * ratio), ceil(height * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    return picture


@lru_cache(maxsize=64)
def _frame(width: int, height: int, stroke: str, fill: str, ratio: float) -> QPixmap:
    with QPainter(picture := _blank(width + 2, height + 2, ratio)) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(stroke), 1.4))
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(QRectF(1, 1, width, height), 5, 5)
    return picture


@lru_cache(maxsize=4096)
def _line(
    text: str, room: int, pitch: int, is_bold: bool, ink: str, ratio: float
) -> tuple[QPixmap, int]:
    """With its width, which is 0 if too little of it fits."""
    font = QFont(QApplication.font())
    font.setPixelSize(pitch - 2 if pitch == _LINE else 13)
    font.setBold(is_bold)
    metrics = QFontMetrics(font)
    shown = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, room)
    length = metrics.horizontalAdvance(shown)
    with QPainter(picture := _blank(length + 2, pitch + 4, ratio)) as painter:
        painter.setFont(font)
        painter.setPen(QColor(ink))
        painter.drawText(QRectF(0, 0, length + 2, pitch + 4), Qt.AlignmentFlag.AlignVCenter, shown)
    return picture, length if shown == text or len(shown) > 4 else 0


def _paint_badge(painter: QPainter, card: Card, font: QFont, colours: Colours) -> None:
    dot = QRectF(card.place.right() - 9, card.place.top() - 5, 13, 13)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colours.error if card.badge == "error" else colours.warning))
    painter.drawEllipse(dot)
    font.setPixelSize(10)
    font.setBold(True)
    painter.setFont(font)
    painter.setPen(QColor(colours.paper))
    painter.drawText(dot, Qt.AlignmentFlag.AlignCenter, "×" if card.badge == "error" else "!")
