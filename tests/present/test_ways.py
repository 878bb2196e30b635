"""What a row of the ways promises."""

import pytest
from msgspec.structs import replace

from ccfdesk.analysis.improve.goals import Goal
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.records.requirements import Target
from ccfdesk.present.blocks import WINDOW
from ccfdesk.present.figures import key_figures
from ccfdesk.present.ways import ways_of
from tests.drawings import channel, document, drawing, voter


def rows_for(project):
    whole = ProjectAssessment(project)
    _, table, *_ = ways_of(whole, Goal(whole.drawings.names[0]), WINDOW)
    return table.rows


def valve(rrf):
    """Tested every 6 months, 1 / PFDavg is 2 / (λ T) + 2 / 3 = 571.4 with this rate."""
    data = {"lambda_du": 8e-7, "tests": [{"interval": 8760}]}
    return replace(document(drawing(channel("XV", failure=data))), target=Target(rrf=rrf))


def test_a_row_rounds_the_risk_reduction_as_the_strip_does():
    project = valve(500)
    for row in rows_for(project):
        changed = ProjectAssessment(row[-1].edit(project))
        result = changed.function(changed.drawings.names[0]).result
        assert row[3].text == key_figures(result)["rrf"].text


@pytest.mark.parametrize(("rrf", "margin"), [(560, "2 %"), (500, "")])
def test_a_thin_margin_is_told(rrf, margin):
    row = next(row for row in rows_for(valve(rrf)) if "6 months" in row[0].text)
    assert row[4].text.partition("by only ")[2] == margin


def test_a_spare_that_draws_a_doubted_common_cause_is_compared_like_with_like():
    data = {"q": 0.01, "lambda_dd": 5e-5, "mttr": 8}
    chillers = [channel(name, failure=data, family="chiller") for name in "ABCD"]
    vote = voter("Set", 3, *"ABCD", standby={"running": True})
    raw = drawing(*chillers, vote, purpose="availability", version=3)
    project = replace(document(raw), target=Target(availability=0.99995))
    rows = rows_for(project)
    [spare] = [row for row in rows if "spare" in row[0].text]
    assert "With the doubts taken as real in both" in spare[0][2] and spare is not rows[0]
