"""The figure by which a function is judged, with all that follows from that choice."""

from collections.abc import Mapping
from dataclasses import dataclass

from ccfdesk.model.basics.units import scientific
from ccfdesk.model.records.requirements import Target

ON_THE_LIMIT = 1 - 1e-9  # rounding noise must not lift a result on a limit into the better band


@dataclass(frozen=True, eq=False)
class Measure:
    key: str  # of the figure in a result, a sweep and the JSON
    name: str
    short_name: str
    unit: str
    is_rate: bool  # it counts passages into failure, and not the time spent there
    bands: Mapping[int, float]  # each SIL's band ends just below its limit; the best comes first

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
        if target.sil is not None:
            return self.bands[target.sil]
        return None if target.rrf is None else 1 / target.rrf

    def show(self, figure: float) -> str:
        return f"{scientific(figure)} {self.unit}".rstrip()


def is_below(figure: float, limit: float) -> bool:
    return figure < limit * ON_THE_LIMIT


PFD_AVG = Measure("pfd_avg", "PFDavg", "PFD", "", False, {4: 1e-4, 3: 1e-3, 2: 1e-2, 1: 1e-1})
PFH = Measure("pfh", "PFH", "PFH", "per hour", True, {4: 1e-8, 3: 1e-7, 2: 1e-6, 1: 1e-5})
