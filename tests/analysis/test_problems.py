"""Each warning appears where it should, and its cure removes it."""

import pytest

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.survey import survey
from ccfdesk.model.checks.document_checks import check_document
from tests.drawings import (
    YEARLY,
    channel,
    document,
    drawing,
    moon,
    raw_case,
    resource,
    voter,
)

VOTE = voter("Vote", 1, "A", "B")
SHARED = resource("R", coupling={"beta": 0.1})
PAIR = [SHARED, channel("A", "R"), channel("B", "R")]
LATE = {"lambda_du": 1e-6, "tests": [{"interval": 8760, "first": 4380}]}
TRAINS = [channel("S1", "R", q=0.02), channel("S2", "R", q=0.02)]
TRAINS += [channel("A", "R", "S1"), channel("B", "R", "S2"), VOTE]
CURABLE = {
    "share no common-cause group": drawing(channel("A"), channel("B"), VOTE),
    "it has no β": drawing(resource("R"), *PAIR[1:], VOTE),
    "they differ in family": drawing(*PAIR[:2], channel("B", "R", family="other"), VOTE),
    "its own family": drawing(SHARED, *TRAINS),
    "Let the drawing decide": moon(2, 2, {"beta": 0.1, "group_all": True}),
    "tested at different times": drawing(
        SHARED, channel("A", "R", failure=YEARLY), channel("B", "R", failure=LATE), VOTE
    ),
    'does not depend on "Spare"': drawing(channel("Spare"), *PAIR, VOTE),
    'does not depend on "Unused"': drawing(resource("Unused"), *PAIR, VOTE),
    'does not depend on "Valve"': drawing(*PAIR, channel("Valve", "Vote"), VOTE),
    "no failure data for": drawing({"id": "A", "type": "channel"}),
    "ends partway through a test interval": drawing(channel("A", failure=YEARLY), mission_time=100),
    "not clear which node": drawing(channel("A"), channel("B"), top=None),
    "it has only 2 inputs": drawing(*PAIR, voter("Vote", 3, "A", "B")),
    "lies in no group": moon(
        2, 2, {"marshall_olkin": [{"hits": ["C0", "C1"], "share": 0.1}]}, model="marshall-olkin"
    ),
    "needs two inputs and m = 1": drawing(*PAIR, voter("Vote", 2, "A", "B", variant="1oo2D")),
    "takes any size": moon(1, 201, {"beta": 0.1}, model="mgl"),
}


def matching(drawn, words):
    return [problem for problem in Assessment(drawn).survey.problems if words in problem.message]


@pytest.mark.parametrize("words", CURABLE)
def test_the_cure_cures(words):
    drawn = document(CURABLE[words])
    [problem] = matching(drawn, words)
    assert (problem.severity == "note") == (problem.code == "unused")
    assert set(problem.nodes) <= set(drawn.by_id)
    cured = problem.cure.edit(drawn)
    check_document(cured)
    assert not matching(cured, words)
    assert not survey(cured).errors


@pytest.mark.parametrize("name", ["2oo3-beta", "1oo2-hidden", "2oo4-mgl"])
def test_a_sound_drawing_has_no_warning(name):
    problems = Assessment(document(raw_case(f"core/{name}"))).survey.problems
    assert [problem for problem in problems if problem.severity != "note"] == []


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("hidden-transformer", '"Transformer" → "Supply A" → "A"'),
        ("2oo2-no-group", "as in a 2oo2, get no group"),
        ("unlike-members", "sized on the largest value"),
    ],
)
def test_notes(name, words):
    assert [p.severity for p in matching(document(raw_case(f"core/{name}")), words)] == ["note"]


def test_shares_past_100_percent_name_the_member_and_its_resources():
    second = resource("S", coupling={"beta": 0.95})
    raw = drawing(SHARED, second, channel("A", "R", "S"), channel("B", "R", "S"), VOTE)
    assert survey(document(raw)).errors[0].nodes == ("A", "R", "S")


def test_a_hazard_counts_through_its_cascades_and_needs_data():
    damaged = channel("A", cascades=[{"from": "Fire", "p": 0.5}])
    assert survey(document(drawing(resource("Fire", failure={"q": 0.1}), damaged))).problems == ()
    [problem] = Assessment(document(drawing(resource("Fire"), damaged))).survey.problems
    assert "cascades never happen" in problem.message


def test_half_of_beta_is_marked_only_where_it_counts():
    detected = {"lambda_dd": 1e-6, "mttr": 8}
    assert survey(document(moon(1, 2, {"beta": 0.1}))).assumed == ()
    [assumed] = survey(document(moon(1, 2, {"beta": 0.1}, detected))).assumed
    assert assumed[:3] == ("R", "beta_d", "5 %")
