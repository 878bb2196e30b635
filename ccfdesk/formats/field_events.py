"""A table of field events: a row for each event, with the size of its group and how many failed."""

import re
from pathlib import Path
from typing import NamedTuple

from ccfdesk.formats.tables.cells import Row
from ccfdesk.formats.tables.layout import Vocabulary, is_datum, is_total, tables_of
from ccfdesk.formats.tables.ledger import Ledger, holds_numbers, words_of
from ccfdesk.formats.tables.sources import content_of
from ccfdesk.formats.tables.table import (
    MAX_HEADING,
    Table,
    is_nothing,
)
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import NUMBER
from ccfdesk.model.records.field_events import FieldRow
from ccfdesk.model.records.judgements import MAX_COUNT, MAX_GROUP

_LABELS = {"size": "Group size", "failed": "Failed", "count": "Count"}
_NUMBER_OF = "(numberof|noof|number|num|no|nr|n)?"
_PARTS = "(components?|channels?|members?|units?|items?)?"
_HEADINGS = {
    "size": re.compile(rf"(ccf|cccg)?(group)?size(ofgroup)?[nm]?|{_NUMBER_OF}{_PARTS}ingroup|n"),
    "failed": re.compile(rf"{_NUMBER_OF}{_PARTS}failed{_PARTS}(count|k)?|multiplicity|k"),
    "count": re.compile(rf"(event)?counts?|{_NUMBER_OF}(events|occurrences)|times|weight"),
}


class FieldEvents(NamedTuple):
    rows: list[FieldRow]
    doubts: tuple[str, ...]  # about what was not read


def read_field_events(path: Path) -> FieldEvents:
    with content_of(path) as content:
        return _events(content)


def field_events_from_text(text: str) -> FieldEvents:
    return _events(text)


def _role_of(heading: str) -> str | None:
    word = re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", folded(heading[:MAX_HEADING]))
    return next((role for role, form in _HEADINGS.items() if form.fullmatch(word)), None)


def _events(source: bytes | str) -> FieldEvents:
    tables = tables_of(source, Vocabulary(_role_of, lambda heading: bool(_role_of(heading))))

    def roles(table: Table) -> int:
        return len({*map(_role_of, table.headings)} & {"size", "failed"})

    def has_figures(row: Row) -> bool:
        return not is_total(row) and sum(map(is_datum, row.cells)) > 1

    fit = [table for table in tables if table.rows and roles(table) == 2]
    fit = [table for table in fit if not table.sheet.hidden] or fit or [max(tables, key=roles)]
    events: list[FieldRow] = []
    ledger = Ledger()
    for table in tables:
        if table not in fit:
            if row := next(filter(has_figures, table.lines), None):
                message = (
                    f"Not read, though it holds figures: {table.name}, {quote(words_of(row))}."
                )
                ledger.doubt(f"table:{table.key}", message)
            continue
        columns = _columns(table)
        table.prepare(columns.values())
        events += (_event(table, row, columns) for row in table.rows)
        for at, key in enumerate(table.column_keys):
            is_time = re.fullmatch(r"year|date|jahr|datum", folded(key))
            if at not in columns.values() and not is_time and holds_numbers(table, at):
                message = f"The column {quote(key)} was not read, though it holds numbers."
                ledger.doubt(f"column:{key}", message)
        lines = [words_of(row) for row in table.remarks if not is_total(row)]
        if said := [line for line in lines if re.search(r"\d|fail", line)]:
            wording = "Not read, though it may bear on the figures: {}."
            ledger.doubt("text", wording.format, subjects=said)
        ledger.guesses(table, columns.values())
    if len(fit) > 1:
        names = ", ".join(table.name for table in fit[:6])
        ledger.doubt("tables", f"The events of {len(fit)} tables are added up: {names}.")
    # A demand in which nothing failed says nothing about how failures coincide.
    if not (events := [event for event in events if event.failed]):
        raise InputError("The table holds no event in which something failed.")
    return FieldEvents(events, tuple(each.message for each in ledger.findings if each.is_doubt))


def _columns(table: Table) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(table.headings):
        if (role := _role_of(heading)) and columns.setdefault(role, column) != column:
            cause = f"{table.name_of(columns[role])} gives {_LABELS[role]} too. Rename one."
            raise table.error(table.header, column, cause)
    if missing := [_LABELS[role] for role in ("size", "failed") if role not in columns]:
        found = name_list([heading for heading in table.headings if heading])
        cause = f"there is no column {name_list(missing)}. The headings are {found}."
        raise table.error(table.header, None, cause)
    for column, heading in enumerate(table.headings):
        # Taking each row as one event would then be wrong.
        like_count = re.search(r"\b(count|qty|quantity|anzahl|frequency|number$)", heading.lower())
        if like_count and "count" not in columns and column not in columns.values():
            cause = "if this is how often the event happened, name it Count; if not, remove it."
            if all(is_nothing(row.at(column)) or row.at(column).isdigit() for row in table.rows):
                raise table.error(table.header, column, cause)
    return columns


def _event(table: Table, row: Row, columns: dict[str, int]) -> FieldRow:
    values = {"count": 1.0}
    for role, column in columns.items():
        try:
            text, unsure = table.number(row, column)
            if text or role != "count":
                values[role] = _value(role, text, unsure)
        except InputError as error:
            raise table.error(row, column, error) from None
    size, failed = int(values["size"]), int(values["failed"])
    if failed > size:
        raise table.error(row, columns["failed"], f"{failed} failed in a group of only {size}.")
    return FieldRow(size, failed, values["count"])


def _value(role: str, text: str, unsure: bool) -> float:
    if not text:
        raise InputError("the cell is empty.")
    value = NUMBER.parse(text, unsure)[0]
    least, most = int(role == "size"), MAX_COUNT if role == "count" else MAX_GROUP
    if role != "count" and not value.is_integer():
        raise InputError(f"{quote(text)} is not a whole number.")
    if not least <= value <= most:
        raise InputError(f"{quote(text)} must be from {least} to {most:,.0f}.")
    return value
