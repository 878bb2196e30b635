"""A command's output, whether it goes to a console, a file, a full disk or a closed pipe."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO, cast

from ccfdesk.formats.storage import cause_of

_CLOSED = (errno.EPIPE, errno.EINVAL)  # Windows says the second


class OutputLost(Exception):
    """No fault of the input, whose name must not be put before it."""


class _Guarded(io.TextIOBase):
    """A reader that has left, as `head` does, stops nothing: the exit status must still be true."""

    def __init__(self, stream: TextIO, is_result: bool) -> None:
        self._stream, self._is_result, self._is_lost = stream, is_result, False
        if isinstance(stream, io.TextIOWrapper):
            # Redirected on Windows, it would have the ANSI code page, which has no β.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")

    def isatty(self) -> bool:
        return self._stream.isatty()

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def close(self) -> None:
        """The stream is not ours to close."""

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            if not self._is_lost:
                action()
        except OSError as error:
            self._is_lost = True
            with suppress(OSError):  # or Python would flush into it again as it exits
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            if self._is_result and error.errno not in _CLOSED:
                raise OutputLost(f"The output cannot be written: {cause_of(error)}.") from None


@contextmanager
def guarded_streams() -> Iterator[None]:
    with open(os.devnull, "w", encoding="utf-8") as nowhere:  # a windowed program has no streams
        out, errors = _Guarded(sys.stdout or nowhere, True), _Guarded(sys.stderr or nowhere, False)
        with redirect_stdout(cast(TextIO, out)), redirect_stderr(cast(TextIO, errors)):
            yield
