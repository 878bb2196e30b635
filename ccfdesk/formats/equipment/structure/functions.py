"""Which safety function each row of a list belongs to."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ccfdesk.formats.equipment.choices import TablesAre
from ccfdesk.formats.equipment.columns.headings import understood
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.tables.cells import check_size
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import MAX_HEADING, NAMES_A_FUNCTION
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded, tidy, usual_spellings
from ccfdesk.model.editing.edits import free_name

_ALL = {"all", "common", "shared", "alle", "all sifs", "all functions"}


def functions_of(
    tables: Sequence[Sequence[Entry]], how: TablesAre, ledger: Ledger
) -> dict[str, list[Entry]]:
    """The rows of each function. A list that names none has one, with an empty name."""
    names = {
        entry: own for entries in tables for entry, own in _named(entries, how, ledger).items()
    }
    known = {folded(name) for own in names.values() for name in own} - _ALL
    if not known or (len(known) == 1 and not any("function" in e.values for e in names)):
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
        ledger.doubt(
            "no-function",
            "The list names no function for {}. Every function is taken to need them.".format,
            (entry.place("function") for entry in unnamed),
            subjects=(entry.tag or entry.values.get("subsystem", "") for entry in unnamed),
        )
    total = 0
    for entry, own in names.items():
        keys = dict.fromkeys(map(folded, own))
        for name in [usual[key] for key in keys] if keys and _ALL.isdisjoint(keys) else found:
            found[name].append(entry)
            check_size(0, 0, total := total + 10)
    return found


def _named(entries: Sequence[Entry], how: TablesAre, ledger: Ledger) -> dict[Entry, list[str]]:
    reader = entries[0].reader
    if (at := reader.at.get("function")) is None:
        # A row of blocks is a function, unless it is the only one.
        has_rows = len({entry.values.get("row_function") for entry in entries}) > 1
        key = "row_function" if has_rows else "titled_function"
        titled = {e: e.values.get(key, "") if how != "series" else "" for e in entries}
        return {
            entry: functions_in(entry.values.get("function", "")) or [name] * bool(name)
            for entry, name in titled.items()
        }
    by_row = {entry.row.number: entry.values.get("function", "") for entry in entries}
    if not any(a and a == b for a, b in pairwise(by_row.values())):  # as merged cells leave it
        by_row = dict(zip(by_row, accumulate(by_row.values(), lambda a, b: b or a), strict=True))
    cells, heading = [by_row[entry.row.number] for entry in entries], reader.table.column_keys[at]
    if understood(heading[:MAX_HEADING]).vagueness and _describe(entries, cells):
        answer = ledger.ask(
            f"function-column:{heading}",
            f"Does the column {quote(heading)} describe the devices, or name safety functions?",
            {"one": "all rows are one function", "several": "it names functions"},
            [reader.table.place(None, at)],
        )
        if answer == "one":
            return {entry: [] for entry in entries}
    return {entry: functions_in(cell) for entry, cell in zip(entries, cells, strict=True)}


def _describe(entries: Sequence[Entry], cells: Sequence[str]) -> bool:
    """Whether the cells say what each device does. No safety function is just one subsystem."""
    parts = defaultdict(set)
    for entry, cell in zip(entries, cells, strict=True):
        is_named = "subsystem" in entry.values or "subsystem" in entry.columns
        parts[folded(cell)].add(entry.values.get("subsystem" if is_named else "tag"))
    parts.pop("", None)
    are_few = 2 * sum(len(own - {None}) < 2 for own in parts.values()) > len(parts)
    return are_few and not all(map(NAMES_A_FUNCTION.search, parts))


def functions_in(cell: str) -> list[str]:
    """Commas part only what looks like tags, since a name may hold them."""
    pieces = [piece.strip() for piece in re.split(r"[;\n,/&+]| and ", cell)]
    if len(pieces) > 1 and all(re.fullmatch(r"[^\W\d]*[-_ ]?\d[\w.-]*", piece) for piece in pieces):
        stem = re.split(r"\d", pieces[0])[0]
        return [stem + piece if piece[0].isdigit() else piece for piece in pieces]
    return [
        name
        for piece in filter(str.strip, cell.split(";"))
        for name in (functions_in(piece) if ";" in cell else [tidy(piece)])
    ]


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
    readings = {"series": "parts of one safety function", "functions": "a safety function each"}
    usual = "functions" if are_functions else "series"
    sizes = [len(subsystems) for subsystems in each("subsystem")]
    is_plain = are_functions and min(sizes) > 1 and not _repeat(tables)
    if is_plain or not (are_functions or min(sizes) > 2):
        ledger.note("tables", f"The tables {names} are read as {readings[usual]}.")
        return are_functions
    question = f"How do the tables {names} belong together?"
    return ledger.ask("tables", question, {usual: readings[usual]} | readings) == "functions"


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
