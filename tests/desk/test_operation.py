"""How the plant is run, and the library, in the window."""

from msgspec.structs import replace
from PySide6.QtWidgets import QApplication

from ccfdesk.desk.dialogs.estimate import EstimateDialog
from ccfdesk.desk.dialogs.library import LibraryDialog
from ccfdesk.desk.state import library
from ccfdesk.model.records.failure import ProofTest
from ccfdesk.model.structure.graph import Link
from tests.desk.driver import button_in, wait_until
from tests.drawings import close


def test_one_tick_makes_a_supply_fail_safe_and_a_link_can_differ(trip):
    before = trip.settle().pfd_avg
    trip.click("24 V supply")
    trip.form.row("Fail-safe: its loss trips them").control.click()
    assert trip.settle().pfd_avg == close(before - 2e-6 * 8, 1e-3)
    placement = trip.canvas.placement
    assert "β 3 % · fail-safe" in [
        c.remark for outline in placement.outlines for c in outline.chips
    ]
    assert [tag.text for tag in placement.tags["Safety PLC"]] == ["24 V supply · fail-safe"]
    trip.editor.select(link=Link("24 V supply", "Safety PLC", False))
    trip.form.row("Fail-safe").control.click()
    assert trip.settle().pfd_avg == close(before, 1e-5) and trip.node("PT-A").fail_safe
    trip.editor.select(link=Link("24 V supply", "PT-A", False))
    trip.command("Delete")
    assert not trip.node("PT-A").fail_safe


def test_bypass_life_and_policy_are_entered_and_planned(trip):
    trip.click("PT-A")
    trip.choose("When detected", "vote to trip")
    trip.unfold("Tests and more data")
    for label, text in {
        "Bypass per test": "4 h",
        "Useful life": "6 yr",
        "Overhaul every": "5 yr",
        "Test interval": "6 months",
    }.items():
        trip.enter(label, text)
    data = trip.node("PT-A").data
    assert data.tests == (ProofTest(4380, bypass=4), ProofTest(43800, replaces=True))
    assert (data.on_detected, data.useful_life) == ("trip", 52560)
    panel = trip.panel("test_plan")
    wait_until(lambda: panel.query.answer is not None)
    assert panel.table.values()[2] == [
        "PT-A",
        "proof test",
        "6 months",
        "6 months",
        "100 %",
        "4 h",
    ]
    assert panel.view.tables["Replacements"].values()[1] == [
        "PT-A",
        "6 yr",
        "5 yr",
        "5 yr",
        "within its life",
    ]


def test_the_specification_warns(trip):
    trip.unfold("Specification")
    trip.enter("Response time", "12 s")
    trip.enter("Process safety time", "1 s")
    trip.settle()
    assert [doubt.code for doubt in trip.analyst.verdict.open_doubts] == ["slow-response"]
    assert trip.shown("Process safety time") == "1 s"


def test_a_device_of_us_plants_says_what_it_is(trip):
    trip.click("XV-1")
    trip.unfold("Device and SIL data")
    button_in(trip.form, "Find in the library…").click()
    dialog = trip.window.findChild(LibraryDialog)
    dialog.search.setText("Air-operated valve: fails to close")
    dialog.table.selectRow(0)
    assert "no λ DU" in dialog.about.text()
    dialog.ok.click()
    node = trip.node("XV-1")
    assert (node.data.q, node.data.lambda_du, node.uncertainty["q"].shape) == (1.89e-4, 0, 0.638)
    assert any("give no SFF" in row.field.label for row in trip.form.rows)


def test_a_drawing_keeps_its_copy_and_hears_of_a_changed_library(trip):
    trip.click("PT-A")
    trip.unfold("Device and SIL data")
    trip.enter("Source", "Sheet 7")
    trip.enter("Save as", "Gauge")
    panel = trip.panel("devices")
    button_in(panel, "Keep it in my library").click()
    library.keep([replace(library.entries()["Gauge"], lambda_du=9e-7)])
    trip.editor.load(trip.document)
    assert trip.node("PT-A").data.lambda_du == 5e-7
    button_in(trip.window.banners.library, "Compare").click()
    button_in(panel, "Take the library's data").click()
    assert (trip.node("PT-A").data.lambda_du, trip.node("PT-A").source) == (9e-7, "Sheet 7")


def test_beta_from_us_counts(trip):
    dialog = EstimateDialog(trip.editor, "Technician")
    dialog.open()
    dialog.page.public.click()
    menu = QApplication.activePopupWidget()
    next(
        a for a in menu.actions() if a.text() == "Emergency diesel generator: fails to start"
    ).trigger()
    menu.close()
    dialog.form.rows[-1].control.click()
    dialog.ok.click()
    coupling = trip.node("Technician").coupling
    assert coupling.alpha["2"][1] == close(0.00828, 0.01) and "INL/EXT" in coupling.estimate.source
