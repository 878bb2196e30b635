"""The figures of a result, each with one name and one rounding everywhere."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.solve.results import Result
from ccfdesk.model.basics.units import bound, ratio, scientific
from ccfdesk.model.records.measures import PFD_AVG, PFH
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
    first, *rest = found.items()
    if (cautious := cautious_figure(verdict)) is None:
        return found
    meaning = f"{result.measure.name} if every open doubt is a real fault of the drawing."
    return dict([first, ("cautious", KeyFigure(CAUTIOUS, scientific(cautious), meaning)), *rest])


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
    yield table("", [Column("")] * 3, (line for line in lines if line[1]))


def _for_the_record(assessment: Assessment) -> dict[str, str | float | None]:
    """Spreadsheets look these up by name, so the names stay."""
    document, result, verdict = assessment.document, assessment.result, assessment.verdict
    return {
        "Title": document.title,
        "Result": verdict.headline,
        "Verdict": verdict.sentence,
        "The drawing says": verdict.reading,
        f"Cautious {_HEADINGS[result.measure.key]}": verdict.cautious and verdict.cautious.figure,
        "The figures are": "upper bounds, not exact" if result.lower else None,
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
        "Warnings (see Problems)": len(verdict.open_doubts) + len(verdict.remarks),
        "Assumed values": len(result.assumed),
        "Model": MODELS[document.model].label,
        "Mission time [h]": document.mission_time,
        "Demand mode": document.demand_mode,
        "Calculated by": f"ccfdesk {__version__}",
    }


def curves(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """The points of the plots."""
    found = assessment.curves
    sweep, most = found.sweep.to_dict(), ", at most" if found.result.lower else ""
    names = {"beta": "β", "q_s": f"Q_s{most}", "pfd_avg": f"PFD_avg{most}", "pfh": "PFH [/h]"}
    for title, columns in (
        ("β sweep", {names[key]: values for key, values in sweep.items()}),
        ("Q(t)", {"Time [h]": found.times.tolist(), f"Q(t){most}": found.q_of_t.tolist()}),
    ):
        points = zip(*columns.values(), strict=True)
        yield table(title, columns, ([Figure(x, repr(x)) for x in point] for point in points))
