"""Beside the verdict: the methods side by side, and the spurious trips."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from ccfdesk.analysis.methods.side_by_side import FIGURE_LABELS, LABELS, Methods
from ccfdesk.analysis.sil.trips import Trips
from ccfdesk.desk.forms.fields import Action, Field, Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit.widgets import scrolled
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.table import Cell, Figure, Table
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.records.nodes import Channel


class MethodsPanel(QueryPanel[Methods]):
    def __init__(self, editor: Editor) -> None:
        self.tabs, self.table = QTabWidget(), Table("Methods")
        self.tabs.tabBar().setAccessibleName("The figures, or a method's steps")
        self.tabs.addTab(self.table, "Figures")
        self.steps = {key: QPlainTextEdit(readOnly=True) for key in LABELS if key != "exact"}
        for key, view in self.steps.items():
            view.setAccessibleName(f"The steps of {LABELS[key]}")
            view.setTextInteractionFlags(
                Qt.TextInteractionFlag.TextSelectableByMouse
                | Qt.TextInteractionFlag.TextSelectableByKeyboard
            )
            self.tabs.addTab(view, LABELS[key])
        self.table.chosen.connect(self.tabs.setCurrentIndex)
        super().__init__(editor, lambda case: case.methods, self.tabs)

    def show_answer(self, answer: Methods) -> None:
        figure, rows = answer.figure, list[list[Cell]]()
        for method in answer.methods:
            value, difference = method.figures.get(figure), method.difference(figure)
            rows.append(
                [
                    method.label,
                    "–" if value is None else Figure(value, scientific(value)),
                    ""
                    if difference is None
                    else Figure(difference, method.difference_text(figure)),
                    method.remark(figure),
                ]
            )
            if view := self.steps.get(method.key):
                place = view.verticalScrollBar().value()
                view.setPlainText("\n".join(method.lines()))
                view.verticalScrollBar().setValue(place)
        self.table.show_rows(("Method", FIGURE_LABELS[figure], "Difference", "Remark"), rows)

    def rows(self) -> list[Sequence[object]]:
        view = self.tabs.currentWidget()
        if isinstance(view, QPlainTextEdit):
            return [[line.strip()] for line in view.toPlainText().splitlines()]
        return self.table.values()


class TripPanel(QueryPanel[Trips]):
    can_filter = False

    def __init__(self, editor: Editor) -> None:
        self.form = Form(margin=14)
        super().__init__(editor, lambda case: case.trips, scrolled(self.form))

    def show_answer(self, answer: Trips) -> None:
        fields: list[Field] = [
            Remark(answer.text, "title" if answer.rate else "muted"),
            *(Remark(note, "") for note in answer.notes),
            Action("Enter safe failure rates", self._go_to_rates),
            Action("Set a target for trips", partial(self.editor.go_to, (), "max_trip_rate")),
        ]
        self.form.show_sections([Section("", fields)])

    def rows(self) -> list[Sequence[object]]:
        trips = self.query.answer
        return [[line] for line in (trips.text, *trips.notes)] if trips else []

    def _go_to_rates(self) -> None:
        channels = [node for node in self.editor.document.nodes if isinstance(node, Channel)]
        lacking = (n for n in channels if not (n.data.lambda_su or n.data.lambda_sd))
        self.editor.go_to([node.id for node in (*lacking, *channels)][:1], "lambda_su")
