"""What macOS does differently, simulated."""

import subprocess
import sys

from PySide6.QtGui import QKeySequence

from ccfdesk.desk.frame import commands
from tests.desk.driver import Driver, wait_until
from tests.drawings import case

OPENED_TOGETHER = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from ccfdesk.desk import app

files, sys.argv[1:] = sys.argv[1:], []
sys.argv[0] = sys.executable

def hand_over(desk):
    application = app.QApplication.instance()
    for path in (sys.argv[0], *files):
        application.sendEvent(application, QFileOpenEvent(path))

    def look():
        if all(window.file.path for window in desk.windows):
            print(*(window.file.name for window in desk.windows), flush=True)
            os._exit(0)

    QTimer(desk, interval=500, timeout=look).start()

app.Desk.offer_recovery = hand_over
app.run([], None)
"""


def test_files_opened_together_get_a_window_each_and_the_launcher_none():
    files = [case("core/trip-system"), case("large/plant-48"), case("projects/separator")]
    run = subprocess.run(
        [sys.executable, "-c", OPENED_TOGETHER, *files], capture_output=True, text=True, timeout=60
    )
    assert run.stdout.split() == ["trip-system", "plant-48", "separator"]


def test_the_drawings_keys_are_off_the_menu_while_a_table_has_the_focus(qapp, monkeypatch):
    monkeypatch.setattr(commands, "sys", type("System", (), {"platform": "darwin"}))
    desk = Driver()
    desk.window.file.open_example("trip-system")
    cut = desk.window.commands.actions["Cut"]
    desk.canvas.setFocus()
    wait_until(lambda: cut.shortcut() == QKeySequence(QKeySequence.StandardKey.Cut))
    desk.window.strip.model.setFocus()
    assert cut.shortcuts() == []
    desk.close()
