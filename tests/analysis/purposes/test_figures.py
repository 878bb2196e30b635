"""Availability and missions: reference cases, closed forms, and the enumeration."""

import json
from math import exp, factorial

import numpy as np
import pytest

import ccfdesk
from ccfdesk.analysis.solve import causes
from tests.analysis.purposes.enumeration import Enumeration
from tests.analysis.purposes.plants import PUMP, machines, plant, random_plant
from tests.brute_force import BruteForce
from tests.drawings import (
    CASES,
    block,
    case,
    channel,
    close,
    document,
    drawing,
    moon,
    random_operated_drawing,
    raw_case,
    resource,
    voter,
)

EXPECTED = json.loads((CASES / "purposes" / "expected.json").read_text(encoding="utf-8"))


def figures(raw, expected, **options):
    found = ccfdesk.analyse(document(raw), **options).to_dict()
    return {key: found[key] for key in expected}


def own_figures(name):
    return {key: value for key, value in EXPECTED[name].items() if key != "what_if"}


@pytest.mark.parametrize("name", EXPECTED)
def test_reference_cases(name):
    found = ccfdesk.analyse(case(name)).to_dict()
    assert {key: found[key] for key in own_figures(name)} == close(own_figures(name))
    assert (found["purpose"], found["sil"], found["rrf"]) == (raw_case(name)["purpose"], None, None)


@pytest.mark.parametrize(
    "name", ["data-hall-nested", "legs-in-standby", "one-crew-common-cause", "hospital-standby"]
)
def test_the_enumeration_itself_gives_the_reference_figures(name):
    assert Enumeration(raw_case(f"purposes/{name}")).figures() == close(
        own_figures(f"purposes/{name}")
    )


@pytest.mark.parametrize(
    ("name", "expected", "tolerance"),
    [
        ("pumps-and-valve", (4.640814e-2, 3.496503e-2), 1e-6),
        ("cold-standby", (1.9604e-4, 1.9604e-4), 1e-6),
        ("one-crew", (3.920031e-4, 1.960016e-4), 1e-6),
        ("warm-standby", (2.722994e-4, 2.722994e-4), 1e-6),
        ("fails-to-start", (2.136878e-3, 1.156659e-3), 2e-4),  # there it starts anew each time
    ],
)
def test_the_long_run_values_of_repyability(name, expected, tolerance):
    result = ccfdesk.analyse(case(f"purposes/{name}"), mission_time=1e9)
    assert (result.unavailability, result.outages) == close(expected, tolerance)


def test_ebelings_weaker_spare():
    duty, waiting, running, hours = 0.01, 0.001, 0.1, 30
    takes_over = exp(-running * hours) - exp(-(duty + waiting) * hours)
    works = exp(-duty * hours) + 0.9 * duty / (duty + waiting - running) * takes_over
    assert ccfdesk.analyse(case("purposes/warm-mission")).failure_probability == close(1 - works)


@pytest.mark.parametrize("seed", range(40))
def test_random_plants(seed):
    raw = random_plant(seed)
    expected = Enumeration(raw).figures()
    assert figures(raw, expected) == close(expected)
    first = next(iter(Enumeration(raw, failed=["A"]).figures().values()))
    assert ccfdesk.analyse(document(raw), out="A").what_if == close(first)


@pytest.mark.parametrize("seed", range(8))
def test_the_sweep_holds_the_figures_of_each_beta(seed):
    raw = random_plant(seed)
    sweep = ccfdesk.sweep(document(raw)).to_dict()
    beta = sweep.pop("beta")[37]
    assert {key: curve[37] for key, curve in sweep.items()} == close(figures(raw, sweep, beta=beta))


@pytest.mark.parametrize("seed", range(12))
def test_a_group_solved_by_its_count_gives_the_same(seed, monkeypatch):
    data = [PUMP | {"q": 0.01}] * 4
    standby = {"running": bool(seed % 2), "crews": [None, 1, 2][seed % 3]}
    purpose = "mission" if seed > 8 else "availability"
    raw = machines(2, data, standby, {"beta": 0.1, "mgl": [0.5]}, model="mgl", purpose=purpose)
    raw["mission_time"] = 300
    monkeypatch.setattr(causes, "POOLED_FROM", 2)
    expected = Enumeration(raw).figures()
    assert figures(raw, expected) == close(expected)


@pytest.mark.parametrize("n", [2, 5, 40])
@pytest.mark.parametrize("x", [0.5, 30])
def test_cold_spares_on_a_mission_follow_the_erlang_law(n, x):
    raw = machines(1, [{"lambda_dd": x / 100}] * n, {}, purpose="mission", mission_time=100)
    tail = sum(exp(-x) * x**k / factorial(k) for k in range(n, 170))
    assert ccfdesk.analyse(document(raw)).failure_probability == close(tail)


def test_the_course_of_a_mission_is_averaged_over_the_time_of_its_call():
    data = {"lambda_du": 1e-4, "lambda_dd": 1e-2, "tests": [{"interval": 1000}]}
    result = ccfdesk.analyse(
        document(plant(channel("A", failure=data), purpose="mission", mission_time=50))
    )
    starts, x = -np.expm1(-0.1) / 0.1, 50 * 1.01e-2
    assert (result.q_end, result.q_s) == close((1 - starts * exp(-x),) * 2)
    assert result.pfd_avg == close(1 - starts * (1 - exp(-x)) / x)


def test_a_stiff_set_with_one_crew_settles_to_the_birth_and_death_formula():
    raw = machines(38, [{"lambda_dd": 1e-5, "mttr": 0.5}] * 40, {"crews": 1}, mission_time=1e9)
    weights = np.cumprod([1.0, *(min(38, 40 - down) * 0.5e-5 for down in range(40))])
    result = ccfdesk.analyse(document(raw))
    assert result.unavailability == close(weights[3:].sum() / weights.sum())
    assert result.outages == close(weights[2] * 38e-5 / weights.sum())


def test_hot_standby_is_a_plain_vote():
    data = [{"lambda_dd": 1e-3 * k, "mttr": 5 * k, "q": 0.01} for k in range(1, 7)]
    hot, plain = (machines(3, data, standby, {"beta": 0.1}) for standby in ({"dormant": 1}, None))
    keys = ("unavailability", "outages", "q_s")
    assert figures(hot, keys) == close(figures(plain, keys))


@pytest.mark.parametrize("seed", range(300, 306))
def test_outages_are_all_passages_and_nothing_trips(seed):
    raw = random_operated_drawing(seed) | {"purpose": "availability", "version": 3}
    plain = json.loads(json.dumps(raw)) | {"trip_on_detected": False}
    for node in (*raw["nodes"], *plain["nodes"]):
        node.get("coupling", {}).update(beta_d=0.03)
        if (data := node.get("failure")) and data.get("lambda_dd"):
            data.setdefault("mttr", 8)
    for node in plain["nodes"]:
        node.pop("fail_safe", None)
        (node.get("failure") or {}).pop("on_detected", None)
    expected = BruteForce(plain)
    mean = expected.figures()["pfd_avg"]
    defeats = expected.bypass_passages(but_defeats=False) - expected.bypass_passages()
    outages = expected.pfh() * (1 - mean) + defeats / expected.mission
    result = ccfdesk.analyse(document(raw))
    assert (result.unavailability, result.outages) == close((mean, outages))


def test_each_bypass_that_fails_the_system_is_an_outage():
    data = {"tests": [{"interval": 8760, "bypass": 6}]}
    result = ccfdesk.analyse(document(plant(channel("A", failure=data), mission_time=87600)))
    assert (result.outages * 8760, result.downtime, result.mean_outage) == close((1, 6, 6))


def test_a_bypass_that_lays_bare_a_hidden_failure_is_a_passage():
    rate, tests = (
        2e-6,
        [[{"interval": 8760, "bypass": 8, "first": first}] for first in (8760, 8768)],
    )
    pair = [
        channel(n, failure={"lambda_du": rate, "tests": t})
        for n, t in zip("AB", tests, strict=True)
    ]
    raw = drawing(*pair, voter("Vote", 1, "A", "B"), demand_mode="high", mission_time=87600)
    # Nine times, A works and is taken out while B has failed. Two hidden failures add λ²T.
    x = rate * 8760
    expected = 9 * exp(-x) * (1 - exp(-x)) / 87600 + rate * x
    assert ccfdesk.analyse(document(raw)).pfh == close(expected, 0.01)


def test_a_markov_block_beside_a_standby_set():
    moves = [("up", "down", 1e-3), ("down", "up", 1 / 24)]
    raw = machines(1, [PUMP] * 2, {})
    as_block, as_channel = (
        raw | {"top": "Top", "nodes": [*raw["nodes"], node, voter("Top", 1, "Set", name)]}
        for node, name in (
            (block("B", {"up": 1}, {"lost": ["down"]}, *moves), "B.lost"),
            (channel("B", failure=PUMP), "B"),
        )
    )
    expected = Enumeration(as_channel).figures()
    assert figures(as_block, expected) == close(expected)


def test_a_law_leaves_the_unavailability_and_says_why_there_are_no_outages():
    raw = plant(channel("A", failure={"law": "GLM(0.01, 1e-3, 0.099, t)"}))
    result = ccfdesk.analyse(document(raw))
    assert (result.unavailability, result.outages) == (close(0.01), None)
    assert "no-outages" in [problem.code for problem in result.problems]


@pytest.mark.parametrize(("only", "expected"), [("start", 0.1), ("run", 0.0)])
def test_a_coupling_may_act_on_starts_or_runs_alone_in_a_safety_function_too(only, expected):
    raw = moon(1, 2, {"beta": 0.1, "only": only}, {"q": 0.01})
    common, own = 0.01 * expected, 0.01 * (1 - expected)
    assert ccfdesk.analyse(document(raw)).pfd_avg == close(common + (1 - common) * own**2)


@pytest.mark.parametrize("seed", range(10))
def test_a_vote_by_capacity(seed):
    rng = np.random.default_rng(seed)
    sizes, chances = rng.integers(1, 6, 7), rng.uniform(0.01, 0.3, 7)
    demand = int(rng.integers(1, sizes.sum() + 1))
    capacities = {f"C{at}": size / 10 for at, size in enumerate(sizes.tolist())}
    vote = {"id": "V", "type": "voter", "inputs": [*capacities], "capacities": capacities}
    inputs = [channel(name, q=q) for name, q in zip(capacities, chances.tolist(), strict=True)]
    works = (np.arange(128)[:, None] >> np.arange(7)) & 1
    expected = np.where(works, 1 - chances, chances).prod(axis=1) @ (works @ sizes < demand)
    raw = drawing(*inputs, vote | {"demand": demand / 10})
    assert ccfdesk.analyse(document(raw)).pfd_avg == close(expected)


@pytest.mark.parametrize("purpose", ["safety", "availability", "mission"])
def test_the_shared_share_counts_a_supply_of_twins_and_no_other(purpose):
    supplies = [resource(name, failure={"q": q}) for name, q in (("Bus", 1e-3), ("Fuse", 0.02))]
    pair = [channel("A", "Bus", "Fuse"), channel("B", "Bus")]
    raw = plant(*supplies, *pair, voter("Vote", 1, "A", "B"), purpose=purpose)
    result, apart = ccfdesk.analyse(document(raw)), (1 - 0.99 * 0.98) * 0.01
    assert result.common_cause_share == 0
    assert result.shared_share == close(1 - apart / (1e-3 + 0.999 * apart))
