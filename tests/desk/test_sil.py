"""The panels, fields and dialog for SIL verification."""

import re

import pytest
from PySide6.QtWidgets import QApplication, QLabel

from ccfdesk.desk.dialogs.library import LibraryDialog
from ccfdesk.desk.equipment.models import ModelPanel
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes, document_setter
from ccfdesk.desk.inspector.sil_fields import device_section, target_fields
from ccfdesk.formats import native
from ccfdesk.model.editing import devices
from ccfdesk.model.records.requirements import Device, Target
from tests.analysis.test_sil_methods import RICH, changed, loop
from tests.analysis.test_sil_verdict import GOOD, RATED, rated
from tests.desk.driver import button_in, choose_in, menu_item, type_into, wait_until
from tests.drawings import YEARLY, close, document, moon


def panel_of(desk, key, raw):
    desk.editor.load(document(raw))
    panel = desk.panel(key)
    wait_until(lambda: panel.query.answer is not None)
    return panel


def text_of(form):
    return " ".join(label.text() for label in form.findChildren(QLabel) if label.isVisibleTo(form))


@pytest.fixture
def form_of(desk, qtbot):
    def build(sections):
        form = Form()
        qtbot.addWidget(form)
        desk.editor.changed.connect(lambda: form.show_sections(sections()))
        desk.editor.load(document(moon(2, 3, {"beta": 0.1}, YEARLY)))
        for section in sections():
            form.unfold(section.title)
        return form

    return build


@pytest.fixture
def library(desk):
    drawn = devices.name_data(document(moon(2, 3, {"beta": 0.1}, YEARLY)), "C0", "<b>PT</b>")
    desk.editor.load(devices.assign(drawn, ["C1"], "<b>PT</b>"))
    return desk.panel("devices")


def test_the_methods_follow_the_drawing_and_its_demand_mode(desk):
    panel = panel_of(desk, "methods", moon(2, 3, {"beta": 0.1}, RICH))
    head, *rows = panel.table.values()
    assert [row[0] for row in rows] == ["Exact", "Rare-event sum", "IEC 61508-6", "ISA-TR84"]
    assert (head[1], rows[0][1]) == ("PFDavg", close(desk.settle().pfd_avg))
    assert rows[3][1] == close(5.00157e-4, 1e-5) and "Optimistic" in rows[3][3]
    button_in(panel, "Show the steps of IEC 61508-6").click()
    assert "= 8760 / 2 + 24 = 4404 h" in panel.view.steps["IEC 61508-6"].toPlainText()
    assert menu_item(panel, "Export as CSV")
    document_setter(desk.editor, "mode", "demand_mode")("high")
    assert not panel.body.isEnabled()
    wait_until(panel.body.isEnabled)
    head, *rows = panel.table.values()
    assert (head[1], rows[2][1], rows[3][1]) == ("PFH", close(1.223e-7, 1e-3), "")


def test_the_verdict_and_its_reasons(desk):
    raw = rated(1, 2, GOOD | {"lambda_su": 1e-6}, route="61511", target={"sil": 3})
    panel = panel_of(desk, "verdict", changed(raw, "R", kind="power", failure=GOOD, **RATED))
    subsystems = desk.panel("constraints")
    grounds, page = desk.panel("grounds"), desk.window.book.currentWidget()
    wait_until(lambda: subsystems.query.answer and grounds.query.answer)
    for words in ("SIL 2 is reached", "is missed", "alone defeats", "SIL 4: 100 %"):
        assert words in text_of(page)
    [vote] = [row for row in subsystems.table.values() if row[0] == "Vote"]
    assert vote[:7] == ["Vote", "1oo2", "1", "99 %", "A", "SIL 3", "4"]
    supply = subsystems.table.values()[1]
    assert (supply[0], supply[8]) == ("R", close(1 / 1.02, 1e-3))
    trips = desk.panel("trips")
    wait_until(lambda: "one trip in 57.1 years" in text_of(trips))
    desk.editor.load(document(loop(True)))
    desk.panel("verdict")
    wait_until(lambda: panel.query.answer and grounds.query.answer)
    assert "At most SIL" in text_of(page) and "No type A or B" in text_of(page)
    [line] = [each for each in grounds.findChildren(LinkedText) if "No type A" in each.plain][-1:]
    line.linkActivated.emit(re.findall(r'href="(\d+)"', line.text())[-1])
    wait_until(lambda: desk.canvas.isVisible())
    assert QApplication.focusWidget() is desk.form.row("Type").control


def test_the_target(desk, form_of):
    form = form_of(lambda: target_fields(desk.editor))
    target = desk.window.strip.target
    choose_in(target.kind, "SIL 3")
    assert desk.document.target == Target(sil=3)
    choose_in(target.kind, "RRF")
    type_into(target.number, "2500")
    assert desk.document.target == Target(rrf=2500)
    choose_in(form.row("Demand").control, "High (PFH)")
    assert "low demand only" in form.row("Demand").complaint.text()
    choose_in(target.kind, "None")
    choose_in(form.row("Demand").control, "High (PFH)")
    choose_in(form.row("Route").control, "IEC 61511")
    form.row("Trip on detected failures").control.click()
    drawn = desk.document
    assert (drawn.target, drawn.demand_mode, drawn.route) == (None, "high", "61511")
    assert not drawn.trip_on_detected and len(desk.editor.undo_steps) == 7


def test_naming_and_reusing_a_device(desk, form_of, answers):
    ids = ["C0"]
    form = form_of(lambda: [device_section(SelectedNodes(desk.editor, [*map(desk.node, ids)]))])
    choose_in(form.row("Type").control, "B (complex)")
    choose_in(form.row("Capability (SC)").control, "SC 3")
    type_into(form.row("Source").control, "Certificate 7")
    type_into(form.row("Save as").control, "PT")
    wanted = Device("PT", "Certificate 7", 0, 1e-6, device_type="B", systematic_capability=3)
    assert desk.document.devices == (wanted,)
    ids[:] = ["C1", "C2"]
    desk.editor.changed.emit()
    choose_in(form.row("Device").control, "PT")
    assert devices.users(desk.document, "PT") == ["C0", "C1", "C2"]
    answers("These channels only")
    choose_in(form.row("Capability (SC)").control, "SC 2")
    assert desk.node("C1").source == "Edited; no longer as in: Certificate 7"
    assert devices.users(desk.document, "PT") == ["C0"]
    choose_in(form.row("Device").control, "Generic switch (illustrative)")
    desk.settle()
    assert {a.node for a in desk.editor.survey.assumed} == {"C1", "C2"}
    button_in(form, "All devices").click()
    assert desk.window.findChild(ModelPanel).names.currentItem().text() == "Generic switch"


def test_the_library_changes_all_channels_in_one_step(desk, library):
    type_into(library.form.row("λ DU").control, "many")
    assert "not a number" in library.form.row("λ DU").complaint.text()
    type_into(library.form.row("λ DU").control, "250 FIT")
    assert [desk.node(f"C{i}").data.lambda_du for i in range(3)] == [2.5e-7, 2.5e-7, 1e-6]
    assert len(desk.editor.undo_steps) == 1
    type_into(library.form.row("Name").control, "PT", finish=None)
    desk.window.show_canvas()
    assert devices.users(desk.document, "PT") == ["C0", "C1"]


@pytest.mark.parametrize(
    "choice, rates, cited",
    [
        ("This channel only", [2e-7, 1e-6], [False, True]),
        ("The device", [2e-7, 2e-7], [False, False]),
        ("Cancel", [1e-6, 1e-6], [True, True]),
    ],
)
def test_an_edited_rate_keeps_no_citation(desk, library, answers, choice, rates, cited):
    type_into(library.form.row("Source").control, "Data drawing")
    desk.editor.go_to(["C0"])
    answers(choice)
    desk.enter("λ DU", "200 FIT")
    nodes = [desk.node("C0"), desk.node("C1")]
    assert [node.data.lambda_du for node in nodes] == rates
    assert [node.source == "Data drawing" for node in nodes] == cited


def test_a_source_of_its_own_covers_first_entries_but_no_changes(desk):
    desk.drop("sensor", (0, 0))
    desk.unfold("Device and SIL data")
    for label, text in (("Source", "Book"), ("λ DU", "300 FIT"), ("λ DD", "100 FIT")):
        desk.enter(label, text)
    assert desk.document.nodes[0].source == "Book"
    desk.enter("λ DU", "30 FIT")
    assert desk.document.nodes[0].source == "Edited; no longer as in: Book"


def test_adding_importing_and_deleting_devices(desk, library, answers, tmp_path):
    before, path = desk.document, tmp_path / "other.ccfdesk"
    path.write_text("{")
    answers(path)
    button_in(library, "Import…").click()
    assert "other.ccfdesk" in desk.window.banners.refusal.text.text()
    native.save(devices.update(before, "<b>PT</b>", lambda_du=5e-9), path)
    answers(path)
    button_in(library, "Import…").click()
    assert '"<b>PT</b> (2)"' in library.news.text()
    button_in(library, "Library…").click()
    dialog = desk.window.findChild(LibraryDialog)
    dialog.table.selectRow(len(dialog.table.rows) - 1)
    dialog.ok.click()
    assert "not from a data sheet" in text_of(library.form)
    library.names.setCurrentRow(0)
    button_in(library, "Delete").click()
    shown = [library.names.item(row).text() for row in range(library.names.count())]
    assert shown == ["<b>PT</b> (2)", "Generic shutdown valve"]
    for _ in range(3):
        desk.editor.undo()
    assert desk.document == before


def test_a_change_of_route_brings_a_new_verdict(desk):
    desk.editor.load(document(rated(1, 1, GOOD, route="1H")))
    desk.settle()
    before = desk.analyst.verdict.subsystems[0].architecture
    desk.unfold("SIL rules")
    desk.choose("Route", "IEC 61511")
    desk.settle()
    assert (before, desk.analyst.verdict.subsystems[0].architecture) == (1, 2)
