"""Q(t) over the whole mission: its mean, its peaks, and its course for a plot."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre, polynomial
from numpy.typing import NDArray

from ccfdesk.analysis.solve.unavailability import Unavailability
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.laws import Moments
from ccfdesk.engine.diagram import Floats

# Gander and Gautschi, "Adaptive quadrature - revisited", BIT 40, 2000.
# The 7-point Kronrod extension of the 4-point Lobatto rule, on 0..1. Both hold the ends, so they
# give the peaks for free and cannot step over a quick rise at the start of a piece.
_OUTER, _INNER = np.sqrt(2 / 3), np.sqrt(1 / 5)
_FRACTIONS = (np.array([-1, -_OUTER, -_INNER, 0, _INNER, _OUTER, 1]) + 1) / 2
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_LOBATTO = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
_TOLERANCE = 1e-7  # on the cruder rule; the finer one is the result
_SPLIT = 4
_SHORTEST = 1e-13  # of the mission
_CURVE_POINTS = 800
# From the values at the 7 points to the coefficients of the polynomial through them, on −1..1.
_TO_POWERS = np.linalg.inv(polynomial.polyvander(2 * _FRACTIONS - 1, 6))
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * _FRACTIONS - 1, 6))
_END_SLOPE = np.arange(7) @ _TO_POWERS
_SCAN = np.linspace(-1, 1, 17)


class Rule(NamedTuple):
    """Values at these moments, summed with these weights, give a mean over the mission."""

    moments: Moments
    weights: Floats


class MissionFigures(NamedTuple):
    mean: Floats  # [root, β setting]
    piece_ends: Floats  # [β setting, pattern]: the first root's Q; 0 where bypasses alone fail it
    humps: Floats  # [β setting, piece, point]: its Q in the pieces where it is high and may fall
    rule: Rule
    last: Floats  # [β setting]: its Q as the mission ends

    @property
    def peak(self) -> Floats:
        return peak_of(self.piece_ends, self.humps)


def peak_of(piece_ends: Floats, humps: Floats) -> Floats:
    """Each hump's top is found by a scan, and then by Newton's method."""
    if not humps.size:
        return np.asarray(piece_ends.max(axis=-1))
    powers = np.moveaxis(humps @ _TO_POWERS.T, -1, 0)
    scanned = polynomial.polyval(_SCAN, powers)
    at = _SCAN[scanned.argmax(axis=-1)]
    for _ in range(4):
        slope, bend = (polynomial.polyval(at, polynomial.polyder(powers, m), False) for m in (1, 2))
        step = np.divide(slope, -bend, out=np.zeros_like(at), where=-bend > np.abs(slope))
        at = np.clip(at + step, -1, 1)
    tops = np.maximum(scanned.max(axis=-1), polynomial.polyval(at, powers, False))
    return np.asarray(np.maximum(piece_ends.max(axis=-1), np.minimum(tops.max(axis=-1), 1.0)))


def integrate(q: Unavailability, betas: Betas, roots: int) -> MissionFigures:
    """Integrates the first `roots` roots, splitting each piece until both rules agree."""
    if not q.varies:
        whole, middle = (np.zeros(1), np.array([q.span])), np.array([0.5])
        values = q.sample(*whole, middle, betas)[:roots]
        rule = Rule(q.moments(*whole, middle), np.ones(1))
        return MissionFigures(
            values[:, :, 0, 0], values[0, :, 0], values[0, :, :0], rule, values[0, :, 0, 0]
        )
    pieces = q.pieces
    start, length = pieces.start[pieces.example], pieces.length[pieces.example]
    repeats = np.bincount(pieces.pattern).astype(float)
    patterns, settings = len(start), betas.hidden.shape[1]
    batch = max(16, q.columns_at_once // (settings * len(_FRACTIONS)))
    total = np.zeros((roots, settings))
    ends, humps, smooth = [], [np.zeros((settings, 0, len(_FRACTIONS)))], []
    highest = np.zeros((settings, 1))
    queue = np.array([start, length, repeats, q.counts_for_peak])
    while queue.size:
        (start, length, repeats, counts), queue = queue[:, :batch], queue[:, batch:]
        values = q.sample(start, length, _FRACTIONS, betas)[:roots]
        ends.append(values[0, :, :, -1].copy())
        weight = length * repeats / q.span
        part = values @ _KRONROD * weight
        error = np.abs(values @ (_KRONROD - _LOBATTO)) * weight
        fair_share = (total + part.sum(axis=2))[:, :, None] / max(patterns, len(start))
        rough = (error > _TOLERANCE * (part + fair_share) + q.noise * weight + 1e-300).any(
            axis=(0, 1)
        )
        if q.may_fall:
            counted = values[0] * counts[:, None]
            highest = np.maximum(highest, counted.max(axis=(1, 2))[:, None])
            is_hump, unclear = _humps(counted, highest)
            rough |= is_hump & unclear
            rough |= (length > q.quickest) & np.isin(start, pieces.start)
        rough &= length > _SHORTEST * q.span
        if q.may_fall:
            humps.append(values[0][:, is_hump & ~rough])
        smooth.append([start[~rough], length[~rough], weight[~rough]])
        total += part[:, :, ~rough].sum(axis=2)
        step = length[rough] / _SPLIT
        finer = [
            [start[rough] + i * step, step, repeats[rough], counts[rough]] for i in range(_SPLIT)
        ]
        queue = np.concatenate([queue, *finer], axis=1)
    start, length, weight = np.concatenate(smooth, axis=1)
    piece_ends = np.concatenate(ends, axis=1)[:, :patterns]
    return MissionFigures(
        np.minimum(total, q.ceiling),
        piece_ends * q.counts_for_peak,
        np.concatenate(humps, axis=1),
        Rule(q.moments(start, length, _FRACTIONS), np.outer(weight, _KRONROD).ravel()),
        piece_ends[:, pieces.pattern[-1]],
    )


def _humps(values: Floats, highest: Floats) -> tuple[NDArray[np.bool], NDArray[np.bool]]:
    """The pieces that may hold the peak before their end, and those that no polynomial fits."""
    least_slope = np.minimum(np.diff(values).min(axis=2), values @ _END_SLOPE)
    is_hump = (least_slope < -1e-11 * highest) & (values.max(axis=2) > highest / 2)
    misfit = np.abs(values @ _TO_LEGENDRE[-2:].T) @ np.array([0.01, 1.0])
    return is_hump.any(axis=0), (misfit > _TOLERANCE * highest + 1e-300).any(axis=0)


def course(q: Unavailability, betas: Betas) -> tuple[Floats, Floats]:
    """Times and the system's Q for one β setting. Too many teeth to draw become their envelope."""
    pieces = q.pieces
    points = int(np.clip(_CURVE_POINTS // len(pieces.start), 2, 60))
    fractions = np.linspace(0, 1, points) ** 2  # a log axis bends most just after a test
    batch = max(1, q.columns_at_once // points)
    examples = [pieces.example[i : i + batch] for i in range(0, len(pieces.example), batch)]
    samples = [q.sample(pieces.start[e], pieces.length[e], fractions, betas) for e in examples]
    values = np.concatenate([sample[0, 0] for sample in samples])[pieces.pattern].ravel()
    times = (pieces.start[:, None] + pieces.length[:, None] * fractions).ravel()
    if len(times) <= 4 * _CURVE_POINTS:
        return times, values
    firsts = np.unique(np.searchsorted(times, np.linspace(0, q.span, _CURVE_POINTS, False)))
    lasts = np.append(firsts[1:], len(times)) - 1
    low, high = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
    return np.column_stack([times[firsts], times[lasts]]).ravel(), np.column_stack(
        [low, high]
    ).ravel()
