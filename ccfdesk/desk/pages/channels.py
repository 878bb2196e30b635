"""The channel table: all channels in one list, in step with the canvas."""

from itertools import groupby

from PySide6.QtCore import QAbstractItemModel, QEvent, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QMenu,
    QStyledItemDelegate,
    QTableView,
    QWidget,
)

from ccfdesk.desk.kit.widgets import column
from ccfdesk.desk.pages.channel_rows import ChannelRows, Index
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.table import ROW_HEIGHT, add_export_items
from ccfdesk.formats.delimited import delimited_text

_Flag = QItemSelectionModel.SelectionFlag


class _TypedOnly(QStyledItemDelegate):
    """Passing through a cell must neither round its value nor confirm an assumed one."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            model.setData(index, editor.text())


class _View(QTableView):
    def __init__(self, rows: ChannelRows) -> None:
        super().__init__()
        self._rows = rows
        self.setAccessibleName("Channels")
        self.setModel(rows)
        self.setItemDelegate(_TypedOnly(self))
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setSelectionMode(QTableView.SelectionMode.ExtendedSelection)
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(30)
        header.setStretchLastSection(True)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)

    def chosen_rows(self) -> list[int]:
        spans = self.selectionModel().selection().toList()
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def finish_typing(self) -> None:
        if (line := self.indexWidget(self.currentIndex())) is not None:
            self.commitData(line)
            self.closeEditor(line, QStyledItemDelegate.EndEditHint.NoHint)

    def event(self, event: QEvent) -> bool:
        # These keys are the table's, and not the window's commands for the drawing.
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = (QKeySequence.StandardKey.Copy, QKeySequence.StandardKey.SelectAll)
            is_typing = event.text().isprintable() and event.text() != ""
            is_typing &= not event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier
            if is_typing or event.key() == Qt.Key.Key_F2 or any(map(event.matches, keys)):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if event.matches(QKeySequence.StandardKey.Copy):
            rows = self._rows.values(self.chosen_rows() or range(self._rows.rowCount()))
            QApplication.clipboard().setText(delimited_text(rows, "\t"))
        elif is_enter and self.state() != QTableView.State.EditingState:
            self.edit(self.currentIndex(), QTableView.EditTrigger.AllEditTriggers, event)
        else:
            super().keyPressEvent(event)


class ChannelPanel(Content):
    can_filter = True

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self.rows = editor, ChannelRows(editor)
        self.view = _View(self.rows)
        self.rows.setParent(self.view)
        self._is_on_view = self._is_following = False
        self.setLayout(column(self.view))
        editor.changed.connect(self._follow)
        editor.selected.connect(self._show_selection)
        editor.settling.connect(self.view.finish_typing)
        self.rows.modelReset.connect(self._fit)
        self.view.selectionModel().selectionChanged.connect(self._select)

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self._follow()

    def filter(self, wanted: str) -> None:
        self.rows.wanted = wanted
        self._follow()

    def fill_menu(self, menu: QMenu) -> None:
        if rows := self.rows.rowCount():
            add_export_items(menu, self, self.rows.values(range(rows)))

    def _follow(self) -> None:
        if self._is_on_view:
            self.rows.follow()
            self._show_selection()

    def _fit(self) -> None:
        header = self.view.horizontalHeader()
        for at in range(self.rows.columnCount()):
            wanted = max(self.view.sizeHintForColumn(at) + 10, header.sectionSizeHint(at), 64)
            self.view.setColumnWidth(at, min(wanted, 220))
        self._show_selection()

    def _select(self) -> None:
        if not self._is_following:
            self._editor.point_at([self.rows.channel(row).id for row in self.view.chosen_rows()])

    def _show_selection(self) -> None:
        if not self._is_on_view:
            return
        model, names = self.rows, set(self._editor.selection)
        rows = [row for row in range(model.rowCount()) if model.channel(row).id in names]
        if rows == self.view.chosen_rows():
            return
        selection = QItemSelection()
        for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            span = [row for _, row in run]
            selection.select(
                model.index(span[0], 0), model.index(span[-1], model.columnCount() - 1)
            )
        self._is_following = True
        self.view.selectionModel().select(selection, _Flag.ClearAndSelect)
        if rows:
            first = model.index(rows[0], max(0, self.view.currentIndex().column()))
            self.view.selectionModel().setCurrentIndex(first, _Flag.NoUpdate)
            self.view.scrollTo(first)
        self._is_following = False
