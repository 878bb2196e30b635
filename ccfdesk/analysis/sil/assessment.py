"""The verdict with all that goes beside it, for the window and the report."""

from typing import Any, NamedTuple

from ccfdesk.analysis.results import Result
from ccfdesk.analysis.sil.bands import time_in_bands
from ccfdesk.analysis.sil.shares import Share, shares
from ccfdesk.analysis.sil.trips import Trips, spurious_trips
from ccfdesk.analysis.sil.verdict import Verdict, verdict
from ccfdesk.analysis.study import Study
from ccfdesk.analysis.survey import Survey
from ccfdesk.engine.structure import Checkpoint, keep_going


class Assessment(NamedTuple):
    verdict: Verdict
    shares: tuple[Share, ...]  # one for each of the verdict's subsystems
    bands: dict[int, float]  # empty at high demand, where the bands of Q(t) do not apply
    trips: Trips

    def to_dict(self) -> dict[str, Any]:
        found = self.verdict.to_dict()
        for subsystem, share in zip(found["subsystems"], self.shares, strict=True):
            subsystem["share"] = share.share
        bands = {str(sil): share for sil, share in self.bands.items()}
        return found | {"time_in_bands": bands, "spurious_trips": self.trips.to_dict()}


def assessment(survey: Survey, result: Result, checkpoint: Checkpoint = keep_going) -> Assessment:
    has_bands = result.pfd_avg > 0 and not survey.document.uses_pfh
    return Assessment(
        verdict(survey, result),
        shares(survey, checkpoint),
        time_in_bands(Study(survey, (), checkpoint)) if has_bands else {},
        spurious_trips(survey, checkpoint),
    )
