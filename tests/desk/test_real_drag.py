"""The program itself under a real X server, with a real pointer."""

import os
import shutil
import subprocess
import sys
import time

import pytest

from ccfdesk.desk.kit import profile
from ccfdesk.desk.state import recovery

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"
)
LAUNCH = """
import sys
from PySide6.QtCore import Qt
from ccfdesk.cli import main
from ccfdesk.desk.app import Desk

def say_where_things_are(desk):
    window = desk.windows[0]
    item = window.parts.findItems("2oo3 block", Qt.MatchFlag.MatchContains)[0]
    start = window.parts.viewport().mapToGlobal(window.parts.visualItemRect(item).center())
    end = window.centralWidget().mapToGlobal(window.centralWidget().rect().center())
    print(start.x(), start.y(), end.x(), end.y(), flush=True)

Desk.offer_recovery = say_where_things_are
sys.exit(main([]))
"""


def test_a_block_is_dragged_from_the_palette(qapp):
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24"]
    server = subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    environment = os.environ | {
        "DISPLAY": f":{server.stdout.readline().strip()}",
        "QT_QPA_PLATFORM": "xcb",
    }
    program = subprocess.Popen(
        [sys.executable, "-c", LAUNCH], stdout=subprocess.PIPE, env=environment, text=True
    )
    try:
        x, y, end_x, end_y = map(int, program.stdout.readline().split())
        way = [
            f"mousemove {x + (end_x - x) * n // 8} {y + (end_y - y) * n // 8} sleep 0.15"
            for n in range(1, 9)
        ]
        script = (
            f"sleep 1 mousemove {x} {y} sleep 0.3 mousedown 1 sleep 0.3 mousemove {x + 15} {y}"
            f" sleep 0.3 {' '.join(way)} sleep 0.5 mouseup 1"
        )
        subprocess.run(["xdotool", *script.split()], env=environment, check=True)
        deadline = time.monotonic() + 20
        while not list(profile.folder().glob("autosave/*.json")) and time.monotonic() < deadline:
            time.sleep(0.1)
    finally:
        for process in (program, server):
            process.terminate()
            process.communicate()
    (orphan,) = recovery.orphans()
    assert orphan.work.document.by_id["Vote"].vote == "2oo3"
