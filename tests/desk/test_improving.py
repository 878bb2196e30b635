"""The ways to a target and the cheapest plan, in the window."""

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ccfdesk.desk.dialogs.prices import PriceList
from ccfdesk.formats import native
from ccfdesk.model.project.campaigns import with_intervals
from ccfdesk.model.records.requirements import Target
from tests.desk.driver import type_into, wait_until
from tests.drawings import case, close

YEAR = 8760
UNIT = native.load(case("plans/one-shutdown"))


def answered(desk, key):
    panel = desk.panel(key)
    wait_until(lambda: panel.query.answer is not None)
    return panel


def press_offer(desk, table, row):
    before, offer = desk.editor.project, table.model().index(row, len(table.rows[row]) - 1)
    table.scrollTo(offer)
    QTest.mouseClick(
        table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(offer).center()
    )
    wait_until(lambda: desk.editor.project != before)


def test_a_way_applies_as_one_step_keeps_its_promise_and_is_recorded(trip):
    trip.editor.load(replace(trip.document, target=Target(rrf=2000)))
    before, panel = trip.editor.project, answered(trip, "advice")
    table = panel.view.tables[""]
    title, promised = table.rows[0][0].text, table.rows[0][1].value
    press_offer(trip, table, 0)
    assert not table.isEnabled()
    assert trip.settle().pfd_avg == close(promised) and promised < 1 / 2000
    assert [way.title for way in trip.editor.project.chosen] == [title]
    press_offer(trip, answered(trip, "advice").view.tables["Chosen ways"], 0)
    assert not trip.editor.project.chosen and trip.settle().pfd_avg == close(promised)
    trip.editor.undo()
    trip.editor.undo()
    assert trip.editor.project == before


def test_prices_rank_the_ways_for_a_scenario(desk):
    desk.editor.load(with_intervals(UNIT, {"Solver": 2 * YEAR}))
    panel = answered(desk, "scenario_ways")
    assert panel.in_brief == 'For "Release", the simplest way: run "Solver" every year.'
    panel.prices.click()
    dialog = desk.window.findChild(PriceList)
    type_into(dialog.form.row("Proof test").control, "300")
    dialog.ok.click()
    assert 'at 200 a year: test "PLC" every 18 months' in answered(desk, "scenario_ways").in_brief
    press_offer(desk, panel.view.tables[""], 0)
    assert desk.editor.whole.scenario(UNIT.scenarios[0]).verdict.state == "met"


def test_the_plan_can_be_stopped_started_and_applied(desk):
    desk.editor.load(UNIT)
    panel = answered(desk, "plan")
    desk.editor.change_project("Edit", lambda project: with_intervals(project, {"Solver": YEAR}))
    panel.switch.click()
    assert panel.query.answer is None and not panel.query.is_busy
    panel.switch.click()
    answered(desk, "plan").apply_button.click()
    assert [each.interval / YEAR for each in desk.editor.project.campaigns] == [1, 3, 2, 1]
    assert "present intervals are the cheapest" in answered(desk, "plan").in_brief
    assert panel.apply_button.isHidden()


def test_a_test_in_a_campaign_takes_an_offset_in_the_inspector(desk):
    desk.editor.load(UNIT)
    node = next(n for n in desk.document.nodes if n.data.tests and n.data.tests[0].campaign)
    desk.editor.go_to([node.id])
    desk.unfold("Tests and more data")
    desk.enter("After each round", "2 days")
    was, test = node.data.tests[0], desk.node(node.id).data.tests[0]
    assert (test.campaign, test.offset, test.first) == (was.campaign, 48, was.interval + 48)
    desk.enter("After each round", "")
    assert desk.node(node.id).data.tests[0].first is None
    desk.choose("Campaign of the proof test", "none")
    assert desk.node(node.id).data.tests[0].campaign is None
