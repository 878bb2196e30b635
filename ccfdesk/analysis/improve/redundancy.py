"""Adds a leg, together with the common causes that it must be expected to share."""

from collections import defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from ccfdesk.analysis.ccf.redundancy import Redundancy
from ccfdesk.analysis.ccf.set_beta import refitted
from ccfdesk.analysis.doubts.twins.no_group import design_beta
from ccfdesk.analysis.improve.sharing import with_decided_beta
from ccfdesk.analysis.justification.couplings import resource_named
from ccfdesk.analysis.review.survey import survey
from ccfdesk.model.basics.units import percent
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.dependence import Coupling, HitSet
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.judgements import Estimate
from ccfdesk.model.records.nodes import Node, Resource, Voter
from ccfdesk.model.structure.graph import system_node


def with_another_leg(project: Document, owner: str, name: str) -> Document:
    """In the drawing `owner`, and in every function that shares the vote which the leg joins."""
    drawings = Drawings(project)
    grown = drawings.with_drawing(owner, with_twin(drawings.drawing(owner), name))
    twins, after = _twins(project, grown, name), Drawings(grown)

    def with_signals(function: Function) -> Function:
        told = {new: function.signals[old] for old, new in twins.items() if old in function.signals}
        if not told or twins[name] not in after.cone(function.id):
            return function
        return replace(function, signals=told | function.signals)

    return replace(grown, functions=tuple(map(with_signals, grown.functions)))


def with_twin(drawing: Document, name: str) -> Document:
    """A twin of this leg or lone device that is open to all that the original is open to."""
    if isinstance(supply := drawing.by_id[name], Resource):
        drawing = _with_causes_beside(drawing, supply)
    grown = compose.add_leg(drawing, name)
    twins = _twins(drawing, grown, name)

    def joined(node: Node) -> Node:
        if isinstance(node, Voter) and node.switches_over and len(node.inputs) > 2:
            node = replace(node, variant=None)
        if isinstance(node, Resource) and node.coupling and node.coupling.marshall_olkin:
            sets = tuple(
                HitSet((*s.hits, *(twins[hit] for hit in s.hits if hit in twins)), s.share)
                for s in node.coupling.marshall_olkin
            )
            node = replace(node, coupling=replace(node.coupling, marshall_olkin=sets))
        spreads = [replace(c, source=twins[c.source]) for c in node.cascades if c.source in twins]
        if spreads := [cascade for cascade in spreads if cascade.source != node.id]:
            node = replace(node, cascades=(*node.cascades, *spreads))
        return node

    grown = edits.change(grown, [node.id for node in grown.nodes], joined)
    return _with_common_causes(drawing, grown, twins)


def _with_causes_beside(drawing: Document, supply: Resource) -> Document:
    """Links a supply's users straight to the common causes that reach them through it.

    No common cause acts through the vote that a second supply brings, so they would be lost.
    """
    users = [user for user in drawing.users[supply.id] if supply.id in drawing.by_id[user].needs]
    if users and (supply.coupling or supply.human_error):
        causes = Resource(
            id=edits.free_name(f"{supply.id} common cause", drawing.items),
            coupling=supply.coupling,
            human_error=supply.human_error,
            assumed=tuple(field for field in supply.assumed if field == "beta"),
        )
        assumed = tuple(field for field in supply.assumed if field != "beta")
        needs = (*supply.needs, causes.id)
        supply = replace(supply, coupling=None, human_error=None, needs=needs, assumed=assumed)
        drawing = edits.change(edits.add(drawing, causes), [supply.id], lambda _: supply)
    behind = [need for need in supply.needs if isinstance(drawing.by_id[need], Resource)]

    def linked(user: Node) -> Node:
        new = [need for need in behind if need not in user.sources]
        safe = (need for need in new if supply.id in user.fail_safe or need in supply.fail_safe)
        return replace(user, needs=(*user.needs, *new), fail_safe=(*user.fail_safe, *safe))

    return edits.change(drawing, users, linked)


def _twins(before: Document, after: Document, name: str) -> dict[str, str]:
    """The copy of the leg and of each of its own parts."""
    beside = (i for user in after.users[name] for i in getattr(after.by_id[user], "inputs", ()))
    pairs = [(name, next(each for each in beside if each not in before.by_id))]
    for old, new in pairs:
        parts = (getattr(after.by_id[each], "inputs", ()) for each in (old, new))
        pairs += [pair for pair in zip(*parts, strict=True) if pair[0] != pair[1]]
    return dict(pairs)


def _with_common_causes(before: Document, grown: Document, twins: Mapping[str, str]) -> Document:
    old_groups, new_groups = survey(before).groups, survey(grown).groups
    redundancy = Redundancy(grown, filter(None, [system_node(grown)]))
    lacking: dict[tuple[float, float], list[str]] = defaultdict(list)
    for name, twin in twins.items():
        groups = [group for group in new_groups if twin in group.members]
        had = {group.resource: group for group in old_groups if name in group.members}
        for group in groups:
            # Parameters for the new size are missing, or were entered for other devices.
            if (old := had.get(group.resource)) and group.typed_beta < old.typed_beta * (1 - 1e-9):
                fitted = refitted(resource_named(grown, group.resource), group, old.beta)
                why = "Keeps the β that the group had before it got another member."
                marked = with_decided_beta(fitted, (), old.typed_beta, why)
                fields = {"coupling": marked.coupling, "assumed": marked.assumed}
                grown = edits.set_fields(grown, [marked.id], **fields)
        if twin not in redundancy.index or (had and any(group.beta for group in groups)):
            continue
        # A new pair: its supply's β was never meant as that of two like devices.
        wanted, at = design_beta(grown.by_id[twin]), redundancy.index[twin]
        if (
            missing := round(
                wanted - sum(g.typed_beta for g in groups if "beta" not in g.assumed), 12
            )
        ) > 0:
            lacking[wanted, missing] += redundancy.names(redundancy.peers(at) | 1 << at)
    for (wanted, beta), members in lacking.items():
        grown = compose.add_shared(grown, "design", dict.fromkeys(members))
        why = f"Brings like devices with no common cause on the drawing to {percent(wanted)}."
        coupling = Coupling(beta=beta, estimate=Estimate("defence", beta, defence=why))
        grown = edits.set_fields(grown, [grown.nodes[-1].id], coupling=coupling, assumed=())
    return grown
