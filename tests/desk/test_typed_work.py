"""Typed work is never dropped unasked, and no window goes on with an outdated file unawares."""

import json

import pytest
from msgspec.structs import replace
from PySide6.QtTest import QTest

from ccfdesk.desk.app import Desk
from ccfdesk.desk.kit import profile
from ccfdesk.desk.state import recovery
from ccfdesk.formats import native
from tests.desk.driver import button_in, wait_until


@pytest.fixture
def saved(trip, answers, tmp_path):
    answers(path := tmp_path / "trip.ccfdesk")
    trip.command("Save")
    trip.activate()
    return path


def autosaved():
    """Not during a write: on Windows, a reader and the replacing of its file fail each other."""
    recovery._writer.submit(lambda: None).result()
    return "".join(f.read_text(encoding="utf-8") for f in profile.folder().glob("autosave/*.json"))


def test_a_note_that_is_being_typed_is_autosaved(trip):
    trip.click("PT-A")
    trip.unfold("Note")
    box = trip.form.row("Note").control
    box.setFocus()
    for words in ("on the north", " rack"):
        QTest.keyClicks(box, words)
        wait_until(lambda w=words: w in autosaved())
    assert trip.node("PT-A").note == "on the north rack" and len(trip.editor.undo_steps) == 1


def test_a_refused_value_holds_the_window_open(trip, answers):
    trip.click("PT-A")
    trip.enter("λ DU", "much")
    answers("Keep editing")
    assert not trip.window.close() and trip.shown("λ DU") == "much"
    assert "λ DU was not changed" in answers.texts[0]


def test_a_change_on_disk_is_noticed_and_reloaded(trip, saved):
    banner = trip.window.banners.on_disk
    for title in ("Theirs", "Theirs again"):
        native.save(replace(trip.document, title=title), saved)
        wait_until(banner.isVisible)
        button_in(banner, "Reload").click()
        assert trip.document.title == title and not banner.isVisible()


def test_save_offers_to_reload(trip, saved, answers):
    trip.enter("Title", "Mine")
    native.save(replace(trip.document, title="Theirs"), saved)
    answers("Reload")
    trip.command("Save")
    assert trip.document.title == native.load(saved).title == "Theirs"


def leave_autosave(drawn, path, lock):
    (folder := profile.folder() / "autosave").mkdir(parents=True, exist_ok=True)
    record = {"path": str(path), "fingerprint": "", "drawing": native.to_text(drawn)}
    (folder / "old.json").write_text(json.dumps(record))
    (folder / "old.lock").write_bytes(lock)


@pytest.mark.parametrize("lock", [b"", b"\0" * 40, b"12", b"text\nand\nmore\n"])
def test_a_damaged_lock_hides_nothing_and_the_file_opens_once(trip, saved, answers, lock):
    leave_autosave(replace(trip.document, title="Unsaved"), saved, lock)
    program = Desk()
    program.windows.append(trip.window)
    answers("Recover")
    program.offer_recovery()
    assert program.windows == [trip.window] and trip.document.title == "Unsaved"
