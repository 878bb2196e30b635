"""Quantiles of the Beta distribution, for many levels at once."""

from math import lgamma

import numpy as np

from ccfdesk.engine.diagram import Floats

_LOGIT_RANGE = 700.0
_MOST_TERMS = 2000


def beta_quantiles(a: Floats | float, b: Floats | float, levels: Floats | float) -> Floats:
    """By bisection on the logit, which keeps the digits of a quantile near 0."""
    a, b, levels = np.broadcast_arrays(*map(np.atleast_1d, (a, b, levels)))
    log_beta = np.array([lgamma(p) + lgamma(q) - lgamma(p + q) for p, q in zip(a, b, strict=True)])
    logit, step = np.zeros(a.shape), _LOGIT_RANGE / 2
    while step > 1e-11:
        logit += np.where(_below(a, b, logit, log_beta) < levels, step, -step)
        step /= 2
    return np.asarray(np.exp(-np.logaddexp(0, -logit)))


def _below(a: Floats, b: Floats, logit: Floats, log_beta: Floats) -> Floats:
    """The distribution function, by DLMF 8.17.22. That is quick below the mean, so mirror."""
    log_x, log_rest = -np.logaddexp(0, -logit), -np.logaddexp(0, logit)
    front = np.exp(a * log_x + b * log_rest - log_beta)
    mirrored = np.exp(log_x) > (a + 1) / (a + b + 2)
    a, b = np.where(mirrored, b, a), np.where(mirrored, a, b)
    x = np.exp(np.where(mirrored, log_rest, log_x))
    upper, lower = np.ones(a.shape), 1 / (1 - (a + b) * x / (a + 1))
    fraction = lower.copy()
    for m in range(1, _MOST_TERMS):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        for term in (even, odd):
            upper, lower = 1 + term / upper, 1 / (1 + term * lower)
            fraction *= upper * lower
        if np.abs(upper * lower - 1).max() < 1e-13:
            break
    tail = front * fraction / a
    return np.where(mirrored, 1 - tail, tail)
