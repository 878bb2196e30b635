import random
from math import expm1

import pytest

import ccfdesk
from ccfdesk.analysis.solver import Solver
from ccfdesk.analysis.survey import survey
from ccfdesk.model.document import MODEL_NAMES
from tests.drawings import close, document, moon, random_coupling


def group_of(n, model, **coupling):
    return ccfdesk.analyse(document(moon(1, n, coupling, model=model))).groups[0]


@pytest.mark.parametrize("model", MODEL_NAMES)
@pytest.mark.parametrize("n", range(2, 7))
def test_the_events_that_hold_one_member_sum_to_its_total(model, n):
    """With the others held failed, and rates in place of q, the system is that one member."""
    coupling = random_coupling(random.Random(n), MODEL_NAMES) | {"model": model}
    surveyed = survey(document(moon(1, n, coupling, {"lambda_du": 1e-5})))
    assert surveyed.groups[0].beta > 0
    result = Solver(surveyed, failed=[f"C{i}" for i in range(1, n)]).result()
    assert result.q_end == close(-expm1(-1e-5 * 8760), 1e-12)


def test_a_missing_shape_is_generic_and_marked():
    group = group_of(3, "mgl", beta=0.1)
    assert group.dependence.shape == close((0.8512 / 1.128, 0.2768 / 1.128))
    assert (group.beta, group.assumed) == (0.1, ("mgl", "beta_d"))


def test_a_missing_beta_comes_from_other_parameters_or_is_2_percent():
    assert group_of(2, "beta", alpha={"2": [0.9, 0.1]}, staggered=True).beta == close(0.1)
    assert group_of(3, "alpha").beta == 0.02
    assert "beta" in group_of(3, "alpha").assumed


def test_alpha_wins_over_beta_and_is_normalised():
    group = group_of(2, "alpha", beta=0.5, alpha={"2": [0.9005, 0.1]}, staggered=True)
    assert group.beta == close(0.1 / 1.0005)
