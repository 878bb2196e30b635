"""Which SIL a safety function reaches, and what limits it. It claims no more than the data does."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ccfdesk.analysis.architecture.constraints import LACKS, Constraint, constraints
from ccfdesk.analysis.judge.weighing import Lead
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.requirements import ROUTE_LABELS


class Reached(NamedTuple):
    """While there are `gaps`, `sil` is only an upper limit. 0 stands for none."""

    sil: int = 0
    band: int = 0  # that of the figure alone
    limited_by: tuple[str, ...] = ()  # of PFD, PFH, HFT and SC
    short: str = ""
    finding: str = ""
    limits: tuple[Lead, ...] = ()
    gaps: tuple[Lead, ...] = ()
    subsystems: tuple[Constraint, ...] = ()


def sil_reached(survey: Survey, figure: float) -> Reached:
    document, parts = survey.document, constraints(survey)
    measure, gaps = document.measure, tuple(_gaps(survey, parts))
    if not figure:
        return Reached(gaps=gaps, subsystems=parts)
    band, ceilings = measure.band(figure), _ceilings(survey, parts)
    sil = min([band, *(limit for limits in ceilings.values() for limit in limits.values())])
    weakest = {key: [n for n in limits if limits[n] == sil] for key, limits in ceilings.items()}
    by_figure = [measure.short_name] if sil == band else []
    limited_by = (*by_figure, *(key for key in weakest if weakest[key]))
    limits = list(_limits(document, parts, weakest, sil))
    causes = " and by ".join([*([measure.name] if by_figure else []), *(c for c, _ in limits)])
    is_unknown = any(lead.field == "lambda_su" for _, lead in limits)
    keys = " and ".join(
        "missing safe rates" if key == "HFT" and is_unknown else key for key in limited_by
    )
    name, unchecked = f"SIL {sil}" if sil else "No SIL", "Data is missing to check the constraints."
    if sil == band > 0 and gaps:
        short, finding = f"At most {name}", f"At most {name} is reached. {unchecked}"
    elif sil == band == 4:
        short, finding = name, f"{name} is reached ({ROUTE_LABELS[document.route]})."
    elif gaps and sil:
        short = f"At most {name} · limited by {keys}"
        finding = f"At most {name} is reached, limited by {causes}. {unchecked}"
    else:
        short, finding = f"{name} · limited by {keys}", f"{name} is reached, limited by {causes}."
    leads = tuple(lead for _, lead in limits) if sil < band else ()
    return Reached(sil, band, limited_by, short, finding, leads, gaps, parts)


def ceiling(survey: Survey, parts: tuple[Constraint, ...]) -> int:
    """The highest SIL that the constraints allow, as far as their data is entered."""
    return min(
        (sil for sils in _ceilings(survey, parts).values() for sil in sils.values()), default=4
    )


def _ceilings(survey: Survey, parts: tuple[Constraint, ...]) -> dict[str, dict[str, int]]:
    by_hft = {part.name: part.architecture for part in parts if part.architecture is not None}
    by_sc = {part.name: part.capability for part in parts if part.capability is not None}
    # Software may be rated though it has no failure data, and so lies in no subsystem.
    placed = {node for part in parts for node in part.nodes}
    for name in (name for name in survey.order if name not in placed):
        if capability := getattr(survey.document.by_id[name], "systematic_capability", None):
            by_sc[name] = capability
    return {"HFT": by_hft, "SC": by_sc}


def _limits(
    document: Document, parts: tuple[Constraint, ...], weakest: dict[str, list[str]], sil: int
) -> Iterator[tuple[str, Lead]]:
    """Each cause, to follow "limited by", and where it can be changed."""
    nodes = document.by_id
    allows = f"allows SIL {sil}" if sil else "allows no SIL"
    if weak := [part for part in parts if part.name in weakest["HFT"]]:
        route = ROUTE_LABELS[weak[0].route]
        unknown = tuple(name for part in weak for name in part.without_safe_rates)
        if all(part.without_safe_rates for part in weak):
            cause = (
                f"the safe failure fraction of {name_list(unknown, 3)}, whose safe rates are not"
                f" entered ({route})"
            )
            text = (
                f"No safe failure rates for {name_list(unknown, 4)}: without them, {route}"
                f" {allows}."
            )
            yield cause, Lead(text, unknown, "lambda_su")
        else:
            cause = f"the architecture of {name_list(weakest['HFT'], 3)} ({route})"
            first = weak[0]
            place = ((first.name,), "m") if first.vote != "1oo1" else (first.nodes, "device_type")
            facts = f"HFT {first.hft}"
            if first.route == "1H" and first.sff is not None:
                facts += f", type {first.device_type or 'B'}"
                facts += f" and an SFF of {math.floor(100 * first.sff)} %"
            yield cause, Lead(f"With {facts}, {cause} {allows}.", *place)
    if weakest["SC"]:
        names = {part.name: part.nodes for part in parts}
        among = (node for name in weakest["SC"] for node in names.get(name, (name,)))
        rated = tuple(n for n in among if getattr(nodes[n], "systematic_capability", None) == sil)
        text = f"The systematic capability of {name_list(rated, 4)} {allows}."
        cause = f"the systematic capability of {name_list(weakest['SC'], 3)}"
        yield cause, Lead(text, rated, "systematic_capability")


def _gaps(survey: Survey, parts: tuple[Constraint, ...]) -> Iterator[Lead]:
    lacking: dict[str, dict[str, None]] = {}
    for part in parts:
        for what, names in part.missing.items():
            lacking.setdefault(what, {}).update(dict.fromkeys(names))
    for what, nodes in lacking.items():
        assumed = ", or only assumed," if what == "failure data" else ""
        text = f"No {what}{assumed} for {name_list(list(nodes), 4)}."
        yield Lead(text, tuple(nodes), LACKS.get(what, ""))
    if not lacking and all(part.architecture is None for part in parts):
        yield Lead("The drawing has no hardware to apply the constraints to.")
    if survey.document.measure.is_rate:
        on_demand = [name for name in survey.counted if 0 < survey.document.by_id[name].data.q < 1]
        if on_demand := on_demand + list(survey.worked_on):
            text = (
                f"No rate for the failures on demand of {name_list(on_demand, 4)}, so PFH does"
                " not count them as they happen."
            )
            yield Lead(text, tuple(on_demand), "q")
