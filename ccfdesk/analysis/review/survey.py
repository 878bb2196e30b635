"""All that can be said of a drawing without solving it: its system, groups and problems."""

from dataclasses import dataclass

from ccfdesk.analysis.ccf.assumptions import Assumption, assumptions
from ccfdesk.analysis.ccf.groups import Group, groups_of, services, work_order
from ccfdesk.analysis.ccf.redundancy import Redundancy
from ccfdesk.analysis.review import independence, nodes, operation, sharing, signals, values
from ccfdesk.analysis.review.problems import Problem, in_order, with_acceptances
from ccfdesk.model.basics.errors import InputError, count, name_list
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Role
from ccfdesk.model.structure.graph import system_node, with_cascade_sources
from ccfdesk.model.structure.roles import stages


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


def survey(
    document: Document, is_part: bool = False, expects: frozenset[Role] = frozenset()
) -> Survey:
    """With `is_part`, the user has asked for less than the whole drawing.

    It is a function of a project, and lacks the roles in `expects`, which the others have.
    """
    top = system_node(document)
    redundancy = Redundancy(document, [] if top is None else [top])
    counted = with_cascade_sources(document, redundancy.order)
    if top is None:
        problems = [nodes.no_system(document)]
    else:
        problems = list(nodes.review_nodes(document, redundancy.scope, set(counted)))
        has_blocks = any(isinstance(node, Markov) for node in document.nodes)
        if has_blocks and all(problem.severity != "error" for problem in problems):
            from ccfdesk.analysis.review.impossible_gates import impossible_gates

            problems += impossible_gates(document, redundancy.order)
    worked_on = {}
    groups: list[Group] = []
    in_vain = independence.SharedInVain(document, redundancy)
    for service in services(document, redundancy):
        own = list(groups_of(service, redundancy, document.model))
        groups += own
        if service.resource.human_error is not None:
            order = worked_on[service.resource.id] = work_order(service, redundancy)
            problems += independence.order_of_work(service.resource, order, redundancy)
        problems += in_vain.problems(service, own)
        problems += values.estimates(service.resource, own)
        problems += nodes.review_hit_sets(service.resource, own, document.model)
        problems += sharing.review_service(service, redundancy, own)
        for group in own:
            problems += sharing.review_group(group, service, redundancy)
    if top is not None:
        roles, drawn = stages(document, redundancy.order), [document.by_id[n] for n in counted]
        tended = {name for names in worked_on.values() for name in names}
        problems += signals.mixed_votes(document, redundancy.order, roles)
        problems += signals.missing_signals(document, redundancy, roles)
        problems += signals.untold_twins(document, redundancy, roles)
        problems += signals.skipped_logic(document, redundancy, roles)
        problems += signals.missing_ends(roles, expects)
        problems += signals.unlinked(document, set(counted), is_part)
        problems += signals.without_data(document, redundancy.order, groups, tended)
        problems += values.cascades(document, drawn)
        problems += values.cut_cycle(document, drawn)
        problems += values.odd_values(drawn, groups)
        if all(problem.severity != "error" for problem in problems):
            problems += operation.worn_out(document, drawn)
            problems += operation.bypasses(document, redundancy.order)
        problems += operation.specification(document)
    problems += independence.ungrouped_peers(redundancy, groups)
    problems += independence.twins_kept_apart(redundancy, groups)
    problems += sharing.zero_betas(groups, redundancy)
    problems += nodes.review_group_limits(document, groups)
    problems += nodes.credit_for_trips(document, counted)
    problems += values.unread(document, counted)
    if assumed := assumptions(document, set(counted), groups):
        names = tuple(dict.fromkeys(assumption.node for assumption in assumed))
        message = (
            f"The figures rest on {count(len(assumed), 'assumed value')}, in {name_list(names)}."
        )
        problems.append(Problem("note", "assumed", message, names))
    # Groups with the same members raise the same doubt.
    distinct = {
        (p.code, p.nodes, p.about or p.is_doubt or p.message): p for p in reversed(problems)
    }
    problems = in_order(with_acceptances(reversed(distinct.values()), document))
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
