"""The laws by which the variables of a structure become true, and the moments at which to ask.

A law is plain data. `families` evaluates them.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import Bypass
from ccfdesk.analysis.timing.markov import Chain, States
from ccfdesk.analysis.timing.schedule import Schedule
from ccfdesk.analysis.timing.standby_states import Layout
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.records.dependence import Reference

Memberships = tuple[tuple[int, float], ...]  # the number of each group, and a weight on its β


class Curve(NamedTuple):
    """A share of the `law` of a node, or of the reference among those of a group's members."""

    laws: tuple[str, ...]
    reference: Reference = "max"
    share: float = 1.0

    def at(self, time: Floats, inside: Floats) -> Floats:
        from ccfdesk.analysis.timing.law_values import probability

        values = np.array([probability(law, time, inside) for law in self.laws])
        if self.reference == "geometric":
            return np.asarray(self.share * (values ** (1 / len(values))).prod(axis=0))
        return np.asarray(self.share * getattr(values, self.reference)(axis=0))


@dataclass(frozen=True)
class Failing:
    """Data to be scaled: a common event's by the β of its group, an independent one's by 1 − Σβ."""

    q: float
    lambda_du: float = 0.0
    lambda_dd: float = 0.0
    mttr: float = 0.0
    schedule: Schedule = frozenset()
    groups: Memberships = ()
    is_common: bool = False
    curve: Curve | None = None
    run_groups: Memberships = ()  # further groups, for detected failures only
    # In a mission: only the hidden failures from before the call, or only those since.
    phase: Literal["", "waiting", "running"] = ""

    @property
    def parts(self) -> "tuple[Failing, Failing]":
        """The hidden and the detected failures, which are independent."""
        return replace(self, lambda_dd=0.0), replace(self, q=0.0, lambda_du=0.0, curve=None)

    def shares(self, betas: Betas) -> tuple[float, float]:
        """The factors on its hidden and on its detected failures, in the first β setting."""
        memberships = zip(betas, (self.groups, self.groups + self.run_groups), strict=True)
        sums = (sum(float(b[at, 0]) * weight for at, weight in groups) for b, groups in memberships)
        hidden, detected = (total if self.is_common else max(1 - total, 0.0) for total in sums)
        return hidden, detected


@dataclass(frozen=True)
class Onset:
    """Not a probability but a rate: that at which this event comes, while it is absent."""

    of: Failing


@dataclass(frozen=True)
class Cleared:
    """Hidden failures of this event were present just before the piece, and a test removed them."""

    of: Failing


class Way(NamedTuple):
    """The running failures, each with its node, that take an input down for one repair time."""

    failures: tuple[tuple[str, Failing], ...]
    dormant: float

    @property
    def mttr(self) -> float:
        return self.failures[0][1].mttr


@dataclass(frozen=True)
class Exhausted:
    """Running failures have lost a standby set that has these inputs left."""

    layout: Layout
    ways: tuple[Way, ...]
    horizon: float


@dataclass(frozen=True)
class Choice:
    """A Markov block is in `states`, given that it is in those or in `others`."""

    chain: Chain
    states: States
    others: States


@dataclass(frozen=True)
class Flux(Choice):
    """Not a probability but a frequency: that of moves from `states` to `others`."""


Law = Failing | Onset | Cleared | Exhausted | Choice | Bypass


class Moments(NamedTuple):
    """Times, each with the piece of the mission that it lies in. Its ends belong to it."""

    start: Floats
    length: Floats
    since: Floats
    call: "Moments | None" = None  # in a mission: when it was called. Tests go by this clock

    @property
    def time(self) -> Floats:
        return self.start + self.since

    def taking(self, some: Any) -> "Moments":
        """Those at these indices."""
        call = self.call and self.call.taking(some)
        return Moments(self.start[some], self.length[some], self.since[some], call)
