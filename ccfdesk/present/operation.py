"""What the assessor is handed beside the figures: the specification, and the assumptions."""

import dataclasses
from collections.abc import Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.sil.proof_plan import (
    operating_assumptions,
)
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.basics.units import DURATION, PERIOD
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.specification import Specification
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import (
    REPORT,
    Answer,
    Block,
    Outlet,
    Points,
    table,
)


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
    document = assessment.document.as_read
    if not (is_repaired := document.intent.is_repaired):  # running failures then earn no credit
        running = [node.id for node in document.nodes if node.data.lambda_dd]
        document = edits.change(document, running, lambda n: edits.with_failure(n, lambda_dd=0.0))
    nodes, survey = document.by_id, dataclasses.replace(assessment.survey, document=document)
    devices = [name for name in survey.counted if nodes[name].failure]

    def on_paper(names: Sequence[str]) -> str:
        """By those that it leaves out, if that is much shorter."""
        among = set(names)
        others = [name for name in devices if name not in among]
        if len(among) <= 2 * len(others) + 6:
            return alike_in(assessment).names(names)
        return f"all devices but {alike_in(assessment).names(others)}" if others else "all devices"

    *credits, renewal = operating_assumptions(survey, on_paper if outlet is REPORT else None)
    unaided = f"For {PERIOD.show(document.mission_time)} from the call, nothing is repaired."
    yield Answer("The figures hold only while the plant is run like this.")
    yield Points("", [*credits, renewal if is_repaired else unaided])
