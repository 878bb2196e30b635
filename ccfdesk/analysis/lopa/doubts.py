"""Doubts about a cause as the worksheet has it."""

from collections.abc import Iterator

from ccfdesk.analysis.lopa.frequency import CauseFigures
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded, near_duplicates
from ccfdesk.model.basics.units import YEAR, per_year
from ccfdesk.model.checks.link_checks import repeated
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.nodes import Voter

_ROUNDING = 1 + 1e-9
_LEAST_CONTROL_RATE, _BEST_CONTROL_PFD = 1e-5, 0.1  # IEC 61511-1


def slips(drawings: Drawings, figures: CauseFigures) -> Iterator[Problem]:
    cause = figures.cause
    names = [folded(each.name) for each in cause.modifiers if each.name]
    if repeated(names) or not all(each.p for each in cause.modifiers):
        flaw = "one modifier twice" if repeated(names) else "a modifier of 0, so it never does harm"
        yield Problem("warning", "odd-modifier", f"The cause {quote(cause.name)} has {flaw}.")
    functions = (drawings.functions[name] for name in cause.layers if name in drawings.functions)
    low = [f.id for f in functions if (f.demand_mode or drawings.project.demand_mode) == "low"]
    if low and (cause.frequency or 0) * YEAR > _ROUNDING:
        message = (
            f"The cause {quote(cause.name)} comes {per_year(figures.demand)} times a year. "
            f"Unless other layers act first, that is high demand for {name_list(low)}."
        )
        yield Problem("warning", "frequent-cause", message)
    stock = drawings.project.by_id
    devices = (
        n for party in cause.parties for n in drawings.cone(party) if type(stock[n]) is not Voter
    )
    for tags in near_duplicates(devices):
        message = (
            f"{name_list(tags)} are nearly alike, but count as different things. If they are "
            "one, the layers share it: give the one the name of the other."
        )
        yield Problem("warning", "near-tags", message, tags)


def control_credit(drawings: Drawings, figures: CauseFigures) -> Iterator[Problem]:
    cause, stock = figures.cause, drawings.project.by_id

    def control_of(party: str) -> tuple[str, ...]:
        return tuple(n for n in drawings.cone(party) if getattr(stock[n], "control", False))

    layers = {name: own for name in cause.layers if (own := control_of(name))}
    own = control_of(cause.initiator) if cause.initiator else ()
    is_cause = bool(own) or cause.control
    if is_cause and figures.demand * _ROUNDING < _LEAST_CONTROL_RATE:
        message = (
            f"A control system counts as a cause at no less than {per_year(_LEAST_CONTROL_RATE)} "
            f"a year, but {quote(cause.name)} has {per_year(figures.demand)}."
        )
        yield Problem("warning", "control-rate", message, own)
    for name, nodes in layers.items():
        if figures.layers[name] * _ROUNDING < _BEST_CONTROL_PFD:
            message = (
                f"{quote(name)} is a control system, which may be credited with a risk reduction "
                "of 10 at most."
            )
            yield Problem("warning", "control-credit", message, nodes)
    if len(layers) > 2 - is_cause:
        limit = "once where it is the cause" if is_cause else "twice"
        message = (
            f"{name_list(list(layers))} are all control systems, and one may be credited at most "
            f"{limit}."
        )
        yield Problem(
            "warning",
            "control-layers",
            message,
            tuple({n: None for own in layers.values() for n in own}),
        )
