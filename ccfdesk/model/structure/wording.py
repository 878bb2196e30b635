"""Failure data and votes in one line, for the canvas and the report."""

from collections.abc import Iterator, Sequence

from ccfdesk.model.basics.units import DURATION, RATE, plain
from ccfdesk.model.records.nodes import Voter
from ccfdesk.model.records.time_laws import LAWS, TIME, Call, named_arguments, parse, text_of

_BRIEFLY = ("rate", "scale", "shape")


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
        return "Series" if voter.variant == "series" else voter.vote
    return "NOT" if len(voter.inputs) == 1 else f"NOT {voter.vote}"


def columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """A table in plain text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
