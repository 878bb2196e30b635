"""A sheet of cells. Every cell is text; a workbook also tells numbers and dates from the rest."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ccfdesk.model.basics.errors import InputError

MAX_ROWS = 50_000
MAX_COLUMNS = 500
MAX_CELLS = 1_000_000


class Number(str):
    """Stored as a number, so its point is a decimal point."""


class Date(str):
    """Stored as a date or a time, whatever was typed."""


class Uncalculated(str):
    """A formula that was saved without its value."""


class Struck(str):
    """Struck out, wholly or in part. `whole` is the cell with those characters, `rest` without."""

    whole: str
    rest: str


def struck(whole: str, rest: str = "") -> Struck:
    cell = Struck(whole)
    cell.whole, cell.rest = whole, rest
    return cell


class Row(NamedTuple):
    number: int  # from 1, as a spreadsheet shows it
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Worksheet:
    rows: list[Row]  # those that are not empty
    name: str = ""
    hidden: bool = False
    delimiter: str = ""
    code_page: str = ""  # if it had to be guessed
    ends_in_a_row: bool = False  # no line break closes the text
    is_one_of_many: bool = False
    refusal: str = ""  # the limit that it is over; its rows are then only a sample
    merged_down: set[tuple[int, int]] = field(default_factory=set)  # rows and columns
    blank_formulas: set[tuple[int, int]] = field(default_factory=set)  # perhaps never calculated
    comments: dict[tuple[int, int], str] = field(default_factory=dict)


class Place(NamedTuple):
    """Cells of a table. None stands for all rows, or all columns."""

    table: str
    row: int | None = None
    column: int | None = None


class CellError(InputError):
    def __init__(self, message: str, place: Place) -> None:
        super().__init__(message)
        self.place = place


class OverLimit(InputError):
    """One sheet is too large. The others can still be read."""


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def check_size(rows: int, columns: int, cells: int) -> None:
    limits = (("rows", rows, MAX_ROWS), ("columns", columns, MAX_COLUMNS))
    for noun, number, limit in (*limits, ("cells", cells, MAX_CELLS)):
        if number > limit:
            raise OverLimit(f"The table is over the limit of {limit:,} {noun}.")
