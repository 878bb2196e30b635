"""What a window holds: one drawing, and the views of it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtWidgets import QFrame, QMainWindow, QStackedWidget, QTabBar, QWidget

from ccfdesk.desk.canvas.palette import FROM_PROJECT, Palette
from ccfdesk.desk.canvas.view import Canvas
from ccfdesk.desk.dialogs.markov_editor import MarkovEditor
from ccfdesk.desk.files.exports import Exports
from ccfdesk.desk.files.imports import Imports
from ccfdesk.desk.files.saving import DrawingFile
from ccfdesk.desk.frame.banners import Banners
from ccfdesk.desk.frame.commands import Commands
from ccfdesk.desk.frame.context_menus import badge_menu, selection_menu
from ccfdesk.desk.frame.start_page import StartPage
from ccfdesk.desk.frame.status import StatusBar
from ccfdesk.desk.frame.strip import Strip, set_purpose
from ccfdesk.desk.inspector.panel import Inspector
from ccfdesk.desk.kit import profile
from ccfdesk.desk.kit.scheduler import Worker
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import column, pop_up, row, scrolled
from ccfdesk.desk.pages.book import Book
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import StandingQuery
from ccfdesk.model.records.document import FIELDS


class Workspace(QMainWindow):
    """A window without its menus, which are built on it."""

    another_wanted = Signal()
    closed = Signal()

    def __init__(self) -> None:
        theme()
        super().__init__()
        self.setAcceptDrops(True)
        editor = self.editor = Editor(self)
        self.analyst = Analyst(editor)
        self.file = DrawingFile(self, editor)
        self.imports = Imports(self, self.file, self.editor)
        self.exports = Exports(self, editor, self.file)
        self.commands = Commands(self, editor)
        self.canvas, self.strip = Canvas(editor, self.analyst), Strip(editor, self.analyst)
        self.parts, self.inspector = Palette(), Inspector(editor)
        self.start_page = StartPage(self.file, self.imports.ask_and_open)
        # From the outside in: a widget that moves to another parent is styled anew, with all in it.
        self.setCentralWidget(whole := QWidget(self))
        self._head, bar = QFrame(whole), QTabBar()
        self._head.setObjectName("head")
        self._head.setLayout(column(self.strip, tabs := row(bar, self.strip.to_do), spacing=0))
        tabs.setStretch(1, 1)
        self._head.hide()
        self.banners = Banners(self, editor, self.analyst, self.file)
        whole.setLayout(layout := column(self._head, *self.banners.standing, spacing=0))
        self.book = Book(whole, bar, editor, self.analyst, self.parts, self.inspector)
        layout.addWidget(self.book, 1)
        self._paper = QStackedWidget(self.book.drawing)
        self._paper.addWidget(scrolled(self.start_page))
        self._paper.addWidget(self.canvas)
        self.book.drawing.setCentralWidget(self._paper)
        self.banners.float_over(self.book)
        self.status = StatusBar(editor, self.analyst, self.stop_analysis)
        self.setStatusBar(self.status)
        self._connect()
        self._show_title()
        self.start_page.setFocus()

    def _connect(self) -> None:
        canvas = self.canvas
        self.file.changed.connect(self._show_title)
        self.editor.changed.connect(self._leave_start_page)
        self.editor.replaced.connect(self.show_canvas)
        self.start_page.drawing_begun.connect(self.show_canvas)
        self.start_page.purpose_chosen.connect(partial(set_purpose, self.editor))
        self.book.bar.currentChanged.connect(self._follow_page)
        self.parts.chosen.connect(self._add_from_palette)
        self.editor.changed.connect(lambda: self.parts.offer_project(self.editor.has_several))
        self.editor.told.connect(lambda news: self.status.showMessage(news, 8000))
        self.editor.visited.connect(self._visit)
        self.inspector.form.abandoned.connect(self.show_canvas)
        canvas.hinted.connect(self.status.hint)
        canvas.opened.connect(self.go_to_inspector)
        canvas.block_opened.connect(lambda name: MarkovEditor(self.editor, name).open())
        canvas.menu_wanted.connect(self._open_selection_menu)
        canvas.badge_clicked.connect(self._open_badge_menu)

    def _follow_page(self) -> None:
        """The Verdict page says for itself what is next."""
        self.strip.next.setVisible(self.book.currentWidget() is not self.book.pages[0])

    def show_canvas(self) -> None:
        self._leave_start_page()
        self.book.show_drawing()
        self.canvas.setFocus()

    def go_to_inspector(self) -> None:
        self.book.show_drawing()
        self.book.drawing.sides[Qt.DockWidgetArea.RightDockWidgetArea].show()
        self.inspector.focus_first_field()

    def _visit(self, field: str) -> None:
        self.show_canvas()
        self.canvas.centre_on(self.editor.selection)
        if field:
            self.go_to_inspector()
            self.inspector.focus_field(FIELDS[field].label)

    def show_report_settings(self) -> None:
        self.editor.select()
        self.go_to_inspector()
        self.inspector.focus_field("Project")

    def stop_analysis(self) -> None:
        self.analyst.stop()
        self.analyst.watch.stop()
        for live in self.findChildren(StandingQuery):
            live.stop()

    def _leave_start_page(self) -> None:
        if self._paper.currentWidget() is not self.canvas:
            had_focus = self.start_page.isAncestorOf(self.focusWidget() or self)
            self._paper.setCurrentWidget(self.canvas)
            self._head.show()
            if had_focus:
                self.canvas.setFocus()

    def _add_from_palette(self, key: str) -> None:
        self.show_canvas()
        if key == FROM_PROJECT:
            self.canvas.offer_project_node()
        else:
            self.canvas.add_from_palette(key)

    def _open_selection_menu(self, at: QPoint) -> None:
        pop_up(selection_menu(self, self.editor, self.commands.actions), at)

    def _open_badge_menu(self, name: str, at: QPoint) -> None:
        pop_up(badge_menu(self, self.editor, name), at)

    def _show_title(self) -> None:
        name = self.file.name.replace("[*]", "[*][*]")  # Qt's own mark for unsaved changes
        self.setWindowTitle(f"{name}[*] – ccfdesk")
        self.setWindowModified(self.file.is_modified)

    def restore_layout(self) -> None:
        geometry, layout = (profile.settings().value(key) for key in ("geometry", "layout"))
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            screen = self.screen().availableGeometry()
            self.resize(min(1500, screen.width()), min(900, screen.height() - 36))
        self.book.drawing.restore_layout(layout)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.file.may_be_replaced():
            event.ignore()
            return
        settings = profile.settings()
        settings.setValue("geometry", self.saveGeometry())
        settings.setValue("layout", self.book.drawing.saved_layout())
        self.stop_analysis()
        for worker in self.findChildren(Worker):
            worker.cancel()
        self.file.autosave.close()
        self.closed.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        self.dragMoveEvent(event)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        """Opened once the drop is over: a dialog now would freeze the program that it came from."""
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        QTimer.singleShot(0, self, partial(self.imports.open, paths))
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
