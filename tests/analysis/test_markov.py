from math import comb, exp, expm1, factorial, lgamma, log

import numpy as np
import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.explain.event_tree import option_table
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.analysis.timing.markov import state_course
from ccfdesk.model.editing import markov_templates as templates
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov
from tests.brute_force import BruteForce
from tests.drawings import (
    block,
    case,
    channel,
    close,
    document,
    drawing,
    random_dependent_drawing,
    voter,
)


def solved(*nodes, **fields):
    return ccfdesk.analyse(document(drawing(*nodes, **fields)))


def of_template(content, mission):
    return ccfdesk.analyse(Document(mission_time=mission, nodes=(Markov(id="M", **content),)))


def impossible(drawn):
    return [
        problem
        for problem in Assessment(drawn).survey.problems
        if problem.code == "impossible-gate"
    ]


def test_a_stiff_chain_keeps_its_small_probabilities():
    up = [(str(i), str(i + 1), 1e-9) for i in range(499)]
    down = [(b, a, 10) for a, b, _ in up]
    result = solved(block("M", {"0": 1}, {"lost": ["5"]}, *up, *down), mission_time=87600)
    assert (result.q_s, result.q_end) == close((1e-50, 1e-50))
    assert result.pfd_avg == close(1e-50 * (1 - 0.5 / 87600), 1e-8)


def test_a_slow_leak_beside_quick_moves():
    moves = [("a", "b", 10), ("b", "a", 10), ("b", "lost", 1e-9)]
    result = solved(block("M", {"a": 0.5, "b": 0.5}, {"X": ["lost"]}, *moves), mission_time=1e6)
    assert result.q_end == close(-expm1(-5e-4), 1e-8)


@pytest.mark.parametrize(("stage", "rate"), [(1, 1e-3), (1, 1e3), (7, 0.3), (400, 2.0)])
def test_the_peak_lies_anywhere(stage, rate):
    """The k-th of like stages is Poisson, and peaks at t = k / rate."""
    moves = [(str(i), str(i + 1), rate) for i in range(stage + 1)]
    result = solved(block("M", {"0": 1}, {"X": [str(stage)]}, *moves), mission_time=87600)
    assert result.q_s == close(exp(stage * log(stage) - stage - lgamma(stage + 1)))
    assert result.pfd_avg == close(1 / rate / 87600)


def test_the_peak_at_the_start():
    assert solved(block("M", {"a": 0.3, "b": 0.7}, {"X": ["a"]}, ("a", "b", 5))).q_s == close(0.3)


def test_states_over_time():
    drawn = document(drawing(block("M", {"a": 1}, {"X": ["b"]}, ("a", "b", 0.1), ("b", "a", 0.3))))
    times, states = state_course(drawn.by_id["M"], 8760)
    assert (times[0], times[-1]) == (0, 8760)
    assert states[:, 1] == close(-np.expm1(-0.4 * times) / 4)


def test_cold_standby():
    x, s = 0.5, 0.1
    assert of_template(templates.cold_standby(3, 1, 1e-3), 500).q_end == close(
        1 - exp(-x) * (1 + x + x**2 / 2)
    )
    # Of four units, those that would start run one after the other.
    survives = sum(
        comb(4, good) * (1 - s) ** good * s ** (4 - good) * exp(-x) * x**k / factorial(k)
        for good in range(5)
        for k in range(good)
    )
    content = templates.cold_standby(4, 1, 1e-3, s, on_demand=True)
    assert of_template(content, 500).q_end == close(1 - survives)


def test_load_sharing():
    assert of_template(templates.load_sharing(3, 2, 1e-3, 0), 100).q_end == close(
        1 - 3 * exp(-0.2) + 2 * exp(-0.3)
    )
    assert of_template(templates.load_sharing(2, 1, 1e-3), 100).q_end == close(1 - 1.2 * exp(-0.2))


@pytest.mark.parametrize(("crews", "expected"), [(1, 0.02 / 1.22), (2, 1 / 121)])
def test_shared_repair(crews, expected):
    assert of_template(templates.shared_repair(2, 1, 0.01, 10, crews), 8760).q_end == close(
        expected
    )


@pytest.mark.parametrize("template", templates.TEMPLATES)
def test_templates_build_from_their_defaults_and_refuse_nonsense(template):
    settings = {setting.argument: setting.default for setting in template.settings}
    assert 0 < of_template(template.build(**settings), 8760).pfd_avg < 1e-3
    with pytest.raises(ccfdesk.InputError, match="3 of 2 units"):
        template.build(**settings | {"needed": 3})


@pytest.mark.parametrize(
    ("name", "node", "expected"),
    [
        ("markov-or", "Or", {(): 0.0397, ("M1",): 0.01}),
        ("markov-two-blocks", "Vote", {(): 7.94e-6, ("M1",): 2e-6, ("M2",): 0, ("M1", "M2"): 0}),
    ],
)
def test_option_tables(name, node, expected):
    table = option_table(Solver(survey(ccfdesk.load(case(f"methods/{name}")))).study, node)
    assert dict(table) == close(expected)


@pytest.mark.parametrize("seed", range(12))
def test_option_tables_against_brute_force(seed):
    raw = random_dependent_drawing(seed)
    expected = BruteForce(raw)
    held = expected.mean(lambda facts: expected.fails("Top", facts, perfect=["M.X", "M.Y"]))
    table = option_table(Solver(survey(document(raw))).study, "Top")
    assert (table[0].pfd_avg, table[-1].pfd_avg) == close((expected.mean(), held))


def test_an_impossible_gate_is_named_with_its_blocks_and_outputs():
    [problem] = impossible(ccfdesk.load(case("methods/markov-impossible")))
    assert (problem.severity, problem.nodes[0]) == ("warning", "Vote")
    assert '"M1" in "A" and "B"' in problem.message and '"M2" in "A" and "B"' in problem.message
    for name in ("and", "or", "two-blocks"):
        assert not impossible(ccfdesk.load(case(f"methods/markov-{name}")))


def test_only_the_outputs_at_fault_are_named():
    outputs = {"A": ["a"], "B": ["b"], "Either": ["a", "b"]}
    gate = voter("Gate", 1, "M.A", "M.B", "M.Either")
    nodes = [block("M", {"a": 0.5, "b": 0.5}, outputs), channel("C"), gate]
    [problem] = impossible(document(drawing(*nodes, voter("Top", 1, "Gate", "C"))))
    assert problem.nodes == ("Gate", "Top", "M") and "Either" not in problem.message


@pytest.mark.parametrize("m", [1, 2])
def test_outputs_that_overlap_in_pairs_only(m):
    outputs = {"A": ["a", "b"], "B": ["b", "c"], "C": ["a", "c"]}
    chain = block("M", {"a": 0.2, "b": 0.3, "c": 0.5}, outputs)
    drawn = document(drawing(chain, voter("Gate", m, "M.A", "M.B", "M.C")))
    assert len(impossible(drawn)) == 2 - m
    assert ccfdesk.analyse(drawn).q_s == close(m - 1)
