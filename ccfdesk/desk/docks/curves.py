"""The plots that follow the analysis: two against β, which share one marker, and Q(t)."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.desk.docks.overlays import Overlays
from ccfdesk.desk.kit.widgets import add_item
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import StandingQuery
from ccfdesk.desk.views.plot_view import PlotView
from ccfdesk.figures.charts.chart import Overlay

_MOST_RESOURCES = 30


class CurveView(PlotView):
    def __init__(
        self, editor: Editor, overlays: Overlays, which: str, switches: Sequence[QAction] = ()
    ) -> None:
        """`switches` turn overlays on and off."""
        super().__init__()
        self.overlays, analyst = overlays, overlays.analyst
        self._editor, self._analyst, self._which, self._switches = editor, analyst, which, switches
        overlays.changed.connect(self._follow)
        self._shown: list[object] = []
        analyst.updated.connect(self._follow)
        if which != "time":
            self.setCursor(Qt.CursorShape.SizeHorCursor)
            self.setAccessibleDescription("Drag, or press Left and Right, to try another β.")
            self.picked.connect(self._mark)
            analyst.marked.connect(self._follow_marker)
        self._follow()

    def fill_menu(self, menu: QMenu) -> None:
        if self._which != "time":
            resources = list(dict.fromkeys(group.resource for group in self._editor.survey.groups))
            selected = [name for name in self._editor.selection if name in resources]
            sweep = menu.addMenu("Sweep")
            for name in dict.fromkeys([None, *resources[:_MOST_RESOURCES], *selected]):
                handler = partial(self._analyst.sweep_only, name)
                add_item(
                    sweep, name or "All resources", handler, name == self._analyst.swept_resource
                )
            has_sil = self._editor.document.intent.has_sil
            menu.addActions([s for s in self._switches if has_sil or not s.property("needs_sil")])
            menu.addSeparator()
        super().fill_menu(menu)

    def _follow(self) -> None:
        analyst = self._analyst
        # Overlays describe the design, not a what-if.
        is_plain = self._editor.failed or self._which == "time"
        overlays = [] if is_plain else [o for each in self.overlays.by_name.values() for o in each]
        note = self._note()
        shown: list[object] = [analyst.curves, analyst.error, note, *overlays]
        if list(map(id, shown)) == list(map(id, self._shown)):
            return
        self._shown = shown
        if analyst.curves is not None:
            from ccfdesk.figures.charts.chart_making import chart_of

            chart = chart_of(analyst.curves, self._which, overlays, self._editor.document.limits)
            self.show_chart(chart._replace(note=note))
        elif not self._editor.document.nodes:
            self.show_chart(None, "The curve appears as you draw.")
        else:
            self.show_chart(None, analyst.error and "No result: see the message at the top.")

    def _note(self) -> str | None:
        return None

    def _mark(self, point: int | None) -> None:
        if (curves := self._analyst.curves) is not None and curves.has_groups:
            self._analyst.mark(point)

    def _follow_marker(self) -> None:
        self.marker = self._analyst.marker
        self.update()


class CourseView(CurveView):
    """Q(t), with the share of the mission that it spends in each SIL band."""

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        self._bands = StandingQuery(editor, editor, _time_in_bands)
        super().__init__(editor, Overlays(analyst), "time")
        self._bands.updated.connect(self._follow)
        analyst.updated.connect(self._want_bands)

    def set_on_view(self, is_on_view: bool) -> None:
        super().set_on_view(is_on_view)
        self._want_bands()

    def _want_bands(self) -> None:
        """Last of all, since the figures and the curves matter more."""
        self._bands.want(self._is_on_view and self._analyst.curves is not None)

    def _note(self) -> str | None:
        return "" if self._editor.failed else self._bands.answer or ""


def _time_in_bands(case: Assessment) -> str:
    from ccfdesk.figures.charts.chart_making import bands_note

    return bands_note(case)


def model_overlays(resource: str | None, case: Assessment) -> list[Overlay]:
    from ccfdesk.figures.charts.model_curves import model_overlays as under_each_model

    return under_each_model(resource, case.survey)
