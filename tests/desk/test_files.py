import ctypes
import errno
import os
import sys
import time

import pytest
from PySide6.QtCore import QMimeData, QPoint, QUrl

from ccfdesk.bundled import example_path
from ccfdesk.desk.app import Desk
from ccfdesk.desk.kit import profile
from ccfdesk.desk.kit.scheduler import Worker, workers_have_ended
from ccfdesk.formats import native
from ccfdesk.progress import checkpoint
from tests.desk.driver import Driver, button_in, send_drop, type_into, wait_until


@pytest.fixture
def saved(desk, tmp_path):
    """A drawing from a file, with one unsaved edit."""
    path = tmp_path / "trip.ccfdesk"
    path.write_bytes(example_path("trip-system").read_bytes())
    desk.window.file.open(path)
    desk.editor.rename("PT-A", "PT-1")
    return path


def test_a_failed_open_keeps_the_drawing_and_its_history(desk, saved, answers, tmp_path):
    before, bad = desk.document, tmp_path / "bad.ccfdesk"
    bad.write_bytes(saved.read_bytes()[:300])
    answers("OK")
    desk.window.file.open(bad)
    assert "bad.ccfdesk" in answers.texts[0] and "cut short" in answers.texts[0]
    assert desk.document == before and len(desk.editor.undo_steps) == 1


def test_an_impossible_vote_opens_with_a_message(desk, answers, tmp_path):
    path = tmp_path / "4oo3.ccfdesk"
    path.write_bytes(example_path("trip-system").read_bytes().replace(b'"m": 2', b'"m": 4'))
    answers("OK")
    desk.window.file.open(path)
    assert '"Pressure high" is 4oo3' in answers.texts[0] and desk.settle() is None


def test_changes_are_not_lost_without_asking(desk, saved, answers):
    answers("Cancel", "Cancel", "Save")
    desk.command("New")
    assert not desk.window.close() and "PT-1" in desk.document.by_id
    desk.command("New")
    assert "PT-1" in native.load(saved).by_id and not desk.document.nodes


def test_undo_to_the_saved_state_is_unmodified(desk, saved):
    assert desk.window.isWindowModified()
    desk.command("Undo")
    assert not desk.window.isWindowModified()


def test_saving_includes_text_that_is_still_being_typed(desk, saved):
    desk.click("Technician")
    type_into(desk.form.row("β").control, "9 %", finish=None)
    desk.press("Ctrl+S")
    assert native.load(saved).by_id["Technician"].coupling.beta == 0.09


@pytest.mark.parametrize(
    ("code", "cause"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "read-only")]
)
def test_a_failed_save_keeps_the_old_file_and_offers_another_place(
    desk, saved, answers, monkeypatch, tmp_path, code, cause
):
    old, elsewhere, rename = saved.read_bytes(), tmp_path / "copy.ccfdesk", os.replace

    def refuse(source, target):
        if os.fspath(target) == os.path.realpath(saved):
            raise OSError(code, "")
        rename(source, target)

    monkeypatch.setattr(os, "replace", refuse)
    if sys.platform == "win32":  # where the system's own call is tried before the rename
        monkeypatch.setattr(ctypes.windll.kernel32, "ReplaceFileW", lambda *_: False)
    answers("Try again", "Save elsewhere…", elsewhere)
    assert desk.window.file.save()
    assert cause in answers.texts[0] and saved.read_bytes() == old
    assert native.load(elsewhere) == desk.document and not list(tmp_path.glob("*.tmp"))


def test_a_change_by_someone_else_is_not_overwritten_unasked(desk, saved, answers):
    theirs = saved.read_bytes().replace(b"High-pressure", b"Their")
    saved.write_bytes(theirs)
    answers("Cancel", "Overwrite")
    assert not desk.window.file.save() and saved.read_bytes() == theirs
    assert desk.window.file.save() and native.load(saved) == desk.document


def test_a_dropped_file_opens_and_becomes_recent(desk, tmp_path):
    path, data = tmp_path / "office.ccfdesk", QMimeData()
    path.write_bytes(example_path("office").read_bytes())
    data.setUrls([QUrl.fromLocalFile(path)])
    send_drop(desk.window, data, QPoint(600, 300))
    wait_until(lambda: desk.window.file.path == path)
    other = Driver()
    button_in(other.window.start_page, "office.ccfdesk").click()
    assert other.document == desk.document
    other.close()


def test_an_unexpected_error_is_logged_and_the_drawing_can_be_saved(answers, monkeypatch, tmp_path):
    program = Desk()
    monkeypatch.setattr(sys, "excepthook", program.report)
    window = program.new_window()
    window.file.open_example("office")
    answers("Save as…", tmp_path / "rescued")
    Worker(window).start(lambda: [1 / 0])
    wait_until((tmp_path / "rescued.ccfdesk").exists)
    assert "ZeroDivisionError" in (profile.folder() / "errors.log").read_text(encoding="utf-8")
    assert native.load(tmp_path / "rescued.ccfdesk") == window.editor.document
    window.close()


def test_closing_cancels_the_work_in_progress(qapp):
    def endless():
        while True:
            checkpoint()
            time.sleep(0.001)

    driver = Driver()
    Worker(driver.window).start(endless)
    wait_until(lambda: not workers_have_ended(0))
    driver.close()
    assert workers_have_ended(30)
