"""The test plan: what is tested when, by campaign, and what must be replaced by when."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import MAXYEAR, date, timedelta
from itertools import count as counting
from itertools import islice

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.sil.proof_plan import (
    LIFE_HEAD,
    TEST_HEAD,
    PlanLine,
    proof_tests,
    replacements,
)
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import MONTH
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import ProofTest
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import (
    REPORT,
    WINDOW,
    WORKBOOK,
    Answer,
    Block,
    Cell,
    Column,
    Name,
    Outlet,
    Table,
    listed,
    table,
)

_MOST_NAMES, _MOST_DATES, _MOST_ROUNDS = 40, 3, 250


def by_campaign(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    document = assessment.document

    def equipment(nodes: Sequence[str]) -> Cell:
        if outlet is REPORT:
            return alike_in(assessment).names(nodes)
        return Name(listed(nodes, _MOST_NAMES if outlet is WINDOW else len(nodes)), nodes)

    if lines := proof_tests(assessment.survey):
        yield Answer(_answer(lines))
        columns = [Column("Campaign", 1.3), Column(TEST_HEAD[0], 2.6)]
        columns += [*map(Column, TEST_HEAD[1:]), Column("Due on", 1.4)]
        rows = [
            [_campaign(line), equipment(line.nodes), *line.cells, _first_dates(document, line)]
            for line in lines
        ]
        if outlet is WORKBOOK:  # formulas may rely on the places of the older columns
            columns, rows = [*columns[1:], columns[0]], [[*row[1:], row[0]] for row in rows]
        start = document.start_date or "the start of the mission"
        yield table("", columns, rows, f"Dates count from {start}.")
        if outlet is WORKBOOK and document.start_date:
            yield _calendar(document, lines)
    if worn := replacements(assessment.survey):
        due = ([equipment(line.nodes), *line.cells] for line in worn)
        yield table("Replacements", [(LIFE_HEAD[0], 2.6), *LIFE_HEAD[1:]], due)


def _campaign(line: PlanLine) -> str:
    return (line.test and line.test.campaign) or ""


def _answer(lines: Sequence[PlanLine]) -> str:
    devices = count(len({name for line in lines for name in line.nodes}), "device")
    if not (campaigns := set(filter(None, map(_campaign, lines)))):
        return f"{count(len(lines), 'line')} for {devices}."
    others = sum(not _campaign(line) for line in lines)
    rest = f" and {count(others, 'further line')}" * bool(others)
    return f"{count(len(campaigns), 'campaign')}{rest} for {devices}."


def _first_dates(document: Document, line: PlanLine) -> str:
    if not (line.test and document.start_date):
        return ""
    days = [*map(str, islice(due_dates(document, line.test), _MOST_DATES + 1))]
    return ", ".join(days[:_MOST_DATES] + ["…"] * bool(days[_MOST_DATES:])) or "after the mission"


def _calendar(document: Document, lines: Sequence[PlanLine]) -> Table:
    due: dict[tuple[date, str, str], list[str]] = defaultdict(list)
    for line in lines:
        for day in islice(due_dates(document, line.test), _MOST_ROUNDS) if line.test else ():
            due[day, _campaign(line), line.cells[0]] += line.nodes
    rows = ([*map(str, key), ", ".join(due[key])] for key in sorted(due))
    note = f"Up to the end of the mission, and at most the first {_MOST_ROUNDS} rounds of a test."
    return table("Calendar", ("Date", "Campaign", "Test", "Equipment"), rows, note)


def due_dates(document: Document, test: ProofTest) -> Iterator[date]:
    """Within the mission. Whole months count on the calendar, so a yearly test keeps its day."""
    start = document.start_date
    for rounds in counting():
        hours = test.first_time + rounds * test.interval
        if start is None or hours > document.mission_time:
            return
        months, rest = divmod(hours, MONTH) if test.interval % MONTH == 0 else (0, hours)
        year, month = divmod(12 * start.year + start.month - 1 + int(months), 12)
        if year + rest / (12 * MONTH) >= MAXYEAR - 1:
            return
        day = date(year, month + 1, min(start.day, monthrange(year, month + 1)[1]))
        yield day + timedelta(hours=rest)
