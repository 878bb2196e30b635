"""A newer list, or a LOPA worksheet, imported into a project."""

import math
import random
import re

import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.formats.equipment.reader import equipment_of
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.dependence import Coupling
from ccfdesk.model.records.judgements import Acceptance
from ccfdesk.model.records.nodes import Resource
from tests.drawings import CASES, close

UNIT = (CASES / "lists/function-column.csv").read_text(encoding="utf-8")
ONE = (CASES / "lists/data-sheet-headings.csv").read_text(encoding="utf-8")
LEGS = (CASES / "lists/legs.csv").read_text(encoding="utf-8")


def read(text, into=None):
    return equipment_of(text, into=into).document


def figures(document):
    found = ccfdesk.analyse(document).to_dict()
    return {f.get("id"): close(f["pfd_avg"]) for f in found.get("functions", [found])}


@pytest.mark.parametrize("text", [UNIT, ONE, LEGS], ids=len)
def test_the_same_list_changes_nothing(text):
    assert read(text, read(text)) == read(text)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (UNIT, UNIT.replace("2100", "3000")),
        (UNIT, UNIT.replace("2oo3", "1oo3")),
        (
            UNIT,
            UNIT.replace("PT-01C,Pressure,2oo3,500,12,North", "PT-01C,Pressure,2oo3,500,6,East"),
        ),
        (UNIT, UNIT.replace("XV-02B", "XV-09")),
        (
            UNIT,
            UNIT.replace("2oo3", "1oo2").replace("SIF-01,PT-01C,Pressure,1oo2,500,12,North\n", ""),
        ),
        (UNIT, UNIT.replace("Level,1oo1", "Level,1oo2") + "SIF-02,LT-1,Level,1oo2,700,12,\n"),
        (
            UNIT,
            UNIT + "SIF-02,K-1,Relay,1oo1,90,12,\nSIF-03,TT-1,Heat,1oo1,50,12,\n"
            "SIF-03,PLC-0,Logic,1oo1,20,12,\n",
        ),
        (
            UNIT,
            UNIT.replace("XV-02A,Valves,1oo1", "XV-02A,Valves,1oo2")
            + "SIF-02,XV-02B,Valves,1oo2,2100,12,South\n",
        ),
        (
            UNIT.replace("XV-02A,Valves,1oo1", "XV-02A,Valves,1oo2")
            + "SIF-02,XV-02B,Valves,1oo2,2100,12,South\n",
            UNIT,
        ),
        (UNIT, UNIT.replace("Pressure", "Inlet")),
        (ONE, ONE.replace("20,10", "20,15").replace(",20,", ",15,")),
        (LEGS, LEGS + "QE-A,Valves,1oo2,A,Exhaust,90,12,5\nQE-B,Valves,1oo2,B,Exhaust,90,12,5\n"),
    ],
    ids=range(12),
)
def test_an_untouched_project_comes_to_what_the_new_list_gives(old, new):
    updated, fresh = read(new, read(old)), read(new)
    assert figures(updated) == {key: value.expected for key, value in figures(fresh).items()}
    assert "unlinked" not in {p.code for p in ccfdesk.analyse(updated).problems}


def test_the_users_own_work_is_kept():
    lines = ONE.splitlines()
    text = "\n".join([lines[0] + ",Price", *(line + ",5" for line in lines[1:])])
    mine = edits.add(read(text), Resource(id="Tray", kind="duct", coupling=Coupling(beta=0.03)))
    mine = edits.set_fields(
        mine, ["XV-02A", "XV-02B"], needs=("Valves common cause", "Tray", "PLC-0")
    )
    mine = edits.rename(edits.move(mine, {"XV-02A": (40.0, 80.0)}), "Valves", "Shut-off")
    mine = edits.rename(mine, "Pressure common cause", "Same transmitter")
    money = Acceptance("unread", (), "Only money", about=mine.unread[0].identity)
    mine = replace(mine, accepted=(money,))
    found = equipment_of(text.replace("2100", "2500"), into=mine)
    expected = edits.change(
        mine, ["XV-02A", "XV-02B"], lambda n: replace(n, failure=replace(n.data, lambda_du=2.5e-6))
    )
    assert {n.id: replace(n, needs=tuple(sorted(n.needs))) for n in found.document.nodes} == {
        n.id: replace(n, needs=tuple(sorted(n.needs))) for n in expected.nodes
    }
    assert found.document.accepted == mine.accepted and "XV-02A needs Tray" in found.kept
    assert read(ONE, mine).unread == read(ONE, mine).accepted == ()
    assert (
        '"XV-09" is new in a vote' in read(ONE.replace("XV-02B", "XV-09"), mine).unread[0].message
    )


WORKSHEETS = [
    "Scenario,Cause,Frequency,Tolerable frequency,Ignition,PSV,SIF,Mitigated "
    "frequency\nBurst,Loop,0.1,1e-5,0.5,0.01,SIF-02,1\n,Fire,0.01,,1,0.01,,1",
    "Scenario,Initiating event,IEF [/yr],TMEL,Modifiers,IPL 1,PFD,IPL "
    "2,PFD\nBurst,Loop,0.1,1e-5,Ignition: 50 %,PSV-1,0.01,sif-02"
    ",0.001\nBurst,Fire,0.01,1e-5,,PSV-1,0.01,,",
    "Scenario;Cause;Frequency;Tolerable;Ignition;Layer;PFD\nBurst;Loop;0,1;1e-5;0,5;PSV-1;0,01\n;;;;;SIF-02;\n;Fire;0,01;;;PSV-1;",
]


@pytest.mark.parametrize("text", WORKSHEETS, ids=range(3))
def test_a_worksheet_gives_scenarios(text):
    project = read(text, read(UNIT))
    found = ccfdesk.analyse(project).to_dict()
    expected = 0.1 * 0.5 * 0.01 * found["functions"][1]["pfd_avg"] + 0.01 * 0.01
    assert [(s["frequency"] * 8760, s["tolerable"] * 8760) for s in found["scenarios"]] == [
        (close(expected), close(1e-5))
    ]
    assert project.unread == () and read(text, project) == project


def test_a_function_that_is_not_drawn_yet_is_doubted_until_its_list_comes():
    alone = read(WORKSHEETS[1].replace("sif-02", "SIF-02"))
    assert "shares nothing" in alone.unread[0].message
    project = read(UNIT, alone)
    assert (project.unread, figures(project)["SIF-02"]) == (
        (),
        figures(read(UNIT))["SIF-02"].expected,
    )
    with pytest.raises(InputError, match='no "SIF-09", and the worksheet gives it no PFD'):
        read(WORKSHEETS[0].replace("SIF-02", "SIF-09"), read(UNIT))


def test_files_after_the_first_are_imported_into_it(tmp_path):
    native.save(read(UNIT), tmp_path / "unit.ccfdesk")
    (tmp_path / "b.csv").write_text(UNIT.replace("2100", "3000"), encoding="utf-8")
    (tmp_path / "lopa.csv").write_text(WORKSHEETS[0], encoding="utf-8")
    assert (
        main(
            [
                "convert",
                *(str(tmp_path / n) for n in ("unit.ccfdesk", "b.csv", "lopa.csv", "new.ccfdesk")),
            ]
        )
        == 0
    )
    project = native.load(tmp_path / "new.ccfdesk")
    assert (project.by_id["XV-02A"].data.lambda_du, len(project.scenarios)) == (3e-6, 1)


def drawing_of(project, name):
    drawing = Drawings(project).drawing(name)
    return drawing.top, set(map(repr, drawing.nodes))


def test_a_vote_that_an_untouched_function_shares_stays_as_it_was():
    old, new = ((CASES / f"revisions/revision-{x}.csv").read_text(encoding="utf-8") for x in "ab")
    for text in (
        new,
        new.replace("2oo2", "1oo3") + "SIF-1,PT-3,P,1oo3,500,12\n",
        new.replace("2oo2", "1oo1").replace("SIF-1,PT-2,P,1oo1,500,12\n", ""),
        new.replace("2oo2", "1oo2").replace("PT-2", "PT-9"),
    ):
        for tags in ({}, {"PT": "A", "XV": "B"}):  # with signals, and without
            before, after = (
                re.sub("PT|XV", lambda m, t=tags: t.get(m[0], m[0]), each) for each in (old, text)
            )
            found = equipment_of(after, into=read(before))
            assert drawing_of(found.document, "SIF-2") == drawing_of(read(before), "SIF-2")
            assert figures(found.document)["SIF-1"] == figures(read(after))["SIF-1"].expected
            assert found.kept == ["SIF-2"]


def test_a_new_maker_and_model_replace_the_old():
    text = "Tag,Vote,q,Description,Maker,Model\nXV,1oo1,0.1,Inlet,Acme,V1"
    newer = "Tag,Vote,q,Maker,Model\nXV,1oo1,0.1,Zenith,Z9"
    assert read(newer, read(text)).by_id["XV"].note == "Inlet\nZenith Z9"
    assert read("Tag,Vote,q\nXV,1oo1,0.2", read(text)).by_id["XV"].note == "Inlet\nAcme V1"


def random_list(rng, functions):
    """Votes and legs from a small stock of devices, which functions often share."""
    lines = ["SIF,Tag,Subsystem,Vote,Leg,q"]
    for function in functions:
        for name, letters in (
            ("In", ["PT"]),
            ("Logic", ["PLC"]),
            ("Out", ["XV", "SOV"]),
            ("Odd", ["K"]),
        ):
            legs = rng.sample("ABC", rng.randint(name != "Odd", 3 if name != "Odd" else 1))
            vote, parts = (
                f"{rng.randint(1, max(1, len(legs)))}oo{len(legs)}",
                letters[: rng.randint(1, 2)],
            )
            lines += (
                f"{function},{p}-1{leg},{name},{vote},{leg},0.{ord(leg) % 8}{len(p)}"
                for leg in legs
                for p in parts
            )
    return "\n".join(lines)


@pytest.mark.parametrize("seed", [*range(40), 134])
def test_any_revision_gives_the_new_list_and_leaves_the_rest(seed):
    rng = random.Random(seed)
    old = read(random_list(rng, ["SIF-1", "SIF-2", "SIF-3"]))
    text = random_list(rng, ["SIF-1", "SIF-2"])
    found = equipment_of(text, into=old)
    figured, fresh = figures(found.document), figures(read(text))
    assert figured["SIF-3"] == figures(old)["SIF-3"].expected
    for name in fresh:  # a whole subsystem that the list lacks is kept, and named
        drawings = Drawings(found.document)
        kept = [tag for tag in drawings.cone(name) if "-1" in tag[1:] and tag in old.by_id]
        kept = [tag for tag in kept if old.by_id[tag].failure and f"{name},{tag}," not in text]
        assert all(tag in " ".join(found.kept) for tag in kept) and len(kept) < 3
        works = math.prod(1 - found.document.by_id[tag].data.q for tag in kept)
        assert figured[name] == 1 - (1 - fresh[name].expected) * works
    assert read(text, found.document) == found.document
