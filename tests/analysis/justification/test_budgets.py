"""The budgets, the checklist and comparison."""

import math

import pytest
from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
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
from ccfdesk.formats import native
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.records.requirements import Target
from tests.drawings import (
    YEARLY,
    case,
    channel,
    close,
    document,
    drawing,
    moon,
    resource,
    voter,
)

TRIP = native.load(case("core/trip-system"))


def figure(drawn):
    return judged_figure(Assessment(drawn).result)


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
    assert "no reason to test less" in longest_interval(surveyed(10, YEARLY)).text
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
