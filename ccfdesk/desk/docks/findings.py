"""The groups and the problems, as lists. A click on an entry selects its nodes."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu

from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.desk.dialogs.doubts import remedies, told
from ccfdesk.desk.kit.theme import icon, theme
from ccfdesk.desk.kit.widgets import column
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.table import add_export_items
from ccfdesk.figures.drawing.symbols import colour_of
from ccfdesk.figures.paint.icons import icon_of
from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.basics.units import percent
from ccfdesk.present.project import limits_missed

_MOST_SHOWN = 300
_BESIDE_TEXT = 64  # pixels


class Entry(NamedTuple):
    text: str
    glyph: str
    colour: str
    act: Callable[[], object]


class _List(QListWidget):
    def fit_rows(self) -> None:
        """Qt's own estimate forgets the icon and the padding, and cuts long texts short."""
        room = QRect(0, 0, max(60, self.width() - _BESIDE_TEXT), 0)
        for item in map(self.item, range(self.count())):
            text = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, item.text())
            item.setSizeHint(QSize(0, text.height() + 10))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_rows()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentItem():
            self.itemClicked.emit(self.currentItem())
        else:
            super().keyPressEvent(event)


class _Findings(Content):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor, self.list = editor, _List()
        self.list.setWordWrap(True)
        self.list.setIconSize(QSize(18, 18))
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemClicked.connect(self._act)
        self.setLayout(column(self.list, margin=4))
        self._shown: list[Entry] = []
        self._is_on_view = False
        editor.changed.connect(self._follow)
        editor.surveyed.connect(self._follow)
        theme().changed.connect(self._follow)

    def entries(self) -> Iterator[Entry]:
        raise NotImplementedError

    def rows(self) -> list[Sequence[object]]:
        raise NotImplementedError

    def fill_menu(self, menu: QMenu) -> None:
        add_export_items(menu, self, self.rows())

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self.list.setAccessibleName(self.accessibleName())
        self._follow()

    def _follow(self) -> None:
        if not self._is_on_view:
            return
        before, self._shown = self._shown, list(self.entries())
        if (more := len(self._shown) - _MOST_SHOWN) > 0:
            self._shown[_MOST_SHOWN:] = [
                self._plain(f"{more:,} more. The CSV export has them all.")
            ]
        if [entry[:3] for entry in before] == [entry[:3] for entry in self._shown]:
            return
        self.list.clear()
        for text, glyph, colour, _ in self._shown:
            item = QListWidgetItem(icon(glyph, colour), text)
            if glyph == "arrow":
                item.setForeground(QColor(colour))
            self.list.addItem(item)
        self.list.fit_rows()

    def _plain(self, text: str) -> Entry:
        return Entry(text, "info", theme().colours.muted, self.editor.select)

    def _act(self, item: QListWidgetItem) -> None:
        self._shown[self.list.row(item)].act()


class GroupList(_Findings):
    def entries(self) -> Iterator[Entry]:
        survey = self.editor.survey
        for group in self.editor.groups:
            resource = self.editor.document.by_id[group.resource]
            remark = " (assumed)" if "beta" in group.assumed else ""
            remark += (
                " · not counted: not linked to the system" if group in survey.loose_groups else ""
            )
            members = ", ".join(group.members[:12]) + (", …" if len(group.members) > 12 else "")
            head = (
                f"{group.resource}: {members} · {MODELS[group.model].label}, β"
                f" {percent(group.beta)}"
            )
            colour = colour_of(resource, theme().colours)
            point_at = partial(self.editor.point_at, [group.resource])
            yield Entry(
                f"{one_line(head)}{remark}\n{group.reason}", icon_of(resource), colour, point_at
            )
        if not self.editor.groups:
            yield self._plain(
                "No groups. A group forms when a resource with a β serves like channels that back"
                " each other up. Channels in series, as in a 2oo2, get none: it would lower"
                " their result."
            )

    def rows(self) -> list[Sequence[object]]:
        head = ("Resource", "Members", "Model", "β", "β detected", "Reason")
        groups = self.editor.survey.groups
        return [
            head,
            *(
                (g.resource, ", ".join(g.members), g.model, g.beta, g.beta_d, g.reason)
                for g in groups
            ),
        ]


class ProblemList(_Findings):
    def entries(self) -> Iterator[Entry]:
        editor, colours = self.editor, theme().colours
        limits = limits_missed(editor.verdict, editor.document)
        for limit in limits:
            point_at = partial(editor.point_at, limit.nodes)
            yield Entry(f"The target is missed. {limit.text}", "error", colours.error, point_at)
        for problem in editor.survey.problems:
            glyph = "info" if problem.severity == "note" else problem.severity
            colour = getattr(colours, problem.severity, colours.muted)
            point_at = partial(editor.point_at, problem.nodes)
            yield Entry(told(editor, problem), glyph, colour, point_at)
            for caption, handler in remedies(editor, problem):
                yield Entry(caption, "arrow", colours.accent, handler)
        if not (editor.survey.problems or limits):
            yield self._plain("No problems found.")

    def rows(self) -> list[Sequence[object]]:
        problems = self.editor.survey.problems
        return [
            ("Severity", "Message", "Nodes"),
            *((p.severity, told(self.editor, p), ", ".join(p.nodes)) for p in problems),
        ]
