"""Scenarios against the reference cases, closed forms, and enumeration of random projects."""

import json
import random
from functools import partial

import pytest

import ccfdesk
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.revisions import changes
from ccfdesk.bundled import RESOURCES
from ccfdesk.formats import native
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import on_drawing
from ccfdesk.model.project.scenario_edits import set_cause
from ccfdesk.model.records.scenarios import Modifier
from tests.brute_force import BruteForce
from tests.drawings import (
    EXPECTED,
    YEARLY,
    case,
    channel,
    close,
    document,
    drawing,
    raw_case,
    resource,
    voter,
)

PROJECTS = [name for name in EXPECTED if name.startswith("projects/")]
YEAR = 8760


def whole(raw):
    return ProjectAssessment(document(raw))


def first_scenario(raw):
    found = whole(raw)
    return found.scenario(found.project.scenarios[0])


def project(nodes, causes, functions=(), tolerable=1e-5 / YEAR, **fields):
    scenario = {"id": "S", "tolerable": tolerable, "causes": causes}
    functions = list(functions) or [{"id": "F", "top": nodes[-1]["id"]}]
    raw = drawing(*nodes, version=2, functions=functions, scenarios=[scenario], **fields)
    return {key: value for key, value in raw.items() if key != "top"}


@pytest.mark.parametrize("name", PROJECTS)
def test_the_reference_cases(name):
    found, expected = ccfdesk.analyse(case(name)).to_dict(), EXPECTED[name]
    assert {f["id"]: f["pfd_avg"] for f in found["functions"]} == close(
        {k: v["pfd_avg"] for k, v in expected["functions"].items()}
    )
    for scenario in found["scenarios"]:
        figures = expected["scenarios"][scenario["id"]]
        assert {key: scenario[key] for key in figures} == close(figures)
    for function, figures in expected["functions"].items():
        assert ccfdesk.analyse(case(name), function=function).pfd_avg == close(figures["pfd_avg"])
        assert ccfdesk.analyse(ccfdesk.load(case(name), function=function)).pfd_avg == close(
            figures["pfd_avg"]
        )


def random_project(seed):
    rng = random.Random(seed)

    def data():
        rates = {
            "lambda_du": 10 ** rng.uniform(-6, -4),
            "tests": [{"interval": 1000, "first": rng.choice([500, 1000])}],
        }
        return rates | ({"lambda_dd": 1e-4, "mttr": 24} if rng.random() < 0.2 else {})

    supply = resource(
        "R",
        coupling={"beta": rng.uniform(0.02, 0.2)},
        **({"failure": data()} if rng.random() < 0.4 else {}),
    )
    stock = {"sensor": ["S0", "S1", "S2"], "logic": ["PLC"], "valve": ["V0", "V1"]}
    nodes = [supply] + [
        channel(n, *["R"][: rng.random() < 0.7], failure=data(), family=f)
        for f in stock
        for n in stock[f]
    ]
    nodes += [
        voter("In", rng.choice([1, 2]), *rng.sample(stock["sensor"], 2)),
        voter("Out", 1, "V0", "V1"),
    ]
    functions = []
    for name in ("F0", "F1"):
        top = rng.choice(["Out", "V0", "V1"])
        driven = rng.choice([["V0", "V1"], ["Out"]]) if top == "Out" else [top]
        signals = {"PLC": [rng.choice(["In", *stock["sensor"]])]} | {n: ["PLC"] for n in driven}
        functions.append({"id": name, "top": top, "signals": signals})
    layers = rng.sample(["F0", "F1", "S2"], rng.randint(1, 2))
    origin = rng.choice(
        [
            {"frequency": 1e-5},
            {"initiator": rng.choice([n for n in ("In", "S0", "V1", "F1") if n not in layers])},
        ]
    )
    return project(nodes, [origin | {"layers": layers}], functions, mission_time=2000)


class BruteProject(BruteForce):
    """A party is down by the stock's links and its own signals, on the same failed hardware."""

    def __init__(self, raw):
        self.cause = raw["scenarios"][0]["causes"][0]
        self.functions = {f["id"]: f for f in raw["functions"]}
        self.parties = [*filter(None, [self.cause.get("initiator")]), *self.cause["layers"]]
        super().__init__(raw | {"top": None})

    def sources_of(self, name, party):
        signals = self.functions.get(party, {}).get("signals", {})
        return self.get(name, "needs") + signals.get(name, []), self.get(name, "inputs")

    def top_of(self, party):
        return self.functions.get(party, {"top": party})["top"]

    def cone(self, name, party=None):
        if name is None:
            return set().union(*(self.cone(self.top_of(each), each) for each in self.parties))
        return {name}.union(
            *(self.cone(s, party) for own in self.sources_of(name, party) for s in own)
        )

    def _are_peers(self, a, b):
        votes = [[self.cone(self.top_of(party), party) for party in self.parties]]
        for party in self.parties:
            voters = (n for n in self.cone(self.top_of(party), party) if self.get(n, "inputs"))
            votes += [
                [self.cone(i, party) for i in self.get(v, "inputs")]
                for v in voters
                if self.get(v, "m") < len(self.get(v, "inputs"))
            ]
        return self._sort_of(a) == self._sort_of(b) and any(
            any(a in c and b not in c for c in cones) and any(b in c and a not in c for c in cones)
            for cones in votes
        )

    def is_down(self, party, own, name=None):
        needs, inputs = self.sources_of(name := name or self.top_of(party), party)
        working = sum(not self.is_down(party, own, source) for source in inputs)
        return (
            name in own
            or any(self.is_down(party, own, n) for n in needs)
            or working < (self.get(name, "m") or 0)
        )

    def frequency(self):
        t, weights, _ = self._quadrature()
        sources, initiator, total = self.sources(t), self.cause.get("initiator"), 0 * t

        def own(facts):
            return {fact[1] for fact in facts}

        def harms(failed):
            return all(self.is_down(layer, failed) for layer in self.cause["layers"])

        if initiator is None:
            return self.cause["frequency"] * self.mean(lambda facts: harms(own(facts)))
        for outcomes, moves in sources:
            for _, hit, flow in moves:
                rate, is_alone = flow / outcomes[0][1], self.is_down(initiator, own(hit))
                # An event's hidden and detected failures are two sources here, and one event.
                others = [each for each in sources if all(move[1] != hit for move in each[1])]
                for facts, p in self.joint(others).items():
                    is_last = self.is_down(initiator, own(facts | hit)) and not self.is_down(
                        initiator, own(facts)
                    )
                    if (is_alone or is_last) and harms(own(facts | hit)):
                        total = total + rate * p
        return total @ weights


@pytest.mark.parametrize("seed", range(60))
def test_against_enumeration(seed):
    raw = random_project(seed)
    assert first_scenario(raw).frequency == close(BruteProject(raw).frequency())


def test_the_difference_is_explained():
    found = first_scenario(raw_case("projects/same-test-date"))
    [[reason]] = found.reasons
    assert "same dates" in reason.text and "1.33 times" in reason.text
    reasons = first_scenario(raw_case("projects/shared-valve")).reasons[0]
    assert reasons[1].nodes == ("FV",) and '"Control" and "Trip"' in reasons[1].text


def test_the_needed_risk_reduction_is_not_rounded_into_another_sil():
    nodes = [channel("Dike", q=0.1), channel("Trip", q=0.005, family="trip")]
    cause = {
        "frequency": 0.1 / YEAR,
        "layers": ["Dike", "F"],
        "modifiers": [{"name": "Near", "p": 0.1}],
    }
    found = first_scenario(project(nodes, [cause]))
    assert [(need.rrf, need.sil) for need in found.needs] == [(100, 1)]
    assert found.verdict.state != "missed"


def test_no_better_sensor_makes_up_for_a_shared_valve():
    [need] = first_scenario(raw_case("projects/shared-valve")).needs
    assert need.rrf is None and "can be enough" in need.text


def test_like_transmitters_across_layers_are_a_doubt_with_a_price():
    nodes = [channel(name, q=0.01, family="transmitter") for name in ("Alarm", "Trip")]
    raw = project(
        nodes, [{"frequency": 0.1 / YEAR, "layers": ["Alarm", "Trip"]}], tolerable=2e-5 / YEAR
    )
    verdict = first_scenario(raw).verdict
    [doubt] = verdict.problems
    assert (doubt.code, verdict.meets_target) == ("no-group", None)
    assert verdict.cautious * YEAR == close(0.1 * (1e-3 + 0.999 * 0.009**2))
    assert first_scenario(
        json.loads(native.to_text(doubt.cure.edit(document(raw))))
    ).frequency == close(verdict.cautious)
    raw["accepted"] = [{"code": "no-group", "nodes": ["Alarm", "Trip"], "because": "Diverse"}]
    assert first_scenario(raw).verdict.meets_target


def test_a_function_is_credited_with_no_more_than_its_constraints_allow():
    nodes = [channel("Trip", q=1e-4, systematic_capability=1)]
    verdict = first_scenario(project(nodes, [{"frequency": 0.01 / YEAR, "layers": ["F"]}])).verdict
    assert (verdict.meets_target, verdict.cautious * YEAR) == (None, close(1e-4))


@pytest.mark.parametrize(
    ("cause", "pfd", "codes"),
    [
        ({"name": "Slug", "layers": ["A", "B"]}, 0.1, []),
        ({"name": "Slug", "layers": ["A"]}, 0.05, ["control-credit"]),
        ({"name": "Control loop fails", "layers": ["A", "B"]}, 0.1, ["control-layers"]),
        ({"name": "BPCS", "layers": ["A"], "frequency": 1e-6}, 0.1, ["control-rate"]),
    ],
)
def test_the_limits_on_a_control_system(cause, pfd, codes):
    nodes = [channel("A", q=pfd, family="BPCS"), channel("B", q=0.1, family="control loop")]
    problems = first_scenario(project(nodes, [{"frequency": 0.1 / YEAR} | cause])).verdict.problems
    assert [p.code for p in problems] == codes


@pytest.mark.parametrize(
    ("loop", "words"),
    [
        ({"failure": {"q": 0.1, "lambda_du": 1e-5}}, "probability q"),
        ({"failure": {}}, "no failure rate"),
        ({"failure": YEARLY, "cascades": [{"from": "Trip", "p": 0.5}]}, "can fail by"),
    ],
)
def test_an_initiator_without_a_rate_is_refused(loop, words):
    raw = project(
        [channel("Loop") | loop, channel("Trip")], [{"initiator": "Loop", "layers": ["F"]}]
    )
    with pytest.raises(ccfdesk.InputError, match=words):
        ccfdesk.analyse(document(raw))


def test_a_fail_safe_loss_and_a_trip_are_demands_too():
    air = resource("Air", failure={"lambda_dd": 2e-5, "mttr": 8})
    loop = channel(
        "Loop", "Air", fail_safe=["Air"], failure={"lambda_dd": 1e-5, "on_detected": "trip"}
    )
    raw = project([air, loop, channel("Trip")], [{"initiator": "Loop", "layers": ["F"]}])
    assert first_scenario(raw).frequency == close(3e-5 * 0.01)


def test_the_sweep_passes_through_the_design():
    found = first_scenario(raw_case("projects/separator"))
    beta, frequency, design = found.sweep(26)
    assert (design, beta[8], frequency[8]) == close((0.08, 0.08, found.frequency))


def test_what_no_function_uses_is_a_doubt_and_so_is_a_missing_sensor():
    raw = raw_case("projects/separator")
    raw["functions"][1]["signals"] = {"XV1": ["PLC"]}
    found = ccfdesk.analyse(document(raw), verdict=True).to_dict()["functions"]
    codes = [{p["code"] for p in f["problems"] if p["severity"] == "warning"} for f in found]
    assert codes == [{"unlinked"}, {"unlinked", "no-sensor"}]


def test_only_what_an_edit_touches_is_assessed_anew():
    before = whole(raw_case("projects/separator"))
    old = [before.function(n) for n in before.drawings.functions] + [
        before.scenario(s) for s in before.project.scenarios
    ]
    after = ProjectAssessment(
        edits.change(before.project, ["LT"], partial(edits.with_failure, lambda_du=1e-6)), before
    )
    new = [after.function(n) for n in after.drawings.functions] + [
        after.scenario(s) for s in after.project.scenarios
    ]
    assert [a is b for a, b in zip(old, new, strict=True)] == [True, False, True, False]
    assert after.losses("XV1") == (["High level"], {"Carry-over": 'it defeats "High level"'})


def separator():
    return ccfdesk.load(RESOURCES / "examples/separator.ccfdesk")


def codes_of(project):
    found = ccfdesk.analyse(project, verdict=True).to_dict()
    return {
        p["code"] for each in (*found["functions"], *found["scenarios"]) for p in each["problems"]
    }


@pytest.mark.parametrize(
    ("code", "fields"),
    [
        ("odd-modifier", {"modifiers": (Modifier("Ignition", 0.1), Modifier("ignition", 0.1))}),
        ("odd-modifier", {"modifiers": (Modifier("Ignition", 0.0),)}),
        ("frequent-cause", {"frequency": 10 / 8760, "initiator": None}),
    ],
)
def test_slips_in_the_worksheet_are_doubted(code, fields):
    project = separator()
    assert code not in codes_of(project)
    assert code in codes_of(set_cause(project, project.scenarios[0].id, 0, **fields))


def test_a_function_that_lost_its_valve_is_doubted_and_keeps_a_figure():
    project = separator()
    assert "no-final-element" in codes_of(
        on_drawing("High level", partial(edits.delete, ids=["XV-1"]), project)
    )
    assert edits.delete(project, ["XV-1"]).functions[1].top == "PLC"


def test_tags_that_are_nearly_alike_are_doubted_across_layers():
    assert "near-tags" in codes_of(edits.rename(separator(), "XV-2", "xv 1"))


def test_a_change_is_not_hidden_behind_a_new_name():
    old = separator()
    new = edits.change(old, ["XV-2"], lambda node: edits.with_failure(node, lambda_du=1e-9))
    rows = changes(old, edits.rename(new, "XV-2", "XV-900"))
    assert [row.what for row in rows] == ["Renamed or replaced", "XV-900: λ DU"]
