import subprocess
import sys
from pathlib import Path

import pytest

from ccfdesk.bundled import example_path
from ccfdesk.desk.app import Desk
from ccfdesk.desk.state import recovery
from ccfdesk.formats import native


@pytest.mark.parametrize("moment", ["edit", "save"])
def test_work_is_found_again_after_a_kill(moment, answers, tmp_path):
    path, original = tmp_path / "trip.ccfdesk", example_path("trip-system").read_bytes()
    path.write_bytes(original)
    command = [sys.executable, "-m", "tests.desk.doomed", moment, path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]) as doomed:
        assert doomed.stdout.readline().strip() == b"now"
        assert not list(recovery.orphans()), "a running program's autosaves are its own"
        doomed.kill()
        doomed.stdout.read()  # on Windows that may kill a launcher, and the program a moment later
    assert path.read_bytes() == original

    program = Desk()
    program.new_window()
    answers("Later", "Recover")
    program.offer_recovery()
    assert not program.windows[0].editor.document.nodes
    program.offer_recovery()
    windows = {window.file.path: window for window in program.windows}
    assert windows[None].editor.document.by_id["Vote"].vote == "2oo3"
    assert windows[path].isWindowModified() and windows[path].file.save()
    assert "Edited" in native.load(path).by_id

    answers("Discard")
    assert all(window.close() for window in windows.values())
    assert not list(recovery.orphans())
