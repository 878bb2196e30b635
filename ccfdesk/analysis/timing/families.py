"""How probable each variable of a structure is, at any times and for any β.

A family evaluates all the laws of one type at once. A new type of law needs a family, and an entry
in `_FAMILIES`.
"""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import Bypass
from ccfdesk.analysis.timing.laws import (
    Choice,
    Cleared,
    Exhausted,
    Failing,
    Flux,
    Law,
    Moments,
    Onset,
)
from ccfdesk.analysis.timing.markov import Chain
from ccfdesk.analysis.timing.schedule import Schedule, hidden_age, restoration_cuts
from ccfdesk.analysis.timing.standby_chains import Losses, Rated
from ccfdesk.engine.diagram import Floats

NUDGE = 1e-30
Chances = tuple[Floats, Floats]  # of true and of false, as [law, β setting, time]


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

    def onsets(self, moments: Moments, betas: Betas, false: Floats) -> Floats:
        """How often each variable passes from false to true."""
        return np.zeros(1)


class _Failings(_Family):
    def __init__(self, laws: Sequence[Failing]) -> None:
        data = np.array([(law.q, law.lambda_du, law.lambda_dd, law.mttr) for law in laws])
        self._q, self._lambda_du, self._lambda_dd, self._mttr = data.T[:, :, None]
        self._is_common = np.array([[law.is_common] for law in laws])
        self._repair = 1 / np.where(self._mttr > 0, self._mttr, 1.0)
        self._memberships = [
            np.array([(row, *group) for row, own in enumerate(groups) for group in own])
            for groups in ([w.groups for w in laws], [w.groups + w.run_groups for w in laws])
        ]
        self._phases = np.array([[[w.phase != p] for w in laws] for p in ("running", "waiting")])
        self.schedules = list(dict.fromkeys(law.schedule for law in laws if law.lambda_du))
        number = {schedule: index for index, schedule in enumerate(self.schedules, 1)}
        self._schedule_of = np.array([number.get(law.schedule, 0) for law in laws])
        self.cuts = [
            restoration_cuts([law.mttr for law in laws if law.lambda_dd and law.mttr < inf])
        ]
        self._curves = {row: law.curve for row, law in enumerate(laws) if law.curve}
        self.formulas = list(dict.fromkeys(f for c in self._curves.values() for f in c.laws))
        self.may_fall = bool(self._curves)
        self.varies = self.may_fall or bool(data[:, 1:3].any())

    def _shares(self, betas: Betas) -> list[Floats]:
        """The factors on the hidden and on the detected failures, as [law, β setting]."""
        shares = []
        for values, memberships in zip(betas, self._memberships, strict=True):
            rows, groups, weights = memberships.reshape(-1, 3).T
            total = np.zeros((len(self._is_common), values.shape[1]))
            np.add.at(total, rows.astype(int), values[groups.astype(int)] * weights[:, None])
            shares.append(np.where(self._is_common, total, np.maximum(1 - total, 0.0)))
        return shares

    def rates(self, betas: Betas) -> Floats:
        hidden, detected = self._shares(betas)
        return np.asarray(self._lambda_du * hidden + self._lambda_dd * detected)

    def _ages(self, start: Floats, length: Floats, since: Floats) -> Floats:
        ages = [np.zeros_like(start), *(hidden_age(s, start, length) for s in self.schedules)]
        return np.asarray((np.array(ages) + since)[self._schedule_of])

    def onsets(self, moments: Moments, betas: Betas, false: Floats) -> Floats:
        return self.rates(betas)[:, :, None] * false

    def at(self, moments: Moments, betas: Betas) -> Chances:
        start, length, since, call = moments
        age = self._ages(*(call or moments)[:3])
        if call is not None:
            age = age * self._phases[0] + moments.time * self._phases[1]
        hidden, detected = self._shares(betas)
        on_demand = np.minimum(self._q * hidden, 1.0)[:, :, None]
        if self._curves:
            on_demand = np.repeat(on_demand, len(since), axis=2)
            for row, curve in self._curves.items():
                share = np.outer(hidden[row], curve.at(moments.time, start + length / 2))
                on_demand[row] += (1 - on_demand[row]) * np.minimum(share, 1.0)
        exposure = (-self._lambda_du * hidden)[:, :, None] * age[:, None, :]
        failing = (self._lambda_dd * detected * (self._mttr > 0))[:, :, None]
        pace = np.maximum(failing + self._repair[:, :, None], 1e-300)
        in_repair = np.expm1(-pace * moments.time) * (-failing / pace)
        unfailed = np.exp(exposure)
        present = on_demand + (1 - on_demand) * (unfailed * in_repair - np.expm1(exposure))
        return present, (1 - on_demand) * unfailed * (1 - in_repair)


class _Onsets(_Failings):
    def __init__(self, laws: Sequence[Onset]) -> None:
        super().__init__([law.of for law in laws])

    def at(self, moments: Moments, betas: Betas) -> Chances:
        return self.rates(betas)[:, :, None], np.ones(1)


class _Clearings(_Failings):
    def __init__(self, laws: Sequence[Cleared]) -> None:
        super().__init__([law.of for law in laws])

    def at(self, moments: Moments, betas: Betas) -> Chances:
        start, length, since, _ = moments
        ended = self._ages(start - length, length, length) - self._ages(start, length, since)
        rates = self._lambda_du * self._shares(betas)[0]
        exposure = -rates[:, :, None] * np.where(ended > 2 * length, ended, 0.0)[:, None, :]
        return -np.expm1(exposure), np.exp(exposure)


class _Exhaustions(_Family):
    def __init__(self, laws: Sequence[Exhausted]) -> None:
        self._laws = laws
        ways = dict.fromkeys(way for law in laws for way in law.ways)
        self._way_number = {way: number for number, way in enumerate(ways)}
        self._failings = _Failings([failure for way in ways for _, failure in way.failures])
        self._firsts = np.cumsum([0, *(len(way.failures) for way in ways)])[:-1]
        self._latest: tuple[bytes, Losses | None] = b"", None
        self.may_fall = any(len(law.ways) > 1 for law in laws)  # like inputs only get worse
        self.cuts = list(self._failings.cuts)
        if slow := [time for law in laws if (time := _settling_of_queue(law))]:
            self.cuts.append(max(slow) / 3.0 ** np.arange(8))

    def _losses(self, betas: Betas) -> Losses:
        key, losses = self._latest
        rates = np.add.reduceat(self._failings.rates(betas), self._firsts)
        if losses is None or key != rates.tobytes():
            chains = []
            for law in self._laws:
                running = rates[[self._way_number[way] for way in law.ways]].T
                waiting = running * [way.dormant for way in law.ways]
                repair = tuple(1 / way.mttr for way in law.ways)
                chains += [
                    Rated(law.layout, tuple(runs), tuple(waits), repair, law.horizon)
                    for runs, waits in zip(running.tolist(), waiting.tolist(), strict=True)
                ]
            self._latest = rates.tobytes(), (losses := Losses(chains))
        return losses

    def _figure(self, moments: Moments, betas: Betas, figure: int) -> Floats:
        values = self._losses(betas).at(moments.time, figure)
        return values.reshape(len(self._laws), -1, len(moments.since))

    def at(self, moments: Moments, betas: Betas) -> Chances:
        lost = np.minimum(self._figure(moments, betas, 0), 1.0)
        return lost, 1 - lost

    def onsets(self, moments: Moments, betas: Betas, false: Floats) -> Floats:
        return self._figure(moments, betas, 1)


def _settling_of_queue(law: Exhausted) -> float:
    """With few crews a chain settles later than its repair times say; with busy ones, far later."""
    if not any(vote.crews for vote in law.layout.votes):
        return 0.0
    sizes = [bank.size for bank in law.layout.banks for _ in range(bank.ways)]
    rates = (sum(failure.lambda_dd for _, failure in way.failures) for way in law.ways)
    longest = max(way.mttr for way in law.ways)
    load = longest * sum(size * rate for size, rate in zip(sizes, rates, strict=True))
    return min(law.horizon, longest * (100 + 10 * sum(sizes)) if load < 0.1 else inf)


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

    def _sums(self, moments: Moments, of_drift: bool = False) -> Floats:
        sums = np.zeros((2, self._count, len(moments.since)))
        for chain, rows, weights in self._blocks:
            states = chain.at(moments.time)
            sums[:, rows] = weights @ (states @ chain.worsening if of_drift else states).T
        return sums[:, :, None, :]

    def onsets(self, moments: Moments, betas: Betas, false: Floats) -> Floats:
        (inside, outside), (gain, other_gain) = self._sums(moments), self._sums(moments, True)
        total = np.maximum(inside + outside, 1e-150)
        return np.asarray((gain * outside - inside * other_gain) / total**2)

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
        start, length, *_ = moments.call or moments
        middle = start + length / 2
        true = np.array([law.holds(middle) for law in self.bypasses], float)[:, None, :]
        return true, 1 - true


_FAMILIES: dict[type, Any] = {
    Bypass: _Bypasses,
    Failing: _Failings,
    Onset: _Onsets,
    Cleared: _Clearings,
    Exhausted: _Exhaustions,
    Choice: _Choices,
    Flux: _Fluxes,
}


class Laws:
    """Like members have equal laws, which share one row of values.

    With `has_onsets`, each chance has an imaginary part: `NUDGE` times the frequency with which its
    variable becomes true. A diagram carries that through to the sum of each frequency times its
    Birnbaum importance. It is the complex-step derivative (Squire and Trapp, SIAM Review 40, 1998).
    """

    def __init__(self, laws: Sequence[Law], has_onsets: bool = False) -> None:
        self.has_onsets = has_onsets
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
        true, false = np.empty(
            (2, self.rows, settings, times), complex if self.has_onsets else float
        )
        first = 0
        for family, size in zip(self.families, self._sizes, strict=True):
            rows = slice(first, first + size)
            true[rows], false[rows] = family.at(moments, betas)
            if self.has_onsets:
                true.imag[rows] = NUDGE * family.onsets(moments, betas, false.real[rows])
                false.imag[rows] = -true.imag[rows]
            first += size
        return true.reshape(-1, settings * times), false.reshape(-1, settings * times)
