"""Small editors that open on the canvas: type to pick from a list, or type a name."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem, QWidget

from ccfdesk.desk.kit.theme import icon, theme
from ccfdesk.desk.kit.widgets import column
from ccfdesk.figures.drawing.symbols import colour_of
from ccfdesk.figures.paint.icons import icon_of
from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.records.nodes import Node

_MOST_SHOWN = 200


class Option(NamedTuple):
    key: str
    label: str
    glyph: str
    colour: str


def node_options(nodes: Iterable[Node]) -> list[Option]:
    colours = theme().colours
    return [Option(node.id, node.id, icon_of(node), colour_of(node, colours)) for node in nodes]


class Finder(QFrame):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("finder")
        self.text, self.matches = QLineEdit(), QListWidget()
        self.matches.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.matches.setFocusProxy(self.text)
        self.matches.setAccessibleName("Matches")
        self.matches.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(self.text, self.matches, margin=6, spacing=4))
        self._options: Sequence[Option] = ()
        self._shown: list[Option] = []
        self._chosen: Callable[[str], object] = print
        self.text.textChanged.connect(self._filter)
        self.text.installEventFilter(self)
        self.matches.itemClicked.connect(self._accept)
        self.hide()

    def offer(
        self, prompt: str, options: Sequence[Option], at: QPoint, chosen: Callable[[str], object]
    ) -> None:
        self._options, self._chosen = options, chosen
        self.text.setPlaceholderText(prompt)
        self.text.setAccessibleName(prompt)
        self.text.clear()
        self._filter()
        room = self._host.size()
        self.resize(240, min(270, room.height()))
        x, y = min(at.x(), room.width() - self.width()), min(at.y(), room.height() - self.height())
        self.move(max(0, x), max(0, y))
        self.show()
        self.raise_()
        self.text.setFocus()

    @property
    def _host(self) -> QWidget:
        host = self.parentWidget()
        assert host is not None
        return host

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.hide()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
                self.matches.keyPressEvent(event)
            elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                self._accept()
            elif event.key() == Qt.Key.Key_Escape:
                self._close()
            else:
                return False
            return True
        return False

    def _filter(self) -> None:
        typed = self.text.text().strip().casefold()
        found = [o for o in self._options if typed in f"{o.label} {o.key}".casefold()]
        found.sort(
            key=lambda o: (o.label.casefold() != typed, not o.label.casefold().startswith(typed))
        )
        self._shown = found[:_MOST_SHOWN]
        self.matches.clear()
        for option in self._shown:
            item = QListWidgetItem(icon(option.glyph, option.colour), one_line(option.label))
            item.setSizeHint(QSize(0, 26))
            self.matches.addItem(item)
        self.matches.setCurrentRow(0)

    def _accept(self) -> None:
        if self._shown:
            self._close()
            self._chosen(self._shown[self.matches.currentRow()].key)

    def _close(self) -> None:
        self._host.setFocus()
        self.hide()


class NameBox(QLineEdit):
    """Enter, or a click elsewhere, applies the name; Esc drops it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAccessibleName("Name")
        self._host = parent
        self._entered: Callable[[str], object] | None = None
        self.editingFinished.connect(self.finish)
        self.hide()

    def edit(self, text: str, place: QRect, entered: Callable[[str], object]) -> None:
        self._entered = entered
        self.setText(text)
        self.setGeometry(place)
        self.selectAll()
        self.show()
        self.setFocus()

    def finish(self) -> None:
        entered, self._entered = self._entered, None
        if self.hasFocus():
            self._host.setFocus()
        self.hide()
        if entered is not None and self.isModified():
            entered(self.text())

    def cancel(self) -> None:
        self._entered = None
        self.finish()

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() == QEvent.Type.FocusOut and not self.isHidden():
            self.finish()
        return handled

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.cancel()
        else:
            super().keyPressEvent(event)
        event.accept()
