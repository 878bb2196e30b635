"""The price of each doubt, the cautious figure, and what they do to the target."""

import dataclasses
from math import prod

import pytest

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.model.editing.acceptance import accept
from ccfdesk.model.records.judgements import Subject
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


def with_pairs(q, *chances, **fields):
    """The device A, and pairs in series with it. Read cautiously, each adds a tenth of its q."""
    nodes = []
    for i, own in enumerate(chances):
        nodes += [device(f"S{i}", own), device(f"T{i}", own), voter(f"V{i}", 1, f"S{i}", f"T{i}")]
    votes = (f"V{i}" for i in range(len(chances)))
    return drawing(*nodes, device("A", q, *votes), route="61511", **fields)


def judged(raw):
    return verdict_of(document(raw))


def verdict_of(drawn):
    """Without the doubt that these few channels are no whole function."""
    assessment = Assessment(drawn)
    problems = tuple(p for p in assessment.survey.problems if p.code != "incomplete")
    return Assessment(dataclasses.replace(assessment.survey, problems=problems)).verdict


def in_series(*chances):
    return 1 - prod(1 - q for q in chances)


def test_each_doubt_has_its_price_and_the_cautious_figure_has_them_all():
    verdict = judged(with_spares(2e-3, 1e-3, 3e-3, target={"sil": 2}))
    prices = [doubt.price.figure for doubt in verdict.open_doubts]
    assert prices == close([in_series(2e-3, 1e-3), in_series(2e-3, 3e-3)])
    assert verdict.cautious.figure == close(in_series(2e-3, 1e-3, 3e-3))
    assert (verdict.meets_target, verdict.tone) == (True, "good")


@pytest.mark.parametrize(
    ("raw", "warned", "state"),
    [
        (with_pairs(2e-3, 4e-2, target={"sil": 2}), [], "met"),
        (with_pairs(2e-3, 4e-2), [], None),
        (with_pairs(9.9e-3, 2e-3), ["S0"], None),
        (with_pairs(4.9e-3, 2e-3, target={"rrf": 200}), ["S0"], "not shown"),
        (with_pairs(4.9e-3, 2e-3, 1e-5, target={"rrf": 200}), ["S0"], "not shown"),
        (with_pairs(4.9e-3, 6e-4, 6e-4, target={"rrf": 200}), ["S0", "S1"], "not shown"),
        (with_pairs(4.8e-3, 6e-4, 6e-4, target={"rrf": 200}), [], "met"),
        (with_pairs(6e-3, 1e-3, target={"rrf": 200}), [], "missed"),
        (with_spares(2e-3, 1e-6, target={"sil": 2}), ["S0"], "met"),
        (with_spares(6e-3, 1e-6, target={"rrf": 200}), ["S0"], "missed"),
    ],
)
def test_past_the_second_ground_a_doubt_is_a_note_unless_it_costs(raw, warned, state):
    verdict = judged(raw)
    assert ([doubt.nodes[0] for doubt in verdict.open_doubts], verdict.state) == (warned, state)


@pytest.mark.parametrize(
    ("raw", "headline", "cost"),
    [
        (with_spares(9e-3, 2e-3), "At most SIL 2", ": SIL 1."),
        (with_spares(9e-3, 2e-3, target={"sil": 2}), "Not shown", "missed."),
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
    assert judged(raw).state == "not shown"
    accepted = verdict_of(accept(document(raw), Subject("unlinked", ("S0",)), "A spare in store"))
    assert (accepted.state, accepted.cautious.figure) == ("met", close(2e-3))


def test_a_doubt_without_a_reading_leaves_the_target_not_shown():
    often = GOOD | {"tests": [{"interval": 12}]}
    verdict = judged(rated(1, 2, often, target={"sil": 1}))
    assert (verdict.state, verdict.cautious.figure) == ("not shown", verdict.figure)
    assert "1 open doubt cannot be priced" in verdict.sentence


def test_a_reading_that_cannot_be_solved_leaves_the_target_not_shown():
    """The design that C2 would share takes the β of C0 and C1 past 100 %."""
    raw = changed(rated(1, 3, target={"sil": 1}), "R", coupling={"beta": 0.95})
    verdict = judged(changed(raw, "C2", needs=[]))
    assert (verdict.state, [doubt.price for doubt in verdict.open_doubts]) == (
        "not shown",
        [None],
    )


def test_readings_that_cannot_be_solved_together_leave_the_target_not_shown():
    coupling = {"beta": 0.1, "estimate": {"route": "annex-f", "beta": 0.6}}
    raw = drawing(
        *(resource(name, coupling=coupling) for name in "RS"),
        *(device(name, 1e-3, "R", "S") for name in "AB"),
        voter("Vote", 1, "A", "B"),
        route="61511",
        target={"sil": 1},
    )
    verdict = judged(raw)
    assert all(doubt.price for doubt in verdict.open_doubts) and verdict.state == "not shown"


def test_a_reading_that_lowers_the_figure_is_left_out():
    """Under PDS, a 1oo3 has half the common failures that the pair's β gives it."""
    raw = estimated(3, {"beta": 0.1})
    own = in_series(1e-3, 0.009**3)
    verdict = judged(raw)
    assert (verdict.cautious.figure, verdict.open_doubts) == (close(own), [])
    verdict = judged(raw | {"nodes": [channel("S", q=2e-3), *raw["nodes"]]})
    assert verdict.cautious.figure == close(in_series(own, 2e-3))


def test_a_figure_of_zero_shows_no_target():
    nodes = device("A", 0.02), resource("B"), voter("Vote", 1, "A", "B")
    verdict = judged(drawing(*nodes, target={"sil": 1}))
    assert (verdict.figure, verdict.state) == (0, "not shown")
    assert (verdict.cautious.figure, verdict.cautious.sil) == (close(0.02), 1)
    assert judged(drawing(*nodes)).state is None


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
    price = (close(in_series(grouped, *[apart] * 31)), sil, is_missed, False, True)
    assert [doubt.price for doubt in verdict.problems] == [price] * 32
    assert verdict.cautious.figure == close(in_series(*[grouped] * 32))
    assert verdict.state == "not shown"


def test_a_small_drawing_is_priced_exactly_and_an_estimate_is_called_one():
    for pairs, is_exact in ((8, True), (32, False)):
        verdict = judged(plant(pairs, 1e-3))
        assert {doubt.price.is_exact for doubt in verdict.problems} == {is_exact}
        assert ("about" in price_in_words(verdict.problems[0], verdict)) != is_exact


def test_an_estimated_price_keeps_the_limits_of_the_other_subsystems():
    verdict = judged(changed(plant(32, 1e-3), "A0", systematic_capability=1))
    assert {doubt.price.sil for doubt in verdict.problems} == {1}


def test_an_accepted_doubt_does_not_hide_slight_ones_that_together_cost_the_target():
    drawn = document(with_pairs(4.9e-3, 6e-4, 6e-4, 2e-3, 1e-5, target={"rrf": 200}))
    for pair in (("S2", "T2"), ("S3", "T3")):
        drawn = accept(drawn, Subject("no-group", pair), "Two makes, in two rooms")
    verdict = verdict_of(drawn)
    assert [doubt.nodes[0] for doubt in verdict.open_doubts] == ["S0", "S1"]
    grouped = in_series(6e-5, 5.4e-4**2)
    assert verdict.cautious.figure == close(in_series(4.9e-3, grouped, grouped, 4e-6, 1e-10))


def test_a_reading_that_cannot_change_the_figure_is_no_doubt():
    """The vote needs the supply, so it does not matter that only one of the twins does."""
    nodes = resource("S", kind="power", failure={"q": 1e-3}), SHARED
    nodes += device("A", 1e-3, "R", "S"), device("B", 1e-3, "R")
    raw = drawing(*nodes, voter("Vote", 1, "A", "B", needs=["S"]))
    assert [p.code for p in Assessment(document(raw)).survey.problems] == ["one-sided"]
    assert judged(raw).problems == ()


def test_a_slight_doubt_stays_open():
    [doubt] = judged(with_pairs(2e-3, 1e-5)).problems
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


def test_the_next_step_is_the_dearest_doubt_that_is_open():
    drawn = document(with_pairs(4.9e-3, 2e-3, 3e-3, 4e-3, target={"rrf": 200}))
    assert verdict_of(drawn).next_step.nodes == ("S2", "T2")
    drawn = accept(drawn, Subject("no-group", ("S2", "T2")), "Two makes, in two rooms")
    assert verdict_of(drawn).next_step.nodes == ("S1", "T1")
