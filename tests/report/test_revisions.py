import json

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.revisions import changes
from ccfdesk.present.revisions import revision
from tests.drawings import channel, document, drawing, raw_case, resource, voter

YEARLY, STROKE = {"interval": 8760}, {"interval": 2190, "coverage": 0.6}


def plant(rate=8e-7, every=8760, tests=(YEARLY,), needs=(), m=1):
    sensors = [
        channel(f"PT-{n}", failure={"lambda_du": rate, "tests": [{"campaign": "Stop"}]})
        | {"device": "P-300"}
        for n in range(12)
    ]
    valves = [
        channel(f"XV-{n}", *needs, failure={"lambda_du": 2e-6, "tests": list(tests)}) for n in "AB"
    ]
    votes = [voter("In", 6, *(n["id"] for n in sensors)), voter("Out", m, "XV-A", "XV-B")]
    raw = drawing(*sensors, *valves, *map(resource, needs), *votes, voter("Top", 2, "In", "Out"))
    model = {"name": "P-300", "family": "transmitter", "lambda_du": rate}
    return document(
        raw | {"version": 3, "devices": [model], "campaigns": [{"id": "Stop", "interval": every}]}
    )


def told(old, new):
    return [change.text for change in changes(old, new)]


def test_three_changes_are_three_lines():
    assert told(plant(), plant(9.5e-7, 17520, (STROKE, YEARLY))) == [
        "Campaign Stop: proof test interval 1 → 2 yr, in 12 devices",
        "Transmitter model P-300: λ DU 800 → 950 FIT, in 12 devices",
        "XV-A, XV-B: partial test added: every 3 months, finding 60 %",
    ]


def test_tests_are_matched_by_their_kind():
    later = plant(tests=({"interval": 4380}, STROKE | {"coverage": 0.7}))
    assert told(plant(tests=(STROKE, YEARLY)), later) == [
        "XV-A, XV-B: partial test coverage 60 → 70 %",
        "XV-A, XV-B: proof test interval 1 yr → 6 months",
    ]
    assert told(plant(tests=(STROKE, YEARLY)), plant(tests=(YEARLY, STROKE))) == []


def test_links_and_votes():
    assert told(plant(), plant(needs=["Duct"], m=2)) == [
        "XV-A, XV-B: Needs added: Duct",
        "Out: Vote 1oo2 → 2oo2",
        "Resource added: Duct",
    ]


def test_moved_verdicts_stand_apart_from_moved_figures():
    raw = raw_case("projects/separator")
    old = ProjectAssessment(document(raw))
    raw["scenarios"][1]["causes"][0]["layers"].append("PSV")
    next(n for n in raw["nodes"] if n["id"] == "PT1")["failure"]["lambda_du"] *= 1.1
    found = revision(old, ProjectAssessment(document(raw)))
    assert [move.name for move in found.verdicts] == ["Scenario Carry-over"]
    assert "High pressure" in [move.name for move in found.figures]
    assert len(found.changes) == 2 and found.changes[1].text.endswith("layers added: PSV")
    listed = json.loads(json.dumps(found.to_dict()))
    assert all({"what", "old", "new"} <= row.keys() for rows in listed.values() for row in rows)
