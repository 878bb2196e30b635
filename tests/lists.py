"""One small list in its plain form, and what the tests of imports ask of any list."""

import io

import openpyxl

import ccfdesk
from ccfdesk.formats.equipment.reader import Choices, equipment_of
from tests.drawings import CASES, EXPECTED
from tests.tables import as_csv

HEAD = ["Tag", "Subsystem", "Vote", "λDU [FIT]", "Test interval [months]", "Cable duct"]
SENSORS = [[f"PT-01{c}", "Pressure", "2oo3", "500", "12", "North"] for c in "ABC"]
LOGIC = [["PLC-0", "Logic", "1oo1", "20", "12", ""]]
VALVES = [[f"XV-02{c}", "Valves", "1oo2", "2100", "12", "South"] for c in "AB"]
ROWS = [HEAD, *SENSORS, *LOGIC, *VALVES]
TEXT = as_csv(ROWS)
TRIP = EXPECTED["lists/ditto.csv"]["pfd_avg"]
LEGS = (CASES / "lists/legs.csv").read_text(encoding="utf-8")
UNIT = (CASES / "lists/function-column.csv").read_text(encoding="utf-8")


def figure(source, **choices):
    return ccfdesk.analyse(equipment_of(source, choices=Choices(**choices)).document).pfd_avg


def doubts(source):
    return " ".join(doubt.message for doubt in equipment_of(source).document.unread)


def with_column(heading, *cells):
    return as_csv([[*row, cell] for row, cell in zip(ROWS, (heading, *cells), strict=True)])


def book(**sheets):
    made, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = made.create_sheet(name.replace("_", "-"))
        for row in rows:
            sheet.append(row)
    made.save(out)
    return out.getvalue()


def without(rows, column):
    return [[cell for at, cell in enumerate(row) if at != column] for row in rows]


def rows(text):
    return [line.split("|") for line in text.split("\n")]


def figures(source, **choices):
    found = ccfdesk.analyse(equipment_of(source, choices=Choices(**choices)).document).to_dict()
    return {function["id"]: function["pfd_avg"] for function in found["functions"]}
