"""Q(t) of the signals of a circuit, exactly, at any times and for any β of the groups."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.wiring import Titles
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.families import NUDGE, Chances, Laws
from ccfdesk.analysis.timing.laws import Failing, Moments
from ccfdesk.analysis.timing.schedule import Pieces, cut_mission
from ccfdesk.engine import bdd
from ccfdesk.engine.circuit import Circuit
from ccfdesk.engine.diagram import Diagram, Floats
from ccfdesk.engine.structure import Structure, TooLarge
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.once import once

VALUES_AT_ONCE = 1_000_000  # in one array; bounds the memory, whatever the drawing
_ENOUGH_COLUMNS = 300
_SCATTERED = np.arange(1, 21) * 0.6180339887 % 1  # over the mission, in step with no test


class Unavailability:
    ceiling = 1.0
    noise = 0.0  # differences below this are rounding

    @classmethod
    def of(
        cls,
        circuit: Circuit[Event],
        roots: Sequence[int],
        mission: float,
        titles: Titles | None = None,
        wait: float | None = None,
        may_invert: bool = True,
    ) -> "Unavailability":
        """`titles` serve to name the node at which a structure grows too large.

        With a `wait`, it is that of a mission that is called. See `AtMissionEnd`.
        """
        structure, events = circuit.structure(roots)
        try:
            diagram = _diagram(structure, events)
        except TooLarge as error:
            signal = None if error.gate is None else circuit.signal_of(roots, error.gate)
            raise _too_large(titles[signal][1] if titles and signal in titles else None) from None
        has_negation = may_invert and any(gate.negated for gate in structure.gates)
        if wait is not None:
            return AtMissionEnd(diagram, events, mission, has_negation, wait)
        return cls(diagram, events, mission, has_negation)

    def __init__(
        self, diagram: Diagram, events: list[Event], mission: float, has_negation: bool = False
    ) -> None:
        self.diagram, self.events, self.mission = diagram, events, mission
        self.span = mission  # the time over which it is averaged
        self.laws, self._has_negation = Laws([event.law for event in self.events]), has_negation
        families = self.laws.families
        self._schedules = list(dict.fromkeys(s for family in families for s in family.schedules))
        self._bypasses = [law for family in families for law in family.bypasses]
        self._cuts = [times for family in families for times in family.cuts]
        self.varies = any(family.varies for family in families)
        inverts = self.varies and has_negation
        self.may_fall = inverts or any(family.may_fall for family in families)
        laws = [event.law for event in self.events] if inverts else []
        pace = sum(law.lambda_du + law.lambda_dd for law in laws if isinstance(law, Failing))
        for law in (law for family in families for law in family.formulas):
            from ccfdesk.analysis.timing import law_values

            self._cuts += law_values.turning_times(law, mission)
            pace += law_values.pace(law) * inverts
        self.quickest = 2 / pace if pace else inf  # a rise and fall after a test takes longer
        widths = [
            self.diagram.rows,
            self.laws.rows,
            len(diagram.roots),
            *(f.width for f in families),
        ]
        columns = max(1, VALUES_AT_ONCE // max(widths))
        # Each pass costs a step for each level, however few its columns.
        self.columns_at_once = max(columns, min(_ENOUGH_COLUMNS, 4 * columns))

    @once
    def pieces(self) -> Pieces:
        return self._cut()

    @once
    def counts_for_peak(self) -> Floats:
        """By pattern."""
        return np.ones(len(self.pieces.example))

    def _cut(self) -> Pieces:
        return cut_mission(self.mission, self._schedules, self._cuts, self._bypasses)

    def moments(self, start: Floats, length: Floats, fractions: Floats) -> Moments:
        return moments_of(start, length, fractions)

    def sample(self, start: Floats, length: Floats, fractions: Floats, betas: Betas) -> Floats:
        """Q[root, β setting, piece, fraction of the piece]. The ends are limits from inside."""
        values = self._at(self.moments(start, length, fractions), betas)
        shape = (*values.shape[:2], len(start), len(fractions))
        return np.asarray(np.minimum(values, self.ceiling)).reshape(shape)

    def _at(self, moments: Moments, betas: Betas) -> Floats:
        """[root, β setting, moment]"""
        settings, roots = betas.hidden.shape[1], len(self.diagram.roots)
        parts = [
            self.diagram.evaluate(*chances, self.laws.row_of)
            for _, chances in self.chances(moments, betas, self.columns_at_once)
        ]
        values = np.concatenate([part.reshape(roots, settings, -1) for part in parts], axis=2)
        return np.maximum(values.imag / NUDGE, 0.0) if self.laws.has_onsets else values

    def chances(
        self, moments: Moments, betas: Betas, columns: int
    ) -> Iterator[tuple[slice, Chances]]:
        """The values of the laws, for a few of the moments at a time."""
        step = max(1, min(columns, self.columns_at_once) // betas.hidden.shape[1])
        for first in range(0, len(moments.since), step):
            some = slice(first, first + step)
            yield some, self.laws.at(moments.taking(some), betas)

    def as_frequency(self) -> "Unavailability":
        """Its values are no probabilities, and have no peak."""
        self.ceiling, self.may_fall, self.quickest = inf, False, inf
        return self


class AtMissionEnd(Unavailability):
    """Q as a mission ends, against the time of its call. Its mean is the failure probability.

    The call comes between `wait` and twice that; with no wait, at once.
    """

    def __init__(
        self, diagram: Diagram, events: list[Event], mission: float, has_negation: bool, wait: float
    ) -> None:
        super().__init__(diagram, events, mission, has_negation)
        self._wait, self.span = wait, wait or 1.0
        self.varies = bool(wait and (self._schedules or self._bypasses))
        self.may_fall = False  # its peak is of no interest

    def _cut(self) -> Pieces:
        wait = self.span
        cycles = cut_mission(2 * wait, self._schedules, [np.array([wait])], self._bypasses)
        late = cycles.start + cycles.length / 2 > wait
        _, example, pattern = np.unique(cycles.pattern[late], True, True)
        return Pieces(cycles.start[late], cycles.length[late], pattern, example)

    def moments(self, start: Floats, length: Floats, fractions: Floats) -> Moments:
        call = moments_of(start, length, fractions * self.varies)
        last = np.full(len(call.since), self.mission * 2.0**-40)
        return Moments(self.mission - last, last, last, call)

    def since_call(self, calls: Moments, weights: Floats) -> Unavailability:
        """Q(t) through the mission, averaged over these calls with these weights."""
        course = _SinceCall(self.diagram, self.events, self.mission, self._has_negation)
        assert calls.call is not None
        course.laws, course.calls, course.weights = self.laws, calls.call, weights
        course.columns_at_once = self.columns_at_once
        return course


class _SinceCall(Unavailability):
    calls: Moments
    weights: Floats

    def _cut(self) -> Pieces:
        return cut_mission(self.mission, [], self._cuts)

    def _at(self, moments: Moments, betas: Betas) -> Floats:
        calls, parts = len(self.weights), []
        step = max(1, self.columns_at_once // calls)
        for first in range(0, len(moments.since), step):
            some = np.arange(first, min(first + step, len(moments.since)))
            call = self.calls.taking(np.tile(np.arange(calls), len(some)))
            values = super()._at(moments.taking(some.repeat(calls))._replace(call=call), betas)
            parts.append(values.reshape(*values.shape[:2], -1, calls) @ self.weights)
        return np.concatenate(parts, axis=2)


class AtInstants(Unavailability):
    """The sum of Q at some instants, per hour of the mission. It is the same at all times."""

    def __init__(self, q: Unavailability, instants: Moments) -> None:
        vars(self).update(vars(q))
        self._instants, self.varies = instants, False
        self.as_frequency()

    def _at(self, moments: Moments, betas: Betas) -> Floats:
        total = super()._at(self._instants, betas).sum(axis=2, keepdims=True) / self.mission
        return np.repeat(total, len(moments.since), axis=2)


def bounds(
    circuit: Circuit[Event], root: int, mission: float, betas: Betas
) -> list[Unavailability]:
    """A lower and an upper bound of Q(t), at every time and β. Raises TooLarge."""
    structure, events = circuit.structure([root])
    if any(event.pool for event in events):
        raise TooLarge
    laws, times = Laws([event.law for event in events]), mission * _SCATTERED
    typical = laws.at(Moments(times, 0 * times, 0 * times), betas)[0].mean(axis=1)[laws.row_of]
    diagrams = bdd.bounds_of(structure, tuple(typical.clip(1e-15, 1 - 1e-15).tolist()))
    # Pruned, even a coherent function may fall as a probability rises.
    return [Unavailability(diagram, events, mission, has_negation=True) for diagram in diagrams]


def _too_large(node: str | None) -> InputError:
    where = (
        f" It grew too large at {quote(node)}: share fewer nodes between its inputs."
        if node
        else ""
    )
    return InputError(
        f"The exact solution passes the limit of {bdd.NODE_CAP:,} decision diagram nodes, or of"
        f" time or memory.{where} Analyse parts separately. If there are large groups, use the"
        " β-factor model for them.",
        [node] if node else [],
        "too-large",
    )


def _diagram(structure: Structure, events: list[Event]) -> Diagram:
    if not any(event.pool for event in events):
        return bdd.diagram_of(structure)
    from ccfdesk.analysis.solve.large_groups import pooled_diagram

    return pooled_diagram(structure, events)


def moments_of(start: Floats, length: Floats, fractions: Floats) -> Moments:
    since = (length[:, None] * fractions).ravel()
    return Moments(np.repeat(start, len(fractions)), np.repeat(length, len(fractions)), since)
