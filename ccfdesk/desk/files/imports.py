"""Opens whatever the user hands over: a drawing, a report, an equipment list, an Open-PSA model."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from ccfdesk.desk.files.saving import DrawingFile
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.state.editor import Editor
from ccfdesk.formats.foreign import refuse_foreign_file
from ccfdesk.formats.opening import SUFFIXES, kind_of, read_any
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.document import Document

_NAMES = {
    "drawing": "Drawings",
    "table": "Equipment lists",
    "open-psa": "Open-PSA models",
    "report": "Reports",
}


class Imports:
    """An import is a new, unsaved drawing, or an edit of the open one: never its source file."""

    def __init__(self, window: QWidget, file: DrawingFile, editor: Editor) -> None:
        self._window, self._file, self._editor = window, file, editor

    def ask_and_open(self, *kinds: str) -> None:
        types = {
            _NAMES[k]: " ".join(f"*{s}" for s in own)
            for k, own in SUFFIXES.items()
            if k in (kinds or _NAMES)
        }
        everything = {} if kinds else {"All that ccfdesk reads": " ".join(types.values())}
        if paths := prompts.files_to_open(self._window, "Open", everything | types):
            self.open(paths)

    def open(self, paths: Sequence[Path]) -> None:
        kind = kind_of(paths[0]) if len(paths) == 1 else None
        if kind == "drawing" and not _is_foreign(paths[0]):
            self._file.open(paths[0])
        elif kind == "table":
            self._preview(paths[0])
        else:
            self._convert(paths)

    def paste_list(self) -> None:
        self._preview(QApplication.clipboard().text())

    def save_template(self) -> None:
        from ccfdesk.formats.equipment.template import template

        types = {"xlsx": "Workbook"}
        if path := prompts.export(self._window, "Equipment list", types, lambda _: template(), []):
            self._editor.told.emit(f"Wrote {path}. Fill it in, and import it.")

    def _preview(self, source: Path | str) -> None:
        from ccfdesk.desk.dialogs.import_preview import ImportPreview

        def take(document: Document, is_update: bool) -> None:
            if is_update:
                self._editor.change_project("Import", lambda _: document)
            elif not (self._file.may_be_replaced() and self._file.show(document, is_saved=False)):
                raise InputError("The list is not imported yet.")

        self._editor.settle()
        project = self._editor.project
        ImportPreview(self._window, source, take, project if project.nodes else None).open()

    def _convert(self, paths: Sequence[Path]) -> None:
        try:
            found = prompts.wait_for(
                self._window, f"Reading {paths[0].name}…", partial(read_any, paths)
            )
        except InputError as error:
            prompts.tell(self._window, "The file cannot be opened.", str(error))
            return
        if (
            found
            and self._file.may_be_replaced()
            and self._file.show(found.document, is_saved=False)
        ):
            prompts.list_problems(
                self._window, "The file is imported. Please note:", found.problems
            )


def _is_foreign(path: Path) -> bool:
    try:
        refuse_foreign_file(path)
    except InputError:
        return True
    return False


def read_chosen_file(editor: Editor, title: str) -> tuple[Path, Document] | None:
    """Another file, to be used beside the open one. A refusal is shown."""
    patterns = " ".join(f"*{suffix}" for own in SUFFIXES.values() for suffix in own)
    if (
        path := prompts.file_to_open(editor.window, title, {"Drawings and reports": patterns})
    ) is None:
        return None
    try:
        found = prompts.wait_for(editor.window, f"Reading {path.name}…", partial(read_any, [path]))
    except InputError as error:
        prompts.tell(editor.window, "The file cannot be opened.", str(error))
        return None
    return found and (path, found.document)
