"""What-ifs, cut sets, importance, uncertainty and sweeps of a value, under each purpose."""

import json

import numpy as np
import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.explain.fault_tree import with_gate_figures
from ccfdesk.analysis.justification.comparison import architectures, compare
from ccfdesk.analysis.justification.uncertainty import spread
from ccfdesk.analysis.review.survey import survey
from ccfdesk.cli import main
from ccfdesk.model.records.dependence import MODEL_NAMES
from tests.analysis.purposes.enumeration import Enumeration
from tests.analysis.purposes.plants import PUMP, machines, random_plant
from tests.drawings import CASES, case, close, document, moon, raw_case

EXPECTED = json.loads((CASES / "purposes" / "expected.json").read_text(encoding="utf-8"))


def first_figure(raw):
    return next(iter(Enumeration(raw).figures().values()))


def edited(raw, name, **data):
    raw = json.loads(json.dumps(raw))
    next(node for node in raw["nodes"] if node["id"] == name)["failure"].update(data)
    return raw


@pytest.mark.parametrize("kind", ["out", "failed"])
@pytest.mark.parametrize("name", [name for name in EXPECTED if "what_if" in EXPECTED[name]])
def test_the_what_ifs_of_the_reference_cases(name, kind, capsys):
    expected = EXPECTED[name]["what_if"]
    assert main(["analyse", str(case(name)), f"--{kind}", expected["node"], "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found.pop("what_if") == close(expected[kind])
    assert found.pop("supposed")[0]["kind"] == kind
    assert found == ccfdesk.analyse(case(name)).to_dict()


def test_a_failure_that_is_found_makes_its_common_cause_likely():
    found, out = ccfdesk.analyse(
        document(moon(1, 2, {"beta": 0.1}, {"q": 1e-3})), failed="C0"
    ).supposed
    common, own = 1e-4, 9e-4
    evidence = common + (1 - common) * own
    assert out.figure == close(evidence)
    assert found.figure == close((common + (1 - common) * own**2) / evidence)
    assert found.suspects == (("R", ("C1",), close(common), close(common / evidence)),)


def test_a_running_machine_cannot_be_found_unable_to_start():
    raw = machines(1, [PUMP | {"q": 0.01}] * 2, {"running": True})
    with pytest.raises(ccfdesk.InputError, match="Take it out of service instead"):
        ccfdesk.analyse(document(raw), failed="M0")
    assert ccfdesk.analyse(document(raw), failed="M1").what_if == close(0.024 / 1.024, 0.01)


def test_the_cut_sets_of_a_standby_set_count_its_running_failures():
    x, q = 0.1, 0.01
    data = [{"lambda_dd": 0.01, "q": q}] * 2
    raw = machines(1, data, {}, purpose="mission", mission_time=10)
    cuts = ccfdesk.analyse(document(raw), cut_sets=10).cut_sets
    assert {frozenset(cut.names): cut.probability for cut in cuts.most_probable} == close(
        {
            frozenset(["Set: 2 running failures"]): 1 - np.exp(-x) * (1 + x),
            frozenset(["M0", "Set: 1 running failure"]): q * -np.expm1(-x),
            frozenset(["M1", "Set: 1 running failure"]): q * -np.expm1(-x),
            frozenset(["M0", "M1"]): q * q,
        }
    )
    assert cuts.single_points == ()


def test_a_hundred_sets_have_two_cut_sets_each():
    cuts = ccfdesk.analyse(case("large/standby-100"), cut_sets=5).cut_sets
    assert (cuts.total, len(cuts.single_points)) == (200, 100)


@pytest.mark.parametrize("seed", range(10))
def test_cut_sets_and_importance_of_random_plants(seed):
    raw = random_plant(seed)
    assessment = Assessment(document(raw))
    figure = assessment.result.figure
    total = sum(cut.probability for cut in assessment.cut_sets(10_000).most_probable)
    assert figure * 0.999 <= total <= 1.5 * figure
    assert sum(part.pfd_avg for part in assessment.contributions) == close(figure)
    assert with_gate_figures(assessment.study).gates
    # With no common cause, a perfect machine is one with no failure data.
    for node in raw["nodes"]:
        node.get("coupling", {}).update(beta=1e-15)
        node.get("standby", {}).pop("running", None)
    importance = {
        item.name: item for item in Assessment(document(raw)).importance if item.kind != "event"
    }
    perfect = edited(raw, "B", q=0, lambda_du=0, lambda_dd=0)
    assert importance["B"].if_perfect == close(first_figure(perfect))


@pytest.mark.parametrize("model", MODEL_NAMES)
@pytest.mark.parametrize("name", ["data-hall", "hospital-standby"])
def test_every_model_leaves_the_figures_without_beta_alone(name, model):
    raw = raw_case(f"purposes/{name}")
    sweep = ccfdesk.sweep(document(raw), model=model, points=3)
    curve = sweep.unavailability or sweep.failure_probability
    raw["nodes"] = [{key: node[key] for key in node if key != "coupling"} for node in raw["nodes"]]
    assert curve[0] == close(ccfdesk.analyse(document(raw)).figure)
    assert curve[0] < curve[1] < curve[2]


@pytest.mark.parametrize("name", ["legs-in-standby", "hospital-standby"])
def test_uncertainty_scales_running_failures_too(name):
    raw = raw_case(f"purposes/{name}")
    node = [node for node in raw["nodes"] if node["type"] == "channel"][1]
    field = "lambda_dd" if "lambda_dd" in node["failure"] else "lambda_du"
    rate = node["failure"][field]
    node["uncertainty"] = {field: {"low": 0.5 * rate, "high": 2.5 * rate}}
    found = spread(survey(document(raw)), samples=40)
    ends = [first_figure(edited(raw, node["id"], **{field: rate * x})) for x in (0.6, 2.4)]
    assert [found.swings[0].low, found.swings[0].high] == close(ends)
    assert ("outages" in found.bands) == (raw["purpose"] == "availability")


def test_the_beta_budget_keeps_both_targets():
    raw = raw_case("purposes/servers") | {"target": {"availability": 0.999, "outages": 2e-5}}
    at_budget = ccfdesk.analyse(document(raw), beta=Assessment(document(raw)).budget.beta)
    assert at_budget.outages == close(2e-5)
    assert at_budget.unavailability < 1e-3


def test_a_comparison_is_in_the_figures_of_the_purpose():
    now = survey(ccfdesk.load(case("purposes/cold-standby")))
    rows = {row.what: row for row in compare(ccfdesk.load(case("purposes/warm-standby")), now).rows}
    assert rows["Unavailability"][1:3] == ("2.72 × 10⁻⁴", "1.96 × 10⁻⁴")
    assert rows["Outage rate"][1:3] == ("2.38 a year", "1.72 a year")
    assert not {"Band", "Spurious trips a year"} & rows.keys()
    built = {each.vote: each.figure for each in architectures(now, "Duty").each}
    assert built["1oo2 standby"] < built["1oo2"] < built["1oo1"] == close(0.02 / 1.02, 1e-3)


def test_the_figures_against_a_value(capsys):
    raw, path = raw_case("purposes/legs-in-standby"), str(case("purposes/legs-in-standby"))
    words = ["--vary", "Pump B.mttr", "--from", "12", "--to", "2 days", "--points", "3", "--log"]
    assert main(["sweep", path, *words, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["Pump B.mttr"] == [12, 24, 48]
    expected = Enumeration(edited(raw, "Pump B", mttr=48)).figures()
    assert {key: found[key][2] for key in expected} == close(expected)


def test_an_mtbf_is_one_over_the_running_rate():
    by_time = ccfdesk.vary(case("purposes/servers"), "A.mtbf", 500, "1 yr", points=2)
    by_rate = ccfdesk.vary(case("purposes/servers"), "A.lambda_dd", "1 /yr", 2e-3, points=2)
    assert by_time.figures["outages"] == close(by_rate.figures["outages"][::-1])


def test_several_values_vary_together_and_beta_varies_under_any_model():
    raw = moon(1, 2, {"alpha": {"2": [0.9, 0.1]}}, model="alpha")
    found = ccfdesk.vary(document(raw), "R.beta", 0, 0.5, points=2)
    assert found.figures["pfd_avg"] == close((1e-4, 0.005 + 0.995 * 0.005**2))
    found = ccfdesk.vary(document(moon(1, 2, {"beta": 0})), ["C0.q", "C1.q"], 0.1, 0.2, points=2)
    assert found.figures["pfd_avg"] == close((0.01, 0.04))


@pytest.mark.parametrize(
    ("number", "low", "high", "message"),
    [
        ("A.mtbf", 0, 2, "must be a positive time"),
        ("A.rate", 1, 2, 'no number "rate" to vary. It has q, lambda_du'),
        ("C.mttr", 1, 2, 'no node "C"'),
        ("mttr", 1, 2, "Write NODE.FIELD"),
        ("A.mttr", 2, 1, "must rise"),
        ("A.mttr", "nan", 1, "must rise"),
        ("A.mttr", 0, 1, "With mttr = 0: .*needs mttr"),
        ("A.q", 0.5, 2, "With q = 2: .*between 0 and 1"),
        ("A.q", "1 week", 2, "no unit known"),
    ],
)
def test_a_value_that_cannot_be_varied(number, low, high, message):
    with pytest.raises(ccfdesk.InputError, match=message):
        ccfdesk.vary(case("purposes/servers"), number, low, high, points=2)


@pytest.mark.parametrize(
    ("name", "target", "state"),
    [
        ("servers", {"availability": 0.9997}, "met"),
        ("servers", {"availability": 0.9998}, "missed"),
        ("servers", {"outages": 1.1e-5}, "met"),
        ("servers", {"availability": 0.9997, "outages": 1e-5}, "missed"),
        ("tested-then-called", {"probability": 0.0021}, "met"),
        ("tested-then-called", {"probability": 0.002}, "missed"),
    ],
)
def test_the_check_goes_by_each_limit_of_the_target(name, target, state, tmp_path, capsys):
    (path := tmp_path / "plant.ccfdesk").write_text(
        json.dumps(raw_case(f"purposes/{name}") | {"target": target}), encoding="utf-8"
    )
    assert main(["analyse", str(path), "--check", "--json"]) == (state != "met")
    verdict = json.loads(capsys.readouterr().out)["verdict"]
    first = next(iter(EXPECTED[f"purposes/{name}"].values()))
    assert (verdict["state"], verdict["cautious"], verdict["sil"]) == (state, close(first), None)
