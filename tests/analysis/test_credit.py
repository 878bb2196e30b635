"""Limits on credit, the demands on a function, and whom an acceptance covers."""

import json

import pytest

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.formats import native
from ccfdesk.model.editing.acceptance import accept
from ccfdesk.model.project import scenario_edits
from tests.analysis.test_scenarios import YEAR, first_scenario, project, whole
from tests.analysis.test_sil_methods import changed
from tests.drawings import channel, close, document, drawing, raw_case, resource, voter


def with_causes(name, *causes, **fields):
    raw = raw_case(name)
    scenario = raw["scenarios"][0] | {"causes": list(causes)} | fields
    return raw | {"version": 3, "scenarios": [scenario]}


def upset(*layers, per_year=0.1, **fields):
    return {"name": "Upset", "frequency": per_year / YEAR, "layers": list(layers)} | fields


def open_codes(verdict):
    return sorted(doubt.code for doubt in verdict.open_doubts)


def test_two_functions_in_one_weak_solver_reduce_the_risk_a_hundred_times():
    found = first_scenario(raw_case("credit/one-weak-solver"))
    # The solver is raised to 0.01. What else fails each function is 6e-4, and adds 5e-7.
    assert found.verdict.cautious * YEAR == close(0.1 * 0.01, 1e-4)
    assert '"F1" and "F2" share "PLC"' in found.verdict.next_step.text
    assert [need.rrf for need in found.needs] == [None, None]


def test_layers_that_share_nothing_each_have_their_own_limit():
    nodes = [channel(n, q=1e-5, family=n, role="logic", systematic_capability=1) for n in "AB"]
    raw = project(nodes, [upset("A", "B")], route="61511")
    assert first_scenario(raw).verdict.cautious * YEAR == close(0.1 * 0.01**2)
    better = changed(raw, "B", systematic_capability=2)
    assert first_scenario(better).verdict.cautious * YEAR == close(0.1 * 0.01 * 0.001)


def test_a_layer_without_a_role_has_no_limit():
    nodes = [channel("PSV", q=1e-4, systematic_capability=1), channel("Other")]
    verdict = first_scenario(project(nodes, [upset("PSV")], tolerable=2e-5 / YEAR)).verdict
    assert (verdict.state, verdict.cautious * YEAR) == ("met", close(1e-5))


def test_what_a_function_must_reach_counts_the_other_layers_at_their_limits():
    nodes = [channel(n, q=1e-5, family=n, systematic_capability=1) for n in "AB"]
    functions = [{"id": "FA", "top": "A"}, {"id": "FB", "top": "B"}]
    found = first_scenario(project(nodes, [upset("FA", "FB")], functions, tolerable=1e-6 / YEAR))
    assert [(n.without * YEAR, n.rrf, n.reached) for n in found.needs] == [
        (close(1e-3), 1000, close(0.01))
    ] * 2


@pytest.mark.parametrize(("q", "state"), [(0.1, "met"), (0.09, "not shown")])
def test_only_credit_past_ten_needs_the_constraints_checked(q, state):
    nodes = [channel("Alarm", q=q, role="sensor"), channel("Other")]
    raw = project(nodes, [upset("Alarm")], tolerable=0.1 / YEAR)
    assert first_scenario(raw).verdict.state == state


@pytest.mark.parametrize(
    ("layers", "per_year", "codes"),
    [
        (("F1",), 0.5, []),
        (("F1",), 0.51, ["frequent-cause"]),
        (("PSV", "F1"), 40, []),
        (("PSV", "F1"), 60, ["frequent-cause"]),
        (("F1", "PSV"), 0.6, ["frequent-cause"]),
    ],
)
def test_demands_add_up_over_scenarios_after_the_layers_before(layers, per_year, codes):
    raw = with_causes("sound/sound-scenario", upset(*layers, per_year=per_year))
    raw["scenarios"][0]["causes"].append(upset("PSV", per_year=1e-9))
    raw["scenarios"].append(raw["scenarios"][0] | {"id": "Another"})
    assert open_codes(whole(raw).function("F1").verdict) == codes
    assert open_codes(first_scenario(raw).verdict) == codes


def test_demands_are_held_against_the_specification():
    raw = raw_case("sound/sound-scenario")
    raw["functions"][0]["specification"] = {"demand_rate": 0.09 / YEAR}
    [doubt] = first_scenario(raw).verdict.open_doubts
    assert (doubt.code, doubt.function) == ("demand-rate", "F1")
    cured = json.loads(native.to_text(doubt.cure.edit(document(raw))))
    assert first_scenario(cured).verdict.state == "met"


def test_safe_failures_of_an_initiator_are_demands_at_their_whole_rate():
    raw = raw_case("credit/control-valve-slams-shut")
    found = first_scenario(raw)
    assert found.verdict.cautious == close(10 * found.frequency)
    raw["scenarios"][0]["causes"][0]["safe_failures"] = True
    assert first_scenario(raw | {"version": 3}).causes[0].demand == close(1e-4)


@pytest.mark.parametrize("layers", [("PLC",), ("T1",), ("X1",), ("F1", "T1")])
def test_a_part_of_a_function_is_no_layer(layers):
    raw = with_causes("sound/sound-scenario", upset(*layers, "PSV"), tolerable=1)
    assert open_codes(first_scenario(raw).verdict) == ["incomplete"]


def test_a_cause_that_never_comes_is_doubted():
    raw = with_causes("sound/sound-scenario", upset("PSV", per_year=0))
    assert open_codes(first_scenario(raw).verdict) == ["odd-frequency"]


def test_a_person_as_a_layer_fails_once_in_ten_times():
    nodes = [resource("Operator", kind="operator", failure={"q": 0.01}), channel("Other")]
    assert first_scenario(project(nodes, [upset("Operator")])).verdict.cautious * YEAR == close(
        0.01
    )


ZERO = {"modifiers": [{"name": "Near", "p": 0}]}


def test_an_acceptance_covers_one_cause_and_follows_it():
    raw = with_causes("sound/sound-scenario", upset("F1", **ZERO), upset("PSV", **ZERO))

    def open_causes(drawn):
        verdict = ProjectAssessment(drawn).scenario(drawn.scenarios[0]).verdict
        return [doubt.cause for doubt in verdict.open_doubts]

    second = first_scenario(raw).verdict.open_doubts[1]
    drawn = accept(document(raw), second.subject, "Nobody goes there", "Release")
    drawn = native.from_text(native.to_text(drawn))
    assert open_causes(drawn) == [1]
    assert open_causes(scenario_edits.set_cause(drawn, "Release", 1, name="Reworded")) == [1]
    assert open_causes(scenario_edits.set_cause(drawn, "Release", 1, frequency=1e-6)) == [1, 2]
    assert open_causes(scenario_edits.delete_cause(drawn, "Release", 0)) == []
    assert open_causes(scenario_edits.delete_cause(drawn, "Release", 1)) == [1]


def test_a_saved_acceptance_holds_where_it_can_mean_only_one_doubt():
    raw = raw_case("credit/accepted-once")
    assert open_codes(first_scenario(raw).verdict) == ["odd-modifier"] * 2
    del raw["scenarios"][0]["causes"][1]
    assert first_scenario(raw).verdict.state == "met"


@pytest.mark.parametrize(
    ("name", "version", "fields", "codes"),
    [
        ("Flange leaks beside the DCS cabinet", 2, {}, []),
        ("BPCS loop fails", 2, {}, ["control-rate"]),
        ("BPCS loop fails", 3, {}, []),
        ("Upset", 3, {"control": True}, ["control-rate"]),
    ],
)
def test_a_field_and_no_name_says_that_a_control_system_is_the_cause(name, version, fields, codes):
    raw = with_causes("sound/sound-scenario", upset("PSV", per_year=0.01, name=name, **fields))
    raw["version"] = version
    assert open_codes(first_scenario(raw).verdict) == codes
    saved = json.loads(native.to_text(document(raw)))
    assert saved["version"] == version and document(saved) == document(raw)


def test_layers_of_a_single_drawing_keep_what_they_share():
    nodes = channel("Solver", q=1e-3), channel("A", "Solver", q=0.1), channel("B", "Solver", q=0.02)
    raw = drawing(*nodes, version=2, scenarios=[{"id": "S", "causes": [upset("A", "B")]}])
    assert first_scenario(raw).frequency * YEAR == close(0.1 * (1e-3 + 0.999 * 0.1 * 0.02))


def test_an_initiator_that_is_bypassed_makes_a_demand_each_time():
    tested = {"lambda_du": 1e-12, "tests": [{"interval": 4380, "bypass": 8}]}
    cause = {"initiator": "Pump", "layers": ["PSV"]}
    raw = project([channel("Pump", failure=tested), channel("PSV", q=0.01)], [cause])
    assert first_scenario(raw).frequency * YEAR == close(2 * 0.01, 1e-5)


def pair_first_tested_at(first):
    """Two unlike layers of λT = 0.01, of which the second is first tested at this time."""
    nodes = [
        channel(name, family=f"kind {name}", failure={"lambda_du": 0.01 / YEAR, "tests": [test]})
        for name, test in (("A", {"interval": YEAR}), ("B", {"interval": YEAR, "first": first}))
    ]
    return project(nodes, [upset("A", "B")], tolerable=3e-6 / YEAR, mission_time=100 * YEAR)


@pytest.mark.parametrize(
    ("first", "words", "state"),
    [
        (YEAR, ["same dates", "1.33 times"], "missed"),
        (YEAR / 2, ["different dates", "0.83"], "met"),
    ],
)
def test_test_dates_make_the_frequency_four_thirds_or_five_sixths_of_the_product(
    first, words, state
):
    found = first_scenario(pair_first_tested_at(first))
    [[reason]] = found.reasons
    assert all(word in reason.text for word in words) and found.verdict.state == state
    assert ("product alone would pass it" in found.verdict.sentence) == (state == "missed")


def test_sharing_is_the_only_reason_where_nothing_is_tested():
    nodes = [channel("S", q=0.01), *(channel(n, "S", q=0.1, family=n) for n in "AB")]
    [reasons] = first_scenario(project(nodes, [upset("A", "B")])).reasons
    assert [reason.nodes for reason in reasons] == [(), ("S",)]


@pytest.mark.parametrize(
    ("tolerable", "words"),
    [
        (0.02, "5 (up to 10 needs no SIL)"),
        (2e-4, "500 (SIL 2 is over 100, up to 1,000)"),
        (1e-7, "(more than SIL 4)"),
    ],
)
def test_what_a_function_must_reach_in_words(tolerable, words):
    raw = project([channel("Trip", q=0.01)], [upset("F")], tolerable=tolerable / YEAR)
    assert words in first_scenario(raw).needs[0].text


def test_a_voter_with_a_signal_fails_by_its_own_hardware_too():
    nodes = [channel(name, q=q, family=f"kind {name}") for name, q in (("S", 0.1), ("A", 0.2))]
    nodes.append(voter("Vote", 1, "A", failure={"q": 0.3}))
    functions = [{"id": "F", "top": "Vote", "signals": {"Vote": ["S"]}}]
    found = first_scenario(project(nodes, [upset("F")], functions))
    assert found.frequency * YEAR == close(0.1 * (1 - 0.9 * 0.8 * 0.7))
