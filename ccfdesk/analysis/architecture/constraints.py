"""The architectural constraints of each subsystem, and its systematic capability."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from typing import Any, NamedTuple

from ccfdesk.analysis.architecture.subsystems import Series, Subsystem, beyond_formulas
from ccfdesk.analysis.architecture.tolerance import fault_tolerance, is_hardware
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel, Markov, Node, Output, Resource, Voter
from ccfdesk.model.records.requirements import ROUTE_LABELS, DeviceType, Route
from ccfdesk.model.structure.graph import reach

_SFF_EDGES = (0.6, 0.9, 0.99)
# The highest SIL: a row for each band of SFF, a column for HFT 0, 1 and 2.
_ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
_ROUNDING = 1e-12  # 900 FIT of 1000 are 90 %, whatever floating point makes of it
_LEAST_COVERAGE = 0.6  # of a type B device under Route 2H, and a programmable one under IEC 61511
# What a device can lack, as it is worded and as the JSON has it; and the field that supplies it.
LACKS = {
    "failure data": "lambda_du",
    "SFF": "lambda_du",
    "type A or B": "device_type",
    "diagnostic coverage of 60 %, which type B needs,": "lambda_dd",
    "systematic capability": "systematic_capability",
}


class Constraint(NamedTuple):
    """What one subsystem allows. What is not known is None.

    `sff` and `device_type` are those of the weakest device. While data is `missing`, the limits
    are those of the devices that have theirs.
    """

    name: str
    vote: str
    nodes: tuple[str, ...]
    hft: int | None
    sff: float | None
    device_type: DeviceType | None
    architecture: int | None  # the highest SIL that the route allows
    capability: int | None
    missing: dict[str, list[str]]  # the nodes, by what they lack
    warnings: tuple[str, ...]
    without_safe_rates: tuple[str, ...]  # the devices that set the limit, if those would lift it
    route: Route

    def to_dict(self) -> dict[str, Any]:
        return {key: list(v) if isinstance(v, tuple) else v for key, v in self._asdict().items()}


def safe_failure_fraction(data: Failure, credits_detection: bool = True) -> float | None:
    """A device's SFF. None without rates, or where all that stays hidden is given as q."""
    safe = data.lambda_sd + data.lambda_su
    if not (data.lambda_du or (data.lambda_dd and not data.q)):
        return None
    harmless = safe + data.lambda_dd if credits_detection else safe
    return harmless / (safe + data.lambda_dd + data.lambda_du)


def route_1h(device_type: DeviceType, sff: float, hft: int) -> int:
    band = sum(sff >= edge - _ROUNDING for edge in _SFF_EDGES)
    return _ROUTE_1H[device_type][band][min(hft, 2)]


def by_hft_alone(hft: int, is_low_demand: bool) -> int:
    """The highest SIL under Route 2H and IEC 61511."""
    return (2 if is_low_demand else 1, 3, 4)[min(hft, 2)]


def constraints(survey: Survey) -> tuple[Constraint, ...]:
    series = Series(survey)
    return tuple(_constraint(survey.document, series, part) for part in series.subsystems)


class _Rating(NamedTuple):
    """What one device allows in its subsystem."""

    name: str
    sff: float | None
    device_type: DeviceType | None
    allows: int  # by Route 1H, as type B if it has no type
    is_vouched_for: bool  # its type is given, and its rates are not assumed
    lacks: tuple[str, ...]
    lacks_safe_rates: bool  # and with them it could allow more
    is_too_late: bool  # its diagnostics get no credit


def _constraint(document: Document, series: Series, subsystem: Subsystem) -> Constraint:
    nodes = [document.by_id[name] for name in subsystem.nodes]
    drawn = [node for node in nodes if not isinstance(node, Markov)]
    missing: dict[str, list[str]] = defaultdict(list)
    hft, ratings, route = None, [], subsystem.route
    if beyond_formulas(document, subsystem.with_voter):
        missing["HFT"].append(subsystem.name)
    else:
        hft = fault_tolerance(document, series, subsystem)
        ratings = [_rating(document, node, route, hft) for node in drawn if is_hardware(node)]
    for rating in ratings:
        for what in rating.lacks:
            missing[what].append(rating.name)
    rated = [rating for rating in ratings if rating.sff is not None]
    weakest = min(rated, key=lambda rating: (rating.allows, rating.sff), default=None)
    allowed, without_safe_rates = None, tuple[str, ...]()
    if hft is not None and route != "1H":
        allowed = by_hft_alone(hft, not document.measure.is_rate)
    elif hft is not None:
        allowed = min((rating.allows for rating in rated if rating.is_vouched_for), default=None)
        limiting = [r for r in rated if r.is_vouched_for and r.allows == allowed]
        if all(rating.lacks_safe_rates for rating in limiting):
            without_safe_rates = tuple(rating.name for rating in limiting)
    return Constraint(
        name=subsystem.name,
        vote=subsystem.vote,
        nodes=subsystem.nodes,
        hft=hft,
        sff=weakest.sff if weakest else None,
        device_type=weakest.device_type if weakest else None,
        architecture=allowed,
        capability=min(filter(None, (n.systematic_capability for n in drawn)), default=None),
        missing=dict(missing),
        warnings=(
            *_shared_resources(document, series, subsystem),
            *_warnings(subsystem, nodes, hft, ratings),
        ),
        without_safe_rates=without_safe_rates,
        route=route,
    )


def _rating(
    document: Document, node: Channel | Voter | Resource | Output, route: Route, hft: int | None
) -> _Rating:
    data, sort = node.data, node.device_type
    trips = data.on_detected == "trip" or (document.trip_on_detected and not data.on_detected)
    is_too_late = bool(document.measure.is_rate and not hft and data.lambda_dd and not trips)
    sff = None if "totals" in node.caveats else safe_failure_fraction(data, not is_too_late)
    is_assumed = "lambda_du" in node.assumed or "illustrative" in node.caveats
    least = (_LEAST_COVERAGE - _ROUNDING) * (data.lambda_du + data.lambda_dd)
    is_uncovered = route != "1H" and data.lambda_dd < least
    lacks = (
        is_assumed or not data.is_dangerous,
        route == "1H" and sff is None and data.is_dangerous,
        (route == "1H" or is_uncovered) and sort is None,
        is_uncovered and sort == "B",
        node.systematic_capability is None,
    )
    allows, at_best = (route_1h(sort or "B", share, hft or 0) for share in (sff or 0.0, 1.0))
    return _Rating(
        name=node.id,
        sff=sff,
        device_type=sort,
        allows=allows,
        is_vouched_for=sort is not None and not is_assumed,
        lacks=tuple(compress(LACKS, lacks)),
        lacks_safe_rates=not (data.lambda_su or data.lambda_sd) and at_best > allows,
        is_too_late=is_too_late,
    )


def _warnings(
    subsystem: Subsystem, nodes: list[Node], hft: int | None, ratings: list[_Rating]
) -> Iterator[str]:
    if (voter := subsystem.voter) and hft is not None and hft < len(voter.inputs) - voter.m:
        yield (
            f"{quote(voter.id)} is a {voter.vote}, but counts as HFT {hft}: only working hardware"
            " outside the control system counts, and a fault that can hit several inputs counts"
            " once."
        )
    for rating in ratings:
        if rating.is_too_late and subsystem.route == "1H":
            yield (
                f"{quote(rating.name)} does not trip on a detected failure. At high demand and"
                " HFT 0, its SFF therefore gets no credit for λ DD."
            )
    if apart := [n.id for n in nodes if getattr(n, "route", None) not in (None, subsystem.route)]:
        yield (
            f"The route of {name_list(apart, 4)} has no effect: the subsystem"
            f" {quote(subsystem.name)} goes by {ROUTE_LABELS[subsystem.route]}."
        )


def _shared_resources(document: Document, series: Series, subsystem: Subsystem) -> Iterator[str]:
    voter = subsystem.voter
    if voter is None or voter.m == len(voter.inputs):
        return

    def supplies(name: str) -> list[str]:
        return [
            n for n in document.by_id[name].vital_needs if isinstance(document.by_id[n], Resource)
        ]

    reached = reach([voter.id, *subsystem.nodes], supplies)
    fatal: list[Node] = [
        node
        for node in map(document.by_id.__getitem__, reached)
        if isinstance(node, Resource) and series.defeats(node.id, voter.id)
    ]
    vote = f"the {voter.vote} vote at {quote(voter.id)}"
    for node in fatal:
        if is_hardware(node):
            yield f"{quote(node.id)} alone defeats {vote}. It counts as a subsystem with HFT 0."
        elif node.data.is_dangerous:
            yield f"{quote(node.id)} alone defeats {vote}. It is no hardware, so HFT leaves it out."
    if unrated := [
        n.id for n in fatal if isinstance(n, Resource) and n.kind == "power" and not n.failure
    ]:
        yield (
            f"The loss of {name_list(unrated)} would defeat {vote}. Without failure data it is"
            " not counted."
        )
