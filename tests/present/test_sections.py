"""Each section is built once, and every outlet renders it."""

import io
import re

import openpyxl
import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.bundled import example_path
from ccfdesk.formats.terminal import assessment_lines
from ccfdesk.formats.workbook import workbook_of
from ccfdesk.model.records.requirements import Target
from ccfdesk.present import doubts, sections
from ccfdesk.present.blocks import REPORT, TERMINAL, WINDOW, WORKBOOK, text_of, whole_percent
from ccfdesk.present.project import lines_of
from ccfdesk.present.scenarios import worksheet
from tests.drawings import EXPECTED, case, close

OF_SAFETY = re.compile(r"SIL|PFD|PFH|spurious|risk reduction", re.IGNORECASE)


def test_the_worksheet_is_the_same_in_every_outlet():
    scenarios = lines_of(ProjectAssessment(ccfdesk.load(case("projects/separator"))))[1]
    expected = EXPECTED["projects/separator"]["scenarios"]
    for outlet in (WINDOW, REPORT, WORKBOOK, TERMINAL):
        table = worksheet(scenarios, outlet).shown_in(outlet)
        at = next(n for n, title in enumerate(table.head) if title.startswith("Exact"))
        totals = [
            r for r in table.rows if r[0] in expected and (outlet is not WORKBOOK or "Total" in r)
        ]
        assert {r[0]: r[at].value / 8760 for r in totals} == {
            name: close(figures["frequency"]) for name, figures in expected.items()
        }


@pytest.mark.parametrize(
    ("fraction", "text"),
    [(0, "0 %"), (0.001, "< 1 %"), (0.784, "78 %"), (0.999, "> 99 %"), (1, "100 %")],
)
def test_rounding_never_makes_a_share_nothing_or_all(fraction, text):
    assert whole_percent(fraction) == text


@pytest.mark.parametrize("name", ["purposes/data-hall", "purposes/cold-mission"])
def test_only_a_safety_function_is_told_in_the_words_of_sil(name):
    assessment = Assessment(ccfdesk.load(case(name)))
    options = [section.option for section in sections.SECTIONS]
    book = openpyxl.load_workbook(io.BytesIO(workbook_of(assessment)))
    told = [
        *assessment_lines(assessment, options),
        *(str(row) for title in ("Figures", "β sweep") for row in book[title].values),
        *(str(ground[:3]) for ground in doubts.grounds(assessment)),
    ]
    for section in sections.sections_in(WINDOW):
        for block in section.blocks(assessment, WINDOW):
            cells = (cell for row in getattr(block, "rows", ()) for cell in row)
            told += [*getattr(block, "head", ()), *map(text_of, cells)]
            told += [getattr(block, key, "") for key in ("text", "title", "note")]
    assert len(told) > 100 and [line for line in told if OF_SAFETY.search(line)] == []


@pytest.mark.parametrize(
    ("name", "sil", "state"),
    [("sound/trip", 2, "met"), ("grounds/no-sensor", 1, "not shown"), ("sound/trip", 4, "missed")],
)
def test_only_a_target_that_is_met_is_called_so(name, sil, state):
    assessment = Assessment(replace(ccfdesk.load(case(name)), target=Target(sil=sil)))
    text = " ".join(assessment_lines(assessment, ["verdict"]))
    assert assessment.verdict.state == state
    assert bool(re.search(r"\bmet\b", text, re.IGNORECASE)) == (state == "met")
    assert ("Next: " in text) == (state == "not shown")


def test_assumed_alpha_factors_are_those_that_give_the_result():
    """They are listed as the inspector shows and takes them: for tests on one date."""
    result = ccfdesk.analyse(example_path("trip-system"), model="alpha")
    [listed] = [a.value for a in result.assumed if (a.node, a.field) == ("Technician", "alpha")]
    one, two = map(float, listed.split(", "))
    assert 2 * two / (one + 2 * two) == close(0.08, 1e-3)
