"""A calculation, line by line, to be checked by hand. It holds no text of the user's."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ccfdesk.model.basics.units import plain, power_of_ten

_TOKEN = re.compile(r"\^\d+|[^\W\d]['\w]*(?:,\w+)?|\d+|.")
_SIGNS = {"*": "·", "-": "−"}
_MATH_SIGNS = {"*": " dot ", "λ": "lambda", "β": "beta"}
_DIGITS = 4


class Step(NamedTuple):
    """`formula` is made of the symbols in `values`, whole numbers, brackets and + - * / ^."""

    symbol: str
    value: float
    formula: str = ""
    values: Mapping[str, float] = {}
    unit: str = ""

    @property
    def text(self) -> str:
        """As in `u = (1 − β) · λ_DU = (1 − 0.1) · 1e-6 = 9e-7 /h`."""
        return f"{self._sides(False)} {self.unit}".strip()

    @property
    def math(self) -> str:
        """The same as the source of a Typst equation, without its dollar signs."""
        return self._sides(True) + (f' thin "{self.unit}"' if self.unit else "")

    def _sides(self, as_math: bool) -> str:
        sides = [
            _written(self.symbol, {}, as_math),
            _written(self.formula, {}, as_math),
            _written(self.formula, self.values, as_math),
            _number(self.value, as_math, enclosed=False),
        ]
        return " = ".join(dict.fromkeys(filter(None, sides)))


class Working(NamedTuple):
    """What one method makes of one subsystem: its figures and steps, or why there are none."""

    name: str
    vote: str
    nodes: tuple[str, ...]
    figures: Mapping[str, float] = {}  # by pfd_avg, q_s and pfh
    given: tuple[Step, ...] = ()
    steps: tuple[Step, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    not_applicable: str = ""

    @property
    def lines(self) -> list[str]:
        given = [",  ".join(step.text for step in self.given)] if self.given else []
        remarks = filter(None, (self.not_applicable, *self.warnings, *self.notes))
        return [*given, *(step.text for step in self.steps), *remarks]


def _written(formula: str, values: Mapping[str, float], as_math: bool) -> str:
    tokens, parts = _TOKEN.findall(formula), []
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if token in values:
            parts.append(_number(values[token], as_math, as_math or following.startswith("^")))
        elif token.startswith("^"):
            parts.append(f"^({token[1:]})" if as_math else power_of_ten(int(token[1:]))[2:])
        elif as_math and token[0].isalpha():
            letter, _, index = token.partition("_")
            name, prime = letter.rstrip("'"), ("'" if letter.endswith("'") else "")
            name = _MATH_SIGNS.get(name, name if len(name) == 1 else f'"{name}"')
            parts.append(name + prime + (f'_"{index}"' if index else ""))
        else:
            parts.append((_MATH_SIGNS if as_math else _SIGNS).get(token, token))
    return "".join(parts)


def _number(value: float, as_math: bool, enclosed: bool) -> str:
    tiny = 0 < value < 1e-3
    digits, _, exponent = (f"{value:.{_DIGITS - 1}e}" if tiny else plain(value, 5)).partition("e")
    if not exponent:
        return digits
    digits, power = plain(float(digits)), int(exponent)
    text = f"{digits} times 10^({power})" if as_math else f"{digits}e{power}"
    return f"({text})" if enclosed else text
