"""Doubts about a safety function that lacks its sensors, its logic or its final elements."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, rule
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Markov, Node, Role, Voter
from ccfdesk.model.structure.graph import above, below
from ccfdesk.model.structure.legs import is_series
from ccfdesk.model.structure.roles import with_role

_LEFT_OUT: dict[Role, str] = {
    "sensor": "whatever detects the demand",
    "logic": "whatever makes the vote",
    "final element": "whatever brings the plant to its safe state",
}


@rule("no-sensor", "whole", across_layers=False)
def no_sensor(facts: Facts) -> Iterator[Doubt]:
    return _unlike_the_others(facts, "sensor", "final element")


@rule("no-final-element", "whole", across_layers=False)
def no_final_element(facts: Facts) -> Iterator[Doubt]:
    return _unlike_the_others(facts, "final element", "sensor")


def _unlike_the_others(facts: Facts, lacking: Role, present: Role) -> Iterator[Doubt]:
    """A function lacks one end, in a project whose other functions have it."""
    names = tuple(name for name, role in facts.stages.items() if role == present)
    if names and facts.is_safety and lacking in facts.surroundings.lacks:
        yield Doubt(
            f"No {lacking} goes with {name_list(names, 3)}, though the other functions have one."
            f" The figures leave out {_LEFT_OUT[lacking]}.",
            names,
        )


@rule("incomplete", "whole", across_layers=False)
def incomplete(facts: Facts) -> Iterator[Doubt]:
    """The same where something rests on its figure; and a vote of sensors that nothing makes."""
    around = facts.surroundings
    stands_for_function = around.is_layer and around.part_of and facts.stages
    if not (facts.is_safety and facts.makes_a_claim and facts.nodes):
        return
    if around.is_part and not stands_for_function:
        return
    if any(no_sensor(facts)) or any(no_final_element(facts)):
        return
    channels = [node for node in facts.nodes if isinstance(node, Channel)]
    present = {channel.stage for channel in channels}
    lacking = [role for role in ROLES if role not in present]
    votes = [node.id for node in facts.nodes if _is_bare_vote_of_sensors(facts, node)]
    if not (lacking := [role for role in lacking if role != "logic" or votes]):
        return
    subject = "The function"
    if stands_for_function:
        layer = quote(str(facts.survey.top))
        subject = f"The layer {layer} is only a part of {quote(around.part_of)}. It"
    message = f"{subject} has no {' and no '.join(lacking)}"
    message += f", though {quote(votes[0])} votes on its sensors." if "logic" in lacking else "."
    message += f" The figures leave out {', and '.join(_LEFT_OUT[role] for role in lacking)}."
    roleless = [channel.id for channel in channels if channel.stage is None]
    if roleless:
        message += f" If that is drawn, give {name_list(roleless, 3)} a role."
    yield Doubt(message, tuple(channel.id for channel in channels), cure=_roles_by_place(facts))


def _is_bare_vote_of_sensors(facts: Facts, node: Node) -> bool:
    return (
        isinstance(node, Voter)
        and facts.stages.get(node.id) == "sensor"
        and len(node.inputs) > 1
        and not (node.data.is_dangerous or is_series(facts.document, node))
    )


def _roles_by_place(facts: Facts) -> Cure | None:
    """An offer: the first channels in the signal's path sense, and the last ones act."""
    document = facts.document
    channels = [node for node in facts.nodes if isinstance(node, Channel)]
    told = above(document, [user for node in channels for user in document.users[node.id]])
    told_channels = [name for name in told if isinstance(document.by_id[name], Channel)]
    telling = below(document, [s for name in told_channels for s in document.by_id[name].sources])
    places: dict[tuple[bool, bool], Role] = {
        (False, True): "sensor",
        (True, True): "logic",
        (True, False): "final element",
    }
    offered: dict[Role, list[str]] = defaultdict(list)
    for node in channels:
        if node.stage is None and (role := places.get((node.id in told, node.id in telling))):
            offered[role].append(node.id)

    def with_roles(drawing: Document) -> Document:
        for role, names in offered.items():
            drawing = edits.change(drawing, names, partial(with_role, role=role))
        return drawing

    said = (f"{name_list(offered[role], 2)} as {role}" for role in ROLES if role in offered)
    return Cure(f"Take {'; '.join(said)}", with_roles) if offered else None


@rule("impossible-gate", "whole")
def impossible_gate(facts: Facts) -> Iterator[Doubt]:
    """A node that would need one Markov block in two states at once to fail."""
    if not facts.survey.errors and any(isinstance(node, Markov) for node in facts.nodes):
        from ccfdesk.analysis.doubts.whole.impossible_gates import impossible_gates  # loads numpy

        yield from impossible_gates(facts.document, facts.survey.order)
