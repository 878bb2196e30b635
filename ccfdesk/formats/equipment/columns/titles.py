"""What the lines around a table's rows say of them: their function, their subsystem, a setting."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ccfdesk.formats.equipment.columns.cells import read_vote
from ccfdesk.formats.equipment.columns.headings import role_of, understood
from ccfdesk.formats.equipment.columns.meanings import OF_A_FUNCTION
from ccfdesk.formats.equipment.columns.rows import Entry, RowReader
from ccfdesk.formats.tables.cells import Row, Worksheet
from ccfdesk.formats.tables.ledger import words_of
from ccfdesk.formats.tables.table import MAX_HEADING, NAMES_A_FUNCTION, TITLE_WITH_VOTE, Table
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.names import tidy

_FOR_ALL_ROWS = {"function", "mission", *OF_A_FUNCTION}
_FOR_ALL_ROWS |= {"interval", "coverage", "mttr", "mrt", "beta", "beta_d"}
_PAIR = re.compile(r"([^:=]{1,60}?)\s*(?:[:=]\s*|\s(?=\d))(.{1,100})")


def take_titles(table: Table, entries: Sequence[Entry]) -> set[int]:
    """Adds to the entries' values, and gives the numbers of the lines that were wholly read.

    A setting holds for the rows below it, or if it closes the table, for all of them.
    """
    used: set[int] = set()
    lines = sorted((*table.above, *table.remarks), reverse=True)
    said: dict[str, Any] = {"title": table.sheet.name if table.sheet.is_one_of_many else ""}
    if function := NAMES_A_FUNCTION.search(table.sheet.name):
        said["titled_function"] = function[0]
    if entries:
        for line in (line for line in lines if line.number > entries[-1].row.number):
            said |= {
                k: v for k, v in _settings(table, line, entries[0], used).items() if k != "function"
            }
    for entry in entries:
        while lines and lines[-1].number < entry.row.number:
            line = lines.pop()
            first, *rest = filter(None, line.cells)
            settings = _settings(table, line, entry, used)
            name = settings.pop("function", None)
            if function := NAMES_A_FUNCTION.search(" ".join([first, *rest])[:300]):
                name = function[0] if name or function.start() < 25 else None
            if name:
                said["titled_function"] = name
                is_short = len(first) < 60 and not (rest or settings or _names_more(first))
                used |= {line.number} if is_short else set()
            elif not (rest or settings) and len(first) < 60:
                said["title"] = tidy(first)
                said.pop("vote", None)
            if "vote" not in entry.reader.at and (
                title := TITLE_WITH_VOTE.fullmatch(words_of(line))
            ):
                said["title"] = title[1] or title[3] or f"Vote of row {line.number}"
                try:
                    said["vote"] = read_vote(title[2])
                except InputError as error:
                    raise table.error(line, None, error) from None
                used.add(line.number)
            said |= settings
        own = {role: value for role, value in said.items() if role not in entry.reader.at}
        entry.values = own | entry.values
    return used


def _names_more(title: str) -> bool:
    """Whether a figure or a tag stands in a title beside its function."""
    return bool(re.search(r"\d", NAMES_A_FUNCTION.sub("", title, count=1)))


def _settings(table: Table, line: Row, entry: Entry, used: set[int]) -> dict[str, Any]:
    found, is_whole = {}, True
    for key, cell in _pairs([cell for cell in line.cells[:30] if cell]):
        column = understood(key[:MAX_HEADING]).column
        value = None
        if cell and column.role in _FOR_ALL_ROWS and column.role not in entry.reader.at:
            alone = Table(Worksheet([]), [Row(0, [key])], [key], [])
            with contextlib.suppress(InputError):
                reader = RowReader(alone, [column])
                value = reader.value(Row(0, [cell]), 0)
                is_whole &= not reader.without_unit
        if value is None:
            is_whole = False
        else:
            found[str(column.role)] = value
    used |= {line.number} if is_whole else set()
    return found


def _pairs(cells: list[str]) -> Iterator[tuple[str, str]]:
    while cells:
        first = cells.pop(0)
        if role_of(first) and cells:
            yield first, cells.pop(0)
        else:
            for part in first[:300].split(";"):
                pair = _PAIR.fullmatch(part.strip())
                yield (
                    (pair[1], pair[2]) if pair and not NAMES_A_FUNCTION.match(part) else (part, "")
                )
