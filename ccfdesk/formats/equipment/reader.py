"""From a file, or pasted cells, to a drawing and what to check in it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.review.problems import SEVERITIES, Problem
from ccfdesk.formats.equipment.columns import (
    RESOURCE_ROLES,
    ROLES,
    Column,
    columns_of,
    has_units_row,
    role_of,
    units_of,
)
from ccfdesk.formats.equipment.drawing import Drawing
from ccfdesk.formats.equipment.review import review, with_warnings
from ccfdesk.formats.equipment.rows import RowReader
from ccfdesk.formats.tables.table import Table, content_of, only_table, sheets_of
from ccfdesk.model.checks import check_document
from ccfdesk.model.document import Document
from ccfdesk.model.errors import InputError, name_list, quote
from ccfdesk.model.names import tidy

NOT_A_LIST = "This drawing holds more than an equipment list can. Open its .ccfdesk file instead."
PASTED_TITLE = "Equipment list"
NEEDED = ("tag", "vote")


class Imported(NamedTuple):
    document: Document
    problems: tuple[Problem, ...]


def read_equipment(path: Path, columns: Mapping[str, Column] | None = None) -> Imported:
    """`columns` says, by heading, how to read those that would be misunderstood."""
    with content_of(path) as content:
        return equipment_of(content, path.stem, columns)


def equipment_of(
    source: bytes | str, title: str = PASTED_TITLE, columns: Mapping[str, Column] | None = None
) -> Imported:
    """From a file's content, or from pasted text."""
    tables = tables_of(source)
    table, told = only_table(tables, NEEDED, "an equipment list"), columns or {}
    for heading, (role, _) in told.items():
        if heading not in table.headings or (role is not None and role not in ROLES):
            raise InputError(f"There is no column {quote(heading)} to read as {quote(str(role))}.")
    understood = zip(table.headings, columns_of(table), strict=True)
    return imported(table, [told.get(*pair) for pair in understood], title, tables)


def tables_of(source: bytes | str, code_page: str = "") -> list[Table]:
    return [Table(sheet, role_of) for sheet in sheets_of(source, role_of, code_page)]


def imported(
    table: Table, columns: Sequence[Column], title: str, book: Sequence[Table] = ()
) -> Imported:
    """`book` has all the file's sheets. A fault in a cell raises a CellError."""
    if any(NOT_A_LIST in row.cells for row in table.above):
        raise InputError(NOT_A_LIST)
    _check_columns(table, columns)
    table.check_alignment()
    table.find_decimal_mark(at for at, column in enumerate(columns) if units_of(column.role))
    reader = RowReader(table, columns)
    drawing = Drawing(reader, [reader.entry(row) for row in table.rows[has_units_row(table) :]])
    if not drawing.subsystems:
        raise InputError("The table has headings, but no channel below them.")
    problems = sorted(review(reader, drawing, book), key=lambda p: SEVERITIES.index(p.severity))
    document = with_warnings(replace(drawing.document, title=tidy(title)), problems)
    check_document(document)
    return Imported(document, tuple(problems))


def _check_columns(table: Table, columns: Sequence[Column]) -> None:
    first: dict[str, int] = {}
    for at, (role, _) in enumerate(columns):
        may_repeat = role in RESOURCE_ROLES or role == "note"
        if role and first.setdefault(role, at) != at and not may_repeat:
            cause = f"{table.name_of(first[role])} gives {ROLES[role].label} too. Keep one."
            raise table.error(table.header, at, cause)
    missing = [ROLES[role].label for role in NEEDED if role not in first]
    missing += ["λ DU"] if first.keys().isdisjoint(("lambda_du", "lambda_d", "q")) else []
    if missing:
        raise table.error(
            table.header,
            None,
            f"an equipment list needs the column{'s' if len(missing) > 1 else ''}"
            f" {name_list(missing)}."
            f" The headings are {name_list([*filter(None, table.headings)], 14) or 'empty'}.",
        )
