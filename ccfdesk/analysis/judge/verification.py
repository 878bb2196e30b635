"""The verdict with all that goes beside it."""

from typing import Any, NamedTuple

from ccfdesk.analysis.architecture.constraints import Constraint
from ccfdesk.analysis.judge.verdict import Verdict
from ccfdesk.analysis.sil.shares import Share
from ccfdesk.analysis.sil.trips import Trips


class Verification(NamedTuple):
    verdict: Verdict
    shares: tuple[Share, ...]  # one for each of the verdict's subsystems; none beside a bound
    bands: dict[int, float]
    trips: Trips

    @property
    def parts(self) -> list[tuple[Constraint, Share]]:
        """Each subsystem with its share, if there are shares."""
        return list(zip(self.verdict.subsystems, self.shares, strict=True)) if self.shares else []

    def to_dict(self) -> dict[str, Any]:
        found = self.verdict.to_dict()
        for at, (_, share) in enumerate(self.parts):
            found["subsystems"][at]["share"] = share.share
        bands = {str(sil): share for sil, share in self.bands.items()}
        return found | {"time_in_bands": bands, "spurious_trips": self.trips.to_dict()}
