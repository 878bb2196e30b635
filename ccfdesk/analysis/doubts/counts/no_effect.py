"""Doubts about a resource that redundant channels share, to no effect on them together."""

from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group, Service
from ccfdesk.analysis.ccf.redundancy import bits, connected_sets
from ccfdesk.analysis.ccf.twins import beside_all, grouped_together
from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import percent
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.records.dependence import DEFAULT_BETA, Coupling
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Resource, Voter, coupling_of


@rule("no-effect", "counts", "sharing")
def shared_in_vain(facts: Facts) -> Iterator[Doubt]:
    finder = _SharedInVain(facts)
    for service, groups in facts.survey.sharing:
        yield from finder.doubts(service, groups)


class _SharedInVain:
    """Finds the resources that redundant channels share, to no effect on them together."""

    def __init__(self, facts: Facts) -> None:
        redundancy = self._redundancy = facts.redundancy
        self._document, self._fallible = facts.document, facts.fallible
        self._beside_peers: dict[int, int] = {}
        self._stages = [getattr(node, "stage", None) for node in redundancy.nodes]
        self._of_role: dict[object, int] = {
            role: sum(1 << i for i, stage in enumerate(self._stages) if stage in (role, None))
            for role in ROLES
            if role in self._stages
        }

    def doubts(self, service: Service, groups: Sequence[Group]) -> Iterator[Doubt]:
        """`groups` are this resource's own."""
        resource = service.resource
        if resource.coupling is not None:
            yield from self._on_voters(service, groups)
        elif resource.human_error or resource.id in self._fallible or self._only_trips(resource):
            return
        redundancy, grouped_with = self._redundancy, grouped_together(self._redundancy, groups)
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

    def _only_trips(self, resource: Resource) -> bool:
        """Every link to it is fail-safe, so its loss has its effect: a trip."""
        users = map(self._document.by_id.__getitem__, self._document.users[resource.id])
        return all(resource.id in user.fail_safe for user in users)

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
            self._beside_peers[index] = beside_all(self._redundancy, self._redundancy.peers(index))
        return self._beside_peers[index]

    def _no_effect(self, service: Service, names: tuple[str, ...], unlike: Sequence[int]) -> Doubt:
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
            "they differ in family or role, and it is not set to group all its channels"
            if resource.coupling
            else "it has no β and no failure data"
        )
        label = (
            "Make them one group" if resource.coupling else f"Give it β = {percent(DEFAULT_BETA)}"
        )
        return Doubt(
            f"{name_list(names)} back each other up and share {quote(resource.id)}, but that has no"
            f" effect on them together: {cause}.",
            (resource.id, *names),
            Reading(label, joined, f"{quote(resource.id)} makes them one group"),
        )

    def _on_voters(self, service: Service, groups: Sequence[Group]) -> Iterator[Doubt]:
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
            yield Doubt(
                f"{quote(name)} is linked to the voter {quote(voter.id)} and not to its channels,"
                f" so its β has no effect on {name_list(channels)}.",
                (name, voter.id),
                Reading(
                    "Link it to the channels",
                    partial(compose.share, resource=name, users=channels),
                    f"{name_list(channels)} share it",
                ),
            )
