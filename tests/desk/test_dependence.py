"""The editors and panels of the further methods."""

import math
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

import ccfdesk
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.bundled import EXAMPLES
from ccfdesk.formats import native
from ccfdesk.model.editing.arrows import CascadeLink
from ccfdesk.model.editing.markov_templates import built
from ccfdesk.model.records.dependence import Cascade
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Recipe
from tests.desk.driver import (
    LEFT,
    PLAIN,
    SHIFT,
    choose_in,
    menu_item,
    type_into,
    wait_until,
)

METHODS = Path(__file__).parents[1] / "cases" / "methods"


def opened(desk, name):
    desk.window.file.open(METHODS / f"{name}.ccfdesk")
    return desk.settle()


def answered(desk, key):
    panel = desk.panel(key)
    wait_until(lambda: not panel.query.is_busy)
    assert not panel.query.error
    return panel


def type_in_cell(grid, row, column, text):
    grid.setCurrentCell(row, column)
    grid.edit(grid.currentIndex())
    type_into(grid.findChild(QLineEdit), text)
    wait_until(lambda: not grid.findChildren(QLineEdit))


@pytest.mark.parametrize("name", [*EXAMPLES, *(path.stem for path in sorted(METHODS.iterdir()))])
def test_every_node_of_every_drawing_shows_under_every_model(desk, name):
    desk.window.file.open_example(name) if name in EXAMPLES else opened(desk, name)
    boxes = list(desk.canvas.placement.units(desk.canvas.placement.boxes).values())
    assert not any(a.overlaps(b) for n, a in enumerate(boxes) for b in boxes[:n])
    for model in MODELS.values() if desk.editor.groups else [MODELS["beta"]]:
        choose_in(desk.window.strip.model, model.label)
        assert desk.settle() is not None, desk.analyst.error
        for node in desk.document.nodes:
            desk.editor.select([node.id])
            assert desk.shown("Name") == node.id


@pytest.mark.parametrize(
    ("model", "entries", "beta"),
    [
        ("Basic parameter", {"f2; f3": "1 %; 2 %"}, 2 * 0.01 + 0.02),
        (
            "Binomial failure rate",
            {"Shocks": "0.2", "p": "50 %", "Lethal": "1 %"},
            0.2 * 3 / 8 + 0.01,
        ),
        (
            "Multinomial failure rate",
            {"Shocks": "0.3", "φ1 … φ3": "0.5; 0.3; 0.2"},
            0.3 * (0.2 + 0.2),
        ),
        ("PDS", {"β of a pair": "4 %"}, 0.04 * (2 * 0.95 * 1.5 / 3 + 0.95 * 0.5 + 0.05)),
        (
            "Marshall-Olkin",
            {
                "β0: all": "1 %",
                "β1: PT-A + PT-B": "2 %",
                "β2: PT-A + PT-C": "3 %",
                "β3: PT-B + PT-C": "0",
            },
            0.06,
        ),
    ],
)
def test_each_models_parameters_are_entered(trip, model, entries, beta):
    trip.click("24 V supply")
    trip.choose("Model", model)
    for label, text in entries.items():
        trip.enter(label, text)
        assert not trip.complaint(label)
    group = next(g for g in trip.settle().groups if g.resource == "24 V supply")
    assert group.beta == pytest.approx(beta) and group.assumed == ("beta_d",)
    trip.unfold("Q1 … Qn")
    assert trip.form.row("Q1 … Qn").field.bars[0][0].startswith("Q1")
    trip.unfold("In other models' terms")
    assert any(row.field.label.startswith("MGL") for row in trip.form.rows)


def test_phi_must_sum_to_one(trip):
    trip.click("24 V supply")
    trip.choose("Model", "Multinomial failure rate")
    trip.enter("φ1 … φ3", "0.5; 0.5; 0.5")
    assert "must sum to 1" in trip.complaint("φ1 … φ3")


def test_the_models_are_laid_over_the_plots(trip):
    plot = trip.panel("pfd_avg")
    menu_item(plot, "Overlay the models").trigger()
    wait_until(lambda: plot.is_current and plot.chart.overlays)
    curves = {overlay.label: overlay.y for overlay in plot.chart.overlays}
    mgl = next(y for label, y in curves.items() if "MGL" in label)
    assert mgl == pytest.approx(ccfdesk.sweep(trip.document, model="mgl").pfd_avg)
    trip.click("Technician")
    trip.enter("β", "9 %")
    assert not any(plot.overlays.by_name.values())


def test_a_hazard_damages_a_block_by_cascades(desk):
    desk.drop("1oo2", (0, 60))
    before = desk.settle().pfd_avg
    desk.drop("hazard", "Vote")
    assert (
        desk.node("Channel 1").cascades == (Cascade("Hazard", 1.0),)
        and not desk.node("Channel 1").needs
    )
    desk.enter("Channel 2", "0 %")
    assert before < desk.settle().pfd_avg < 2 * before
    assert desk.canvas.stage.picture("drawing")["cascades", "Hazard"].shapes[0].dotted


def test_a_cascade_is_drawn_with_shift_then_edited_and_deleted(trip):
    trip.drag(trip.handle("XV-1"), "XV-2", keys=SHIFT)
    x, y = trip.canvas.placement.routes[CascadeLink("XV-1", "XV-2")][-1]
    trip.click((x - 14, y))
    trip.enter("Probability", "30 %")
    assert trip.node("XV-2").cascades == (Cascade("XV-1", 0.3),)
    trip.canvas.setFocus()
    trip.press("Del")
    assert not trip.node("XV-2").cascades


def test_human_error_and_the_time_to_act(trip):
    before = trip.analyst.result.pfd_avg
    trip.click("Technician")
    trip.unfold("Human error (THERP)")
    trip.enter("Error", "0.01")
    trip.choose("Dependence", "high (50 %)")
    assert trip.settle().pfd_avg - before == pytest.approx(0.01 * (0.5 + 0.5 * 0.01), rel=0.02)
    trip.form.row("Set q from the time to act…").control.click()
    dialog = QApplication.activeModalWidget()
    type_into(dialog.form.row("Time available").control, "30 min")
    type_into(dialog.form.row("Mean response").control, "5 min", finish=None)
    dialog.ok.click()
    assert trip.node("Technician").data.q == pytest.approx(math.exp(-6))


def test_a_markov_block_from_a_template_keeps_its_link(desk):
    desk.drop("channel", (200, 0))
    desk.drop("markov", (-150, 0))
    desk.link("Markov block.lost", "Channel 1")
    assert any(a.node == "Markov block" for a in desk.editor.survey.assumed)
    desk.double_click("Markov block")
    dialog = QApplication.activeModalWidget()
    assert dialog.tables.template.row("Template").control.currentText() == "none"
    choose_in(dialog.tables.template.row("Template").control, "Load sharing")
    for label, text in {"Failure rate": "5e-6", "MTTR (0: no repair)": "0"}.items():
        type_into(dialog.tables.template.row(label).control, text)
    wait_until(lambda: dialog.plot.is_current)
    x = 1e-5 * 87600  # the pair fails at this rate, and then the one that carries it all
    assert dialog.plot.chart.y[-1] == pytest.approx(1 - math.exp(-x) * (1 + x))
    assert sum(key[0] == "state" for key in dialog.diagram.stage.picture("states")) == 3
    dialog.ok.click()
    assert (
        desk.node("Channel 1").needs == ("Markov block.lost",)
        and not desk.node("Markov block").assumed
    )


def test_a_template_shows_what_is_stored(desk, answers):
    def reopened():
        desk.editor.load(native.from_text(native.to_text(desk.document)))
        desk.activate()
        desk.double_click("Markov block")
        dialog = QApplication.activeModalWidget()
        return dialog, dialog.tables.template

    desk.drop("markov", (0, 0))
    dialog, form = reopened()
    choose_in(form.row("Template").control, "Shared repair crew")
    type_into(form.row("Units").control, "3")
    type_into(form.row("Failure rate").control, "0.005")
    dialog.ok.click()
    dialog, form = reopened()
    assert form.row("Units").control.text() == "3"
    type_into(form.row("MTTR (0: no repair)").control, "48")
    dialog.ok.click()
    rates = sorted(move.rate for move in desk.node("Markov block").transitions)
    assert rates == pytest.approx([0.005, 0.01, 0.015, 1 / 48, 1 / 48, 1 / 48])
    dialog, form = reopened()
    dialog.tables.setCurrentWidget(dialog.tables.transitions)
    type_in_cell(dialog.tables.transitions, 0, 2, "0.5 /h")
    assert form.row("Template").control.currentText() == "none"
    answers("Keep editing")
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    dialog.ok.click()
    assert not dialog.complaint.text() and not dialog.isVisible()
    assert desk.node("Markov block").template is None


def test_markov_tables_rename_and_refuse(desk):
    before = opened(desk, "markov-standby").pfd_avg
    desk.double_click("Pumps")
    dialog = QApplication.activeModalWidget()
    tables = dialog.tables
    for grid, row, column, bad, good, cause in [
        (tables.transitions, 0, 2, "-1", "0.001", "negative"),
        (tables.outputs, 0, 1, "nowhere", "none", "nowhere"),
        (tables.states, 0, 1, "0.5", "1", "sum"),
    ]:
        tables.setCurrentWidget(grid)
        type_in_cell(grid, row, column, bad)
        dialog.ok.click()
        assert cause in dialog.complaint.text() and dialog.isVisible()
        type_in_cell(grid, row, column, good)
    type_in_cell(tables.states, 2, 0, "dry")
    tables.setCurrentWidget(tables.outputs)
    type_in_cell(tables.outputs, 0, 0, "no flow")
    dialog.ok.click()
    assert desk.node("Pumps").outputs == {"no flow": ("dry",)}
    assert desk.node("Vote").inputs[0] == "Pumps.no flow" and desk.settle().pfd_avg == before


def test_a_block_is_copied_with_its_links_and_failed_in_a_what_if(desk):
    opened(desk, "markov-standby")
    desk.press("Ctrl+A")
    desk.press("Ctrl+D")
    assert desk.node("Vote 2").inputs == ("Pumps 2.lost", "Controller 2")
    desk.press("Ctrl+Z")
    desk.press("Esc")
    desk.canvas.fit_drawing()
    desk.command("What if")
    desk.click("Pumps.lost")
    assert desk.settle().pfd_avg == pytest.approx(1) and desk.canvas.states["Pumps"].failed_ports


def test_an_impossible_gate_is_marked(desk):
    desk.window.file.open_example("impossible-gate")
    assert desk.canvas.states["Both stuck"].badge == "warning"


def test_option_tables(desk):
    opened(desk, "markov-two-blocks")
    values = {row[0]: row[1].value for row in answered(desk, "options").table.rows}
    assert [values[key] for key in ("nothing", '"M1"', '"M2"')] == pytest.approx([7.94e-6, 2e-6, 0])
    desk.click("Or")
    assert [row[1].value for row in answered(desk, "options").table.rows] == pytest.approx(
        [0.0397, 0.01]
    )


def test_a_cut_set_lights_up_its_nodes(trip):
    panel = answered(trip, "cut_sets")
    table = panel.table
    QTest.mouseClick(
        table.viewport(), LEFT, PLAIN, table.visualRect(table.model().index(0, 0)).center()
    )
    assert set(trip.editor.selection) == {"Technician", "XV-1", "XV-2"}
    assert table.rows[0][1] == "single point"
    trip.editor.rename("Technician", "Fitter")
    assert not table.isEnabled()


def test_importance_shows_an_infinite_rrw_and_the_parts(desk):
    desk.drop("channel", (0, 0))
    panel = answered(desk, "importance")
    assert panel.view.tables["Channels"].rows[0][4].text == "∞"
    assert panel.table.rows[0][2].value == pytest.approx(1)


def test_the_fault_tree_folds_and_exports(trip, answers, tmp_path):
    panel = answered(trip, "fault_tree")
    answers(tmp_path / "tree.svg")
    menu_item(panel, "Unfold all").trigger()
    menu_item(panel, "Export as SVG").trigger()
    assert "Technician: XV-1," in (tmp_path / "tree.svg").read_text(encoding="utf-8")
    root = panel.view.diagram.boxes[0][0]
    QTest.mouseClick(
        panel.view.viewport(),
        LEFT,
        Qt.KeyboardModifier.NoModifier,
        panel.view.pixel_of((root.x, root.y)).toPoint(),
    )
    assert len(panel.view.diagram.boxes) == 1


def test_the_event_tree_scales_with_the_demand_rate(trip):
    panel = answered(trip, "event_tree")
    type_into(panel.form.row("Demand rate").control, "0.1 /yr")
    failures = [row for row in panel.rows() if "Failure" in row]
    assert sum(row[-2] for row in failures) == pytest.approx(0.1 * trip.analyst.result.pfd_avg)
    assert sum(row[-1] for row in failures) < sum(row[-2] for row in failures)


def test_a_block_that_is_only_looked_at_stays_as_it_was(desk):
    saved = Recipe("Cold standby", {"units": 4})  # no longer offered
    desk.editor.load(Document(nodes=(Markov(id="Diesels", template=saved, **built(saved)),)))
    desk.drop("markov", (0, 200))
    before = desk.document
    for name in ("Diesels", "Markov block"):
        desk.canvas.block_opened.emit(name)
        QApplication.activeModalWidget().ok.click()
    assert desk.document == before and desk.node("Markov block").assumed


def test_a_need_of_a_voter_is_told_from_an_input_and_the_keys_stay_on_the_canvas(trip):
    trip.drop("markov", (500, 500))
    trip.settle()
    cure = trip.form.row('Put "Markov block.lost" in series').control
    cure.setFocus()
    cure.click()
    trip.settle()
    assert ("need", "Markov block.lost", "Flow stopped") in trip.canvas.stage.picture("drawing")
    trip.press("Down")
    assert trip.editor.undo_steps[-1].label == "Nudge" and trip.document.model == "beta"


def test_a_hazard_counts_as_common_cause(trip):
    before = trip.analyst.result
    trip.drop("hazard", "Flow stopped")
    after = trip.settle()
    independent = before.pfd_avg * (1 - before.common_cause_share)
    assert after.common_cause_share == pytest.approx(1 - independent / after.pfd_avg)
