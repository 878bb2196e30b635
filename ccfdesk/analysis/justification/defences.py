"""Defences as edits. None leaves redundant channels without a common cause."""

from collections.abc import Sequence

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.redundancy import Redundancy, bits
from ccfdesk.analysis.ccf.set_beta import refitted, with_beta
from ccfdesk.analysis.justification import couplings
from ccfdesk.analysis.justification.couplings import own_groups, resource_named
from ccfdesk.analysis.review.survey import Survey, survey
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.units import percent
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.records.dependence import DEFAULT_BETA, THERP, Coupling, HitSet
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Estimate
from ccfdesk.model.records.nodes import Node, Resource, Voter, coupling_of
from ccfdesk.model.structure.graph import served_by, system_node

CREDIT = 0.5  # no defence takes away more of a subsystem's β: about one step of a scored β
NEW_PAIR_BETA = 0.1  # that of field devices with no measure against common cause


def _assumed(resource: Resource, groups: Sequence[Group], beta: float, why: str) -> Resource:
    """β_D keeps its ratio. The resource is marked, so that the credit is not taken twice."""
    coupling, before = coupling_of(resource), max((g.typed_beta for g in groups), default=0.0)
    resource = with_beta(resource, groups, beta)
    estimate = replace(coupling.estimate or Estimate("defence", beta), defence=why)
    beta_d = coupling.beta_d and min(1.0, coupling.beta_d * (beta / before if before else 1.0))
    resource = edits.with_coupling(resource, beta_d=beta_d, estimate=estimate)
    return replace(resource, assumed=(*resource.assumed, "beta"))


def with_half_beta(document: Document, name: str, why: str) -> Document:
    resource, groups = resource_named(document, name), own_groups(survey(document), name)
    if groups:
        resource = _assumed(resource, groups, CREDIT * max(g.typed_beta for g in groups), why)
    return edits.change(document, [name], lambda _: resource)


def with_second_person(document: Document, name: str, why: str) -> Document:
    """Half the β, and one level less dependence between the errors, but never none."""
    document = with_half_beta(document, name, why)
    if (error := resource_named(document, name).human_error) is None:
        return document
    levels = list(THERP)
    at = levels.index(error.dependence)
    lower = replace(error, dependence=levels[at - (at > 1)])
    return edits.set_fields(document, [name], human_error=lower)


def trains(document: Document, name: str, redundancy: Redundancy) -> list[list[str]]:
    """The resource's users in few sets, within each of which none backs up another."""
    found: list[list[str]] = []
    backups: list[int] = []
    for user in document.users[name]:
        served, partners = redundancy.mask(served_by(document, user)), 0
        for index in bits(served):
            partners |= redundancy.partners[index]
        at = next((at for at, mask in enumerate(backups) if not mask & served), len(found))
        if at == len(found):
            found, backups = [*found, []], [*backups, 0]
        found[at].append(user)
        backups[at] |= partners
    return found


def residual_beta(drawn: Survey, name: str) -> float:
    """What must stay, for each subsystem to keep half its β, and for like copies to have one."""
    groups = own_groups(drawn, name)
    others = couplings.from_others(drawn, groups)
    short = (CREDIT * (g.typed_beta + o) - o for g, (o, _) in zip(groups, others, strict=True))
    can_fail = resource_named(drawn.document, name).failure is not None
    return max([DEFAULT_BETA * can_fail, *(beta for beta in short if beta > 1e-9)])


def separated(document: Document, name: str) -> Document:
    """A copy of the resource for each train, and one more resource for what they still share."""
    drawn, original = survey(document), resource_named(document, name)
    groups, residual = own_groups(drawn, name), residual_beta(drawn, name)
    own = original
    if original.coupling is not None:
        # A copy may still serve a group, by way of another resource.
        beta = max((group.typed_beta for group in groups), default=original.coupling.beta)
        fields = {"beta": beta, "marshall_olkin": (), "group_all": False, "estimate": None}
        own = replace(original, coupling=replace(original.coupling, **fields))
    if residual:
        rest = Resource(
            id=edits.free_name(f"{name} residual", document.items),
            coupling=replace(coupling_of(original), estimate=None),
            uncertainty={k: v for k, v in original.uncertainty.items() if k == "beta"},
        )
        why = f"What {quote(name)} leaves in common once it is separated."
        document = edits.add(document, _assumed(rest, groups, residual, why))
        own = replace(own, needs=(*own.needs, rest.id))
    document = edits.change(document, [name], lambda _: own)
    top, copies = system_node(document), [name]
    for users in trains(document, name, Redundancy(document, [top] if top else []))[1:]:
        copy = replace(own, id=edits.free_name(name, document.items), x=None, y=None)
        document = _moved_to(edits.add(document, copy), users, name, copy.id)
        copies.append(copy.id)
    if original.failure is not None and coupling_of(original).group_all:
        return compose.add_shared(document, "design", copies)  # the residual joins channels only
    return document


def _moved_to(document: Document, users: Sequence[str], old: str, new: str) -> Document:
    def relinked(user: Node) -> Node:
        return edits.relinked(user, lambda source: (new if source == old else source,))

    return edits.change(document, users, relinked)


def staggered(document: Document, members: Sequence[str]) -> Document:
    """Each member's whole test plan is moved, by an equal part of its longest interval."""

    def moved(node: Node) -> Node:
        longest = max(test.interval for test in node.data.tests)
        shift = longest * (members.index(node.id) + 1) / len(members)
        firsts = (
            round((t.first_time + shift) % t.interval, 6) % t.interval for t in node.data.tests
        )
        tests = tuple(
            replace(t, first=f or None) for t, f in zip(node.data.tests, firsts, strict=True)
        )
        return replace(node, failure=replace(node.data, tests=tests))

    return edits.change(document, members, moved)


def with_another_channel(document: Document, name: str) -> Document:
    """A twin that is open to all that the original is open to."""
    series = compose.series_votes(document, name)
    joins = all(compose.are_alike(document, voter.inputs) for voter in series)
    before, grown = survey(document), compose.add_redundant(document, name, joins)
    twin = next(
        n.id for n in grown.nodes if n.id not in document.items and not isinstance(n, Voter)
    )

    def joined(node: Node) -> Node:
        if isinstance(node, Voter) and len(node.inputs) > 2 and twin in node.inputs:
            node = replace(node, variant=None)
        if isinstance(node, Resource) and node.coupling and node.coupling.marshall_olkin:
            sets = tuple(
                HitSet((*s.hits, twin), s.share) if name in s.hits else s
                for s in node.coupling.marshall_olkin
            )
            node = replace(node, coupling=replace(node.coupling, marshall_olkin=sets))
        if spreads := [replace(c, source=twin) for c in node.cascades if c.source == name]:
            node = replace(node, cascades=(*node.cascades, *spreads))
        return node

    grown = edits.change(grown, grown.items.keys() - {note.id for note in grown.notes}, joined)
    groups = [group for group in survey(grown).groups if twin in group.members]
    had = {group.resource: group for group in before.groups if name in group.members}
    for group in groups:
        # Parameters for the new size are missing, or were entered for other devices.
        if (old := had.get(group.resource)) and group.typed_beta < old.typed_beta * (1 - 1e-9):
            fitted = refitted(resource_named(grown, group.resource), group, old.beta)
            why = "Keeps the β that the group had before it got another channel."
            marked = _assumed(fitted, (), old.typed_beta, why)
            grown = edits.set_fields(
                grown, [marked.id], coupling=marked.coupling, assumed=marked.assumed
            )
    if had and any(group.beta for group in groups):
        return grown
    # A new pair: its supply's β was never meant as that of two like devices.
    missing = NEW_PAIR_BETA - sum(group.typed_beta for group in groups)
    if missing <= 1e-9:
        return grown
    redundancy = Redundancy(grown, [top] if (top := system_node(grown)) else [])
    at = redundancy.index[twin]
    grown = compose.add_shared(grown, "design", redundancy.names(redundancy.peers(at) | 1 << at))
    why = f"Brings like channels with no common cause on the drawing to {percent(NEW_PAIR_BETA)}."
    beta = round(missing, 12)
    coupling = Coupling(beta=beta, estimate=Estimate("defence", beta, defence=why))
    return edits.set_fields(grown, [grown.nodes[-1].id], coupling=coupling)
