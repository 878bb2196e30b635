"""The arithmetic of the shock models and of PDS.

`parts` are, for k = 2..n, the share of a member's total that falls on events of exactly k members.
"""

from collections.abc import Sequence
from math import comb, exp, lgamma, log

from ccfdesk.model.records.dependence import Bfr, Mfr

_FLOAT_CHOICES = 1000  # up to this n, every C(n, k) fits a float


def times_choices(value: float, n: int, k: int, power: int = 1) -> float:
    """value · C(n, k) ** power, for any n."""
    if n <= _FLOAT_CHOICES:
        return value * comb(n, k) if power > 0 else value / comb(n, k)
    return value and exp(min(log(value) + power * _log_choices(n, k), 600.0))


def _log_choices(n: int, k: int) -> float:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)


def _binomial(n: int, k: int, p: float) -> float:
    if not 0 < p < 1:
        return float(k == n * p)
    return exp(_log_choices(n, k) + k * log(p) + (n - k) * log(1 - p))


def of_bfr(bfr: Bfr, n: int) -> tuple[list[float], float]:
    """The parts, and a factor on them. With no shocks at all, p still gives a shape."""
    per_shock = [bfr.p * _binomial(n - 1, k - 1, bfr.p) for k in range(2, n + 1)]
    parts = [bfr.shock * part for part in per_shock]
    parts[-1] += bfr.lethal
    if any(parts):
        return parts, 1.0
    return per_shock if any(per_shock) else [*parts[:-1], 1.0], 0.0


def fitted_bfr(old: Bfr | None, beta: float, shape: Sequence[float]) -> Bfr:
    """`old` scaled to β. Without it, p follows from the two smallest sizes of event."""
    n = len(shape) + 1
    if old is None:
        old = Bfr(0.0, 0.5, 1.0)
        if n > 2 and shape[0]:
            odds = 2 * shape[1] / ((n - 2) * shape[0]) or 1e-3
            p = odds / (1 + odds)
            parts = of_bfr(Bfr(1.0, p), n)[0]
            shock = shape[0] / parts[0] if parts[0] else 0.0
            old = Bfr(shock, p, max(0.0, shape[-1] - shock * parts[-1]))
    elif not of_bfr(old, n)[1]:
        old = Bfr(1.0, old.p) if old.p else Bfr(0.0, 0.0, 1.0)
    scale = beta / sum(of_bfr(old, n)[0])
    return Bfr(old.shock * scale, old.p, min(1.0, old.lethal * scale))


def of_phi(phi: Sequence[float]) -> list[float]:
    """The parts for each shock."""
    total = len(phi) * sum(phi)
    return [k * chance / total for k, chance in enumerate(phi[1:], 2)]


def fitted_mfr(old: Mfr | None, beta: float, shape: Sequence[float]) -> Mfr:
    """`old` scaled to β. Where it has no φ for this size, every shock fails two or more."""
    size, tables = str(len(shape) + 1), old.phi if old else {}
    if not any(tables.get(size, ())[1:]):
        weights = [part / k for k, part in enumerate(shape, 2)]
        tables = tables | {size: (0.0, *(weight / sum(weights) for weight in weights))}
    return Mfr(beta / sum(of_phi(tables[size])), tables)


def of_pds(n: int) -> list[float]:
    """The parts for a pairwise β of 1."""
    b = {k: 0.5 / 0.6**3 * _binomial(n, k, 0.6) for k in range(3, n + 1)}
    b[2] = comb(n, 2) - sum(comb(k, 2) * b[k] for k in b)
    return [(0.95 * b[k] + 0.05 * (k == n)) * k / n for k in range(2, n + 1)]
