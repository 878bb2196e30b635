"""No single slip turns a sound function that misses its target into one that meets it."""

import copy
import random

import pytest

from ccfdesk import InputError
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.model.editing import edits
from tests.drawings import channel, document, drawing, resource, voter

RATED = {"device_type": "A", "systematic_capability": 3, "source": "Made up"}


def device(rng, family, role, rate):
    """The fields that all devices of one kind have."""
    rate *= 10 ** rng.uniform(-0.5, 0.5)
    tests = [{"interval": rng.choice([8760, 17520]), "coverage": rng.choice([1, 0.9])}]
    if role == "final element" and rng.random() < 0.3:
        tests.append({"interval": 730, "coverage": 0.5})
    failure = {"lambda_du": rate, "lambda_su": 12 * rate, "tests": tests, "mrt": 72}
    failure |= {"lambda_dd": 5 * rate, "mttr": 48} if rng.random() < 0.5 else {}
    return {"failure": failure, "family": family, "role": role} | RATED


def sound_function(seed):
    """Voted sensors, one solver or two, and two legs, in each of the ways to draw a leg."""
    rng = random.Random(seed)
    nodes = [
        resource(name, kind=kind, coupling={"beta": rng.uniform(0.02, 0.1)})
        for name, kind in (("Make", "design"), ("Duct", "duct"), ("Valves", "design"))
    ]
    nodes.append(resource("Air", kind="other", failure={"lambda_dd": 1e-5, "mttr": 24}, **RATED))
    nodes[-1]["failure"]["lambda_su"] = 1e-4
    m, n = rng.choice([(1, 2), (2, 3), (1, 3)])
    sensor = device(rng, "transmitter", "sensor", 2e-6)
    nodes += [channel(f"PT{i}", "Make", "Duct") | sensor for i in range(n)]
    nodes.append(voter("Pressure", m, *(f"PT{i}" for i in range(n))))
    solver = device(rng, "solver", "logic", 2e-7)
    if rng.random() < 0.5:
        nodes.append(channel("PLC", "Pressure") | solver)
    else:
        nodes += [channel(f"PLC{i}", "Pressure", "Make") | solver for i in (1, 2)]
        nodes.append(voter("PLC", 1, "PLC1", "PLC2"))
    signal = "PLC"
    if rng.random() < 0.4:
        nodes.append(
            channel(signal := "Relay", "PLC") | device(rng, "relay", "final element", 2e-7)
        )
    kinds = ["SOV", "ACT", "XV"][rng.choice([0, 1, 2]) :]
    parts = {kind: device(rng, kind.lower() + " part", "final element", 1e-6) for kind in kinds}
    style = rng.choice(["series", "vote", "chain"]) if kinds[1:] else "chain"
    legs = []
    for leg in (1, 2):
        names = [f"{kind}-{leg}" for kind in kinds]
        for at, (name, kind) in enumerate(zip(names, kinds, strict=True)):
            before = [signal, "Air"] if not at else names[at - 1 : at] * (style == "chain")
            nodes.append(channel(name, "Valves", *before) | parts[kind])
        if style != "chain":
            variant = {"variant": "series"} if style == "series" else {}
            nodes.append(voter(f"Leg {leg}", len(names), *names, **variant))
        legs.append(nodes[-1]["id"])
    raw = drawing(*nodes, voter("Out", 1, *legs), version=3, mission_time=87600)
    return copy.deepcopy(raw)


def with_node(raw, name, change):
    nodes = [copy.deepcopy(node) for node in raw["nodes"]]
    change(next(node for node in nodes if node["id"] == name))
    return raw | {"nodes": nodes}


def without_input(node, name):
    node["inputs"].remove(name)
    node["m"] = min(node["m"], len(node["inputs"]))


def mistyped(node):
    """Each value ten times better, or a test that is left incomplete no longer."""
    for field in node["failure"].keys() & {"lambda_du", "lambda_dd", "mttr", "mrt"}:
        yield field, lambda n, f=field: n["failure"].update({f: n["failure"][f] / 10})
    for at in range(len(node["failure"]["tests"])):
        yield "interval", lambda n, at=at: n["failure"]["tests"][at].update(interval=365)
        yield "coverage", lambda n, at=at: n["failure"]["tests"][at].update(coverage=1)
    once_more = {"interval": 8760, "first": 4380}
    yield "a second test", lambda n: n["failure"]["tests"].append(once_more)
    yield "role", lambda n: n.update(role=None)
    yield "family", lambda n: n.update(family="misspelt")


def slips(raw):
    families = [node.get("family") for node in raw["nodes"]]
    for node in raw["nodes"]:
        name, is_twin = node["id"], node.get("family") and families.count(node["family"]) > 1
        for need in node.get("needs", ()):
            lost = with_node(raw, name, lambda n, need=need: n["needs"].remove(need))
            yield f"{name} loses {need}", document(lost)
        for lost in node.get("inputs", ()):
            changed = with_node(raw, name, lambda n, lost=lost: without_input(n, lost))
            yield f"{name} loses {lost}", document(changed)
        if name.startswith("Leg"):
            voting = with_node(raw, name, lambda n: n.update(m=1, variant=None))
            yield f"{name} votes", document(voting)
        if name in ("SOV-1", "Relay"):
            beside = with_node(raw, "Out", lambda n, name=name: n["inputs"].append(name))
            yield f"{name} is linked to the vote", document(beside)
        if "Relay" in node.get("needs", ()):
            past = with_node(raw, name, lambda n: n.update(needs=["Valves", "Air", "PT0"]))
            yield f"{name} takes a sensor's signal", document(past)
        if is_twin or name == "PLC":
            yield f"{name} is deleted", edits.delete(document(raw), [name])
        for field, slip in mistyped(node) if is_twin else ():
            yield f"{field} of {name}", document(with_node(raw, name, slip))


@pytest.mark.parametrize("seed", range(8))
def test_no_slip_ends_in_met(seed):
    raw = sound_function(seed)
    rrf = 1 / Assessment(document(raw)).result.pfd_avg
    within_reach = Assessment(document(raw | {"target": {"rrf": rrf * 0.99}})).verdict
    assert within_reach.state == "met" and not any(p.is_doubt for p in within_reach.problems)
    raw["target"], passed, improved = {"rrf": rrf * 1.001}, [], 0
    for what, slipped in slips(raw):
        assessment = Assessment(slipped)
        try:
            if assessment.result.pfd_avg * rrf < 1:
                improved += 1
                passed += [what] if assessment.verdict.state == "met" else []
        except InputError:
            continue
    assert improved > 10 and passed == []
