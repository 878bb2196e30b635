"""All that is drawn as an arrow: links, and the cascades along which a failure spreads."""

from typing import NamedTuple

from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Output, Resource
from ccfdesk.model.structure.graph import Link, links

CERTAIN = 1.0  # the probability of a new cascade, which is the cautious one


class CascadeLink(NamedTuple):
    source: str
    target: str

    @property
    def is_input(self) -> bool:
        return False


Arrow = Link | CascadeLink


def arrows_of(document: Document) -> list[Arrow]:
    spreads = (CascadeLink(c.source, node.id) for node in document.nodes for c in node.cascades)
    return [*links(document), *spreads]


def chance_of(document: Document, spread: CascadeLink) -> float | None:
    cascades = document.by_id[spread.target].cascades
    return next((cascade.p for cascade in cascades if cascade.source == spread.source), None)


def is_hazard(node: object) -> bool:
    return isinstance(node, Resource) and node.kind == "hazard"


def owner(document: Document, name: str) -> str:
    """The node on the drawing: for an output, its Markov block."""
    node = document.by_id.get(name)
    return node.block if isinstance(node, Output) else name


def spread_to(document: Document, source: str, target: str) -> Document:
    chance = chance_of(document, CascadeLink(source, target))
    return edits.set_cascade(document, source, target, CERTAIN if chance is None else chance)


def remove(document: Document, arrow: Arrow) -> Document:
    if isinstance(arrow, CascadeLink):
        return edits.set_cascade(document, *arrow, None)
    return edits.disconnect(document, arrow)
