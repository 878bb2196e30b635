"""Keeps the figures in step with the drawing. What it holds is current, or None."""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.solve.results import Result
from ccfdesk.desk.kit.scheduler import Priority, Work, Worker
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.project_watch import ProjectWatch

if TYPE_CHECKING:
    from ccfdesk.analysis.judge.verdict import Verdict
    from ccfdesk.analysis.solve.solver import Curves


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
        self.runs = 0
        self.watch = ProjectWatch(editor)
        self._editor = editor
        self._question: object = None
        self._judgement: Work = list
        self._workers = [Worker(self, Priority.FIGURES), Worker(self, Priority.VERDICT)]
        for worker in self._workers:
            worker.answered.connect(self._take)
            worker.failed.connect(self._fail)
            worker.finished.connect(self.updated)
        editor.changed.connect(self._follow)
        editor.surveyed.connect(self._follow_groups)
        editor.surveyed.connect(self.updated)
        self._follow()

    @property
    def is_busy(self) -> bool:
        return self._editor.is_surveying or any(worker.is_busy for worker in self._workers)

    def sweep_only(self, resource: str | None) -> None:
        self.swept_resource = resource
        self._follow()

    def mark(self, point: int | None) -> None:
        if point != self.marker:
            self.marker = point
            self.marked.emit()

    def stop(self) -> None:
        if self.is_busy:
            self._question = None
            self._fail("The analysis was stopped. The next edit starts it again.")

    def _follow_groups(self) -> None:
        if self.swept_resource is not None:
            self._follow()

    def _follow(self) -> None:
        design, failed = self._editor.assessment, self._editor.failed or frozenset()
        if all(group.resource != self.swept_resource for group in self._editor.survey.groups):
            self.swept_resource = None
        resource = self.swept_resource
        if (design, failed, resource) == self._question:
            return
        self._question = (design, failed, resource)
        self._fail("")
        self.mark(None)
        case = cache(lambda: Assessment(design.survey, failed) if failed else design)

        def figures() -> Iterator[tuple[str, object]]:
            solved = case().analysable()
            yield "result", solved.result
            curves = solved.solver.curves(solved.result, resource) if resource else solved.curves
            yield "curves", curves

        def judgement() -> Iterator[tuple[str, object]]:
            yield "verdict", None if failed else design.analysable().verdict
            yield "voters", case().voters

        self.runs += 1
        self._workers[0].start(figures)
        self._judgement = judgement
        self.updated.emit()

    def _take(self, answer: tuple[str, object]) -> None:
        setattr(self, *answer)
        if answer[0] == "result":  # not before, or a long one would be solved twice
            self._workers[1].start(self._judgement)
        elif answer[0] == "verdict" and self.verdict is not None:
            self._editor.take_verdict(self.verdict)
        self.updated.emit()

    def _fail(self, message: str) -> None:
        for worker in self._workers:
            worker.cancel()
        self.result, self.verdict, self.curves, self.voters = None, None, None, {}
        self.error = message
        self.updated.emit()
