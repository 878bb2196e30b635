"""Campaigns give their tests' dates, in the file and through every edit."""

import json
import random
from functools import partial

import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.formats import native
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.operation import bypassed_in_turn
from ccfdesk.model.project import campaigns
from ccfdesk.model.project import function_edits as projects
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.failure import Campaign, ProofTest
from ccfdesk.present.blocks import WINDOW, WORKBOOK
from ccfdesk.present.proof_tests import by_campaign
from tests.drawings import (
    case,
    channel,
    close,
    document,
    drawing,
    random_operated_drawing,
    raw_case,
    voter,
)

YEARLY = {"id": "Stop", "interval": 8760, "cost": 500, "allowed": [8760, 17520]}


def pair(*tests, listed=(YEARLY,)):
    valves = [channel(n, failure={"lambda_du": 1e-6, "tests": list(tests)}) for n in "AB"]
    top = voter("Vote", 1, "A", "B")
    return drawing(*valves, top, campaigns=list(listed), version=3, mission_time=35040)


def dates(project, name="A"):
    return [(t.campaign, t.interval, t.first_time) for t in project.by_id[name].data.tests]


def test_a_test_falls_at_its_offset_after_each_round():
    test = {"campaign": "Stop", "offset": 1000}
    one = channel("A", failure={"lambda_du": 1e-9, "tests": [test]})
    raw = drawing(one, campaigns=[YEARLY], version=3, mission_time=20000)
    spans = (9760, 8760, 20000 - 18520)
    expected = sum(1e-9 * span**2 / 2 for span in spans) / 20000
    assert ccfdesk.analyse(document(raw)).pfd_avg == close(expected, 1e-5)
    saved = json.loads(native.to_text(document(raw)))
    assert saved["version"] == 3 and saved["campaigns"] == [YEARLY]
    assert saved["nodes"][0]["failure"]["tests"] == [test]


@pytest.mark.parametrize(
    ("test", "listed", "words"),
    [
        ({"campaign": "Stopp"}, [YEARLY], 'Node "A": There is no campaign "Stopp". Did you mean'),
        ({"campaign": "Stop", "interval": 100}, [YEARLY], "no interval and no first"),
        ({"campaign": "Stop", "first": 0}, [YEARLY], "no interval and no first"),
        ({"campaign": "Stop", "offset": -1}, [YEARLY], "offset is -1"),
        ({"campaign": "Stop", "bypass": 9000}, [YEARLY], "shorter than its interval"),
        ({"interval": 100, "offset": 5}, [YEARLY], "offset needs a campaign"),
        ({"coverage": 0.5}, [], "needs an interval"),
        ({"campaign": "Stop"}, [YEARLY, YEARLY], "there twice"),
        ({"campaign": "Stop"}, [YEARLY | {"interval": 0}], 'Campaign "Stop": interval is 0'),
        ({"campaign": "Stop"}, [YEARLY | {"cost": -1}], "cost is -1"),
        ({"campaign": "Stop"}, [YEARLY | {"allowed": [0]}], "an allowed interval is 0"),
        ({"campaign": "Stop"}, [YEARLY | {"allowed": [9] * 101}], "at most 100"),
    ],
)
def test_what_is_refused(test, listed, words):
    with pytest.raises(ccfdesk.InputError, match=words):
        document(pair(test, listed=listed))


def test_tests_follow_their_campaign_and_outlive_it():
    start = document(pair({"campaign": "Stop", "offset": 8}, {"interval": 730, "coverage": 0.6}))
    later = campaigns.update(campaigns.with_intervals(start, {"Stop": 17520}), "Stop", id="Big")
    assert dates(later) == [("Big", 17520, 17528), (None, 730, 730)]
    assert dates(campaigns.delete(later, ["Big"])) == [(None, 17520, 17528), (None, 730, 730)]
    assert campaigns.members(campaigns.assign(later, ["B"], None)) == {"Big": ["A"]}
    with pytest.raises(ccfdesk.InputError, match="already is a campaign"):
        campaigns.update(campaigns.add(later, Campaign("Small", 730)), "Big", id="Small")


def test_joining_keeps_the_coverage_and_the_stagger_and_gives_a_new_partial_test_no_credit():
    start = document(pair({"interval": 4380, "first": 2190, "coverage": 0.9}))
    start = campaigns.add(start, Campaign("Stroke", 730))
    joined = campaigns.assign(start, ["A"], "Stop")
    joined = campaigns.assign(joined, ["A"], "Stroke", "partial test")
    assert dates(joined) == [("Stop", 8760, 10950), ("Stroke", 730, 730)]
    assert [test.coverage for test in joined.by_id["A"].data.tests] == [0.9, 0]
    assert campaigns.assign(start, ["A"], "Stop", "overhaul").by_id["A"].data.tests[1].replaces


def test_an_edit_that_knows_nothing_of_campaigns_is_saved_as_it_was_meant():
    start = document(pair({"campaign": "Stop", "bypass": 8}))
    in_turn = native.from_text(native.to_text(bypassed_in_turn(start, ["A", "B"])))
    assert dates(in_turn, "B") == [("Stop", 8760, 8768)]
    assert dates(campaigns.with_intervals(in_turn, {"Stop": 730}), "B") == [("Stop", 730, 738)]
    for stray in (ProofTest(4380, campaign="Stop"), ProofTest(8760, 100, campaign="Stop")):
        edited = edits.change(start, ["A"], partial(edits.with_failure, tests=(stray,)))
        assert campaigns.leavers(edited) == ["A"]
        saved = native.from_text(native.to_text(edited))
        assert dates(saved) == [(None, stray.interval, stray.first_time)]


@pytest.mark.parametrize("seed", range(12))
def test_gathering_changes_no_result(seed):
    """Nor does it matter to any rule that twins are in campaigns of different names."""
    plain, dice = document(random_operated_drawing(seed)), random.Random(seed)
    gathered = campaigns.gathered(plain)
    assert native.from_text(native.to_text(gathered)) == gathered
    assert not campaigns.gatherable(gathered)
    for name, tested in campaigns.members(gathered).items():
        copy = replace(campaigns.find(gathered, name), id=f"{name} again")
        node = gathered.by_id[dice.choice(tested)]
        tests = tuple(
            replace(t, campaign=copy.id) if t.campaign == name else t for t in node.data.tests
        )
        gathered = edits.change(gathered, [node.id], partial(edits.with_failure, tests=tests))
        gathered = campaigns.add(gathered, copy)
    ours, theirs = (ccfdesk.analyse(d, verdict=True, methods=True) for d in (gathered, plain))
    assert ours.to_dict() == theirs.to_dict()


def test_gathering_sorts_by_role_and_interval_and_finds_the_campaigns_there_are():
    raw = raw_case("plans/one-shutdown")
    for node in raw["nodes"]:
        if node["id"] in ("PT-1A", "PT-1B", "XV-1A", "XV-1B"):
            node["failure"]["tests"] = [{"interval": 4380 if node["id"] == "XV-1B" else 8760}]
    found = campaigns.members(campaigns.gathered(document(raw)))
    assert (found["Sensors"], found["Final elements"]) == (["PT-1A", "PT-1B"], ["XV-1B"])
    assert found["Final elements 2"] == ["XV-1A"] and found["Shutdown"] == ["XV-2A", "XV-2B"]


def test_only_the_functions_with_a_test_in_a_campaign_are_solved_again():
    before = ProjectAssessment(ccfdesk.load(case("plans/one-shutdown")))
    solved = [before.function(name) for name in ("SIF-1", "SIF-2")]
    after = ProjectAssessment(campaigns.with_intervals(before.project, {"Sensors 2": 8760}), before)
    assert after.function("SIF-1") is solved[0]
    assert after.function("SIF-2").result.pfd_avg > solved[1].result.pfd_avg


@pytest.mark.parametrize(
    ("ours", "expected"), [([], "Stop"), ([YEARLY | {"interval": 730}], None), ([YEARLY], "Stop")]
)
def test_a_function_that_is_brought_in_keeps_its_dates(ours, expected):
    project = document(drawing(channel("C"), campaigns=ours, version=3))
    grown = projects.with_function_from(project, document(pair({"campaign": "Stop"})), "New", {})
    assert dates(Drawings(grown).drawing("New")) == [(expected, 8760, 8760)]


def test_a_start_date_is_year_month_day():
    with pytest.raises(ccfdesk.InputError, match="start_date: expected a date as year-month-day"):
        document(pair({"campaign": "Stop"}) | {"start_date": "1.4.2027"})


def test_the_test_plan_goes_by_campaign_with_the_calendar_s_dates():
    raw = pair({"interval": 1008, "coverage": 0.5}, {"campaign": "Stop"})
    raw["nodes"][1]["failure"]["tests"] = [{"campaign": "Stop", "offset": 730 + 48}]
    assessment = Assessment(document(raw | {"start_date": "2027-01-31"}))
    answer, plan = by_campaign(assessment, WINDOW)
    assert answer.text == "1 campaign and 1 further line for 2 devices."
    assert {(row[0], row[1].text, row[2]): row[-1] for row in plan.rows} == {
        ("Stop", "A", "proof test"): "2028-01-31, 2029-01-31, 2030-01-31, …",
        ("Stop", "B", "proof test"): "2028-03-02, 2029-03-02, 2030-03-02",
        ("", "A", "partial test"): "2027-03-14, 2027-04-25, 2027-06-06, …",
    }
    *_, calendar = by_campaign(assessment, WORKBOOK)
    assert len(calendar.rows) == 4 + 3 + 35040 // 1008
    assert calendar.rows[-1] == ["2031-01-31", "Stop", "proof test", "A"]
    last = Assessment(document(raw | {"start_date": "9999-12-31"}))
    assert len(list(by_campaign(last, WORKBOOK))) == 3
