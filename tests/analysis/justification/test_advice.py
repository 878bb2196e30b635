"""Advice, the budgets, the checklist and comparison."""

import math

import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification import defences
from ccfdesk.analysis.justification.advice import advise
from ccfdesk.analysis.justification.budget import (
    beta_budget,
    longest_interval,
    with_intervals_times,
)
from ccfdesk.analysis.justification.checklist import (
    DEPENDENCIES,
    checklist,
    with_dependency,
    with_exclusion,
)
from ccfdesk.analysis.justification.comparison import architectures, compare
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.goal import judged_figure
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.bundled import example_path
from ccfdesk.formats import native
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.records.requirements import Target
from tests.drawings import (
    CASES,
    YEARLY,
    case,
    channel,
    close,
    document,
    drawing,
    moon,
    random_dependent_drawing,
    random_drawing,
    resource,
    voter,
)

TRIP = native.load(case("core/trip-system"))
DRAWINGS = {
    **{p.stem: native.load(p) for f in ("core", "methods") for p in sorted((CASES / f).iterdir())},
    **{f"random-{seed}": document(random_drawing(seed)) for seed in range(6)},
    **{f"dependent-{seed}": document(random_dependent_drawing(seed)) for seed in range(4)},
    "trip-pfh": replace(TRIP, demand_mode="high"),
}


def figure(drawn):
    return judged_figure(Assessment(drawn).result)


def total_betas(drawn):
    totals = {}
    for group in survey(drawn).groups:
        for member, weight in group.weights.items():
            totals[member] = totals.get(member, 0) + group.beta * weight
    return totals


def independent_peers(drawn):
    return any("count as independent" in problem.message for problem in survey(drawn).problems)


def advice_of(drawn):
    return {advice.defence.kind: advice for advice in advise(survey(drawn)).advice}


@pytest.mark.parametrize("name", DRAWINGS)
def test_each_piece_of_advice_gives_its_figure_and_does_not_flatter(name):
    drawn = DRAWINGS[name]
    ranking = advise(survey(drawn))
    figures = [advice.figure for advice in ranking.advice]
    assert figures == sorted(figures)
    assert not [note for note in ranking.notes if "not solved" in note and "100 %" not in note]
    for advice in ranking.advice:
        changed = native.from_text(native.to_text(advice.defence.edit(drawn)))
        assert figure(changed) == close(advice.figure, 1e-9)
        assert advice.defence.assumes.startswith("Assumes")
        assert independent_peers(drawn) or not independent_peers(changed), advice.defence.title
        after = total_betas(changed)
        share = 1 if advice.defence.kind == "channel" else 0.5
        for member, beta in total_betas(drawn).items():
            assert after[member] >= share * beta * (1 - 1e-9), advice.defence.title


def test_the_defences_of_a_pair_against_closed_forms():
    rate, x = {**YEARLY, "lambda_du": 1e-9}, 8.76e-6
    drawn = document(moon(1, 2, {"beta": 0.1}, rate, mission_time=87600))
    found = advice_of(drawn)
    for kind in ("separate", "diversity", "stagger", "test"):
        assert found[kind].figure == close(0.05 * x / 2, 1e-3), kind
    assert found["channel"].figure == close(0.1 * x / 2, 1e-3)
    assert "next to nothing, because common cause dominates" in found["channel"].remark
    for kind in ("separate", "diversity"):
        assert not {"separate", "diversity"} & set(advice_of(found[kind].defence.edit(drawn)))
    manned = edits.set_fields(drawn, ["R"], kind="operator")
    assert advice_of(manned)["person"].figure == close(0.05 * x / 2, 1e-3)


def test_a_lone_channels_twin_gets_a_common_cause():
    advice = advice_of(document(drawing(channel("A", q=1e-6))))["channel"]
    assert (advice.figure, advice.remark) == (close(1e-7, 1e-4), "")


def test_separation_keeps_users_in_series_together():
    changed = defences.separated(TRIP, "24 V supply")
    supplies = [node.id for node in changed.nodes if getattr(node, "kind", "") == "power"]
    assert [changed.users[name] for name in supplies] == [
        ["PT-A", "Safety PLC"],
        ["PT-B"],
        ["PT-C"],
    ]


def test_the_work_on_a_plant_is_bounded():
    ranking = advise(survey(native.load(case("large/plant-500"))))
    assert len(ranking.advice) <= 12 and "the 12 that looked best" in ranking.notes[-1]
    assert any('like "S13' in advice.defence.title for advice in ranking.advice)  # the weakest
    assert ranking.advice[0].gain > 0.3


@pytest.mark.parametrize("resource_swept", [None, "Technician"])
@pytest.mark.parametrize(
    ("mode", "target", "limit"),
    [
        ("low", None, 1e-3),
        ("low", Target(rrf=2000), 5e-4),
        ("low", Target(rrf=300), 1 / 300),
        ("high", Target(sil=3), 1e-7),
    ],
)
def test_the_result_at_each_budget_is_the_target(mode, target, limit, resource_swept):
    drawn = replace(TRIP, demand_mode=mode, target=target)
    surveyed = survey(drawn)
    sweep = Solver(surveyed).sweep(resource=resource_swept)
    for start in (None, sweep):
        budget = beta_budget(surveyed, resource_swept, sweep=start)
        there = figure(Scaling(surveyed, resource_swept).applied(drawn, budget.beta))
        assert there == close(limit) and bool(budget.goal.note) == (target is None)
    if mode == "low":
        factor = longest_interval(surveyed).factor
        whole = replace(drawn, mission_time=8760 * factor * math.ceil(10 / factor))
        there = figure(with_intervals_times(whole, drawn.items, factor))
        assert there == close(limit, 1e-5) and there < limit


def test_budgets_against_closed_forms_and_out_of_reach():
    def surveyed(rrf, failure):
        return survey(document(moon(1, 2, {"beta": 0.1}, failure, target={"rrf": rrf})))

    assert beta_budget(surveyed(1e8, {"q": 5e-8})).beta == close(0.2)
    assert "At any β" in beta_budget(surveyed(10, {"q": 0.01})).text
    assert "not even 0" in beta_budget(surveyed(1e5, {"q": 0.01})).text
    lone = drawing(
        channel("A", failure=YEARLY), target={"rrf": 1 / (1 + math.expm1(-0.00219) / 0.00219)}
    )
    assert longest_interval(survey(document(lone))).factor == close(0.25, 1e-4)
    assert "no proof test" in longest_interval(surveyed(10, YEARLY)).text
    assert "does not reach" in longest_interval(surveyed(1e9, YEARLY)).text


def statuses(drawn, member):
    return {c.kind: c.status for c in checklist(survey(drawn)) if member in c.members}


def test_the_checklist_of_the_trip_system():
    blank = dict.fromkeys(DEPENDENCIES, "open")
    assert statuses(TRIP, "PT-A") == blank | {"equipment": "covered", "surroundings": "partly"}
    through_the_logic = {"functional": "covered", "equipment": "covered"}
    assert statuses(TRIP, "XV-1") == blank | through_the_logic | {"people": "covered"}


@pytest.mark.parametrize("family", ["a", "b"])
@pytest.mark.parametrize("kind", DEPENDENCIES)
def test_one_edit_covers_a_kind(kind, family):
    channels = [channel("A", "Idle", family="a"), channel("B", "Idle", family=family)]
    drawn = document(drawing(resource("Idle", kind="room"), *channels, voter("V", 1, "A", "B")))
    check = next(check for check in checklist(survey(drawn)) if check.kind == kind)
    assert check.status == "open"
    changed = with_dependency(drawn, check)
    assert statuses(changed, "A")[kind] == "covered" and figure(changed) > figure(drawn)


def test_an_exclusion_follows_its_members():
    drawn = with_exclusion(TRIP, checklist(survey(TRIP))[0], "they stand in three buildings")
    drawn = native.from_text(native.to_text(edits.rename(drawn, "PT-A", "PT-1")))
    assert checklist(survey(drawn))[0].detail.endswith("because they stand in three buildings")
    assert statuses(compose.add_redundant(drawn, "PT-B"), "PT-1")["external"] == "open"
    assert edits.delete(drawn, ["PT-B", "PT-C"]).exclusions == ()


def test_comparison_lists_what_differs():
    changed = edits.change(TRIP, ["PT-A"], lambda node: edits.with_failure(node, lambda_du=1e-6))
    changed = edits.move(compose.add_redundant(changed, "XV-1"), {"PT-B": (5, 5)})
    rows = [row[:3] for row in compare(TRIP, survey(changed)).rows]
    assert rows[0][:2] == ("PFDavg", "6.09 × 10⁻⁴")
    assert rows[5:] == [
        ("PT-A: λ DU", "500 FIT", "1000 FIT"),
        ("Flow stopped: Inputs", "XV-1, XV-2", "XV-1, XV-2, XV-3"),
        ("XV-3", "–", "channel"),
    ]


def test_the_five_architectures_against_closed_forms():
    x = 8.76e-5
    drawn = document(moon(1, 2, {"beta": 0.1}, {**YEARLY, "lambda_du": 1e-8}))
    found = architectures(survey(drawn), "C0").each
    expected = {"1oo1": x / 2, "1oo2": x**2 / 3, "1oo2D": x**2 / 3, "2oo3": x**2, "2oo4": x**3}
    assert {each.vote: each.sweep.pfd_avg[0] for each in found} == close(expected, 1e-3)
    assert [each.figure for each in found] == close([x / 2, *[0.1 * x / 2] * 4], 3e-3)


def test_advice_says_what_cures_a_missed_constraint():
    document = replace(ccfdesk.load(example_path("overfill")), target=Target(sil=3))
    ranking = advise(survey(document))
    best, *others = ranking.advice
    assert (best.defence.title, best.sil, best.meets) == ('Add a channel like "XV-1"', 3, True)
    assert all((each.sil, each.meets, each.capped_by) == (2, False, "HFT") for each in others)
    assert "does not raise the SIL" in ranking.notes[0]


@pytest.mark.parametrize("model", ["beta", "mgl"])
def test_one_more_channel_says_when_its_gain_is_extrapolated(model):
    drawn = document(moon(1, 3, {"beta": 0.1, "mgl": [0.5]}, model=model))
    (more,) = (each for each in advise(survey(drawn)).advice if each.defence.kind == "channel")
    assert ("extrapolated" in more.explanation) == (model == "mgl")
