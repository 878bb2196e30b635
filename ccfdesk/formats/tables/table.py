"""A sheet as a table: its row of headings, the rows of data below, and the numbers in them."""

import contextlib
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path

from ccfdesk.formats import storage
from ccfdesk.formats.tables.cells import (
    CellError,
    Date,
    Number,
    Row,
    Uncalculated,
    Worksheet,
    column_letters,
)
from ccfdesk.formats.tables.encodings import decode_table
from ccfdesk.formats.tables.text import sheet_of_text
from ccfdesk.formats.tables.xlsx import sheets_of_workbook
from ccfdesk.model.errors import InputError, name_list, quote
from ccfdesk.model.names import folded, tidy

MAX_HEADING = 120
RoleOf = Callable[[str], str | None]
_NOTHING = {"", "-", "--", "---", "/", "n/a", "n.a.", "n.a", "na", "none", "null", "nil"}
_NOTHING |= {"not applicable", "\\n"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-ZÄÖÜ/0]+[!?]|#+)|Err:5\d\d")
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}(?![\deE])")
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt):?")


def sheets_of(source: bytes | str, role_of: RoleOf, code_page: str = "") -> list[Worksheet]:
    """From a file's bytes, whatever its extension says, or from pasted text."""
    if isinstance(source, str):
        return [sheet_of_text(source, role_of)]
    if source.startswith(b"PK\x03\x04"):
        return sheets_of_workbook(source)
    if source.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "This is an old XLS workbook, or one with a password. Save it as XLSX or CSV."
        )
    text, code_page = decode_table(source, code_page)
    sheet = sheet_of_text(text, role_of)
    sheet.code_page = code_page
    return [sheet]


@contextlib.contextmanager
def content_of(path: Path) -> Iterator[bytes]:
    """Errors within the block name the file."""
    try:
        yield storage.read_bytes(path)
    except InputError as error:
        raise error.at(path) from None


def is_nothing(cell: str) -> bool:
    return not cell or (len(cell) < 20 and folded(cell) in _NOTHING)


class Table:
    def __init__(self, sheet: Worksheet, role_of: RoleOf) -> None:
        self.sheet = sheet
        top = sheet.rows[:100] or [Row(1, [])]
        found = [{role_of(cell) for cell in row.cells if cell} - {None} for row in top]
        first = max(range(len(top)), key=lambda i: len(found[i]))
        if len(found[first]) < 2:
            first = max(range(len(top)), key=lambda i: sum(map(bool, top[i].cells)))
        self.roles = found[first]
        self.header = top[first]
        self.above = top[:first]
        self.rows: list[Row] = []
        self.remarks: list[Row] = []  # totals and lines of prose among the data
        again = [cell for cell in self.header.cells if cell]
        for row in sheet.rows[first + 1 :]:
            filled = [cell for cell in row.cells if cell]
            if filled != again and "".join(filled).strip("-=_:` "):  # or a rule across the table
                (self.remarks if self._is_remark(filled) else self.rows).append(row)
        width = max((len(row.cells) for row in self.rows), default=0)
        self.headings = [
            tidy(self.header.at(column)) for column in range(max(width, len(self.header.cells)))
        ]
        self.decimal_mark = ""
        self.read_as_decimal: dict[int, tuple[int, str]] = {}  # by column, the first like 1.500
        self._point_is_unsure = sheet.delimiter != ","

    def _is_remark(self, filled: list[str]) -> bool:
        first = filled[0]
        if len(filled) == 1:
            return first.startswith(("#", "//")) or (" " in first and not first[0].isdigit())
        return len(first) < 14 and bool(_TOTAL.fullmatch(first.lower()))

    def error(self, row: Row, column: int | None, cause: object) -> CellError:
        place = f"Row {row.number}" + ("" if column is None else f", {self.name_of(column)}")
        return CellError(f"{place}: {cause}", row.number, column)

    def name_of(self, column: int) -> str:
        heading = self.headings[column]
        return f"column {column_letters(column)}" + (f" ({quote(heading)})" if heading else "")

    def check_alignment(self) -> None:
        """A delimiter inside a cell moves all that follows into the wrong columns."""
        width = len(self.header.cells)
        lengths = {len(row.cells) for row in self.rows}
        for row in self.rows if self.sheet.delimiter else ():
            split = self.sheet.delimiter == "," and len(lengths) > 1
            if len(row.cells) > width and (split or any(row.cells[width:])):
                raise self.error(
                    row,
                    None,
                    f"there are {len(row.cells)} cells under {width} headings. Put quotation marks"
                    f" around a cell that holds {quote(self.sheet.delimiter)}.",
                )

    def find_decimal_mark(self, columns: Iterable[int]) -> None:
        """1.500 is taken as 1.5 only where the table shows that its point is a decimal point."""
        typed = [row.at(column) for column in columns for row in self.rows]
        text = "\n".join({cell for cell in typed if not isinstance(cell, Number)})
        shown = re.findall(r"(?<![\d.,])(?:0?([.,])\d+|\d+([.,])(?:\d\d?|\d{4,}))(?![\d.,])", text)
        if marks := {a or b for a, b in shown}:
            self._point_is_unsure = "," in marks

    def text(self, row: Row, column: int) -> str:
        """A cell that bears on the result, so that a spreadsheet's error must not pass as text."""
        cell = row.at(column)
        if isinstance(cell, Uncalculated):
            raise InputError(
                f"the formula {quote(cell)} was saved without its value."
                " Open the workbook in a spreadsheet and save it again."
            )
        if cell.startswith(("#", "E")) and _SPREADSHEET_ERROR.fullmatch(cell):
            raise InputError(f"the cell holds the spreadsheet's error {cell}.")
        return cell

    def number(self, row: Row, column: int) -> tuple[str, bool]:
        """A cell's text for `Quantity.parse`, and whether a point may separate thousands."""
        cell = self.text(row, column)
        if isinstance(cell, Date):
            raise InputError(f"the spreadsheet holds the date {cell} here. Type the number again.")
        if isinstance(cell, Number):
            return cell, False
        if self.decimal_mark:
            other = "," if self.decimal_mark == "." else r"\."
            cell = re.sub(rf"(?<=\d)(?<!^0){other}(?=\d{{3}}(?![\deE]))", "", cell)
            return tidy(cell).replace(",", "."), False
        if _COULD_BE_THOUSANDS.match(cell.strip()):
            self.read_as_decimal.setdefault(column, (row.number, cell))
        return tidy(cell), self._point_is_unsure


def only_table(tables: list[Table], needed: Collection[str], what: str) -> Table:
    """The one sheet that has the needed columns, or else the nearest, for its reader to refuse."""
    if not any(table.sheet.rows for table in tables):
        raise InputError("The table is empty.")
    fit = [table for table in tables if table.rows and table.roles.issuperset(needed)]
    fit = [table for table in fit if not table.sheet.hidden] or fit
    if len(fit) > 1:
        raise InputError(
            f"The sheets {name_list([table.sheet.name for table in fit])} each hold {what}."
            " Put all its rows on one sheet, or hide the sheets that do not count."
        )
    return max(fit or tables, key=lambda t: (len(t.roles & {*needed}), len(t.roles), len(t.rows)))
