"""Reads a project back from the input sheets of its workbook, as they were edited."""

import json
from collections.abc import Collection, Sequence
from typing import Any

from ccfdesk.formats import native
from ccfdesk.formats.equipment.columns.cells import read_vote
from ccfdesk.formats.equipment.own.columns import (
    FORMAT,
    MORE,
    OF_LISTS,
    OF_NODES,
    PARTS,
    SETTINGS,
    SHEETS,
    TESTS,
    VOTERS,
    Field,
    as_read,
)
from ccfdesk.formats.equipment.own.writer import Fields, digest
from ccfdesk.formats.tables.cells import Row, Worksheet
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.basics.errors import InputError, count, quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.records.document import Document

_OF_EARLIER_RELEASES = {"Figures", "Channels", "Problems"}
_NOT_A_LIST = "This drawing holds more than an equipment list can. Open its .ccfdesk file instead."


def is_own(sheets: Collection[Worksheet]) -> bool:
    return any(s.name == SETTINGS and s.rows and FORMAT in s.rows[0].cells for s in sheets)


def plain_table(sheet: Worksheet) -> Table:
    """Its first row has the headings, and all others are data."""
    head, *rows = sheet.rows or [Row(1, [])]
    table = Table(sheet, [head], [*head.cells], [])
    table.rows = rows
    table.headings += [""] * (max((len(row.cells) for row in rows), default=0) - len(head.cells))
    return table


def without_old_results(sheets: list[Worksheet]) -> list[Worksheet]:
    """An earlier release's workbook has its inputs as a list, or says in those words that not."""
    if any(sheet.rows and _NOT_A_LIST in sheet.rows[0].cells for sheet in sheets):
        raise InputError(_NOT_A_LIST)
    if {sheet.name for sheet in sheets} >= _OF_EARLIER_RELEASES:
        return [sheet for sheet in sheets if sheet.name == "Channels"]
    return sheets


def project_in(tables: Sequence[Table], ledger: Ledger) -> tuple[Document, dict[Table, set[int]]]:
    """Also gives the columns that were read, or that are results, of each table."""
    read: dict[Table, set[int]] = {}
    records: dict[str, list[tuple[Fields, Table, Row]]] = {name: [] for name in SHEETS}
    for table in (table for table in tables if table.sheet.name in SHEETS):
        table.prepare(())
        columns = _columns(table)
        read[table] = {*columns, *(at for at, h in enumerate(table.headings) if h == MORE)}
        rows = (row for row in table.rows if not table.is_left_out(row, 0))
        records[table.sheet.name] = [(_record(table, row, columns), table, row) for row in rows]
    if len(records[SETTINGS]) != 1:
        raise InputError(f"The sheet {quote(SETTINGS)} needs one row below its headings.")
    fields = records[SETTINGS][0][0]
    try:
        sums = dict(fields.pop("results", {}))
        fields = _assembled(fields, records)
    except (TypeError, KeyError, AttributeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"A cell under {quote(MORE)} does not fit its row.") from None
    for table in (table for table in tables if table.sheet.name in sums):
        read[table] = {*range(len(table.headings))}
        if digest(row.cells for row in table.sheet.rows) != sums[table.sheet.name]:
            wording = (
                "{} hold results, so what was changed there is not read. Edit the other sheets."
            )
            ledger.doubt(
                "results-edited", f"The sheets {wording}".format, subjects=[table.sheet.name]
            )
    return native.from_text(json.dumps({"format": "ccfdesk", **fields})), read


def _columns(table: Table) -> dict[int, Field]:
    known = {folded(h).replace(" ", ""): field for h, field in SHEETS[table.sheet.name].items()}
    found: dict[int, Field] = {}
    for at, heading in enumerate(table.headings):
        if field := known.get(folded(heading).replace(" ", "")):
            if field in found.values():
                raise table.error(table.header, at, "this heading is there twice. Keep one.")
            found[at] = field
    return found


def _record(table: Table, row: Row, columns: dict[int, Field]) -> Fields:
    more = [at for at, heading in enumerate(table.headings) if heading == MORE]
    try:
        record = json.loads("".join(map(row.at, more)) or "{}")
        if not isinstance(record, dict):
            raise ValueError
    except (ValueError, RecursionError):
        raise table.error(
            row, more[0], "the cell is damaged. Leave it as it was written."
        ) from None
    for at, field in columns.items():
        try:
            _put(
                record,
                field,
                table.text(row, at) if field.form == "number" else _text(table, row, at),
            )
        except InputError as error:
            raise table.error(row, at, error) from None
        except (TypeError, AttributeError, KeyError):
            raise table.error(row, at, f"the cell under {quote(MORE)} does not fit it.") from None
    return record


def _text(table: Table, row: Row, at: int) -> str:
    """A name may look like a ditto mark or an error, so only struck-out text is judged."""
    return table.text(row, at) if type(row.at(at)) is not str and row.at(at) else row.at(at)


def _put(record: Fields, field: Field, cell: str) -> None:
    """Where the record has the exact value, that holds while the cell still shows it."""
    *parents, key = field.path.split(".")
    holder = record.get(parents[0], {}) if parents else record
    if key in holder and as_read(field.cell(holder[key])) == as_read(cell):
        return
    holder.pop(key, None)
    if cell:
        (record.setdefault(parents[0], {}) if parents else record)[key] = field.value(cell)


def _assembled(fields: Fields, records: dict[str, list[tuple[Fields, Table, Row]]]) -> Fields:
    for name, (owners, key) in PARTS.items():
        by_name = {owner.get("id"): owner for owner, _, _ in records[owners]}
        for part, table, row in records[name]:
            if (owner := by_name.get(said := part.pop("of", ""))) is None:
                raise table.error(row, 0, f"the sheet {quote(owners)} has no {quote(said)}.")
            owner.setdefault(key, []).append(part)
    for voter, table, row in records[VOTERS]:
        try:
            _take_vote(voter)
        except InputError as error:
            raise table.error(row, None, error) from None
    nodes = [
        _with_tests(n) | {"type": kind} for s, kind in OF_NODES.items() for n, _, _ in records[s]
    ]
    places = [node.pop("place", len(nodes)) for node in nodes]
    lists = {key: [record for record, _, _ in records[name]] for name, key in OF_LISTS.items()}
    nodes = [nodes[at] for at in sorted(range(len(nodes)), key=places.__getitem__)]
    return fields | lists | {"nodes": nodes}


def _with_tests(node: Fields) -> Fields:
    for kind, key in TESTS.items():
        if test := node.pop(key, None):
            test |= {"replaces": True} if kind == "overhaul" else {}
            node.setdefault("failure", {}).setdefault("tests", []).append(test)
    return node


def _take_vote(voter: dict[str, Any]) -> None:
    inputs, said = voter.get("inputs", []), voter.pop("vote", "")
    waits, standby = voter.pop("waits", False), voter.pop("standby", None)
    if standby and not waits:
        raise InputError('the columns of standby are filled in, but "Standby" is not yes.')
    voter |= {"standby": standby or {}} if waits else {}
    if carried := voter.pop("carried", None):
        if len(carried) != len(inputs):
            raise InputError(
                f"there are {count(len(inputs), 'input')}, but not as many capacities."
            )
        voter["capacities"] = dict(zip(inputs, carried, strict=True))
    if folded(said) == "series":
        voter |= {"variant": "series", "m": max(1, len(inputs))}
    elif said.endswith(f"oo{len(inputs)}") and said.partition("oo")[0].isdecimal():
        voter["m"] = int(said.partition("oo")[0][:9])
    elif said or "demand" not in voter:
        vote = read_vote(said)
        if vote.n != len(inputs):
            raise InputError(f"it votes {vote}, but has {count(len(inputs), 'input')}.")
        voter |= {"m": vote.m} | ({"variant": "1oo2D"} if vote.diagnostics else {})
