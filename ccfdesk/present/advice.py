"""What would help, and how far β and the test intervals may grow."""

from collections.abc import Iterator

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.advice import Advice, advise
from ccfdesk.analysis.sil.trips import trips_a_year
from ccfdesk.analysis.solve.goal import band_name
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import (
    REPORT,
    Answer,
    Block,
    Cell,
    Figure,
    Name,
    Offer,
    Outlet,
    Remark,
    Sentence,
    Toned,
    figure,
    table,
)

_MOST_ON_PAPER, _MOST_NODES_ON_PAPER = 8, 2000


def _is_left_out(assessment: Assessment, outlet: Outlet) -> bool:
    is_slow = outlet is REPORT and len(assessment.survey.counted) > _MOST_NODES_ON_PAPER
    return is_slow or bool(assessment.result.lower) or not assessment.result.figure


def defences(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    if _is_left_out(assessment, outlet):
        return
    if outlet is REPORT and alike_in(assessment).is_large:
        ranking = advise(assessment.survey, 1, assessment.verification.shares)
    else:
        ranking = assessment.advice
    yield Answer("The best first." if ranking.advice else "No defence changes the result.")

    def row(advice: Advice) -> list[Cell]:
        defence, change = advice.defence, f"{-100 * advice.gain:+.0f} %".replace("-", "−")
        target = Toned("reaches", "good") if advice.meets else Toned("falls short", "bad")
        return [
            Name(defence.title, defence.nodes),
            figure(advice.figure),
            Figure(-advice.gain, change if abs(advice.gain) >= 0.005 else "0 %"),
            band_name(advice.sil) + (f" ({advice.capped_by})" if advice.capped_by else ""),
            target if ranking.goal.is_set else "",
            Figure(advice.trip_rate, trips_a_year(advice.trip_rate)),
            advice.explanation,
            Offer("Apply", defence.title, defence.edit),
        ]

    narrow = ((title, 0.9) for title in ("Change", "SIL", "Target", "Trips a year"))
    yield table(
        "",
        [("Defence", 2.4), (ranking.name, 1.15), *narrow, ("Assumes", 4), ""],
        map(row, ranking.advice[: _MOST_ON_PAPER if outlet is REPORT else None]),
        "The SIL is that of the figure, or what the constraints allow as far as their data is"
        " entered.",
    )
    yield from map(Remark, ranking.notes)
    yield from budgets(assessment, outlet) if outlet is REPORT else ()


def budgets(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    if not _is_left_out(assessment, outlet):
        texts = [assessment.budget.text] if assessment.result.groups else []
        first, *rest = *texts, assessment.longest_interval.text
        yield Answer(first)
        yield from map(Sentence, rest)
