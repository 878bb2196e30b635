"""Edits on standby sets and on votes by capacity."""

import re
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, Decimal, localcontext
from typing import Any

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node, Resource, Standby, Voter, coupling_of
from ccfdesk.model.structure.graph import Link, system_node
from ccfdesk.model.structure.legs import parts_of

_AMOUNT = re.compile(r"\s*([-+]?[\d.,'\s]*\d(?:e[-+]?\d+)?)\s*(.*?)\s*", re.IGNORECASE | re.DOTALL)
_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}


def is_reserve(document: Document, name: str) -> bool:
    """It is built to be started: a standby set, or a machine that can fail to start and to run."""
    if getattr(document.by_id[name], "standby", None):
        return True
    return any(part.data.q and part.data.lambda_dd for part in parts_of(document, name))


def running_reserves(document: Document, voter: Node) -> list[str]:
    """The reserves among the inputs of a plain vote, which runs them all the time."""
    if document.intent.has_sil or not isinstance(voter, Voter):
        return []
    if voter.standby or voter.variant or voter.inverted or not voter.has_spare:
        return []
    return [name for name in voter.inputs if is_reserve(document, name)]


def sets_of(document: Document, name: str) -> list[Voter]:
    """The standby sets and votes by capacity that this node is an input of."""
    users = map(document.by_id.__getitem__, document.users[name])
    return [
        u for u in users if isinstance(u, Voter) and (u.standby or u.demand) and name in u.inputs
    ]


def as_standby(document: Document, name: str, running: bool) -> Document:
    """A plain vote becomes a standby set, with its reserves last in the order of duty."""

    def converted(voter: Voter) -> Voter:
        if voter.standby:
            return replace(voter, standby=replace(voter.standby, running=running))
        inputs = tuple(sorted(voter.inputs, key=lambda unit: is_reserve(document, unit)))
        return replace(voter, inputs=inputs, variant=None, standby=Standby(running=running))

    return edits.change(document, [name], converted)


def as_reserve_of(document: Document, name: str, duty: str) -> Document:
    """A new set, in the place of the set `name`: `duty` runs, and all of `name` waits."""
    edits.check_link(document, Link(duty, name, True))
    outer = Voter(
        id=edits.free_name("Set", document.items),
        m=1,
        inputs=(duty, name),
        standby=Standby(running=True),
    )
    nested = edits.change(
        edits.add(document, outer),
        document.users[name],
        lambda user: edits.relinked(
            user, lambda source: (outer.id if source == name else source,), links_only=True
        ),
    )
    top = system_node(document)
    if top == name or (top == duty and not document.users[name]):
        return replace(nested, top=outer.id)
    return edits.follow_top(document, nested)


def with_standby(voter: Voter, **fields: Any) -> Voter:
    return replace(voter, standby=replace(voter.standby or Standby(), **fields))


def reorder(document: Document, name: str, order: Sequence[str]) -> Document:
    """Sets the order of duty. Inputs that stand in one column take their places in that order."""
    units = [document.items.get(unit) for unit in order]
    places = sorted((u.x, u.y) for u in units if u and u.x is not None and u.y is not None)
    ordered = edits.set_fields(document, [name], inputs=tuple(order))
    if len(places) < len(order) or len({x for x, _ in places}) > 1:
        return ordered
    return edits.move(ordered, dict(zip(order, places, strict=True)))


def put_at(document: Document, name: str, unit: str, place: int) -> Document:
    order = [other for other in getattr(document.by_id[name], "inputs", ()) if other != unit]
    return reorder(document, name, [*order[:place], unit, *order[place:]])


def amount_of(text: str, unit: str, read: Callable[[str], float]) -> tuple[float, str]:
    """A number and its unit, such as 1.2 MW. If the set has a unit already, it is in that one."""
    if (match := _AMOUNT.fullmatch(text)) is None:
        raise InputError(f"{quote(text)} is not an amount. Write 800 {unit or 'kW'}.")
    number, typed = read(match[1]), match[2]
    if not typed or not unit or typed == unit:
        return number, unit or typed
    for theirs, size in _PREFIXES.items():
        for ours, our_size in _PREFIXES.items():
            base = unit.removeprefix(ours)
            if base and unit.startswith(ours) and typed == theirs + base:
                return float(f"{number * size / our_size:.12g}"), unit
    raise InputError(f"This set counts in {unit}, and {quote(typed)} is not converted to that.")


def with_demand(voter: Voter, demand: float | None, unit: str = "") -> Voter:
    """A first demand is split so that the vote stays what it was. With None it is MooN again."""
    if demand is None:
        return replace(voter, demand=None, capacities={}, unit="")
    capacities = voter.capacities
    if voter.demand is None:
        with localcontext(prec=4, rounding=ROUND_CEILING):
            capacities = dict.fromkeys(voter.inputs, float(Decimal(repr(demand)) / voter.m))
    return replace(voter, demand=demand, capacities=capacities, unit=unit, variant=None)


def with_capacity(voter: Voter, unit: str, capacity: float) -> Voter:
    return edits.with_inputs(
        replace(voter, capacities=voter.capacities | {unit: capacity}), voter.inputs
    )


def split_coupling(document: Document, name: str) -> Document:
    """The resource keeps the failures to start. A new one on its users takes those to run."""
    resource = document.by_id[name]
    assert isinstance(resource, Resource)
    coupling = coupling_of(resource)
    beta = coupling.beta if coupling.beta_d is None else coupling.beta_d
    running = Resource(
        id=edits.free_name(f"{name}, running", document.by_id),
        kind=resource.kind,
        coupling=replace(coupling, only="run", beta=beta, estimate=None),
        assumed=("beta",) if "beta" in resource.assumed else (),
    )
    started = edits.set_fields(
        document, [name], coupling=replace(coupling, only="start", beta_d=None)
    )
    users = (user for user in document.users[name] if name in document.by_id[user].needs)
    return edits.change(
        edits.add(started, running), users, lambda n: replace(n, needs=(*n.needs, running.id))
    )
