"""The file behind a window: opening, saving, and every choice that keeps work from being lost."""

import hashlib
import os
from functools import partial
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.bundled import example_path
from ccfdesk.desk.kit import profile, prompts
from ccfdesk.desk.kit.prompts import CANCEL
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.recovery import Autosave, Unsaved
from ccfdesk.figures.drawing.layout import with_positions
from ccfdesk.formats import native, storage
from ccfdesk.model.basics.errors import InputError, one_line
from ccfdesk.model.records.document import Document

_TYPES = {native.SUFFIX[1:]: "ccfdesk drawing"}


class DrawingFile(QObject):
    changed = Signal()  # its name, or whether it has unsaved changes

    changed_on_disk = Signal(str)  # what to say of it; nothing, once that is over

    def __init__(self, window: QWidget, editor: Editor) -> None:
        super().__init__(window)
        self.path: Path | None = None
        self._window, self._editor = window, editor
        self._saved: Document | None = editor.document
        self._fingerprint = ""
        self.autosave = Autosave(self, self._unsaved)
        editor.changed.connect(self.changed)
        self.changed.connect(self.autosave.schedule)
        self._ignored = ""  # the fingerprint of a change that the user has seen
        self._watcher, soon = QFileSystemWatcher(self), QTimer(self, singleShot=True, interval=300)
        soon.timeout.connect(self._look_at_disk)
        self._watcher.fileChanged.connect(lambda: soon.start())
        # A network share may send no notice, so look again whenever the user comes back.
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.applicationStateChanged.connect(self._look_at_disk)

    @property
    def name(self) -> str:
        return self.path.stem if self.path else one_line(self._editor.project.title) or "Untitled"

    @property
    def is_modified(self) -> bool:
        return self._editor.project != self._saved

    def new(self) -> None:
        if self.may_be_replaced():
            self.show(Document())

    def open_example(self, name: str) -> None:
        if self.may_be_replaced():
            self.show(native.load(example_path(name)))

    def open(self, path: Path, asks: bool = True) -> None:
        """The file is read first, so that a bad one leaves the drawing and its history alone."""
        try:
            loaded = prompts.wait_for(
                self._window, f"Reading {path.name}…", partial(native.load_with_bytes, path)
            )
        except InputError as error:
            prompts.tell(self._window, "The file cannot be opened.", str(error))
            return
        known = self._fingerprint
        if loaded is None or (asks and not self.may_be_replaced()):
            return
        if self._fingerprint != known:  # the answer was to save, perhaps to this very file
            self.open(path)
            return
        if not self.show(loaded[0], path.absolute(), _fingerprint(loaded[1])):
            return
        profile.remember_file(path)
        if (errors := self._editor.survey.errors) and errors[0].nodes:
            heading = "The drawing is open, but cannot be analysed yet."
            prompts.tell(self._window, heading, f"{path.name}: {errors[0].message}")

    def reload(self) -> None:
        question = f"Reload {self.name}, and lose your own changes?"
        self._editor.settling.emit()
        choices = ["Save mine as…", "Reload", CANCEL]
        choice = (
            prompts.choose(self._window, question, "", choices) if self.is_modified else "Reload"
        )
        path = self.path
        if path and (choice == "Reload" or (choice != CANCEL and self.save_as())):
            self.open(path, asks=False)

    def ignore_change(self) -> None:
        self._ignored = self._on_disk()
        self._look_at_disk()

    def show(
        self,
        document: Document,
        path: Path | None = None,
        fingerprint: str = "",
        is_saved: bool = True,
    ) -> bool:
        """False if the user cancels while it is laid out."""
        ready = prompts.wait_for(self._window, "Laying out…", partial(_prepared, document))
        if ready is None:
            return False
        self.path, self._fingerprint = path, fingerprint
        self._editor.load(*ready)
        self._saved = self._editor.project if is_saved else None
        self._look_at_disk()
        self.changed.emit()
        return True

    def may_be_replaced(self) -> bool:
        if refusals := self._editor.settle():
            choices = ["Keep editing", "Discard it"]
            heading = "A value that you typed is not in the drawing."
            if (
                prompts.choose(self._window, heading, refusals[0], choices, choices[0])
                == choices[0]
            ):
                return False
        if not self.is_modified:
            return True
        question = f"Save the changes to {self.name}?"
        choice = prompts.choose(self._window, question, "", ["Save", "Discard", CANCEL])
        return self.save() if choice == "Save" else choice == "Discard"

    def save(self) -> bool:
        self._editor.settling.emit()
        if self.path is None:
            return self.save_as()
        if self._on_disk() != self._fingerprint:
            heading = f"{self.path.name} was changed by someone else since you opened it."
            text = "Overwriting it loses their changes. Reloading it loses yours."
            choices = ["Save as…", "Overwrite", "Reload", CANCEL]
            choice = prompts.choose(self._window, heading, text, choices)
            if choice == "Reload":
                self.open(self.path, asks=False)
            if choice != "Overwrite":
                return choice == "Save as…" and self.save_as()
        return self._write(self.path)

    def save_as(self) -> bool:
        self._editor.settling.emit()
        path = prompts.file_to_write(self._window, self.path or self.name, _TYPES)
        return path is not None and self._write(path.absolute())

    def _write(self, path: Path) -> bool:
        document = self._editor.project
        while True:
            try:
                content = native.save(document, path)
                break
            except InputError as error:
                text = f"{error}\nYour drawing is still open, and any old file is untouched."
                choices = ["Save elsewhere…", "Try again", CANCEL]
                choice = prompts.choose(self._window, "The drawing was not saved.", text, choices)
            if choice != "Try again":
                return choice != CANCEL and self.save_as()
        self.path, self._saved, self._fingerprint = path, document, _fingerprint(content)
        profile.remember_file(path)
        self.changed.emit()
        self.autosave.flush()
        self._look_at_disk()
        return True

    def _on_disk(self) -> str:
        """The file's fingerprint. One that is gone holds no one's work, and counts as unchanged."""
        try:
            return _fingerprint(storage.read_bytes(self.path)) if self.path else self._fingerprint
        except InputError:
            return "unreadable" if os.path.isfile(str(self.path)) else self._fingerprint

    def _look_at_disk(self) -> None:
        if watched := self._watcher.files():
            self._watcher.removePaths(watched)
        if self.path:
            self._watcher.addPath(str(self.path))  # anew, since saving replaces the file
        is_news = self._on_disk() not in (self._fingerprint, self._ignored)
        news = f"{self.name} has been changed on disk. This window shows the earlier version."
        self.changed_on_disk.emit(news if is_news else "")

    def _unsaved(self) -> Unsaved | None:
        return (
            Unsaved(self._editor.project, self.path, self._fingerprint)
            if self.is_modified
            else None
        )


def _prepared(document: Document) -> tuple[Document, ProjectAssessment]:
    """Does the slow part of opening, off the window's thread: the first survey and layout."""
    whole = ProjectAssessment(document)
    surveyed = whole.function(whole.drawings.names[0]).survey
    if whole.drawings.is_single:
        return with_positions(document, lambda: surveyed.all_groups), whole
    return whole.project, whole


def _fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
