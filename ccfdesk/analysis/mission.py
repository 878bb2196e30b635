"""Q(t) over the whole mission: its mean, its peaks, and its course for a plot."""

from typing import NamedTuple

import numpy as np

from ccfdesk.analysis.scaling import Betas
from ccfdesk.analysis.unavailability import Unavailability
from ccfdesk.engine.diagram import Floats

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


class MissionFigures(NamedTuple):
    mean: Floats  # [root, β setting]
    piece_ends: Floats  # [β setting, pattern]: the system's Q, which peaks at one of them


def integrate(q: Unavailability, betas: Betas, roots: int) -> MissionFigures:
    """Integrates the first `roots` roots, splitting each piece until both rules agree."""
    pieces = q.pieces
    start, length = pieces.start[pieces.example], pieces.length[pieces.example]
    repeats = np.bincount(pieces.pattern).astype(float)
    patterns, settings = len(start), betas.hidden.shape[1]
    batch = max(16, q.columns_at_once // (settings * len(_FRACTIONS)))
    total = np.zeros((roots, settings))
    ends = []
    queue = np.array([start, length, repeats])
    while queue.size:
        (start, length, repeats), queue = queue[:, :batch], queue[:, batch:]
        values = q.sample(start, length, _FRACTIONS, betas)[:roots]
        ends.append(values[0, :, :, -1].copy())
        weight = length * repeats / q.mission
        part = values @ _KRONROD * weight
        error = np.abs(values @ (_KRONROD - _LOBATTO)) * weight
        fair_share = (total + part.sum(axis=2))[:, :, None] / max(patterns, len(start))
        rough = (error > _TOLERANCE * (part + fair_share) + 1e-300).any(axis=(0, 1))
        rough &= length > _SHORTEST * q.mission
        total += part[:, :, ~rough].sum(axis=2)
        step = length[rough] / _SPLIT
        finer = [[start[rough] + i * step, step, repeats[rough]] for i in range(_SPLIT)]
        queue = np.concatenate([queue, *finer], axis=1)
    return MissionFigures(np.minimum(total, 1.0), np.concatenate(ends, axis=1)[:, :patterns])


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
    firsts = np.unique(np.searchsorted(times, np.linspace(0, q.mission, _CURVE_POINTS, False)))
    lasts = np.append(firsts[1:], len(times)) - 1
    low, high = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
    return np.column_stack([times[firsts], times[lasts]]).ravel(), np.column_stack(
        [low, high]
    ).ravel()
