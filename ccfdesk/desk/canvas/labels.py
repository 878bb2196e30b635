"""What the canvas writes at a fixed size, so that zooming out shows less and never smaller."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from ccfdesk.figures.colours import Colours

_LINE = 12  # pixels


class Card(NamedTuple):
    place: QRectF
    lines: Sequence[str]  # the most telling first
    stroke: str = ""  # with none, only the text is painted
    fill: str = ""
    is_dimmed: bool = False
    badge: str = ""


def paint_cards(painter: QPainter, cards: Sequence[Card], colours: Colours) -> None:
    font = QFont(painter.font())
    for card in cards:
        place = card.place
        if card.stroke:
            painter.setPen(QPen(QColor(colours.rule if card.is_dimmed else card.stroke), 1.4))
            painter.setBrush(QColor(colours.paper if card.is_dimmed else card.fill))
            painter.drawRoundedRect(place, 5, 5)
        pitch = 17 if place.height() > 70 and place.width() > 130 else _LINE
        lines = card.lines[: int(place.height() // pitch)] if place.width() > 26 else ()
        font.setPixelSize(pitch - 2 if pitch == _LINE else 13)
        for number, text in enumerate(lines):
            font.setBold(number == 0 and place.width() > 70)
            painter.setFont(font)
            ink = colours.border if card.is_dimmed else colours.muted if number else colours.text
            painter.setPen(QColor(ink))
            top = place.center().y() + (number - len(lines) / 2) * pitch
            line = QRectF(place.left(), top, place.width(), pitch)
            room = int(place.width()) - 2
            shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, room)
            if shown == text or (number == 0 and len(shown) > 4):
                painter.drawText(line, Qt.AlignmentFlag.AlignCenter, shown)
        if card.badge:
            _paint_badge(painter, card, font, colours)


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
