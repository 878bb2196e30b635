"""Reads a matrix of crosses: who shares which resource, or which devices make up which function."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ccfdesk.formats.equipment.columns.cells import Vote
from ccfdesk.formats.equipment.columns.headings import role_of
from ccfdesk.formats.equipment.columns.meanings import KINDS, MEANINGS, Column
from ccfdesk.formats.equipment.columns.rows import Entry, RowReader
from ccfdesk.formats.equipment.columns.tags import tags_in
from ccfdesk.formats.tables.cells import Row
from ccfdesk.formats.tables.layout import is_total
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.marks import yes_or_no
from ccfdesk.formats.tables.table import NAMES_A_FUNCTION, Table, is_nothing
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.names import folded, tidy

_CROSSES = {"x", "×", "✗", "✘", "☒", "1", "y", "j", "+", "*", "■"}


class _Cross(NamedTuple):
    row: Row
    at: int


@dataclass
class Matrix:
    """The columns of a table that were read, and the rows of the list that it fills."""

    table: Table
    read: set[int]
    entries: dict[int, list[Entry]]  # by the number of its row


def _is_blank(cell: str) -> bool:
    return is_nothing(cell) or yes_or_no(cell) is False or cell.lower() in ("0", "n")


def _is_cross(cell: str) -> bool:
    return cell.lower() in _CROSSES or bool(yes_or_no(cell))


class Crosses:
    """Puts into the entries what the matrices say of them."""

    def __init__(self, entries: Sequence[Entry], ledger: Ledger) -> None:
        self._ledger, self._entries = ledger, entries
        self._devices: dict[str, list[Entry]] = {}
        self._subsystems: dict[str, list[Entry]] = {}
        for entry in entries:
            for tag in {entry.tag, *tags_in(entry.tag)} - {""}:
                self._devices.setdefault(folded(tag), []).append(entry)
            self._subsystems.setdefault(folded(entry.values.get("subsystem", "")), []).append(entry)
        self._functions = {folded(entry.values.get("function", "")) for entry in entries} - {""}
        self._by_tag: dict[str, list[tuple[tuple[str, str], str]]] = {}

    def look_up(self, device: Entry) -> None:
        """Resources go by the single tag, also where a row of the list has several."""
        for key, name in self._by_tag.get(folded(device.tag), ()):
            device.share(key, name)

    def within_a_list(self, table: Table, columns: Sequence[Column]) -> Matrix | None:
        """Columns of a list that are headed by a function, and hold only crosses."""
        read = {
            at
            for at, heading in enumerate(table.headings)
            if not columns[at].role and NAMES_A_FUNCTION.match(heading) and _has_crosses(table, at)
        }
        for entry in (e for e in self._entries if e.reader.table is table) if read else ():
            for at in sorted(at for at in read if _is_cross(entry.row.at(at))):
                _add_function([entry], table.headings[at])
        return Matrix(table, read, {}) if read else None

    def matrix(self, table: Table) -> Matrix | None:
        """None if it is no matrix over the list's devices."""
        rows = sorted((*table.rows, *(r for r in table.remarks if not is_total(r))))
        width = range(len(table.headings))
        across = {at: own for at in width if (own := self._named(table.headings[at]))}
        hits = {at: sum(bool(self._named(row.at(at))) for row in rows) for at in width[:20]}
        down = max(
            (at for at in hits if hits[at] and at not in across), key=hits.__getitem__, default=None
        )
        marked = [at for at in width if at != down and _has_crosses(table, at, rows)]
        crossed = [row for row in rows if down is None or role_of(row.at(down)) != "function"]
        if across and not any(_has_marks(crossed, at) for at in across):
            return None
        if across and down is not None:
            found = self._causes_and_effects(table, rows, down, across, marked)
        elif across:
            found = self._by_rows(table, rows, across, marked)
        elif down is not None and marked:
            found = self._by_columns(table, rows, down, marked)
        else:
            return None
        table.rows = [row for row in rows if row in table.rows or row.number in found.entries]
        table.remarks = [row for row in table.remarks if row.number not in found.entries]
        table.prepare(())
        return found

    def _named(self, cell: str) -> list[Entry]:
        """The rows of the devices or of the subsystem that a cell names."""
        if not cell or len(cell) > 200:
            return []
        keys = [folded(tag) for tag in tags_in(cell)]
        if not all(key in self._devices for key in keys):  # as in "Close XV-1"
            keys = [
                word
                for word in re.findall(r"[\w.-]*\d[\w-]*", folded(cell))
                if word in self._devices
            ]
        found = [entry for key in keys for entry in self._devices[key]]
        return [*dict.fromkeys(found or self._subsystems.get(folded(cell), []))]

    def _crosses(
        self, table: Table, rows: Sequence[Row], columns: Sequence[int]
    ) -> Iterator[_Cross]:
        for row in rows:
            for at in (at for at in columns if not _is_blank(row.at(at))):
                if _is_blank(mark := table.checked_text(row, at)):
                    continue
                if (
                    _is_cross(mark)
                    or self._ledger.ask(
                        f"marks:{folded(mark)}",
                        f"Does {quote(mark)} in a matrix count as a cross?",
                        {"crosses": "it does", "blank": "it does not"},
                        [table.place(row, at)],
                    )
                    == "crosses"
                ):
                    yield _Cross(row, at)

    def _by_columns(self, table: Table, rows: list[Row], down: int, marked: list[int]) -> Matrix:
        found = Matrix(
            table, {down, *marked}, {r.number: e for r in rows if (e := self._named(r.at(down)))}
        )
        for row, at in self._crosses(table, rows, marked):
            if row.number not in found.entries:
                wording = "A matrix has crosses for {}, which the list does not have."
                places = [table.place(row, down)]
                self._ledger.doubt("not-listed", wording.format, places, subjects=[row.at(down)])
            self._link(table.checked_text(row, down), table.column_keys[at])
        return found

    def _by_rows(
        self, table: Table, rows: list[Row], across: dict[int, list[Entry]], marked: list[int]
    ) -> Matrix:
        named = next((n for n in range(min(across)) if n not in marked), None)
        if named is None:
            raise table.error(table.header, None, "the matrix needs names in its first column.")
        found = Matrix(table, {named, *across}, {})
        for row, at in self._crosses(table, rows, [*across]):
            if not (name := table.checked_text(row, named)):
                raise table.error(row, named, "the row has crosses, but no name.")
            found.entries.setdefault(row.number, []).extend(across[at])
            self._link(table.headings[at], name, role_of(table.headings[named]))
        return found

    def _link(self, devices: str, name: str, role: str | None = None) -> None:
        """`name` is a function's or a resource's, and `role` that of its column."""
        entries, name = self._named(devices), tidy(name)
        if role == "function" or NAMES_A_FUNCTION.match(name) or folded(name) in self._functions:
            _add_function(entries, name)
            return
        roles = (role, role_of(name), role_of(re.split(r"[\W\d_]", name)[0]))
        kind = next((each for each in roles if each in KINDS), "other")
        assert kind is not None
        key = kind, MEANINGS[kind].label
        tags = {*map(folded, tags_in(devices))} & self._devices.keys()
        for entry in entries:
            if tags and tags_in(entry.tag)[1:]:
                for tag in tags:
                    self._by_tag.setdefault(tag, []).append((key, name))
            else:
                entry.share(key, name)

    def _by_cause_columns(
        self, table: Table, rows: list[Row], names: Row, down: int, across: dict[int, list[Entry]]
    ) -> Matrix:
        """The causes run across, and one row names the function of each."""
        found = Matrix(table, {down, *across}, {names.number: []})
        for row, at in self._crosses(table, rows, [*across]):
            if not (effects := self._named(table.checked_text(row, down))):
                raise table.error(row, down, f"the list has no device {quote(row.at(down))}.")
            if not (name := table.checked_text(names, at)):
                raise table.error(names, at, "the column names no function.")
            found.entries.setdefault(row.number, [*effects]).extend(across[at])
            _add_function([*across[at], *effects], name)
        return found

    def _take_votes(self, table: Table, rows: list[Row], down: int, voted: int | None) -> None:
        """For a list without votes: the devices of a cause vote together, and all else is vital."""
        reader = RowReader(
            table, [Column("vote" if at == voted else None) for at in range(len(table.headings))]
        )
        voting = set()
        for row in rows:
            vote = None if voted is None else reader.value(row, voted)
            for entry in self._named(row.at(down)):
                said = {"subsystem": tidy(row.at(down))} | (
                    {"vote": vote} if isinstance(vote, Vote) else {}
                )
                if entry in voting and any(entry.values.get(key) != said[key] for key in said):
                    raise table.error(row, down, "another row has these devices in another vote.")
                entry.values |= said
                voting.add(entry)
        for entry in (entry for entry in self._entries if entry not in voting):
            entry.values |= {"subsystem": entry.tag, "vote": Vote(1, 1, False)}
            wording = "No vote is given for {}, so each is needed by all functions that have it."
            self._ledger.doubt(
                "no-vote", wording.format, [entry.place("tag")], subjects=[entry.tag]
            )

    def _causes_and_effects(
        self,
        table: Table,
        rows: list[Row],
        down: int,
        across: dict[int, list[Entry]],
        marked: list[int],
    ) -> Matrix:
        named = next(
            (at for at, h in enumerate(table.headings) if role_of(h) == "function" and at != down),
            None,
        )
        headed = next((row for row in rows if role_of(row.at(down)) == "function"), None)
        if headed is None and all(NAMES_A_FUNCTION.search(table.headings[at]) for at in across):
            found_in = (
                "".join(NAMES_A_FUNCTION.findall(heading)[:1]) for heading in table.headings
            )
            headed = Row(table.header.number, [*found_in])
        if headed is not None:
            return self._by_cause_columns(
                table, [r for r in rows if r is not headed], headed, down, across
            )
        found = Matrix(table, {down, *across, *([] if named is None else [named])}, {})
        for at in (
            at for at in marked if at not in across and re.search(r"\d", table.headings[at])
        ):
            raise table.error(table.header, at, "the list has no such device.")
        names, name = {}, ""
        for row in rows:
            said = "" if named is None else table.checked_text(row, named)
            names[row.number] = name = (
                f"{tidy(row.at(down))} trip" if named is None else said or name
            )
        for row, at in self._crosses(table, rows, [*across]):
            if not (causes := self._named(table.checked_text(row, down))):
                raise table.error(row, down, f"the list has no device {quote(row.at(down))}.")
            if not names[row.number]:
                raise table.error(row, named, "the row names no function.")
            found.entries.setdefault(row.number, [*causes]).extend(across[at])
            _add_function([*causes, *across[at]], names[row.number])
        voted = next((at for at, h in enumerate(table.headings) if role_of(h) == "vote"), None)
        if not any(entry.columns & {"vote", "hft"} for entry in self._entries):
            self._take_votes(
                table, [row for row in rows if row.number in found.entries], down, voted
            )
            found.read.update([] if voted is None else [voted])
        if named is None:
            message = f"No function is named in {table.name}, so each of its rows is read as one."
            self._ledger.doubt("row-is-function", message, [table.place(None, down)])
        return found


def is_a_matrix(table: Table) -> bool:
    """At least a third of its columns hold only crosses."""
    crossed = sum(_has_crosses(table, at) for at in range(len(table.headings)))
    return 3 * crossed >= len(table.headings)


def _add_function(entries: Sequence[Entry], name: str) -> None:
    for entry in entries:
        known = [*filter(None, entry.values.get("function", "").split("; "))]
        entry.values["function"] = "; ".join(dict.fromkeys((*known, tidy(name))))
        entry.values["is_crossed"] = True


def _has_marks(rows: Sequence[Row], at: int) -> bool:
    cells = [row.at(at) for row in rows if not _is_blank(row.at(at))]
    return bool(cells) and all(_is_cross(c) or (c.isalpha() and len(c) < 7) for c in cells)


def _has_crosses(table: Table, at: int, rows: Sequence[Row] | None = None) -> bool:
    """It has a heading and crosses, and nothing else."""
    cells = [row.at(at) for row in rows or table.rows if not _is_blank(row.at(at))]
    is_data = role_of(table.headings[at]) not in (None, "function", *KINDS)
    return bool(table.headings[at] and cells) and not is_data and all(map(_is_cross, cells))
