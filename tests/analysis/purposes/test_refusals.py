"""What cannot be solved rightly is refused, with its place and cause."""

import pytest

import ccfdesk
from ccfdesk.formats.openpsa.writer import openpsa_text
from tests.analysis.purposes.plants import PUMP, machines, plant
from tests.drawings import case, channel, close, document, drawing, raw_case, voter

A, B, C = (channel(name, failure=PUMP) for name in "ABC")
PAIR = voter("Set", 1, "A", "B", standby={})
SIZED = {
    "id": "V",
    "type": "voter",
    "inputs": ["A", "B"],
    "capacities": {"A": 2, "B": 1},
    "demand": 2,
}
PARTLY = {"lambda_du": 1e-6, "tests": [{"interval": 730, "coverage": 0.9}]}
UNLIKE = [{"lambda_dd": 1e-3, "mttr": hours} for hours in range(1, 31)]


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (plant(A, B, PAIR, purpose="safety"), "needs the purpose availability or mission"),
        (plant(A, B, PAIR, channel("T", "Set", "B")), '"B" takes turns .* "T" cannot depend'),
        (
            plant(A, B, C, PAIR, voter("S", 1, "C", "B", standby={}), voter("T", 2, "Set", "S")),
            "Markov",
        ),
        (plant(A, B | {"cascades": [{"from": "A", "p": 0.1}]}, PAIR), '"A" takes turns'),
        (plant(A, B, C, PAIR, voter("T", 1, "Set", "C", variant="1oo2D")), "1oo2D .* standby set"),
        (plant(A, B, PAIR | {"inverted": True}), "cannot also be inverted"),
        (plant(A, B, PAIR | {"standby": {"crews": 0}}), "crews of standby is 0"),
        (plant(A, B, PAIR | {"standby": {"dormant": 2}}), "dormant of standby is 2"),
        (
            plant(A, B, SIZED | {"demand": 4}),
            "carry 3 together, which is less than its demand of 4",
        ),
        (plant(A, B, SIZED | {"capacities": {"A": 2}}), 'no capacity for "B"'),
        (plant(A, B, SIZED | {"capacities": {"A": 2, "b": 1}}), 'Did you mean "B"'),
        (plant(A, B, SIZED | {"demand": 0}), "demand is 0"),
        (plant(A, B, SIZED | {"demand": None, "m": 1}), "capacities needs a demand"),
        (plant(channel("A", failure=PARTLY), purpose="mission"), 'all hidden failures of "A"'),
        (plant(channel("A", failure={"lambda_dd": 1e-3})), "needs mttr"),
        (plant(A, target={"sil": 2}), "purpose availability takes availability or outages"),
        (plant(A, target={"availability": 99.9}), r"For 99.9 %, write 0.999"),
        (plant(A, target={"availability": 1}), "below 1"),
        (drawing(A, B, voter("Leg", 1, "A", "B", variant="series")), "needs all of its 2 parts"),
        (drawing(A, B, {"id": "V", "type": "voter", "inputs": ["A", "B"]}), "m is 0 or missing"),
        (machines(1, UNLIKE, {}), "too many unlike inputs"),
        (machines(1, [data | {"q": 0.01} for data in UNLIKE], {}), "too many unlike inputs"),
    ],
)
def test_a_refusal(raw, message):
    with pytest.raises(ccfdesk.InputError, match=message):
        ccfdesk.analyse(document(raw))


@pytest.mark.parametrize(
    ("name", "message"), [("data-hall", "no standby sets"), ("tested-then-called", "no wait")]
)
def test_what_open_psa_cannot_hold(name, message):
    with pytest.raises(ccfdesk.InputError, match=message):
        openpsa_text(ccfdesk.load(case(f"purposes/{name}")))


@pytest.mark.parametrize("only", ["start", "run"])
@pytest.mark.parametrize("purpose", ["availability", "mission"])
def test_what_open_psa_can_hold_keeps_its_figure(purpose, only, tmp_path):
    raw = raw_case("purposes/unequal-chillers") | {"purpose": purpose, "mission_time": 100}
    raw["nodes"][0]["coupling"]["only"] = only
    for node in raw["nodes"][1:4]:
        node["failure"]["q"] = 0.01
    (path := tmp_path / "plant.xml").write_text(openpsa_text(document(raw))[0], encoding="utf-8")
    assert ccfdesk.analyse(path).q_end == close(ccfdesk.analyse(document(raw)).q_end)


def test_a_series_needs_no_m():
    leg = {"id": "Leg", "type": "voter", "variant": "series", "inputs": ["A", "B"]}
    assert ccfdesk.analyse(document(drawing(channel("A"), channel("B"), leg))).q_s == close(0.0199)


def test_a_node_that_has_always_failed_is_a_condition_in_cut_sets():
    raw = drawing(channel("A"), channel("Gone", q=1), voter("Vote", 1, "A", "Gone"))
    (cut,) = ccfdesk.analyse(document(raw), cut_sets=5).cut_sets.single_points
    assert (cut.names[0], cut.is_single_point) == ("A", True)
