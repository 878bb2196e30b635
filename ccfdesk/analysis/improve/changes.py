"""A change that an engineer could make, and the equipment that such changes are made to."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, get_args

from ccfdesk.analysis.ccf.redundancy import Redundancy, bits, connected_sets
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Markov, Node, Role
from ccfdesk.model.structure.legs import leg_of

# By the effort that they usually take, which orders them where there are no prices. Two changes
# are made in this order too, so that a new leg copies the tests that the first change gave.
Kind = Literal[
    "in turn",
    "trip",
    "stagger",
    "campaign",
    "interval",
    "partial test",
    "coverage",
    "repair",
    "person",
    "crew",
    "overhaul",
    "model",
    "diversity",
    "separate",
    "leg",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
NAMED = 3  # tags in a title


class Outlay(NamedTuple):
    """So many times one of the `Prices`, beside what the edit shows in tests and devices."""

    price: str
    amount: float  # per hour, unless it is a purchase
    is_purchase: bool = False


class Change(NamedTuple):
    kind: Kind
    title: str
    assumes: str
    nodes: tuple[str, ...]
    edit: Edit  # of the project
    outlays: tuple[Outlay, ...] = ()
    answers: Mapping[str, str] = {}  # by code: a doubt that asks for just what it assumes, and why


Ladder = tuple[Change, ...]  # one change in several strengths, the mildest first


class Station(NamedTuple):
    """Devices that are worked on together: those that back each other up, with all their parts."""

    twins: tuple[tuple[Node, ...], ...]  # for each kind of part
    legs: dict[str, list[str]]  # the parts of each leg; a lone device is its own leg

    @property
    def devices(self) -> list[Node]:
        return [node for kind in self.twins for node in kind]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(node.id for node in self.devices)

    @property
    def role(self) -> Role | None:
        return next((n.stage for n in self.devices if isinstance(n, Channel) and n.stage), None)

    def title(self, among: Collection[str] | None = None) -> str:
        """Its legs, or these parts if they are not all of it."""
        is_whole = among is None or set(among) >= set(self.names)
        return name_list(list(self.legs if is_whole or among is None else among), NAMED)


def stations(survey: Survey, project: Document) -> Iterator[Station]:
    """All that has failure data in a drawing, or in the joined layers of a cause."""
    document = survey.document
    redundancy = Redundancy(document, survey.order[-1:])
    real = [n.id for n in redundancy.nodes if n.id in project.by_id and _has_data(n)]
    among = redundancy.mask(real)
    leg = {name: _leg(project, document, name) for name in real}
    parts: dict[str, int] = defaultdict(int)
    for name in real:
        parts[leg[name]] |= redundancy.mask([name])

    def mates(index: int) -> int:
        return redundancy.peers(index) | parts[leg[redundancy.nodes[index].id]]

    for mask in _classes(among, list(connected_sets(among, mates))):
        kinds = _classes(mask, list(connected_sets(mask, redundancy.peers)))
        legs = defaultdict(list)
        for name in redundancy.names(mask):
            legs[leg[name]].append(name)
        twins = (tuple(project.by_id[name] for name in redundancy.names(kind)) for kind in kinds)
        yield Station(tuple(twins), dict(legs))


def _has_data(node: Node) -> bool:
    """A person's or a failed part's figure is no matter of tests and equipment."""
    is_person = getattr(node, "person", False) or getattr(node, "kind", "") == "operator"
    is_usable = not (isinstance(node, Markov) or is_person) and node.data.q < 1
    return is_usable and node.data.is_dangerous


def _leg(project: Document, document: Document, name: str) -> str:
    leg = leg_of(document, name)
    return leg if leg in project.by_id else leg_of(project, name)


def _classes(among: int, sets: Sequence[int]) -> list[int]:
    """These sets, and each of the rest by itself."""
    return [*sets, *(1 << index for index in bits(among & ~sum(sets)))]
