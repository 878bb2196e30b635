"""The exact result beside the rare-event sum and the formulas of the standards."""

from collections.abc import Mapping
from math import isfinite
from typing import Any, NamedTuple

from ccfdesk.analysis.architecture.subsystems import Series
from ccfdesk.analysis.methods import rare_event
from ccfdesk.analysis.methods.channels import NotApplicable, Reader
from ccfdesk.analysis.methods.cut_sums import CutSums
from ccfdesk.analysis.methods.formulas import VALID_BELOW, iec_61508, isa_tr84
from ccfdesk.analysis.methods.steps import Working
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.results import Result
from ccfdesk.analysis.solve.study import Study
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.units import plain, scientific

LABELS = {
    "exact": "Exact",
    "rare_event": "Rare-event sum",
    "iec61508": "IEC 61508-6",
    "isa_tr84": "ISA-TR84",
}
FIGURE_LABELS = {"pfd_avg": "PFDavg", "q_s": "Qs", "pfh": "PFH"}
FORMULAS = {"iec61508": iec_61508, "isa_tr84": isa_tr84}
_NOISE = 1e-6  # of the integration: a smaller difference is none
_OVERFLOW = "Its terms are too large to be added up."


class Method(NamedTuple):
    key: str
    figures: Mapping[str, float] = {}  # by pfd_avg, q_s and pfh
    exact: Mapping[str, float] = {}
    subsystems: tuple[Working, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    not_applicable: str = ""

    @property
    def label(self) -> str:
        return LABELS[self.key]

    def difference(self, figure: str) -> float | None:
        """As a share of the exact figure; below zero is optimistic."""
        if figure not in self.figures or not self.exact.get(figure):
            return None
        share = self.figures[figure] / self.exact[figure] - 1
        return (share if abs(share) > _NOISE else 0.0) if isfinite(share) else None

    @property
    def optimistic(self) -> tuple[str, ...]:
        """The figures that lie below the exact ones."""
        return tuple(figure for figure in self.figures if (self.difference(figure) or 0) < 0)

    def difference_text(self, figure: str) -> str:
        if self.key == "exact" or (share := self.difference(figure)) is None:
            return ""
        if share >= 9:
            return f"× {share + 1:.3g}"
        digits = plain(100 * abs(share), 2 if abs(share) < 0.1 else 3)
        return f"{'−' if share < 0 else '+'}{digits} %" if share else "0 %"

    def remark(self, figure: str) -> str:
        """What is to be said beside this figure."""
        if self.not_applicable:
            return f"Not applicable. {self.not_applicable}"
        flags = [] if figure in self.figures else [f"It gives no {FIGURE_LABELS[figure]} here."]
        if self.optimistic:
            flags.append(
                f"Optimistic in {' and '.join(map(FIGURE_LABELS.__getitem__, self.optimistic))}."
            )
        more = [f"And {len(self.warnings) - 1:,} more."] if len(self.warnings) > 1 else []
        return " ".join([*flags, *self.warnings[:1], *more])

    def to_dict(self) -> dict[str, Any]:
        if self.not_applicable:
            return {"not_applicable": self.not_applicable}
        differences = {figure: self.difference(figure) for figure in self.figures}
        return {
            **self.figures,
            "difference": {name: d for name, d in differences.items() if d is not None},
            "optimistic": bool(self.optimistic),
            "warnings": list(self.warnings),
            "subsystems": [
                {"name": part.name, "vote": part.vote, **part.figures, "steps": part.lines}
                for part in self.subsystems
            ],
        }


class Methods(NamedTuple):
    methods: tuple[Method, ...]  # the exact one first
    figure: str  # the one that the demand mode asks for

    def against(self, pfh: float | None) -> "Methods":
        """With the exact PFH to compare with, where that was asked for at low demand."""
        exact = {**self.methods[0].exact, **({} if pfh is None else {"pfh": pfh})}
        others = (method._replace(exact=exact) for method in self.methods[1:])
        return self._replace(methods=(Method("exact", exact, exact), *others))

    def to_dict(self) -> dict[str, Any]:
        return {method.key: method.to_dict() for method in self.methods[1:]}


def methods(survey: Survey, result: Result, study: Study | None = None) -> Methods:
    """Every method beside this survey's `result`. A PFH is compared only if that holds one."""
    exact = {"pfd_avg": result.pfd_avg, "q_s": result.q_s}
    series = Series(survey)
    found = [Method("exact", exact, exact), _rare_event(study or Study(survey), series)]
    found += [by_formula(key, survey, series) for key in FORMULAS]
    figure = survey.document.measure.key
    return Methods(tuple(found), figure).against(result.pfh)


def by_formula(key: str, survey: Survey, series: Series) -> Method:
    """The sum over the subsystems. If one does not fit there is no sum, but the others show."""
    reader, parts, has_rates = Reader(survey, series), [], False
    for subsystem in series.subsystems:
        head = (subsystem.name, subsystem.vote, subsystem.nodes)
        try:
            channels = reader.channels(subsystem)
            has_rates |= bool(channels.lambda_du or channels.lambda_dd)
            working = FORMULAS[key](channels)
        except NotApplicable as error:
            parts.append(Working(*head, not_applicable=f"In {quote(subsystem.name)}, {error}"))
            continue
        if "pfh" in working.figures and channels.lambda_dd and not survey.document.trip_on_detected:
            working.warnings.append("Its PFH assumes a trip on detected failures, which is off.")
        steps = (tuple(working.given), tuple(working.steps))
        parts.append(
            Working(*head, working.figures, *steps, (*working.notes,), (*working.warnings,))
        )
    why = next((part.not_applicable for part in parts if part.not_applicable), "")
    if why or not has_rates:
        why = why or "The formula takes failure rates, and the drawing has none."
        return Method(key, subsystems=tuple(parts), not_applicable=why)
    figures = {
        figure: sum(part.figures[figure] for part in parts)
        for figure in FIGURE_LABELS
        if all(figure in part.figures for part in parts)
    }
    if not all(map(isfinite, figures.values())):
        return Method(key, not_applicable=_OVERFLOW)
    warnings = tuple(f"{quote(part.name)}: {text}" for part in parts for text in part.warnings)
    by_id = survey.document.by_id
    counted = [name for part in parts for name in part.nodes if by_id[name].data.is_dangerous]
    notes = ["The figure is the sum over the subsystems."] if len(parts) > 1 else []
    if len(set(counted)) < len(counted):
        notes.append("A part that serves channels of several subsystems counts in each.")
    return Method(key, figures, {}, tuple(parts), warnings, tuple(notes))


def _rare_event(study: Study, series: Series) -> Method:
    try:
        sums = CutSums(study)
    except NotApplicable as error:
        return Method("rare_event", not_applicable=str(error))
    [course] = rare_event.over_time(sums, study.betas)
    figures = {"pfd_avg": float(course @ sums.weights), "q_s": float(course.max())}
    if not all(map(isfinite, figures.values())):
        return Method("rare_event", not_applicable=_OVERFLOW)
    largest = max(
        chances[
            [r for r, e in zip(sums.row_of, sums.events, strict=True) if not e.is_condition]
        ].max(initial=0.0)
        for chances in sums.chances(study.betas)
    )
    warning = f"An event reaches {scientific(largest)}, which is not rare."
    notes = ["Each Q is taken at the moment of the peak. PFDavg is the mean of the same sum."]
    parts: tuple[Working, ...] = ()
    if sums.count <= rare_event.MOST_LISTED:
        peak = int(course.argmax())
        parts = tuple(rare_event.workings(sums, study.betas, series.subsystems, peak))
    else:
        notes = ["The sum is over all the minimal cut sets, which are too many to list."]
    warnings = (warning,) if largest > VALID_BELOW else ()
    return Method("rare_event", figures, {}, parts, warnings, tuple(notes))
