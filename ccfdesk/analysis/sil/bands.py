"""How much of the mission Q(t) spends in each SIL band."""

import numpy as np

from ccfdesk.analysis.solve.study import Study
from ccfdesk.model.records.measures import ON_THE_LIMIT, PFD_AVG

_LIMITS = (
    np.array(list(PFD_AVG.bands.values())) * ON_THE_LIMIT
)  # rising, as `Measure.band` reads them
_PARTS = 16
_ROUNDS = 3


def time_in_bands(study: Study) -> dict[int, float]:
    """The share of the mission by SIL, from 4 down to 0 for none. Bands never met are left out.

    Each stretch in which Q(t) crosses a limit is cut finer, until it is as good as straight.
    """
    q = study.system
    pieces = q.pieces
    start, length = pieces.start[pieces.example], pieces.length[pieces.example]
    repeats = np.bincount(pieces.pattern).astype(float)
    below, whole = np.zeros(len(_LIMITS)), float(length @ repeats)
    # Where Q(t) only rises within a piece, its ends tell whether it crosses a limit.
    rounds = [4 * _PARTS if q.may_fall else 1] + [_PARTS] * _ROUNDS
    for number, parts in enumerate(rounds, 1):
        if not len(start):
            break
        fractions = np.linspace(0, 1, parts + 1)
        values = q.sample(start, length, fractions, study.betas)[0, 0]
        low = np.minimum(values[:, :-1], values[:, 1:]).ravel()
        high = np.maximum(values[:, :-1], values[:, 1:]).ravel()
        start = (start[:, None] + length[:, None] * fractions[:-1]).ravel()
        length, repeats = np.repeat(length / parts, parts), np.repeat(repeats, parts)
        share = (high < _LIMITS[:, None]).astype(float)
        crosses = (low < _LIMITS[:, None]) & (share == 0)
        np.divide(_LIMITS[:, None] - low, high - low, out=share, where=crosses)
        finer = crosses.any(axis=0) & (number < len(rounds))
        below += share[:, ~finer] @ (length * repeats)[~finer]
        start, length, repeats = start[finer], length[finer], repeats[finer]
    shares = np.diff([0.0, *below, whole]) / whole
    return {sil: float(s) for sil, s in zip((*PFD_AVG.bands, 0), shares, strict=True) if s > 1e-12}


def bands_text(shares: dict[int, float], none: str = "No SIL") -> str:
    """As in `SIL 3: 23 % · SIL 2: 77 %`. Rounding never hides a band."""

    def shown(share: float) -> str:
        if share < 0.005 or (share >= 0.995 and len(shares) > 1):
            return "< 1 %" if share < 0.005 else "> 99 %"
        return f"{100 * share:.0f} %"

    return " · ".join(f"{f'SIL {s}' if s else none}: {shown(x)}" for s, x in shares.items())
