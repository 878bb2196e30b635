"""The value of one cell, by what its column means."""

import re
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from ccfdesk.formats.equipment.columns.meanings import FRACTION, MEANINGS, units_of
from ccfdesk.formats.equipment.columns.stages import stage_named
from ccfdesk.formats.tables.cells import Date
from ccfdesk.formats.tables.marks import yes_or_no
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.limits import check_fraction, check_rate, check_time
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import DURATION, FREQUENCY, NUMBER, PERIOD, RATE, plain
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.nodes import Assumable
from ccfdesk.model.records.requirements import CAVEATS

UNKNOWN = object()  # a word that is not among a column's choices
_LEAST_RATE = 1e-13  # below this, a rate per hour has been put under a heading in FIT
_VOTE = re.compile(r"([1-9]\d{0,4})-?(?:oo|v|of|outof|out-of|von|aus|/)-?([1-9]\d{0,4})(d?)")
_DATE = re.compile(
    r"\d{1,4}([-./])\d\d?(\1\d{1,4})?\.?([ t].*)?|[34]\d{4}"
    r"|\d\d?[-./ ]+[^\W\d]{3,9}\.?([-./ ]+\d+)?|[^\W\d]{3,9}[-./ ]+\d+(,? \d+)?"
)
_PERIODS = {"yearly": "1 yr", "annual": "1 yr", "annually": "1 yr", "quarterly": "3 months"}
_PERIODS |= {"monthly": "1 month", "weekly": "1 week", "daily": "1 day", "never": ""}
_PERIODS |= {"jährlich": "1 yr", "halbjährlich": "6 months", "monatlich": "1 month", "nie": ""}
_PERIODS |= dict.fromkeys(
    ("twice a year", "half-yearly", "semi-annual", "semi-annually"), "6 months"
)
_PERIODS |= {"once a year": "1 yr", "every year": "1 yr", "biennial": "2 yr"}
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
    "purpose": {
        "safety": r"safety( function)?|sif|sicherheit",
        "availability": r"availability|verfügbarkeit",
        "mission": r"mission",
    },
    "route": {"1H": r"(route )?1 ?h", "2H": r"(route )?2 ?h", "61511": r"(iec ?)?61511"},
    "standby": {
        "duty": r"duty|running|lead|main|primary|active|betrieb",
        "cold": r"(cold[ -]?)?(stand-?by|spare|reserve|back-?up)|cold|kalt",
        "warm": r"warm([ -]?(stand-?by|spare|reserve))?",
        "hot": r"hot([ -]?(stand-?by|spare|reserve))?|heiss",
    },
}
_COUNTS = {
    "quantity": (r"x? ?([1-9]\d{0,4}) ?(x|pcs\.?|off|stk\.?)?", "a number of devices"),
    "needed": (r"([1-9]\d{0,4})", "a number of devices"),
    "crews": (r"([1-9]\d{0,4})", "a number of crews"),
    "hft": (r"(?:hft)?[ =:]*(\d\d?)", "a fault tolerance, such as 0 or 1"),
}
_TRUTHS = ("control", "person", "running")
OF_WORDS = {*_CHOICES, *_COUNTS, *_TRUTHS, "vote", "role", "assumed", "caveats"}
# 365 and 730 may well be days, and hours would be optimistic.
_PERIOD = replace(PERIOD, bare_is_clear=lambda n: n == 0 or (n >= 2000 and n != 3650))


class Vote(NamedTuple):
    m: int
    n: int
    diagnostics: bool

    def __str__(self) -> str:
        return f"{self.m}oo{self.n}{'D' if self.diagnostics else ''}"


class Amount(NamedTuple):
    """A capacity or a demand."""

    number: float
    unit: str


def read_vote(cell: str) -> Vote:
    word = re.sub(r"^(single|simplex|einkanalig)$", "1oo1", folded(cell))
    if shares := re.fullmatch(r"([1-9]\d?) ?[x×] ?(100|50|33(?:[.,]3+)?|25|20) ?%", word):
        word = f"{round(100 / float(shares[2].replace(',', '.')))}oo{shares[1]}"
    match = None if isinstance(cell, Date) else _VOTE.fullmatch(word.replace(" ", ""))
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


def read_word(role: str, cell: str) -> Any:
    """For a role of OF_WORDS."""
    word = folded(cell)
    if role == "vote":  # N+1 gives only the tolerance
        spares = re.fullmatch(r"n(?: ?\+ ?(\d))?", word)
        return int(spares[1] or 0) if spares else read_vote(cell)
    if role in _COUNTS:
        if not (whole := re.fullmatch(_COUNTS[role][0], word)):
            raise InputError(f"{quote(cell)} is not {_COUNTS[role][1]}.")
        return int(whole[1])
    if role == "role":
        return stage_named(word) or UNKNOWN
    if role == "assumed":
        return tuple(f for f in get_args(Assumable)[:3] if folded(FIELDS[f].label) in word)
    if role == "caveats":
        return tuple(caveat for caveat in CAVEATS if caveat in word) or UNKNOWN
    truth = {"x": True, "1": True, "y": True, "0": False, "n": False}.get(word, yes_or_no(word))
    if role in _TRUTHS:
        return UNKNOWN if truth is None else truth
    if role == "standby" and truth is not None:
        return "cold" if truth else "duty"
    fitting = [value for value, form in _CHOICES[role].items() if re.fullmatch(form, word)]
    return fitting[0] if len(fitting) == 1 else UNKNOWN


def read_amount(text: str, heading: str, unsure: bool) -> Amount:
    if not (said := re.fullmatch(r"([\d.,' ]+)(.{0,12})", text)):
        raise InputError(f"{quote(text)} is not an amount. Write, for instance, 500 kW or 50 %.")
    in_heading = "".join(re.findall(r"[(\[](.{1,12})[)\]]", heading)[:1])
    return Amount(NUMBER.parse(said[1], unsure)[0], said[2] or in_heading)


def read_number(role: str, text: str, unit: str, unsure: bool) -> tuple[float | None, bool]:
    """`unit` is the heading's. Also gives whether hours were taken, for lack of any unit."""
    label, _, quantity = MEANINGS[role]
    assert quantity is not None
    if quantity is PERIOD and not (text := _period(text)):
        return None, False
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
    _check_range(role, value)
    return value, bool(
        value and quantity.units and "%" not in quantity.units and not (unit or typed)
    )


def _period(text: str) -> str:
    """As a number and a unit, from "6-monthly" or "every 2 years". Empty for never."""
    word = re.sub(r"^(every|alle) (?=\d)", "", text.lower())
    word = re.sub(r"^(\d+)[- ](month|year|week)ly$", r"\1 \2", word)
    return _PERIODS.get(word, word if word != text.lower() else text)


def _check_range(role: str, value: float) -> None:
    label, _, quantity = MEANINGS[role]
    if quantity in (RATE, FREQUENCY):
        check_rate(label, value)
    elif role in ("mttfd", "mtbf", "rrf"):
        if value < 1:
            raise InputError(f"{label} is {value:g}, which is too small.")
    elif quantity in (PERIOD, DURATION):
        check_time(label, value, may_be_zero=quantity is DURATION or role == "first")
    elif quantity is not NUMBER:
        check_fraction(label, value)
