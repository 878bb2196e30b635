"""Doubts about the numbers: the mission, lasting damage, estimates, and slips of the unit."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.set_beta import typed_beta_d, with_beta
from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.basics.units import PERIOD, RATE, YEAR, percent
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel, Node, Output, Resource, coupling_of

_LEAST_RATE = 1e-12  # a thousandth of a FIT; any rate per hour, mistyped as FIT, lies below it
_LEAST_IN_THE_FIELD = 1e-9  # no sensor or final element has less than one dangerous FIT
_LEAST_BETA = 1e-3 + 1e-12  # any β up to 0.1, mistyped as a percentage, lies below it
_SHORTEST_INTERVAL = 12.0  # up to this, a number of months or years was probably meant


def whole_cycles(mission: float, interval: float) -> float:
    """The mission, lengthened to the end of the test interval in which it ends."""
    cycles = mission / interval
    return mission if abs(cycles - round(cycles)) <= 1e-6 * cycles else math.ceil(cycles) * interval


def cut_cycle(document: Document, nodes: Sequence[Node]) -> Iterator[Problem]:
    intervals = {n.id: _intervals(n.data)[1] for n in nodes if n.data.tests and n.data.lambda_du}
    longest, mission = max(intervals.values(), default=0.0), document.mission_time
    if longest and (whole := whole_cycles(mission, longest)) != mission:
        names = tuple(name for name, interval in intervals.items() if interval == longest)
        yield Problem(
            "warning",
            "cut-cycle",
            f"The mission ({PERIOD.show(mission)}) ends partway through a test interval of"
            f" {name_list(names)} ({PERIOD.show(longest)}), so the figures miss the worst part of"
            " that interval.",
            names,
            Cure(f"Make the mission {PERIOD.show(whole)}", partial(replace, mission_time=whole)),
            f"the mission lasts {PERIOD.show(whole)}",
        )


def _intervals(data: Failure) -> tuple[float, float]:
    """The shortest and the longest."""
    intervals = [test.interval for test in data.tests] or [math.inf]
    return min(intervals), max(intervals)


def cascades(document: Document, nodes: Sequence[Node]) -> Iterator[Problem]:
    victims: dict[str, list[Node]] = defaultdict(list)
    for node in nodes:
        for cascade in node.cascades:
            victims[cascade.source] += [node] if cascade.p else []
    for name, own in victims.items():
        source = document.by_id[name]
        if not (
            isinstance(source, Channel | Output) or source.data.is_dangerous or source.cascades
        ):
            yield Problem(
                "warning",
                "idle-cascade",
                f"{quote(name)} has no failure data, so its cascades never happen: only a"
                " node's own failure spreads. Enter a rate or a probability.",
                (name,),
            )
        if hidden := [victim for victim in own if victim.data.lambda_du]:
            yield from _lasting_damage(source, max(hidden, key=lambda n: _intervals(n.data)[::-1]))


def _lasting_damage(source: Node, victim: Node) -> Iterator[Problem]:
    data = source.data.in_operation
    is_sooner = any(a < b for a, b in zip(_intervals(data), _intervals(victim.data), strict=True))
    if not (data.lambda_dd or (data.lambda_du and is_sooner)):
        return
    rate = data.lambda_du + data.lambda_dd
    tests = tuple(replace(test, bypass=0.0) for test in victim.data.tests)
    hidden = partial(edits.with_failure, lambda_du=rate, lambda_dd=0.0, tests=tests)

    def lasting(node: Node) -> Node:
        return replace(hidden(node), device=None)

    yield Problem(
        "warning",
        "lasting-damage",
        f"The damage that {quote(source.id)} does to {quote(victim.id)} counts as mended as soon as"
        f" {quote(source.id)} itself is. Hidden damage would last until {quote(victim.id)} is"
        " tested.",
        (source.id, victim.id),
        Cure("Let the damage last until then", partial(edits.change, ids=[source.id], how=lasting)),
        f"the damage lasts until {quote(victim.id)} is tested",
    )


def estimates(resource: Resource, groups: Sequence[Group]) -> Iterator[Problem]:
    """`groups` are this resource's own."""
    if not groups or resource.coupling is None or (estimate := resource.coupling.estimate) is None:
        return
    name, change = quote(resource.id), partial(edits.change, ids=[resource.id])
    size = max((len(group.members) for group in groups if group.model == "beta"), default=0)
    if estimate.route == "typical" and size > 2:
        yield Problem(
            "warning",
            "pair-beta",
            f"The β of {name} is a typical value of the PDS handbook, which is that of a pair."
            f" Here the β-factor model applies it to {size} members.",
            (resource.id,),
            Cure(
                "Use the PDS model", partial(change, how=partial(edits.with_coupling, model="pds"))
            ),
            f"{name} follows the PDS model",
        )
    beta, beta_d = min(g.typed_beta for g in groups), min(map(typed_beta_d, groups))
    is_low = beta < (estimate.beta or 0.0) * (1 - 1e-6)
    if is_low or beta_d < (estimate.beta_d or 0.0) * (1 - 1e-6):

        def as_estimated(node: Resource) -> Resource:
            node = with_beta(node, groups, estimate.beta or 0.0) if is_low else node
            return (
                edits.with_coupling(node, beta_d=max(beta_d, estimate.beta_d))
                if estimate.beta_d
                else node
            )

        label, now, wanted = (
            ("β", beta, estimate.beta) if is_low else ("β detected", beta_d, estimate.beta_d)
        )
        yield Problem(
            "warning",
            "below-estimate",
            f"The {label} of {name} is {percent(now)}, below its own estimate of"
            f" {percent(wanted or 0.0)}.",
            (resource.id,),
            Cure(f"Set {label} to {percent(wanted or 0.0)}", partial(change, how=as_estimated)),
            f"its {label} is {percent(wanted or 0.0)}",
        )


def odd_values(nodes: Sequence[Node], groups: Sequence[Group]) -> Iterator[Problem]:
    """Far outside practice, and most often a slip of the unit."""
    for field in ("lambda_du", "lambda_dd"):
        if tiny := {
            n.id: rate for n in nodes if 0 < (rate := getattr(n.data, field)) < _LEAST_RATE
        }:
            first = next(iter(tiny.values()))
            how = partial(_per_hour, field=field)
            yield Problem(
                "warning",
                "odd-rate",
                f"{FIELDS[field].label} of {name_list(list(tiny))} is far below that of any real"
                f" device: {RATE.show(first, 'FIT')}. Was {RATE.show(first * 1e9, '/h')} meant?",
                tuple(tiny),
                Cure("Read it as per hour", partial(edits.change, ids=list(tiny), how=how)),
                "that is per hour, and not in FIT",
            )
    yield from _odd_field_devices(nodes)
    if brief := {n.id: t for n in nodes if (t := _intervals(n.data)[1]) <= _SHORTEST_INTERVAL}:
        yield Problem(
            "warning",
            "odd-interval",
            f"{name_list(list(brief))} {verb(brief, 'get')} a proof test every"
            f" {PERIOD.show(min(brief.values()))}. Were months or years meant?",
            tuple(brief),
        )
    certain = {node.id for node in nodes if node.data.q == 1}
    for name, members in {g.resource: g.members for g in groups if certain & {*g.members}}.items():
        own = [member for member in members if member in certain]
        yield Problem(
            "warning",
            "failed-member",
            f"q = 1 says that {name_list(own)} always {verb(own, 'fail')}, and that sizes the"
            " common"
            f" events of {quote(name)} too. Was 1 % meant?",
            (*own, name),
        )
    for name, group in {g.resource: g for g in groups if 0 < g.typed_beta < _LEAST_BETA}.items():
        beta = 100 * group.typed_beta
        raised = partial(with_beta, groups=[g for g in groups if g.resource == name], beta=beta)
        yield Problem(
            "warning",
            "odd-beta",
            f"The β of {quote(name)} is only {percent(group.typed_beta)}. Was {percent(beta)}"
            " meant?",
            (name,),
            Cure(f"Set β to {percent(beta)}", partial(edits.change, ids=[name], how=raised)),
            f"its β is {percent(beta)}",
        )


def _per_hour(node: Node, field: str) -> Node:
    rate = float(f"{getattr(node.data, field) * 1e9:.12g}")
    return replace(edits.with_failure(node, **{field: rate}), device=None)


def _odd_field_devices(nodes: Sequence[Node]) -> Iterator[Problem]:
    in_field = [n for n in nodes if isinstance(n, Channel) and n.stage not in (None, "logic")]
    rated = {n.id: n.data for n in in_field if not (n.data.q or n.data.law)}
    if names := tuple(
        name
        for name, data in rated.items()
        if data.lambda_du >= _LEAST_RATE and data.lambda_du + data.lambda_dd < _LEAST_IN_THE_FIELD
    ):
        rate = rated[names[0]].lambda_du
        yield Problem(
            "warning",
            "odd-rate",
            f"λ DU of {name_list(names)} is far below that of any field device:"
            f" {RATE.show(rate, '/yr', 3)}. Was {RATE.show(rate * YEAR, '/h', 3)} meant?",
            names,
            Cure("Read it as per hour", partial(edits.change, ids=names, how=_not_per_year)),
            "that is per hour, and not per year",
        )
    if names := tuple(n for n, d in rated.items() if d.tests and d.lambda_dd and not d.lambda_du):
        yield Problem(
            "warning",
            "all-detected",
            f"{name_list(names)} {verb(names, 'get')} a proof test, but λ DU is 0: diagnostics"
            " would find every dangerous failure. Was the rate put into the wrong field?",
            names,
            Cure("Take the rate as λ DU", partial(edits.change, ids=names, how=_undetected)),
            "that rate is λ DU",
        )


def _not_per_year(node: Node) -> Node:
    rate = float(f"{node.data.lambda_du * YEAR:.12g}")
    return replace(edits.with_failure(node, lambda_du=rate), device=None)


def _undetected(node: Node) -> Node:
    return replace(
        edits.with_failure(node, lambda_du=node.data.lambda_dd, lambda_dd=0.0), device=None
    )


def unread(document: Document, counted: Sequence[str]) -> Iterator[Problem]:
    for each in document.unread:
        yield Problem("warning", "unread", each.message, each.nodes, about=each.message)
    for node in map(document.by_id.__getitem__, counted):
        if isinstance(node, Resource) and (estimate := coupling_of(node).estimate):
            for doubt in estimate.unread:
                message = f"In the field events for {quote(node.id)}: {doubt}"
                yield Problem("warning", "unread", message, (node.id,), about=message)
