"""Puts the answer of a live analysis on the plots against β, for just as long as it is current."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import Answer, StandingQuery
from ccfdesk.figures.charts.chart import Overlay

# Gets the resource that is swept alone, if one is.
SweptJob = Callable[[str | None, Assessment], Answer]


class Overlays(QObject):
    """What some plots show besides their own curve. It ends with the panel that owns it."""

    changed = Signal()

    def __init__(self, analyst: Analyst) -> None:
        super().__init__(analyst)
        self.analyst = analyst
        self.by_name: dict[str, Sequence[Overlay]] = {}

    def lay_over(self, name: str, overlays: Sequence[Overlay]) -> None:
        if overlays or self.by_name.get(name):
            self.by_name[name] = overlays
            self.changed.emit()


class OnPlots(QObject, Generic[Answer]):
    def __init__(
        self,
        name: str,
        live: StandingQuery[Answer],
        plots: Overlays,
        overlays: Callable[[Answer], Sequence[Overlay]],
    ) -> None:
        super().__init__(live)
        self._plots, analyst = plots, plots.analyst
        self._name, self._live, self._analyst, self._overlays = name, live, analyst, overlays
        self._resource = analyst.swept_resource
        self._job: SweptJob[Answer] | None = None
        live.updated.connect(self.show)
        analyst.updated.connect(self._follow_sweep)

    def ask(self, job: SweptJob[Answer]) -> None:
        self._job, self._resource = job, self._analyst.swept_resource
        self._live.ask(partial(job, self._resource))

    def show(self) -> None:
        answer = self._live.answer
        self._plots.lay_over(self._name, () if answer is None else self._overlays(answer))

    def _follow_sweep(self) -> None:
        if self._job is not None and self._resource != self._analyst.swept_resource:
            self.ask(self._job)


class OverlaySwitch(QAction):
    def __init__(
        self, title: str, editor: Editor, plots: Overlays, job: SweptJob[Sequence[Overlay]]
    ) -> None:
        super().__init__(title, editor.window)
        self.setCheckable(True)
        self._editor = editor
        self.query = StandingQuery(self, editor, partial(job, None))
        self._plots = OnPlots(
            title, self.query, plots, lambda found: found if self.isChecked() else ()
        )
        self._plots.ask(job)
        self.toggled.connect(self.query.want)
        self.toggled.connect(self._plots.show)
        self.query.updated.connect(self._say_why_not)

    def _say_why_not(self) -> None:
        if self.isChecked() and self.query.error and not self._editor.survey.errors:
            self._editor.refused.emit(f"{self.text()}: {self.query.error}")


class BudgetSwitch(OverlaySwitch):
    """It comes on when a target is set, and goes off with it."""

    def __init__(self, editor: Editor, plots: Overlays) -> None:
        super().__init__("Show the β budget", editor, plots, _budget)
        self._has_target = False
        editor.changed.connect(self._follow_target)
        self._follow_target()

    def _follow_target(self) -> None:
        if (has_target := self._editor.document.target is not None) != self._has_target:
            self._has_target = has_target
            self.setChecked(has_target)


def _budget(resource: str | None, case: Assessment) -> list[Overlay]:
    from ccfdesk.figures.charts.beta_marks import (
        budget_overlays,  # late, so the window starts sooner
    )

    return budget_overlays(resource, case)
