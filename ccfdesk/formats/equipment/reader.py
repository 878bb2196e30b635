"""From a file, or pasted cells, to a drawing or a project, and what to check in it."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats.equipment.columns.headings import (
    WORDS,
    columns_of,
    kind_of,
    missing_from,
    role_of,
    stage_named,
    understood,
)
from ccfdesk.formats.equipment.columns.meanings import MEANINGS, Column
from ccfdesk.formats.equipment.columns.rows import RowReader
from ccfdesk.formats.equipment.columns.titles import take_titles
from ccfdesk.formats.equipment.lopa.worksheet import Worksheets
from ccfdesk.formats.equipment.review.guesses import Relevance, review, review_cells, review_columns
from ccfdesk.formats.equipment.review.unused import review_comments, review_remarks
from ccfdesk.formats.equipment.revision.update import updated
from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.equipment.structure.functions import TablesAre
from ccfdesk.formats.equipment.template import GUIDE
from ccfdesk.formats.old_words import with_meanings
from ccfdesk.formats.tables.cells import Row
from ccfdesk.formats.tables.layout import is_total, tables_of
from ccfdesk.formats.tables.ledger import Finding, Ledger, words_of
from ccfdesk.formats.tables.sources import content_of
from ccfdesk.formats.tables.table import StruckText, Table
from ccfdesk.model.basics.errors import InputError, name_list, quote, suggestion
from ccfdesk.model.basics.names import folded, tidy
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.project.function_edits import as_project
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Unread
from ccfdesk.model.records.nodes import Channel, Voter

NOT_A_LIST = "This drawing holds more than an equipment list can. Open its .ccfdesk file instead."
PASTED_TITLE = "Equipment list"
_OWN_SHEETS = {"Figures", "Channels", "Problems"}  # by which a workbook of ours is known


@dataclass(frozen=True)
class Choices:
    """What the user has said about a file."""

    columns: Mapping[str, Column] = field(default_factory=dict)  # by a table's `column_keys`
    aside: frozenset[str] = frozenset()  # the names of sheets, and the keys of tables
    tables_are: TablesAre = "auto"
    struck: StruckText = "ask"
    decimal_mark: str = ""

    def leaves_out(self, table: Table) -> bool:
        return table.key in self.aside or table.sheet.name in self.aside


class Imported(NamedTuple):
    document: Document
    findings: list[Finding]
    read: set[str]  # the keys of the tables that were
    kept: list[str]  # of a project that is brought up to date: what the list no longer has

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(finding.problem() for finding in self.findings)


def read_tables(
    paths: Sequence[Path], choices: Choices | None, into: Document | None
) -> tuple[Document, list[Problem]]:
    """Each into what the ones before have made. Gives the notes; the doubts are in the project."""
    choices, notes, known = choices or Choices(), [], dict[str, None]()
    books = {}
    for path in paths:
        with content_of(path) as content:
            books[path] = tables_of(content, WORDS)
        known |= {name: None for t in books[path] for name in (*t.column_keys, t.sheet.name)}
    for name in (*choices.columns, *choices.aside):
        if name not in known:
            raise InputError(f"There is no column or sheet {quote(name)}.{suggestion(name, known)}")
    for path, tables in books.items():
        try:
            found = imported(tables, choices, path.stem, into)
        except InputError as error:
            raise error.at(path) from None
        into = found.document
        notes += [problem for problem in found.problems if not problem.about]
        if found.kept:
            notes.append(
                Problem(
                    "note", "import", f"Kept, though not in the list: {name_list(found.kept, 20)}."
                )
            )
    assert into is not None
    return into, notes


def columns_told(options: Iterable[str]) -> dict[str, Column]:
    """From HEADING=ROLE, where the role is any heading that is understood, or "none"."""
    told = {}
    for option in options:
        heading, _, meaning = (part.strip() for part in option.rpartition("="))
        column = Column(meaning) if meaning in MEANINGS else understood(meaning).column
        if not heading or (column.role is None and meaning.lower() != "none"):
            raise InputError(
                f"{quote(option)} does not say how to read a column. Write, for instance,"
                ' "Rate=λDU [FIT]", "Skid=other resource" or "Price=none".'
            )
        told[heading] = column
    return told


def equipment_of(
    source: bytes | str,
    title: str = PASTED_TITLE,
    choices: Choices | None = None,
    into: Document | None = None,
) -> Imported:
    """From a file's content, or from pasted text."""
    return imported(tables_of(source, WORDS), choices or Choices(), title, into)


def imported(
    tables: Sequence[Table], choices: Choices, title: str, into: Document | None = None
) -> Imported:
    """`into` is a project to bring up to date. A fault in a cell raises a CellError."""
    if any(NOT_A_LIST in row.cells for table in tables for row in table.above):
        raise InputError(NOT_A_LIST)
    tables = [copy.copy(table) for table in tables]  # reading leaves its marks on them
    readers = _readers(tables, choices)
    lists = [reader for reader in readers if kind_of(reader.columns) == "list"]
    ledger, drawing, kept = Ledger(), None, list[str]()
    document = into or Document(title=tidy(title))
    titles: dict[Table, set[int]] = {}
    if lists:
        entries = [reader.entries() for reader in lists]
        titles = {r.table: take_titles(r.table, own) for r, own in zip(lists, entries, strict=True)}
        drawing = Drawing(entries, choices.tables_are, ledger)
        review(drawing, ledger)
        review_remarks(drawing, choices.columns, ledger)
        document = replace(drawing.document, title=tidy(title))
        if into is not None:
            given = {
                entry.tag: {*entry.reader.at, *entry.values} for entry in drawing.devices.values()
            }
            document, kept = updated(into, document, given, ledger)
    if worksheets := [reader for reader in readers if reader not in lists]:
        scenarios = Worksheets(as_project(document) if document.nodes else document, ledger)
        for reader in worksheets:
            scenarios.read(reader)
        document = scenarios.project()
    _account(tables, readers, choices, titles, document, drawing, ledger)
    document = _with_doubts(document, ledger.findings, drawing, bool(worksheets))
    check_document(document)
    return Imported(
        with_meanings(document), ledger.findings, {reader.table.key for reader in readers}, kept
    )


def _readers(tables: Sequence[Table], choices: Choices) -> list[RowReader]:
    wanted = {
        table: columns_of(table, choices.columns)
        for table in tables
        if not choices.leaves_out(table)
    }
    if not wanted:
        raise InputError("Every table is set aside.")
    lacks = {table: missing_from(table, columns) for table, columns in wanted.items()}
    fit = [table for table in wanted if table.rows and not lacks[table]]
    if not fit:
        nearest = max(
            wanted,
            key=lambda t: (-len(lacks[t]), sum(bool(c.role) for c in wanted[t])),
        )
        if refusal := next((table.sheet.refusal for table in wanted if table.sheet.refusal), ""):
            raise InputError(refusal)
        if not (missing := lacks[nearest]):
            raise InputError("The table has headings, but no channel below them.")
        what = "an equipment list" if kind_of(wanted[nearest]) == "list" else "a worksheet"
        raise nearest.error(
            nearest.header,
            None,
            f"{what} needs the column{'s' if missing[1:] else ''} {name_list(missing)}."
            f" The headings are {name_list([*filter(None, nearest.headings)], 14) or 'empty'}.",
        )
    fit = [table for table in fit if not table.sheet.hidden] or fit
    for table in fit:
        table.decimal_mark, table.struck = choices.decimal_mark, choices.struck
    return [RowReader(table, wanted[table]) for table in fit]


def _account(
    tables: Sequence[Table],
    readers: Sequence[RowReader],
    choices: Choices,
    titles: Mapping[Table, set[int]],
    document: Document,
    drawing: Drawing | None,
    ledger: Ledger,
) -> None:
    matters = Relevance(node.id for node in document.nodes if not isinstance(node, Voter))
    headlines = {
        folded(node.family or node.id if isinstance(node, Channel) else node.id)
        for node in document.nodes
    }
    for reader in readers:
        table = reader.table
        review_cells(reader, ledger)
        review_comments(reader, ledger)
        review_columns(reader, choices.columns, drawing if table in titles else None, ledger)
        ledger.guesses(table, [at for at, column in enumerate(reader.columns) if column.role])
        lines = [r for r in (*table.above, *table.remarks) if r.number not in titles.get(table, ())]
        ledger.unread_rows(table, lines, partial(_line_matters, reader, matters, headlines))
    read = {reader.table for reader in readers}
    is_ours = {table.sheet.name for table in tables} >= _OWN_SHEETS
    for table in (table for table in tables if table not in read):
        if choices.leaves_out(table):
            ledger.note(f"Set aside: {table.name}.")
        elif not (is_ours or table.sheet.name == GUIDE):
            missing = name_list(missing_from(table, columns_of(table, choices.columns)), last="or")
            has_roles = sum(bool(role_of(heading)) for heading in table.headings) > 1
            why = f"It has no column {missing}." if missing and has_roles else ""
            ledger.unread_table(table, matters.of_table(table), why)


def _line_matters(reader: RowReader, matters: Relevance, headlines: set[str], row: Row) -> bool:
    """A word or two among the rows may be a device without its data, or more of the row above."""
    words = words_of(row)
    if is_total(row) or folded(words) in headlines or stage_named(words):
        return False
    rows = reader.table.rows
    is_among = rows[0].number < row.number <= rows[-1].number + 1 and "subsystem" in reader.at
    return matters(row) or (is_among and words.count(" ") < 2)


def _with_doubts(
    document: Document, findings: Sequence[Finding], drawing: Drawing | None, has_worksheet: bool
) -> Document:
    """An earlier import's doubts give way as far as this one covers what they were about."""
    new = drawing.document.by_id if drawing else {}
    listed = len(drawing.document.functions) if drawing else 0
    has_all = max(listed, 1) >= len(document.functions)

    def is_outdated(doubt: Unread) -> bool:
        if doubt.of == "list" and drawing:
            return all(name in new for name in doubt.nodes) if doubt.nodes else has_all
        return doubt.of == "worksheet" and has_worksheet and not doubt.nodes

    known = document.by_id
    fresh = [
        Unread(
            f.message, tuple(n for n in f.nodes if n in known), "list" if drawing else "worksheet"
        )
        for f in findings
        if f.is_doubt
    ]
    messages = {doubt.message for doubt in fresh}
    unread = (
        *(d for d in document.unread if not is_outdated(d) and d.message not in messages),
        *fresh,
    )
    gone = {doubt.message for doubt in document.unread} - {doubt.message for doubt in unread}
    return replace(
        document, unread=unread, accepted=tuple(a for a in document.accepted if a.about not in gone)
    )
