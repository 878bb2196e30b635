"""Turns a table whose headings run downwards: devices in columns, or a form for each scenario."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from ccfdesk.formats.equipment.columns.headings import (
    WORDS,
    columns_of,
    is_a_chance,
    missing_from,
    role_of,
)
from ccfdesk.formats.equipment.own.reader import is_own, plain_table, without_old_results
from ccfdesk.formats.tables.cells import MAX_COLUMNS, Row, Struck, Worksheet
from ccfdesk.formats.tables.layout import is_datum, tables_among, tables_on
from ccfdesk.formats.tables.sources import sheets_of
from ccfdesk.formats.tables.table import Table, is_nothing
from ccfdesk.model.basics.names import folded

_OF_REMARKS = ("remark", "source")
_LABEL_COLUMNS = 3  # among which the headings are sought


def tables_in(source: bytes | str, code_page: str = "") -> list[Table]:
    """The tables of a file or of pasted text, each with its headings on top."""
    sheets = sheets_of(source, role_of, code_page)
    if is_own(sheets):
        return [*map(plain_table, sheets)]
    return tables_among(without_old_results(sheets), _upright)


def _upright(sheet: Worksheet) -> list[Table]:
    tables = tables_on(sheet, WORDS)
    if sheet.refusal or (any(map(_is_whole, tables)) and not _has_labels_down(sheet)):
        return tables
    start = min((_first_filled(row) for row in sheet.rows), default=0)
    at = max(range(start, start + _LABEL_COLUMNS), key=lambda n: len(_labels(sheet.rows, n)))
    if len(labels := _labels(sheet.rows, at)) < 2:
        return tables
    forms = [*_forms(sheet.rows, at)]
    if max(map(len, forms)) > MAX_COLUMNS:
        return tables
    turned = [t for rows in forms for t in tables_on(_turned(sheet, rows, at, forms), WORDS)]
    across = max(len({*map(role_of, table.headings)} - {None}) for table in tables)
    if not (any(map(_is_whole, turned)) or len(labels) > max(across, 1 + _is_crossed(sheet))):
        return tables
    for table in turned:
        table.is_one_of_many = len(turned) > 1
    return turned


def _is_crossed(sheet: Worksheet) -> bool:
    return any(cell in ("x", "X") for row in sheet.rows[:100] for cell in row.cells)


def _is_whole(table: Table) -> bool:
    return bool(table.rows) and not missing_from(table, columns_of(table))


def _has_labels_down(sheet: Worksheet) -> bool:
    """A form may have a row that passes for headings, but no list has these in one column."""
    return _labels(sheet.rows, _first_filled(sheet.rows[0])) >= {"cause", "layer"}


def _first_filled(row: Row) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell)


def _labels(rows: Sequence[Row], at: int) -> set[str]:
    """The roles that a column names, beside something."""
    return {role for r in rows[:100] if any(r.cells[at + 1 :]) and (role := role_of(r.at(at)))}


def _forms(rows: Sequence[Row], at: int) -> Iterator[list[Row]]:
    """Another form starts where the first heading comes again."""
    first = next(row for row in rows if role_of(row.at(at)) and any(row.cells[at + 1 :]))
    form: list[Row] = []
    for row in rows:
        if row.at(at) == first.at(at) and row.number > first.number:
            yield form
            form = []
        form.append(row)
    yield form


def _turned(sheet: Worksheet, rows: list[Row], at: int, forms: list[list[Row]]) -> Worksheet:
    """Lines with a single cell are no part of the table, and stay as loose text."""
    is_first = rows is forms[0]
    loose = [r for r in rows if sum(map(bool, r.cells)) == 1 and r.at(at) and not _is_label(r, at)]
    lines = [row for row in rows if row not in loose]
    texts = [
        row.at(at) for row in loose if row is not sheet.rows[0] or isinstance(row.at(at), Struck)
    ]
    texts += (cell for row in lines for cell in row.cells[:at] if cell and not cell.isdecimal())
    lines = [own for row in lines for own in _with_labels_apart(row, at, texts)]
    lines = lines or rows
    lines = _folded(lines, at) or _with_layers_labelled(_without_remarks(lines, at, texts), at)
    width, place = max(len(row.cells) for row in lines), {r.number: n for n, r in enumerate(lines)}
    columns = (Row(n + 1, [row.at(n) for row in lines]) for n in range(at, width))
    comments = {(n + 1, place[r]): text for (r, n), text in sheet.comments.items() if r in place}
    if is_first:
        numbers = {row.number for form in forms for row in form} - {row.number for row in loose}
        texts += (*sheet.boxes, *(t for (r, _), t in sheet.comments.items() if r not in numbers))
    everything = set(range(1, width + 1))
    return replace(
        sheet,
        rows=[row for row in columns if any(row.cells)],
        turned_from=[row.number for row in lines],
        delimiter="",
        ends_in_a_row=False,
        merged_down=set(),
        blank_formulas={(n + 1, place[r]) for r, n in sheet.blank_formulas if r in place},
        comments=comments,
        boxes=texts,
        hidden_rows=set() if sheet.hidden_rows.isdisjoint(place) else everything,
        unsure_rows=set() if sheet.unsure_rows.isdisjoint(place) else everything,
    )


def _with_labels_apart(row: Row, at: int, texts: list[str]) -> list[Row]:
    """Each cell such as "Scenario: 2a" becomes a line. The others are loose `texts`."""
    if not re.match(r"[^:]+: \S", row.at(at)):
        return [row]
    pairs = {cell: cell.split(": ", 1) for cell in row.cells[at:] if cell}
    is_head = all(role_of(cell) or is_a_chance(cell) for cell in row.cells[at + 1 :] if cell)
    known = {cell: pair for cell, pair in pairs.items() if pair[1:] and role_of(pair[0])}
    texts += (cell for cell in [*pairs][: 1 if is_head else None] if cell not in known)
    return [Row(row.number, [""] * at + pair) for pair in known.values()]


def _without_remarks(lines: list[Row], at: int, texts: list[str]) -> list[Row]:
    """Under a first line such as "Item | Value | Comment", the comments are loose `texts`."""
    head, *rest = lines
    aside = {n for n in range(at + 1, len(head.cells)) if role_of(head.at(n)) in _OF_REMARKS}
    texts += (row.at(n) for row in rest for n in sorted(aside) if row.at(n))
    kept = [Row(r.number, ["" if n in aside else c for n, c in enumerate(r.cells)]) for r in lines]
    return kept[1:] if rest and folded(head.at(at + 1)) in ("value", "wert", "entry") else kept


def _with_layers_labelled(lines: list[Row], at: int) -> list[Row]:
    """A form may end in a small table, with a line for each layer below "IPL | PFD"."""
    found, labels = [], list[str]()
    for row in lines:
        said = [cell for cell in row.cells[at:] if cell]
        if role_of(row.at(at)) == "layer" and role_of("".join(said[1:2])) in ("pfd", "layer_pfd"):
            labels = row.cells[at:]
        elif labels and role_of(row.at(at)) in (None, "layer", "function", "operator"):
            pairs = zip_longest(labels, row.cells[at:], fillvalue="")
            found += [Row(row.number, [""] * at + [*pair]) for pair in pairs if any(pair)]
        else:
            found.append(row)
    return found or lines


def _is_label(row: Row, at: int) -> bool:
    return role_of(row.at(at)) is not None


def _folded(lines: Sequence[Row], at: int) -> list[Row]:
    """A form with a line's words in one column and its figure in the next, as a single column.

    Empty if it is no such form. A line without a label goes on with the label above.
    """
    causes = [row for row in lines if role_of(row.at(at)) == "cause"]
    if not causes or len(words := _said(causes[0], at, False)) != 1 or is_datum(words[0]):
        return []
    if not _said(causes[0], at, True) or any(role_of(r.at(at)) == "frequency" for r in lines):
        return []
    single, label = [], ""
    for row in lines:
        label = row.at(at) or label
        text, figures = _said(row, at, False), _said(row, at, True)
        role, words = role_of(label), text[:1] if len(text) == 1 else [" ".join(text)]
        if len(figures) > 1:
            return []
        if role == "result":
            continue
        pairs = [(label, "".join(words) if len(text) != 1 else text[0])]
        if role in ("cause", "layer"):
            pairs += [("Frequency" if role == "cause" else "PFD", "".join(figures))]
        elif figures and role == "modifier":
            pairs = [(label, f"{pairs[0][1].replace(':', ' ')}: {figures[0]}".lstrip(": "))]
        elif figures:
            pairs = [(label, figures[0])] + [("Remark", pairs[0][1])] * bool(text)
        if not role and all(map(role_of, text[1:] or [""])):  # the form's own row of headings
            continue
        single += [Row(row.number, [""] * at + [*pair]) for pair in pairs]
    return single


def _said(row: Row, at: int, of_figures: bool) -> list[str]:
    cells = (cell for cell in dict.fromkeys(row.cells[at + 1 :]) if cell != row.at(at))
    return [cell for cell in cells if not is_nothing(cell) and is_datum(cell) == of_figures]
