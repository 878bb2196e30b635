"""What an edit of one function or scenario must leave alone, and what must follow it."""

from functools import partial

import pytest
from msgspec.structs import replace

import ccfdesk
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.bundled import example_path
from ccfdesk.model.editing import edits
from ccfdesk.model.project import function_edits as projects
from ccfdesk.model.project import scenario_edits
from ccfdesk.model.project.drawings import Drawings, on_drawing
from ccfdesk.model.records.dependence import HitSet
from ccfdesk.model.records.judgements import Acceptance, Unread
from ccfdesk.model.records.prices import ChosenWay
from ccfdesk.model.records.requirements import Target
from ccfdesk.model.records.scenarios import Modifier, Scenario
from tests.drawings import case, channel, close, document, drawing, resource, voter

SEPARATOR = ccfdesk.load(case("projects/separator"))
TRIP = ccfdesk.load(example_path("trip-system"))


def three_functions(shared, **fields):
    """Each a 1oo2 of its own channels, and all six of those need the one resource."""
    nodes = [channel(f"{name}{n}", shared["id"]) for name in "ABC" for n in (1, 2)]
    votes = [voter(f"Vote {name}", 1, f"{name}1", f"{name}2") for name in "ABC"]
    functions = [{"id": name, "top": f"Vote {name}"} for name in "ABC"]
    raw = drawing(shared, *nodes, *votes, version=2, functions=functions, **fields)
    del raw["top"]
    return document(raw)


PLAIN = three_functions(resource("R"))


def accepted(within, *nodes):
    return Acceptance("no-group", nodes, f"In {within or 'all'}", within=within)


def test_a_drawing_has_only_the_acceptances_and_import_doubts_that_are_its_own():
    given = (accepted("A", "R"), accepted("B", "R"), accepted("", "A1"), accepted("", "B1"))
    unread = (Unread("Of the file"), Unread("Of two", ("A1", "B1")), Unread("Of B", ("B1",)))
    own = Drawings(replace(PLAIN, accepted=given, unread=unread)).drawing("A")
    assert own.accepted == (given[0], given[2])
    assert own.unread == (unread[0], Unread("Of two", ("A1",)))


def test_acceptances_follow_their_function_or_scenario_and_go_with_it():
    scenarios = tuple(map(Scenario, ("S1", "S2", "S3")))
    given = tuple(accepted(name, "R") for name in ("A", "B", "S1", "S2", "S3"))
    chosen = tuple(ChosenWay(each.within, "A further leg") for each in given)
    project = replace(PLAIN, accepted=given, scenarios=scenarios, chosen=chosen)
    renamed = scenario_edits.set_scenario(projects.rename_function(project, "A", "Z"), "S1", id="T")
    assert [each.within for each in renamed.accepted] == ["Z", "B", "T", "S2", "S3"]
    left = projects.delete_function(scenario_edits.delete_scenario(project, "S2"), "A")
    assert [each.within for each in left.accepted] == ["B", "S1", "S3"]
    assert [scenario.id for scenario in left.scenarios] == ["S1", "S3"]
    for after in (renamed, left):
        assert [way.goal for way in after.chosen] == [each.within for each in after.accepted]


def test_a_worksheet_s_import_doubt_follows_its_scenario():
    unread = (Unread("Of one", scenarios=("S1",)), Unread("Of two", scenarios=("S1", "S2")))
    project = replace(PLAIN, scenarios=(Scenario("S1"), Scenario("S2")), unread=unread)
    renamed = scenario_edits.set_scenario(project, "S1", id="T")
    assert [each.scenarios for each in renamed.unread] == [("T",), ("T", "S2")]
    assert scenario_edits.delete_scenario(project, "S1").unread == (
        Unread("Of two", scenarios=("S2",)),
    )


def test_a_project_keeps_its_title_when_it_grows():
    for title in ("A", "A unit", "Unit"):
        assert projects.add_function(replace(PLAIN, title=title), "D").title == title


def test_a_function_that_drops_the_common_target_leaves_the_others_theirs():
    project = on_drawing("B", partial(replace, target=Target(sil=3)), PLAIN)
    project = on_drawing("A", partial(replace, target=None), replace(project, target=Target(sil=1)))
    targets = [Drawings(project).drawing(name).target for name in "ABC"]
    assert targets == [None, Target(sil=3), Target(sil=1)]


def test_an_order_of_work_keeps_the_members_that_a_drawing_does_not_show():
    error = {"p": 0.01, "dependence": "low", "order": ["B1", "A1", "C1", "A2"]}
    project = three_functions(resource("R", human_error=error))

    def order_after(**fields):
        def how(node):
            return replace(node, human_error=replace(node.human_error, **fields))

        edit = partial(edits.change, ids=["R"], how=how)
        return on_drawing("A", edit, project).by_id["R"].human_error.order

    assert order_after(p=0.02) == ("B1", "A1", "C1", "A2")
    assert order_after(order=("A2", "A1")) == ("A2", "A1", "B1", "C1")


def test_named_sets_keep_those_that_a_drawing_does_not_show():
    sets = [{"hits": hits, "share": 0.1} for hits in (["B1", "B2"], ["A1", "A2"], ["A1", "C1"])]
    project = three_functions(resource("R", coupling={"beta": 0.1, "marshall_olkin": sets}))

    def after(how):
        return on_drawing("A", partial(edits.change, ids=["R"], how=how), project).by_id["R"]

    old, own = project.by_id["R"].coupling.marshall_olkin, HitSet(("A1", "A2"), 0.3)
    assert after(partial(edits.with_coupling, beta=0.2)).coupling.marshall_olkin == old
    changed = after(partial(edits.with_coupling, marshall_olkin=(own,)))
    assert changed.coupling.marshall_olkin == (own, old[0], old[2])
    assert after(partial(replace, coupling=None)).coupling is None


def test_the_import_doubts_of_a_function_that_is_brought_in_stay_on_it():
    unread = (Unread("Of the file"), Unread("Of one", ("PT-A",)))
    grown = Drawings(projects.with_function_from(PLAIN, replace(TRIP, unread=unread), "New", {}))
    assert [each.nodes for each in grown.drawing("New").unread] == [(TRIP.top,), ("PT-A",)]
    assert grown.drawing("A").unread == ()


def test_typing_a_title_solves_nothing_again():
    before = ProjectAssessment(TRIP)
    solved = before.function(TRIP.title)
    assert ProjectAssessment(replace(TRIP, title="New"), before).function("New") is solved


def test_what_a_loss_takes_with_it():
    layers = {"Both": ["A", "B"], "One of two": ["A", "Z"], "Only": ["A"], "None": ["Z"]}
    project = projects.add_function(PLAIN, "Z")
    for name, own in layers.items():
        project = replace(project, scenarios=(*project.scenarios, Scenario(name)))
        project = scenario_edits.add_cause(project, name, "Lightning")
        project = scenario_edits.set_cause(project, name, 0, layers=tuple(own))
    assert project.scenarios[0].causes[0].assumed, "a customary frequency is a starting value"
    assert ProjectAssessment(project).losses("R") == (
        ["A", "B", "C"],
        {
            "Both": "it defeats all its layers",
            "One of two": 'it defeats "A"',
            "Only": 'it defeats "A"',
        },
    )


@pytest.mark.parametrize(
    ("text", "a_year"),
    [("0.1", 0.1), ("1.125", 1.125), ("1 in 20 years", 0.05), ("once per 100 yr", 0.01)],
)
def test_a_typed_frequency_is_per_year(text, a_year):
    assert scenario_edits.read_per_year(text) == close(a_year / 8760)
    assert scenario_edits.read_origin(SEPARATOR, text)["frequency"] == close(a_year / 8760)


def test_a_typed_origin_may_be_a_node_and_modifiers_keep_their_names():
    assert scenario_edits.read_origin(SEPARATOR, "lt")["initiator"] == "LT"
    with pytest.raises(ccfdesk.InputError, match="no function or node"):
        scenario_edits.read_origin(SEPARATOR, "Nothing")
    typed = scenario_edits.read_modifiers("Ignition: 0.1; Someone near 50 %; 0.2")
    assert typed == (Modifier("Ignition", 0.1), Modifier("Someone near", 0.5), Modifier("", 0.2))
