"""Work off the GUI thread, the most urgent first. Cancelled work's answers never arrive."""

import gc
import sys
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, partial
from typing import Any

import shiboken6
from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from ccfdesk.model.basics.errors import InputError
from ccfdesk.progress import CHECK, Cancelled, checkpoint

Work = Callable[[], Iterable[Any]]
_THREAD_NAME = "ccfdesk worker"
_MUCH_GARBAGE, _SOME_ROUNDS, _MANY_ROUNDS = 50_000, 200, 3000
_COLLECT_EVERY = 100  # ms
# Seconds for which others give way to the window, and to a more urgent job. Then they share.
_FOR_THE_WINDOW, _FOR_A_JOB = 0.2, 1.0


class Priority(IntEnum):
    """Python runs one thread at a time, so a job pauses at its checkpoints for those before it."""

    USER_WAITS, SURVEY, FIGURES, PLOTS, VERDICT, LAYOUT, PANELS, IDLE = range(8)


@dataclass(eq=False)
class _Job:
    worker: "Worker"
    work: Work
    priority: Priority
    urgent_until: float
    is_cancelled: bool = False


class _Scheduler(QObject):
    """It outlives every window, so a thread can always call it."""

    _posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._jobs: set[_Job] = set()
        self._turn, self._window_until = threading.Condition(), 0.0
        self._posted.connect(self._hand_over, Qt.ConnectionType.QueuedConnection)
        self._painted = QTimer(self, singleShot=True, interval=1)
        self._painted.timeout.connect(self._release)

    def start(self, job: _Job) -> None:
        self.window_first()
        with self._turn:
            self._jobs.add(job)
        threading.Thread(target=self._run, args=[job], name=_THREAD_NAME, daemon=True).start()

    def remove(self, job: _Job) -> None:
        with self._turn:
            self._jobs.discard(job)
            self._turn.notify_all()

    def window_first(self) -> None:
        self._window_until = time.monotonic() + _FOR_THE_WINDOW
        self._painted.start()

    def _release(self) -> None:
        with self._turn:
            self._window_until = 0.0
            self._turn.notify_all()

    def _wait_for_turn(self, job: _Job) -> None:
        with self._turn:
            while not job.is_cancelled:
                others = (o.urgent_until for o in self._jobs if o.priority < job.priority)
                if (pause := max([self._window_until, *others]) - time.monotonic()) <= 0:
                    return
                self._turn.wait(pause)
        raise Cancelled

    def _run(self, job: _Job) -> None:
        def post(is_last: bool, value: object) -> None:
            self._window_until = time.monotonic() + _FOR_THE_WINDOW
            self._posted.emit((job, is_last, value))

        CHECK.set(partial(self._wait_for_turn, job))
        try:
            checkpoint()
            for answer in job.work():
                post(False, answer)
                checkpoint()
            post(True, None)
        except Cancelled:
            pass
        except BaseException as error:  # a panic in a native library is no Exception
            post(True, error)
        finally:
            self.remove(job)

    def _hand_over(self, message: tuple[_Job, bool, object]) -> None:
        job, is_last, value = message
        self.window_first()
        job.is_cancelled |= not shiboken6.isValid(job.worker)
        if not job.is_cancelled:
            job.worker.end(value) if is_last else job.worker.answered.emit(value)


_scheduler = cache(_Scheduler)


def window_first() -> None:
    """Jobs pause until the window has painted: a busy one would make that twice as long."""
    _scheduler().window_first()


class Worker(QObject):
    """One job at a time: starting another cancels the last."""

    answered = Signal(object)  # once for each value that the work yields
    failed = Signal(str)
    finished = Signal()  # not after a cancel

    def __init__(self, parent: QObject, priority: Priority = Priority.USER_WAITS) -> None:
        super().__init__(parent)
        self._priority = priority
        self._job: _Job | None = None

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(self, work: Work) -> None:
        self.cancel()
        self._job = _Job(self, work, self._priority, time.monotonic() + _FOR_A_JOB)
        _scheduler().start(self._job)

    def cancel(self) -> None:
        if (job := self._job) is not None:
            job.is_cancelled, self._job = True, None
            _scheduler().remove(job)

    def end(self, error: Any) -> None:
        self._job = None
        if isinstance(error, InputError):
            self.failed.emit(str(error))
        elif isinstance(error, MemoryError):
            self.failed.emit("Out of memory. Analyse parts of the drawing separately.")
        elif error is not None:
            self.failed.emit("An unexpected error stopped the work.")
            sys.excepthook(type(error), error, error.__traceback__)
        self.finished.emit()


def workers_have_ended(patience: float) -> bool:
    """Waits that many seconds at most. Python may abort if it exits while one is in native code."""
    deadline = time.monotonic() + patience
    workers = [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]
    for thread in workers:
        thread.join(max(0.0, deadline - time.monotonic()))
    return not any(thread.is_alive() for thread in workers)


def collect_garbage_on_gui_thread(parent: QObject) -> None:
    """Left to itself, Python would at times free Qt objects from a worker, which crashes Qt."""

    def collect() -> None:
        young, _, older = gc.get_count()
        # Searching all takes long beside a large drawing, so that waits until the user is away.
        is_away = QGuiApplication.applicationState() != Qt.ApplicationState.ApplicationActive
        if older > (_SOME_ROUNDS if is_away else _MANY_ROUNDS) and workers_have_ended(0):
            gc.collect()
        elif young > (2000 if workers_have_ended(0) else _MUCH_GARBAGE):
            gc.collect(1)

    gc.disable()
    gc.freeze()  # the loaded modules need never be searched again
    timer = QTimer(parent, interval=_COLLECT_EVERY)
    timer.timeout.connect(collect)
    timer.start()
