"""What a drawing is asked: how its nodes are read, its figures, its target and its words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Literal, TypeVar

from msgspec.structs import replace

from ccfdesk.model.basics.units import FREQUENCY, PROBABILITY, SHARE
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.measures import (
    FAILURE_PROBABILITY,
    OUTAGES,
    PFD_AVG,
    PFH,
    UNAVAILABILITY,
    Measure,
)
from ccfdesk.model.records.nodes import Markov, Node
from ccfdesk.model.records.requirements import DemandMode, Target

PurposeName = Literal["safety", "availability", "mission"]
AnyNode = TypeVar("AnyNode", bound=Node)
# What only a safety function has. The other purposes ignore these fields, and forms leave them out.
_OF_SAFETY = frozenset(
    (
        *("fail_safe", "on_detected", "trip_on_detected", "lambda_su", "lambda_sd"),
        *("demand_mode", "route", "max_trip_rate", "specification"),
        *("device_type", "systematic_capability", "role", "control", "person"),
    )
)


@dataclass(frozen=True, eq=False)
class Purpose:
    key: PurposeName
    name: str
    question: str
    subject: str  # what the drawing is of, in a sentence
    at_low_demand: tuple[Measure, ...]  # the figures that a target may limit, the headline first
    target_fields: tuple[str, ...]
    ignored: frozenset[str]  # fields that mean nothing to it
    has_sil: bool = False  # and with it constraints and trips
    is_repaired: bool = True  # else nothing is tested or repaired from the call on
    detected_ratio: float = 1.0  # β_D / β, where β_D is not given
    labels: Mapping[str, str] = field(default_factory=dict)  # of fields, in its engineers' words

    def measures(self, demand_mode: DemandMode) -> tuple[Measure, ...]:
        return (PFH,) if self.has_sil and demand_mode != "low" else self.at_low_demand

    def takes(self, target: Target | None) -> bool:
        return target is None or set(target.given) <= set(self.target_fields)

    def read(self, node: AnyNode) -> AnyNode:
        """The node as it is solved. A failure that is never repaired has an endless `mttr`."""
        if self.has_sil or isinstance(node, Markov):
            return node
        failure = node.failure and self._read_failure(node.failure)
        if failure == node.failure and not node.fail_safe:
            return node
        return replace(node, fail_safe=(), failure=failure)

    def _read_failure(self, data: Failure) -> Failure:
        data = replace(data, on_detected=None, lambda_su=0.0, lambda_sd=0.0)
        if self.is_repaired:
            return data
        if not data.tests:
            data = replace(data, lambda_du=0.0, lambda_dd=data.lambda_dd + data.lambda_du)
        return replace(data, mttr=inf)


SAFETY = Purpose(
    *("safety", "Safety function", "Does it act when it is needed?", "function"),
    at_low_demand=(PFD_AVG,),
    target_fields=("sil", "rrf"),
    ignored=frozenset(("standby",)),
    has_sil=True,
    detected_ratio=0.5,
)
AVAILABILITY = Purpose(
    *("availability", "Availability", "How often, and for how long, is it down?", "system"),
    at_low_demand=(UNAVAILABILITY, OUTAGES),
    target_fields=("availability", "outages"),
    ignored=_OF_SAFETY,
    labels={
        "q": "Fails to start",
        "lambda_dd": "Failure rate",
        "lambda_du": "Hidden failure rate",
        "mttr": "Repair time",
        "beta_d": "β running",
        "mission_time": "Period",
    },
)
MISSION = Purpose(
    *("mission", "Mission", "Called now, does it work throughout the mission?", "system"),
    at_low_demand=(FAILURE_PROBABILITY,),
    target_fields=("probability",),
    ignored=_OF_SAFETY | {"mttr", "crews", "running"},
    is_repaired=False,
    labels={
        "q": "Fails to start",
        "lambda_dd": "Fails to run",
        "lambda_du": "Hidden failure rate",
        "beta_d": "β running",
    },
)
PURPOSES = {purpose.key: purpose for purpose in (SAFETY, AVAILABILITY, MISSION)}


def target_text(target: Target) -> str:
    """A target in words, for any purpose."""
    parts = (
        target.sil and f"SIL {target.sil}",
        target.rrf and f"RRF {target.rrf:.6g}",
        target.availability and f"availability {SHARE.show(target.availability, digits=12)}",
        target.outages and f"outages below {FREQUENCY.show(target.outages, digits=4)}",
        target.probability and f"failure probability below {PROBABILITY.show(target.probability)}",
    )
    return " and ".join(part for part in parts if isinstance(part, str))
