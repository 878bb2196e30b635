"""Why a cause's frequency is not the worksheet's product, and by how much."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from ccfdesk.analysis.lopa.frequency import CauseFigures, Harm, modified
from ccfdesk.analysis.lopa.joining import apart
from ccfdesk.analysis.solve.events import Event
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import ratio
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.progress import checkpoint

_NOTICED = 1.02
_MOST_TRIED, _SLIGHT = 8, 0.01


class Reason(NamedTuple):
    text: str
    nodes: tuple[str, ...] = ()


def reasons(drawings: Drawings, figures: CauseFigures) -> list[Reason]:
    cause, harm, product = figures.cause, figures.harm, figures.product
    if harm is None or not product or 1 / _NOTICED < figures.frequency / product < _NOTICED:
        return []
    unshared = float(Harm(cause, apart(drawings, cause.parties)).frequency()[0]) * modified(cause)
    if 1 / _NOTICED < unshared / product < _NOTICED:  # too slight to be told apart from the sharing
        unshared = product
    found = []
    if unshared and not 1 / _NOTICED < (factor := figures.frequency / unshared) < _NOTICED:
        found.append(Reason(f"What the layers share makes it {times(factor)}."))
        found += _shared(drawings, figures, harm)
    if (factor := unshared / product) > _NOTICED:
        found.append(
            Reason(
                "The layers are tested on the same dates, and so are at their worst together. "
                f"That makes it {times(factor)}."
            )
        )
    elif factor < 1 / _NOTICED:
        found.append(
            Reason(f"The layers are tested on different dates, which makes it {times(factor)}.")
        )
    return found


def times(factor: float) -> str:
    return f"{ratio(factor)} times as frequent"


def _shared(drawings: Drawings, figures: CauseFigures, harm: Harm) -> list[Reason]:
    """Each with the share of the frequency that would go if it never struck."""
    parties = figures.cause.parties

    def touched(names: Iterable[str]) -> list[str]:
        return [party for party in parties if any(name in drawings.cone(party) for name in names)]

    suspects: dict[tuple[str, str], tuple[str, ...]] = {}
    for event in {e: None for own in harm.study.causes.own.values() for e in own}:
        if touched(event.hits)[1:]:
            key = (event.kind, event.owner)
            suspects[key] = tuple(dict.fromkeys((*suspects.get(key, ()), *event.hits)))
    for person, channels in harm.survey.worked_on.items():
        if touched(channels)[1:]:
            suspects["human error", person] = channels
    weighed = []
    for (kind, owner), hits in list(suspects.items())[: 4 * _MOST_TRIED]:
        checkpoint()
        rest = harm.frequency(absent=partial(_is_of, kind, owner))[0] * modified(figures.cause)
        if (share := 1 - rest / figures.frequency) < _SLIGHT:
            continue
        if kind in ("common", "human error"):
            what = f"{quote(owner)} strikes {name_list(hits, 4)}, across {name_list(touched(hits))}"
        else:
            what = f"{quote(owner)} is part of {name_list(touched(hits))}"
        text = f"{what}. Without that, the frequency would be {100 * share:.0f} % lower."
        weighed.append((share, Reason(text, tuple(dict.fromkeys((owner, *hits))))))
    return [reason for _, reason in sorted(weighed, reverse=True)[:_MOST_TRIED]]


def _is_of(kind: str, owner: str, event: Event) -> bool:
    return event.owner == owner and event.kind in (
        kind,
        "repeat" if kind == "human error" else kind,
    )
