"""When tests take nodes out of service, and when that alone defeats the system."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.records.document import Document
from ccfdesk.model.structure.graph import down_in_cases


class Bypass(NamedTuple):
    """Each series has its interval, the start of its first bypass, and their length."""

    series: frozenset[tuple[float, float, float]]

    def holds(self, times: Floats) -> NDArray[np.bool]:
        found = [
            (times >= start) & ((times - start) % step < hours)
            for step, start, hours in self.series
        ]
        return np.asarray(np.any(found, axis=0))

    def edges(self, mission: float) -> Floats:
        starts = ((np.arange(start, mission, step), hours) for step, start, hours in self.series)
        return np.concatenate([each for own, hours in starts for each in (own, own + hours)])


def bypass_laws(document: Document, names: Sequence[str]) -> dict[str, Bypass]:
    """Bypasses also fall whole intervals before the first test: ten years hold ten yearly ones."""
    laws = {}
    for name in names:
        if (data := document.by_id[name].failure) is not None and data.is_bypassed:
            own = (t for t in data.tests if t.bypass)
            laws[name] = Bypass(
                frozenset((t.interval, _earliest(t.first_time, t.interval), t.bypass) for t in own)
            )
    return laws


def _earliest(first: float, interval: float) -> float:
    rest = first % interval
    return 0.0 if interval - rest < 1e-9 * interval else rest


def defeats(document: Document, order: Sequence[str], times: Floats) -> NDArray[np.bool]:
    """At each time, whether bypasses alone fail the last of `order`."""
    laws = bypass_laws(document, order)
    masks = {
        law: int.from_bytes(np.packbits(law.holds(times), bitorder="little").tobytes(), "little")
        for law in set(laws.values())
    }
    down = down_in_cases(document, order, {name: masks[law] for name, law in laws.items()})[
        order[-1]
    ]
    # Past the last time nothing is bypassed. If the system is down then, no bypass is to blame.
    down = 0 if down < 0 else down
    content = np.frombuffer(down.to_bytes(len(times) // 8 + 1, "little"), np.uint8)
    return np.unpackbits(content, bitorder="little")[: len(times)].astype(bool)


def hours_defeated(document: Document, order: Sequence[str]) -> float:
    """A year."""
    mission = document.mission_time
    edges = [law.edges(mission) for law in set(bypass_laws(document, order).values())]
    cuts = np.unique(np.minimum(np.concatenate([[0.0, mission], *edges]), mission))
    lengths = np.diff(cuts)
    lengths[lengths < 1e-12 * mission] = 0.0  # where one ends as the next begins
    return float(lengths @ defeats(document, order, cuts[:-1] + lengths / 2)) * YEAR / mission
