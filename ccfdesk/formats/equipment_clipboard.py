"""The equipment table to and from a spreadsheet, as tab-separated text."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from math import isclose
from typing import Any

from ccfdesk.model.basics.errors import InputError, count, quote, suggestion
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import DURATION, PERIOD, RATE, SHARE
from ccfdesk.model.project import equipment
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.equipment import COLUMNS, FUNCTIONS, MTBF, TAG, Column
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node

MOST_PASTED = 5_000_000  # characters
_UNITS = {RATE: "/h", DURATION: "h", PERIOD: "h", SHARE: "%"}
_ASSUMED = "Assumed"
_HEADING = re.compile(r"(.*?)\s*(?:\[(.*)\])?", re.DOTALL)
_BARE = re.compile(r"[\d.,\s]+(?:e[-+]?\d+)?", re.IGNORECASE)
_WITH_COMMA = re.compile(r"\d[\d.]*,(?!\d{3}$)\d+(?:e[-+]?\d+)?", re.IGNORECASE)
_Cell = tuple[str, Column, str]  # a tag, a column, and the text for it


def copied(
    drawings: Drawings, tags: Sequence[str], columns: Sequence[Column]
) -> list[Sequence[object]]:
    """The headings and these rows. Numbers are bare, in the unit of their heading."""
    project = drawings.project

    def unit_of(column: Column) -> str:
        return _UNITS.get(column.quantity, "") if column.quantity else ""

    def cell(node: Node, column: Column) -> object:
        value = column.read(project, node)
        value = tuple(drawings.used_in[node.id]) if column is FUNCTIONS else value
        if isinstance(value, tuple):
            return "; ".join(value)
        if column.quantity and isinstance(value, float | int):
            return float(f"{value / column.quantity.units.get(unit_of(column), 1):.14g}")
        return "" if value is None else value

    def row(node: Node) -> list[object]:
        assumed = "; ".join(c.title for c in COLUMNS if c.field in node.assumed and c is not MTBF)
        return [*(cell(node, column) for column in columns), assumed]

    head = [c.title + (f" [{unit}]" if (unit := unit_of(c)) else "") for c in columns]
    return [[*head, _ASSUMED], *(row(project.by_id[tag]) for tag in tags)]


def pasted(
    project: Document,
    text: str,
    tags: Sequence[str],
    columns: Sequence[Column],
    decimal_comma: bool = False,
) -> Document:
    """Rows under headings go to the devices that they name. Other cells go to these rows and
    columns, from the first on.

    An empty cell changes nothing. Nor does one that holds the present value, so a starting value
    is not confirmed by having been in a spreadsheet.
    """
    rows = _rows_of(text)
    is_headed = any(folded(cell) == folded(TAG.title) for cell in rows[0])
    cells = _by_heading(project, rows) if is_headed else _by_place(rows, tags, columns)
    decimal_comma |= any(_WITH_COMMA.fullmatch(cell) for row in rows for cell in row)
    values: dict[str, dict[Column, Any]] = {}
    parsed: dict[tuple[Column, str], Any] = {}
    for tag, column, cell in cells:
        if not cell or column is FUNCTIONS:
            continue
        if (column, cell) not in parsed:
            try:
                # Under "[h]", 17.520 is more likely two years than 17 hours: it is refused.
                is_unsure = decimal_comma or (
                    column.quantity is PERIOD and column is not MTBF and cell.endswith(" h")
                )
                parsed[column, cell] = column.parse(project, cell, is_unsure)
            except InputError as error:
                raise error.at(f"{column.title} of {quote(tag)}", tag) from None
        if not _is_same(parsed[column, cell], column.read(project, project.by_id[tag])):
            values.setdefault(tag, {})[column] = parsed[column, cell]
    return equipment.entered(project, values)


def is_one_cell(text: str) -> bool:
    return [*map(len, _rows_of(text))] == [1]


def _rows_of(text: str) -> list[list[str]]:
    if len(text) > MOST_PASTED:
        raise InputError("That is too much to paste. Import it as a list instead.")
    try:
        rows = list(csv.reader(io.StringIO(text.lstrip("\ufeff"), newline=""), "excel-tab"))
    except csv.Error:
        raise InputError("The clipboard holds no cells of a spreadsheet.") from None
    while rows and not any(map(str.strip, rows[-1])):
        rows.pop()
    if not rows:
        raise InputError("There is nothing to paste.")
    # An apostrophe was put before what a spreadsheet would run as a formula.
    return [[re.sub(r"^'(?=\s*[-=+@])", "", cell).strip() for cell in row] for row in rows]


def _is_same(new: Any, old: Any) -> bool:
    if isinstance(new, float):
        return isinstance(old or 0.0, float | int) and isclose(new, old or 0.0, rel_tol=1e-12)
    if isinstance(new, tuple):
        return set(new) == set(old or ())
    return bool(new == old or (isinstance(old, str) and new == " ".join(old.split())))


def _by_place(
    rows: list[list[str]], tags: Sequence[str], columns: Sequence[Column]
) -> Iterator[_Cell]:
    for noun, given, room in (
        ("row", len(rows), len(tags)),
        ("column", max(map(len, rows)), len(columns)),
    ):
        if given > room:
            raise InputError(
                f"The clipboard holds {count(given, noun)}, but there is room for {room} here."
            )
    for tag, row in zip(tags, rows * len(tags) if [*map(len, rows)] == [1] else rows, strict=False):
        yield from ((tag, column, cell) for column, cell in zip(columns, row, strict=False))


def _by_heading(project: Document, rows: list[list[str]]) -> Iterator[_Cell]:
    head = [_column_under(heading) for heading in rows[0]]
    columns = [column for column, _ in head]
    if twice := next((c for c in columns if c and columns.count(c) > 1), None):
        raise InputError(f"The column {quote(twice.title)} is there twice.")
    known, seen = {node.id for node in equipment.equipment_of(project)}, set()
    for number, row in enumerate(rows[1:], 2):
        if not any(row):
            continue
        row += [""] * (len(head) - len(row))
        if (tag := row[columns.index(TAG)]) not in known:
            hint = suggestion(tag, known) or " To add devices, import a list."
            raise InputError(f"Row {number}: there is no device {quote(tag)}.{hint}")
        if tag in seen:
            raise InputError(f"Row {number}: {quote(tag)} is there twice.")
        if any(cell for at, cell in enumerate(row) if not "".join(rows[0][at : at + 1])):
            raise InputError(f"Row {number} has a cell with no heading above it.")
        seen.add(tag)
        for (column, unit), cell in zip(head, row, strict=False):
            if column is not None:
                is_number = unit and _BARE.fullmatch(cell) and cell not in _choices(project, column)
                yield tag, column, f"{cell} {unit}" if is_number else cell


def _choices(project: Document, column: Column) -> Sequence[str]:
    return [*column.choices(project)] if column.choices else ()


def _column_under(heading: str) -> tuple[Column | None, str]:
    """With the unit of its bare numbers."""
    match = _HEADING.fullmatch(heading)
    assert match is not None
    titles = {folded(column.title).replace(" ", ""): column for column in COLUMNS}
    column = titles.get(folded(match[1]).replace(" ", ""))
    if column is None and heading not in ("", _ASSUMED):
        hint = suggestion(match[1], (column.title for column in COLUMNS))
        raise InputError(
            f"The table has no column {quote(heading)}.{hint or ' Leave it out, or import a list.'}"
        )
    return column, match[2] or ""
