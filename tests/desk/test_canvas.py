import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from ccfdesk.bundled import EXAMPLES
from ccfdesk.figures.drawing.symbols import badge_box
from ccfdesk.figures.paint.shapes import Text
from ccfdesk.model.records.nodes import Resource
from ccfdesk.model.structure.graph import Link
from tests.desk.driver import LEFT, PLAIN, SHIFT, Driver, type_into


def last_step(desk):
    return desk.editor.undo_steps[-1].label


def test_handles_appear_on_hover_and_the_target_lights_up(trip):
    QTest.mouseMove(trip.canvas.viewport(), trip.pixel("Cable duct"))
    assert ("handles",) in trip.canvas.stage.picture("gesture")
    trip.drag(trip.handle("Cable duct"), "PT-C", release=False)
    assert ("ring", "PT-C") in trip.canvas.stage.picture("gesture")
    QTest.mouseRelease(trip.canvas.viewport(), LEFT, PLAIN, trip.pixel("PT-C"))
    assert "Cable duct" in trip.node("PT-C").needs
    assert len(trip.editor.undo_steps) == 1


def test_a_loop_is_refused_with_the_reason(trip):
    before = trip.document
    trip.link("XV-1", "PT-A")
    assert trip.document == before
    assert "loop" in trip.window.banners.refusal.text.text()
    assert trip.window.banners.refusal.isVisible()


def test_escape_cancels_a_drag(trip):
    before = trip.document
    trip.drag("PT-A", (900, 900), release=False)
    trip.press("Esc")
    QTest.mouseRelease(trip.canvas.viewport(), LEFT, PLAIN, trip.pixel((900, 900)))
    assert trip.document == before


def test_moving_snaps_and_starts_no_analysis(trip):
    runs, box = trip.analyst.runs, trip.canvas.placement.boxes["Technician"]
    trip.drag("Technician", (box.x + 143, box.y + 17))
    moved = trip.node("Technician")
    assert abs(moved.x - box.x - 143) <= 10 and moved.x % 10 == moved.y % 10 == 0
    for key in ("Right", "Right", "Shift+Down"):
        trip.press(key)
    assert (trip.node("Technician").x, trip.node("Technician").y) == (moved.x + 20, moved.y + 50)
    assert [step.label for step in trip.editor.undo_steps] == ["Move", "Nudge"]
    assert trip.analyst.runs == runs and trip.analyst.result is not None


def test_a_link_is_rerouted_by_its_end_and_deleted(trip):
    link = Link("Cable duct", "PT-B", False)
    trip.click("Cable duct")  # which shows its lines
    x, y = trip.canvas.placement.route_of(link)[-1]
    trip.drag((x - 16, y), "PT-C")
    assert "Cable duct" in trip.node("PT-C").needs and "Cable duct" not in trip.node("PT-B").needs
    trip.click("Cable duct")
    x, y = trip.canvas.placement.route_of(link._replace(target="PT-C"))[-1]
    trip.click((x - 16, y))
    trip.press("Del")
    assert trip.node("PT-C").needs == ("24 V supply", "Second duct")


def test_a_link_into_the_void_offers_a_linked_node(trip):
    box = trip.canvas.placement.boxes["Flow stopped"]
    trip.drag(trip.handle("Flow stopped"), (box.x - 60, box.y + 200))
    type_into(trip.canvas.finder.text, "final")
    assert trip.node("Final element 1").needs == ("Flow stopped",)
    assert trip.editor.survey.top == "Final element 1" and len(trip.editor.undo_steps) == 1


def test_double_click_searches_and_adds(desk):
    desk.double_click((0, 0))
    type_into(desk.canvas.finder.text, "cool")
    assert desk.node("Cooling").kind == "cooling"


def test_a_channel_dropped_on_a_voter_is_an_input(trip):
    trip.drop("sensor", "Pressure high")
    assert trip.node("Pressure high").vote == "2oo4"
    boxes = trip.canvas.placement.boxes
    assert not any(
        boxes["Sensor 1"].overlaps(box) for name, box in boxes.items() if name != "Sensor 1"
    )


def test_a_link_to_a_selected_block_leaves_its_vote_alone(desk):
    desk.drop("logic", (-300, 0))
    desk.drop("1oo2", (100, 0))
    desk.link("Logic solver 1", "Channel 1")
    assert desk.node("Vote").inputs == ("Channel 1", "Channel 2")
    assert desk.node("Channel 2").needs == ("Logic solver 1",)


def test_rubber_band_then_vote_over(desk):
    for y in (-120, 0, 120):
        desk.drop("channel", (0, y))
    desk.drag((-150, -190), (150, 190))
    desk.press("V")
    assert desk.node("Vote").vote == "2oo3" and desk.editor.survey.top == "Vote"


def test_add_redundant_and_split(trip):
    trip.click("XV-2")
    trip.press("R")
    assert trip.node("Flow stopped").vote == "1oo3"
    assert trip.node("XV-3").failure == trip.node("XV-2").failure
    assert trip.node("XV-3").needs == trip.node("XV-2").needs
    trip.click("Technician")
    trip.command("Split this resource")
    assert "Technician" not in {group.resource for group in trip.editor.groups}
    assert len({trip.node(f"XV-{n}").needs for n in (1, 2, 3)}) == 3


def test_a_copy_stays_on_its_resources_unless_asked(trip):
    trip.click("PT-A")
    trip.press("Ctrl+C")
    trip.press("Ctrl+V")
    assert trip.node("PT-D").needs == trip.node("PT-A").needs
    trip.press("Ctrl+Shift+V")
    assert set(trip.node("PT-E").needs) == {"24 V supply 2", "Cable duct 2"}
    boxes = list(trip.canvas.placement.boxes.values())
    assert not any(a.overlaps(b) for n, a in enumerate(boxes) for b in boxes[:n])


def test_paste_into_another_window_brings_the_resources(trip):
    trip.click("PT-A")
    trip.press("Ctrl+C")
    other = Driver()
    other.press("Ctrl+V")
    assert [n.id for n in other.document.nodes if isinstance(n, Resource)] == [
        "Cable duct",
        "24 V supply",
    ]
    assert other.node("PT-A").failure == trip.node("PT-A").failure
    other.close()


def test_align_distribute_and_lay_out(desk):
    for at in ((-200, -150), (0, -60), (100, 150)):
        desk.drop("channel", at)
    desk.press("Ctrl+A")
    desk.command("Align left")
    desk.command("Distribute down")
    assert [(n.x, n.y) for n in desk.document.nodes] == [(-200, -150), (-200, 0), (-200, 150)]
    desk.press("Ctrl+L")
    assert last_step(desk) == "Automatic layout"


def test_all_of_a_drawing_by_keyboard(desk):
    for search in ("1oo2", "power"):
        desk.press("Esc")
        desk.press("A")
        type_into(desk.canvas.finder.text, search)
        desk.press("Esc")  # it keeps its name
    for name in ("Channel 1", "Channel 2"):
        desk.press("L")
        type_into(desk.canvas.finder.text, name)
    desk.settle()
    assert [group.members for group in desk.editor.groups] == [("Channel 1", "Channel 2")]
    desk.press("K")
    type_into(desk.canvas.finder.text, "Channel 2")
    desk.press("Del")
    assert not desk.editor.groups
    desk.press("Ctrl+F")
    type_into(desk.canvas.finder.text, "vote")
    desk.press("Return")
    assert QApplication.focusWidget() is desk.form.row("Name").control


def test_a_note_is_written_in_the_inspector(desk):
    desk.press("T")
    QTest.keyClicks(QApplication.focusWidget(), "<b>Rev. B</b>")
    desk.click((300, 150))
    assert "<b>Rev. B</b>" in desk.document.notes[0].text


def test_selecting_a_group_lights_up_what_it_touches(trip):
    chips = (chip for outline in trip.canvas.placement.outlines for chip in outline.chips)
    label = next(chip.box for chip in chips if chip.name == "Cable duct")
    trip.click((label.x, label.y))
    touched = {key[1] for key in trip.canvas.stage.picture("marks") if key[0] == "touched"}
    assert trip.editor.selection == ("Cable duct",) and touched == {"PT-A", "PT-B"}


def test_a_badge_offers_the_cure(desk):
    desk.drop("1oo2", (0, 0))
    badge = badge_box(desk.canvas.placement.boxes["Channel 1"])
    desk.click((badge.x, badge.y))
    menu = QApplication.activePopupWidget()
    assert isinstance(menu, QMenu)
    next(action for action in menu.actions() if "same design" in action.text()).trigger()
    menu.close()
    desk.settle()
    assert len(desk.editor.groups) == 1 and not desk.canvas.states["Channel 1"].badge


def test_what_if(trip):
    design = trip.analyst.result.pfd_avg
    trip.command("What if")
    trip.click("PT-A")
    assert design < trip.settle().pfd_avg < 0.1
    assert trip.canvas.states["Pressure high"].outage == ""
    trip.click("PT-B")
    assert trip.settle().pfd_avg == pytest.approx(1)
    assert trip.canvas.states["Flow stopped"].outage == "down"
    assert "PT-B" in trip.window.banners.what_if.text.text()
    trip.press("Esc")
    assert trip.settle().pfd_avg == design and not trip.editor.undo_steps


def test_zoom_keeps_the_point_under_the_pointer_and_scroll_pans(trip):
    canvas, at = trip.canvas, QPointF(200, 120)

    def wheel(keys, pixels):
        event = QWheelEvent(
            at,
            at,
            pixels,
            QPoint(0, 120),
            Qt.MouseButton.NoButton,
            keys,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(canvas.viewport(), event)

    point, zoom = canvas.point_at(at), canvas.zoom
    wheel(Qt.KeyboardModifier.ControlModifier, QPoint())
    device = QPointingDevice.primaryPointingDevice()
    pinch = QNativeGestureEvent(
        Qt.NativeGestureType.ZoomNativeGesture, device, 2, at, at, at, 0.5, QPointF()
    )
    QApplication.sendEvent(canvas.viewport(), pinch)
    assert canvas.zoom == pytest.approx(zoom * 1.2 * 1.5)
    assert canvas.point_at(at) == pytest.approx(point, abs=3)
    before = canvas.pixel_of(point)
    wheel(PLAIN, QPoint(30, -20))
    assert canvas.pixel_of(point) - before == QPointF(30, -20)


def test_shift_click_adds_and_removes(trip):
    for name in ("PT-A", "PT-B", "PT-A"):
        trip.click(name, SHIFT)
    assert trip.editor.selection == ("PT-B",)


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_text_is_under_11_px_when_a_drawing_opens(desk, name):
    desk.window.resize(1366, 768)
    desk.window.file.open_example(name)
    desk.settle()
    parts = [*map(desk.canvas.stage.picture, ("drawing", "figures"))]
    shapes = (shape for picture in parts for part in picture.values() for shape in part.shapes)
    assert min(int(s.size) for s in shapes if isinstance(s, Text)) * desk.canvas.zoom >= 11


def test_a_drop_at_the_edge_does_not_scroll(trip):
    seen = trip.canvas.visible_box
    trip.drop("2oo3", (seen.right - 20, seen.bottom - 20))
    assert trip.node("Vote").vote == "2oo3" and trip.canvas.visible_box[:2] == seen[:2]


def test_a_part_dropped_on_a_channel_makes_a_leg_that_moves_and_goes_as_one(trip):
    trip.drop("final element", "XV-1")
    trip.mean("A part in series with each")
    assert trip.node("Flow stopped").inputs == ("Leg 1", "Leg 2")
    assert trip.node("Leg 2").inputs == ("XV-2", "Part 2")
    before = trip.canvas.placement.boxes
    trip.click("Part 2")
    trip.drag("Part 2", (before["Part 2"].x, before["Part 2"].y + 100))
    assert trip.canvas.placement.boxes["Leg 2"].y == before["Leg 2"].y + 100
    trip.press("R")
    assert trip.node("Flow stopped").vote == "1oo3"
    trip.editor.select(["Leg 3"])
    trip.press("Del")
    assert trip.document.by_id.keys().isdisjoint({"XV-3", "Part 3", "Leg 3"})
