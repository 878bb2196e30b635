"""The cells of CSV, or of text copied from a spreadsheet."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

from ccfdesk.formats.tables.cells import MAX_COLUMNS, CellError, Place, Row, Worksheet, check_size
from ccfdesk.model.basics.errors import InputError

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_HINT = re.compile(r'"?sep=([\t;,|])"?[\t;,]*(?:\r\n?|\n)', re.IGNORECASE)
_END = "\0"


def sheet_of_text(text: str, is_heading: Callable[[str], object]) -> Worksheet:
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if _END in text:
        raise InputError("This is not a table: it holds binary data. Save it as CSV or XLSX.")
    if hint := _HINT.match(text):
        text = text[hint.end() :]
    delimiter = hint[1] if hint else max(DELIMITERS, key=lambda d: _fit(text, d, is_heading))
    check_size(0, 0, max(text.count(delimiter), text.count("\n"), text.count("\r")) // 4)
    sheet = Worksheet([], delimiter=delimiter, ends_in_a_row=not text.endswith(("\n", "\r")))
    number = total = 0
    try:
        for number, cells in enumerate(_records(text, delimiter), 1):
            joined = "".join(cells)
            if _END in joined:
                if cells != [_END]:
                    raise _open_quote(number)
            elif joined.strip():
                if sheet.rows and ("\n" in joined or "\r" in joined):
                    _check_not_swallowed(cells, number, sheet)
                total += len(cells)
                check_size(len(sheet.rows), len(cells) if any(cells[MAX_COLUMNS:]) else 0, total)
                sheet.rows.append(Row(number, [_unguarded(cell.strip()) for cell in cells]))
    except csv.Error:
        raise _open_quote(number + 1) from None
    return sheet


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = chain(io.StringIO(text, newline=""), [_END])
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _fit(text: str, delimiter: str, is_heading: Callable[[str], object]) -> tuple[int, int]:
    """The headings decide, since decimal commas may well outnumber the semicolons."""
    try:
        rows = [row[:100] for row in islice(_records(text[:100_000], delimiter), 60)]
    except csv.Error:
        return 0, 0
    known = max(sum(bool(is_heading(cell)) for cell in row) for row in rows)
    return known, sum(len(row) > 1 for row in rows)


def _unguarded(cell: str) -> str:
    """Undo the two ways in which a CSV file keeps a spreadsheet from interpreting text."""
    if cell.startswith(("'=", "'+", "'-", "'@")):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _check_not_swallowed(cells: list[str], number: int, sheet: Worksheet) -> None:
    """Two stray quotation marks would hide all the rows between them in one cell."""
    width = max(2, len(sheet.rows[-1].cells) - 1)
    for cell in cells:
        if len(cell.splitlines()) > 1 and cell.count(sheet.delimiter) >= width:
            raise _open_quote(number)


def _open_quote(row: int) -> CellError:
    message = f"Row {row}: a quotation mark is not closed, or a cell is far too long."
    return CellError(message, Place("", row))
