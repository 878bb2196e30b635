"""Estimating β, the checklist, uncertainty, advice and comparison, in the window."""

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTableWidgetItem

from ccfdesk.desk.dialogs.estimate import EstimateDialog
from ccfdesk.desk.docks.overlays import BudgetSwitch
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.inspector.judgement_fields import estimate_sections, uncertainty_sections
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.model.editing import edits
from ccfdesk.model.records.judgements import Uncertainty
from ccfdesk.model.records.requirements import Target
from tests.desk.driver import LEFT, button_in, choose_in, menu_item, type_into, wait_until
from tests.drawings import CASES, close

SENSORS = ["PT-A", "PT-B", "PT-C"]


def answer_of(live):
    wait_until(lambda: not live.is_busy)
    assert not live.error
    return live.answer


def curves(plot, name):
    return [o for o in plot.overlays.by_name.get(name, ()) if o.which == "pfd_avg"]


def form_of(desk, sections, names):
    """A form that follows the drawing, as the inspector does."""
    form = Form()
    form.setParent(desk.window)
    form.show()

    def follow():
        form.show_sections(
            sections(SelectedNodes(desk.editor, [desk.node(name) for name in names]))
        )

    desk.editor.changed.connect(follow)
    desk.editor.surveyed.connect(follow)
    follow()
    form.unfold("Uncertainty")
    return form


def texts(*forms):
    return " ".join(row.field.label for form in forms for row in form.rows)


def set_beta(desk, beta):
    def how(node):
        return edits.with_coupling(node, beta=beta)

    desk.editor.change("Set β", lambda drawn: edits.change(drawn, ["Technician"], how))


def estimating(desk, name, tab=0):
    dialog = EstimateDialog(desk.editor, name)
    dialog.open()
    dialog.tabs.setCurrentIndex(tab)
    return dialog


def test_beta_from_a_table_of_events_holds_until_it_is_edited(trip, answers):
    form = form_of(trip, estimate_sections, ["Technician"])
    button_in(form, "Estimate β…").click()
    dialog = trip.window.findChild(EstimateDialog)
    answers(CASES / "field-events.csv")
    button_in(dialog, "Open a table…").click()
    assert "mapped to a group of 2" in texts(dialog.page.form)
    choose_in(dialog.page.form.row("Use").control, "the events alone")
    type_into(dialog.form.row("Source").control, "Log <b>book")
    dialog.ok.click()
    # Of 46, 3, 1 and 1 events in four, a pair sees 25.5 single and 2 double ones.
    coupling = trip.node("Technician").coupling
    assert (coupling.beta, coupling.estimate.source) == (close(4 / 29.5), "Log <b>book")
    assert [step.label for step in trip.editor.undo_steps] == ["Estimate β"]
    trip.settle()
    assert "Field events." in texts(form) and "does not justify" not in texts(form)
    set_beta(trip, 0.01)
    trip.settle()
    assert "does not justify" in texts(form)
    again = EstimateDialog(trip.editor, "Technician")
    assert again.page.estimate().events == coupling.estimate.events


def test_events_are_pasted_or_typed_and_bad_ones_refused(trip):
    dialog = estimating(trip, "Technician")
    QApplication.clipboard().setText("2\t1\t40\n")
    button_in(dialog, "Paste").click()
    assert "No multiple event" in texts(dialog.page.form)
    assert "Use" not in [row.field.label for row in dialog.page.form.rows]
    QApplication.clipboard().setText("Group size\tCount\n2\t5\n")
    button_in(dialog, "Paste").click()
    assert '"Failed"' in dialog.complaint.text() and len(dialog.page.grid.rows) == 1
    for column, text in enumerate("23"):
        dialog.page.grid.setItem(1, column, QTableWidgetItem(text))
    dialog.ok.click()
    assert "Row 2: the number failed is 3" in dialog.complaint.text()
    assert not trip.editor.undo_steps


def test_a_score_lowers_beta_only_when_that_is_confirmed(trip):
    dialog = estimating(trip, "Technician", 1)
    choose_in(dialog.page.form.row("Scored for").control, "logic")
    choose_in(dialog.page.form.row("Z").control, "2 (DC ≥ 99 %, under 1 min)")
    for column, text in enumerate(["33,5", "25.5"]):
        dialog.page.grid.setItem(0, column, QTableWidgetItem(text))
    dialog.ok.click()
    assert "would lower β from 8 % to 2 %" in dialog.complaint.text()
    dialog.form.rows[-1].control.click()
    dialog.ok.click()
    coupling = trip.node("Technician").coupling
    assert (coupling.beta, coupling.beta_d) == (0.02, 0.005)


def test_annex_f_and_typical_values(trip):
    dialog = estimating(trip, "Cable duct", 2)
    for label in ("Separation (15)", "Diversity (20)", "EMC and contamination (25)"):
        dialog.page.form.row(label).control.click()
    assert "60 points are fewer" in texts(dialog.form)
    dialog.page.form.row("Training (5)").control.click()
    assert "3 % already, so this β stays" in texts(dialog.form)
    dialog.tabs.setCurrentIndex(3)
    dialog.ok.click()
    assert trip.node("Cable duct").coupling.beta == 0.07


def test_the_checklist_adds_and_excludes(trip):
    panel = trip.panel("checklist")
    assert answer_of(panel.query)[0].status == "open"
    type_into(panel.reason, "they stand apart")
    assert answer_of(panel.query)[0].status == "excluded"
    assert (panel.reason.text(), panel.in_brief[:4]) == ("they stand apart", "9 of")
    for _ in range(5):
        QTest.keyClick(panel.table, Qt.Key.Key_Down)
    QTest.mouseClick(button_in(panel, "Add same design"), LEFT)
    assert answer_of(panel.query)[5].status == "covered" and not panel.add_button.isEnabled()
    assert trip.document.users["Same design"] == SENSORS
    assert len(trip.editor.undo_steps) == 2


def test_ranges_and_error_factors_in_the_inspector(trip):
    form = form_of(trip, uncertainty_sections, SENSORS)
    type_into(form.row("λ DU error factor").control, "3")
    assert trip.node("PT-C").uncertainty == {"lambda_du": Uncertainty(error_factor=3)}
    type_into(form.row("λ DU range").control, "1 FIT; 2 FIT")
    assert "hold λ DU itself" in form.row("λ DU range").complaint.text()
    type_into(form.row("λ DU range").control, "100 FIT; 900 FIT")
    assert trip.node("PT-A").uncertainty == {"lambda_du": Uncertainty(low=1e-7, high=9e-7)}
    type_into(form.row("λ DU range").control, "")
    assert trip.node("PT-B").uncertainty == {}
    type_into(
        form_of(trip, uncertainty_sections, ["Technician"]).row("β range").control, "2 %; 20 %"
    )
    assert trip.node("Technician").uncertainty == {"beta": Uncertainty(low=0.02, high=0.2)}


def test_uncertainty_is_sampled_cancelled_and_never_stale(trip):
    panel = trip.panel("uncertainty")
    wait_until(lambda: "Nothing is uncertain" in panel.message.text())
    doubts = {"beta": Uncertainty(low=0.02, high=0.2)}
    trip.editor.change("Set", lambda d: edits.set_fields(d, ["Technician"], uncertainty=doubts))
    menu_item(panel, "10,000 samples").trigger()
    wait_until(lambda: panel.progress.value() > 0)
    QTest.mouseClick(button_in(panel, "Cancel"), LEFT)
    assert panel.query.answer is None and not curves(panel.plot, "Uncertainty")
    QTest.mouseClick(button_in(panel, "Run"), LEFT)
    assert panel.query.is_busy
    menu_item(panel, "200 samples").trigger()
    found = answer_of(panel.query)
    assert found.drawn == close(trip.settle().pfd_avg) and found.mean > found.drawn
    assert [figure.text() for _, figure in panel.figures] == [text for _, text in found.rows()]
    assert not panel.grab().isNull() and not panel.progress.isVisible()
    (band,) = curves(panel.plot, "Uncertainty")
    trip.analyst.sweep_only("Technician")
    assert not curves(panel.plot, "Uncertainty")
    answer_of(panel.query)
    assert curves(panel.plot, "Uncertainty")[0].upper != band.upper
    set_beta(trip, 0.1)
    assert not curves(panel.plot, "Uncertainty") and not panel.body.isEnabled()


def test_the_budgets_are_shown(trip):
    answer_of((budgets := trip.panel("budgets")).query)
    assert all(words in str(budgets.rows()) for words in ("β budget", "Longest test interval"))


def test_the_budget_is_marked_while_a_target_is_set(trip):
    switch, plot = trip.window.findChild(BudgetSwitch), trip.panel("pfd_avg")
    assert not switch.isChecked()
    trip.editor.change("Set target", lambda drawn: replace(drawn, target=Target(sil=3)))
    (mark,) = answer_of(switch.query)
    trip.settle()
    sweep = trip.analyst.curves.sweep
    assert all(
        (pfd < 1e-3) == (x < mark.x[0]) for x, pfd in zip(sweep.beta, sweep.pfd_avg, strict=True)
    )
    assert curves(plot, switch.text()) == [mark]
    trip.editor.undo()
    assert not switch.isChecked() and not curves(plot, switch.text())


def test_a_pinned_design_and_the_architectures(trip):
    panel, before = trip.panel("comparison"), trip.analyst.curves
    QTest.mouseClick(button_in(panel, "Pin this design"), LEFT)
    set_beta(trip, 0.02)
    answer_of(panel.compared)
    assert panel.differences.rows[-1] == ("Technician: β", "8 %", "2 %")
    assert curves(panel.plot, "Pinned")[0].y == close(before.sweep.pfd_avg)
    assert not any(trip.docks["pfd_avg"].panel.content.overlays.by_name.values())
    trip.editor.select(["XV-1"])
    QTest.mouseClick(button_in(panel, "Overlay the architectures"), LEFT)
    answer_of(panel.built)
    assert [o.label for o in curves(panel.plot, "Architectures")] == [
        "1oo1",
        "1oo2",
        "1oo2D",
        "2oo3",
        "2oo4",
    ]
    trip.editor.change("Delete", lambda drawn: edits.delete(drawn, ["XV-1"]))
    assert not curves(panel.plot, "Architectures")
    wait_until(lambda: "no channel" in panel.remark.text())
    trip.window.file.may_be_replaced = lambda: True
    trip.window.file.open_example("office")
    assert (panel.pinned, panel.channel, curves(panel.plot, "Pinned")) == (None, None, [])


def test_a_reason_stays_with_its_question_and_the_click_on_another_counts(trip):
    panel = trip.panel("checklist")
    answer_of(panel.query)
    for row, reason in ((1, "first"), (3, "second")):
        type_into(panel.reason, reason, finish=None)
        cell = panel.table.visualRect(panel.table.model().index(row + 2, 2))
        before = panel.table.current
        QTest.mouseClick(panel.table.viewport(), LEFT, pos=cell.center())
        assert answer_of(panel.query)[before].because == reason
        assert panel.table.current == row + 2 and panel.reason.text() == ""


def test_esc_asks_before_it_drops_scores(trip, answers):
    dialog = estimating(trip, "Technician", 1)
    dialog.page.grid.setItem(0, 0, QTableWidgetItem("33"))
    answers("Keep editing")
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    assert dialog.isVisible()
    answers("Discard")
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    assert not dialog.isVisible() and not trip.editor.undo_steps
