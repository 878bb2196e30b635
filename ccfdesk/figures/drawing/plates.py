"""A large drawing as several plates, each of whole subsystems where they fit."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ccfdesk.analysis.review.survey import Survey
from ccfdesk.figures.drawing.diagram import for_print, printed_states, svg_of
from ccfdesk.figures.drawing.layout import laid_out
from ccfdesk.figures.drawing.symbols import State
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import owner
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource, Voter
from ccfdesk.model.structure.graph import reach, sources_first

_NODES_ON_A_PLATE = 10
_MOST_FROM_ELSEWHERE = 14
_MOST_RESOURCES = 14


class Plate(NamedTuple):
    title: str
    svg: str
    remark: str


def plates(
    survey: Survey, voters: Mapping[str, float], left_out: Collection[str] = ()
) -> Iterator[Plate]:
    parts = _parts(survey.document, left_out)
    number = {name: n for n, names in enumerate(parts, 1) for name in names}
    states = printed_states(survey)
    return (_plate(survey, names, number, states, voters, left_out) for names in parts)


def svg_without(survey: Survey, voters: Mapping[str, float], left_out: Collection[str]) -> str:
    """The rest of the drawing, laid out afresh. Its voters still show their whole votes."""
    shown = {node.id for node in survey.document.nodes if node.id not in left_out}
    return _svg(survey, shown, [], printed_states(survey), voters)


def _origins(document: Document, name: str) -> list[str]:
    node = document.by_id[name]
    return [owner(document, s) for s in (*node.sources, *(c.source for c in node.cascades))]


def _parts(document: Document, left_out: Collection[str]) -> list[list[str]]:
    """Sources first, a voter follows its inputs: so a plate is cut after its last voter."""
    ends = [node.id for node in document.nodes if not document.users[node.id]]
    order = [n for n in sources_first(document, [*ends, *document.by_id]) if n in document.items]
    flow = [n for n in order if not isinstance(document.by_id[n], Resource) and n not in left_out]
    parts = []
    while flow:
        names = flow[:_NODES_ON_A_PLATE]
        voters = [at for at, name in enumerate(names, 1) if isinstance(document.by_id[name], Voter)]
        if len(flow) > len(names) and voters and voters[-1] > len(names) // 3:
            names = names[: voters[-1]]
        parts.append(names)
        flow = flow[len(names) :]
    return parts


def _plate(
    survey: Survey,
    names: list[str],
    number: Mapping[str, int],
    states: Mapping[str, State],
    voters: Mapping[str, float],
    left_out: Collection[str],
) -> Plate:
    document, own = survey.document, set(names)

    def onward(name: str) -> list[str]:
        origins = _origins(document, name) if name in own or name not in number else []
        return [origin for origin in origins if origin not in left_out]

    reached = reach(names, onward)
    elsewhere = [name for name in reached if name in number and name not in own]
    resources = [name for name in reached if name not in number]
    remarks = []
    if len(elsewhere) > _MOST_FROM_ELSEWHERE or len(resources) > _MOST_RESOURCES:
        remarks.append(
            "Not all that these nodes depend on is drawn here; the structure table lists it."
        )
    elsewhere = elsewhere if len(elsewhere) <= _MOST_FROM_ELSEWHERE else []
    shown = {*own, *elsewhere, *resources[:_MOST_RESOURCES]}
    drawn = shown.difference(elsewhere)
    if more := sum(origin in left_out for name in names for origin in _origins(document, name)):
        remarks.append(f"{more:,} further inputs, each like one of these, are not drawn.")
    remarks += [
        f"The group of {name_list([group.resource])} has further members on other plates."
        for group in survey.groups
        if group.resource in shown
        and not (drawn.isdisjoint(group.members) or drawn.issuperset(group.members))
    ]
    marked = {**states, **{name: State(elsewhere=f"plate {number[name]}") for name in elsewhere}}
    heads = [name for name in names if own.isdisjoint(document.users[name])]
    svg = _svg(survey, shown, elsewhere, marked, voters)
    return Plate(name_list(heads, 4), svg, " ".join(dict.fromkeys(remarks)))


def _svg(
    survey: Survey,
    shown: set[str],
    elsewhere: list[str],
    states: Mapping[str, State],
    voters: Mapping[str, float],
) -> str:
    document = survey.document

    def kept(source: str) -> list[str]:
        return [source] if owner(document, source) in shown else []

    nodes = (node for node in document.nodes if node.id in shown)
    part = Document(
        purpose=document.purpose,
        nodes=tuple(
            edits.relinked(n, (lambda _: []) if n.id in elsewhere else kept) for n in nodes
        ),
    )
    groups = []
    for group in survey.groups:
        members = tuple(m for m in group.members if m in shown and m not in elsewhere)
        if members and group.resource in shown:
            groups.append(replace(group, members=members))
    return svg_of(document, for_print(laid_out(part, groups), groups), states, voters)
