"""A failure's `law`: a probability as a formula of the time t, in the functions of Open-PSA."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ccfdesk.model.basics.errors import InputError, quote, suggestion

MAX_TERMS = 200
TIME = "t"


class Call(NamedTuple):
    name: str
    arguments: tuple["Term", ...]


Term = float | str | Call  # the only text is TIME

# What each argument of a law is, but for the last, which is the time.
LAWS: dict[tuple[str, int], tuple[str, ...]] = {
    ("exponential", 2): ("rate",),
    ("GLM", 4): ("probability on demand", "rate", "repair rate"),
    ("Weibull", 4): ("scale", "shape", "shift"),
    ("periodic-test", 4): ("rate", "interval", "first test"),
    ("periodic-test", 5): ("rate", "repair rate", "interval", "first test"),
    ("periodic-test", 11): (
        *("rate", "rate under test", "repair rate", "interval", "first test"),
        *("probability that a test fails it", "test duration", "available under test"),
        *("probability of detection", "probability of a bad restart"),
    ),
}
COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
_UNARY = "neg abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor not"
_COUNTS: dict[str, tuple[int, ...]] = {  # of arguments; none listed means one or more
    **dict.fromkeys(("add", "sub", "mul", "div", "min", "max", "mean", "and", "or"), ()),
    **dict.fromkeys(_UNARY.split(), (1,)),
    **dict.fromkeys(("mod", "pow", *COMPARISONS), (2,)),
    "ite": (3,),
    **{name: tuple(n for law, n in LAWS if law == name) for name, _ in LAWS},
}
FUNCTIONS = tuple(_COUNTS)
# These could jump or swing between any two of the times that are looked at.
_OF_NUMBERS_ONLY = ("mod", "ceil", "floor", "sin", "cos", "tan")
_POSITIVE = ("scale", "shape", "interval")
_TOKEN = re.compile(r"[(),]|[^(),\s]+")


def is_switch(term: Term) -> bool:
    """It is true or false, and changes only at times that can be read from it."""
    return isinstance(term, float) or (
        isinstance(term, Call) and term.name in (*COMPARISONS, "and", "or", "not")
    )


def check_call(call: Call) -> None:
    name, arguments = call
    if name not in _COUNTS:
        raise InputError(f"{quote(name)} is not a known function.{suggestion(name, _COUNTS)}")
    if not arguments or len(arguments) not in (_COUNTS[name] or [len(arguments)]):
        counts = " or ".join(map(str, _COUNTS[name])) or "1 or more"
        raise InputError(f"{name} has {len(arguments)} arguments, but takes {counts}.")
    varying = [argument for argument in arguments if not isinstance(argument, float)]
    if varying and (
        name in _OF_NUMBERS_ONLY
        or (name in COMPARISONS and varying != [TIME])
        or (name in ("and", "or", "not") and not all(map(is_switch, arguments)))
        or (name == "ite" and not is_switch(arguments[0]))
        or (name == "periodic-test" and (varying, arguments[-1]) != ([TIME], TIME))
    ):
        raise InputError(f"{name} is not supported with such a function of time as its argument.")
    if (name, len(arguments)) in LAWS:
        _check_law(name, dict(zip((*LAWS[name, len(arguments)], "time"), arguments, strict=True)))


def _check_law(name: str, arguments: dict[str, Term]) -> None:
    numbers = {role: value for role, value in arguments.items() if isinstance(value, float)}
    for role, value in numbers.items():
        if value < 0 or (role in _POSITIVE and not value):
            least = "above 0" if role in _POSITIVE else "0 or more"
            raise InputError(f"the {role} of {name} is {value:g}, but must be {least}.")
        if role.startswith("probability") and value > 1:
            raise InputError(f"the {role} of {name} is {value:g}, but must be 1 at most.")
    if numbers.get("test duration", 0) > numbers.get("interval", 0):
        raise InputError(f"the test duration of {name} is longer than its interval.")


def terms(term: Term) -> Iterator[Term]:
    """The term and all within it."""
    stack = [term]
    while stack:
        yield (current := stack.pop())
        if isinstance(current, Call):
            stack += current.arguments


def named_arguments(law: Call) -> dict[str, float]:
    """Those that are numbers, but for the time."""
    pairs = zip(LAWS.get((law.name, len(law.arguments)), ()), law.arguments, strict=False)
    return {role: value for role, value in pairs if isinstance(value, float)}


def text_of(term: Term) -> str:
    if isinstance(term, Call):
        return f"{term.name}({', '.join(map(text_of, term.arguments))})"
    return term if isinstance(term, str) else repr(term).removesuffix(".0")


@lru_cache(maxsize=4096)
def parse(text: str) -> Term:
    if len(text) > 50 * MAX_TERMS or text.count(",") + text.count("(") >= MAX_TERMS:
        raise InputError(f"the formula passes the limit of {MAX_TERMS} terms.")
    tokens = ["", "", *reversed(_TOKEN.findall(text))]
    garbled = InputError(f"{quote(text)} is not a formula such as Weibull(50000, 1.5, 0, t).")

    def read() -> Term:
        word = tokens.pop()
        if tokens[-1] != "(":
            try:
                if word == TIME or math.isfinite(float(word)):
                    return TIME if word == TIME else float(word)
            except ValueError:
                pass
            raise garbled
        arguments: list[Term] = []
        while (mark := tokens.pop()) == ("," if arguments else "("):
            arguments.append(read())
        if mark != ")":
            raise garbled
        check_call(call := Call(word, tuple(arguments)))
        return call

    term = read()
    if tokens[-1]:
        raise garbled
    return term
