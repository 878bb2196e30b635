"""The exact result beside the other methods, and the steps of each."""

from collections.abc import Iterator
from typing import Any

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.methods.side_by_side import FIGURE_LABELS, Method
from ccfdesk.analysis.methods.steps import Working
from ccfdesk.model.basics.errors import count, name_list
from ccfdesk.model.basics.units import scientific
from ccfdesk.present.blocks import (
    REPORT,
    Answer,
    Block,
    Cell,
    Figure,
    Outlet,
    Remark,
    Steps,
    figure,
    table,
)

_MOST_ON_PAPER = 8


def side_by_side(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    found = assessment.methods.against(outlet.pfh or assessment.result.pfh)
    key = found.figure
    compared = [method for method in found.methods if method.difference_text(key)]
    if compared:
        far = max(compared, key=lambda method: abs(method.difference(key) or 0))
        yield Answer(f"{far.label} differs most: {far.difference_text(key)}.")
    else:
        yield Answer("No other method fits this drawing.")

    def row(method: Method) -> list[Cell]:
        text = method.difference_text(key)
        difference = text and Figure(method.difference(key) or 0.0, text)
        return [method.label, figure(method.figures.get(key)), difference, method.remark(key)]

    yield table(
        "",
        [("Method", 1.2), FIGURE_LABELS[key], ("Difference", 0.9), ("Remark", 4)],
        map(row, found.methods),
        "A difference below zero is optimistic. The verdict rests on the exact figure.",
    )
    for method in found.methods:
        if any(working.steps for working in method.subsystems):
            yield from _steps(method, key, _MOST_ON_PAPER if outlet is REPORT else None)


def _steps(method: Method, key: str, most: int | None) -> Iterator[Block]:
    """Subsystems with the same steps share them. The heaviest are kept."""
    alike: dict[Any, list[Working]] = {}
    for working in method.subsystems:
        alike.setdefault((working.vote, *working.lines), []).append(working)
    by_weight = sorted(alike.values(), key=lambda like: -like[0].figures.get(key, 0.0))
    kept = {like[0].name for like in by_weight[:most]}
    others = [
        f"{FIGURE_LABELS[other]} = {scientific(value)}"
        + (f", {text} against the exact one." if (text := method.difference_text(other)) else ".")
        for other, value in method.figures.items()
        if other != key
    ]
    parts = [
        (f"{name_list([working.name for working in like])} ({like[0].vote})", like[0])
        for like in alike.values()
        if like[0].name in kept
    ]
    yield Steps(method.label, [*others, *method.notes], parts)
    if rest := sum(map(len, by_weight[len(kept) :])):
        yield Remark(f"The steps of {count(rest, 'further subsystem')} are in the program only.")
