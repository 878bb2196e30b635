"""Constraints, the verdict, time in bands, shares and spurious trips."""

import json
import math
from itertools import combinations

import numpy as np
import pytest

from ccfdesk.analysis.architecture.constraints import constraints
from ccfdesk.analysis.architecture.subsystems import Series
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.sil.bands import bands_text
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.model.structure.graph import failed_with
from tests.analysis.test_sil_methods import changed, loop
from tests.drawings import (
    YEARLY,
    block,
    channel,
    close,
    document,
    drawing,
    moon,
    random_dependent_drawing,
    random_drawing,
    raw_case,
    resource,
    voter,
)

RATED = {"device_type": "A", "systematic_capability": 4}
GOOD = {"lambda_du": 1e-8, "tests": [{"interval": 8760}]}
ROUTE_1H = {
    "A": {0.599: "123", 0.6: "234", 0.899: "234", 0.9: "344", 0.989: "344", 0.99: "344"},
    "B": {0.599: "012", 0.6: "123", 0.899: "123", 0.9: "234", 0.989: "234", 0.99: "344"},
}


def assessed(raw):
    """As a part of a function, which needs no sensor and no final element."""
    return Assessment(document(raw), is_part=True).verification


def rated(m, n, failure=GOOD, rating=RATED, **fields):
    raw = moon(m, n, {"beta": 0.02, "beta_d": 0.01}, failure, **fields)
    return raw | {"nodes": [x | rating if x["type"] == "channel" else x for x in raw["nodes"]]}


@pytest.mark.parametrize("hft", range(4))
@pytest.mark.parametrize(("kind", "sff"), [(k, sff) for k in ROUTE_1H for sff in ROUTE_1H[k]])
def test_route_1h(kind, sff, hft):
    rates = {"lambda_du": 1 - sff, "lambda_dd": sff / 2, "lambda_su": sff / 4, "lambda_sd": sff / 4}
    failure = GOOD | {"mttr": 8} | {name: 1e-8 * share for name, share in rates.items()}
    verdict = assessed(rated(1, hft + 1, failure, RATED | {"device_type": kind})).verdict
    assert (verdict.sil, verdict.is_complete) == (int(ROUTE_1H[kind][sff][min(hft, 2)]), True)


@pytest.mark.parametrize("route", ["2H", "61511"])
@pytest.mark.parametrize(
    ("mode", "limits"), [("low", "234"), ("high", "134"), ("continuous", "134")]
)
def test_routes_by_hft_alone(route, mode, limits):
    failure = GOOD | {"lambda_du": 1e-9}
    drawings = (rated(1, n, failure, route=route, demand_mode=mode) for n in (1, 2, 3))
    assert "".join(str(assessed(raw).verdict.sil) for raw in drawings) == limits


@pytest.mark.parametrize("sil", [1, 2, 3, 4])
@pytest.mark.parametrize(("factor", "lost"), [(1, 1), (0.9999, 0)])
def test_the_edges_of_the_bands(sil, factor, lost):
    assert assessed(drawing(channel("A", q=factor * 10.0**-sil))).verdict.band == sil - lost
    rate = {"lambda_du": factor * 10.0 ** -(sil + 4)}
    high = drawing(channel("A", failure=rate), demand_mode="high", mission_time=1e-5)
    assert assessed(high).verdict.band == sil - lost


NO_SAFE_RATES = "limited by missing safe rates"
SAFE = GOOD | {"lambda_su": 1e-9}


@pytest.mark.parametrize(
    ("raw", "short", "is_met"),
    [
        (rated(1, 2, SAFE, target={"sil": 2}), "SIL 2 · limited by HFT", True),
        (rated(1, 2, SAFE, target={"sil": 3}), "SIL 2 · limited by HFT", False),
        (rated(1, 2, target={"rrf": 1000}), f"SIL 2 · {NO_SAFE_RATES}", True),
        (rated(1, 2, target={"rrf": 1001}), f"SIL 2 · {NO_SAFE_RATES}", False),
        (rated(1, 3, route="2H", target={"rrf": 1e7}), "SIL 4", False),
        (rated(1, 3, YEARLY, route="2H"), "SIL 4", None),
        (rated(1, 3, YEARLY | {"lambda_du": 3e-6}, route="2H"), "SIL 3 · limited by PFD", None),
        (rated(1, 3, rating=RATED | {"systematic_capability": 2}), "SIL 2 · limited by SC", None),
        (rated(1, 2, rating={}, target={"sil": 3}), "At most SIL 4", None),
        (rated(1, 2, rating={}, demand_mode="high"), "At most SIL 4", None),
        (rated(1, 2, rating=RATED | {"assumed": ["lambda_du"]}), "At most SIL 4", None),
        (rated(1, 2, {"q": 1e-3}), "At most SIL 4", None),
        (
            rated(1, 3, GOOD | {"q": 1e-3}, route="2H", demand_mode="high"),
            "At most SIL 4",
            None,
        ),
        (rated(1, 3, rating=RATED | {"device_type": "B"}, route="2H"), "At most SIL 4", None),
        (
            rated(1, 1, rating={}, route="61511", target={"sil": 3}),
            "At most SIL 2 · limited by HFT",
            False,
        ),
        (rated(1, 1, rating=RATED | {"device_type": "B"}), f"No SIL · {NO_SAFE_RATES}", None),
        (rated(1, 2, {"q": 1e-3}, demand_mode="high"), "No verdict: PFH is zero", None),
        (rated(1, 2, {"mttr": 8}, target={"sil": 1}), "No failure data", None),
        (changed(rated(1, 3, route="2H"), "C0", failure=None), "At most SIL 4", None),
        (changed(rated(1, 3), "R", systematic_capability=1), "SIL 1 · limited by SC", None),
        (changed(rated(1, 3), "C0", device_type="B"), f"SIL 2 · {NO_SAFE_RATES}", None),
        (changed(rated(1, 3), "C0", failure={"law": "0.01"}), "At most SIL 3", None),
        (changed(rated(3, 3, {"q": 0.95}), "Vote", inverted=True), "At most SIL 3", None),
        (raw_case("methods/markov-and"), "At most SIL 4", None),
    ],
)
def test_the_verdict(raw, short, is_met):
    verdict = assessed(raw).verdict
    assert (verdict.short, verdict.meets_target) == (short, is_met)
    assert verdict.is_complete == (not verdict.missing)


def test_one_supply_defeats_a_1oo2():
    raw = rated(1, 2, route="61511")
    assert assessed(raw).verdict.sil == 3
    assert "not counted" in assessed(changed(raw, "R", kind="power")).verdict.warnings[0]
    verdict = assessed(changed(raw, "R", kind="power", failure=GOOD, **RATED)).verdict
    assert [(part.name, part.hft) for part in verdict.subsystems] == [("R", 0), ("Vote", 1)]
    assert verdict.sil == 2 and '"R"' in verdict.sentence
    assert '"R" alone defeats the 1oo2 vote' in verdict.warnings[0]


def test_a_short_mission_is_doubted():
    assert assessed(rated(1, 2)).verdict.tone == "good"
    verdict = assessed(
        rated(1, 1, YEARLY | {"lambda_du": 5e-6}, mission_time=100, route="2H")
    ).verdict
    assert verdict.tone == "doubt" and [p.code for p in verdict.open_doubts] == ["cut-cycle"]


def test_a_cascade_makes_two_faults_one():
    raw = changed(rated(1, 2), "C1", cascades=[{"from": "C0", "p": 0.01}])
    [part] = assessed(raw).verdict.subsystems
    assert part.hft == 0 and "counts as HFT 0" in part.warnings[0]


@pytest.mark.parametrize("seed", range(60))
def test_fault_tolerance_against_enumeration(seed):
    found = survey(drawn := document(random_drawing(seed)))
    nodes = map(drawn.by_id.get, found.order)
    able = [n.id for n in nodes if n.data.is_dangerous or type(n).__name__ == "Channel"]
    for part, subsystem in zip(constraints(found), Series(found).subsystems, strict=True):
        own, top = [n for n in able if n in part.nodes], subsystem.voter or drawn.by_id[found.top]
        sets = (s for k in range(len(own)) for s in combinations(own, k + 1))
        assert part.hft == next((len(s) - 1 for s in sets if top.id in failed_with(drawn, s)), None)


@pytest.mark.parametrize("seed", range(20))
def test_the_subsystems_hold_the_whole_result(seed):
    raw = random_drawing(seed) if seed % 2 else random_dependent_drawing(seed)
    raw["trip_on_detected"] = False
    if (found := survey(document(raw))).errors:
        pytest.skip("not a drawing that can be solved")
    answer, exact = assessed(raw), Solver(found).result().pfd_avg
    values = [share.value for share in answer.shares]
    assert max(values, default=0) / 1.000001 <= exact <= sum(values) * 1.000001
    json.dumps(answer.to_dict(), allow_nan=False)


@pytest.mark.parametrize("chained", [False, True])
def test_shares(chained):
    expected = {"24 V": 4.48e-4, "Sensors": 5.0016e-4, "PLC": 4.38e-5, "Valves": 4.5872e-4}
    found = assessed(loop(chained)).shares
    assert {part.name: part.value for part in found} == close(expected, 2e-3)
    assert sum(part.share for part in found) == close(1)
    high = {
        part.name: part.value for part in assessed(loop(chained) | {"demand_mode": "high"}).shares
    }
    assert high["PLC"] == close(1e-8, 1e-4)


def test_time_in_bands():
    reached = [-math.log1p(-limit) / 2e-6 / 8760 for limit in (1e-4, 1e-3, 1e-2)]
    raw = drawing(channel("A", failure=YEARLY | {"lambda_du": 2e-6}), mission_time=87600)
    bands = assessed(raw).bands
    assert bands == close(dict(zip((4, 3, 2, 1), np.diff([0, *reached, 1]), strict=True)))
    assert bands_text(bands) == "SIL 4: 1 % · SIL 3: 5 % · SIL 2: 52 % · SIL 1: 43 %"
    falling = drawing(block("M", {"down": 1}, {"lost": ["down"]}, ("down", "up", 1e-3)))
    decade = math.log(10) / 8.76
    assert assessed(falling).bands == close({3: 1 - 3 * decade, 2: decade, 1: decade, 0: decade})


@pytest.mark.parametrize(("m", "n", "pairs"), [(2, 2, 2), (2, 3, 6), (2, 4, 12)])
def test_trips_of_a_vote(m, n, pairs):
    coupling = {"beta": 0.1, "beta_d": 0.02}
    detected = assessed(moon(m, n, coupling, YEARLY | {"lambda_sd": 1e-5, "mttr": 8})).trips
    own = pairs * 0.98e-5**2 * 8
    assert (detected.rate, detected.mean_time) == close((own + 2e-7, 1 / (own + 2e-7)), 1e-4)
    assert detected.common_cause_share == close(2e-7 / (own + 2e-7), 1e-4)
    hidden = assessed(moon(m, n, coupling, YEARLY | {"lambda_su": 1e-6})).trips
    assert hidden.rate == close(pairs * 0.9e-6**2 * 4380 + 1e-7, 1e-3)


def test_trips_in_series_and_by_supplies():
    safe = YEARLY | {"lambda_su": 1e-5, "lambda_sd": 2e-5, "mttr": 8}
    assert assessed(moon(1, 2, {"beta": 0.1}, safe)).trips.rate == close(6e-5)
    for chained in (False, True):
        raw = loop(chained)
        for name in ("24 V", "PLC", "V0", "V1"):
            raw = changed(raw, name, failure=safe)
        trips = assessed(raw).trips
        assert trips.rate == close(4 * 3e-5) and '"S0"' in trips.notes[0]
    feeds = [resource(name, failure={"lambda_sd": 1e-5, "mttr": 8}) for name in "AB"]
    raw = drawing(*feeds, voter("Power", 1, "A", "B"), channel("C", "Power"))
    assert assessed(raw).trips.rate == close(2 * 1e-10 * 8, 2e-3)
    assert "No safe failure rates" in assessed(loop(True)).trips.text
