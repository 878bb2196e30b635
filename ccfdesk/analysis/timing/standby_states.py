"""The states and moves of a standby set's Markov chain, whatever its rates."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ccfdesk.engine.diagram import Floats, Indices
from ccfdesk.engine.structure import TooLarge

MAX_STATES = 1024
State = tuple[int, ...]  # how many inputs are down in each way, bank by bank


class Bank(NamedTuple):
    """Like inputs of one vote that stand next to each other, so that only their number counts."""

    vote: int
    size: int
    weight: int
    ways: int  # to fail while running: one for each repair time
    inner: int | None = None  # the vote that its one input is


class Vote(NamedTuple):
    needed: int
    crews: int | None
    is_warm: bool  # its inputs can fail while they wait


class Layout(NamedTuple):
    """Vote 0 is the outermost. The banks of each vote are in order of duty."""

    votes: tuple[Vote, ...]
    banks: tuple[Bank, ...]
    is_repaired: bool

    def working(self, sound: Sequence[int]) -> tuple[list[int], list[bool]]:
        """How many inputs of each bank work, and which votes, if so many are sound themselves."""
        working, carried = list(sound), [False] * len(self.votes)
        for number in reversed(range(len(self.votes))):
            total = 0
            for at, bank in enumerate(self.banks):
                if bank.vote == number:
                    working[at] *= bank.inner is None or carried[bank.inner]
                    total += working[at] * bank.weight
            carried[number] = total >= self.votes[number].needed
        return working, carried

    def running(self, sound: Sequence[int]) -> tuple[list[int], bool]:
        """How many inputs of each bank run, and whether they carry the outermost vote."""
        working, carried = self.working(sound)
        running, is_called = [0] * len(self.banks), [True] + [False] * (len(self.votes) - 1)
        for number, vote in enumerate(self.votes):
            lacking = vote.needed if is_called[number] else 0
            for at, bank in enumerate(self.banks):
                if bank.vote == number:
                    running[at] = min(working[at], max(0, -(-lacking // bank.weight)))
                    lacking -= running[at] * bank.weight
                    if bank.inner is not None:
                        is_in_need = is_called[number] and not carried[number]
                        is_called[bank.inner] = bool(running[at] or is_in_need)
        return running, carried[0]


class Moves(NamedTuple):
    """State 0 has all inputs working. Each array but `is_lost` has an entry for each move."""

    is_lost: Floats  # by state
    source: Indices
    target: Indices
    way: Indices  # numbered through all banks
    inputs: Floats  # [running, waiting or in repair]: how many can make the move
    fewest: int | None  # running failures that lose the vote; None if none do
    most: int  # that can be present at once


@lru_cache(maxsize=512)
def moves_of(layout: Layout) -> Moves:
    """Only the states that can be reached. Raises TooLarge."""
    bank_of = [at for at, bank in enumerate(layout.banks) for _ in range(bank.ways)]
    states: list[State] = [(0,) * len(bank_of)]
    number, is_lost, moves = {states[0]: 0}, [], []
    for source, state in enumerate(states):
        sound = [bank.size for bank in layout.banks]
        for at, down in zip(bank_of, state, strict=True):
            sound[at] -= down
        running, is_carried = layout.running(sound)
        is_lost.append(not is_carried)
        crews = [vote.crews or MAX_STATES for vote in layout.votes]
        # With no repair, what fails after the loss changes nothing.
        for way, at in enumerate(bank_of if is_carried or layout.is_repaired else ()):
            vote = layout.banks[at].vote
            waiting = (sound[at] - running[at]) * layout.votes[vote].is_warm
            in_repair = min(state[way], crews[vote]) * layout.is_repaired
            crews[vote] -= in_repair
            for step, inputs in ((1, (running[at], waiting, 0)), (-1, (0, 0, in_repair))):
                if any(inputs):
                    target = (*state[:way], state[way] + step, *state[way + 1 :])
                    if number.setdefault(target, len(states)) == len(states):
                        states.append(target)
                    moves.append((source, number[target], way, *inputs))
        if len(states) > MAX_STATES:
            raise TooLarge
    table = np.array(moves, np.int64).reshape(-1, 6).T
    depths = list(map(sum, states))
    fewest = min((depth for depth, lost in zip(depths, is_lost, strict=True) if lost), default=None)
    source_of, target_of, way_of = table[:3]
    return Moves(
        np.array(is_lost, float),
        source_of,
        target_of,
        way_of,
        table[3:].astype(float),
        fewest,
        max(depths),
    )
