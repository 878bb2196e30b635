"""When a vote is lost, by number or by capacity, in any logic that can count failed inputs."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.nodes import Voter

Signal = TypeVar("Signal")
MAX_CAPACITY_STEPS = 50_000


def lost_vote(
    voter: Voter, down: Sequence[Signal], at_least: Callable[[int, list[Signal]], Signal]
) -> Signal:
    """`down` has a signal for each input. The vote must hold while all its inputs work."""
    if voter.demand is None:
        return at_least(len(down) - voter.m + 1, list(down))
    weights, needed = voter.weights
    alike: dict[int, list[Signal]] = defaultdict(list)
    for weight, signal in zip(weights, down, strict=True):
        alike[weight].append(signal)
    sizes = sorted(filter(None, alike), reverse=True)
    # Before each size of input: the amounts of spare capacity that the rest could still use up.
    rest, spares, steps = sum(weights), [{sum(weights) - needed}], 0
    for size in sizes:
        rest -= size * len(alike[size])
        if (steps := steps + len(spares[-1]) * len(alike[size])) > MAX_CAPACITY_STEPS:
            raise InputError(
                f"The capacities of {quote(voter.id)} add up in over {MAX_CAPACITY_STEPS:,} ways,"
                " which is the limit. Round them down to fewer different sizes.",
                [voter.id],
                "too-many-capacities",
            )
        left = (spare - size * k for spare in spares[-1] for k in range(len(alike[size]) + 1))
        spares.append({spare for spare in left if 0 <= spare < rest})
    lost: dict[int, Signal] = {}
    for size, before in zip(reversed(sizes), reversed(spares[:-1]), strict=True):
        failed = [at_least(k, alike[size]) for k in range(1, len(alike[size]) + 1)]
        later, lost = lost, {}
        for spare in sorted(before):
            ways = [later[spare]] if spare in later else []
            for k, signal in enumerate(failed[: spare // size + 1], 1):
                if (left_over := spare - size * k) < 0:
                    ways.append(signal)
                elif left_over in later:
                    ways.append(at_least(2, [signal, later[left_over]]))
            lost[spare] = at_least(1, ways)
    return lost[sum(weights) - needed]
