"""The report's account of β: where it came from, how far it matters, and what would help."""

from collections.abc import Iterator

from ccfdesk.analysis.justification import budget
from ccfdesk.analysis.justification.advice import advise
from ccfdesk.analysis.justification.checklist import DEPENDENCIES, checklist
from ccfdesk.analysis.justification.estimates import justifications
from ccfdesk.analysis.justification.uncertainty import is_uncertain, spread
from ccfdesk.figures.beta_marks import band_overlays
from ccfdesk.figures.charts import chart_of
from ccfdesk.figures.tornado import tornado_svg
from ccfdesk.model.errors import count, name_list
from ccfdesk.report.blocks import Block, paragraph, picture, plot, remark, subheading, table, titled
from ccfdesk.report.case import Case

_MOST_ADVICE = 8
_ENTRIES = [("Entry", 1), ("Value", 2.5)]


def beta_sources(case: Case) -> Iterator[Block]:
    found = justifications(case.survey)
    for each in found:
        yield from (subheading(each.title), table(_ENTRIES, each.rows))
        yield from [paragraph(each.doubt)] * bool(each.doubt)
    justified = {each.resource for each in found}
    if others := list(
        dict.fromkeys(g.resource for g in case.result.groups if g.resource not in justified)
    ):
        yield paragraph(f"No estimate is on record for the β of {name_list(others, 12)}.")


def dependency_checklist(case: Case) -> Iterator[Block]:
    """Sets with the same answers share a table."""
    answers: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
    for check in checklist(case.survey):
        row = (
            DEPENDENCIES[check.kind].label,
            check.status.capitalize(),
            check.detail if check.status != "open" else "",
        )
        answers.setdefault(check.members, []).append(row)
    alike: dict[tuple[tuple[str, ...], ...], list[str]] = {}
    for members, rows in answers.items():
        alike.setdefault(tuple(rows), []).append(", ".join(members))
    for shared, sets in alike.items():
        yield subheading(sets[0] if len(sets) == 1 else count(len(sets), "redundant set"))
        yield from [paragraph("; ".join(sets))] * (len(sets) > 1)
        yield table(
            [("Kind of dependence", 1.6), ("State", 0.8), ("By what, or why not", 3.6)], shared
        )
    yield from [remark("Open: neither drawn, nor excluded with a reason.")] * bool(alike)


def uncertainty(case: Case) -> Iterator[Block]:
    if not is_uncertain(case.survey):
        return
    found = spread(case.survey, checkpoint=case.checkpoint)
    yield table(_ENTRIES, found.rows())
    yield from map(remark, found.notes)
    yield plot(chart_of(case.curves, "pfd_avg", band_overlays(found)), height=240)
    yield from (subheading("What moves the result"), picture(tornado_svg(found)))
    yield remark("Each input from its 5 % (hollow) to its 95 % (solid), with all others as drawn.")


def advice(case: Case) -> Iterator[Block]:
    if not case.result.pfd_avg:
        return
    ranking = advise(case.survey, case.checkpoint)
    if case.result.groups:
        yield paragraph(case.budget.text)
    yield paragraph(budget.longest_interval(case.survey, case.checkpoint).text)
    head, *rows = ranking.table()
    widths = [2.4, *[1.0] * (len(head) - 2), 3.6]
    yield from titled(
        "Defences, the best first",
        table(list(zip(head, widths, strict=True)), rows[:_MOST_ADVICE]),
        *ranking.notes,
    )
