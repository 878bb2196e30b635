"""The commands on files other than drawings, and their further options."""

import io
import json
import math
import subprocess
import sys
import time
from pathlib import Path

import pytest

import ccfdesk
from ccfdesk import progress, self_test
from ccfdesk.bundled import example_path
from ccfdesk.cli import main

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


def printed(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_an_equipment_list_is_analysed_and_converted(capsys, tmp_path):
    known = pytest.approx(EXPECTED["equipment.csv"]["pfd_avg"], rel=1e-6)
    assert printed(capsys, "analyse", CASES / "equipment.csv")["pfd_avg"] == known
    for name in ("list.ccfdesk", "list.xlsx"):
        assert main(["convert", str(CASES / "equipment.csv"), str(tmp_path / name)]) == 0
        assert printed(capsys, "analyse", tmp_path / name)["pfd_avg"] == known
    assert main(["convert", str(tmp_path / "list.xlsx"), str(tmp_path / "list.xlsx")]) == 2


def test_a_drawing_goes_through_open_psa(capsys, tmp_path):
    assert main(["convert", str(CASES / "core/2oo4-mgl.ccfdesk"), str(tmp_path / "out.xml")]) == 0
    found = printed(capsys, "analyse", tmp_path / "out.xml")
    assert found["q_end"] == pytest.approx(EXPECTED["core/2oo4-mgl"]["q_end"], rel=1e-6)


def test_top_chooses_the_system(capsys):
    found = printed(capsys, "analyse", example_path("trip-system"), "--top", "Safety PLC")
    assert [group["resource"] for group in found["groups"]] == ["Cable duct", "24 V supply"]
    assert main(["analyse", str(example_path("trip-system")), "--top", "PLC"]) == 2


def test_methods_and_verdict(capsys):
    path = CASES / "core/1oo2-hidden.ccfdesk"
    assert not {"methods", "verdict"} & printed(capsys, "analyse", path).keys()
    found = printed(capsys, "analyse", path, "--methods", "--verdict")
    assert found["methods"].keys() == {"rare_event", "iec61508", "isa_tr84"} and found["verdict"]
    assert found["methods"]["isa_tr84"]["pfd_avg"] == pytest.approx(found["pfd_avg"], rel=0.05)
    assert main(["analyse", str(path), "--methods", "--verdict"]) == 0
    text = capsys.readouterr().out
    assert "ISA-TR84" in text and "At most SIL 3" in text


def test_at_high_demand_pfh_comes_unasked(capsys, tmp_path):
    drawing = json.loads(example_path("trip-system").read_text(encoding="utf-8"))
    (path := tmp_path / "high.ccfdesk").write_text(json.dumps(drawing | {"demand_mode": "high"}))
    assert ccfdesk.analyse(path).pfh > 1e-7 and ccfdesk.sweep(path).pfh
    assert main(["analyse", str(path)]) == 0
    text = capsys.readouterr().out
    assert "SIL 2 band" in text and "SIL 3" not in text


def test_the_self_test_passes_and_holds_the_known_values():
    for name, value in self_test._EXAMPLE_VALUES.items():
        assert math.isclose(value, EXPECTED[f"core/{name}"]["pfd_avg"], rel_tol=2e-7)
    run = subprocess.run(
        [sys.executable, "-m", "ccfdesk", "self-test"], capture_output=True, text=True
    )
    assert run.returncode == 0 and run.stdout.endswith(" 0 failed\n"), run.stdout
    assert run.stderr == ""


def test_a_terminal_shows_progress_and_clears_it(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "_QUIET_FOR", 0.01)
    with progress.terminal_progress() as say:
        say("Typesetting")
        while "Typesetting" not in terminal.getvalue():
            time.sleep(0.01)
    assert terminal.getvalue().endswith(" \r")


def test_estimate(capsys):
    found = printed(capsys, "estimate", CASES / "field-events.csv")
    assert found["beta"] == pytest.approx(13 / 59) and found["size"] == 4
    assert printed(capsys, "estimate", CASES / "field-events.csv", "--size", 2)["size"] == 2
    assert main(["estimate", str(CASES / "equipment.csv")]) == 2
