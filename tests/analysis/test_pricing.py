"""The price of each doubt, the cautious figure, and what they do to the target."""

from math import prod

import pytest

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.model.editing.acceptance import accept
from tests.analysis.test_doubt_rules import SHARED, estimated, trains
from tests.analysis.test_sil_methods import changed
from tests.analysis.test_sil_verdict import GOOD, RATED, rated
from tests.drawings import channel, close, document, drawing, resource, voter


def device(name, q, *needs, **fields):
    return channel(name, *needs, q=q, **RATED) | fields


def with_spares(q, *spares, **fields):
    """The device A, and unlinked ones that the cautious reading puts in series with it."""
    loose = [device(f"S{i}", own) for i, own in enumerate(spares)]
    return drawing(*loose, device("A", q), route="61511", **fields)


def judged(raw):
    return Assessment(document(raw)).verdict


def in_series(*chances):
    return 1 - prod(1 - q for q in chances)


def test_each_doubt_has_its_price_and_the_cautious_figure_has_them_all():
    verdict = judged(with_spares(2e-3, 1e-3, 3e-3, target={"sil": 2}))
    prices = [doubt.price.figure for doubt in verdict.open_doubts]
    assert prices == close([in_series(2e-3, 1e-3), in_series(2e-3, 3e-3)])
    assert verdict.cautious.figure == close(in_series(2e-3, 1e-3, 3e-3))
    assert (verdict.meets_target, verdict.tone) == (True, "doubt")


@pytest.mark.parametrize(
    ("raw", "warned", "state"),
    [
        (with_spares(2e-3, 0.98e-4, target={"sil": 2}), [], "met"),
        (with_spares(2e-3, 1.02e-4, target={"sil": 2}), ["S0"], "met"),
        (with_spares(9.9e-3, 2e-4), ["S0"], "none"),
        (with_spares(4.9e-3, 2e-4, target={"rrf": 200}), ["S0"], "only as drawn"),
        (with_spares(4.9e-3, 2e-4, 1e-6, target={"rrf": 200}), ["S0"], "only as drawn"),
        (with_spares(4.9e-3, 6e-5, 6e-5, target={"rrf": 200}), ["S0", "S1"], "only as drawn"),
        (with_spares(4.8e-3, 6e-5, 6e-5, target={"rrf": 200}), [], "met"),
        (with_spares(6e-3, 1e-4, target={"rrf": 200}), [], "missed"),
    ],
)
def test_a_doubt_under_5_percent_is_a_note_unless_it_costs_the_sil_or_target(raw, warned, state):
    verdict = judged(raw)
    assert ([doubt.nodes[0] for doubt in verdict.open_doubts], verdict.state) == (warned, state)


@pytest.mark.parametrize(
    ("raw", "headline", "cost"),
    [
        (with_spares(9e-3, 2e-3), "SIL 2 only as drawn", ": SIL 1."),
        (with_spares(9e-3, 2e-3, target={"sil": 2}), "Target met only as drawn", "missed."),
        (with_spares(9e-3, 2e-3, target={"sil": 3}), "Target missed", ": SIL 1."),
        (with_spares(2e-3, 2e-3), "SIL 2 · limited by PFD and HFT", "4.00 × 10⁻³."),
    ],
)
def test_the_headline_and_the_price_say_what_a_doubt_costs(raw, headline, cost):
    verdict = judged(raw)
    assert verdict.headline == headline
    assert price_in_words(*verdict.open_doubts, verdict).endswith(cost)
    assert ("the result is SIL 1" in verdict.sentence) == (verdict.figure > 5e-3)


@pytest.mark.parametrize("capability", [1, None])
def test_the_constraints_must_hold_under_the_cautious_reading_too(capability):
    raw = changed(
        with_spares(2e-3, 1e-6, target={"sil": 2}), "S0", systematic_capability=capability
    )
    assert judged(raw).state == "only as drawn"
    accepted = Assessment(accept(document(raw), "unlinked", ("S0",), "A spare in store")).verdict
    assert (accepted.state, accepted.cautious.figure) == ("met", close(2e-3))


def test_a_doubt_without_a_reading_leaves_the_target_met_only_as_drawn():
    often = GOOD | {"tests": [{"interval": 12}]}
    verdict = judged(rated(1, 2, often, target={"sil": 1}))
    assert (verdict.state, verdict.cautious.figure) == ("only as drawn", verdict.figure)
    assert "1 open doubt cannot be priced" in verdict.sentence


def test_a_reading_that_cannot_be_solved_leaves_the_target_met_only_as_drawn():
    """The design that C2 would share takes the β of C0 and C1 past 100 %."""
    raw = changed(rated(1, 3, target={"sil": 1}), "R", coupling={"beta": 0.95})
    verdict = judged(changed(raw, "C2", needs=[]))
    assert (verdict.state, [doubt.price for doubt in verdict.open_doubts]) == (
        "only as drawn",
        [None],
    )


def test_readings_that_cannot_be_solved_together_leave_the_target_met_only_as_drawn():
    coupling = {"beta": 0.1, "estimate": {"route": "annex-f", "beta": 0.6}}
    raw = drawing(
        *(resource(name, coupling=coupling) for name in "RS"),
        *(device(name, 1e-3, "R", "S") for name in "AB"),
        voter("Vote", 1, "A", "B"),
        route="61511",
        target={"sil": 1},
    )
    verdict = judged(raw)
    assert all(doubt.price for doubt in verdict.open_doubts) and verdict.state == "only as drawn"


def test_a_reading_that_lowers_the_figure_is_left_out():
    """Under PDS, a 1oo3 has half the common failures that the pair's β gives it."""
    raw = estimated(3, {"beta": 0.1})
    own = in_series(1e-3, 0.009**3)
    verdict = judged(raw)
    assert (verdict.cautious.figure, verdict.open_doubts) == (close(own), [])
    verdict = judged(raw | {"nodes": [channel("S", q=2e-3), *raw["nodes"]]})
    assert verdict.cautious.figure == close(in_series(own, 2e-3))


def test_a_figure_of_zero_meets_its_target_only_as_drawn():
    nodes = device("A", 0.02), resource("B"), voter("Vote", 1, "A", "B")
    verdict = judged(drawing(*nodes, target={"sil": 1}))
    assert (verdict.figure, verdict.state) == (0, "only as drawn")
    assert (verdict.cautious.figure, verdict.cautious.sil) == (close(0.02), 1)
    assert judged(drawing(*nodes)).state == "none"


def test_at_high_demand_the_price_is_a_pfh():
    nodes = [device(n, 0, failure=GOOD | {"lambda_du": r}) for n, r in (("S", 2e-6), ("A", 5e-7))]
    verdict = judged(drawing(*nodes, route="61511", demand_mode="high"))
    assert verdict.cautious[:2] == (close(2.5e-6), 1)


def test_a_reading_under_which_nothing_works_misses_any_target():
    raw = drawing(device("S", 1), device("A", 0, failure=GOOD), demand_mode="high")
    assert judged(raw | {"target": {"sil": 1}}).cautious[1:3] == (0, True)


def plant(pairs, q, **fields):
    """So many 1oo2 in series, none of which has a group."""
    nodes = []
    for i in range(pairs):
        nodes += [device(f"A{i}", q), device(f"B{i}", q), voter(f"V{i}", 1, f"A{i}", f"B{i}")]
    top = voter("Top", pairs, *(f"V{i}" for i in range(pairs)))
    return drawing(*nodes, top, route="61511", **fields)


@pytest.mark.parametrize(("q", "sil", "is_missed"), [(1e-3, 3, False), (5e-3, 2, True)])
def test_in_a_plant_each_doubt_is_priced_in_its_own_subsystem(q, sil, is_missed):
    verdict = judged(plant(32, q, target={"sil": 3}))
    apart, grouped = q**2, in_series(0.1 * q, (0.9 * q) ** 2)
    price = (close(in_series(grouped, *[apart] * 31)), sil, is_missed, False)
    assert [doubt.price for doubt in verdict.open_doubts] == [price] * 32
    assert verdict.cautious.figure == close(in_series(*[grouped] * 32))
    assert verdict.state == "only as drawn"


def test_a_small_drawing_is_priced_exactly_and_an_estimate_is_called_one():
    for pairs, is_exact in ((8, True), (32, False)):
        verdict = judged(plant(pairs, 1e-3))
        assert {doubt.price.is_exact for doubt in verdict.open_doubts} == {is_exact}
        assert ("about" in price_in_words(verdict.open_doubts[0], verdict)) != is_exact


def test_an_estimated_price_keeps_the_limits_of_the_other_subsystems():
    verdict = judged(changed(plant(32, 1e-3), "A0", systematic_capability=1))
    assert {doubt.price.sil for doubt in verdict.open_doubts} == {1}


def test_an_accepted_doubt_does_not_hide_slight_ones_that_together_cost_the_target():
    drawn = document(with_spares(4.9e-3, 6e-5, 6e-5, 1e-3, 1e-6, target={"rrf": 200}))
    for name in ("S2", "S3"):
        drawn = accept(drawn, "unlinked", (name,), "A spare in store")
    verdict = Assessment(drawn).verdict
    assert [doubt.nodes for doubt in verdict.open_doubts] == [("S0",), ("S1",)]
    assert verdict.cautious.figure == close(in_series(4.9e-3, 6e-5, 6e-5))


def test_a_slight_doubt_stays_open():
    [doubt] = judged(with_spares(2e-3, 1e-6)).problems
    assert (doubt.severity, doubt.is_open) == ("note", True)


def test_doubts_with_and_without_a_price_are_counted_apart():
    often = GOOD | {"q": 1e-3, "tests": [{"interval": 12}]}
    caution = judged(changed(with_spares(0, 1e-3, 2e-3), "A", failure=often)).caution
    assert "the 2 open doubts are" in caution and "1 open doubt cannot be priced" in caution


def test_members_in_series_are_priced_as_two_groups():
    [doubt] = [
        problem
        for problem in judged(trains((0.02, 0.02), (0.01, 0.01), shared=[SHARED])).problems
        if problem.code == "series-in-group"
    ]
    assert doubt.price.figure == close(in_series(0.002, 0.001, in_series(0.018, 0.009) ** 2))
