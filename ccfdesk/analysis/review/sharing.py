"""Warnings about sharing: where the groups, or their absence, may flatter the design."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from ccfdesk.analysis.ccf.groups import Group, Service
from ccfdesk.analysis.ccf.parametric import GENERIC_PRIOR, MODELS
from ccfdesk.analysis.ccf.redundancy import Redundancy, bits, connected_sets
from ccfdesk.analysis.review.nodes import use_beta_model
from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model import compose, edits
from ccfdesk.model.catalogue import with_typical_beta
from ccfdesk.model.document import DEFAULT_BETA, Document, Failure, Node
from ccfdesk.model.errors import name_list, quote
from ccfdesk.model.units import percent

_REFERENCE_WORDS = {
    "max": "the largest value, which is cautious",
    "geometric": "the geometric mean",
    "min": "the smallest value, which is the least cautious",
}


def ungrouped_peers(redundancy: Redundancy, groups: Sequence[Group]) -> Iterator[Problem]:
    grouped_with = [0] * len(redundancy.nodes)
    for group in groups:
        mask = redundancy.mask(group.members)
        for index in bits(mask):
            grouped_with[index] |= mask
    for mask in connected_sets(
        redundancy.backed_up, lambda i: redundancy.peers(i) & ~grouped_with[i]
    ):
        names = redundancy.names(mask)
        partly = any(grouped_with[index] & mask for index in bits(mask))
        yield Problem(
            "warning",
            "no-group",
            f"{name_list(names)} are alike and back each other up,"
            f" but {'not all ' if partly else ''}share"
            f" {'a' if partly else 'no'} common-cause group, so they count as independent."
            ' Link what they share, or add a "same design" resource.',
            names,
            Cure(
                "Add a same design resource",
                partial(compose.add_shared, kind="design", users=names),
            ),
        )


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
    if left_apart := _left_apart(service, redundancy, groups):
        if not acts:
            yield _no_joint_effect(service, redundancy, left_apart)
        elif resource.coupling is not None:
            message = (
                f"The β of {name} does not join {name_list(left_apart)}: their families differ."
            )
            yield Problem("note", "unlike-families", message, (resource.id,))
    elif resource.coupling is not None and not groups:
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


def _left_apart(
    service: Service, redundancy: Redundancy, groups: Sequence[Group]
) -> tuple[str, ...]:
    """Served nodes that would still back up a whole group, or a lone node, when it fails."""
    cells = [redundancy.mask(group.members) for group in groups]
    cells += [1 << index for index in bits(service.served & redundancy.backed_up & ~sum(cells))]
    apart = 0
    for cell in cells:
        same_type = redundancy.channels if cell & redundancy.channels else ~redundancy.channels
        backups = service.served & same_type
        for index in bits(cell):
            backups &= redundancy.partners[index]
        if backups:
            apart |= cell | backups
    return redundancy.names(apart)


def _no_joint_effect(service: Service, redundancy: Redundancy, names: tuple[str, ...]) -> Problem:
    resource = service.resource
    cure = None
    if resource.coupling is None:
        cause = "no β. Give it one of the two"
        edit = partial(edits.change, ids=[resource.id], how=with_typical_beta)
        cure = Cure(f"Give it β = {percent(DEFAULT_BETA)}", edit)
    else:
        cause = "their families differ. Give them one family, or let it group all its channels"
        if redundancy.mask(names) == service.served & redundancy.channels:
            group_all = partial(edits.with_coupling, group_all=True)
            cure = Cure(
                "Group all its channels", partial(edits.change, ids=[resource.id], how=group_all)
            )
    return Problem(
        "warning",
        "no-effect",
        f"{quote(resource.id)} is shared by the redundant {name_list(names)}, but has no effect on"
        f" them together: it has no failure data, and {cause}.",
        (resource.id, *names),
        cure,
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
    if not (pair or is_guessed) and group.beta and len(data) == 1:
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
            group.members,
            cure,
        )
    test_times = {frozenset((t.interval, t.first_time) for t in d.tests) for d in data}
    if len(test_times) > 1 and any(d.lambda_du for d in data):
        yield Problem(
            "warning",
            "staggered-tests",
            f"{subject} is tested at different times. A common failure found in one member counts"
            " as repaired in all, which holds only if the test procedure says to check the others.",
            group.members,
            _test_together(members),
        )
    if is_guessed:
        yield Problem(
            "warning",
            "guessed-shape",
            f"{subject} has no parameters for its model, and no generic data exists past"
            f" {max(GENERIC_PRIOR)} members. The assumed shape makes a failure of most"
            " members very rare, and may flatter by orders of magnitude. Enter the"
            " parameters.",
            (group.resource,),
            use_beta_model(group.resource),
        )
    if group.beta == 0:
        message = (
            f"{subject} has β = 0, so its members' undetected failures count as independent."
            " Justify or raise it."
        )
        yield Problem("warning", "zero-beta", message, (group.resource,))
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
    if any(len(names) < 2 or _pair_in_series(redundancy.mask(names), redundancy) for names in sets):
        return None

    def set_families(document: Document) -> Document:
        for names in sets:
            document = edits.set_fields(document, names, family=f"like {names[0]}")
        return document

    return Cure("Set families by failure data", set_families)


def _test_together(members: Sequence[Node]) -> Cure:
    def tests_per_hour(member: Node) -> tuple[float, float]:
        tests = member.data.tests
        return sum(1 / test.interval for test in tests), -sum(test.first_time for test in tests)

    slowest = min(members, key=tests_per_hour)
    how = partial(edits.with_failure, tests=slowest.data.tests)
    others = [member.id for member in members if member is not slowest]
    return Cure(f"Test all like {quote(slowest.id)}", partial(edits.change, ids=others, how=how))
