"""The design beside a pinned one, and beside the usual architectures."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QMenu

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.comparison import (
    Architectures,
    Comparison,
    architectures,
    compare,
)
from ccfdesk.analysis.sil.trips import trips_a_year
from ccfdesk.desk.docks.curves import CurveView, model_overlays
from ccfdesk.desk.docks.overlays import OnPlots, Overlays
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.widgets import STRETCH, button, column, label, row, set_look, set_tip
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import StandingQuery
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.table import Table, add_export_items
from ccfdesk.figures.charts.beta_marks import architecture_overlays, pinned_overlays
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel
from ccfdesk.present.blocks import Cell, Figure

_HINT = (
    "Pin this design, edit the drawing, and come back to see what changed. Or compare the usual "
    "architectures, built from one channel."
)


class ModelPlot(CurveView):
    """The design against β, under each parametric model."""

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__(editor, Overlays(analyst), "pfd_avg")
        self.query = StandingQuery(self, editor, partial(model_overlays, None))
        OnPlots("Models", self.query, self.overlays, list).ask(model_overlays)

    def set_on_view(self, is_on_view: bool) -> None:
        super().set_on_view(is_on_view)
        self.query.want(is_on_view)


class ComparisonPanel(Content):
    """Its curves are on a plot of its own, so that none is taken for the design's elsewhere."""

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self._editor = editor
        self.pinned: Document | None = None
        self.channel: str | None = None
        self.pin_button, self.unpin_button = button("", self.pin), button("Unpin", self._unpin)
        self.overlay_button = button("", self.switch_architectures)
        set_tip(self.overlay_button, "1oo1, 1oo2, 1oo2D, 2oo3 and 2oo4 of the selected channel.")
        self.remark = label(look="caption", wrap=True)
        self.remark.setContentsMargins(8, 0, 8, 2)
        self.differences, self.votes = Table("Differences"), Table("Architectures")
        head = row(self.pin_button, self.unpin_button, self.overlay_button, STRETCH, margin=4)
        self.plot = CurveView(editor, Overlays(analyst), "pfd_avg")
        self.plot.setAccessibleName("The designs against β")
        tables = column(self.differences, self.votes, STRETCH, spacing=4)
        for at, share in enumerate((200, 100, 1)):
            tables.setStretch(at, share)
        halves = row(tables, self.plot, margin=6)
        halves.setStretch(0, 1)
        halves.setStretch(1, 1)
        self.setLayout(layout := column(head, self.remark, halves, spacing=0))
        layout.setStretch(2, 1)
        self._is_on_view = False
        self.compared: StandingQuery[Comparison] = StandingQuery(
            self, editor, partial(_compare, Document(), None)
        )
        self.built: StandingQuery[Architectures] = StandingQuery(
            self, editor, partial(_build, "", None)
        )
        self._pinned_curve = OnPlots("Pinned", self.compared, self.plot.overlays, pinned_overlays)
        self._curves = OnPlots(
            "Architectures", self.built, self.plot.overlays, architecture_overlays
        )
        for signal in (self.compared.updated, self.built.updated, editor.selected):
            signal.connect(self._show)
        self.differences.chosen.connect(self._point)
        editor.turned.connect(self._forget)
        self._show()

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self.plot.set_on_view(is_on_view)
        self.compared.want(is_on_view and self.pinned is not None)
        self.built.want(is_on_view and self.channel is not None)

    def pin(self) -> None:
        self._editor.settling.emit()
        if errors := self._editor.assessment.survey.errors:
            self._editor.refused.emit(f"Nothing was pinned. {errors[0].message}")
        else:
            self._pin(self._editor.document)

    def switch_architectures(self) -> None:
        """Overlay those of the selected channel, or take them away."""
        channels = [n.id for n in self._editor.document.nodes if isinstance(n, Channel)]
        if self.channel is not None:
            self._build_from(None)
        elif not channels:
            self._editor.refused.emit("There is no channel to build the architectures from.")
        else:
            question = "Build the architectures from this channel:"
            self._build_from(self._selected or prompts.pick(self, question, channels))

    def fill_menu(self, menu: QMenu) -> None:
        tables = [
            t for t in (self.differences, self.votes) if t.isVisibleTo(self) and t.isEnabled()
        ]
        rows: list[Sequence[object]] = [each for table in tables for each in table.values()]
        self.plot.fill_menu(menu.addMenu("The plot"))
        if rows:
            add_export_items(menu, self, rows)

    @property
    def _selected(self) -> str | None:
        return next((n.id for n in self._editor.selected_nodes if isinstance(n, Channel)), None)

    def _pin(self, document: Document | None) -> None:
        self.pinned = document
        self.compared.want(self._is_on_view and document is not None)
        self._pinned_curve.ask(partial(_compare, document or Document()))

    def _unpin(self) -> None:
        self._pin(None)

    def _build_from(self, channel: str | None) -> None:
        self.channel = channel
        self.built.want(self._is_on_view and channel is not None)
        self._curves.ask(partial(_build, channel or ""))

    def _forget(self) -> None:
        self._pin(None)
        self._build_from(None)

    def _point(self, at: int) -> None:
        if self.compared.answer is not None and (node := self.compared.answer.rows[at].node):
            self._editor.point_at([node])

    def _show(self) -> None:
        compared, built = self.compared.answer, self.built.answer
        is_pinned, is_built = self.pinned is not None, self.channel is not None
        self.pin_button.setText("Pin again" if is_pinned else "Pin this design")
        self.unpin_button.setVisible(is_pinned)
        self.overlay_button.setText(f"{'Remove' if is_built else 'Overlay'} the architectures")
        errors = [self.compared.error, self.built.error]
        for table, answer, is_on, error in zip(
            (self.differences, self.votes),
            (compared, built),
            (is_pinned, is_built),
            errors,
            strict=True,
        ):
            table.setVisible(is_on and not error)
            table.setEnabled(answer is not None)
        if compared is not None:
            self.differences.show_rows(("", "Pinned", "Now"), [r[:3] for r in compared.rows])
        if built is not None:
            rows: list[list[Cell]] = [
                [
                    each.vote,
                    Figure(each.figure, scientific(each.figure)),
                    each.band,
                    Figure(each.trip_rate, trips_a_year(each.trip_rate) or "–"),
                ]
                for each in built.each
            ]
            head = ("Vote", built.name, "Band", "Trips a year")
            shown = len(head) if self._editor.document.intent.has_sil else 2
            self.votes.show_rows(head[:shown], [cells[:shown] for cells in rows])
        text = built.basis if built else "" if is_pinned or is_built else _HINT
        self.remark.setText(errors[0] or errors[1] or text)
        self.remark.setVisible(bool(self.remark.text()))
        set_look(self.remark, "error" if any(errors) else "caption")


def _compare(pinned: Document, resource: str | None, case: Assessment) -> Comparison:
    return compare(pinned, case.survey, resource)


def _build(name: str, resource: str | None, case: Assessment) -> Architectures:
    return architectures(case.survey, name)
