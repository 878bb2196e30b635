"""The report's tables, as text."""

from collections.abc import Sequence
from typing import Any

from ccfdesk.analysis.assumptions import FIELD_LABELS
from ccfdesk.analysis.groups import Group
from ccfdesk.analysis.parametric import MODELS
from ccfdesk.analysis.results import Result
from ccfdesk.model.catalogue import KIND_LABELS
from ccfdesk.model.document import Coupling, Document, Node, ProofTest, Resource, Voter
from ccfdesk.model.units import DURATION, PERIOD, RATE, SHARE, Quantity, percent, plain, scientific

Table = dict[str, Any]
_ASSUMED = " *"
_NONE = "–"


def _table(head: Sequence[tuple[str, float]], rows: Sequence[Sequence[str]]) -> Table:
    """`head` has each column's title and relative width. Empty columns are left out."""
    used = [at for at in range(len(head)) if any(row[at] for row in rows)]
    return {
        "head": [head[at][0] for at in used],
        "widths": [head[at][1] for at in used],
        "rows": [[row[at] or _NONE for at in used] for row in rows],
    }


def _star(field: str, assumed: Sequence[str]) -> str:
    return _ASSUMED if field in assumed else ""


def groups_table(groups: Sequence[Group]) -> Table:
    def events(group: Group) -> str:
        sizes = [k for k, part in enumerate(group.dependence.shape, 2) if part]
        star = _star(MODELS[group.model].shape_field, group.assumed)
        weight = group.dependence.event_weight
        return "\n".join(f"f{k} = {scientific(group.beta * weight(k))}{star}" for k in sizes)

    head = [("Resource", 1.3), ("Members", 1.4), ("Model", 0.9), ("β", 0.8), ("β det.", 0.85)]
    return _table(
        [*head, ("Common events", 1.75), ("Why it is a group", 2.6)],
        [
            [
                group.resource,
                ", ".join(group.members),
                MODELS[group.model].label,
                percent(group.beta) + _star("beta", group.assumed),
                percent(group.beta_d) + _star("beta_d", group.assumed),
                events(group),
                group.reason,
            ]
            for group in groups
        ],
    )


def structure_table(document: Document, result: Result) -> Table:
    def what(node: Node) -> str:
        if isinstance(node, Voter):
            return f"{node.vote} voter"
        return KIND_LABELS[node.kind] if isinstance(node, Resource) else "Channel"

    return _table(
        [("Node", 1.3), ("Type", 1), ("Family", 1), ("Inputs", 1.5), ("Needs", 2), ("PFDavg", 1)],
        [
            [
                node.id,
                what(node),
                getattr(node, "family", None) or "",
                ", ".join(getattr(node, "inputs", ())),
                ", ".join(node.needs),
                scientific(result.voters[node.id]) if node.id in result.voters else "",
            ]
            for node in document.nodes
        ],
    )


def failure_table(document: Document) -> Table:
    def cell(node: Node, field: str, quantity: Quantity) -> str:
        value = getattr(node.data, field)
        return quantity.show(value) + _star(field, node.assumed) if value else ""

    rates = {"lambda_du": "λ DU", "lambda_dd": "λ DD", "lambda_su": "λ SU", "lambda_sd": "λ SD"}
    head = [("Node", 1.4), ("q", 0.8), *((label, 1.0) for label in rates.values())]
    return _table(
        [*head, ("MTTR", 0.7), ("MRT", 0.7), ("Tests", 2.4)],
        [
            [
                node.id,
                plain(node.data.q) if node.data.q else "",
                *(cell(node, field, RATE) for field in rates),
                cell(node, "mttr", DURATION),
                cell(node, "mrt", DURATION),
                "\n".join(map(_test, node.data.tests)) + _star("tests", node.assumed),
            ]
            for node in document.nodes
            if node.failure is not None
        ],
    )


def _test(test: ProofTest) -> str:
    first = "" if test.first is None else f", first at {PERIOD.show(test.first)}"
    return f"every {PERIOD.show(test.interval)}{first}, finds {SHARE.show(test.coverage)}"


def coupling_table(document: Document) -> Table:
    return _table(
        [("Resource", 1.4), ("β", 0.7), ("β det.", 0.7), ("Model", 0.9), ("Other parameters", 3)],
        [
            [
                node.id,
                "" if c.beta is None else SHARE.show(c.beta) + _star("beta", node.assumed),
                "" if c.beta_d is None else SHARE.show(c.beta_d),
                MODELS[c.model or document.model].label,
                _other_parameters(c),
            ]
            for node in document.nodes
            if isinstance(node, Resource) and (c := node.coupling) is not None
        ],
    )


def _other_parameters(coupling: Coupling) -> str:
    lines = [f"MGL γ, δ, …: {', '.join(map(SHARE.show, coupling.mgl))}"] if coupling.mgl else []
    scheme = "staggered" if coupling.staggered else "not staggered"
    for size, alphas in coupling.alpha.items():
        lines.append(f"α for {size} members, {scheme}: {', '.join(map(plain, alphas))}")
    if coupling.reference != "max":
        lines.append(f"Unlike members: {coupling.reference} as the reference")
    if coupling.group_all:
        lines.append("Groups all its channels")
    return "\n".join(lines)


def assumed_table(result: Result) -> Table:
    return _table(
        [("Node", 1.4), ("Field", 1), ("Value", 1.5), ("Why", 3)],
        [[a.node, FIELD_LABELS[a.field], a.value, a.reason] for a in result.assumed],
    )


def notes_table(document: Document) -> Table:
    rows = [[node.id, node.note] for node in document.nodes if node.note]
    return _table(
        [("On", 1), ("Note", 4)], rows + [["the drawing", n.text] for n in document.notes]
    )
