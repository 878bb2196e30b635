"""Tells the parts of one thing, such as a valve's solenoid, actuator and body, from a vote."""

from ccfdesk.model.basics.names import family_key
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Node, Voter
from ccfdesk.model.structure.roles import likeness


def is_series(document: Document, node: Node) -> bool:
    """It is marked as one, or it is an NooN over inputs that are not all alike."""
    if not isinstance(node, Voter) or node.inverted or node.standby or node.demand:
        return False
    if node.variant is not None:
        return node.variant == "series"
    inputs = (document.by_id[name] for name in node.inputs)
    return node.m == len(node.inputs) and len({_make(document, each) for each in inputs}) > 1


def needs_all(node: Node) -> bool:
    """A series, or another NooN of two inputs or more: a further input would stand in for any."""
    if not isinstance(node, Voter) or node.inverted or node.standby or node.demand:
        return False
    return node.variant == "series" or node.m == len(node.inputs) > 1


def is_leg(document: Document, node: Node) -> bool:
    """A series within one role. One that joins sensors, logic and final elements is none."""
    if not is_series(document, node):
        return False
    parts = parts_of(document, node.id)
    roles = {part.stage for part in parts if isinstance(part, Channel)} - {None}
    return len(roles) < 2 and any(isinstance(part, Channel) for part in parts)


def leg_of(document: Document, name: str) -> str:
    """The one leg that this node is a part of; failing that, the node itself."""
    if is_series(document, document.by_id[name]):
        return name
    users = map(document.by_id.__getitem__, document.users[name])
    legs = [u.id for u in users if name in getattr(u, "inputs", ()) and is_leg(document, u)]
    return legs[0] if len(legs) == 1 else name


def parts_of(document: Document, name: str) -> list[Node]:
    """The inputs of a series. Any other node is its own only part."""
    node = document.by_id[name]
    if isinstance(node, Voter) and is_series(document, node):
        return [document.by_id[part] for part in node.inputs]
    return [node]


def like_legs(document: Document, name: str) -> list[str]:
    """This leg or lone channel, and those that vote with it and have like parts in like order."""

    def build(leg: str) -> list[object]:
        return [likeness(part) for part in parts_of(document, leg)]

    votes = (document.by_id[user] for user in document.users[name])
    mates = (
        mate
        for vote in votes
        if isinstance(vote, Voter) and name in vote.inputs and not is_series(document, vote)
        for mate in vote.inputs
    )
    wanted = build(name)
    return [leg for leg in dict.fromkeys([name, *mates]) if build(leg) == wanted]


def _make(document: Document, node: Node) -> object:
    """What two inputs have equal if they are the same thing twice. Votes go by what they hold."""
    held = (document.by_id[name] for name in getattr(node, "inputs", ()))
    return (
        _own_make(node),
        getattr(node, "m", None),
        frozenset(map(_own_make, held)),
    )


def _own_make(node: Node) -> object:
    return getattr(node, "stage", None), family_key(getattr(node, "family", None)), node.data
