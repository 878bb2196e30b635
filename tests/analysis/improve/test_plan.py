"""The cheapest plan, against the reference case and against trying every choice."""

import json
import random
from itertools import product

import numpy as np
import pytest

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.improve import plan as planning
from ccfdesk.analysis.improve import search
from ccfdesk.analysis.improve.plan import cheapest_plan
from ccfdesk.analysis.improve.tables import Term
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.model.editing.acceptance import accept
from ccfdesk.model.project.campaigns import with_intervals
from ccfdesk.present.blocks import TERMINAL
from ccfdesk.present.plan import proposal
from ccfdesk.progress import Cancelled
from tests.drawings import (
    at_checkpoints,
    case,
    channel,
    close,
    document,
    drawing,
    random_operated_drawing,
    raw_case,
)

YEAR, SHUTDOWN = 8760, "plans/one-shutdown"
BEST = {"Solver": YEAR, "Shutdown": 3 * YEAR, "Sensors 1": 2 * YEAR, "Sensors 2": YEAR}


def planned(raw):
    return cheapest_plan(ProjectAssessment(document(raw)))


def test_the_command_finds_the_reference_plan_and_writes_it(capsys, tmp_path):
    out = tmp_path / "planned.ccfdesk"
    assert main(["plan", str(case(SHUTDOWN)), "--json", "-o", str(out)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["intervals"], found["cost"]) == (BEST, close(1.189117199))
    assert (found["present_cost"], found["proven"]) == (close(24000 / 4380), True)
    assert found["unreachable"] == []
    assert main(["analyse", str(out), "--check"]) == 0
    project = native.load(out)
    for campaign in project.campaigns:
        longer = min(hours for hours in campaign.allowed if hours > campaign.interval)
        whole = ProjectAssessment(with_intervals(project, {campaign.id: longer}))
        verdicts = {name: whole.function(name).verdict for name in whole.drawings.functions}
        verdicts["Release"] = whole.scenario(project.scenarios[0]).verdict
        assert found["binding"][campaign.id] == [n for n, v in verdicts.items() if v.state != "met"]
    capsys.readouterr()
    assert main(["plan", str(out)]) == 0
    assert "The present intervals are the cheapest" in capsys.readouterr().out


def test_what_the_command_refuses(capsys, tmp_path):
    assert main(["plan", str(case("core/office"))]) == 2
    assert "no test campaigns" in capsys.readouterr().err
    assert main(["plan", str(case(SHUTDOWN)), "-o", str(tmp_path / "plan.pdf")]) == 2
    assert not list(tmp_path.iterdir())


def varied(seed):
    """The reference project with few options, and with one of the things that make plans hard."""
    rng, raw = random.Random(seed), raw_case(SHUTDOWN)
    nodes = {node["id"]: node for node in raw["nodes"]}
    for campaign in raw["campaigns"]:
        campaign["cost"] *= rng.uniform(0.3, 3)
        campaign["allowed"] = rng.choice([[4380, YEAR, 3 * YEAR], [YEAR, 2 * YEAR, 4 * YEAR]])
    raw["campaigns"][0].pop("allowed")
    raw["campaigns"][2]["allowed"].pop(1)
    first, second = raw["functions"]
    match seed % 7:
        case 0:  # a shorter interval is worse
            for name in ("PT-2A", "PT-2B"):
                nodes[name]["failure"]["tests"][0]["bypass"] = 12
        case 1:  # an open doubt
            nodes["Valve make 2"]["coupling"]["beta"] = 0.002
        case 2:
            first["target"] = {"rrf": 90_000}
        case 3:
            second |= {"demand_mode": "high", "target": {"sil": 2}}
            for name in ("XV-2A", "XV-2B"):
                nodes[name]["failure"]["lambda_du"] = 5.5e-6
                nodes[name]["failure"]["lambda_su"] = 6e-5
            raw["scenarios"] = []
        case 4:  # safe failures pile up in a 2oo2
            nodes["In 1"]["m"] = 2
            first |= {"max_trip_rate": 2.56e-5, "target": {"rrf": 20}}
            raw["scenarios"] = []
        case 5:
            loop = channel("Loop", failure={"lambda_dd": 1.2e-5, "mttr": 8}, source="Records")
            raw["nodes"].append(loop)
            raw["scenarios"][0]["causes"] = [{"initiator": "Loop", "layers": ["SIF-1", "SIF-2"]}]
        case 6:  # an overhaul that must come within the useful life
            for name in ("XV-1A", "XV-1B"):
                nodes[name]["failure"]["useful_life"] = 2 * YEAR
                nodes[name]["failure"]["tests"][0]["replaces"] = True
    return document(raw)


def by_trying_all(project):
    """The fewest targets missed, and then the least cost, with none worse than it is."""

    def judged(whole):
        verdicts = [whole.function(name).verdict for name in whole.drawings.functions]
        found = [
            (each.state, each.cautious.figure, each.cautious.misses_target) for each in verdicts
        ]
        for scenario in whole.project.scenarios:
            verdict = whole.scenario(scenario).verdict
            found.append((verdict.state, verdict.cautious, verdict.cautious > scenario.tolerable))
        return [(state, figure, misses or state == "missed") for state, figure, misses in found]

    whole = ProjectAssessment(project)
    today, best = judged(whole), []
    for hours in product(*(each.allowed or [each.interval] for each in project.campaigns)):
        intervals = dict(zip((each.id for each in project.campaigns), hours, strict=True))
        whole = ProjectAssessment(with_intervals(project, intervals), whole)
        pairs = list(zip(today, judged(whole), strict=True))
        if all(
            new[0] == "met" if old[0] == "met" else not new[2] or new[1] <= old[1] * (1 + 1e-9)
            for old, new in pairs
        ):
            cost = sum(each.cost / intervals[each.id] for each in project.campaigns)
            best.append((sum(new[2] for _, new in pairs), cost))
    return min(best)


@pytest.mark.parametrize("seed", range(7))
def test_the_plan_is_the_cheapest_of_all(seed):
    project = varied(seed)
    if seed % 7 == 2:  # the present interval must be allowed, for the target to stay no worse
        project = with_intervals(project, {c.id: c.allowed[1] for c in project.campaigns[1:]})
    plan, (missed, cost) = cheapest_plan(ProjectAssessment(project)), by_trying_all(project)
    assert (len(plan.unreachable), plan.cost, plan.proven) == (missed, close(cost), True)
    assert missed == (seed % 7 == 2)


@pytest.mark.parametrize("seed", [1, 4, 6])
def test_a_plan_without_proof_says_so_and_keeps_every_target(seed, monkeypatch):
    project = varied(seed)
    best = cheapest_plan(ProjectAssessment(project))
    monkeypatch.setattr(planning, "_ALWAYS_PROVEN", 0)
    monkeypatch.setattr(planning, "_VERDICTS_FOR_PROOF", 0)
    monkeypatch.setattr(search, "MOST_CELLS", 9)
    plan = cheapest_plan(ProjectAssessment(project))
    assert not (plan.proven or plan.unreachable)
    assert best.cost * (1 - 1e-9) <= plan.cost <= 1.2 * best.cost


def test_a_single_drawing_against_the_closed_form():
    failure = {"lambda_du": 1e-6, "tests": [{"campaign": "Round"}]}
    rounds = [{"id": "Round", "interval": YEAR, "cost": 100, "allowed": [2190, 4380, YEAR]}]
    raw = drawing(channel("A", failure=failure), version=3, campaigns=rounds)
    plan = planned(raw | {"target": {"rrf": 450}})  # λT/2 is 1/457 at six months
    assert (plan.intervals, [goal.name for goal in plan.unreachable]) == ({"Round": 4380}, [])
    assert planned(raw | {"target": {"rrf": 460}}).intervals == {"Round": 2190}
    assert planned(raw | {"campaigns": [rounds[0] | {"interval": 2190}]}).without_target


def test_it_can_be_cancelled():
    def cancel():
        raise Cancelled

    with at_checkpoints(cancel), pytest.raises(Cancelled):
        planned(raw_case(SHUTDOWN))


@pytest.mark.parametrize("seed", range(12))
def test_a_table_holds_what_the_solver_gives(seed):
    rng, raw = random.Random(seed), random_operated_drawing(seed)
    for test in (t for n in raw["nodes"] for t in n.get("failure", {}).get("tests", ())):
        test.pop("interval")
        test |= {"campaign": rng.choice("AB"), "offset": test.pop("first", 0)}
    raw |= {"version": 3, "campaigns": [{"id": name, "interval": 1000} for name in "AB"]}
    found, options = Assessment(document(raw)), {"A": [700, 2190], "B": [500, 1000, 9000]}
    if found.survey.errors:
        pytest.skip("not a drawing that can be solved")
    table = Term(found.document, found.study.system, found.study.betas).table(options)
    for cell in np.ndindex(table.shape):
        intervals = {name: options[name][at] for name, at in zip("AB", cell, strict=True)}
        changed = Assessment(with_intervals(found.document, intervals))
        assert table[cell] == close(changed.solver.result().pfd_avg)


@pytest.mark.parametrize("seed", range(10))
def test_elimination_against_enumeration(seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    sizes = {name: rng.randint(1, 3) for name in "abcdef"}
    scopes = [*zip(sizes), *(tuple(rng.sample(list(sizes), rng.randint(2, 4))) for _ in range(4))]
    costs = [search.Cost(each, numbers.random([sizes[n] for n in each])) for each in scopes]

    def total(choice):
        return sum(table[tuple(choice[name] for name in names)] for names, table in costs)

    order = search.free_variables(sizes, [search.Scope(each, 100) for each in scopes], rng)
    choices = (dict(zip(sizes, c, strict=True)) for c in product(*map(range, sizes.values())))
    assert total(search.cheapest(costs, order)) == close(min(map(total, choices)))


def test_a_scenario_s_table_may_leave_out_what_its_functions_forbid(monkeypatch):
    monkeypatch.setattr(planning, "_ALWAYS_PROVEN", 1000)
    plan = planned(raw_case(SHUTDOWN))
    assert (plan.intervals, plan.proven) == (BEST, True)


def told(project):
    whole = ProjectAssessment(project)
    blocks = proposal(whole, cheapest_plan(whole), TERMINAL)
    return " ".join(getattr(block, "text", "") for block in blocks)


def one_channel(rrf):
    tested = {"lambda_du": 1e-6, "tests": [{"campaign": "Stop"}]}
    node = {"id": "XV", "type": "channel", "failure": tested}
    campaign = {"id": "Stop", "interval": YEAR, "cost": 10, "allowed": [YEAR, 2 * YEAR]}
    raw = raw_case(SHUTDOWN)
    head = {key: raw[key] for key in ("format", "version")}
    return document(head | {"nodes": [node], "campaigns": [campaign], "target": {"rrf": rrf}})


def test_a_missed_target_that_binds_a_campaign_is_said_to():
    assert 'misses its target anyway, yet it holds back "Stop"' in told(one_channel(1000))


def test_the_plan_does_not_claim_to_hold_without_its_acceptances():
    project = one_channel(200)
    doubt = next(p for p in Assessment(project).verdict.problems if p.is_doubt)
    assert "acceptances" not in told(project)
    text = told(accept(project, subject=doubt.subject, because="Seen"))
    assert "leave accepted doubts out. The plan was not checked without" in text
