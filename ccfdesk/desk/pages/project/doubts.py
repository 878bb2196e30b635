"""The open doubts of the whole project, by ground. Like ones are shown once."""

from collections.abc import Iterator
from itertools import groupby

from PySide6.QtWidgets import QMenu, QWidget

from ccfdesk.analysis.review.problems import GROUNDS
from ccfdesk.desk.kit.widgets import column, label, refill, row
from ccfdesk.desk.pages.doubt_list import LikeDoubts
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.lead_line import ToneSign
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.table import add_export_items
from ccfdesk.model.basics.errors import count
from ccfdesk.present.doubts import Doubt, of_project


class ProjectDoubts(Content):
    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self._editor, self._watch, self._is_on_view = editor, analyst.watch, False
        self.doubts: list[list[Doubt]] = []
        self._lines = column(spacing=8)
        self.setLayout(self._lines)
        self._watch.updated.connect(self._follow)

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self._follow()

    def fill_menu(self, menu: QMenu) -> None:
        rows = [(d.problem.message, "; ".join(d.within)) for like in self.doubts for d in like]
        if self.isEnabled():
            add_export_items(menu, self, [("Doubt", "In"), *rows])

    def _follow(self) -> None:
        watch = self._watch
        if not self._is_on_view:
            return
        self.setEnabled(not (is_stale := watch.is_busy or bool(watch.error)))
        if not is_stale:
            self.doubts = of_project(watch.functions.values(), watch.scenarios.values())
            refill(self._lines, list(self._widgets()))
        total = count(sum(map(len, self.doubts)), "doubt")
        is_empty = not self.doubts or self._editor.drawings.is_single
        self.say(f"{total}, of {count(len(self.doubts), 'kind')}.", is_empty, is_stale)

    def _widgets(self) -> Iterator[QWidget]:
        for ground, kinds in groupby(self.doubts, lambda like: like[0].problem.ground):
            title = label(GROUNDS[ground] if ground else "The result is exact", "strong")
            (head := QWidget()).setLayout(row(ToneSign(18, "doubt"), title))
            yield head
            yield from (LikeDoubts(self._editor, like, says_where=True) for like in kinds)
