import random
import subprocess
import sys
import threading
from itertools import product
from math import comb

import numpy as np
import pytest

import ccfdesk
from ccfdesk.engine import bdd, builder, node_store
from ccfdesk.engine.circuit import Circuit
from ccfdesk.engine.families import Families
from ccfdesk.engine.gradient import Gradient
from ccfdesk.engine.structure import Gate, Structure, TooLarge
from ccfdesk.progress import Cancelled
from tests.drawings import at_checkpoints, close, document, moon


@pytest.fixture(autouse=True)
def nothing_built(monkeypatch):
    monkeypatch.setattr(bdd, "_built", {})


@pytest.fixture(params=["usual order", "search"])
def either_way(request, monkeypatch):
    """With no room for the usual order, every module is factored and gets a search."""
    if request.param == "search":
        build = node_store.NodeStore.build

        def cramped(self, module, order, flipped, room, collections=0):
            build(self, module, order, flipped, room if room > 100_000 else -1, collections)

        monkeypatch.setattr(node_store.NodeStore, "build", cramped)


def random_structure(rng, negation=0.2):
    """From trees, which are all modules, to tangles; with constants, repeats and idle gates."""
    variables, sharing = rng.randint(1, 10), rng.choice([0.05, 0.3, 0.7])
    gates, unused = [], list(range(variables))
    for signal in range(variables, variables + rng.randint(1, 14)):
        rng.shuffle(unused)
        children = tuple(
            unused.pop() if unused and rng.random() > sharing else rng.randrange(signal)
            for _ in range(rng.choice([0, 1, *[2, 2, 3, 4] * 8]))
        )
        needed = rng.choice([1, len(children), rng.randint(1, len(children) + (not children))])
        gates.append(Gate(needed, children, rng.random() < negation))
        unused.append(signal)
    roots = (signal, *(rng.randrange(signal + 1) for _ in range(rng.choice([0, 0, 1, 3]))))
    bundle = tuple(rng.sample(range(variables), min(variables, rng.choice([0, 3]))))
    return Structure(variables, tuple(gates), roots, (bundle,))


def truth_table(structure):
    """[variable, row] and [root, row]."""
    rows = np.array(list(product([False, True], repeat=structure.variables))).T
    values = list(rows)
    for gate in structure.gates:
        count = sum((values[child] for child in gate.children), np.zeros(rows.shape[1]))
        values.append((count >= gate.at_least) != gate.negated)
    return rows, np.array([values[root] for root in structure.roots])


def summed(structure, true, false):
    rows, roots = truth_table(structure)
    return roots @ np.where(rows[:, :, None], true[:, None], false[:, None]).prod(axis=0)


def chances(rng, variables):
    tiny = np.array([10 ** rng.uniform(-20, -1) for _ in range(variables)])
    usual = np.array([rng.random() for _ in range(variables)])
    return np.array([usual, tiny, 1 - tiny]).T, np.array([1 - usual, 1 - tiny, tiny]).T


def solved(structure, p):
    true = np.array([[p]])
    return bdd.diagram_of(structure).evaluate(true, 1 - true, [0] * structure.variables)[:, 0]


def tangle(rng, variables, gates):
    """Any of many random triples, which no order keeps small."""
    triples = [Gate(3, tuple(rng.sample(range(variables), 3))) for _ in range(gates)]
    top = Gate(1, tuple(range(variables, variables + gates)))
    return Structure(variables, (*triples, top), (variables + gates,))


@pytest.mark.parametrize("seed", range(10))
def test_probabilities_and_slopes_match_the_truth_table(seed, either_way):
    rng = random.Random(seed)
    for _ in range(30):
        structure = random_structure(rng)
        true, false = chances(rng, structure.variables)
        diagram, expected = bdd.diagram_of(structure), summed(structure, true, false)
        for one in (diagram, diagram.without_modules()):
            assert one.evaluate(true, false, range(len(true))) == close(expected, 1e-12)
        for variable, slope in enumerate(Gradient(diagram).slopes(true, false)):
            held = np.arange(len(true))[:, None] == variable
            high, low = (
                summed(structure, np.where(held, x, true), np.where(held, 1 - x, false))[0]
                for x in (1, 0)
            )
            assert (abs(slope - (high - low)) <= 1e-12 * (high + low)[0] + 1e-15).all()
        assert bdd.can_be_true(structure) == tuple(truth_table(structure)[1].any(axis=1))


@pytest.mark.parametrize("seed", range(5))
def test_minimal_sets_and_tiny_slopes_of_monotone_structures(seed, either_way):
    rng = random.Random(seed)
    for _ in range(30):
        structure = random_structure(rng, negation=0)
        rows, roots = truth_table(structure)
        diagram = bdd.diagram_of(structure)
        families = Families(diagram)
        sets = {frozenset(np.flatnonzero(rows[:, r])): r for r in np.flatnonzero(roots[0])}
        minimal = {own for own in sets if all(own - {v} not in sets for v in own)}
        ones = np.ones((1, 1))
        found = families.heaviest(families.minimal, ones, [0] * len(rows), ones[0], lambda _: 1.0)
        assert {frozenset(members) for _, members in found} == minimal
        others = families.without(families.minimal, diagram.roots[-1])
        assert families.size(others) == sum(not roots[-1, sets[own]] for own in minimal)
        # With all chances tiny, they times their slopes count each cut set once per member.
        true = np.full((len(rows), 1), 1e-12)
        weighed = (Gradient(diagram).slopes(true, 1 - true) * true).sum()
        assert weighed == close(sum(len(own) * 1e-12 ** len(own) for own in minimal), 1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_rates_of_which_exactly_one_is_true_need_not_be_probabilities(seed, either_way):
    rng = random.Random(seed)
    for _ in range(20):
        variables, gates, roots, *_ = random_structure(rng)
        rates = tuple(rng.sample(range(variables), rng.randint(1, min(4, variables))))
        end = variables + len(gates)
        one = (Gate(1, rates), Gate(2, rates, True), Gate(3, (roots[0], end, end + 1)))
        structure = Structure(variables, gates + one, (end + 2,))
        true, false = chances(rng, variables)
        true[list(rates)], false[list(rates)] = 30 * true[list(rates)], 1.0
        found = bdd.diagram_of(structure).evaluate(true, false, range(variables))
        assert found == close(summed(structure, true, false), 1e-12)


def test_a_chain_of_ten_thousand_votes():
    """Each stage is 2 of 3 channels that all need the stage before."""
    circuit, stage, p = Circuit(), 0, 1e-4
    for at in range(10_000):
        channels = [circuit.any_of([stage, circuit.variable((at, i))]) for i in range(3)]
        stage = circuit.at_least(2, channels)
    one = 3 * p**2 - 2 * p**3
    assert solved(circuit.structure([stage])[0], p) == close(-np.expm1(10_000 * np.log1p(-one)))


def test_an_order_is_found_where_the_usual_one_is_exponential():
    """All of the x, or any pair x·y: the usual order puts every x before every y."""
    n, p = 40, 0.1
    pairs = [Gate(2, (i, n + i)) for i in range(n)]
    top = Gate(1, tuple(range(2 * n, 3 * n + 1)))
    structure = Structure(2 * n, (Gate(n // 2, tuple(range(n))), *pairs, top), (3 * n + 1,))
    works = sum(comb(n, k) * (p - p * p) ** k * (1 - p) ** (n - k) for k in range(n // 2))
    assert solved(structure, p) == close(1 - works, 1e-12)


def test_a_refusal_names_the_gate(monkeypatch):
    monkeypatch.setattr(bdd, "NODE_CAP", 20_000)
    monkeypatch.setattr(builder, "_CAPS", (5000,))
    circuit, rng = Circuit(), random.Random(1)
    triples = [circuit.all_of(*map(circuit.variable, rng.sample(range(90), 3))) for _ in range(150)]
    hard = circuit.any_of(triples)
    top = circuit.all_of(hard, circuit.variable("other"))
    with pytest.raises(TooLarge) as refusal:
        bdd.diagram_of(circuit.structure([top])[0])
    assert circuit.signal_of([top], refusal.value.gate) == hard
    monkeypatch.setattr(bdd, "_build", lambda *_: pytest.fail("rebuilt"))
    with pytest.raises(TooLarge):
        bdd.diagram_of(circuit.structure([top])[0])


def test_a_build_that_takes_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(bdd, "TIME_CAP", 0.0)
    with pytest.raises(TooLarge):
        bdd.diagram_of(tangle(random.Random(2), 120, 200))


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_too_little_memory_is_a_refusal():
    script = """
import random, resource
from tests.engine.test_bdd import TooLarge, bdd, tangle
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 400 * 2**20,) * 2)
try:
    bdd.diagram_of(tangle(random.Random(2), 120, 200))
except TooLarge:
    print("refused")
"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=60) == b"refused\n"


def test_editing_a_number_does_not_rebuild(monkeypatch):
    def solve(beta, gamma, failure, mission):
        raw = moon(2, 4, {"beta": beta, "mgl": [gamma]}, failure, model="mgl", mission_time=mission)
        return ccfdesk.analyse(document(raw)).pfd_avg

    first = solve(0.1, 0.5, {"q": 0.01}, 8760)
    monkeypatch.setattr(bdd, "_build", lambda *_: pytest.fail("rebuilt"))
    assert solve(0, 1, {"lambda_dd": 1e-5, "mttr": 8, "tests": [{"interval": 9}]}, 100) != first


def test_cancelling_does_not_wait_for_a_long_operation(monkeypatch):
    started, released = threading.Event(), threading.Event()
    monkeypatch.setattr(bdd, "_build", lambda *_: (started.set(), released.wait(30)))

    def stop():
        if started.is_set():
            raise Cancelled

    with pytest.raises(Cancelled), at_checkpoints(stop):
        bdd.diagram_of(random_structure(random.Random(99)))
    released.set()


def test_a_build_can_be_cancelled():
    def stop():
        raise Cancelled

    with pytest.raises(Cancelled), at_checkpoints(stop):
        bdd.diagram_of(random_structure(random.Random(99)))


def support_systems(rng, systems, trains):
    """Each train's system needs two earlier ones, and can fall back on the next train's."""
    circuit, down = Circuit(), {}
    for system in range(systems):
        needs = rng.sample(range(max(0, system - 4), system), min(2, system))
        for train in range(trains):
            reasons = [circuit.variable((system, train)), circuit.variable((system, "common"))]
            for need, other in zip(needs, (train, (train + 1) % trains), strict=False):
                tie = circuit.any_of([down[need, other], circuit.variable((system, train, need))])
                reasons.append(circuit.all_of(down[need, train], tie))
            down[system, train] = circuit.any_of(reasons)
    lost = [circuit.any_of(down[s, train] for s in range(0, systems, 3)) for train in range(trains)]
    return circuit.structure([circuit.all_of(*lost)])[0]


@pytest.mark.parametrize("seed", [1, 2])
def test_support_systems_under_many_gates_get_a_small_diagram(seed):
    """Depth first, these pass the first cap."""
    assert bdd.diagram_of(support_systems(random.Random(seed), 25, 3)).nodes < 10_000
