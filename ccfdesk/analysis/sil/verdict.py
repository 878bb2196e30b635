"""Which SIL the function reaches, and what limits it. It claims no more than the data supports."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from ccfdesk.analysis.results import Result, sil_band
from ccfdesk.analysis.review.nodes import credit_for_trips
from ccfdesk.analysis.sil.constraints import Constraint, constraints
from ccfdesk.analysis.sil.goal import figure_name, sil_of
from ccfdesk.analysis.survey import Survey
from ccfdesk.model.errors import count, name_list
from ccfdesk.model.requirements import ROUTE_LABELS
from ccfdesk.model.units import plain, scientific

_TARGET_STATES = {True: "is met", False: "is not met", None: "is met by the figure only"}


class Verdict(NamedTuple):
    """Unless it `is_complete`, `sil` is only an upper limit. 0 stands for none."""

    sil: int
    band: int  # that of PFD_avg or PFH alone
    limited_by: tuple[str, ...]  # of PFD, PFH, HFT and SC
    is_complete: bool
    target: str  # in words; empty if there is none
    meets_target: bool | None  # None with no target, or if only missing data stands in the way
    short: str
    sentence: str
    missing: tuple[str, ...]
    warnings: tuple[str, ...]
    subsystems: tuple[Constraint, ...]
    has_figure: bool

    @property
    def tone(self) -> Literal["good", "doubt", "bad"]:
        if self.meets_target is False:
            return "bad"
        is_enough = bool(self.sil or self.meets_target)
        return "good" if self.is_complete and is_enough and not self.warnings else "doubt"

    def to_dict(self) -> dict[str, Any]:
        return {
            "sil": self.sil,
            "band": self.band,
            "limited_by": list(self.limited_by),
            "complete": self.is_complete,
            "meets_target": self.meets_target,
            "text": self.sentence,
            "missing": list(self.missing),
            "warnings": list(self.warnings),
            "subsystems": [part.to_dict() for part in self.subsystems],
        }


def verdict(survey: Survey, result: Result) -> Verdict:
    """Of the design, not of a what-if."""
    document, parts, value = survey.document, constraints(survey), result.pfh or 0.0
    value = value if document.uses_pfh else result.pfd_avg
    name, label = "PFH" if document.uses_pfh else "PFD", figure_name(document)
    band = sil_of(document, value) if value else 0
    limits = {
        "HFT": {part.name: part.architecture for part in parts if part.architecture is not None},
        "SC": {part.name: part.capability for part in parts if part.capability is not None},
    }
    # Software may be rated though it has no failure data, and so lies in no subsystem.
    placed = {node for part in parts for node in part.nodes}
    for node_id in (node_id for node_id in survey.order if node_id not in placed):
        if capability := getattr(document.by_id[node_id], "systematic_capability", None):
            limits["SC"][node_id] = capability
    sil = min([band, *(limit for own in limits.values() for limit in own.values())])
    weakest = {key: [n for n, limit in own.items() if limit == sil] for key, own in limits.items()}
    limited_by = (
        *([name] if sil == band else []),
        *(key for key, names in weakest.items() if names),
    )
    missing = tuple(_missing(survey, parts))
    is_complete = bool(value) and not missing
    route, reached = ROUTE_LABELS[document.route], f"SIL {sil}" if sil else "No SIL"
    causes = {
        name: label,
        "HFT": f"the architecture of {name_list(weakest['HFT'], 3)} ({route})",
        "SC": f"the systematic capability of {name_list(weakest['SC'], 3)}",
    }
    limit = "limited by " + " and by ".join(causes[key] for key in limited_by)
    figure = f"{label} is {scientific(value)}{' per hour' if document.uses_pfh else ''}, in "
    figure += f"the SIL {band} band." if band else "no SIL band."
    if document.uses_pfh and result.pfh is None:
        short, sentence = "No verdict: no PFH", f"There is no verdict. {result.problems[0].message}"
    elif not value:
        short = "No failure data" if not result.pfd_avg else "No verdict: PFH is zero"
        sentence = f"There is no verdict: with this data, {label} is zero."
    elif sil == band > 0 and not is_complete:
        short = f"{reached} by {name} only"
        sentence = f"{short}: data is missing to check the constraints. {figure}"
    elif sil == band == 4:
        short, sentence = reached, f"{reached} is reached ({route}). {figure}"
    elif is_complete or not sil:
        short = f"{reached} · limited by {' and '.join(limited_by)}"
        sentence = f"{reached} is reached, {limit}. {figure}"
    else:
        short = f"At most {reached} · limited by {' and '.join(limited_by)}"
        sentence = f"At most {reached}, {limit}; for the rest, by {name} only. {figure}"
    target, is_met = _target(survey, value, sil, is_complete)
    if target and value:
        sentence += f" The target, {target}, {_TARGET_STATES[is_met]}."
    warnings = (*(text for part in parts for text in part.warnings), *_doubts(survey))
    head = (sil, band, limited_by if value else (), is_complete, target, is_met)
    return Verdict(*head, short, sentence, missing, warnings, parts, bool(value))


def _target(survey: Survey, value: float, sil: int, is_complete: bool) -> tuple[str, bool | None]:
    """A risk reduction factor needs the architecture of the SIL that it falls in."""
    target, limit = survey.document.target, survey.document.target_limit
    if target is None or limit is None:
        return "", None
    text = f"SIL {target.sil}" if target.sil else f"RRF {plain(1 / limit, 6)}"
    if value and (value > limit or sil < (target.sil or sil_band(limit))):
        return text, False
    return text, True if is_complete else None


def _missing(survey: Survey, parts: tuple[Constraint, ...]) -> Iterator[str]:
    lacking: dict[str, dict[str, None]] = {}
    for part in parts:
        for what, names in part.missing.items():
            lacking.setdefault(what, {}).update(dict.fromkeys(names))
    for what, nodes in lacking.items():
        assumed = ", or only assumed," if what == "failure data" else ""
        yield f"No {what}{assumed} for {name_list(list(nodes), 4)}."
    if not lacking and all(part.architecture is None for part in parts):
        yield "The drawing has no hardware to apply the constraints to."
    if survey.document.uses_pfh:
        on_demand = [name for name in survey.counted if survey.document.by_id[name].data.q]
        if on_demand := on_demand + list(survey.worked_on):
            yield (
                f"No rate for the failures on demand of {name_list(on_demand, 4)}, so PFH does"
                " not count them as they happen."
            )


def _doubts(survey: Survey) -> Iterator[str]:
    if warnings := sum(problem.severity == "warning" for problem in survey.problems):
        yield f"The figure may flatter the design: the drawing has {count(warnings, 'warning')}."
    yield from (credit.message for credit in credit_for_trips(survey.document, survey.counted))
    if survey.assumed:
        yield f"The figure rests on {count(len(survey.assumed), 'assumed value')}."
