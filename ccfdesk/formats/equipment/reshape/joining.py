"""Joins to a list what other tables say of its rows: by a model, a tag, a subsystem or the like."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ccfdesk.formats.equipment.columns.headings import understood
from ccfdesk.formats.equipment.columns.meanings import DANGEROUS, KINDS, MEANINGS, Column
from ccfdesk.formats.equipment.columns.rows import Entry, RowReader
from ccfdesk.formats.equipment.columns.tags import tags_in
from ccfdesk.formats.tables.cells import Row
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import MAX_HEADING, Table, is_nothing
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.names import folded

_KEYS = (None, "tag", "model", "maker", "family", "note", "function", "subsystem", "campaign")
_WORDS = {"note", "remark", "family", "maker", "model", "source"}  # the list's own stay
_MOST_KEY_COLUMNS = 8
Side = tuple[RowReader, int]  # a column that refers to another table


@dataclass(eq=False)
class Lookup:
    """A table whose rows are found by the names in its column `at`."""

    reader: RowReader
    at: int
    rows: dict[str, list[Row]]  # by folded name
    sides: set[Side]
    is_by_tag: bool
    used: dict[int, Entry] = field(default_factory=dict)  # by the number of the row

    def entries(self, name: str) -> list[Entry]:
        rows = self.rows.get(folded(name), ())
        for row in (row for row in rows if row.number not in self.used):
            self.used[row.number] = self.reader.entry(row)
        return [self.used[row.number] for row in rows]


class Joins:
    def __init__(self, entries: Sequence[Entry], ledger: Ledger) -> None:
        self._entries, self._ledger = entries, ledger
        self.lookups: list[Lookup] = []

    def take(self, tables: Mapping[Table, Sequence[Column]]) -> None:
        """Those that the list refers to, directly or through another of them."""
        left = {t: own for t, own in tables.items() if t.rows and sum(bool(c.role) for c in own)}
        while left:
            names = self._names()
            found = (_lookup(table, columns, names) for table, columns in left.items())
            if not (fitting := [*filter(None, found)]):
                return
            for lookup in fitting:
                del left[lookup.reader.table]
            self.lookups += fitting
            for entry in self._entries:
                self.look_up(entry)

    def _names(self) -> dict[Side, set[str]]:
        names: dict[Side, set[str]] = {}
        rows = {(e.reader, e.row.number): e for own in self._entries for e in (own, *own.joined)}
        readers = {reader for reader, _ in rows}
        read = {(r.table, at) for r in readers for at, c in enumerate(r.columns) if c.role}
        for entry in rows.values():
            for at, cell in enumerate(entry.row.cells[: len(entry.reader.columns)]):
                role = entry.reader.columns[at].role
                is_foreign = role is None and (entry.reader.table, at) in read  # another block's
                if role in _KEYS and not is_foreign and not is_nothing(cell) and len(cell) < 200:
                    own = names.setdefault((entry.reader, at), set())
                    own.update(map(folded, tags_in(cell) if role == "tag" else [cell]))
        return names

    def look_up(self, entry: Entry) -> None:
        """A row with several tags is looked up again for each of its devices."""
        for lookup in self.lookups:
            names = [entry.tag] if lookup.is_by_tag else _referring(entry, lookup.sides)
            found = [other for name in names for other in lookup.entries(name)]
            for other in (other for other in found if other not in entry.joined):
                self._add(entry, other, lookup)

    def _add(self, entry: Entry, other: Entry, lookup: Lookup) -> None:
        values, differing = entry.values, []
        for key, names in other.shares.items():
            entry.share(key, names)
        for role, value in other.values.items():
            if role == "function" and entry.holder(role) is not entry:
                values[role] += f"; {value}"
            elif role not in KINDS and values.setdefault(role, value) != value:
                differing += (
                    []
                    if role in _WORDS or folded(str(values[role])) == folded(str(value))
                    else [role]
                )
        for role in differing:
            label, name = MEANINGS[role].label, other.row.at(lookup.at)
            if (first := entry.holder(role)).reader is other.reader:
                raise other.error(
                    role, f"{quote(name)} is in {first.where} too, with another {label}."
                )
            self._ledger.doubt(
                f"differs:{role}",
                f"The list gives {{}} another {label} than the table to which it refers. The list's"
                " own was taken.".format,
                [entry.place(role), other.place(role)],
                subjects=[entry.tag or name],
            )
        if not (
            lookup.is_by_tag
            or lookup.reader.columns[lookup.at].role
            or other.values.keys().isdisjoint(DANGEROUS)
        ):
            values["device"] = other.row.at(lookup.at)
        entry.joined += (other,)


def _referring(entry: Entry, sides: Iterable[Side]) -> list[str]:
    rows = {own.reader: own.row for own in (entry, *entry.joined)}
    return [rows[reader].at(at) for reader, at in sides if reader in rows]


def _lookup(table: Table, columns: Sequence[Column], names: dict[Side, set[str]]) -> Lookup | None:
    """By the column whose names tell its rows apart, and are those that the list has."""
    keys = [at for at, column in enumerate(columns) if column.role in _KEYS][:_MOST_KEY_COLUMNS]
    plain = [understood(heading[:MAX_HEADING]) for heading in table.headings]
    # A table of other devices is none to look up, though it names the same subsystems.
    keys = [at for at in keys if plain[at].word.endswith(("tag", "tags", "tagno"))] or keys
    best: tuple[tuple[bool, int], int, dict[str, list[Row]], set[Side]] | None = None
    for at in keys:
        rows: dict[str, list[Row]] = {}
        for row in (row for row in table.rows if not is_nothing(row.at(at))):
            for name in tags_in(row.at(at)) if columns[at].role == "tag" else [row.at(at)]:
                rows.setdefault(folded(name), []).append(row)
        sides = {
            s for s, own in names.items() if _refers(s, own, rows.keys() & own, table, columns, at)
        }
        is_unique = all(len(own) == 1 for own in rows.values())
        score = is_unique, len(rows.keys() & set().union(*(names[side] for side in sides)))
        if sides and (best is None or score > best[0]):
            best = score, at, rows, sides
    if best is None:
        return None
    _, at, rows, sides = best
    roles = {reader.columns[n].role for reader, n in sides}
    if not any(column.role for n, column in enumerate(columns) if n != at):
        return None
    # The key of a table of functions, subsystems or campaigns is read as what it is.
    is_named = columns[at].role in ("function", "subsystem", "campaign") and roles != {"tag"}
    own = [Column(None) if n == at and not is_named else c for n, c in enumerate(columns)]
    own = [Column("model") if c.role == "tag" else c for c in own]
    return Lookup(RowReader(table, own), at, rows, sides, roles == {"tag"})


def _refers(
    side: Side, names: set[str], known: set[str], table: Table, columns: Sequence[Column], at: int
) -> bool:
    reader, own = side
    role = reader.columns[own].role
    is_same = (role and role == columns[at].role) or (
        folded(reader.table.headings[own]) == folded(table.headings[at])
    )
    is_worded = not all(name.isdecimal() for name in known)
    return bool(known) and bool(is_same or (is_worded and 2 * len(known) >= len(names)))
