"""Other files in and out, and the SIL figures, as the window offers them."""

import json
from pathlib import Path

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QMimeData, QPoint, QUrl
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

import ccfdesk
from ccfdesk.desk.kit import prompts
from tests.desk.driver import choose_in, menu_item, send_drop, wait_until

CASES = Path(__file__).parents[1] / "cases"
LISTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))["equipment.csv"][
    "pfd_avg"
]
TWO_TOPS = """<opsa-mef><define-fault-tree name="T">
<define-gate name="Any"><or><basic-event name="A"/><basic-event name="B"/></or></define-gate>
<define-gate name="One"><xor><basic-event name="A"/><basic-event name="B"/></xor></define-gate>
</define-fault-tree></opsa-mef>"""
DATA = """<opsa-mef><model-data>
<define-basic-event name="A"><float value="0.1"/></define-basic-event>
<define-basic-event name="B"><float value="0.2"/></define-basic-event>
</model-data></opsa-mef>"""


def drop_files(desk, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    send_drop(desk.window, data, QPoint(600, 300))


def accept_preview(desk):
    wait_until(lambda: (dialog := QApplication.activeModalWidget()) and dialog.ok.isEnabled())
    QApplication.activeModalWidget().ok.click()
    return desk.settle()


def test_a_dropped_equipment_list_becomes_an_unsaved_drawing(desk):
    drop_files(desk, CASES / "equipment.csv")
    assert accept_preview(desk).pfd_avg == pytest.approx(LISTED, rel=1e-6)
    assert desk.window.file.path is None and desk.window.isWindowModified()


def test_pasted_cells_are_an_equipment_list(desk):
    QApplication.clipboard().setText("Tag\tVote\tq\nA\t1oo2\t0.1\nB\t1oo2\t0.1\n")
    desk.press("Ctrl+V")
    assert accept_preview(desk).q_s == pytest.approx(0.01)


def test_the_tops_of_a_model_in_two_files_are_functions(desk, answers, tmp_path, monkeypatch):
    paths = [tmp_path / "tree.xml", tmp_path / "data.xml"]
    for path, text in zip(paths, (TWO_TOPS, DATA), strict=True):
        path.write_text(text)
    monkeypatch.setattr(prompts, "tell", lambda *_: None)
    drop_files(desk, *paths)
    wait_until(lambda: desk.document.nodes)
    assert desk.settle().q_end == pytest.approx(1 - 0.9 * 0.8)
    project = desk.editor.project
    assert [function.id for function in project.functions] == ["Any", "One"]
    assert ccfdesk.analyse(project, function="One").q_end == pytest.approx(0.1 * 0.8 + 0.9 * 0.2)
    for node in desk.document.nodes:
        desk.editor.select([node.id])
        assert desk.shown("Name") == node.id


def test_exports_read_back(trip, answers, tmp_path, monkeypatch):
    monkeypatch.setattr(prompts, "tell", lambda *_: None)
    answers(tmp_path / "trip.xml", tmp_path / "trip.xlsx")
    trip.command("Model as Open-PSA…")
    trip.command("Results as a workbook…")
    assert ccfdesk.analyse(tmp_path / "trip.xml").q_end == pytest.approx(trip.analyst.result.q_end)
    assert (tmp_path / "trip.xlsx").read_bytes().startswith(b"PK")


def test_the_title_block_is_entered_and_the_report_restores_the_drawing(trip, answers, tmp_path):
    logo = QImage(2000, 500, QImage.Format.Format_RGB32)
    logo.fill(0x2563EB)
    logo.save(str(tmp_path / "logo.png"))
    trip.command("Report settings")
    trip.enter("Project", "Unit 7")
    trip.form.row("Ways to the target").control.click()
    answers(tmp_path / "logo.png", tmp_path / "trip.pdf", "Discard", tmp_path / "trip.pdf")
    trip.form.row("Add a logo…").control.click()
    trip.command("Export PDF report…")
    first, drawn = PdfReader(tmp_path / "trip.pdf").pages[0], trip.document
    assert "Unit 7" in first.extract_text() and first.images[0].image.size == (640, 160)
    trip.command("New")
    trip.command("Open…")
    assert trip.document == drawn and drawn.title_block.omitted == ("advice",)


def test_a_report_that_a_viewer_holds_open_gets_a_choice(trip, answers, tmp_path, monkeypatch):
    def locked(source, target):
        raise PermissionError(13, "")

    monkeypatch.setattr("os.replace", locked)
    answers(tmp_path / "trip.pdf", "Cancel")
    trip.command("Export PDF report…")
    assert "another program holds it open" in answers.texts[0]


def test_strip_and_plots_follow_the_demand_mode(trip):
    trip.choose("Demand", "High (PFH)")
    choose_in(trip.window.strip.target.kind, "SIL 3")
    pfh, strip, plot = trip.settle().pfh, trip.window.strip, trip.panel("pfd_avg")
    assert 1e-7 < pfh < 1e-6 and strip.figures["pfh"].isVisible()
    assert strip.band.text() == "Target missed"
    assert plot.chart.design[1] == pfh and trip.docks["pfd_avg"].windowTitle() == "PFH against β"
    assert any("credit for a trip" in text for text in trip.analyst.verdict.warnings)
    assert trip.form.row("Trip on detected failures").isVisible()
    strip.band.click()
    assert trip.docks["verdict"].panel.content.isVisible()


def test_the_time_in_each_band_and_the_methods_are_on_the_plots(trip):
    course, plot = trip.panel("time"), trip.panel("pfd_avg")
    menu_item(plot, "Overlay the methods").trigger()
    wait_until(lambda: course.chart.note and plot.chart.overlays)
    assert "SIL 2" in course.chart.note and plot.chart.overlays[0].label == "Rare-event sum"


def test_a_device_goes_with_its_channel_and_is_left_by_an_edit(trip, answers):
    trip.click("PT-A")
    trip.unfold("Device and SIL data")
    trip.enter("Save as", "Gauge")
    trip.command("Duplicate")
    assert trip.node("PT-D").device == "Gauge" and len(trip.document.devices) == 1
    answers("This channel only")
    trip.enter("λ DU", "1 FIT")
    assert trip.node("PT-D").device is None
