"""What the assessor is handed beside the figures: the specification, the assumptions, the tests."""

from collections.abc import Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.sil.proof_plan import (
    LIFE_HEAD,
    TEST_HEAD,
    PlanLine,
    operating_assumptions,
    proof_tests,
    replacements,
)
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.basics.units import DURATION, PERIOD
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.specification import Specification
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import (
    REPORT,
    WINDOW,
    Answer,
    Block,
    Cell,
    Name,
    Outlet,
    Points,
    listed,
    table,
)

_MOST_NAMES = 40


def specification(assessment: Assessment, outlet: Outlet) -> list[Block]:
    document = assessment.document
    if document.specification is None:
        return []
    data = [document.by_id[name].data for name in assessment.survey.counted]
    intervals = sorted({test.interval for each in data for test in each.tests})
    repairs = sorted({time for each in data for time in (each.mttr, each.mrt) if time})
    rows = []
    for name, about in declared(Specification).items():
        value = getattr(document.specification, name)
        rows.append([about.label, "not stated" if value in (None, "") else about.show(value)])
    rows += [
        ["Target", assessment.verdict.target or "not stated"],
        ["Demand mode", FIELDS["demand_mode"].show(document.demand_mode)],
        ["Test intervals", ", ".join(map(PERIOD.show, intervals))],
        ["Repair times", ", ".join(map(DURATION.show, repairs))],
    ]
    return [table("", [("Item", 1), ("Requirement", 3.5)], rows)]


def assumptions(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    names = alike_in(assessment).names if outlet is REPORT and alike_in(assessment).kinds else None
    yield Answer("The figures hold only while the plant is run like this.")
    yield Points("", operating_assumptions(assessment.survey, names))


def test_plan(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    def equipment(nodes: Sequence[str]) -> Cell:
        if outlet is REPORT:
            return alike_in(assessment).names(nodes)
        return Name(listed(nodes, _MOST_NAMES if outlet is WINDOW else len(nodes)), nodes)

    def plan(title: str, head: Sequence[str], lines: Sequence[PlanLine], note: str = "") -> Block:
        rows = ([equipment(line.nodes), *line.cells] for line in lines)
        return table(title, [(head[0], 2.6), *head[1:]], rows, note)

    if tests := proof_tests(assessment.survey):
        devices = {name for line in tests for name in line.nodes}
        yield Answer(f"{count(len(tests), 'line')} for {count(len(devices), 'device')}.")
        yield plan("", TEST_HEAD, tests, "Dates count from the start of the mission.")
    if worn := replacements(assessment.survey):
        yield plan("Replacements", LIFE_HEAD, worn)
