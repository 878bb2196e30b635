"""Gathers a workbook's cells into sheets, within limits, whatever kind of file they come from."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from datetime import datetime, timedelta

from ccfdesk.formats.tables.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    Date,
    Number,
    OverLimit,
    Row,
    Worksheet,
    check_size,
)
from ccfdesk.model.basics.errors import InputError

MAX_SHEETS = 200
DAMAGED = "The workbook is damaged or cut short. Save it again as XLSX or CSV."
DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}


class Grid:
    def __init__(self, name: str, hidden: bool) -> None:
        self.sheet = Worksheet([], name, hidden)
        self.cells = 0
        self._rows: dict[int, list[str]] = {}
        self._merges: list[tuple[int, int, int, int]] = []

    def put(self, row: int, column: int, value: str) -> None:
        if column >= MAX_COLUMNS:
            self.sheet.refusal = f"The table is over the limit of {MAX_COLUMNS} columns."
            return
        cells = self._rows.setdefault(row, [])
        self.cells += max(1, column + 1 - len(cells))
        if column != len(cells) or column % 16 == 0:
            check_size(len(self._rows), 0, self.cells)
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = value

    def merge(self, top: int, left: int, bottom: int, right: int) -> None:
        self._merges.append((top, left, bottom, right))

    def filled_by(self, fill: Callable[["Grid"], object]) -> Worksheet:
        try:
            fill(self)
            self._spread_merges()
        except OverLimit as error:
            self.sheet.refusal = str(error)
        numbers = sorted(self._rows)[: 100 if self.sheet.refusal else None]
        self.sheet.rows = [Row(number, self._rows[number]) for number in numbers]
        return self.sheet

    def _spread_merges(self) -> None:
        numbers, width = sorted(self._rows), max(map(len, self._rows.values()), default=0)
        for top, left, bottom, right in self._merges:
            if value := Row(top, self._rows.get(top, [])).at(left):
                rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
                for row in rows:
                    # A title or a remark across the table stays one cell.
                    alone = sum(map(bool, self._rows[row])) <= 1
                    for column in range(left, (left if alone else min(right, width - 1)) + 1):
                        self.put(row, column, value)
                        if len(rows) > 1:
                            self.sheet.merged_down.add((row, column))


class Book:
    def __init__(self, size: int) -> None:
        if size > MAX_SHEETS:
            raise InputError(f"The workbook is over the limit of {MAX_SHEETS} sheets.")
        self.sheets: list[Worksheet] = []
        self._cells = 0

    def add(self, name: str, hidden: bool, fill: Callable[[Grid], object]) -> None:
        grid = Grid(name, hidden)
        self.sheets.append(grid.filled_by(fill))
        self._cells += grid.cells
        if self._cells > 3 * MAX_CELLS:
            raise InputError(f"The workbook is over the limit of {3 * MAX_CELLS:,} cells.")


def number_cell(number: float, shown: str, from_1904: bool = False) -> str:
    """`shown` is what `shown_as` says of its format."""
    if shown == "date":
        epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        days = timedelta(number if 0 <= number < 2e6 else 0)
        return Date(f"{epoch + days:%Y-%m-%d %H:%M}".removesuffix(" 00:00"))
    if shown.isdecimal():
        return Number(f"{number:0{min(int(shown), 20)}.15g}")
    return Number(f"{number * (100 if shown == '%' else 1):.15g} {shown}".strip())


def shown_as(code: str) -> str:
    """What a number format adds to the meaning: "date", "%", a unit, or a width of zeros."""
    code = code[:255].split(";")[0]
    bare = re.sub(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*].|General', "", code, flags=re.IGNORECASE)
    if re.search("[dmyhs]", bare, re.IGNORECASE):
        return "date"
    if re.fullmatch("0{2,20}", code):
        return str(len(code))
    if "%" in bare:
        return "%"
    return unit_shown("".join(a + b for a, b in re.findall(r'"([^"]*)"|\\(.)', code)))


def unit_shown(literal: str) -> str:
    """A per cent sign that is only text does not multiply."""
    return literal.strip() if re.search("[a-zA-Z]", literal) else " %" if "%" in literal else ""
