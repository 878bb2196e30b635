"""The SIL verdict as the terminal shows it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ccfdesk.analysis.sil.assessment import Assessment


def verdict_lines(assessment: "Assessment") -> Iterator[str]:
    from ccfdesk.analysis.sil.bands import bands_text
    from ccfdesk.analysis.sil.constraints import HEAD

    verdict, shares, bands, trips = assessment
    yield verdict.sentence
    parts = zip(verdict.subsystems, shares, strict=True)
    rows = [(*HEAD, "Share"), *((*part.cells(), f"{100 * s.share:.0f} %") for part, s in parts)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    yield from (f"  {text}" for text in (*verdict.missing, *verdict.warnings))
    yield from [f"Time in each band: {bands_text(bands)}"] * bool(bands)
    yield f"Spurious trips: {trips.text}"
