"""The exported workbook, as openpyxl reads it."""

import io

import openpyxl
import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.formats.equipment.reader import equipment_of
from ccfdesk.formats.workbook import workbook_of
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits
from ccfdesk.model.records.dependence import Coupling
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
    try:
        again = equipment_of(content).document
    except InputError as error:
        assert "equipment list" in str(error)
    else:
        assert ccfdesk.analyse(again).pfd_avg == close(expected["pfd_avg"])


def test_an_equipment_list_reads_back():
    again = equipment_of(workbook_of(Assessment(LIST))).document
    assert ccfdesk.analyse(again).pfd_avg == close(EXPECTED["equipment.csv"]["pfd_avg"])
    assert again.by_id["XV-201"].note == "Shutdown valve"


@pytest.mark.parametrize(
    "changed",
    [edits.set_fields(LIST, ["UPS 1"], coupling=Coupling(beta=0.1)), replace(LIST, model="mgl")],
)
def test_a_list_that_was_worked_on_is_refused(changed):
    with pytest.raises(InputError, match="more than an equipment list"):
        equipment_of(workbook_of(Assessment(changed)))


def test_names_stay_text():
    names = ["=1+1", "+A", "-B", "@C", "{=D}", "<r>&</r>", "007", "bell\a\uffff"]
    content = workbook_of(
        Assessment(document(drawing(*map(channel, names), voter("V", 1, *names))))
    )
    cells = openpyxl.load_workbook(io.BytesIO(content))["Channels"]["A"][-len(names) :]
    assert [cell.value.strip() for cell in cells] == [*names[:-1], "bell"]
    assert {cell.data_type for cell in cells} == {"s"}
