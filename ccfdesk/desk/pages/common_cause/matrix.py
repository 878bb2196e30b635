"""The matrix of channels against resources. A click links or unlinks; a number names a group."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QMenu, QTableView

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.desk.kit.theme import icon, theme
from ccfdesk.desk.kit.widgets import add_item, as_tip, button, column, label, pop_up, row, with_foot
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.cell_painter import Index
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.table import ROW_HEIGHT, add_export_items, matches
from ccfdesk.figures.drawing.symbols import colour_of
from ccfdesk.model.basics.errors import name_list, one_line, quote
from ccfdesk.model.basics.units import percent
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.editing.arrows import is_hazard
from ccfdesk.model.editing.catalogue import KIND_LABELS
from ccfdesk.model.records.nodes import Channel, Resource
from ccfdesk.model.structure.graph import Link, served_by

_Role = Qt.ItemDataRole
_LEGEND = (
    "● The channel needs the resource: click a cell to link or unlink. ○ It needs it through"
    " another node. Channels with one number in a column are a common-cause group."
)
_MOST_ROWS = 14
_DESCRIBING = 1  # the column before the resources


class Matrix(QAbstractTableModel):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._document, self.wanted = editor, editor.document, ""
        self.channels: list[Channel] = []
        self.resources: list[Resource] = []
        self._groups: dict[tuple[str, str], tuple[int, Group]] = {}
        self._served: dict[str, dict[str, str | None]] = {}

    def follow(self) -> None:
        document = self._document = self._editor.document
        self._groups, self._served, numbers = {}, {}, dict[str, int]()
        for group in self._editor.groups:
            number = numbers[group.resource] = numbers.get(group.resource, 0) + 1
            self._groups |= {(group.resource, name): (number, group) for name in group.members}
        resources = [n for n in document.nodes if isinstance(n, Resource) and not is_hazard(n)]
        channels = [
            node
            for node in document.nodes
            if isinstance(node, Channel)
            and matches(self.wanted, node.id, *node.needs, *document.users[node.id])
        ]
        before = [node.id for node in (*self.channels, *self.resources)]
        if is_new := before != [node.id for node in (*channels, *resources)]:
            self.beginResetModel()
        self.channels, self.resources = channels, resources
        if is_new:
            self.endResetModel()
        else:
            self.dataChanged.emit(self.index(0, 0), self.index(len(channels) - 1, len(resources)))

    def switch(self, index: QModelIndex) -> None:
        if index.column() >= _DESCRIBING:
            channel, resource = self._pair(index)
            link, editor = Link(resource.id, channel.id, False), self._editor
            is_linked = resource.id in channel.needs
            edit = partial(edits.disconnect if is_linked else edits.connect, link=link)
            editor.apply("Delete link" if is_linked else "Link", edit, select=[channel.id])

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.channels)

    def columnCount(self, parent: Index | None = None) -> int:
        return _DESCRIBING + len(self.resources)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == _Role.ForegroundRole:
                return QColor(theme().colours.accent)
            return one_line(self.channels[section].id) if role == _Role.DisplayRole else None
        if section < _DESCRIBING:
            return "Votes at" if role == _Role.DisplayRole else None
        resource = self.resources[section - _DESCRIBING]
        if role == _Role.DecorationRole:
            return icon(resource.kind, colour_of(resource, theme().colours))
        return one_line(resource.id) if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        if index.column() < _DESCRIBING:
            users = self._document.users[self.channels[index.row()].id]
            return one_line(", ".join(users)) if role == _Role.DisplayRole else None
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        (channel, resource), colours = self._pair(index), theme().colours
        number, group = self._groups.get((resource.id, channel.id), (0, None))
        if role == _Role.ForegroundRole:
            return QColor(colour_of(resource, colours))
        if role == _Role.BackgroundRole and group:
            return QColor(colours.tint(colour_of(resource, colours), 0.1 if number % 2 else 0.22))
        if role == _Role.DisplayRole:
            sign = "●" if resource.id in channel.needs else "○" if self._serves(index) else ""
            sign += (
                " fail-safe"
                if resource.id in channel.fail_safe and self._document.intent.has_sil
                else ""
            )
            return f"{sign} {number or ''}".strip()
        if role in (_Role.ToolTipRole, _Role.AccessibleTextRole):
            needs = "needs" if self._serves(index) else "does not need"
            text = f"{quote(channel.id)} {needs} {quote(resource.id)}."
            text += (
                f"\nGroup of {name_list(group.members)}, β {percent(group.beta)}." if group else ""
            )
            return as_tip(text) if role == _Role.ToolTipRole else text
        return None

    def _pair(self, index: Index) -> tuple[Channel, Resource]:
        return self.channels[index.row()], self.resources[index.column() - _DESCRIBING]

    def _serves(self, index: Index) -> bool:
        channel, resource = self._pair(index)
        if resource.id not in self._served:
            self._served[resource.id] = served_by(self._document, resource.id)
        return channel.id in self._served[resource.id]


class _View(QTableView):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if event.key() in keys and self.currentIndex().isValid():
            self.clicked.emit(self.currentIndex())
        else:
            super().keyPressEvent(event)


class MatrixPanel(Content):
    can_filter = True

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._is_on_view = editor, False
        self.matrix, self.view = Matrix(editor), _View()
        self.matrix.setParent(view := self.view)
        view.setAccessibleName("Channels against resources")
        view.setModel(self.matrix)
        view.setWordWrap(False)
        view.setTabKeyNavigation(False)
        view.setSelectionMode(QTableView.SelectionMode.NoSelection)
        view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        view.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        view.verticalHeader().setMaximumWidth(260)
        view.clicked.connect(self.matrix.switch)
        view.verticalHeader().sectionClicked.connect(self._go_to_channel)
        view.horizontalHeader().sectionClicked.connect(self._go_to_resource)
        self.add_button = button("Add a resource", self._offer_kinds)
        foot = row(label(_LEGEND, "caption", wrap=True), self.add_button)
        foot.setStretch(0, 1)
        self.setLayout(column(with_foot(view, foot)))
        self.matrix.modelReset.connect(self._fit)
        editor.changed.connect(self._follow)
        editor.surveyed.connect(self._follow)

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self._follow()
        names = [channel.id for channel in self.matrix.channels]
        if is_on_view and (first := next((n for n in self._editor.selection if n in names), None)):
            self.view.setCurrentIndex(self.matrix.index(names.index(first), 0))

    def filter(self, wanted: str) -> None:
        self.matrix.wanted = wanted
        self._follow()

    def fill_menu(self, menu: QMenu) -> None:
        matrix = self.matrix
        rows: list[list[object]] = [
            ["Channel", "Votes at", *(each.id for each in matrix.resources)]
        ]
        for at, channel in enumerate(matrix.channels):
            cells = (matrix.index(at, each).data() for each in range(matrix.columnCount()))
            rows.append([channel.id, *cells])
        add_export_items(menu, self, rows)

    def _follow(self) -> None:
        if self._is_on_view:
            self.matrix.follow()
            rows = min(len(self.matrix.channels), _MOST_ROWS)
            self.view.setFixedHeight(ROW_HEIGHT * (rows + 1) + 14)
            self.say("", not self._editor.document.nodes)

    def _fit(self) -> None:
        header = self.view.horizontalHeader()
        for at in range(self.matrix.columnCount()):
            self.view.setColumnWidth(at, max(header.sectionSizeHint(at) + 8, 70 if at else 150))

    def _go_to_channel(self, at: int) -> None:
        self._editor.go_to([self.matrix.channels[at].id])

    def _go_to_resource(self, at: int) -> None:
        if at >= _DESCRIBING:
            self._editor.go_to([self.matrix.resources[at - _DESCRIBING].id])

    def _offer_kinds(self) -> None:
        menu = QMenu(self)
        for kind, name in KIND_LABELS.items():
            if kind != "hazard":
                edit = partial(compose.add_entry, key=kind)
                add_item(menu, name, partial(self._editor.apply, f"Add {name}", edit))
        pop_up(menu, self.add_button.mapToGlobal(self.add_button.rect().topLeft()))
