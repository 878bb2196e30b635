"""Long work: the checkpoints at which it can be paused or cancelled, and its sign of life."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_QUIET_FOR, _EVERY = 1.0, 0.25  # seconds


# What a checkpoint does in this thread. It may wait, or raise Cancelled.
CHECK: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


class Cancelled(Exception):
    """The answer is no longer wanted."""


def checkpoint() -> None:
    """To be called often during long work, and never while holding a lock."""
    CHECK.get()()


@contextmanager
def terminal_progress() -> Iterator[Callable[[str], None]]:
    """Gives a function that names the present step. Nothing is shown in a pipe or a file."""
    steps, done, start = ["Solving"], threading.Event(), time.monotonic()

    def show() -> None:
        line = ""
        while not done.wait(_EVERY if line else _QUIET_FOR):
            line = f"{steps[-1]}: {time.monotonic() - start:.0f} s (Ctrl+C cancels)".ljust(
                len(line)
            )
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        print((f"\r{' ' * len(line)}\r" if line else ""), end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    if sys.stderr.isatty():
        thread.start()
    try:
        yield steps.append
    finally:
        done.set()
        if thread.is_alive():
            thread.join()
