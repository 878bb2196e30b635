"""Cut sets, parts and importance as the window and the report word them."""

from collections.abc import Iterable, Mapping, Sequence
from math import isinf

from ccfdesk.analysis.explain.cut_sets import CutSet, CutSets
from ccfdesk.analysis.explain.importance import Contribution, Importance
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import plain, scientific

MEASURES = ("Fussell–Vesely", "Birnbaum", "RAW", "RRW")
PARTS_MEANING = (
    "The parts add up to PFDavg. Independent is what remains with no resource's failures and no"
    " cascades. A failure that takes two resources is shared between them."
)


def listed_cut_sets(found: CutSets) -> list[CutSet]:
    """The most probable, and every single point however improbable."""
    listed = {cut.names for cut in found.most_probable}
    return [*found.most_probable, *(cut for cut in found.single_points if cut.names not in listed)]


def cut_set_summary(found: CutSets, most_listed: int | None = None) -> str:
    singles = (
        count(len(found.single_points), "single point")
        if found.single_points
        else "No single point"
    )
    total = f"{found.total:,}" if found.total < 10**12 else "over 10¹²"
    which = (
        "All"
        if len(found.most_probable) >= found.total
        else f"The {len(found.most_probable)} most probable of"
    )
    others = len(listed_cut_sets(found)[:most_listed]) - len(found.most_probable)
    then = f", then {count(others, 'further single point')}" if others else ""
    return (
        f"{singles} of failure. {which} {total} minimal cut sets, by their mean probability{then}:"
    )


def part_bars(parts: Sequence[Contribution], most: int) -> list[tuple[str, float, str]]:
    total = sum(part.pfd_avg for part in parts) or 1.0
    shown = [(part.label, part.pfd_avg) for part in parts[:most]]
    if rest := parts[most:]:
        shown.append((f"{len(rest)} more", sum(part.pfd_avg for part in rest)))
    return [
        (
            name,
            min(1.0, max(0.0, value / total)),
            f"{scientific(value)} · {100 * value / total:.0f} %",
        )
        for name, value in shown
    ]


def measures(item: Importance) -> list[tuple[float, str]]:
    """Under MEASURES: each value, and its text."""
    values = (item.fussell_vesely, item.birnbaum, item.raw, item.rrw)
    return [(value, "∞" if isinf(value) else plain(value, 4)) for value in values]


def described(labels: Mapping[str, str], nodes: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(labels[name] for name in nodes if name in labels))
