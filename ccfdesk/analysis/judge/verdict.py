"""What is said of one function: its figures against its target, before and after the doubts."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ccfdesk.analysis.architecture.constraints import Constraint
from ccfdesk.analysis.judge.sil_reached import Reached, sil_reached
from ccfdesk.analysis.judge.weighing import MEETS, TONES, NextStep, State, Tone
from ccfdesk.analysis.judge.weighing import Lead as Lead
from ccfdesk.analysis.review.problems import Price, Problem
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.sil.trips import Trips, trips_a_year
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import bound
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFD_AVG, Measure
from ccfdesk.model.records.purposes import target_text

HEADLINES: dict[State, str] = {
    "met": "Target met",
    "not shown": "Not shown",
    "missed": "Target missed",
}
_SAID: dict[State, str] = {"met": "is met", "not shown": "is not shown", "missed": "is missed"}


class Verdict(NamedTuple):
    """Unless it `is_complete`, `sil` is only an upper limit. 0 stands for none."""

    sil: int
    band: int  # that of the figure alone
    limited_by: tuple[str, ...]  # of PFD, PFH, HFT and SC
    target: str  # in words; empty if there is none
    state: State | None  # None with no target
    short: str
    finding: str  # in whole sentences, but for the target
    limits: tuple[Lead, ...]
    gaps: tuple[Lead, ...]  # what is missing to check the target
    warnings: tuple[str, ...]
    subsystems: tuple[Constraint, ...]
    figure: float  # 0 if there is none
    measure: str  # its short name
    has_starting_values: bool
    refusal: str  # why there is no figure
    is_bound: bool  # the figure is only an upper one
    has_sil: bool  # else its purpose knows none
    # These come with the prices.
    cautious: Price | None = None
    problems: tuple[Problem, ...] = ()  # all the drawing's
    caution: str = ""  # what the open doubts do to it, in a sentence
    next_step: NextStep | None = None
    reading: str = ""

    @property
    def has_figure(self) -> bool:
        return bool(self.figure)

    @property
    def is_complete(self) -> bool:
        return self.has_figure and not self.gaps

    @property
    def meets_target(self) -> bool | None:
        return MEETS.get(self.state)

    @property
    def price(self) -> Price:
        """Of the drawing as it stands."""
        return Price(self.figure, self.sil, self.state == "missed", is_checked=not self.gaps)

    @property
    def missing(self) -> tuple[str, ...]:
        return tuple(gap.text for gap in self.gaps)

    @property
    def remarks(self) -> tuple[str, ...]:
        return (*self.missing, *self.warnings)

    @property
    def open_doubts(self) -> list[Problem]:
        """Those that matter. One that costs nothing is only a note."""
        return [problem for problem in self.problems if problem.severity == "warning"]

    @property
    def headline(self) -> str:
        if self.state is not None:
            return HEADLINES[self.state]
        is_in_doubt = self.has_figure and self.cautious and self.cautious.sil < self.sil
        return f"At most SIL {self.sil}" if is_in_doubt else self.short

    @property
    def sentence(self) -> str:
        target = self.state and f"The target, {self.target}, {_SAID[self.state]}."
        return " ".join(filter(None, (self.finding, target, self.caution)))

    @property
    def tone(self) -> Tone:
        is_sound = self.cautious and not (self.open_doubts or self.has_starting_values)
        if self.state is None and self.is_complete and self.sil and is_sound:
            return "good"
        return TONES[self.state]

    def to_dict(self) -> dict[str, Any]:
        return {
            "state": self.state,
            "sil": self.sil if self.has_sil else None,
            "band": self.band if self.has_sil else None,
            "limited_by": list(self.limited_by),
            "complete": self.is_complete,
            "meets_target": self.meets_target,
            "headline": self.headline,
            "text": self.sentence,
            "next": self.next_step and self.next_step.sentence,
            "cautious": self.cautious and self.cautious.figure,
            "reading": self.reading,
            "missing": list(self.missing),
            "warnings": [*self.warnings, *filter(None, [self.caution])],
            "subsystems": [part.to_dict() for part in self.subsystems],
        }


def as_drawn(
    survey: Survey,
    figure: float,
    refusal: str = "",
    lower: float | None = None,
    others: Mapping[Measure, float | None] | None = None,
) -> Verdict:
    """The verdict before the doubts are priced. With a `lower` bound, `figure` is the upper one.

    `others` are the further figures that the target limits; None for one that was refused.
    """
    document, figures = survey.document, {**(others or {}), survey.document.measure: figure}
    reached = sil_reached(survey, figure) if document.intent.has_sil else Reached()
    short, finding = _in_words(survey, reached, figures, refusal, lower)
    gaps = (*_without_figures(document, figures, finding), *reached.gaps)
    state: State = "not shown" if gaps else "met"
    if figure and misses_target(document, figures, reached.sil):
        least = {**figures, document.measure: lower}
        is_sure = lower is None or reached.sil < reached.band or misses_target(document, least, 4)
        state = "missed" if is_sure else "not shown"
        gaps += () if is_sure else (Lead("The target lies between the bounds. Solve it in parts."),)
    warnings = [text for part in reached.subsystems for text in part.warnings]
    warnings += [p.message for p in survey.problems if p.code == "trip-credit" and not p.is_doubt]
    if survey.assumed:
        warnings.append(f"The figure rests on {count(len(survey.assumed), 'assumed value')}.")
    return Verdict(
        sil=reached.sil,
        band=reached.band,
        limited_by=reached.limited_by,
        target=target_text(document.target) if document.target and document.limits else "",
        state=state if document.limits else None,
        short=short,
        finding=finding,
        limits=reached.limits,
        gaps=gaps,
        warnings=tuple(warnings),
        subsystems=reached.subsystems,
        figure=figure,
        measure=document.measure.short_name,
        refusal=refusal,
        has_sil=document.intent.has_sil,
        is_bound=lower is not None,
        has_starting_values=any(document.by_id[a.node].assumed for a in survey.assumed),
    )


def _in_words(
    survey: Survey,
    reached: Reached,
    figures: Mapping[Measure, float | None],
    refusal: str,
    lower: float | None,
) -> tuple[str, str]:
    """What is reached: in short, and in sentences."""
    document, measure = survey.document, survey.document.measure
    if refusal:
        return f"No verdict: no {measure.short_name}", f"There is no verdict. {refusal}"
    if not (figure := figures[measure]):
        has_data = any(document.by_id[name].data.is_dangerous for name in survey.counted)
        short = f"No verdict: {measure.short_name} is zero" if has_data else "No failure data"
        return short, f"There is no verdict: with this data, {measure.name} is zero."
    value = f"{measure.name} is {measure.show(figure)}"
    if lower is not None:
        value = f"{measure.name} lies between {bound(lower, False)} and {bound(figure, True)}."
        value += " The verdict rests on that upper bound"
    elif measure.bands:
        value += f", in the SIL {reached.band} band" if reached.band else ", in no SIL band"
    further = (f"{m.name} is {m.show(x)}." for m, x in figures.items() if m is not measure and x)
    return reached.short or "No target", " ".join(
        filter(None, (reached.finding, f"{value}.", *further))
    )


def _without_figures(
    document: Document, figures: Mapping[Measure, float | None], finding: str
) -> Iterator[Lead]:
    if document.limits and not figures[document.measure]:
        yield Lead(finding)
    for measure in document.limits:
        if figures.get(measure) is None:
            yield Lead(f"The {measure.short_name} of this drawing cannot be worked out.")


def misses_target(document: Document, figures: Mapping[Measure, float | None], sil: int) -> bool:
    """A risk reduction factor needs the architecture of the SIL that it falls in."""
    if any((figures.get(measure) or 0) > limit for measure, limit in document.limits.items()):
        return True
    if (target := document.target) is None or (limit := document.target_limit) is None:
        return False
    return document.intent.has_sil and sil < (target.sil or PFD_AVG.band(limit))


def with_trip_target(verdict: Verdict, trips: Trips, limit: float) -> Verdict:
    """The verdict as drawn, with the function's second target."""
    state, limits, gaps = verdict.state or "met", verdict.limits, verdict.gaps
    finding = f"Spurious trips come to {trips_a_year(trips.rate) or 0} a year"
    if trips.rate > limit * (1 + 1e-9):
        finding += ", which is too many"
        state, limits = "missed", (*limits, Lead(f"{finding}.", (), "max_trip_rate"))
    elif trips.not_applicable or trips.without_data:
        finding = "The spurious trip rate is not known in full"
        text = trips.not_applicable or trips.notes[0]
        gaps = (*gaps, Lead(text, trips.without_data, "lambda_su" if trips.without_data else ""))
        state = "missed" if state == "missed" else "not shown"
    most = f"at most {trips_a_year(limit) or 0} spurious trips a year"
    return verdict._replace(
        target=" with ".join(filter(None, (verdict.target, most))),
        state=state,
        finding=f"{verdict.finding} {finding}.",
        limits=limits,
        gaps=gaps,
    )
