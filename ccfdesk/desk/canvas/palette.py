"""The list of what can be dragged onto the canvas."""

from PySide6.QtCore import QMimeData, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QColor, QDrag, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from ccfdesk.desk.canvas.finder import Option
from ccfdesk.desk.kit.theme import icon, theme
from ccfdesk.desk.kit.widgets import as_tip
from ccfdesk.figures.drawing.symbols import colour_of
from ccfdesk.model.editing.catalogue import catalogue_for
from ccfdesk.model.records.nodes import Resource
from ccfdesk.model.records.purposes import PURPOSES, SAFETY, Purpose

_MIME_TYPE = "application/x-ccfdesk-entry"
_KEY = Qt.ItemDataRole.UserRole
FROM_PROJECT = "from the project"
_TIPS = {
    "Channels": "Drag onto the canvas, onto a vote to add an input, or onto a leg to add a part.",
    "leg": "Parts in series, such as a valve and what moves it. The leg fails with any of them.",
    "Redundancy": "Works while enough of its inputs do: 2oo3 needs two of three.",
    "Shared resources": "Drop on a channel, on a selection, or on a voter for all its channels.",
    "hazard": "A fire, flood, earthquake or lightning. Drop it on what it can damage.",
    "markov": "States and rates, for what votes cannot say, such as load sharing.",
    "supply": "A grid, a feed or a line: it fails while it runs, and is restored.",
    "machine": "A diesel, a pump or a chiller: it can fail to start, and to run.",
    "standby": "Its units run in their order until they carry the load. The others wait.",
}


def entry_data(key: str) -> QMimeData:
    data = QMimeData()
    data.setData(_MIME_TYPE, key.encode())
    return data


def dragged_entry(data: QMimeData, *purposes: Purpose) -> str | None:
    """The key of the item, if it is on the palette of one of these purposes, or of any."""
    key = bytes(data.data(_MIME_TYPE).data()).decode(errors="replace")
    offered = map(catalogue_for, purposes or PURPOSES.values())
    return key if any(key in entries for entries in offered) else None


def entry_options(purpose: Purpose) -> list[Option]:
    colours = theme().colours
    return [
        Option(
            key,
            label,
            key,
            colour_of(node, colours) if isinstance(node, Resource) else colours.muted,
        )
        for key, (label, _, node, _) in catalogue_for(purpose).items()
    ]


class Palette(QListWidget):
    chosen = Signal(str)  # by Enter or a double click

    def __init__(self) -> None:
        super().__init__()
        self._purpose = SAFETY
        self.setObjectName("palette")
        self.setAccessibleName("Palette")
        self.setDragEnabled(True)
        self.setIconSize(QSize(20, 20))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.itemDoubleClicked.connect(self._choose)
        self.itemClicked.connect(self._click)
        self._has_project = False
        theme().changed.connect(self._fill)
        self._fill()

    def offer_for(self, purpose: Purpose) -> None:
        if purpose is not self._purpose:
            self._purpose = purpose
            self._fill()

    def offer_project(self, has_project: bool) -> None:
        if has_project != self._has_project:
            self._has_project = has_project
            self._fill()

    def _click(self, item: QListWidgetItem) -> None:
        if item.data(_KEY) == FROM_PROJECT:
            self.clearSelection()
            self._choose(item)

    def sizeHint(self) -> QSize:
        return QSize(176, 400)

    def _fill(self) -> None:
        self.clear()
        section, entries = "", catalogue_for(self._purpose)
        if self._has_project:
            self.addItem(item := QListWidgetItem("From the project…"))
            item.setData(_KEY, FROM_PROJECT)
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsDragEnabled)
            item.setForeground(QColor(theme().colours.accent))
            item.setToolTip(as_tip("A device or a resource that another function has too."))
            item.setSizeHint(QSize(0, 28))
        for option in entry_options(self._purpose):
            if entries[option.key].section != section:
                section = entries[option.key].section
                self.addItem(self._heading(section))
            item = QListWidgetItem(icon(option.glyph, option.colour), f" {option.label}")
            item.setData(_KEY, option.key)
            item.setToolTip(as_tip(_TIPS.get(option.key) or _TIPS[section]))
            item.setSizeHint(QSize(0, 26))
            self.addItem(item)

    def _heading(self, section: str) -> QListWidgetItem:
        item, font = QListWidgetItem(section.upper()), self.font()
        font.setPixelSize(11)
        font.setBold(True)
        item.setFont(font)
        item.setForeground(QColor(theme().colours.muted))
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        item.setTextAlignment(Qt.AlignmentFlag.AlignBottom)
        item.setSizeHint(QSize(0, 30))
        return item

    def _choose(self, item: QListWidgetItem | None) -> None:
        if item is not None and item.data(_KEY):
            self.chosen.emit(item.data(_KEY))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose(self.currentItem())
        else:
            super().keyPressEvent(event)

    def startDrag(self, supportedActions: Qt.DropAction) -> None:
        item, drag = self.currentItem(), QDrag(self)
        drag.setMimeData(entry_data(item.data(_KEY)))
        drag.setPixmap(item.icon().pixmap(32, 32))
        drag.setHotSpot(QPoint(-8, -8))
        drag.exec(Qt.DropAction.CopyAction)
        self.setCurrentRow(-1)
        self.clearSelection()
