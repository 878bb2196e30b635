"""Keeps the verdicts of all functions and scenarios in step with the project."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.desk.kit.scheduler import Priority, Worker
from ccfdesk.desk.state.editor import Editor
from ccfdesk.present.project import FunctionLine, ScenarioLine, function_line, scenario_line
from ccfdesk.progress import checkpoint

_BATCH = 0.25  # seconds between two showings of what is solved so far


class ProjectWatch(QObject):
    """A line that it holds is current. One that is still being solved is missing."""

    updated = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.functions: dict[str, FunctionLine] = {}
        self.scenarios: dict[str, ScenarioLine] = {}
        self.lost: list[str] = []  # were met, and are no longer since an edit on another drawing
        self.error = ""
        self._editor, self._whole = editor, editor.whole
        self._was_met: set[tuple[bool, str]] = set()
        self._worker = Worker(self, Priority.IDLE)
        self._worker.answered.connect(self._take)
        self._worker.failed.connect(self._fail)
        self._worker.finished.connect(self.updated)
        editor.changed.connect(self._follow)
        editor.replaced.connect(self.forget_losses)
        editor.replaced.connect(self._was_met.clear)

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    def stop(self) -> None:
        if self.is_busy:
            self._worker.cancel()
            self._fail("Stopped. The next edit starts it again.")

    def forget_losses(self) -> None:
        self.lost = []
        self.updated.emit()

    def _follow(self) -> None:
        whole = self._editor.whole
        if whole is self._whole:
            return
        self._whole, self.functions, self.scenarios, self.error = whole, {}, {}, ""
        self._worker.cancel()
        names = {*whole.drawings.functions, *(each.id for each in whole.project.scenarios)}
        self.lost = [name for name in self.lost if name in names]
        self._worker.start(partial(_lines, whole, self._editor.on_view))
        self.updated.emit()

    def _take(self, lines: Sequence[FunctionLine | ScenarioLine]) -> None:
        for line in lines:
            if isinstance(line, FunctionLine):
                self.functions[line.name] = line
                key, is_met = (True, line.name), bool(line.verdict and line.verdict.meets_target)
            else:
                self.scenarios[line.scenario.id] = line
                key, is_met = (False, line.scenario.id), line.is_met
            if line.is_met and key[1] in self.lost:
                self.lost.remove(key[1])
            elif not line.is_met and key in self._was_met and key != (True, self._editor.on_view):
                self.lost.append(key[1])
            self._was_met.add(key) if is_met else self._was_met.discard(key)
        self.updated.emit()

    def _fail(self, message: str) -> None:
        self.error = message
        self.updated.emit()


def _lines(whole: ProjectAssessment, first: str) -> Iterator[list[FunctionLine | ScenarioLine]]:
    names = sorted(whole.drawings.functions, key=lambda name: name != first)
    steps: list[Callable[[], FunctionLine | ScenarioLine]] = [
        *(partial(function_line, whole, name) for name in names),
        *(partial(scenario_line, whole, scenario) for scenario in whole.project.scenarios),
    ]
    batch, due = [], time.monotonic() + _BATCH
    for step in steps:
        checkpoint()
        batch.append(step())
        if time.monotonic() > due:
            yield batch
            batch, due = [], time.monotonic() + _BATCH
    yield batch
