"""Edits of a project as a whole: its functions, and which drawings a device stands on."""

from collections.abc import Collection, Iterable, Mapping
from typing import Literal

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.editing import devices, edits
from ccfdesk.model.editing.arrows import owner
from ccfdesk.model.project import campaigns
from ccfdesk.model.project.drawings import Drawings, only_function, with_function
from ccfdesk.model.records.document import SETTINGS, Document, Function
from ccfdesk.model.records.nodes import Channel, Drawn, Markov
from ccfdesk.model.structure.graph import Link, below, is_supply, system_node

Decision = Literal["ours", "theirs", "apart"]


def free_function_name(project: Document, wanted: str) -> str:
    return edits.free_name(wanted, {*project.by_id, *Drawings(project).functions})


def as_project(drawing: Document) -> Document:
    """Lists a drawing as its first function, so that more can join it. No figure changes."""
    if drawing.functions:
        return drawing
    drawings = Drawings(drawing)
    if drawings.layers and system_node(drawing) is None and not drawings.orphans:
        return drawing  # a worksheet on its own: all its nodes are layers
    name = only_function(drawing).id
    blank = Document(title=drawing.title, functions=(Function(name),))
    project = Drawings(blank).with_drawing(name, drawing)
    # A layer that is a node has no signals, so all below it keeps its links in the stock.
    in_layers = below(drawing, (name for name in drawings.layers if name in drawing.by_id))
    [function] = project.functions
    signals = {user: own for user, own in function.signals.items() if user not in in_layers}
    project = edits.change(
        project,
        in_layers,
        lambda n: replace(n, needs=drawing.by_id[n.id].needs) if n.id in function.signals else n,
    )
    return replace(
        project,
        functions=(replace(function, signals=signals),),
        scenarios=drawing.scenarios,
        unread=drawing.unread,
    )


def as_simple_as_it_is(project: Document) -> Document:
    """With one function and no scenario it is a drawing again, which format 1 may hold."""
    if len(project.functions) != 1 or project.scenarios:
        return project
    if project.title not in ("", name := project.functions[0].id):
        return project
    drawing = Drawings(project).drawing(name)
    return replace(drawing, accepted=tuple(replace(a, within="") for a in drawing.accepted))


def to_grow(drawing: Document) -> Document:
    """As a project that is about to get a second function. The title was the first one's."""
    project = as_project(drawing)
    is_alone = [function.id for function in project.functions] == [project.title]
    return replace(project, title="") if is_alone else project


def add_function(project: Document, name: str) -> Document:
    project = to_grow(project)
    _check_name(project, name)
    return replace(project, functions=(*project.functions, Function(name)))


def _check_name(project: Document, name: str) -> None:
    if not name.strip():
        raise InputError("A name must not be empty.")
    if free_function_name(project, name) != name:
        raise InputError(f"There already is a function or a node named {quote(name)}.")


def rename_function(project: Document, old: str, new: str) -> Document:
    if new == old:
        return project
    _check_name(project, new)
    if Drawings(project).is_single:
        return with_goal_renamed(replace(project, title=new), old, new)
    functions = tuple(replace(f, id=new) if f.id == old else f for f in project.functions)
    accepted = tuple(replace(a, within=new) if a.within == old else a for a in project.accepted)
    accepted = tuple(replace(a, function=new) if a.function == old else a for a in accepted)
    project = with_goal_renamed(replace(project, functions=functions, accepted=accepted), old, new)
    return edits.with_layer_renamed(project, old, new)


def with_goal_renamed(project: Document, old: str, new: str | None) -> Document:
    """The ways that were chosen for a function or a scenario follow it. With None, they go."""
    kept = (way for way in project.chosen if new is not None or way.goal != old)
    chosen = tuple(replace(way, goal=new) if way.goal == old else way for way in kept)
    return replace(project, chosen=chosen)


def delete_function(project: Document, name: str) -> Document:
    """The equipment that only it has goes with it."""
    if len(Drawings(project).functions) == 1:
        raise InputError(
            "A project keeps its last function. Delete the nodes on its drawing instead."
        )
    own = [node for node, drawings in Drawings(project).used_in.items() if drawings == [name]]
    functions = tuple(function for function in project.functions if function.id != name)
    accepted = tuple(each for each in project.accepted if name not in (each.within, each.function))
    project = with_goal_renamed(
        replace(project, functions=functions, accepted=accepted), name, None
    )
    return as_simple_as_it_is(edits.delete(edits.with_layer_renamed(project, name, None), own))


def duplicate_function(project: Document, name: str, new: str) -> Document:
    """Its sensors, final elements and votes get new tags. Solvers and resources stay shared."""
    project = to_grow(project)
    drawing = Drawings(project).drawing(name, with_orphans=False)

    def is_shared(node: Drawn) -> bool:
        is_solver = isinstance(node, Channel) and node.stage == "logic"
        return is_solver or isinstance(node, Markov) or is_supply(drawing, node.id)

    solvers = [node.id for node in drawing.nodes if is_shared(node)]
    shared = below(project, solvers)  # with the hardware that they need in every function
    apart: dict[str, Decision] = {n.id: "apart" for n in drawing.nodes if n.id not in shared}
    return with_function_from(project, replace(drawing, accepted=(), exclusions=()), new, apart)


def conflicts(project: Document, drawing: Document) -> dict[str, tuple[Drawn, Drawn]]:
    """The tags that both have with other data: ours, and theirs. Links to supplies do not count."""
    ours = {node.id: node for node in project.nodes}
    pairs = ((_data(ours[node.id]), _data(node)) for node in drawing.nodes if node.id in ours)
    return {own.id: (own, other) for own, other in pairs if own != other}


def _data(node: Drawn) -> Drawn:
    node = replace(node, x=None, y=None, note="")
    return node if isinstance(node, Markov) else replace(node, needs=(), fail_safe=())


def with_function_from(
    project: Document, drawing: Document, name: str, decisions: Mapping[str, Decision]
) -> Document:
    """Equal tags are one device, with our data unless `decisions` says otherwise.

    Such a device needs all that it needs in either, which is cautious.
    """
    project = to_grow(project)
    for old in (
        n.id
        for n in drawing.nodes
        if decisions.get(n.id) == "apart" or any(f.id == n.id for f in project.functions)
    ):
        taken = {*project.by_id, *drawing.items, name, *(f.id for f in project.functions)}
        drawing = edits.rename(drawing, old, edits.free_name(old, taken))
    if name in drawing.by_id:
        raise InputError(f"There already is a function or a node named {quote(name)}.")
    project, library = devices.imported(add_function(project, name), drawing.devices)
    theirs = as_project(replace(drawing, title=name))
    stock = {node.id: node for node in project.nodes}
    for node in theirs.nodes:
        if not isinstance(node, Markov) and node.device:
            node = replace(node, device=library[node.device])
        ours = stock.get(node.id, node)
        kept = node if decisions.get(node.id) == "theirs" else ours
        if not isinstance(kept, Markov):
            vital = {*ours.vital_needs, *node.vital_needs}
            needs = tuple(dict.fromkeys((*ours.needs, *node.needs)))
            kept = replace(kept, needs=needs, fail_safe=tuple(n for n in needs if n not in vital))
        stock[node.id] = kept
    # Its settings are written out, since this project's defaults may differ.
    own = {
        key: getattr(drawing, key)
        for key in SETTINGS
        if getattr(drawing, key) != getattr(project, key)
    }
    grown = replace(
        with_function(project, replace(theirs.functions[0], **own)),
        nodes=tuple(stock.values()),
        accepted=(*project.accepted, *theirs.accepted),
        unread=(
            *project.unread,
            *(
                replace(each, nodes=each.nodes or tuple(filter(None, [theirs.functions[0].top])))
                for each in theirs.unread
                if each.nodes or each not in project.unread
            ),
        ),
        exclusions=tuple(dict.fromkeys((*project.exclusions, *theirs.exclusions))),
    )
    return campaigns.imported(grown, drawing.campaigns)


def place(project: Document, name: str, places: Mapping[str, edits.Point | None]) -> Document:
    """Put devices of the project on this function's drawing too."""
    project = as_project(project)
    function = Drawings(project).function(name)
    positions = function.positions | {node: at for node, at in places.items() if at}
    loose = tuple(dict.fromkeys((*function.loose, *places)))
    return with_function(project, replace(function, loose=loose, positions=positions))


def take_for(project: Document, new: str, known: str) -> Document:
    """A node that was drawn anew turns out to be one that the project has. That gets its links."""
    drawn, kept = project.by_id[new], project.by_id[known]
    if not isinstance(kept, Markov):
        needs = tuple(dict.fromkeys((*kept.needs, *drawn.needs)))
        project = edits.set_fields(project, [known], needs=needs)
    return edits.merge(project, new, known)


def held_by(drawings: Drawings, party: str, names: Collection[str]) -> Iterable[tuple[str, str]]:
    """Each of these that a shared device of the party needs in all functions, with that device."""
    for user in drawings.members(party):
        node = drawings.project.by_id[user]
        if user not in names and drawings.used_in[user][1:]:
            origins = (*node.sources, *(cascade.source for cascade in node.cascades))
            yield from ((name, user) for name in origins if owner(drawings.project, name) in names)


def set_link_scope(project: Document, name: str, link: Link, everywhere: bool) -> Document:
    """Turn a signal of this function into a need in all functions, or back."""
    project = as_project(project)
    function, (source, target, _) = Drawings(project).function(name), link
    signals = tuple(each for each in function.signals.get(target, ()) if each != source)
    project = edits.disconnect(project, link)
    if everywhere:
        project = edits.set_fields(project, [target], needs=(*project.by_id[target].needs, source))
    changed = function.signals | {target: signals if everywhere else (*signals, source)}
    return with_function(
        project, replace(function, signals={k: v for k, v in changed.items() if v})
    )
