"""Changes to the equipment: another model, a further leg, and what follows a detected failure."""

from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.doubts.twins.no_group import design_beta
from ccfdesk.analysis.improve import redundancy
from ccfdesk.analysis.improve.changes import NAMED, Change, Ladder, Outlay, Station
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import family_key
from ccfdesk.model.basics.units import DURATION, YEAR, percent
from ccfdesk.model.editing import devices, edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLE_OF_FAMILY, Channel, Node, Resource, Voter
from ccfdesk.model.records.requirements import Device
from ccfdesk.model.structure.legs import leg_of
from ccfdesk.model.structure.roles import has_own_family

_MOST_MODELS = 2  # for one kind of part


def changes_to_devices(station: Station, drawing: Document, project: Document) -> Iterator[Ladder]:
    for twins in station.twins:
        yield from ((change,) for change in _other_models(twins, project))
    waiting = [node for node in station.devices if node.data.in_operation.lambda_dd]
    names = tuple(node.id for node in waiting)
    if waiting and drawing.intent.is_repaired:
        yield _faster_repair(station, waiting)
    # What has failed cannot make the plant safe, so only a sensor or a solver can vote to trip.
    can_trip = station.role != "final element" and all(isinstance(n, Channel) for n in waiting)
    if waiting and can_trip and drawing.intent.has_sil:
        yield (
            Change(
                "trip",
                f"Let {station.title(names)} trip on a detected failure",
                "Assumes that a channel votes to trip as soon as it detects its own failure.",
                names,
                partial(edits.change, ids=names, how=partial(_with_data, on_detected="trip")),
            ),
        )


def _with_data(node: Node, **fields: object) -> Node:
    return replace(node, failure=replace(node.data, **fields))


def _faster_repair(station: Station, nodes: Sequence[Node]) -> Ladder:
    names, longest = tuple(node.id for node in nodes), max(node.data.mttr for node in nodes)

    def within(node: Node, hours: float) -> Node:
        return _with_data(node, mttr=min(node.data.mttr, hours))

    return tuple(
        Change(
            "repair",
            f"Repair {station.title(names)} within {DURATION.show(longest / factor)}",
            "Assumes spares on site and people on call, for a repair in that time on average.",
            names,
            partial(edits.change, ids=names, how=partial(within, hours=longest / factor)),
            (Outlay("spares", len(names) / YEAR),),
        )
        for factor in (2, 4)
    )


def _other_models(twins: Sequence[Node], project: Document) -> Iterator[Change]:
    """The library's best models of the same kind, by their dangerous failures."""
    if any(node.data.law for node in twins):
        return
    names, kind = tuple(node.id for node in twins), _kind_of(twins[0], project)
    kinds: dict[str | None, set[object]] = {}
    for node in project.nodes:
        if (model := getattr(node, "device", None)) and not _has_only_a_role(node):
            kinds.setdefault(model, set()).add(_kind_of(node, project))
    present = getattr(twins[0], "device", None)
    stated = next((family_key(m.family) for m in project.devices if m.name == present), "")

    def is_of_that_kind(model: Device) -> bool:
        """What both models say of themselves counts before what the drawing suggests."""
        if stated and model.family:
            return stated == family_key(model.family)
        return kind is not None and kind in {_declared_kind(model), *kinds.get(model.name, ())}

    fitting = [
        model
        for model in project.devices
        if is_of_that_kind(model)
        and "illustrative" not in model.caveats
        and any(getattr(node, "device", None) != model.name for node in twins)
        and (model.q or model.lambda_du or model.lambda_dd)
    ]
    fitting.sort(key=lambda model: (model.q + model.lambda_du * YEAR / 2, model.lambda_dd))
    for model in fitting[:_MOST_MODELS]:
        yield Change(
            "model",
            f"Replace {name_list(names, NAMED)} by {quote(model.name)}",
            "Assumes that this model suits the service, with the same intervals and common causes.",
            names,
            partial(devices.assign, ids=names, name=model.name),
        )


def _kind_of(node: Node, project: Document) -> object:
    """What another device must be to take its place; None if the drawing does not say."""
    if _has_an_unlike_namesake(node, project):
        return None
    if has_own_family(node):
        return family_key(getattr(node, "family", None))
    if isinstance(node, Resource):
        return None if node.kind == "other" else (node.kind,)
    is_whole = isinstance(node, Channel) and leg_of(project, node.id) == node.id
    return getattr(node, "stage", None) if is_whole else None


def _has_only_a_role(node: Node) -> bool:
    """That a model serves as some sensor does not say what it measures."""
    family = family_key(getattr(node, "family", None)).removesuffix("s")
    return isinstance(node, Channel) and family in ("", *ROLE_OF_FAMILY)


def _has_an_unlike_namesake(node: Node, project: Document) -> bool:
    """A family that a valve has in common with its solenoid names their subsystem, and no kind."""
    if not isinstance(node, Channel):
        return False
    users = (project.by_id[name] for name in project.users.get(node.id, ()))
    series = (user for user in users if isinstance(user, Voter) and user.variant == "series")
    return any(
        isinstance(part := project.by_id[name], Channel)
        and family_key(part.family) == family_key(node.family)
        and devices.data_of(part) != devices.data_of(node)
        for voter in series
        for name in voter.inputs
    )


def _declared_kind(model: Device) -> object:
    return family_key(model.family) or model.role


def further_leg(station: Station, survey: Survey, owner: str) -> Ladder:
    """A copy of the station's weakest leg, in the drawing `owner`."""
    document = survey.document
    nodes = [node for node in station.devices if not isinstance(node, Voter)]
    nodes = [n for n in nodes if not getattr(n, "control", False)]
    if not nodes or any(getattr(node, "kind", "") == "hazard" for node in nodes):
        return ()
    shared = {name: sum(name in g.members for g in survey.groups) for name in station.names}
    model = max(nodes, key=lambda node: (shared[node.id], node.data.lambda_du, node.data.q))
    leg = leg_of(document, model.id)
    groups = [group for group in survey.groups if model.id in group.members]
    is_channel = document.intent.has_sil and isinstance(model, Channel)
    what = "spare" if not is_channel else "channel" if leg == model.id else "leg"
    assumes = (
        f"Assumes a twin of {quote(leg)} that shares all that it needs, and a vote that needs no"
        " more of them than now."
    )
    if not any(group.beta for group in groups):
        assumes += f" Their β is assumed to be {percent(design_beta(model))} at least."
    if any(group.model != "beta" for group in groups):
        assumes += " How often a common cause takes the whole larger group is extrapolated."
    edit = partial(redundancy.with_another_leg, owner=owner, name=leg)
    outlays = (Outlay("resource", 1, True),) if isinstance(model, Resource) else ()
    return (
        Change("leg", f"Add a {what} like {quote(leg)}", assumes, station.names, edit, outlays),
    )


def second_crews(survey: Survey) -> Iterator[Ladder]:
    for node in map(survey.document.by_id.__getitem__, survey.order):
        standby = getattr(node, "standby", None)
        if standby and standby.crews and survey.document.intent.is_repaired:
            more = replace(standby, crews=standby.crews + 1)
            yield (
                Change(
                    "crew",
                    f"Add a {'second' if more.crews == 2 else 'further'} repair crew for"
                    f" {quote(node.id)}",
                    "Assumes that the crews work at the same time, with parts and tools for each.",
                    (node.id,),
                    partial(edits.set_fields, ids=[node.id], standby=more),
                    (Outlay("crew", 1 / YEAR),),
                ),
            )
