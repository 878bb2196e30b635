"""Sections as plain text."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.model.basics.errors import InputError, one_line
from ccfdesk.present.blocks import (
    TERMINAL,
    Block,
    Cell,
    Figure,
    Heading,
    Outlet,
    Points,
    Steps,
    Table,
    shown_in,
    text_of,
)
from ccfdesk.present.project import FunctionLine, ScenarioLine, function_table, next_step
from ccfdesk.present.scenarios import worksheet
from ccfdesk.present.sections import sections_in

_WIDEST = 48  # a longer cell pushes only its own row aside


def assessment_lines(
    assessment: Assessment, options: Collection[str] = (), outlet: Outlet = TERMINAL
) -> Iterator[str]:
    """A section that is refused is left out. The command names the cause afterwards."""
    wanted = (each for each in sections_in(outlet) if each.option in ("", *options))
    for at, section in enumerate(wanted):
        with suppress(InputError):
            if lines := list(lines_of(section.blocks(assessment, outlet))):
                yield from ["", section.title] if at else []
                yield from (f"  {line}".rstrip() if at else line for line in lines)


def project_lines(
    functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine]
) -> Iterator[str]:
    tables = (function_table(functions), worksheet(scenarios, TERMINAL))
    yield from list(lines_of(shown_in(TERMINAL, tables)))[1:]
    for line in scenarios:
        if line.found is None or (line.is_judged and not line.is_met):
            yield from ("", one_line(line.found.verdict.sentence if line.found else line.error))
            if line.found and (step := next_step(line.found.verdict)):
                yield one_line(step.text)


def lines_of(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        lines: Iterable[str]
        if isinstance(block, Table):
            lines = [*_aligned(block), *filter(None, [block.note])]
        elif isinstance(block, Points | Steps):
            lines = block.rows if isinstance(block, Points) else block.lines
        else:
            lines = ["", block.text] if isinstance(block, Heading) else [block.text]
        if isinstance(block, Table | Points | Steps) and block.title:
            lines = ["", block.title, *(f"  {line}" for line in lines)]
        yield from map(one_line, lines)


def _aligned(table: Table) -> Iterator[str]:
    rows = [table.head] if any(table.head) else []
    rows += [[_text(cell) for cell in row] for row in table.rows]
    widths = [min(_WIDEST, max(map(len, column))) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _text(cell: Cell) -> str:
    return (isinstance(cell, Figure) and cell.terse) or text_of(cell).replace("\n", ". ")
