"""The subsystems of a drawing that can be folded into one block."""

from typing import NamedTuple

from ccfdesk.figures.drawing.placement import Placement
from ccfdesk.figures.paint.geometry import Box, hull
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource, Voter
from ccfdesk.model.structure.graph import sources_first

_MOST_NESTED = 24  # nodes; a larger vote of votes folds part by part


class Fold(NamedTuple):
    voter: str
    members: frozenset[str]  # with the voter
    box: Box


def folds_of(document: Document, placement: Placement) -> dict[str, Fold]:
    """The outermost votes with all that only they use, where nothing else stands among it."""
    nodes, users = document.by_id, document.users
    own: dict[str, set[str]] = {}
    folds: dict[str, Fold] = {}
    outlined = {o.members[0]: [o.box, *o.label_boxes] for o in placement.outlines}
    for name in filter(placement.boxes.__contains__, sources_first(document)):
        sources = [s for s in nodes[name].sources if s in own and len(users[s]) == 1]
        members = {name}.union(*(own[source] for source in sources))
        if name in placement.sharing.cards:
            own[name] = members
            continue
        inner = members & folds.keys()
        if inner and len(members) > _MOST_NESTED:
            continue
        own[name] = members
        if not (isinstance(nodes[name], Voter) and users[name] and sources):
            continue
        drawn = [box for member in members for box in outlined.get(member, ())]
        box = hull([*drawn, *(placement.grown[member] for member in members)]).grown(6)
        others = set(placement.items_in(box)) - members
        shared = {n for n in others if isinstance(nodes.get(n), Resource) and users[n]}
        if all(name in shared and members.issuperset(users[name]) for name in others):
            folds = {voter: fold for voter, fold in folds.items() if voter not in inner}
            folds[name] = Fold(
                name, frozenset(members | others), box._replace(bottom=box.bottom + 18)
            )
    return folds
