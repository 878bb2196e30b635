"""Doubts about twins of which one has a resource, a part or a signal that another has not."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.doubts.twins.legs import Gap
from ccfdesk.analysis.doubts.twins.no_group import design_beta, same_design
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.editing import compose, edits, parts
from ccfdesk.model.editing.operation import (
    set_fail_safe,
)
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node, Resource, Voter
from ccfdesk.model.structure.graph import below, is_supply, reach
from ccfdesk.model.structure.legs import is_series


def linked(sources: Sequence[str], user: str) -> Reading:
    return Reading(
        f"Link {name_list(sources, 2)} to {quote(user)}",
        partial(compose.feed, sources=sources, users=[user]),
        f"{quote(user)} needs {name_list(sources)}",
    )


@rule("one-sided", "twins", "parts", across_layers=False)
def lacking_parts(facts: Facts) -> Iterator[Doubt]:
    """A leg lacks a part or a signal of its twin leg."""
    for gap in facts.gaps:
        twin, part, lacking = quote(gap.twin), quote(gap.part), quote(gap.lacking)
        if gap.kind == "signal":
            yield Doubt(
                f"{twin} depends on {part}, and its twin {lacking} on nothing of the kind.",
                (gap.lacking, gap.part),
                linked([gap.part], gap.lacking),
            )
        elif gap.kind == "part":
            yield Doubt(
                f"{part} is in series with {twin}, but its twin {lacking} has no such part.",
                (gap.lacking, gap.part),
                Reading(
                    f"Give {lacking} a copy of {part}",
                    partial(_with_copy, gap, _lacks_beta(facts, gap.part)),
                    f"{lacking} has a part like {part} too",
                ),
            )


def _lacks_beta(facts: Facts, part: str) -> bool:
    nodes = facts.document.by_id
    supplies = reach(
        nodes[part].needs, lambda at: nodes[at].needs if type(nodes[at]) is Resource else ()
    )
    return not any(
        getattr(nodes[name], "coupling", None) and "beta" not in nodes[name].assumed
        for name in supplies
    )


def _with_copy(gap: Gap, lacks_beta: bool, document: Document) -> Document:
    """The copy has the part's links, but for those within the part's own leg."""
    part, name = document.by_id[gap.part], edits.free_name(gap.part, document.items)
    copy = edits.relinked(part, lambda source: [] if source in gap.private else [source])
    document = edits.add(document, replace(copy, id=name, x=None, y=None))
    if gap.part in document.by_id[gap.twin].needs:
        document = compose.feed(document, [name], [gap.lacking])
    else:
        document = parts.join(document, name, gap.leg)
    if lacks_beta:
        document = compose.add_coupled(document, same_design(design_beta(part)), [part.id, name])
    return document


@rule("one-sided", "twins", "parts")
def lacking_resources(facts: Facts) -> Iterator[Doubt]:
    """A twin needs a resource, and another none of that kind, or one fewer than all others."""
    found: dict[str, dict[str, str]] = defaultdict(dict)  # who lacks it, and a twin that has it
    supplies = _Supplies(facts)
    for twins in facts.twins.sets:
        for supply, lacking, holder in supplies.lacking([twin.id for twin in twins]):
            found[supply][lacking] = holder
    for supply, holders in found.items():
        names, holder = tuple(holders), next(iter(holders.values()))
        is_safe = supply in facts.document.by_id[holder].fail_safe
        yield Doubt(
            f"{quote(holder)} needs {quote(supply)}, and its {'twins' if names[1:] else 'twin'}"
            f" {name_list(names)} {verb(names, 'need')} nothing in its place.",
            (supply, *names),
            Reading(
                f"Link {quote(supply)} to {name_list(names, 2)}",
                partial(_supplied, supply, names, is_safe),
                f"{name_list(names)} {verb(names, 'need')} {quote(supply)} too",
            ),
        )


def _supplied(supply: str, users: Sequence[str], is_safe: bool, document: Document) -> Document:
    document = compose.share(document, supply, users)
    return set_fail_safe(document, supply, users, True) if is_safe else document


class _Supplies:
    """The resources, and the votes over resources, that each twin needs."""

    def __init__(self, facts: Facts) -> None:
        self._facts, self._nodes = facts, facts.document.by_id
        self._kinds: dict[str, frozenset[str]] = {}  # of each supply, with all that it needs
        self._acting: set[str] = set()
        for node in map(self._nodes.__getitem__, facts.survey.order):
            inputs = node.inputs if isinstance(node, Voter) else ()
            if isinstance(node, Resource) or (inputs and all(i in self._kinds for i in inputs)):
                own = [node.kind] if isinstance(node, Resource) else []
                under = (self._kinds.get(source, ()) for source in node.sources)
                self._kinds[node.id] = frozenset(own).union(*under)
                acts = isinstance(node, Resource) and (node.coupling or node.human_error)
                if acts or node.id in facts.fallible or self._acting.intersection(node.sources):
                    self._acting.add(node.id)

    def of(self, twin: str) -> dict[str, frozenset[str]]:
        """Those of a series that it is part of too, each with its own kinds."""
        document = self._facts.document
        wholes = (self._nodes[user] for user in document.users[twin])
        holders = [twin, *(u.id for u in wholes if twin not in u.needs and _is_leg(document, u))]
        needs = (need for name in holders for need in self._nodes[name].needs)
        return {need: self._own_kinds(need) for need in needs if need in self._kinds}

    def _own_kinds(self, supply: str) -> frozenset[str]:
        members = map(
            self._nodes.__getitem__, compose.block_members(self._facts.document, [supply])
        )
        return frozenset(node.kind for node in members if isinstance(node, Resource))

    def lacking(self, twins: Sequence[str]) -> Iterator[tuple[str, str, str]]:
        """Each supply, a twin that lacks it, and one that has it."""
        needed = {twin: self.of(twin) for twin in twins}
        holders: dict[str, list[str]] = defaultdict(list)
        for twin, supplies in needed.items():
            for supply in supplies:
                holders[supply].append(twin)
        partial_ones = [s for s in holders if len(holders[s]) < len(twins) and s in self._acting]
        first_of_kind: dict[frozenset[str], str] = {}
        for supply in sorted(partial_ones, key=lambda supply: -len(holders[supply])):
            holder = holders[supply][0]
            kinds = needed[holder][supply]
            if first_of_kind.setdefault(kinds, holder) not in holders[supply]:
                continue  # the supply of another twin stands for this kind
            for twin in twins:
                like = [s for s in needed[twin] if kinds & self._kinds[s]]
                is_alone = len(holders[supply]) == len(twins) - 1
                has_none = not like or (
                    is_alone and all(len(holders[s]) == len(twins) for s in like)
                )
                if has_none and self._can_link(supply, holders[supply], twin, like):
                    yield supply, twin, holder

    def _can_link(
        self, supply: str, holders: Sequence[str], twin: str, like: Sequence[str]
    ) -> bool:
        document, is_twin = self._facts.document, self._facts.twins.are
        return (
            any(is_twin(holder, twin) for holder in holders)
            and supply not in below(document, like)
            and twin not in below(document, [supply])
        )


def _is_leg(document: Document, node: Node) -> bool:
    return bool(node.needs) and is_series(document, node)


@rule("one-sided", "twins", "parts", across_layers=False)
def half_fail_safe(facts: Facts) -> Iterator[Doubt]:
    """Only some of the twins' links to resources of one kind are fail-safe."""
    nodes = facts.document.by_id
    for twins in (
        twins
        for twins in facts.twins.sets
        if facts.is_safety and any(twin.fail_safe for twin in twins)
    ):
        links: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for twin in twins:
            for need in (need for need in twin.needs if is_supply(facts.document, need)):
                first = nodes[compose.block_members(facts.document, [need])[0]]
                links[getattr(first, "kind", "")].append((need, twin.id))
        for kind, like in links.items():
            safe = [(need, user) for need, user in like if need in nodes[user].fail_safe]
            counts = Counter(user for _, user in safe)
            vital = [user for need, user in like if (need, user) not in safe]
            if safe and (others := [u for u in vital if counts[u] < max(counts.values())]):
                yield Doubt(
                    f"{quote(safe[0][1])} trips on the loss of {quote(safe[0][0])}, but its twin"
                    f" {quote(others[0])} fails on the like loss.",
                    tuple(twin.id for twin in twins),
                    Reading(
                        "Make none fail-safe", partial(_not_fail_safe, safe), "none is fail-safe"
                    ),
                    about=f"fail-safe {kind}",
                )


def _not_fail_safe(links: Sequence[tuple[str, str]], document: Document) -> Document:
    for supply, user in links:
        document = set_fail_safe(document, supply, [user], False)
    return document
