"""The scenarios: the worksheet, and under it all that is said of the chosen one."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from msgspec.structs import replace
from PySide6.QtWidgets import QMenu, QWidget

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.scenario import ScenarioAssessment
from ccfdesk.desk.forms.fields import Section, Text
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.inspector.panel import settle
from ccfdesk.desk.kit.widgets import (
    STRETCH,
    add_heading,
    add_item,
    button,
    column,
    label,
    refill,
    row,
    with_foot,
)
from ccfdesk.desk.pages.doubt_list import LikeDoubts
from ccfdesk.desk.pages.project.worksheet import NAME, Place, Worksheet, change_worksheet
from ccfdesk.desk.pages.section_panel import BlockView
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import ProjectQuery
from ccfdesk.desk.views.lead_line import LeadLine
from ccfdesk.desk.views.panel import Content, open_menu
from ccfdesk.desk.views.plot_view import PlotView
from ccfdesk.desk.views.table import add_export_items, matches
from ccfdesk.figures.charts.chart import Chart
from ccfdesk.figures.charts.chart_making import scenario_chart
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import FREQUENCY, ratio
from ccfdesk.model.project import scenario_edits
from ccfdesk.model.project.drawings import on_drawing
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.requirements import Target
from ccfdesk.model.records.scenarios import USUAL_CAUSES, USUAL_LAYERS, Scenario
from ccfdesk.present.blocks import Answer
from ccfdesk.present.doubts import like_together, of_scenario
from ccfdesk.present.project import next_step
from ccfdesk.present.scenarios import PER_YEAR, reasons

_POINTS = 41
_NONE_YET = "None yet. A scenario says how often a hazard gets past all its layers."


class Details(NamedTuple):
    found: ScenarioAssessment
    chart: Chart


class ScenarioPanel(Content):
    can_filter = True

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self._editor, self._watch, self._wanted, self._asked = editor, analyst.watch, "", ""
        self._is_on_view = False
        self.worksheet, self.plot, self.form = Worksheet(editor), PlotView(), Form()
        self.plot.setAccessibleName("The scenario against β")
        self.query: ProjectQuery[Details] = ProjectQuery(self, editor, partial(_details, ""))
        self._add_cause = button("Add a cause…", self._offer_causes)
        self._layers = button("Layers…", self._offer_layers)
        self._delete = button("Delete", self._remove)
        foot = row(
            *(button("Add a scenario", self._add, "primary"), self._add_cause, self._layers),
            *(self._delete, STRETCH),
        )
        self._lines, told = column(spacing=5), QWidget()
        told.setLayout(column(self._lines, self.form, STRETCH))
        self._below = QWidget()
        self.plot.setFixedHeight(250)
        self._below.setLayout(layout := row(told, column(self.plot, STRETCH), spacing=20))
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(column(with_foot(self.worksheet, foot), self._below, spacing=14))
        self._watch.updated.connect(self._follow)
        self.worksheet.typing_ended.connect(self._follow)
        self.worksheet.moved.connect(self._follow_place)
        self.worksheet.layers_wanted.connect(self._offer_layers)
        self.query.updated.connect(self._show_details)
        editor.settling.connect(partial(settle, self.form, editor))

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self.plot.set_on_view(is_on_view)
        self._follow()
        self.query.want(is_on_view)

    def bring_forward(self, name: str) -> None:
        self._follow(Place(name))

    def filter(self, wanted: str) -> None:
        self._wanted = wanted
        self._follow()

    def fill_menu(self, menu: QMenu) -> None:
        self.plot.fill_menu(menu.addMenu("The plot"))
        if not self._watch.is_busy:
            add_export_items(menu, self, self.worksheet.values())

    def _follow(self, place: Place | None = None) -> None:
        self.worksheet.is_chosen |= place is not None
        if self._is_on_view and not self.worksheet.is_typing:
            shown = [s for s in self._editor.project.scenarios if self._is_wanted(s)]
            has_any = bool(self._editor.project.scenarios)
            for part in (self.worksheet, self._add_cause, self._layers, self._delete):
                part.setVisible(has_any)
            is_idle = not (has_any or self._editor.document.intent.has_sil)
            self.say(PER_YEAR if has_any else _NONE_YET, is_idle)
            self.worksheet.is_waiting = self._watch.is_busy
            self.worksheet.show_scenarios(shown, self._watch.scenarios, place or self._place())

    def _place(self) -> Place | None:
        """Until the user chooses a row, it is the first scenario that needs attention."""
        if self.worksheet.is_chosen and self.worksheet.place:
            return self.worksheet.place
        lines = self._watch.scenarios.values()
        return next(
            (Place(line.scenario.id) for line in lines if not line.is_met), self.worksheet.place
        )

    def _is_wanted(self, scenario: Scenario) -> bool:
        line = self._watch.scenarios.get(scenario.id)
        names = (name for cause in scenario.causes for name in (cause.name, *cause.parties))
        return matches(self._wanted, scenario.id, line.headline if line else "", *names)

    def _follow_place(self) -> None:
        place = self.worksheet.place
        for control in (self._add_cause, self._delete):
            control.setEnabled(place is not None)
        self._layers.setEnabled(place is not None and place.cause is not None)
        self._below.setVisible(place is not None)
        if place is not None and place.scenario != self._asked:
            settle(self.form, self._editor)
            self._asked = place.scenario
            self.query.ask(partial(_details, place.scenario))

    def _apply(self, step: str, edit: Callable[..., Document], **details: Any) -> bool:
        self._editor.settling.emit()
        change = partial(change_worksheet, self._editor, step, partial(edit, **details))
        return self._editor.attempt(change)

    def _add(self) -> None:
        if self._apply("Add a scenario", scenario_edits.add_scenario):
            self._wanted = ""
            self._follow(Place(self._editor.project.scenarios[-1].id))
            self.worksheet.begin_typing(NAME)

    def _remove(self) -> None:
        self._editor.settling.emit()
        if (place := self.worksheet.place) is not None and place.cause is None:
            self._apply("Delete a scenario", scenario_edits.delete_scenario, name=place.scenario)
        elif place is not None:
            edit = scenario_edits.delete_cause
            self._apply("Delete a cause", edit, name=place.scenario, place=place.cause)

    def _offer_causes(self) -> None:
        self._editor.settling.emit()
        if (place := self.worksheet.place) is None:
            return
        name, menu = place.scenario, QMenu(self)

        def add(edit: Callable[..., Document], is_blank: bool = False) -> None:
            if self._apply("Add a cause", edit, name=name):
                causes = scenario_edits.causes_of(self._editor.project, name)
                self._follow(Place(name, len(causes) - 1))
                self.worksheet.begin_typing(NAME) if is_blank else self.worksheet.setFocus()

        add_item(menu, "A cause of my own", partial(add, scenario_edits.add_cause, True))
        drawn = "A control loop that is drawn, so that it can share equipment"
        add_item(menu, drawn, partial(add, scenario_edits.add_drawn_cause))
        add_heading(menu, "With a customary frequency")
        for usual, frequency in USUAL_CAUSES.items():
            edit = partial(scenario_edits.add_cause, usual=usual)
            add_item(menu, f"{usual}: {FREQUENCY.show(frequency)}", partial(add, edit))
        open_menu(menu, self._add_cause)

    def _offer_layers(self) -> None:
        self._editor.settling.emit()
        if (place := self.worksheet.place) is None or place.cause is None:
            return
        own = scenario_edits.causes_of(self._editor.project, place.scenario)[place.cause].layers
        apply = partial(self._apply, "Set the layers", name=place.scenario, place=place.cause)
        menu, names = QMenu(self), self._editor.drawings.names
        new = menu.addMenu("A new layer")
        for usual, (pfd, *_) in USUAL_LAYERS.items():
            add = partial(apply, scenario_edits.add_usual_layer, usual=usual)
            add_item(new, f"{usual}: PFD {pfd:g}", add)
        menu.addSeparator()
        menu.setStyleSheet("QMenu { menu-scrollable: 1; }")
        for name in dict.fromkeys((*own, *names)):
            switch = partial(apply, scenario_edits.switch_layer, layer=name)
            add_item(menu, name, switch, name in own)
        open_menu(menu, self._layers)

    def _show_details(self) -> None:
        details, error = self.query.answer, self.query.error
        self.plot.show_chart(details and details.chart, "No result" if error else "")
        if details is None and not error:
            for at in range(self._lines.count()):
                if (item := self._lines.itemAt(at)) and (widget := item.widget()):
                    widget.setEnabled(False)
        else:
            lines = self._told(details.found) if details else [LinkedText(self._editor, error)]
            refill(self._lines, list(lines))
        scenario = self._editor.drawings.scenarios.get(self._asked)
        fields = [
            Text(
                field.capitalize(),
                "For the report.",
                getattr(scenario, field),
                partial(self._set, field),
            )
            for field in (("consequence", "severity") if scenario else ())
        ]
        self.form.show_sections([Section("", fields)], self._asked)

    def _set(self, field: str, text: str) -> None:
        name = self._asked
        self._editor.change_project(
            f"Set {field}", lambda now: scenario_edits.set_scenario(now, name, **{field: text})
        )

    def _told(self, found: ScenarioAssessment) -> Iterator[QWidget]:
        editor, verdict = self._editor, found.verdict
        (lead := LeadLine(editor)).show_answer(
            Answer(f"{found.scenario.id}: {verdict.headline}", verdict.tone)
        )
        yield lead
        yield LinkedText(editor, verdict.sentence)
        if step := next_step(verdict):
            yield LinkedText(editor, step.text, "medium")
        (why := BlockView(editor, "Reasons")).show_blocks(list(reasons(found)))
        yield why
        if found.needs:
            yield label("What each function must reach", "strong")
        for need in found.needs:
            yield LinkedText(editor, need.text)
            drawing = found.function(need.function).document
            if need.rrf and need.rrf > 1 and drawing.measure.has_risk_reduction:
                limit = drawing.target_limit
                if limit is None or limit > 1 / need.rrf:
                    text = f"Make {ratio(need.rrf)} the target of {need.function}"
                    yield button(text, partial(self._set_target, need.function, need.rrf), "link")
        if doubts := like_together(of_scenario(found)):
            yield label("Doubts", "strong")
            yield from (LikeDoubts(editor, like) for like in doubts)

    def _set_target(self, function: str, rrf: float) -> None:
        edit = partial(
            on_drawing, function, lambda drawing: replace(drawing, target=Target(rrf=rrf))
        )
        self._editor.apply_to_project("Set target", edit)


def _details(name: str, whole: ProjectAssessment) -> Details:
    if (scenario := whole.drawings.scenarios.get(name)) is None:
        raise InputError("Choose a scenario.")
    found = whole.scenario(scenario)
    _ = found.verdict, found.reasons, found.needs  # here, and not on the GUI thread
    return Details(found, scenario_chart(found, _POINTS))
