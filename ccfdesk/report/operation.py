"""What the assessor is handed beside the figures: the specification, the assumptions, the tests."""

from collections.abc import Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.sil.proof_plan import (
    LIFE_HEAD,
    TEST_HEAD,
    PlanLine,
    operating_assumptions,
    proof_tests,
    replacements,
)
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.basics.units import DURATION, PERIOD
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.specification import Specification
from ccfdesk.report.alike import alike_in
from ccfdesk.report.blocks import Block, paragraph, points, table, titled


def specification(case: Assessment) -> list[Block]:
    document = case.document
    if document.specification is None:
        return []
    data = [document.by_id[name].data for name in case.survey.counted]
    intervals = sorted({test.interval for each in data for test in each.tests})
    repairs = sorted({time for each in data for time in (each.mttr, each.mrt) if time})
    rows = []
    for name, about in declared(Specification).items():
        value = getattr(document.specification, name)
        rows.append([about.label, "not stated" if value in (None, "") else about.show(value)])
    rows += [
        ["Target", case.verdict.target or "not stated"],
        ["Demand mode", FIELDS["demand_mode"].show(document.demand_mode)],
        ["Test intervals", ", ".join(map(PERIOD.show, intervals))],
        ["Repair times", ", ".join(map(DURATION.show, repairs))],
    ]
    return [table([("Item", 1), ("Requirement", 3.5)], rows)]


def assumptions(case: Assessment) -> list[Block]:
    alike = alike_in(case)
    return [
        paragraph("The figures hold only while the plant is run like this."),
        points(operating_assumptions(case.survey, alike.names if alike.kinds else None)),
    ]


def test_plan(case: Assessment) -> list[Block]:
    def listed(head: Sequence[str], lines: Sequence[PlanLine]) -> Block:
        widths = [(title, 1.0 if at else 2.6) for at, title in enumerate(head)]
        return table(widths, ([alike_in(case).names(line.nodes), *line.cells] for line in lines))

    dates = "Dates count from the start of the mission."
    return [
        *titled("", listed(TEST_HEAD, proof_tests(case.survey)), dates),
        *titled("Replacements", listed(LIFE_HEAD, replacements(case.survey))),
    ]
