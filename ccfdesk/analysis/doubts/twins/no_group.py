"""Doubts about nodes that back each other up, and count as more independent than they may be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import combinations
from operator import and_, or_
from typing import Any, NamedTuple

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.redundancy import Redundancy, bits, connected_sets
from ccfdesk.analysis.ccf.set_beta import with_beta
from ccfdesk.analysis.ccf.twins import grouped_together, pair_in_series, sizes
from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.review.notes import group_title
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.basics.names import family_key
from ccfdesk.model.basics.units import percent
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.editing.catalogue import KIND_LABELS
from ccfdesk.model.records.dependence import Coupling
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Subject
from ccfdesk.model.records.nodes import Channel, Markov, Node, Resource, Role, Voter, coupling_of
from ccfdesk.model.structure.roles import has_own_family, likeness, with_family

# With no measures against common cause: IEC 61508-6, D.4. The least is a tenth of it.
_DESIGN_BETA, _LOGIC_BETA, _DIVERSE_BETA = 0.1, 0.05, 0.01
_MOST_SMALL_SHARES = 8


def design_beta(node: Node) -> float:
    return _LOGIC_BETA if isinstance(node, Channel) and node.stage == "logic" else _DESIGN_BETA


def same_design(beta: float, group_all: bool = False) -> Resource:
    coupling = Coupling(beta=float(f"{beta:.12g}"), group_all=group_all)
    return Resource(id=KIND_LABELS["design"], kind="design", coupling=coupling)


def _sharing(
    names: Sequence[str], beta: float, added: Resource, prepare: Cure | None = None
) -> Reading:
    def edit(document: Document) -> Document:
        return compose.add_coupled(prepare.edit(document) if prepare else document, added, names)

    return Reading(
        f"Add a same design, to reach β = {percent(beta)}",
        edit,
        f"they share a design, and β = {percent(beta)}",
    )


class _Share(NamedTuple):
    """A part of the failures that strikes these nodes together."""

    members: int
    beta: float
    entered: float  # as much of it as counts towards the least β: all, if it has an estimate


def _shares(facts: Facts) -> dict[int, list[_Share]]:
    """For each node, those that act on its data."""
    redundancy, found = facts.redundancy, defaultdict(list)
    for resource, group in facts.groups():
        coupling, dependence = coupling_of(resource), group.dependence
        data = [facts.document.as_read.by_id[name].data for name in group.members]
        is_hidden = any(d.q or d.lambda_du or d.law for d in data) or not any(
            d.lambda_dd for d in data
        )
        is_running = any(d.lambda_dd for d in data)
        if (coupling.only == "start" and not is_hidden) or (
            coupling.only == "run" and not is_running
        ):
            continue
        beta = group.beta if is_hidden or "beta_d" in group.assumed else group.beta_d
        is_entered = "beta" not in group.assumed
        sets = [(s.hits, s.share * beta) for s in dependence.sets] or [(group.members, beta)]
        for members, part in sets:
            entered = (1.0 if coupling.estimate and part else part) * is_entered
            share = _Share(redundancy.mask(members), part, entered)
            for index in bits(share.members):
                found[index].append(share)
    return found


def _coupled(shares: Sequence[_Share], least: float) -> int:
    """The nodes with which the entered β of these shares add up to the least."""
    enough = [share for share in shares if share.entered >= least]
    small = [share for share in shares if 0 < share.entered < least][:_MOST_SMALL_SHARES]
    found = reduce(or_, (share.members for share in enough), 0)
    for size in range(2, len(small) + 1):
        for together in combinations(small, size):
            if sum(share.entered for share in together) >= least:
                found |= reduce(and_, (share.members for share in together))
    return found


def _lacking_beta(facts: Facts) -> Iterator[tuple[int, list[_Share]]]:
    """Each set of twins with too little β between them, and the shares that hold them all."""
    redundancy, twins, shares = facts.redundancy, facts.twins, _shares(facts)
    apart = {}
    for index in bits(redundancy.backed_up):
        least = design_beta(redundancy.nodes[index]) / 10 * (1 - 1e-9)
        if others := twins.of(index) & ~_coupled(shares[index], least):
            apart[index] = others
    for mask in connected_sets(sum(1 << index for index in apart), apart.__getitem__):
        yield mask, [share for share in shares[next(bits(mask))] if share.members & mask == mask]


@rule("zero-beta", "twins", "sharing")
def zero_betas(facts: Facts) -> Iterator[Doubt]:
    """A group with β = 0, where no other gives those members a β."""
    for group in _zero_groups(facts):
        beta = design_beta(facts.document.by_id[group.members[0]])
        how = partial(with_beta, groups=[group], beta=beta)
        yield Doubt(
            f"{group_title(group)} has β = 0, so its members' undetected failures count as"
            " independent.",
            (group.resource, *group.members),
            Reading(
                f"Set β to {percent(beta)}",
                partial(edits.change, ids=[group.resource], how=how),
                f"its β is {percent(beta)}",
            ),
        )


def _zero_groups(facts: Facts) -> list[Group]:
    groups, mask = facts.survey.groups, facts.redundancy.mask
    zero = [group for group in groups if not group.beta]
    held = [mask(group.members) for group in groups if group.beta] if zero else []
    return [group for group in zero if all(mask(group.members) & ~other for other in held)]


@rule("no-group", "twins", "sharing")
def twins_without_beta(facts: Facts) -> Iterator[Doubt]:
    """The β that were entered for twins add up to less than any real pair has."""
    redundancy = facts.redundancy
    told = [redundancy.mask(group.members) for group in _zero_groups(facts)]
    for mask, shares in _lacking_beta(facts):
        names, first = redundancy.names(mask), redundancy.nodes[next(bits(mask))]
        if isinstance(first, Markov) or any(mask & group == mask for group in told):
            continue
        beta, present = design_beta(first), sum(share.beta for share in shares)
        flaw = _flaw(facts, names, shares)
        if present >= beta:
            flaw += " Enter it, or estimate it."
            yield Doubt(f"{name_list(names)} are alike and back each other up, but {flaw}", names)
            continue
        in_series = pair_in_series(mask, redundancy)
        members = [redundancy.nodes[index] for index in bits(mask)]
        families = families_by_data(members, redundancy) if in_series else None
        resources = (
            {g.resource for g in facts.survey.groups if names[0] in g.members} if shares else ()
        )
        yield Doubt(
            f"{name_list(names)} are alike and back each other up, but {flaw}",
            names,
            _sharing(names, beta, same_design(beta - present), families),
            formerly=tuple(Subject("odd-beta", (name,)) for name in resources),
        )


def _flaw(facts: Facts, names: Sequence[str], shares: Sequence[_Share]) -> str:
    if any(share.beta and not share.entered for share in shares):
        return "their β is only assumed."
    if shares:
        return f"their β comes to only {percent(sum(share.beta for share in shares))}."
    is_partial = any(len({*names} & {*group.members}) > 1 for group in facts.survey.groups)
    which = "not all share a" if is_partial else "share no"
    return f"{which} common-cause group, so they count as independent."


@rule("twin-blocks", "twins")
def twin_blocks(facts: Facts) -> Iterator[Doubt]:
    redundancy = facts.redundancy
    blocks = redundancy.mask(node.id for node in facts.nodes if isinstance(node, Markov))
    for names in map(redundancy.names, connected_sets(blocks, facts.twins.of)):
        yield Doubt(
            f"The Markov blocks {name_list(names)} are alike and back each other up, but blocks"
            " always count as independent. Model them in one block, with their common failure.",
            names,
        )


@rule("no-group", "twins", "sharing")
def twins_kept_apart(facts: Facts) -> Iterator[Doubt]:
    """Channels with equal data, which only a family that says nothing keeps from being peers.

    That is a channel's own tag, or no family and no role beside one that is just a role.
    """
    redundancy, groups = facts.redundancy, facts.survey.groups
    alike: dict[object, list[int]] = defaultdict(list)
    for index in bits(redundancy.backed_up & redundancy.channels):
        node = redundancy.nodes[index]
        assert isinstance(node, Channel)
        is_tag = family_key(node.family) == family_key(node.id)
        if node.data.lambda_du and not node.assumed and (is_tag or not has_own_family(node)):
            alike[is_tag, sizes(node)].append(index)
    for indices in alike.values():
        among = sum(1 << index for index in indices)
        for mask in connected_sets(among, redundancy.partners.__getitem__):
            names = redundancy.names(mask)
            members: list[Any] = [redundancy.nodes[index] for index in bits(mask)]
            roles = {node.stage for node in members} - {None}
            if len(roles) > 1 or len({*map(likeness, members)}) == 1:
                continue
            if set.intersection(*({*node.needs} for node in members)) - redundancy.index.keys():
                continue  # they share a resource, of which `no-effect` speaks
            if any({*names} <= {*group.members} for group in groups):
                continue
            beta, role = design_beta(members[0]), next(iter(roles), None)
            yield Doubt(
                f"{name_list(names)} have the same data and back each other up, but differ in"
                " family or role, so they count as independent.",
                names,
                Reading(
                    f"Make them alike, with a same design, β = {percent(beta)}",
                    partial(_made_alike, names, role, beta),
                    f"they share a design at β = {percent(beta)}",
                ),
            )


def _made_alike(
    names: Sequence[str], role: Role | None, beta: float, document: Document
) -> Document:
    document = edits.set_fields(document, names, family=role, role=None)
    return compose.add_coupled(document, same_design(beta), names)


@rule("no-group", "twins", "sharing", across_layers=False)
def diverse_channels(facts: Facts) -> Iterator[Doubt]:
    """Unlike channels of one role back each other up, and share nothing at all."""
    redundancy = facts.redundancy
    grouped = grouped_together(redundancy, [group for group in facts.survey.groups if group.beta])
    told = {name for doubt in twins_kept_apart(facts) for name in doubt.nodes}
    lone = [
        (index, node)
        for index in bits(redundancy.backed_up & redundancy.channels)
        if isinstance(node := redundancy.nodes[index], Channel)
        and node.stage
        and node.data.is_dangerous
        and node.data.q < 1
        and not (facts.twins.of(index) or grouped[index] or node.id in told)
    ]
    # Parts of one leg must not share a group, so the worst of each leg go together, and so on.
    lone.sort(key=lambda pair: (-pair[1].data.lambda_du, -pair[1].data.q))
    sets: list[tuple[Role | None, int]] = []
    for index, node in lone:
        fitting = (
            at
            for at, (role, mask) in enumerate(sets)
            if role == node.stage and not mask & ~redundancy.partners[index]
        )
        if (at := next(fitting, None)) is None:
            sets.append((node.stage, 1 << index))
        else:
            sets[at] = node.stage, sets[at][1] | 1 << index
    for names in (redundancy.names(mask) for _, mask in sets if mask.bit_count() > 1):
        yield Doubt(
            f"{name_list(names)} back each other up, and share no common-cause group. Even diverse"
            " channels have their place, their process and their people in common.",
            names,
            _sharing(names, _DIVERSE_BETA, same_design(_DIVERSE_BETA, group_all=True)),
        )


def families_by_data(members: Sequence[Node], redundancy: Redundancy) -> Cure | None:
    """Offered only where equal failure data sorts the members into truly redundant sets."""
    alike: dict[object, list[str]] = defaultdict(list)
    for member in members:
        alike[sizes(member)].append(member.id)
    sets = list(alike.values())
    if isinstance(members[0], Voter) or any(
        len(names) < 2 or pair_in_series(redundancy.mask(names), redundancy) for names in sets
    ):
        return None

    def set_families(document: Document) -> Document:
        for names in sets:
            document = edits.change(
                document, names, partial(with_family, family=f"like {names[0]}")
            )
        return document

    return Cure("Set families by failure data", set_families)
