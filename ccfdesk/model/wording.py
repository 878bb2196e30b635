"""Failure data and votes in one line, for the canvas and the report."""

from ccfdesk.model.document import Failure, Voter
from ccfdesk.model.formula import LAWS, TIME, Call, named_arguments, parse, text_of
from ccfdesk.model.units import DURATION, PERIOD, RATE, plain

_BRIEFLY = ("rate", "scale", "shape")


def describe(failure: Failure, brief: bool = False) -> str:
    """All the dangerous failures; `brief` leaves out how they are found and repaired."""
    parts = [describe_law(failure.law, brief)] if failure.law else []
    if failure.q:
        parts.append(f"q {plain(failure.q, 3)}")
    if failure.lambda_du:
        tests = " and ".join(PERIOD.show(test.interval, digits=3) for test in failure.tests)
        found = "" if brief else f", tested every {tests}" if tests else ", never tested"
        parts.append(f"λ DU {RATE.show(failure.lambda_du, digits=3)}{found}")
    if failure.lambda_dd:
        restored = "" if brief else f", MTTR {DURATION.show(failure.mttr, digits=3)}"
        parts.append(f"λ DD {RATE.show(failure.lambda_dd, digits=3)}{restored}")
    return "; ".join(parts) or "never fails"


def describe_law(law: str, brief: bool = False) -> str:
    term = parse(law)
    if isinstance(term, Call) and (term.name, len(term.arguments)) in LAWS:
        numbers = named_arguments(term)
        if term.arguments == (*numbers.values(), TIME):
            name = term.name.replace("-", " ")
            if brief:
                shown = (_shown(role, numbers[role]) for role in _BRIEFLY if role in numbers)
                return f"{name} {', '.join(shown)}"
            return f"{name}: {', '.join(f'{r} {_shown(r, v)}' for r, v in numbers.items())}"
    return "formula of t" if brief else f"q(t) = {text_of(term)}"


def _shown(role: str, value: float) -> str:
    if "rate" in role:
        return RATE.show(value, digits=3)
    if role.startswith("available"):
        return "yes" if value else "no"
    is_time = role != "shape" and not role.startswith("probability")
    return DURATION.show(value, digits=3) if is_time else plain(value, 3)


def describe_vote(voter: Voter) -> str:
    if not voter.inverted:
        return voter.vote
    return "NOT" if len(voter.inputs) == 1 else f"NOT {voter.vote}"
