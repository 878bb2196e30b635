"""Cuts a drawing into subsystems: the parts that stand in series, each of which must work."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from msgspec import NODEFAULT, Struct, structs

from ccfdesk.analysis.redundancy import bits
from ccfdesk.analysis.survey import Survey
from ccfdesk.model.document import Channel, Document, Markov, Node, Output, Resource, Voter
from ccfdesk.model.errors import quote
from ccfdesk.model.graph import reach

# Listed, so that a field added later is refused by the formulas instead of being ignored.
_KNOWN_TYPES = (Channel, Voter, Resource, Markov, Output)
_KNOWN_FIELDS = frozenset(
    {"id", "needs", "failure", "cascades", "source", "device", "device_type", "uncertainty"}
    | {"systematic_capability", "assumed", "note", "x", "y", "family", "kind", "coupling"}
    | {"human_error", "m", "inputs", "variant", "k", "block", "name"}
    | {"states", "initial", "transitions", "outputs"}
    | {"q", "lambda_du", "lambda_dd", "lambda_su", "lambda_sd", "mttr", "mrt", "tests"}
    | {"interval", "first", "coverage"}
)
_IN_WORDS = {"inverted": "is a negation", "law": "fails by a law of time"}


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
            for source in node.sources if isinstance(node, Output) else node.needs:
                fatal |= self._fatal[source]
            if isinstance(node, Voter) and not unknown_field(node):
                inputs = [self._fatal[source] for source in node.inputs]
                fatal |= _in_at_least(len(inputs) - node.m + 1, inputs)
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
            if isinstance(node, Voter) and (node.m != len(node.inputs) or unknown_field(node)):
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
            return [s for s in self._document.by_id[name].sources if s not in self.vital]

        return () if start in self.vital else tuple(reach([start], onward))


def is_unanimous(document: Document, node: Node) -> bool:
    """A true NooN vote over channels of one sort, not a series of subsystems drawn as one."""
    if not (isinstance(node, Voter) and node.m == len(node.inputs) > 1):
        return False
    inputs = [document.by_id[name] for name in node.inputs]
    sorts = {(n.family or n.data) if isinstance(n, Channel) else None for n in inputs}
    return len(sorts) == 1 and None not in sorts


def can_fail(node: Node) -> bool:
    """A channel counts even with no data, since it is hardware."""
    if isinstance(node, Channel | Output | Markov) or node.data.is_dangerous or node.cascades:
        return True
    return unknown_field(node) not in ("", "inverted")


def unknown_field(node: Node) -> str:
    """The first thing about this node that is neither a plain vote nor a constant rate."""
    if type(node) not in _KNOWN_TYPES:
        return type(node).__name__.lower()
    if isinstance(node, Voter) and node.variant not in (None, "1oo2D"):
        return "variant"
    for record in (node, node.failure, *node.failure.tests) if node.failure else (node,):
        for field, default in _other_fields(type(record)):
            if getattr(record, field) != default:
                return field
    return ""


def beyond_formulas(document: Document, names: Iterable[str]) -> str:
    """Why these nodes are not independent events of constant rates under votes, if so."""
    for node in map(document.by_id.__getitem__, names):
        if isinstance(node, Markov | Output):
            return f"{quote(node.id)} is modelled by a Markov chain."
        if field := unknown_field(node):
            what = _IN_WORDS.get(field, f"has {field}")
            return f"{quote(node.id)} {what}, for which there is no term."
    return ""


@cache
def _other_fields(record: type[Struct]) -> list[tuple[str, object]]:
    return [
        (f.name, f.default if f.default_factory is NODEFAULT else f.default_factory())
        for f in structs.fields(record)
        if f.name not in _KNOWN_FIELDS
    ]


def _in_at_least(needed: int, masks: list[int]) -> int:
    """The bits set in so many masks. Each bit has a binary counter, preset to overflow then."""
    width, found = needed.bit_length(), 0
    planes = [-((2**width - needed) >> digit & 1) for digit in range(width)]
    for carry in masks:
        for digit, plane in enumerate(planes):
            planes[digit], carry = plane ^ carry, plane & carry
        found |= carry
    return found
