"""Works out which cells a conditional format strikes out. Only plain conditions are understood."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ccfdesk.formats.tables.cells import Number, position_of
from ccfdesk.formats.tables.files.number_formats import COMPARE

Value = str | float | None  # None is an error, such as a search that finds nothing
Cell = Callable[[int, int], str]
Area = tuple[int, int, int, int]  # top, left, bottom, right
_Formula = Callable[[Cell, int, int], Value]  # with the rows and columns from the rule's own cell
_TOKEN = re.compile(r'"(?:[^"]|"")*"|<=|>=|<>|[\w$.]+|\S')
_REFERENCE = re.compile(r"(\$?)[A-Z]{1,3}(\$?)\d{1,7}")


def _found(part: str, whole: str) -> float | None:
    return float(whole.find(part) + 1) or None


def _text(value: Value) -> str:
    return f"{value:.15g}" if isinstance(value, float) else value or ""


_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "AND": lambda *parts: float(all(parts)),
    "OR": lambda *parts: float(any(parts)),
    "NOT": lambda part: float(not part),
    "ISBLANK": lambda part: float(part == ""),
    "ISERROR": lambda part: float(part is None),
    "ISNUMBER": lambda part: float(isinstance(part, float)),
    "SEARCH": lambda part, whole: _found(_text(part).lower(), _text(whole).lower()),
    "FIND": lambda part, whole: _found(_text(part), _text(whole)),
    "LEN": lambda part: float(len(_text(part))),
    "LEFT": lambda part, size=1: _text(part)[: int(size)],
    "TRIM": _text,
    "UPPER": lambda part: _text(part).upper(),
    "LOWER": lambda part: _text(part).lower(),
}


class Rule(NamedTuple):
    """`formula` is written for the first cell of the first area. Empty, it is not understood."""

    areas: Iterable[Area]
    formula: str


def condition_of(formula: str) -> _Formula:
    """Raises ValueError, now or when it is applied, if the formula is not understood."""
    tokens = _TOKEN.findall(formula)[::-1]
    if len(tokens) > 200:
        raise ValueError(formula)
    try:
        whole = _comparison(tokens)
    except (IndexError, KeyError):
        raise ValueError(formula) from None
    if tokens:
        raise ValueError(formula)
    return whole


def _comparison(tokens: list[str]) -> _Formula:
    left = _term(tokens)
    if not tokens or tokens[-1] not in COMPARE:
        return left
    compare, right = COMPARE[tokens.pop()], _term(tokens)

    def compared(cell: Cell, down: int, across: int) -> Value:
        values = left(cell, down, across), right(cell, down, across)
        if None in values:
            return None
        if any(isinstance(value, float) for value in values):
            values = values[0] or 0.0, values[1] or 0.0
        # Letter case does not count, and any text is greater than any number.
        keys = [(1, v.lower()) if isinstance(v, str) else (0, v) for v in values]
        return float(compare(keys[0], keys[1]))

    return compared


def _term(tokens: list[str]) -> _Formula:
    token = tokens.pop()
    if token == "(" or tokens[-1:] == ["("]:
        function = (lambda part: part) if token == "(" else _FUNCTIONS[token.upper()]
        del tokens[len(tokens) - (token != "(") :]
        parts = [_comparison(tokens)]
        while (mark := tokens.pop()) != ")":
            if mark not in ",;":
                raise ValueError(mark)
            parts.append(_comparison(tokens))
        return lambda *where: function(*(part(*where) for part in parts))
    if fixed := _REFERENCE.fullmatch(token):
        row, column = position_of(token)
        return lambda cell, down, across: _value(
            cell(row + down * (not fixed[2]), column + across * (not fixed[1]))
        )
    value = token[1:-1].replace('""', '"') if token[0] == '"' else _value(Number(token))
    if isinstance(value, str) and token[0] != '"':  # a named range
        raise ValueError(token)
    return lambda *_: value


def _value(cell: str) -> Value:
    if cell in ("TRUE", "FALSE"):
        return float(cell == "TRUE")
    is_number = isinstance(cell, Number) and re.fullmatch(r"-?\d+\.?\d*(e[-+]?\d+)?", cell)
    return float(cell) if is_number else str(cell)
