"""The chance that running failures have lost a standby set, and the frequency of that loss.

A drawing may have hundreds of chains, each at several β. They are solved side by side, by
uniformisation over one short step and then by squaring, so nothing is subtracted however stiff
they are. Of each, only a short series is kept for every doubling of the time.
"""

import threading
from collections import defaultdict
from collections.abc import Sequence
from math import ceil, factorial, log2
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ccfdesk.analysis.timing.standby_states import Layout, moves_of
from ccfdesk.engine.diagram import Floats
from ccfdesk.progress import checkpoint

_JUMPS, _TERMS = 0.5, 16  # expected in the first step; of its series
_GRID = np.linspace(0, 1, 33)
_DEGREE = 16
_TO_SERIES = np.linalg.pinv(chebyshev.chebvander(2 * _GRID - 1, _DEGREE))
_FACTORIALS = np.array([float(factorial(jumps)) for jumps in range(_TERMS)])
_NEGLIGIBLE = 1e-150  # products of less would be subnormal numbers, which are very slow
_FLOOR = 1e-120  # the series are of logarithms, which keeps the digits of tiny chances
_UNCHANGED = 1e-7  # over one doubling; what is left to change is about its square
_PADDED_SIZES = (4, 8, 16, 32, 48)
_VALUES_AT_ONCE = 1_000_000
_KEPT = 4000


class Rated(NamedTuple):
    """A chain with its numbers, each for one way to fail."""

    layout: Layout
    running: tuple[float, ...]
    waiting: tuple[float, ...]
    repair: tuple[float, ...]
    horizon: float


class _Solution(NamedTuple):
    """For the chance and for the frequency."""

    early: Floats  # [figure, jumps]: after so many, within the first step
    series: Floats  # [doubling, figure, coefficient], from the horizon back to the first step


_solved: dict[Rated, _Solution] = {}
_lock = threading.Lock()


class Losses:
    """The figures of chains with one horizon, at any times up to it."""

    def __init__(self, chains: Sequence[Rated]) -> None:
        solutions, self._horizon = _solutions(chains), chains[0].horizon
        self._early = np.array([solution.early for solution in solutions])
        self._doublings = np.array([len(solution.series) for solution in solutions])
        self._series = np.zeros((self._doublings.max(), 2, len(chains), _DEGREE + 1))
        for at, (_, series) in enumerate(solutions):
            self._series[: len(series), :, at] = series

    def at(self, times: Floats, figure: int) -> Floats:
        """[chain, time]. Figure 0 is the chance, and 1 the frequency."""
        times, back = np.unique(times, return_inverse=True)
        share = np.clip(times / self._horizon, 1e-300, 1 - 1e-16)
        within, exponent = np.frexp(share)
        basis = chebyshev.chebvander(4 * within - 3, _DEGREE)
        found = np.zeros((len(self._early), len(times)))
        for doubling in set(np.minimum(-exponent, len(self._series) - 1).tolist()):
            own = -exponent == doubling
            found[:, own] = np.exp(self._series[doubling, figure] @ basis[own].T)
        for steps in set(self._doublings.tolist()):
            chains, early = self._doublings == steps, -exponent >= steps
            weights = _poisson(_JUMPS * 2.0**steps * share[early])
            found[np.ix_(chains, early)] = self._early[chains, figure] @ weights.T
        return found[:, back]


def _poisson(means: Floats) -> Floats:
    return np.asarray(np.exp(-means)[:, None] * means[:, None] ** np.arange(_TERMS) / _FACTORIALS)


def _solutions(chains: Sequence[Rated]) -> list[_Solution]:
    """A solution does not depend on which other chains were solved with it."""
    with _lock:
        found = {chain: _solved[chain] for chain in chains if chain in _solved}
    by_size: dict[int, list[Rated]] = defaultdict(list)
    for chain in dict.fromkeys(chain for chain in chains if chain not in found):
        states = len(moves_of(chain.layout).is_lost)
        by_size[next((size for size in _PADDED_SIZES if size >= states), states)].append(chain)
    for size, alike in by_size.items():
        step = max(1, _VALUES_AT_ONCE // (size * max(size, len(_GRID))))
        for some in (alike[first : first + step] for first in range(0, len(alike), step)):
            found.update(zip(some, _solve(_rates(some, size), some), strict=True))
    with _lock:
        if len(_solved) > _KEPT:
            _solved.clear()
        _solved.update(found)
    return [found[chain] for chain in chains]


def _rates(chains: Sequence[Rated], size: int) -> tuple[Floats, Floats]:
    """[chain, from, to], and [chain, state]: 1 where the vote is lost."""
    rates, is_lost = np.zeros((len(chains), size, size)), np.zeros((len(chains), size))
    by_layout: dict[Layout, list[int]] = defaultdict(list)
    for at, chain in enumerate(chains):
        by_layout[chain.layout].append(at)
    for layout, rows in by_layout.items():
        moves = moves_of(layout)
        numbers = np.array([chains[row][1:4] for row in rows])[:, :, moves.way]
        rates[np.array(rows)[:, None], moves.source, moves.target] = (numbers * moves.inputs).sum(1)
        is_lost[rows, : len(moves.is_lost)] = moves.is_lost
    return rates, is_lost


def _solve(matrices: tuple[Floats, Floats], chains: Sequence[Rated]) -> list[_Solution]:
    (rates, is_lost), horizon = matrices, chains[0].horizon
    leaving = rates.sum(axis=2)
    figures = np.stack([is_lost, (rates @ is_lost[:, :, None])[:, :, 0] * (1 - is_lost)], axis=2)
    # The series of one step is cut short, so a path of many failures needs many steps.
    steps = np.maximum(
        leaving.max(axis=1) * horizon / _JUMPS, [4 * moves_of(c.layout).most + 2 for c in chains]
    )
    doublings = np.array([ceil(log2(number)) for number in steps.tolist()])
    scale = (horizon / 2.0**doublings / _JUMPS)[:, None]
    jump, diagonal = rates * scale[:, :, None], np.arange(rates.shape[1])
    jump[:, diagonal, diagonal] = np.maximum(1 - leaving * scale, 0.0)
    after_jumps = np.zeros((len(chains), _TERMS, len(diagonal)))
    after_jumps[:, 0, 0] = 1.0
    for jumps in range(1, _TERMS):
        after_jumps[:, jumps] = (after_jumps[:, jumps - 1, None] @ jump)[:, 0]
    early = (after_jumps @ figures).transpose(0, 2, 1)
    series = np.zeros((len(chains), doublings.max(), 2, _DEGREE + 1))
    so_far, power = _poisson(_JUMPS * _GRID) @ after_jumps, _one_step(jump)
    going = np.arange(len(chains))
    for done in range(1, doublings.max() + 1):
        checkpoint()
        power /= power.sum(axis=2, keepdims=True)  # else each squaring doubles the rounding
        onward = _flushed(so_far @ power)
        logarithms = np.log(onward @ figures[going] + _FLOOR)
        left = doublings[going] - done
        series[going, left] = (_TO_SERIES @ logarithms).transpose(0, 2, 1)
        change = np.abs(onward[:, -1] - onward[:, 0]) - _UNCHANGED * onward[:, -1]
        goes_on = (change > _FLOOR).any(axis=1) & (left > 0)
        for at in np.flatnonzero(~goes_on).tolist():
            series[going[at], : left[at], :, 0] = logarithms[at, -1]
        if not (going := going[goes_on]).size:
            break
        so_far = np.concatenate([so_far[goes_on, :-1:2], onward[goes_on, ::2]], axis=1)
        power = power if goes_on.all() else power[goes_on]
        power = _flushed(power @ power)
    return [
        _Solution(early[at].copy(), series[at, :number].copy())
        for at, number in enumerate(doublings.tolist())
    ]


def _one_step(jump: Floats) -> Floats:
    """The series in four blocks of four terms (Paterson and Stockmeyer, 1973)."""
    weights, square = _poisson(np.array([_JUMPS]))[0].reshape(4, 4), jump @ jump
    powers, fourth = np.stack([jump, square, square @ jump]), _flushed(square @ square)
    found, diagonal = None, np.arange(jump.shape[1])
    for first, *others in weights[::-1]:
        block = np.einsum("k,kbij->bij", others, powers)
        block[:, diagonal, diagonal] += first
        found = _flushed(block if found is None else block + found @ fourth)
    assert found is not None
    return found


def _flushed(values: Floats) -> Floats:
    values[values < _NEGLIGIBLE] = 0.0
    return values
