"""What the program keeps between runs: settings, recent files, autosaves and the error log."""

import os
from pathlib import Path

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
