"""The values in the cells of each row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, get_args

from ccfdesk.formats.equipment.columns.headings import stage_named
from ccfdesk.formats.equipment.columns.meanings import (
    FRACTION,
    KINDS,
    MAY_REPEAT,
    MEANINGS,
    Column,
    units_of,
)
from ccfdesk.formats.tables.cells import CellError, Date, Number, Place, Row, Struck
from ccfdesk.formats.tables.table import Table, is_nothing
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.limits import check_fraction, check_rate, check_time
from ccfdesk.model.basics.names import folded, tidy
from ccfdesk.model.basics.units import DURATION, PERIOD, RATE, plain
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.nodes import Assumable

_MOST_CHARACTERS = 1000
_LEAST_RATE = 1e-13  # below this, a rate per hour has been put under a heading in FIT
_VOTE = re.compile(r"([1-9]\d{0,4})-?(?:oo|v|of|outof|out-of|von|aus|/)-?([1-9]\d{0,4})(d?)")
_DATE = re.compile(
    r"\d{1,4}([-./])\d\d?(\1\d{1,4})?\.?([ t].*)?|[34]\d{4}"
    r"|\d\d?[-./ ]+[^\W\d]{3,9}\.?([-./ ]+\d+)?|[^\W\d]{3,9}[-./ ]+\d+(,? \d+)?"
)
_PERIODS = {"yearly": "1 yr", "annual": "1 yr", "annually": "1 yr", "quarterly": "3 months"}
_PERIODS |= {"monthly": "1 month", "weekly": "1 week", "daily": "1 day", "never": ""}
_PERIODS |= {"jährlich": "1 yr", "halbjährlich": "6 months", "monatlich": "1 month", "nie": ""}
_YES = {"yes", "true", "ja", "shared", "common", "gemeinsam", "✓"}
_NOT_SHARED = {"no", "false", "nein", "separate", "own", "individual", "dedicated", "getrennt"}
_UNKNOWN = object()
_SILS = {level: rf"(sc|sil)?[ -]?{level}( capable)?" for level in range(1, 5)}
_CHOICES: dict[str, dict[Any, str]] = {
    "device_type": {"A": r"(type? ?)?a", "B": r"(type? ?)?b"},
    "capability": _SILS,
    "target": _SILS,
    "on_detected": {
        "trip": r"(vote to )?trips?|shut ?down|abschalt\w*",
        "repair": r"(alarm|repair)(,? (and|only|run|on|repair))*|run on|meld\w+|reparatur",
    },
    "mode": {"low": r"(low|niedrig).*", "high": r"(high|ho[ch]).*", "continuous": r"[ck]ontinu.*"},
}
# 365 and 730 may well be days, and hours would be optimistic.
_PERIOD = replace(PERIOD, bare_is_clear=lambda n: n == 0 or (n >= 2000 and n != 3650))


class Vote(NamedTuple):
    m: int
    n: int
    diagnostics: bool

    def __str__(self) -> str:
        return f"{self.m}oo{self.n}{'D' if self.diagnostics else ''}"


@dataclass(eq=False)
class Entry:
    reader: "RowReader"
    row: Row
    values: dict[str, Any]  # by role; empty cells are left out
    shares: dict[tuple[str, str], str]  # each resource cell's text, by its role and its label

    @property
    def tag(self) -> str:
        return str(self.values.get("tag", ""))

    @property
    def where(self) -> str:
        return self.reader.table.row_name(self.row)

    def place(self, role: str = "") -> Place:
        return self.reader.table.place(self.row, self.reader.at.get(role))

    def error(self, role: str, cause: str) -> CellError:
        return self.reader.table.error(self.row, self.reader.at.get(role), cause)


class RowReader:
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
        self._ticked = {
            at for at, (role, _) in enumerate(columns) if role in KINDS and self._has_ticks(at)
        }

    def entries(self) -> list[Entry]:
        key = self.at.get("tag", self.at.get("subsystem", 0))
        return [self.entry(row) for row in self.table.rows if not self.table.is_left_out(row, key)]

    def entry(self, row: Row) -> Entry:
        entry = Entry(self, row, {}, {})
        values, tag = entry.values, self.at.get("tag")
        if tag is not None:  # first, so that the error about a struck-out row names it
            self.value(row, tag)
        for at, (cell, (role, _)) in enumerate(zip(row.cells, self.columns, strict=False)):
            if not (role and cell) or (value := self.value(row, at)) is None:
                continue
            if role in KINDS:
                key = role, (role == "other" and self._stems[at]) or MEANINGS[role].label
                entry.shares[key] = (
                    f"{entry.shares[key]}; {value}" if key in entry.shares else value
                )
            if role in ("note", "maker") and role in values:
                value = values[role] + ("\n" if role == "note" else " ") + value
            values[role] = value
        return entry

    def value(self, row: Row, at: int) -> Any:
        cell, role = row.at(at), self.columns[at].role
        if role == "note":
            return "\n".join(map(tidy, getattr(cell, "rest", cell).splitlines())) or None
        if (key := (at, type(cell), cell)) not in self._read or isinstance(cell, Struck):
            try:
                self._read[key] = self._value(row, at, str(role))
            except InputError as error:
                raise self.table.error(row, at, error) from None
        if self._read[key] is _UNKNOWN:
            self.not_understood.setdefault(at, []).append(row)
            return None
        return self._read[key]

    def _has_ticks(self, at: int) -> bool:
        """Whether the column says yes or no, where a name would stand."""
        cells = {row.at(at).lower() for row in self.table.rows} - {"", "-"}
        return (
            cells <= _YES | _NOT_SHARED | {"x", "y", "j", "n"}
            and cells != {"n"}
            and not cells >= {"x", "y"}
        )

    def _value(self, row: Row, at: int, role: str) -> Any:
        cell = self.table.text(row, at)
        word = folded(cell[:_MOST_CHARACTERS])
        if role == "source":
            return tidy(cell)
        if len(cell) > _MOST_CHARACTERS:
            raise InputError(f"the cell is over the limit of {_MOST_CHARACTERS:,} characters.")
        if not word.strip("-") or (is_nothing(word) and role not in ("tag", "subsystem")):
            return None
        if MEANINGS[role].quantity is not None:
            return self._number(row, at, role)
        if role == "vote":
            return read_vote(cell)
        if role == "quantity":
            if not (whole := re.fullmatch(r"x? ?([1-9]\d{0,4}) ?(x|pcs\.?|off|stk\.?)?", word)):
                raise InputError(f"{quote(cell)} is not a number of devices.")
            return int(whole[1])
        if role in _CHOICES:
            fitting = [value for value, form in _CHOICES[role].items() if re.fullmatch(form, word)]
            return fitting[0] if len(fitting) == 1 else _UNKNOWN
        if role == "role":
            return stage_named(word) or _UNKNOWN
        if role == "assumed":
            return tuple(f for f in get_args(Assumable)[:3] if folded(FIELDS[f].label) in word)
        if role in KINDS:
            if word in _NOT_SHARED or (at in self._ticked and word == "n"):
                return None
            if word in _YES or at in self._ticked:
                return self.table.headings[at] or MEANINGS[role].label
        return (
            "\n".join(map(tidy, cell.splitlines()))
            if role in (*KINDS, "function", "fail_safe", "tag") and "\n" in cell
            else tidy(cell)
        )

    def _number(self, row: Row, at: int, role: str) -> float | None:
        label, _, quantity = MEANINGS[role]
        assert quantity is not None
        text, unsure = self.table.number(row, at)
        if quantity is PERIOD and not (text := _PERIODS.get(text.lower(), text)):
            return None
        unit = self.columns[at].unit
        rules = _PERIOD if quantity is PERIOD else quantity
        if unit:
            rules = replace(rules, bare_is_clear=lambda _: True)
        value, typed = rules.parse(text, unsure)
        if role in ("beta", "beta_d") and value == 1 and not (unit or typed):
            raise InputError("a β of 1 may mean 1 % or 100 %. Write it with its sign.")
        if role == "interval" and unit == "/yr" and value and not typed:
            value = PERIOD.units["yr"] / value
        elif unit and not typed:
            if unit not in units_of(role):
                raise InputError(
                    f"the heading's unit {quote(unit)} is not known for {label}."
                    f" Use one of {', '.join(units_of(role)[:5])}."
                )
            value = float(f"{value * (1.0 if unit == FRACTION else quantity.units[unit]):.14g}")
            if quantity is RATE and 0 < value < _LEAST_RATE:
                raise InputError(
                    f"{text} {unit} is only {plain(value, 3)} per hour. Is the unit right?"
                    " If so, write it in the cell."
                )
        elif not typed and value and quantity.units and "%" not in quantity.units:
            self.without_unit[at] = None
        if quantity is RATE:
            check_rate(label, value)
        elif role in ("mttfd", "mtbf", "rrf"):
            if value < 1:
                raise InputError(f"{label} is {value:g}, which is too small.")
        elif quantity in (PERIOD, DURATION):
            check_time(label, value, may_be_zero=quantity is DURATION or role == "first")
        else:
            check_fraction(label, value)
        return value


def read_vote(cell: str) -> Vote:
    word = re.sub(r"^(single|simplex|einkanalig)$", "1oo1", folded(cell))
    match = None if isinstance(cell, Date | Number) else _VOTE.fullmatch(word.replace(" ", ""))
    if match is None:
        is_date = isinstance(cell, Date) or _DATE.fullmatch(word)
        cause = "looks like a vote that a spreadsheet made a date" if is_date else "is not a vote"
        raise InputError(f"{quote(cell)} {cause}. Write it as in 2oo3, with the letter o.")
    vote = Vote(int(match[1]), int(match[2]), bool(match[3]))
    if vote.m > vote.n:
        raise InputError(f"{quote(cell)} needs more channels than it has.")
    if vote.diagnostics and vote[:2] != (1, 2):
        raise InputError(f"{vote} is not known: of the votes with a D, only 1oo2D is.")
    return vote
