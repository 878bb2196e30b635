"""The failure data on which a group's common events are sized, where its members differ."""

from collections.abc import Callable
from math import exp, fsum, log

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.model.records.dependence import Reference
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource

_REFERENCES: dict[str, Callable[[list[float]], float]] = {
    "max": max,
    "geometric": lambda values: exp(fsum(map(log, values)) / len(values)),
    "min": min,
}


def reference_rule(document: Document, group: Group) -> Reference:
    resource = document.by_id[group.resource]
    assert isinstance(resource, Resource) and resource.coupling is not None
    return resource.coupling.reference


def references(document: Document, group: Group) -> tuple[float, ...]:
    """The q, λ_DU and λ_DD of which the group's common events are shares."""
    choose = _REFERENCES[reference_rule(document, group)]
    data = [document.intent.read(document.by_id[name]).data.in_operation for name in group.members]
    takes_hidden = group.dependence.takes_hidden
    sizes = ((d.q * takes_hidden, d.lambda_du * takes_hidden, d.lambda_dd) for d in data)
    return tuple(
        choose(positive) if (positive := [value for value in values if value > 0]) else 0.0
        for values in zip(*sizes, strict=True)
    )
