"""A workbook to fill in: the usual columns, with a small unit as an example."""

import io

from ccfdesk.formats.tables.table import Table
from ccfdesk.model.records.requirements import CAVEATS

_GUIDE = "How to fill it in"
_HEAD = (
    "SIF|Target SIL|Tag|Subsystem|Vote|Leg|Device|λDU [FIT]|λDD [FIT]|λS [FIT]|MTTR [h]|Test "
    "interval [months]|Test coverage [%]|β [%]|Type A/B|Power|Cable duct|Junction box|Data source"
)
_ROWS = (
    "SIF-1|2|PT-1A|Pressure|1oo2||Transmitter|150|600|400|8|12|95|5|B|UPS 1|North|JB-1",
    "SIF-1|2|PT-1B|Pressure|1oo2||Transmitter|150|600|400|8|12|95|5|B|UPS 1|South|JB-2",
    "SIF-1|2|PLC-1|Solver|1oo1||Logic solver|10|1000|1000|8|12|99||B|UPS 1||",
    "SIF-1|2|SOV-1|Inlet|1oo2|A|Solenoid|300|0|900|8|12|95|5|A||North|",
    "SIF-1|2|XV-1|Inlet|1oo2|A|Valve|1500|0|500|8|12|90|10|A|||",
    "SIF-1|2|SOV-2|Inlet|1oo2|B|Solenoid|300|0|900|8|12|95|5|A||North|",
    "SIF-1|2|XV-2|Inlet|1oo2|B|Valve|1500|0|500|8|12|90|10|A|||",
    "SIF-2|1|LT-1|Level|1oo1||Transmitter|200|700|400|8|12|90||B|UPS 1|South|JB-2",
    "SIF-2|1|PLC-1|Solver|1oo1||Logic solver|10|1000|1000|8|12|99||B|UPS 1||",
    "SIF-2|1|XV-3|Outlet|1oo1||Valve|1500|0|500|8|12|90||A|||",
)
_WORKSHEET = (
    "Scenario|Consequence|Tolerable frequency [/yr]|Cause|Frequency [/yr]|Ignition|IPL "
    "1|IPL 1 PFD|IPL 2|IPL 2 PFD",
    "Overpressure|The vessel bursts|0.00001|Control loop fails|0.1|0.5|SIF-1||PSV-1|0.01",
    "Overfill|Liquid reaches the flare|0.01|Outlet is blocked|0.1||SIF-2|||",
)
_ADVICE = (
    "Replace the examples with your own rows. Their figures are made up.",
    "Write one row for each device in each function. A tag that comes again is the same device.",
    "The rows of one subsystem vote together. Devices in series within one channel have "
    "the same leg.",
    "Name what is shared, such as a supply or a duct. Equal names are one thing, and give "
    "a common-cause group.",
    "β is that of the like devices themselves. Each shared thing adds its own to that.",
    "Delete the columns that you do not need, and the sheet LOPA if you have no scenarios.",
)


def is_guide(table: Table) -> bool:
    """It holds the template's own advice, and nothing that the user has added."""
    return all(cell in ("", *_ADVICE) for row in table.sheet.rows for cell in row.cells)


def template() -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "strings_to_numbers": True}) as book:
        bold, text = (
            book.add_format({"bold": True, "bottom": 1}),
            book.add_format({"num_format": "@"}),
        )
        equipment = (_HEAD, *(f"{row}|{CAVEATS['illustrative']}" for row in _ROWS))
        for name, lines in (("Equipment", equipment), ("LOPA", _WORKSHEET), (_GUIDE, _ADVICE)):
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line.split("|"), None if number else bold)
            sheet.autofit()
            sheet.freeze_panes(1, 0)
            if name == "Equipment":  # as text, so that 2/3 does not become a date
                sheet.set_column(4, 4, 7, text)
    return out.getvalue()
