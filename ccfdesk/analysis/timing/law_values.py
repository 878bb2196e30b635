"""The values of a failure's `law` over time, and the times at which it jumps or turns."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import numpy as np

from ccfdesk.analysis.timing.periodic_test import periodic_test
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.time_laws import (
    COMPARISONS,
    TIME,
    Call,
    Term,
    named_arguments,
    parse,
    terms,
)

_ROUNDING = 1e-12
_AS_IN_NUMPY = ("abs", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")
_WEIBULL_EXPOSURES = np.array([0.0, 1e-4, 1e-2, 0.1, 0.5, 1.5, 4.0, 10.0, 30.0])


def _glm(on_demand: Any, rate: Any, repair_rate: Any, time: Any) -> Any:
    pace = rate + repair_rate
    settled = rate / np.where(pace > 0, pace, 1.0)
    return on_demand * np.exp(-pace * time) - settled * np.expm1(-pace * time)


def _weibull(scale: Any, shape: Any, shift: Any, time: Any) -> Any:
    return -np.expm1(-((np.maximum(time - shift, 0.0) / scale) ** shape))


def _folding(operation: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *values: reduce(operation, values)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{n: getattr(np, n) for n in _AS_IN_NUMPY},
    **{"acos": np.arccos, "asin": np.arcsin, "atan": np.arctan, "neg": np.negative},
    **{"ceil": np.ceil, "floor": np.floor, "pow": np.power, "not": np.logical_not},
    **{"eq": np.equal, "df": np.not_equal, "lt": np.less, "gt": np.greater},
    **{"leq": np.less_equal, "geq": np.greater_equal},
    **{"add": _folding(np.add), "sub": _folding(np.subtract), "mul": _folding(np.multiply)},
    **{"div": _folding(np.divide), "min": _folding(np.minimum), "max": _folding(np.maximum)},
    "and": lambda *values: reduce(np.logical_and, values, True),
    "or": lambda *values: reduce(np.logical_or, values, False),
    "ite": np.where,
    "mean": lambda *values: sum(values) / len(values),
    "mod": lambda number, divisor: np.fmod(np.trunc(number), np.trunc(divisor)),
    "exponential": lambda rate, time: -np.expm1(-rate * time),
    "GLM": _glm,
    "Weibull": _weibull,
}


def value_of(term: Term, time: Any = 0.0, inside: Any = 0.0) -> Any:
    """At a jump, the value is that on the side of the time `inside`. It may be no number."""
    if not isinstance(term, Call):
        return time if term == TIME else np.float64(term)
    if term.name in COMPARISONS:
        time = inside
    values = [value_of(argument, time, inside) for argument in term.arguments]
    with np.errstate(all="ignore"):
        if term.name == "periodic-test":
            side = inside if term.arguments[-1] == TIME else values[-1]
            return periodic_test(values[:-1], values[-1], side)
        return np.asarray(_FUNCTIONS[term.name](*values), float)


def probability(law: str, time: Floats, inside: Floats) -> Floats:
    values = value_of(parse(law), time, inside) + np.zeros_like(time)
    if (wrong := ~((values >= -_ROUNDING) & (values <= 1 + _ROUNDING))).any():
        at = wrong.argmax()
        raise InputError(
            f"The law {quote(law)} gives {values[at]:g} at {time[at]:g} h, which is no probability."
        )
    return np.asarray(np.clip(values, 0.0, 1.0))


def calls(law: str) -> list[Call]:
    return [term for term in terms(parse(law)) if isinstance(term, Call)]


def numbers_of(call: Call) -> dict[str, float]:
    """A law's arguments by their names, as far as they do not depend on the time."""
    folded = (a if TIME in terms(a) else float(value_of(a)) for a in call.arguments)
    return named_arguments(Call(call.name, tuple(folded)))


def turning_times(law: str, mission: float) -> Iterator[Floats]:
    yield mission / 4.0 ** np.arange(14)
    for call in calls(law):
        numbers = numbers_of(call)
        if call.name in COMPARISONS:
            yield np.array([value_of(argument) for argument in call.arguments]).clip(0, mission)
        elif call.name == "Weibull" and len(numbers) == 3:
            with np.errstate(over="ignore"):
                ages = numbers["scale"] * _WEIBULL_EXPOSURES ** (1 / numbers["shape"])
            yield np.minimum(numbers["shift"] + ages, mission)
        elif call.name == "periodic-test" and call.arguments[-1] == TIME:
            tests = np.arange(min(numbers["first test"], mission), mission, numbers["interval"])
            yield from (tests, tests + numbers.get("test duration", 0.0))


def pace(law: str) -> float:
    """The sum of its rates: it changes little in a time that is short beside one over this."""
    return sum(v for c in calls(law) for role, v in numbers_of(c).items() if "rate" in role)
