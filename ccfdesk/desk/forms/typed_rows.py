"""The rows of a form that are typed into."""

import re
from typing import Any

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import (
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
)
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from ccfdesk.desk.forms.fields import MIXED, Number, Numbers
from ccfdesk.desk.forms.numbers import read_number, show_number
from ccfdesk.desk.forms.row import Row
from ccfdesk.desk.kit.widgets import STRETCH, label, pop_up, row, set_tip
from ccfdesk.model.basics.errors import one_line

_LIST_SEPARATOR = re.compile(r";|,\s")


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
        self._line.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._line.customContextMenuRequested.connect(self._open_menu)

    def _open_menu(self, at: QPoint) -> None:
        menu = self._line.createStandardContextMenu()
        self.menu_opening.emit(menu, self.field)
        pop_up(menu, self._line.mapToGlobal(at))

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


class _TextBox(QPlainTextEdit):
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
        self._box = _TextBox()
        super().__init__(self._box)
        self._box.setTabChangesFocus(True)
        self._box.setFixedHeight(96)
        self._box.left.connect(self.settle)
        self._soon = QTimer(self, singleShot=True, interval=600)
        self._soon.timeout.connect(self.settle)
        self._box.modificationChanged.connect(self._note_typing)

    def _note_typing(self, is_modified: bool) -> None:
        if is_modified and self.field is not None and self.field.as_typed:
            self._soon.start()

    def follow(self, field: Any, is_new_subject: bool) -> None:
        if is_new_subject or self.field is None or self.field.value != field.value:
            if self._box.toPlainText() != field.value:  # else the cursor would jump
                self._box.setPlainText(field.value)
            self._box.document().setModified(False)
        super().follow(field, is_new_subject)

    def settle(self) -> str:
        if not self._box.document().isModified():
            return ""
        self._box.document().setModified(False)
        return self._attempt(lambda: self.field.commit(self._box.toPlainText()))
