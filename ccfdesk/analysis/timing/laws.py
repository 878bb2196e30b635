"""How probable each variable of a structure is, at any times and for any β.

A law is plain data. Its family evaluates all the laws of that type at once; a new kind of law
needs a class of each, and an entry in `_FAMILIES`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import Bypass
from ccfdesk.analysis.timing.markov import Chain, States
from ccfdesk.analysis.timing.schedule import Schedule, hidden_age, restoration_cuts
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.records.dependence import Reference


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
    groups: tuple[tuple[int, float], ...] = ()  # the number of each, and a weight on its β
    is_common: bool = False
    curve: Curve | None = None

    @property
    def parts(self) -> "tuple[Failing, Failing]":
        """The hidden and the detected failures, which are independent."""
        return replace(self, lambda_dd=0.0), replace(self, q=0.0, lambda_du=0.0, curve=None)

    def shares(self, betas: Betas) -> tuple[float, float]:
        """The factors on its hidden and on its detected failures, in the first β setting."""
        sums = (sum(float(b[group, 0]) * weight for group, weight in self.groups) for b in betas)
        hidden, detected = (total if self.is_common else max(1 - total, 0.0) for total in sums)
        return hidden, detected


@dataclass(frozen=True)
class Onset:
    """Not a probability but a rate: that at which this event comes, while it is absent."""

    of: Failing


@dataclass(frozen=True)
class Choice:
    """A Markov block is in `states`, given that it is in those or in `others`."""

    chain: Chain
    states: States
    others: States


@dataclass(frozen=True)
class Flux(Choice):
    """Not a probability but a frequency: that of moves from `states` to `others`."""


Law = Failing | Onset | Choice | Bypass
Chances = tuple[Floats, Floats]  # of true and of false, as [law, β setting, time]


class Moments(NamedTuple):
    """Times, each with the piece of the mission that it lies in. Its ends belong to it."""

    start: Floats
    length: Floats
    since: Floats

    @property
    def time(self) -> Floats:
        return self.start + self.since


class _Family:
    schedules: Sequence[Schedule] = ()
    cuts: Sequence[Floats] = ()  # where to cut the mission; after the last, only tests matter
    may_fall = False  # between two tests
    varies = True  # with time
    formulas: Sequence[str] = ()
    bypasses: Sequence[Bypass] = ()
    width = 0  # values that one moment takes, beside one for each law

    def at(self, moments: Moments, betas: Betas) -> Chances:
        raise NotImplementedError


class _Failings(_Family):
    def __init__(self, laws: Sequence[Failing]) -> None:
        data = np.array([(law.q, law.lambda_du, law.lambda_dd, law.mttr) for law in laws])
        self._q, self._lambda_du, self._lambda_dd, self._mttr = data.T[:, :, None]
        self._is_common = np.array([[law.is_common] for law in laws])
        memberships = [(row, *group) for row, law in enumerate(laws) for group in law.groups]
        self._memberships = np.array(memberships).reshape(-1, 3).T
        self.schedules = list(dict.fromkeys(law.schedule for law in laws if law.lambda_du))
        number = {schedule: index for index, schedule in enumerate(self.schedules, 1)}
        self._schedule_of = np.array([number.get(law.schedule, 0) for law in laws])
        self.cuts = [restoration_cuts([law.mttr for law in laws if law.lambda_dd])]
        self._curves = {row: law.curve for row, law in enumerate(laws) if law.curve}
        self.formulas = list(dict.fromkeys(f for c in self._curves.values() for f in c.laws))
        self.may_fall = bool(self._curves)
        self.varies = self.may_fall or bool(data[:, 1:3].any())

    def _shares(self, betas: Floats) -> Floats:
        rows, groups, weights = self._memberships
        total = np.zeros((len(self._is_common), betas.shape[1]))
        np.add.at(total, rows.astype(int), betas[groups.astype(int)] * weights[:, None])
        return np.where(self._is_common, total, np.maximum(1 - total, 0.0))

    def at(self, moments: Moments, betas: Betas) -> Chances:
        start, length, since = moments
        ages = [np.zeros_like(start), *(hidden_age(s, start, length) for s in self.schedules)]
        age = (np.array(ages) + since)[self._schedule_of]
        hidden, detected = map(self._shares, betas)
        on_demand = np.minimum(self._q * hidden, 1.0)[:, :, None]
        if self._curves:
            on_demand = np.repeat(on_demand, len(since), axis=2)
            for row, curve in self._curves.items():
                share = np.outer(hidden[row], curve.at(moments.time, start + length / 2))
                on_demand[row] += (1 - on_demand[row]) * np.minimum(share, 1.0)
        exposure = (-self._lambda_du * hidden)[:, :, None] * age[:, None, :]
        down_ratio = (self._lambda_dd * detected * self._mttr)[:, :, None]
        settling = -(1 + down_ratio) / np.where(self._mttr > 0, self._mttr, 1.0)[:, :, None]
        in_repair = np.expm1(settling * moments.time) * (-down_ratio / (1 + down_ratio))
        unfailed = np.exp(exposure)
        present = on_demand + (1 - on_demand) * (unfailed * in_repair - np.expm1(exposure))
        return present, (1 - on_demand) * unfailed * (1 - in_repair)


class _Onsets(_Failings):
    def __init__(self, laws: Sequence[Onset]) -> None:
        super().__init__([law.of for law in laws])

    def at(self, moments: Moments, betas: Betas) -> Chances:
        hidden, detected = map(self._shares, betas)
        return (self._lambda_du * hidden + self._lambda_dd * detected)[:, :, None], np.ones(1)


class _Choices(_Family):
    def __init__(self, laws: Sequence[Choice]) -> None:
        self._count = len(laws)
        rows_of: dict[Chain, list[int]] = {}
        for row, law in enumerate(laws):
            rows_of.setdefault(law.chain, []).append(row)
        self._blocks = [
            (chain, rows, np.stack([self._weights(laws[row]) for row in rows], axis=1))
            for chain, rows in rows_of.items()
        ]
        self.cuts = [chain.cuts for chain in rows_of]
        self.may_fall = self.varies = any(chain.moves for chain in rows_of)
        self.width = max(len(chain.rates) for chain in rows_of)

    def _weights(self, law: Choice) -> Floats:
        weights = np.zeros((2, len(law.chain.rates)))
        weights[0, list(law.states)] = weights[1, list(law.others)] = 1.0
        return weights

    def _sums(self, moments: Moments) -> Floats:
        sums = np.zeros((2, self._count, len(moments.since)))
        for chain, rows, weights in self._blocks:
            sums[:, rows] = weights @ chain.at(moments.time).T
        return sums[:, :, None, :]

    def at(self, moments: Moments, betas: Betas) -> Chances:
        inside, outside = self._sums(moments)
        outside[inside + outside == 0] = 1.0
        return inside / (inside + outside), outside / (inside + outside)


class _Fluxes(_Choices):
    def _weights(self, law: Choice) -> Floats:
        leaving, entering = super()._weights(law)
        return np.array([leaving * (law.chain.rates @ entering), entering])

    def at(self, moments: Moments, betas: Betas) -> Chances:
        return self._sums(moments)[0], np.ones(1)


class _Bypasses(_Family):
    def __init__(self, laws: Sequence[Bypass]) -> None:
        self.bypasses = laws

    def at(self, moments: Moments, betas: Betas) -> Chances:
        middle = moments.start + moments.length / 2
        true = np.array([law.holds(middle) for law in self.bypasses], float)[:, None, :]
        return true, 1 - true


_FAMILIES: dict[type, Any] = {
    Bypass: _Bypasses,
    Failing: _Failings,
    Onset: _Onsets,
    Choice: _Choices,
    Flux: _Fluxes,
}


class Laws:
    """Like members have equal laws, which share one row of values."""

    def __init__(self, laws: Sequence[Law]) -> None:
        by_type: dict[type, list[Law]] = {}
        first: dict[Law, Law] = {}  # a law is slow to hash, so each is looked up only once
        examples = {
            key: first.setdefault(law, law) for key, law in {id(w): w for w in laws}.items()
        }
        for law in first:
            by_type.setdefault(type(law), []).append(law)
        row = {id(law): at for at, law in enumerate(w for own in by_type.values() for w in own)}
        self.rows, self.row_of = len(row), [row[id(examples[id(law)])] for law in laws]
        self._sizes = [len(own) for own in by_type.values()]
        self.families: list[_Family] = [_FAMILIES[kind](own) for kind, own in by_type.items()]

    def at(self, moments: Moments, betas: Betas) -> Chances:
        """As [row, β setting and time], with the times of one setting side by side."""
        settings, times = betas.hidden.shape[1], len(moments.since)
        true, false = np.empty((2, self.rows, settings, times))
        first = 0
        for family, size in zip(self.families, self._sizes, strict=True):
            true[first : first + size], false[first : first + size] = family.at(moments, betas)
            first += size
        return true.reshape(-1, settings * times), false.reshape(-1, settings * times)
