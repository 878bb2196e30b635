"""Quantities as engineers type and read them: `250 FIT`, `2,5e-7`, `0.02/yr`, `6 months`, `5 %`."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal, localcontext

from ccfdesk.model.basics.errors import InputError, quote

YEAR = 8760.0
MONTH = 730.0

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
_POWER_OF_TEN = re.compile(r"\s*[x×*·]\s*10\^?(?=[-+\d])")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+))(e[-+]?\d+)?\s*(.*)", re.DOTALL)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")

_TIME_UNITS = {"yr": YEAR, "months": MONTH, "weeks": 168.0, "days": 24.0, "h": 1.0, "min": 1 / 60}
_TIME_SPELLINGS = {
    "yr": "yrs y a year years annum jahr jahre",
    "months": "month mo mon mos mth mths monat monate",
    "weeks": "week wk w",
    "days": "day d tage",
    "h": "hr hrs hour hours std stunden",
    "min": "mins minute minutes",
    "s": "sec secs second seconds",
}
_SPELLINGS = {
    prefix + spelling: prefix + unit
    for unit, spellings in _TIME_SPELLINGS.items()
    for spelling in [unit, *spellings.split()]
    for prefix in ("", "/")
} | {"fit": "FIT", "fits": "FIT", "fpmh": "/Mh", "/mh": "/Mh", "percent": "%", "pct": "%"}
_HOURS = r"(?:h|hrs?|hours?)"
_SCALED_RATES = {
    "/Mh": re.compile(rf"/(?:million|mio|m|10\^?6|1?e\+?0?6){_HOURS}|(?:10\^?|1?e)-0?6/{_HOURS}"),
    "FIT": re.compile(rf"/(?:billion|10\^?9|1?e\+?0?9){_HOURS}|(?:10\^?|1?e)-0?9/{_HOURS}"),
}
# Both marks, or one of them twice, leave no doubt about which separates the thousands.
_CLEARLY_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?=(?!\1)[.,]\d|\1\d{3}(?!\d))")


def unit_named(text: str) -> str:
    """The usual form of a unit: `per hour`, `1/h` and `h⁻¹` all give `/h`."""
    word = re.sub(r"\s+|\.$|\(s\)", "", text.lower().translate(_LOWERED))
    word = re.sub(r"^(?:failures?|f|1)(?=/|per)|^[x×*·]", "", word)
    word = re.sub(r"[*·]?([a-z]+)\^?-1$", r"/\1", re.sub(r"per(?!cent)", "/", word))
    scaled = (unit for unit, form in _SCALED_RATES.items() if form.fullmatch(word))
    return _SPELLINGS.get(word) or next(scaled, word or text.strip())


@dataclass(frozen=True, eq=False)
class Quantity:
    units: dict[str, float]
    examples: str
    usual_unit: Callable[[float], str]
    bare_is_clear: Callable[[float], bool] = lambda _: True
    has_thousands: bool = False  # it never has three decimals, so 3,000 is three thousand

    def parse(self, text: str, decimal_comma: bool = False) -> tuple[float, str]:
        """The value in the base unit, and the unit that was typed. Never guesses."""
        grouped = _THOUSANDS.fullmatch(text.strip()) if self.has_thousands else None
        if grouped and (grouped[1] == "," or decimal_comma):
            text = text.replace(grouped[1], "")
        number, typed_unit = _split(text, decimal_comma, self.examples)
        unit = typed_unit and unit_named(typed_unit[:60])
        if unit and unit not in self.units:
            raise InputError(f"{quote(text)} has no unit known here. Write {self.examples}.")
        if not unit and not self.bare_is_clear(number):
            raise InputError(f"{quote(text)} needs a unit. Write {self.examples}.")
        # Rounded, so that 500 FIT is the same 5e-07 that a file holds.
        return float(f"{number * self.units.get(unit, 1.0):.14g}"), unit

    def show(self, value: float, unit: str | None = None, digits: int = 10) -> str:
        unit = self.usual_unit(value) if unit is None else unit
        number = plain(value / self.units.get(unit, 1.0), digits)
        if unit[2:].endswith("s") and (number == "1" or unit.startswith("/")):
            unit = unit[:-1]
        return f"{number} {unit}".strip()


def _split(text: str, decimal_comma: bool, examples: str) -> tuple[float, str]:
    cleaned = _POWER_OF_TEN.sub("e", text.strip().lower().translate(_LOWERED))
    cleaned = _SPACED_THOUSANDS.sub("", cleaned)
    if clear := _CLEARLY_GROUPED.match(cleaned):
        cleaned = cleaned.replace(clear[1], "")
    match = _NUMBER.fullmatch(cleaned)
    if match is None:
        raise InputError(f"{quote(text)} is not a number. Write {examples}.")
    digits, exponent, unit = match.groups("")
    grouped = None if exponent else _THOUSANDS.fullmatch(digits)
    if grouped and (grouped[1] == "," or decimal_comma):
        whole, rest = digits.split(grouped[1])
        raise InputError(f"{quote(digits)} is ambiguous. Write {whole}{rest} or {whole}.{rest}0.")
    number = float(digits.replace(",", ".") + exponent)
    if number < 0 or not math.isfinite(number):
        raise InputError(f"{quote(text)} is {'negative' if number < 0 else 'too large'}.")
    return abs(number), unit


def _usual_time_unit(hours: float) -> str:
    whole = (unit for unit in ("yr", "months") if hours and hours % _TIME_UNITS[unit] == 0)
    return next(whole, "h")


RATE = Quantity(
    {"FIT": 1e-9, "/Mh": 1e-6} | {f"/{unit}": 1 / size for unit, size in _TIME_UNITS.items()},
    "250 FIT, 2.5e-7 /h or 0.02 /yr",
    lambda rate: "FIT" if 1e-11 <= rate < 1e-4 else "/h",
    lambda number: number < 0.01,
)
FREQUENCY = Quantity(RATE.units, "0.1 /yr", lambda _: "/yr", lambda _: False)
DURATION = Quantity(_TIME_UNITS, "8 h or 3 days", _usual_time_unit)
BRIEF = Quantity(
    {"ms": 1 / 3.6e6, "s": 1 / 3600, "min": 1 / 60, "h": 1.0},
    "500 ms, 30 s or 5 min",
    lambda hours: "s" if hours < 0.05 else "min" if hours < 3 else "h",
    lambda _: False,
)
# A bare 12 could be hours, months or years, and hours would be optimistic.
PERIOD = Quantity(
    _TIME_UNITS, "1 yr, 6 months or 48 h", _usual_time_unit, lambda n: n == 0 or n >= 100
)
SHARE = Quantity({"%": 0.01}, "5 % or 0.05", lambda _: "%", lambda number: number <= 1)
NUMBER = Quantity({}, "a number such as 4", lambda _: "")
MONEY = Quantity({}, "an amount such as 3,000", lambda _: "", has_thousands=True)
MULTIPLE = Quantity({"%": 0.01}, "0.2 or 20 %", lambda _: "")
PROBABILITY = Quantity({"%": 0.01}, "1e-3 or 0.1 %", lambda _: "", lambda number: number <= 1)


def plain(number: float, digits: int = 10) -> str:
    text = f"{float(f'{number:.{digits}g}'):.12g}"
    return re.sub(r"e([-+])0*", lambda match: "e" + match[1].strip("+"), text)


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED)


def scientific(value: float) -> str:
    """A result to three digits, as in 6.09 × 10⁻⁴."""
    if value in (0, 1):
        return f"{value:g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    return (
        f"{value:#.3g}"
        if int(exponent) in (-1, 0)
        else f"{mantissa} × {power_of_ten(int(exponent))}"
    )


def bound(value: float, is_upper: bool) -> str:
    """As `scientific`, but rounded so that it stays a bound."""
    with localcontext(prec=3, rounding=ROUND_CEILING if is_upper else ROUND_FLOOR):
        return scientific(float(+Decimal(repr(value))))


def ratio(factor: float) -> str:
    """How many times more or less, as in 2.53, 114 or 1,752."""
    return (
        plain(factor, 3)
        if factor < 100
        else f"{factor:,.0f}"
        if factor < 1e7
        else scientific(factor)
    )


def percent(fraction: float) -> str:
    return SHARE.show(fraction, digits=3)


def nines(unavailability: float) -> str:
    """The availability in per cent, rounded down, with two digits of what is missing: 99.9976 %."""
    if unavailability < 1e-13:
        return "100 %" if unavailability <= 0 else "over 99.99999999999 %"
    missing = Decimal(f"{100 * unavailability:.9e}")
    step = Decimal(1).scaleb(min(missing.adjusted() - 1, -1))
    return f"{(100 - missing.quantize(step, ROUND_CEILING)).normalize():f} %"


def time_span(hours: float) -> str:
    """A computed time to three digits, in the unit that reads best."""
    sizes = (("yr", YEAR, 2), ("days", 24.0, 3), ("h", 1.0, 1), ("min", 1 / 60, 1))
    unit, size = next(((u, s) for u, s, least in sizes if hours >= least * s), ("s", 1 / 3600))
    return f"{plain(hours / size, 3)} {unit}"


def per_year(frequency: float) -> str:
    return scientific(frequency * YEAR)
