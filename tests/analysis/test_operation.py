"""Trips on faults, fail-safe supplies, bypasses, service life and the specification."""

import math

import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.uncertainty import spread
from ccfdesk.analysis.review.survey import survey
from tests.drawings import (
    EXPECTED,
    case,
    channel,
    close,
    document,
    drawing,
    raw_case,
    resource,
    voter,
)

OPERATION = [name for name in EXPECTED if name.startswith("operation/")]
HIDDEN = {"lambda_du": 2e-6, "tests": [{"interval": 8760}]}
DETECTED = {"lambda_du": 1e-7, "lambda_dd": 2e-5, "lambda_su": 1e-7, "mttr": 8}
RATED = {"device_type": "B", "systematic_capability": 3}


def assessed(*nodes, **fields):
    return Assessment(document(drawing(*nodes, version=2, **fields)), is_part=True)


def codes(assessment):
    return [p.code for p in assessment.survey.problems if p.severity == "warning"]


@pytest.mark.parametrize("name", OPERATION)
def test_the_reference_cases(name):
    found = Assessment(ccfdesk.load(case(name)))
    assert found.result.pfd_avg == close(EXPECTED[name]["pfd_avg"])
    assert found.trips.rate == close(EXPECTED[name].get("trip_rate", found.trips.rate), 0.01)


def test_the_peak_leaves_out_a_bypass_that_alone_defeats():
    result = ccfdesk.analyse(case("operation/bypass-1oo1"))
    assert (result.q_s, result.hours_bypassed) == close((1 - math.exp(-2e-6 * 8760), 8))
    assert "hours_bypassed" not in ccfdesk.analyse(case("operation/bypass-in-turn")).to_dict()


def test_a_bypass_is_in_the_cut_sets_the_importance_and_the_split_but_in_no_formula():
    found = Assessment(ccfdesk.load(case("operation/bypass-1oo1")))
    assert {c.names: c.probability for c in found.cut_sets(5).most_probable}[
        "A is bypassed",
    ] == close(8 / 8760)
    [item] = [each for each in found.importance if each.name == "A is bypassed"]
    plain = ccfdesk.analyse(document(drawing(channel("A", failure=HIDDEN)))).pfd_avg
    assert item.if_perfect == close(plain)
    assert [(p.label, p.pfd_avg) for p in found.contributions][1] == (
        "Bypasses",
        close(found.result.pfd_avg - plain),
    )
    assert all("bypassed" in method.not_applicable for method in found.methods.methods[1:])
    assert found.verdict.subsystems[0].hft == 0


def test_bypasses_in_turn_are_no_staggered_tests():
    raw = raw_case("operation/bypass-in-turn")
    raw["nodes"] = [resource("R", coupling={"beta": 0.1}), *raw["nodes"]]
    for node in raw["nodes"][1:3]:
        node["needs"] = ["R"]
    assert not codes(Assessment(document(raw)))
    raw["nodes"][2]["failure"]["tests"][0]["first"] = 4380
    [doubt] = Assessment(document(raw)).survey.problems
    assert not ccfdesk.analyse(doubt.cure.edit(document(raw))).hours_bypassed


def test_at_high_demand_a_bypass_that_defeats_is_a_doubt():
    raw = raw_case("operation/bypass-1oo1") | {"demand_mode": "high"}
    found = Assessment(document(raw))
    assert codes(found) == ["bypassed"] and found.result.pfh == close(2e-6)


def test_uncertainty_keeps_the_bypass():
    raw = raw_case("operation/bypass-together")
    for node in raw["nodes"][:2]:
        node["uncertainty"] = {"lambda_du": {"error_factor": 1.0001}}
    found = spread(survey(document(raw)), 20)
    assert found.mean == close(EXPECTED["operation/bypass-together"]["pfd_avg"], 1e-4)


@pytest.mark.parametrize(
    ("policy", "pfh", "trips"),
    [(None, 1e-7, 2.01e-5), ("repair", 2.01e-5, 1e-7), ("trip", 1e-7, 2.01e-5)],
)
def test_credit_and_cost_go_together(policy, pfh, trips):
    found = assessed(
        channel("A", failure=DETECTED | {"on_detected": policy}, **RATED), demand_mode="high"
    )
    assert (found.result.pfh, found.trips.rate) == close((pfh, trips), 1e-3)
    assert found.verdict.subsystems[0].sff == close(
        (1e-7 if policy == "repair" else 2.01e-5) / 2.02e-5
    )


def test_a_vote_of_supplies_trips_when_both_are_lost_for_any_reason():
    feed = {"lambda_dd": 1e-4, "lambda_sd": 2e-4, "mttr": 10}
    found = assessed(
        *(resource(name, failure=feed) for name in "AB"),
        voter("Feeds", 1, "A", "B"),
        channel("Valve", "Feeds", failure=HIDDEN, fail_safe=["Feeds"]),
    )
    assert found.trips.rate == close(2 * 3e-4**2 * 10, 0.01)
    assert [part.name for part in found.verdict.subsystems] == ["Valve"]


def test_a_1oo2d_rides_out_detected_safe_failures():
    data = HIDDEN | {"lambda_su": 1e-7, "lambda_sd": 1e-4, "mttr": 10}
    found = assessed(
        *(channel(n, failure=data) for n in "AB"), voter("V", 1, "A", "B", variant="1oo2D")
    )
    assert found.trips.rate == close(2e-7 + 2 * 0.02 * 1e-4 + 2 * 1e-4**2 * 10, 0.01)


@pytest.mark.parametrize(("most", "meets"), [(1e-5, False), (3e-5, True)])
def test_the_trip_rate_is_a_second_target(most, meets):
    data = DETECTED | {"on_detected": "trip", "tests": [{"interval": 8760}]}
    found = assessed(channel("A", failure=data, **RATED), target={"sil": 2}, max_trip_rate=most)
    assert found.verdict.meets_target is meets


def test_a_trip_target_is_not_met_for_lack_of_safe_rates():
    rated = RATED | {"device_type": "A"}
    found = assessed(channel("A", failure=HIDDEN, **rated), target={"sil": 1}, max_trip_rate=1e-5)
    assert found.verdict.meets_target is None


@pytest.mark.parametrize(("lambda_dd", "meets"), [(0, None), (1.4e-7, None), (1.5e-7, True)])
def test_iec_61511_asks_diagnostics_of_programmable_devices(lambda_dd, meets):
    data = HIDDEN | {"lambda_du": 1e-7, "lambda_dd": lambda_dd, "mttr": 8}
    found = assessed(channel("A", failure=data, **RATED), route="61511", target={"sil": 2})
    assert found.verdict.meets_target is meets


@pytest.mark.parametrize(("years", "is_worn"), [(None, True), (5, False), (7, True), (3, False)])
def test_a_life_counts_from_the_last_overhaul(years, is_worn):
    tests = HIDDEN["tests"] + ([{"interval": years * 8760, "replaces": True}] if years else [])
    found = assessed(
        channel("A", failure=HIDDEN | {"tests": tests, "useful_life": 6 * 8760}), mission_time=87600
    )
    assert ("worn-out" in codes(found)) == is_worn
    for doubt in (p for p in found.survey.problems if p.code == "worn-out"):
        assert "worn-out" not in codes(Assessment(doubt.cure.edit(found.document)))


@pytest.mark.parametrize(
    ("given", "mode", "expected"),
    [
        ({"demand_rate": 1 / 8760}, "low", []),
        ({"demand_rate": 2 / 8760}, "low", ["demand-mode"]),
        ({"demand_rate": 0.1 / 8760}, "high", ["demand-mode"]),
        ({"response_time": 0.01, "process_safety_time": 0.02}, "low", []),
        ({"response_time": 0.03, "process_safety_time": 0.02}, "low", ["slow-response"]),
    ],
)
def test_a_specification_that_contradicts_itself(given, mode, expected):
    assert (
        codes(assessed(channel("A", failure=HIDDEN), specification=given, demand_mode=mode))
        == expected
    )


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"fail_safe": ["B"]}, "not among its needs"),
        ({"needs": ["B"], "fail_safe": ["B"]}, "trips nothing"),
        ({"failure": {"tests": [{"interval": 100, "bypass": 100}]}}, "shorter than its interval"),
        (
            {"failure": {"tests": [{"interval": 100, "replaces": True, "coverage": 0.5}]}},
            "coverage 1",
        ),
        ({"failure": {"useful_life": 0}}, "useful_life"),
    ],
)
def test_what_cannot_be_is_refused(fields, words):
    with pytest.raises(ccfdesk.InputError, match=words):
        assessed(channel("B"), channel("A") | fields)
