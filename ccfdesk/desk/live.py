"""An analysis that follows the drawing while it is wanted. Its answer is current, or None."""

from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from ccfdesk.analysis.survey import Survey
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.worker import Worker
from ccfdesk.engine.structure import Checkpoint

Answer = TypeVar("Answer")
Job = Callable[[Survey, Checkpoint], Answer]
_AFTER_THE_FIGURES = 60  # ms; the headline figures get the processor first


class Live(QObject, Generic[Answer]):
    updated = Signal()

    def __init__(self, parent: QObject, editor: Editor, job: Job[Answer]) -> None:
        super().__init__(parent)
        self.answer: Answer | None = None
        self.error = ""
        self._editor, self._job, self._is_wanted = editor, job, False
        self._substance: object = None
        self._worker = Worker(self)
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
        if self._editor.document.substance != self._substance:
            self._restart()

    def _restart(self) -> None:
        self._worker.cancel()
        errors = self._editor.survey.errors
        self._substance = self._editor.document.substance
        self.answer, self.error = None, errors[0].message if errors else ""
        if self.is_busy:
            self._start()
        self.updated.emit()

    def _start(self) -> None:
        job, survey = self._job, self._editor.survey

        def work(checkpoint: Checkpoint) -> Iterator[Answer]:
            yield job(survey, checkpoint)

        self._worker.start(work, _AFTER_THE_FIGURES)

    def _take(self, answer: Answer) -> None:
        self.answer = answer
        self.updated.emit()

    def _fail(self, message: str) -> None:
        self.error = message
        self.updated.emit()
