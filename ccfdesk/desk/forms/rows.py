"""The rows of a form that are chosen, pressed or read, and the row for each kind of field."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QWidget,
)

from ccfdesk.desk.forms import fields
from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.forms.row import Row
from ccfdesk.desk.forms.typed_rows import LineRow, ParagraphRow
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import as_caption, button, label, set_look
from ccfdesk.model.basics.errors import one_line

_BAR_PITCH, _ORDER_PITCH = 19, 24


class Combo(QComboBox):
    """Only its open list changes the value: no wheel or key does so in passing."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Space, Qt.Key.Key_Return):
            self.showPopup()
        else:
            event.ignore()


class ChoiceRow(Row):
    def __init__(self) -> None:
        self._combo = Combo()
        super().__init__(self._combo, has_caption=True)
        self._combo.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._combo.setPlaceholderText("mixed")
        self._combo.activated.connect(self._choose)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        if self.field is None or [*self.field.options.items()] != [*field.options.items()]:
            self._combo.clear()
            self._combo.addItems([one_line(text) for text in field.options.values()])
            self._combo.view().setMinimumWidth(
                min(420, self._combo.view().sizeHintForColumn(0) + 30)
            )
        super().follow(field, is_new_subject)
        self._show_value()

    def _choose(self, index: int) -> None:
        self._attempt(lambda: self.field.commit(list(self.field.options)[index]))
        self._show_value()

    def _show_value(self) -> None:
        values, value = list(self.field.options), self.field.value
        self._combo.setCurrentIndex(values.index(value) if value in values else -1)


class SwitchRow(Row):
    def __init__(self) -> None:
        self._box = QCheckBox()
        super().__init__(self._box)
        self._box.clicked.connect(self._toggle)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        super().follow(field, is_new_subject)
        self._box.setText(as_caption(field.label))
        states = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
        self._box.setCheckState(states.get(field.value, Qt.CheckState.PartiallyChecked))

    def _toggle(self) -> None:
        self._attempt(lambda: self.field.commit(self.field.value is not True))
        self.follow(self.field, False)


class _OrderList(QListWidget):
    moved = Signal(int, int)  # from which row, to which

    def __init__(self) -> None:
        super().__init__()
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.viewport().setCursor(Qt.CursorShape.SizeVerCursor)
        self._held = -1

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._held = self.currentRow()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._move(self._held, int(event.position().y() // _ORDER_PITCH))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Up.value: -1, Qt.Key.Key_Down.value: 1}.get(event.key())
        if step and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._move(self.currentRow(), self.currentRow() + step)
        else:
            super().keyPressEvent(event)

    def _move(self, start: int, end: int) -> None:
        end = min(max(end, 0), self.count() - 1)
        if 0 <= start != end:
            self.moved.emit(start, end)
            self.setCurrentRow(end)


class OrderRow(Row):
    def __init__(self) -> None:
        self._list = _OrderList()
        super().__init__(self._list)
        self._list.moved.connect(self._reorder)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        if self.field is None or [*self.field.captions.values()] != [*field.captions.values()]:
            self._list.clear()
            for caption in field.captions.values():
                self._list.addItem(item := QListWidgetItem(f"↕ {one_line(caption)}"))
                item.setSizeHint(QSize(0, _ORDER_PITCH))
            self._list.setFixedHeight(_ORDER_PITCH * len(field.captions) + 4)
        super().follow(field, is_new_subject)

    def _reorder(self, start: int, end: int) -> None:
        order = list(self.field.captions)
        order.insert(end, order.pop(start))
        self._attempt(lambda: self.field.commit(tuple(order)))


class ActionRow(Row):
    def __init__(self) -> None:
        self._button = button("", lambda: self._attempt(self.field.commit), "link")
        self._button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        super().__init__(self._button)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        super().follow(field, is_new_subject)
        self._button.setText(as_caption(field.label))
        self._button.setEnabled(not field.is_done)


class RemarkRow(Row):
    def __init__(self) -> None:
        self._text = label(wrap=True)
        super().__init__(self._text)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        super().follow(field, is_new_subject)
        self._text.setText(field.label)
        set_look(self._text, field.look)


class NamesRow(Row):
    def __init__(self) -> None:
        self._text = LinkedText(None)
        super().__init__(self._text)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        super().follow(field, is_new_subject)
        self._text.editor = field.editor
        self._text.say(field.label)


class BarsRow(Row):
    def __init__(self) -> None:
        super().__init__(QWidget())

    def follow(self, field: Any, is_new_subject: bool) -> None:
        super().follow(field, is_new_subject)
        self.control.setFixedHeight(_BAR_PITCH * len(field.bars))
        self.control.setAccessibleDescription(", ".join(f"{a} {c}" for a, _, c in field.bars))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, metrics, bars = theme().colours, self.fontMetrics(), self.field.bars
        widest = [max((metrics.horizontalAdvance(b[i]) for b in bars), default=0) for i in (0, 2)]
        left = min(widest[0], self.width() // 3) + 8
        room = self.width() - left - widest[1] - 8
        with QPainter(self) as painter:
            painter.setPen(QColor(colours.text))
            for number, (caption, share, figure) in enumerate(bars):
                line = QRectF(0, number * _BAR_PITCH, self.width(), _BAR_PITCH)
                caption = metrics.elidedText(
                    one_line(caption), Qt.TextElideMode.ElideMiddle, left - 4
                )
                painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, caption)
                painter.drawText(
                    line, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, figure
                )
                painter.fillRect(
                    QRectF(left, line.top() + 5, room * share, 9), QColor(colours.accent)
                )


ROWS: dict[type, Callable[[], Row]] = {
    fields.Number: LineRow,
    fields.Numbers: LineRow,
    fields.Text: LineRow,
    fields.Paragraph: ParagraphRow,
    fields.Choice: ChoiceRow,
    fields.Switch: SwitchRow,
    fields.Order: OrderRow,
    fields.Action: ActionRow,
    fields.Remark: RemarkRow,
    fields.Names: NamesRow,
    fields.Bars: BarsRow,
}
