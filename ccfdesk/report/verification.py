"""The report's SIL verification: the methods side by side, and the constraints."""

from collections.abc import Iterator

from ccfdesk.analysis.architecture.constraints import HEAD
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.methods.side_by_side import FIGURE_LABELS, Method
from ccfdesk.analysis.methods.steps import Working
from ccfdesk.analysis.sil.shares import Share
from ccfdesk.model.basics.errors import count, name_list
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.records.requirements import ROUTE_LABELS
from ccfdesk.report.alike import alike_in
from ccfdesk.report.blocks import (
    Block,
    equations,
    paragraph,
    points,
    remark,
    subheading,
    table,
    titled,
)

_MOST_WORKINGS = 8


def side_by_side(case: Assessment) -> Iterator[Block]:
    found = case.methods
    figure = found.figure
    rows = (
        [
            m.label,
            scientific(m.figures[figure]) if figure in m.figures else "",
            m.difference_text(figure),
            m.remark(figure),
        ]
        for m in found.methods
    )
    yield table(
        [("Method", 1.2), (FIGURE_LABELS[figure], 1), ("Difference", 0.9), ("Remark", 4)], rows
    )
    yield remark("A difference below zero is optimistic. The verdict rests on the exact figure.")
    for method in found.methods:
        yield from _workings(method, figure)


def _workings(method: Method, figure: str) -> Iterator[Block]:
    """Subsystems with the same steps share them."""
    alike: dict[tuple[str, ...], list[Working]] = {}
    for working in method.subsystems:
        alike.setdefault(tuple(working.lines), []).append(working)
    if not any(working.steps for working in method.subsystems):
        return
    yield subheading(method.label)
    yield from map(remark, method.notes)
    weightiest = sorted(alike.values(), key=lambda own: -own[0].figures.get(figure, 0.0))[
        :_MOST_WORKINGS
    ]
    for own in (own for own in alike.values() if own in weightiest):
        first = own[0]
        title = f"{name_list([working.name for working in own])} ({first.vote})"
        remarks = filter(None, (first.not_applicable, *first.warnings, *first.notes))
        yield equations(title, first.given, first.steps, list(remarks))
    if rest := [working for own in alike.values() if own not in weightiest for working in own]:
        yield remark(
            f"The steps of {count(len(rest), 'further subsystem')} are left out; the Methods"
            " panel has them all."
        )


def constraints(case: Assessment) -> Iterator[Block]:
    verdict, _, _, trips = case.verification
    figure = case.document.measure.name
    yield paragraph(verdict.sentence)
    head = [
        (HEAD[0], 2),
        *((title, 0.8) for title in HEAD[1:]),
        (f"Own {figure}", 1.2),
        ("Share", 0.7),
    ]
    first_of = {own[0]: kind[0][0] for kind in alike_in(case).kinds for own in kind}
    alike: dict[tuple[str, ...], list[Share]] = {}
    parts, is_large = case.verification.parts, alike_in(case).is_large
    for part, share in sorted(parts, key=lambda pair: -pair[1].value) if is_large else parts:
        alike.setdefault((first_of.get(part.name, part.name), *part.cells()[1:]), []).append(share)
    rows = (
        [
            f"{len(own):,} like {name}, most in {max(own, key=lambda s: s.value).name}"
            if own[1:]
            else own[0].name,
            *cells,
            scientific(sum(share.value for share in own)),
            f"{100 * sum(share.share for share in own):.{int(is_large)}f} %",
        ]
        for (name, *cells), own in alike.items()
    )
    meaning = (
        "HFT is the hardware fault tolerance, SFF the safe failure fraction, and SC the"
        " systematic capability. Allows is the highest SIL by"
        f" {ROUTE_LABELS[case.document.route]}. Own {figure} leaves out the other subsystems."
    )
    yield from titled("", table(head, rows), meaning)
    yield from titled(
        "To be noted", points([*(lead.text for lead in verdict.limits), *verdict.remarks])
    )
    if trips.rate or case.document.max_trip_rate is not None:
        yield from (subheading("Spurious trips"), paragraph(trips.text), *map(remark, trips.notes))
