"""Functions on shared equipment, and the worksheet, in the window."""

import json
import zipfile

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from ccfdesk.desk.canvas.palette import FROM_PROJECT
from ccfdesk.desk.dialogs.functions import BringInDialog, NameDialog
from ccfdesk.formats import native
from ccfdesk.model.editing import edits
from tests.desk.driver import button_in, choose_in, pause, type_into, wait_until


@pytest.fixture
def site(desk):
    desk.window.file.open_example("separator")
    solved(desk)
    return desk


def solved(desk):
    wait_until(lambda: not desk.analyst.watch.is_busy)
    return desk.settle()


def named(desk, panel, caption, name):
    button_in(panel, caption).click()
    dialog = desk.window.findChildren(NameDialog)[-1]
    type_into(dialog.name, name)
    return dialog


def turn_to(desk, name):
    choose_in(desk.window.strip.function, name)
    return solved(desk)


def pick(text):
    menu = QApplication.activePopupWidget()
    actions = (a for each in (menu, *menu.findChildren(QMenu)) for a in each.actions())
    action = next(a for a in actions if a.text().startswith(text))
    menu.close()
    action.trigger()


def type_in(on_view, row, column, text):
    on_view.setCurrentIndex(on_view.model().index(row, column))
    on_view.begin_typing(column)
    type_into(on_view.viewport().focusWidget(), text)
    wait_until(lambda: not on_view.is_typing)
    pause(5)


def test_one_function_shows_nothing_of_projects_and_comes_back(trip, answers, tmp_path):
    before, figure = trip.editor.project, trip.analyst.result.pfd_avg
    assert not trip.window.strip.function.isVisible()
    panel = trip.panel("functions")
    solved(trip)
    assert dict(zip(*panel.table.values(), strict=True))["Figure"] == figure
    named(trip, panel, "Add a function…", "Second")
    assert trip.window.strip.function.currentText() == "Second" and not trip.document.nodes
    assert turn_to(trip, before.title).pfd_avg == figure
    trip.panel("functions").bring_forward("Second")
    answers("Delete")
    button_in(panel, "Delete").click()
    assert not trip.editor.project.functions and not trip.window.strip.function.isVisible()
    assert json.loads(native.to_text(trip.editor.project))["version"] == 1
    assert solved(trip).pfd_avg == figure
    trip.editor.undo()
    trip.editor.undo()
    assert trip.editor.project == before


def test_a_shared_device_is_edited_once_and_a_lost_target_is_told(site):
    turn_to(site, "High level")
    site.editor.select(["XV-1"])
    assert any("High pressure" in row.field.label for row in site.form.rows)
    untouched = site.editor.whole.function("PSV")
    site.enter("λ DU", "40000 FIT")
    solved(site)
    assert site.editor.whole.function("PSV") is untouched
    assert '"High pressure"' in site.window.banners.lost.text.text()
    assert site.editor.drawings.drawing("High pressure").by_id["XV-1"].data.lambda_du == 4e-5
    turn_to(site, "High pressure")
    site.editor.undo()
    solved(site)
    assert site.editor.on_view == "High level" and not site.window.banners.lost.isVisible()
    assert not site.window.file.is_modified


def test_a_second_sensor_does_not_count_in_the_first_function(site):
    figure = site.analyst.result.pfd_avg
    named(site, site.panel("functions"), "Add a function…", "Low flow")
    site.window.parts.chosen.emit(FROM_PROJECT)
    type_into(site.canvas.finder.text, "PLC")
    site.editor.select()
    site.drop("sensor", QPoint(90, 60))
    site.link("Sensor 1", "PLC")
    assert "Sensor 1" in site.node("PLC").needs
    assert turn_to(site, "High pressure").pfd_avg == figure
    assert "Sensor 1" not in site.document.by_id


def test_a_known_tag_is_that_device(site, answers):
    named(site, site.panel("functions"), "Add a function…", "Low flow")
    site.drop("final element", (0, 0))
    answers("Use that one")
    site.enter("Name", "XV-2")
    assert "Final element 1" not in site.editor.project.by_id
    assert site.editor.drawings.used_in["XV-2"] == ["High pressure", "Low flow"]
    assert site.node("XV-2").data == site.editor.project.by_id["XV-2"].data


@pytest.mark.parametrize("choice", ["Remove from this drawing", "Delete from the project"])
def test_two_ways_to_delete(site, answers, choice):
    site.editor.select(["XV-1"])
    answers(choice)
    site.command("Delete")
    assert "XV-1" not in site.document.by_id
    assert ("XV-1" in site.editor.project.by_id) == choice.startswith("Remove")


def test_a_shared_supply_cannot_leave_one_sheet(site, answers):
    site.editor.select(["Valve overhaul"])
    answers("Cancel")
    site.command("Delete")
    assert "needs it everywhere" in answers.texts[-1] and not site.window.file.is_modified


def test_pasted_copies_keep_the_projects_resources(site, answers):
    site.editor.select(["PT-1"])
    site.command("Copy")
    turn_to(site, "High level")
    answers("Copies with new tags")
    site.command("Paste")
    assert site.node("PT-4").needs == ("Same transmitter",)
    answers("The same devices")
    site.command("Paste")
    assert site.editor.drawings.used_in["PT-1"] == ["High pressure", "High level"]


def test_a_name_leads_to_its_sheet(site):
    site.editor.go_to(["LT"])
    assert (site.editor.on_view, site.editor.selection) == ("High level", ("LT",))


def test_a_worksheet_from_nothing(trip):
    pfd, panel = trip.analyst.result.pfd_avg, trip.panel("scenarios")
    on_view = panel.worksheet
    button_in(panel, "Add a scenario").click()
    type_into(QApplication.focusWidget(), "Rupture")
    wait_until(lambda: not on_view.is_typing)
    type_in(on_view, 0, 8, "1e-7")
    button_in(panel, "Add a cause…").click()
    pick("Regulator fails")
    for layer in (trip.editor.on_view, "Relief valve"):
        button_in(panel, "Layers…").click()
        pick(layer)
    type_in(on_view, 1, 4, "Ignition 0.5 Near 0.2")
    assert "Write, for instance" in trip.window.banners.refusal.text.text()
    assert on_view.model().index(1, 4).data(Qt.ItemDataRole.EditRole) == "Ignition 0.5 Near 0.2"
    type_in(on_view, 1, 4, "Ignition 0.5; Near: 20 %")
    type_in(on_view, 1, 0, "The regulator sticks")
    on_view.setCurrentIndex(on_view.model().index(1, 2))
    for is_control in (True, False):
        QTest.keyClick(on_view, Qt.Key.Key_Space)
        [cause] = trip.editor.project.scenarios[0].causes
        assert (cause.name, cause.control) == ("The regulator sticks", is_control)
    solved(trip)
    assert on_view.rows[0][0] == "Rupture"
    assert on_view.rows[0][6].value == pytest.approx(0.1 * pfd * 0.01 * 0.5 * 0.2)
    assert trip.editor.project.by_id["Relief valve"].assumed == ("q",)
    wait_until(lambda: panel.query.answer)
    button_in(panel, f"Make 1,000 the target of {trip.editor.on_view}").click()
    assert trip.document.target.rrf == 1000
    button_in(panel, "Layers…").click()
    pick("Relief valve: ")
    button_in(panel, "Delete").click()
    assert not trip.editor.drawings.layers and not trip.editor.drawings.orphans


def test_bringing_in_asks_where_data_differs(site, answers, tmp_path):
    theirs = site.editor.drawings.drawing("High level")
    theirs = edits.change(theirs, ["LT"], lambda node: edits.with_failure(node, lambda_du=9e-7))
    native.save(theirs, path := tmp_path / "other.ccfdesk")
    answers(path)
    button_in(site.panel("functions"), "Bring in from a file…").click()
    dialog = site.window.findChild(BringInDialog)
    dialog.ok.click()
    assert '"LT"' in dialog.complaint.text()
    choose_in(dialog.form.row("LT").control, "Another device: give it a new tag")
    dialog.ok.click()
    assert site.editor.on_view == "High level 2" and site.node("LT 2").data.lambda_du == 9e-7
    assert len(site.editor.drawings.used_in["PLC"]) == 3


def test_losses_revisions_and_the_saved_file(site, answers, tmp_path):
    losses = site.panel("losses")
    wait_until(lambda: losses.query.answer)
    assert {row[0].text: row[2].value for row in losses.table.rows}["PLC"] == 2
    answers(path := tmp_path / "a.ccfdesk")
    site.command("Save")
    assert native.load(path) == site.editor.project
    site.editor.go_to(["LT"])
    site.enter("λ DU", "90000 FIT")
    panel = site.panel("revisions")
    wait_until(lambda: panel.query.answer is not None)
    answers(path)
    button_in(panel, "Compare with an earlier revision…").click()
    wait_until(lambda: panel.view.tables)
    assert [row[0] for row in panel.view.tables["Changes"].rows] == ["LT: λ DU"]
    assert "missed" in panel.view.tables["Verdicts that moved"].rows[0][2]
    answers("The whole project", book := tmp_path / "a.xlsx")
    site.command("Results as a workbook…")
    with zipfile.ZipFile(book) as parts:
        assert b"Carry-over" in b"".join(map(parts.read, parts.namelist()))
