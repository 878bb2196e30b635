"""The drawing with its dependence taken out, to tell what share of a figure that causes."""

import dataclasses
from typing import Any

from msgspec.structs import replace

from ccfdesk.analysis.ccf.redundancy import bits
from ccfdesk.analysis.ccf.twins import Twins
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.editing import edits
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Resource


def without_explicit_dependence(survey: Survey) -> Survey:
    """No cascade does damage, and no human error is repeated."""

    def apart(node: Any) -> Any:
        if getattr(node, "human_error", None):
            node = replace(node, human_error=replace(node.human_error, dependence="zero"))
        return replace(node, cascades=tuple(replace(c, p=0.0) for c in node.cascades))

    names = [n.id for n in survey.document.nodes if n.cascades or n.id in survey.worked_on]
    if not names:
        return survey
    return dataclasses.replace(survey, document=edits.change(survey.document, names, apart))


def without_shared_failures(survey: Survey) -> Survey:
    """No resource that serves two twins can fail, by itself or by what it needs."""
    document, nodes = survey.document, survey.document.by_id
    resources = (node for name in survey.order if isinstance(node := nodes[name], Resource))
    can_fail = {node.id for node in resources if node.failure or node.needs}
    if not can_fail:
        return survey
    assert survey.redundancy is not None
    twins, backed_up = Twins(survey.redundancy), survey.redundancy.backed_up
    shared = {
        service.resource.id
        for service, _ in survey.sharing
        if service.resource.id in can_fail
        and any(twins.of(at) & service.served for at in bits(service.served & backed_up))
    }
    if not shared:
        return survey

    def sound(node: Any) -> Any:
        # Its events stay, at size zero, so that the drawing's own diagram serves where it can.
        needs = tuple(need for need in node.needs if isinstance(nodes[need], Resource))
        return replace(node, failure=node.failure and Failure(), needs=needs)

    return dataclasses.replace(survey, document=edits.change(document, shared, sound))
