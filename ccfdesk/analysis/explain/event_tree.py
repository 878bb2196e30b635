"""The event tree of a voter, and the option table of a node."""

from itertools import combinations
from math import comb, isfinite, prod
from typing import NamedTuple

from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.timing.laws import Choice
from ccfdesk.engine.circuit import ALWAYS, NEVER
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.nodes import Voter

MAX_SEQUENCES = 256
MAX_OPTION_BLOCKS = 8


class Sequence(NamedTuple):
    """`failed` says of each layer in turn whether it failed, until the outcome is decided."""

    failed: tuple[bool, ...]
    is_failure: bool
    frequency: float
    if_independent: float  # from the product of the layers' own means


class EventTree(NamedTuple):
    layers: tuple[str, ...]
    pfd_avg: tuple[float, ...]  # of each layer alone
    sequences: tuple[Sequence, ...]


class Option(NamedTuple):
    excluded: tuple[str, ...]  # the blocks whose outputs are held at "not failed"
    pfd_avg: float


def event_tree(study: Study, name: str, demand_rate: float) -> EventTree:
    """A voter that can also fail by itself, or by what it needs, is its own first layer."""
    study.check_stands_alone(name)
    if not isinstance(voter := study.document.by_id[name], Voter):
        raise InputError(f"{quote(name)} is not a voter, so it has no event tree.", [name])
    if voter.inverted:
        raise InputError(f"{quote(name)} is inverted, so its inputs are no layers.", [name])
    if voter.standby:
        raise InputError(
            f"{quote(name)} is a standby set, whose inputs take turns and are no layers.", [name]
        )
    if not (isfinite(demand_rate) and demand_rate >= 0):
        raise InputError(f"The demand rate is {demand_rate:g}, but must be 0 or more.")
    if voter.demand is None and (number := comb(len(voter.inputs) + 1, voter.m)) > MAX_SEQUENCES:
        raise InputError(
            f"The event tree of {quote(name)} has {number:,} sequences;"
            f" the limit is {MAX_SEQUENCES}.",
            [name],
        )
    wiring = study.wire()
    circuit, itself = wiring.circuit, wiring.beside_vote[name]
    layers = ({} if itself == NEVER else {name: itself}) | {i: wiring.down[i] for i in voter.inputs}
    own = len(layers) - len(voter.inputs)
    outcomes = [(circuit.opposite(signal), signal) for signal in layers.values()]
    ends: list[tuple[tuple[bool, ...], bool, int]] = []
    paths: list[tuple[tuple[bool, ...], int]] = [((), ALWAYS)]
    while paths:
        failed, signal = paths.pop()
        asked = dict(zip(voter.inputs, failed[own:], strict=False))
        may_work = {source for source in voter.inputs if not asked.get(source)}
        lost = any(failed[:own]) or not voter.is_carried_by(may_work)
        if len(ends) > MAX_SEQUENCES:
            raise InputError(
                f"The event tree of {quote(name)} passes the limit of {MAX_SEQUENCES} sequences.",
                [name],
            )
        if lost or voter.is_carried_by(may_work & asked.keys()):
            ends.append((failed, lost, signal))
        else:
            for fails in (True, False):
                paths.append(
                    ((*failed, fails), circuit.all_of(signal, outcomes[len(failed)][fails]))
                )
    roots = [signal for pair in outcomes for signal in pair]
    _, *means = study.means(circuit, [wiring.down[name], *roots, *(end[2] for end in ends)])
    sequences = tuple(
        Sequence(
            failed,
            lost,
            demand_rate * mean,
            demand_rate * prod(means[2 * layer + fails] for layer, fails in enumerate(failed)),
        )
        for (failed, lost, _), mean in zip(ends, means[len(roots) :], strict=True)
    )
    return EventTree(tuple(layers), tuple(means[1 : len(roots) : 2]), sequences)


def option_table(study: Study, name: str) -> tuple[Option, ...]:
    study.check_stands_alone(name)
    wiring = study.wire()
    q = study.solve(wiring.circuit, [wiring.down[name]])
    variables: dict[str, list[int]] = {}
    for index, event in enumerate(q.events):
        if isinstance(event.law, Choice):
            variables.setdefault(event.owner, []).append(index)
    if len(variables) > MAX_OPTION_BLOCKS:
        raise InputError(
            f"{quote(name)} depends on {len(variables)} Markov blocks; the limit for an option"
            f" table is {MAX_OPTION_BLOCKS}.",
            [name],
        )
    subsets = [s for size in range(len(variables) + 1) for s in combinations(variables, size)]
    held = [([index for block in s for index in variables[block]], ()) for s in subsets]
    return tuple(map(Option, subsets, study.means_without(q, study.rule(q), held).tolist()))
