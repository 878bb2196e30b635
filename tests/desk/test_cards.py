"""The pages of cards, and the strip above them."""

import re

import openpyxl
import pytest
from msgspec.structs import replace
from pypdf import PdfReader
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLabel, QTabBar

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.survey import survey
from ccfdesk.bundled import example_path
from ccfdesk.cli import main
from ccfdesk.desk.dialogs.doubts import AcceptDialog
from ccfdesk.desk.pages.doubt_list import LikeDoubts
from ccfdesk.desk.state.standing_query import StandingQuery
from ccfdesk.desk.views.table import Table
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.function_edits import duplicate_function
from ccfdesk.model.records.requirements import Target
from ccfdesk.present import sections
from ccfdesk.present.blocks import Answer, figure, table
from ccfdesk.present.verdict import turn_to_met
from tests.analysis.test_legs import legs
from tests.desk.driver import Driver, button_in, choose_in, type_into, wait_until
from tests.drawings import case, channel, close, document, drawing


def at_rest(desk):
    desk.settle()
    queries = desk.window.findChildren(StandingQuery)
    wait_until(lambda: not desk.analyst.watch.is_busy and not any(q.is_busy for q in queries))


def words_on(widget):
    """All that can be read in it now."""
    found = []
    for kind in (QLabel, QAbstractButton, Table):
        for part in (p for p in widget.findChildren(kind) if p.isVisibleTo(widget)):
            plain = getattr(part, "plain", None)
            found.append(str(part.values()) if kind is Table else plain or part.text())
    return " | ".join(found)


def opened(desk, name):
    desk.window.file.open(case(name))
    at_rest(desk)
    return desk.window.strip


def test_a_new_section_shows_in_all_four_outlets(qapp, monkeypatch, tmp_path, capsys):
    def doubled(assessment, outlet):
        yield Answer("Twice the figure.")
        yield table("", ["Who", "Doubled"], [["Zebra", figure(2 * assessment.result.pfd_avg)]])

    new = sections.Section("doubled", "Seeing double", doubled)
    monkeypatch.setattr(sections, "SECTIONS", [*sections.SECTIONS, new])
    path, pdf, xlsx = str(example_path("trip-system")), tmp_path / "a.pdf", tmp_path / "a.xlsx"
    assert main(["analyse", path]) == 0
    assert re.search(r"Seeing double.*Zebra +1\.217e-03", capsys.readouterr().out, re.DOTALL)
    assert main(["convert", path, str(xlsx)]) == main(["report", path, "-o", str(pdf)]) == 0
    assert [*openpyxl.load_workbook(xlsx)["Seeing double"].values][1] == (
        "Zebra",
        close(1.2172e-3, 1e-3),
    )
    words = (word for page in PdfReader(pdf).pages for word in page.extract_text().split())
    assert "Zebra 1.22 × 10⁻³" in " ".join(words)
    desk = Driver()
    desk.window.file.open_example("trip-system")
    desk.panel("verdict")
    at_rest(desk)
    card = desk.window.book.card("doubled")
    assert not card.is_open and "Twice the figure." in words_on(card)
    card.title.click()
    assert "Zebra" in words_on(card)
    desk.close()


def test_five_pages_each_open_with_an_answer_and_hold_no_tabs(desk):
    desk.window.resize(1366, 700)
    desk.window.file.open_example("separator")
    book = desk.window.book
    assert [book.bar.tabText(at).split(" (")[0] for at in range(book.bar.count())] == [
        *("Drawing", "Verdict", "Common cause", "Equipment", "Project")
    ]
    at_rest(desk)
    assert all(desk.docks[key].panel.content.isVisible() for key in ("q_s", "pfd_avg"))
    answers = (
        "the function reduces risk 1,750 times",
        "Common causes make",
        "devices in 2",
        "Too frequent",
    )
    for page, answer in zip(book.pages, answers, strict=True):
        book.bar.setCurrentIndex(book.indexOf(page))
        at_rest(desk)
        assert answer in words_on(next(iter(page.cards.values())))
        assert not page.findChildren(QTabBar) and not page.horizontalScrollBar().maximum()
    assert desk.panel("scenarios").worksheet.place.scenario == "Carry-over"
    assert (desk.window.width(), desk.window.height()) == (1366, 700)


def test_a_card_with_nothing_to_say_is_not_shown(desk):
    desk.drop("sensor", (0, 0))
    desk.panel("sharing")
    at_rest(desk)
    cards = desk.window.book.currentWidget().cards
    assert "No common-cause group yet" in words_on(cards["sharing"])
    assert not any(cards[key].isVisible() for key in ("estimates", "checklist", "models"))


def test_the_target_is_set_in_the_strip(trip):
    box = trip.window.strip.target
    choose_in(box.kind, "SIL 3")
    trip.settle()
    q_s, pfd = (trip.panel(key).chart for key in ("q_s", "pfd_avg"))
    assert (pfd.target, pfd.band_scale, q_s.target, q_s.band_scale) == (1e-3, 1, None, 0)
    choose_in(box.kind, "RRF")
    type_into(box.number, "2500")
    assert trip.document.target == Target(rrf=2500)
    type_into(box.number, "lots")
    assert trip.document.target == Target(rrf=2500) and trip.window.banners.refusal.isVisible()
    trip.editor.undo()
    assert box.number.text() == "1000"
    choose_in(box.kind, "None")
    assert trip.document.target is None and not box.number.isVisible()


def test_another_purpose_has_its_own_figures_and_target(trip):
    strip = trip.window.strip
    choose_in(strip.target.kind, "SIL 3")
    strip.purposes["availability"].click()
    assert (trip.document.purpose, trip.document.target) == ("availability", None)
    type_into(strip.target.number, "99.9 %")
    choose_in(strip.target.kind, "Outages")
    type_into(strip.target.number, "0.5 /yr")
    assert trip.document.target == Target(availability=close(0.999), outages=close(0.5 / 8760))
    result = trip.settle()
    assert strip.figures["availability"].isVisible() and not strip.figures["pfd_avg"].isVisible()
    chart = trip.panel("q_s").chart
    assert (chart.target, chart.design[1]) == (close(0.5), close(result.outages * 8760))


@pytest.mark.parametrize("name", ["purposes/data-hall", "purposes/cold-mission"])
def test_a_data_hall_never_sees_the_words_of_sil(desk, name):
    opened(desk, name)
    book, seen = desk.window.book, [dock.windowTitle() for dock in desk.window.book.drawing.own]
    for at, page in enumerate(book.pages, 1):
        book.bar.setCurrentIndex(at)
        for card in page.cards.values():
            page.open(card.place.key)
        at_rest(desk)
        seen.append(words_on(desk.window))
    assert re.findall(r"[^|]*(?:SIL|PFD|PFH|[Ss]purious|Trips)[^|]*", " | ".join(seen)) == []


def test_the_start_page_asks_for_the_purpose(desk):
    desk.window.start_page.purposes["mission"].click()
    assert desk.document.purpose == "mission" and desk.window.strip.purposes["mission"].isChecked()


def test_not_shown_comes_with_the_next_thing_to_do(desk):
    strip = opened(desk, "grounds/one-sided-duct")
    panel = desk.panel("verdict")
    at_rest(desk)
    [doubt] = desk.analyst.verdict.open_doubts
    text = words_on(desk.window)
    assert strip.band.text() == "Not shown" and strip.next.plain.startswith("Next: ")
    assert doubt.message in text and doubt.code not in text and not re.search(r"\b[Mm]et\b", text)
    panel.do_it.click()
    assert desk.settle().pfd_avg == close(doubt.price.figure) and not strip.next.plain


def test_an_edit_that_turns_missed_into_met_is_told(desk):
    strip, bar = opened(desk, "sound/trip"), desk.window.banners.turned
    target = desk.document.target
    desk.editor.apply("Set target", lambda drawn: replace(drawn, target=Target(sil=4)))
    desk.settle()
    assert desk.analyst.verdict.state == "missed" and not bar.isVisible()
    choose_in(strip.target.kind, f"SIL {target.sil}")
    desk.settle()
    assert f"SIL 4 → SIL {target.sil}" in bar.text.text() and "has not changed" in bar.text.text()
    button_in(bar, "Undo").click()
    assert desk.document.target == Target(sil=4) and not bar.isVisible()


def test_like_doubts_show_once_and_are_accepted_together(desk):
    """Two like functions, each with a β that nobody entered."""
    project = ccfdesk.load(case("grounds/beta-never-entered"))
    desk.editor.load(duplicate_function(project, Drawings(project).names[0], "Second"))
    panel = desk.panel("like_doubts")
    at_rest(desk)
    like = max(panel.doubts, key=len)
    [view] = [each for each in panel.findChildren(LikeDoubts) if each.doubts is like]
    assert len(like) > 1 and sum(d.problem.message in words_on(panel) for d in like) == 1
    button_in(view, f"Accept all {len(like)}…").click()
    dialog = desk.window.findChild(AcceptDialog)
    QTest.keyClicks(dialog.form.row("Reason").control, "Checked on site")
    dialog.ok.click()
    at_rest(desk)
    assert like[0].problem.code not in [each[0].problem.code for each in panel.doubts]
    assert len(desk.editor.undo_steps) == 1


def test_a_target_that_a_constraint_misses_says_so_on_the_drawing(desk):
    data = {"lambda_du": 1e-7, "lambda_su": 1e-9, "tests": [{"interval": 8760}]}
    solver = channel("PLC", failure=data, device_type="A", systematic_capability=3)
    desk.editor.load(document(drawing(solver, version=2, target={"sil": 2})))
    problems = desk.panel("problems").list
    desk.settle()
    assert desk.window.strip.band.text() == "Target missed"
    assert "PLC" in desk.window.strip.next.plain and "allows SIL 1" in desk.window.strip.next.plain
    assert "allows SIL 1" in problems.item(0).text()


def test_a_deleted_part_is_told_as_that():
    before = document(legs(1, 2))
    parts = [before.by_id[leg].inputs[1] for leg in before.by_id[before.top].inputs]
    told = turn_to_met(*(Assessment(survey(d)) for d in (before, edits.delete(before, parts))))
    assert f'Met: deleted "{parts[0]}" and "{parts[1]}". PFDavg went' in told
