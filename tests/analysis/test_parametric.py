import random
from math import expm1

import pytest

import ccfdesk
from ccfdesk.analysis.ccf import group_terms
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.response import too_late
from ccfdesk.model.records.dependence import MODEL_NAMES
from tests.drawings import case, close, document, moon, random_coupling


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


@pytest.mark.parametrize(
    ("n", "table"),
    [
        (2, [1]),
        (3, [0.5, 2]),
        (4, [0.3, 1.1, 2.8]),
        (5, [0.2, 0.8, 1.6, 3.6]),
        (6, [0.15, 0.6, 1.2, 1.9, 4.5]),
    ],
)
def test_pds_gives_the_handbooks_factors(n, table):
    drawn = document(moon(1, n, {"beta": 0.01}, model="pds"))
    [group] = survey(drawn).groups
    g = [100 * size.events * size.share for size in group_terms.event_sizes(drawn, group)]
    assert [sum(g[n - m :]) for m in range(1, n)] == pytest.approx(table, abs=0.05 + 1e-12)
    assert group.typed_beta == close(0.01)


@pytest.mark.parametrize("model", MODEL_NAMES)
@pytest.mark.parametrize("n", [2, 3, 5])
def test_switching_the_model_always_gives_a_result(model, n):
    drawn = document(moon(n - 1, n, {}, model=model))
    surveyed = survey(drawn)
    assert surveyed.groups[0].typed_beta == close(0.02)
    assert "beta" in [assumption.field for assumption in surveyed.assumed]
    before, members = ccfdesk.analyse(drawn).q_s, surveyed.groups[0].members
    shown = group_terms.in_effect(drawn.by_id["R"], model, members)
    for parameter in MODELS[model].parameters:  # typing in what is shown changes nothing
        value = parameter.value(shown, n)
        edited = group_terms.with_parameter(drawn.by_id["R"], model, parameter, value, members)
        drawn = edits.change(drawn, ["R"], lambda _, edited=edited: edited)
        check_document(drawn)
    assert ccfdesk.analyse(drawn).q_s == close(before)
    assert set(survey(drawn).groups[0].assumed) == {"beta_d"}


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_a_huge_group_is_solved_or_refused(model):
    coupling = {"beta": 0.001, "bfr": {"shock": 0.1, "p": 0.5}}
    errors = survey(document(moon(1, 1500, coupling, model=model))).errors
    assert bool(errors) == (model != "beta")


@pytest.mark.parametrize(
    "name",
    [
        "core/2oo3-beta",
        "core/3oo5-alpha",
        *(f"methods/2oo4-{m}" for m in ("bfr", "mfr", "pds")),
        "methods/2oo3-subfactors",
    ],
)
def test_a_group_in_the_other_models_terms(name):
    drawn = ccfdesk.load(case(name))
    result = ccfdesk.analyse(drawn)
    [group] = result.groups
    for other in group_terms.equivalents(group):
        edited = edits.with_coupling(drawn.by_id[group.resource], model=other.model, **other.fields)
        again = ccfdesk.analyse(edits.change(drawn, [group.resource], lambda _, r=edited: r))
        assert again.groups[0].beta == close(group.beta)
        assert other.exact == (again.q_s == close(result.q_s, 1e-9))
        assert other.exact or other.model != group.model
        assert other.values


@pytest.mark.parametrize(
    "name", ["2oo3-basic", "2oo4-bfr", "2oo4-mfr", "2oo4-pds", "2oo3-subfactors"]
)
def test_a_sweep_can_start_from_zero(name):
    drawn = ccfdesk.load(case(f"methods/{name}"))
    zero = Scaling(survey(drawn)).applied(drawn, 0)
    raised = Scaling(survey(zero)).applied(zero, 0.25)
    assert survey(raised).groups[0].beta == close(0.25)
    assert ccfdesk.analyse(raised).q_s == close(ccfdesk.sweep(zero).q_s[-1])


def test_an_operator_who_must_act_in_time():
    assert (too_late(1, 0.5), too_late(100, 0.5, 1e-3)) == close((0.13533528, 1e-3))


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
