"""Doubts about the path of the signal: what votes with what, and what tells it to act."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from msgspec.structs import replace

from ccfdesk.analysis.ccf.redundancy import bits
from ccfdesk.analysis.ccf.twins import sizes
from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.doubts.twins.one_sided import linked
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Subject
from ccfdesk.model.records.nodes import ROLES, Channel, Node, Role, Voter
from ccfdesk.model.structure.graph import above, below, is_supply, reach
from ccfdesk.model.structure.legs import is_series, leg_of, parts_of
from ccfdesk.model.structure.roles import has_own_family, likeness, with_role

_A_ROLE = {"sensor": "a sensor", "logic": "logic", "final element": "a final element"}


@rule("mixed-vote", "whole", "signals", across_layers=False)
def mixed_votes(facts: Facts) -> Iterator[Doubt]:
    """A vote over different roles, such as a solver beside two valves."""
    document, stages = facts.document, facts.stages
    for voter in facts.backing_votes if stages else ():
        latest = stages.get(voter.id)
        early = [name for name in voter.inputs if stages.get(name, latest) != latest]
        late = [name for name in voter.inputs if stages.get(name) == latest]
        if not early or (latest == "logic" and _have_own_sensors(document, late, early, stages)):
            continue
        assert latest is not None
        yield Doubt(
            f"At {quote(voter.id)}, {name_list(early)} {verb(early, 'vote')} beside"
            f" {name_list(late)}, as if {_A_ROLE[stages[early[0]]]} could do the job of"
            f" {_A_ROLE[latest]}. That makes the vote {voter.vote}.",
            (voter.id, *early),
            Reading(
                f"Let {name_list(early, 2)} drive the vote",
                partial(edits.change, ids=[voter.id], how=partial(_driven_by, names=early)),
                f"{quote(voter.id)} needs {name_list(early)}",
            ),
        )


def _have_own_sensors(
    document: Document, logic: Sequence[str], sensors: Sequence[str], stages: Mapping[str, Role]
) -> bool:
    beside = below(document, sensors)
    return all(
        any(stages.get(n) == "sensor" and n not in beside for n in below(document, [name]))
        for name in logic
    )


def _driven_by(voter: Voter, names: Sequence[str]) -> Voter:
    return replace(_without(voter, names), needs=tuple(dict.fromkeys((*voter.needs, *names))))


def _without(voter: Voter, names: Sequence[str]) -> Voter:
    inputs = tuple(name for name in voter.inputs if name not in names)
    variant = voter.variant if len(inputs) == 2 else None
    return replace(voter, inputs=inputs, m=min(voter.m, len(inputs)), variant=variant)


@rule("mixed-vote", "whole", "signals", across_layers=False)
def supplies_in_votes(facts: Facts) -> Iterator[Doubt]:
    """Without roles: a supply or a whole set votes beside twins, several of which are needed."""
    document = facts.document
    for vote in () if facts.is_safety else facts.backing_votes:
        units = [name for name in vote.inputs if isinstance(document.by_id[name], Channel)]
        sets = [n for n in vote.inputs if is_supply(document, n) or _is_set(document.by_id[n])]
        is_mixed = sets and len(units) == len(vote.inputs) - len(sets) > 1
        if is_mixed and vote.m > 1 and vote.demand is None and facts.twins.are(*units[:2]):
            yield Doubt(
                f"At {quote(vote.id)}, {name_list(sets)} {verb(sets, 'vote')} beside"
                f" {name_list(units, 4)}, as if it could do the job of one of them.",
                (vote.id, *sets),
                Reading(
                    f"Let {quote(vote.id)} need {name_list(sets, 2)}",
                    partial(edits.change, ids=[vote.id], how=partial(_driven_by, names=sets)),
                    f"{quote(vote.id)} needs {name_list(sets)}",
                ),
            )


def _is_set(node: Node) -> bool:
    return isinstance(node, Voter) and node.has_spare


@rule("part-in-vote", "whole", "signals", across_layers=False)
def parts_beside_their_leg(facts: Facts) -> Iterator[Doubt]:
    """A part votes beside the leg that needs it, such as a solenoid beside its own valve."""
    for vote in facts.backing_votes if facts.stages else ():
        for part, leg, rest in facts.legs.short_cuts(vote):
            yield Doubt(
                f"At {quote(vote.id)}, {quote(part)} votes beside {quote(leg)}, of which it is a"
                f" part. As drawn, it does the job without {name_list(rest, 3)}.",
                (vote.id, part),
                Reading(
                    f"Take {quote(part)} out of the vote",
                    partial(edits.change, ids=[vote.id], how=partial(_without, names=[part])),
                    f"{quote(part)} has no vote",
                ),
            )


@rule("part-in-vote", "whole", "signals", across_layers=False)
def legs_drawn_as_votes(facts: Facts) -> Iterator[Doubt]:
    """Unlike final elements vote, and just one has a signal: they look like the parts of a leg."""
    document = facts.document
    for vote in facts.backing_votes:
        inputs = [document.by_id[name] for name in vote.inputs]
        if not all(getattr(node, "stage", None) == "final element" for node in inputs):
            continue
        told = [n.id for n in inputs if not all(is_supply(document, need) for need in n.needs)]
        makes = {likeness(n) if has_own_family(n) else sizes(n) for n in inputs}
        are_twins = any(facts.twins.are(*pair) for pair in pairwise(vote.inputs))
        if len(told) == 1 and len(makes) == len(inputs) and not (are_twins or vote.demand):
            series = partial(edits.set_fields, ids=[vote.id], m=len(inputs), variant="series")
            yield Doubt(
                f"{name_list(vote.inputs)} are unlike, and only {quote(told[0])} has a signal. Yet"
                f" they vote {vote.vote} at {quote(vote.id)}, as if each could do another's job.",
                (vote.id, *vote.inputs),
                Reading("They are the parts of one leg", series, "they are the parts of one leg"),
                formerly=tuple(Subject("no-signal", (n,)) for n in vote.inputs if n not in told),
            )


@rule("no-signal", "whole", "signals", across_layers=False)
def missing_signals(facts: Facts) -> Iterator[Doubt]:
    """Logic or a final element that nothing tells to act, while its partner is told."""
    document, redundancy, stages = facts.document, facts.redundancy, facts.stages
    nodes, signals = document.by_id, {name for name in stages if stages[name] != "final element"}
    told = _with_their_legs(
        facts, above(document, [user for name in signals for user in document.users[name]])
    )
    told_by_role = {
        role: redundancy.mask(name for name in told if stages.get(name) == role)
        & redundancy.channels
        for role in ROLES[1:]
    }
    reported: set[str] = set()  # one link cures a whole leg
    for name, role in stages.items():
        if role == "sensor" or name in told or name in reported or type(nodes[name]) is Voter:
            continue
        index = redundancy.index[name]
        if not (partners := redundancy.partners[index] & told_by_role[role]):
            continue
        partner = redundancy.nodes[next(bits(partners & redundancy.peers(index) or partners))]
        leg = _whole_leg(document, partner.id)
        reached = reach(
            [source for part in leg for source in nodes[part].sources],
            lambda at: () if at in signals else nodes[at].sources,
        )
        if not (nearest := [n for n in reached if n in signals and n not in leg]):
            continue
        reported.update(_with_their_legs(facts, above(document, [name])))
        # Without its role it is no peer any more, so a twin would leave its groups.
        roleless = partial(with_role, role=None)
        self_acting = partial(edits.change, ids=_channels_of_leg(facts, name), how=roleless)
        yield Doubt(
            f"{quote(name)} backs up {quote(partner.id)}, but no sensor or logic tells it to act."
            f" As drawn, it still works when {name_list(nearest)} {verb(nearest, 'fail')}.",
            (name,),
            linked(nearest, name),
            None if facts.twins.of(index) else Cure("It acts by itself", self_acting),
        )


def _channels_of_leg(facts: Facts, name: str) -> list[str]:
    nodes = facts.document.by_id
    return [part for part in _whole_leg(facts.document, name) if isinstance(nodes[part], Channel)]


def _whole_leg(document: Document, name: str) -> list[str]:
    leg = leg_of(document, name)
    return list(dict.fromkeys([name, leg, *(part.id for part in parts_of(document, leg))]))


def _with_their_legs(facts: Facts, names: Iterable[str]) -> set[str]:
    """A signal to one part is the leg's."""
    document, stages = facts.document, facts.stages

    def parts(name: str) -> Iterable[str]:
        node = document.by_id[name]
        if not (isinstance(node, Voter) and is_series(document, node)):
            return ()
        return (part for part in node.inputs if stages.get(part) == stages.get(name))

    return set(reach(names, parts))


@rule("no-signal", "whole", "signals", across_layers=False)
def untold_twins(facts: Facts) -> Iterator[Doubt]:
    """The same, for twins without a role: as a block of the palette brings them."""
    for gap in facts.gaps:
        if gap.kind == "no-signal":
            yield Doubt(
                f"{quote(gap.lacking)} is like {quote(gap.twin)} and backs it up, but no logic"
                f" tells it to act. As drawn, it still works when {quote(gap.part)} fails.",
                (gap.lacking,),
                linked([gap.part], gap.lacking),
            )


@rule("no-logic", "whole", "signals", across_layers=False)
def skipped_logic(facts: Facts) -> Iterator[Doubt]:
    """A vote of sensors is made in the logic, so it cannot reach a valve past that."""
    for gap in facts.gaps:
        if gap.kind == "no-logic":
            yield Doubt(
                f"{quote(gap.lacking)} takes the sensors' vote past {quote(gap.part)}, which its"
                " partner needs. As drawn, the vote is made without any logic.",
                (gap.lacking,),
                linked([gap.part], gap.lacking),
            )
