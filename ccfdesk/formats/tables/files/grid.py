"""Gathers a workbook's cells into sheets, within limits, whatever kind of file they come from."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

from ccfdesk.formats.tables.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    OverLimit,
    Row,
    Worksheet,
    Zero,
    check_size,
    struck,
)
from ccfdesk.formats.tables.files.rules import Area, Rule, condition_of
from ccfdesk.model.basics.errors import InputError

MAX_SHEETS = 200
DAMAGED = "The workbook is damaged or cut short. Save it again as XLSX or CSV."
_MOST_JUDGED = 2 * MAX_CELLS  # cells of one sheet, by all its rules together


class Grid:
    def __init__(self, name: str, hidden: bool) -> None:
        self.sheet = Worksheet([], name, hidden)
        self.cells = 0
        self._rows: dict[int, list[str]] = {}
        self._merges: list[Area] = []
        self.rules: list[Rule] = []  # that strike out
        self.echoes: dict[tuple[int, int], tuple[str, int, int]] = {}  # what a Zero points at

    def at(self, row: int, column: int) -> str:
        return Row(row, self._rows.get(row, [])).at(column)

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
            self._apply_rules()
        except OverLimit as error:
            self.sheet.refusal = str(error)
        numbers = sorted(self._rows)[: 100 if self.sheet.refusal else None]
        self.sheet.rows = [Row(number, self._rows[number]) for number in numbers]
        return self.sheet

    def _apply_rules(self) -> None:
        numbers, judged, gone = sorted(self._rows), 0, set[tuple[int, int]]()
        for areas, formula in self.rules:
            first, *_ = areas = [*areas]
            for top, left, bottom, right in areas:
                rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
                if (judged := judged + len(rows)) > _MOST_JUDGED:
                    self.sheet.unsure_rows.update(numbers)
                    return
                try:
                    holds = condition_of(formula)
                    for row in rows:
                        columns = range(left, min(right + 1, len(self._rows[row])))
                        if (judged := judged + len(columns)) > _MOST_JUDGED:
                            raise ValueError(formula)
                        down = row - first[0]
                        gone.update((row, c) for c in columns if holds(self.at, down, c - first[1]))
                except (ValueError, TypeError, OverflowError):
                    self.sheet.unsure_rows.update(rows)
        for row, column in gone:
            if cell := self.at(row, column):
                self._rows[row][column] = struck(cell, how="struck out by a rule")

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
        self._grids: dict[str, Grid] = {}

    def add(self, name: str, hidden: bool, fill: Callable[[Grid], object]) -> None:
        grid = self._grids[name] = Grid(name, hidden)
        self.sheets.append(grid.filled_by(fill))
        self._cells += grid.cells
        if self._cells > 3 * MAX_CELLS:
            raise InputError(f"The workbook is over the limit of {3 * MAX_CELLS:,} cells.")

    def settle_echoes(self) -> None:
        """A formula that only points at an empty cell is empty, though it shows a 0."""
        for grid in self._grids.values():
            for (row, column), (name, *place) in grid.echoes.items():
                target = self._grids.get(name or grid.sheet.name)
                value = target.at(*place) if target and not target.sheet.refusal else Zero()
                if isinstance(grid.at(row, column), Zero) and not isinstance(value, Zero):
                    grid.put(row, column, value)
            grid.sheet.rows = [row for row in grid.sheet.rows if any(row.cells)]
