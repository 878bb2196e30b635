"""How much each event, channel and resource matters to the figure, and its split into parts.

The figure is PFD_avg, the unavailability, or a mission's failure probability.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any, Literal, NamedTuple

import numpy as np

from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.mission import integrate
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.wiring import exact_leaf
from ccfdesk.analysis.timing.laws import Failing
from ccfdesk.engine.circuit import NEVER, Circuit
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.gradient import Gradient
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Output, Resource, type_name

Variables = tuple[int, ...]

MAX_GROUP = 10  # members with an event for each subset; each one more takes four times as long
_DIGITS_LOST = 1e-5  # a difference under this share of its terms is computed afresh
_OF_A_RESOURCE = ("common", "human error")
_PATH_POINTS = (3, 8, 24, 96)


@dataclass(frozen=True)
class Importance:
    """From PFD_avg as drawn, with this item failed throughout, and with it perfect."""

    kind: Literal["event", "channel", "resource"]
    name: str
    nodes: tuple[str, ...]
    pfd_avg: float
    if_failed: float
    if_perfect: float
    birnbaum: float  # if_failed − if_perfect, and
    reduction: float  # pfd_avg − if_perfect, each with all its digits

    @property
    def fussell_vesely(self) -> float:
        return min(1.0, self.reduction / self.pfd_avg) if self.pfd_avg else 0.0

    @property
    def raw(self) -> float:
        return _ratio(self.if_failed, self.pfd_avg)

    @property
    def rrw(self) -> float:
        return _ratio(self.pfd_avg, self.if_perfect)

    def to_dict(self) -> dict[str, Any]:
        measures = {m: getattr(self, m) for m in ("birnbaum", "fussell_vesely", "raw", "rrw")}
        finite = {name: value if isfinite(value) else None for name, value in measures.items()}
        return {"kind": self.kind, "name": self.name, "nodes": list(self.nodes), **finite}


class Contribution(NamedTuple):
    label: str
    resource: str | None
    pfd_avg: float


class _Item(NamedTuple):
    kind: Any
    name: str
    nodes: tuple[str, ...]
    failing: Variables  # the variables to hold true, and
    curing: Variables  # those to hold false


def _ratio(more: float, less: float) -> float:
    return more / less if less else inf if more else 1.0


def importance(study: Study) -> tuple[Importance, ...]:
    """The largest Fussell-Vesely first. Under negation, that and Birnbaum may be negative.

    A node's own hardware gets two switches, one that fails it and one without which it cannot
    fail. One gradient then gives all the events and all the nodes.
    """
    pooled, study = study, study.written_out("Importance", MAX_GROUP)
    nodes, circuit = study.document.by_id, Circuit[Event]()
    switches: dict[str, tuple[Event, Event]] = {}

    def switched(name: str, hardware: int, is_detected: bool) -> int:
        node = nodes[name]
        acts = hardware != NEVER or name in spreading or name in study.causes.running
        if isinstance(node, Channel | Output) or (isinstance(node, Resource) and acts):
            if name not in switches:
                off, on = (Event("internal", name, (), Failing(q)) for q in (0.0, 1.0))
                switches[name] = (off, on)
            fails, may_fail = (circuit.variable(switch, name) for switch in switches[name])
            return circuit.any_of(
                [circuit.all_of(hardware, may_fail), NEVER if is_detected else fails]
            )
        return hardware

    spreading = {cascade.owner for own in study.causes.cascades.values() for cascade in own}
    q = study.solve(circuit, [top := study.wire(switched, circuit).top])
    rule, gradient = study.rule(q), Gradient(q.diagram)
    if study.inverters and q.varies:  # Q may then be flat where it would not be without an event
        each = {event.law: signal for signal, event in circuit.variables.items()}
        roots = [top, *each.values()]
        rule = integrate(study.solve(circuit, roots), study.betas, len(roots)).rule
    least = -inf if study.inverters else 0.0  # else a negative slope is rounding
    rise, fall, present = np.zeros((3, len(q.events)))
    for true, false, weights in study.columns(q, rule, gradient.columns_at_once):
        slopes = np.maximum(gradient.slopes(true, false), least)
        rise += slopes * false @ weights
        fall += slopes * true @ weights
        present += true @ weights
    total = float(study.means_without(q, rule, [([], [])])[0])

    items = list(_items(study.document, q.events, switches, present))
    # The gradient answers for one variable at a time; sets of them are evaluated in full.
    held: dict[tuple[_Item, bool], tuple[Variables, Variables]] = {}
    for item in items:
        if len(item.failing) > 1:
            held[item, True] = ((), item.failing)
        if len(item.curing) > 1 or fall[list(item.curing)].sum() > (1 - _DIGITS_LOST) * total:
            held[item, False] = (item.curing, ())
    means = dict(zip(held, study.means_without(q, rule, list(held.values())).tolist(), strict=True))
    for item in items:
        if item.kind != "event" and item.name in study.causes.running:
            means[item, False] = _with_perfect(pooled, item.name)
    found = []
    for item in items:
        more, less = float(rise[list(item.failing)].sum()), float(fall[list(item.curing)].sum())
        if (item, True) in means:
            more = max(least, means[item, True] - total)
        if (item, False) in means:
            less = max(least, total - means[item, False])
        ends = (min(1.0, max(0.0, total + more)), means.get((item, False), total - less))
        found.append(Importance(*item[:3], total, *ends, more + less, less))
    return tuple(sorted(found, key=lambda item: -item.reduction))


def _with_perfect(study: Study, name: str) -> float:
    """The figure if this node never failed. Its running failures are no variable to hold false."""
    study, circuit = Study(study.survey, study.failed, tireless=name), Circuit[Event]()
    exact = exact_leaf(circuit, study.causes)
    wiring = study.wire(
        lambda node, hardware, _: NEVER if node == name else hardware,
        circuit,
        lambda e: NEVER if e.owner == name and e.kind in _OF_A_RESOURCE else exact(e),
    )
    return study.means(circuit, [wiring.top])[0]


def _items(
    document: Document,
    events: Sequence[Event],
    switches: Mapping[str, Sequence[Event]],
    present: Floats,
) -> Iterator[_Item]:
    """A resource with no failure of its own counts as failed when all its events strike."""
    number = {event: index for index, event in enumerate(events)}
    dependent: dict[str, list[int]] = defaultdict(list)
    running: dict[str, list[int]] = defaultdict(list)
    for event, index in number.items():
        if event.kind in _OF_A_RESOURCE:
            dependent[event.owner].append(index)
        if event.kind == "running":
            running[event.owner].append(index)
        elif event.kind != "internal" and present[index]:
            yield _Item("event", event.name, event.nodes, (index,), (index,))
    for name, chains in running.items():
        yield _Item("event", f"{name}: running failures", (name,), (*chains,), (*chains,))
    for name in dict.fromkeys([*switches, *dependent]):
        fails, may_fail = [[number[s]] if s in number else [] for s in switches.get(name, ())] or [
            [],
            [],
        ]
        variables = (tuple(fails or dependent[name]), (*may_fail, *dependent[name]))
        if isinstance(node := document.by_id[name], Output):
            yield _Item("event", name, (node.block,), *variables)
        else:
            yield _Item(type_name(node), name, (name,), *variables)


def _owners(events: Iterable[Event], study: Study) -> dict[tuple[str, str | None], list[int]]:
    """The numbers of the events by the label and the resource of their part."""
    owners: dict[tuple[str, str | None], list[int]] = defaultdict(list)
    for index, event in enumerate(events):
        from_resource = isinstance(study.document.by_id[event.owner], Resource)
        if event.kind == "bypass":
            owners["Bypasses", None].append(index)
        elif from_resource and not event.is_condition:
            owners[event.owner, event.owner].append(index)
        elif event.kind == "cascade" and not from_resource:
            owners["Cascades", None].append(index)
    return owners


def split(study: Study) -> tuple[Contribution, ...]:
    """PFD_avg as a sum: independent failures, then the other parts from the largest down.

    The first is what remains without the events of any resource and without cascades. Those
    events are then raised together from zero to their size, and each rise of PFD_avg goes to the
    resource whose event causes it. So a failure that takes two resources is shared between them.
    """
    if study.causes.pools and len(_owners(study.wire().circuit.variables.values(), study)) > 1:
        study = study.written_out("The parts of the figure", MAX_GROUP)
    q = study.system
    owners = _owners(q.events, study)
    raised = [index for own in owners.values() for index in own]
    if raised:
        study.check_coherent("The parts of the figure")
    rule = study.rule(q)
    total, independent = study.means_without(q, rule, [([], []), (raised, [])]).tolist()

    def rises(gradient: Gradient, points: int) -> Floats:
        found = np.zeros(len(q.events))
        for true, false, weights in study.columns(q, rule, gradient.columns_at_once):
            size, rest = true[raised], false[raised]
            for x, weight in zip(*np.polynomial.legendre.leggauss(points), strict=True):
                true[raised], false[raised] = size * (1 + x) / 2, rest + size * (1 - x) / 2
                slopes = gradient.slopes(true, false)[raised]
                found[raised] += np.maximum(slopes, 0.0) * size @ weights * weight / 2
        return found

    shares = np.bincount(raised, minlength=len(q.events)).astype(float)
    if len(owners) > 1:
        gradient = Gradient(q.diagram)
        for points in _PATH_POINTS:
            shares = rises(gradient, points)
            if abs(independent + shares.sum() - total) <= 1e-8 * total:
                break
    shares *= max(0.0, total - independent) / (shares.sum() or 1.0)
    parts = [Contribution(*part, float(shares[own].sum())) for part, own in owners.items()]
    parts.sort(key=lambda part: -part.pfd_avg)
    return (
        Contribution("Independent failures", None, independent),
        *(p for p in parts if p.pfd_avg),
    )
