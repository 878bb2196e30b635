"""The LOPA worksheet, and what is said of one scenario."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.units import YEAR, ratio, scientific
from ccfdesk.model.project.scenario_edits import modifiers_text
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.present.blocks import (
    REPORT,
    WINDOW,
    WORKBOOK,
    Block,
    Cell,
    Column,
    Figure,
    Heading,
    Outlet,
    Sentence,
    Table,
    Toned,
    figure,
    table,
    yearly,
)
from ccfdesk.present.figures import CAUTIOUS
from ccfdesk.present.project import ScenarioLine

if TYPE_CHECKING:
    from ccfdesk.analysis.lopa.frequency import CauseFigures
    from ccfdesk.analysis.scenario import ScenarioAssessment

PER_YEAR = (
    "Frequencies are per year. The product is what a worksheet gives, which takes the layers as"
    " independent."
)


class Row(NamedTuple):
    """Of the worksheet: a scenario, or one of its causes."""

    name: str
    frequency: Cell = ""
    control: str = ""
    layers: str = ""
    modifiers: str = ""
    product: Cell = ""
    exact: Cell = ""
    cautious: Cell = ""
    tolerable: Cell = ""
    verdict: Cell = ""


_WIDE = (WINDOW, REPORT)
COLUMNS = (
    Column("Scenario and its causes", 1.7),
    Column("Frequency", 1.15),
    Column("Control fails", 0.7, _WIDE),
    Column("Layers, each with its PFDavg", 2.1, _WIDE),
    Column("Modifiers", 1.2, _WIDE),
    *map(Column, ("Product", "Exact", CAUTIOUS, "Tolerable")),
    Column("Verdict", 1.25),
)


def rows_of(scenario: Scenario, line: ScenarioLine | None) -> Iterator[Row]:
    """The scenario's own row, then one for each cause. With no `line`, it is being solved."""
    found = line.found if line else None
    row = Row(scenario.id, tolerable=yearly(scenario.tolerable))
    if found is None:
        row = row._replace(verdict=Toned("No result", "doubt") if line else "…")
    else:
        row = row._replace(product=yearly(found.product), exact=yearly(found.frequency))
    if found and line and line.is_judged:
        verdict = found.verdict
        cautious = verdict.cautious if verdict.cautious > found.frequency * (1 + 1e-9) else None
        row = row._replace(cautious=yearly(cautious), verdict=Toned(verdict.headline, verdict.tone))
    yield row
    for at, cause in enumerate(scenario.causes):
        yield _cause_row(cause, found.causes[at] if found else None)


def _cause_row(cause: Cause, figures: "CauseFigures | None") -> Row:
    origin = f"from {cause.initiator}" if cause.initiator else "assumed" if cause.assumed else ""
    demand = figures.demand if figures else None if cause.initiator else cause.frequency
    frequency = origin if demand is None else figure(demand * YEAR, origin)
    control, modifiers = "yes" * cause.control, modifiers_text(cause.modifiers)
    if figures is None:
        return Row(cause.name, frequency, control, ", ".join(cause.layers), modifiers)
    layers = ", ".join(f"{name} ({scientific(pfd)})" for name, pfd in figures.layers.items())
    factor = figures.frequency / figures.product if figures.product else 1
    return Row(
        *(cause.name, frequency, control, layers, modifiers),
        *(yearly(figures.product), yearly(figures.frequency)),
        verdict="" if 0.9 < factor < 1.1 else f"{ratio(factor)} times the product",
    )


def worksheet(lines: Iterable[ScenarioLine], outlet: Outlet) -> Table:
    if outlet is WORKBOOK:
        return table("Worksheet", _FLAT, (row for line in lines for row in _flat_rows(line)))
    rows = (
        row._replace(name="\N{NO-BREAK SPACE}" * 3 + row.name) if at else row
        for line in lines
        for at, row in enumerate(rows_of(line.scenario, line))
    )
    return table("Scenarios", COLUMNS, rows, PER_YEAR)


_FLAT = (
    *("Scenario", "Consequence", "Severity", "Tolerable [/yr]", "Cause", "Initiator"),
    *("Frequency [/yr]", "Modifiers", "Layers", "PFDavg of each", "Product [/yr]", "Exact [/yr]"),
    *(f"{CAUTIOUS} [/yr]", "Result", "Why", "Needs"),
)


def _flat_rows(line: ScenarioLine) -> Iterator[list[Cell]]:
    """For a spreadsheet, which sorts and filters: each row names its scenario."""
    scenario, found = line.scenario, line.found
    total, *causes = rows_of(scenario, line)
    head = [scenario.id, scenario.consequence, scenario.severity, total.tolerable]
    if found is None:
        yield [*head, *[""] * 9, total.verdict, line.error, ""]
        return
    for row, figures, reasons in zip(causes, found.causes, found.reasons, strict=True):
        layers = "; ".join(figures.layers), "; ".join(f"{p:.4g}" for p in figures.layers.values())
        given = row.name, figures.cause.initiator or "", row.frequency, row.modifiers, *layers
        why = " ".join(reason.text for reason in reasons)
        yield [*head, *given, row.product, row.exact, "", "", why, ""]
    sums = total.product, total.exact, Figure(found.verdict.cautious * YEAR, "")
    needs = " ".join(need.text for need in found.needs)
    yield [*head, "Total", *[""] * 5, *sums, total.verdict, found.verdict.sentence, needs]


def reasons(found: "ScenarioAssessment") -> Iterator[Block]:
    """Why a cause's frequency is not its product."""
    for figures, why in zip(found.causes, found.reasons, strict=True):
        if why:
            times = ratio(figures.frequency / figures.product)
            yield Heading(f"Why {quote(figures.cause.name)} is {times} times its product")
            yield from (Sentence(reason.text, reason.nodes) for reason in why)
