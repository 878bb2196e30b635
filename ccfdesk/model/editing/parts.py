"""Edits on the parts of a leg. They take a drawing or a whole project."""

import re
from collections.abc import Iterable

from msgspec.structs import replace

from ccfdesk.model.basics.names import family_key
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.catalogue import with_typical_data
from ccfdesk.model.editing.edits import free_name
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.nodes import ROLE_OF_FAMILY, Channel, Node, Resource, Voter
from ccfdesk.model.records.purposes import SAFETY, Purpose
from ccfdesk.model.records.scenarios import Cause
from ccfdesk.model.structure.graph import Link, below
from ccfdesk.model.structure.legs import is_series, leg_of, like_legs, parts_of
from ccfdesk.model.structure.roles import has_own_family, likeness, with_family


def join(document: Document, part: str, host: str) -> Document:
    """Put a node in series with `host`: a leg, a part of one, or a channel that so becomes one."""
    leg = document.by_id[leg_of(document, host)]
    if is_series(document, leg):
        edits.check_link(document, Link(part, leg.id, True))
        return edits.change(document, [leg.id], lambda node: _with_part(node, part))
    name = free_name("Leg 1", {*document.items, *(f.id for f in document.functions)})
    route = getattr(leg, "route", None)
    series = Voter(id=name, m=2, inputs=(host, part), variant="series", route=route)
    series = replace(series, x=leg.x, y=leg.y)
    wrapped = _standing_for(edits.add(document, series), host, name)
    # Parts take their places from their leg.
    wrapped = edits.set_fields(wrapped, series.inputs, x=None, y=None)
    return edits.set_fields(wrapped, [host], route=None) if route else wrapped


def _with_part(leg: Voter, part: str) -> Voter:
    return edits.with_inputs(replace(leg, variant="series"), (*leg.inputs, part))


def _standing_for(document: Document, channel: str, leg: str) -> Document:
    """All that depended on the channel depends on its leg: a part is hardware in every function."""

    def swap(name: str) -> str:
        return leg if name == channel else name

    def in_function(function: Function) -> Function:
        return replace(
            function,
            top=function.top and swap(function.top),
            signals={user: tuple(map(swap, own)) for user, own in function.signals.items()},
            positions={swap(name): at for name, at in function.positions.items()},
            loose=tuple(map(swap, function.loose)),
        )

    def in_cause(cause: Cause) -> Cause:
        initiator = cause.initiator and swap(cause.initiator)
        return replace(cause, initiator=initiator, layers=tuple(map(swap, cause.layers)))

    inside = below(document, [leg])
    users = (user for user in document.users[channel] if user not in inside)
    rewired = edits.change(
        document, users, lambda user: edits.relinked(user, lambda s: [swap(s)], links_only=True)
    )
    return replace(
        rewired,
        top=document.top and swap(document.top),
        functions=tuple(map(in_function, document.functions)),
        scenarios=tuple(
            replace(s, causes=tuple(map(in_cause, s.causes))) for s in document.scenarios
        ),
    )


def add_part(document: Document, hosts: Iterable[str], purpose: Purpose = SAFETY) -> Document:
    """A new part with starting values in the leg of each host. The new parts are twins."""
    family = _free_family(document, "part")
    for host in hosts:
        model = next(iter(parts_of(document, leg_of(document, host))), None)
        part = Channel(
            id=free_name("Part 1", {*document.items, *(f.id for f in document.functions)}),
            family=family,
            role=model.stage if isinstance(model, Channel) else None,
        )
        part = with_typical_data(part, 5e-7 * purpose.has_sil, purpose)
        if model and model.data.tests and part.data.tests:  # a leg is tested as a whole
            assumed = tuple(f for f in part.assumed if f != "tests" or f in model.assumed)
            tests = model.data.tests
            part = replace(part, failure=replace(part.data, tests=tests), assumed=assumed)
        document = join(edits.add(document, part), part.id, host)
    return document


def with_families_named(document: Document, leg: str) -> Document:
    """Gives each kind of part in a leg a family of its own, so that it pairs with its like only.

    The parts in the same place of like legs follow. A part that shares a resource with a like
    node elsewhere keeps its family, or it would drop out of that group.
    """
    legs = [parts_of(document, name) for name in like_legs(document, leg)]
    inside = {part.id for parts in legs for part in parts}
    kinds: dict[object, object] = {}
    for twins in zip(*legs, strict=True):
        part = twins[0]
        if not isinstance(part, Channel):
            continue
        is_distinct = kinds.setdefault(likeness(part), part.data) == part.data
        if has_own_family(part) and is_distinct:
            continue
        if all(inside.issuperset(_like_sharers(document, twin)) for twin in twins):
            document = _named(document, [twin.id for twin in twins])
    return document


def _like_sharers(document: Document, part: Node) -> list[str]:
    nodes = document.by_id
    shared = (name for name in part.needs if isinstance(nodes[name], Resource))
    return [u for r in shared for u in document.users[r] if likeness(nodes[u]) == likeness(part)]


def _named(document: Document, twins: list[str]) -> Document:
    family = _free_family(document, re.sub(r"[\W_]*(\d\w*|\b[A-Z])$", "", twins[0]) or twins[0])
    return edits.change(document, twins, lambda node: with_family(node, family))


def _free_family(document: Document, wanted: str) -> str:
    taken = {"", *ROLE_OF_FAMILY, *(family_key(getattr(n, "family", "")) for n in document.nodes)}
    family, number = wanted, 1
    while family_key(family) in taken:
        number += 1
        family = f"{wanted} {number}"
    return family
