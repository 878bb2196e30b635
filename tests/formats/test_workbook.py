"""The exported workbook, as openpyxl reads it."""

import io

import openpyxl
import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.formats.equipment.reader import equipment_of
from ccfdesk.formats.workbook import _with_inputs, project_workbook, workbook_of
from ccfdesk.model.basics.errors import InputError
from tests.drawings import CASES, EXPECTED, case, channel, close, document, drawing, voter

LIST = ccfdesk.load(CASES / "equipment.csv")


def sheets(content):
    return {
        sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))
    }


@pytest.mark.parametrize("name", [n for n in EXPECTED if n.startswith(("core/", "methods/"))])
def test_a_drawing_is_all_there_and_never_misread(name):
    drawn = ccfdesk.load(case(name))
    content = workbook_of(Assessment(drawn))
    book, expected = sheets(content), EXPECTED[name]
    assert dict(book["Figures"])["PFD_avg"] == close(expected["pfd_avg"])
    assert sorted(row[0] for row in book["Groups"][1:]) == [
        g["resource"] for g in expected["groups"]
    ]
    assert {row[0] for rows in book.values() for row in rows} >= {node.id for node in drawn.nodes}
    assert len(book["β sweep"]) > 100
    assert book["Q(t)"][-1][1] == close(expected["q_end"], 1e-4)
    assert equipment_of(content).document == drawn


def test_an_equipment_list_reads_back():
    again = equipment_of(workbook_of(Assessment(LIST))).document
    assert ccfdesk.analyse(again).pfd_avg == close(EXPECTED["equipment.csv"]["pfd_avg"])
    assert again.by_id["XV-201"].note == "Shutdown valve"


def without_results(project):
    return _with_inputs(project, {}, {})


def edited(content, name, row, heading, value):
    book, out = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    headings = [cell.value for cell in book[name][1]]
    at = headings.index(heading) + 1 if heading in headings else len(headings) + 1
    book[name].cell(1, at, heading)
    next(cells for cells in book[name].iter_rows() if cells[0].value == row)[at - 1].value = value
    book.save(out)
    return out.getvalue()


FILES = [
    *CASES.parent.parent.glob("resources/examples/*"),
    *CASES.parent.glob("released/*.ccfdesk"),
]
FILES += (
    path for name in ("methods", "purposes", "plans") for path in CASES.glob(f"{name}/*.ccfdesk")
)


@pytest.mark.parametrize("path", sorted(FILES), ids=lambda path: path.stem)
def test_all_that_a_project_holds_comes_back(path):
    project = ccfdesk.load(path)
    assert equipment_of(without_results(project)).document == project


def test_a_projects_workbook_is_edited_and_imported_again():
    project = ccfdesk.load(CASES / "sheets/two-functions-in-a-cell.xlsx")
    content = project_workbook(ProjectAssessment(project))
    assert equipment_of(content).document == project
    content = edited(content, "Channels", "XV-042", "λ DU [/h]", "3000 FIT")
    content = edited(content, "Causes", "Vessel bursts", "Frequency [/yr]", 0.5)
    again = equipment_of(edited(content, "Functions", "SIF-104", "Target SIL", 2)).document
    assert (again.by_id["XV-042"].data.lambda_du, again.functions[0].target.sil) == (3e-6, 2)
    assert (again.scenarios[0].causes[0].frequency, again.unread) == (close(0.5 / 8760), ())
    for change, said in (
        (("Worksheet", "Vessel bursts", "Cause", "Fire"), '"Worksheet" hold results'),
        (("Channels", "XV-042", "Status", "Gone"), "Gone"),
    ):
        assert said in equipment_of(edited(content, *change)).document.unread[0].message


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (("Voters", "Valves", "Votes", "2oo3"), "Row 3.*has 2 inputs"),
        (("Voters", "Valves", "Inputs", "XV-201; XV-9"), "XV-9"),
        (("Voters", "Valves", "Repair crews", 1), '"Standby" is not yes'),
        (("Channels", "PLC-1", "MTTR [h]", "soon"), "Row 5.*not a number"),
        (("Channels", "PLC-1", "More", "{"), "Row 5.*damaged"),
    ],
)
def test_a_slip_in_the_workbook_is_named(change, said):
    with pytest.raises(InputError, match=said):
        equipment_of(edited(without_results(LIST), *change))


def test_odd_names_come_back():
    names = ["a; b", " c ", '"', "#REF!", "007", "=1", "x_x0041_", "bell\a"]
    drawn = document(drawing(*map(channel, names), voter("V", 1, *names)))
    assert equipment_of(without_results(drawn)).document == drawn


def test_names_stay_text():
    names = ["=1+1", "+A", "-B", "@C", "{=D}", "<r>&</r>", "007", "bell\a\uffff"]
    content = workbook_of(
        Assessment(document(drawing(*map(channel, names), voter("V", 1, *names))))
    )
    cells = openpyxl.load_workbook(io.BytesIO(content))["Channels"]["A"][-len(names) :]
    assert [cell.value.strip() for cell in cells] == [*names[:-1], "bell"]
    assert {cell.data_type for cell in cells} == {"s"}
