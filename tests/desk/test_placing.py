"""What is dropped, dragged or typed lands where the user can see it, and nothing jumps."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from ccfdesk.figures.paint.geometry import hull


def is_in_view(desk, name):
    seen = desk.canvas.visible_box
    return hull([seen, desk.canvas.placement.box_of(name)]) == seen


def test_a_node_that_is_dragged_onto_another_lands_beside_it(desk):
    desk.drop("1oo2", (0, 0))
    desk.click("Channel 1")
    desk.drag("Channel 1", "Channel 2")
    boxes = desk.canvas.placement.boxes
    assert not any(boxes["Channel 1"].overlaps(boxes[other]) for other in ("Channel 2", "Vote"))
    assert desk.node("Vote").inputs == ("Channel 1", "Channel 2")


def test_what_is_dropped_at_the_edge_is_seen_whole(desk):
    before = desk.canvas.visible_box
    desk.drop("1oo2", QPoint(5, 5))
    assert is_in_view(desk, "Channel 1") and desk.canvas.visible_box == before
    desk.drop("duct", "Vote")
    assert is_in_view(desk, "Cable duct")


def test_a_link_to_a_new_leg_does_not_also_reach_its_vote(desk):
    desk.drop("logic", (-300, 0))
    desk.drop("leg", (0, 0))
    desk.command("Add a redundant channel")
    assert desk.editor.selection == ("Leg 2",)
    desk.editor.select(["Leg 2", "Vote"])
    desk.link("Logic solver 1", "Solenoid 2")
    assert not desk.node("Vote").needs
    desk.editor.undo()
    desk.editor.select(["Leg 2", "Vote"])
    card = desk.canvas.placement.box_of("Leg 2")
    desk.link("Logic solver 1", (card.x, card.top + 10))
    assert desk.document.users["Logic solver 1"] == ["Solenoid 2"]


def test_the_fields_stay_put_as_the_last_assumed_value_is_entered(desk):
    desk.drop("sensor", (0, 0))
    desk.enter("λ DU", "300 FIT")
    QApplication.processEvents()
    place = desk.form.row("λ DD").y()
    desk.enter("Test interval", "2 yr")
    QApplication.processEvents()
    assert not desk.node("Sensor 1").assumed and desk.form.row("λ DD").y() == place
    desk.editor.undo()
    assert desk.form.row("Confirm the starting values").control.isEnabled()
    assert not any("No starting" in row.field.label for row in desk.form.rows)
