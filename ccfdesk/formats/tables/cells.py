"""A sheet of cells. Every cell is text; a workbook also tells numbers and dates from the rest."""

from dataclasses import dataclass
from typing import NamedTuple

from ccfdesk.model.errors import InputError

MAX_ROWS = 50_000
MAX_COLUMNS = 500
MAX_CELLS = 1_000_000


class Number(str):
    """Stored as a number, so its point is a decimal point."""


class Date(str):
    """Stored as a date or a time, whatever was typed."""


class Uncalculated(str):
    """A formula that was saved without its value."""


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


class CellError(InputError):
    def __init__(self, message: str, row: int, column: int | None = None) -> None:
        super().__init__(message)
        self.row, self.column = row, column


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def check_size(rows: int, columns: int, cells: int) -> None:
    limits = (("rows", rows, MAX_ROWS), ("columns", columns, MAX_COLUMNS))
    for noun, number, limit in (*limits, ("cells", cells, MAX_CELLS)):
        if number > limit:
            raise InputError(f"The table is over the limit of {limit:,} {noun}.")
