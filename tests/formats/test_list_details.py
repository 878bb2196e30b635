"""Single columns and rules of an import that no whole shape pins down."""

import pytest
from msgspec.structs import replace

from ccfdesk.formats.equipment.reader import Choices, equipment_of
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits
from ccfdesk.model.records.judgements import Unread
from tests.drawings import close
from tests.lists import ROWS, TRIP, doubts, figure, figures, rows
from tests.tables import as_csv, as_xlsx


def read(text, into=None, **choices):
    return equipment_of(as_csv(rows(text)), choices=Choices(**choices), into=into).document


def test_a_hidden_sheet_is_not_read_beside_one_that_shows():
    def hide_another(sheet):
        (old := sheet.parent.create_sheet("Old")).sheet_state = "hidden"
        for row in rows("Tag|Subsystem|Vote|q\nK|Relay|1oo1|0.5"):
            old.append(row)

    source = as_xlsx(ROWS, hide_another)
    assert figure(source) == close(TRIP) and '"Old" is hidden, and was not read' in doubts(source)


def test_shortened_names_of_functions():
    text = 'SIF,Tag,Vote,q\n"SIF-01, 02",K,1oo1,0.1\nSIF-02,M,1oo1,0.2'
    assert figures(text) == {"SIF-01": close(0.1), "SIF-02": close(0.28)}


def test_a_demand_without_capacities_is_the_mode():
    assert read("Tag|Vote|q|Demand\nK|1oo1|0.1|High").demand_mode == "high"
    assert read("Tag|Vote|q|Capacity\nK|1oo1|0.1|5").unread[0].key.startswith("column:Capacity")


@pytest.mark.parametrize("heading", ["Model", "Description"])
def test_untagged_parts_are_told_apart_by_their_words(heading):
    text = f"Subsystem,Vote,{heading},q\nV,1oo2,Relay,0.1\nV,1oo2,Breaker,0.1"
    assert figure(text) == close((1 - 0.9**2) ** 2)


def test_words_give_fields_only_to_what_the_table_touches():
    old = read("Tag|Subsystem|Vote|q\nK|DCS|1oo1|0.1\nM|Motor|1oo1|0.1\nN|Next|1oo1|0.1")
    assert old.by_id["K"].control
    mine = edits.set_fields(old, ["K"], control=False)
    assert (
        not read("Tag|Subsystem|Vote|q\nM|Motor|1oo1|0.2\nN|Next|1oo1|0.1", mine).by_id["K"].control
    )


def test_a_drawn_device_is_no_stand_in_for_a_worksheets_pfd():
    old = read("SIF|Tag|Subsystem|Vote|λDU [FIT]|T1 [yr]\nA|K|Relay|1oo1|500|1")
    old = replace(old, unread=(Unread("Of an older file", ("K",)),))
    assert "K" in read("SIF|Tag|Subsystem|Vote|q\nA|M|Motor|1oo1|0.1", old).by_id


def test_a_scenario_has_one_tolerable_frequency():
    with pytest.raises(InputError, match=r"Row 3.*another tolerable frequency"):
        read("Scenario|Tolerable|Cause|Frequency\nBurst|1e-4|A|0.1\nBurst|1e-3|B|0.1")


def test_two_columns_of_one_heading_are_two_layers():
    project = read("Scenario|Cause|Frequency|IPL|IPL\nBurst|A|0.1|0.1|0.1")
    assert len(project.scenarios[0].causes[0].layers) == 2


def test_a_demand_is_idle_only_on_a_lone_device():
    head = "Tag,Subsystem,Capacity,Demand,MTBF [h],MTTR [h]\nA,S,5,4,1000,8"
    assert "no effect" in doubts(head) and not doubts(head + "\nB,S,5,4,1000,8")


@pytest.mark.parametrize(("tags", "cure"), [("AB", "Give each channel a row"), ("ABCD", '"Leg"')])
def test_too_few_and_too_many_rows_get_their_own_advice(tags, cure):
    with pytest.raises(InputError, match=cure):
        read("Tag|Subsystem|Vote|q" + "".join(f"\n{tag}|S|2oo3|0.1" for tag in tags))


def test_a_name_that_ends_in_a_separator_is_one_name():
    project = read("Tag|Vote|q|Power\nA|1oo2|0.1|Bus/\nB|1oo2|0.1|Bus/")
    assert (project.by_id["A"].needs, project.unread) == (("Bus/",), ())


def test_legs_of_parts_with_the_same_letters_go_by_their_numbers():
    listed = "".join(f"\nK{n}{leg}|S|1oo2|0.{n}" for leg in "AB" for n in (1, 2))
    assert read("Tag|Subsystem|Vote|q" + listed).by_id["S leg B"].inputs == ("K1B", "K2B")


def test_a_revision_names_only_the_links_that_it_lacks():
    text = "Tag,Vote,q,Power,Room\nA,1oo2,0.1,UPS,Hall\nB,1oo2,0.1,UPS,Hall"
    old = equipment_of(text).document
    assert equipment_of(text, into=old).kept == []
    assert equipment_of(text.replace("Hall", "-"), into=old).kept == [
        "A needs Hall",
        "B needs Hall",
    ]


def test_a_new_subsystem_never_joins_a_negation():
    old = read("SIF|Tag|Subsystem|Vote|q\nA|K|One|1oo1|0.1\nA|M|Two|1oo1|0.1")
    old = edits.set_fields(old, ["A system"], inverted=True)
    new = read("SIF|Tag|Subsystem|Vote|q\nA|N|Three|1oo1|0.1", old)
    assert new.by_id[new.functions[0].top].inputs == ("A system", "N")


def test_roles_under_a_vague_heading_give_way_to_a_column_of_roles():
    assert read("Tag|Vote|q|Type|Role\nK|1oo1|0.1|Input|Logic").by_id["K"].stage == "logic"


@pytest.mark.parametrize(("tag", "expected"), [("XV-1/2", 0.19), ("Pump A/B", 0.1)])
def test_several_names_under_one_vote_of_one_are_asked_about(tag, expected):
    text = f"Tag,Vote,q\n{tag},1oo1,0.1"
    assert figure(text) == close(expected) and "several devices" in doubts(text)
