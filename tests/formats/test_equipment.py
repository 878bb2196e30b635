"""Equipment lists as people save them: the same drawing, or a refusal that says where and why."""

import datetime
import re

import pytest

import ccfdesk
from ccfdesk.formats import native
from ccfdesk.formats.equipment.columns.meanings import Column
from ccfdesk.formats.equipment.reader import Choices, equipment_of, read_tables
from ccfdesk.model.basics.errors import InputError
from tests.drawings import CASES, EXPECTED, close
from tests.tables import as_csv, as_xlsx, rows_in

ROWS = rows_in("equipment.csv")
TEXT = as_csv(ROWS)
GERMAN = as_csv(ROWS, ";").replace("4.9", "4,9")
PAIR = "Tag,Subsystem,Vote,λDU [FIT],T1 [h],{}\nA,S,1oo2,500,8760,{}\nB,S,1oo2,500,8760,{}\n"


def pair(*cells):
    return equipment_of(PAIR.format(*cells))


def warnings(found):
    return " ".join(doubt.message for doubt in found.open_doubts)


def rates_in(heading, factor, unit=""):
    head = [*ROWS[0][:3], f"lambda_du{heading}", f"Lambda DD{heading}", *ROWS[0][5:]]
    scaled = [
        [*r[:3], *(f"{float(c) * factor:.13g}{unit}" for c in r[3:5]), *r[5:]] for r in ROWS[1:]
    ]
    return as_csv([head, *scaled])


def merge(sheet):
    sheet.insert_rows(1)
    sheet["A1"] = "Equipment"
    for cells in ("A1:L1", "B3:B5", "C3:C5", "B7:B8", "C7:C8", "I3:I6", "D3:D5", "F3:G3"):
        sheet.merge_cells(cells)


def cover_sheet(sheet):
    sheet.parent.create_sheet("Cover", 0).append(["Project", "Revision", "Description"])
    sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"


UNMERGED = [[r[0], "", "", *r[3:]] if n in (2, 3, 6) else r for n, r in enumerate(ROWS)]
UNITS = [[h.partition(" [")[0] for h in ROWS[0]], ["", "-", "", "FIT", "[FIT]", "h", "h", "months"]]
FORMS = {
    "clean": (CASES / "equipment.csv").read_bytes(),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1253")},
    "western": GERMAN.replace("Shutdown", "Schließ").encode("cp1252", "replace"),
    "decimal commas": GERMAN,
    "hint": "sep=;\r\n" + GERMAN,
    "pasted": as_csv(ROWS, "\t"),
    "old Mac": TEXT.replace("\r\n", "\r"),
    "title": as_csv([["Plant 4, rev. B"], [], ROWS[0], [""] * 12, *ROWS[1:], ["Printed in May"]]),
    "reversed": as_csv([row[::-1] for row in ROWS]),
    "mixed rows": as_csv([ROWS[0], *ROWS[1::2], ROWS[0], *ROWS[2::2]]),
    "filled down": as_csv(UNMERGED),
    "units row": as_csv(UNITS + ROWS[1:]),
    "spaces and case": TEXT.replace("UPS 1,Duct south", "ups\u00a0 1 , DUCT SOUTH").replace(
        "Tag", " TAG"
    ),
    "odd one first": TEXT.replace("UPS 1", "ups 1", 1).replace("Pressure,", "PRESSURE,", 1),
    "other headings": TEXT.replace("λDU", "Failure rate (DU)").replace("Description", "Power [W]"),
    "dashes": TEXT.replace(",,,", ",-,n/a,"),
    **{v: TEXT.replace("2oo3", v, 2) for v in ("2 oo 3", "2v3", "2 of 3", "2OO3", "2-out-of-3")},
    **{h: rates_in(h, 1e-9) for h in (" [1/h]", " (per hour)", " h⁻¹", "_per_hour", "")},
    **{h: rates_in(h, 8760e-9) for h in (" [1/yr]", " per year", "/a")},
    **{h: rates_in(h, 1e-3) for h in (" (per million hours)", " [1e-6/h]", " [/10^6 h]", " FPMH")},
    "unit in the cell": rates_in("", 1, " FIT"),
    "xlsx": as_xlsx(ROWS),
    "merged": as_xlsx(ROWS, merge),
    "sheets": as_xlsx(ROWS, cover_sheet),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_reference_figures(form):
    result, expected = (
        ccfdesk.analyse(equipment_of(FORMS[form]).document),
        EXPECTED["equipment.csv"],
    )
    for figure in ("q_s", "q_end", "pfd_avg"):
        assert getattr(result, figure) == close(expected[figure])
    groups = sorted((group.resource, sorted(group.members)) for group in result.groups)
    assert groups == [(g["resource"], g["members"]) for g in expected["groups"]]


def test_a_clean_list_has_nothing_to_check():
    document, problems = read_tables([CASES / "equipment.csv"], None, None)
    assert (problems, document.notes, document.title) == ([], (), "equipment")
    assert document.by_id["UPS 1"].assumed == ("beta",)
    assert document.by_id["PLC-1"].note == "Safety controller"


def cell(reference, value, shown=None):
    def change(sheet):
        sheet[reference] = value
        sheet[reference].number_format = shown or sheet[reference].number_format

    return as_xlsx(ROWS, change)


REFUSED = [
    (TEXT.replace("λDU [FIT]", "λDU"), r'Row 2, column D \("λDU"\): "500" needs a unit'),
    (TEXT.replace("2100", '"2,100"'), 'Row 6, column D.*"2,100" is ambiguous'),
    (GERMAN.replace("1280", "1.280"), 'Row 5, column E.*"1.280" is ambiguous'),
    (TEXT.replace("2oo3", "02-Mar"), "Row 2, column C.*made a date"),
    (cell("C3", datetime.date(2026, 3, 2)), "Row 3, column C.*2026-03-02.*made a date"),
    (cell("D5", datetime.date(2026, 9, 4)), "Row 5, column D.*holds the date"),
    (cell("D2", "=250*2"), "Row 2, column D.*without its value"),
    (cell("I2", "#REF!"), "Row 2, column I.*#REF!"),
    (TEXT.replace("4.9", "4,9"), "Row 5: there are 13 cells under 12 headings"),
    (TEXT.replace("4.9", "n/a"), "Row 5, column D.*has no λ DU"),
    (TEXT.replace("4.9", "-4.9"), "negative"),
    (TEXT.replace("4.9", "4.9e-9"), "Is the unit right"),
    (TEXT.replace("[months]", "[m]"), 'column H.*unit "m" is not known'),
    (TEXT.replace(" [months]", "").replace(",12,", ",365,"), '"365" needs a unit'),
    (TEXT.replace("PT-101B", "pt-101a"), "Row 3, column A.*in row 2 too"),
    (TEXT.replace("1oo2", "1oo3"), r"Row 6, column C.*votes 1oo3, but has 2 rows \(6, 7\)"),
    (TEXT.replace("2oo3", "1oo3", 1), "Row 3.*2oo3 here, but 1oo3 in row 2"),
    (TEXT.replace("1oo2", ""), "no vote"),
    (TEXT.replace("1oo2", "3oo2"), "more channels than it has"),
    (TEXT.replace("PLC-1", ""), "Row 5, column A.*no tag"),
    (TEXT.replace("Vote", "Kind"), 'needs the column "Vote"'),
    (TEXT.replace("λDD", "λDU"), "column E.*column D.*too"),
    (TEXT.replace("Crew A", "ditto"), "there is no value there"),
    (TEXT.replace("Safety", '"Safety'), "Row 5: a quotation mark"),
    (as_csv(ROWS[:1]), "no channel"),
    (b"", "empty"),
    (b"\xd0\xcf\x11\xe0", "damaged"),
]


@pytest.mark.parametrize(("source", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_nothing_is_guessed(source, message):
    with pytest.raises(InputError, match=message):
        equipment_of(source)


def test_columns_can_be_told(tmp_path):
    path = tmp_path / "list.csv"
    path.write_bytes(TEXT.replace("λDU [FIT]", "Rate").encode())
    with pytest.raises(InputError, match=r'list\.csv: Row 1.*"λ DU"'):
        ccfdesk.load(path)
    told = Choices({"Rate": Column("lambda_du", "FIT"), "Operator": Column(None)})
    document, problems = read_tables([path], told, None)
    assert document.by_id["XV-201"].data.lambda_du == 2.1e-6
    assert (problems, document.unread, "Crew A" in document.by_id) == ([], (), False)


def test_nearly_alike_names_stay_apart_and_the_warning_is_saved():
    found = pair("Power", "UPS-1", "UPS1")
    assert [doubt.nodes for doubt in found.document.unread] == [("UPS-1", "UPS1")]
    saved = native.from_text(native.to_text(found.document))
    doubts = [p for p in ccfdesk.analyse(saved).problems if p.code == "unread"]
    assert [("nearly alike" in p.message, p.nodes) for p in doubts] == [(True, ("UPS-1", "UPS1"))]


@pytest.mark.parametrize(
    ("text", "needs", "is_doubted"),
    [
        ("UPS 1; UPS 2", {"UPS 1", "UPS 2"}, False),
        ('"UPS 1, Battery"', {"UPS 1", "Battery"}, True),
        ('"UPS 1\nUPS 2"', {"UPS 1", "UPS 2"}, True),
        ('"UPS\n1"', {"UPS 1"}, False),
        ("Bus A / Bus B", {"Bus A", "Bus B"}, True),
        ('"Rack 4, top"', {"Rack 4, top"}, True),
    ],
)
def test_several_resources_in_a_cell(text, needs, is_doubted):
    found = pair("Power", "UPS 1", text)
    assert (set(found.document.by_id["B"].needs), bool(warnings(found))) == (needs, is_doubted)


def test_one_name_in_two_columns_never_hides_a_group():
    crossed = pair("Operator,Maintenance", "Crew A,", ",Crew A")
    assert [g.members for g in ccfdesk.analyse(crossed.document).groups] == [("A", "B")]
    both = pair("Room,Cable duct", "North,North", "North,North")
    assert len(ccfdesk.analyse(both.document).groups) == 2
    assert "one resource" in warnings(crossed) and "different resources" in warnings(both)


def test_a_tag_may_name_a_subsystem_or_a_resource():
    text = "Tag,Subsystem,Vote,q,Power\nA,A,1oo2,0.1,UPS\nB,A,1oo2,0.1,UPS\nUPS,{},0.01,\n"
    for place in (",", "Supply,1oo1"):
        result = ccfdesk.analyse(equipment_of(text.format(place)).document, beta=0)
        assert result.pfd_avg == close(1 - 0.99 * (1 - 0.1**2))


def test_further_columns():
    head = "Tag,Subsystem,Vote,λ_D (FIT),DC,T1 [yr],PTC [%],PST interval,PST coverage,β"
    rows = [[*head.split(","), "Device type", "Source"]]
    rows += [
        [tag, "S", "1oo2D", "1000", "0.9", "1", "95", "quarterly", "60 %", "0.1", "Type B", "Maker"]
        for tag in "AB"
    ]

    def percentages(sheet):
        for reference in ("E2", "E3", "J2", "J3"):
            sheet[reference].number_format = "0%"

    found = equipment_of(as_xlsx(rows, percentages))
    nodes = found.document.by_id
    data = nodes["A"].data
    assert (data.lambda_du, data.lambda_dd, data.mttr) == (1e-7, 9e-7, 8)
    assert [(t.interval, t.coverage) for t in data.tests] == [(8760, 0.95), (2190, 0.6)]
    assert (nodes["A"].device_type, nodes["A"].source, nodes["A"].assumed) == (
        "B",
        "Maker",
        ("mttr",),
    )
    assert (nodes["S"].variant, nodes["S common cause"].coupling.beta) == ("1oo2D", 0.1)
    assert "no MTTR" in warnings(found)


def test_what_may_flatter_is_a_warning():
    lost = [[*r[:8], "", *r[9:]] if n in (2, 3) else r for n, r in enumerate(UNMERGED)]
    assert 'Power is empty for "PT-101B" and "PT-101C"' in warnings(equipment_of(as_csv(lost)))
    assert "Backup supply" in warnings(pair("Backup supply", "G1", "G1"))
    assert "as hours" in warnings(pair("MRT", "3", "3"))
    assert "cut short" in warnings(equipment_of(TEXT[: TEXT.rindex(",Duct north")]))


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Süd", "cp1252"),
        ("Źródło główne", "cp1250"),
        ("Щит питания", "cp1251"),
        ("電源ユニット", "cp932"),
    ],
)
def test_code_pages(name, page):
    found = equipment_of(PAIR.format("Power", name, name).encode(page, "replace"))
    assert found.document.by_id["A"].needs == (name,)
    assert page in found.findings[-1].message


@pytest.mark.parametrize(
    "text",
    [
        "Tag,Vote,λDU [FIT],Test interval [h]\nA,1oo1,2.100,8760",
        "Tag;Vote;λDU [FIT];Test interval [h]\nA;1oo1;4.9;8.760",
    ],
)
def test_a_point_that_may_separate_thousands_is_never_read_in_silence(text):
    assert re.search("Row 2.*separates thousands", warnings(equipment_of(text.encode())))
