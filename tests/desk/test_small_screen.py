"""A unit's pages on a laptop: nothing is cut off, and nothing moves under the mouse."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit

from ccfdesk.desk.pages.project.worksheet import CONTROL
from ccfdesk.model.basics.units import MONEY
from tests.desk.driver import pause, type_into, wait_until
from tests.formats.test_a_unit import HEAD, UNIT, read


@pytest.fixture
def unit(desk):
    desk.window.resize(1366, 730)
    causes = "".join(f"\nBurst {n}|1e-5|Shut|0.1|SIF-01||PSV-{n}|0.01" for n in range(3))
    desk.editor.load(read(HEAD + causes, UNIT, all="ok").document)
    return desk


def test_boxes_stay_in_place_and_take_every_click_while_figures_are_renewed(unit):
    panel = unit.panel("scenarios")
    sheet, button = panel.worksheet, Qt.MouseButton.LeftButton
    wait_until(lambda: not panel._watch.is_busy)
    pause(400)

    def boxes():
        cells = (sheet.visualRect(sheet.model().index(row, CONTROL)) for row in (1, 3, 5))
        return [sheet.viewport().mapToGlobal(QPoint(c.left() + 8, c.center().y())) for c in cells]

    places = boxes()
    for place in places:
        QTest.mousePress(sheet.viewport(), button, pos=sheet.viewport().mapFromGlobal(place))
        assert boxes() == places
        wait_until(lambda: not panel._watch.is_busy)
        QTest.mouseRelease(sheet.viewport(), button, pos=sheet.viewport().mapFromGlobal(place))
    assert [each.causes[0].control for each in unit.editor.project.scenarios] == [True] * 3


def test_the_devices_and_a_refusal_are_shown_whole(unit):
    grid, form = unit.panel("channels").grid, unit.panel("campaigns").form
    type_into(form.findChild(QLineEdit), "1.4.2027")
    pause(100)
    assert grid.horizontalHeader().length() <= grid.viewport().width()
    (refusal,) = (each for each in form.findChildren(QLabel) if "2027-04-01" in each.text())
    assert refusal.height() >= refusal.heightForWidth(refusal.width())
    type_into(form.findChild(QLineEdit), "2027-04-01")


def test_a_cost_is_read_as_it_is_printed():
    assert MONEY.parse("3,000")[0] == MONEY.parse("3.000", decimal_comma=True)[0] == 3000
    assert MONEY.parse("3,50")[0] == 3.5


def test_the_palette_and_the_inspector_keep_their_width(trip):
    trip.window.resize(700, 500)
    trip.settle()
    trip.window.resize(1366, 768)
    trip.settle()
    for side in (trip.window.parts, trip.window.inspector):
        assert side.width() >= side.sizeHint().width()
