"""The figures of a result, each with one name and one rounding everywhere."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.results import Result
from ccfdesk.model.basics.units import (
    PERIOD,
    YEAR,
    bound,
    nines,
    per_year,
    percent,
    ratio,
    scientific,
    time_span,
)
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFD_AVG, PFH, UNAVAILABILITY
from ccfdesk.present.blocks import (
    WORKBOOK,
    Block,
    Cell,
    Column,
    Figure,
    Outlet,
    figure,
    table,
    whole_percent,
)
from ccfdesk.version import __version__

if TYPE_CHECKING:
    from ccfdesk.analysis.judge.verdict import Verdict

CAUTIOUS = "If the doubts are real"
_HEADINGS = {"pfd_avg": "PFD_avg", "pfh": "PFH [/h]"}


class KeyFigure(NamedTuple):
    caption: str
    text: str
    meaning: str


def at_most(value: float, is_bound: bool) -> str:
    return f"≤ {bound(value, True)}" if is_bound else scientific(value)


def cautious_figure(verdict: "Verdict | None") -> float | None:
    """None unless open doubts make it worse than the drawing's own."""
    cautious = verdict.cautious if verdict and verdict.open_doubts else None
    return cautious.figure if verdict and cautious and cautious.figure > verdict.figure else None


def key_figures(result: Result, verdict: "Verdict | None" = None) -> dict[str, KeyFigure]:
    """Those that head the window and the report, the measure's own first."""
    of_purpose = {"safety": _of_safety, "availability": _of_availability, "mission": _of_mission}
    first, *rest = of_purpose[result.purpose](result).items()
    if (cautious := cautious_figure(verdict)) is None:
        return dict([first, *rest])
    text = nines(cautious) if result.measure is UNAVAILABILITY else scientific(cautious)
    meaning = f"{first[1].caption} if every open doubt is a real fault of the drawing."
    return dict([first, ("cautious", KeyFigure(CAUTIOUS, text, meaning)), *rest])


def _shared_causes(result: Result) -> KeyFigure:
    return KeyFigure(
        "Shared causes",
        "≈ " * bool(result.lower) + whole_percent(result.shared_share),
        "The part that goes if nothing is shared: no β, no cascade, and no shared resource fails.",
    )


def _of_availability(result: Result) -> dict[str, KeyFigure]:
    least, most = ("≥ ", "≤ ") if result.lower else ("", "")
    outages, length, chance = result.outages, result.mean_outage, result.outage_chance
    within = f"The chance of an outage within {PERIOD.show(result.mission_time)}"
    return {
        "availability": KeyFigure(
            "Availability",
            least + nines(result.pfd_avg),
            f"The share of the time that it works. Unavailability: {scientific(result.pfd_avg)}.",
        ),
        "downtime": KeyFigure(
            "Downtime a year", most + time_span(result.downtime or 0), "On average."
        ),
        "outages": KeyFigure(
            "Outages a year",
            "–" if outages is None else per_year(outages),
            "How often it passes from working to failed."
            + (f" {within} is {percent(chance)}." if chance else ""),
        ),
        "mean_outage": KeyFigure(
            "Mean outage", time_span(length) if length else "–", "How long an outage lasts."
        ),
        "shared": _shared_causes(result),
    }


def _of_mission(result: Result) -> dict[str, KeyFigure]:
    failure, is_bound = result.figure or 0.0, bool(result.lower)
    return {
        "failure_probability": KeyFigure(
            result.measure.name,
            at_most(failure, is_bound),
            "That it fails to start, or fails before the mission ends.",
        ),
        "success": KeyFigure(
            "Works throughout", "≥ " * is_bound + nines(failure), "The chance that it does."
        ),
        "mission": KeyFigure(
            "Mission", time_span(result.mission_time), "From the call to the end."
        ),
        "shared": _shared_causes(result),
    }


def _of_safety(result: Result) -> dict[str, KeyFigure]:
    is_bound, found = bool(result.lower and result.rrf), {}
    if result.measure is PFH:
        found["pfh"] = KeyFigure(
            "PFH, per hour",
            "–" if result.pfh is None else scientific(result.pfh),
            "How often the system passes from working to failed. Exact.",
        )
    found["pfd_avg"] = KeyFigure(
        "PFDavg",
        at_most(result.pfd_avg, is_bound),
        "The mean probability, over the mission, of failing on demand.",
    )
    if result.measure.has_risk_reduction:
        factor = ratio(result.rrf) if result.rrf else "∞"
        factor = f"≥ {bound(result.rrf or 0, False)}" if is_bound else factor
        found["rrf"] = KeyFigure("Risk reduction", factor, "1 / PFDavg.")
    found["q_s"] = KeyFigure(
        "Qs (peak)",
        at_most(result.q_s, is_bound),
        "The highest probability of having failed, at any time in the mission.",
    )
    found["common_cause"] = KeyFigure(
        "Common cause",
        "≈ " * is_bound + whole_percent(result.common_cause_share),
        "The part of PFDavg that is due to β, to cascades and to repeated human error.",
    )
    return found


def has_standby(survey: Survey) -> bool:
    """Then the figures are those of a cautious model, and not exact."""
    nodes = survey.document.by_id
    return any(getattr(nodes.get(name), "standby", None) for name in survey.counted)


def mean_name(document: Document) -> str:
    """Of the figure that cut sets, importance and the voters' own figures are parts of."""
    return PFD_AVG.name if document.intent.has_sil else document.measure.name


def all_figures(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    if outlet is WORKBOOK:
        rows = (
            (name, Figure(value, str(value)) if isinstance(value, float | int) else value)
            for name, value in _for_the_record(assessment).items()
            if value is not None
        )
        yield table("", ["Figure", "Value"], rows)
        return
    result, pfh = assessment.result, outlet.pfh or assessment.result.pfh
    words = key_figures(result)
    if not result.intent.has_sil:
        own = [(each.caption, each.text) for each in words.values()]
        yield table("", [Column("")] * 2, own)
        return

    def probability(key: str) -> Cell:
        value = getattr(result, key)
        if result.lower is None:
            return figure(value)
        return f"between {bound(getattr(result.lower, key), False)} and {bound(value, True)}"

    band = f"SIL {result.sil} band" if result.sil else "No SIL band"
    band = f"({band}{', or better' if result.lower else ''})" if result.rrf else "(No failure data)"
    lines: list[tuple[Cell, ...]] = [
        ("PFD_avg", probability("pfd_avg"), band if result.measure is PFD_AVG else ""),
        ("Q_s (peak)", probability("q_s"), ""),
        ("Q_end", probability("q_end"), ""),
        ("PFH", figure(pfh, "/h"), band if result.measure is PFH else ""),
        *(
            (words[key].caption, words[key].text, "")
            for key in ("rrf", "common_cause")
            if key in words
        ),
    ]
    lines.append((*_shared_causes(result)[:2], ""))
    yield table("", [Column("")] * 3, (line for line in lines if line[1]))


def _for_the_record(assessment: Assessment) -> dict[str, str | float | None]:
    """Spreadsheets look these up by name, so the names stay."""
    document, result, verdict = assessment.document, assessment.result, assessment.verdict
    return {
        "Title": document.title,
        "Result": verdict.headline,
        "Verdict": verdict.sentence,
        "The drawing says": verdict.reading,
        f"Cautious {_HEADINGS.get(result.measure.key, result.measure.short_name)}": verdict.cautious
        and verdict.cautious.figure,
        "The figures are": "upper bounds, not exact" if result.lower else None,
        **(_of_a_function(assessment) if result.intent.has_sil else _of_a_system(result)),
        "Share of shared causes": result.shared_share,
        "Warnings (see Problems)": len(verdict.open_doubts) + len(verdict.remarks),
        "Assumed values": len(result.assumed),
        "Model": MODELS[document.model].label,
        "Mission time [h]": document.mission_time,
        "Demand mode": document.demand_mode if result.intent.has_sil else None,
        "Calculated by": f"ccfdesk {__version__}",
    }


def _of_a_function(assessment: Assessment) -> dict[str, str | float | None]:
    result = assessment.result
    return {
        "Lower bound of PFD_avg": result.lower and result.lower.pfd_avg,
        "PFD_avg": result.pfd_avg,
        "SIL band of PFD_avg": PFD_AVG.band(result.pfd_avg) or "none",
        "Risk reduction factor": result.rrf,
        "Q_s (peak)": result.q_s,
        "Q_end": result.q_end,
        "PFH [/h]": result.pfh,
        "SIL band of PFH": None if result.pfh is None else result.sil_by_pfh or "none",
        "Common-cause share": result.common_cause_share,
        "Spurious trips [/h]": assessment.trips.rate or None,
        "Defeated by bypasses [h a year]": result.hours_bypassed or None,
    }


def _of_a_system(result: Result) -> dict[str, str | float | None]:
    return {
        "Availability": None if result.unavailability is None else 1 - result.unavailability,
        "Unavailability": result.unavailability,
        "Downtime [h a year]": result.downtime,
        "Outages [/yr]": result.outages and result.outages * YEAR,
        "Mean outage [h]": result.mean_outage,
        "Chance of an outage within the period": result.outage_chance,
        "Failure probability": result.failure_probability,
    }


def curves(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """The points of the plots."""
    found = assessment.curves
    sweep, most = found.sweep.to_dict(), ", at most" if found.result.lower else ""
    names = {"beta": "β", "q_s": f"Q_s{most}", "pfd_avg": f"PFD_avg{most}", "pfh": "PFH [/h]"}
    if not found.result.intent.has_sil:
        names = {"beta": "β"} | {
            measure.key: measure.name + " [/h]" * measure.is_rate + most
            for measure in assessment.document.measures
        }
    for title, columns in (
        ("β sweep", {names[key]: values for key, values in sweep.items() if key in names}),
        ("Q(t)", {"Time [h]": found.times.tolist(), f"Q(t){most}": found.q_of_t.tolist()}),
    ):
        points = zip(*columns.values(), strict=True)
        yield table(title, columns, ([Figure(x, repr(x)) for x in point] for point in points))
