"""The values in the cells of each row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ccfdesk.formats.equipment.columns.cells import (
    OF_WORDS,
    UNKNOWN,
    read_amount,
    read_number,
    read_vote,
    read_word,
)
from ccfdesk.formats.equipment.columns.meanings import KINDS, MAY_REPEAT, MEANINGS, Column, units_of
from ccfdesk.formats.tables.cells import CellError, Place, Row, Struck, Zero
from ccfdesk.formats.tables.marks import yes_or_no
from ccfdesk.formats.tables.table import NAMES_A_VOTE, Table, is_nothing
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.names import folded, tidy

_MOST_CHARACTERS = 1000
_SHARED = {"shared", "common", "gemeinsam"}
_NOT_SHARED = {"separate", "own", "individual", "dedicated", "getrennt"}
_VOTE_AMONG_TAGS = re.compile(rf"[(\[]?({NAMES_A_VOTE.pattern})[)\]]?", re.IGNORECASE)


@dataclass(eq=False)
class Entry:
    """A row, or the part of one that is about one subsystem."""

    reader: "RowReader"
    row: Row
    values: dict[str, Any]  # by role; empty cells are left out
    shares: dict[tuple[str, str], str]  # each resource cell's text, by its role and its label
    joined: tuple["Entry", ...] = ()  # the rows of other tables that say more of it

    @property
    def tag(self) -> str:
        return str(self.values.get("tag", ""))

    @property
    def where(self) -> str:
        return self.reader.table.row_name(self.row)

    @property
    def columns(self) -> set[str]:
        """The roles of which the tables speak for it, even if with an empty cell."""
        return {role for entry in (self, *self.joined) for role in entry.reader.at}

    def holder(self, role: str) -> "Entry":
        """The row from which this value comes."""
        if role in self.reader.at and self.row.at(self.reader.at[role]):
            return self
        return next((entry for entry in self.joined if role in entry.values), self)

    def place(self, role: str = "") -> Place:
        entry = self.holder(role)
        return entry.reader.table.place(entry.row, entry.reader.at.get(role))

    def error(self, role: str, cause: str) -> CellError:
        entry = self.holder(role)
        return entry.reader.table.error(entry.row, entry.reader.at.get(role), cause)

    def tagged(self, tag: str) -> "Entry":
        """One of the devices that it stands for."""
        return replace(self, values=self.values | {"tag": tag}, shares=dict(self.shares))

    def share(self, key: tuple[str, str], names: str) -> None:
        known = self.shares.get(key, "")
        if names not in known.split("; "):
            self.shares[key] = self.values[key[0]] = f"{known}; {names}" if known else names


class RowReader:
    """Reads those `columns` of a table that have a role."""

    def __init__(self, table: Table, columns: Sequence[Column]) -> None:
        self.table, self.columns = table, columns
        self.at: dict[str, int] = {}
        for at, (role, _) in enumerate(columns):
            if role and self.at.setdefault(role, at) != at and role not in MAY_REPEAT:
                cause = (
                    f"{table.name_of(self.at[role])} gives {MEANINGS[role].label} too. Keep one."
                )
                raise table.error(table.header, at, cause)
        table.prepare(at for at, column in enumerate(columns) if units_of(column.role))
        self.without_unit: dict[int, None] = {}  # the columns in which hours were taken
        self.not_understood: dict[int, list[Row]] = {}
        self._read: dict[tuple[int, type, str], Any] = {}
        self._stems = [
            re.sub(r"[\W_]*(\d+|\b[abcABC])?$", "", heading) for heading in table.headings
        ]
        of_names = [at for at, (role, _) in enumerate(columns) if role in KINDS]
        self._ticked = set(filter(self._has_ticks, of_names))
        self._numbered = set(filter(self._has_numbers, of_names))

    def rows(self) -> list[Row]:
        key = self.at.get("tag", self.at.get("subsystem", 0))
        return [row for row in self.table.rows if not self.table.is_left_out(row, key)]

    def entries(self) -> list[Entry]:
        return [*map(self.entry, self.rows())]

    def entry(self, row: Row) -> Entry:
        entry = Entry(self, row, {}, {})
        values, tag = entry.values, self.at.get("tag")
        if tag is not None:  # first, so that the error about a struck-out row names it
            self.value(row, tag)
        for at, (cell, (role, _)) in enumerate(zip(row.cells, self.columns, strict=False)):
            if not (role and cell) or (value := self.value(row, at)) is None:
                continue
            if role in KINDS:
                entry.share(
                    (role, (role == "other" and self._stems[at]) or MEANINGS[role].label), value
                )
            elif role in ("note", "remark", "maker", "model") and role in values:
                values[role] += ("\n" if role in ("note", "remark") else " ") + value
            elif role == "further_tag":
                values["tag"] = f"{entry.tag}, {value}".lstrip(", ")
            else:
                values["hft" if role == "vote" and isinstance(value, int) else role] = value
        if "vote" not in self.at and (said := _VOTE_AMONG_TAGS.search(entry.tag)):
            values["tag"] = entry.tag.replace(said[0], "").strip(" ,:;-\n")
            try:
                values["vote"] = read_vote(said[1])
            except InputError as error:
                raise entry.error("tag", str(error)) from None
        return entry

    def value(self, row: Row, at: int) -> Any:
        cell, role = row.at(at), self.columns[at].role
        if role in ("note", "remark"):
            text = "\n".join(map(tidy, getattr(cell, "rest", cell).splitlines()))
            return None if is_nothing(text) else text
        if (key := (at, type(cell), cell)) not in self._read or isinstance(cell, Struck):
            try:
                self._read[key] = self._value(row, at, str(role))
            except InputError as error:
                raise self.table.error(row, at, error) from None
        if self._read[key] is UNKNOWN:
            self.not_understood.setdefault(at, []).append(row)
            return None
        return self._read[key]

    def zeros(self) -> Iterator[tuple[int, list[Row]]]:
        """By column, the cells of 0 that may stand for an empty one."""
        for at, (role, _) in enumerate(self.columns):
            is_name = role in KINDS and at not in self._numbered | self._ticked
            if is_name or role in ("lambda_du", "lambda_d", "q", "pfd", "pfh", "beta", "rate"):
                kind = str if is_name else Zero
                rows = [
                    r for r in self.table.rows if r.at(at) == "0" and isinstance(r.at(at), kind)
                ]
                yield from [(at, rows)] if rows else ()

    def _has_ticks(self, at: int) -> bool:
        """Whether the column says yes or no, where a name would stand."""
        cells = {row.at(at).lower() for row in self.table.rows} - {"", "-"}
        words = {cell for cell in cells if yes_or_no(cell) is None} - _SHARED - _NOT_SHARED
        return words <= {"x", "y", "j", "n"} and cells != {"n"} and not cells >= {"x", "y"}

    def _has_numbers(self, at: int) -> bool:
        """Whether things go by their numbers here, so that 0 is one of them."""
        cells = {row.at(at) for row in self.table.rows}
        return any(cell.isdecimal() and cell not in ("0", "1") for cell in cells)

    def _value(self, row: Row, at: int, role: str) -> Any:
        cell = self.table.text(row, at)
        word = folded(cell[:_MOST_CHARACTERS])
        if role == "source":
            return tidy(cell)
        if len(cell) > _MOST_CHARACTERS:
            raise InputError(f"the cell is over the limit of {_MOST_CHARACTERS:,} characters.")
        if not word.strip("-") or (is_nothing(word) and role not in ("tag", "subsystem")):
            return None
        if role in OF_WORDS:
            return read_word(role, cell)
        if role in ("capacity", "demand"):
            text, unsure = self.table.number(row, at)
            return read_amount(text, self.table.headings[at], unsure)
        if MEANINGS[role].quantity is not None:
            text, unsure = self.table.number(row, at)
            value, is_bare = read_number(role, text, self.columns[at].unit, unsure)
            self.without_unit |= {at: None} if is_bare else {}
            return value
        if role in KINDS:
            return self._shared(cell, at, role)
        if isinstance(cell, Zero):
            return None
        is_list = role in ("function", "fail_safe", "tag")
        return "\n".join(map(tidy, cell.splitlines())) if is_list else tidy(cell)

    def _shared(self, cell: str, at: int, role: str) -> str | None:
        word, is_ticked = folded(cell), at in self._ticked
        if yes_or_no(word) is False or word in _NOT_SHARED or (is_ticked and word == "n"):
            return None
        if word == "0" and at not in self._numbered:
            return None
        if yes_or_no(word) or word in _SHARED or is_ticked:
            return self.table.headings[at] or MEANINGS[role].label
        return "\n".join(map(tidy, cell.splitlines()))
