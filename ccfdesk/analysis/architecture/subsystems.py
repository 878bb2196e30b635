"""Cuts a drawing into subsystems: the parts that stand in series, each of which must work."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from ccfdesk.analysis.ccf.redundancy import bits
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.basics.fields import entries
from ccfdesk.model.basics.names import family_key
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Markov, Node, Output, Voter
from ccfdesk.model.structure.graph import in_at_least, reach

_LOOKED_THROUGH: dict[int, tuple[Node, str]] = {}


class Subsystem(NamedTuple):
    """A vote with all that only its inputs need, or else one node's own failure."""

    name: str
    voter: Voter | None
    legs: tuple[tuple[str, ...], ...]  # for each input, itself and what it depends on

    @property
    def vote(self) -> str:
        return self.voter.vote if self.voter else "1oo1"

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for leg in self.legs for name in leg))

    @property
    def with_voter(self) -> tuple[str, ...]:
        return (*self.nodes, self.voter.id) if self.voter else self.nodes


class Series:
    """Whatever can fail the system lies in a subsystem, so a shared supply is one of its own."""

    def __init__(self, survey: Survey) -> None:
        self._document = document = survey.document
        self.place = {name: index for index, name in enumerate(survey.order)}
        self._fatal: dict[str, int] = {}
        for name, index in self.place.items():
            node, fatal = document.by_id[name], 1 << index
            for source in node.sources if isinstance(node, Output) else node.vital_needs:
                fatal |= self._fatal[source]
            if isinstance(node, Voter) and not node.inverted:
                inputs = [self._fatal[source] for source in node.inputs]
                fatal |= in_at_least(len(inputs) - node.m + 1, inputs)
            self._fatal[name] = fatal
        vital = [survey.order[index] for index in bits(fatal)] if survey.order else []
        self.vital = set(vital)  # each of these fails the system alone
        self.subsystems = tuple(self._subsystems(vital))

    def defeats(self, name: str, target: str) -> bool:
        """Whether the failure of this node alone fails `target`."""
        return bool(self._fatal[target] >> self.place[name] & 1)

    def _subsystems(self, vital: list[str]) -> Iterator[Subsystem]:
        by_id, voted, votes = self._document.by_id, set[str](), {}
        for node in map(by_id.__getitem__, vital):
            if isinstance(node, Voter) and (node.m != len(node.inputs) or node.inverted):
                votes[node.id] = Subsystem(node.id, node, tuple(map(self._leg, node.inputs)))
            elif is_unanimous(self._document, node) and voted.isdisjoint(node.sources):
                assert isinstance(node, Voter)
                voted.update(node.inputs)
                votes[node.id] = Subsystem(node.id, node, tuple((name,) for name in node.inputs))
        for node in map(by_id.__getitem__, vital):
            if node.id in votes:
                yield votes[node.id]
            if node.id not in voted and not isinstance(node, Markov) and can_fail(node):
                title = f"{node.id} (itself)" if node.id in votes else node.id
                yield Subsystem(title, None, ((node.id,),))

    def _leg(self, start: str) -> tuple[str, ...]:
        def onward(name: str) -> list[str]:
            node = self._document.by_id[name]
            return [s for s in node.sources if s not in self.vital and s not in node.fail_safe]

        return () if start in self.vital else tuple(reach([start], onward))


def is_unanimous(document: Document, node: Node) -> bool:
    """A true NooN vote over channels of one sort, not a series of subsystems drawn as one."""
    if not (isinstance(node, Voter) and node.m == len(node.inputs) > 1):
        return False
    inputs = [document.by_id[name] for name in node.inputs]
    sorts = {(family_key(n.family) or n.data) if isinstance(n, Channel) else None for n in inputs}
    return len(sorts) == 1 and None not in sorts


def can_fail(node: Node) -> bool:
    """A channel counts even with no data, since it is hardware."""
    is_hardware = isinstance(node, Channel | Output | Markov)
    return is_hardware or node.data.is_dangerous or bool(node.cascades) or node.data.is_bypassed


def why_no_formula(document: Document, names: Collection[str]) -> str:
    """A bypass leaves the constraints and the trips as they are, but no formula has its term."""
    bypassed = [name for name in names if document.by_id[name].data.is_bypassed]
    reason = (
        f"{name_list(bypassed, 3)} {verb(bypassed, 'get')} bypassed for tests, for which there is "
        "no term."
    )
    return beyond_formulas(document, names) or (reason if bypassed else "")


def _without_term(node: Node) -> str:
    """Edits keep most nodes as they are, and looking through all their fields is slow."""
    if (known := _LOOKED_THROUGH.get(id(node))) is None:
        if len(_LOOKED_THROUGH) > 50_000:
            _LOOKED_THROUGH.clear()
        what = next(filter(None, (entry.about.no_term for entry in entries(node))), "")
        known = _LOOKED_THROUGH[id(node)] = node, what  # the node is held, so its id stays its own
    return known[1]


def beyond_formulas(document: Document, names: Iterable[str]) -> str:
    """Why these nodes are not independent events of constant rates under votes, if so."""
    for node in map(document.by_id.__getitem__, names):
        if isinstance(node, Markov | Output):
            return f"{quote(node.id)} is modelled by a Markov chain."
        if what := _without_term(node):
            return f"{quote(node.id)} {what}, for which there is no term."
    return ""
