"""Standby plants as the plain data of a file."""

import random

from tests.drawings import channel, drawing, resource, voter

PUMP = {"lambda_dd": 1e-3, "mttr": 24}


def plant(*nodes, purpose="availability", **fields):
    return drawing(*nodes, version=3, purpose=purpose, **fields)


def machines(m, failures, standby, coupling=None, **fields):
    """A standby set of M0, M1, … With a coupling they share the resource Make."""
    shared = [resource("Make", coupling=coupling)] if coupling else []
    needs = [node["id"] for node in shared]
    inputs = [channel(f"M{at}", *needs, failure=data) for at, data in enumerate(failures)]
    vote = voter("Set", m, *(node["id"] for node in inputs))
    return plant(
        *shared, *inputs, vote | ({} if standby is None else {"standby": standby}), **fields
    )


def random_plant(seed):
    """A set of machines, legs and perhaps an inner set, beside something that backs it up."""
    rng = random.Random(seed)

    def failure():
        data = {"lambda_dd": rng.choice([1e-3, 4e-3]), "mttr": rng.choice([8, 40])}
        data |= {"q": 0.02} if rng.random() < 0.5 else {}
        tests = [{"interval": 400, "first": rng.choice([150, 400])}]
        return data | ({"lambda_du": 1e-4, "tests": tests} if rng.random() < 0.3 else {})

    usual, nodes = failure(), []

    def machine(name):
        needs = [need for need in ("Make", "Fitter", "Bus") if rng.random() < 0.7]
        nodes.append(channel(name, *needs, failure=usual if rng.random() < 0.6 else failure()))
        return name

    def standby(name, inputs):
        options = {"running": True, "dormant": 0.3, "switch": 0.05, "crews": rng.choice([1, 1, 2])}
        vote = voter(name, rng.randint(1, len(inputs) - 1), *inputs)
        if rng.random() < 0.4:
            sizes = {each: rng.choice([0.1, 0.2, 0.3]) for each in inputs}
            demand = rng.choice([0.15, 0.25]) if sum(sizes.values()) > 0.25 else 0.15
            vote = {key: vote[key] for key in vote if key != "m"} | {
                "capacities": sizes,
                "demand": demand,
            }
        nodes.append(vote | {"standby": {k: v for k, v in options.items() if rng.random() < 0.5}})
        return name

    inputs = [machine(name) for name in "ABC"[: rng.randint(2, 3)]]
    if (kind := rng.random()) < 0.3:
        nodes.append(channel("Motor", failure=failure(), family="motor"))
        nodes.append(voter("Leg", 2, "Motor", inputs.pop(), variant="series"))
        inputs.append("Leg")
    elif kind < 0.6:
        inputs.append(standby("Inner", [inputs.pop(), machine("D")]))
    rng.shuffle(inputs)
    standby("Set", inputs)
    if rng.random() < 0.3:
        nodes += [channel("Tank", failure=failure(), family="tank"), voter("Top", 1, "Set", "Tank")]
    shared = [
        resource("Make", coupling={"beta": 0.1, "mgl": [0.4]}),
        resource(
            "Fitter", coupling={"beta": 0.05, "model": "beta", "only": rng.choice(["start", "run"])}
        ),
        resource("Bus", failure={"lambda_dd": 1e-5, "mttr": 4}),
    ]
    purpose, hours = rng.choice([("availability", 1000), ("availability", 1000), ("mission", 72)])
    model = rng.choice(["beta", "mgl"])
    return plant(*shared, *nodes, purpose=purpose, mission_time=hours, model=model)
