"""The verdict with all that goes beside it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ccfdesk.analysis.architecture.constraints import HEAD, Constraint
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.analysis.judge.verdict import Verdict
from ccfdesk.analysis.sil.bands import bands_text
from ccfdesk.analysis.sil.shares import Share
from ccfdesk.analysis.sil.trips import Trips
from ccfdesk.model.structure.wording import columns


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

    def lines(self) -> Iterator[str]:
        """For the terminal."""
        yield from (self.verdict.reading, self.verdict.sentence)
        yield from (
            f"  {price_in_words(p, self.verdict)}" for p in self.verdict.open_doubts if p.price
        )
        rows = [(*HEAD, "Share"), *((*p.cells(), f"{100 * s.share:.0f} %") for p, s in self.parts)]
        yield from (f"  {line}" for line in columns(rows))
        yield from (f"  {text}" for text in self.verdict.remarks)
        if self.bands:
            yield f"Time in each band: {bands_text(self.bands)}"
        yield f"Spurious trips: {self.trips.text}"
        yield from (f"  {note}" for note in self.trips.notes)
