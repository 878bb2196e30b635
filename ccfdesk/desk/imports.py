"""Opens whatever the user hands over: a drawing, a report, an equipment list, an Open-PSA model."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.desk import prompts
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.files import DrawingFile
from ccfdesk.formats.opening import SUFFIXES, Opened, kind_of, read_any
from ccfdesk.model.document import Document
from ccfdesk.model.errors import InputError

_NAMES = {
    "drawing": "Drawings",
    "table": "Equipment lists",
    "open-psa": "Open-PSA models",
    "report": "Reports",
}


class Imports:
    """An import is a new, unsaved drawing, so that saving never overwrites its source."""

    def __init__(self, window: QWidget, file: DrawingFile) -> None:
        self._window, self._file = window, file

    def ask_and_open(self, *kinds: str) -> None:
        types = {
            _NAMES[k]: " ".join(f"*{s}" for s in own)
            for k, own in SUFFIXES.items()
            if k in (kinds or _NAMES)
        }
        everything = {} if kinds else {"All that ccfdesk reads": " ".join(types.values())}
        if paths := prompts.files_to_open(self._window, "Open", everything | types):
            self.open(paths)

    def open(self, paths: Sequence[Path], top: str | None = None) -> None:
        kind = kind_of(paths[0]) if len(paths) == 1 else None
        if kind == "drawing":
            self._file.open(paths[0])
        elif kind == "table":
            self._preview(paths[0])
        else:
            self._convert(paths, top)

    def paste_list(self) -> None:
        self._preview(QApplication.clipboard().text())

    def _preview(self, source: Path | str) -> None:
        from ccfdesk.desk.dialogs.import_preview import ImportPreview

        def take(document: Document, problems: Sequence[Problem]) -> None:
            if not (self._file.may_be_replaced() and self._file.show(document, is_saved=False)):
                raise InputError("The list is not imported yet.")

        ImportPreview(self._window, source, take).open()

    def _convert(self, paths: Sequence[Path], top: str | None) -> None:
        try:
            found = prompts.wait_for(
                self._window, f"Reading {paths[0].name}…", partial(_read, paths, top)
            )
        except InputError as error:
            prompts.tell(self._window, "The file cannot be opened.", str(error))
            return
        if isinstance(found, Opened):
            if self._file.may_be_replaced() and self._file.show(found.document, is_saved=False):
                prompts.list_problems(
                    self._window, "The model is imported. Please note:", found.problems
                )
        elif found and (
            top := prompts.pick(self._window, "The model has several top gates. Open which?", found)
        ):
            self._convert(paths, top)


def _read(paths: Sequence[Path], top: str | None) -> Opened | list[str]:
    """The drawing, or else the top gates to choose from."""
    from ccfdesk.formats.openpsa.reader import SeveralTops

    try:
        return read_any(paths, top)
    except SeveralTops as several:
        return list(several.tops)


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
