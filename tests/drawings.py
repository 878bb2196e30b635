"""Drawings as the plain data of a file: the reference cases, small builders and random ones."""

import json
import random
from contextlib import contextmanager
from itertools import permutations
from pathlib import Path

import pytest

from ccfdesk.formats import native
from ccfdesk.progress import CHECK

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
YEARLY = {"lambda_du": 1e-6, "tests": [{"interval": 8760}]}


def close(value, rel=1e-6):
    """pytest's own absolute tolerance would pass any tiny probability."""
    return pytest.approx(value, rel=rel, abs=0)


def case(name):
    return CASES / f"{name}.ccfdesk"


def raw_case(name):
    return json.loads(case(name).read_text(encoding="utf-8"))


def drawing(*nodes, **fields):
    head = {"format": "ccfdesk", "version": 1, "mission_time": 8760, "top": nodes[-1]["id"]}
    return head | fields | {"nodes": list(nodes)}


def document(raw):
    return native.from_text(json.dumps(raw))


def channel(name, *needs, q=0.01, **fields):
    return {"id": name, "type": "channel", "needs": list(needs), "failure": {"q": q}} | fields


def resource(name, *needs, **fields):
    return {"id": name, "type": "resource", "needs": list(needs)} | fields


def voter(name, m, *inputs, **fields):
    return {"id": name, "type": "voter", "m": m, "inputs": list(inputs)} | fields


def block(name, initial, outputs, *transitions):
    """Transitions are (from, to, rate)."""
    states = [*initial, *(state for move in transitions for state in move[:2])]
    return {
        "id": name,
        "type": "markov",
        "states": list(dict.fromkeys(states)),
        "initial": initial,
        "transitions": [dict(zip(("from", "to", "rate"), m, strict=True)) for m in transitions],
        "outputs": outputs,
    }


def moon(m, n, coupling, failure=None, **fields):
    """A vote over like channels C0, C1, … that share the resource R."""
    channels = [channel(f"C{i}", "R", failure=failure or {"q": 0.01}) for i in range(n)]
    vote = voter("Vote", m, *(node["id"] for node in channels))
    return drawing(resource("R", coupling=coupling), *channels, vote, **fields)


def random_drawing(seed, models=("beta", "mgl", "alpha")):
    """Supplies that need each other, channels in chains, and votes that share inputs."""
    rng = random.Random(seed)
    nodes = []
    for i in range(rng.randint(1, 3)):
        needs = [node["id"] for node in nodes if rng.random() < 0.4]
        nodes.append(resource(f"R{i}", *needs, kind=rng.choice(["power", "power", "duct"])))
        if rng.random() < 0.5:
            nodes[-1]["failure"] = random_failure(rng)
        if i == 0 or rng.random() < 0.7:
            nodes[-1]["coupling"] = random_coupling(rng, models)
    supplies, signals = [node["id"] for node in nodes], []
    for i in range(rng.randint(2, 5)):
        needs = [name for name in supplies if rng.random() < 0.6]
        needs += [name for name in signals if rng.random() < 0.1]
        nodes.append(channel(f"C{i}", *needs, failure=random_failure(rng)))
        if rng.random() < 0.15:
            nodes[-1]["family"] = "other"
        signals.append(f"C{i}")
    unused = set(signals)
    for name in [*["V0", "V1"][: rng.randint(0, 2)], "Top"]:
        inputs = rng.sample(signals, rng.randint(2, min(3, len(signals))))
        if name == "Top":
            inputs = sorted({*inputs, *unused})
        nodes.append(voter(name, rng.randint(1, len(inputs) - (rng.random() < 0.8)), *inputs))
        if rng.random() < 0.15:
            nodes[-1] |= {"failure": random_failure(rng), "needs": [rng.choice(supplies)]}
        unused = unused - set(inputs) | {name}
        signals.append(name)
    rng.shuffle(nodes)
    mission = rng.choice([3000, 4380, 5000])
    return drawing(*nodes, top="Top", model=rng.choice(models), mission_time=mission)


def random_dependent_drawing(seed, moving=True):
    """Every method at once, on a drawing small enough to enumerate."""
    rng = random.Random(seed)
    models = ("beta", "mgl", "alpha", "basic", "bfr", "mfr", "pds")
    supply = resource("R", coupling=random_coupling(rng, models))
    if rng.random() < 0.4:
        supply["failure"] = random_failure(rng)
    if rng.random() < 0.4:
        level = rng.choice(["zero", "low", "moderate", "high", "complete"])
        supply["human_error"] = {"p": rng.random() / 20, "dependence": level}
    channels = [channel(name, "R", failure=random_failure(rng)) for name in "ABC"]
    nodes, signals = [supply, *channels], list("ABC")
    if rng.random() < 0.25:
        hits = rng.sample(["AB", "AC", "BC", "ABC"], rng.randint(1, 4))
        sets = [{"hits": list(names), "share": rng.random() / 10} for names in hits]
        supply["coupling"] |= {"model": "marshall-olkin", "marshall_olkin": sets, "group_all": True}
    if rng.random() < 0.6:
        moves = [(*pair, 10 ** rng.uniform(-4, -2)) for pair in permutations("okf", 2)]
        moves = rng.sample(moves, rng.randint(0, 4) * moving)
        outputs = {name: rng.sample("okf", rng.choice([1, 1, 2])) for name in "XY"}
        nodes.append(block("M", {"o": 0.9, "k": 0.07, "f": 0.03}, outputs, *moves))
        signals += ["M.X", "M.Y"]
    if rng.random() < 0.6:
        nodes.append(resource("Fire", kind="hazard", failure=random_failure(rng)))
        for source in rng.sample([*signals, "Fire", "R"], 3):
            target = rng.choice([node for node in channels if node["id"] != source])
            target.setdefault("cascades", []).append({"from": source, "p": rng.random()})
    pair = rng.sample(signals, 2)
    nodes.append(voter("V", rng.choice([1, 1, 2]), *pair))
    if nodes[-1]["m"] == 1 and rng.random() < 0.6:
        nodes[-1] |= {"variant": "1oo2D", "k": 0.9}
    inputs = ["V", *(name for name in signals if name not in pair or rng.random() < 0.3)]
    nodes.append(voter("Top", rng.randint(1, len(inputs)), *inputs))
    rng.shuffle(nodes)
    fields = {"model": rng.choice(models), "trip_on_detected": rng.random() < 0.7}
    return drawing(*nodes, top="Top", mission_time=2500, **fields)


def random_operated_drawing(seed):
    """With trips and repairs on detected failures, fail-safe links, and bypasses."""
    rng = random.Random(seed)
    raw = random_dependent_drawing(seed, moving=False) if seed % 2 else random_drawing(seed)
    supplies = {node["id"] for node in raw["nodes"] if node["type"] == "resource"}
    for node in raw["nodes"]:
        if safe := [n for n in node.get("needs", ()) if n in supplies and rng.random() < 0.4]:
            node["fail_safe"] = safe
        if failure := node.get("failure"):
            failure["on_detected"] = rng.choice([None, "repair", "trip"])
            for test in failure.get("tests", ()):
                test["bypass"] = rng.choice([0, 8, 100])
    return raw | {"version": 2}


def random_noncoherent_drawing(seed):
    """Inverted votes, and laws that rise or fall, at rates high enough to make humps."""
    rng, raw = random.Random(seed), random_drawing(seed)
    for node in raw["nodes"]:
        if node["type"] == "voter":
            node["inverted"] = rng.random() < 0.5
        if failure := node.get("failure"):
            failure["lambda_du"] = failure.get("lambda_du", 0) * 30
            if rng.random() < 0.3:
                failure["law"] = rng.choice(
                    [
                        f"Weibull({rng.uniform(1500, 9000)}, {rng.choice([2, 3])}, 0, t)",
                        f"GLM({rng.random() / 2}, 1e-4, {rng.uniform(1e-3, 1e-2)}, t)",
                    ]
                )
    return raw


def random_failure(rng):
    failure = {}
    if rng.random() < 0.7:
        failure |= {"lambda_du": 10 ** rng.uniform(-7, -4), "mrt": rng.choice([0, 0, 24])}
        failure["tests"] = [
            {"interval": rng.choice([1000, 2190]), "coverage": rng.choice([1, 1, 0.6, 0.9])}
            | rng.choice([{}, {}, {"first": 500}])
            for _ in range(rng.randint(0, 2))
        ]
    if rng.random() < 0.5:
        failure |= {"lambda_dd": 10 ** rng.uniform(-6, -3), "mttr": rng.choice([8, 72])}
    if not failure or rng.random() < 0.3:
        failure["q"] = 10 ** rng.uniform(-4, -1)
    return failure


def random_coupling(rng, models):
    def split(n, first):
        weights = [first, *(rng.random() for _ in range(n - 1))]
        return [weight / sum(weights) for weight in weights]

    sizes = range(2, 6)
    coupling = {
        "beta": rng.uniform(0.01, 0.15),
        "reference": rng.choice(["max", "geometric", "min"]),
        "group_all": rng.random() < 0.15,
        "mgl": [rng.random() for _ in range(rng.randint(1, 3))],
        "alpha": {str(n): split(n, 50) for n in sizes},
        "staggered": rng.random() < 0.5,
    }
    if "basic" in models:
        coupling |= {
            "basic": {str(n): [rng.random() / 70 for _ in range(n - 1)] for n in sizes},
            "bfr": {"shock": rng.random() / 4, "p": rng.random(), "lethal": rng.random() / 50},
            "mfr": {"shock": rng.random() / 4, "phi": {str(n): split(n, 1) for n in sizes}},
        }
    if rng.random() < 0.4:
        coupling["beta_d"] = rng.uniform(0, 0.05)
    if rng.random() < 0.3:
        coupling["model"] = rng.choice(models)
    return coupling


@contextmanager
def at_checkpoints(check):
    token = CHECK.set(check)
    try:
        yield
    finally:
        CHECK.reset(token)
