"""The report's account of β: where it came from, how far it matters, and what would help."""

from collections.abc import Iterator

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.advice import advise
from ccfdesk.analysis.justification.checklist import DEPENDENCIES, checklist
from ccfdesk.analysis.justification.draws import draws_of
from ccfdesk.analysis.justification.estimates import justifications
from ccfdesk.analysis.justification.uncertainty import is_uncertain, spread
from ccfdesk.figures.charts.beta_marks import band_overlays
from ccfdesk.figures.charts.chart_making import chart_of
from ccfdesk.figures.charts.tornado import tornado_svg
from ccfdesk.model.basics.errors import count, name_list
from ccfdesk.model.basics.units import plain
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.judgements import Uncertainty
from ccfdesk.report.alike import alike_in
from ccfdesk.report.blocks import Block, paragraph, picture, plot, remark, subheading, table, titled

_MOST_ADVICE, _MOST_ADVISED = 8, 2000
_ENTRIES = [("Entry", 1), ("Value", 2.5)]


def beta_sources(case: Assessment) -> Iterator[Block]:
    found = justifications(case.survey)
    for each in found:
        yield from (subheading(each.title), table(_ENTRIES, each.rows))
        yield from ([paragraph(each.doubt)] if each.doubt else [])
    justified = {each.resource for each in found}
    if others := list(
        dict.fromkeys(g.resource for g in case.result.groups if g.resource not in justified)
    ):
        yield paragraph(f"No estimate is on record for the β of {name_list(others, 12)}.")


def dependency_checklist(case: Assessment) -> Iterator[Block]:
    """Sets with the same answers share a table."""
    answers: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
    for check in checklist(case.survey):
        row = (
            DEPENDENCIES[check.kind].label,
            check.status.capitalize(),
            check.detail if check.status != "open" else "",
        )
        answers.setdefault(check.members, []).append(row)
    alike: dict[tuple[tuple[str, ...], ...], list[tuple[str, ...]]] = {}
    for members, rows in answers.items():
        alike.setdefault(tuple(rows), []).append(members)
    names = alike_in(case).names
    for shared, sets in alike.items():
        yield subheading(names(sets[0]) if len(sets) == 1 else count(len(sets), "redundant set"))
        if sets[1:] and alike_in(case).kinds:
            yield paragraph(names([member for members in sets for member in members]))
        elif sets[1:]:
            yield paragraph("; ".join(map(names, sets)))
        yield table(
            [("Kind of dependence", 1.6), ("State", 0.8), ("By what, or why not", 3.6)], shared
        )
    yield from ([remark("Open: neither drawn, nor excluded with a reason.")] if alike else [])


def uncertainty(case: Assessment) -> Iterator[Block]:
    if not is_uncertain(case.survey):
        return
    found = spread(case.survey)
    yield table(_ENTRIES, found.rows())
    yield from map(remark, found.notes)
    yield remark(f"From {len(found.values):,} Latin-hypercube samples, with the seed {found.seed}.")
    rows = (
        [
            draw.label,
            ", ".join(each.node for each in draw.values),
            "; ".join(dict.fromkeys(_doubt(draw.field, each.doubt) for each in draw.values)),
        ]
        for draw in draws_of(case.survey)
    )
    yield from titled(
        "What is uncertain", table([("Input", 2), ("Nodes", 2), ("Distribution", 2.5)], rows)
    )
    yield plot(chart_of(case.curves, "pfd_avg", band_overlays(found)), height=240)
    yield from (subheading("What moves the result"), picture(tornado_svg(found)))


def _doubt(field: str, doubt: Uncertainty) -> str:
    if doubt.dirichlet:
        return f"Dirichlet, {', '.join(plain(a, 4) for a in doubt.dirichlet)}"
    if doubt.error_factor is not None:
        return f"lognormal about its mean, error factor {plain(doubt.error_factor)}"
    if doubt.shape is not None:
        return (
            f"{'Gamma' if 'lambda' in field else 'Beta'} about its mean, shape {plain(doubt.shape)}"
        )
    show = FIELDS[field].show
    return f"uniform, {show(doubt.low or 0.0)} to {show(doubt.high or 0.0)}"


def advice(case: Assessment) -> Iterator[Block]:
    if case.result.lower or not case.result.pfd_avg:
        return
    if case.result.groups:
        yield paragraph(case.budget.text)
    if len(case.survey.counted) > _MOST_ADVISED:
        yield remark(
            f"With over {_MOST_ADVISED:,} nodes, the longest test interval and the defences are"
            " left to the Advice page of the window, since each solves the drawing again."
        )
        return
    is_large = alike_in(case).is_large
    ranking = advise(case.survey, 1, case.verification.shares) if is_large else case.advice
    yield paragraph(case.longest_interval.text)
    head, *rows = ranking.table()
    widths = [2.4, 1.15, *[0.8] * (len(head) - 4), 1.05, 4.15]
    yield from titled(
        "The defences that were solved, the best first",
        table(list(zip(head, widths, strict=True)), rows[:_MOST_ADVICE]),
        "The SIL is that of the figure, or what the constraints allow as far as their data"
        " is entered.",
        *ranking.notes,
    )
