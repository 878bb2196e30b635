"""All that can be said of a drawing without solving it: its system, groups and problems."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ccfdesk.analysis.ccf.assumptions import Assumption, assumptions
from ccfdesk.analysis.ccf.groups import Group, Service, groups_of, services, work_order
from ccfdesk.analysis.ccf.redundancy import Redundancy
from ccfdesk.analysis.review import nodes, notes
from ccfdesk.analysis.review.problems import Problem, in_order
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.checks.solving_checks import solving_errors
from ccfdesk.model.records.document import Document
from ccfdesk.model.structure.graph import system_node, with_cascade_sources


class Sharing(NamedTuple):
    """One resource: whom it serves, and the groups that it forms."""

    service: Service
    groups: tuple[Group, ...]


@dataclass(frozen=True)
class Survey:
    document: Document
    top: str | None
    order: tuple[str, ...]  # all that `top` depends on, sources first
    groups: tuple[Group, ...]
    loose_groups: tuple[Group, ...]  # in parts not yet linked to `top`: shown, but not counted
    problems: tuple[Problem, ...]
    assumed: tuple[Assumption, ...]
    counted: tuple[str, ...]  # `order`, and all whose failure can spread into it
    worked_on: dict[str, tuple[str, ...]]  # the channels of each resource with a human error
    redundancy: Redundancy | None = field(default=None, compare=False, repr=False)
    sharing: tuple[Sharing, ...] = field(default=(), compare=False, repr=False)

    @property
    def all_groups(self) -> tuple[Group, ...]:
        return self.groups + self.loose_groups

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    def raise_errors(self) -> None:
        for error in self.errors:
            raise InputError(error.message, error.nodes, error.code)

    def carried_to(self, document: Document) -> "Survey":
        """What is shown of an edited drawing until its own survey is ready. Never to be solved."""
        has = set(document.by_id).issuperset
        groups, loose = (
            tuple(group for group in own if has((group.resource, *group.members)))
            for own in (self.groups, self.loose_groups)
        )
        problems = tuple(p for p in self.problems if p.nodes and has(p.nodes))
        return Survey(document, system_node(document), (), groups, loose, problems, (), (), {})


def survey(document: Document) -> Survey:
    """With the errors and the notes. `doubts.search` adds the doubts."""
    top = system_node(document)
    redundancy = Redundancy(document, [] if top is None else [top])
    counted = with_cascade_sources(document, redundancy.order)
    if top is None:
        problems = [nodes.no_system(document)]
    else:
        problems = list(nodes.review_nodes(document, redundancy.scope, set(counted)))
        errors = () if problems else solving_errors(document, redundancy.order, counted)
        problems += [Problem("error", each.code, str(each), each.nodes) for each in errors]
    worked_on, sharing = {}, []
    for service in services(document, redundancy):
        groups = tuple(groups_of(service, redundancy, document.model))
        sharing.append(Sharing(service, groups))
        if service.resource.human_error is not None:
            worked_on[service.resource.id] = work_order(service, redundancy)
        problems += nodes.review_hit_sets(service.resource, groups, document.model)
        problems += notes.on_resource(service, redundancy, groups)
    groups = tuple(group for shared in sharing for group in shared.groups)
    problems += nodes.review_group_limits(document, groups)
    problems += notes.on_credit_for_trips(document, counted)
    if top is not None and all(problem.severity != "error" for problem in problems):
        problems += notes.on_reserves(document, redundancy.order)
        problems += notes.on_bypasses(document, redundancy.order)
    assumed = assumptions(document, set(counted), groups)
    problems += notes.on_assumptions(assumed)
    return Survey(
        document,
        top,
        tuple(redundancy.order),
        groups,
        _loose_groups(document, redundancy.scope),
        tuple(in_order(dict.fromkeys(problems))),
        assumed,
        tuple(counted),
        worked_on,
        redundancy,
        tuple(sharing),
    )


def _loose_groups(document: Document, scope: set[str]) -> tuple[Group, ...]:
    if scope.issuperset(node.id for node in document.nodes):
        return ()
    everything = Redundancy(document, document.by_id)
    return tuple(
        group
        for service in services(document, everything)
        for group in groups_of(service, everything, document.model)
        if scope.isdisjoint(group.members)
    )
