"""A newer list, or a LOPA worksheet, imported into a project."""

import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.formats.equipment.reader import equipment_of
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.acceptance import accept
from ccfdesk.model.records.dependence import Coupling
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
    mine = accept(mine, "unread", (), "Only money", about=mine.unread[0].message)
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
    "2,PFD\nBurst,Loop,0.1,1e-5,Ignition: 50 %,PSV-1,0.01,sif-02 High "
    "level,0.001\nBurst,Fire,0.01,1e-5,,PSV-1,0.01,,",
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
    alone = read(WORKSHEETS[1].replace("sif-02 High level", "SIF-02"))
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
