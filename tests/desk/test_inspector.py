import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtTest import QTest

from ccfdesk.formats import native
from tests.desk.driver import SHIFT, choose_in, type_into


@pytest.mark.parametrize(
    ("typed", "per_hour", "shown"),
    [
        ("250 FIT", 2.5e-7, "250 FIT"),
        ("2,6e-7", 2.6e-7, "260 FIT"),
        ("0.02/yr", 0.02 / 8760, "0.02 /yr"),
    ],
)
def test_a_rate_is_shown_back_in_its_unit(trip, typed, per_hour, shown):
    trip.click("PT-A")
    trip.enter("λ DU", typed)
    assert trip.node("PT-A").failure.lambda_du == pytest.approx(per_hour, rel=1e-12)
    assert trip.shown("λ DU") == shown


@pytest.mark.parametrize(
    ("node", "label", "typed", "cause"),
    [
        ("Technician", "β", "10", "needs a unit"),
        ("Technician", "β", "120 %", "between 0 and 1"),
        ("PT-A", "λ DU", "-5 FIT", "negative"),
        ("PT-A", "λ DU", "NaN", "not a number"),
        ("PT-A", "MTTR", "", "needs mttr"),
        ("PT-A", "Name", "PT-B", "already"),
    ],
)
def test_a_bad_value_is_refused_at_its_field(trip, node, label, typed, cause):
    before = trip.document
    trip.click(node)
    trip.enter(label, typed)
    assert cause in trip.complaint(label) and trip.document == before
    QTest.keyClick(trip.form.row(label).control, Qt.Key.Key_Escape)
    assert not trip.complaint(label) and trip.shown(label) != typed


def test_many_nodes_are_edited_in_one_step(trip):
    trip.click("PT-A")
    trip.click("XV-1", SHIFT)
    assert trip.shown("λ DU") == "" and trip.shown("Test interval") == "1 yr"
    trip.enter("λ DU", "1e-6")
    assert trip.node("PT-A").data.lambda_du == trip.node("XV-1").data.lambda_du == 1e-6
    trip.press("Ctrl+Z")
    assert trip.node("XV-1").data.lambda_du == 2.1e-6 and not trip.editor.undo_steps


def test_half_typed_text_goes_to_the_node_it_was_typed_for(trip):
    trip.click("PT-A")
    type_into(trip.form.row("λ DU").control, "700 FIT", finish=None)
    trip.click("PT-B")
    assert (trip.node("PT-A").data.lambda_du, trip.node("PT-B").data.lambda_du) == (7e-7, 5e-7)
    type_into(trip.form.row("λ DU").control, "700", finish=None)
    trip.click("PT-C")
    assert "λ DU was not changed" in trip.window.banners.refusal.text.text()
    assert trip.shown("λ DU") == "500 FIT"


def test_values_stay_assumed_until_entered(desk):
    desk.drop("sensor", (0, 0))
    assert desk.form.row("λ DU").field.assumed
    QTest.keyClick(desk.form.row("λ DU").control, Qt.Key.Key_Return)
    assert desk.node("Sensor 1").assumed == ("tests",)


def test_a_further_test_gets_no_credit_before_its_coverage_is_entered(trip):
    before = trip.analyst.result.pfd_avg
    trip.click("Safety PLC")
    trip.unfold("Tests and more data")
    trip.enter("Partial test", "1 month")
    assert trip.settle().pfd_avg == pytest.approx(before, rel=1e-7)


def test_the_model_selector_and_a_models_parameters(trip):
    before = trip.analyst.result.pfd_avg
    choose_in(trip.window.strip.model, "MGL")
    trip.click("24 V supply")
    assert trip.settle().pfd_avg > before and trip.form.row("γ").field.assumed
    trip.enter("γ", "100 %")
    assert trip.settle().pfd_avg == pytest.approx(before, rel=1e-9)
    trip.choose("Model", "α-factor")
    trip.enter("α1 … α3", "0.9; 0.2; 0.1")
    assert "must sum to 1" in trip.complaint("α1 … α3")


def test_a_german_locale_reads_both_decimal_marks_and_saves_the_same(trip):
    texts = set()
    trip.click("Technician")
    try:
        for locale, typed in (("de_DE", "0,05"), ("de_DE", "0.05"), ("en_US", "0.05")):
            QLocale.setDefault(QLocale(locale))
            trip.enter("β", "1 %")
            trip.enter("β", typed)
            texts.add(native.to_text(trip.document))
    finally:
        QLocale.setDefault(QLocale.system())
    assert len(texts) == 1 and '"beta": 0.05' in texts.pop()
