"""Drawings go out of a project and back, and functions are added, copied and brought in."""

from functools import partial

import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.bundled import example_path
from ccfdesk.formats import native
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.project import function_edits as projects
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel
from ccfdesk.model.structure.graph import Link
from tests.drawings import (
    case,
    channel,
    close,
    document,
    drawing,
    random_dependent_drawing,
    random_operated_drawing,
    raw_case,
)

SEPARATOR = ccfdesk.load(case("projects/separator"))
TRIP = ccfdesk.load(example_path("trip-system"))


def figures(project):
    check_document(project)
    assert native.from_text(native.to_text(project)) == project
    return {f["id"]: f["pfd_avg"] for f in ccfdesk.analyse(project).to_dict()["functions"]}


@pytest.mark.parametrize("seed", range(40))
def test_a_drawing_is_the_same_as_a_function(seed):
    drawn = document([random_operated_drawing, random_dependent_drawing][seed % 2](seed))
    project = projects.as_project(drawn)
    assert [*figures(project).values()] == close([ccfdesk.analyse(drawn).pfd_avg])
    drawings = Drawings(project)
    assert drawings.with_drawing("Function 1", drawings.drawing("Function 1")) == project


def test_a_single_drawing_is_a_project_of_one_function():
    drawings = Drawings(TRIP)
    assert drawings.names == [TRIP.title] and drawings.drawing(TRIP.title) is TRIP
    assert drawings.used_in == {node.id: [TRIP.title] for node in TRIP.nodes}
    renamed = projects.rename_function(TRIP, TRIP.title, "Other")
    assert renamed == replace(TRIP, title="Other")
    found = ccfdesk.analyse(renamed, function="Other").to_dict()
    assert found == ccfdesk.analyse(TRIP).to_dict() and "functions" not in found
    grown = projects.add_function(TRIP, "Second")
    assert (Drawings(grown).names, grown.title) == ([TRIP.title, "Second"], "")
    for title, name in (("", "Function 1"), ("Safety PLC", "Safety PLC 2")):
        assert Drawings(replace(TRIP, title=title)).names == [name]


def test_a_second_sensor_on_a_shared_solver_is_no_part_of_the_first_function():
    project = projects.place(
        projects.add_function(projects.as_project(TRIP), "Level"), "Level", {"Safety PLC": (0, 0)}
    )
    drawings = Drawings(project)
    owner = drawings.drawing("Level")
    assert set(owner.by_id) == {"Safety PLC", "24 V supply"}
    owner = edits.connect(
        edits.add(owner, Channel(id="PT-A", failure=Failure(q=0.01))),
        Link("PT-A", "Safety PLC", False),
    )
    found = figures(project := drawings.with_drawing("Level", owner))
    assert found["High-pressure trip"] == close(ccfdesk.analyse(TRIP).pfd_avg)
    assert found["Level"] == close(0.01, 0.01) and project.functions[1].signals == {
        "Safety PLC": ("PT-D",)
    }


def test_a_solenoid_goes_with_its_valve():
    parts = [
        channel("Solenoid", role="final element"),
        channel("Valve", "Solenoid", "PLC", role="final element"),
    ]
    project = projects.as_project(
        document(drawing(channel("PLC", role="logic"), *parts, version=2))
    )
    assert (project.by_id["Valve"].needs, project.functions[0].signals) == (
        ("Solenoid",),
        {"Valve": ("PLC",)},
    )


def test_a_duplicate_shares_only_the_solver_and_the_resources():
    project = projects.duplicate_function(SEPARATOR, "High pressure", "Copy")
    assert figures(project) == close(
        figures(SEPARATOR) | {"Copy": figures(SEPARATOR)["High pressure"]}
    )
    drawings = Drawings(project)
    assert {*drawings.cone("Copy")} & {*drawings.cone("High pressure")} == {
        "PLC",
        "Same transmitter",
        "Valve overhaul",
    }
    assert projects.delete_function(project, "Copy") == SEPARATOR


@pytest.mark.parametrize(
    ("decision", "old", "new"),
    [("ours", 6e-7, 6e-7), ("theirs", 9e-7, 9e-7), ("apart", 6e-7, 9e-7)],
)
def test_a_function_from_another_file_is_matched_by_tag(decision, old, new):
    other = edits.change(
        Drawings(SEPARATOR).drawing("High level"),
        ["LT"],
        partial(edits.with_failure, lambda_du=9e-7),
    )
    assert list(projects.conflicts(SEPARATOR, other)) == ["LT"]
    project = projects.with_function_from(SEPARATOR, other, "Theirs", {"LT": decision})
    [sensor] = project.functions[-1].signals["PLC"]
    assert [project.by_id[name].data.lambda_du for name in ("LT", sensor)] == [old, new]
    assert len(figures(project)) == 3


def test_names_follow_a_rename_everywhere():
    project = edits.rename(
        edits.rename(projects.rename_function(SEPARATOR, "High level", "LAHH"), "PLC", "Solver"),
        "PSV",
        "RV",
    )
    assert [*figures(project).values()] == [*figures(SEPARATOR).values()]
    assert [c.layers for s in project.scenarios for c in s.causes][1:] == [
        ("High pressure", "RV"),
        ("LAHH", "High pressure"),
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda raw: raw.update(top="PLC"), "has no top"),
        (lambda raw: raw["functions"][0].update(id="PLC"), "must be unique"),
        (lambda raw: raw["functions"][0].update(top="Inlett"), 'Did you mean "Inlet"'),
        (lambda raw: raw["functions"][0]["signals"].update(PT1=["XV1"]), "loop"),
        (
            lambda raw: raw["functions"][0]["signals"].update(Air=["LT"]),
            "only a channel or a voter",
        ),
        (lambda raw: raw["functions"][0].update(signal={}), "signal"),
        (lambda raw: raw["scenarios"][0]["causes"][0].update(frequency=1e-5), "both"),
        (lambda raw: raw["scenarios"][0]["causes"][0].update(layers=["PSV", "PSV"]), "twice"),
        (
            lambda raw: raw["scenarios"][0]["causes"][1]["modifiers"][0].update(p=5),
            "Someone is near",
        ),
        (lambda raw: raw["scenarios"][0].update(tolerable=-1), "tolerable"),
    ],
)
def test_a_project_that_cannot_be_is_refused(change, words):
    change(raw := raw_case("projects/separator"))
    with pytest.raises(ccfdesk.InputError, match=words):
        document(raw)
