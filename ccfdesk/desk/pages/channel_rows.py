"""The channels as the rows of a table, edited through the inspector's own fields."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from ccfdesk.desk.dialogs import sharing_questions
from ccfdesk.desk.forms.fields import Number
from ccfdesk.desk.forms.numbers import read_number, show_number
from ccfdesk.desk.inspector.failure_fields import failure_sections
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import as_tip
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.table import matches
from ccfdesk.formats.equipment.writer import heading
from ccfdesk.model.basics.errors import InputError, one_line, quote
from ccfdesk.model.basics.names import in_natural_order
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.nodes import Channel
from ccfdesk.model.structure.roles import with_family

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_NUMBERS = ("lambda_du", "interval", "lambda_dd", "mttr", "mrt", "q")
_LABELS = {"tag": "Name", "family": "Family"}
_LABELS |= {key: FIELDS["tests" if key == "interval" else key].label for key in _NUMBERS}
_LABELS |= {"feeds": "Feeds", "needs": "Needs"}
_KEYS = tuple(_LABELS)


class ChannelRows(QAbstractTableModel):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._document = editor, Document()
        self.wanted = ""
        self._channels: list[Channel] = []
        self._order: list[int] = []
        self._sorting = (-1, Qt.SortOrder.AscendingOrder)

    def follow(self) -> None:
        """An edited row stays where it is, so that the user can go on down a sorted column."""
        self._document = self._editor.document
        channels = [node for node in self._document.nodes if isinstance(node, Channel)]
        if self.wanted:
            words = ("tag", "family", "feeds", "needs")
            channels = [
                c
                for c in channels
                if matches(self.wanted, *(str(self._value(c, w)) for w in words))
            ]
        renamed = sum(a.id != b.id for a, b in zip(channels, self._channels, strict=False))
        if len(channels) != len(self._channels) or renamed > 1:
            self._reset(channels)
        elif channels:
            self._channels = channels
            self.dataChanged.emit(self.index(0, 0), self.index(len(channels) - 1, len(_KEYS) - 1))

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order)
        self._reset(self._channels)

    def _reset(self, channels: list[Channel]) -> None:
        column, order = self._sorting

        def key(at: int) -> Any:
            value = self._value(channels[at], _KEYS[column])
            return in_natural_order(value) if isinstance(value, str) else value

        self.beginResetModel()
        self._channels, self._order = channels, list(range(len(channels)))
        if column >= 0:
            self._order.sort(key=key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()

    def channel(self, row: int) -> Channel:
        return self._channels[self._order[row]]

    def values(self, rows: Sequence[int]) -> list[Sequence[object]]:
        """The headings and these rows, with numbers at full precision."""
        head = [heading(key) if key in _NUMBERS else _LABELS[key] for key in _KEYS]
        return [
            [*head, "Assumed"],
            *(
                [self._value(channel, key) or "" for key in _KEYS]
                + [", ".join(_LABELS[key] for key in _KEYS if _is_assumed(channel, key))]
                for channel in map(self.channel, rows)
            ),
        ]

    def _value(self, channel: Channel, key: str) -> str | float:
        if key == "interval":
            return channel.data.tests[0].interval if channel.data.tests else 0.0
        if key in _NUMBERS:
            return float(getattr(channel.data, key))
        if key in ("feeds", "needs"):
            return "; ".join(channel.needs if key == "needs" else self._document.users[channel.id])
        return channel.id if key == "tag" else channel.family or ""

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self._order)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(_KEYS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_text = role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return _LABELS[_KEYS[section]] if is_text else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        is_link = _KEYS[index.column()] in ("feeds", "needs")
        return flags if is_link else flags | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = 0) -> Any:
        channel, key = self.channel(index.row()), _KEYS[index.column()]
        assumed = _is_assumed(channel, key)
        if role == _Role.ForegroundRole and assumed:
            return QColor(theme().colours.warning)
        if role not in (_Role.DisplayRole, _Role.EditRole, _Role.ToolTipRole):
            return None
        value = self._value(channel, key)
        if not isinstance(value, str):
            quantity = FIELDS[key].quantity
            value = show_number(value, quantity) if value and quantity else ""
        if role == _Role.ToolTipRole:
            return as_tip("Assumed: a starting value. Type yours." if assumed else value)
        return one_line(value) + (" (assumed)" if assumed and role == _Role.DisplayRole else "")

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        channel, key = self.channel(index.row()), _KEYS[index.column()]
        try:
            self._commit(channel, key, str(value).strip())
        except InputError as error:
            self._editor.refused.emit(f"{_LABELS[key]} of {quote(channel.id)}: {error}")
            return False
        return True

    def _commit(self, channel: Channel, key: str, text: str) -> None:
        selected = SelectedNodes(self._editor, [channel])
        if key == "tag":
            sharing_questions.rename(self._editor, channel.id, text)
        elif key == "family":
            selected.setter("family", with_family)(text)
        else:
            fields = (field for section in failure_sections(selected) for field in section.fields)
            field = next((f for f in fields if f.label == _LABELS[key]), None)
            if not isinstance(field, Number):
                raise InputError("It applies to detected failures only. Enter λ DD first.")
            field.commit(read_number(text, field.quantity)[0] if text else None)


def _is_assumed(channel: Channel, key: str) -> bool:
    return ("tests" if key == "interval" else key) in channel.assumed
