"""Doubts about nodes that count as never failing, for lack of failure data."""

from collections.abc import Iterator, Sequence
from functools import partial

from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.catalogue import with_typical_data
from ccfdesk.model.editing.operation import set_fail_safe
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel, Markov, Node, Output, Resource, Voter


@rule("perfect-input", "whole")
def perfect_inputs(facts: Facts) -> Iterator[Doubt]:
    """Inputs of a vote that can never fail."""
    for voter, names in _perfect_inputs(facts):
        channels = [name for name in names if isinstance(facts.document.by_id[name], Channel)]
        failed = partial(edits.change, ids=names, how=partial(edits.with_failure, q=1.0))
        yield Doubt(
            f"{name_list(names)} {verb(names, 'vote')} at {quote(voter.id)}, but can never fail,"
            " for lack of failure data. Enter a rate or a probability.",
            (*names, voter.id),
            Reading(
                f"Take no credit for {name_list(names, 2)}",
                failed,
                f"{name_list(names)} {verb(names, 'fail')}",
            ),
            _typical_data(channels) if channels else None,
        )


@rule("no-data", "whole")
def channels_without_data(facts: Facts) -> Iterator[Doubt]:
    nodes = map(facts.document.by_id.__getitem__, facts.survey.order)
    empty = [node.id for node in nodes if isinstance(node, Channel) and not has_data(node)]
    voting = {name for _, names in _perfect_inputs(facts) for name in names} if empty else ()
    if names := tuple(name for name in empty if name not in voting):
        yield Doubt(
            f"There is no failure data for {name_list(names)}, which counts as never failing by"
            " itself. Enter a rate or a probability.",
            names,
            cure=_typical_data(names),
        )


@rule("no-data", "whole", across_layers=False)
def supplies_without_data(facts: Facts) -> Iterator[Doubt]:
    """The loss of power or cooling would fail the system, and nothing can bring that about."""
    for node in facts.nodes if facts.makes_a_claim or not facts.is_safety else ():
        if not (isinstance(node, Resource) and node.kind in ("power", "cooling")):
            continue
        if node.id in facts.fallible or node.id not in facts.vital or _is_house_event(node):
            continue
        users = [u for u in facts.document.users[node.id] if u in facts.redundancy.scope]
        trips = partial(set_fail_safe, supply=node.id, users=users, is_safe=True)
        yield Doubt(
            f"The system fails without {quote(node.id)}, which counts as never failing. Enter"
            " how often it is lost.",
            (node.id,),
            cure=Cure("Its loss trips the plant", trips) if facts.is_safety else None,
        )


def has_data(node: Node) -> bool:
    return node.data.is_dangerous or isinstance(node, Markov)


def _is_house_event(node: Node) -> bool:
    """It says in so many words that it never fails."""
    return isinstance(node, Resource) and node.failure == Failure()


def _perfect_inputs(facts: Facts) -> list[tuple[Voter, list[str]]]:
    survey, by_id = facts.survey, facts.document.by_id
    nodes = [n for n in map(by_id.__getitem__, survey.order) if not has_data(n)]
    if all(isinstance(node, Voter | Output) for node in nodes):
        return []
    struck = {name for names in survey.worked_on.values() for name in names}
    for group in survey.groups:
        struck.update(group.members if any(has_data(by_id[n]) for n in group.members) else ())
    perfect: dict[str, bool] = {}  # the nodes that cannot fail, and whether that is accounted for
    for node in nodes:
        if node.cascades or node.id in struck or isinstance(node, Output):
            continue
        if not all(need in perfect for need in node.vital_needs):
            continue
        if not isinstance(node, Voter):
            perfect[node.id] = _is_house_event(node)
        elif not node.inverted:
            inputs = [perfect[name] for name in node.inputs if name in perfect]
            if len(inputs) >= node.m:
                perfect[node.id] = node.m < len(node.inputs) or any(inputs)
    votes = ((v, [n for n in v.inputs if perfect.get(n) is False]) for v in facts.backing_votes)
    return [(voter, names) for voter, names in votes if names]


def _typical_data(names: Sequence[str]) -> Cure:
    return Cure("Assume typical data", partial(edits.change, ids=names, how=with_typical_data))
