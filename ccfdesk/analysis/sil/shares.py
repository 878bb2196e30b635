"""Each subsystem solved exactly by itself, and its share of the result."""

import dataclasses
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.architecture.subsystems import Series, Subsystem
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.goal import figure_of
from ccfdesk.model.editing import edits
from ccfdesk.model.records.nodes import Markov, Node, Output, Voter
from ccfdesk.model.structure.graph import sources_first, with_cascade_sources
from ccfdesk.progress import checkpoint


class Share(NamedTuple):
    name: str
    value: float  # the purpose's figure, while all the other subsystems work
    share: float  # of the sum of these


def can_be_shared_out(survey: Survey) -> bool:
    """Cut loose from an input that is a subsystem itself, a set would carry another load."""
    vital, nodes = Series(survey).vital, survey.document.by_id
    votes = (node for name in survey.order if isinstance(node := nodes[name], Voter))
    sets = (vote for vote in votes if vote.standby or (vote.demand and vote.has_spare))
    return all(vital.isdisjoint(vote.inputs) for vote in sets)


def shares(survey: Survey) -> tuple[Share, ...]:
    """In the order of the verdict's subsystems. A failure that takes several counts in each."""
    parts, values = Series(survey).subsystems, []
    groups: dict[str, list[int]] = defaultdict(list)
    for number, group in enumerate(survey.groups):
        for member in group.members:
            groups[member].append(number)
    for part in parts:
        checkpoint()
        values.append(figure_of(_alone(survey, part, groups)))
    total = sum(values) or 1.0
    return tuple(Share(p.name, v, v / total) for p, v in zip(parts, values, strict=True))


def _alone(survey: Survey, subsystem: Subsystem, groups: Mapping[str, Sequence[int]]) -> Survey:
    """With the subsystem as its system, and the groups as they are. `groups` are by member."""
    own, voter = set(subsystem.nodes), subsystem.voter
    top = voter.id if voter else subsystem.nodes[0]

    def cut_loose(node: Node) -> Node:
        if not node.sources:
            return node
        cut = edits.relinked(node, lambda name: [name] if name in own else [], links_only=True)
        if not (isinstance(cut, Voter) and isinstance(node, Voter)):
            return cut
        # An input that lies outside works, and so counts towards M.
        cut = replace(cut, m=max(0, node.m - len(node.inputs) + len(cut.inputs)))
        return replace(cut, failure=None, cascades=()) if voter and node.id == top else cut

    document, nodes = survey.document, survey.document.by_id
    if not (survey.worked_on or any(nodes[name].cascades for name in (*own, top))):
        # Nothing else can count, and a copy of the whole drawing for each part is slow.
        sharing = [survey.groups[at] for name in (*own, top) for at in groups.get(name, ())]
        near = [*subsystem.with_voter, *(n for g in sharing for n in (g.resource, *g.members))]
        if not any(isinstance(nodes[name], Markov | Output) for name in near):
            document = replace(document, nodes=tuple(nodes[name] for name in dict.fromkeys(near)))
    document = edits.change(document, [*own, top], cut_loose)
    order = sources_first(document, [top])
    reached = set(with_cascade_sources(document, order))
    worked_on = {who: ids for who, ids in survey.worked_on.items() if not reached.isdisjoint(ids)}
    counted = with_cascade_sources(
        document, [*order, *(n for ids in worked_on.values() for n in ids)]
    )
    among = sorted({at for name in counted for at in groups.get(name, ())})
    return dataclasses.replace(
        survey,
        document=document,
        top=top,
        order=tuple(order),
        counted=tuple(counted),
        groups=tuple(survey.groups[at] for at in among),
        worked_on=worked_on,
    )
