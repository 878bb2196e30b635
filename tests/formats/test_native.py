import json
from pathlib import Path

import pytest

import ccfdesk
from ccfdesk.formats import native
from tests.brute_force import BruteForce
from tests.drawings import CASES, channel, close, document, drawing, voter

SAVED = Path(__file__).parents[1] / "released" / "version-1.ccfdesk"
TEXT = SAVED.read_text(encoding="utf-8")


def test_a_file_of_version_1_opens_solves_and_saves_unchanged():
    assert native.to_text(native.load(SAVED)) == TEXT
    assert ccfdesk.analyse(SAVED).pfd_avg == close(BruteForce(json.loads(TEXT)).mean())


@pytest.mark.parametrize("path", sorted(CASES.glob("core/*.ccfdesk")), ids=lambda path: path.stem)
def test_saving_loses_nothing(path, tmp_path):
    native.save(native.load(path), tmp_path / "copy")
    assert native.load(tmp_path / "copy") == native.load(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_file_as_other_editors_save_it(encoding, tmp_path):
    (tmp_path / "file").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert native.load(tmp_path / "file") == native.load(SAVED)


def test_an_unfinished_drawing_saves_and_opens():
    unfinished = document(drawing(voter("One", 2), voter("Other", 1), top=None))
    assert native.from_text(native.to_text(unfinished)) == unfinished


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "file").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(ccfdesk.InputError, match="the disk is full"):
        native.save(native.load(SAVED), tmp_path / "file")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_further_fields_of_version_1_open_whole():
    path = SAVED.with_name("version-1-further-fields.ccfdesk")
    assert native.to_text(native.load(path)) == path.read_text(encoding="utf-8")
    assert ccfdesk.analyse(path).pfh > 0


def test_a_field_that_is_set_back_to_its_default_stays_out_of_an_earlier_version():
    tested = {"lambda_du": 1e-6, "tests": [{"interval": 8760, "bypass": 0, "offset": 0}]}
    raw = drawing(channel("A", failure=tested), version=3, purpose="safety")
    saved = json.loads(native.to_text(document(raw)))
    assert saved["version"] == 1 and "purpose" not in saved
    assert saved["nodes"][0]["failure"]["tests"] == [{"interval": 8760}]


def test_a_vote_with_a_demand_has_no_m():
    vote = {"id": "V", "type": "voter", "inputs": ["A", "B"], "demand": 5}
    raw = drawing(channel("A"), channel("B"), vote | {"capacities": {"A": 5, "B": 6}}, version=3)
    assert "m" not in json.loads(native.to_text(document(raw)))["nodes"][-1]
    raw["nodes"][-1]["m"] = 2
    with pytest.raises(ccfdesk.InputError, match='Node "V": a vote with a demand has no m'):
        document(raw)
