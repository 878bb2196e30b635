import io
import math
import re
import sys
from functools import cache

import pytest
from msgspec.structs import replace
from pypdf import PdfReader

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.checklist import checklist
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.scenario_cuts import main_cut_sets
from ccfdesk.build import build_id
from ccfdesk.bundled import example_path
from ccfdesk.formats import native
from ccfdesk.formats.attachment import drawing_in_pdf
from ccfdesk.model.editing import edits
from ccfdesk.model.project.function_edits import as_project
from ccfdesk.present.alike import alike_in
from ccfdesk.present.justification import checklist_table
from ccfdesk.present.report.record import likenesses
from ccfdesk.report import binding, job
from ccfdesk.report.pdf import report_of
from ccfdesk.report.project import project_report
from tests.drawings import channel, close, document, drawing, resource, voter
from tests.report.units import TITLE_BLOCK, unit


def texts(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


@cache
def nine():
    raw = unit() | {"title_block": TITLE_BLOCK}
    raw["functions"][5]["target"] = {"sil": 3}
    next(node for node in raw["nodes"] if node["id"] == "XV-109")["assumed"] = ["lambda_du"]
    content, problems = project_report(ProjectAssessment(document(raw)))
    assert not problems
    return content, texts(content)


def test_nine_functions_have_a_page_each_and_take_at_most_fourteen():
    pages = nine()[1]
    assert len(pages) <= 14
    for number, page in enumerate(pages[1:10], 101):
        assert all(words in page for words in (f"SIF-{number}", "Subsystems", "Main causes: "))
    assert " ".join(pages).count("Operating assumptions") == 1
    assert all(f"build {build_id()}" in page for page in pages) and "Known anomalies" in pages[-1]


def test_the_first_page_has_the_authors_words_the_verdicts_and_what_remains():
    first = nine()[1][0]
    for words in ("SV-100-01", "First issue", "Relief is outside", "needs a second", "Signature"):
        assert words in first
    assert re.search(r"SIF-106 overpressure SIL 3 [^S]+ SIL 2 [^S]+ Missed", first)
    assert re.search(r"SIF-109 overheating SIL 2 [^S]+SIL [^S]+ Not shown", first)
    points = first.partition("Open points")[2]
    assert "do not allow SIL 3 either" in points
    assert "SIF-106 Change the design" in points and "XV-109" in points


def test_no_text_is_under_seven_points():
    sizes = []

    def note(words, cm, tm, font, size):
        sizes.extend([size * math.hypot(*cm[:2]) * math.hypot(*tm[:2])] if words.strip() else [])

    PdfReader(io.BytesIO(nine()[0])).pages[1].extract_text(visitor_text=note)
    assert len(sizes) > 50 and min(sizes) >= 6.99


def test_the_authors_words_are_saved_in_the_version_that_holds_them():
    drawn = document(drawing(channel("A"), version=3, title_block=TITLE_BLOCK))
    assert native.from_text(text := native.to_text(drawn)) == drawn and '"version": 3' in text
    signed = document(drawing(channel("A"), title_block={"author": "Author"}))
    assert '"version": 1' in native.to_text(signed)


def test_a_scenarios_cut_sets_are_frequencies():
    shared = channel("Solver", q=1e-3)
    raw = drawing(shared, channel("A", "Solver", q=0.1), channel("B", "Solver", q=0.02), version=2)
    cause = {"name": "Leak", "frequency": 1e-5, "layers": ["A", "B"]}
    raw |= {"functions": [{"id": "F", "top": "A"}], "scenarios": [{"id": "S", "causes": [cause]}]}
    whole = ProjectAssessment(document(raw | {"top": None}))
    cuts = main_cut_sets(whole.scenario(whole.project.scenarios[0]).causes, 3)
    assert [(set(cut.events), cut.frequency) for cut in cuts] == [
        ({"A", "B"}, close(2e-8)),
        ({"Solver"}, close(1e-8)),
    ]


def test_like_functions_refer_to_one_another():
    raw = unit(5, 0)
    next(node for node in raw["nodes"] if node["id"] == "XV-104A")["failure"]["mttr"] = 24
    whole = ProjectAssessment(document(raw))
    found = list(likenesses((name, whole.function(name)) for name in whole.drawings.functions))
    assert [like and "cut_sets" in like.sections for like in found] == [
        None,
        False,
        None,
        True,
        False,
    ]
    assert all("SIF-101" in like.reference.text for like in filter(None, found))


def test_the_checklist_of_many_pairs_is_one_row():
    nodes = []
    for n in range(40):
        nodes += [resource(f"Duct {n}", kind="duct", coupling={"beta": 0.02})]
        nodes += [channel(f"{leg}{n}", f"Duct {n}") for leg in "AB"]
        nodes += [voter(f"V{n}", 1, f"A{n}", f"B{n}")]
    drawn = document(drawing(*nodes, voter("Top", 40, *(f"V{n}" for n in range(40)))))
    [row] = checklist_table(checklist(Assessment(drawn).survey)).rows
    assert {"Duct 39", "A39"} <= alike_in(Assessment(drawn)).left_out
    assert row[0].startswith("40 sets: A0, B0") and "B39" in row[0] and "Duct 0" in row[1]


def test_a_report_set_in_parts_is_one_document(monkeypatch):
    monkeypatch.setattr(binding, "_PART", 15_000)
    raw = unit(2, 1) | {"title_block": {"omitted": ["advice", "uncertainty", "curves"]}}
    content, problems = project_report(ProjectAssessment(project := document(raw)), is_full=True)
    reader, pages = PdfReader(io.BytesIO(content), strict=True), texts(content)
    assert not problems and drawing_in_pdf(content) == project
    assert all("/Total" in page["/Resources"]["/XObject"] for page in reader.pages)
    assert all(
        f"Page {n}" in page and f"of {len(pages)}" in page for n, page in enumerate(pages, 1)
    )
    marks = {e.title: e for e in reader.outline if not isinstance(e, list)}
    assert reader.get_destination_page_number(marks["SIF-102 high level"]) == 2
    assert "differs from SIF-101 overpressure only in its names" in " ".join(pages)
    assert b"pdfaid:part>3<" in reader.root_object["/Metadata"].get_data()
    assert {"/OutputIntents", "/AF"} <= reader.root_object.keys() and "/ID" in reader.trailer


@pytest.mark.parametrize("name", ["data-hall", "hospital-standby"])
def test_only_a_safety_function_is_told_in_the_words_of_sil(name):
    drawn = ccfdesk.load(example_path(name))
    if name == "data-hall":
        content, _ = report_of(Assessment(drawn))
    else:
        content, _ = project_report(ProjectAssessment(as_project(drawn)), is_full=True)
    text = " ".join(texts(content))
    assert not re.findall(
        r".{20}(?:SIL|PFD|PFH|[Ss]purious|\btrips?\b|Standby\(|λ ?DU|\binf\b).{20}", text
    )
    assert "The standby model is cautious" in text


def test_an_endless_name_is_refused():
    drawn = edits.rename(document(drawing(channel("A"))), "A", "x" * 1001)
    with pytest.raises(ccfdesk.InputError, match="1,001 characters, and the limit"):
        report_of(Assessment(drawn))


def test_a_report_that_dies_or_is_refused_is_only_a_message(monkeypatch):
    project = replace(document(unit(1, 0)), title="x" * 2000)
    with pytest.raises(ccfdesk.InputError, match="2,000 characters"):
        job.report_apart(project, None, False)
    monkeypatch.setattr(job, "command", lambda _: [sys.executable, "-c", "raise SystemExit(137)"])
    with pytest.raises(ccfdesk.InputError, match=r"code 137.*not affected"):
        job.report_apart(project, None, False)
