import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from msgspec.structs import replace

from ccfdesk.bundled import example_path
from ccfdesk.desk.app import Desk
from ccfdesk.desk.state import recovery
from ccfdesk.formats import native, storage
from ccfdesk.model.basics.errors import InputError
from tests.desk.driver import wait_until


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


def test_the_banner_stays_for_as_long_as_autosave_fails(trip, monkeypatch):
    def full_disk(path, content):
        raise InputError("The disk is full.")

    autosave, banner = trip.window.file.autosave, trip.window.banners.autosave
    with monkeypatch.context() as broken:
        broken.setattr(storage, "write_atomically", full_disk)
        for title in ("One edit", "The next"):
            trip.editor.apply("Set title", partial(replace, title=title))
            assert banner.isVisible() == (title == "The next")
            assert not autosave.flush()
            wait_until(banner.isVisible)
        assert "The disk is full" in banner.text.text()
    assert autosave._retry.isActive(), "it tries again by itself, with no further edit"
    autosave._retry.start(0)
    wait_until(banner.isHidden)
    assert "The next" in autosave._file.read_text(encoding="utf-8")
