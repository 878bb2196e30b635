"""The pages, and finding one's way in a large drawing."""

import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDockWidget, QLineEdit, QMainWindow, QTextBrowser

from ccfdesk.desk.dialogs import help
from ccfdesk.desk.kit import profile
from ccfdesk.figures.drawing.layout import laid_out
from ccfdesk.figures.drawing.sizes import boxes_of
from ccfdesk.figures.paint.geometry import hull
from tests.desk.driver import LEFT, Driver, menu_item, type_into, wait_until
from tests.drawings import case, channel, document, drawing, voter


@pytest.fixture
def plant(desk):
    desk.window.resize(1366, 700)
    desk.window.file.open(case("large/plant-48"))
    desk.settle()
    return desk


def said(desk):
    return " ".join(row.field.label for row in desk.form.rows)


def test_every_panel_has_an_answer_on_its_page(trip):
    trip.window.file.open_example("overfill")
    it_has_none = {"options", "scenarios", "scenario_ways", "like_doubts", "assumed", "plan"}
    for key in trip.docks.keys() - it_has_none - {"shares"}:  # that is for the other purposes
        content = trip.panel(key)
        if query := getattr(content, "query", None):
            wait_until(lambda query=query: not query.is_busy)
            assert not query.error, key
        assert content.isVisible(), key


def test_a_panel_is_pinned_beside_the_drawing_and_still_has_its_home(trip):
    content = trip.panel("cut_sets")
    menu_item(trip.window.book.card("cut_sets"), "Pin beside").trigger()
    wait_until(lambda: content.isVisible() and trip.canvas.isVisible())
    assert trip.panel("cut_sets") is content and content.isVisible()
    trip.window.show_canvas()
    wait_until(content.isVisible)


def test_a_long_list_is_filtered(trip):
    content = trip.panel("checklist")
    wait_until(lambda: content.query.answer is not None)
    trip.window.book.card("checklist").filter.setText("xv-2")
    shown = content.table.values()[1:]
    assert 0 < len(shown) < len(content.table.rows) and all("XV-2" in row[0] for row in shown)


def test_the_matrix_links_and_unlinks(trip):
    panel = trip.panel("matrix")
    row = [each.id for each in panel.matrix.channels].index("PT-C")
    column = 1 + [each.id for each in panel.matrix.resources].index("Cable duct")
    for sign, members in (("● 1", 3), ("", 2)):
        cell = panel.matrix.index(row, column)
        QTest.mouseClick(panel.view.viewport(), LEFT, pos=panel.view.visualRect(cell).center())
        trip.settle()
        [group] = [each for each in trip.editor.groups if each.resource == "Cable duct"]
        assert (panel.matrix.index(row, column).data(), len(group.members)) == (sign, members)


def test_the_settings_of_the_first_release_load(qapp):
    old = QMainWindow()
    for name in ("palette", "inspector", "q_s", "pfd_avg", "verdict", "advice"):
        old.addDockWidget(Qt.DockWidgetArea.TopDockWidgetArea, QDockWidget(objectName=name))
    profile.settings().setValue("layout", old.saveState(1))
    profile.settings().setValue("geometry", old.saveGeometry())
    desk = Driver()
    assert desk.docks["q_s"].isVisible() and desk.window.inspector.isVisible()
    desk.close()


def test_the_manual_is_searched(desk):
    dialog = help.show_manual(desk.window)
    type_into(dialog.findChild(QLineEdit), "therp")
    assert dialog.findChild(QTextBrowser).textCursor().selectedText() == "THERP"


def test_a_tagged_resource_shows_what_it_feeds(plant):
    assert not any(link.source == "Bus B" for link in plant.canvas.placement.routes)
    next(a for a in plant.canvas.tag_bar.actions() if a.text() == "Bus B").trigger()
    plant.settle()
    marks = plant.canvas.stage.picture("marks")
    lit = plant.document.items.keys() - {key[1] for key in marks if key[0] == "dimmed"}
    assert lit == {"Bus B", *(f"S{n}B" for n in range(1, 13))} and ("lines", "Bus B") in marks
    assert '"S12B"' in said(plant)


def test_find_centres_and_says_what_is_shared(plant):
    plant.command("Fit")
    plant.command("Find…")
    type_into(plant.canvas.finder.text, "S9C")
    box = plant.canvas.placement.boxes["S9C"]
    assert math.dist(plant.canvas.centre, (box.x, box.y)) < 5 and plant.canvas.zoom >= 0.8
    assert '"Duct 2": in a group with "S9D"' in said(plant) and plant.canvas.overview.isVisible()
    tag = next(tag for tag in plant.canvas.placement.tags["S9C"] if tag.resource == "Duct 2")
    plant.click((tag.box.x, tag.box.y + 3))
    assert plant.editor.selection == ("Duct 2",)


def test_from_afar_subsystems_are_blocks_and_the_worst_is_marked(plant):
    plant.command("Fit")
    plant.canvas.look_at(plant.canvas.centre, 0.29)
    blocks = {card.lines[0]: card for card in plant.canvas.cards() if card.stroke}
    worst = max(blocks, key=plant.analyst.voters.get)
    assert len(blocks) == 12 and [n for n in blocks if "highest PFD" in blocks[n].lines] == [worst]
    plant.double_click("S3A")
    assert not plant.canvas.closed_folds and plant.editor.selection == ("S3",)


def test_nothing_inside_a_fold_is_hit(plant):
    plant.editor.go_to(["S2"])
    plant.press("F")
    assert [fold.voter for fold in plant.canvas.closed_folds] == ["S2"]
    plant.drop("room", "S2A")
    assert plant.document.users["Room"] == ["S2A", "S2B", "S2C", "S2D"]


def test_the_layout_runs_from_sensors_to_final_elements():
    nodes = []
    for name, role in (("XV", "final element"), ("PT", "sensor"), ("PLC", "logic")):
        legs = [channel(f"{name}{n}", role=role) for n in range(3)]
        nodes += [*legs, voter(name, 2, *(leg["id"] for leg in legs))]
    drawn = document(drawing(*nodes, voter("All", 3, "XV", "PT", "PLC"), version=2))
    wide, tall = (boxes_of(laid_out(drawn, (), aspect)) for aspect in (2.5, 0.6))
    assert wide["PT"].x < wide["PLC"].x < wide["XV"].x < wide["All"].x
    assert hull(tall.values()).height > hull(tall.values()).width
