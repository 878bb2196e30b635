"""Why the system fails: its cut sets, its parts, and the importance of each item."""

from collections.abc import Iterable, Iterator, Sequence
from math import isinf

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.explain.cut_sets import CutSet
from ccfdesk.analysis.explain.importance import Importance
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import plain
from ccfdesk.present.blocks import (
    REPORT,
    Answer,
    Block,
    Cell,
    Figure,
    Name,
    Outlet,
    Sentence,
    figure,
    share,
    table,
    whole_percent,
)
from ccfdesk.present.figures import mean_name

_MEASURES = ("Fussell–Vesely", "Birnbaum", "RAW", "RRW")
_MOST_ON_PAPER, _MOST_PARTS = 100, 25


def cut_sets(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """The most probable, and every single point however improbable."""
    found = assessment.cut_sets(outlet.cut_sets)
    probable, singles = found.most_probable, found.single_points
    names = {cut.names for cut in probable}
    cuts = [*probable, *(cut for cut in singles if cut.names not in names)]
    cuts = cuts[: _MOST_ON_PAPER if outlet is REPORT else None]
    points = count(len(singles), "single point") if singles else "No single point"
    yield Answer(f"{points} of failure.")
    total = f"{found.total:,}" if found.total < 10**12 else "over 10¹²"
    which = "All" if len(probable) >= found.total else f"The {len(probable)} most probable of"
    is_repaired = assessment.document.intent.is_repaired
    ranked = "their mean probability" if is_repaired else "their chance at the mission's end"
    others = len(cuts) - len(probable)
    then = f", then {count(others, 'further single point')}" if others else ""
    yield Sentence(f"{which} {total} minimal cut sets, by {ranked}{then}:")

    def row(cut: CutSet) -> list[Cell]:
        return [
            figure(cut.probability),
            "single point"
            if cut.is_single_point
            else count(sum(e.faults for e in cut.events), "failure"),
            Name("  &  ".join(cut.names), cut.nodes),
            _described(assessment, cut.nodes),
        ]

    yield table("", ["Probability", "Size", ("Events", 3.5), ("Description", 2)], map(row, cuts))


def importance(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    if not assessment.result.pfd_avg:
        return
    items, name = assessment.importance, mean_name(assessment.document)
    in_sentence = name if assessment.document.intent.has_sil else f"the {name.lower()}"
    parts = [(part.label, part.pfd_avg) for part in assessment.contributions]
    total, most = sum(value for _, value in parts) or 1.0, outlet.most or _MOST_PARTS
    label, largest = max(parts, key=lambda part: part[1])
    yield Answer(f"{label}: {whole_percent(largest / total)} of the result.")
    if rest := parts[most:]:
        parts[most:] = [(f"{len(rest):,} more", sum(value for _, value in rest))]
    yield table(
        f"Parts of {in_sentence}",
        [("Part", 2), name, ("Share", 3)],
        ([label, figure(value), share(value / total)] for label, value in parts),
        f"The parts add up to {in_sentence}. Independent is what remains with no resource's"
        " failures and no cascades. A failure that takes two resources is shared"
        " between them.",
    )
    for kind in ("resource", "channel", "event"):
        yield _ranking(assessment, kind, [item for item in items if item.kind == kind], outlet.most)


def _ranking(
    assessment: Assessment, kind: str, items: Sequence[Importance], most: int | None
) -> Block:
    def row(item: Importance) -> list[Cell]:
        values = (item.fussell_vesely, item.birnbaum, item.raw, item.rrw)
        return [
            Name(item.name, item.nodes),
            *(Figure(value, "∞" if isinf(value) else plain(value, 4)) for value in values),
            _described(assessment, item.nodes),
        ]

    shown = items[:most]
    return table(
        f"{kind.capitalize()}s",
        [(kind.capitalize(), 3), *((name, 1.1) for name in _MEASURES), ("Description", 2)],
        map(row, shown),
        f"The {most} most important of {len(items):,}." if len(shown) < len(items) else "",
    )


def _described(assessment: Assessment, nodes: Iterable[str]) -> str:
    labels = assessment.document.labels
    return "; ".join(dict.fromkeys(labels[name] for name in nodes if name in labels))
