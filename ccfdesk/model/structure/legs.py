"""Tells the parts of one thing, such as a valve's solenoid, actuator and body, from a vote."""

from ccfdesk.model.basics.names import family_key
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node, Voter


def is_series(document: Document, node: Node) -> bool:
    """It is marked as one, or it is an NooN over inputs that are not all alike."""
    if not isinstance(node, Voter) or node.inverted:
        return False
    if node.variant is not None:
        return node.variant == "series"
    inputs = (document.by_id[name] for name in node.inputs)
    return node.m == len(node.inputs) and len({_make(document, each) for each in inputs}) > 1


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
