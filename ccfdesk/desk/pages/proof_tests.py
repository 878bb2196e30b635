"""The test plan: which equipment is tested how often, and what is never tested."""

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.desk.docks.table import Cell, Figure, Name, Table
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.model.document import FIELDS, ProofTest
from ccfdesk.model.errors import InputError
from ccfdesk.model.units import PERIOD, percent

Plan = dict[tuple[ProofTest | None, bool], list[str]]  # by the test, and whether it is assumed
_MOST_NAMES = 60


class ProofTestPanel(QueryPanel[Plan]):
    def __init__(self, editor: Editor) -> None:
        self.table = Table("Test plan")
        super().__init__(editor, _plan, self.table)

    def show_answer(self, answer: Plan) -> None:
        rows: list[list[Cell]] = []
        for (test, is_assumed), names in answer.items():
            more = f" and {len(names) - _MOST_NAMES:,} more" if names[_MOST_NAMES:] else ""
            tested = Name(", ".join(names[:_MOST_NAMES]) + more, names)
            if test is None:
                rows.append(["never", "", "", tested])
                continue
            every = PERIOD.show(test.interval) + (" (assumed)" if is_assumed else "")
            first = test.first_time or test.interval
            figures = (test.interval, every), (first, PERIOD.show(first))
            rows.append(
                [
                    *(Figure(*f) for f in figures),
                    Figure(test.coverage, percent(test.coverage)),
                    tested,
                ]
            )
        head = ("Test every", FIELDS["first"].label, FIELDS["coverage"].label, "Equipment")
        self.table.show_rows(head, rows)


def _plan(case: Assessment) -> Plan:
    plan: Plan = {}
    for node in case.document.nodes:
        for test in node.data.tests or ([None] if node.data.lambda_du else []):
            plan.setdefault((test, "tests" in node.assumed), []).append(node.id)
    if not plan:
        raise InputError("Nothing has hidden failures for a proof test to find.")
    return dict(sorted(plan.items(), key=lambda item: item[0][0].interval if item[0][0] else 0))
