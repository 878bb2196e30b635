"""The reference drawings: those whose target is not shown, and those that are sound."""

import json
import re

import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.bundled import EXAMPLES, example_path
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.formats.opening import Opened
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.acceptance import accept
from ccfdesk.model.records.judgements import Subject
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
def test_a_doubt_is_priced_and_the_target_not_shown(name, capsys):
    found, expected = judged(name), EXPECTED[name]
    [doubt] = [p for p in found["problems"] if p["severity"] == "warning" and p["cautious"]]
    assert doubt["code"] == CODES[name.partition("/")[2]]
    assert found["pfd_avg"] == close(expected["pfd_avg"])
    assert [doubt["cautious"], found["verdict"]["cautious"]] == close([expected["cautious"]] * 2)
    assert found["verdict"]["meets_target"] is None
    assert main(["analyse", str(case(name)), "--check"]) == 1
    assert "Not shown" in capsys.readouterr().err


@pytest.mark.parametrize("name", named("doubts"))
def test_the_cure_leaves_no_doubt_and_the_target_missed(name):
    drawing = ccfdesk.load(case(name))
    [doubt] = [doubt for doubt in Assessment(drawing).verdict.open_doubts if doubt.price]
    cured = Assessment(native.from_text(native.to_text(doubt.cure.edit(drawing)))).verdict
    assert (cured.meets_target, cured.tone) == (False, "bad")
    assert {doubt.code for doubt in cured.problems if doubt.is_doubt} <= {"incomplete"}
    assert cured.figure == close(EXPECTED[name]["cautious"])


@pytest.mark.parametrize("name", named("sound"))
def test_a_sound_drawing_has_no_warning_and_is_green(name):
    found = judged(name)
    assert [p["message"] for p in found["problems"] if p["severity"] != "note"] == []
    assert not any(
        p["severity"] != "note" for s in found.get("scenarios", ()) for p in s["problems"]
    )
    assert found["pfd_avg"] == close(EXPECTED[name].get("pfd_avg", found["pfd_avg"]))
    assert main(["analyse", str(case(name)), "--check"]) == 0


@pytest.mark.parametrize("name", named("grounds"))
def test_a_ground_that_is_not_shown(name):
    found, expected = judged(name), EXPECTED[name]
    verdict = found["verdict"]
    assert (verdict["state"], verdict["meets_target"]) == ("not shown", None)
    assert found["pfd_avg"] == close(expected["pfd_avg"])
    assert verdict["cautious"] == close(expected.get("cautious", expected["pfd_avg"]))
    warnings = [p for p in found["problems"] if p["severity"] == "warning"]
    assert verdict["next"].startswith(tuple(p["message"] for p in warnings if p["ground"]))
    assert not re.search(r"\bmet\b", " ".join(verdict[key] for key in ("headline", "text", "next")))


@pytest.mark.parametrize("name", named("grounds") + named("credit"))
def test_a_cure_raises_no_doubt_of_its_own(name):
    def doubts(project):
        whole = ProjectAssessment(project)
        if whole.project.scenarios:
            return whole.scenario(whole.project.scenarios[0]).verdict.problems
        return [p for p in Assessment(project).survey.problems if p.is_doubt]

    project = ccfdesk.load(case(name))
    before = doubts(project)
    for doubt in (doubt for doubt in before if doubt.cure):
        after = {p.key for p in doubts(native.from_text(native.to_text(doubt.cure.edit(project))))}
        assert after <= {p.key for p in before} - {doubt.key}, doubt.message


@pytest.mark.parametrize("name", [n for n in named("credit") if "scenario" in EXPECTED[n]])
def test_credit_that_is_not_earned(name):
    [scenario] = judged(name)["scenarios"]
    assert (scenario["state"], scenario["meets"]) == ("not shown", None) and scenario["next"]
    assert scenario["cautious"] >= EXPECTED[name].get("cautious_at_least", 0) * (1 - 1e-6)


def test_a_valve_that_is_found_stuck_trips_nothing():
    verdict = judged("credit/stuck-valve-trips-nothing")["verdict"]
    assert verdict["state"] == "not shown" and verdict["cautious"] >= 1.31e-5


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
    drawing = accept(
        ccfdesk.load(case(name)), Subject("no-signal", ("XV-2",)), "It has its own pilot"
    )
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
    doubt = Assessment(changed).verdict.open_doubts[0]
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
        (
            "all-detected",
            trip_with({}, {}, {"lambda_dd": 5e-7, "mttr": 8, "tests": [{"interval": 8760}]}),
        ),
    ],
)
def test_an_ordinary_slip_is_priced_at_the_figure_that_was_meant(code, slip):
    meant = Assessment(document(trip_with({}, {}))).verdict
    [doubt] = [p for p in Assessment(document(slip)).verdict.problems if p.code == code]
    assert not any(problem.is_doubt for problem in meant.problems)
    assert (doubt.code, doubt.price.figure) == (code, close(meant.figure))
