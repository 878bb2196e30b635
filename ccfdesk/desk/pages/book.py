"""All pages of a window, under one bar."""

from functools import partial

from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from ccfdesk.desk.docks.arrangement import DrawingPage
from ccfdesk.desk.pages.card import Card
from ccfdesk.desk.pages.page import Page
from ccfdesk.desk.pages.registry import card_panel, drawing_panels, pages
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.project_watch import ProjectWatch
from ccfdesk.desk.views.panel import Content
from ccfdesk.figures.charts.chart import title_of


class Book(QStackedWidget):
    def __init__(
        self,
        parent: QWidget,
        bar: QTabBar,
        editor: Editor,
        analyst: Analyst,
        palette: QWidget,
        inspector: QWidget,
    ) -> None:
        """`bar` gets a tab for each page."""
        super().__init__(parent)
        self._editor, self._was_repaired, places = editor, True, pages()
        cards = [card_panel(place, editor, analyst) for own in places.values() for place in own]
        self.drawing = DrawingPage(self, palette, inspector, drawing_panels(editor, analyst), cards)
        self.pages = [Page(name, own, self.drawing.docks, editor) for name, own in places.items()]
        self.bar = bar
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
        editor.changed.connect(self._name_plots)
        analyst.watch.updated.connect(partial(self._count_open, analyst.watch))
        editor.panel_wanted.connect(lambda key, name: self.open(key).bring_forward(name))
        self._name_plots()

    def show_drawing(self) -> None:
        self.bar.setCurrentIndex(0)

    def open(self, key: str) -> Content:
        dock, page = self.drawing.docks[key], self._page_of(key)
        self.bar.setCurrentIndex(self.indexOf(page or self.drawing))
        page.open(key) if page else dock.bring_up()
        return dock.panel.content

    def card(self, key: str) -> Card:
        page = self._page_of(key)
        assert page is not None
        return page.cards[key]

    def _page_of(self, key: str) -> Page | None:
        return next((p for p in self.pages if any(place.key == key for place in p.places)), None)

    def _count_open(self, watch: ProjectWatch) -> None:
        if not watch.is_busy:
            met = [line.is_met for line in watch.functions.values()]
            unmet = [*met, *(line.is_met for line in watch.scenarios.values())].count(False)
            unmet = 0 if self._editor.drawings.is_single else unmet  # the strip says it
            self.bar.setTabText(self.count() - 1, f"Project ({unmet} open)" if unmet else "Project")

    def _turn(self, index: int) -> None:
        self._editor.settling.emit()
        wanted = self.widget(index)
        for page in (page for page in self.pages if page is not wanted):
            page.set_on_view(False)
        self.setCurrentIndex(index)
        if isinstance(wanted, Page):
            wanted.set_on_view(True)

    def _name_plots(self) -> None:
        document, docks = self._editor.document, self.drawing.docks
        for key in ("q_s", "pfd_avg"):
            docks[key].setWindowTitle(title_of(key, document))
        # A mission's Qs is its failure probability over again, so Q(t) takes that place.
        if (is_repaired := document.intent.is_repaired) != self._was_repaired:
            self._was_repaired = is_repaired
            docks["q_s" if is_repaired else "time"].raise_()
