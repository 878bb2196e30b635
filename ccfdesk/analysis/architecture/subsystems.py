"""Cuts a drawing into subsystems: the parts that stand in series, each of which must work."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from ccfdesk.analysis.ccf.redundancy import bits
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.basics.fields import entries
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Markov, Node, Output, Voter
from ccfdesk.model.records.requirements import Route
from ccfdesk.model.structure.graph import failing_alone, reach
from ccfdesk.model.structure.legs import is_series

_LOOKED_THROUGH: dict[int, tuple[Node, str]] = {}


class Subsystem(NamedTuple):
    """A vote with all that only its inputs need, a lone leg of parts, or one node's own failure."""

    name: str
    voter: Voter | None
    legs: tuple[tuple[str, ...], ...]  # for each input, itself and what it depends on
    route: Route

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
    """The subsystems of a drawing. All that can fail it lies in one, even a shared supply."""

    def __init__(self, survey: Survey) -> None:
        self._document = document = survey.document
        self.place = {name: index for index, name in enumerate(survey.order)}
        self._fatal = failing_alone(document, survey.order)
        fatal = self._fatal[survey.order[-1]] if survey.order else 0
        vital = [survey.order[index] for index in bits(fatal)]
        self.vital = set(vital)  # each of these fails the system alone
        self.subsystems = tuple(self._subsystems(vital))

    def defeats(self, name: str, target: str) -> bool:
        """Whether the failure of this node alone fails `target`."""
        return bool(self._fatal[target] >> self.place[name] & 1)

    def _subsystems(self, vital: list[str]) -> Iterator[Subsystem]:
        nodes = [self._document.by_id[name] for name in vital]
        routes: dict[str, Route] = {}  # a series hands its route down to its parts
        gathered, headed = set[str](), dict[str, Subsystem]()
        for node in reversed(nodes):
            if route := getattr(node, "route", None):
                routes[node.id] = route
            if not isinstance(node, Voter) or node.id in gathered:
                continue
            route = routes.get(node.id, self._document.route)
            if node.inverted or node.has_spare:
                legs = tuple(map(self._leg, node.inputs))
                headed[node.id] = Subsystem(node.id, node, legs, route)
            elif (whole := self._as_one(node, route)) and gathered.isdisjoint(whole.nodes):
                headed[node.id] = whole
                gathered.update(whole.nodes)
            elif node.id in routes:
                routes |= dict.fromkeys(node.inputs, route)
        for node in nodes:
            if node.id in headed:
                yield headed[node.id]
            if node.id not in gathered and not isinstance(node, Markov) and can_fail(node):
                title = f"{node.id} (itself)" if node.id in headed else node.id
                route = routes.get(node.id, self._document.route)
                yield Subsystem(title, None, ((node.id,),), route)

    def _as_one(self, voter: Voter, route: Route) -> Subsystem | None:
        """A lone leg, or an NooN over like channels or legs. None for a series of subsystems."""
        document = self._document
        is_vote = is_unanimous(document, voter)
        if not (is_vote or voter.variant == "series"):
            return None
        heads = voter.inputs if is_vote else (voter.id,)
        legs = tuple(tuple(in_series(document, head)) for head in heads)
        nodes = [document.by_id[name] for leg in legs for name in leg]
        parts = [node for node in nodes if not is_series(document, node)]
        if (
            all(isinstance(part, Channel) for part in parts)
            and len({getattr(part, "stage", None) for part in parts} - {None}) < 2
            and all(getattr(node, "route", None) in (None, route) for node in nodes)
        ):
            return Subsystem(voter.id, voter if is_vote else None, legs, route)
        return None

    def _leg(self, start: str) -> tuple[str, ...]:
        def onward(name: str) -> list[str]:
            node = self._document.by_id[name]
            return [s for s in node.sources if s not in self.vital and s not in node.fail_safe]

        return () if start in self.vital else tuple(reach([start], onward))


def is_unanimous(document: Document, node: Node) -> bool:
    """Whether it is a true NooN vote over like inputs, and no series of parts."""
    if not isinstance(node, Voter) or node.inverted or node.demand is not None:
        return False
    return node.m == len(node.inputs) > 1 and not is_series(document, node)


def in_series(document: Document, name: str) -> list[str]:
    """This node and, if it is a series, its parts and theirs."""

    def parts(at: str) -> tuple[str, ...]:
        node = document.by_id[at]
        return node.inputs if isinstance(node, Voter) and is_series(document, node) else ()

    return list(reach([name], parts))


def can_fail(node: Node) -> bool:
    """Whether it has failures of its own. A channel has, even with no data."""
    is_hardware = isinstance(node, Channel | Output | Markov)
    return is_hardware or node.data.is_dangerous or bool(node.cascades) or node.data.is_bypassed


def why_no_formula(document: Document, names: Collection[str]) -> str:
    """Why no formula fits these nodes, if so. Unlike the constraints, none knows a bypass."""
    bypassed = [name for name in names if document.by_id[name].data.is_bypassed]
    reason = (
        f"{name_list(bypassed, 3)} {verb(bypassed, 'get')} bypassed for tests, for which there is "
        "no term."
    )
    return beyond_formulas(document, names) or (reason if bypassed else "")


def _without_term(node: Node) -> str:
    """What a node has that no formula knows. It is cached, since edits keep most nodes."""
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
