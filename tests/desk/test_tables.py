"""The preview of an import."""

from PySide6.QtWidgets import QRadioButton

import ccfdesk
from ccfdesk.desk.dialogs.import_preview import ImportPreview
from ccfdesk.formats.equipment.reader import equipment_of
from tests.desk.driver import choose_in, wait_until
from tests.drawings import EXPECTED, close
from tests.tables import as_csv, as_xlsx, long_list, rows_in

ROWS = rows_in("equipment.csv")


def preview(desk, source, project=None):
    taken = []
    dialog = ImportPreview(desk.window, source, lambda *found: taken.extend(found), project)
    dialog.open()
    return dialog, taken


def status(dialog):
    wait_until(lambda: dialog.status.text() != "Reading…")
    return dialog.status.text()


def test_the_user_corrects_a_column_and_its_unit(desk):
    dialog, taken = preview(desk, as_csv(ROWS, "\t").replace("λDU [FIT]", "Rate"))
    assert 'needs the column "λ DU"' in status(dialog)
    assert [combo.currentText() for combo in dialog.grid.choices(7)] == ["Test interval", "months"]
    role, unit = dialog.grid.choices(3)
    choose_in(role, "λ DU")
    assert status(dialog).startswith('Row 2, column D ("Rate"): "500" needs a unit')
    assert not dialog.ok.isEnabled()
    choose_in(unit, "FIT")
    assert status(dialog) == "6 channels, 4 shared resources."
    dialog.ok.click()
    again, _ = preview(desk, as_csv(ROWS[:4], "\t").replace("λDU [FIT]", "Rate"))
    assert status(again).startswith("3 channels")
    assert ccfdesk.analyse(taken[0]).pfd_avg == close(EXPECTED["equipment.csv"]["pfd_avg"])


def test_a_fault_far_down_is_shown_and_the_decimal_mark_settles_it(desk):
    rows = long_list(200)
    rows[150][3] = "1,500"
    dialog, taken = preview(desk, as_csv(rows))
    assert "Row 151" in status(dialog)
    assert dialog.grid.item(dialog.grid.rowCount() - 1, 3).text() == "1,500"
    choose_in(dialog.decimal_mark, "Decimal point")
    status(dialog)
    dialog.ok.click()
    assert taken[0].by_id["PT-149"].data.lambda_du == 1.5e-6


def test_the_user_sets_a_sheet_aside(desk, tmp_path):
    def second(sheet):
        sheet.parent.copy_worksheet(sheet).delete_rows(5, 3)

    (path := tmp_path / "plant.xlsx").write_bytes(as_xlsx(ROWS, second))
    dialog, _ = preview(desk, path)
    assert status(dialog).startswith("2 functions, 6 channels")
    assert "a safety function each" in dialog.review._found.open_doubts[0].message
    dialog.counts.click()
    assert status(dialog).startswith("3 channels") and "doubt" not in status(dialog)


def test_each_cell_shows_what_became_of_it(desk):
    dialog, _ = preview(desk, "Unit 7\n" + as_csv(ROWS).replace("Power", "Skid"))

    def fates():
        status(dialog)
        return [dialog.grid.item(*at).toolTip() for at in ((2, 0), (3, 0), (3, 8))]

    assert [
        word in tip for word, tip in zip(("Read", "Read", "same entry"), fates(), strict=True)
    ] == [True] * 3
    choose_in(dialog.grid.choices(8)[0], "Set aside")
    assert "Not read" in fates()[2] and "doubt" not in status(dialog)


def test_a_newer_list_shows_its_changes_and_is_one_step(desk, tmp_path):
    editor = desk.window.editor
    editor.load(equipment_of(as_csv(ROWS)).document)
    before = editor.project
    (path := tmp_path / "b.csv").write_bytes(as_csv(ROWS).replace("4.9", "7").encode())
    desk.window.imports.open([path])
    dialog = desk.window.findChild(ImportPreview)
    status(dialog)
    assert dialog.changes.toPlainText().splitlines()[1:] == ["PLC-1: λ DU 4.9 → 7 FIT"]
    dialog.ok.click()
    assert (desk.node("PLC-1").data.lambda_du, desk.node("PLC-1").x) == (
        7e-9,
        before.by_id["PLC-1"].x,
    )
    editor.undo()
    assert editor.project == before


TYPICAL = """SIF,Subsystem,Vote,Device,q,Status
A,Level,1oo2,Radar,0.1,
A,Level,1oo2,Float,0.2,
B,Valve,1oo1,Gate,0.3,Old"""


def test_the_engineer_answers_and_confirms_one_by_one_or_together(desk):
    dialog, taken = preview(desk, TYPICAL)
    review = dialog.review

    def lines():
        status(dialog)
        return [review.items.item(at).text() for at in range(review.items.count())]

    assert lines() == ["?  A (1)", "?  B (1)"] and dialog.steps.currentWidget() is review
    assert "in series" in review.reading.text() and review.picture.stage.items()
    assert [review.cells.item(row, 3).text() for row in range(3)] == ["Device", "Radar", "Float"]
    cautious, other = review.findChildren(QRadioButton)
    assert cautious.isChecked()
    other.click()
    assert lines() == ["A", "?  B (1)"] and '"Radar" or "Float"' in review.reading.text()
    review.confirm.click()
    assert lines() == ["✓  A", "?  B (1)"] and review.items.currentRow() == 1
    review.confirm_all.click()
    assert lines() == ["✓  A", "✓  B"] and "doubt" not in status(dialog)
    review.confirm.click()
    assert lines() == ["✓  A", "?  B (1)"]
    review.confirm.click()
    status(dialog)
    dialog.ok.click()
    assert ccfdesk.analyse(taken[0], function="A").pfd_avg == close(0.02)
    assert {each.about for each in taken[0].accepted} == {each.key for each in taken[0].unread}


def test_a_layout_is_kept_as_a_named_profile(desk):
    text = as_csv(ROWS).replace("λDU [FIT]", "Figure")
    dialog, _ = preview(desk, text)
    status(dialog)
    choose_in(dialog.grid.choices(3)[0], "λ DU")
    status(dialog)
    choose_in(dialog.grid.choices(3)[1], "FIT")
    dialog.save_profile("Acme")
    other, _ = preview(desk, text.replace("Crew A", "Crew B").replace("MRT", "Repair time"))
    assert "needs the column" in status(other)
    choose_in(other.profiles, "Profile: Acme")
    assert status(other).startswith("6 channels")


def test_a_missing_file_is_said(desk, tmp_path):
    dialog, _ = preview(desk, tmp_path / "gone.csv")
    assert "does not exist" in status(dialog)
    assert not dialog.ok.isEnabled()
