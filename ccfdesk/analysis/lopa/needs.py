"""The risk reduction that each function must reach, for a scenario to be tolerable."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.lopa.frequency import Absent, CauseFigures, Harm, frequency_of, modified
from ccfdesk.analysis.lopa.joining import joined
from ccfdesk.analysis.lopa.limits import Layer, Limit, best_pfd, limits_for, with_limits
from ccfdesk.analysis.solve.events import Event
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.units import per_year, ratio
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.progress import checkpoint

_ROUNDING = 1 - 1e-9  # 0.1 · 0.1 · 0.1 / 1e-5 must not ask for one SIL more


class Need(NamedTuple):
    function: str
    without: float  # the scenario's frequency if the function did not exist
    rrf: float | None  # None if no improvement of its own parts can be enough
    reached: float  # its PFD_avg, within the limit on its credit

    @property
    def sil(self) -> int | None:
        """5 stands for more than SIL 4."""
        return None if self.rrf is None else 5 if self.rrf > 1e5 else PFD_AVG.band(1 / self.rrf)

    @property
    def band(self) -> str:
        """With its ends, since a round figure is the top of its band."""
        if not (sil := self.sil):
            return "up to 10 needs no SIL"
        if sil == 5:
            return "more than SIL 4"
        return f"SIL {sil} is over {10**sil:,}, up to {10 ** (sil + 1):,}"

    @property
    def text(self) -> str:
        start = (
            f"Without {quote(self.function)}, it would come {per_year(self.without)} times a year."
        )
        if self.rrf is None:
            return f"{start} No improvement of that function's own parts can be enough."
        if self.rrf <= 1:
            return f"{start} That function need give no risk reduction."
        has = f" It has {ratio(1 / self.reached)}." if self.reached else ""
        return (
            f"{start} That function must reach a risk reduction of {ratio(self.rrf)} "
            f"({self.band}).{has}"
        )


def needs(
    drawings: Drawings,
    scenario: Scenario,
    causes: Sequence[CauseFigures],
    layers: Mapping[str, Layer],
) -> list[Need]:
    """For each function among the layers. All credit is held to its limits."""
    if scenario.tolerable is None:
        return []
    limits = [limits_for(each.cause, layers) for each in causes]
    limited = [
        each._replace(frequency=_limited(drawings, each.cause, own)) if own else each
        for each, own in zip(causes, limits, strict=True)
    ]
    names = {n: None for each in causes for n in each.cause.layers if n in drawings.functions}
    return [_need(drawings, name, scenario.tolerable, limited, layers) for name in names]


def _limited(
    drawings: Drawings, cause: Cause, limits: list[Limit], absent: Absent | None = None
) -> float:
    if not cause.parties:
        return frequency_of(drawings, cause)
    harm = Harm(cause, with_limits(joined(drawings, cause.parties), limits))
    return float(harm.frequency(absent=absent)[0]) * modified(cause)


def _need(
    drawings: Drawings,
    name: str,
    tolerable: float,
    causes: Sequence[CauseFigures],
    layers: Mapping[str, Layer],
) -> Need:
    guarded = [each for each in causes if name in each.layers]
    rest = sum(each.frequency for each in causes if name not in each.layers)
    pfd = max(guarded[0].layers[name], best_pfd(layers[name].allows) if name in layers else 0.0)
    without = floor = 0.0  # the frequency with no such function, and with its own parts perfect
    effective = 0.0
    for each in guarded:
        checkpoint()
        bare = replace(each.cause, layers=tuple(n for n in each.cause.layers if n != name))
        without += _limited(drawings, bare, limits_for(bare, layers))
        parts = set(drawings.cone(name)).difference(*map(drawings.cone, bare.parties))
        others = [limit for limit in limits_for(each.cause, layers) if limit.layers != (name,)]
        floor += _limited(drawings, each.cause, others, partial(_is_within, parts))
        # Where the layers share, it does less in this scenario than its own figure says.
        shared = math.prod(1 - limit.q for limit in others if name in limit.layers)
        works = (1 - each.layers[name]) * shared
        effective += _limited(drawings, each.cause, others) / (1 - works) if works < 1 else 0.0
    room = tolerable - rest
    if room <= 0 or floor * _ROUNDING > room:
        return Need(name, without + rest, None, pfd)
    return Need(name, without + rest, _rounded_up(max(1.0, without / room, effective / room)), pfd)


def _is_within(parts: set[str], event: Event) -> bool:
    return parts.issuperset(event.hits)


def _rounded_up(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return float(f"{math.ceil(value * _ROUNDING / step) * step:.4g}")
