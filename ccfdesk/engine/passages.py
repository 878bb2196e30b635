"""The frequency of passages from false to true, on the diagram of a coherent function.

It is the sum of each variable's rate times its Birnbaum importance, found with no subtraction.
The one diagram is walked three times side by side: as things are before a failure, as they are
after it, and after it with only the detected failures, which tells whether the plant trips.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccfdesk.engine.diagram import Diagram, Floats, Indices
from ccfdesk.engine.logic import OFF, ON
from ccfdesk.engine.structure import TooLarge
from ccfdesk.progress import checkpoint

NONE = -1
_SCALE = 2**21  # three nodes make one number
_MOST_STATES = 4_000_000
# The branch that each walk takes if a variable is false, hidden or detected, or just becomes so.
_BRANCHES = np.array([[1, 1, 1], [0, 0, 1], [0, 0, 0], [1, 0, 1], [1, 0, 0]])


class Parts(NamedTuple):
    """What a variable of the function is made of. Each is a variable of the passages, or NONE."""

    hidden: int
    detected: int
    hidden_rate: int
    detected_rate: int


class Passages(Diagram):
    def __init__(self, plain: Diagram, parts: Sequence[Parts], that_trip: bool) -> None:
        """`plain` has no modules. With `that_trip`, only the passages that trip count."""
        self.roots, self._parts = range(1), np.array(parts, np.int64).reshape(-1, 4)
        self._levels, self._end = _walk(plain, (self._parts != NONE).tobytes(), that_trip)
        self.rows = max((steps.size for _, _, steps in self._levels), default=1)

    def evaluate(self, true: Floats, false: Floats, row_of: Sequence[int]) -> Floats:
        rows, kind_of = np.unique(
            np.array([*row_of, NONE])[self._parts], axis=0, return_inverse=True
        )
        columns, kinds = true.shape[1], kind_of.ravel().tolist()
        hidden, detected, *rates = np.vstack([true, np.zeros(columns)])[rows.T]
        not_hidden, not_detected = np.vstack([false, np.ones(columns)])[rows.T[:2]]
        absent = not_hidden * not_detected
        weights = np.stack([absent, hidden * not_detected, detected, *(absent * rates)], axis=1)
        values = np.repeat(self._end[:, None], columns, axis=1)
        for variable, cases, steps in reversed(self._levels):
            checkpoint()
            values = np.einsum("ksc,kc->sc", values.take(steps, 0), weights[kinds[variable], cases])
        return values[-1:]


@lru_cache(maxsize=2)
def _walk(
    plain: Diagram, has_parts: bytes, that_trip: bool
) -> tuple[list[tuple[int, Indices, Indices]], Floats]:
    """For each level from the top: its variable, its cases, and the state that each leads to.

    A state is a node for each walk; the first two differ once the failure has come. State 0 of
    each level stands for all that can be no passage. Also gives the value of each last state.
    """
    if plain.nodes + 2 > _SCALE:
        raise TooLarge
    has = np.frombuffer(has_parts, bool).reshape(-1, 4)
    possible = np.column_stack([np.ones(len(has), bool), has])
    possible[:, 3] &= not that_trip
    # Nodes count from 2 at the level in hand, so that like subsystems repeat each other's levels.
    ends = np.repeat(plain.starts[:-1], np.diff(plain.starts)) + plain.first + 1
    branches = np.where(plain.branches > ON, ends - plain.branches, plain.branches)
    root = min(int(plain.outputs[0]), 2)
    states = np.array([[OFF, OFF, OFF], [root, root, root if has[:, 1].any() else OFF]]).T
    levels, total, known = [], 0, {}
    for start, end in reversed(list(pairwise(plain.starts))):
        checkpoint()
        variable, own = int(plain.asks[0, start]) // 2 - 1, branches[:, start:end][:, ::-1]
        if (key := (states.tobytes(), own.tobytes(), possible[variable].tobytes())) not in known:
            cases = np.flatnonzero(possible[variable])
            known[key] = cases, *_level(states, own, cases, that_trip)
        cases, steps, states = known[key]
        levels.append((variable, cases, steps))
        if (total := total + states.shape[1]) > _MOST_STATES:
            raise TooLarge
    return levels, (states[0] != states[1]).astype(float)


def _level(
    states: Indices, branches: Indices, cases: Indices, that_trip: bool
) -> tuple[Indices, Indices]:
    """Where each case leads from each state, and the states of the next level."""
    width = branches.shape[1]
    passing = np.where(states > ON, states - width, states)
    is_here = (states > ON) & (passing <= ON)
    onward = np.where(is_here, branches.take(states - 2, axis=1, mode="clip"), passing)
    before, after, alone = onward[_BRANCHES[cases].T, np.arange(3)[:, None]]
    is_waiting, stays = states[0] == states[1], before == after
    counts = np.where((cases > 2)[:, None], is_waiting & ~stays, is_waiting == stays)
    counts &= (before != ON) & (after != OFF) & (alone != (OFF if that_trip else ON))
    if not that_trip:  # where it cannot trip, the third walk would only multiply the states
        pairs = before * _SCALE + alone
        alone[~stays & np.isin(pairs, pairs[counts & stays])] = OFF
        alone[cases == 3] = OFF
    keys = ((before * _SCALE + after) * _SCALE + alone) * counts
    found, steps = np.unique(keys, return_inverse=True)
    return steps.reshape(keys.shape), found // np.array([[_SCALE**2], [_SCALE], [1]]) % _SCALE
