"""Q(t) of the signals of a circuit, exactly, at any times and for any β of the groups."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.wiring import Titles
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.laws import Chances, Failing, Laws, Moments
from ccfdesk.analysis.timing.schedule import cut_mission
from ccfdesk.engine import bdd
from ccfdesk.engine.circuit import Circuit
from ccfdesk.engine.diagram import Diagram, Floats
from ccfdesk.engine.structure import Structure, TooLarge
from ccfdesk.model.basics.errors import InputError, quote

VALUES_AT_ONCE = 1_000_000  # in one array; bounds the memory, whatever the drawing
_ENOUGH_COLUMNS = 300
_SCATTERED = np.arange(1, 21) * 0.6180339887 % 1  # over the mission, in step with no test


class Unavailability:
    ceiling = 1.0

    @classmethod
    def of(
        cls,
        circuit: Circuit[Event],
        roots: Sequence[int],
        mission: float,
        titles: Titles | None = None,
    ) -> "Unavailability":
        """`titles` serve to name the node at which a structure grows too large."""
        structure, events = circuit.structure(roots)
        try:
            diagram = _diagram(structure, events)
        except TooLarge as error:
            signal = None if error.gate is None else circuit.signal_of(roots, error.gate)
            raise _too_large(titles[signal][1] if titles and signal in titles else None) from None
        return cls(diagram, events, mission, any(gate.negated for gate in structure.gates))

    def __init__(
        self, diagram: Diagram, events: list[Event], mission: float, has_negation: bool = False
    ) -> None:
        self.diagram, self.events, self.mission = diagram, events, mission
        self.laws = Laws([event.law for event in self.events])
        families = self.laws.families
        schedules = list(dict.fromkeys(s for family in families for s in family.schedules))
        cuts = [times for family in families for times in family.cuts]
        self.varies = any(family.varies for family in families)
        inverts = self.varies and has_negation
        self.may_fall = inverts or any(family.may_fall for family in families)
        laws = [event.law for event in self.events] if inverts else []
        pace = sum(law.lambda_du + law.lambda_dd for law in laws if isinstance(law, Failing))
        for law in (law for family in families for law in family.formulas):
            from ccfdesk.analysis.timing import law_values

            cuts += law_values.turning_times(law, mission)
            pace += law_values.pace(law) * inverts
        self.quickest = 2 / pace if pace else inf  # a rise and fall after a test takes longer
        bypasses = [law for family in families for law in family.bypasses]
        self.pieces = cut_mission(mission, schedules, cuts, bypasses)
        self.counts_for_peak = np.ones(len(self.pieces.example))  # by pattern
        widths = [
            self.diagram.rows,
            self.laws.rows,
            len(diagram.roots),
            *(f.width for f in families),
        ]
        columns = max(1, VALUES_AT_ONCE // max(widths))
        # Each pass costs a step for each level, however few its columns.
        self.columns_at_once = max(columns, min(_ENOUGH_COLUMNS, 4 * columns))

    def sample(self, start: Floats, length: Floats, fractions: Floats, betas: Betas) -> Floats:
        """Q[root, β setting, piece, fraction of the piece]. The ends are limits from inside."""
        settings, roots = betas.hidden.shape[1], len(self.diagram.roots)
        moments = moments_of(start, length, fractions)
        parts = [
            self.diagram.evaluate(*chances, self.laws.row_of)
            for _, chances in self.chances(moments, betas, self.columns_at_once)
        ]
        values = np.concatenate([part.reshape(roots, settings, -1) for part in parts], axis=2)
        shape = (roots, settings, len(start), len(fractions))
        return np.asarray(np.minimum(values, self.ceiling)).reshape(shape)

    def chances(
        self, moments: Moments, betas: Betas, columns: int
    ) -> Iterator[tuple[slice, Chances]]:
        """The values of the laws, for a few of the moments at a time."""
        step = max(1, min(columns, self.columns_at_once) // betas.hidden.shape[1])
        for first in range(0, len(moments.since), step):
            some = slice(first, first + step)
            yield some, self.laws.at(Moments(*(column[some] for column in moments)), betas)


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
