"""An analysis that follows the drawing while it is wanted. Its answer is current, or None."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from ccfdesk.desk.kit.scheduler import Priority, Work, Worker
from ccfdesk.desk.state.editor import Editor

Answer = TypeVar("Answer")
Job = Callable[[Any], Answer]  # of an Assessment, or of a ProjectAssessment


class StandingQuery(QObject, Generic[Answer]):
    updated = Signal()

    def __init__(self, parent: QObject, editor: Editor, job: Job[Answer]) -> None:
        super().__init__(parent)
        self.answer: Answer | None = None
        self.error = ""
        self._editor, self._job, self._is_wanted = editor, job, False
        self._case: object = None
        self._worker = Worker(self, Priority.PANELS)
        self._worker.answered.connect(self._take)
        self._worker.failed.connect(self._fail)
        editor.changed.connect(self._follow)

    @property
    def is_busy(self) -> bool:
        return self._is_wanted and self.answer is None and not self.error

    def want(self, is_wanted: bool) -> None:
        has_changed, self._is_wanted = is_wanted != self._is_wanted, is_wanted
        if has_changed and self.answer is None:
            self._restart()

    def ask(self, job: Job[Answer]) -> None:
        """Put another question. `job` runs off the GUI thread, so it must touch no widget."""
        self._job = job
        self._restart()

    def stop(self) -> None:
        if self.is_busy:
            self._worker.cancel()
            self._fail("Stopped. The next edit starts it again.")

    def _follow(self) -> None:
        if self._subject() is not self._case:
            self._restart()

    def _subject(self) -> Any:
        return self._editor.assessment

    def _work(self, case: Any) -> Work:
        job = self._job
        return lambda: [job(case.analysable())]

    def _restart(self) -> None:
        self._worker.cancel()
        self._case, self.answer, self.error = self._subject(), None, ""
        if self.is_busy:
            self._worker.start(self._work(self._case))
        self.updated.emit()

    def _take(self, answer: Answer) -> None:
        self.answer = answer
        self.updated.emit()

    def _fail(self, message: str) -> None:
        self.error = message
        self.updated.emit()


class ProjectQuery(StandingQuery[Answer]):
    """It is asked of the whole project."""

    def _subject(self) -> Any:
        return self._editor.whole

    def _work(self, case: Any) -> Work:
        job = self._job
        return lambda: [job(case)]
