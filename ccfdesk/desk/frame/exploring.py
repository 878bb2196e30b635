"""Small windows that ask a further question of the drawing, and follow it as it is edited."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QMenu, QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.explain.variation import MTBF, Variable, variables_of, varied
from ccfdesk.desk.forms.fields import Choice, Field, Number, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit.widgets import STRETCH, add_item, button, column, label, row, scrolled
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.pages.section_panel import BlockView
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import StandingQuery
from ccfdesk.desk.views.plot_view import PlotView
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.basics.units import PROBABILITY, RATE, SHARE
from ccfdesk.model.records.measures import Measure
from ccfdesk.present.blocks import WINDOW, Block, shown_in
from ccfdesk.present.what_if import what_ifs

if TYPE_CHECKING:
    from ccfdesk.figures.charts.chart import Chart

_POINTS = 25


class _Tool(QDialog):
    """It stays beside the window, which can still be used."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def fill(self, content: QWidget, height: int, *buttons: QWidget) -> None:
        foot = row(*buttons, STRETCH, button("Close", self.reject))
        self.setLayout(layout := column(content, foot, margin=14, spacing=10))
        layout.setStretch(0, 1)
        self.resize(620, min(height, self.screen().availableGeometry().height() - 70))


class _Suppositions(QueryPanel[list[Block]]):
    def __init__(self, editor: Editor, name: str) -> None:
        self.view, body = BlockView(editor, "What if"), QWidget()
        body.setLayout(column(self.view, STRETCH))
        super().__init__(editor, partial(_both_what_ifs, name), scrolled(body))

    def show_answer(self, answer: list[Block]) -> None:
        self.view.show_blocks(answer)


def _both_what_ifs(name: str, assessment: Assessment) -> list[Block]:
    from ccfdesk.analysis.explain.what_if import found_failed, out_of_service

    survey, refusal = assessment.survey, ""
    supposed = [out_of_service(survey, name)]
    try:
        supposed.append(found_failed(survey, name))
    except InputError as error:
        refusal = str(error)
    design = Assessment(survey) if assessment.failed else assessment
    return shown_in(WINDOW, what_ifs(design.result, supposed, refusal))


class WhatIfWindow(_Tool):
    """One node out of service, beside the same node found failed."""

    def __init__(self, parent: QWidget, editor: Editor, name: str) -> None:
        super().__init__(parent, f"What if {quote(name)} is down")
        self.panel = _Suppositions(editor, name)
        self.fill(self.panel, 400)
        self.panel.set_on_view(True)
        self.finished.connect(lambda: self.panel.set_on_view(False))


class SweepWindow(_Tool):
    """The figure against one number, which all of some nodes take together."""

    def __init__(
        self, parent: QWidget, editor: Editor, names: Sequence[str], key: str = ""
    ) -> None:
        super().__init__(parent, f"Sweep a value of {name_list(names, 3)}")
        self._editor, self._names, self._measure = editor, names, editor.document.measure
        self._variables = shared_variables(editor, names)
        self.form, self.plot, content = Form(), PlotView(), QWidget()
        self.plot.setAccessibleName("Sweep")
        self.plot.setMinimumHeight(220)
        self.plot.set_on_view(True)
        hint = label(
            "The drawing stays as it is. To move like machines together, select them all first.",
            "caption",
        )
        content.setLayout(layout := column(self.form, self.plot, hint))
        layout.setStretch(1, 1)
        self.fill(content, 560, button("Export…", self.plot.export))
        self.query: StandingQuery[Chart] = StandingQuery(self, editor, _nothing)
        self.query.updated.connect(
            lambda: self.plot.show_chart(self.query.answer, self.query.error)
        )
        given = (key for key, variable in self._variables.items() if variable.value)
        self._choose(key or next(given, next(iter(self._variables))))
        self.query.want(True)
        self.finished.connect(lambda: self.query.want(False))

    def _choose(self, key: str) -> None:
        self._key, self._ends = key, _usual_range(self._variables[key])
        self._ask()

    def _set_end(self, at: int, value: float | None) -> None:
        if value is None:
            raise InputError("This needs a value.")
        self._ends = (value, self._ends[1]) if at == 0 else (self._ends[0], value)
        self._ask()

    def _set_measure(self, measure: Measure) -> None:
        self._measure = measure
        self._ask()

    def _ask(self) -> None:
        self.query.ask(partial(_chart, self._names, self._key, self._ends, self._measure))
        labels = {key: variable.label for key, variable in self._variables.items()}
        quantity = self._variables[self._key].quantity
        fields: list[Field] = [
            Choice("Vary", "The number to sweep.", self._key, labels, self._choose)
        ]
        for at, caption in enumerate(("From", "To")):
            tip = f"Write {quantity.examples}."
            fields.append(
                Number(caption, tip, self._ends[at], quantity, partial(self._set_end, at))
            )
        if len(measures := self._editor.document.measures) > 1:
            names = {measure: measure.name for measure in measures}
            fields.append(
                Choice("Show", "The figure to plot.", self._measure, names, self._set_measure)
            )
        self.form.show_sections([Section("", fields)], self._key)


def _nothing(_: Assessment) -> "Chart":
    raise InputError("Choose a number to sweep.")


def _usual_range(variable: Variable) -> tuple[float, float]:
    if variable.is_whole:
        return 1, max(2, variable.value or 0)
    is_fraction = variable.quantity in (SHARE, PROBABILITY)
    if not variable.value:
        return 0.0, 0.1 if is_fraction else 1e-5 if variable.quantity is RATE else 100.0
    return variable.value / 4, min(4 * variable.value, 1.0 if is_fraction else float("inf"))


def _chart(
    names: Sequence[str],
    key: str,
    ends: tuple[float, float],
    measure: Measure,
    assessment: Assessment,
) -> "Chart":
    from ccfdesk.figures.charts.variation_chart import variation_chart

    document = assessment.document
    present = (v for name in names if name in document.by_id for v in variables_of(document, name))
    variables = [variable for variable in present if variable.key == key]
    if len(variables) < len(names):
        raise InputError("That number is no longer on the drawing.")
    values, drawn = variables[0].grid(*ends, _POINTS), variables[0].value
    values += [drawn] if drawn is not None and ends[0] <= drawn <= ends[1] else []
    found = varied(assessment.survey, variables, sorted(set(values)))
    measure = measure if measure in document.measures else document.measure
    if (chart := variation_chart(found, measure, document)) is None:
        raise InputError(f"The {measure.short_name} cannot be given: see Problems.")
    return chart


def shared_variables(editor: Editor, names: Sequence[str]) -> dict[str, Variable]:
    """By key, the first node's numbers that the others have too."""
    if not names:
        return {}
    first, *others = ({v.key: v for v in variables_of(editor.document, name)} for name in names)
    return {key: variable for key, variable in first.items() if all(key in o for o in others)}


def selected_names(editor: Editor) -> list[str]:
    return [node.id for node in editor.selected_nodes]


def ask_what_if(parent: QWidget, editor: Editor) -> None:
    WhatIfWindow(parent, editor, selected_names(editor)[0]).show()


def sweep_selection(parent: QWidget, editor: Editor, key: str = "") -> None:
    editor.settling.emit()
    if shared_variables(editor, names := selected_names(editor)):
        SweepWindow(parent, editor, names, key).show()


def offer_sweep(parent: QWidget, editor: Editor, menu: QMenu, field: Field) -> None:
    """Adds to the menu of an inspector's field, if that holds a number of the selected nodes."""
    if not isinstance(field, Number):
        return
    variables = shared_variables(editor, selected_names(editor)).values()
    # A node may have several tests, each with an interval. A rate may be shown as an MTBF.
    is_mtbf = field.key == "lambda_dd" and "h" in field.quantity.units
    key = MTBF[-1] if is_mtbf else field.key
    if meant := [
        variable for variable in variables if key in (variable.path[-1], variable.short_key)
    ]:
        variable = next((each for each in meant if each.value == field.value), meant[0])
        menu.addSeparator()
        add_item(menu, "Sweep this value…", partial(sweep_selection, parent, editor, variable.key))
