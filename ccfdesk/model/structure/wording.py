"""Failure data and votes in one line, for the canvas and the report."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.basics.units import DURATION, PERIOD, RATE, YEAR, percent, plain
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel, Node, Voter
from ccfdesk.model.records.purposes import Purpose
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
    if voter.standby:
        return f"Standby {voter.vote}"
    if not voter.inverted:
        return "Series" if voter.variant == "series" else voter.vote
    return "NOT" if len(voter.inputs) == 1 else f"NOT {voter.vote}"


def ordinal(number: int) -> str:
    suffix = "th" if number % 100 // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{suffix}"


def spare_text(voter: Voter) -> str:
    """What a vote can lose, in a few words."""
    if not voter.is_carried_by(set(voter.inputs)):
        return "falls short"
    if (spare := len(voter.inputs) - voter.m) > 0:
        return f"can lose any {spare}"
    return "can lose some, not any" if voter.has_spare else "can lose none"


def what_it_can_lose(voter: Voter) -> str:
    """The same in a sentence, with what is then left."""
    n = len(voter.inputs)
    if missing := [name for name in voter.inputs if voter.demand and name not in voter.capacities]:
        return f"Enter the capacity of {name_list(missing, 3)}."
    if not voter.is_carried_by(set(voter.inputs)):
        return "It falls short even while all its inputs work."
    if n > voter.m:
        said = f"It can lose any {n - voter.m} of its {n} inputs"
        left = sum(sorted(voter.capacities.values())[: voter.m]) - (voter.demand or 0.0)
        spare = f"{plain(left, 6)} {voter.unit}".rstrip()
        return f"{said}, with {spare} to spare." if left > 1e-9 else f"{said}."
    if not voter.has_spare:
        return "It can lose none of its inputs."
    vital = [name for name in voter.inputs if not voter.is_carried_by(set(voter.inputs) - {name})]
    return f"It can lose one input, but not {name_list(vital, 3)}."


def data_lines(node: Node, purpose: Purpose) -> tuple[str, ...]:
    """A node's failure data in the words of the purpose, in as few short lines as will do."""
    return _data_lines(node.data, purpose, isinstance(node, Channel))


@lru_cache(maxsize=4096)
def _data_lines(data: Failure, purpose: Purpose, starts: bool) -> tuple[str, ...]:
    lines = [describe_law(data.law, brief=True)] if data.law else []
    hidden = [RATE.show(data.lambda_du, digits=4)] if data.lambda_du else []
    if hidden and data.tests:
        tests = [test for test in data.tests if not test.replaces] or data.tests
        hidden.append(PERIOD.show(max(test.interval for test in tests), digits=4))
    if purpose.has_sil:
        lines += [" · ".join(hidden)] if hidden else []
        lines += (
            [f"DD {RATE.show(data.lambda_dd, digits=4)}"] if data.lambda_dd and not hidden else []
        )
    else:
        if data.lambda_dd:
            repair = f" · {DURATION.show(data.mttr, digits=3)}" * bool(
                purpose.is_repaired and data.mttr
            )
            lines.append(f"MTBF {mtbf_text(data.lambda_dd)}{repair}")
        lines += [f"hidden {' · '.join(hidden)}"] if hidden else []
    if data.q:
        is_start = starts and not purpose.has_sil
        lines.append(f"{percent(data.q)} fail to start" if is_start else f"q {plain(data.q, 3)}")
    return tuple(lines) or ("no data",)


def mtbf_text(rate: float) -> str:
    hours = 1 / rate
    return DURATION.show(hours, "yr" if hours >= 10 * YEAR else "h", digits=3 + (hours < 10 * YEAR))


def columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """A table in plain text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
