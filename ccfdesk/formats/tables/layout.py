"""Finds the tables of a sheet: their headings, in up to three rows, and what lies around them."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ccfdesk.formats.tables.cells import Row, Struck, Worksheet
from ccfdesk.formats.tables.marks import is_ditto, without_footnotes
from ccfdesk.formats.tables.sources import sheets_of
from ccfdesk.formats.tables.table import MAX_HEADING, NAMES_A_FUNCTION, Table, is_nothing
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.names import folded, tidy
from ccfdesk.model.basics.units import PERIOD, RATE, unit_named

MAX_TABLES = 2000
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt):?")
_DATUM = re.compile(
    r"[<>≤≥~]? ?[-+]?[.,]?\d[\d\s.,:/-]*(e[-+]?\d+)?\s*(\D{0,9}|[x×].*)|\d+ ?(oo|v|of) ?\d+d?"
)
_UNITS = {*RATE.units, *PERIOD.units, "%", "fraction"}


class Vocabulary(NamedTuple):
    """What a kind of table makes of a heading. `fit` is higher the more of it is understood."""

    role_of: Callable[[str], str | None]
    fit: Callable[[str], int]


def tables_of(source: bytes | str, words: Vocabulary) -> list[Table]:
    return tables_among(sheets_of(source, words.role_of), lambda sheet: tables_on(sheet, words))


def tables_among(
    sheets: list[Worksheet], finder: Callable[[Worksheet], list[Table]]
) -> list[Table]:
    """Every row of every sheet belongs to one of them."""
    tables = [table for sheet in sheets for table in finder(sheet)]
    if not tables:
        raise InputError(next((s.refusal for s in sheets if s.refusal), "The table is empty."))
    return tables


def tables_on(sheet: Worksheet, words: Vocabulary) -> list[Table]:
    tables = [t for rows in _side_by_side(sheet.rows, words) for t in _below(sheet, rows, words)]
    for table in tables:
        table.is_one_of_many = len(tables) > 1
    return tables


def settle_struck(table: Table, words: Vocabulary) -> None:
    """Its titles and headings as `table.struck` has them. A heading that goes takes its column."""

    def settled(lines: list[Row]) -> list[Row]:
        part = "rest" if table.struck == "leave" else "whole"
        rows = (Row(number, [getattr(c, part, c) for c in cells]) for number, cells in lines)
        return [row for row in rows if any(row.cells)]

    if table.struck == "ask":
        return
    table.above, table.remarks = settled(table.above), settled(table.remarks)
    head = [row for row in table.heading_rows if row.number < table.heading_rows[0].number + 3]
    if any(isinstance(cell, Struck) for row in head for cell in row.cells):
        gone = {at for row in head for at in range(len(row.cells)) if table.is_left_out(row, at)}
        headings = _headings(settled(head) or head, words)
        table.headings = headings + table.headings[len(headings) :]
        table.rows = [
            Row(number, ["" if at in gone else cell for at, cell in enumerate(cells)])
            for number, cells in table.rows
        ]


def bare_unit(cell: str) -> str:
    text = re.sub(r"\b(ans?|años?)\b", "yr", folded(cell[:MAX_HEADING]).strip("[]() "))
    return unit_named(re.sub(r"\b(mois|meses)\b", "months", text.removeprefix("in ")))


@lru_cache(maxsize=4096)
def is_datum(cell: str) -> bool:
    """A number, perhaps with a unit, or a vote."""
    return len(cell) < 40 and bool(_DATUM.fullmatch(cell.lower())) and bare_unit(cell) not in _UNITS


def is_total(row: Row) -> bool:
    first = next(filter(None, row.cells))
    return len(first) < 14 and bool(_TOTAL.fullmatch(first.lower()))


def _roles(cells: Sequence[str], words: Vocabulary) -> set[str]:
    return {role for cell in cells if cell and (role := words.role_of(cell))}


def _side_by_side(rows: list[Row], words: Vocabulary) -> list[list[Row]]:
    """Tables stand side by side where the same headings come again after an empty column."""
    head = max(rows[:20], key=lambda row: len(_roles(row.cells, words)), default=Row(0, []))
    cuts = [0]
    for at in (at for at, cell in enumerate(head.cells) if not cell):
        again = _roles(head.cells[cuts[-1] : at], words) & _roles(head.cells[at:], words)
        if len(again) > 2 and not any(row.at(at) for row in rows):
            cuts.append(at)
    if len(cuts) == 1:
        return [rows]
    return [
        [Row(r.number, [""] * a + r.cells[a:b]) for r in rows if any(r.cells[a:b])]
        for a, b in zip(cuts, [*cuts[1:], None], strict=True)
    ]


def _below(sheet: Worksheet, rows: list[Row], words: Vocabulary) -> list[Table]:
    if not rows:
        return []
    first = _first_header(rows[:100], words)
    tables: list[Table] = []
    loose, at = rows[:first], first
    while at < len(rows):
        row = rows[at]
        if not tables or _starts_a_table(row, rows[at - 1], tables[-1], words):
            head = _heading_rows(loose, rows[at : at + 3], words)
            at += sum(each.number > row.number for each in head)
            headings = _headings(head, words)
            above = [each for each in loose if each not in head]
            if tables and not above and headings == tables[-1].headings[: len(headings)]:
                tables[-1].heading_rows += head  # as at the top of each printed page
            else:
                tables.append(Table(sheet, head, headings, above))
            loose = []
            if len(tables) > MAX_TABLES:
                raise InputError(f"The sheet is over the limit of {MAX_TABLES:,} tables.")
        elif not "".join(row.cells).strip("-=_:` "):  # a rule across the table
            pass
        elif _is_remark(row, words):
            loose.append(row)
        else:
            tables[-1].remarks += loose
            tables[-1].rows.append(row)
            loose = []
        at += 1
    tables[-1].remarks += loose
    for table in tables:
        table.close()
    return tables


def _first_header(top: list[Row], words: Vocabulary) -> int:
    known = [len(_roles(row.cells, words)) for row in top]
    if max(known) < 2:
        return max(range(len(top)), key=lambda at: sum(map(bool, top[at].cells)))
    best = known.index(max(known))
    earlier = (at for at in range(best) if known[at] > 2 and not any(map(is_datum, top[at].cells)))
    return next(earlier, best)


def _starts_a_table(row: Row, before: Row, table: Table, words: Vocabulary) -> bool:
    if any(map(is_datum, row.cells)) or any(map(is_ditto, row.cells)):
        return False
    filled = {cell for cell in row.cells if cell}
    is_apart = row.number > before.number + 1 or not table.rows or before is not table.rows[-1]
    if len(filled) > 1 and is_apart and table.rows and any(map(is_datum, table.rows[-1].cells)):
        return not _is_remark(row, words)
    return (
        len(_roles(row.cells, words)) >= max(3, len(filled) / 2) or row.cells == table.header.cells
    )


def _is_remark(row: Row, words: Vocabulary) -> bool:
    """A title, a total or a line of prose. A lone tag is a row that lacks its data."""
    filled = [cell for cell in row.cells if cell]
    first = filled[0]
    if len(filled) == 1:
        is_tag = " " not in first and re.search(r"\d", first) and not NAMES_A_FUNCTION.search(first)
        return first.startswith(("#", "//")) or not is_tag
    is_pair = len(filled) == 2 and bool(row.at(row.cells.index(first) + 1))
    if (len(filled) == 2 and first.endswith(":")) or (
        is_pair and _roles(filled, words) == {words.role_of(first)}
    ):
        return True
    return is_total(row) or (
        len(filled) == 2 and bool(re.fullmatch(r"\W*\w?\W+|notes?", first.lower()))
    )


def _heading_rows(loose: list[Row], rows: list[Row], words: Vocabulary) -> list[Row]:
    def fit(head: list[Row]) -> int:
        return sum(map(words.fit, _headings(head, words)))

    head = rows[:1]
    for row in rows[1:]:
        said = [cell for at, cell in enumerate(row.cells) if cell and cell != head[-1].at(at)]
        has_units = any(bare_unit(cell) in _UNITS for cell in said)
        is_next = row.number == head[-1].number + 1 and not any(map(is_datum, said))
        are_headings = len(_roles(row.cells, words)) >= max(3, sum(map(bool, row.cells)) / 2)
        if not (is_next and (has_units or are_headings or fit([*head, row]) > fit(head))):
            break
        head.append(row)
    upper = [
        r for r in loose[-1:] if r.number == head[0].number - 1 and not any(map(is_datum, r.cells))
    ]
    return [*upper, *head] if upper and fit([*upper, *head]) > fit(head) else head


def _headings(head: Sequence[Row], words: Vocabulary) -> list[str]:
    """A heading over several columns stands in the first of them, if its cells are not merged."""

    def text(row: Row, at: int) -> str:
        return tidy(without_footnotes(row.at(at)[: 4 * MAX_HEADING]))

    width = max(len(row.cells) for row in head)
    headings = [text(head[0], at) for at in range(width)]
    for row in head[1:]:
        spanning = ""
        for at, upper in enumerate(headings):
            spanning, lower = upper or spanning, text(row, at)
            if not is_nothing(lower.strip("[]() ")) and lower != upper:
                headings[at] = max(_joined(spanning, lower, bool(upper)), key=words.fit)
    return headings


def _joined(upper: str, lower: str, is_above: bool) -> list[str]:
    """What the two may mean together, the likeliest first."""
    if bare_unit(lower) in _UNITS:
        return [f"{upper} [{lower.strip('[]() ')}]" if is_above else lower]
    parts = re.findall(r"\[.*?\]|\(.*?\)|\bin \S+$|\bper .*|\bFIT\b", upper)
    units = [f"{lower} [{unit}]" for part in parts if (unit := bare_unit(part)) in _UNITS]
    both = f"{upper} {lower}".strip()
    return [both, lower, *units, f"{upper} [{lower}]"] if is_above else [lower, both, *units]
