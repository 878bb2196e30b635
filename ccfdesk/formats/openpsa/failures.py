"""MEF's probabilities as failure data, and its CCF groups as couplings."""

from functools import lru_cache

from ccfdesk.analysis.ccf.shocks import times_choices
from ccfdesk.formats.openpsa.definitions import Definition
from ccfdesk.formats.openpsa.expressions import Expressions, applied, number_of
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.limits import MAX_RATE, MAX_TIME, MIN_TIME, check_fraction
from ccfdesk.model.checks.document_checks import SUM_ROUNDING
from ccfdesk.model.records.dependence import Coupling
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.time_laws import Call, Term, text_of

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")


@lru_cache(maxsize=1024)
def failure_of(term: Term, in_group: bool = False) -> Failure:
    """Rates where they say the same. In a group they would not: MEF splits the probability."""
    if isinstance(term, float):
        check_fraction("the probability", term)
        return Failure(q=term)
    match None if in_group else term:
        case Call("exponential", (float(rate), "t")) if rate <= MAX_RATE:
            return Failure(lambda_du=rate)
        case Call("GLM", (float(q), float(rate), 0.0, "t")) if rate <= MAX_RATE:
            return Failure(q=q, lambda_du=rate)
        case Call("GLM", (0.0, float(rate), float(repair), "t")) if (
            rate <= MAX_RATE and 1 / MAX_TIME <= repair <= 1 / MIN_TIME
        ):
            return Failure(lambda_dd=rate, mttr=1 / repair)
        case Call("periodic-test", (float(rate), float(interval), float(first), "t")) if (
            rate <= MAX_RATE and all(MIN_TIME <= t <= MAX_TIME for t in (interval, first or 1))
        ):
            test = ProofTest(interval, None if first in (0, interval) else first)
            return Failure(lambda_du=rate, tests=(test,))
    return Failure(law=text_of(term))


def group_of(group: Definition, n: int, expressions: Expressions) -> tuple[Coupling, Failure]:
    """The coupling, and the data of each of the n members."""
    model = group.element.get("model", "")
    if model not in _MODELS:
        raise InputError(f"the model {quote(model)} is not one of {', '.join(_MODELS)}.")
    if n < 2:
        raise InputError("it needs two members or more.")
    if len(distribution := group.element.findall("distribution/*")) != 1:
        raise InputError("it needs one distribution.")
    total = expressions.term(distribution[0], group.scope)
    lowest = {"beta-factor": n, "MGL": 2}.get(model, 1)
    factors = _factors(group, range(lowest, n + 1), expressions)
    if model == "beta-factor":
        coupling = Coupling(model="beta", group_all=True, beta=factors[0])
    elif model == "MGL":
        coupling = Coupling(model="mgl", group_all=True, beta=factors[0], mgl=tuple(factors[1:]))
    elif not (weight := sum(factors)):
        raise InputError(f"its factors sum to {weight:g}, but must sum to 1.")
    elif model == "alpha-factor":
        alphas = tuple(a if abs(weight - 1) < SUM_ROUNDING else a / weight for a in factors)
        coupling = Coupling(model="alpha", group_all=True, alpha={str(n): alphas})
    else:
        if abs(weight - 1) > SUM_ROUNDING:
            expressions.uneven_groups[group.id] = None
        # Each one event of k members has φ_k of the distribution, so a member's total is more.
        multiple = sum(times_choices(phi, n - 1, k) for k, phi in enumerate(factors))
        shares = tuple(phi / multiple for phi in factors[1:])
        coupling = Coupling(model="basic", group_all=True, basic={str(n): shares})
        total = applied("mul", multiple, total)
        if isinstance(total, float) and total > 1:
            raise InputError(f"the events of one member add up to {total:g}, but cannot pass 1.")
    return coupling, failure_of(total, in_group=True)


def _factors(group: Definition, levels: range, expressions: Expressions) -> list[float]:
    """Those of the highest levels may be left out, and are then 0."""
    given: dict[float, float] = {}
    level = levels[0] - 1.0
    for factor in group.element.iter("factor"):
        level = number_of(factor.get("level", str(level + 1)))
        if group.element.get("model") == "beta-factor" and level == 2:  # as MGL's β is numbered
            level = levels[0]
        if level not in levels or level in given:
            span = f"{levels[0]} to {levels[-1]}" if len(levels) > 1 else levels[0]
            raise InputError(f"a factor has level {level:g}; its levels are {span}, once each.")
        value = expressions.term(factor[0], group.scope) if len(factor) == 1 else None
        if not isinstance(value, float):
            raise InputError("a factor needs one expression, which does not depend on the time.")
        check_fraction(f"the factor of level {level:g}", value)
        given[level] = value
    if missing := [k for k in levels[: len(given) or 1] if k not in given]:
        raise InputError(f"the factor of level {missing[0]} is missing.")
    return [given.get(k, 0.0) for k in levels]
