"""Work off the GUI thread. New work cancels the old, whose answers never arrive."""

import contextlib
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import shiboken6
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ccfdesk.engine.structure import Cancelled, Checkpoint
from ccfdesk.model.errors import InputError

Work = Callable[[Checkpoint], Iterable[Any]]
_THREAD_NAME = "ccfdesk worker"
_MUCH_GARBAGE = 300_000
_COLLECT_EVERY = 250  # ms
_LONGEST_HOLD = 0.1  # s
_may_work = threading.Event()
_may_work.set()


class _Message(NamedTuple):
    worker: "Worker"
    ticket: threading.Event
    kind: str
    value: object
    shown: threading.Event


class _Courier(QObject):
    """Takes answers to the GUI thread. It outlives every window, so a thread can always call it."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._hand_over, Qt.ConnectionType.QueuedConnection)
        self._waiting: list[threading.Event] = []
        self._after_painting = QTimer(self, singleShot=True, interval=1)
        self._after_painting.timeout.connect(self._release)

    def _hand_over(self, message: _Message) -> None:
        self._waiting.append(message.shown)
        self._after_painting.start()
        if shiboken6.isValid(message.worker):
            message.worker.deliver(message.ticket, message.kind, message.value)
        else:
            message.ticket.set()

    def _release(self) -> None:
        while self._waiting:
            self._waiting.pop().set()


_courier = cache(_Courier)


class Worker(QObject):
    answered = Signal(object)  # once for each value that the work yields
    failed = Signal(str)
    finished = Signal()  # not after a cancel

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._cancelled: threading.Event | None = None
        self._work: Work | None = None
        self._delay = QTimer(self, singleShot=True)
        self._delay.timeout.connect(self._begin)
        _courier()

    @property
    def is_busy(self) -> bool:
        return self._cancelled is not None

    def start(self, work: Work, delay: int = 0) -> None:
        """It begins once the window has drawn, or `delay` ms on: both need Python's one lock."""
        self.cancel()
        self._cancelled, self._work = threading.Event(), work
        self._delay.start(delay)

    def hurry(self, delay: int) -> None:
        if self._delay.isActive():
            self._delay.start(min(delay, self._delay.remainingTime()))

    def _begin(self) -> None:
        arguments, self._work = (self._work, self._cancelled), None
        threading.Thread(target=self._run, args=arguments, name=_THREAD_NAME, daemon=True).start()

    def cancel(self) -> None:
        self._delay.stop()
        if self._cancelled is not None:
            self._cancelled.set()
            self._cancelled = None

    def _run(self, work: Work, cancelled: threading.Event) -> None:
        def checkpoint() -> None:
            if not _may_work.is_set():
                _may_work.wait(_LONGEST_HOLD)
            if cancelled.is_set():
                raise Cancelled

        def post(kind: str, value: object = None) -> None:
            if not cancelled.is_set():
                shown = threading.Event()
                _courier().posted.emit(_Message(self, cancelled, kind, value, shown))
                shown.wait(_LONGEST_HOLD * (kind == "answer"))  # going on would delay its showing

        try:
            checkpoint()
            for answer in work(checkpoint):
                post("answer", answer)
                checkpoint()
            post("end")
        except Cancelled:
            pass
        except BaseException as error:  # a panic in a native library is no Exception
            post("end", error)

    def deliver(self, ticket: threading.Event, kind: str, value: Any) -> None:
        if ticket is not self._cancelled:
            return
        if kind == "answer":
            self.answered.emit(value)
            return
        self._cancelled = None
        if isinstance(value, InputError):
            self.failed.emit(str(value))
        elif isinstance(value, MemoryError):
            self.failed.emit("Out of memory. Analyse parts of the drawing separately.")
        elif value is not None:
            self.failed.emit("An unexpected error stopped the work.")
            sys.excepthook(type(value), value, value.__traceback__)
        self.finished.emit()


@contextlib.contextmanager
def workers_held() -> Iterator[None]:
    """For a long turn of the GUI thread, which a busy worker would make twice as long."""
    was_free = _may_work.is_set()
    _may_work.clear()
    try:
        yield
    finally:
        if was_free:
            _may_work.set()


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
        due = [count > limit for count, limit in zip(gc.get_count(), (2000, 10, 20), strict=True)]
        # Not in the midst of an analysis, unless much has piled up.
        if due[0] and (workers_have_ended(0) or gc.get_count()[0] > _MUCH_GARBAGE):
            gc.collect(due.count(True) - 1)

    gc.disable()
    gc.freeze()  # the loaded modules need never be searched again
    timer = QTimer(parent, interval=_COLLECT_EVERY)
    timer.timeout.connect(collect)
    timer.start()
