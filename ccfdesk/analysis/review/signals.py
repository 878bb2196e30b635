"""Doubts about the links: what votes with what, what drives it, and what is left out."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.redundancy import Redundancy, bits
from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.editing.catalogue import with_typical_data
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import ROLES, Channel, Markov, Node, Output, Resource, Role, Voter
from ccfdesk.model.structure.graph import above, below, is_supply, reach
from ccfdesk.model.structure.roles import with_role

_A_ROLE = {"sensor": "a sensor", "logic": "logic", "final element": "a final element"}


def _backing_votes(document: Document, order: Sequence[str]) -> Iterator[Voter]:
    for node in map(document.by_id.__getitem__, order):
        if isinstance(node, Voter) and node.m < len(node.inputs) and not node.inverted:
            yield node


def mixed_votes(
    document: Document, order: Sequence[str], stages: Mapping[str, Role]
) -> Iterator[Problem]:
    for voter in _backing_votes(document, order) if stages else ():
        latest = stages.get(voter.id)
        early = [name for name in voter.inputs if stages.get(name, latest) != latest]
        late = [name for name in voter.inputs if stages.get(name) == latest]
        if not early or (latest == "logic" and _have_own_sensors(document, late, early, stages)):
            continue
        assert latest is not None
        yield Problem(
            "warning",
            "mixed-vote",
            f"At {quote(voter.id)}, {name_list(early)} {verb(early, 'vote')} beside"
            f" {name_list(late)}, as if {_A_ROLE[stages[early[0]]]} could do the job of"
            f" {_A_ROLE[latest]}. That makes the vote {voter.vote}.",
            (voter.id, *early),
            Cure(
                f"Let {name_list(early, 2)} drive the vote",
                partial(edits.change, ids=[voter.id], how=partial(_driven_by, names=early)),
            ),
            f"{quote(voter.id)} needs {name_list(early)}",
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
    inputs = tuple(name for name in voter.inputs if name not in names)
    needs = tuple(dict.fromkeys((*voter.needs, *names)))
    variant = voter.variant if len(inputs) == 2 else None
    return replace(voter, inputs=inputs, needs=needs, m=min(voter.m, len(inputs)), variant=variant)


def missing_signals(
    document: Document, redundancy: Redundancy, stages: Mapping[str, Role]
) -> Iterator[Problem]:
    nodes, signals = document.by_id, {name for name in stages if stages[name] != "final element"}
    told = set(above(document, [user for name in signals for user in document.users[name]]))
    told_by_role = {
        role: redundancy.mask(name for name in told if stages.get(name) == role)
        & redundancy.channels
        for role in ROLES[1:]
    }
    reported: set[str] = set()  # with all that depends on them: one link cures a whole leg
    for name, role in stages.items():
        if role == "sensor" or name in told or name in reported or type(nodes[name]) is Voter:
            continue
        index = redundancy.index[name]
        if not (partners := redundancy.partners[index] & told_by_role[role]):
            continue
        partner = redundancy.nodes[next(bits(partners & redundancy.peers(index) or partners))]
        reached = reach(partner.sources, lambda at: () if at in signals else nodes[at].sources)
        nearest = [each for each in reached if each in signals]
        reported.update(above(document, [name]))
        yield Problem(
            "warning",
            "no-signal",
            f"{quote(name)} backs up {quote(partner.id)}, but no sensor or logic tells it to act."
            f" As drawn, it still works when {name_list(nearest)} {verb(nearest, 'fail')}.",
            (name,),
            Cure(
                f"Link {name_list(nearest, 2)} to {quote(name)}",
                partial(compose.feed, sources=nearest, users=[name]),
            ),
            f"{quote(name)} needs {name_list(nearest)}",
            Cure(
                "It acts by itself",
                partial(edits.change, ids=[name], how=partial(with_role, role=None)),
            ),
        )


def untold_twins(
    document: Document, redundancy: Redundancy, stages: Mapping[str, Role]
) -> Iterator[Problem]:
    """Channels as a block of the palette brings them, with no role and no family."""
    logic = {name for name, role in stages.items() if role == "logic"}
    driven = {user: name for name in logic for user in document.users[name]}
    told = above(document, driven) if driven else {}
    for name in sorted(driven.keys() & redundancy.index.keys(), key=redundancy.index.__getitem__):
        node = document.by_id[name]
        if not isinstance(node, Channel) or node.role or node.family:
            continue
        for twin in redundancy.names(redundancy.peers(redundancy.index[name])):
            other = document.by_id[twin]
            is_bare = all(is_supply(document, need) for need in other.needs)
            if twin not in told and other.data == node.data and is_bare:
                source = quote(driven[name])
                yield Problem(
                    "warning",
                    "no-signal",
                    f"{quote(twin)} is like {quote(name)} and backs it up, but no logic tells it to"
                    f" act. As drawn, it still works when {source} fails.",
                    (twin,),
                    Cure(
                        f"Link {source} to {quote(twin)}",
                        partial(compose.feed, sources=[driven[name]], users=[twin]),
                    ),
                    f"{quote(twin)} needs {source}",
                )


def skipped_logic(
    document: Document, redundancy: Redundancy, stages: Mapping[str, Role]
) -> Iterator[Problem]:
    """A vote of sensors is made in the logic, so it cannot reach a valve past that."""
    nodes = document.by_id
    for vote in (name for name, role in stages.items() if role == "sensor"):
        if type(nodes[vote]) is not Voter or nodes[vote].failure:
            continue
        users = [user for user in document.users[vote] if vote in nodes[user].needs]
        if not (logic := [user for user in users if stages.get(user) == "logic"]):
            continue
        told = above(document, [name for name, role in stages.items() if role == "logic"])
        for name in users:
            if stages.get(name) != "final element" or name in told or name not in redundancy.index:
                continue
            if any(
                map(told.__contains__, redundancy.names(redundancy.peers(redundancy.index[name])))
            ):
                yield Problem(
                    "warning",
                    "no-logic",
                    f"{quote(name)} takes the vote {quote(vote)} past {quote(logic[0])}, which its"
                    " partner needs. As drawn, the vote is made without any logic.",
                    (name,),
                    Cure(
                        f"Link {quote(logic[0])} to {quote(name)}",
                        partial(compose.feed, sources=logic[:1], users=[name]),
                    ),
                    f"{quote(name)} needs {quote(logic[0])}",
                )


def unlinked(document: Document, counted: Collection[str], is_part: bool) -> Iterator[Problem]:
    """With `is_part`, the user has asked for less than the whole drawing."""
    loose = [node for node in document.nodes if node.id not in counted]
    spreading = (
        {cascade.source for node in document.nodes for cascade in node.cascades} if loose else ()
    )
    candidates = [
        end for node in loose for end in (node.ports if isinstance(node, Markov) else [node])
    ]
    explained: set[str] = set()
    for end in () if is_part else candidates:
        ports = document.users[end.block] if isinstance(end, Output) else [end.id]
        if any(document.users[name] or name in spreading for name in ports) or end.id != ports[0]:
            continue
        own = [name for name in below(document, [end.id]) if name not in counted]
        if not any(_has_data(document.by_id[name]) for name in below(document, [end.id])):
            continue
        explained.update(own)
        is_above = document.top in below(document, [end.id])
        yield Problem(
            "warning",
            "unlinked",
            f"The system does not depend on {name_list([n for n in own if n in document.items])},"
            " which the figures leave out. Link what belongs to it, and delete the rest.",
            tuple(name for name in own if name in document.items),
            Cure(f"Put {quote(end.id)} in series", partial(compose.put_in_series, name=end.id)),
            f"the system needs {quote(end.id)}",
            Cure(f"Make {quote(end.id)} the system", partial(replace, top=end.id))
            if is_above
            else None,
        )
    if unused := tuple(node.id for node in loose if node.id not in explained):
        yield Problem(
            "note",
            "unused",
            f"The system does not depend on {name_list(unused)}, which the figures leave out.",
            unused,
            None if is_part else Cure("Delete what is unused", partial(edits.delete, ids=unused)),
        )


def _has_data(node: Node) -> bool:
    return node.data.is_dangerous or isinstance(node, Markov)


def without_data(
    document: Document, order: Sequence[str], groups: Sequence[Group], worked_on: Collection[str]
) -> Iterator[Problem]:
    """Inputs of a vote that cannot fail, and any other channels that lack failure data."""
    nodes, perfect = document.by_id, set[str]()
    if all(
        _has_data(node) or isinstance(node, Voter | Output)
        for node in map(nodes.__getitem__, order)
    ):
        return
    struck = {m for g in groups if any(_has_data(nodes[n]) for n in g.members) for m in g.members}
    sound: dict[str, bool] = {}  # the nodes that cannot fail, and whether that is accounted for
    for node in map(nodes.__getitem__, order):
        if _has_data(node) or node.cascades or node.id in struck or node.id in worked_on:
            continue
        if isinstance(node, Output) or not all(need in sound for need in node.vital_needs):
            continue
        if isinstance(node, Voter):
            if node.inverted or sum(name in sound for name in node.inputs) < node.m:
                continue
            own = [name for name in node.inputs if name in sound]
            sound[node.id] = node.m < len(node.inputs) or any(map(sound.__getitem__, own))
        else:
            sound[node.id] = isinstance(node, Resource) and node.failure == Failure()  # house event
    for voter in _backing_votes(document, order):
        if own := [name for name in voter.inputs if sound.get(name) is False]:
            perfect.update(own)
            yield _perfect_inputs(document, voter, own)
    empty = (n for n in order if isinstance(nodes[n], Channel) and not _has_data(nodes[n]))
    if names := tuple(name for name in empty if name not in perfect):
        yield Problem(
            "warning",
            "no-data",
            f"There is no failure data for {name_list(names)}, which counts as never failing by"
            " itself. Enter a rate or a probability.",
            names,
            _typical_data(names),
        )


def _typical_data(names: Sequence[str]) -> Cure:
    return Cure("Assume typical data", partial(edits.change, ids=names, how=with_typical_data))


def _perfect_inputs(document: Document, voter: Voter, names: Sequence[str]) -> Problem:
    channels = [name for name in names if isinstance(document.by_id[name], Channel)]
    failed = partial(edits.change, ids=names, how=partial(edits.with_failure, q=1.0))
    return Problem(
        "warning",
        "perfect-input",
        f"{name_list(names)} {verb(names, 'vote')} at {quote(voter.id)}, but can never fail, for"
        " lack of failure data. Enter a rate or a probability.",
        (*names, voter.id),
        Cure(f"Take no credit for {name_list(names, 2)}", failed),
        f"{name_list(names)} {verb(names, 'fail')}",
        _typical_data(channels) if channels else None,
    )


def missing_ends(stages: Mapping[str, Role], lacks: Collection[Role]) -> Iterator[Problem]:
    """A function of a project `lacks` roles that the other functions have."""
    acting = tuple(name for name, role in stages.items() if role == "final element")
    sensing = tuple(name for name, role in stages.items() if role == "sensor")
    if sensing and "final element" in lacks:
        yield Problem(
            "warning",
            "no-final-element",
            f"No final element acts on {name_list(sensing, 3)}, though the other functions have "
            "one. The figures leave out whatever brings the plant to its safe state.",
            sensing,
        )
    if acting and "sensor" in lacks:
        yield Problem(
            "warning",
            "no-sensor",
            f"No sensor tells {name_list(acting, 3)} to act, though the other functions have "
            "sensors. The figures leave out whatever detects the demand.",
            acting,
        )
