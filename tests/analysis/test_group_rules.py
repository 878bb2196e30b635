"""Who shares a group, the limits of a group, and what the formulas take as one channel."""

from itertools import combinations
from math import expm1

import pytest

import ccfdesk
from ccfdesk.analysis.architecture.subsystems import Series
from ccfdesk.analysis.ccf.redundancy import Redundancy
from ccfdesk.analysis.methods.channels import NotApplicable, Reader
from ccfdesk.analysis.review.survey import survey
from tests.analysis.test_sil_methods import changed
from tests.brute_force import BruteForce
from tests.drawings import (
    YEARLY,
    channel,
    close,
    document,
    drawing,
    moon,
    random_drawing,
    resource,
    voter,
)


def errors(raw):
    return [(problem.code, problem.nodes) for problem in survey(document(raw)).errors]


def with_tests(*tests, **fields):
    return YEARLY | {"tests": list(tests)} | fields


UNLIKE_TESTS = {
    "coverage": with_tests({"interval": 8760, "coverage": 0.5}),
    "interval": with_tests({"interval": 4380, "first": 8760}),
    "first": with_tests({"interval": 8760, "first": 4380}),
    "mrt": YEARLY | {"mrt": 24},
}


@pytest.mark.parametrize("what", UNLIKE_TESTS)
def test_past_12_members_a_group_with_subsets_must_be_tested_alike(what):
    def group(n, model):
        raw = moon(1, n, {"beta": 0.1}, YEARLY, model=model)
        return changed(raw, "C0", failure=UNLIKE_TESTS[what])

    assert errors(group(13, "mgl")) == [("group-too-large", ("R",))]
    assert errors(group(12, "mgl")) == errors(group(13, "beta")) == []


def test_tests_do_not_limit_a_group_without_hidden_failures():
    raw = moon(1, 200, {"beta": 0.1}, model="mgl")
    assert errors(changed(raw, "C0", failure={"q": 0.01, "tests": YEARLY["tests"]})) == []


def test_a_member_whose_test_finds_less_keeps_its_own_coverage_in_a_large_group():
    """Seven in series fail by any event. Only the one that hits C0 alone is half found."""
    raw = moon(7, 7, {"beta": 0.1, "mgl": [0], "group_all": True}, YEARLY, model="mgl")
    raw = changed(raw | {"mission_time": 17520}, "C0", failure=UNLIKE_TESTS["coverage"])
    events = 7 * 0.9 + 21 * 0.1 / 6 + 0.9 / 2
    assert ccfdesk.analyse(document(raw)).q_end == close(-expm1(-events * 8.76e-3))


@pytest.mark.parametrize("field", ["beta", "beta_d"])
@pytest.mark.parametrize(("share", "members"), [(0.4, ""), (0.401, "AB")])
def test_the_shares_of_a_member_may_reach_100_percent_but_not_pass_it(field, share, members):
    small = {"beta": 0.1, "beta_d": 0.1}
    raw = drawing(
        resource("R", coupling=small | {field: 0.6}),
        resource("S", coupling=small | {field: share}),
        *(channel(name, "R", "S", failure={"lambda_dd": 1e-6, "mttr": 8}) for name in "AB"),
        voter("Vote", 1, "A", "B"),
    )
    assert errors(raw) == [("beta-over-100", (name, "R", "S")) for name in members]


@pytest.mark.parametrize("beta_d", [{}, {"beta_d": 0.6}])
def test_named_sets_weigh_only_on_the_members_that_they_hit(beta_d):
    sets = {"model": "marshall-olkin", "marshall_olkin": [{"hits": ["A", "B"], "share": 0.6}]}
    raw = drawing(
        resource("R", coupling=sets | beta_d),
        resource("S", coupling={"beta": 0.5, "beta_d": 0.5}),
        *(channel(name, "R", "S") for name in "ABC"),
        voter("Vote", 1, *"ABC"),
    )
    assert [nodes[0] for _, nodes in errors(raw)] == ["A", "B"]


def test_each_group_of_a_resource_takes_its_own_named_sets():
    sets = [{"hits": ["A", "B"], "share": 0.1}, {"hits": ["C", "D"], "share": 0.2}]
    raw = drawing(
        resource("R", coupling={"model": "marshall-olkin", "marshall_olkin": sets}),
        *(channel(name, "R") for name in "ABCD"),
        *(voter(pair, 1, *pair) for pair in ("AB", "CD")),
        voter("Top", 2, "AB", "CD"),
    )
    assert [group.beta for group in survey(document(raw)).groups] == close([0.1, 0.2])


@pytest.mark.parametrize("seed", range(1000, 1040))
def test_who_backs_up_whom_and_where(seed):
    raw = random_drawing(seed)
    drawn, redundancy = BruteForce(raw), Redundancy(document(raw), ["Top"])
    votes = {
        name: [drawn.cone(source) for source in node["inputs"]]
        for name, node in drawn.nodes.items()
        if node["type"] == "voter" and node["m"] < len(node["inputs"])
    }
    for a, b in combinations(redundancy.index, 2):
        where = {
            name
            for name, cones in votes.items()
            if {(True, False), (False, True)} <= {(a in cone, b in cone) for cone in cones}
        }
        pair = redundancy.mask([a, b])
        assert set(redundancy.voters(pair)) == where
        assert redundancy.redundant_within(pair) == (pair if where else 0)


def as_channels(raw):
    found = survey(document(raw))
    series = Series(found)
    return Reader(found, series).channels(series.subsystems[-1])


@pytest.mark.parametrize(
    ("tests", "expected"),
    [
        ([], (87600, 1, 0)),
        ([(8760, 1), (17520, 1)], (8760, 1, 0)),
        ([(8760, 0.7)], (8760, 0.7, 87600)),
        ([(100_000, 0.7)], (100_000, 0.7, 100_000)),
        ([(8760, 1), (2190, 0.6), (4380, 0.5)], (2190, 0.6, 8760)),
        ([(8760, 0.6), (8760, 1)], (8760, 1, 0)),
        ([(730, 0), (8760, 1)], (8760, 1, 0)),
    ],
)
def test_the_formulas_take_one_partial_test_and_one_full_one(tests, expected):
    failure = with_tests(*({"interval": hours, "coverage": share} for hours, share in tests))
    found = as_channels(drawing(channel("A", failure=failure), mission_time=87600))
    (t1, coverage), *rarer = found.parts[0].tests
    assert (t1, coverage, sum(level.interval for level in rarer)) == expected
    assert bool(found.notes) == (not tests)


def trains(barrier, valve, *barrier_needs, **fields):
    return drawing(
        resource("R", coupling={"beta": 0.1, "beta_d": 0.04}),
        *(channel(f"B{i}", *barrier_needs, failure=barrier, **fields) for i in (0, 1)),
        *(channel(f"V{i}", f"B{i}", "R", failure=valve) for i in (0, 1)),
        voter("Vote", 1, "V0", "V1"),
    )


def test_parts_in_series_add_their_rates_and_keep_their_own_beta_and_repairs():
    barrier = YEARLY | {"lambda_du": 3e-6, "lambda_dd": 1e-6, "mttr": 72, "mrt": 8}
    valve = YEARLY | {"lambda_dd": 1e-6, "mttr": 8, "mrt": 24}
    found = as_channels(trains(barrier, valve, family="barrier"))
    assert (found.lambda_du, found.lambda_dd) == close((4e-6, 2e-6))
    parts = [value for p in found.parts for value in (p.mttr, p.mrt, p.beta, p.beta_d)]
    assert parts == close([8, 24, 0.1, 0.04, 72, 8, 0, 0])


def test_a_part_lends_no_repair_time_to_failures_that_it_does_not_have():
    hidden, detected = YEARLY | {"mttr": 72}, {"lambda_dd": 1e-6, "mttr": 8, "mrt": 24}
    found = as_channels(trains(hidden | {"lambda_sd": 1e-6}, detected, family="barrier"))
    assert [(part.mttr, part.mrt) for part in found.parts] == [(8, 0), (0, 0)]


THREE = moon(1, 3, {"beta": 0.1, "group_all": True}, YEARLY)["nodes"][:-1]
MISFITS = {
    "reaches beyond": drawing(*THREE, voter("Vote", 1, "C0", "C1", needs=["C2"])),
    "alone fails the system": drawing(*THREE[1:3], THREE[0], voter("Vote", 1, "C0", "C1", "R")),
}


@pytest.mark.parametrize("why", MISFITS)
def test_the_formulas_refuse_what_they_have_no_term_for(why):
    with pytest.raises(NotApplicable, match=why):
        as_channels(MISFITS[why])


def test_the_formulas_say_that_they_ignore_staggering():
    [note] = as_channels(moon(1, 2, {"beta": 0.1}, UNLIKE_TESTS["first"])).notes
    assert "staggered" in note


def members_of(raw):
    return [group.members for group in survey(document(raw)).groups]


@pytest.mark.parametrize("m", [1, 2])
@pytest.mark.parametrize("inner", [False, True])
@pytest.mark.parametrize("outer", [False, True])
def test_each_negation_swaps_series_and_parallel(m, inner, outer):
    *nodes, vote = moon(m, 2, {"beta": 0.1})["nodes"]
    nodes += [vote | {"inverted": inner}, channel("User", "Vote")]
    raw = drawing(*nodes, voter("Top", 1, "User", inverted=outer))
    assert members_of(raw) == [("C0", "C1")] * ((m == 1) == (inner == outer))
    both_ways = drawing(*nodes, voter("Not", 1, "User", inverted=True), channel("T", "User", "Not"))
    assert members_of(both_ways) == [("C0", "C1")]


@pytest.mark.parametrize("fields", [{}, {"failure": {"q": 0.01}}])
def test_voters_are_members_only_with_failure_data(fields):
    votes = [voter(f"V{name}", 1, name, needs=["R"], **fields) for name in "AB"]
    nodes = resource("R", coupling={"beta": 0.1}), channel("A"), channel("B"), *votes
    assert members_of(drawing(*nodes, voter("Top", 1, "VA", "VB"))) == [("VA", "VB")] * len(fields)


def test_a_large_group_needs_like_tests_or_named_sets():
    assert errors(moon(1, 13, {"beta": 0.1}, YEARLY, model="mgl")) == []
    sets = {"marshall_olkin": [{"hits": ["C0", "C1"], "share": 0.1}]}
    raw = moon(1, 13, sets, YEARLY, model="marshall-olkin")
    assert errors(changed(raw, "C0", failure=UNLIKE_TESTS["interval"])) == []


@pytest.mark.parametrize(("model", "codes"), [("marshall-olkin", ["stray-set"]), ("beta", [])])
def test_a_set_in_no_group_is_an_error_only_under_its_own_model(model, codes):
    coupling = {"model": model, "marshall_olkin": [{"hits": ["C0", "C1"], "share": 0.1}]}
    assert [code for code, _ in errors(moon(2, 2, coupling))] == codes


@pytest.mark.parametrize(("model", "is_assumed"), [("beta", True), ("alpha", False)])
def test_an_assumed_beta_does_not_count_where_the_models_parameters_win(model, is_assumed):
    raw = moon(1, 2, {"beta": 0.1, "alpha": {"2": [0.9, 0.1]}}, model=model)
    [group] = survey(document(changed(raw, "R", assumed=["beta"]))).groups
    assert ("beta" in group.assumed) == is_assumed


@pytest.mark.parametrize(("hours", "codes"), [(100_000, []), (100_001, ["too-many-tests"])])
def test_a_mission_may_hold_100_000_tests(hours, codes):
    raw = drawing(channel("A", failure=with_tests({"interval": 1})), mission_time=hours)
    assert [code for code, _ in errors(raw)] == codes


def test_the_formulas_take_any_model_in_series_and_note_one_staggered_member():
    raw = moon(2, 2, {"beta": 0.1, "group_all": True}, YEARLY, model="mgl")
    assert as_channels(raw).parts[0].beta == close(0.1)
    raw = changed(moon(1, 2, {"beta": 0.1}, YEARLY), "C0", failure=UNLIKE_TESTS["first"])
    assert "staggered" in as_channels(raw).notes[0]


@pytest.mark.parametrize(("safe", "mttr"), [(1e-6, 72), (0, 0)])
def test_a_1oo2d_takes_the_repair_time_of_detected_safe_failures(safe, mttr):
    raw = trains(YEARLY | {"lambda_sd": safe, "mttr": 72}, YEARLY | {"mttr": 99}, family="barrier")
    assert max(p.mttr for p in as_channels(changed(raw, "Vote", variant="1oo2D")).parts) == mttr
