"""The figure by which a design is judged, with all that follows from that choice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from ccfdesk.model.basics.units import YEAR, scientific
from ccfdesk.model.records.requirements import Target

ON_THE_LIMIT = 1 - 1e-9  # rounding noise must not lift a result on a limit into the better band


@dataclass(frozen=True, eq=False)
class Measure:
    key: str  # of the figure in a result, a sweep and the JSON
    name: str
    short_name: str
    unit: str
    is_rate: bool  # it counts passages into failure, and not the time spent there
    # Each SIL's band ends just below its limit; the best comes first.
    bands: Mapping[int, float] = field(default_factory=dict)
    scale: float = 1.0  # from the figure to its number in `unit`
    limit_in: Callable[[Target], float | None] = lambda _: None  # where a target gives no SIL

    @property
    def has_risk_reduction(self) -> bool:
        return bool(self.bands) and not self.is_rate

    def band(self, figure: float) -> int:
        """The SIL in whose band a figure lies; 0 for none."""
        return next((sil for sil, limit in self.bands.items() if is_below(figure, limit)), 0)

    def limit(self, target: Target | None) -> float | None:
        """What the figure must stay below to meet a target."""
        if target is None:
            return None
        return self.limit_in(target) if target.sil is None else self.bands.get(target.sil)

    def show(self, figure: float) -> str:
        return f"{scientific(figure * self.scale)} {self.unit}".rstrip()


def is_below(figure: float, limit: float) -> bool:
    return figure < limit * ON_THE_LIMIT


def _most_unavailability(target: Target) -> float | None:
    """In decimals, since 1 − 0.9999 has lost four digits as a float."""
    return None if target.availability is None else float(1 - Decimal(repr(target.availability)))


PFD_AVG = Measure(
    *("pfd_avg", "PFDavg", "PFD", "", False),
    bands={4: 1e-4, 3: 1e-3, 2: 1e-2, 1: 1e-1},
    limit_in=lambda target: target.rrf and 1 / target.rrf,
)
PFH = Measure("pfh", "PFH", "PFH", "per hour", True, {4: 1e-8, 3: 1e-7, 2: 1e-6, 1: 1e-5})
UNAVAILABILITY = Measure(
    "unavailability", "Unavailability", "unavailability", "", False, limit_in=_most_unavailability
)
OUTAGES = Measure(
    *("outages", "Outage rate", "outage rate", "a year", True),
    scale=YEAR,
    limit_in=lambda target: target.outages,
)
FAILURE_PROBABILITY = Measure(
    *("failure_probability", "Failure probability", "failure probability", "", False),
    limit_in=lambda target: target.probability,
)
