"""Questions to the user: a choice, a file name, and a wait that can be cancelled."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QFileDialog,
    QInputDialog,
    QMessageBox,
    QProgressDialog,
    QWidget,
)

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.desk.kit import profile
from ccfdesk.desk.kit.scheduler import Worker
from ccfdesk.desk.kit.widgets import as_caption, label
from ccfdesk.formats import storage
from ccfdesk.model.basics.errors import InputError

Outcome = TypeVar("Outcome")
CANCEL = "Cancel"
_MOST_LISTED = 8
_UNNOTICED = 150  # ms; shorter work needs no progress dialog


def choose(
    parent: QWidget | None,
    heading: str,
    text: str,
    choices: Sequence[str],
    on_escape: str = "",
    tick: QCheckBox | None = None,
) -> str:
    """The first choice is the default. Esc gives the last, unless another is named."""
    on_escape = on_escape or choices[-1]
    box = QMessageBox(parent)
    box.setWindowTitle("ccfdesk")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{heading}\n\n{text}" if text else heading)
    buttons = [box.addButton(as_caption(c), QMessageBox.ButtonRole.ActionRole) for c in choices]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[choices.index(on_escape)])
    if tick:
        box.setCheckBox(tick)
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((c for c, b in zip(choices, buttons, strict=True) if b is clicked), on_escape)


def tell(parent: QWidget | None, heading: str, text: str) -> None:
    choose(parent, heading, text, ["OK"])


def list_problems(parent: QWidget, heading: str, problems: Sequence[Problem]) -> None:
    """Says nothing if there are none."""
    lines = [f"• {problem.message}" for problem in problems[:_MOST_LISTED]]
    if more := len(problems) - len(lines):
        lines.append(f"And {more:,} more. The command ccfdesk convert lists them all.")
    if lines:
        tell(parent, heading, "\n".join(lines))


def pick(parent: QWidget, text: str, options: Sequence[str]) -> str | None:
    choice, is_accepted = QInputDialog.getItem(
        parent, "ccfdesk", text, list(options), editable=False
    )
    return choice if is_accepted else None


def file_to_open(parent: QWidget, title: str, types: Mapping[str, str]) -> Path | None:
    """`types` maps a description to its patterns."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_folder()), _filters(types))
    return _remembered(Path(name)) if name else None


def files_to_open(parent: QWidget, title: str, types: Mapping[str, str]) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_folder()), _filters(types))
    return [_remembered(Path(name)) for name in names]


def _filters(types: Mapping[str, str]) -> str:
    return ";;".join(
        [*(f"{name} ({patterns})" for name, patterns in types.items()), "All files (*)"]
    )


def file_to_write(parent: QWidget, name: str | Path, types: Mapping[str, str]) -> Path | None:
    """`types` maps a suffix to its description. The answer ends in one of them."""
    suffixes = {f"{text} (*.{suffix})": suffix for suffix, text in types.items()}
    if not isinstance(name, Path):
        name = _folder() / (
            re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", name)[:80] + f".{next(iter(types))}"
        )
    dialog = QFileDialog(parent, "Save as", str(name), ";;".join(suffixes))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(types)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    is_accepted = dialog.exec()
    dialog.deleteLater()
    if not is_accepted:
        return None
    path = Path(dialog.selectedFiles()[0])
    if path.suffix[1:].lower() not in types:  # as in "Rev 1.2", which the dialog took for a suffix
        path = path.with_name(f"{path.name}.{dialog.defaultSuffix()}")
        if (
            os.path.exists(path)
            and choose(parent, f"{path.name} exists already.", "", ["Replace it", CANCEL]) == CANCEL
        ):
            return None
    return _remembered(path)


def wait_for(
    parent: QWidget, text: str, work: Callable[[], Outcome], steps: Sequence[str] = ()
) -> Outcome | None:
    """Do `work` off the GUI thread, taking no edits meanwhile.

    None if cancelled. Raises InputError. The last of `steps`, which the work may add to, is shown.
    """
    outcomes: list[Outcome] = []
    errors: list[str] = []
    worker, loop = Worker(parent), QEventLoop()
    worker.answered.connect(outcomes.append)
    worker.failed.connect(errors.append)
    worker.finished.connect(loop.quit)
    worker.start(lambda: [work()])
    QTimer.singleShot(_UNNOTICED, loop, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if worker.is_busy:
        progress = QProgressDialog("", CANCEL, 0, 0, parent)
        progress.setWindowTitle("ccfdesk")
        progress.setLabel(label(text))
        ticker = QTimer(progress, interval=100)
        ticker.timeout.connect(lambda: progress.setLabelText("\n".join([text, *steps[-1:]])))
        ticker.start()
        worker.finished.connect(progress.accept)
        progress.canceled.connect(progress.reject)
        progress.exec()
        progress.deleteLater()
    worker.cancel()
    worker.deleteLater()
    if errors:
        raise InputError(errors[0])
    return outcomes[0] if outcomes else None


def export(
    parent: QWidget,
    name: str,
    types: Mapping[str, str],
    make: Callable[[str], bytes],
    steps: Sequence[str] = (),
) -> Path | None:
    """Ask for a file, and fill it with `make(suffix)`, run off the GUI thread."""
    path = file_to_write(parent, name, types)
    while path is not None:
        try:
            content = wait_for(
                parent, f"Writing {path.name}…", partial(make, path.suffix[1:].lower()), steps
            )
        except InputError as error:
            tell(parent, "Nothing was exported.", str(error))
            return None
        try:
            if content is not None:
                storage.write_atomically(path, content)
            return None if content is None else path
        except InputError as error:
            choice = choose(
                parent,
                "Nothing was exported.",
                str(error),
                ["Try again", "Export elsewhere…", CANCEL],
            )
        if choice != "Try again":
            path = None if choice == CANCEL else file_to_write(parent, path, types)
    return None


def _folder() -> Path:
    return Path(str(profile.settings().value("folder", str(Path.cwd()))))


def _remembered(path: Path) -> Path:
    profile.settings().setValue("folder", str(path.absolute().parent))
    return path
