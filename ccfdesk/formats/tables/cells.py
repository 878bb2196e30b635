"""A sheet of cells. Every cell is text; a workbook also tells numbers and dates from the rest."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ccfdesk.model.basics.errors import InputError

MAX_ROWS = 50_000
MAX_COLUMNS = 500
MAX_CELLS = 1_000_000


class Number(str):
    """Stored as a number, so its point is a decimal point."""


class Zero(Number):
    """A formula's 0, which it also gives for an empty cell."""


class Date(str):
    """Stored as a date or a time, whatever was typed."""


class Uncalculated(str):
    """A formula that was saved without its value."""


class Struck(str):
    """Struck out, wholly or in part. `whole` is the cell with those characters, `rest` without."""

    whole: str
    rest: str
    how: str


def struck(whole: str, rest: str = "", how: str = "struck out") -> Struck:
    cell = Struck(whole)
    cell.whole, cell.rest, cell.how = whole, rest, how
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
    boxes: list[str] = field(default_factory=list)  # text that stands in no cell
    hidden_rows: set[int] = field(default_factory=set)
    unsure_rows: set[int] = field(default_factory=set)  # a rule may change what they show
    turned_from: list[int] = field(default_factory=list)  # if turned, each column's former row

    def row_name(self, number: int) -> str:
        """As the file has it, also once the sheet is turned."""
        return f"column {column_letters(number - 1)}" if self.turned_from else f"row {number}"

    def column_name(self, at: int) -> str:
        if self.turned_from:
            return f"row {self.turned_from[min(at, len(self.turned_from) - 1)]}"
        return f"column {column_letters(at)}"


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


def position_of(reference: str) -> tuple[int, int]:
    """The row, from 1, and the column, from 0, of a reference such as $B$7."""
    if (match := re.fullmatch(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})", reference)) is None:
        raise ValueError(reference)
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - 64
    return int(match[2]), column - 1


def check_size(rows: int, columns: int, cells: int) -> None:
    limits = (("rows", rows, MAX_ROWS), ("columns", columns, MAX_COLUMNS))
    for noun, number, limit in (*limits, ("cells", cells, MAX_CELLS)):
        if number > limit:
            raise OverLimit(f"The table is over the limit of {limit:,} {noun}.")
