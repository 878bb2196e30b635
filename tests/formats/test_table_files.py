"""Field events, the limits of tables, and files that were re-saved or mangled."""

import contextlib
import io
import json
import random
import re
import zipfile

import openpyxl
import pytest

from ccfdesk.formats import native, storage
from ccfdesk.formats.equipment.reader import equipment_of
from ccfdesk.formats.equipment.template import template
from ccfdesk.formats.field_events import field_events_from_text, read_field_events
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.names import near_duplicates
from ccfdesk.model.basics.units import RATE
from ccfdesk.model.records.field_events import FieldRow
from tests.drawings import CASES, case
from tests.tables import as_csv, as_xlsx, rows_in

EVENTS = rows_in("field-events.csv")
WORKBOOK = as_xlsx(rows_in("equipment.csv"), lambda sheet: sheet.merge_cells("B2:B4"))
SHEET = "xl/worksheets/sheet1.xml"
JUNK = [*(bytes([b]) for b in b'",;\t\n\r\0\xff-.e[]{}<&9'), b"1e999", b"nan", b"9" * 400, b"null"]


@pytest.mark.parametrize(
    "content",
    [
        (CASES / "field-events.csv").read_bytes(),
        as_xlsx(EVENTS),
        as_csv([["Diesel starts"], [], *(row[::-1] for row in EVENTS)], ";").encode("utf-16"),
    ],
    ids=["csv", "xlsx", "untidy"],
)
def test_field_events(content, tmp_path):
    (path := tmp_path / "events").write_bytes(content)
    expected = [(1, 22), (2, 1), (4, 1), (2, 2), (3, 1), (1, 24)]
    assert read_field_events(path) == ([FieldRow(4, *pair) for pair in expected], ())


def test_what_is_not_read_of_field_events_is_doubted():
    text = "Size,Failed,Year,Demands\n2,1,2020,40\n\nRest\nA,B,C\n3,3,7\n\nFailed,Size\n2,2"
    rows, doubts = field_events_from_text(text)
    assert rows == [FieldRow(2, 1, 1), FieldRow(2, 2, 1)]
    assert [
        word in doubt for word, doubt in zip(("Demands", "3 | 7", "added up"), doubts, strict=True)
    ] == [True] * 3


def test_an_event_counts_once_unless_told():
    assert field_events_from_text("No. failed\tCCCG size\n2\t3\n0\t3").rows == [FieldRow(3, 2, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Group size,Failed\n2,3", "Row 2, column B.*3 failed in a group of only 2"),
        ("Group size,Failed,Count\n2,1,-1", "Row 2, column C.*negative"),
        ("Group size,Failed\n2.5,1", "whole number"),
        ("Group size,Failed\n2,", "Row 2, column B.*empty"),
        ("Group size,Count\n2,1", 'no column "Failed"'),
        ("Group size,Failed,Qty\n2,1,5", "name it Count"),
        ("Group size,Failed", "no event"),
    ],
)
def test_bad_field_events(text, message):
    with pytest.raises(InputError, match=message):
        field_events_from_text(text)


def test_near_duplicates():
    names = ["UPS-1", "ups 01", "UPS 10", "Süd", "Sud", "R 1.11", "R 11.1", "UPS-1"]
    assert near_duplicates(names) == [("UPS-1", "ups 01"), ("Süd", "Sud")]


@pytest.mark.parametrize("text", ["1,234,567 FIT", "1.234.567,0 FIT", "1234.567 per 10^6 h"])
def test_clearly_grouped_digits(text):
    assert RATE.parse(text)[0] == 1.234567e-3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-8"])
def test_a_drawing_saved_by_an_editor(encoding, tmp_path):
    text = case("core/trip-system").read_text(encoding="utf-8").replace("Vote", "Vöte β")
    (path := tmp_path / "a.ccfdesk").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert native.load(path) == native.from_text(text)


def test_whole_numbers_may_have_a_point():
    text = case("core/trip-system").read_text(encoding="utf-8")
    pointed = json.dumps(json.loads(text, parse_int=float))
    assert native.from_text(pointed) == native.from_text(text)


def repacked(part, change, content=WORKBOOK):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return out.getvalue()


def test_a_text_formula_with_no_saved_value_is_not_empty():
    def change(xml):
        return re.sub(rb'<c r="I2".*?</c>', b'<c r="I2" t="str"><f>I3</f></c>', xml)

    with pytest.raises(InputError, match=r"Row 2, column I.*without its value"):
        equipment_of(repacked(SHEET, change))


def test_a_merge_to_the_last_row_ends_with_the_table():
    content = repacked(SHEET, lambda xml: xml.replace(b"B2:B4", b"B2:B1048576"))
    assert '"Pressure" have several votes' in equipment_of(content).open_doubts[0].message


def test_a_formula_gives_its_saved_value():
    content = repacked(SHEET, lambda xml: xml.replace(b"<v>4.9</v>", b"<f>2*3</f><v>6</v>"))
    assert equipment_of(content).document.by_id["PLC-1"].data.lambda_du == 6e-9
    with pytest.raises(InputError, match="without its value"):
        equipment_of(repacked(SHEET, lambda xml: xml.replace(b"<v>4.9", b"<f>2*3</f><v>0")))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 51_000_000, "limit of 50 MB"),
        (lambda xml: xml + b"<c/>" * 3_000_000, "XML elements"),
        (lambda xml: xml.replace(b'r="L7"', b'r="XFD7"'), "500 columns"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "type declaration"),
    ],
)
def test_limits_of_a_workbook(change, message):
    with pytest.raises(InputError, match=message):
        equipment_of(repacked(SHEET, change))


@pytest.mark.parametrize("text", ["a,b\n" * 60_000, "a," * 600, "," * 5_000_000], ids=len)
def test_limits_of_text(text):
    with pytest.raises(InputError, match="over the limit"):
        equipment_of(text)


def mangled(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        piece = rng.choice([b"", rng.choice(JUNK), rng.randbytes(1), content[other : other + 30]])
        content[at : at + rng.choice([0, 1, 1, 8, 8, 60, 9999])] = piece
    return bytes(content)


def mangled_part(rng):
    parts = [SHEET] * 6 + zipfile.ZipFile(io.BytesIO(WORKBOOK)).namelist()
    return repacked(rng.choice(parts), lambda xml: mangled(xml, rng))


def overwritten(content, rng):
    content = bytearray(content)
    for _ in range(3):
        content[rng.randrange(len(content) // 2)] = rng.choice([0, 1, 127, 255, rng.randrange(256)])
    return bytes(content)


LISTS = sorted((CASES / "lists").glob("*.csv"))
UNIT = equipment_of((CASES / "lists/function-column.csv").read_bytes()).document
SAMPLES = [rows_in(f"lists/{path.name}") for path in LISTS if path.stem != "german"] + [
    [["" if cell is None else str(cell) for cell in row] for row in sheet.values]
    for sheet in openpyxl.load_workbook(io.BytesIO(template())).worksheets[:2]
]


def shuffled(rng):
    """Cells and rows from one sample in another, which reach deeper than stray bytes do."""
    rows = [list(row) for row in rng.choice(SAMPLES)]
    for _ in range(rng.randint(1, 3)):
        other = rng.choice(SAMPLES)
        at, cell = rng.randrange(len(rows)), rng.choice(rng.choice(other))
        if (choice := rng.randrange(6)) == 0:
            rows[at : at + 1] = rng.choice([[[cell]], [[]], [rows[at]] * 2, other])
        elif choice == 1:
            column = rng.randrange(len(other[0]))
            rows = [[*row, other[n % len(other)][column]] for n, row in enumerate(rows)]
        elif rows[at]:
            rows[at][rng.randrange(len(rows[at]))] = rng.choice([cell, cell, "", "all", "1oo1"])
    return as_csv(rows)


READERS = {
    "csv": lambda rng: equipment_of(mangled((CASES / "equipment.csv").read_bytes(), rng)),
    "events": lambda rng: field_events_from_text(
        mangled(as_csv(EVENTS).encode(), rng).decode("latin-1")
    ),
    "lists": lambda rng: equipment_of(mangled(rng.choice(LISTS).read_bytes(), rng)),
    "shuffled cells": lambda rng: equipment_of(shuffled(rng), into=rng.choice([None, UNIT])),
    "xls": lambda rng: equipment_of(overwritten((CASES / "lists/excel-97.xls").read_bytes(), rng)),
    "ods": lambda rng: equipment_of(
        repacked(
            "content.xml",
            lambda xml: mangled(xml, rng),
            (CASES / "lists/libre-office.ods").read_bytes(),
        )
    ),
    "zip": lambda rng: equipment_of(mangled(WORKBOOK, rng)),
    "xml": lambda rng: equipment_of(mangled_part(rng)),
    "ccfdesk": lambda rng: native.from_text(
        storage.decode_text(mangled(case("core/trip-system").read_bytes(), rng))
    ),
}


@pytest.mark.parametrize("kind", READERS)
def test_a_mangled_file_gives_a_result_or_a_clean_error(kind):
    read = 0
    for seed in range(500):
        with contextlib.suppress(InputError):
            read += bool(READERS[kind](random.Random(seed)))
    assert read < 500
    assert read or kind == "zip"
