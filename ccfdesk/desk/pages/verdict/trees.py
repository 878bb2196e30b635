"""The fault tree of the system, and the event tree of a voter."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QMouseEvent, QPaintEvent
from PySide6.QtWidgets import QMenu, QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.explain.event_tree import EventTree, event_tree
from ccfdesk.analysis.explain.fault_tree import FaultTree, with_gate_figures
from ccfdesk.desk.forms.fields import Number, Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import add_item, label, stacked
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.picture_view import PictureView
from ccfdesk.figures.paint.colours import LIGHT
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.figures.tree_diagrams import (
    TreeDiagram,
    event_tree_diagram,
    fault_tree_diagram,
    gates_to_open,
)
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.units import FREQUENCY, YEAR
from ccfdesk.model.records.nodes import Voter

_READABLE = 1.0
_MOST_BOXES = 2000


class _TreeView(PictureView):
    clicked = Signal(int)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.diagram: TreeDiagram | None = None
        self._pressed = QPointF()

    def show_diagram(self, diagram: TreeDiagram) -> None:
        self.diagram = diagram
        self.stage.show_picture("tree", diagram.picture)

    def paintEvent(self, event: QPaintEvent) -> None:
        """A tree that is out of date is not shown."""
        if self.isEnabled():
            super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._pressed = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.diagram and (event.position() - self._pressed).manhattanLength() < 5:
            point = self.point_at(event.position())
            if hit := [number for box, number in self.diagram.boxes if box.holds(point)]:
                self.clicked.emit(hit[0])


def _add_picture_export(menu: QMenu, parent: QWidget, diagram: TreeDiagram) -> None:
    def make(suffix: str) -> bytes:
        from ccfdesk.report.typesetting import svg_to_png

        svg = to_svg(diagram.picture, diagram.frame, LIGHT.paper)
        return svg.encode() if suffix == "svg" else svg_to_png(svg)

    export = partial(
        prompts.export,
        parent,
        parent.accessibleName(),
        {"svg": "SVG picture", "png": "PNG picture"},
        make,
    )
    add_item(menu, "Export as SVG or PNG…", export)


class FaultTreePanel(QueryPanel[FaultTree]):
    can_filter = False

    def __init__(self, editor: Editor) -> None:
        self.view = _TreeView("Fault tree")
        hint = label(
            "Each figure is the mean probability over the mission. Click a gate to fold or "
            "unfold it, and an event to see it on the drawing. Drag to pan.",
            "caption",
            wrap=True,
        )
        super().__init__(
            editor, lambda case: with_gate_figures(case.study), stacked(hint, self.view)
        )
        self.opened: set[int] = set()
        self._gates: object = None
        self.view.clicked.connect(self._click)
        theme().changed.connect(self._draw)

    def show_answer(self, answer: FaultTree) -> None:
        if answer.gates != self._gates:
            self._gates = answer.gates
            self._open(gates_to_open(answer))
        self._draw()

    def fill_menu(self, menu: QMenu) -> None:
        if (tree := self.query.answer) is not None:
            add_item(menu, "Unfold all", partial(self._open, gates_to_open(tree, _MOST_BOXES)))
            add_item(menu, "Fold all", partial(self._open, {tree.root}))
            _add_picture_export(menu, self, fault_tree_diagram(tree, self.opened, LIGHT))

    def _open(self, gates: set[int]) -> None:
        self.opened = gates
        self._draw()
        if (diagram := self.view.diagram) is not None:
            self.view.fit(diagram.frame, _READABLE, diagram.boxes[0][0].x)

    def _draw(self) -> None:
        if (tree := self.query.answer) is not None:
            self.view.show_diagram(fault_tree_diagram(tree, self.opened, theme().colours))

    def _click(self, number: int) -> None:
        tree = self.query.answer
        if tree is not None and number in tree.events:
            self.editor.go_to(tree.events[number].event.nodes)
            return
        before = self._place_of(number)
        self.opened ^= {number}
        self._draw()
        self.view.pan_by(before - self._place_of(number))  # the gate stays under the pointer

    def _place_of(self, number: int) -> QPointF:
        assert self.view.diagram is not None
        box = next(box for box, shown in self.view.diagram.boxes if shown == number)
        return self.view.pixel_of((box.x, box.y))


class EventTreePanel(QueryPanel[tuple[str, EventTree]]):
    """Of the selected voter, or else of the last one before the system."""

    can_filter = False

    def __init__(self, editor: Editor) -> None:
        self.view, self.form = _TreeView("Event tree"), Form()
        self.form.setMaximumWidth(520)
        super().__init__(editor, partial(_event_tree, None), stacked(self.form, self.view))
        self._demands = 1 / YEAR
        self.follow_selection(_event_tree, lambda node: isinstance(node, Voter))
        theme().changed.connect(self._draw)

    def show_answer(self, answer: tuple[str, EventTree]) -> None:
        self._draw()

    def rows(self) -> list[Sequence[object]]:
        tree = self._per_year()
        rows: list[Sequence[object]] = [
            (*tree.layers, "Outcome", "Exact, per year", "If independent")
        ]
        for s in tree.sequences:
            states = ["fails" if failed else "works" for failed in s.failed] + [""] * (
                len(tree.layers) - len(s.failed)
            )
            rows.append(
                (*states, "Failure" if s.is_failure else "Stopped", s.frequency, s.if_independent)
            )
        return rows

    def fill_menu(self, menu: QMenu) -> None:
        super().fill_menu(menu)
        if self.query.answer is not None:
            _add_picture_export(menu, self, event_tree_diagram(self._per_year(), "per year", LIGHT))

    def _per_year(self) -> EventTree:
        assert self.query.answer is not None
        tree, rate = self.query.answer[1], self._demands * YEAR
        scaled = (
            s._replace(frequency=s.frequency * rate, if_independent=s.if_independent * rate)
            for s in tree.sequences
        )
        return tree._replace(sequences=tuple(scaled))

    def _set_demands(self, rate: float | None) -> None:
        if not rate:
            raise InputError("Enter how often a demand comes, as in 0.1 /yr.")
        self._demands = rate
        self._draw()

    def _draw(self) -> None:
        if self.query.answer is None:
            return
        subject = Remark(
            f"The inputs of {quote(self.query.answer[0])} as protection layers. Select a"
            " voter to see its tree."
        )
        rate = Number(
            "Demand rate",
            "How often the layers are called on.",
            self._demands,
            FREQUENCY,
            self._set_demands,
        )
        self.form.show_sections([Section("", [subject, rate])])
        diagram = event_tree_diagram(self._per_year(), "per year", theme().colours)
        self.view.show_diagram(diagram)
        self.view.fit(diagram.frame, _READABLE)


def _event_tree(voter: str | None, case: Assessment) -> tuple[str, EventTree]:
    voters = (n for n in reversed(case.survey.order) if isinstance(case.document.by_id[n], Voter))
    if (voter := voter or next(voters, None)) is None:
        raise InputError("An event tree needs a voter whose inputs are protection layers.")
    return voter, event_tree(case.study, voter, 1.0)
