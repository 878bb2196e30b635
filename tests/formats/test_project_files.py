"""A project on the command line, in its report and in its workbook."""

import json
import re

import openpyxl
from pypdf import PdfReader

import ccfdesk
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.model.project import function_edits as projects
from tests.drawings import EXPECTED, case, close, raw_case

SEPARATOR = str(case("projects/separator"))


def test_the_text_covers_the_project_unless_a_function_is_chosen(capsys):
    assert main(["analyse", SEPARATOR]) == 0
    text = capsys.readouterr().out
    assert all(
        words in text
        for words in ("High level", "7.894e-03", "Carry-over", "5.037e-05", "4.506e-07")
    )
    assert main(["analyse", SEPARATOR, "--function", "High level"]) == 0
    assert "Carry-over" not in capsys.readouterr().out
    assert main(["analyse", SEPARATOR, "--function", "High levl"]) == 2
    assert 'Did you mean "High level"' in capsys.readouterr().err


def test_check_names_what_is_not_met(capsys):
    assert main(["analyse", SEPARATOR, "--check", "--json"]) == 1
    out, err = capsys.readouterr()
    assert 'Too frequent: "Carry-over"' in err
    assert [each["meets"] for each in json.loads(out)["scenarios"]] == [None, False]


def test_an_unfinished_function_leaves_the_others_standing(tmp_path, capsys):
    native.save(
        projects.add_function(ccfdesk.load(SEPARATOR), "Later"), path := tmp_path / "p.ccfdesk"
    )
    assert main(["analyse", str(path), "--json"]) == 2
    out, err = capsys.readouterr()
    assert [f["pfd_avg"] is None for f in json.loads(out)["functions"]] == [False, False, True]
    assert 'Function "Later"' in err


def test_a_scenario_is_swept(capsys):
    assert main(["sweep", SEPARATOR, "--scenario", "Rupture", "--points", "26", "--json"]) == 0
    expected = EXPECTED["projects/separator"]["scenarios"]["Rupture"]["frequency"]
    assert json.loads(capsys.readouterr().out)["frequency"][8] == close(expected)


def test_the_report_and_what_changed_since(tmp_path, capsys):
    pdf = str(tmp_path / "p.pdf")
    assert main(["report", SEPARATOR, "-o", pdf]) == 0
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]
    assert all(words in pages[0] for words in ("1 Not tolerable", "High level", "5.04 × 10⁻⁵"))
    assert " ".join(pages).count("Operating assumptions") == 1 and "112 times" in " ".join(pages)
    assert ccfdesk.load(pdf) == ccfdesk.load(SEPARATOR)
    raw = raw_case("projects/separator")
    raw["scenarios"][1]["causes"][0]["layers"].append("PSV")
    raw["nodes"][9]["failure"]["lambda_du"] = 7e-7
    (new := tmp_path / "new.ccfdesk").write_text(json.dumps(raw))
    capsys.readouterr()
    assert main(["diff", pdf, str(new)]) == 0
    text = capsys.readouterr().out
    assert "LT: λ DU 600 → 700 FIT" in text and "High pressure:" not in text
    assert re.search(r"Carry-over: Not tolerable .* → Not shown", text)


def test_the_workbook_has_the_summary_and_the_worksheet(tmp_path):
    path = str(tmp_path / "p.xlsx")
    assert main(["convert", SEPARATOR, path]) == 0
    book = openpyxl.load_workbook(path)
    assert [row[3] for row in book["Summary"].values][1:] == close([5.707861635e-4, 7.894001671e-3])
    total = [*book["Worksheet"].values][-1]
    assert (total[0], total[11], total[13]) == (
        "Carry-over",
        close(5.750351895e-9 * 8760),
        "Not tolerable",
    )
    assert '"PLC":["LT"]' in [*book["Functions"].values][2][-1]
