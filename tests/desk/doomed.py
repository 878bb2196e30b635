"""A program that edits in two windows, and is then killed: `doomed.py edit|save FILE`."""

import os
import sys
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from ccfdesk.desk.app import Desk
from ccfdesk.desk.kit import profile
from tests.desk.driver import wait_until


def await_the_kill(*_):
    print("now", flush=True)
    time.sleep(60)


if __name__ == "__main__":
    application, program = QApplication([]), Desk()
    first, second = program.new_window(), program.new_window()
    first.file.open(Path(sys.argv[2]))
    first.editor.rename("PT-A", "Edited")
    second.canvas.add_entry("2oo3")
    wait_until(lambda: len(list(profile.folder().glob("autosave/*.json"))) == 2)
    if sys.argv[1] == "save":
        os.fsync = await_the_kill  # the new content is written, but not yet in place
        first.file.save()
    await_the_kill()
