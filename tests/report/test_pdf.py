import base64
import io
import json
from pathlib import Path

import pytest
from msgspec.structs import replace
from PIL import Image
from pypdf import PdfReader

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.bundled import example_path
from ccfdesk.cli import main
from ccfdesk.model.editing import edits
from ccfdesk.model.records.nodes import Voter
from ccfdesk.model.records.requirements import Target
from ccfdesk.model.records.title_block import TitleBlock
from ccfdesk.present.alike import alike_in
from ccfdesk.report.contents import OPTIONAL_SECTIONS
from ccfdesk.report.pdf import fingerprint, report_of, sections_of
from tests.drawings import channel, document, drawing, raw_case, voter

CASES = Path(__file__).parents[1] / "cases"
TRIP = ccfdesk.load(example_path("trip-system"))
BRIEF = TitleBlock(omitted=tuple(OPTIONAL_SECTIONS))


def read(document):
    content, problems = report_of(Assessment(document))
    reader = PdfReader(io.BytesIO(content))
    return reader, [" ".join(page.extract_text().split()) for page in reader.pages], problems


def bookmarks(reader):
    return [
        entry.title.lstrip("0123456789 ") for entry in reader.outline if not isinstance(entry, list)
    ]


def test_page_one_answers_and_the_sections_follow():
    block = TitleBlock(project="Unit 7", revision="B", date="1 May")
    reader, pages, _ = read(replace(TRIP, title_block=block))
    for words in (
        "High-pressure trip",
        "Unit 7",
        "1 May",
        "6.09 × 10⁻⁴",
        "At most SIL 3",
        "items of the dependency checklist",
        "2 values assumed",
        "PT-A",
    ):
        assert words in pages[0]
    assert all(
        f"Page {n} of {len(pages)}" in page and fingerprint(TRIP) in page
        for n, page in enumerate(pages, 1)
    )
    assert {"High-pressure trip", "Common-cause groups", "Input data", "Curves", "Cut sets"} <= set(
        bookmarks(reader)
    )
    assert "Markov blocks" not in bookmarks(reader)
    assert "this design" in "".join(pages) and not any(page.images for page in reader.pages)
    assert b"pdfaid:part>3<" in reader.root_object["/Metadata"].get_data()


def test_the_report_gives_the_drawing_back(tmp_path, capsys):
    path = tmp_path / "Report.PDF"
    drawn = CASES / "methods/markov-standby.ccfdesk"
    assert main(["report", str(drawn), "-o", str(path)]) == 0
    assert ccfdesk.load(path) == ccfdesk.load(drawn)
    assert "Markov blocks" in bookmarks(PdfReader(path))
    path.write_bytes(path.read_bytes()[:5000])
    assert main(["analyse", str(path)]) == 2 and "damaged" in capsys.readouterr().err


def test_sections_paper_and_logo_are_chosen():
    picture = io.BytesIO()
    Image.new("RGB", (40, 20), "red").save(picture, "png")
    block = replace(BRIEF, paper="letter", logo=base64.b64encode(picture.getvalue()).decode())
    reader, pages, _ = read(replace(TRIP, title_block=block))
    assert (reader.pages[0].mediabox.width, len(reader.pages[0].images)) == (612, 1)
    assert "Cut sets" not in bookmarks(reader) and "Left out by the author: Curves" in pages[1]


def test_a_broken_logo_is_a_warning():
    problems = read(replace(TRIP, title_block=replace(BRIEF, logo="iVBORw0KGgo=")))[2]
    assert "logo" in problems[-1].message


@pytest.mark.parametrize("name", ["Kühlung λβ", "#eval(1) $x$", "*a* _b_ <c> @d", '"q" \\ // e--f'])
def test_names_print_as_typed(name):
    document = replace(edits.rename(TRIP, "Technician", name), title=name, title_block=BRIEF)
    pages = read(document)[1]
    assert pages[0].count(name) >= 2 and name in "".join(pages[1:])


def test_a_character_without_a_font_gives_a_plain_pdf_and_says_so():
    _, pages, problems = read(replace(TRIP, title="Trip \U00013000\U0001d800", title_block=BRIEF))
    assert "6.09" in pages[0] and "not PDF/A" in problems[-1].message


def test_the_fingerprint_follows_the_inputs_alone():
    assert fingerprint(
        replace(edits.move(TRIP, {"PT-A": (1, 2)}), title_block=BRIEF)
    ) == fingerprint(TRIP)
    assert fingerprint(edits.set_fields(TRIP, ["Pressure high"], m=1)) != fingerprint(TRIP)


def test_a_large_drawing_is_split_by_subsystem():
    plant = replace(ccfdesk.load(CASES / "large/plant-48.ccfdesk"), title_block=BRIEF)
    plates = [page for page in read(plant)[1][1:] if "Plate " in page]
    for vote in (node for node in plant.nodes if isinstance(node, Voter) and node.id != plant.top):
        assert any(all(name in plate for name in (vote.id, *vote.inputs)) for plate in plates)
    assert len(plates) >= 3


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("cascade", "While this has failed"),
        ("human-error", "moderate"),
        ("2oo3-subfactors", "Q2 A + B: 3 %"),
        ("2oo4-bfr", "Shocks"),
        ("2oo4-pds", "of a pair"),
    ],
)
def test_each_method_is_in_the_report(case, words):
    document = replace(ccfdesk.load(CASES / f"methods/{case}.ccfdesk"), title_block=BRIEF)
    assert words in "".join(read(document)[1])


def test_a_complete_verification_has_every_section():
    reader, pages, _ = read(ccfdesk.load(example_path("overfill")))
    assert set(OPTIONAL_SECTIONS.values()) - set(bookmarks(reader)) == {
        "Markov blocks",
        "Ways to the target",
    }
    assert "to spare on" in pages[0] and "Main causes" in pages[0]
    text = " ".join(" ".join(pages).split())
    assert "Not available" not in text
    for words in (
        "Optimistic in PFDavg",
        "Annex D",
        "error factor 3",
        "own nozzle",
    ):
        assert words in text


def test_a_missed_target_has_its_ways_with_what_they_assume():
    wanting = replace(ccfdesk.load(example_path("overfill")), target=Target(rrf=5000))
    [(title, blocks)] = sections_of(Assessment(wanting), ["advice"])
    assert title == "Ways to the target" and "Assumes" in json.dumps(blocks)


def test_the_caption_counts_the_cut_sets_that_are_listed():
    names = [f"C{n}" for n in range(30)]
    series = document(drawing(*map(channel, names), voter("V", 30, *names)))
    omitted = tuple(key for key in OPTIONAL_SECTIONS if key != "cut_sets")
    text = " ".join(
        " ".join(read(replace(series, title_block=TitleBlock(omitted=omitted)))[1]).split()
    )
    assert "The 25 most probable of 30" in text and "then 5 further single points" in text


def test_no_row_is_lost_and_nothing_runs_off_its_page():
    plant = ccfdesk.load(CASES / "large" / "gas-detection.ccfdesk")
    long = " ".join(f"word{n}" for n in range(1500))
    plant = edits.set_fields(plant, [plant.nodes[-1].id], note=long)
    reader, pages, _ = read(replace(plant, title=long[:900]))
    text = " ".join(" ".join(pages).split())
    groups = text[text.rindex("Common-cause groups") : text.rindex("Input data")]
    for resource in (node.id for node in plant.nodes if "junction box" in node.id):
        assert f'All need "{resource}"' in groups
    assert all(f"word{n}" in text for n in range(0, 1500, 7))
    for page in reader.pages:
        places = []

        def note(words, cm, tm, *_, places=places):
            x, y = tm[4] * cm[0] + tm[5] * cm[2] + cm[4], tm[4] * cm[1] + tm[5] * cm[3] + cm[5]
            places += [(x, y, words)] if words.strip() else []

        page.extract_text(visitor_text=note)
        foot = min(y for _, y, words in places if "ccfdesk" in words and "inputs" in words)
        for x, y, words in places:
            assert 0 < x < page.mediabox.width and foot - 1 <= y < page.mediabox.height, words
            assert y > foot + 12 or "inputs" in words or "Page " in words, words


def test_the_assessor_gets_the_specification_the_assumptions_and_the_plan():
    reader, pages, problems = read(ccfdesk.load(example_path("burner")))
    text = " ".join(" ".join(pages).split())
    assert {"Specification", "Operating assumptions", "Test plan"} <= set(bookmarks(reader))
    assert 'Loss of "Instrument air" brings these to their safe state: XV-1, XV-2' in text
    for words in ("Process safety time 10 s", "1 yr + 2 h", "within its life", "to spare on"):
        assert words in text
    assert not [problem for problem in problems if problem.severity == "warning"]


def test_like_subsystems_are_told_once():
    raw = raw_case("large/plant-500")
    unlike = next(node for node in raw["nodes"] if node["id"] == "S7B")
    unlike["needs"] = ["Bus A", *unlike["needs"][1:]]
    case = Assessment(document(raw))
    alike = alike_in(case)
    assert sum(map(len, alike.kinds)) == 124 and "S7B" not in alike.left_out
    assert alike.names(["S9A", "S9B", "S9C", "S9D", "S10A", "Bus A"]) == "all of S9, S10A, Bus A"
    keys = ["alike", "inputs", "group_table"]
    like, inputs, groups = map(json.dumps, sections_of(case, keys))
    assert all(f"{node['id']}" in like + inputs for node in raw["nodes"])
    assert "S7B" in groups and "S100A" not in groups + inputs and "all of S100" in inputs
