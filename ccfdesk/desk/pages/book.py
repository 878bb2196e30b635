"""All pages of a window, under one bar."""

from functools import partial

from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from ccfdesk.desk.docks.arrangement import DrawingPage
from ccfdesk.desk.pages.page import Page
from ccfdesk.desk.pages.registry import PAGES, drawing_panels, further_panels
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.project_watch import ProjectWatch
from ccfdesk.desk.views.panel import Content
from ccfdesk.figures.charts.chart import title_of
from ccfdesk.model.records.nodes import Markov


class Book(QStackedWidget):
    def __init__(
        self, editor: Editor, analyst: Analyst, palette: QWidget, inspector: QWidget
    ) -> None:
        super().__init__()
        self._editor = editor
        own, further = drawing_panels(editor, analyst), further_panels(editor, analyst)
        self.drawing = DrawingPage(palette, inspector, own, further)
        self.pages = [
            Page(name, question, [self.drawing.docks[key] for key, *_ in panels])
            for (name, question), panels in PAGES.items()
        ]
        self.bar = QTabBar()
        self.bar.setObjectName("pageBar")
        self.bar.setAccessibleName("Pages")
        self.bar.setDrawBase(False)
        self.bar.setExpanding(False)
        self.bar.addTab("Drawing")
        self.addWidget(self.drawing)
        for page in self.pages:
            self.bar.addTab(page.name)
            self.addWidget(page)
            page.pinned.connect(self.show_drawing)
        self.bar.currentChanged.connect(self._turn)
        editor.changed.connect(self._follow)
        analyst.watch.updated.connect(partial(self._count_unmet, analyst.watch))
        editor.panel_wanted.connect(lambda key, name: self.open(key).bring_forward(name))
        self._follow()

    def show_drawing(self) -> None:
        self.bar.setCurrentIndex(0)

    def open(self, key: str) -> Content:
        dock = self.drawing.docks[key]
        if page := self._page_of(key):
            page.open(key)
        self.bar.setCurrentIndex(self.indexOf(page or self.drawing))
        if page is None:
            dock.bring_up()
        return dock.panel.content

    def _page_of(self, key: str) -> Page | None:
        return next((page for page in self.pages if key in page.keys), None)

    def _count_unmet(self, watch: ProjectWatch) -> None:
        if not watch.is_busy:
            met = [line.is_met for line in watch.functions.values()]
            unmet = [*met, *(line.is_met for line in watch.scenarios.values())].count(False)
            unmet = 0 if self._editor.drawings.is_single else unmet  # the strip says it
            self.bar.setTabText(
                self.count() - 1, f"Project ({unmet} not met)" if unmet else "Project"
            )

    def _turn(self, index: int) -> None:
        self._editor.settling.emit()
        self.setCurrentIndex(index)

    def _follow(self) -> None:
        document = self._editor.document
        self.drawing.docks["pfd_avg"].setWindowTitle(title_of("pfd_avg", document))
        page, has_block = self._page_of("options"), any(type(n) is Markov for n in document.nodes)
        assert page is not None
        if page.tabs.isTabVisible(at := page.keys.index("options")) != has_block:
            page.tabs.setTabVisible(at, has_block)
