"""What the user should know about how an equipment list was read."""

import re
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats.equipment.columns import RESOURCE_ROLES, ROLES
from ccfdesk.formats.equipment.drawing import Drawing
from ccfdesk.formats.equipment.rows import RowReader
from ccfdesk.formats.tables.cells import column_letters
from ccfdesk.formats.tables.encodings import CODE_PAGES
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.catalogue import DEFAULT_MTTR
from ccfdesk.model.document import Channel, Document, Note, Resource, Voter
from ccfdesk.model.edits import free_name
from ccfdesk.model.errors import count, name_list, quote
from ccfdesk.model.names import folded, near_duplicates

_MOST_ON_CANVAS = 6
_MAY_MATTER = re.compile(
    r"λ|β|^\?$|lambda|beta|\brate|mtbf|mttf|mttr|\bmrt|\bdd\b|repair|coverage|interval|stroke|ccf"
    r"|common|shared|power|supply|cooling|\bduct|cable|\broom|crew|location|\bqty|quantity|mission"
)


def review(reader: RowReader, drawing: Drawing, book: Sequence[Table]) -> list[Problem]:
    return [
        *_near_duplicates(drawing.document),
        *drawing.problems,
        *_gaps(reader, drawing),
        *_unread(reader),
        *_other_sheets([t for t in book if t.sheet is not reader.table.sheet and t.sheet.rows]),
        *_guesses(reader),
    ]


def _near_duplicates(document: Document) -> Iterator[Problem]:
    for kind in (Resource, Voter, Channel):
        for names in near_duplicates(node.id for node in document.nodes if isinstance(node, kind)):
            message = f"{name_list(names)} are nearly alike, but are read as different things."
            harm = " If they are one, a common cause is hidden: spell them the same."
            yield Problem(
                "warning", "near-duplicates", message + harm if kind is Resource else message, names
            )


def _gaps(reader: RowReader, drawing: Drawing) -> Iterator[Problem]:
    """Empty cells that make the figures better, where the rows around suggest a value."""
    for role in ("lambda_dd", "q", "mrt", "coverage", *RESOURCE_ROLES):
        tags = []
        for subsystem in drawing.subsystems if role in reader.at else ():
            entries = subsystem.entries
            empty = [e for e in entries if role not in e.values and not e.row.at(reader.at[role])]
            was_merged = subsystem.is_filled_down and empty == entries[1:]
            if len(empty) < len(entries) and (was_merged or role not in RESOURCE_ROLES):
                tags += [entry.channel.id for entry in empty]
        if tags:
            message = (
                f"{ROLES[role].label} is empty for {name_list(tags)}, unlike in the rest of the"
                " subsystem. If the cells were merged, fill them in."
            )
            yield Problem("warning", "gap", message, tuple(tags))
    entries = [entry for subsystem in drawing.subsystems for entry in subsystem.entries]
    if tags := [e.channel.id for e in entries if e.channel.data.mttr and "mttr" not in e.values]:
        message = f"There is no MTTR for {name_list(tags)}; {DEFAULT_MTTR:g} h is assumed."
        yield Problem("warning", "no-mttr", message, tuple(tags))
    split = {"lambda_du", "lambda_dd", "dc"}
    if tags := [
        e.channel.id for e in entries if "lambda_d" in e.values and not split & {*e.values}
    ]:
        message = f"There is no DC for {name_list(tags)}; all of λ D counts as undetected."
        yield Problem("note", "no-dc", message, tuple(tags))


def _unread(reader: RowReader) -> Iterator[Problem]:
    table = reader.table
    unread = [
        heading or f"column {column_letters(at)}"
        for at, heading in enumerate(table.headings)
        if reader.columns[at].role is None and (heading or any(row.at(at) for row in table.rows))
    ]
    if unread:
        yield Problem(
            "note", "unread-columns", f"Columns that were not read: {name_list(unread, 40)}."
        )
    if doubtful := [heading for heading in unread if _MAY_MATTER.search(folded(heading))]:
        message = f"Not read, though it may bear on the figures: {name_list(doubtful)}."
        yield Problem("warning", "unread", message)
    if table.remarks:
        said = [f"{row.number}: {next(filter(None, row.cells))}" for row in table.remarks]
        message = f"{count(len(said), 'row')} held no channel's data: {name_list(said)}."
        yield Problem("warning", "unread", message)


def _other_sheets(tables: Sequence[Table]) -> Iterator[Problem]:
    if names := [table.sheet.name for table in tables]:
        yield Problem("note", "unread-sheets", f"Sheets that were not read: {name_list(names)}.")
    if names := [table.sheet.name for table in tables if {"tag", "lambda_du"} <= table.roles]:
        yield Problem(
            "warning", "unread", f"Not read, though it may hold more channels: {name_list(names)}."
        )


def _guesses(reader: RowReader) -> Iterator[Problem]:
    table = reader.table
    for at in reader.without_unit:
        is_rate = str(reader.columns[at].role).startswith("lambda")
        message = f"The numbers in {table.name_of(at)} have no unit, and are read"
        yield Problem(
            "warning", "no-unit", f"{message} {'as per hour' if is_rate else 'as hours'}."
        )
    for at, (row, cell) in table.read_as_decimal.items():
        message = f"Row {row}, {table.name_of(at)}: {quote(cell)} is read with a decimal point."
        yield Problem(
            "warning", "decimal-point", f"{message} If the point separates thousands, take it out."
        )
    if page := table.sheet.code_page:
        message = (
            f"The file is not Unicode, and is read as {CODE_PAGES[page]} ({page})."
            " If names look wrong, save it as CSV UTF-8."
        )
        yield Problem("note", "code-page", message)
    *others, last = table.rows
    is_short = all(len(last.cells) < len(row.cells) for row in (table.header, *others))
    if table.sheet.ends_in_a_row and is_short:
        message = f"Row {last.number} has fewer cells than the rest. Is the table cut short?"
        yield Problem("warning", "cut-short", message)
    if table.sheet.hidden:
        yield Problem(
            "warning",
            "hidden-sheet",
            f"The sheet {quote(table.sheet.name)} is hidden in the workbook.",
        )


def with_warnings(document: Document, problems: Sequence[Problem]) -> Document:
    """The warnings stay with the drawing: on their nodes, and the first few on the canvas."""
    warnings = [problem for problem in problems if problem.severity == "warning"]
    if not warnings:
        return document
    about: dict[str, list[str]] = {}
    for warning in warnings:
        for name in warning.nodes:
            about.setdefault(name, []).append(warning.message)
    nodes = tuple(
        replace(node, note="\n".join([node.note, *about.get(node.id, ())]).strip())
        for node in document.nodes
    )
    general = [warning for warning in warnings if not warning.nodes]
    shown = general + [warning for warning in warnings if warning.nodes][:_MOST_ON_CANVAS]
    lines = ["Check after the import:", *(f"• {warning.message}" for warning in shown)]
    if more := len(warnings) - len(shown):
        lines.append(f"• {more:,} more, in the notes of their nodes.")
    note = Note(free_name("Import warnings", document.items), "\n".join(lines))
    return replace(document, nodes=nodes, notes=(note,))
