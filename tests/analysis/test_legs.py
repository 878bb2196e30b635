"""Legs of parts: their subsystems, fault tolerance, routes, trips and formulas."""

import math

import pytest

from ccfdesk.analysis.architecture.constraints import constraints
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.sil.reading import reading
from ccfdesk.analysis.sil.trips import spurious_trips
from tests.analysis.test_sil_methods import changed, compared, hand_checked
from tests.drawings import channel, close, document, drawing, resource, voter

YEAR = 8760
STROKE, PROOF = {"interval": 2190, "coverage": 0.6}, {"interval": YEAR, "coverage": 0.9}
PARTS = {
    "SOV": {"lambda_du": 4e-7, "lambda_su": 5e-7, "tests": [{"interval": 2190}]},
    "ACT": {"lambda_du": 6e-7, "lambda_su": 4e-7, "tests": [STROKE, {"interval": YEAR}], "mrt": 24},
    "XV": {"lambda_du": 1e-6, "lambda_su": 3e-7, "tests": [STROKE, PROOF]}
    | {"lambda_dd": 2e-7, "mttr": 48},
}
BETAS = {"SOV": 0.1, "ACT": 0.05, "XV": 0.08}
RATED = {"device_type": "A", "systematic_capability": 3, "role": "final element"}


def legs(m, n, **fields):
    nodes = [resource(f"{kind} make", coupling={"beta": beta}) for kind, beta in BETAS.items()]
    for at in range(n):
        nodes += [
            channel(f"{kind}{at}", f"{kind} make", failure=data, family=kind, **RATED)
            for kind, data in PARTS.items()
        ]
        nodes.append(voter(f"Leg{at}", 3, *(f"{kind}{at}" for kind in PARTS), variant="series"))
    nodes += [voter("Valves", m, *(f"Leg{at}" for at in range(n)))] * (n > 1)
    return drawing(*nodes, version=3, mission_time=10 * YEAR, **fields)


def limits(raw):
    return [(c.name, c.vote, c.hft, c.architecture) for c in constraints(survey(document(raw)))]


@pytest.mark.parametrize(
    ("m", "n", "expected"),
    [
        (1, 1, ("Leg0", "1oo1", 0, 1)),
        (2, 2, ("Valves", "2oo2", 0, 1)),
        (1, 2, ("Valves", "1oo2", 1, 2)),
    ],
)
def test_a_leg_is_one_channel_and_its_weakest_part_limits_it(m, n, expected):
    assert limits(legs(m, n)) == [expected]


def test_a_route_of_its_own():
    assert limits(changed(legs(1, 2), "Valves", route="2H"))[0][3] == 3
    assert limits(changed(legs(1, 1), "Leg0", route="2H"))[0][3] == 2
    assert limits(changed(legs(1, 2, route="2H"), "Valves", route="1H"))[0][3] == 2
    apart = changed(changed(legs(1, 1), "Leg0", route="2H"), "XV0", route="1H")
    assert {name: sil for name, _, _, sil in limits(apart)} == {"SOV0": 2, "ACT0": 2, "XV0": 1}
    [part] = constraints(survey(document(changed(legs(1, 2), "XV0", route="2H"))))
    assert part.architecture == 2 and '"XV0" has no effect' in part.warnings[0]


@pytest.mark.parametrize("fields", [{"control": True}, {"person": True}, {"failure": {"q": 1}}])
@pytest.mark.parametrize(("m", "n", "hft"), [(1, 2, 0), (2, 3, 0), (1, 3, 1)])
def test_only_legs_of_working_hardware_tolerate_a_fault(fields, m, n, hft):
    assert limits(changed(legs(m, n), "SOV1", **fields))[0][2] == hft


def test_a_leg_that_waits_for_an_operator_tolerates_none_but_a_common_cause_is_no_operator():
    raw = changed(legs(1, 2), "XV1", needs=["XV make", "Crew"])
    for failure, hft in (({"q": 0.1}, 0), (None, 1)):
        crew = resource("Crew", kind="operator", failure=failure)
        assert limits(raw | {"nodes": [*raw["nodes"], crew]})[0][2] == hft


@pytest.mark.parametrize("variant", ["series", None])
def test_any_part_trips_its_leg(variant):
    one, two = (changed(legs(1, n), "Leg0", variant=variant) for n in (1, 2))
    assert spurious_trips(survey(document(one))).rate == close(1.2e-6)
    assert spurious_trips(survey(document(two))).rate == close(2.4e-6)


def test_like_parts_that_are_marked_as_a_series_trip_alone():
    parts = [channel(name, failure=PARTS["SOV"]) for name in "AB"]
    raw = drawing(*parts, voter("Both", 2, "A", "B", variant="series"), version=3)
    assert spurious_trips(survey(document(raw))).rate == close(1e-6)
    assert spurious_trips(survey(document(changed(raw, "Both", variant=None)))).rate < 1e-8


def test_a_signal_to_one_part_is_the_legs():
    raw = changed(legs(1, 2), "SOV0", needs=["PLC"])
    raw["nodes"].append(channel("PLC", role="logic"))
    text = reading(survey(document(raw)))
    assert '"Leg0" is "SOV0", "ACT0" and "XV0" in series.' in text
    assert '"SOV1", "ACT1" and "XV1" act without a signal.' in text


def waits(j):
    """By hand, for each part: the shares that each test adds, times T / j, plus MRT."""
    return {
        "SOV": 2190 / j,
        "ACT": (0.6 * 2190 + 0.4 * YEAR) / j + 24,
        "XV": (0.6 * 2190 + 0.3 * YEAR + 0.1 * 10 * YEAR) / j,
    }


def over_parts(times, weight=lambda beta: 1):
    return sum(PARTS[kind]["lambda_du"] * weight(BETAS[kind]) * times[kind] for kind in PARTS)


def test_the_formulas_for_one_leg():
    found = compared(legs(1, 1))
    assert found["iec61508"].figures == close(
        {"pfd_avg": over_parts(waits(2)) + 2e-7 * 48, "pfh": 2e-6}
    )
    assert found["isa_tr84"].figures == close({"pfd_avg": over_parts(waits(2)) - 6e-7 * 24})


def test_the_formulas_for_two_legs():
    found, ones = compared(legs(1, 2)), dict.fromkeys(PARTS, 1)
    t_ce, t_ge = ((over_parts(waits(j)) + 2e-7 * 48) / 2.2e-6 for j in (2, 3))
    u = over_parts(ones, lambda beta: 1 - beta)
    rate, common = u + 0.96 * 2e-7, over_parts(waits(2), float) + 0.04 * 2e-7 * 48
    assert found["iec61508"].figures == close(
        {"pfd_avg": 2 * rate**2 * t_ce * t_ge + common, "pfh": 2 * rate * u * t_ce + 2e-6 - u}
    )
    intervals = waits(1) | {"ACT": waits(1)["ACT"] - 24}
    x = over_parts(intervals, lambda beta: 1 - beta)
    assert found["isa_tr84"].figures["pfd_avg"] == close(
        x**2 / 3 + over_parts(intervals, float) / 2
    )


@pytest.mark.parametrize(("m", "n"), [(1, 1), (2, 2), (1, 2), (2, 3), (1, 3)])
@pytest.mark.parametrize("one_group", [False, True])
def test_the_formulas_come_close_to_the_exact_figure(m, n, one_group):
    raw = legs(m, n)
    for name in [f"{kind}{at}" for kind in ("ACT", "XV") for at in range(n)] * one_group:
        raw = changed(raw, name, family="XV", needs=["XV make"], failure=PARTS["XV"])
    found = compared(raw)
    for key in ("iec61508", "isa_tr84"):
        # They add the waits for different tests as if all peaked together, which is cautious.
        assert -0.01 < found[key].difference("pfd_avg") < 0.15
        for step in (step for part in found[key].subsystems for step in part.steps):
            assert not step.formula or math.isclose(hand_checked(step), step.value, rel_tol=3e-3)


def test_what_causes_the_trips():
    raw = changed(legs(1, 1), "SOV0", needs=["SOV make", "Air"], fail_safe=["Air"])
    raw["nodes"].append(resource("Air", failure={"lambda_dd": 8e-7, "mttr": 8}))
    causes = spurious_trips(survey(document(raw))).causes
    assert [cause.nodes[0] for cause in causes] == ["Air", "SOV0", "ACT0", "XV0"]
    assert [cause.share for cause in causes] == close([0.4, 0.25, 0.2, 0.15])
    assert causes[0].name == 'Loss of "Air"'
