"""A unit's list and its worksheet, as a consultant imports them, revises them and acts on them."""

import json

import pytest
from msgspec.structs import replace

from ccfdesk.analysis.improve.equipment import _other_models
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.cli import main
from ccfdesk.formats.equipment.reader import Choices, equipment_of
from ccfdesk.model.basics.errors import InputError
from ccfdesk.present.limits import limits_for
from tests.lists import rows
from tests.tables import as_csv

LIST = """SIF|Target SIL|Tag|Subsystem|Vote|Leg|Kind of device|Model|λDU [FIT]|λSU [FIT]|TI [months]
SIF-01 High pressure|1|PT-1|Sensors|1oo1||Transmitter|P1|90|100|12
SIF-01 High pressure|1|SOV-1|Final elements|1oo1|Leg 1|Solenoid|S1|190|500|12
SIF-01 High pressure|1|XV-1|Final elements|1oo1|Leg 1|Valve|V1|700|0|12
SIF-02 High level|1|LT-2|Sensors|1oo1||Transmitter|L1|80|100|12
SIF-02 High level|1|SOV-2|Final elements|1oo2|Leg 1|Solenoid|S1|190|500|12
SIF-02 High level|1|XV-2|Final elements|1oo2|Leg 1|Valve|V2|400|0|12
SIF-02 High level|1|SOV-3|Final elements|1oo2|Leg 2|Solenoid|S1|190|500|12
SIF-02 High level|1|XV-3|Final elements|1oo2|Leg 2|Valve|V2|400|0|12"""
HEAD = "Scenario|Tolerable|Cause|Frequency|IPL 1|PFD|IPL 2|PFD"


def read(text, into=None, **answers):
    return equipment_of(as_csv(rows(text)), choices=Choices(answers=answers), into=into)


def worksheet(layer, pfd=""):
    return f"{HEAD}\nBurst|1e-5|Valve shuts|0.1|{layer}|{pfd}|PSV-101|0.01"


def layers(found):
    return found.document.scenarios[0].causes[0].layers


def offered(project, tag):
    return [change.title.split()[-1] for change in _other_models([project.by_id[tag]], project)]


UNIT = read(LIST).document


def test_a_model_stands_in_only_for_its_own_kind():
    untold = read(LIST.replace("Kind of device", "Remarks")).document
    for project in (UNIT, untold):
        assert [offered(project, tag) for tag in ("XV-1", "SOV-1", "PT-1")] == [['"V2"'], [], []]
    older = replace(UNIT, devices=tuple(replace(model, family=None) for model in UNIT.devices))
    assert offered(older, "XV-1") == offered(older, "PT-1") == []


@pytest.mark.parametrize("pfd", ["", "0.001"])
@pytest.mark.parametrize("tag", ["SIF-01", "sif 01"])
def test_the_tag_that_begins_a_function_is_asked_to_be_it(tag, pfd):
    found = read(worksheet(tag, pfd), UNIT)
    assert layers(found) == ("SIF-01 High pressure", "PSV-101")
    assert found.document.functions == UNIT.functions
    assert [doubt.key for doubt in found.open_doubts] == [f"same-function:{tag}"]
    other = read(worksheet(tag, pfd), UNIT, **{f"same-function:{tag}": "other"})
    assert layers(other) == (*[tag] * bool(pfd), "PSV-101")


def test_a_list_fills_the_function_that_its_worksheet_named_by_tag():
    project = read(LIST, read(worksheet("SIF-01", "0.001")).document).document
    assert [function.id for function in project.functions] == ["SIF-01", "SIF-02 High level"]
    assert "SIF-01 as listed" not in project.by_id
    assert read(LIST, project).document == project


def test_a_function_is_suggested_before_a_device():
    unit = read(LIST.replace("LT-2", "SIS-3")).document
    with pytest.raises(InputError, match=r'Did you mean "SIF-0\d High'):
        read(worksheet("SIF-03"), unit)


def test_what_a_worksheet_does_not_say_stays():
    full = (
        "Scenario|Tolerable|Severity|Cause|Frequency|Ignition|IPL\nBurst|1e-5|C|Shut|0.1|0.5|SIF-01"
    )
    project = read(full, UNIT).document
    (scenario,) = project.scenarios
    ticked = replace(scenario, causes=(replace(scenario.causes[0], control=True),))
    project = replace(project, scenarios=(ticked,))
    assert read(full, project).document == project
    assert read(full.replace("Shut", "Closed"), project).document.scenarios[0].causes[0].control
    found = read("Scenario|Cause|Frequency|IPL\nBurst|Shut|0.1|SIF-01", project)
    assert found.document.scenarios == (ticked,)
    assert "kept-modifiers" in [doubt.key for doubt in found.open_doubts]


def test_a_layer_with_two_pfds_is_the_same_when_imported_again():
    text = worksheet("Alarm", "0.1") + "\nFire|1e-5|Leak|0.1|Alarm|0.2||"
    project = read(text, UNIT).document
    assert read(text, project).document == project


@pytest.mark.parametrize(
    ("layer", "remark"), [("SIF-18 (propuesta)", ""), ("SIF-18", "SIF-18 pendiente de instalar")]
)
def test_a_proposed_layer_is_asked_about_and_not_credited(layer, remark):
    found = read(worksheet(layer, "0.01").replace("\n", "|Observaciones\n") + f"|{remark}")
    assert layers(found) == ("PSV-101",)
    assert found.open_doubts[0].key == f"credit:{layer}"


def test_names_are_kept_as_written():
    assert "Final elements leg 1" in UNIT.by_id
    assert read(worksheet("SIF-01"), UNIT).document.by_id["PSV-101"].family == "PSV-101"


def test_a_guessed_role_is_told_where_there_is_a_target():
    def guessed(text):
        return [[*f.subjects] for f in read(text).findings if f.key.startswith("guessed-role")]

    unnamed = LIST.replace("Sensors", "Upstream")
    assert guessed(unnamed) == [["PT-1", "LT-2"]]
    assert guessed(LIST) == guessed(unnamed.replace("Target SIL", "Remarks")) == []


def test_a_safe_rate_of_zero_is_told_once_and_not_as_missing():
    whole = ProjectAssessment(UNIT)
    solved = [whole.function(function.id) for function in UNIT.functions]
    (told,) = (point for point in limits_for(solved).rows if "safe failure rate" in point)
    assert told.startswith('The safe failure rate of "XV-1", "XV-2" and "XV-3" is 0.')
    assert not any("safe failure rate" in note for note in solved[0].trips.particular_notes)


def test_a_worksheet_alone_has_no_top_figure(tmp_path, capsys):
    (path := tmp_path / "lopa.csv").write_text(as_csv(rows(worksheet("Bund", "0.1"))), "utf-8")
    assert main(["analyse", str(path)]) == 0
    assert "PFD_avg" not in capsys.readouterr().out
    assert main(["analyse", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["pfd_avg"], found["sil"], len(found["scenarios"])) == (None, None, 1)
