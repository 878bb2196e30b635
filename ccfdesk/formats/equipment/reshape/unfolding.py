"""Unfolds a table with one row for each function, and a block of columns for each subsystem."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ccfdesk.formats.equipment.columns.headings import (
    columns_of,
    kind_of,
    missing_among,
    missing_from,
    understood,
)
from ccfdesk.formats.equipment.columns.meanings import (
    DANGEROUS,
    MAY_REPEAT,
    OF_A_FUNCTION,
    OF_A_LIST,
    Column,
)
from ccfdesk.formats.equipment.columns.rows import Entry, RowReader
from ccfdesk.formats.equipment.columns.stages import stage_named, stage_of
from ccfdesk.formats.tables.table import MAX_HEADING, Table, is_nothing
from ccfdesk.model.basics.names import folded

_OF_THE_ROW = {"function", "mission", *OF_A_FUNCTION}
_OF_A_BLOCK = {"tag", "vote", "hft", "model", *DANGEROUS}  # one of them makes a subsystem


class Layout(NamedTuple):
    """How each column is read, and the subsystem that it is about. Empty is all of them."""

    columns: list[Column]
    blocks: list[str]

    def lacks(self, table: Table) -> list[str]:
        """The labels of the columns without which the table cannot be read."""
        if any(self.blocks):  # they name the subsystems, and one device needs no vote
            return missing_among({"subsystem", "vote", *(column.role for column in self.columns)})
        return missing_from(table, self.columns)


def layout_of(table: Table, told: Mapping[str, Column]) -> Layout:
    columns = columns_of(table, told)
    if kind_of(columns) == "list":
        for finder in (_by_repeats, _by_words):
            found = finder(table, columns, told)
            blocks = [b * (c.role not in _OF_THE_ROW) for c, b in zip(*found, strict=True)]
            whole = {b for c, b in zip(found.columns, blocks, strict=True) if c.role in _OF_A_BLOCK}
            if len(whole - {""}) > 1:
                pairs = zip(found.columns, blocks, columns, strict=True)
                kept = [(c, b) if b in whole | {""} else (plain, "") for c, b, plain in pairs]
                return Layout([c for c, _ in kept], [b for _, b in kept])
    return Layout(columns, [""] * len(columns))


def _by_words(table: Table, columns: list[Column], told: Mapping[str, Column]) -> Layout:
    """Each heading holds its subsystem's name, as "Sensor vote" and "λDU (valve)" do."""
    splits = [_splits(heading[:MAX_HEADING]) for heading in table.headings]
    uses = Counter(key for own in splits for key in {folded(name) for name, _ in own})
    found, names = Layout([*columns], [""] * len(columns)), dict[str, str]()
    for at, own in enumerate(splits):
        plain = understood(table.headings[at][:MAX_HEADING])
        is_plain = plain.column.role and not plain.vagueness and plain.column.role != "tag"
        fitting = [
            (name, column)
            for name, column in own
            if (uses[folded(name)] > 1 and not is_plain)
            or (stage_named(name) if column == _BARE else stage_of(name, "", ""))
        ]
        if fitting:
            name, column = max(fitting, key=lambda f: (uses[folded(f[0])], -len(f[0])))
            found.columns[at] = told.get(table.column_keys[at], column)
            found.blocks[at] = names.setdefault(stage_named(name) or folded(name).rstrip("s"), name)
    tagged = {b for c, b in zip(*found, strict=True) if c.role == "tag" and c != _BARE}
    begun = set()
    for at, block in enumerate(found.blocks):  # a bare name stands over the tags, if no other does
        if block and found.columns[at] == _BARE:
            role = "model" if block in tagged else "further_tag" if block in begun else "tag"
            found.columns[at] = Column(role)
            begun.add(block)
    return found


_BARE = Column("tag", " ")


def _splits(heading: str) -> list[tuple[str, Column]]:
    """Each way to take it as a name and the heading of a list."""
    words = re.findall(r"\[.*?\]|\(.*?\)|[^\s_:–]+", heading)
    found = (
        [] if understood(heading).column.role else [(re.sub(r" (\d|[A-C])$", "", heading), _BARE)]
    )
    for start in range(len(words) if len(words) < 9 else 0):
        for end in range(start + 1, len(words) + 1):
            name = " ".join(words[start:end]).strip("()[] -")
            column = understood(" ".join(words[:start] + words[end:])).column
            is_outside = start == 0 or all(word[0] in "([" for word in words[end:])
            is_unit = words[start][0] in "([" and not stage_of(name, "", "")
            if name and is_outside and not is_unit and column.role in OF_A_LIST:
                found.append((name, column))
    return found


def _by_repeats(table: Table, columns: list[Column], told: Mapping[str, Column]) -> Layout:
    """The same headings come again, mostly under a row that names the subsystems."""
    roles = [column.role for column in columns]
    again = {r for r, times in Counter(roles).items() if times > 1 and r and r not in MAY_REPEAT}
    if len(again) < 2 or len({*table.headings}) == len(table.headings):
        return Layout(columns, [""] * len(columns))
    twice = {h for h, times in Counter(table.headings).items() if h and times > 1}
    first = next(
        at for at, role in enumerate(roles) if role in again or table.headings[at] in twice
    )
    is_by_heading = roles[first] not in again
    marks: Sequence[object] = table.headings if is_by_heading else roles
    starts = [at for at, mark in enumerate(marks) if mark == marks[first]]
    upper = [*table.above[-1:], *table.heading_rows[:-1]]
    names = next((r for r in upper[::-1] if len({r.at(at) for at in starts} - {""}) > 1), None)
    for at, column in enumerate(columns):  # a vague heading counts once in each block
        plain = understood(table.headings[at][:MAX_HEADING]).column
        if table.column_keys[at] not in told and at > starts[0] and column.role in (None, "maker"):
            is_again = table.headings.count(table.headings[at]) > 1
            columns = [*columns[:at], plain if is_again else column, *columns[at + 1 :]]
    blocks = [""] * len(columns)
    last = max(at for at, role in enumerate(roles) if role in again or table.headings[at] in twice)
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], last + 1], strict=True), 1):
        name = (names.at(start) if names else "") or f"Subsystem {number}"
        while names and end < len(blocks) and end not in starts and names.at(end) == name:
            end += 1
        blocks[start:end] = [name] * (end - start)
    if names in table.above and all(cell in ("", *blocks, *table.headings) for cell in names.cells):
        table.above, table.heading_rows = table.above[:-1], [names, *table.heading_rows]
    return Layout(columns, blocks)


def readers_of(table: Table, layout: Layout) -> dict[str, RowReader]:
    """By block. A block's own column goes before one for all."""
    readers = {}
    for name in dict.fromkeys(filter(None, layout.blocks)) or [""]:
        pairs = [*zip(*layout, strict=True)]
        own = {column.role for column, block in pairs if name and block == name} - MAY_REPEAT
        readers[name] = RowReader(
            table,
            [c if b == name or not (b or c.role in own) else Column(None) for c, b in pairs],
        )
    return readers


def entries_of(readers: Mapping[str, RowReader], blocks: Sequence[str]) -> list[Entry]:
    if "" in readers:
        return readers[""].entries()
    entries = []
    for name, reader in readers.items():
        own = [at for at, block in enumerate(blocks) if block == name and reader.columns[at].role]
        for row in reader.rows():
            if not all(is_nothing(row.at(at)) for at in own):
                entries.append(entry := reader.entry(row))
                entry.values.setdefault("subsystem", name)
                entry.values["row_function"] = f"Row {row.number}"
    return sorted(entries, key=lambda entry: entry.row.number)
