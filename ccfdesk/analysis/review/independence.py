"""Doubts about nodes that back each other up, and count as more independent than they may be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group, Service
from ccfdesk.analysis.ccf.redundancy import Redundancy, bits, connected_sets
from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import family_key
from ccfdesk.model.basics.units import percent
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.editing.catalogue import KIND_LABELS
from ccfdesk.model.records.dependence import DEFAULT_BETA, Coupling
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import (
    ROLES,
    Channel,
    Markov,
    Node,
    Resource,
    Role,
    Voter,
    coupling_of,
)
from ccfdesk.model.structure.graph import below
from ccfdesk.model.structure.roles import has_own_family, likeness

_DESIGN_BETA, _LOGIC_BETA = 0.1, 0.05  # with no measures against common cause: IEC 61508-6, D.4


def design_beta(node: Node) -> float:
    return _LOGIC_BETA if isinstance(node, Channel) and node.stage == "logic" else _DESIGN_BETA


def _grouped_with(redundancy: Redundancy, groups: Sequence[Group]) -> dict[int, int]:
    found: dict[int, int] = defaultdict(int)
    for group in groups:
        mask = redundancy.mask(group.members)
        for index in bits(mask):
            found[index] |= mask
    return found


def _sizes(node: Node) -> object:
    if isinstance(node, Markov):
        place = {state: at for at, state in enumerate(node.states)}
        return frozenset((place[t.source], place[t.to], t.rate) for t in node.transitions)
    return node.data.q, node.data.lambda_du, node.data.lambda_dd, node.data.law


def ungrouped_peers(redundancy: Redundancy, groups: Sequence[Group]) -> Iterator[Problem]:
    nodes, grouped_with = redundancy.nodes, _grouped_with(redundancy, groups)
    apart = {
        i: own
        for i in bits(redundancy.backed_up)
        if (own := redundancy.peers(i) & ~grouped_with[i])
    }
    equal: dict[object, int] = defaultdict(int)
    for index in apart:
        equal[_sizes(nodes[index])] |= 1 << index

    def alike(index: int) -> int:
        node, others = nodes[index], apart[index]
        if node.data.q == 1 or not (node.data.is_dangerous or isinstance(node, Channel | Markov)):
            return 0
        twins = equal[_sizes(node)]
        if has_own_family(node):
            return others
        if not getattr(node, "family", None):
            return others & twins
        # The palette gives a solenoid and its valve one family. A twin in series tells them apart.
        return others & (twins | _beside_all(redundancy, twins & redundancy.peers(index)))

    for mask in connected_sets(sum(1 << index for index in apart), alike):
        names, first = redundancy.names(mask), nodes[next(bits(mask))]
        if isinstance(first, Markov):
            message = (
                f"The Markov blocks {name_list(names)} are alike and back each other up, but blocks"
                " always count as independent. Model them in one block, with their common failure."
            )
            yield Problem("warning", "twin-blocks", message, names)
            continue
        beta, is_partial = design_beta(first), any(grouped_with[i] & mask for i in bits(mask))
        yield Problem(
            "warning",
            "no-group",
            f"{name_list(names)} are alike and back each other up, but"
            f" {'not all share a' if is_partial else 'share no'} common-cause group, so they count"
            " as independent.",
            names,
            Cure(
                f"Add a same design, β = {percent(beta)}",
                partial(compose.add_coupled, resource=_same_design(beta), users=names),
            ),
            f"they share a design at β = {percent(beta)}",
        )


def twins_kept_apart(redundancy: Redundancy, groups: Sequence[Group]) -> Iterator[Problem]:
    """Equal data, and only a family that says nothing keeps them from being peers.

    That is a channel's own tag, or no family and no role beside one that is just a role.
    """
    alike: dict[object, list[int]] = defaultdict(list)
    for index in bits(redundancy.backed_up & redundancy.channels):
        node = redundancy.nodes[index]
        assert isinstance(node, Channel)
        is_tag = family_key(node.family) == family_key(node.id)
        if node.data.lambda_du and not node.assumed and (is_tag or not has_own_family(node)):
            alike[is_tag, node.data].append(index)
    for indices in alike.values():
        among = sum(1 << index for index in indices)
        for mask in connected_sets(among, redundancy.partners.__getitem__):
            names = redundancy.names(mask)
            members: list[Any] = [redundancy.nodes[index] for index in bits(mask)]
            roles = {node.stage for node in members} - {None}
            if len(roles) > 1 or len({*map(likeness, members)}) == 1:
                continue
            if set.intersection(*({*node.needs} for node in members)) - redundancy.index.keys():
                continue  # they share a resource, of which `no-effect` speaks
            if any({*names} <= {*group.members} for group in groups):
                continue
            beta, role = design_beta(members[0]), next(iter(roles), None)
            yield Problem(
                "warning",
                "no-group",
                f"{name_list(names)} have the same data and back each other up, but differ in"
                " family or role, so they count as independent.",
                names,
                Cure(
                    f"Make them alike, with a same design, β = {percent(beta)}",
                    partial(_made_alike, names, role, beta),
                ),
                f"they share a design at β = {percent(beta)}",
            )


def _made_alike(
    names: Sequence[str], role: Role | None, beta: float, document: Document
) -> Document:
    document = edits.set_fields(document, names, family=role, role=None)
    return compose.add_coupled(document, _same_design(beta), names)


def _same_design(beta: float) -> Resource:
    return Resource(id=KIND_LABELS["design"], kind="design", coupling=Coupling(beta=beta))


def _beside_all(redundancy: Redundancy, among: int) -> int:
    """The nodes that stand in series with none of these."""
    beside = -1
    for index in bits(among):
        beside &= redundancy.partners[index] | 1 << index
    return beside


class SharedInVain:
    """Finds the resources that redundant channels share, to no effect on them together."""

    def __init__(self, document: Document, redundancy: Redundancy) -> None:
        self._document, self._redundancy = document, redundancy
        self._beside_peers: dict[int, int] = {}
        self._stages = [getattr(node, "stage", None) for node in redundancy.nodes]
        self._of_role: dict[object, int] = {
            role: sum(1 << i for i, stage in enumerate(self._stages) if stage in (role, None))
            for role in ROLES
            if role in self._stages
        }

    def problems(self, service: Service, groups: Sequence[Group]) -> Iterator[Problem]:
        """`groups` are this resource's own."""
        resource = service.resource
        if resource.coupling is not None:
            yield from self._on_voters(service, groups)
        elif resource.human_error or self._can_fail(resource):
            return
        redundancy, grouped_with = self._redundancy, _grouped_with(self._redundancy, groups)
        for user in map(self._document.by_id.__getitem__, self._document.users[resource.id]):
            if (
                isinstance(user, Resource)
                and user.kind == resource.kind
                and coupling_of(user).group_all
            ):
                joint = redundancy.mask(self._document.users[user.id])  # as the cure makes one
                grouped_with.update({index: grouped_with[index] | joint for index in bits(joint)})
        served = service.served & redundancy.channels & redundancy.backed_up
        apart = {index: self._apart(index, served & ~grouped_with[index]) for index in bits(served)}
        if not (left := sum(1 << index for index, others in apart.items() if others)):
            return
        sets = connected_sets(served, lambda index: apart[index] | redundancy.peers(index))
        unlike = [m for m in sets if m & left and m not in connected_sets(m, redundancy.peers)]
        yield self._no_effect(service, redundancy.names(left), unlike)

    def _can_fail(self, resource: Resource) -> bool:
        nodes = map(self._document.by_id.__getitem__, below(self._document, [resource.id]))
        return any(n.data.is_dangerous or n.cascades or isinstance(n, Markov) for n in nodes)

    def _apart(self, index: int, among: int) -> int:
        redundancy = self._redundancy
        others = redundancy.partners[index] & among & self._of_role.get(self._stages[index], -1)
        found = others & redundancy.peers(index)
        if unlike := others & ~found:
            candidates = bits(unlike & self._beside(index))
            found |= sum(1 << other for other in candidates if self._beside(other) >> index & 1)
        return found

    def _beside(self, index: int) -> int:
        if index not in self._beside_peers:
            self._beside_peers[index] = _beside_all(self._redundancy, self._redundancy.peers(index))
        return self._beside_peers[index]

    def _no_effect(
        self, service: Service, names: tuple[str, ...], unlike: Sequence[int]
    ) -> Problem:
        resource, redundancy = service.resource, self._redundancy
        coupling = resource.coupling or Coupling(beta=DEFAULT_BETA)
        channels = service.served & redundancy.channels
        is_all = list(unlike) == [channels] and not redundancy.redundant_within(
            service.served & ~channels
        )

        def joined(document: Document) -> Document:
            document = edits.set_fields(
                document, [resource.id], coupling=replace(coupling, group_all=is_all)
            )
            for mask in () if is_all else unlike:
                if any(redundancy.peers(index) & mask for index in bits(mask)):
                    document = one_family(document, mask)
                else:
                    own = replace(coupling, group_all=True, marshall_olkin=(), estimate=None)
                    twin = Resource(
                        id=f"{resource.id} (joint)",
                        kind=resource.kind,
                        coupling=own,
                        needs=(resource.id,),
                    )
                    document = compose.add_coupled(document, twin, redundancy.names(mask))
            return document

        def one_family(document: Document, mask: int) -> Document:
            members = [redundancy.nodes[index] for index in bits(mask)]
            lead = max(members, key=lambda node: getattr(node, "stage", None) is not None)
            assert isinstance(lead, Channel)
            ids = [member.id for member in members]
            return edits.set_fields(document, ids, family=lead.family, role=lead.role)

        cause = (
            "they differ in family or role"
            if resource.coupling
            else "it has no β and no failure data"
        )
        label = (
            "Make them one group" if resource.coupling else f"Give it β = {percent(DEFAULT_BETA)}"
        )
        return Problem(
            "warning",
            "no-effect",
            f"{name_list(names)} back each other up and share {quote(resource.id)}, but that has no"
            f" effect on them together: {cause}.",
            (resource.id, *names),
            Cure(label, joined),
            f"{quote(resource.id)} makes them one group",
        )

    def _on_voters(self, service: Service, groups: Sequence[Group]) -> Iterator[Problem]:
        document, name, redundancy = self._document, service.resource.id, self._redundancy
        for voter in map(document.by_id.__getitem__, document.users[name]):
            if not (
                isinstance(voter, Voter) and name in voter.needs and voter.id in redundancy.scope
            ):
                continue
            mask = (
                redundancy.mask(compose.block_members(document, [voter.id])) & redundancy.channels
            )
            if not mask & ~service.served or any(voter.id in group.members for group in groups):
                continue
            channels = redundancy.names(mask)
            yield Problem(
                "warning",
                "no-effect",
                f"{quote(name)} is linked to the voter {quote(voter.id)} and not to its channels,"
                f" so its β has no effect on {name_list(channels)}.",
                (name, voter.id),
                Cure(
                    "Link it to the channels", partial(compose.share, resource=name, users=channels)
                ),
                f"{name_list(channels)} share it",
            )


def order_of_work(
    resource: Resource, order: Sequence[str], redundancy: Redundancy
) -> Iterator[Problem]:
    """An error is repeated on the next channel, so others in between hide the dependence."""
    error = resource.human_error
    if error is None or not error.p or error.dependence == "zero" or {*order} <= {*error.order}:
        return
    place = {name: at for at, name in enumerate(order)}
    start, parted = dict(place), list[str]()
    for mask in connected_sets(redundancy.mask(order), redundancy.partners.__getitem__):
        names = sorted(redundancy.names(mask), key=place.__getitem__)
        start |= dict.fromkeys(names, place[names[0]])
        parted += names if place[names[-1]] - place[names[0]] >= len(names) else []
    if parted:
        together = replace(error, order=tuple(sorted(order, key=start.__getitem__)))
        yield Problem(
            "warning",
            "work-order",
            f"{quote(resource.id)} has no order of work, so it is taken as {name_list(order)}. That"
            " puts other channels between some that back each other up, and so an error is repeated"
            " on them less often.",
            (resource.id, *parted),
            Cure(
                "Work on them one after the other",
                partial(edits.set_fields, ids=[resource.id], human_error=together),
            ),
            "redundant channels are worked on one after the other",
        )
