"""Doubts and remarks about each resource, and about each group that it forms."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from ccfdesk.analysis.ccf.groups import Group, Service
from ccfdesk.analysis.ccf.parametric import GENERIC_PRIOR, MODELS
from ccfdesk.analysis.ccf.redundancy import Redundancy, bits
from ccfdesk.analysis.ccf.set_beta import with_beta
from ccfdesk.analysis.review.independence import design_beta
from ccfdesk.analysis.review.nodes import use_beta_model
from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import percent
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.operation import are_tested_together, bypassed_in_turn
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Node, Voter
from ccfdesk.model.structure.roles import with_family

_REFERENCE_WORDS = {
    "max": "the largest value, which is cautious",
    "geometric": "the geometric mean",
    "min": "the smallest value, which is the least cautious",
}


def review_service(
    service: Service, redundancy: Redundancy, groups: Sequence[Group]
) -> Iterator[Problem]:
    """`groups` are this resource's own."""
    resource, name = service.resource, quote(service.resource.id)
    redundant = redundancy.names(redundancy.redundant_within(service.served))
    errs = resource.human_error is not None and resource.human_error.p > 0
    if errs and not service.served & redundancy.channels:
        message = (
            f"The human error of {name} has no effect: it acts on channels, and none needs it."
        )
        yield Problem("warning", "idle-human-error", message, (resource.id,))
    acts = resource.data.is_dangerous or errs or bool(resource.cascades)
    if (acts or groups) and (chains := service.hidden_chains(redundant)):
        yield Problem(
            "note",
            "hidden-resource",
            f"{name} is a hidden shared resource: {chains}.",
            (resource.id,),
        )
    if resource.coupling is not None and not groups and not redundant:
        yield Problem(
            "note", "idle-beta", _why_no_group(name, service.served.bit_count()), (resource.id,)
        )


def _why_no_group(name: str, served: int) -> str:
    if served < 2:
        return f"{name} forms no group, so its β has no effect: a group needs two redundant users."
    return (
        f"{name} forms no group, so its β has no effect: none of its users backs up a like one."
        " Channels in series, as in a 2oo2, get no group, because a group would lower their result."
    )


def zero_betas(groups: Sequence[Group], redundancy: Redundancy) -> Iterator[Problem]:
    """Only where no other group gives those members a β."""
    held = (
        [redundancy.mask(g.members) for g in groups if g.beta]
        if not all(g.beta for g in groups)
        else []
    )
    for group in (group for group in groups if not group.beta):
        mask = redundancy.mask(group.members)
        if all(mask & ~other for other in held):
            beta = design_beta(redundancy.nodes[next(bits(mask))])
            how = partial(with_beta, groups=[group], beta=beta)
            yield Problem(
                "warning",
                "zero-beta",
                f"The group of {quote(group.resource)} ({name_list(group.members, 4)}) has β = 0,"
                " so"
                " its members' undetected failures count as independent.",
                (group.resource, *group.members),
                Cure(
                    f"Set β to {percent(beta)}",
                    partial(edits.change, ids=[group.resource], how=how),
                ),
                f"its β is {percent(beta)}",
            )


def review_group(group: Group, service: Service, redundancy: Redundancy) -> Iterator[Problem]:
    mask = redundancy.mask(group.members)
    members = [redundancy.nodes[redundancy.index[name]] for name in group.members]
    coupling = service.resource.coupling
    assert coupling is not None
    pair, data = _pair_in_series(mask, redundancy), {member.data for member in members}
    is_guessed = (
        len(members) > max(GENERIC_PRIOR) and MODELS[group.model].shape_field in group.assumed
    )
    if not (pair or is_guessed) and len(data) == 1:
        return
    subject = f"The group of {quote(group.resource)} ({name_list(group.members, 4)})"
    if pair:
        if coupling.group_all:
            advice = "Let the drawing decide the groups."
            derive = partial(edits.with_coupling, group_all=False)
            edit = partial(edits.change, ids=[group.resource], how=derive)
            cure: Cure | None = Cure("Derive its groups", edit)
        else:
            advice = "Give each kind of device its own family."
            cure = _families_by_data(members, redundancy)
        message = f"{subject} has members in series with each other, such as {name_list(pair)}."
        yield Problem(
            "warning",
            "series-in-group",
            f"{message} That lowers the result. {advice}",
            (group.resource, *group.members),
            cure,
            "those in series share no group" if cure else "",
        )
    if not are_tested_together(members) and any(d.lambda_du for d in data):
        yield Problem(
            "warning",
            "staggered-tests",
            f"{subject} is tested at different times. A common failure found in one member counts"
            " as repaired in all, which holds only if the test procedure says to check the others.",
            group.members,
            _test_together(members),
            "all are tested like the least tested one",
        )
    if is_guessed:
        yield Problem(
            "warning",
            "guessed-shape",
            f"{subject} has no parameters for its model, and no generic data exists past"
            f" {max(GENERIC_PRIOR)} members. The assumed shape makes a failure of most"
            " members very rare, and may be too low by orders of magnitude. Enter the"
            " parameters.",
            (group.resource,),
            use_beta_model(group.resource),
            "every common failure takes all members",
        )
    if len({(d.q, d.lambda_du, d.lambda_dd, d.law) for d in data}) > 1:
        message = f"{subject} has members with unlike failure data. Its common events are sized on"
        yield Problem(
            "note",
            "unlike-members",
            f"{message} {_REFERENCE_WORDS[coupling.reference]}.",
            group.members,
        )


def _pair_in_series(mask: int, redundancy: Redundancy) -> tuple[str, ...]:
    for index in bits(mask):
        if others := mask & ~redundancy.partners[index] & ~(1 << index):
            return redundancy.names(1 << index | others & -others)
    return ()


def _families_by_data(members: Sequence[Node], redundancy: Redundancy) -> Cure | None:
    """Offered only where equal failure data sorts the members into truly redundant sets."""
    alike: dict[Failure, list[str]] = defaultdict(list)
    for member in members:
        alike[member.data].append(member.id)
    sets = list(alike.values())
    if isinstance(members[0], Voter) or any(
        len(names) < 2 or _pair_in_series(redundancy.mask(names), redundancy) for names in sets
    ):
        return None

    def set_families(document: Document) -> Document:
        for names in sets:
            document = edits.change(
                document, names, partial(with_family, family=f"like {names[0]}")
            )
        return document

    return Cure("Set families by failure data", set_families)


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
