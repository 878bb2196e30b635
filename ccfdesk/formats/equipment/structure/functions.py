"""Which safety function each row of a list belongs to."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from ccfdesk.formats.equipment.columns.headings import understood
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.tables.cells import check_size
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import MAX_HEADING, NAMES_A_FUNCTION
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded, tidy, usual_spellings
from ccfdesk.model.editing.edits import free_name

TablesAre = Literal["auto", "series", "functions"]
_ALL = {"all", "common", "shared", "alle", "all sifs", "all functions"}


def functions_of(
    tables: Sequence[Sequence[Entry]], how: TablesAre, ledger: Ledger
) -> dict[str, list[Entry]]:
    """The rows of each function. A list that names none has one, with an empty name."""
    names = {
        entry: own for entries in tables for entry, own in _named(entries, how, ledger).items()
    }
    known = {folded(name) for own in names.values() for name in own} - _ALL
    if not known or (len(known) == 1 and not any("function" in e.reader.at for e in names)):
        if not _are_functions(tables, how, ledger):
            return {"": [*names]}
        taken: set[str] = set()
        for entries in tables:
            taken.add(title := free_name(entries[0].values["title"] or "Function 1", taken))
            names |= {entry: [title] for entry in entries}
    usual = usual_spellings(name for own in names.values() for name in own)
    found: dict[str, list[Entry]] = {
        usual[key]: []
        for own in names.values()
        for name in own
        if (key := folded(name)) not in _ALL
    }
    if unnamed := [entry for entry, own in names.items() if not own]:
        tags = name_list([entry.tag or entry.values.get("subsystem", "") for entry in unnamed])
        message = f"The list names no function for {tags}. Every function is taken to need them."
        ledger.doubt(message, (entry.place("function") for entry in unnamed))
    total = 0
    for entry, own in names.items():
        keys = dict.fromkeys(map(folded, own))
        for name in [usual[key] for key in keys] if keys and _ALL.isdisjoint(keys) else found:
            found[name].append(entry)
            check_size(0, 0, total := total + 10)
    return found


def _named(entries: Sequence[Entry], how: TablesAre, ledger: Ledger) -> dict[Entry, list[str]]:
    reader = entries[0].reader
    if "function" not in reader.at:
        titled = ((e, how != "series" and e.values.get("titled_function")) for e in entries)
        return {entry: [name] if name else [] for entry, name in titled}
    cells = [entry.values.get("function", "") for entry in entries]
    at = reader.at["function"]
    if not any(a and a == b for a, b in pairwise(cells)):  # named once, as merged cells leave it
        for n in range(1, len(cells)):
            cells[n] = cells[n] or cells[n - 1]
    if understood(reader.table.headings[at][:MAX_HEADING]).vagueness and _describe(entries, cells):
        ledger.doubt(
            f"The column {quote(reader.table.headings[at])} is taken to describe the "
            "devices, and all"
            ' rows as one safety function. If it names functions, head it "SIF".',
            [reader.table.place(None, at)],
        )
        return {entry: [] for entry in entries}
    return {entry: _several(cell) for entry, cell in zip(entries, cells, strict=True)}


def _describe(entries: Sequence[Entry], cells: Sequence[str]) -> bool:
    """Whether the cells say what each device does. No safety function is just one subsystem."""
    parts = defaultdict(set)
    for entry, cell in zip(entries, cells, strict=True):
        parts[folded(cell)].add(
            entry.values.get("subsystem" if "subsystem" in entry.reader.at else "tag")
        )
    parts.pop("", None)
    are_few = 2 * sum(len(own - {None}) < 2 for own in parts.values()) > len(parts)
    return are_few and not all(map(NAMES_A_FUNCTION.search, parts))


def _several(cell: str) -> list[str]:
    """Commas part only what looks like tags, since a name may hold them."""
    pieces = [piece.strip() for piece in re.split(r"[;\n,/&+]| and ", cell)]
    if len(pieces) > 1 and all(re.fullmatch(r"[^\W\d]*[-_ ]?\d[\w.-]*", piece) for piece in pieces):
        stem = re.split(r"\d", pieces[0])[0]
        return [stem + piece if piece[0].isdigit() else piece for piece in pieces]
    return [tidy(piece) for piece in cell.split(";") if piece.strip()]


def _are_functions(tables: Sequence[Sequence[Entry]], how: TablesAre, ledger: Ledger) -> bool:
    if len(tables) < 2 or how != "auto":
        return how == "functions"

    def each(role: str) -> list[set[str]]:
        return [{folded(e.values[role]) for e in entries if role in e.values} for entries in tables]

    def recur(role: str) -> bool:
        return sum(map(len, each(role))) > len(set().union(*each(role)))

    if sum(len(subsystems) > 1 for subsystems in each("subsystem")) < 2 and not recur("tag"):
        return False
    are_functions = recur("tag") or (recur("subsystem") and all(map(_is_whole, tables)))
    are_functions |= all(len(roles) > 1 for roles in each("role"))
    names = name_list([e[0].values["title"] or e[0].reader.table.name for e in tables])
    reading = "a safety function each" if are_functions else "parts of one safety function"
    if not (
        are_functions and all(len(subsystems) > 1 for subsystems in each("subsystem"))
    ) or _repeat(tables):
        if are_functions or all(len(subsystems) > 2 for subsystems in each("subsystem")):
            ledger.doubt(
                f"The tables {names} are read as {reading}. The import can be told otherwise."
            )
    else:
        ledger.note(f"The tables {names} are read as {reading}.")
    return are_functions


def _repeat(tables: Sequence[Sequence[Entry]]) -> bool:
    """Whether one is all but a copy of another, as an earlier revision is."""
    tags = [{folded(entry.tag) for entry in entries} - {""} for entries in tables]
    return any(a and b and (a <= b or b <= a) for a, b in pairwise(tags))


def _is_whole(entries: Sequence[Entry]) -> bool:
    """Whether no vote goes on in another table."""
    last = entries[-1].values.get("subsystem")
    rows = [entry for entry in entries if entry.values.get("subsystem") == last]
    vote = rows[0].values.get("vote")
    return (
        vote is None
        or len(rows) >= vote.n
        or "tag" not in rows[0].values
        or "quantity" in rows[0].values
    )
