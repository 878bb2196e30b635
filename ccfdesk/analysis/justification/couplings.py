"""A resource's own groups, and the β that other resources put on them."""

from collections.abc import Iterable

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.set_beta import typed_beta_d
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource


def resource_named(document: Document, name: str) -> Resource:
    if not isinstance(resource := document.by_id.get(name), Resource):
        raise InputError(f"There is no resource {quote(name)}.")
    return resource


def own_groups(survey: Survey, name: str) -> list[Group]:
    return [group for group in survey.all_groups if group.resource == name]


def from_others(survey: Survey, groups: Iterable[Group]) -> list[tuple[float, float]]:
    """For each group, the β and β_D that other resources already put on all of its members.

    Groups that hold only some of them, and named sets, do not stand in for it.
    """
    holding: dict[str, list[Group]] = {}
    for group in survey.all_groups:
        for member in () if group.dependence.sets else group.members:
            holding.setdefault(member, []).append(group)
    found = []
    for group in groups:
        others = [
            other
            for other in holding.get(group.members[0], ())
            if other.resource != group.resource and set(group.members) <= set(other.members)
        ]
        found.append((sum(o.typed_beta for o in others), sum(map(typed_beta_d, others))))
    return found
