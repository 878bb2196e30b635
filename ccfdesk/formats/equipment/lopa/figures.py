"""A worksheet's frequencies and probabilities, in the forms in which people write them."""

import math
import re
from typing import NamedTuple

from ccfdesk.formats.equipment.columns.headings import SCALE_WORDS
from ccfdesk.formats.tables.cells import Row
from ccfdesk.formats.tables.layout import bare_unit
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import Table, is_nothing
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import FREQUENCY, NUMBER, PERIOD, PROBABILITY, YEAR, unit_named

_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?: ?e[-+]?\d+| ?[x×*·] ?10\^?[-⁻]?\d+)?")
_TIMES = {"once": "1", "one": "1", "twice": "2", "einmal": "1", "": "1"}
_SPANS = {"decade": "10 yr", "century": "100 yr"}
_SO_OFTEN = re.compile(
    r"(once|one|twice|einmal|[\d.,]+|)(?: ?(?:x|times?|events?|mal))? ?"
    r"(?:in every|in|per|every|each|pro|alle|a |/|:) ?(\d[\d.,' e+^]*?)? ?([^\W\d]+)?\.?"
)
_ONE_IN_N = re.compile(r"\b(1|once) ?(in|per|every|/) ?[nx…]|return period|years between")
_BOUND = re.compile(r"^(?:[<≤~≈]=?|max\.?|ca\.|approx\.?) ?")


class _Heading(NamedTuple):
    """What a heading says of the bare numbers below it."""

    sign: int = 0  # -1 for exponents that are written without their minus, 1 for those with it
    per_hour: float | None = None  # the size of its unit
    is_period: bool = False  # they are the years between two events


def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(_plain(text)))


def _plain(text: str) -> str:
    """With plain digits and signs, and a factor before a bare power of ten."""
    text = folded(re.sub("10(?=[⁻⁰¹²³⁴-⁹])", "10^", text))
    return re.sub(r"(?<![\d.,x×*·])(?<![x×*·] )(?:10\^|\be(?=-\d))", "1e", text)


def _value(text: str, unsure: bool) -> float:
    return NUMBER.parse(text.lstrip("-"), unsure)[0] * (-1 if text.startswith("-") else 1)


def _power(exponent: float) -> float:
    if abs(exponent) > 30:
        raise InputError(f"{exponent:g} is no usual exponent.")
    return float(f"{10.0**exponent:.14g}")


def _so_often(text: str, unsure: bool) -> float | None:
    """Per hour, from "1 in 100 years", "twice a year" or "1:1000"."""
    text = re.sub(r"(?<=[a-z] )(a )?(decade|century)$", lambda m: _SPANS[m[2]], text)
    said = _SO_OFTEN.fullmatch(text)
    if not said or not (said[2] or said[3]) or unit_named(said[3] or "yr") not in PERIOD.units:
        return None
    # No one writes a fraction of a year to three places.
    span = re.sub(
        r"(?<=[1-9])(\d{0,2})((?:[.,' ]000)+)$",
        lambda m: m[1] + re.sub(r"\D", "", m[2]),
        said[2] or "1",
    )
    hours = NUMBER.parse(span, unsure)[0] * PERIOD.units[unit_named(said[3] or "yr")]
    if not hours:
        raise InputError(f"{quote(text)} is no frequency.")
    return NUMBER.parse(_TIMES.get(said[1], said[1]), unsure)[0] / hours


def _sign_of(heading: str) -> int:
    said = SCALE_WORDS.search(folded(re.sub("10(?=[⁻ⁿˣ])", "10^", heading)))
    return 0 if said is None else -1 if "-" in said[0] else 1


def _heading_of(heading: str, unit: str) -> _Heading:
    text = _plain(heading)
    if sign := _sign_of(heading):
        return _Heading(sign, 1.0 if re.search(r"(/|per ) ?h(r|our)?\b", text) else 1 / YEAR)
    if _ONE_IN_N.search(text) or (unit == "yr" and not re.search(r"/|per|-1", text)):
        return _Heading(is_period=True)
    if not unit or unit in FREQUENCY.units:
        return _Heading(0, FREQUENCY.units.get(unit))
    aside = re.sub(
        r"^(?:[x×*] ?|events?|occ\w*)", "", "".join(re.findall(r"[(\[](.*?)[)\]]", text)[:1])
    )
    if bare_unit(aside) in FREQUENCY.units:
        return _Heading(0, FREQUENCY.units[bare_unit(aside)])
    try:
        aside = _plain(aside) + " /yr" * is_number(aside)
        return _Heading(0, _so_often(aside, False) or FREQUENCY.parse(aside)[0])
    except InputError:
        raise InputError(f"the heading's unit {quote(unit)} is not known. Use /yr.") from None


class Figures:
    """Reads the cells of one table. A bare frequency is per year."""

    def __init__(self, table: Table, ledger: Ledger) -> None:
        self._table, self._ledger = table, ledger
        self._omits_minus = False  # before the exponents of tolerable frequencies
        self._has_exponents = (
            False  # as tolerable frequencies, under a heading that does not say so
        )

    def frequency(self, row: Row, at: int, unit: str, is_tolerable: bool) -> float | None:
        try:
            text, unsure = self._table.number(row, at)
            if is_nothing(text):
                return None
            text = _BOUND.sub("", _plain(text))
            if not is_number(text):
                value = _so_often(text, unsure) or FREQUENCY.parse(text, unsure)[0]
            else:
                heading = _heading_of(self._table.headings[at], unit)
                value = self._bare(_value(text, unsure), heading, at, is_tolerable)
            if not (value and math.isfinite(value)):
                raise InputError(
                    "a frequency cannot be 0. If it is an exponent, head the column so."
                )
        except InputError as error:
            raise self._table.error(row, at, error) from None
        return value

    def _bare(self, number: float, heading: _Heading, at: int, is_tolerable: bool) -> float:
        per_hour, key = heading.per_hour or 1 / YEAR, self._table.column_keys[at]
        self._omits_minus |= bool(heading.sign and is_tolerable and number > 0)
        if heading.sign < 0 or (heading.sign and (number <= 0 or is_tolerable)):
            return _power(-abs(number)) * per_hour
        options = {"exponent": "exponents, 5 for 1e-5 a year", "plain": "events a year"}
        if heading.is_period and number >= 1:
            return 1 / (number * YEAR)
        if number < 0:
            options = {"exponent": "exponents, -5 for 1e-5 a year"}
        elif heading.sign:
            options["plain"] = "exponents, 1 for 10 a year"
        elif number < 1 or per_hour != 1 / YEAR:
            return number * per_hour
        elif is_tolerable and number > 12:
            options = {"period": "years between events, 1000 for 1e-3 a year"}
        elif not (
            is_tolerable or self._has_exponents or (not heading.per_hour and self._are_whole(at))
        ):
            return number * per_hour
        # Of a cause the higher frequency is cautious, unless both columns are written alike.
        if not (is_tolerable or (heading.sign and self._omits_minus)):
            options = dict(reversed(options.items()))
        self._has_exponents |= is_tolerable
        answer = self._ledger.ask(
            f"scale:{key}:{'+'.join(sorted(options))}",
            f"What are the numbers such as {number:g} under {quote(key)}?",
            options,
            [self._table.place(None, at)],
        )
        if answer == "plain":
            return (_power(number) if heading.sign else number) * per_hour
        return 1 / (number * YEAR) if answer == "period" else _power(-abs(number)) * per_hour

    def _are_whole(self, at: int) -> bool:
        cells = {row.at(at) for row in self._table.rows[:200]} - {""}
        return cells != {"1"} and all(cell.isdecimal() for cell in cells)

    def probability(self, text: str, at: int, role: str = "") -> float:
        """A layer's or a modifier's, from its text in the column `at`, whose role may say how."""
        heading, text = folded(self._table.headings[at]), _BOUND.sub("", _plain(text))
        said = " ".join(re.findall(r"[^\W\d]{3,}", text)) or f"{role} {heading}"
        text = re.sub(r"(pfd|rrf|credits?)\w*[ :=]*", "", text).strip()
        if ratio := re.fullmatch(r"([\d.]+) ?(?:in|/|:) ?([\d.e]+)", text):
            return _within(
                NUMBER.parse(ratio[1])[0] / (NUMBER.parse(ratio[2])[0] or math.nan), text
            )
        if not is_number(text):
            return _within(PROBABILITY.parse(text)[0], text)
        number = _value(text, False)
        if "rrf" in said and "pfd" not in said:
            return _within(1 / (number or math.nan), text)
        is_exponent = "credits" in said or _sign_of(self._table.headings[at])
        if is_exponent and 0 < number < 1 and number != 0.5:
            raise InputError(
                f"{quote(text)} may be an exponent or a probability. Head the column PFD."
            )
        if is_exponent or (number < 0 and self._is_exponent(at)):
            return _power(-abs(number))
        return _within(PROBABILITY.parse(text + " %" * ("%" in heading))[0], text)

    def _is_exponent(self, at: int) -> bool:
        key = self._table.column_keys[at]
        message = f"The negative numbers under {quote(key)} are read as exponents: -2 is 0.01."
        self._ledger.doubt(f"scale:{key}", message, [self._table.place(None, at)])
        return True


def _within(probability: float, text: str) -> float:
    if not 0 <= probability <= 1:
        raise InputError(f"{quote(text)} gives no probability between 0 and 1.")
    return probability
