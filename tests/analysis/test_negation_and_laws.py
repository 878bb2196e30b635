from math import exp, gamma, log

import pytest

import ccfdesk
from ccfdesk.analysis.explain.event_tree import event_tree
from ccfdesk.analysis.explain.fault_tree import fault_tree
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.formats import native
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.structure.graph import failed_with
from ccfdesk.model.structure.wording import describe_law, describe_vote
from tests.brute_force import BruteForce
from tests.drawings import (
    channel,
    close,
    document,
    drawing,
    random_noncoherent_drawing,
    resource,
    voter,
)


def a_but_not_b(a, b, **fields):
    nodes = [channel("A", failure=a), channel("B", failure=b), voter("N", 1, "B", inverted=True)]
    return document(drawing(*nodes, voter("Top", 1, "A", "N"), **fields))


def with_law(law, **fields):
    return document(drawing(channel("A", failure={"law": law}), **fields))


@pytest.mark.parametrize("seed", range(40))
def test_groups_and_figures_by_enumeration(seed):
    raw = random_noncoherent_drawing(seed)
    result, brute = ccfdesk.analyse(document(raw)), BruteForce(raw)
    assert sorted((g.resource, sorted(g.members)) for g in result.groups) == sorted(brute.groups)
    expected = brute.figures()
    assert {figure: getattr(result, figure) for figure in expected} == close(expected)
    assert native.from_text(native.to_text(document(raw))) == document(raw)


@pytest.mark.parametrize("seed", range(40, 52))
def test_sweep_what_if_and_importance_by_enumeration(seed):
    raw = random_noncoherent_drawing(seed)
    sweep = ccfdesk.sweep(document(raw))
    expected = BruteForce(raw, beta=sweep.beta[37]).figures()
    assert (sweep.q_s[37], sweep.pfd_avg[37]) == close((expected["q_s"], expected["pfd_avg"]))
    brute, held = BruteForce(raw), BruteForce(raw, failed=["C0"])
    assert Solver(survey(document(raw)), ["C0"]).result().pfd_avg == close(held.mean())
    assert failed_with(document(raw), ["C0"]) == {
        name for name in brute.nodes if held.fails(name, frozenset())
    }
    perfect = brute.mean(lambda facts: brute.fails("Top", facts, perfect=["C0"]))
    for item in ccfdesk.analyse(document(raw), importance=True).importance:
        if (item.kind, item.name) == ("channel", "C0"):
            found = (item.if_failed, item.if_perfect, item.birnbaum)
            assert found == pytest.approx((held.mean(), perfect, held.mean() - perfect), rel=1e-6)


@pytest.mark.parametrize("tests", [[], [{"interval": 4380}]])
def test_a_brief_hump_is_not_stepped_over(tests):
    rate = {"lambda_du": 5.0, "tests": tests}
    result = ccfdesk.analyse(a_but_not_b(rate, rate))
    assert (result.q_s, result.pfd_avg) == close((0.25, 0.1 * (1 + len(tests)) / 8760))


def test_a_pulse_between_two_steep_laws():
    a, b = ({"law": f"Weibull({scale}, 400, 0, t)"} for scale in (3000, 3300))
    result = ccfdesk.analyse(a_but_not_b(a, b))
    assert (result.q_s, result.pfd_avg) == close((1, 300 * gamma(1 + 1 / 400) / 8760))


@pytest.mark.parametrize(
    ("law", "q_s", "pfd_avg"),
    [
        ("ite(and(gt(t, 700), lt(t, 701)), 0.5, 0)", 0.5, 0.5 / 8760),
        ("Weibull(8760, 0.5, 0, t)", 1 - exp(-1), 4 / exp(1) - 1),
        ("mul(0.001, t, exp(mul(-0.01, t)))", 0.1 / exp(1), 10 / 8760),
        (f"periodic-test({log(2) / 730}, 730, 730, t)", 0.5, 1 - 0.5 / log(2)),
        ("periodic-test(0, 0, 1, 876, 400, 0, 2, 0, 1, 0, t)", 1, 2 / 876),
    ],
)
def test_laws_in_closed_form(law, q_s, pfd_avg):
    result = ccfdesk.analyse(with_law(law))
    assert (result.q_s, result.pfd_avg) == close((q_s, pfd_avg))


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        ("Weibul(1, 2, 0, t)", 'Did you mean "Weibull"'),
        ("Weibull(0, 2, 0, t)", "scale of Weibull is 0"),
        ("Weibull(1, t)", "takes 4"),
        ("exp(t", "not a formula"),
        ("__import__('os')", "not a formula"),
        ("nan", "not a formula"),
        (" ", "not a formula"),
        ("sin(t)", "not supported"),
        ("neg(" * 5000, "limit"),
        ("mul(0.001, t)", "no probability"),
        ("periodic-test(1e-5, 0.001, 0, t)", "limit"),
    ],
)
def test_bad_laws(law, cause):
    with pytest.raises(InputError, match=f'Node "A".*{cause}'):
        ccfdesk.analyse(with_law(law))


def test_what_cannot_be_given_is_refused():
    inverted = a_but_not_b({"lambda_du": 1e-5}, {"q": 0.5})
    for wish in ({"pfh": True}, {"cut_sets": 5}):
        with pytest.raises(InputError, match=r'negation.*"N"'):
            ccfdesk.analyse(inverted, **wish)
    with pytest.raises(InputError, match="PFH needs failure rates"):
        ccfdesk.analyse(with_law("exponential(1e-5, t)"), pfh=True)
    with pytest.raises(InputError, match="inverted"):
        event_tree(Solver(survey(inverted)).study, "N", 1.0)
    pair = voter("V", 1, "A", "B", variant="1oo2D", inverted=True)
    with pytest.raises(InputError, match="1oo2D"):
        ccfdesk.analyse(document(drawing(channel("A"), channel("B"), pair)))


def test_the_fault_tree_shows_negation_and_a_negated_house_event_keeps_cut_sets():
    tree = fault_tree(Solver(survey(a_but_not_b({"q": 0.1}, {"q": 0.5}))).study)
    assert sorted(gate.symbol for gate in tree.gates.values()) == ["and", "not"]
    assert ccfdesk.analyse(a_but_not_b({"q": 0.1}, {"q": 1}), cut_sets=5).cut_sets.total == 0
    cuts = ccfdesk.analyse(a_but_not_b({"q": 0.1}, {}), cut_sets=5).cut_sets
    assert [cut.names for cut in cuts.most_probable] == [("A",)]


def test_redundancy_is_found_through_two_negations():
    nodes = [resource("R", coupling={"beta": 0.1}), channel("A", "R"), channel("B", "R")]
    nodes += [voter(f"not {name}", 1, name, inverted=True) for name in "AB"]
    result = ccfdesk.analyse(
        document(drawing(*nodes, voter("V", 2, "not A", "not B", inverted=True)))
    )
    assert result.q_end == close(0.001 + 0.999 * 0.009**2)


def test_one_line_texts():
    weibull = "Weibull(87600, 1.5, 0, t)"
    assert describe_law(weibull) == "Weibull: scale 10 yr, shape 1.5, shift 0 h"
    assert describe_law(weibull, brief=True) == "Weibull 10 yr, 1.5"
    assert describe_law("mul(1e-06, t)") == "q(t) = mul(1e-06, t)"
    assert describe_vote(a_but_not_b({}, {}).by_id["N"]) == "NOT"
