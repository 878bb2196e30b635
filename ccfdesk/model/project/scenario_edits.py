"""Edits of a project's worksheet, and its cells as they are typed."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote, suggestion
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import FREQUENCY, PROBABILITY, YEAR, plain
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.function_edits import (
    as_project,
    as_simple_as_it_is,
    free_function_name,
    with_goal_renamed,
)
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Channel
from ccfdesk.model.records.scenarios import (
    CONTROL_LOOP_FAILS,
    USUAL_CAUSES,
    USUAL_LAYERS,
    Cause,
    Modifier,
    Scenario,
)

_ONCE_IN = re.compile(r"(?:1|once) ?(?:in|per|every|/) ?([1-9]\d{0,8}) ?(?:years?|yrs?|y|a)")


def add_scenario(project: Document) -> Document:
    name = edits.free_name("Scenario 1", {scenario.id for scenario in project.scenarios})
    project = as_project(project)
    return replace(project, scenarios=(*project.scenarios, Scenario(name)))


def set_scenario(project: Document, name: str, /, **fields: Any) -> Document:
    new = fields.get("id", name)
    if new != name and any(scenario.id == new for scenario in project.scenarios):
        raise InputError(f"There already is a scenario named {quote(new)}.")
    scenarios = tuple(replace(s, **fields) if s.id == name else s for s in project.scenarios)
    accepted = tuple(replace(a, within=new) if a.within == name else a for a in project.accepted)
    if any(function.id == name for function in project.functions):  # they may be that one's
        accepted = project.accepted
    else:
        project = with_goal_renamed(project, name, new)
    changed = replace(project, scenarios=scenarios, accepted=accepted)
    return without_lost_layers(project, _with_import_doubts_moved(changed, name, [new]))


def _with_import_doubts_moved(project: Document, old: str, new: Sequence[str]) -> Document:
    """They follow a scenario's name. One that is left with nothing to concern goes."""
    unread = []
    for doubt in project.unread:
        names = tuple(n for name in doubt.scenarios for n in (new if name == old else [name]))
        if names or doubt.nodes or not doubt.scenarios:
            unread.append(replace(doubt, scenarios=names))
    return replace(project, unread=tuple(unread))


def delete_scenario(project: Document, name: str) -> Document:
    scenarios = tuple(scenario for scenario in project.scenarios if scenario.id != name)
    kept = {"", *(each.id for each in project.functions), *(each.id for each in scenarios)}
    accepted = tuple(a for a in project.accepted if a.within != name or name in kept)
    project = project if name in kept else with_goal_renamed(project, name, None)
    project = _with_import_doubts_moved(project, name, [])
    return as_simple_as_it_is(
        without_lost_layers(project, replace(project, scenarios=scenarios, accepted=accepted))
    )


def without_lost_layers(before: Document, after: Document) -> Document:
    """A layer that no cause has any longer goes, with the equipment that only it has."""
    old, new = Drawings(before), Drawings(after)
    if set(old.layers) <= set(new.layers):
        return after
    return edits.delete(after, [name for name in new.orphans if name not in old.orphans])


def causes_of(project: Document, name: str) -> list[Cause]:
    return [*next(scenario for scenario in project.scenarios if scenario.id == name).causes]


def add_cause(project: Document, name: str, usual: str = "") -> Document:
    """It has the layers of the cause before it only once the user says so."""
    cause = Cause("New cause")
    if usual:
        cause = Cause(usual, USUAL_CAUSES[usual], assumed=True, control=usual == CONTROL_LOOP_FAILS)
    return set_scenario(project, name, causes=(*causes_of(project, name), cause))


def add_drawn_cause(project: Document, name: str) -> Document:
    """A control loop as one node, to which the user adds what it shares."""
    loop = Channel(
        id=free_function_name(project, "Control loop"),
        family=USUAL_LAYERS["Control loop"].family,
        control=True,
        failure=Failure(lambda_du=USUAL_CAUSES[CONTROL_LOOP_FAILS], tests=(ProofTest(YEAR),)),
        assumed=("lambda_du", "tests"),
    )
    causes = (*causes_of(project, name), Cause(CONTROL_LOOP_FAILS, initiator=loop.id))
    return set_scenario(replace(project, nodes=(*project.nodes, loop)), name, causes=causes)


def set_cause(project: Document, name: str, place: int, /, **fields: Any) -> Document:
    causes = causes_of(project, name)
    causes[place] = replace(causes[place], **fields)
    return set_scenario(project, name, causes=tuple(causes))


def delete_cause(project: Document, name: str, place: int) -> Document:
    causes = causes_of(project, name)
    del causes[place]
    accepted = tuple(
        replace(a, cause=a.cause - 1) if a.within == name and a.cause > place + 1 else a
        for a in project.accepted
        if (a.within, a.cause) != (name, place + 1)
    )
    return set_scenario(replace(project, accepted=accepted), name, causes=tuple(causes))


def switch_layer(project: Document, name: str, place: int, layer: str) -> Document:
    layers = causes_of(project, name)[place].layers
    others = tuple(each for each in layers if each != layer)
    return set_cause(project, name, place, layers=others if layer in layers else (*layers, layer))


def add_usual_layer(project: Document, name: str, place: int, usual: str) -> Document:
    pfd, family, control, person = USUAL_LAYERS[usual]
    tag = free_function_name(project, usual)
    layer = Channel(
        id=tag,
        family=family,
        control=control,
        person=person,
        failure=Failure(q=pfd),
        assumed=("q",),
    )
    return switch_layer(replace(project, nodes=(*project.nodes, layer)), name, place, tag)


def read_per_year(text: str, decimal_comma: bool = False) -> float:
    """In the worksheet a bare number is per year, as its heading says."""
    if once := _ONCE_IN.fullmatch(text):
        return 1 / int(once[1]) / YEAR
    is_bare = not re.search(r"[/a-df-wyz]", text, re.IGNORECASE)
    return FREQUENCY.parse(f"{text} /yr" if is_bare else text, decimal_comma)[0]


def read_origin(project: Document, text: str, decimal_comma: bool = False) -> dict[str, Any]:
    """A cause's fields, from a frequency or the name of an initiator."""
    fields: dict[str, Any] = {"frequency": None, "initiator": None, "assumed": False}
    names = [*Drawings(project).functions, *project.by_id]
    if known := [name for name in names if folded(name) == folded(text)]:
        return fields | {"initiator": text if text in known else known[0]}
    if text[:1].isalpha() and not _ONCE_IN.fullmatch(text):
        raise InputError(
            f"{quote(text)} is no frequency, and no function or node.{suggestion(text, names)}"
        )
    return fields | {"frequency": read_per_year(text, decimal_comma) if text else None}


def modifiers_text(modifiers: Iterable[Modifier]) -> str:
    return "; ".join(f"{each.name}: {plain(each.p)}".removeprefix(": ") for each in modifiers)


def read_modifiers(text: str, decimal_comma: bool = False) -> tuple[Modifier, ...]:
    found = []
    for part in filter(None, map(str.strip, text.split(";"))):
        match = re.fullmatch(r"(?:([^:=]*?)\s*[:=]\s*|(\D*?)\s+)?([\d.,][^:=a-df-z]*)", part)
        if match is None:
            raise InputError(
                f"{quote(part)} is not one modifier with its probability. Write, for instance: "
                "Ignition: 0.1; Someone is near: 50 %"
            )
        p = PROBABILITY.parse(match[3], decimal_comma)[0]
        found.append(Modifier(match[1] or match[2] or "", p))
    return tuple(found)
