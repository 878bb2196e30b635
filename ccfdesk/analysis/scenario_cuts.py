"""The combinations of failures by which a scenario mostly comes about."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

from ccfdesk.analysis.explain.cut_sets import cut_sets
from ccfdesk.analysis.lopa.frequency import CauseFigures, modified
from ccfdesk.analysis.solve.events import Event
from ccfdesk.progress import checkpoint


class ScenarioCut(NamedTuple):
    cause: str
    events: tuple[str, ...]
    frequency: float  # of the scenario, per hour, if nothing else could fail


def main_cut_sets(causes: Sequence[CauseFigures], most: int) -> list[ScenarioCut]:
    """The most frequent of each cause's most probable. Raises InputError if there are none to give.

    An initiator's probability is not its rate, so more are worked out than are asked for.
    """
    found = []
    for figures in causes:
        cause, harm = figures.cause, figures.harm
        if harm is None:
            continue
        for cut in cut_sets(harm.study, most * (3 if cause.initiator else 1)).most_probable:
            checkpoint()
            present = {(event.kind, event.owner, event.hits) for event in cut.events}
            frequency = float(harm.frequency(absent=partial(_is_absent, present))[0])
            found.append(ScenarioCut(cause.name, cut.names, frequency * modified(cause)))
    return sorted((cut for cut in found if cut.frequency), key=lambda cut: -cut.frequency)[:most]


def _is_absent(present: Collection[object], event: Event) -> bool:
    return (event.kind, event.owner, event.hits) not in present
