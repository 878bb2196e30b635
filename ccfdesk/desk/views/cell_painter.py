"""Paints a table's cells: a rule under each row, shares as bars, and offers as buttons."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ccfdesk.desk.kit.theme import theme
from ccfdesk.model.basics.errors import one_line
from ccfdesk.present.blocks import Bar, Cell, Name, Offer

Index = QModelIndex | QPersistentModelIndex
_BESIDE_BAR, _LONGEST_BAR = 52, 260
_WRAPPED = Qt.TextFlag.TextWordWrap


def _lines(option: QStyleOptionViewItem, cell: Name) -> list[tuple[QRect, QFont, str]]:
    (small := QFont(option.font)).setPixelSize(12)
    room, found = QRect(0, 0, max(60, option.rect.width() - 8), 0), []
    for font, text in ((option.font, one_line(cell.text)), (small, one_line(cell.note))):
        height = QFontMetrics(font).boundingRect(room, _WRAPPED, text).height()
        found.append((QRect(0, 0, room.width(), height), font, text))
    return found


class CellPainter(QStyledItemDelegate):
    def __init__(self, parent: QWidget, cell_at: Callable[[Index], Cell]) -> None:
        super().__init__(parent)
        self._cell_at = cell_at

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        cell = self._cell_at(index)
        if isinstance(cell, Offer) or (isinstance(cell, Name) and cell.note):
            option.text = ""
        if option.state & QStyle.StateFlag.State_Selected:  # its text keeps its colour
            option.state &= ~QStyle.StateFlag.State_Selected
            colours = theme().colours
            option.backgroundBrush = QBrush(QColor(colours.tint(colours.accent, 0.12)))

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        if isinstance(cell := self._cell_at(index), Name) and cell.note:
            return QSize(0, sum(box.height() for box, _, _ in _lines(option, cell)))
        return super().sizeHint(option, index)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        cell, colours, box = self._cell_at(index), theme().colours, QRectF(option.rect)
        is_current = bool(option.state & QStyle.StateFlag.State_Enabled)
        ink = QColor(colours.accent if is_current else colours.border)
        painter.save()
        painter.fillRect(QRectF(box.left(), box.bottom() - 1, box.width(), 1), QColor(colours.rule))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if isinstance(cell, Bar):
            width = min(_LONGEST_BAR, box.width() - _BESIDE_BAR - 8)
            painter.setPen(Qt.PenStyle.NoPen)
            for share, colour in ((1, QColor(colours.rule)), (min(1, max(0, cell.value)), ink)):
                painter.setBrush(colour)
                bar = QRectF(box.left() + _BESIDE_BAR, box.center().y() - 3, share * width, 6)
                painter.drawRoundedRect(bar, 3, 3)
        elif isinstance(cell, Name) and cell.note:
            lines = _lines(option, cell)
            top = round(box.center().y() - sum(own.height() for own, _, _ in lines) / 2)
            inks = (colours.text, colours.muted) if is_current else (colours.border,) * 2
            for (own, font, text), pen in zip(lines, inks, strict=True):
                painter.setFont(font)
                painter.setPen(QColor(pen))
                painter.drawText(own.translated(round(box.left()) + 3, top), _WRAPPED, text)
                top += own.height()
        elif isinstance(cell, Offer):
            width = option.fontMetrics.horizontalAdvance(cell.text) + 22
            button = QRectF(box.right() - width - 5.5, box.center().y() - 11.5, width, 22)
            painter.setPen(ink)
            painter.drawRoundedRect(button, 5, 5)
            painter.drawText(button, Qt.AlignmentFlag.AlignCenter, cell.text)
        painter.restore()
