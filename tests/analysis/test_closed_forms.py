from math import comb, expm1

import pytest

import ccfdesk
from ccfdesk.model.records.measures import PFD_AVG
from tests.drawings import YEARLY, channel, close, document, drawing, moon, resource, voter


def solved(raw, **options):
    return ccfdesk.analyse(document(raw), **options)


@pytest.mark.parametrize(("m", "n"), [(m, n) for n in range(1, 9) for m in range(1, n + 1)])
def test_every_vote(m, n):
    q, beta = 0.07, 0.1 if m < n else 0.0
    own = q * (1 - beta)
    lost = sum(comb(n, k) * own**k * (1 - own) ** (n - k) for k in range(n - m + 1, n + 1))
    result = solved(moon(m, n, {"beta": 0.1}, {"q": q}))
    assert result.pfd_avg == close(beta * q + (1 - beta * q) * lost, 1e-12)
    assert len(result.groups) == (m < n)


@pytest.mark.parametrize("model", ["beta", "mgl", "alpha"])
@pytest.mark.parametrize(
    ("q", "beta", "expected"),
    [(0, 0, 0), (0, 1, 0), (1, 0, 1), (1, 1, 1), (0.1, 0, 0.01), (0.1, 1, 0.1), (1, 0.5, 0.625)],
)
def test_q_and_beta_of_0_and_1(model, q, beta, expected):
    raw = moon(1, 2, {"beta": beta}, {"q": q}, model=model)
    result = solved(raw)
    assert (result.q_s, result.pfd_avg) == close((expected, expected), 1e-12)
    assert all(0 <= value <= 1 for value in ccfdesk.sweep(document(raw)).q_s)


def test_the_mean_is_of_the_system_not_of_its_channels():
    x = 1e-9 * 8760
    raw = moon(1, 2, {"beta": 0}, YEARLY | {"lambda_du": 1e-9})
    assert solved(raw).pfd_avg == close(x**2 / 3 - x**3 / 4, 1e-9)


def test_with_no_beta_the_detected_events_keep_theirs():
    rate, mttr = 1e-4, 10
    raw = moon(1, 2, {"beta": 0, "beta_d": 0.2}, {"lambda_dd": rate, "mttr": mttr})
    common, own = (share * rate / (share * rate + 1 / mttr) for share in (0.2, 0.8))
    assert solved(raw).q_end == close(common + (1 - common) * own**2)


def test_a_sweep_of_one_resource_leaves_the_others():
    raw = drawing(
        resource("R", coupling={"beta": 0.1}),
        resource("S", coupling={"beta": 0.8}),
        *(channel(name, "R", "S") for name in "AB"),
        voter("Vote", 1, "A", "B"),
    )
    sweep = ccfdesk.sweep(document(raw), resource="R", points=3)
    assert sweep.beta == close((0, 0.1, 0.2))
    assert sweep.q_s == close(
        [1 - (1 - x / 100) * 0.992 * (1 - ((0.2 - x) / 100) ** 2) for x in sweep.beta]
    )


def test_a_chain_thousands_deep():
    nodes = [channel(f"C{i}", *[f"C{i - 1}"][:i], q=1e-6) for i in range(3000)]
    assert solved(drawing(*nodes)).q_s == close(-expm1(3000 * -1.0000005e-6))


@pytest.mark.parametrize(("pfd", "sil"), [(0.1, 0), (0.099, 1), (1e-3, 2), (9e-5, 4), (1e-9, 4)])
def test_sil_bands(pfd, sil):
    assert PFD_AVG.band(pfd) == sil


@pytest.mark.parametrize("kind", [channel, resource])
def test_a_chain_ten_thousand_deep(kind):
    chain = [kind(f"N{i}", *[f"N{i - 1}"] * (i > 0), failure={"q": 1e-6}) for i in range(10_000)]
    pair = [channel(name, "N9999") for name in "AB"]
    result = ccfdesk.analyse(document(drawing(*chain, *pair, voter("Vote", 1, "A", "B"))))
    assert result.q_end == close(1 - (1 - 1e-6) ** 10_000 * (1 - 1e-4))
