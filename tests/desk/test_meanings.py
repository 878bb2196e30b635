"""The wrong drawing is hard to draw, and a doubt can be cured or accepted."""

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ccfdesk.desk.dialogs.doubts import AcceptDialog
from ccfdesk.desk.dialogs.question import Question
from tests.desk.driver import button_in, wait_until
from tests.drawings import case, channel, close, document, drawing, voter


def solver_and_valves(desk):
    desk.drop("logic", (-250, 0))
    desk.enter("Name", "PLC")
    desk.drop("1oo2", (150, 0))
    desk.choose("Role", "Final element")


def is_asked(desk):
    return any(question.isVisible() for question in desk.window.findChildren(Question))


def test_a_solver_linked_to_the_vote_of_valves_asks(desk):
    solver_and_valves(desk)
    desk.link("PLC", "Vote")
    assert desk.node("Vote").sources == ("Channel 1", "Channel 2")
    offered = desk.mean('"PLC" drives')
    assert "drives" in offered[0] and "votes with" in offered[1]
    assert (desk.node("Vote").vote, desk.node("Vote").needs) == ("1oo2", ("PLC",))


def test_a_like_channel_and_a_resource_ask_nothing(desk):
    desk.drop("1oo2", (150, 0))
    desk.drop("channel", (-250, 100))
    desk.link("Channel 3", "Vote")
    desk.editor.select()
    desk.drop("duct", (-250, -100))
    desk.link("Cable duct", "Vote")
    assert not is_asked(desk) and desk.node("Vote").vote == "1oo3"
    assert desk.document.users["Cable duct"] == ["Channel 1", "Channel 2", "Channel 3"]


def test_a_series_of_unlike_parts_never_becomes_2oo3(desk):
    parts = channel("Solenoid", family="solenoid"), channel("Valve", family="valve", q=0.02)
    desk.editor.load(document(drawing(*parts, voter("Leg", 2, "Solenoid", "Valve"))))
    desk.click("Valve")
    desk.command("Add a redundant channel")
    assert len(desk.mean("A second leg")) == 2
    leg = 1 - 0.99 * 0.98
    assert desk.settle().pfd_avg == close(leg**2)


def test_a_new_node_takes_its_name_as_it_is_typed(desk):
    desk.drop("sensor", (0, 0))
    for letter in "pressure":
        QTest.keyClick(QApplication.focusWidget(), letter)
    desk.press("Return")
    assert [node.id for node in desk.document.nodes] == ["pressure"]


@pytest.fixture
def doubtful(desk):
    desk.window.file.open(case("doubts/valve-without-signal"))
    panel = desk.panel("grounds")
    desk.settle()
    wait_until(lambda: panel.query.answer is not None)
    assert desk.window.strip.band.property("look") == "doubt"
    return panel


def test_the_cure_gives_the_price(desk, doubtful):
    [doubt] = desk.analyst.verdict.open_doubts
    button_in(doubtful, doubt.cures[0].label).click()
    assert not desk.window.strip.band.isEnabled()
    assert desk.settle().pfd_avg == close(doubt.price.figure)
    assert desk.window.strip.band.text() == "Target missed"


def test_a_doubt_is_accepted_with_a_reason_until_its_nodes_change(desk, doubtful):
    [doubt] = desk.analyst.verdict.open_doubts
    button_in(doubtful, "Accept with a reason…").click()
    dialog = desk.window.findChild(AcceptDialog)
    dialog.ok.click()
    assert "Write the reason" in dialog.complaint.text()
    QTest.keyClicks(dialog.form.row("Reason").control, "It has its own pilot")
    dialog.ok.click()
    desk.activate()
    desk.settle()
    assert desk.document.accepted[0].because == "It has its own pilot"
    assert not desk.analyst.verdict.open_doubts
    desk.editor.go_to(doubt.nodes[:1])
    desk.enter("λ DU", "2500 FIT")
    desk.settle()
    assert len(desk.analyst.verdict.open_doubts) == 1
