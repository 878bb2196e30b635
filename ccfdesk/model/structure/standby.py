"""The standby sets of a drawing: which inputs take turns, and which of their failures wait."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Standby, Voter
from ccfdesk.model.structure.graph import above, down_in_cases, reach
from ccfdesk.model.structure.legs import is_series

MAX_NESTING = 8


@dataclass(frozen=True, eq=False)
class Unit:
    """An input of a standby vote."""

    name: str
    weight: int
    is_on_duty: bool
    parts: tuple[str, ...]  # itself, and for a series its parts
    running: tuple[str, ...]  # those of them that have a running failure
    inner: "StandbySet | None"


@dataclass(frozen=True, eq=False)
class StandbySet:
    name: str
    standby: Standby
    needed: int
    units: tuple[Unit, ...]
    has_started: bool  # its inputs on duty cannot fail to start

    @property
    def nested(self) -> "list[StandbySet]":
        """Itself, and all the sets that join its chain."""
        return [self, *(deeper for u in self.units if u.inner for deeper in u.inner.nested)]

    @property
    def running(self) -> list[str]:
        """All the nodes whose running failures are in its chain."""
        return [name for held in self.nested for unit in held.units for name in unit.running]

    @property
    def started(self) -> list[str]:
        """The nodes that no `q` fails."""
        sets = (held for held in self.nested if held.has_started)
        units = (unit for held in sets for unit in held.units if unit.is_on_duty and unit.running)
        return [part for unit in units for part in unit.parts]


def standby_sets(
    document: Document, order: Sequence[str], failed: Collection[str] = ()
) -> list[StandbySet]:
    """The outermost ones among `order`, of a drawing as its purpose reads it.

    Who is on duty is decided without the `failed` nodes, and without what fails with them.
    """
    nodes = document.by_id
    votes = {n: node for n in order if isinstance(node := nodes[n], Voter) and node.standby}
    if not votes:
        return []
    out = set[str]()
    if failed or any(nodes[name].data.q == 1 for name in order):
        down = down_in_cases(document, order, dict.fromkeys(failed, 1))
        out = {name for name, cases in down.items() if cases & 1}

    def parts(name: str) -> Sequence[str]:
        node = nodes[name]
        is_leg = isinstance(node, Voter) and not (node.standby or node.demand)
        return getattr(node, "inputs", ()) if is_leg and is_series(document, node) else ()

    def built(voter: Voter, waits: bool, depth: int) -> StandbySet:
        if depth > MAX_NESTING:
            raise InputError(
                f"The standby set {quote(voter.id)} lies within {MAX_NESTING} others, which is"
                " past the limit.",
                [voter.id],
                "standby-too-large",
            )
        assert voter.standby is not None
        (weights, needed), on_duty, units = voter.weights, set(voter.on_duty(out)), []
        for name, weight in zip(voter.inputs, weights, strict=True):
            leg = tuple(reach([name], parts))
            running = tuple(part for part in leg if nodes[part].data.lambda_dd)
            is_reserve = waits or name not in on_duty
            inner = built(votes[name], is_reserve, depth + 1) if name in votes else None
            units.append(Unit(name, weight, name in on_duty, leg, running, inner))
        has_started = voter.standby.running and document.intent.is_repaired and not waits
        return StandbySet(voter.id, voter.standby, needed, tuple(units), has_started)

    joined = {name for voter in votes.values() for name in voter.inputs}
    return [built(voter, False, 0) for name, voter in votes.items() if name not in joined]


def standby_errors(
    document: Document, order: Sequence[str], counted: Collection[str]
) -> Iterator[InputError]:
    """Why the sets cannot be solved. `counted` adds the sources of cascades to `order`."""
    nodes, scope = document.by_id, set(order)
    if not (votes := [name for name in order if getattr(nodes[name], "standby", None)]):
        return
    if "standby" in document.intent.ignored:
        yield InputError(
            f"{name_list(votes, 3)}: a standby set needs the purpose availability or mission."
            " Change the purpose, or make it a plain vote.",
            votes,
            "standby-in-safety",
        )
        return
    for name in above(document, votes):
        if name in scope and getattr(nodes[name], "switches_over", False):
            message = f"The 1oo2D {quote(name)} cannot depend on a standby set. Make it a 1oo2."
            yield InputError(message, [name], "standby-under-1oo2d")
    try:
        sets = standby_sets(document, order)
    except InputError as error:
        yield error
        return
    damages = {cascade.source: name for name in counted for cascade in nodes[name].cascades}
    for held in (held for outermost in sets for held in outermost.nested):
        for unit in held.units:
            if link := _second_link(document, scope, held.name, unit, damages):
                yield InputError(
                    f"{quote(link[0])} takes turns in the standby set {quote(held.name)}, so"
                    f" {quote(link[1])} cannot depend on it too. A spare for two votes needs a"
                    " Markov block.",
                    [*link, held.name],
                    "standby-shared",
                )


def _second_link(
    document: Document, scope: Collection[str], vote: str, unit: Unit, damages: dict[str, str]
) -> tuple[str, str] | None:
    """A node that fails with a running failure, and one outside its leg that depends on it."""
    leg = set(unit.parts)
    starts = [*unit.running, *([unit.name] if unit.inner and unit.inner.running else [])]
    for name in reach(starts, lambda at: filter(leg.__contains__, document.users[at])):
        if name in unit.running and name in damages:
            return name, damages[name]
        for user in (user for user in document.users[name] if user in scope and user not in leg):
            if user != vote or name != unit.name or name in document.by_id[vote].needs:
                return name, user
    return None
