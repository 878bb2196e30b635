"""The ways to a target: that each keeps its promise, and their figures against closed forms."""

import random

import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.analysis.improve.goals import Goal, goals_of
from ccfdesk.analysis.improve.ways import ways_to_target
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.survey import survey
from ccfdesk.bundled import example_path
from ccfdesk.formats import native
from ccfdesk.model.editing import edits
from ccfdesk.model.records.nodes import Voter
from ccfdesk.model.records.prices import Prices
from ccfdesk.model.records.requirements import Device, Target
from ccfdesk.model.structure.graph import failed_with
from tests.analysis.test_legs import legs
from tests.drawings import (
    EXPECTED,
    YEARLY,
    case,
    channel,
    close,
    document,
    drawing,
    moon,
    random_dependent_drawing,
    random_drawing,
    random_operated_drawing,
    raw_case,
    resource,
    voter,
)

YEAR = 8760
TRIP = native.load(case("core/trip-system"))


def found_for(project, goal=None, most=60):
    whole = ProjectAssessment(project)
    return ways_to_target(whole, goal or Goal(whole.drawings.names[0]), most)


def by_kind(project, goal=None):
    return {way.changes[0].kind: way for way in reversed(found_for(project, goal).ways)}


def figure_of(drawn):
    return ccfdesk.analyse(drawn).figure


def missing_by(factor, drawn):
    return replace(drawn, target=Target(rrf=max(1.5, factor / figure_of(drawn))))


def random_function(seed):
    """A real-looking function with legs, whose data and tests vary by kind of part."""
    rng, kinds = random.Random(seed), {}
    raw = legs(*rng.choice([(1, 1), (1, 2), (2, 2)]), route="2H")
    rated = {"device_type": "A", "systematic_capability": 3, "failure": YEARLY}
    sensors = [f"PT{at}" for at in range(rng.randint(1, 3))]
    for node in raw["nodes"]:
        node |= (
            {"needs": [*node["needs"], "PLC"]}
            if node["id"].startswith("SOV") and "family" in node
            else {}
        )
        node |= {"variant": None} if seed % 2 and "variant" in node else {}
    raw["nodes"] += [
        resource("Duct", kind="duct", coupling={"beta": 0.05}),
        *(channel(name, "Duct", family="transmitter", role="sensor", **rated) for name in sensors),
        voter("Pressure", len(sensors) // 3 + 1, *sensors),
        channel("PLC", "Pressure", family="solver", role="logic", **rated)
        | {"failure": YEARLY | {"lambda_du": 5e-8}},
    ]
    for node in (node for node in raw["nodes"] if node["type"] == "channel"):
        test = {"interval": rng.choice([YEAR, 2 * YEAR]), "coverage": rng.choice([1, 0.8])}
        data = {"tests": [test | {"bypass": rng.choice([0, 0, 4])}], "mttr": 72}
        data |= {"lambda_dd": rng.choice([0, 5e-6])}
        node["failure"] = node["failure"] | kinds.setdefault(node["family"], data)
    return document(raw)


DRAWINGS = {
    **{
        f"function-{seed}": missing_by(1.3 + seed / 4, random_function(seed))
        for seed in range(1, 5)
    },
    **{f"random-{seed}": document(random_drawing(seed)) for seed in (1, 2)},
    **{f"dependent-{seed}": document(random_dependent_drawing(seed)) for seed in (0, 1)},
    "operated": document(random_operated_drawing(2)),
    "sub-factors": native.load(case("methods/2oo3-subfactors")),
    "high demand": replace(TRIP, demand_mode="high"),
}


def total_betas(drawn):
    totals = {}
    for group in survey(drawn).groups:
        for member, weight in group.weights.items():
            totals[member] = totals.get(member, 0) + group.beta * weight
    return totals


def verdict_of(project, goal):
    whole = ProjectAssessment(project)
    if goal.is_scenario:
        scenario = whole.scenario(whole.drawings.scenarios[goal.name])
        return scenario.frequency, scenario.verdict
    return whole.function(goal.name).result.figure, whole.function(goal.name).verdict


def check_promises(project, goal, most=10):
    """Applies each way as the window does, and judges the saved file afresh."""
    ways = found_for(project, goal, most).ways
    goals = goals_of(ProjectAssessment(project).drawings)
    before = {each: verdict_of(project, each) for each in goals}
    for way in ways:
        changed = native.from_text(native.to_text(way.chosen(project)))
        assert way.assumes.startswith("Assumes") and changed.chosen[-1].title == way.title
        for each, (old_figure, old) in before.items():
            figure, verdict = verdict_of(changed, each)
            if each == goal:
                assert (figure, verdict.state) == (close(way.after.figure, 1e-9), way.after.state)
            elif each not in [effect.goal for effect in way.others]:
                assert figure == close(old_figure, 1e-9), way.title
            codes = [{p.code for p in v.problems if p.is_open} for v in (old, verdict)]
            assert codes[1] <= codes[0], way.title
        for vote in (n for n in project.nodes if isinstance(n, Voter) and n.m == len(n.inputs) > 1):
            after = changed.by_id[vote.id]
            assert all(vote.id in failed_with(changed, [part]) for part in after.inputs), way.title
            assert len(after.inputs) == len(vote.inputs)
    return ways


@pytest.mark.parametrize("name", DRAWINGS)
def test_each_way_keeps_its_promise_and_does_not_flatter(name):
    drawn = DRAWINGS[name]
    ways = check_promises(drawn, Goal(ProjectAssessment(drawn).drawings.names[0]))
    assert ways or not name.startswith("function")
    for way in ways:
        after, kinds = total_betas(way.edit(drawn)), [change.kind for change in way.changes]
        share = 0.5 ** sum(kind in ("separate", "diversity", "person") for kind in kinds)
        for member, beta in total_betas(drawn).items():
            assert after[member] >= share * beta * (1 - 1e-9), way.title


def test_the_ways_for_a_scenario_keep_their_promise_in_the_whole_project():
    raw = raw_case("plans/one-shutdown")
    raw["scenarios"][0]["tolerable"] = 4.5e-12
    ways = check_promises(document(raw), Goal("Release", True), most=6)
    assert any(way.others for way in ways)


def test_a_trip_gets_a_valve_of_its_own():
    project = native.load(case("projects/shared-valve"))
    [scenario] = project.scenarios
    product = ProjectAssessment(project).scenario(scenario).product
    project = replace(project, scenarios=(replace(scenario, tolerable=4 * product),))
    ways = check_promises(project, Goal(scenario.id, True), most=60)
    assert any("its own" in way.title and way.after.reaches for way in ways)


def test_the_changes_to_a_pair_against_closed_forms():
    rate, x = {**YEARLY, "lambda_du": 1e-9}, 8.76e-6
    drawn = document(moon(1, 2, {"beta": 0.1}, rate, mission_time=87600))
    found = by_kind(drawn)
    for kind in ("separate", "diversity", "stagger", "interval"):
        assert found[kind].after.figure == close(0.05 * x / 2, 1e-3), kind
    assert "leg" not in found  # common cause leaves it nothing to gain
    for kind in ("separate", "diversity"):
        assert not {"separate", "diversity"} & set(by_kind(found[kind].edit(drawn)))
    manned = edits.set_fields(drawn, ["R"], kind="operator")
    assert by_kind(manned)["person"].after.figure == close(0.05 * x / 2, 1e-3)


def valve(coverage=1.0, **fields):
    failure = {"lambda_du": 1e-8, "tests": [{"interval": YEAR, "coverage": coverage}]}
    node = channel("XV", failure=failure, role="final element", family="valve")
    return replace(document(drawing(node, version=2, mission_time=10 * YEAR)), **fields)


def test_the_changes_to_a_valve_against_closed_forms():
    x = 1e-8 * YEAR / 2
    models = (Device("Better", lambda_du=2e-9, family="Valve"), Device("Relay", lambda_du=1e-9))
    found = {kind: way.after.figure for kind, way in by_kind(valve(0.8, devices=models)).items()}
    assert found == close(
        {
            "interval": x * (0.8 / 2 + 2),
            "partial test": x * (0.6 / 4 + 0.2 + 2),
            "coverage": x * (0.9 + 1),
            "overhaul": x * (0.8 + 0.2 * 5),
            "model": x * 2.8 / 5,
            "leg": x * 2.8 / 10,
        },
        5e-3,
    )


def test_the_mildest_step_that_is_enough_and_the_cheapest_first():
    prices = Prices("€", test=1000, partial_test=50, device=30_000)
    drawn = missing_by(2.1, valve(prices=prices))
    ways = [way for way in found_for(drawn).ways if way.after.reaches]
    assert [(way.title, way.cost * YEAR) for way in ways] == [
        ('Partial stroke test of "XV" every month', close(12 * 50)),
        ('Test "XV" every 4 months', close(2 * 1000)),
        ('Add a channel like "XV"', close(30_000 / 10 + 1000)),
    ]
    unpriced = found_for(replace(drawn, prices=replace(prices, partial_test=None))).ways
    assert (unpriced[2].cost, unpriced[2].lacking_prices) == (None, ("partial_test",))


def test_a_pair_where_no_one_change_is_enough():
    parts = [channel(name, *"A"[: name == "B"], failure=YEARLY, family=name) for name in "AB"]
    drawn = missing_by(2.5, document(drawing(*parts, mission_time=10 * YEAR)))
    reaching = [way for way in found_for(drawn).ways if way.after.reaches]
    assert reaching and all(set(way.nodes) == {"A", "B"} for way in reaching)
    assert reaching[0].title == 'Test "A" every 3 months, and test "B" every 6 months'


def test_a_missed_constraint_takes_a_further_leg():
    found = found_for(replace(ccfdesk.load(example_path("overfill")), target=Target(sil=3)))
    best, *others = found.ways
    assert (best.changes[-1].kind, best.after.sil, best.after.reaches) == ("leg", 3, True)
    assert found.now.capped_by == ("HFT",) and not any(way.after.reaches for way in others)


def test_bypasses_go_in_turn():
    best = by_kind(native.load(case("operation/bypass-together")))["in turn"]
    assert best.after.figure == close(EXPECTED["operation/bypass-in-turn"]["pfd_avg"])


def test_the_work_is_bounded_and_goes_to_the_weakest_part():
    whole = ProjectAssessment(missing_by(0.5, random_function(0)))
    goal, shares = (
        Goal(whole.drawings.names[0]),
        whole.function(whole.drawings.names[0]).verification,
    )
    found, (weakest, _) = (
        ways_to_target(whole, goal, 5),
        max(shares.parts, key=lambda p: p[1].share),
    )
    assert found.untried and 0 < len(found.ways) <= 5
    assert any(set(way.nodes) <= set(weakest.nodes) for way in found.ways)


def test_the_ways_to_an_availability():
    running = {"lambda_dd": 1e-3, "mttr": 10}
    pumps = [channel(name, "Bus", "Make", failure=running) for name in "AB"]
    shared = [
        resource("Bus", kind="power", failure={"lambda_dd": 1e-4, "mttr": 10}),
        resource("Make", kind="design", coupling={"beta": 0.01}),
    ]
    duty = voter("Flow", 1, "A", "B", standby={"crews": 1})
    drawn = document(drawing(*shared, *pumps, duty, version=3, purpose="availability"))
    found = by_kind(drawn)
    assert {"leg", "repair", "crew", "separate"} <= set(found)
    # A cold pair is down for (λ / μ)² of the time with one crew, and for half of that with two.
    gain = found["crew"].before.figure - found["crew"].after.figure
    assert gain == close((0.99e-2) ** 2 / 2, 0.03)
    assert 0 < found["separate"].interruptions < found_for(drawn).interruptions


@pytest.mark.parametrize("prices", [{"test": -1}, {"trip": 1e300}, {"write_off": 0}])
def test_a_price_out_of_range_is_refused(prices):
    with pytest.raises(ccfdesk.InputError, match=next(iter(prices))):
        document(drawing(channel("A"), version=3, prices=prices))
