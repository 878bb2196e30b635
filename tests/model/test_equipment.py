"""The equipment table's edits, its clipboard, and the device models."""

import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.analysis.shared_designs import shared_designs
from ccfdesk.formats import native
from ccfdesk.formats.delimited import delimited_text
from ccfdesk.formats.equipment_clipboard import copied, pasted
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import devices
from ccfdesk.model.project import equipment
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.equipment import COLUMNS, PROOF_TEST, RATE
from ccfdesk.model.records.requirements import Device
from tests.drawings import (
    YEARLY,
    case,
    channel,
    close,
    document,
    drawing,
    random_operated_drawing,
    voter,
)

PLANT = ccfdesk.load(case("plans/one-shutdown"))
TAGS = [node.id for node in equipment.equipment_of(PLANT)]
VALVE = Device("Ball valve", "Revision 1", lambda_du=2e-6, coverage=0.8, useful_life=87600)


def as_text(project):
    tags = [node.id for node in equipment.equipment_of(project)]
    return delimited_text(copied(Drawings(project), tags, COLUMNS), "\t")


def paste(project, *rows):
    project = pasted(project, "\r\n".join("\t".join(row) for row in rows) + "\r\n", TAGS, COLUMNS)
    check_document(project)
    return project


@pytest.mark.parametrize("seed", range(10))
def test_pasting_back_what_was_copied_changes_nothing(seed):
    project = document(random_operated_drawing(seed)) if seed else PLANT
    assert pasted(project, as_text(project), (), ()) == project


def test_what_is_copied_restores_the_same_data_elsewhere():
    head = ["Tag", "λDU [FIT]", "MRT", "Proof test [months]", "Coverage [%]", "Partial test"]
    head += [
        "Partial coverage",
        "Overhaul",
        "Type",
        "Capability (SC)",
        "Source",
        "Shared resources",
    ]
    cells = ["XV-1A", "950", "2 days", "18", "90", "solver", "60 %", "6 yr", "b", "SC 2", "'=Book"]
    changed = paste(PLANT, head, [*cells, "Valve make 1; Valve make 2"], ["PLC", "", "", "6"])
    valve = changed.by_id["XV-1A"]
    assert (valve.data.lambda_du, valve.data.mrt, valve.source) == (9.5e-7, 48, "=Book")
    assert [(t.campaign, t.interval, t.coverage, t.replaces) for t in valve.data.tests] == [
        (None, 13140, 0.9, False),
        ("Solver", 4380, 0.6, False),
        (None, 52560, 1, True),
    ]
    assert (valve.device_type, valve.systematic_capability) == ("B", 2)
    assert valve.needs == ("Valve make 1", "Valve make 2")
    assert changed.by_id["PLC"].data.lambda_du == 3e-8, "an empty cell changes nothing"
    assert pasted(PLANT, as_text(changed), (), ()) == changed


def test_cells_without_headings_go_by_their_place_and_one_cell_fills_all():
    block = pasted(PLANT, "1 FIT\tSolver\n2 FIT\t1 yr", TAGS[1:], [RATE, PROOF_TEST])
    tested = [block.by_id[tag].data for tag in TAGS[1:3]]
    assert [(d.lambda_du, d.tests[0].interval) for d in tested] == [(1e-9, 4380), (2e-9, 8760)]
    filled = pasted(PLANT, "7 FIT\n", TAGS, [RATE])
    assert {filled.by_id[tag].data.lambda_du for tag in TAGS} == {7e-9}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Tag", "λ DU"], ["PLC", "950"]], 'λ DU of "PLC": "950" needs a unit'),
        ([["Tag", "λ DU [apples]"], ["PLC", "9"]], "no unit known"),
        ([["Tag", "Proof test [h]"], ["PLC", "17.520"]], "ambiguous"),
        ([["Tag", "λ DU [FIT]"], ["PLC", "1.250"], ["XV-1A", "12,5"]], "ambiguous"),
        ([["Tag", "Colour"], ["PLC", "red"]], 'no column "Colour"'),
        ([["Tag", "MRT", "mrt"], ["PLC", "1 h", "2 h"]], "there twice"),
        ([["Tag", "MRT"], ["PLC", "1 h"], ["PLC", "2 h"]], "Row 3"),
        ([["Tag", "MRT"], ["PLX", "1 h"]], 'Did you mean "PLC"'),
        ([["Tag", "MRT"], ["PLC", "1 h", "2 h"]], "no heading"),
        ([["Tag", "Proof test"], ["PLC", "Shutdwon"]], 'Did you mean "Shutdown"'),
        ([["Tag", "Partial coverage"], ["PLC", "0.5"]], "no partial test yet"),
        ([["Tag", "Model"], ["PLC", "Any"]], 'no model "Any"'),
        ([["New name"]], "cannot be set here"),
        ([["", "x"]] * 50, "50 rows"),
        ([[""]], "nothing to paste"),
    ],
)
def test_a_paste_that_cannot_be_read_is_refused_whole(rows, words):
    with pytest.raises(ccfdesk.InputError, match=words):
        paste(PLANT, *rows)


def habits(project, tag):
    data = project.by_id[tag].data
    return data.lambda_du, data.tests[0].coverage, data.useful_life


def test_a_revision_reaches_every_device_but_not_their_own_values():
    project = devices.assign(devices.add(PLANT, VALVE), ["XV-1A", "XV-2A"], VALVE.name)
    assert habits(project, "XV-1A") == (2e-6, 0.8, 87600)
    project = paste(project, ["Tag", "Coverage"], ["XV-2A", "0.95"])
    revision = replace(VALVE, lambda_du=3e-6, coverage=0.7, useful_life=70080)
    with pytest.raises(ccfdesk.InputError, match="Name the new revision"):
        devices.revised(project, VALVE.name, revision)
    project = devices.revised(project, VALVE.name, replace(revision, source="Revision 2"))
    assert habits(project, "XV-1A") == (3e-6, 0.7, 70080)
    assert habits(project, "XV-2A") == (3e-6, 0.95, 70080)
    assert (project.by_id["XV-2A"].source, project.by_id["XV-2A"].caveats) == ("Revision 2", ())
    assert native.from_text(native.to_text(project)) == project
    other = Device("Gate valve", lambda_du=1e-6, coverage=0.6)
    project = devices.assign(devices.add(project, other), ["XV-2A"], other.name)
    assert habits(project, "XV-2A")[:2] == (1e-6, 0.6), "its own value was for the other model"


def test_a_first_proof_test_starts_with_the_usual_coverage():
    bare = devices.add(document(drawing(channel("A", failure={"lambda_du": 1e-6}))), VALVE)
    bare = devices.assign(bare, ["A"], VALVE.name)
    tested = equipment.entered(bare, {"A": {PROOF_TEST: 8760.0}})
    assert habits(devices.with_new_tests_as_usual(bare, tested), "A")[1] == 0.8


def test_twins_of_one_model_are_offered_their_design():
    def offers(top, tags):
        valves = [channel(name, failure=YEARLY, role="final element") for name in "ABC"]
        project = devices.add(document(drawing(*valves, top)), Device("M", lambda_du=1e-6))
        project = devices.assign(project, tags, "M")
        return project, shared_designs(Drawings(project))

    assert offers(voter("V", 3, "A", "B", "C"), "ABC")[1] == [], "in series"
    assert offers(voter("V", 1, "A", "B", "C"), "A")[1] == []
    project, [offer] = offers(voter("V", 1, "A", "B", "C"), "AB")
    [group] = ccfdesk.analyse(shared := offer.added_to(project)).groups
    assert (group.members, group.beta) == (("A", "B"), close(offer.coupling.beta))
    assert shared_designs(Drawings(shared)) == []
    [again] = shared_designs(Drawings(third := devices.assign(shared, "C", "M")))
    [group] = ccfdesk.analyse(again.added_to(third)).groups
    assert group.members == ("A", "B", "C"), "it joins the design that there is"


def test_twins_of_one_model_form_a_group_though_their_families_differ():
    valves = [channel(name, failure=YEARLY, family=f"Kind {name}") for name in "AB"]
    project = document(drawing(*valves, voter("V", 1, "A", "B")))
    project = devices.assign(devices.add(project, Device("M", lambda_du=1e-6)), "AB", "M")
    [offer] = shared_designs(Drawings(project))
    assert [group.members for group in ccfdesk.analyse(offer.added_to(project)).groups] == [
        ("A", "B")
    ]


def test_twins_in_two_layers_of_a_cause_are_offered_their_design():
    cause = {"frequency": 1e-5, "layers": ["F", "G"]}
    raw = drawing(*(channel(name, failure=YEARLY) for name in "AB"), version=2)
    raw |= {"top": None, "functions": [{"id": "F", "top": "A"}, {"id": "G", "top": "B"}]}
    project = document(raw | {"scenarios": [{"id": "S", "causes": [cause]}]})
    project = devices.assign(devices.add(project, Device("M", lambda_du=1e-6)), "AB", "M")
    assert shared_designs(Drawings(replace(project, scenarios=()))) == []
    [offer] = shared_designs(Drawings(project))
    before, after = (
        ccfdesk.analyse(each).to_dict()["scenarios"][0]["frequency"]
        for each in (project, offer.added_to(project))
    )
    assert after - before == close(1e-5 * offer.coupling.beta * 1e-6 * 8760 / 2, 0.03)
