"""All that can be said of a drawing without solving it: its system, groups and problems."""

from dataclasses import dataclass

from ccfdesk.analysis import drawing_review, sharing_review
from ccfdesk.analysis.assumptions import Assumption, assumptions
from ccfdesk.analysis.groups import Group, groups_of, services
from ccfdesk.analysis.problems import SEVERITIES, Problem
from ccfdesk.analysis.redundancy import Redundancy
from ccfdesk.model.document import Document, Markov
from ccfdesk.model.errors import count, name_list
from ccfdesk.model.graph import system_node, with_cascade_sources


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

    @property
    def all_groups(self) -> tuple[Group, ...]:
        return self.groups + self.loose_groups

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]


def survey(document: Document) -> Survey:
    top = system_node(document)
    redundancy = Redundancy(document, [] if top is None else [top])
    counted = with_cascade_sources(document, redundancy.order)
    if top is None:
        problems = [drawing_review.no_system(document)]
    else:
        problems = list(drawing_review.review_nodes(document, redundancy.scope, set(counted)))
        has_blocks = any(isinstance(node, Markov) for node in document.nodes)
        if has_blocks and all(problem.severity != "error" for problem in problems):
            from ccfdesk.analysis.markov_review import impossible_gates

            problems += impossible_gates(document, redundancy.order)
    worked_on = {}
    groups: list[Group] = []
    for service in services(document, redundancy):
        own = list(groups_of(service, redundancy, document.model))
        groups += own
        if service.resource.human_error is not None:
            worked_on[service.resource.id] = redundancy.names(service.served & redundancy.channels)
        problems += drawing_review.review_hit_sets(service.resource, own, document.model)
        problems += sharing_review.review_service(service, redundancy, own)
        for group in own:
            problems += sharing_review.review_group(group, service, redundancy)
    problems += sharing_review.ungrouped_peers(redundancy, groups)
    problems += drawing_review.review_group_limits(document, groups)
    problems += drawing_review.credit_for_trips(document, counted)
    if assumed := assumptions(document, set(counted), groups):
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
        tuple(counted),
        worked_on,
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
