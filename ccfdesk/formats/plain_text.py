"""A result as the terminal shows it."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.solve.results import Result, headline
from ccfdesk.model.basics.units import bound, percent
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.measures import PFD_AVG, PFH

if TYPE_CHECKING:
    from ccfdesk.analysis.explain.cut_sets import CutSet, CutSets
    from ccfdesk.analysis.explain.importance import Importance


def summary(
    result: Result, cuts: "CutSets | None", importance: "Sequence[Importance] | None"
) -> Iterator[str]:
    words = headline(result)
    band = f"  ({words['band']})"

    def figure(name: str) -> str:
        value = getattr(result, name)
        if result.lower is None:
            return f"{value:.3e}"
        return f"between {bound(getattr(result.lower, name), False)} and {bound(value, True)}"

    yield f"PFD_avg         {figure('pfd_avg')}{band if result.measure is PFD_AVG else ''}"
    yield f"Q_s (peak)      {figure('q_s')}"
    yield f"Q_end           {figure('q_end')}"
    if result.pfh is not None:
        yield f"PFH             {result.pfh:.3e} /h{band if result.measure is PFH else ''}"
    yield f"Risk reduction  {words['rrf']}"
    yield f"Common cause    {words['common_cause']}"
    yield from ("", "Groups" if result.groups else "No common-cause groups")
    for group in result.groups:
        sizes = f"{MODELS[group.model].label}, β {percent(group.beta)}"
        if group.model == "pds":
            sizes += f", of a pair {percent(group.typed_beta)}"
        yield f"  {group.resource}: {', '.join(group.members)} ({sizes})"
    if result.assumed:
        yield from ("", "Assumed values")
        for a in result.assumed:
            yield f"  {a.node}: {FIELDS[a.field].label} = {a.value} ({a.reason})"
    if cuts is not None:
        total = f"{cuts.total:,}" if cuts.total < 10**12 else "over 10^12"
        yield from ("", f"Minimal cut sets ({len(cuts.most_probable):,} of {total})")
        yield from map(_cut_set, cuts.most_probable)
        yield from ("", f"{'Single' if cuts.single_points else 'No single'} points of failure")
        yield from map(_cut_set, cuts.single_points)
    if importance is not None:
        yield from _importance(importance)


def _cut_set(cut: "CutSet") -> str:
    return f"  {cut.probability:.3e}  {'  &  '.join(cut.names)}"


def _importance(items: Sequence["Importance"]) -> Iterator[str]:
    yield from ("", "Importance for PFD_avg")
    yield "".join(f"{head:>11}" for head in ("F-V", "Birnbaum", "RAW", "RRW"))
    for item in items:
        values = (item.fussell_vesely, item.birnbaum, item.raw, item.rrw)
        cells = "".join(f"{value:11.4g}" for value in values).replace("inf", "  ∞")
        yield f"{cells}  {item.kind:9} {item.name}"
