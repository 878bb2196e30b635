"""Which SIL the function reaches, and what limits it. It claims no more than the data supports."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from ccfdesk.analysis.architecture.constraints import LACKS, Constraint, constraints
from ccfdesk.analysis.review.problems import Price, Problem
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import count, name_list
from ccfdesk.model.basics.units import bound, plain
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.requirements import ROUTE_LABELS

State = Literal["none", "met", "missed", "only as drawn", "by the figure only"]
_HEADLINES: dict[State, str] = {
    "met": "Target met",
    "missed": "Target missed",
    "only as drawn": "Target met only as drawn",
    "by the figure only": "Target met by {} only",
}


class Lead(NamedTuple):
    """A line of the verdict, with the field of these nodes that would change it."""

    text: str
    nodes: tuple[str, ...] = ()
    field: str = ""


class Verdict(NamedTuple):
    """Unless it `is_complete`, `sil` is only an upper limit. 0 stands for none."""

    sil: int
    band: int  # that of PFD_avg or PFH alone
    limited_by: tuple[str, ...]  # of PFD, PFH, HFT and SC
    is_complete: bool
    target: str  # in words; empty if there is none
    state: State  # of the target
    short: str
    finding: str  # in whole sentences, but for the target
    limits: tuple[Lead, ...]
    gaps: tuple[Lead, ...]
    warnings: tuple[str, ...]
    subsystems: tuple[Constraint, ...]
    figure: float  # 0 if there is none
    measure: str  # PFD or PFH
    has_starting_values: bool
    refusal: str  # why there is no PFH
    is_bound: bool  # the figure is only an upper one
    # These come with the prices.
    cautious: Price | None = None
    problems: tuple[Problem, ...] = ()  # all the drawing's
    caution: str = ""  # what the open doubts do to it, in a sentence
    reading: str = ""

    @property
    def has_figure(self) -> bool:
        return bool(self.figure)

    @property
    def meets_target(self) -> bool | None:
        return {"met": True, "missed": False}.get(self.state)

    @property
    def missing(self) -> tuple[str, ...]:
        return tuple(gap.text for gap in self.gaps)

    @property
    def remarks(self) -> tuple[str, ...]:
        return (*self.missing, *self.warnings)

    @property
    def open_doubts(self) -> list[Problem]:
        """Those that matter. A slight one is only a note."""
        return [problem for problem in self.problems if problem.severity == "warning"]

    @property
    def headline(self) -> str:
        if self.state != "none":
            return _HEADLINES[self.state].format(self.measure)
        is_in_doubt = self.has_figure and self.cautious and self.cautious.sil < self.sil
        reached = self.short.partition(" · ")[0].replace(" only", ",")
        return f"{reached} only as drawn" if is_in_doubt else self.short

    @property
    def sentence(self) -> str:
        state = {"met": "is met", "missed": "is not met"}.get(self.state, f"is met {self.state}")
        target = "" if self.state == "none" else f"The target, {self.target}, {state}."
        return " ".join(filter(None, (self.finding, target, self.caution)))

    @property
    def tone(self) -> Literal["good", "doubt", "bad"]:
        if self.state == "missed":
            return "bad"
        is_enough = self.state == "met" or (self.state == "none" and self.is_complete and self.sil)
        is_open = self.cautious is None or self.open_doubts or self.has_starting_values
        return "good" if is_enough and not is_open else "doubt"

    def to_dict(self) -> dict[str, Any]:
        return {
            "sil": self.sil,
            "band": self.band,
            "limited_by": list(self.limited_by),
            "complete": self.is_complete,
            "meets_target": self.meets_target,
            "headline": self.headline,
            "text": self.sentence,
            "cautious": self.cautious and self.cautious.figure,
            "reading": self.reading,
            "missing": list(self.missing),
            "warnings": [*self.warnings, *filter(None, [self.caution])],
            "subsystems": [part.to_dict() for part in self.subsystems],
        }


def as_drawn(
    survey: Survey, figure: float, refusal: str = "", lower: float | None = None
) -> Verdict:
    """Before the doubts are priced. `figure` is PFD_avg, or at high demand PFH.

    With a `lower` bound, it is the upper one.
    """
    document, parts = survey.document, constraints(survey)
    name, label = document.measure.short_name, document.measure.name
    band = document.measure.band(figure) if figure else 0
    ceilings = _ceilings(survey, parts)
    sil = min([band, *(limit for own in ceilings.values() for limit in own.values())])
    weakest = {
        key: [n for n, limit in own.items() if limit == sil] for key, own in ceilings.items()
    }
    limited_by = (*([name] if sil == band else []), *(key for key in weakest if weakest[key]))
    gaps = tuple(_gaps(survey, parts))
    is_complete = bool(figure) and not gaps
    route, reached = ROUTE_LABELS[document.route], f"SIL {sil}" if sil else "No SIL"
    limits = list(_limits(document, parts, weakest, sil))
    limit = "limited by " + " and by ".join(
        [*([label] if sil == band else []), *(c for c, _ in limits)]
    )
    is_unknown = any(lead.field == "lambda_su" for _, lead in limits)
    keys = " and ".join(
        "missing safe rates" if key == "HFT" and is_unknown else key for key in limited_by
    )
    value = f"{label} is {document.measure.show(figure)}, in "
    value += f"the SIL {band} band." if band else "no SIL band."
    if lower is not None:
        value = (
            f"{label} lies between {bound(lower, False)} and {bound(figure, True)}. The verdict"
            " rests on that upper bound."
        )
    if refusal:
        short, finding = "No verdict: no PFH", f"There is no verdict. {refusal}"
    elif not figure:
        has_data = any(document.by_id[n].data.is_dangerous for n in survey.counted)
        short = f"No verdict: {name} is zero" if has_data else "No failure data"
        finding = f"There is no verdict: with this data, {label} is zero."
    elif sil == band > 0 and not is_complete:
        short = f"{reached} by {name} only"
        finding = (
            f"At most {reached}, by {name} only: data is missing to check the constraints. {value}"
        )
    elif sil == band == 4:
        short, finding = reached, f"{reached} is reached ({route}). {value}"
    elif is_complete or not sil:
        short, finding = f"{reached} · limited by {keys}", f"{reached} is reached, {limit}. {value}"
    else:
        short = f"At most {reached} · limited by {keys}"
        finding = f"At most {reached}, {limit}; for the rest, by {name} only. {value}"
    target = _target_in_words(document)
    state: State = "none"
    if target and figure:
        state = "met" if is_complete else "by the figure only"
        state = "missed" if misses_target(document, figure, sil) else state
    warnings = [text for part in parts for text in part.warnings]
    warnings += [problem.message for problem in survey.problems if problem.code == "trip-credit"]
    if survey.assumed:
        warnings.append(f"The figure rests on {count(len(survey.assumed), 'assumed value')}.")
    return Verdict(
        *(sil, band, limited_by if figure else (), is_complete, target, state, short, finding),
        limits=tuple(lead for _, lead in limits) if figure and sil < band else (),
        gaps=gaps,
        warnings=tuple(warnings),
        subsystems=parts,
        figure=figure,
        measure=name,
        refusal=refusal,
        is_bound=lower is not None,
        has_starting_values=any(document.by_id[a.node].assumed for a in survey.assumed),
    )


def ceiling(survey: Survey, parts: tuple[Constraint, ...]) -> int:
    """The highest SIL that the constraints allow, as far as their data is entered."""
    return min(
        (sil for own in _ceilings(survey, parts).values() for sil in own.values()), default=4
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
    nodes, route = document.by_id, ROUTE_LABELS[document.route]
    allows = f"allows SIL {sil}" if sil else "allows no SIL"
    if own := [part for part in parts if part.name in weakest["HFT"]]:
        unknown = tuple(name for part in own for name in part.without_safe_rates)
        if all(part.without_safe_rates for part in own):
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
            first = own[0]
            place = ((first.name,), "m") if first.vote != "1oo1" else (first.nodes, "device_type")
            yield cause, Lead(f"With HFT {first.hft}, {cause} {allows}.", *place)
    if weakest["SC"]:
        names = {part.name: part.nodes for part in parts}
        among = (node for name in weakest["SC"] for node in names.get(name, (name,)))
        rated = tuple(n for n in among if getattr(nodes[n], "systematic_capability", None) == sil)
        text = f"The systematic capability of {name_list(rated, 4)} {allows}."
        cause = f"the systematic capability of {name_list(weakest['SC'], 3)}"
        yield cause, Lead(text, rated, "systematic_capability")


def _target_in_words(document: Document) -> str:
    target, limit = document.target, document.target_limit
    if target is None or limit is None:
        return ""
    return f"SIL {target.sil}" if target.sil else f"RRF {plain(1 / limit, 6)}"


def misses_target(document: Document, figure: float, sil: int) -> bool:
    """A risk reduction factor needs the architecture of the SIL that it falls in."""
    if document.target is None or (limit := document.target_limit) is None:
        return False
    return figure > limit or sil < (document.target.sil or PFD_AVG.band(limit))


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
