"""The cards that say what to change: the ways to a target, and the cheapest plan of tests."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.improve.goals import Goal
from ccfdesk.analysis.improve.plan import Plan, cheapest_plan
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.desk.dialogs.prices import PriceList
from ccfdesk.desk.forms.rows import Combo
from ccfdesk.desk.kit.widgets import STRETCH, button, column, label, row
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.pages.section_panel import BlockView
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import one_line
from ccfdesk.present.blocks import WINDOW, Answer, Block, Offer, shown_in
from ccfdesk.present.plan import changed_by, proposal
from ccfdesk.present.ways import falls_short, ways_of

_PROGRESS_EVERY = 200  # milliseconds


class _ProjectBlocks(BlockView):
    """Its offers edit the whole project, and not the drawing on view."""

    def _take(self, offer: Offer) -> None:
        self._editor.settling.emit()  # an edit that is still being typed makes the offer stale
        if self.isEnabled():
            self._editor.apply_to_project(offer.step, offer.edit)


class WaysPanel(QueryPanel[list[Block]]):
    """For the function on view."""

    is_of_project = True

    def __init__(self, editor: Editor) -> None:
        self.view = _ProjectBlocks(editor, "Ways to the target")
        self.prices = button("Prices…", lambda: PriceList(editor).open(), "link")
        self._foot, self._asked = row(STRETCH, self.prices), self._goal(editor)
        body = QWidget()
        body.setLayout(column(self.view, self._foot, spacing=4))
        super().__init__(editor, partial(_ways, self._asked), body)
        editor.changed.connect(self._follow_goal)

    def _goal(self, editor: Editor) -> Goal | None:
        return Goal(editor.on_view)

    def _follow_goal(self) -> None:
        if (goal := self._goal(self.editor)) != self._asked:
            self._asked = goal
            self.query.ask(partial(_ways, goal))

    def show_answer(self, answer: list[Block]) -> None:
        self.view.show_blocks(answer[1:])

    def summary_of(self, answer: list[Block]) -> str:
        return _summary(answer)

    def filter(self, wanted: str) -> None:
        self.view.filter(wanted)


def _summary(blocks: list[Block]) -> str:
    assert isinstance(blocks[0], Answer)
    return blocks[0].text


def _ways(goal: Goal | None, project: ProjectAssessment) -> list[Block]:
    """With no goal, for the first scenario that is too frequent."""
    scenarios = [Goal(name, True) for name in project.drawings.scenarios]
    if goal is None or (goal.is_scenario and goal not in scenarios):
        goal = next((each for each in scenarios if falls_short(project, each)), None)
    if goal is None:
        return [Answer("No scenario is too frequent.", "good")]
    return shown_in(WINDOW, ways_of(project, goal, WINDOW))


class ScenarioWaysPanel(WaysPanel):
    """For the scenario that is chosen here, or else the first that is too frequent."""

    def __init__(self, editor: Editor) -> None:
        self.scenario, self._chosen = Combo(), ""
        super().__init__(editor)
        self.scenario.setAccessibleName("Scenario")
        self.scenario.activated.connect(self._choose)
        self._foot.insertWidget(0, label("For"))
        self._foot.insertWidget(1, self.scenario)
        editor.changed.connect(self._list_scenarios)
        self._list_scenarios()

    def _goal(self, editor: Editor) -> Goal | None:
        return Goal(self._chosen, True) if self._chosen in editor.drawings.scenarios else None

    def _list_scenarios(self) -> None:
        self.scenario.clear()
        self.scenario.addItem("the first that is too frequent", "")
        for name in self.editor.drawings.scenarios:
            self.scenario.addItem(one_line(name)[:60], name)
        self.scenario.setCurrentIndex(max(0, self.scenario.findData(self._chosen)))

    def _choose(self) -> None:
        self._chosen = self.scenario.currentData()
        self._follow_goal()


class PlanPanel(QueryPanel[tuple[Plan, list[Block]]]):
    is_of_project = True

    def __init__(self, editor: Editor) -> None:
        self.view = BlockView(editor, "The plan")
        self.apply_button = button("Apply the proposal", self._apply, "primary")
        self._steps = steps = [""]  # the search writes its present step here, from its thread
        body = QWidget()
        body.setLayout(column(self.view, row(self.apply_button, STRETCH), spacing=6))
        super().__init__(editor, partial(_plan, steps), body)
        self.progress, self.switch = label(look="muted"), button("Stop", self._switch, "link")
        self._status = QWidget()
        self._status.setLayout(row(self.progress, self.switch, STRETCH))
        layout = self.layout()
        assert layout is not None
        layout.addWidget(self._status)
        self._timer = QTimer(self, interval=_PROGRESS_EVERY)
        self._timer.timeout.connect(self._show_progress)
        self._is_stopped = False
        self.query.updated.connect(self._show_progress)
        self._show_progress()

    def show_answer(self, answer: tuple[Plan, list[Block]]) -> None:
        plan, blocks = answer
        self.view.show_blocks(blocks[1:])
        self.apply_button.setVisible(bool(changed_by(plan, self.editor.project)))

    def summary_of(self, answer: tuple[Plan, list[Block]]) -> str:
        return _summary(answer[1])

    def filter(self, wanted: str) -> None:
        self.view.filter(wanted)

    def _show_progress(self) -> None:
        is_busy = self.query.is_busy
        self._is_stopped &= bool(self.query.error)
        self.progress.setText(self._steps[0] if is_busy else "")
        self.switch.setText("Stop" if is_busy else "Start again")
        self._status.setVisible(is_busy or self._is_stopped)
        self._timer.start() if is_busy else self._timer.stop()

    def _switch(self) -> None:
        if self.query.is_busy:
            self._is_stopped = True
            self.query.stop()
        else:
            self.query.ask(partial(_plan, self._steps))

    def _apply(self) -> None:
        self.editor.settling.emit()  # an edit that is still being typed makes the plan stale
        if self.query.answer:
            self.editor.apply_to_project(
                "Apply the proposed intervals", self.query.answer[0].applied
            )


def _plan(steps: list[str], project: ProjectAssessment) -> tuple[Plan, list[Block]]:
    plan = cheapest_plan(project, partial(steps.__setitem__, 0))
    return plan, shown_in(WINDOW, proposal(project, plan, WINDOW))
