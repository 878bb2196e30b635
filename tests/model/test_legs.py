"""A series stays a series, and redundancy comes as a whole leg."""

import pytest

import ccfdesk
from ccfdesk.bundled import example_path
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import compose, drops, edits, meanings, parts
from ccfdesk.model.records.document import Document
from ccfdesk.model.structure.graph import Link
from tests.drawings import channel, close, document, drawing, resource, voter

CHANCES = {"SOV-1": 0.01, "ACT-1": 0.02, "XV-1": 0.03}


def leg(*more, needs=(), **fields):
    own = (channel(name, *needs, family="final element", q=q) for name, q in CHANCES.items())
    return document(drawing(*more, *own, voter("Leg 1", 3, *CHANCES, **fields), top="Leg 1"))


def groups(drawn):
    return sorted(group.members for group in ccfdesk.analyse(drawn).groups)


@pytest.mark.parametrize("fields", [{}, {"variant": "series"}])
def test_a_series_stays_noon(fields):
    drawn, link = leg(channel("Spare"), **fields), Link("XV-1", "Leg 1", True)
    for vote, edited in [
        ("2oo2", edits.delete(drawn, ["XV-1"])),
        ("2oo2", edits.disconnect(drawn, link)),
        ("2oo2", drops.switch_role(drawn, link)),
        ("4oo4", drops.link_all(drawn, ["Spare"], ["Leg 1"])),
        ("4oo4", parts.add_part(drawn, ["XV-1"])),
        ("3oo3", meanings.of_reroute(drawn, link, "Spare", "Leg 1")[0].edit(drawn)),
        ("3oo3", compose.add_redundant(drawn, "XV-1", joins_series=True)),
    ]:
        check_document(edited)
        assert edited.by_id["Leg 1"].vote == vote


def test_a_2oo2_of_like_channels_asks_before_it_becomes_2oo3():
    drawn = document(drawing(*map(channel, "ABC"), voter("V", 2, "A", "B"), top="V"))
    meant = meanings.of_link(drawn, ["C"], ["V"])
    assert [each.edit(drawn).by_id["V"].vote for each in meant] == ["2oo3", "3oo3"]
    assert len(meanings.of_redundancy(drawn, "A")) == 3


def test_the_twin_of_a_part_is_a_whole_leg_whose_like_parts_pair_up():
    drawn = leg(resource("Make", coupling={"beta": 0.1}), needs=["Make"], variant="series")
    [meaning] = meanings.of_redundancy(drawn, "ACT-1")
    grown = meaning.edit(drawn)
    assert grown.by_id["Vote"].inputs == ("Leg 1", "Leg 2")
    assert groups(grown) == [("ACT-1", "ACT-2"), ("SOV-1", "SOV-2"), ("XV-1", "XV-2")]
    common = 0.999 * 0.998 * 0.997
    one_leg = 1 - 0.991 * 0.982 * 0.973
    assert ccfdesk.analyse(grown).pfd_avg == close(1 - common * (1 - one_leg**2))
    assert groups(compose.add_leg(grown, "XV-2"))[0] == ("ACT-1", "ACT-2", "ACT-3")


def test_a_part_is_hardware_in_every_function():
    project = parts.add_part(ccfdesk.load(example_path("separator")), ["XV-1"])
    check_document(project)
    assert project.by_id["Inlet"].inputs == ("Leg 1", "XV-2")
    assert project.functions[1].top == "Leg 1"


def test_a_signal_to_a_leg_goes_to_its_first_part():
    drawn = compose.add_entry(compose.add_entry(Document(), "logic"), "leg")
    [meaning] = meanings.of_link(drawn, ["Logic solver 1"], ["Leg 1"])
    linked = meaning.edit(drawn)
    assert (linked.top, linked.by_id["Leg 1"].vote) == ("Leg 1", "3oo3")
    assert linked.by_id["Solenoid 1"].needs == ("Logic solver 1",)
