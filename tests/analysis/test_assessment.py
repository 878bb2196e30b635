"""The window, the workbook and the commands show one assessment, whose parts stand alone."""

import io
import json

import openpyxl
import pytest

from ccfdesk import InputError
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.cli import main
from ccfdesk.formats.workbook import workbook_of
from tests.drawings import document, moon

YEARLY = {"lambda_du": 1e-7, "tests": [{"interval": 8760}]}


def test_the_workbook_has_the_verdict_and_not_just_the_band():
    raw = moon(1, 2, {"beta": 0.02}, YEARLY, target={"sil": 3})
    for node in raw["nodes"]:
        node |= {"device_type": "B", "systematic_capability": 2} if "failure" in node else {}
    case = Assessment(document(raw))
    figures = dict(openpyxl.load_workbook(io.BytesIO(workbook_of(case)))["Figures"].values)
    assert figures["SIL band of PFD_avg"] == 4
    assert figures["Verdict"] == case.verdict.sentence and "is missed" in figures["Verdict"]
    assert case.verdict is case.verdict and case.result is case.result


def test_a_refused_part_leaves_the_others_standing(tmp_path, capsys):
    raw = moon(25, 50, {"beta": 0.05}, YEARLY, model="mgl", demand_mode="high")
    case = Assessment(document(raw))
    with pytest.raises(InputError):
        assert case.solver.pfh
    assert case.result.pfd_avg > 0 and case.result.problems[0].code == "no-pfh"
    assert not case.verdict.has_figure
    (path := tmp_path / "large.ccfdesk").write_text(json.dumps(raw))
    assert main(["analyse", str(path), "--json", "--verdict"]) == 2
    found = json.loads(capsys.readouterr().out)
    assert (found["pfd_avg"], found["pfh"]) == (case.result.pfd_avg, None)
