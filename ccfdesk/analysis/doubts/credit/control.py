"""Doubts about credit for people and for the control system, within the limits of IEC 61511-1."""

from collections.abc import Iterator
from functools import partial

from ccfdesk.analysis.doubts.facts import CauseFacts, Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, cause_rule, rule
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import per_year, plain
from ccfdesk.model.editing import edits
from ccfdesk.model.records.nodes import (
    Channel,
    Node,
)

_ROUNDING = 1 + 1e-9
_LEAST_CONTROL_RATE, _BEST_PFD = 1e-5, 0.1


@rule("operator-credit", "credit", across_layers=False)
def operator_credit(facts: Facts) -> Iterator[Doubt]:
    """A person who backs something up, or is a layer, fails less than once in ten times."""
    mission = facts.document.mission_time
    for node in facts.nodes if facts.is_safety else ():
        if not (getattr(node, "person", False) or getattr(node, "kind", None) == "operator"):
            continue
        data = node.data
        interval = max((test.interval for test in data.tests), default=mission)
        chance = data.q + data.lambda_du * interval / 2 + data.lambda_dd * data.mttr
        if chance * _ROUNDING < _BEST_PFD and not data.law and _is_relied_on(facts, node):
            q = _BEST_PFD - (chance - data.q)
            yield Doubt(
                f"{quote(node.id)} is a person, and counts as failing with a chance of"
                f" {plain(chance, 3)}. A person's response earns no better than {_BEST_PFD}.",
                (node.id,),
                Reading(
                    f"Set it to {_BEST_PFD}",
                    partial(edits.change, ids=[node.id], how=partial(edits.with_failure, q=q)),
                    f"{quote(node.id)} fails once in ten times",
                ),
            )


def _is_relied_on(facts: Facts, person: Node) -> bool:
    """For a response. One who tends twins, or a whole function, only stands behind them."""
    document, redundancy, surroundings = facts.document, facts.redundancy, facts.surroundings
    users = [document.by_id[name] for name in document.users[person.id]]
    responds = isinstance(person, Channel) or any(person.id not in user.needs for user in users)
    if surroundings.is_layer and (responds or not users):
        return True
    if person.id not in redundancy.index:
        return False
    tended = (redundancy.index[user.id] for user in users if user.id in redundancy.index)
    if not responds and any(map(facts.twins.of, tended)):
        return False
    is_layer = surroundings.is_layer and surroundings.is_part
    return is_layer or bool(redundancy.partners[redundancy.index[person.id]])


def _control_of(facts: CauseFacts, party: str | None) -> tuple[str, ...]:
    nodes = facts.nodes_of(party) if party else ()
    return tuple(node.id for node in nodes if getattr(node, "control", False))


def _is_control_cause(facts: CauseFacts) -> bool:
    return facts.cause.control or bool(_control_of(facts, facts.cause.initiator))


@cause_rule("control-rate", "credit")
def control_rate(facts: CauseFacts) -> Iterator[Doubt]:
    demand, nodes = facts.figures.demand, _control_of(facts, facts.cause.initiator)
    if _is_control_cause(facts) and demand * _ROUNDING < _LEAST_CONTROL_RATE:
        yield Doubt(
            f"A control system counts as a cause at no less than {per_year(_LEAST_CONTROL_RATE)} "
            f"a year, but {quote(facts.cause.name)} has {per_year(demand)}.",
            nodes,
            is_of_nodes=bool(nodes),
        )


@cause_rule("control-credit", "credit")
def control_credit(facts: CauseFacts) -> Iterator[Doubt]:
    for layer, pfd in facts.figures.layers.items():
        if (nodes := _control_of(facts, layer)) and pfd * _ROUNDING < _BEST_PFD:
            yield Doubt(
                f"{quote(layer)} rests on the control system ({name_list(nodes, 3)}), so it may be"
                " credited with a risk reduction of 10 at most.",
                nodes,
                is_of_nodes=True,
            )


@cause_rule("control-layers", "credit")
def control_layers(facts: CauseFacts) -> Iterator[Doubt]:
    layers = {name: nodes for name in facts.cause.layers if (nodes := _control_of(facts, name))}
    allowed = 1 if _is_control_cause(facts) else 2
    if len(layers) > allowed:
        limit = "one such layer, since it is the cause too" if allowed == 1 else "two such layers"
        yield Doubt(
            f"{name_list(list(layers))} all rest on the control system. It may give at most"
            f" {limit}.",
            tuple({name: None for nodes in layers.values() for name in nodes}),
            is_of_nodes=True,
        )
