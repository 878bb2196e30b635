"""Doubts about credit for the order of work, for staggered tests, and for damage that heals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.ccf.redundancy import Redundancy, connected_sets
from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.doubts.values.mission import intervals_of
from ccfdesk.analysis.review.notes import group_title
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.operation import (
    are_tested_together,
    bypassed_in_turn,
)
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node, Resource


@rule("work-order", "credit")
def orders_of_work(facts: Facts) -> Iterator[Doubt]:
    """An error is repeated on the next channel, so others in between hide the dependence."""
    for service, _ in facts.survey.sharing:
        if order := facts.survey.worked_on.get(service.resource.id):
            yield from _order_of_work(service.resource, order, facts.redundancy)


def _order_of_work(
    resource: Resource, order: Sequence[str], redundancy: Redundancy
) -> Iterator[Doubt]:
    error = resource.human_error
    if error is None or not error.p or error.dependence == "zero" or {*order} <= {*error.order}:
        return
    place = {name: at for at, name in enumerate(order)}
    start, parted = dict(place), list[str]()
    for mask in connected_sets(redundancy.mask(order), redundancy.partners.__getitem__):
        names = sorted(redundancy.names(mask), key=place.__getitem__)
        start |= dict.fromkeys(names, place[names[0]])
        parted += names if place[names[-1]] - place[names[0]] >= len(names) else []
    if parted:
        together = replace(error, order=tuple(sorted(order, key=start.__getitem__)))
        yield Doubt(
            f"{quote(resource.id)} has no order of work, so it is taken as {name_list(order)}. That"
            " puts other channels between some that back each other up, and so an error is repeated"
            " on them less often.",
            (resource.id, *parted),
            Reading(
                "Work on them one after the other",
                partial(edits.set_fields, ids=[resource.id], human_error=together),
                "redundant channels are worked on one after the other",
            ),
        )


@rule("lasting-damage", "credit")
def lasting_damage(facts: Facts) -> Iterator[Doubt]:
    """A cascade whose source is found and repaired sooner than its victim."""
    victims: dict[str, list[Node]] = defaultdict(list)
    for node in (node for node in facts.nodes if node.data.lambda_du):
        for cascade in (cascade for cascade in node.cascades if cascade.p):
            victims[cascade.source].append(node)
    for name, damaged in victims.items():
        least_tested = max(damaged, key=lambda node: intervals_of(node.data)[::-1])
        yield from _lasting_damage(facts.document.by_id[name], least_tested)


def _lasting_damage(source: Node, victim: Node) -> Iterator[Doubt]:
    data = source.data.in_operation
    is_sooner = any(
        a < b for a, b in zip(intervals_of(data), intervals_of(victim.data), strict=True)
    )
    if not (data.lambda_dd or (data.lambda_du and is_sooner)):
        return
    rate = data.lambda_du + data.lambda_dd
    tests = tuple(replace(test, bypass=0.0) for test in victim.data.tests)
    hidden = partial(edits.with_failure, lambda_du=rate, lambda_dd=0.0, tests=tests)

    def lasting(node: Node) -> Node:
        return replace(hidden(node), device=None)

    yield Doubt(
        f"The damage that {quote(source.id)} does to {quote(victim.id)} counts as mended as soon as"
        f" {quote(source.id)} itself is. Hidden damage would last until {quote(victim.id)} is"
        " tested.",
        (source.id, victim.id),
        Reading(
            "Let the damage last until then",
            partial(edits.change, ids=[source.id], how=lasting),
            f"the damage lasts until {quote(victim.id)} is tested",
        ),
    )


@rule("staggered-tests", "credit")
def staggered_tests(facts: Facts) -> Iterator[Doubt]:
    for group in facts.survey.groups:
        members = [facts.document.by_id[name] for name in group.members]
        if any(member.data.lambda_du for member in members) and not are_tested_together(members):
            yield Doubt(
                f"{group_title(group)} is tested at different times. A common failure found in one"
                " member counts as repaired in all, which holds only if the test procedure says to"
                " check the others.",
                group.members,
                Reading(*_test_together(members), "all are tested like the least tested one"),
            )


def _test_together(members: Sequence[Node]) -> Cure:
    def tests_per_hour(member: Node) -> tuple[float, float]:
        tests = member.data.tests
        return sum(1 / test.interval for test in tests), -sum(test.first_time for test in tests)

    slowest = min(members, key=tests_per_hour)
    how = partial(edits.with_failure, tests=slowest.data.tests)
    others = [member.id for member in members if member is not slowest]

    def edit(document: Document) -> Document:
        """No bypasses are made to coincide."""
        return bypassed_in_turn(edits.change(document, others, how), [m.id for m in members])

    return Cure(f"Test all like {quote(slowest.id)}", edit)
