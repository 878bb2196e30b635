"""The review of an import on the command line: its flags, its profiles, and where doubts land."""

import json

import pytest
from msgspec.structs import replace

from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.formats.equipment.reader import Choices, equipment_of
from ccfdesk.formats.equipment.review.read_back import sentences
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.judgements import Acceptance
from tests.drawings import close
from tests.lists import HEAD, ROWS, TRIP, book, rows, with_column
from tests.tables import as_csv

TYPICAL = "Subsystem,Vote,Device,q,Remarks\nLevel,1oo2,Radar,0.1,Spare\nLevel,1oo2,Float,0.2,"
KEY = "typical-leg:1oo2:float+radar"


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("CCFDESK_HOME", str(tmp_path))

    def run(text, *flags):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        status = main(["analyse", str(tmp_path / "list.csv"), "--json", *flags])
        out, err = capsys.readouterr()
        if status:
            return err
        found = json.loads(out)
        doubts = [p for p in found["problems"] if p["code"] == "unread" and not p["accepted"]]
        return found["pfd_avg"], len(doubts), " ".join(p["message"] for p in found["problems"])

    return run


def test_flags_answer_what_the_review_asks(run):
    figure, doubts, said = run(TYPICAL, "--review")
    assert (figure, doubts) == (close(0.28**2), 2)
    assert f'--answer "{KEY}=channels"' in said and '--confirm "column:Remarks"' in said
    assert run(TYPICAL, "--answer", f"{KEY}=channels")[:2] == (close(0.02), 1)
    assert run(TYPICAL, "--confirm", "column:Remarks")[:2] == (close(0.28**2), 1)
    assert run(TYPICAL, "--confirm", "all")[:2] == (close(0.28**2), 0)
    assert run(TYPICAL, "--column", "Remarks=none", "--confirm", KEY)[1] == 0
    assert '"parts" or "channels"' in run(TYPICAL, "--answer", f"{KEY}=maybe")
    assert 'Did you mean "column:Remarks"' in run(TYPICAL, "--confirm", "column:Remark")


def test_a_profile_keeps_a_layout_and_no_confirmed_remark(run, tmp_path):
    text = with_column("Status", *"abcdef").replace("λDU [FIT]", "Rate")
    flags = ("--column", "Rate=λDU [FIT]", "--confirm", "column:Status", "--save-profile", "Acme")
    assert run(text, *flags)[:2] == (close(TRIP), 0)
    for name in ("Acme", str(tmp_path / "profiles/Acme.json")):
        assert run(text, "--profile", name)[:2] == (close(TRIP), 1)
    assert run(as_csv(ROWS), "--profile", "Acme")[:2] == (close(TRIP), 0)
    assert run(text, "--profile", "Acme", "--column", "Rate=λDU [/Mh]")[0] > 0.1
    assert 'Did you mean "Acme"' in run(text, "--profile", "Acne")
    assert "no name for a profile" in run(text, *flags[:-1], "../x")
    (tmp_path / "bad.json").write_text('{"colums": {}}')
    assert "no profile" in run(text, "--profile", str(tmp_path / "bad.json"))


def test_a_revision_remembers_what_was_confirmed_until_it_changes():
    first = equipment_of(TYPICAL, choices=Choices(answers={KEY: "channels", "all": "ok"})).document
    first = native.from_text(native.to_text(first))
    again = equipment_of(TYPICAL, into=first)
    assert (again.document, again.open_doubts) == (first, [])
    changed = equipment_of(TYPICAL.replace("Spare", "Gone"), into=first)
    assert [doubt.key for doubt in changed.open_doubts] == ["column:Remarks"]
    assert len(changed.document.accepted) == 1


def test_an_older_files_acceptance_follows_its_doubt():
    text = "Tag,Vote,λDU [FIT],λDD [FIT]\nA,1oo1,5,5"
    (doubt,) = (new := equipment_of(text).document).unread
    reason = Acceptance("unread", (), "Spares on site", about=doubt.message)
    found = equipment_of(
        text, into=replace(new, unread=(replace(doubt, key=""),), accepted=(reason,))
    )
    assert (found.document.accepted, found.open_doubts) == ((replace(reason, about=doubt.key),), [])


def test_each_thing_is_said_once():
    sheets = {
        f"SIF_{n}": [[*HEAD, "Range"], [f"PT-{n}", "P", "1oo1", 5, 12, "", f"0-{n} bar"]]
        for n in range(15)
    }
    found = equipment_of(book(**sheets))
    assert [(item.kind, len(item.doubts)) for item in found.items[:2]] == [
        ("file", 1),
        ("function", 0),
    ]
    assert len(found.document.unread) == 1


@pytest.mark.parametrize(
    ("remark", "functions"),
    [("Old", "SIF-1"), ("XV-2 is gone", "SIF-1 SIF-2"), ("See SIF-3", "SIF-1 SIF-3")],
)
def test_a_remark_lands_on_its_row_and_on_what_it_names(remark, functions):
    text = (
        "SIF,Tag,Vote,q,Remarks\nSIF-1,xv-1,1oo1,0.1,{}\nSIF-2,XV-2,1oo1,0.1,\nSIF-3,XV-3,1oo1,0.1,"
    )
    for into in (None, equipment_of(text.format("").upper()).document):
        drawings = Drawings(equipment_of(text.format(remark), into=into).document)
        assert [f for f in drawings.functions if drawings.drawing(f).unread] == functions.split()


def test_each_is_read_back_with_its_units_and_its_rows():
    lopa = rows(
        "Scenario|Tolerable|Cause|Frequency|IPL 1|IPL 2|PFD|Ignition\n"
        "Burst|1e-5|Blocked|1 in 10 years|Trip|PSV-7|0.01|0.5"
    )
    found = equipment_of(book(List=ROWS, LOPA=lopa), "Trip")
    function, scenario = found.items
    said = " ".join(sentences(Drawings(found.document), function))
    assert all(
        words in said for words in ("2 of", "λ DU 2100 FIT, tested every 1 yr", 'share "South"')
    )
    assert sentences(Drawings(found.document), scenario) == [
        "Tolerable at 1e-5 a year.",
        "Blocked: 0.1 a year × Trip (as drawn) × PSV-7 (PFD 0.01) × Ignition (0.5).",
    ]
    assert ([row.row for row in function.rows], [row.row for row in scenario.rows]) == (
        [2, 3, 4, 5, 6, 7],
        [2],
    )


@pytest.mark.parametrize(
    ("line", "functions"), [("Ask Pat", "SIF-1"), ("Also XV-2", "SIF-1 SIF-2")]
)
def test_text_on_the_sheet_of_one_function_stays_with_it(line, functions):
    table = "Tag|Vote|q\nPLC|1oo1|0.1\nXV-{}|1oo1|0.1\n\n{}"
    source = book(SIF_1=rows(table.format(1, line)), SIF_2=rows(table.format(2, "")))
    drawings = Drawings(equipment_of(source).document)
    assert [f for f in drawings.functions if drawings.drawing(f).unread] == functions.split()


def test_a_chosen_unit_never_overrules_a_heading_in_silence(run):
    assert "against its heading" in run(as_csv(ROWS), "--column", f"{HEAD[4]}=T1 [days]")[2]
