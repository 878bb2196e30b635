"""Switches that lay further curves over the plots against β."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction

from ccfdesk.analysis.survey import Survey
from ccfdesk.desk.analyst import Analyst
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.live import Live
from ccfdesk.engine.structure import Checkpoint
from ccfdesk.figures.charts import Overlay

# Gets the resource that is swept alone, if one is.
OverlayJob = Callable[[str | None, Survey, Checkpoint], Sequence[Overlay]]


class OverlaySwitch(QAction):
    def __init__(self, title: str, editor: Editor, analyst: Analyst, job: OverlayJob) -> None:
        super().__init__(title, editor.window)
        self.setCheckable(True)
        self._editor, self._analyst, self._job = editor, analyst, job
        self._resource = analyst.swept_resource
        self.live = Live(self, editor, partial(job, self._resource))
        self.toggled.connect(self.live.want)
        self.toggled.connect(self._show)
        self.live.updated.connect(self._show)
        analyst.updated.connect(self._follow_sweep)

    def _follow_sweep(self) -> None:
        if self._resource != self._analyst.swept_resource:
            self._resource = self._analyst.swept_resource
            self.live.ask(partial(self._job, self._resource))

    def _show(self) -> None:
        self._analyst.lay_over(self.text(), (self.live.answer or ()) if self.isChecked() else ())
        if self.isChecked() and self.live.error and not self._editor.survey.errors:
            self._editor.refused.emit(f"{self.text()}: {self.live.error}")
