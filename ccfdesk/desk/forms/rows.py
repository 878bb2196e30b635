"""The widget for each kind of field."""

import re
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QLocale, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QSizePolicy, QWidget

from ccfdesk.desk.forms import fields
from ccfdesk.desk.forms.fields import MIXED, Number, Numbers
from ccfdesk.desk.theme import theme
from ccfdesk.desk.widgets import STRETCH, as_caption, button, column, label, row, set_look, set_tip
from ccfdesk.model.errors import InputError, one_line
from ccfdesk.model.units import Quantity

_CAPTION_WIDTH = 92
_BAR_PITCH = 19
_LIST_SEPARATOR = re.compile(r";|,\s")


def uses_decimal_comma() -> bool:
    return QLocale().decimalPoint() == ","


def read_number(text: str, quantity: Quantity) -> tuple[float, str]:
    return quantity.parse(text.strip(), uses_decimal_comma())


def show_number(value: float, quantity: Quantity, unit: str | None = None, digits: int = 10) -> str:
    """To a German reader 1.125 is over a thousand, and would be refused: so it gets a further 0."""
    text = quantity.show(value, unit, digits)
    return (
        re.sub(r"^([1-9]\d{0,2}\.\d{3})(?![\de])", r"\g<1>0", text)
        if uses_decimal_comma()
        else text
    )


class Row(QWidget):
    """`field` is the latest description; `control` is what takes the keyboard."""

    def __init__(self, control: QWidget, has_caption: bool = False) -> None:
        super().__init__()
        self.field: Any = None
        self.typed_units: dict[tuple[str, float], str] = {}
        self.control, self.complaint = control, label(look="error", wrap=True)
        self._caption = label(wrap=True)
        self._caption.setFixedWidth(_CAPTION_WIDTH)
        line = row(self._caption, control, spacing=4) if has_caption else row(control)
        self.setLayout(column(line, self.complaint, spacing=2))
        self.complaint.hide()

    def follow(self, field: Any, is_new_subject: bool) -> None:
        self.field = field
        self._caption.setText(field.label)
        self.control.setAccessibleName(field.label)
        set_tip(self.control, getattr(field, "tip", ""))
        self._caption.setToolTip(self.control.toolTip())
        if is_new_subject:
            self._complain("")

    def settle(self) -> str:
        """Commit what is being typed. Returns why not, if it is refused."""
        return ""

    def _attempt(self, commit: Callable[[], object]) -> str:
        try:
            commit()
        except InputError as error:
            return self._complain(str(error))
        return self._complain("")

    def _complain(self, text: str) -> str:
        self.complaint.setText(text)
        self.complaint.setVisible(bool(text))
        if isinstance(self.control, QLineEdit):
            set_look(self.control, "refused" if text else "")
        return text


class _Line(QLineEdit):
    escaped = Signal()

    def event(self, event: QEvent) -> bool:
        """With nothing typed, undo and redo belong to the drawing."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            keys = QKeySequence.StandardKey
            if not self.isModified() and (event.matches(keys.Undo) or event.matches(keys.Redo)):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.isModified():
            self.escaped.emit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.setCursorPosition(0)  # so that a long text shows its start

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason and not self.isModified():
            QTimer.singleShot(0, self, self.selectAll)


class LineRow(Row):
    def __init__(self) -> None:
        self._line = _Line()
        super().__init__(self._line, has_caption=True)
        self._chip = label("assumed", "assumed")
        self._chip.setFixedHeight(15)
        set_tip(
            self._chip, "You have not entered this value. Edit it, or press Enter to accept it."
        )
        self._line.setLayout(row(STRETCH, self._chip, margin=4))
        self._line.returnPressed.connect(self._enter)
        self._line.editingFinished.connect(self.settle)
        self._line.escaped.connect(self._show_value)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        has_changed = self.field is None or self.field.value != field.value
        super().follow(field, is_new_subject)
        self._chip.setVisible(field.assumed)
        self._line.setTextMargins(0, 0, 52 * field.assumed, 0)
        self._line.setPlaceholderText("mixed" if field.value is MIXED else field.placeholder)
        if is_new_subject or has_changed or not self._line.isModified():
            self._show_value()

    def settle(self) -> str:
        return self._commit() if self._line.isModified() else ""

    def _enter(self) -> None:
        if self._line.isModified() or (self.field.assumed and self._line.text()):
            self._commit()

    def _commit(self) -> str:
        text = self._line.text().strip()
        self._line.setModified(False)  # the commit may show this form anew
        if complaint := self._attempt(lambda: self.field.commit(self._parsed(text))):
            self._line.setModified(True)
            return f"{self.field.label} was not changed. {complaint}"
        self._show_value()
        return ""

    def _parsed(self, text: str) -> object:
        if isinstance(self.field, Numbers):
            return tuple(self._number(part) for part in _LIST_SEPARATOR.split(text) if part.strip())
        if isinstance(self.field, Number):
            return self._number(text) if text else None
        return text

    def _number(self, text: str) -> float:
        value, unit = read_number(text, self.field.quantity)
        self.typed_units[self.field.label, value] = unit
        return value

    def _show_value(self) -> None:
        field = self.field
        if field.value is MIXED or field.value is None:
            text = ""
        elif isinstance(field, Number | Numbers):
            values = field.value if isinstance(field, Numbers) else [field.value]
            text = "; ".join(self._shown(value) for value in values)
        else:
            text = one_line(field.value)
        if text != self._line.text():
            self._line.setText(text)
            self._line.setCursorPosition(0)
        self._line.setModified(False)
        self._complain("")

    def _shown(self, value: float) -> str:
        """As it was typed; else rounded to be read, which changes nothing until it is edited."""
        unit = self.typed_units.get((self.field.label, value))
        digits = 10 if unit is not None else 4 if self.field.assumed else 6
        return show_number(value, self.field.quantity, unit or None, digits)


class _Sheet(QPlainTextEdit):
    left = Signal()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.TabFocusReason:
            self.selectAll()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()


class ParagraphRow(Row):
    def __init__(self) -> None:
        self._sheet = _Sheet()
        super().__init__(self._sheet)
        self._sheet.setTabChangesFocus(True)
        self._sheet.setFixedHeight(96)
        self._sheet.left.connect(self.settle)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        if is_new_subject or self.field is None or self.field.value != field.value:
            self._sheet.setPlainText(field.value)
            self._sheet.document().setModified(False)
        super().follow(field, is_new_subject)

    def settle(self) -> str:
        if not self._sheet.document().isModified():
            return ""
        self._sheet.document().setModified(False)
        return self._attempt(lambda: self.field.commit(self._sheet.toPlainText()))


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
        if self.field is None or self.field.options != field.options:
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


class ActionRow(Row):
    def __init__(self) -> None:
        self._button = button("", lambda: self._attempt(self.field.commit), "link")
        self._button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        super().__init__(self._button)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        super().follow(field, is_new_subject)
        self._button.setText(as_caption(field.label))


class RemarkRow(Row):
    def __init__(self) -> None:
        self._text = label(wrap=True)
        super().__init__(self._text)

    def follow(self, field: Any, is_new_subject: bool) -> None:
        super().follow(field, is_new_subject)
        self._text.setText(field.label)
        set_look(self._text, field.look)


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
    fields.Action: ActionRow,
    fields.Remark: RemarkRow,
    fields.Bars: BarsRow,
}
