"""Sampling, against closed forms and against plain runs of the solver."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.draws import draws_of, latin_hypercube, samples_at
from ccfdesk.analysis.justification.estimation import generic_prior
from ccfdesk.analysis.justification.uncertainty import spread
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.goal import judged_figure
from ccfdesk.formats import native
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits
from ccfdesk.model.records.judgements import Uncertainty
from ccfdesk.progress import Cancelled
from tests.drawings import (
    at_checkpoints,
    case,
    channel,
    close,
    document,
    drawing,
    moon,
    random_dependent_drawing,
    random_drawing,
    voter,
)

Z95 = NormalDist().inv_cdf(0.95)
SIGMA = math.log(3) / Z95
FACTOR = {"q": {"error_factor": 3}}


def pair(*devices):
    channels = [
        channel(name, q=1e-3, uncertainty=FACTOR, device=device)
        for name, device in zip("AB", devices, strict=True)
    ]
    library = [{"name": name, "q": 1e-3} for name in dict.fromkeys(devices) if name]
    raw = drawing(*channels, voter("V", 1, "A", "B"), target={"rrf": 1e6}, devices=library)
    return survey(document(raw))


@pytest.mark.parametrize("device", ["PT", None])
def test_one_device_shares_its_draw(device):
    """q² of a lognormal q is lognormal too, with twice the σ."""
    found = spread(pair(device, device), samples=2000)
    median = 1e-6 * math.exp(-(SIGMA**2))
    assert found.mean == close(1e-6 * math.exp(SIGMA**2), 0.03)
    assert found.bounds == close((median / 9, median * 9), 0.02)
    assert found.chance == close(NormalDist().cdf(SIGMA / 2), 0.002)
    (swing,) = found.swings
    assert (swing.low, swing.high) == close((median / 9, median * 9))


def test_two_devices_are_drawn_apart():
    found = spread(pair("PT", "TT"), samples=2000)
    assert (found.mean, len(found.swings)) == (close(1e-6, 0.05), 2)


def with_doubt(doubts, coupling, n=2, **fields):
    raw = moon(1, n, coupling, {"q": 1e-7}, **fields)
    raw["nodes"][0]["uncertainty"] = doubts
    return survey(document(raw))


def test_a_range_of_beta_gives_a_band_through_the_bounds():
    drawn = with_doubt({"beta": {"low": 0.02, "high": 0.12}}, {"beta": 0.05})
    found = spread(drawn, samples=400)
    assert found.mean == close(7e-9, 1e-3)
    assert found.bounds == close((2.5e-9, 11.5e-9), 0.02)
    beta, low, high = found.bands["pfd_avg"]
    at = beta.index(0.05)
    assert (low[at], high[at]) == close(found.bounds)
    assert high[-1] == close(5 * found.bounds[1], 1e-4)
    assert "No target is set" in found.notes[0]
    assert np.array_equal(found.values, spread(drawn, samples=400).values)
    assert not np.array_equal(found.values, spread(drawn, samples=400, seed=1).values)


def test_alpha_follows_its_dirichlet_distribution():
    """Staggered, a 1oo3 fails with α_3 q, and α_3 is Beta(1, 49)."""
    coupling = {"alpha": {"3": [0.94, 0.04, 0.02]}, "staggered": True}
    found = spread(
        with_doubt({"alpha": {"dirichlet": [47, 2, 1]}}, coupling, 3, model="alpha"), 2000
    )
    assert found.mean == close(0.02e-7, 0.05)
    assert found.bounds[1] == close((1 - 0.05 ** (1 / 49)) * 1e-7, 0.07)


def drawings():
    for seed in range(8):
        yield document(random_drawing(seed, ("beta", "mgl")))
        yield replace(document(random_dependent_drawing(seed)), model="mgl")
    yield from (
        native.load(case(name))
        for name in ("core/trip-system", "large/plant-48", "large/7oo12-mgl")
    )


@pytest.mark.parametrize(("number", "drawn"), list(enumerate(drawings())), ids=lambda _: "")
def test_samples_equal_plain_runs_on_changed_drawings(number, drawn):
    own_beta = {group.resource for group in survey(drawn).groups if group.dependence.has_own_beta}

    def doubted(node):
        has_beta = getattr(node, "coupling", None) and node.id not in own_beta
        fields = ["lambda_du", "lambda_dd", "q"] + ["beta"] * bool(has_beta)
        doubts = dict.fromkeys(fields, Uncertainty(error_factor=1.5))
        return replace(node, uncertainty=doubts) if hasattr(node, "uncertainty") else node

    mode = "high" if number % 3 == 1 else "low"
    drawn = replace(drawn, nodes=tuple(map(doubted, drawn.nodes)), demand_mode=mode)
    found, draws = spread(survey(drawn), samples=20), draws_of(survey(drawn))
    random = np.random.default_rng(0)
    samples = samples_at(draws, latin_hypercube(len(draws), 20, random), random)
    for sample, value in list(zip(samples, found.values, strict=True))[::6]:

        def changed(node, sample=sample):
            if beta := sample.beta.get(node.id):
                old = node.coupling
                beta_d = old.beta_d and old.beta_d * beta / old.beta
                node = edits.with_coupling(node, beta=beta, beta_d=beta_d)
            return (
                edits.with_failure(node, **sample.data[node.id]) if node.id in sample.data else node
            )

        plain = Assessment(edits.change(drawn, drawn.items, changed)).result
        assert value == close(judged_figure(plain))


@pytest.mark.parametrize(("n", "has_zero"), [(3, False), (3, True), (12, False)])
def test_sampled_alpha_factors_equal_plain_runs(n, has_zero):
    prior = generic_prior(n)
    counts = (prior[0], prior[1] + 1.5 * prior[2], 0) if has_zero else prior
    alpha = {str(n): [count / sum(counts) for count in counts]}
    drawn = with_doubt({"alpha": {"dirichlet": prior}}, {"alpha": alpha}, n, model="alpha")
    random = np.random.default_rng(0)
    sample = samples_at(draws_of(drawn), latin_hypercube(1, 20, random), random)[3]
    plain = with_doubt({}, {"alpha": {str(n): sample.alpha["R"]}}, n, model="alpha")
    assert spread(drawn, samples=20).values[3] == close(Assessment(plain).result.pfd_avg)


def test_progress_and_cancel():
    shares = []

    def checkpoint():
        if shares and shares[-1] > 0.1:
            raise Cancelled

    spread(pair(None, None), samples=50, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1
    shares.clear()
    with pytest.raises(Cancelled), at_checkpoints(checkpoint):
        spread(pair(None, None), 20_000, progress=shares.append)
    assert shares[-1] < 1


@pytest.mark.parametrize(
    ("doubts", "message"),
    [
        ({}, "Nothing is uncertain"),
        ({"beta": {"low": 0.01, "high": 0.02}}, "outside its own range"),
        ({"alpha": {"dirichlet": [1000, 1]}}, "no longer that of its α posterior"),
    ],
)
def test_a_spread_that_is_not_about_the_drawing_is_refused(doubts, message):
    with pytest.raises(InputError, match=message):
        spread(with_doubt(doubts, {"beta": 0.05}))
