"""What a cell shows is what is read, and the reference sheets come out as expected."""

import io
import json
import struct
import zipfile

import pytest
from openpyxl.formatting.rule import CellIsRule, FormulaRule
from openpyxl.styles import Font

import ccfdesk
from ccfdesk.formats.equipment.reader import Choices, equipment_of
from ccfdesk.formats.tables.files.grid import Grid
from ccfdesk.formats.tables.files.number_formats import shown_number, shown_text
from ccfdesk.formats.tables.files.xls import read_the_rest
from ccfdesk.model.basics.errors import InputError
from tests.drawings import CASES, close
from tests.lists import HEAD, ROWS, TRIP, doubts, figure, with_column
from tests.tables import as_csv, as_ods, as_xlsx

SHEETS = json.loads((CASES / "sheets.json").read_text(encoding="utf-8"))
ASKED = {"sheets/parts-of-a-typical-leg.csv", "sheets/parts-of-numbered-legs.csv"}


@pytest.mark.parametrize("name", SHEETS)
def test_the_reference_sheets(name):
    expected = SHEETS[name]
    try:
        project = ccfdesk.load(CASES / name)
        said = " ".join(doubt.message for doubt in project.unread)
    except InputError as error:
        project, said = None, str(error)
    if "ambiguous" in expected:
        assert expected["ambiguous"][0] in said
        return
    assert bool(said) == (name in ASKED)
    found = ccfdesk.analyse(project).to_dict()
    if "scenarios" in expected:
        assert {s["id"]: (s["frequency"], s["tolerable"]) for s in found["scenarios"]} == {
            key: (close(own["frequency"]), close(own["tolerable"]))
            for key, own in expected["scenarios"].items()
        }
    elif "functions" in expected:
        assert {f["id"]: close(f["pfd_avg"]) for f in found["functions"]} == expected["functions"]
    else:
        assert found["pfd_avg"] == close(expected["pfd_avg"])


@pytest.mark.parametrize(
    ("number", "code", "shown"),
    [
        (2, '[<5]0" yr";[<100]0" months";0" h"', "2 yr"),
        (12, '[<5]0" yr";[<100]0" months";0" h"', "12 months"),
        (8760, '[<5]0" yr";[<100]0" months";0" h"', "8760 h"),
        (1, '[=1]"yearly";0" months"', "yearly"),
        (0, '0" h";-0" h";"never"', "never"),
        (0, '0;-0;"-"', "0"),
        (-5, "0;(0)", "-5"),
        (2500000, '0.0,," FIT"', "2.5 FIT"),
        (2100, "#,##0", "2100"),
        (2100, "#,##0,", "2.1"),
        (0.25, "[Red]0.0%", "25%"),
        (25, r"0\%", "25%"),
        (2.5, '0.0"E-06"', "2.5E-06"),
        (5e-7, "0.00E+00", "5e-07"),
        (7, '"PT-"000', "PT-007"),
        (7301, '"XV-"00"-"00"A"', "XV-73-01A"),
        (2, '0"oo3"', "2oo3"),
        (12.5, '_("$"* #,##0.00_)', "12.5"),
        (45000, "d-mmm", "2023-03-15"),
    ],
)
def test_number_formats(number, code, shown):
    assert shown_number(number, code) == shown


def test_formats_that_add_to_text_or_hide_a_number():
    assert (shown_text("A", '"UPS "@'), shown_text("A", '0;0;0;@" bus"')) == ("UPS A", "A bus")
    with pytest.raises(InputError, match='"500" is hidden by its format'):
        equipment_of(as_xlsx(ROWS, lambda sheet: setattr(sheet["D2"], "number_format", ";;;")))


def ruled(formula):
    def change(sheet):
        sheet["G1"], sheet["G7"], sheet["G2"] = "Mark", "Deleted", 3
        font = Font(strike=True)
        rule = FormulaRule(formula=[formula], font=font)
        if formula[0] == '"':
            rule = CellIsRule(operator="equal", formula=[formula], font=font)
        sheet.conditional_formatting.add("A2:G7", rule)

    return as_xlsx(ROWS, change)


@pytest.mark.parametrize(
    "formula",
    [
        '$G2="deleted"',
        'ISNUMBER(SEARCH("del",$G2))',
        'AND($G2<>"",NOT($G2=3),$D2>=2100)',
        'OR(LEFT($G2,1)="D",$D2<0)',
        '"XV-02B"',
    ],
)
def test_a_rule_strikes_out_just_its_cells(formula):
    with pytest.raises(InputError, match=r'Row 7, column A.*"XV-02B" is struck out by a rule'):
        equipment_of(ruled(formula))


def test_a_rule_that_strikes_nothing_or_is_not_understood():
    assert "A rule" not in doubts(ruled('$G2="gone"'))
    assert "A rule may strike out" in doubts(ruled("COUNTIF(Old!A:A,$A2)>0"))


def test_rules_and_drawings_of_an_ods():
    style = (
        '<style:style style:name="if"><style:map style:condition="is-true-formula([.$D2]=2100)"'
        ' style:apply-style-name="out" style:base-cell-address="Trip.A2"/></style:style>'
    )
    cell = '<table:table-cell table:style-name="if"><text:p>{}</text:p></table:table-cell>'
    marked = {tag: cell.format(tag) for tag in ("PT-01B", "XV-02B")}
    with pytest.raises(InputError, match='"XV-02B" is struck out by a rule'):
        equipment_of(as_ods(ROWS, marked, style))
    box = "<draw:frame><draw:text-box><text:p>Bridged</text:p></draw:text-box></draw:frame>"
    assert "Bridged" in doubts(as_ods(ROWS, {"Logic": f"Logic{box}"}))


def test_text_boxes_and_rules_of_an_old_workbook():
    font = bytes(68) + b"\x80" + bytes(49)
    rule = struct.pack("<BBHHIH", 2, 0, 0, 0, 1 << 26, 0) + font
    area = struct.pack("<6H", 1, 0, 1, 6, 0, 5)
    records = [(0x1B6, b""), (0x3C, b"\0Bridged"), (0x3C, b"\0\0"), (0x1B0, area), (0x1B1, rule)]
    read_the_rest(iter(records), grid := Grid("Trip", False))
    assert (grid.sheet.boxes, grid.rules) == (["Bridged"], [([(2, 0, 7, 5)], "")])


def test_a_hidden_row_is_read_and_named():
    source = as_xlsx(ROWS, lambda sheet: setattr(sheet.row_dimensions[7], "hidden", True))
    assert figure(source) == close(TRIP) and "XV-02B" in doubts(source)


def test_struck_settings_and_headings_follow_the_answer():
    setting = (CASES / "sheets/struck-out-setting.xlsx").read_bytes()
    heading = (CASES / "sheets/struck-out-heading.xlsx").read_bytes()
    for struck, months in (("leave", 24), ("keep", 3)):
        nodes = equipment_of(setting, choices=Choices(struck=struck)).document.by_id
        assert nodes["PLC-0"].data.tests[0].interval == 730 * months
    assert figure(heading, struck="keep") < figure(heading, struck="leave") == close(TRIP)


def calculated(formulas):
    """As a spreadsheet saves formulas whose value is 0."""
    content = as_xlsx(
        [[*row, "Power" if row is HEAD else ""] for row in ROWS],
        lambda sheet: [sheet.__setitem__(*pair) for pair in formulas.items()],
    )
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            xml = old.read(name).replace(b"<v />", b"<v>0</v>").replace(b"<v/>", b"<v>0</v>")
            new.writestr(
                name, xml.replace(b"<v></v>", b"<v>0</v>").replace(b'fullCalcOnLoad="1"', b"")
            )
    return out.getvalue()


def test_a_zero_may_be_an_empty_cell():
    with pytest.raises(InputError, match="has no λ DU"):
        equipment_of(calculated({"D5": "=Sheet!$K$9"}))
    assert "may stand for an empty cell" in doubts(calculated({"D5": "=VLOOKUP(A5,K1:L9,2)"}))
    for source in (
        calculated({"G2": "=INDEX(K:K,2)", "G3": "=INDEX(K:K,3)"}),
        with_column("Power", *"000000"),
    ):
        assert figure(source) == close(TRIP) and "no name" in doubts(source)
    assert equipment_of(with_column("I/O card", *"001234")).document.by_id["PT-01B"].needs[1] == "0"


@pytest.mark.parametrize(
    "error", ["#BEZUG!", "#VALEUR!", "#ССЫЛКА!", "#N/D", "#¿NOMBRE?", "Fehler:502"]
)
def test_errors_in_other_languages(error):
    with pytest.raises(InputError, match="error"):
        equipment_of(with_column("Power", "#1", "", "", "", "", error))


@pytest.mark.parametrize(("yes", "no"), [("VRAI", "FAUX"), ("WAHR", "FALSCH"), ("ИСТИНА", "ЛОЖЬ")])
def test_booleans_in_other_languages(yes, no):
    nodes = equipment_of(with_column("Power", yes, yes, no, no, no, no)).document
    assert nodes.users["Power"] == ["PT-01A", "PT-01B"] and no not in nodes.by_id


def test_a_web_page_with_spans_and_struck_text():
    page = (
        "<html><style>.x{text-decoration:line-through}</style><h1>Unit 7</h1><table>"
        "<tr><th>Tag<th>Subsystem<th>Vote<th>&lambda;<sub>DU</sub> [FIT]<th>T1 [yr]"
        "<tr><td>A<td rowspan=2>Pair<td rowspan=2>1oo2<td>500<td>1<tr><td>B<td>{}<td>2</table>"
    )
    nodes = equipment_of(page.replace("{}", "700").encode()).document.by_id
    assert (nodes["Pair"].inputs, nodes["B"].data.lambda_du) == (("A", "B"), 7e-7)
    for cell in ("<s>700</s>", '<span class="x">700</span>'):
        with pytest.raises(InputError, match='"700" is struck out'):
            equipment_of(page.replace("{}", cell).encode())


def zipped(parts):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return out.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.xlsb", zipped({"xl/workbook.bin": "?"}), "XLSB.*save it as"),
        (
            "a.ods",
            zipped({"content.xml": "?", "META-INF/manifest.xml": "<m:encryption-data/>"}),
            "password",
        ),
        ("a.ods", zipped({"encrypted-package": "?"}), "password"),
        ("a.dft", b'// pumps\ntoplevel "System";\n"System" and "A" "B";', "Galileo.*Open-PSA"),
        ("a.txt", b"toplevel A;\nA or B C;", "Galileo"),
        (
            "a.xml",
            b'<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">',
            "Excel 2003",
        ),
        ("a.xlsx", b"%PDF-1.7", "PDF"),
        (
            "a.csv",
            as_csv([["SIF", "Cause", "XV-1"], ["SIF-1", "PT-1", "X"]]).encode(),
            "matrix.*list of",
        ),
    ],
    ids=range(8),
)
def test_what_is_not_read_is_refused_by_its_name(name, content, said, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=said):
        ccfdesk.load(tmp_path / name)
