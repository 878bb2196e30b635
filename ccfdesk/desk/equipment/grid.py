"""A table that is typed into in place. It sorts and filters, and keeps its rows by their keys."""

import heapq
from collections.abc import Callable, Collection, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QCompleter,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import as_tip
from ccfdesk.desk.views.table import ROW_HEIGHT, matches
from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.basics.names import in_natural_order

_Index = QModelIndex | QPersistentModelIndex
_Role, _Key = Qt.ItemDataRole, QKeySequence.StandardKey
_Flag = QItemSelectionModel.SelectionFlag
_WIDEST, _PADDING, _SORT_MARK = 280, 20, 10


class Entry(NamedTuple):
    """A cell."""

    text: str
    typed: str | None = None  # to start from; None if it cannot be typed into
    number: float | None = None  # to sort by
    assumed: bool = False

    @property
    def shown(self) -> str:
        return self.text + " (assumed)" * self.assumed


class Entries(QAbstractTableModel):
    def __init__(self, parent: QWidget, enter: Callable[[str, int, str], object]) -> None:
        super().__init__(parent)
        self.head: Sequence[str] = ()
        self.rows: dict[str, Sequence[Entry]] = {}
        self.keys: list[str] = []  # of the rows that are shown, in their order
        self.wanted = ""
        self._enter, self._sorting = enter, (-1, Qt.SortOrder.AscendingOrder)

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.keys)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.head)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_text = role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.head[section] if is_text and section < len(self.head) else None

    def entry(self, index: _Index) -> Entry:
        return self.rows[self.keys[index.row()]][index.column()]

    def flags(self, index: _Index) -> Qt.ItemFlag:
        can_type = index.isValid() and self.entry(index).typed is not None
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if can_type else Qt.ItemFlag(0))

    def data(self, index: _Index, role: int = 0) -> Any:
        entry = self.entry(index)
        if role == _Role.DisplayRole:
            return one_line(entry.shown)
        if role == _Role.ToolTipRole:
            return as_tip("Assumed: a starting value. Type yours." if entry.assumed else entry.text)
        if role == _Role.ForegroundRole and (entry.assumed or entry.typed is None):
            return QColor(theme().colours.warning if entry.assumed else theme().colours.muted)
        return entry.typed if role == _Role.EditRole else None

    def setData(self, index: _Index, value: Any, role: int = 0) -> bool:
        self._enter(self.keys[index.row()], index.column(), str(value).strip())
        return True

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self.arrange(self.head, self.rows)

    def arrange(self, head: Sequence[str], rows: dict[str, Sequence[Entry]]) -> None:
        column, order = self._sorting

        def place(key: str) -> tuple[bool, Any]:
            text, _, number, _ = rows[key][column]
            return (False, in_natural_order(text)) if number is None else (True, number)

        def is_wanted(row: Sequence[Entry]) -> bool:
            return not self.wanted or matches(self.wanted, *(entry.text for entry in row))

        self.beginResetModel()
        self.head, self.rows, self.keys = head, rows, [k for k in rows if is_wanted(rows[k])]
        if 0 <= column < len(head):
            self.keys.sort(key=place, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()

    def follow(self, head: Sequence[str], rows: dict[str, Sequence[Entry]]) -> None:
        """An edited row stays where it is, so that the user can go on down a sorted column."""
        renamed = {old: new for old, new in zip(self.rows, rows, strict=False) if old != new}
        if head != self.head or len(rows) != len(self.rows) or len(renamed) > 1:
            self.arrange(head, rows)
        else:
            self.rows, self.keys = rows, [renamed.get(key, key) for key in self.keys]
            if self.keys:
                last = self.index(len(self.keys) - 1, len(head) - 1)
                self.dataChanged.emit(self.index(0, 0), last)


def offer_choices(line: QLineEdit, choices: Sequence[str]) -> None:
    """They drop down as the user types."""
    completer = line.completer() or QCompleter(list(choices), line)
    completer.model().setStringList(list(choices))  # type: ignore[attr-defined]
    completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    line.setCompleter(completer)


class _TypedOnly(QStyledItemDelegate):
    """Passing through a cell must neither round its value nor confirm an assumed one."""

    choices: Callable[[int], Sequence[str]]

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: _Index) -> QWidget:
        line = QLineEdit(parent)
        if choices := self.choices(index.column()):
            offer_choices(line, choices)
        return line

    def setEditorData(self, editor: QWidget, index: _Index) -> None:
        if isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data(_Role.EditRole))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: _Index) -> None:
        assert isinstance(editor, QLineEdit)
        if not editor.property("done") and (
            editor.isModified() or editor.text() != index.data(_Role.EditRole)
        ):
            editor.setProperty("done", True)  # a question takes the focus, which commits again
            model.setData(index, editor.text())


class Grid(QTableView):
    entered = Signal(str, int, str)  # a row's key, a column, and the text
    picked = Signal()  # the user has selected other rows
    copy_wanted = Signal()
    paste_wanted = Signal()

    def __init__(self, name: str, choices: Callable[[int], Sequence[str]] = lambda _: ()) -> None:
        super().__init__()
        self.entries = Entries(self, self.entered.emit)
        self._kept: list[str] = []
        self._widths: list[int] = []
        self._is_following = False
        self.setAccessibleName(name)
        self.setModel(self.entries)
        self.setItemDelegate(delegate := _TypedOnly(self))
        delegate.choices = choices
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setSelectionMode(QTableView.SelectionMode.ExtendedSelection)
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.entries.modelAboutToBeReset.connect(self._keep_selection)
        self.entries.modelReset.connect(self._restore_selection)
        self.selectionModel().selectionChanged.connect(self._tell_of_selection)

    @property
    def chosen(self) -> list[str]:
        spans = self.selectionModel().selection().toList()
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return [self.entries.keys[row] for row in sorted(rows)]

    def show_rows(self, head: Sequence[str], rows: dict[str, Sequence[Entry]]) -> None:
        self.entries.follow(head, rows)
        advance, self._widths = self.fontMetrics().horizontalAdvance, []
        for at, title in enumerate(head):
            longest = heapq.nlargest(3, (row[at].shown for row in rows.values()), key=len)
            width = max([advance(title) + _SORT_MARK, *(advance(text[:80]) for text in longest)])
            self._widths.append(width + _PADDING)
        self.fit()

    def filter(self, wanted: str) -> None:
        """A row that is filtered away is no longer selected, so no unseen row is edited."""
        self.entries.wanted = wanted.strip()
        self.entries.arrange(self.entries.head, self.entries.rows)

    def choose(self, keys: Collection[str]) -> None:
        """Selects these rows, without `picked`."""
        model, wanted, selection = self.entries, set(keys), QItemSelection()
        rows = [row for row, key in enumerate(model.keys) if key in wanted]
        for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            span = [row for _, row in run]
            selection.select(model.index(span[0], 0), model.index(span[-1], len(model.head) - 1))
        self._is_following = True
        self.selectionModel().select(selection, _Flag.ClearAndSelect)
        if rows and self.currentIndex().row() not in rows:
            first = model.index(rows[0], max(0, self.currentIndex().column()))
            self.selectionModel().setCurrentIndex(first, _Flag.NoUpdate)
            self.scrollTo(first)
        self._is_following = False

    def fit(self) -> None:
        """Columns take what their texts need. Where room lacks, the widest give way first."""
        wanted = {at: width for at, width in enumerate(self._widths) if not self.isColumnHidden(at)}
        widest, room = _WIDEST, self.viewport().width()
        while widest > _WIDEST // 2 and sum(min(w, widest) for w in wanted.values()) > room:
            widest -= 8
        for at, width in wanted.items():
            self.setColumnWidth(at, min(width, widest))

    def make_room_for(self, rows: int) -> None:
        """With the headings, and a scroll bar below them."""
        self.setFixedHeight(ROW_HEIGHT * (rows + 1) + 20)

    def finish_typing(self) -> None:
        if (line := self.indexWidget(self.currentIndex())) is not None:
            self.commitData(line)
            self.closeEditor(line, QStyledItemDelegate.EndEditHint.NoHint)

    def _keep_selection(self) -> None:
        self._kept = self.chosen

    def _restore_selection(self) -> None:
        self.choose(self._kept)
        if len(self.chosen) != len(self._kept):
            self.picked.emit()

    def _tell_of_selection(self) -> None:
        if not self._is_following:
            self.picked.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()

    def event(self, event: QEvent) -> bool:
        # These keys are the table's, and not the window's commands for the drawing.
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = (_Key.Copy, _Key.Paste, _Key.Cut, _Key.SelectAll, _Key.Delete)
            is_typing = event.text().isprintable() and event.text() != ""
            is_typing &= not event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier
            is_own = event.key() in (Qt.Key.Key_F2, Qt.Key.Key_Backspace)
            if is_typing or is_own or any(map(event.matches, keys)):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if event.matches(_Key.Copy):
            self.copy_wanted.emit()
        elif event.matches(_Key.Paste):
            self.paste_wanted.emit()
        elif is_enter and self.state() != QTableView.State.EditingState:
            self.edit(self.currentIndex(), QTableView.EditTrigger.AllEditTriggers, event)
        else:
            super().keyPressEvent(event)
