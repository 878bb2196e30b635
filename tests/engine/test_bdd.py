import random
from itertools import product

import numpy as np
import pytest

import ccfdesk
from ccfdesk.engine import bdd
from ccfdesk.engine.structure import Cancelled, Gate, Structure
from tests.drawings import close, document, moon


def random_structure(rng, variables=7):
    gates = []
    for signal in range(variables, variables + 6):
        children = tuple({*rng.sample(range(signal), rng.randint(1, 4)), signal - 1})
        gates.append(Gate(rng.randint(1, len(children)), children, rng.random() < 0.2))
    return Structure(variables, tuple(gates), (variables + 5, variables + 2))


def truth(structure, values):
    values = list(values)
    for gate in structure.gates:
        reached = sum(values[child] for child in gate.children) >= gate.at_least
        values.append(reached != gate.negated)
    return np.array([values[root] for root in structure.roots])


@pytest.mark.parametrize("seed", range(30))
def test_probabilities_match_the_truth_table(seed):
    rng = random.Random(seed)
    structure = random_structure(rng)
    p = np.array([[rng.random(), 10 ** rng.uniform(-9, 0)] for _ in range(7)])
    expected = sum(
        np.outer(truth(structure, values), np.where(np.array(values)[:, None], p, 1 - p).prod(0))
        for values in product([False, True], repeat=7)
    )
    assert bdd.diagram_of(structure).evaluate(p, 1 - p, range(7)) == close(expected, 1e-12)


def test_editing_a_number_does_not_rebuild(monkeypatch):
    def solve(beta, gamma, failure, mission):
        raw = moon(2, 4, {"beta": beta, "mgl": [gamma]}, failure, model="mgl", mission_time=mission)
        return ccfdesk.analyse(document(raw)).pfd_avg

    first = solve(0.1, 0.5, {"q": 0.01}, 8760)
    monkeypatch.setattr(bdd, "_build", lambda *_: pytest.fail("rebuilt"))
    assert solve(0, 1, {"lambda_dd": 1e-5, "mttr": 8, "tests": [{"interval": 9}]}, 100) != first


def test_a_build_can_be_cancelled():
    def stop():
        raise Cancelled

    with pytest.raises(Cancelled):
        bdd.diagram_of(random_structure(random.Random(99)), stop)
