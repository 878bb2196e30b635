"""Autosave. Each window keeps its unsaved drawing in a file of its own, locked while it lives."""

import contextlib
import json
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from ccfdesk.desk.kit import profile
from ccfdesk.formats import native, storage
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.document import Document

_DELAY = 700  # ms from an edit to its autosave
RETRY = 5000  # ms from an autosave that failed to the next try
_writer = ThreadPoolExecutor(1)  # one, so that writes and deletions keep their order


class Unsaved(NamedTuple):
    document: Document
    path: Path | None
    fingerprint: str  # of the file as it was opened, to notice later changes by others


class Orphan(NamedTuple):
    """The autosave of a window that is gone. It is ours while we hold the lock."""

    work: Unsaved
    file: Path
    lock: QLockFile

    def discard(self) -> None:
        _remove(self.file)
        self.lock.unlock()


class Autosave(QObject):
    trouble = Signal(str)  # why nothing is being saved; empty once that is over

    def __init__(self, parent: QObject, unsaved: Callable[[], Unsaved | None]) -> None:
        super().__init__(parent)
        self._unsaved = unsaved
        self._file = _folder() / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self._file)
        self._is_closed = False
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(self._write)
        self._retry = QTimer(self, singleShot=True, interval=RETRY)
        self._retry.timeout.connect(self._write)
        self.trouble.connect(self._retry_if_failed)

    def schedule(self) -> None:
        """Not put off by further edits, or steady work would never be saved."""
        if not self._timer.isActive():
            self._timer.start()

    def flush(self) -> bool:
        """Write now. Returns whether that worked."""
        return self._write().result()

    def close(self) -> None:
        self._is_closed = True
        self._timer.stop()
        self._retry.stop()
        _writer.submit(_remove, self._file).result()
        self._lock.unlock()

    def _retry_if_failed(self, trouble: str) -> None:
        """A disk that comes back must get the work, though no further edit is made."""
        if trouble and not self._is_closed:
            self._retry.start()

    def _write(self) -> Future[bool]:
        self._timer.stop()
        work = self._unsaved()
        if work is not None and not self._lock.isLocked():
            with contextlib.suppress(OSError):
                _folder().mkdir(parents=True, exist_ok=True)
            self._lock.tryLock(0)
        return _writer.submit(self._store, work)

    def _store(self, work: Unsaved | None) -> bool:
        if work is None:
            _remove(self._file)
            self.trouble.emit("")
            return True
        record = {"path": str(work.path or ""), "fingerprint": work.fingerprint}
        record["drawing"] = native.to_text(work.document)
        try:
            storage.write_atomically(self._file, json.dumps(record).encode())
        except InputError as error:
            self.trouble.emit(f"Autosave is not working, so save often. {error}")
            return False
        self.trouble.emit("")
        return True


def orphans() -> Iterator[Orphan]:
    """An autosave that cannot be read is left where it is."""
    for file in sorted(_folder().glob("*.json")):
        lock = _lock_of(file)
        if lock.tryLock(0) or (
            _is_damaged(file) and lock.removeStaleLockFile() and lock.tryLock(0)
        ):
            try:
                record = json.loads(file.read_bytes())
                path = Path(record["path"]) if record["path"] else None
                work = Unsaved(native.from_text(record["drawing"]), path, record["fingerprint"])
            except (OSError, ValueError, KeyError, TypeError):
                lock.unlock()
            else:
                yield Orphan(work, file, lock)


def _is_damaged(file: Path) -> bool:
    """A lock names its process, its program and its machine. A power cut can leave less."""
    try:
        lines = file.with_suffix(".lock").read_bytes().splitlines()
    except OSError:
        return False
    return len(lines) < 3 or not lines[0].isdigit()


def _folder() -> Path:
    return profile.folder() / "autosave"


def _lock_of(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process has gone
    return lock


def _remove(file: Path) -> None:
    with contextlib.suppress(OSError):
        file.unlink()
