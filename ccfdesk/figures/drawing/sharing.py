"""What a drawing shows of its shared resources, wherever its nodes lie.

A shared resource has no lines. It is named where it acts: by a chip on the one outline of the
nodes that it ties together, and by a tag on any other node that needs it. A chip that is not for
all in its outline has a number, which its members carry too.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.figures.drawing.sizes import cards_by_part, cards_of
from ccfdesk.model.basics.units import percent
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource, Voter
from ccfdesk.model.structure.graph import reach
from ccfdesk.once import once_for_each

_FEWEST_USERS, _LARGEST_PLAIN = 7, 40


class Share(NamedTuple):
    """What one chip says."""

    resource: str
    members: tuple[str, ...]
    figure: str  # its β; empty if it forms no group
    number: int  # 0 if it is for all in the outline
    is_fail_safe: bool


class Cluster(NamedTuple):
    """Nodes that groups tie together. A card stands for its parts."""

    units: tuple[str, ...]
    shares: tuple[Share, ...]
    caption: str


class Label(NamedTuple):
    """What one tag says."""

    resource: str
    number: int = 0  # of its chip; without one, the tag names the resource
    is_grouped: bool = False
    is_fail_safe: bool = False


@once_for_each
def tagged_resources(document: Document) -> list[str]:
    """Those that serve many subsystems of a large drawing. They have tags, and no outlines."""
    users, voters = document.users, (node for node in document.nodes if isinstance(node, Voter))
    voted_on = {name for voter in voters for name in voter.inputs if name not in voter.needs}
    return [
        node.id
        for node in (document.nodes if len(document.nodes) > _LARGEST_PLAIN else ())
        if isinstance(node, Resource)
        and len(served := users[node.id]) >= _FEWEST_USERS
        and node.id not in voted_on
        and any(users[user] != users[served[0]] for user in served)
    ]


def _is_lineless(document: Document, resource: Resource) -> bool:
    """Lines stay for a chain of supplies, an input of a vote, and one node's own supply."""
    users = [document.by_id[user] for user in document.users[resource.id]]
    can_fail = resource.needs or resource.failure
    is_own_supply = len(users) == 1 and can_fail and resource.id not in users[0].fail_safe
    return (
        bool(users)
        and not is_own_supply
        and all(resource.id in u.needs and not isinstance(u, Resource) for u in users)
    )


@once_for_each
def _lineless(document: Document) -> frozenset[str]:
    tagged = frozenset(tagged_resources(document))
    others = (n for n in document.nodes if isinstance(n, Resource) and n.id not in tagged)
    return tagged.union(node.id for node in others if _is_lineless(document, node))


class Sharing:
    def __init__(
        self, document: Document, groups: Sequence[Group], is_narrow: bool = False
    ) -> None:
        self.document, self.groups, self.is_narrow = document, groups, is_narrow
        self.cards = cards_of(document)
        self.card_of = cards_by_part(self.cards)
        self.tagged = frozenset(tagged_resources(document))
        self.lineless = _lineless(document)
        self._groups_of: dict[str, list[Group]] = defaultdict(list)
        for group in groups:
            for member in group.members:
                self._groups_of[member].append(group)
        self.clusters = list(self._clusters([g for g in groups if g.resource not in self.tagged]))
        self.cluster_of = {unit: cluster for cluster in self.clusters for unit in cluster.units}
        self._shares_of: dict[str, list[Share]] = defaultdict(list)
        for share in (share for cluster in self.clusters for share in cluster.shares):
            for member in share.members:
                self._shares_of[member].append(share)

    def unit(self, name: str) -> str:
        return self.card_of.get(name, name)

    def numbers(self, name: str) -> list[Label]:
        shares = self._shares_of.get(name, ())
        return [Label(share.resource, share.number, True) for share in shares if share.number]

    def labels(self, unit: str) -> list[Label]:
        """Of the resources that a node, or a card and its parts, needs and no chip accounts for."""
        labels: dict[Label, None] = {}
        for name in (unit, *self.cards.get(unit, ())):
            node, shares = self.document.by_id[name], self._shares_of.get(name, ())
            for need in filter(self.lineless.__contains__, node.needs):
                is_safe = self._is_fail_safe(need, [name])
                if not any((s.resource, s.is_fail_safe) == (need, is_safe) for s in shares):
                    is_grouped = need in self.tagged and any(
                        group.resource == need for group in self._groups_of.get(name, ())
                    )
                    labels[Label(need, 0, is_grouped, is_safe)] = None
        return [*self.numbers(unit), *labels]

    def _is_fail_safe(self, resource: str, users: Iterable[str]) -> bool:
        nodes = self.document.by_id
        return self.document.intent.has_sil and all(resource in nodes[u].fail_safe for u in users)

    def _clusters(self, groups: Sequence[Group]) -> Iterator[Cluster]:
        units = [tuple(dict.fromkeys(map(self.unit, group.members))) for group in groups]
        places: dict[str, list[int]] = defaultdict(list)
        for place, names in enumerate(units):
            for name in names:
                places[name].append(place)
        done: set[int] = set()

        def tied_to(name: str) -> Iterator[str]:
            for place in places[name]:
                if place not in done:
                    done.add(place)
                    found.append(place)
                    yield from units[place]

        for first in (place for place in range(len(groups)) if place not in done):
            found: list[int] = []
            names = tuple(reach(units[first], tied_to))
            yield self._cluster(names, [(groups[at], units[at]) for at in sorted(found)])

    def _cluster(
        self, units: tuple[str, ...], groups: Sequence[tuple[Group, tuple[str, ...]]]
    ) -> Cluster:
        leaves = [leaf for unit in units for leaf in self.cards.get(unit, (unit,))]
        merged: dict[tuple[str, float, frozenset[str]], list[str]] = defaultdict(list)
        for group, among in groups:  # a resource has a group for each kind of part
            merged[group.resource, group.beta, frozenset(among)] += group.members
        shares, number = [], 0
        place = {leaf: at for at, leaf in enumerate(leaves)}
        in_order = sorted(merged.items(), key=lambda entry: min(map(place.__getitem__, entry[1])))
        for (resource, beta, _), members in in_order:
            is_partial = not set(members).issuperset(leaves)
            number += is_partial
            is_safe = self._is_fail_safe(resource, members)
            figure = " ".join(filter(None, [self._only(resource), f"β {percent(beta)}"]))
            shares.append(Share(resource, tuple(members), figure, number * is_partial, is_safe))
        caption = self._caption(units, leaves, number > 0) if len(shares) > 1 else ""
        grouped = {share.resource for share in shares}
        shares += [share for share in self._common(units) if share.resource not in grouped]
        return Cluster(units, tuple(shares), caption)

    def _only(self, resource: str) -> str | None:
        coupling = getattr(self.document.by_id[resource], "coupling", None)
        return coupling.only if coupling else None

    def _caption(self, units: Sequence[str], leaves: Sequence[str], is_uneven: bool) -> str:
        """The members' total β. That for failures to start does not add to that for running."""
        totals = {(leaf, kind): 0.0 for leaf in leaves for kind in ("start", "run")}
        for group in {id(g): g for leaf in leaves for g in self._groups_of.get(leaf, ())}.values():
            kinds = [only] if (only := self._only(group.resource)) else ["start", "run"]
            for (member, weight), kind in product(group.weights.items(), kinds):
                if (member, kind) in totals:
                    totals[member, kind] += group.beta * weight
        low, high = percent(min(totals.values())), percent(max(totals.values()))
        if any(self._only(g.resource) for leaf in leaves for g in self._groups_of.get(leaf, ())):
            start, run = (max(totals[leaf, kind] for leaf in leaves) for kind in ("start", "run"))
            return f"Start β {percent(start)}, run β {percent(run)}"
        if low != high:
            return f"Total β {low.removesuffix(' %')} to {high}"
        who = "Both" if len(units) == 2 else f"All {len(units)}"
        return f"Total β {high}" if is_uneven else f"{who}: total β {high}"

    def _common(self, units: Sequence[str]) -> Iterator[Share]:
        """The resources that each of these needs."""
        users: dict[str, list[str]] = defaultdict(list)
        served: Counter[str] = Counter()
        for unit in units:
            needed = set()
            for name in (unit, *self.cards.get(unit, ())):
                for need in self.document.by_id[name].needs:
                    users[need].append(name)
                    needed.add(need)
            served.update(needed)
        for name, members in users.items():
            if served[name] == len(units) and name in self.lineless and name not in self.tagged:
                yield Share(name, tuple(members), "", 0, self._is_fail_safe(name, members))
