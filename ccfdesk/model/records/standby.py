"""How the inputs of a vote share its load: by their capacities, and by taking turns."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from math import gcd, isfinite, lcm
from typing import Annotated

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import NUMBER, PROBABILITY, SHARE


class Standby(Record, frozen=True):
    """A vote's inputs run in their order until they carry it, and the others wait."""

    running: Annotated[
        bool,
        About("Runs in normal service", "The inputs on duty have started, and cannot fail to."),
    ] = False
    dormant: Annotated[
        float,
        About(
            "Failures while waiting",
            "As a share of the rate while running: 0 % is cold standby, 100 % is hot.",
            SHARE,
        ),
    ] = 0.0
    switch: Annotated[
        float,
        About("Switch-over fails", "The chance that no reserve is brought in.", PROBABILITY),
    ] = 0.0
    crews: Annotated[
        int | None,
        About("Repair crews", "How many inputs are repaired at once. If not given, all.", NUMBER),
    ] = None


def in_whole_numbers(capacities: Iterable[float], demand: float) -> tuple[tuple[int, ...], int]:
    """The same vote in numbers that add up exactly, as 0.1 + 0.2 and 0.3 do not."""
    exact = [Fraction(f"{value:.12g}" if isfinite(value) else 0) for value in (demand, *capacities)]
    scale = lcm(*(value.denominator for value in exact))
    needed, *weights = (int(value * scale) for value in exact)
    step = gcd(*weights) or 1
    return tuple(weight // step for weight in weights), -(-needed // step)


def inputs_needed(weights: Iterable[int], needed: int) -> int:
    """How many of them, taken in this order. One more than there are, if all fall short."""
    return 1 + sum(total < needed for total in accumulate(weights))
