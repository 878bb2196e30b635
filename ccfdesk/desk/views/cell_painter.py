"""Paints a table's cells: a rule under each row, shares as bars, and offers as buttons."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ccfdesk.desk.kit.theme import theme
from ccfdesk.present.blocks import Bar, Cell, Offer

Index = QModelIndex | QPersistentModelIndex
_BESIDE_BAR, _LONGEST_BAR = 52, 260


class CellPainter(QStyledItemDelegate):
    def __init__(self, parent: QWidget, cell_at: Callable[[Index], Cell]) -> None:
        super().__init__(parent)
        self._cell_at = cell_at

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if isinstance(self._cell_at(index), Offer):
            option.text = ""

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
        elif isinstance(cell, Offer):
            width = option.fontMetrics.horizontalAdvance(cell.text) + 22
            button = QRectF(box.right() - width - 5.5, box.center().y() - 11.5, width, 22)
            painter.setPen(ink)
            painter.drawRoundedRect(button, 5, 5)
            painter.drawText(button, Qt.AlignmentFlag.AlignCenter, cell.text)
        painter.restore()
