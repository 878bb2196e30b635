"""Each row of an equipment list, as a channel and what its cells say about the rest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, get_args

from ccfdesk.formats.equipment.columns import FRACTION, RESOURCE_ROLES, ROLES, Column, units_of
from ccfdesk.formats.tables.cells import CellError, Date, Number, Row
from ccfdesk.formats.tables.table import Table, is_nothing
from ccfdesk.model.catalogue import DEFAULT_MTTR
from ccfdesk.model.document import FIELDS, Assumable, Channel, Failure, ProofTest
from ccfdesk.model.errors import InputError, quote
from ccfdesk.model.limits import check_fraction, check_rate, check_time
from ccfdesk.model.names import folded, tidy
from ccfdesk.model.units import DURATION, PERIOD, RATE, plain

_MOST_CHARACTERS = 1000
_LEAST_RATE = 1e-13  # below this, a rate per hour has been put under a heading in FIT
_VOTE = re.compile(r"([1-9]\d{0,4})-?(?:oo|v|of|outof|out-of|von|aus|/)-?([1-9]\d{0,4})(d?)")
_DATE = re.compile(
    r"\d{1,4}([-./])\d\d?(\1\d{1,4})?\.?([ t].*)?|[34]\d{4}"
    r"|\d\d?[-./ ]+[^\W\d]{3,9}\.?([-./ ]+\d+)?|[^\W\d]{3,9}[-./ ]+\d+(,? \d+)?"
)
_DITTO = {'"', "''", "〃", "ditto", "dito", "same", "same as above", "as above", "idem"}
_PERIODS = {"yearly": "1 yr", "annual": "1 yr", "annually": "1 yr", "quarterly": "3 months"}
_PERIODS |= {"monthly": "1 month", "weekly": "1 week", "daily": "1 day", "never": ""}
# 365 and 730 may well be days, and hours would be optimistic.
_PERIOD = replace(PERIOD, bare_is_clear=lambda n: n == 0 or (n >= 2000 and n != 3650))


class Vote(NamedTuple):
    m: int
    n: int
    diagnostics: bool

    def __str__(self) -> str:
        return f"{self.m}oo{self.n}{'D' if self.diagnostics else ''}"


@dataclass
class Entry:
    row: Row
    channel: Channel
    values: dict[str, Any]  # by role; empty cells are left out
    shares: list[tuple[int, str]]  # the column and the text of each resource cell


class RowReader:
    def __init__(self, table: Table, columns: Sequence[Column]) -> None:
        self.table, self.columns = table, columns
        self.at = {column.role: at for at, column in enumerate(columns) if column.role}
        self.without_unit: dict[int, None] = {}  # the columns in which hours were taken
        self._read: dict[tuple[int, type, str], Any] = {}

    def error(self, row: Row, role: str, cause: str) -> CellError:
        return self.table.error(row, self.at.get(role), cause)

    def entry(self, row: Row) -> Entry:
        values: dict[str, Any] = {}
        shares, notes = [], []
        for at, (cell, (role, _)) in enumerate(zip(row.cells, self.columns, strict=False)):
            if role == "note" and cell:
                notes.append("\n".join(map(tidy, cell.splitlines())))
            elif role and cell:
                if (key := (at, type(cell), cell)) not in self._read:
                    try:
                        self._read[key] = self._value(row, at, role)
                    except InputError as error:
                        raise self.table.error(row, at, error) from None
                if (value := self._read[key]) is not None:
                    values[role] = value
                    shares += [(at, value)] if role in RESOURCE_ROLES else []
        if "tag" not in values:
            raise self.error(row, "tag", "the row has no tag.")
        failure, assumed = self._failure(row, values), values.get("assumed", ())
        if failure.lambda_dd and "mttr" not in values:
            assumed = tuple(dict.fromkeys((*assumed, "mttr")))
        channel = Channel(
            id=values["tag"],
            failure=failure,
            assumed=assumed,
            note="\n".join(notes),
            source=values.get("source", ""),
            device_type=values.get("device_type"),
            systematic_capability=values.get("capability"),
        )
        return Entry(row, channel, values, shares)

    def _value(self, row: Row, at: int, role: str) -> Any:
        cell = self.table.text(row, at)
        word = folded(cell[:_MOST_CHARACTERS])
        if role == "source":
            return tidy(cell)
        if len(cell) > _MOST_CHARACTERS:
            raise InputError(f"the cell is over the limit of {_MOST_CHARACTERS:,} characters.")
        if not word.strip("-") or (is_nothing(word) and role not in ("tag", "subsystem")):
            return None
        if word in _DITTO:
            raise InputError(f"write the value out in place of {quote(cell)}.")
        if ROLES[role].quantity is not None:
            return self._number(row, at, role)
        if role == "vote":
            return _vote(cell)
        if role == "device_type":
            return {"a": "A", "b": "B"}.get(word.removeprefix("type").strip())
        if role == "capability":
            return int(level[2]) if (level := re.fullmatch(r"(sc|sil)? ?([1-4])", word)) else None
        if role == "assumed":
            return tuple(f for f in get_args(Assumable)[:3] if folded(FIELDS[f].label) in word)
        return "\n".join(map(tidy, cell.splitlines())) if role in RESOURCE_ROLES else tidy(cell)

    def _number(self, row: Row, at: int, role: str) -> float | None:
        label, _, quantity = ROLES[role]
        assert quantity is not None
        text, unsure = self.table.number(row, at)
        if quantity is PERIOD and not (text := _PERIODS.get(text.lower(), text)):
            return None
        unit = self.columns[at].unit
        rules = _PERIOD if quantity is PERIOD else quantity
        if unit:
            rules = replace(rules, bare_is_clear=lambda _: True)
        value, typed = rules.parse(text, unsure)
        if unit and not typed:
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
        elif not typed and value and "%" not in quantity.units:
            self.without_unit[at] = None
        if quantity is RATE:
            check_rate(label, value)
        elif quantity in (PERIOD, DURATION):
            check_time(label, value, may_be_zero=role not in ("interval", "partial"))
        else:
            check_fraction(label, value)
        return value

    def _failure(self, row: Row, values: dict[str, Any]) -> Failure:
        hidden, detected = self._dangerous_rates(row, values)
        if detected and values.get("mttr") == 0:
            raise self.error(row, "mttr", "λ DD needs a time to restore that is more than 0.")
        tests = []
        if "interval" in values:
            tests += [
                ProofTest(values["interval"], values.get("first"), values.get("coverage", 1.0))
            ]
        if "partial" in values:
            if "partial_coverage" not in values:
                raise self.error(row, "partial", "a partial test needs its coverage.")
            tests += [ProofTest(values["partial"], coverage=values["partial_coverage"])]
        return Failure(
            lambda_du=hidden,
            lambda_dd=detected,
            mttr=values.get("mttr", DEFAULT_MTTR if detected else 0.0),
            tests=tuple(tests),
            **{field: values.get(field, 0.0) for field in ("q", "lambda_su", "lambda_sd", "mrt")},
        )

    def _dangerous_rates(self, row: Row, values: dict[str, Any]) -> tuple[float, float]:
        hidden, detected, total, dc = map(values.get, ("lambda_du", "lambda_dd", "lambda_d", "dc"))
        if total is None:
            if hidden is None and "q" not in values:
                role = next(role for role in ("lambda_du", "lambda_d", "q") if role in self.at)
                cause = f"{quote(values['tag'])} has no {ROLES[role].label}. If it is 0, write 0."
                raise self.error(row, role, cause)
            if detected is None and hidden and dc and dc < 1:
                detected = hidden * dc / (1 - dc)
            return hidden or 0.0, detected or 0.0
        if hidden is None:
            hidden = total * (1 - (dc or 0.0)) if detected is None else max(0.0, total - detected)
        if detected is None:
            detected = max(0.0, total - hidden)
        if abs(hidden + detected - total) > 0.05 * total:  # more than rounding explains
            raise self.error(row, "lambda_d", "λ D is not the sum of λ DU and λ DD.")
        return float(f"{hidden:.14g}"), float(f"{detected:.14g}")


def _vote(cell: str) -> Vote:
    word = folded(cell)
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
