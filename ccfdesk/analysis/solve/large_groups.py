"""Solves a large symmetric group by the number of members that are hit, not by its 2^n events."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache, partial
from math import comb

import numpy as np

from ccfdesk.analysis.ccf.groups import MAX_WRITTEN_OUT
from ccfdesk.analysis.solve.events import Event, Pool
from ccfdesk.engine import bdd
from ccfdesk.engine.counting import CountingDiagram, Tally
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.structure import Structure, TooLarge
from ccfdesk.model.basics.errors import InputError, name_list

MAX_WORK = 30_000_000  # values for one moment
_EASY_WORK = 200_000
_EVENTS_IN_A_STEP = 4.0
_NEGLIGIBLE = 1e-14


def pooled_diagram(structure: Structure, events: list[Event]) -> CountingDiagram:
    """`events` are the structure's variables. The pools' own events are added to them."""
    variables: dict[Pool, list[int]] = defaultdict(list)
    for number, event in enumerate(events):
        if event.pool is not None:
            variables[event.pool].append(number)
    tallies = []
    for pool, own in variables.items():
        sizes = range(len(events), len(events) + len(pool.sizes))
        tallies.append(Tally(tuple(own), partial(_counts, pool, sizes)))
        events += pool.sizes
    diagram = CountingDiagram(bdd.diagram_of(structure, in_modules=False), tallies)
    groups = {pool.group for pool in variables}
    small = [tuple(own) for own in variables.values() if len(own) <= MAX_WRITTEN_OUT]
    if diagram.work > _EASY_WORK and len(groups) > 1 and small:
        # Groups that interleave, as along trains, multiply their counts. Side by side they do not.
        moved = {variable for own in small for variable in own}
        bundles = (*small, *(bundle for bundle in structure.bundles if moved.isdisjoint(bundle)))
        with suppress(TooLarge):
            plain = bdd.diagram_of(structure._replace(bundles=bundles), in_modules=False)
            diagram = min(diagram, CountingDiagram(plain, tallies), key=lambda d: d.work)
    if diagram.work > MAX_WORK:
        names = list(dict.fromkeys(events[own[0]].owner for own in variables.values()))
        raise InputError(
            f"The large groups of {name_list(names)} are too entangled for an exact solution."
            " Use the β-factor model for some of them.",
            names,
        )
    diagram.rows = max(diagram.rows, *((pool.members + 1) ** 2 for pool in variables))
    return diagram


def _counts(pool: Pool, sizes: range, true: Floats, false: Floats, row_of: Sequence[int]) -> Floats:
    """[number of members hit, column]"""
    n = pool.members
    if not pool.sizes:
        return np.outer([0.0, 0.0, *pool.spread], np.ones(true.shape[1]))
    rows = [row_of[size] for size in sizes]
    present, absent = true[rows].T.real, false[rows].T.real
    rare = -np.log1p(-np.minimum(present, 0.5))
    expected = np.zeros((len(present), n + 1))
    expected[:, 2:] = np.where(present < 0.5, rare, -np.log(np.maximum(absent, 1e-300)))
    events = [float(comb(n, k)) for k in range(n + 1)]
    counts = _hit(expected * events)
    if np.iscomplexobj(true):  # with onsets: one more event comes
        coming = np.zeros_like(expected)
        coming[:, 2:] = true[rows].T.imag / np.maximum(absent, 1e-300)
        moves = np.triu(_moves(coming * events), 1)
        counts = counts + 1j * ((counts[:, None] @ moves)[:, 0] - counts * moves.sum(axis=2))
    return counts.T


def _hit(expected: Floats) -> Floats:
    """From the mean number of events by their size to the chances of the number hit.

    An event that is present with the chance p has come −ln(1 − p) times on average, in a Poisson
    stream. All terms are positive. Where many come, a part of the stream is solved and doubled.
    """
    total = expected.sum(axis=1, keepdims=True)
    doublings = np.ceil(np.log2(np.maximum(total / _EVENTS_IN_A_STEP, 1.0)))
    moves = _moves(expected / 2**doublings)
    term = np.zeros_like(expected)[:, None, :]
    term[:, :, 0] = np.exp(-total / 2**doublings)
    found, events = term.copy(), 0
    while (term > _NEGLIGIBLE * found + 1e-300).any():
        events += 1
        term = term @ moves / events
        found += term
    for step in range(int(doublings.max())):
        more = doublings[:, 0] > step
        doubled = found[more] @ _moves(found[more, 0])
        found[more] = doubled / doubled.sum(axis=2, keepdims=True)
    return found[:, 0]


def _moves(by_size: Floats) -> Floats:
    """[column, hit before, hit after], for one more set with this weight on each size."""
    states = by_size.shape[1]
    return np.asarray(by_size @ _overlaps(states - 1)).reshape(-1, states, states)


@lru_cache(maxsize=4)
def _overlaps(n: int) -> Floats:
    """[k, (before, after)]: the chance that a random set of k leads from so many hit to so many."""
    choices = [np.array([comb(size, k) for k in range(size + 1)], float) for size in range(n + 1)]
    chances = np.zeros((n + 1, n + 1, n + 1))
    for before in range(n + 1):
        again, new = np.ogrid[: before + 1, : n - before + 1]
        chances[again + new, before, before + new] = np.outer(choices[before], choices[n - before])
    chances /= choices[n][:, None, None]
    return chances.reshape(n + 1, -1)
