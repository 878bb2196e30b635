"""Proof tests in time: how long hidden failures have piled up, and where Q(t) jumps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccfdesk.analysis.timing.bypasses import Bypass
from ccfdesk.engine.diagram import Floats, Indices
from ccfdesk.progress import checkpoint

_SAME_INSTANT = 1e-12  # of the mission: what rounding leaves between times that should be equal
_SETTLED = 32.0  # restoration times after which d(t) is constant to 1e-14
_GRADING = 3.0


class Renewal(NamedTuple):
    """A series of tests, each of which takes effect when its repair time has passed."""

    interval: float
    first: float
    coverage: float
    mrt: float


Schedule = frozenset[Renewal]


class Pieces(NamedTuple):
    """The mission, cut so that Q(t) is smooth within each piece, and but for Markov blocks rising.

    Pieces in which Q(t) runs the same course share a number in `pattern`; `example[n]` is the
    first piece of pattern n.
    """

    start: Floats
    length: Floats
    pattern: Indices
    example: Indices


def hidden_age(schedule: Schedule, start: Floats, length: Floats) -> Floats:
    """x(t) at the start of each piece. Within a piece it grows as t does."""
    middle = start + length / 2  # far from both jumps, so rounding cannot pick the wrong test
    age, latest, upper = np.zeros_like(start), np.zeros_like(start), 1.0
    for test in sorted(schedule, key=lambda test: (-test.coverage, test)):
        age += (upper - test.coverage) * np.maximum(start - latest, 0.0)
        done = np.floor((middle - test.mrt - test.first) / test.interval)
        latest = np.maximum(latest, np.where(done >= 0, test.first + done * test.interval, 0.0))
        upper = test.coverage
    return age + upper * np.maximum(start - latest, 0.0)


def restoration_cuts(mttrs: Sequence[float]) -> Floats:
    """Graded times, up to that at which the share of detected failures has settled."""
    if not mttrs:
        return np.zeros(0)
    settled = _SETTLED * max(mttrs)
    steps = np.ceil(np.log(settled / min(mttrs)) / np.log(_GRADING))
    return np.asarray(settled / _GRADING ** np.arange(steps + 1))


def cut_mission(
    mission: float,
    schedules: Sequence[Schedule],
    graded: Sequence[Floats],
    bypasses: Sequence[Bypass] = (),
) -> Pieces:
    """After the last of the `graded` times, Q(t) depends on the tests alone."""
    cuts = [np.zeros(1), *graded]
    settled = np.concatenate(cuts).max()
    cuts += [bypass.edges(mission) for bypass in bypasses]
    for interval, first, mrt in {(t.interval, t.first, t.mrt) for s in schedules for t in s}:
        cuts.append(first + mrt + interval * np.arange(max(0, (mission - first) // interval + 1)))
    resolution = mission * _SAME_INSTANT
    times = np.sort(np.concatenate(cuts))
    times = times[times < mission - resolution]
    start = times[np.diff(times, prepend=-np.inf) > resolution]
    length = np.diff(start, append=mission)

    pattern = _refined(np.zeros(len(start), np.int64), length / resolution)
    pattern = _refined(pattern, np.minimum(start, settled) / resolution)
    for bypass in bypasses:
        pattern = _refined(pattern, bypass.holds(start + length / 2).astype(float))
    for schedule in schedules:
        checkpoint()
        if pattern.max() + 1 < len(start):
            pattern = _refined(pattern, hidden_age(schedule, start, length) / resolution)
    return Pieces(start, length, pattern, np.unique(pattern, return_index=True)[1])


def _refined(pattern: Indices, trait: Floats) -> Indices:
    """Split the patterns further by a trait, compared to the nearest whole number."""
    by_trait = np.unique(np.rint(trait), return_inverse=True)[1]
    return np.unique(pattern * len(pattern) + by_trait, return_inverse=True)[1]
