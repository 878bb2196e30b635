"""Availability and missions in the window: palettes, standby sets and capacities."""

import math
import re

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from ccfdesk.desk.dialogs.estimate import EstimateDialog
from ccfdesk.desk.frame.context_menus import selection_menu
from ccfdesk.desk.inspector.pages import page_of
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import compose, edits, standby
from ccfdesk.model.editing.purposes import with_purpose
from ccfdesk.model.records.document import Document
from tests.desk.driver import LEFT, PLAIN, SHIFT, wait_until
from tests.drawings import close


@pytest.fixture
def hall(desk):
    desk.window.file.open_example("data-hall")
    desk.settle()
    return desk


def test_two_pumps_in_cold_standby_from_the_palette(desk):
    desk.editor.load(Document(purpose="mission", mission_time=1000))
    desk.drop("standby", (0, 0))
    desk.enter("MTBF", "2000 h")
    desk.enter("Fails to start", "0")
    assert not any(node.assumed for node in desk.document.nodes)
    assert desk.settle().failure_probability == close(1 - math.exp(-0.5) * 1.5)


def test_a_set_is_asked_once_whether_it_runs(desk):
    desk.editor.load(Document(purpose="availability"))
    desk.drop("standby", (0, 0))
    assert len(desk.mean("A standby set that runs")) == 2
    desk.click("Machine 2")
    desk.press("R")
    assert (desk.node("Set").vote, desk.node("Set").standby.running) == ("1oo3", True)


def test_a_reserve_under_a_plain_vote_is_offered_the_standby(desk):
    desk.editor.load(Document(purpose="availability"))
    desk.drop("machine", (-200, 80))
    desk.drop("supply", (-200, -80))
    desk.press("Ctrl+A")
    desk.command("Vote over selection")
    desk.mean("A plain vote")
    assert any("runs all the time" in row.field.label for row in desk.form.rows)
    desk.form.row("Make it a standby set").control.click()
    desk.mean("A standby set that runs")
    assert desk.node("Vote").on_duty() == ("Supply 1",)


def test_the_tutorial_draws_the_data_hall(desk):
    def enter(**fields):
        for label, text in fields.items():
            desk.enter(label.replace("_", " "), text)

    desk.editor.load(Document(purpose="availability"))
    enter(Period="1 yr")
    desk.drop("standby", (-300, 0))
    desk.mean("A standby set that starts")
    desk.unfold("Tests and more data")
    enter(MTBF="1000 h", Repair_time="24 h", Fails_to_start="0.3 %")
    enter(Hidden_failure_rate="5000 FIT", Test_interval="1 month")
    desk.click("Set")
    desk.form.row("Add a standby unit").control.click()
    desk.click("Set")
    desk.unfold("Capacity")
    enter(Demand_to_carry="1200 kW", Machine_1="800 kW", Machine_2="800 kW", Machine_3="800 kW")
    desk.drop("design", "Set")
    desk.enter("β", "4 %")
    desk.drop("other", "Set")
    desk.enter("β", "")
    desk.unfold("Its own failure")
    enter(MTBF="1e6 h", Repair_time="48 h")
    desk.drop("supply", (-150, -120))
    enter(MTBF="5000 h", Repair_time="3 h")
    desk.click("Set", SHIFT)
    desk.press("V")
    desk.mean("A standby set that runs")
    desk.drop("channel", (330, 0))
    enter(MTBF="5e6 h", Repair_time="8 h")
    desk.link("Vote", "Channel 1")
    assert desk.settle().unavailability == close(2.412309467e-06)  # as cases/purposes/data-hall
    assert not any(node.assumed for node in desk.document.nodes)


def test_the_order_of_duty_is_dragged(hall):
    hall.drag("Diesel 3", "Diesel 1")
    assert hall.node("Diesels").inputs == ("Diesel 3", "Diesel 1", "Diesel 2")
    assert hall.node("Diesel 3").y < hall.node("Diesel 1").y
    assert hall.canvas.states["Diesel 2"].duty == "3rd, standby"
    hall.click("Diesels")
    listed = hall.form.row("Order of duty").control.viewport()
    QTest.mousePress(listed, LEFT, PLAIN, QPoint(20, 10))
    QTest.mouseRelease(listed, LEFT, PLAIN, QPoint(20, 60))
    assert hall.node("Diesels").inputs == ("Diesel 1", "Diesel 2", "Diesel 3")


def test_capacities_are_typed_with_a_unit_and_follow_their_inputs(hall):
    hall.click("Diesel 1")
    hall.enter("Capacity", "0.3 MW")
    assert any('not "Diesel 2" and "Diesel 3"' in row.field.label for row in hall.form.rows)
    hall.enter("Capacity", "300 m³/h")
    assert "counts in kW" in hall.complaint("Capacity")
    edited = compose.add_redundant(edits.rename(hall.document, "Diesel 1", "G1"), "G1")
    sizes = edits.delete(edited, ["Diesel 2"]).by_id["Diesels"].capacities
    assert sizes == {"G1": 300, "G2": 300, "Diesel 3": 800}


@pytest.mark.parametrize("text", ["", "kW", "-5 kW", "1e999"])
def test_what_is_no_capacity_is_refused(hall, text):
    hall.click("Diesel 1")
    with pytest.raises(InputError):
        hall.form.row("Capacity").field.commit(text)


def test_a_first_demand_leaves_the_vote_as_it_was():
    vote = compose.add_entry(Document(purpose="availability"), "2oo3").by_id["Vote"]
    for m in (1, 2, 3):
        by_number = replace(vote, m=m)
        assert standby.with_demand(by_number, 1000, "kW").m == m


def test_start_and_run_get_their_own_plant_data(hall):
    before = hall.analyst.result.unavailability
    hall.editor.select(["Same diesel"])
    hall.form.row("Separate start and run").control.click()
    assert hall.settle().unavailability == close(before, 1e-3)
    choices = hall.form.row("US plant data").field.options
    assert "Emergency diesel generator: fails to start" not in choices
    hall.choose("US plant data", "Emergency diesel generator: fails to run")
    dialog = hall.window.findChild(EstimateDialog)
    assert sum(row.count for row in dialog.page.estimate().events if row.failed == 3) == 0.5064
    dialog.close()


def test_no_words_of_safety_outside_it(hall):
    texts = [hall.window.parts.item(n).text() for n in range(hall.window.parts.count())]
    assert " Standby set" in texts and " Sensor" not in texts
    for selection in ([], *([node.id] for node in hall.document.nodes)):
        hall.editor.select(selection)
        for section in page_of(hall.editor).sections:
            texts += [
                section.title,
                *(f"{f.label} {getattr(f, 'tip', '')}" for f in section.fields),
            ]
    assert not [text for text in texts if re.search(r"SIL|PFD|PFH|[Ss]purious|\btrips?\b", text)]


def test_another_purpose_swaps_only_starting_values():
    drawn = compose.add_entry(compose.add_entry(Document(), "1oo2"), "hazard")
    drawn = edits.change(drawn, ["Channel 1"], lambda n: edits.with_failure(n, lambda_du=3e-6))
    turned = with_purpose(drawn, "availability")
    assert turned.by_id["Channel 1"] == drawn.by_id["Channel 1"]
    assert turned.by_id["Channel 2"].data.lambda_dd and not turned.by_id["Channel 2"].data.tests
    assert with_purpose(with_purpose(turned, "mission"), "safety") == drawn


def test_a_field_offers_its_sweep_and_a_node_its_what_ifs(hall):
    hall.click("Diesel 1")
    for label in ("MTBF", "Test interval", "Fails to start"):
        hall.form.menu_opening.emit(menu := QMenu(hall.form), hall.form.row(label).field)
        assert menu.actions()[-1].text() == "Sweep this value…"
    menu = selection_menu(hall.window, hall.editor, hall.window.commands.actions)
    offered = {action.text(): action for action in menu.actions()}
    assert "Out of service, or found failed…" in offered
    menu.findChild(QMenu).actions()[1].trigger()
    assert hall.node("Diesel 1").needs == ("Same diesel",)


def power_and_chillers(desk):
    desk.editor.load(Document(purpose="availability"))
    desk.drop("standby", (-220, 60))
    desk.mean("A standby set that starts")
    desk.drop("standby", (220, 60))
    desk.mean("A standby set that runs")
    desk.enter("What it is", "chiller")
    desk.editor.apply("Grow", lambda drawn: compose.add_redundant(drawn, "Machine 4"))
    desk.drop("supply", (-320, -140))
    desk.editor.select()


@pytest.mark.parametrize("source", ["Set", "Supply 1"])
def test_a_supply_or_a_set_is_likely_to_feed_running_machines(desk, source):
    power_and_chillers(desk)
    desk.link(source, "Set 2")
    offered = desk.mean(f'"{source}" feeds')
    assert "feeds" in offered[0] and "votes with" in offered[-1]
    assert (desk.node("Set 2").vote, desk.node("Set 2").needs) == ("1oo3", (source,))
    desk.editor.apply("System", lambda drawn: replace(drawn, top="Set 2"))
    thumbnail = desk.panel("thumbnail")
    desk.settle()
    assert thumbnail.is_need(source, "Set 2") and not thumbnail.is_need("Machine 3", "Set 2")
    assert thumbnail.columns[-2][-1] == source and not thumbnail.grab().isNull()


def test_a_grid_is_likely_to_have_the_diesels_as_its_reserve(desk):
    power_and_chillers(desk)
    desk.link("Set", "Set 2")
    desk.mean('"Set" feeds')
    desk.link("Supply 1", "Set")
    assert "is on duty" in desk.mean('"Supply 1" is on duty')[0]
    power = desk.node("Set 3")
    assert (power.inputs, power.on_duty()) == (("Supply 1", "Set"), ("Supply 1",))
    assert power.standby.running and desk.node("Set").vote == "1oo2"
    assert desk.node("Set 2").needs == ("Set 3",) and desk.editor.survey.top == "Set 2"
    assert desk.settle().unavailability
    assert desk.canvas.visible_box.overlaps(desk.canvas.placement.box_of("Set 3"))


def test_the_subsystems_share_out_the_downtime(hall):
    panel = hall.panel("shares")
    wait_until(lambda: panel.query.answer)
    own = {row[0].text: row[1].value for row in panel.table.rows}
    assert max(own.values()) == close(8 / 5e6, 1e-3)
    assert sum(own.values()) == close(hall.settle().unavailability, 1e-4)
