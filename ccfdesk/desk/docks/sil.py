"""SIL verification: the methods side by side, and the verdict with its reasons."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QScrollArea, QTabWidget

from ccfdesk.analysis.sil.bands import bands_text
from ccfdesk.analysis.sil.constraints import HEAD
from ccfdesk.analysis.sil.goal import figure_name
from ccfdesk.analysis.sil.methods import FIGURE_LABELS, LABELS, Methods
from ccfdesk.analysis.sil.verification import Verification
from ccfdesk.desk.docks.query_panel import QueryPanel
from ccfdesk.desk.docks.table import Cell, Figure, Table
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.fields import Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.model.units import scientific

_MOST_WARNINGS = 8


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


class VerdictPanel(QueryPanel[Verification]):
    def __init__(self, editor: Editor) -> None:
        self.tabs, self.table = QTabWidget(), Table("Subsystems")
        self.summary, self.trips = Form(margin=8), Form(margin=8)
        self.tabs.tabBar().setAccessibleName("Parts of the verdict")
        for title, form in (("Verdict", self.summary), ("Spurious trips", self.trips)):
            scroll = QScrollArea(widgetResizable=True)
            scroll.setAccessibleName(title)
            scroll.setWidget(form)
            self.tabs.addTab(scroll, title)
        self.tabs.insertTab(1, self.table, "Subsystems")
        self.table.chosen.connect(self._point_at)
        super().__init__(editor, lambda case: case.verification, self.tabs)

    def show_answer(self, answer: Verification) -> None:
        verdict = answer.verdict
        remarks = [Remark(verdict.sentence, "strong")]
        if answer.bands:
            remarks.append(Remark(f"Time in each band: {bands_text(answer.bands)}", ""))
        warnings = [*verdict.missing, *verdict.warnings]
        if len(warnings) > _MOST_WARNINGS:
            rest = len(warnings) - _MOST_WARNINGS + 1
            warnings[-rest:] = [f"And {rest:,} more; the export has them all."]
        remarks += [Remark(text, "warning") for text in warnings]
        self.summary.show_sections([Section("", remarks)])
        trips = [Remark(answer.trips.text, "strong" if answer.trips.rate else "muted")]
        self.trips.show_sections([Section("", [*trips, *map(Remark, answer.trips.notes)])])
        rows: list[list[Cell]] = [
            [
                *part.cells(),
                Figure(share.share, f"{100 * share.share:.0f} %"),
                Figure(share.value, scientific(share.value)),
                ", ".join(part.missing),
            ]
            for part, share in zip(verdict.subsystems, answer.shares, strict=True)
        ]
        figure = figure_name(self.editor.document)
        self.table.show_rows((*HEAD, "Share", figure, "Missing"), rows)

    def rows(self) -> list[Sequence[object]]:
        if (answer := self.query.answer) is None:
            return []
        verdict, trips = answer.verdict, answer.trips
        lines = [verdict.sentence, *verdict.missing, *verdict.warnings]
        lines += [f"Time in each band: {bands_text(answer.bands)}"] if answer.bands else []
        lines += [f"Spurious trips: {trips.text}", *trips.notes]
        return [*self.table.values(), *([line] for line in lines)]

    def _point_at(self, row: int) -> None:
        if self.query.answer is not None:
            self.editor.point_at(self.query.answer.verdict.subsystems[row].nodes)
