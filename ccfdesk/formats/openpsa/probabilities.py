"""An event's law as MEF's expressions."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.families import Laws
from ccfdesk.analysis.timing.laws import Choice, Curve, Failing, Law, Moments
from ccfdesk.analysis.timing.schedule import Renewal, Schedule, cut_mission, hidden_age
from ccfdesk.model.records.time_laws import LAWS, TIME, Call, Term, parse


class Cause(NamedTuple):
    """An event is present when any of its parts is. Some are right at the mission's end only."""

    name: str
    term: Term
    at_all_times: bool = True


def parts_of(law: Law, betas: Betas, mission: float) -> list[Cause]:
    """None, for an event that cannot occur."""
    if isinstance(law, Choice):
        end = Moments(np.zeros(1), np.array([mission]), np.array([mission]))
        chance = float(Laws([law]).at(end, betas)[0][0, 0])
        return [Cause("", min(chance, 1.0), not law.chain.moves)]
    assert isinstance(law, Failing)
    hidden, detected = law.shares(betas)
    parts = []
    if law.q * hidden:
        parts.append(Cause("on demand", min(law.q * hidden, 1.0)))
    if law.curve and hidden:
        parts.append(Cause("by its law", _of_curve(law.curve, hidden)))
    if law.lambda_du * hidden:
        parts += _hidden(law.lambda_du * hidden, law.schedule, mission)
    if rate := law.lambda_dd * detected:
        if law.mttr == inf:
            parts.append(Cause("running", Call("exponential", (rate, TIME))))
        else:
            parts.append(Cause("detected", Call("GLM", (0.0, rate, 1 / law.mttr, TIME))))
    return parts


def bounded(law: str) -> Term:
    """A solver may refuse a formula if it cannot see that it stays within 0 and 1."""
    match term := parse(law):
        case Call(name, arguments) if (name, len(arguments)) in LAWS:
            return term
        case Call("max", (0.0, Call("min", (1.0, _)))):
            return term
    return Call("max", (0.0, Call("min", (1.0, term))))


def _of_curve(curve: Curve, share: float) -> Term:
    laws = tuple(map(bounded, curve.laws))
    term = laws[0]
    if len(laws) > 1 and curve.reference == "geometric":
        term = Call("pow", (Call("mul", laws), 1 / len(laws)))
    elif len(laws) > 1:
        term = Call(curve.reference, laws)
    return term if share * curve.share == 1 else Call("mul", (share * curve.share, term))


def _hidden(rate: float, schedule: Schedule, mission: float) -> Iterator[Cause]:
    """One part for each slice of the rate that the same tests reach."""
    coverages = sorted({0.0, 1.0, *(test.coverage for test in schedule)})
    for low, high in pairwise(coverages):
        name = "hidden" if len(coverages) == 2 else f"hidden, coverage {low:g} to {high:g}"
        tests = sorted({t._replace(coverage=1.0) for t in schedule if t.coverage >= high})
        yield _slice(name, rate * (high - low), tests, mission)


def _slice(name: str, rate: float, tests: list[Renewal], mission: float) -> Cause:
    """MEF knows one series of tests, with no fixed repair time."""
    if not tests:
        return Cause(name, Call("exponential", (rate, TIME)))
    start, length = cut_mission(mission, [frozenset(tests)], [])[:2]
    ages = hidden_age(frozenset(tests), start, length)
    last_age = float(ages[-1] + length[-1])
    for test in tests:
        # The remainder as a solver takes it, which rounding may put on either side of a test.
        since = mission - test.first
        age = mission if since <= 0 else since - int(since / test.interval) * test.interval
        if abs((age or test.interval) - last_age) <= 1e-9 * last_age:
            alone = hidden_age(frozenset([test._replace(mrt=0.0)]), start, length)
            periodic = Call("periodic-test", (rate, test.interval, test.first, TIME))
            return Cause(name, periodic, not test.mrt and bool(np.allclose(alone, ages)))
    return Cause(name, Call("exponential", (rate, last_age)), at_all_times=False)
