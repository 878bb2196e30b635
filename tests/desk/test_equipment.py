"""The Equipment page: the table of all devices, their models and the campaigns."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ccfdesk.desk.equipment.models import RevisionDialog
from ccfdesk.formats import native
from ccfdesk.model.editing import devices
from ccfdesk.model.records.requirements import Device
from tests.desk.driver import button_in, menu_item, type_into, wait_until
from tests.drawings import case, channel, close, document, drawing

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def plant(desk):
    desk.editor.load(native.load(case("plans/one-shutdown")))
    return desk


def shown(grid, title):
    model, at = grid.model(), grid.entries.head.index(title)
    return [model.index(row, at).data() for row in range(model.rowCount())]


def enter(grid, key, title, text):
    index = grid.model().index(grid.entries.keys.index(key), grid.entries.head.index(title))
    grid.setFocus()
    if key not in grid.chosen:
        grid.selectRow(index.row())
    grid.selectionModel().setCurrentIndex(index, grid.selectionModel().SelectionFlag.NoUpdate)
    QTest.keyClick(grid, Qt.Key.Key_F2)
    line = grid.indexWidget(index)
    if text is not None:
        type_into(line, text, finish=None)
    QTest.keyClick(line, Qt.Key.Key_Return)
    wait_until(lambda: grid.indexWidget(index) is None)


def said(panel):
    wait_until(lambda: not panel.effects.is_busy)
    return panel.effects.text


def test_every_device_is_there_once_and_many_are_edited_in_one_step(plant):
    panel, before = plant.panel("channels"), plant.editor.project
    grid = panel.grid
    assert shown(grid, "Tag").count("PLC") == 1 and len(shown(grid, "Tag")) == 9
    assert shown(grid, "Functions")[0] == "SIF-1, SIF-2"
    panel.filter("valve make 2")
    grid.selectAll()
    assert grid.chosen == ["XV-2A", "XV-2B"] and plant.editor.on_view == "SIF-1"
    enter(grid, "XV-2B", "λ DU", "30000 FIT")
    assert shown(grid, "λ DU") == ["30000 FIT"] * 2 and len(plant.editor.undo_steps) == 1
    assert '"SIF-2" was met, and is now missed' in said(panel) and "SIF-1" not in said(panel)
    plant.editor.undo()
    assert plant.editor.project == before and not said(panel)
    type_into(panel.lines[next(c for c in panel.lines if c.field == "tests")], "sensors 1")
    assert shown(grid, "Proof test") == ["Sensors 1 · 6 months"] * 2 and "moved no" in said(panel)


def test_a_refusal_is_no_step_and_a_rename_reaches_other_drawings(plant):
    grid, refusals = plant.panel("channels").grid, []
    plant.editor.refused.connect(refusals.append)
    for key, title, text in (
        ("PLC", "λ DU", "500"),
        ("XV-2A", "Tag", "PLC"),
        ("XV-2A", "Tag", "V"),
    ):
        enter(grid, key, title, text)
    assert "needs a unit" in refusals[0] and "already" in refusals[1]
    assert [step.label for step in plant.editor.undo_steps] == ["Rename"] and grid.chosen == ["V"]


def test_only_typing_confirms_an_assumed_value(desk):
    desk.drop("2oo3", (0, 0))
    desk.editor.select()
    grid = desk.panel("channels").grid
    first, second, _ = grid.entries.keys
    enter(grid, first, "Proof test", None)
    enter(grid, second, "Proof test", "1 yr")
    assert shown(grid, "Proof test") == ["1 yr (assumed)", "1 yr", "1 yr (assumed)"]


def test_sorting_selection_copy_and_paste(plant):
    panel, clipboard = plant.panel("channels"), QApplication.clipboard()
    grid = panel.grid
    plant.editor.select(["PLC", "XV-1B"])
    grid.sortByColumn(grid.entries.head.index("λ DU"), Qt.SortOrder.DescendingOrder)
    assert shown(grid, "Tag")[-1] == "PLC" and grid.chosen == ["XV-1B", "PLC"]
    grid.selectRow(grid.entries.keys.index("XV-1A"))
    assert plant.editor.selection == ("XV-1A",)
    QTest.keyClick(grid, Qt.Key.Key_C, CONTROL)
    assert clipboard.text().splitlines()[1] == "XV-1A\t\tSIF-1\t1e-06\tShutdown\tValve make 1\t"
    clipboard.setText(clipboard.text().replace("1e-06", "1.50E-06").replace("Shutdown", "17520"))
    grid.selectRow(0)
    QTest.keyClick(grid, Qt.Key.Key_V, CONTROL)
    data = plant.node("XV-1A").data
    assert (data.lambda_du, data.tests[0].interval) == (1.5e-6, 17520)
    assert [step.label for step in plant.editor.undo_steps] == ["Paste"]
    menu_item(panel, "Copy").trigger()
    assert len(clipboard.text().splitlines()) == 10


def test_a_new_revision_is_one_edit_and_twins_are_offered_their_design(plant):
    project = devices.add(plant.editor.project, Device("Valve", "Revision 1", lambda_du=1e-6))
    plant.editor.load(devices.assign(project, ["XV-1A", "XV-2A"], "Valve"))
    panel = plant.panel("devices")
    button_in(panel, "Enter a new revision…").click()
    dialog = plant.window.findChild(RevisionDialog)
    type_into(dialog.form.row("λ DU").control, "900 FIT")
    type_into(dialog.form.row("Usual coverage").control, "95 %")
    dialog.ok.click()
    assert "Name the new revision" in dialog.complaint.text()
    type_into(dialog.form.row("Source").control, "Revision 2")
    dialog.ok.click()
    valve = plant.editor.project.by_id["XV-2A"]
    assert (valve.data.lambda_du, valve.data.tests[0].coverage) == (9e-7, 0.95)
    assert valve.source == "Revision 2" and len(plant.editor.undo_steps) == 1
    offers = plant.panel("channels").offers
    wait_until(lambda: offers.query.answer)
    offers.rows[-1].control.click()
    assert plant.editor.project.users["Design of Valve"] == ["XV-1A", "XV-2A"]


def test_tests_are_gathered_and_then_follow_their_campaign(trip):
    figure, panel = trip.analyst.result.pfd_avg, trip.panel("campaigns")
    panel.gather.click()
    assert trip.settle().pfd_avg == close(figure, 1e-12) and panel.gather.isHidden()
    name = trip.node("XV-1").data.tests[0].campaign
    enter(panel.grid, name, "Every", "2 yr")
    enter(panel.grid, name, "Cost of a round", "9000")
    enter(panel.grid, name, "Allowed intervals", "1 yr to 3 yr; 5 yr")
    assert trip.node("XV-1").data.tests[0].interval == 17520 and "4,500 a year" in panel.in_brief
    [campaign] = [each for each in trip.document.campaigns if each.id == name]
    assert [hours / 8760 for hours in campaign.allowed] == [1, 1.5, 2, 3, 5]
    news = []
    trip.editor.told.connect(news.append)
    trip.editor.go_to(["XV-1"])
    trip.enter("Test interval", "3 yr")
    assert trip.node("XV-1").data.tests[0].campaign is None and "XV-1" in news[0]


def test_the_test_plan_covers_all_functions_from_the_start_date(plant):
    type_into(plant.panel("campaigns").form.row("Start date").control, "2027-04-01")
    panel = plant.panel("test_plan")
    wait_until(lambda: panel.query.answer)
    head, *rows = panel.table.values()
    assert [row[0] for row in rows] == ["Solver", "Shutdown", "Sensors 1", "Sensors 2"]
    assert rows[3][head.index("Due on")].startswith("2027-10-01, 2028-04-01")


def test_under_availability_devices_have_an_mtbf_and_a_repair_time(desk):
    diesel = channel("Diesel", failure={"lambda_dd": 1 / 800, "mttr": 24})
    desk.editor.load(document(drawing(diesel, purpose="availability", version=3)))
    grid = desk.panel("channels").grid
    head = [title for at, title in enumerate(grid.entries.head) if not grid.isColumnHidden(at)]
    assert head == ["Tag", "Model", "MTBF", "Repair time", "Shared resources"]
    assert shown(grid, "MTBF") == ["800 h"]
    enter(grid, "Diesel", "MTBF", "2000 h")
    assert desk.node("Diesel").data.lambda_dd == close(5e-4)
