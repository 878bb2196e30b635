"""The risk reduction that each function must reach, for a scenario to be tolerable."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.lopa.frequency import CauseFigures, frequency_of, modified
from ccfdesk.analysis.solve.events import Event
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.units import per_year, plain
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.scenarios import Scenario
from ccfdesk.progress import checkpoint

_ROUNDING = 1 - 1e-9  # 0.1 · 0.1 · 0.1 / 1e-5 must not ask for one SIL more


class Need(NamedTuple):
    function: str
    without: float  # the scenario's frequency if the function did not exist
    rrf: float | None  # None if no improvement of its own parts can be enough
    reached: float  # its PFD_avg

    @property
    def sil(self) -> int | None:
        """5 stands for more than SIL 4."""
        return None if self.rrf is None else 5 if self.rrf > 1e5 else PFD_AVG.band(1 / self.rrf)

    @property
    def text(self) -> str:
        start = (
            f"Without {quote(self.function)}, it would come {per_year(self.without)} times a year."
        )
        if self.rrf is None:
            return f"{start} No improvement of that function's own parts can be enough."
        if self.rrf <= 1:
            return f"{start} That function need give no risk reduction."
        level = (
            "more than SIL 4" if self.sil == 5 else f"SIL {self.sil}" if self.sil else "below SIL 1"
        )
        has = f" It has {plain(1 / self.reached, 3)}." if self.reached else ""
        return (
            f"{start} That function must reach a risk reduction of {plain(self.rrf, 3)} "
            f"({level}).{has}"
        )


def needs(drawings: Drawings, scenario: Scenario, causes: Sequence[CauseFigures]) -> list[Need]:
    if scenario.tolerable is None:
        return []
    names = {n: None for each in causes for n in each.cause.layers if n in drawings.functions}
    return [_need(drawings, name, scenario.tolerable, causes) for name in names]


def _need(drawings: Drawings, name: str, tolerable: float, causes: Sequence[CauseFigures]) -> Need:
    own = [each for each in causes if name in each.layers]
    rest, pfd = (
        sum(each.frequency for each in causes if name not in each.layers),
        own[0].layers[name],
    )
    without = floor = 0.0
    for each in own:
        checkpoint()
        cause = replace(each.cause, layers=tuple(n for n in each.cause.layers if n != name))
        without += frequency_of(drawings, cause)
        parts = set(drawings.cone(name)).difference(*map(drawings.cone, cause.parties))
        assert each.harm is not None
        floor += each.harm.frequency(absent=partial(_is_within, parts))[0] * modified(cause)
    room = tolerable - rest
    if room <= 0 or floor * _ROUNDING > room:
        return Need(name, without + rest, None, pfd)
    # Where the layers share, it does less in this scenario than its own figure says.
    effective = sum(each.frequency for each in own) / pfd if pfd else 0.0
    return Need(name, without + rest, _rounded_up(max(1.0, without / room, effective / room)), pfd)


def _is_within(parts: set[str], event: Event) -> bool:
    return parts.issuperset(event.hits)


def _rounded_up(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return float(f"{math.ceil(value * _ROUNDING / step) * step:.4g}")
