"""Common-cause groups, derived from what the drawing shares."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ccfdesk.analysis.ccf.parametric import MODELS, Dependence, dependence
from ccfdesk.analysis.ccf.redundancy import Redundancy, connected_sets
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.records.dependence import ModelName
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource
from ccfdesk.model.structure.graph import arrows, path_back, reach
from ccfdesk.once import once

# Members, where every subset has a common event:
MAX_WRITTEN_OUT = 12  # if each of those events is needed by itself
MAX_POOLED = 200  # if only the number of members hit matters
_LONGEST_TRACED = 100


@dataclass(frozen=True)
class Group:
    resource: str
    members: tuple[str, ...]
    model: ModelName
    dependence: Dependence
    reason: str

    @property
    def beta(self) -> float:
        return self.dependence.beta

    @property
    def hidden_beta(self) -> float:
        """Its share of q and λ_DU."""
        return self.dependence.beta if self.dependence.takes_hidden else 0.0

    @property
    def beta_d(self) -> float:
        return self.dependence.beta_d

    @property
    def assumed(self) -> tuple[str, ...]:
        return self.dependence.assumed

    @property
    def typed_beta(self) -> float:
        """β as it is entered. Under PDS that is a pair's, and less than the group's."""
        return self.beta / self.dependence.per_typed_beta

    @property
    def weights(self) -> dict[str, float]:
        """Each member's dependent share over β, which is 1 unless the sets are named."""
        if not self.dependence.sets:
            return dict.fromkeys(self.members, 1.0)
        return dict(zip(self.members, self.dependence.member_weights(self.members), strict=True))

    @property
    def has_subsets(self) -> bool:
        """Whether every subset of the members has a common event."""
        return MODELS[self.model].has_subsets and not self.dependence.sets

    def is_tested_alike(self, document: Document) -> bool:
        """Only then does a common event not depend on which members it hits."""
        data = [document.by_id[member].data for member in self.members]
        schedules = {
            frozenset((t.interval, t.first_time, t.coverage, d.mrt) for t in d.tests) for d in data
        }
        return len(schedules) == 1 or not any(d.lambda_du for d in data)


@dataclass(frozen=True)
class Service:
    """The nodes that a resource serves, and the chain by which it reaches each."""

    resource: Resource
    served: int
    depth: int  # the links in its longest chain
    onward: Mapping[str, Sequence[str]]  # the users of each resource

    @once
    def _users(self) -> set[str]:
        return set(self.onward[self.resource.id])

    @once
    def _came_from(self) -> dict[str, str | None]:
        return reach([self.resource.id], lambda name: self.onward.get(name, ()))

    def hidden_chains(self, names: tuple[str, ...]) -> str:
        """The chains to those of `names` that need the resource only through others."""
        hidden = [name for name in names if name not in self._users] if self.depth > 1 else []
        return "; ".join([*map(self._chain, hidden[:3]), *("…" if len(hidden) > 3 else "")])

    def _chain(self, name: str) -> str:
        if self.depth > _LONGEST_TRACED:  # else each link of a long chain would trace all the rest
            return f"{quote(self.resource.id)} → … → {quote(name)}"
        return arrows(path_back(self._came_from, name)[::-1])


def services(document: Document, redundancy: Redundancy) -> Iterator[Service]:
    resources = [n for n in document.nodes if isinstance(n, Resource) and n.id in redundancy.scope]
    onward = {resource.id: document.users[resource.id] for resource in resources}
    found: dict[str, tuple[int, int]] = {}
    nodes = document.by_id
    for name in filter(onward.__contains__, reversed(redundancy.order)):
        served = redundancy.mask(user for user in onward[name] if name in nodes[user].needs)
        depth = 0
        for further, links in (found[user] for user in onward[name] if user in found):
            served, depth = served | further, max(depth, links)
        found[name] = served, depth + 1
    return (Service(resource, *found[resource.id], onward) for resource in resources)


def work_order(service: Service, redundancy: Redundancy) -> tuple[str, ...]:
    """The channels of a resource with a human error: as it lists them, and then as drawn."""
    channels = redundancy.names(service.served & redundancy.channels)
    listed = service.resource.human_error.order if service.resource.human_error else ()
    return tuple(dict.fromkeys((*filter(set(channels).__contains__, listed), *channels)))


def groups_of(service: Service, redundancy: Redundancy, model: ModelName) -> Iterator[Group]:
    resource, coupling = service.resource, service.resource.coupling
    if coupling is None:
        return
    if coupling.group_all:
        channels = service.served & redundancy.channels
        sets = [channels] if channels.bit_count() > 1 else []
    else:
        sets = list(connected_sets(service.served, redundancy.peers))
    model = coupling.model or model
    known: dict[int, Dependence] = {}  # only named sets depend on who the members are
    for mask in sets:
        members = redundancy.names(mask)
        key = mask if coupling.marshall_olkin else len(members)
        if (parameters := known.get(key)) is None:
            parameters = known[key] = dependence(
                model, coupling, len(members), members, redundancy.purpose
            )
        is_advised = coupling.estimate is not None and coupling.estimate.defence
        if "beta" in resource.assumed and (is_advised or not parameters.has_own_beta):
            assumed = tuple(dict.fromkeys(("beta", *parameters.assumed)))
            parameters = parameters._replace(assumed=assumed)
        reason = _reason(service, members, redundancy.voters(mask), coupling.group_all)
        yield Group(resource.id, members, model, parameters, reason)


def _reason(
    service: Service, members: tuple[str, ...], voters: tuple[str, ...], group_all: bool
) -> str:
    reason = f"{'Both' if len(members) == 2 else 'All'} need {quote(service.resource.id)}"
    if group_all:
        reason += ", which is set to group all its channels."
    else:
        reason += f", and they back each other up at {name_list(voters)}."
    chains = service.hidden_chains(members)
    return f"{reason} The sharing is hidden: {chains}." if chains else reason
