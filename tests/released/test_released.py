"""What was saved with a release, or written against it, keeps working. Never edit these files."""

import json
from pathlib import Path

import pytest

import ccfdesk
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.report.pdf import fingerprint
from tests.drawings import CASES, channel, close, document, drawing

HERE = Path(__file__).parent
DRAWING = HERE / "version-1-of-the-pdf.ccfdesk"
COMMANDS = {
    "analyse": [DRAWING, "--methods", "--verdict", "--cut-sets", "2", "--importance"],
    "sweep": [DRAWING, "--points", "3"],
    "estimate": [CASES / "field-events.csv"],
}


def assert_holds(now, released, path=""):
    """Keys may be added, and texts reworded. Of a list, the first item was kept."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(now[key], value, f"{path}.{key}")
    elif isinstance(released, list):
        assert isinstance(now, list) and len(now) >= len(released), path
        for new, old in zip(now, released, strict=False):
            assert_holds(new, old, path)
    elif isinstance(released, str):
        assert isinstance(now, str), path
    elif isinstance(released, float):
        assert now == pytest.approx(released, rel=1e-7), path
    else:
        assert now == released, path


@pytest.mark.parametrize("command", COMMANDS)
def test_the_json_of_each_command(command, capsys):
    assert main([command, *map(str, COMMANDS[command]), "--json"]) == 0
    released = json.loads((HERE / "version-1.json").read_text(encoding="utf-8"))[command]
    assert_holds(json.loads(capsys.readouterr().out), released)


def test_a_script():
    drawing = ccfdesk.load(DRAWING, top=None)
    options = {"model": "beta", "beta": None, "mission_time": None, "top": None, "pfh": True}
    result = ccfdesk.analyse(
        drawing, **options, methods=True, verdict=True, cut_sets=2, importance=True
    )
    names = ("q_s", "q_end", "pfd_avg", "sil", "rrf", "pfh")
    assert [getattr(result, name) for name in names] == [result.to_dict()[name] for name in names]
    curve = ccfdesk.sweep(str(DRAWING), model=None, top=None, points=3, resource=None, pfh=True)
    assert curve.to_dict() == {
        n: list(getattr(curve, n)) for n in ("beta", "q_s", "pfd_avg", "pfh")
    }
    with pytest.raises(ValueError) as refusal:
        ccfdesk.analyse(drawing, top="Nothing")
    assert isinstance(refusal.value, ccfdesk.InputError) and refusal.value.nodes == ()
    assert ccfdesk.__version__


@pytest.mark.parametrize("path", sorted(HERE.glob("*.ccfdesk")), ids=lambda path: path.stem)
def test_a_drawing_opens_whole_and_is_saved_in_its_own_version(path):
    assert json.loads(native.to_text(native.load(path))) == json.loads(path.read_bytes())


def test_a_report_gives_its_drawing_back_under_the_printed_fingerprint():
    drawing = ccfdesk.load(HERE / "version-1.pdf")
    assert drawing == ccfdesk.load(DRAWING)
    assert fingerprint(drawing) == "e9c9 9602 775b d8ee"


def test_a_workbook_opens():
    assert ccfdesk.analyse(HERE / "version-1.xlsx").pfd_avg == close(0.0002642715113520279)


def test_version_2_opens_whole_and_saves_unchanged():
    text = (HERE / "version-2.ccfdesk").read_text(encoding="utf-8")
    drawing = native.from_text(text)
    assert json.loads(native.to_text(drawing)) == json.loads(text)
    assert drawing.by_id["XV-1"].role == "final element"
    assert drawing.by_id["Fitter"].human_error.order == ("XV-2", "XV-1")
    [doubt] = [p for p in ccfdesk.analyse(drawing).problems if p.code == "no-group"]
    assert doubt.accepted == "Two makers, and two ways of measuring."


@pytest.mark.parametrize("name", ["version-2-project", "version-2-operation"])
def test_the_further_fields_of_version_2_open_whole(name):
    text = (HERE / f"{name}.ccfdesk").read_text(encoding="utf-8")
    assert json.loads(native.to_text(native.from_text(text))) == json.loads(text)


def test_a_function_that_is_only_a_layer_keeps_its_figures_at_the_top():
    scenario = {"id": "S", "causes": [{"frequency": 1e-5, "layers": ["F"]}]}
    raw = drawing(channel("A", q=0.1), version=2, scenarios=[scenario])
    raw |= {"top": None, "functions": [{"id": "F", "top": "A"}]}
    assert ccfdesk.analyse(document(raw)).to_dict()["pfd_avg"] == pytest.approx(0.1)
