"""A Markov block's state probabilities over time, and its outputs as logic."""

from collections.abc import Callable, Iterable, Sequence
from math import ceil, floor, log, log2, sqrt
from typing import Any

import numpy as np

from ccfdesk.engine.circuit import ALWAYS, Circuit
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.records.nodes import Markov, Output
from ccfdesk.once import once

States = tuple[int, ...]

_TERMS = 20  # of the series for one step, in which half a jump is expected at most
_FEWEST_STEPS = 1024
_NEGLIGIBLE = 1e-150  # products of less would be subnormal numbers, which are very slow
_UNCHANGED = 1e-10


class Chain:
    """Uniformisation (Jensen, 1953) over one short step, then repeated squaring.

    Nothing is subtracted, so each state's probability keeps its digits, however stiff the chain.
    """

    def __init__(self, block: Markov, horizon: float, used: Sequence[Output] = ()) -> None:
        """`used` are the outputs that count."""
        self.block, self._horizon, self._used = block, horizon, used
        self._index = {state: index for index, state in enumerate(block.states)}
        self.rates = np.zeros((len(block.states), len(block.states)))
        for move in block.transitions:
            if move.source != move.to:
                self.rates[self._index[move.source], self._index[move.to]] += move.rate
        initial = np.array([block.initial.get(state, 0.0) for state in block.states])
        self._initial = initial / initial.sum()
        self.moves = bool(self.rates.any())
        self._pace = max(float(self.rates.sum(axis=1).max()), 1 / horizon)
        self._step = 2.0 ** floor(log2(min(0.5 / self._pace, horizon / _FEWEST_STEPS)))

    def states_of(self, output: Output) -> States:
        return tuple(sorted(self._index[state] for state in self.block.outputs[output.name]))

    def other_than(self, states: Iterable[int]) -> States:
        return tuple(sorted(set(self._index.values()).difference(states)))

    def classes(self, outputs: Sequence[Output]) -> dict[frozenset[str], States]:
        """The states, sorted by which of these outputs hold them."""
        holders: list[list[str]] = [[] for _ in self._index]
        for output in outputs:
            for state in self.states_of(output):
                holders[state].append(output.id)
        classes: dict[frozenset[str], States] = {}
        for state, names in enumerate(map(frozenset, holders)):
            classes[names] = (*classes.get(names, ()), state)
        return classes

    @once
    def _changes(self) -> Floats:
        """[from, to]: 1 where that move would fail an output."""
        down = np.zeros((len(self.rates), len(self._used)))
        for at, output in enumerate(self._used):
            down[list(self.states_of(output)), at] = 1.0
        return np.asarray((1 - down) @ down.T > 0, float)

    @property
    def trades_outputs(self) -> bool:
        """Some move fails one output as it restores another."""
        return bool((self.rates * self._changes * self._changes.T).any())

    @once
    def worsening(self) -> Floats:
        """The generator of the moves that fail an output."""
        rates = self.rates * self._changes
        return np.asarray(rates - np.diag(rates.sum(axis=1)))

    def at(self, times: Floats) -> Floats:
        """[time, state], for times up to the horizon."""
        if not self.moves:
            return np.tile(self._initial, (len(times), 1))
        steps, rest = np.divmod(times, self._step)
        found = _poisson(self._pace * rest) @ self._after_jumps
        for bit, power in enumerate(self._powers):
            if (chosen := np.flatnonzero(steps.astype(np.int64) >> bit & 1)).size:
                found[chosen] = _flushed(found[chosen]) @ power
        return found

    @once
    def settled(self) -> float:
        """The time from which no state's probability changes any more, or the horizon."""
        if not self.moves:
            return 0.0
        times = self._step * 2.0 ** np.arange(len(self._powers))
        then = _flushed(self.at(times))
        changes = (np.abs(then @ power - then) - _UNCHANGED * then for power in self._powers)
        still = np.all([(change <= _NEGLIGIBLE).all(axis=1) for change in changes], axis=0)
        return float(times[still].min(initial=self._horizon))

    @property
    def cuts(self) -> Floats:
        """Times so graded that no rise and fall fits between two. n states can be √n as sharp."""
        ratio = min(2.0, 1 + 4 / sqrt(len(self._index)))
        count = ceil(log(max(1.0, 4 * self._pace * self.settled), ratio))
        return self.settled / ratio ** np.arange(count + 1.0)

    @once
    def _jump(self) -> Floats:
        leaving = self.rates.sum(axis=1) / self._pace
        return np.asarray(_flushed(self.rates / self._pace) + np.diag(np.maximum(1 - leaving, 0.0)))

    @once
    def _after_jumps(self) -> Floats:
        rows = [self._initial]
        for _ in range(1, _TERMS):
            rows.append(rows[-1] @ self._jump)
        return np.array(rows)

    @once
    def _powers(self) -> list[Floats]:
        """The transition probabilities over 1, 2, 4, … steps."""
        power = np.zeros_like(self.rates)
        for weight in _poisson(np.array([self._pace * self._step]))[0, ::-1]:
            power = _flushed(power @ self._jump) + weight * np.eye(len(power))
        powers: list[Floats] = []
        for _ in range(int(self._horizon * (1 + 1e-9) / self._step).bit_length()):
            power = _flushed(power @ power if powers else power)
            power /= power.sum(axis=1, keepdims=True)  # else each squaring doubles the rounding
            powers.append(power)
        return powers


def _poisson(means: Floats) -> Floats:
    ratios = np.column_stack([np.exp(-means), means[:, None] / np.arange(1, _TERMS)])
    return np.cumprod(ratios, axis=1)


def _flushed(values: Floats) -> Floats:
    return np.where(values < _NEGLIGIBLE, 0.0, values)


def output_signals(
    circuit: Circuit[Any],
    chain: Chain,
    outputs: Sequence[Output],
    choice: Callable[[States, States], int],
) -> dict[str, int]:
    """The outputs over independent variables: "in these states? If not, in the next ones?"

    `choice(states, rest)` gives the variable for `states` rather than `rest`. With all of them
    false, no output has failed.
    """
    causes: dict[str, list[int]] = {output.id: [] for output in outputs}
    undecided, taken = ALWAYS, list[int]()
    for names, states in chain.classes(outputs).items():
        if names:
            taken += states
            chosen = choice(states, chain.other_than(taken))
            for name in names:
                causes[name].append(circuit.all_of(undecided, chosen))
            undecided = circuit.all_of(undecided, circuit.opposite(chosen))
    return {name: circuit.any_of(signals) for name, signals in causes.items()}


def state_course(block: Markov, mission: float, points: int = 200) -> tuple[Floats, Floats]:
    """Times for a plot, closer where the chain is quick, and [time, state]."""
    chain = Chain(block, mission)
    start = min(chain.cuts.min(), mission) or mission
    times = np.union1d(np.linspace(0, mission, points), np.geomspace(start, mission, points))
    return times, chain.at(times)
