"""Changes to what is shared: separation, diversity, a second person, a layer's own device.

None leaves equipment that backs each other up without a common cause, and none takes away more
than half of its β.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.redundancy import Redundancy, bits
from ccfdesk.analysis.ccf.set_beta import with_beta
from ccfdesk.analysis.improve.changes import NAMED, Change, Ladder, Outlay
from ccfdesk.analysis.justification.couplings import from_others, own_groups, resource_named
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import YEAR, percent
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.dependence import DEFAULT_BETA, THERP
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Estimate
from ccfdesk.model.records.nodes import Channel, Node, Resource, Voter, coupling_of
from ccfdesk.model.structure.graph import reach, served_by

CREDIT = 0.5  # of a β: about one step of a scored one
_RESCALED = " The factors that you entered for its model are scaled to that."

_Trains = Sequence[Sequence[str]]


def changes_to_resources(
    survey: Survey, project: Document, layers: _Trains = ()
) -> Iterator[Ladder]:
    """For the joined drawing of a cause, `layers` has the nodes that each uses alone."""
    document = survey.document
    redundancy = Redundancy(document, survey.order[-1:])
    groups: dict[str, list[Group]] = defaultdict(list)
    for group in survey.groups:
        groups[group.resource].append(group)
    for node in map(document.by_id.__getitem__, survey.order):
        if not isinstance(node, Resource) or node.kind == "hazard":
            continue
        if (estimate := coupling_of(node).estimate) is not None and estimate.defence:
            continue  # the credit is not taken twice
        shared = groups[node.id]
        if node.kind in ("operator", "maintenance") or node.human_error:
            if shared or node.human_error:
                yield (_second_person(node, shared),)
        elif node.kind not in ("design", "software") and (shared or node.data.is_dangerous):
            users = set(project.users[node.id])
            apart = [[name for name in layer if name in users] for layer in layers]
            found = list(filter(None, apart)) if layers else trains(document, node.id, redundancy)
            if len(found) > 1:
                yield (_separation(survey, project, node.id, found, bool(layers)),)
        # A resource of no particular kind, or with an estimate, may stand for every cause.
        if shared and (node.kind in ("design", "software", "other") or estimate is not None):
            yield (_diversity(project, node.id, shared),)


def with_decided_beta(
    resource: Resource, groups: Sequence[Group], beta: float, why: str
) -> Resource:
    """The resource with the β that a change gives it, and the reason. β_D keeps its ratio.

    A starting value stays marked as one.
    """
    assumed = resource.assumed
    coupling, before = coupling_of(resource), max((g.typed_beta for g in groups), default=0.0)
    resource = with_beta(resource, groups, beta)
    estimate = replace(coupling.estimate or Estimate("defence", beta), defence=why)
    beta_d = coupling.beta_d and min(1.0, coupling.beta_d * (beta / before if before else 1.0))
    resource = edits.with_coupling(resource, beta_d=beta_d, estimate=estimate)
    return replace(resource, assumed=assumed)


def _with_half_beta(resource: Resource, groups: Sequence[Group], why: str) -> Resource:
    if not groups:
        return resource
    return with_decided_beta(resource, groups, CREDIT * max(g.typed_beta for g in groups), why)


def _diversity(project: Document, name: str, groups: Sequence[Group]) -> Change:
    """A resource has one β, so the change is to all that share it, in every function."""
    nodes = map(project.by_id.__getitem__, served_by(project, name))
    members = [node.id for node in nodes if not isinstance(node, Resource) and node.failure]
    members = members or [member for group in groups for member in group.members]
    assumes = (
        f"Assumes that another make or principle halves the β of {quote(name)}, at the same"
        " failure rates. Other common causes stay."
    )
    assumes += _RESCALED if any(group.dependence.has_own_beta for group in groups) else ""
    how = partial(_with_half_beta, groups=groups, why=assumes)
    return Change(
        "diversity",
        f"Make {name_list(members, NAMED)} diverse",
        assumes,
        (name,),
        partial(edits.change, ids=[name], how=how),
        (Outlay("device", max(1, len(members) // 2), True),),
        {"below-estimate": f"The estimate was made before the equipment became diverse. {assumes}"},
    )


def _second_person(resource: Resource, groups: Sequence[Group]) -> Change:
    effects = ["halves its β"] if groups else []
    effects += ["lowers the dependence of its errors by one level"] if resource.human_error else []
    assumes = (
        f"Assumes that a second person, working apart from the first, {' and '.join(effects)}."
        " They still share procedures and training."
    )

    def changed(node: Resource) -> Resource:
        node = _with_half_beta(node, groups, assumes)
        if (error := node.human_error) is None:
            return node
        levels = list(THERP)
        at = levels.index(error.dependence)  # never down to none
        return replace(node, human_error=replace(error, dependence=levels[at - (at > 1)]))

    return Change(
        "person",
        f"Use a second person beside {quote(resource.id)}",
        assumes,
        (resource.id,),
        partial(edits.change, ids=[resource.id], how=changed),
        (Outlay("crew", 1 / YEAR),),
        {"below-estimate": f"The estimate was made before there was a second person. {assumes}"},
    )


def trains(drawing: Document, name: str, redundancy: Redundancy) -> list[list[str]]:
    """The resource's users in few sets, within each of which none backs up another."""
    found: list[list[str]] = []
    backups: list[int] = []
    for user in drawing.users[name]:
        served, partners = redundancy.mask(served_by(drawing, user)), 0
        for index in bits(served):
            partners |= redundancy.partners[index]
        at = next((at for at, mask in enumerate(backups) if not mask & served), len(found))
        if at == len(found):
            found, backups = [*found, []], [*backups, 0]
        found[at].append(user)
        backups[at] |= partners
    return found


def _separation(
    survey: Survey, project: Document, name: str, users: _Trains, of_layers: bool
) -> Change:
    groups = own_groups(survey, name)
    # What must stay, for each group to keep half its β, and for like copies to have one.
    others = from_others(survey, groups)
    short = (CREDIT * (g.typed_beta + o) - o for g, (o, _) in zip(groups, others, strict=True))
    can_fail = resource_named(project, name).failure is not None
    residual = max([DEFAULT_BETA * can_fail, *(beta for beta in short if beta > 1e-9)])
    who = "layers" if of_layers else "channels that back each other up"
    assumes = f"Assumes {len(users)} separate ones with the same data, so that no {who} share one."
    if residual:
        assumes += f" An assumed β of {percent(residual)} stays between them."
    else:
        assumes += " The other common causes stay."
    is_kept = not set(project.users[name]) <= {user for train in users for user in train}
    return Change(
        "separate",
        f"Separate {quote(name)}" + " between the layers" * of_layers,
        assumes,
        (name,),
        partial(_separated, name=name, users=users, groups=groups, residual=residual),
        (Outlay("resource", len(users) - (not is_kept), True),),
    )


def _separated(
    project: Document, name: str, users: _Trains, groups: Sequence[Group], residual: float
) -> Document:
    """A copy of the resource for each train, and one more resource for what they still share.

    If others use it too, the original stays theirs, so that their figures stay.
    """
    model = original = resource_named(project, name)
    if original.coupling is not None:
        # A copy may still serve a group, which the residual then reaches as well.
        beta = max((group.typed_beta for group in groups), default=original.coupling.beta)
        fields = {"marshall_olkin": (), "group_all": False, "estimate": None}
        coupling = replace(original.coupling, beta=beta and max(0.0, beta - residual), **fields)
        model = replace(original, coupling=coupling)
    if residual:
        rest = Resource(
            id=_free(project, f"{name} residual"),
            coupling=replace(coupling_of(original), estimate=None),
            assumed=tuple(field for field in original.assumed if field == "beta"),
            uncertainty={k: v for k, v in original.uncertainty.items() if k == "beta"},
        )
        why = f"What {quote(name)} leaves in common once it is separated."
        project = edits.add(project, with_decided_beta(rest, groups, residual, why))
        model = replace(model, needs=(*model.needs, rest.id))
    copies = []
    if set(project.users[name]) <= {user for train in users for user in train}:
        project, copies, users = edits.change(project, [name], lambda _: model), [name], users[1:]
    for train in users:
        copy = replace(model, id=_free(project, name), x=None, y=None)
        project = _moved(edits.add(project, copy), train, {name: copy.id})
        copies.append(copy.id)
    if original.failure is not None and coupling_of(original).group_all:
        return compose.add_shared(project, "design", copies)  # the residual joins channels only
    return project


def _free(project: Document, wanted: str, taken: Collection[str] = ()) -> str:
    return edits.free_name(wanted, {*project.items, *(f.id for f in project.functions), *taken})


def _moved(document: Document, users: Collection[str], names: dict[str, str]) -> Document:
    return edits.change(document, users, partial(_relinked, names=names))


def _relinked(node: Node, names: dict[str, str]) -> Node:
    return edits.relinked(node, lambda source: (names.get(source, source),))


def devices_of_its_own(drawings: Drawings, layer: str, alone: Collection[str]) -> Iterator[Ladder]:
    """For each device or leg that the function `layer` shares with the others of a cause.

    `alone` are the nodes that it does not share with them.
    """
    drawing, function = drawings.drawing(layer, with_orphans=False), drawings.function(layer)
    nodes = drawing.by_id
    for name in (name for name in drawings.cone(layer) if name not in alone):
        users = drawing.users[name]
        parts = list(reach([name], lambda at: getattr(nodes[at], "inputs", ())))
        is_hardware = all(isinstance(nodes[part], Channel | Voter) for part in parts)
        # A shared user that is not copied would have to keep the original.
        is_outermost = name == function.top or any(
            name not in getattr(nodes[user], "inputs", ()) or user in alone for user in users
        )
        if is_hardware and is_outermost:
            yield (
                Change(
                    "separate",
                    f"Give {quote(layer)} its own {quote(name)}",
                    "Assumes new equipment of the same make, with the same tests and resources.",
                    tuple(parts),
                    partial(_with_own_copy, layer=layer, parts=parts),
                ),
            )


def _with_own_copy(project: Document, layer: str, parts: Sequence[str]) -> Document:
    drawings, names = Drawings(project), dict[str, str]()
    drawing = drawings.drawing(layer)
    for part in parts:
        names[part] = _free(project, part, names.values())
    nodes = (replace(_relinked(n, names), id=names.get(n.id, n.id)) for n in drawing.nodes)
    top = drawing.top and names.get(drawing.top, drawing.top)
    copied = drawings.with_drawing(layer, replace(drawing, nodes=tuple(nodes), top=top))
    # Only the copies and this function's own links change; what others use stays as it was.
    kept = {name for name in drawing.by_id if set(drawings.used_in[name]) - {layer}}
    return edits.change(copied, kept, lambda node: project.by_id[node.id])
