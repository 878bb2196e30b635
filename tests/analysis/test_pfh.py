import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.solve import pfh
from tests.brute_force import BruteForce
from tests.drawings import block, channel, close, document, drawing, moon, raw_case, voter

# Omeiri, Innal and Liu (2021): λ_D = 5e-6, T1 = 4380 h, MTTR = 8 h, β = 0.
PUBLISHED = {
    (2, 0.6): 1.299e-7,
    (2, 0.9): 3.285e-8,
    (2, 0.99): 3.295e-9,
    (1, 0.6): 3.818e-10,
    (1, 0.9): 2.508e-11,
    (1, 0.99): 3.699e-13,
}


def solved(raw):
    return ccfdesk.analyse(document(raw), pfh=True)


@pytest.mark.parametrize(("m", "coverage"), PUBLISHED)
def test_published_values(m, coverage):
    failure = {"lambda_du": 5e-6 * (1 - coverage), "lambda_dd": 5e-6 * coverage, "mttr": 8}
    raw = moon(m, 3, {"beta": 0}, failure | {"tests": [{"interval": 4380}]}, mission_time=4380)
    assert solved(raw).pfh == close(BruteForce(raw).pfh())
    # Five agree to their four digits. For the first, enumeration too gives 1.2977e-7.
    assert solved(raw).pfh == close(
        PUBLISHED[m, coverage], 1e-3 if (m, coverage) == (2, 0.6) else 5e-4
    )


@pytest.mark.parametrize("rate", [1e-12, 1e-6, 1e-2])
@pytest.mark.parametrize("model", ["beta", "pds"])
def test_without_repair_it_is_q_over_the_working_time(model, rate):
    result = solved(moon(2, 4, {"beta": 0.05}, {"lambda_du": rate}, model=model))
    assert result.pfh == close(result.q_end / 8760 / (1 - result.pfd_avg))


def test_a_block_without_repair():
    result = solved(drawing(block("M", {"a": 1}, {"lost": ["c"]}, ("a", "b", 1e-4), ("b", "c", 2))))
    assert result.pfh == close(result.q_end / 8760 / (1 - result.pfd_avg))


def test_detected_failures_alone_trip():
    raw = moon(1, 2, {"beta": 0.1}, {"lambda_dd": 1e-5, "mttr": 8})
    assert solved(raw).pfh == 0
    assert solved(raw | {"trip_on_detected": False}).pfh == close(5e-7, 0.01)


def test_a_frequency_may_pass_one():
    raw = drawing(channel("A", failure={"lambda_dd": 10, "mttr": 0.1}), trip_on_detected=False)
    assert solved(raw).pfh == close(10, 1e-4)


def test_1oo2d():
    rate, k = 1e-6, 0.98
    channels = [channel(name, failure={"lambda_dd": rate, "mttr": 8}) for name in "AB"]
    result = solved(drawing(*channels, voter("Vote", 1, "A", "B", variant="1oo2D")))
    down = rate / (rate + 1 / 8)
    assert result.q_end == close(down**2 + 2 * down * (1 - down) * (1 - k))
    assert result.pfh == close(2 * (1 - k) * rate, 1e-4)


def test_it_costs_nothing_unless_asked_for():
    drawn = document(moon(1, 2, {}))
    assert (ccfdesk.analyse(drawn).pfh, ccfdesk.sweep(drawn).pfh) == (None, None)


@pytest.mark.parametrize("name", ["large/plant-48", "large/gas-detection", "core/trip-system"])
@pytest.mark.parametrize("trips", [True, False])
def test_one_diagram_gives_what_two_copies_do(name, trips, monkeypatch):
    def figures():
        solver = Assessment(document(raw_case(name) | {"trip_on_detected": trips})).solver
        return solver.pfh, trips and solver.trips_on_detected()

    quick = figures()
    monkeypatch.setattr(pfh, "_by_importance", lambda *_: None)
    assert quick == pytest.approx(figures(), rel=1e-9)
