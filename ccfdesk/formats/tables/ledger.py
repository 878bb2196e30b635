"""Accounts for what an import did not read, and for what it guessed."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats.tables.cells import Date, Place, Row, Uncalculated, column_letters
from ccfdesk.formats.tables.files.encodings import CODE_PAGES
from ccfdesk.formats.tables.layout import is_datum
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded, tidy

_COUNTER = re.compile(r"(|#|no|nr|lfd ?nr|item|pos|row|line|index|id|s ?no|sr ?no|event)( no)?")


class Finding(NamedTuple):
    """A doubt may bear on the figures, and stays with the drawing. All else is a note."""

    message: str
    is_doubt: bool
    nodes: tuple[str, ...]
    places: tuple[Place, ...]

    def problem(self) -> Problem:
        if self.is_doubt:
            return Problem("warning", "unread", self.message, self.nodes, about=self.message)
        return Problem("note", "import", self.message, self.nodes)


class Ledger:
    def __init__(self) -> None:
        self._found: dict[str, tuple[bool, dict[str, None], list[Place]]] = {}

    @property
    def findings(self) -> list[Finding]:
        found = (Finding(m, doubt, (*n,), (*p,)) for m, (doubt, n, p) in self._found.items())
        return sorted(found, key=lambda finding: not finding.is_doubt)

    def doubt(self, message: str, places: Iterable[Place] = (), nodes: Iterable[str] = ()) -> None:
        """Equal messages are one finding."""
        _, known, own = self._found.setdefault(message, (True, {}, []))
        known.update(dict.fromkeys(nodes))
        own += places

    def note(self, message: str, places: Iterable[Place] = ()) -> None:
        self._found.setdefault(message, (False, {}, []))[2].extend(places)

    def unread_rows(
        self, table: Table, rows: Sequence[Row], matters: Callable[[Row], object]
    ) -> None:
        """Rows beside the data of a table that was read."""
        doubted = [row for row in rows if matters(row)]
        where = f" on sheet {quote(table.sheet.name)}" if table.sheet.is_one_of_many else ""
        if doubted:
            said = name_list([*map(words_of, doubted)], 3)
            message = f"Not read{where}, though it may bear on the figures: {said}."
            self.doubt(message, map(table.place, doubted))
        if others := [row for row in rows if not matters(row)]:
            self.note(
                f"Text that was passed over{where}: {name_list([*map(words_of, others)], 3)}.",
                map(table.place, others),
            )

    def unread_table(self, table: Table, matters: Callable[[Row], object], why: str = "") -> None:
        rows = (*table.above, *table.heading_rows, *table.rows, *table.remarks)
        name = (
            table.name[0].upper()
            + table.name[1:]
            + (" is hidden, and" if table.sheet.hidden else "")
        )
        if row := next(filter(matters, rows), None):
            message = (
                f"{name} was not read, though it may bear on the figures: {quote(words_of(row))}."
            )
            self.doubt(f"{message} {why}".strip(), [table.place()])
        else:
            self.note(f"{name} was not read.")

    def guesses(self, table: Table, read: Iterable[int]) -> None:
        """Those that any kind of table may need. `read` are the columns that were."""
        sheet, numbers = table.sheet, {row.number for row in table.rows}
        for at, (row, cell) in table.read_as_decimal.items():
            self.doubt(
                f"Row {row}, {table.name_of(at)}: {quote(cell)} is read with a decimal point."
                " If the point separates thousands, take it out.",
                [Place(table.key, row, at)],
            )
        for at in read if sheet.blank_formulas else ():
            if rows := sorted(row for row in numbers if (row, at) in sheet.blank_formulas):
                self.doubt(
                    f"Row {rows[0]}, {table.name_of(at)}: a formula was saved with no text, and is"
                    " read as empty. If it should show some, calculate the workbook and save it.",
                    [Place(table.key, row, at) for row in rows],
                )
        if table.footnoted:
            marked = name_list([*dict.fromkeys(table.footnoted.values())])
            self.note(f"Read without the footnote mark: {marked}.")
        if page := sheet.code_page:
            self.note(
                f"The file is not Unicode, and is read as {CODE_PAGES[page]} ({page})."
                " If names look wrong, save it as CSV UTF-8."
            )
        if table.rows and sheet.ends_in_a_row and table.rows[-1].number == sheet.rows[-1].number:
            *others, last = table.rows
            if all(len(last.cells) < len(row.cells) for row in (table.header, *others)):
                message = (
                    f"Row {last.number} has fewer cells than the rest. Is the table cut short?"
                )
                self.doubt(message, [table.place(last)])
        if sheet.hidden:
            self.doubt(f"The sheet {quote(sheet.name)} is hidden in the workbook, but was read.")

    def unread_column(
        self, table: Table, at: int, why: str = "", nodes: Iterable[str] = ()
    ) -> None:
        """With a reason why it may matter, it is a doubt."""
        heading = table.headings[at]
        name = quote(heading) if heading else f"{column_letters(at)}, which has no heading,"
        if why:
            self.doubt(
                f"The column {name} was not read, though {why}.", [table.place(None, at)], nodes
            )
        elif any(row.at(at) for row in table.rows):
            self.note(f"The column {name} was not read.")


def holds_numbers(table: Table, at: int) -> bool:
    """Dates are none, and neither is a count of the rows."""
    cells = [row.at(at) for row in table.rows if not isinstance(row.at(at), Date)]
    if (
        _COUNTER.fullmatch(folded(table.headings[at]).replace(".", ""))
        and cells[0:1]
        and cells[0].isdecimal()
    ):
        first = int(cells[0][:9])
        if cells == [str(first + n) for n in range(len(cells))]:
            return False
    return any(
        isinstance(cell, Uncalculated)
        or (is_datum(cell) and not re.fullmatch(r"\d+([-./])\d+\1\d+", cell))
        for cell in set(cells)
    )


def words_of(row: Row) -> str:
    return " | ".join(dict.fromkeys(tidy(cell[:100]) for cell in row.cells[:30] if cell))
