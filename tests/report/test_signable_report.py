"""What an assessor must find in the client's report of an imported unit, before it is signed."""

import io
import re
from functools import cache
from pathlib import Path

import pytest
from msgspec.structs import replace
from pypdf import PdfReader

import ccfdesk
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import Price, Problem
from ccfdesk.bundled import example_path
from ccfdesk.model.editing import edits
from ccfdesk.model.records.judgements import Acceptance
from ccfdesk.present.blocks import Sentence, table
from ccfdesk.present.report.doubts import doubt_items
from ccfdesk.present.report.names import local_names
from ccfdesk.report.binding import bound_report
from ccfdesk.report.blocks import heading, new_page
from ccfdesk.report.project import project_report
from tests.drawings import channel, document, drawing

UNIT = Path(__file__).with_name("gas-unit.ccfdesk")  # its data is made up
SCRUBBER = "SIF-04 Scrubber high level"


def texts(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


@cache
def pages():
    return texts(project_report(ProjectAssessment(ccfdesk.load(UNIT)))[0])


def test_the_summary_and_each_function_take_one_page():
    assert len(pages()) <= 14
    assert re.search("Open points.*checklist.*Signature", pages()[0])
    for number, page in enumerate(pages()[1:10], 1):
        assert f"SIF-0{number}" in page and "Basis:" in page
        assert "PFDavg against β" in page or "Curves against β:" in page
        assert "…" not in page and "1 more" not in page and page.count("Edited") == 1
    assert "A year then" not in " ".join(pages())


def test_doubts_accepted_in_a_scenario_have_their_reasons_and_prices():
    assert "rest on 6 accepted doubts" in pages()[0]
    accepted = re.findall(r"Accepted: (.*?) Reason: (\w+ [\w-]+)", " ".join(pages()))
    assert {reason for _, reason in accepted} == {"Old leg", "Procedure TP-4"}
    for doubts, _ in accepted:
        assert all(tag in doubts for tag in ("XV-412", "ACT-412", "SOV-412"))
        assert doubts.count("× 10") == 3 and "not tolerable" in doubts


def test_only_doubts_that_read_alike_are_told_together():
    def doubt(node, words, reason):
        given = {"acceptance": Acceptance("odd", (node,), reason), "price": Price(0.5, 0, False)}
        return Problem("note", "odd", f'"{node}" is {words}.', (node,), **given)

    doubts = [doubt("A", "old", "Known"), doubt("B", "old", "Known")]
    doubts += [doubt("C", "slow", "Known"), doubt("D", "old", "Spare")]
    assert [item.text for item in doubt_items(doubts, lambda _: "Dear.", str)] == [
        '"A" is old. Dear. Likewise B (0.5). Reason: Known',
        '"C" is slow. Dear. Reason: Known',
        '"D" is old. Dear. Reason: Spare',
    ]


def test_a_margin_follows_from_a_figure_on_its_page():
    page = pages()[4]
    room = float(re.search(r"factor ([\d.]+) to spare on cautious PFDavg", page)[1])
    rrf = float(re.search(r"cautious: .{9,14} \(risk reduction (\d+)\), if the 7 open", page)[1])
    assert room == pytest.approx(rrf / 100, rel=0.01)  # SIL 2 needs 100
    assert page.count("Open, not decisive:") == 3 and "SIF-04 comes to" in pages()[0]
    assert "to spare on PFDavg" in pages()[1] and "cautious" not in pages()[1]


def test_the_open_points_name_what_is_not_built_assumed_or_edited():
    points = pages()[0].partition("Open points")[2]
    assert "SIF-04 The verdict holds only once this change is carried out" in points
    assert 'SIF-04 Confirm what is assumed for "Same design": β (10 %)' in points
    assert '"Ball valve B-8", edited since' in points and "SIF-01, SIF-03, SIF-04" in points
    assert re.search("Assumed values.*Same design β 10 % set by a chosen way", " ".join(pages()))
    assert "Planned:" in pages()[4] and "Planned:" not in pages()[3]


def test_a_beta_typed_over_that_of_a_way_is_not_assumed():
    project = ccfdesk.load(UNIT)
    coupling = replace(project.by_id["Same design"].coupling, beta=0.07)
    project = edits.set_fields(project, ["Same design"], coupling=coupling)
    assumed = ProjectAssessment(project).function(SCRUBBER).survey.assumed
    assert [each.field for each in assumed] == ["beta_d"]


def test_figures_add_up_or_say_why_not():
    page = pages()[4]
    groups = page.partition("Common-cause groups")[2].partition("model.")[0]
    shares = [int(share) for share in re.findall(r"\d+ % (\d+) %", groups)]
    assert len(shares) == 2 and f"add up to {sum(shares)} %" in page
    assert "is the subsystem alone" in page


def test_functions_and_scenarios_are_counted_apart_under_named_standards():
    assert re.search("Functions 8 Met 1 Missed Scenarios 3 Tolerable", pages()[0])
    assert "IEC 61508, IEC 61511" in pages()[0] and "not a certificate" in pages()[-1]
    assert "must give 10 here (up to 10 needs no SIL)" in " ".join(pages())


def test_a_bracket_stays_where_it_tells_something():
    names = ["A", "B", "Duct (A)", "Duct (B)", "Air (A)", "Leg (F) 2", "Pump (old)", "B (F)"]
    drawn = document(drawing(*map(channel, names)))
    changed = {old: new for old, new in local_names("F", drawn).items() if old != new}
    assert changed == {"Air (A)": "Air", "Leg (F) 2": "Leg 2"}


def test_a_heading_stays_with_its_table_wherever_the_page_ends():
    rows = table("", ["Node"], [["Row"]] * 5, "Its note.")
    pieces = []
    for lines in range(42, 54):
        pieces += [new_page(""), *[Sentence("Filler")] * lines]
        pieces += [heading("Assumed"), Sentence("Five values."), rows]
    printed = texts(bound_report(document(drawing(channel("A"))), "", "", pieces)[0])
    assert len(printed) > 10 and all(
        ("Assumed" in page) == ("Row" in page) == ("Its note" in page) for page in printed
    )


def test_a_limit_on_credit_does_not_lower_what_a_function_must_give():
    whole = ProjectAssessment(ccfdesk.load(example_path("separator")))
    rupture = next(each for each in whole.project.scenarios if each.id == "Rupture")
    found, pfd_avg = whole.scenario(rupture), whole.function("High pressure").result.pfd_avg
    [need] = found.needs
    assert need.rrf >= found.frequency / (pfd_avg * rupture.tolerable) > 590
