"""The two what-ifs of a node side by side, and the common causes that have become likely."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ccfdesk.analysis.solve.results import Result
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import YEAR, ratio, time_span
from ccfdesk.model.records.measures import UNAVAILABILITY, Measure
from ccfdesk.present.blocks import (
    Answer,
    Block,
    Cell,
    Figure,
    Name,
    Remark,
    figure,
    listed,
    share,
    table,
    whole_percent,
)

if TYPE_CHECKING:
    from ccfdesk.analysis.explain.what_if import Supposed

_MOST_NAMES = 4


def what_ifs(result: Result, supposed: Sequence["Supposed"], refusal: str = "") -> Iterator[Block]:
    """`supposed` are of one node. `refusal` says why the other one is missing."""
    out, found = (next((s for s in supposed if s.is_found is kind), None) for kind in (False, True))
    yield Answer(_answer(out, found))
    rows: list[Sequence[Cell]] = []
    for measure in dict.fromkeys(each.measure for each in (out, found) if each):
        drawn = result.of(measure)
        rows.append(("As drawn", *_cells(measure, drawn), ""))
        for each in (each for each in (out, found) if each and each.measure is measure):
            rise = Figure(each.figure / drawn, f"× {ratio(each.figure / drawn)}") if drawn else ""
            rows.append((_label(each), *_cells(measure, each.figure), rise))
    downtime = ["Downtime a year"] if result.measure is UNAVAILABILITY else []
    yield table("", ["Supposing", "Figure", "Value", *downtime, "Against the design"], rows)
    if found:
        yield table(
            "Common causes that have become likely",
            ["Cause", "May also have failed", "Usual chance", "Chance now"],
            (
                (
                    Name(each.resource, [each.resource]),
                    Name(listed(each.others, _MOST_NAMES), each.others),
                    figure(each.usual),
                    share(each.chance),
                )
                for each in found.suspects
            ),
        )
    yield Remark(
        refusal
        or "Out of service is a node that you take out, which tells nothing of the others. Found"
        " failed is one whose cause is not known yet, and may have struck the others too."
    )


def _cells(measure: Measure, value: float | None) -> Iterator[Cell]:
    yield from (measure.name, figure(value, measure.unit))
    if measure is UNAVAILABILITY:
        yield "" if value is None else Figure(value * YEAR, time_span(value * YEAR))


def _label(supposed: "Supposed") -> str:
    found = "found unable to start" if supposed.at_start else "found failed"
    return f"{supposed.node} {found if supposed.is_found else 'out of service'}"


def _answer(out: "Supposed | None", found: "Supposed | None") -> str:
    def value(supposed: "Supposed") -> str:
        measure = supposed.measure
        name = measure.name if measure.bands else f"the {measure.short_name}"
        text = f"{name} is {measure.show(supposed.figure)}"
        if measure is UNAVAILABILITY and not supposed.is_found:
            text += f", or {time_span(supposed.figure * YEAR)} of downtime if that lasts a year"
        return text

    sentences = [f"With {quote(out.node)} out of service, {value(out)}."] if out else []
    if found:
        how = "found unable to start" if found.at_start else "found failed"
        sentences.append(f"With {quote(found.node)} {how}, {value(found)}.")
        for likeliest in (each for each in found.suspects[:1] if each.others):
            sentences.append(
                f"Check {name_list(likeliest.others, _MOST_NAMES)}: the cause is"
                f" {quote(likeliest.resource)} with a chance of {whole_percent(likeliest.chance)}."
            )
    return " ".join(sentences)
