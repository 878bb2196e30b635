import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QTextBrowser,
)

import ccfdesk
from ccfdesk.desk.kit.theme import theme
from tests.desk.driver import LEFT, PLAIN, Driver, menu_item, wait_until


def drag_marker(desk, key, point):
    plot = desk.panel(key)
    wait_until(lambda: plot.is_current)
    QTest.mousePress(plot, LEFT, PLAIN, plot.pixel_of(30).toPoint())
    QTest.mouseMove(plot, plot.pixel_of(point).toPoint())
    QTest.mouseRelease(plot, LEFT, PLAIN, plot.pixel_of(point).toPoint())


def test_the_marker_moves_in_both_plots_and_applies(trip):
    promised = ccfdesk.analyse(trip.document, beta=0.2).pfd_avg
    runs = trip.analyst.runs
    drag_marker(trip, "q_s", 80)
    assert trip.panel("pfd_avg").marker == 80 and trip.analyst.runs == runs
    assert "All groups scaled to β = 20 %" in trip.window.banners.marker.text.text()
    QTest.mouseClick(trip.window.banners.apply, LEFT)
    assert trip.settle().pfd_avg == pytest.approx(promised, rel=1e-9)
    assert trip.node("Technician").coupling.beta == pytest.approx(0.2)
    assert not trip.window.banners.marker.isVisible() and len(trip.editor.undo_steps) == 1


def test_one_resource_is_swept_alone(trip):
    menu_item(trip.panel("pfd_avg"), "Cable duct").trigger()
    trip.settle()
    drag_marker(trip, "pfd_avg", 40)
    QTest.mouseClick(trip.window.banners.apply, LEFT)
    assert [trip.node(n).coupling.beta for n in ("Cable duct", "Technician")] == [0.1, 0.08]


def test_a_plot_exports(trip, answers, tmp_path):
    plot = trip.panel("pfd_avg")
    for suffix in ("csv", "svg", "png"):
        answers(tmp_path / f"plot.{suffix}")
        menu_item(plot, "Export").trigger()
    rows = list(csv.DictReader((tmp_path / "plot.csv").read_text(encoding="utf-8").splitlines()))
    assert float(rows[32]["pfd_avg"]) == pytest.approx(trip.analyst.result.pfd_avg, rel=1e-6)
    assert "this design" in (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert QImage(str(tmp_path / "plot.png")).width() > 1000


def test_problems_select_their_nodes_and_cure(desk):
    desk.drop("1oo2", (0, 0))
    desk.press("Esc")
    listing = desk.panel("problems").list
    for row in (0, 1):
        QTest.mouseClick(
            listing.viewport(), LEFT, PLAIN, listing.visualItemRect(listing.item(row)).center()
        )
        assert desk.editor.selection == [("Channel 1", "Channel 2"), ("Same design",)][row]
    assert "back each other up" in desk.panel("groups").list.item(0).text()


def test_a_name_is_no_formula_in_a_copied_table(trip):
    trip.editor.rename("Technician", "=1+1")
    trip.settle()
    menu_item(trip.panel("groups"), "Copy").trigger()
    assert "\n'=1+1\t" in QApplication.clipboard().text()


def test_the_drawing_exports_dark_on_white_without_marks(trip, answers, tmp_path):
    answers(tmp_path / "plain.svg", tmp_path / "dark.svg")
    trip.command("Drawing as SVG or PNG…")
    theme().choose("dark")
    try:
        trip.click("Technician")
        trip.command("Drawing as SVG or PNG…")
        trip.command("Copy drawing as PNG")
        assert trip.canvas.grab().toImage().pixelColor(3, 3).lightness() < 80
    finally:
        theme().choose("light")
    assert (tmp_path / "plain.svg").read_bytes() == (tmp_path / "dark.svg").read_bytes()
    assert QApplication.clipboard().image().pixelColor(3, 3).lightness() == 255


def test_the_layout_is_remembered_and_resets(qapp):
    first = Driver()
    first.docks["q_s"].close()
    first.close()
    second = Driver()
    panel = second.docks["q_s"]
    assert not panel.isVisible()
    second.command("Reset layout")
    assert panel.isVisible()
    second.close()


def test_nothing_is_clipped_on_a_small_laptop(trip):
    trip.window.resize(1366, 700)
    trip.drop("sensor", "Pressure high")
    trip.settle()
    assert (trip.window.width(), trip.window.height()) == (1366, 700)
    for widget in trip.window.strip.findChildren(QLabel) + trip.window.strip.findChildren(
        QAbstractButton
    ):
        assert not widget.isVisible() or widget.width() >= widget.sizeHint().width()


def test_every_control_has_a_name(trip):
    trip.click("24 V supply")
    kinds = (QAbstractButton, QAbstractItemView, QComboBox, QLineEdit)
    for key in trip.docks:
        trip.panel(key)
        for widget in (w for kind in kinds for w in trip.window.findChildren(kind)):
            if (
                widget.isVisible()
                and not isinstance(widget, QHeaderView)
                and widget.focusPolicy() != Qt.FocusPolicy.NoFocus
            ):
                assert widget.accessibleName() or widget.text(), widget


def test_no_two_commands_share_a_key(desk):
    keys = [
        k.toString() for action in desk.window.commands.actions.values() for k in action.shortcuts()
    ]
    assert len(keys) == len(set(keys)) > 30


def test_f1_opens_the_manual(desk):
    desk.press("F1")
    assert "Getting started" in desk.window.findChild(QTextBrowser).toPlainText()
