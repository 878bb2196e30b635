"""The file behind a window: opening, saving, and every choice that keeps work from being lost."""

import hashlib
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.survey import Survey, survey
from ccfdesk.bundled import example_path
from ccfdesk.desk import profile, prompts
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.prompts import CANCEL
from ccfdesk.desk.recovery import Autosave, Unsaved
from ccfdesk.figures.layout import with_positions
from ccfdesk.formats import native, storage
from ccfdesk.model.document import Document
from ccfdesk.model.errors import InputError, one_line

_TYPES = {native.SUFFIX[1:]: "ccfdesk drawing"}


class DrawingFile(QObject):
    changed = Signal()  # its name, or whether it has unsaved changes

    def __init__(self, window: QWidget, editor: Editor) -> None:
        super().__init__(window)
        self.path: Path | None = None
        self._window, self._editor = window, editor
        self._saved: Document | None = editor.document
        self._fingerprint = ""
        self.autosave = Autosave(self, self._unsaved)
        self.autosave.failed.connect(editor.refused)
        editor.changed.connect(self.changed)
        self.changed.connect(self.autosave.schedule)

    @property
    def name(self) -> str:
        return self.path.stem if self.path else one_line(self._editor.document.title) or "Untitled"

    @property
    def is_modified(self) -> bool:
        return self._editor.document != self._saved

    def new(self) -> None:
        if self.may_be_replaced():
            self.show(Document())

    def open_example(self, name: str) -> None:
        if self.may_be_replaced():
            self.show(native.load(example_path(name)))

    def open(self, path: Path) -> None:
        """The file is read first, so that a bad one leaves the drawing and its history alone."""
        try:
            loaded = prompts.wait_for(
                self._window, f"Reading {path.name}…", partial(native.load_with_bytes, path)
            )
        except InputError as error:
            prompts.tell(self._window, "The file cannot be opened.", str(error))
            return
        known = self._fingerprint
        if loaded is None or not self.may_be_replaced():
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

    def show(
        self,
        document: Document,
        path: Path | None = None,
        fingerprint: str = "",
        is_saved: bool = True,
    ) -> bool:
        """False if the user cancels while it is laid out."""
        ready = prompts.wait_for(self._window, "Laying out…", partial(_placed, document))
        if ready is None:
            return False
        self.path, self._fingerprint = path, fingerprint
        self._editor.load(*ready)
        self._saved = self._editor.document if is_saved else None
        self.changed.emit()
        return True

    def may_be_replaced(self) -> bool:
        self._editor.settling.emit()
        if not self.is_modified:
            return True
        question = f"Save the changes to {self.name}?"
        choice = prompts.choose(self._window, question, "", ["Save", "Discard", CANCEL])
        return self.save() if choice == "Save" else choice == "Discard"

    def save(self) -> bool:
        self._editor.settling.emit()
        if self.path is None:
            return self.save_as()
        if self._was_changed_by_others(self.path):
            heading = f"{self.path.name} was changed by someone else since you opened it."
            text = "Overwriting it loses their changes."
            choice = prompts.choose(self._window, heading, text, ["Save as…", "Overwrite", CANCEL])
            if choice != "Overwrite":
                return choice != CANCEL and self.save_as()
        return self._write(self.path)

    def save_as(self) -> bool:
        self._editor.settling.emit()
        path = prompts.file_to_write(self._window, self.path or self.name, _TYPES)
        return path is not None and self._write(path.absolute())

    def _write(self, path: Path) -> bool:
        document = self._editor.document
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
        return True

    def _was_changed_by_others(self, path: Path) -> bool:
        try:
            return _fingerprint(storage.read_bytes(path)) != self._fingerprint
        except InputError:
            return path.is_file()

    def _unsaved(self) -> Unsaved | None:
        return (
            Unsaved(self._editor.document, self.path, self._fingerprint)
            if self.is_modified
            else None
        )


def _placed(document: Document) -> tuple[Document, Survey]:
    surveyed = survey(document)
    return with_positions(document, lambda: surveyed.all_groups), surveyed


def _fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
