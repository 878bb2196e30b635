"""MEF's expressions as numbers, or as formulas where they depend on the time."""

import math
from itertools import islice, pairwise
from xml.etree.ElementTree import Element

from ccfdesk.analysis.timing.law_values import value_of
from ccfdesk.formats.openpsa.definitions import MISSION_TIME, Definition, Definitions, attribute_of
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.time_laws import (
    FUNCTIONS,
    MAX_TERMS,
    TIME,
    Call,
    Term,
    check_call,
    terms,
)

MAX_NESTING = 200  # of expressions, through parameters too
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_DEVIATES = {f"{name}-deviate" for name in ("uniform", "normal", "lognormal", "gamma", "beta")}
_NOT_HOURS = ("years", "years-1", "fit")


CONSTANTS = ("constant", "bool", "true", "false")


def truth_of(element: Element) -> bool:
    if element.tag in _TRUTH:
        return _TRUTH[element.tag]
    if (truth := _TRUTH.get(element.get("value", "").strip().lower())) is None:
        raise InputError(f"{quote(element.get('value', ''))} is neither true nor false.")
    return truth


def number_of(text: str) -> float:
    try:
        if "_" not in text and math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    hint = " Write a decimal point, and no comma." if "," in text else ""
    raise InputError(f"{quote(text)} is not a number.{hint}")


def applied(name: str, *arguments: Term) -> Term:
    """A number, if the arguments are."""
    check_call(call := Call(name, arguments))
    if all(isinstance(argument, float) for argument in arguments):
        if not math.isfinite(number := float(value_of(call))):
            shown = ", ".join(f"{argument:g}" for argument in arguments[:11])
            raise InputError(f"{name} of {shown} has no finite value.")
        return number
    if next(islice(terms(call), MAX_TERMS, None), None) is not None:
        raise InputError(f"its formula of time passes the limit of {MAX_TERMS} terms.")
    return call


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._parameters: dict[Definition, Term | None] = {}
        self.deviates = self.histograms = 0
        self.uneven_groups: dict[str, None] = {}  # those whose φ factors do not add up to 1
        self.other_units: dict[str, None] = {}  # the names of what is not in hours

    def term(self, element: Element, scope: str, depth: int = 0) -> Term:
        tag = element.tag
        if tag in ("float", "int"):
            return number_of(element.get("value", ""))
        if tag in CONSTANTS:
            return float(truth_of(element))
        if tag == "pi":
            return math.pi
        if element.get("unit") in _NOT_HOURS:
            self.other_units[element.get("name", tag)] = None
        if tag in ("system-mission-time", "mission-time"):
            return TIME
        if (depth := depth + 1) > MAX_NESTING:
            raise InputError(f"expressions and parameters are nested more than {MAX_NESTING} deep.")
        if tag == "parameter":
            name = element.get("name", "").strip()
            return self._parameter(self._definitions.find(tag, name, scope), depth)
        if tag == "switch" or (tag == "ite" and len(element) == 3):
            return self._chosen(_flat(element, "case" if tag == "switch" else ""), scope, depth)
        if tag not in FUNCTIONS and tag not in _DEVIATES and tag != "histogram":
            raise InputError(f"the expression {quote(tag)} is not supported.")
        parts = _flat(element, "bin" if tag == "histogram" else "")
        arguments = [self.term(part, scope, depth) for part in parts]
        if (tag, len(arguments)) == ("exponential", 4):  # the text's other name for it
            tag = "GLM"
        elif (tag, len(arguments)) == ("Weibull", 3) and not isinstance(arguments[2], float):
            arguments.insert(2, 0.0)  # its grammar has this form, without a shift
        if tag in FUNCTIONS:
            return applied(tag, *arguments)
        self.deviates += 1
        self.histograms += tag == "histogram"
        return _mean(tag, arguments)

    def _parameter(self, parameter: Definition, depth: int) -> Term:
        if parameter not in self._parameters:
            self._parameters[parameter] = None
            if parameter.element.get("unit") in _NOT_HOURS:
                self.other_units[parameter.id] = None
            try:
                term = self.term(parameter.only_child("expression"), parameter.scope, depth)
            except InputError as error:
                raise parameter.placed(error) from None
            is_time = attribute_of(parameter.element, MISSION_TIME)
            self._parameters[parameter] = TIME if is_time else term
        if (known := self._parameters[parameter]) is None:
            raise parameter.placed(InputError("it is defined by itself, in a loop."))
        return known

    def _chosen(self, parts: list[Element], scope: str, depth: int) -> Term:
        """Conditions and values in turn, then the default. What cannot be chosen is not read."""
        if len(parts) % 2 == 0:
            raise InputError("a switch needs cases, and then one default value.")
        cases, last = [], parts[-1]
        for test, value in zip(parts[::2], parts[1::2], strict=False):
            condition = self.term(test, scope, depth)
            if not isinstance(condition, float):
                cases.append((condition, self.term(value, scope, depth)))
            elif condition:
                last = value
                break
        term = self.term(last, scope, depth)
        for case in reversed(cases):
            term = applied("ite", *case, term)
        return term


def _flat(element: Element, pair: str) -> list[Element]:
    if any(len(child) != 2 for child in element if child.tag == pair):
        raise InputError(f"a {pair} needs two expressions.")
    return [part for child in element for part in (child if child.tag == pair else [child])]


def _mean(tag: str, arguments: list[Term]) -> Term:
    match tag, arguments:
        case ["uniform-deviate", [low, high]]:
            return applied("mean", low, high)
        case ("normal-deviate", [mean, _]) | ("lognormal-deviate", [mean, _, _]):
            return mean
        case ["lognormal-deviate", [mu, sigma]]:
            return applied("exp", applied("add", mu, applied("mul", 0.5, sigma, sigma)))
        case ["gamma-deviate", [shape, scale]]:
            return applied("mul", shape, scale)
        case ["beta-deviate", [alpha, beta]]:
            return applied("div", alpha, applied("add", alpha, beta))
        case ["histogram", [float(start), _, _, *rest]] if len(rest) % 2 == 0:
            # Each bin has its upper bound and its value, and is as likely as it is wide.
            bounds = [start, *(bound for bound in arguments[1::2] if isinstance(bound, float))]
            widths = [high - low for low, high in pairwise(bounds)]
            if len(widths) < len(arguments[2::2]) or min(widths) <= 0:
                raise InputError("a histogram needs bounds that are numbers, and that rise.")
            parts = (applied("mul", *pair) for pair in zip(widths, arguments[2::2], strict=True))
            return applied("div", applied("add", *parts), bounds[-1] - start)
    raise InputError(f"{tag} cannot take these {len(arguments)} arguments.")
