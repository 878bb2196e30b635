"""Keeps the figures in step with the drawing. What it holds is current, or None."""

import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from ccfdesk.analysis.results import Result
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.worker import Worker
from ccfdesk.engine.structure import Checkpoint
from ccfdesk.figures.chart import Overlay

if TYPE_CHECKING:
    from ccfdesk.analysis.sil.verdict import Verdict
    from ccfdesk.analysis.solver import Curves

_MANY_NODES = 200
_WHILE_PLOTS_ARE_PAINTED = 0.08  # s


class Analyst(QObject):
    updated = Signal()
    marked = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.result: Result | None = None
        self.verdict: Verdict | None = None  # None in a what-if
        self.curves: Curves | None = None
        self.voters: dict[str, float] = {}
        self.error = ""
        self.swept_resource: str | None = None
        self.marker: int | None = None  # the point of the sweep that is being tried out
        self.overlays: dict[str, Sequence[Overlay]] = {}
        self.runs = 0
        self._editor = editor
        self._question: object = None
        self._worker = Worker(self)
        self._worker.answered.connect(self._take)
        self._worker.failed.connect(self._fail)
        self._worker.finished.connect(self.updated)
        editor.changed.connect(self._follow)
        self._follow()

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    def sweep_only(self, resource: str | None) -> None:
        self.swept_resource = resource
        self._follow()

    def mark(self, point: int | None) -> None:
        if point != self.marker:
            self.marker = point
            self.marked.emit()

    def lay_over(self, name: str, overlays: Sequence[Overlay]) -> None:
        """Replace what `name` adds to the plots. Whoever adds it removes it once it is stale."""
        if overlays or self.overlays.get(name):
            self.overlays[name] = overlays
            self.updated.emit()

    def stop(self) -> None:
        if self.is_busy:
            self._worker.cancel()
            self._question = None
            self._fail("The analysis was stopped. The next edit starts it again.")

    def _follow(self) -> None:
        survey, failed = self._editor.survey, self._editor.failed or frozenset()
        if all(group.resource != self.swept_resource for group in survey.groups):
            self.swept_resource = None
        resource = self.swept_resource
        question = (survey.document.substance, failed, resource)
        if question == self._question:
            return
        self._question = question
        self.result, self.verdict, self.curves, self.voters = None, None, None, {}
        self.mark(None)
        self.error = survey.errors[0].message if survey.errors else ""

        def solve(checkpoint: Checkpoint) -> Iterator[tuple[str, object]]:
            from ccfdesk.analysis.sil.verdict import verdict
            from ccfdesk.analysis.solver import Solver

            solver = Solver(survey, failed, checkpoint)
            result = solver.result(survey.document.uses_pfh)
            yield "result", result
            is_plant = len(survey.order) > _MANY_NODES  # its verdict would hold up the plots
            if not (failed or is_plant):
                yield "verdict", verdict(survey, result)
            yield "curves", solver.curves(result, resource, survey.document.uses_pfh)
            if is_plant:
                time.sleep(_WHILE_PLOTS_ARE_PAINTED)
            if is_plant and not failed:
                yield "verdict", verdict(survey, result)
            yield "voters", solver.voter_figures()

        if self.error:
            self._worker.cancel()
        else:
            self.runs += 1
            self._worker.start(solve)
        self.updated.emit()

    def _take(self, answer: tuple[str, object]) -> None:
        setattr(self, *answer)
        self.updated.emit()

    def _fail(self, message: str) -> None:
        self.result, self.verdict, self.curves, self.voters = None, None, None, {}
        self.error = message
        self.updated.emit()
