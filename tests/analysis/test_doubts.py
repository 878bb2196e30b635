"""The reference drawings: those that meet their target only as drawn, and those that are sound."""

import json

import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.bundled import EXAMPLES, example_path
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.formats.opening import Opened
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.acceptance import accept
from tests.drawings import CASES, case, channel, close, document, drawing, resource, voter

EXPECTED = json.loads((CASES / "verdicts.json").read_text(encoding="utf-8"))
CODES = {
    "below-the-estimate": "below-estimate",
    "beta-of-a-pair": "pair-beta",
    "cut-cycle": "cut-cycle",
    "damage-heals": "lasting-damage",
    "families-differ": "no-effect",
    "no-group": "no-group",
    "perfect-input": "perfect-input",
    "resource-on-voter": "no-effect",
    "sensors-not-linked": "unlinked",
    "solver-in-vote": "mixed-vote",
    "solver-without-signal": "no-signal",
    "valve-without-signal": "no-signal",
    "work-order": "work-order",
}


def named(folder):
    return [name for name in EXPECTED if name.startswith(folder)]


def judged(name):
    return ccfdesk.analyse(case(name), verdict=True).to_dict()


@pytest.mark.parametrize("name", named("doubts"))
def test_a_doubt_is_priced_and_the_target_met_only_as_drawn(name, capsys):
    found, expected = judged(name), EXPECTED[name]
    [doubt] = [p for p in found["problems"] if p["severity"] == "warning"]
    assert doubt["code"] == CODES[name.partition("/")[2]]
    assert found["pfd_avg"] == close(expected["pfd_avg"])
    assert [doubt["cautious"], found["verdict"]["cautious"]] == close([expected["cautious"]] * 2)
    assert found["verdict"]["meets_target"] is None
    assert main(["analyse", str(case(name)), "--check"]) == 1
    assert "Target met only as drawn" in capsys.readouterr().err


@pytest.mark.parametrize("name", named("doubts"))
def test_the_cure_leaves_no_doubt_and_the_target_missed(name):
    drawing = ccfdesk.load(case(name))
    [doubt] = Assessment(drawing).verdict.open_doubts
    cured = Assessment(native.from_text(native.to_text(doubt.cure.edit(drawing)))).verdict
    assert (cured.open_doubts, cured.meets_target, cured.tone) == ([], False, "bad")
    assert cured.figure == close(EXPECTED[name]["cautious"])


@pytest.mark.parametrize("name", named("sound"))
def test_a_sound_drawing_has_no_warning_and_is_green(name):
    case_of = Assessment(ccfdesk.load(case(name)))
    assert [p.message for p in case_of.survey.problems if p.is_doubt] == []
    verdict = case_of.verdict
    assert (verdict.meets_target, verdict.tone) == (True, "good")
    assert verdict.cautious.figure == close(EXPECTED[name]["pfd_avg"])
    assert main(["analyse", str(case(name)), "--check"]) == 0


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_have_no_warning(name):
    doubts = Opened(ccfdesk.load(example_path(name))).assessment().verdict.open_doubts
    assert [doubt.code for doubt in doubts] in ([], [name])  # one is named for what it teaches


@pytest.mark.parametrize("name", named("corrected"))
def test_results_that_the_first_release_got_wrong(name):
    found = judged(name)
    found["hft"] = (
        next(p["hft"] for p in found["verdict"]["subsystems"] if p["name"] == "Vote")
        if "hft" in EXPECTED[name]
        else None
    )
    assert {key: found[key] for key in EXPECTED[name]} == close(EXPECTED[name])


def test_an_accepted_doubt_keeps_its_price_and_opens_again_if_its_nodes_change():
    name = "doubts/valve-without-signal"
    drawing = accept(ccfdesk.load(case(name)), "no-signal", ("XV-2",), "It has its own pilot")
    drawing = native.from_text(text := native.to_text(drawing))
    assert json.loads(text)["version"] == 2
    tidied = edits.move(edits.rename(drawing, "XV-2", "Pilot valve"), {"Pilot valve": (1, 2)})
    for each in (drawing, tidied):
        found = ccfdesk.analyse(each, verdict=True).to_dict()
        [doubt] = [p for p in found["problems"] if p["code"] == "no-signal"]
        assert (doubt["severity"], doubt["accepted"]) == ("note", "It has its own pilot")
        assert doubt["cautious"] == close(EXPECTED[name]["cautious"])
        assert found["verdict"]["cautious"] == close(EXPECTED[name]["pfd_avg"])
        assert found["verdict"]["meets_target"] is True
    changed = edits.change(drawing, ["XV-2"], lambda n: edits.with_failure(n, lambda_du=2e-6))
    [doubt] = Assessment(changed).verdict.open_doubts
    assert "It has its own pilot" in doubt.message
    assert edits.delete(drawing, ["XV-2"]).accepted == ()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (
            "sound/trip",
            'Works if 2 of "PT-1", "PT-2" and "PT-3" detect it, "PLC" works, '
            'and "XV-1" or "XV-2" acts.',
        ),
        (
            "doubts/valve-without-signal",
            'Works if "XV-1" or "XV-2" acts. "XV-2" acts without a signal.',
        ),
        (
            "doubts/solver-in-vote",
            'Works if "XV-1", "XV-2" or "PLC" acts. "XV-1" and "XV-2" act without',
        ),
        ("large/plant-48", "Works if all of its 12 subsystems do"),
    ],
)
def test_the_function_is_read_back(name, words):
    assert judged(name)["verdict"]["reading"].startswith(words)


def trip_with(first, second, sensors=None):
    """Two sensors, a solver and two valves. Each of the valves' fields may be replaced."""

    def tested(rate):
        return {"lambda_du": rate, "tests": [{"interval": 8760}]}

    valve = {"failure": tested(2e-6), "needs": ["PLC", "Fitter"], "family": "final element"}
    return drawing(
        *(resource(name, coupling={"beta": 0.1}) for name in ("Tap", "Fitter")),
        *(channel(n, "Tap", failure=sensors or tested(5e-7), family="sensor") for n in ("A", "B")),
        voter("Vote", 1, "A", "B"),
        channel("PLC", "Vote", failure=tested(1e-7), family="logic"),
        channel("V1") | valve | first,
        channel("V2") | valve | second,
        voter("Out", 1, "V1", "V2"),
    )


@pytest.mark.parametrize(
    ("code", "slip"),
    [
        ("no-signal", trip_with({"family": None}, {"family": None, "needs": ["Fitter"]})),
        ("no-logic", trip_with({}, {"needs": ["Vote", "Fitter"]})),
        ("no-group", trip_with({"needs": ["PLC"]}, {"needs": ["PLC"], "family": None})),
        ("no-group", trip_with(*({"needs": ["PLC"], "family": n} for n in ("V1", "V2")))),
        ("odd-rate", trip_with({}, {}, {"lambda_du": 5e-7 / 8760, "tests": [{"interval": 8760}]})),
        (
            "all-detected",
            trip_with({}, {}, {"lambda_dd": 5e-7, "mttr": 8, "tests": [{"interval": 8760}]}),
        ),
    ],
)
def test_an_ordinary_slip_is_priced_at_the_figure_that_was_meant(code, slip):
    meant = Assessment(document(trip_with({}, {}))).verdict
    [doubt] = Assessment(document(slip)).verdict.open_doubts
    assert not meant.open_doubts
    assert (doubt.code, doubt.price.figure) == (code, close(meant.figure))
