"""All that can be said of a drawing without solving it: its system, groups and problems."""

from dataclasses import dataclass

from ccfdesk.analysis import drawing_review, sharing_review
from ccfdesk.analysis.assumptions import Assumption, assumptions
from ccfdesk.analysis.groups import Group, groups_of, services
from ccfdesk.analysis.problems import SEVERITIES, Problem
from ccfdesk.analysis.redundancy import Redundancy
from ccfdesk.model.document import Document
from ccfdesk.model.errors import count, name_list
from ccfdesk.model.graph import system_node


@dataclass(frozen=True)
class Survey:
    document: Document
    top: str | None
    order: tuple[str, ...]  # all that `top` depends on, sources first
    groups: tuple[Group, ...]
    loose_groups: tuple[Group, ...]  # in parts not yet linked to `top`: shown, but not counted
    problems: tuple[Problem, ...]
    assumed: tuple[Assumption, ...]

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]


def survey(document: Document) -> Survey:
    top = system_node(document)
    redundancy = Redundancy(document, [] if top is None else [top])
    if top is None:
        problems = [drawing_review.no_system(document)]
    else:
        problems = list(drawing_review.review_nodes(document, redundancy.scope))
    groups: list[Group] = []
    for service in services(document, redundancy):
        own = list(groups_of(service, redundancy, document.model))
        groups += own
        problems += sharing_review.review_service(service, redundancy, own)
        for group in own:
            problems += sharing_review.review_group(group, service, redundancy)
    problems += sharing_review.ungrouped_peers(redundancy, groups)
    problems += drawing_review.review_group_limits(groups)
    if assumed := assumptions(document, redundancy.scope, groups):
        nodes = tuple(dict.fromkeys(assumption.node for assumption in assumed))
        message = (
            f"The figures rest on {count(len(assumed), 'assumed value')}, in {name_list(nodes)}."
        )
        problems.append(Problem("note", message, nodes))
    problems.sort(key=lambda problem: SEVERITIES.index(problem.severity))
    return Survey(
        document,
        top,
        tuple(redundancy.order),
        tuple(groups),
        _loose_groups(document, redundancy.scope),
        tuple(problems),
        assumed,
    )


def _loose_groups(document: Document, scope: set[str]) -> tuple[Group, ...]:
    if len(scope) == len(document.nodes):
        return ()
    everything = Redundancy(document, document.by_id)
    return tuple(
        group
        for service in services(document, everything)
        for group in groups_of(service, everything, document.model)
        if scope.isdisjoint(group.members)
    )
