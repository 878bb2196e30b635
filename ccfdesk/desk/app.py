"""The running program: its windows, recovery after a crash, and errors that nothing caught."""

import contextlib
import os
import sys
import traceback
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from ccfdesk.bundled import RESOURCES
from ccfdesk.desk.frame.window import Window
from ccfdesk.desk.kit import profile, prompts
from ccfdesk.desk.kit.scheduler import (
    Priority,
    Worker,
    collect_garbage_on_gui_thread,
    workers_have_ended,
)
from ccfdesk.desk.state import recovery
from ccfdesk.formats.opening import kind_of
from ccfdesk.model.basics.errors import count, one_line
from ccfdesk.version import __version__

_SOON_NEEDED = ("ccfdesk.analysis.solve.solver", "ccfdesk.figures.charts.plots")
_PAINTED = 100  # ms; loading them any sooner would hold up the first paint
_SWITCH_INTERVAL = 0.0005  # s; each of Qt's calls into Python waits this long for a busy worker


class Desk(QObject):
    def __init__(self) -> None:
        super().__init__()
        self.windows: list[Window] = []
        self._is_reporting = self._is_opening = False
        self._wanted: list[Path] = []

    def open_soon(self, path: Path) -> None:
        """Files that are opened together arrive one by one, also while the first is being read."""
        self._wanted.append(path)
        QTimer.singleShot(0, self, self.open_files)

    def open_files(self, paths: Sequence[Path] = ()) -> None:
        """A window for each, but one for all the files of an Open-PSA model."""
        self._wanted += paths
        if self._is_opening:
            return
        self._is_opening, used = True, list[Window]()
        try:
            while self._wanted:
                model = [path for path in self._wanted if kind_of(path) == "open-psa"]
                own = model or self._wanted[:1]
                self._wanted = [path for path in self._wanted if path not in own]
                window = self.unused_window()
                used.append(self.new_window() if window in used else window)
                used[-1].imports.open(own)
        finally:
            self._is_opening = False

    def new_window(self) -> Window:
        window = Window()
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        window.another_wanted.connect(self.new_window)
        window.closed.connect(partial(self.windows.remove, window))
        if self.windows:
            window.move(self.windows[-1].x() + 30, self.windows[-1].y() + 30)
        self.windows.append(window)
        window.show()
        return window

    def unused_window(self) -> Window:
        unused = (w for w in self.windows if not w.editor.project.items and not w.file.is_modified)
        return next(unused, None) or self.new_window()

    def offer_recovery(self) -> None:
        if not (orphans := list(recovery.orphans())):
            return
        heading = f"ccfdesk stopped before {count(len(orphans), 'drawing')} could be saved."
        names = [
            f"{one_line(str(work.path or work.document.title or 'Untitled'))}"
            f" ({count(len(work.document.nodes), 'node')})"
            for work, _, _ in orphans
        ]
        choice = prompts.choose(
            self.windows[0], heading, "\n".join(names), ["Recover", "Discard", "Later"]
        )
        for orphan in orphans:
            is_kept_elsewhere = False
            if choice == "Recover":
                path, files = orphan.work.path, (window.file for window in self.windows)
                stale = (f for f in files if path and f.path == path and not f.is_modified)
                file = next(stale, None) or self.unused_window().file
                is_shown = file.show(*orphan.work, is_saved=False)
                is_kept_elsewhere = is_shown and file.autosave.flush()
            if is_kept_elsewhere or choice == "Discard":
                orphan.discard()
            orphan.lock.unlock()

    def report(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        """Log an unexpected error, and let the user save."""
        log = profile.folder() / "errors.log"
        with contextlib.suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            with log.open("a", encoding="utf-8", errors="replace") as file:
                file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} ccfdesk {__version__}\n")
                traceback.print_exception(kind, error, trace, file=file)
        if not self._is_reporting and self.windows:
            self._is_reporting = True
            text = f"{kind.__name__}: {one_line(str(error))[:200]}\nThe details are in {log}."
            QTimer.singleShot(
                0, self, partial(self._show_error, text)
            )  # not in the midst of painting

    def _show_error(self, text: str) -> None:
        try:
            for window in self.windows:
                window.file.autosave.flush()
            window = next((w for w in self.windows if w.isActiveWindow()), self.windows[-1])
            heading = (
                "ccfdesk met an unexpected error. Your drawing is intact, but the window may be"
                " out of date: save, and start it again."
            )
            if (
                prompts.choose(window, heading, text, ["Save as…", "Continue without saving"])
                == "Save as…"
            ):
                window.file.save_as()
        finally:
            self._is_reporting = False


class Application(QApplication):
    file_wanted = Signal(Path)

    def event(self, event: QEvent) -> bool:
        """macOS hands over a double-clicked file as an event. A filter would slow all widgets."""
        if isinstance(event, QFileOpenEvent) and event.file() not in sys.argv:
            self.file_wanted.emit(Path(event.file()))
        return super().event(event)


def prepare() -> Application:
    sys.setswitchinterval(_SWITCH_INTERVAL)
    application = Application(sys.argv)  # or macOS hands them back as files to open
    application.setApplicationName("ccfdesk")
    application.setDesktopFileName("ccfdesk")
    application.setWindowIcon(QIcon(str(RESOURCES / "ccfdesk.svg")))
    collect_garbage_on_gui_thread(application)
    return application


def run(files: Sequence[Path], example: str | None) -> int:
    application, desk = prepare(), Desk()
    sys.excepthook = desk.report
    application.file_wanted.connect(desk.open_soon)
    window = desk.new_window()

    def begin() -> None:
        if files:
            desk.open_files(files)
        elif example is not None:
            window.file.open_example(example)
        # The window opens without numpy and matplotlib, and they load while the user looks round.
        load = partial(Worker(desk, Priority.IDLE).start, partial(map, import_module, _SOON_NEEDED))
        QTimer.singleShot(_PAINTED, desk, load)
        desk.offer_recovery()

    QTimer.singleShot(0, begin)
    status = application.exec()
    if not workers_have_ended(0.3):  # one may be deep in native code; all is saved by now
        profile.settings().sync()
        os._exit(status)
    return status
