"""Links a function's subsystems as its signal runs: sensors, logic, final elements.

No figure changes, since all of them are needed either way.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.columns.stages import stage_of
from ccfdesk.formats.equipment.structure.legs import Subsystem
from ccfdesk.model.basics.names import family_key, folded
from ccfdesk.model.records.document import Function
from ccfdesk.model.records.nodes import ROLES, Channel, Role, Voter
from ccfdesk.model.structure.graph import reach

_MOST_SUBSYSTEMS = 12  # of a function whose links can still be followed by eye
Stock = Mapping[str, Any]  # the nodes, by name
Signals = dict[str, tuple[str, ...]]


def roles_of(subsystems: Iterable[Subsystem], families: Mapping[str, str]) -> dict[str, Role]:
    """By folded tag. Like devices get one role or none, so that no common cause is lost."""
    found: dict[str, Role] = {}
    for subsystem in subsystems:
        own = {folded(e.tag): _role(e, subsystem.name) for e in subsystem.devices}
        if len(known := set(filter(None, own.values()))) == 1:
            own = dict.fromkeys(own, known.pop())
        found |= {tag: role for tag, role in own.items() if role}
    by_family: dict[str, set[Role]] = {family_key(name): set() for name in families.values()}
    for tag, role in found.items():
        by_family[family_key(families[tag])].add(role)
    agreed = {key: next(iter(roles)) for key, roles in by_family.items() if len(roles) == 1}
    return {
        tag: agreed[key] for tag, name in families.items() if (key := family_key(name)) in agreed
    }


def _role(entry: Entry, subsystem: str) -> Role | None:
    if "role" in entry.columns:
        return entry.values.get("role")
    return stage_of(entry.values.get("family", ""), subsystem, entry.tag)


def role_in(stock: Stock, name: str) -> Role | None:
    """The one role of the channels that a node is or votes on."""
    held = map(stock.__getitem__, reach([name], lambda at: getattr(stock[at], "inputs", ())))
    roles = {node.stage for node in held if isinstance(node, Channel) and node.stage}
    return roles.pop() if len(roles) == 1 else None


def chain(stock: Stock, ends: Sequence[str]) -> tuple[list[str], Signals]:
    """The subsystems that the function then needs directly, and the signals between them all."""
    if len(ends) > _MOST_SUBSYSTEMS:
        return [*ends], {}
    roles = {end: role_in(stock, end) for end in ends}
    stages = [own for role in ROLES if (own := [end for end in ends if roles[end] == role])]
    signals: Signals = {}

    def origins(name: str) -> Iterable[str]:
        return *stock[name].sources, *signals.get(name, ())

    for sources, users in pairwise(stages):
        receivers = [name for end in users for name in _receivers(stock, end)]
        before = reach(sources, origins)
        if not before.keys().isdisjoint(receivers):  # they would form a loop
            return [*ends], {}
        signals |= dict.fromkeys(receivers, tuple(sources))
    linked = {end for stage in stages[:-1] for end in stage}
    return [end for end in ends if end not in linked], signals


def _receivers(stock: Stock, end: str) -> list[str]:
    """The first part of each leg."""

    def step(name: str) -> Collection[str]:
        node = stock[name]
        inputs = getattr(node, "inputs", ())
        return inputs[:1] if getattr(node, "variant", None) == "series" else inputs

    held = map(stock.__getitem__, reach([end], step))
    return [node.id for node in held if isinstance(node, Channel) and node.stage]


def series_of(name: str, inputs: Sequence[str]) -> Voter:
    return Voter(id=name, m=len(inputs), inputs=tuple(inputs))


def unchained(stock: Stock, function: Function) -> tuple[Function, list[str]] | None:
    """Without its signals, and its subsystems; None unless they are linked just as `chain` does."""
    sources = [*dict.fromkeys(name for own in function.signals.values() for name in own)]
    if function.top is None or not sources:
        return None
    ends = [*sources, function.top]
    if chain(stock, ends) != ([function.top], function.signals):
        return None
    return replace(function, signals={}), ends
