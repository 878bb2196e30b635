"""What the program keeps between runs: settings, recent files, autosaves and the error log."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import msgspec
from PySide6.QtCore import QSettings, QStandardPaths

_RECENT = 8


def folder() -> Path:
    usual = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("CCFDESK_HOME") or Path(usual, "ccfdesk"))


def settings() -> QSettings:
    return QSettings(str(folder() / "settings.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    return [Path(line) for line in str(settings().value("recent", "")).split("\n") if line]


def remember_file(path: Path) -> None:
    paths = list(dict.fromkeys([path.absolute(), *recent_files()]))[:_RECENT]
    settings().setValue("recent", "\n".join(map(str, paths)))


def column_choices(headings: Sequence[str]) -> dict[str, tuple[str | None, str]]:
    """What the user last said of the columns of a table with just these headings."""
    try:
        stored = str(settings().value(_layout(headings), "{}"))
        return msgspec.json.decode(stored, type=dict[str, tuple[str | None, str]])
    except msgspec.DecodeError:
        return {}


def remember_columns(
    headings: Sequence[str], choices: Mapping[str, tuple[str | None, str]]
) -> None:
    if choices:
        settings().setValue(_layout(headings), json.dumps(choices))
    else:
        settings().remove(_layout(headings))


def _layout(headings: Sequence[str]) -> str:
    return "layouts/" + hashlib.sha256(json.dumps(headings).encode()).hexdigest()[:16]
