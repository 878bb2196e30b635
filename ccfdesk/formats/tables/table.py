"""A table: its headings, the rows of data below them, and the values in those."""

import copy
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Literal

from ccfdesk.formats.tables.cells import (
    CellError,
    Date,
    Number,
    Place,
    Row,
    Struck,
    Uncalculated,
    Worksheet,
    column_letters,
)
from ccfdesk.formats.tables.marks import is_ditto, is_error, without_footnotes
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.names import folded, tidy

MAX_HEADING = 120
NAMES_A_FUNCTION = re.compile(
    r"\b(?:SIF|SF|SRCF|safety function|Sicherheitsfunktion)[-_ ]?\d[\w.-]*(?<![.-])", re.IGNORECASE
)
NAMES_A_VOTE = re.compile(r"\b\d+ ?oo ?\d+d?\b", re.IGNORECASE)
TITLE_WITH_VOTE = re.compile(
    rf"([^|]{{0,60}}?)[ (\[,:|–-]*(?:vot(?:e|ing):? )?"
    rf"({NAMES_A_VOTE.pattern})(?: voting)?[ )\]:]*([^\W\d]*)",
    re.IGNORECASE,
)
StruckText = Literal["ask", "leave", "keep"]
_NOTHING = {"", "-", "--", "---", "/", "n/a", "n.a.", "n.a", "na", "none", "null", "nil"}
_NOTHING |= {"not applicable", "\\n", "keine", "entfällt"}
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}(?![\deE])")


def is_nothing(cell: str) -> bool:
    return not cell or (len(cell) < 20 and folded(cell) in _NOTHING)


class Table:
    def __init__(
        self, sheet: Worksheet, heading_rows: list[Row], headings: list[str], above: list[Row]
    ) -> None:
        self.sheet, self.heading_rows, self.headings = sheet, heading_rows, headings
        self.header = max(heading_rows, key=lambda row: sum(map(bool, row.cells)))
        self.above = above  # titles, since the table before
        self.rows: list[Row] = []
        self.remarks: list[Row] = []  # totals and lines of prose among the data, and below it
        self.is_one_of_many = False
        self.decimal_mark = ""
        self.struck: StruckText = "ask"
        self.read_as_decimal: dict[int, tuple[int, str]] = {}  # by column, the first like 1.500
        self.footnoted: dict[tuple[int, int], str] = {}
        self._point_is_unsure = sheet.delimiter != ","
        first = next((at for at, cell in enumerate(self.header.cells) if cell), 0)
        self._first_row = sheet.turned_from[0] if sheet.turned_from else self.header.number
        self.key = f"{sheet.name}!{column_letters(first)}{self._first_row}"

    def close(self) -> None:
        """Once it has all its rows. A ditto mark becomes the cell above it, if there is one."""
        width = max((len(row.cells) for row in self.rows), default=0)
        self.headings += [""] * (width - len(self.headings))
        marks = set(filter(is_ditto, {cell for row in self.rows for cell in row.cells}))
        for at in range(1, len(self.rows) if marks else 0):
            (number, cells), before = self.rows[at], self.rows[at - 1]
            self.rows[at] = Row(
                number, [(before.at(n) or c) if c in marks else c for n, c in enumerate(cells)]
            )

    def fresh(self) -> "Table":
        """A copy to read, since reading leaves its marks."""
        table = copy.copy(self)
        table.read_as_decimal, table.footnoted = {}, {}
        vars(table).pop("column_keys", None)
        return table

    @property
    def lines(self) -> list[Row]:
        """All its rows, in their order."""
        return sorted((*self.above, *self.heading_rows, *self.rows, *self.remarks))

    @property
    def name(self) -> str:
        sheet = f"sheet {quote(self.sheet.name)}" if self.sheet.is_one_of_many else ""
        rows = f"the table from row {self._first_row}" if self.is_one_of_many else ""
        return " on ".join(filter(None, (rows, sheet))) or "the table"

    @cached_property
    def column_keys(self) -> list[str]:
        """Each column's heading, or its letters where that does not tell it from the others."""
        return [
            heading if heading and self.headings.index(heading) == at else column_letters(at)
            for at, heading in enumerate(self.headings)
        ]

    def place(self, row: Row | None = None, column: int | None = None) -> Place:
        return Place(self.key, row and row.number, column)

    def row_name(self, row: Row) -> str:
        sheet = f" of sheet {quote(self.sheet.name)}" if self.sheet.is_one_of_many else ""
        return self.sheet.row_name(row.number) + sheet

    def error(self, row: Row, column: int | None, cause: object) -> CellError:
        return CellError(f"{self.cell_name(row, column)}: {cause}", self.place(row, column))

    def cell_name(self, row: Row, column: int | None) -> str:
        """To begin a sentence."""
        name = self.row_name(row) + ("" if column is None else f", {self.name_of(column)}")
        return name[0].upper() + name[1:]

    def name_of(self, column: int) -> str:
        heading = "".join(self.headings[column : column + 1])
        return self.sheet.column_name(column) + (f" ({quote(heading)})" if heading else "")

    def prepare(self, numbers: Iterable[int]) -> None:
        """Before it is read. `numbers` are the columns that hold them."""
        if self.sheet.refusal:
            raise InputError(self.sheet.refusal).at(
                self.sheet.is_one_of_many and f"Sheet {quote(self.sheet.name)}"
            )
        self._check_alignment()
        for line in (*self.above, *self.heading_rows, *self.remarks):
            for at, cell in enumerate(line.cells):
                if isinstance(cell, Struck):
                    self.checked_text(line, at)
        # 1.500 is taken as 1.5 only where the table shows that its point is a decimal point.
        typed = [row.at(column) for column in numbers for row in self.rows]
        text = "\n".join({cell for cell in typed if not isinstance(cell, Number)})
        shown = re.findall(r"(?<![\d.,])(?:0?([.,])\d+|\d+([.,])(?:\d\d?|\d{4,}))(?![\d.,])", text)
        if marks := {a or b for a, b in shown}:
            self._point_is_unsure = "," in marks

    def _check_alignment(self) -> None:
        """A delimiter inside a cell moves all that follows into the wrong columns."""
        width = max(len(row.cells) for row in self.heading_rows)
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

    def is_left_out(self, row: Row, column: int) -> bool:
        cell = row.at(column)
        return self.struck == "leave" and isinstance(cell, Struck) and not cell.rest

    def text(self, row: Row, column: int) -> str:
        """A cell that bears on the result, so that a spreadsheet's error must not pass as text."""
        cell = row.at(column)
        if isinstance(cell, Struck):
            if self.struck == "ask":
                raise InputError(
                    f"{quote(cell)} is {'partly ' if cell.rest else ''}{cell.how}. Delete what no"
                    " longer holds, or say at the import whether struck-out text counts."
                )
            cell = cell.rest if self.struck == "leave" else cell.whole
        if isinstance(cell, Uncalculated):
            raise InputError(
                f"the formula {quote(cell)} was saved without its value."
                " Open the workbook in a spreadsheet and save it again."
            )
        if is_error(cell):
            raise InputError(f"the cell holds the spreadsheet's error {cell}.")
        if is_ditto(cell):
            raise InputError(f"{quote(cell)} repeats the cell above, but there is no value there.")
        if (bare := without_footnotes(cell)) != cell:
            self.footnoted[row.number, column] = cell
        return bare

    def checked_text(self, row: Row, column: int) -> str:
        """As `text`, with the place in its error."""
        try:
            return self.text(row, column)
        except InputError as error:
            raise self.error(row, column, error) from None

    def number(self, row: Row, column: int) -> tuple[str, bool]:
        """A cell's text for `Quantity.parse`, and whether a point may separate thousands."""
        cell = self.text(row, column)
        if isinstance(cell, Date):
            raise InputError(f"the spreadsheet holds the date {cell} here. Type the number again.")
        if isinstance(cell, Number):
            return re.sub(r"^(?=10(⁻|\^))", "1×", cell), False
        if re.match("10[⁰¹²³⁴-⁹]", row.at(column)):
            raise InputError(
                f"{quote(row.at(column))} may be a power of ten, or 10 with a footnote. "
                "Write the number out."
            )
        if marked := re.fullmatch(r"(.*[\w%]) [(\[]\d[)\]]", cell):
            self.footnoted[row.number, column], cell = cell, marked[1]
        cell = re.sub(r"^(?=10(⁻|\^))", "1×", cell)
        if self.decimal_mark:
            other = "," if self.decimal_mark == "." else r"\."
            cell = re.sub(rf"(?<=\d)(?<!^0){other}(?=\d{{3}}(?![\deE]))", "", cell)
            return tidy(cell).replace(",", "."), False
        if _COULD_BE_THOUSANDS.match(cell.strip()):
            self.read_as_decimal.setdefault(column, (row.number, cell))
        return tidy(cell), self._point_is_unsure
