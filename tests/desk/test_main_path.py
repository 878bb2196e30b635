"""From an empty canvas to a PDF, as a new user would."""

import pytest
from pypdf import PdfReader

from ccfdesk.model.basics.units import scientific
from tests.desk.driver import SHIFT, type_into, wait_until

TRIP_SYSTEM_PFD = 6.09e-4
MOST_GESTURES = 30


def rename(desk, old, new):
    desk.double_click(old)
    type_into(desk.canvas.name_box, new)


def draw_trip_system(desk):
    """Typing counts as no gesture, and neither does moving from field to field."""
    desk.canvas.look_at((0, 0), 0.75)
    desk.drop("2oo3", (-380, 0))
    desk.unfold("Tests and more data")
    for label, text in {
        "λ DU": "500 FIT",
        "Test interval": "1 yr",
        "λ DD": "800 FIT",
        "MTTR": "8",
        "MRT": "8 h",
    }.items():
        desk.enter(label, text)
    desk.drop("logic", (-20, 0))
    for label, text in {
        "Name": "Safety PLC",
        "λ DU": "5e-9",
        "Test interval": "8760",
        "λ DD": "1e-6",
        "MTTR": "8",
    }.items():
        desk.enter(label, text)
    desk.link("Vote", "Safety PLC")
    desk.drop("1oo2", (360, 0))
    for label, text in {
        "λ DU": "2,1e-6",
        "Test interval": "12 months",
        "MRT": "1 day",
        "Partial test": "3 months",
        "Partial-test coverage": "60 %",
    }.items():
        desk.enter(label, text)
    desk.link("Safety PLC", "Channel 4")
    desk.drop("operator", "Vote 2")
    desk.enter("Name", "Technician")
    desk.enter("β", "8 %")
    desk.drop("power", "Vote")
    desk.unfold("Its own failure")
    for label, text in {
        "Name": "24 V supply",
        "β": "0.03",
        "λ DD": "2000 FIT",
        "MTTR": "8 h",
    }.items():
        desk.enter(label, text)
    desk.link("24 V supply", "Safety PLC")
    desk.click("Channel 1")
    desk.click("Channel 2", SHIFT)
    desk.drop("duct", "Channel 2")
    desk.enter("β", "2 %")
    names = ["PT-A", "PT-B", "PT-C", "XV-1", "XV-2"]
    for old, new in [
        *((f"Channel {n}", name) for n, name in enumerate(names, 1)),
        ("Vote", "Pressure high"),
        ("Vote 2", "Flow stopped"),
    ]:
        rename(desk, old, new)


def test_draw_save_reopen_and_export(desk, answers, tmp_path):
    draw_trip_system(desk)
    assert desk.gestures == 20 <= MOST_GESTURES
    assert desk.settle().pfd_avg == pytest.approx(TRIP_SYSTEM_PFD, rel=1e-3)
    assert desk.window.strip.figures["pfd_avg"].text() == "6.09 × 10⁻⁴"
    assert desk.window.strip.band.text() == "At most SIL 3"
    assert {g.resource: g.members for g in desk.editor.groups} == {
        "24 V supply": ("PT-A", "PT-B", "PT-C"),
        "Cable duct": ("PT-A", "PT-B"),
        "Technician": ("XV-1", "XV-2"),
    }
    assert sorted(len(outline.chips) for outline in desk.canvas.placement.outlines) == [1, 2]
    wait_until(lambda: all(desk.panel(key).is_current for key in ("q_s", "pfd_avg", "time")))

    drawn = desk.document
    answers(tmp_path / "trip")
    desk.press("Ctrl+S")
    assert not desk.window.isWindowModified()
    desk.command("New")
    assert not desk.document.nodes
    answers(tmp_path / "trip.ccfdesk")
    desk.command("Open…")
    assert desk.document == drawn

    answers(tmp_path / "trip.pdf")
    desk.command("Export PDF report…")
    text = PdfReader(tmp_path / "trip.pdf").pages[0].extract_text()
    assert "6.09 × 10⁻⁴" in text and "Technician" in text


def test_no_old_figure_is_shown_as_current(trip):
    strip, plot = trip.window.strip, trip.panel("pfd_avg")
    wait_until(lambda: plot.is_current)
    trip.click("Technician")
    trip.enter("β", "20 %")
    assert not strip.figures["pfd_avg"].isEnabled() and not strip.band.isEnabled()
    assert not plot.is_current and not trip.canvas.stage.picture("figures")
    assert trip.settle().pfd_avg > 1e-3
    assert strip.figures["pfd_avg"].isEnabled() and strip.band.text() == "At most SIL 2"

    trip.click("PT-A")
    trip.click("PT-B", SHIFT)
    trip.press("Del")
    assert trip.settle() is None
    assert "2oo1" in strip.error.text() and not strip.figures["pfd_avg"].isVisible()
    assert plot.chart is None and not strip.band.isVisible()


def test_a_slow_answer_to_an_old_question_is_dropped(trip):
    shown = []
    trip.analyst.updated.connect(lambda: shown.append(trip.analyst.result))
    trip.click("Technician")
    for beta in ("10 %", "15 %", "20 %", "8 %"):
        trip.enter("β", beta)
    trip.settle()
    assert {f"{result.pfd_avg:.2e}" for result in shown if result} == {"6.09e-04"}


def test_the_top_voter_shows_the_figure_of_the_system(trip):
    trip.settle()
    shapes = trip.canvas.stage.picture("figures")["figure", "Flow stopped"].shapes
    assert {text.text for text in shapes} == {scientific(6.09e-4)}
