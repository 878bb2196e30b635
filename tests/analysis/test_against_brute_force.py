import numpy as np
import pytest

import ccfdesk
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.solver import Solver
from tests.brute_force import BruteForce
from tests.drawings import (
    EXPECTED,
    close,
    document,
    random_dependent_drawing,
    random_drawing,
    random_operated_drawing,
    raw_case,
)


def figures(result):
    return {"q_s": result.q_s, "q_end": result.q_end, "pfd_avg": result.pfd_avg}


@pytest.mark.parametrize("name", [n for n in EXPECTED if n.startswith(("core/", "methods/"))])
def test_the_enumeration_itself_gives_the_reference_figures(name):
    found = BruteForce(raw_case(name)).figures()
    assert found == close({figure: EXPECTED[name][figure] for figure in found})


@pytest.mark.parametrize("seed", range(80))
def test_groups_and_figures(seed):
    raw = random_drawing(seed)
    result, expected = ccfdesk.analyse(document(raw)), BruteForce(raw)
    assert sorted((g.resource, sorted(g.members)) for g in result.groups) == sorted(expected.groups)
    assert figures(result) == close(expected.figures())


@pytest.mark.parametrize("seed", range(60))
def test_every_method_at_once(seed):
    raw = random_dependent_drawing(seed)
    assert figures(ccfdesk.analyse(document(raw))) == close(BruteForce(raw).figures())


@pytest.mark.parametrize("seed", range(40))
def test_operation(seed):
    raw = random_operated_drawing(seed)
    assert figures(ccfdesk.analyse(document(raw))) == close(BruteForce(raw).figures())
    sweep = ccfdesk.sweep(document(raw))
    expected = BruteForce(raw, beta=sweep.beta[37]).figures()
    assert (sweep.q_s[37], sweep.pfd_avg[37]) == close((expected["q_s"], expected["pfd_avg"]))


@pytest.mark.parametrize("seed", range(300, 315))
@pytest.mark.parametrize(
    "draw", [random_drawing, random_dependent_drawing, random_operated_drawing]
)
def test_pfh(draw, seed):
    raw = draw(seed)
    assert ccfdesk.analyse(document(raw), pfh=True).pfh == close(BruteForce(raw).pfh())


@pytest.mark.parametrize("seed", range(100, 120))
@pytest.mark.parametrize("draw", [random_drawing, random_dependent_drawing])
def test_sweep(draw, seed):
    raw = draw(seed)
    sweep = ccfdesk.sweep(document(raw), pfh=True)
    assert sweep.design_beta == close(BruteForce(raw).design_beta)
    for at in (0, 37):
        expected = BruteForce(raw, beta=sweep.beta[at]).figures()
        assert (sweep.q_s[at], sweep.pfd_avg[at]) == close((expected["q_s"], expected["pfd_avg"]))
    applied = Scaling(survey(document(raw))).applied(document(raw), sweep.beta[37])
    result = ccfdesk.analyse(applied, pfh=True)
    assert figures(result) == close(expected)
    assert result.pfh == close(sweep.pfh[37])


@pytest.mark.parametrize("seed", range(200, 215))
@pytest.mark.parametrize("draw", [random_drawing, random_dependent_drawing])
def test_what_if_voters_and_course(draw, seed):
    raw = draw(seed)
    failed = [raw["nodes"][0]["id"]]
    solver, expected = Solver(survey(document(raw)), failed), BruteForce(raw, failed=failed)
    result = solver.result()
    assert figures(result) == close(expected.figures())
    voters = solver.voter_figures()
    assert voters
    for name, pfd_avg in voters.items():
        assert pfd_avg == close(expected.mean(lambda facts, name=name: expected.fails(name, facts)))
    curves = solver.curves(result)
    gaps = np.diff(curves.times) > 1e-6
    inside = np.flatnonzero(gaps[:-1] & gaps[1:]) + 1
    assert curves.q_of_t[inside] == close(expected.q(curves.times[inside]))
