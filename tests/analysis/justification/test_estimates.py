"""β from field events, from scores and from typical values."""

import json

import numpy as np
import pytest
from msgspec.structs import replace

from ccfdesk.analysis.justification.estimates import (
    estimate_doubt,
    justifications,
    propose,
    with_estimate,
)
from ccfdesk.analysis.justification.estimation import NO_MULTIPLE, estimate_from_events
from ccfdesk.analysis.justification.quantiles import beta_quantiles
from ccfdesk.analysis.review.survey import survey
from ccfdesk.formats import native
from ccfdesk.formats.field_events import read_field_events
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.records import scores
from ccfdesk.model.records.dependence import MODEL_NAMES
from ccfdesk.model.records.field_events import FieldRow
from ccfdesk.model.records.judgements import Estimate
from tests.drawings import CASES, case, close, document, moon

VALVE, SENSOR = (Estimate("typical", device=device) for device in ("valve", "sensor"))


def events(*counts):
    return tuple(FieldRow(len(counts), k, count) for k, count in enumerate(counts, 1))


def scored(x, y, z, part="logic"):
    return Estimate("annex-d", part=part, x=(x, *[0] * 7), y=(y, *[0] * 7), z=z)


def with_beta(drawn, name, **fields):
    return edits.change(drawn, [name], lambda node: edits.with_coupling(node, **fields))


def test_the_table_of_field_events():
    found = estimate_from_events(read_field_events(CASES / "field-events.csv").rows)
    answer = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert (answer["size"], answer["beta"]) == (4, close(13 / 59))
    assert answer["alpha"] == close([46 / 51, 3 / 51, 1 / 51, 1 / 51])
    assert answer["mgl"] == close([7 / 13, 4 / 7])
    assert "β = 22 %, γ = 53.8 %, δ = 57.1 %" in found.lines()[1]


def test_the_diesel_generators():
    four = estimate_from_events(events(306.8, 0.25, 0.5, 0.25))
    assert four.posterior.alpha == pytest.approx([0.99277, 0.00377, 0.00225, 0.00120], abs=1e-5)
    two = estimate_from_events(events(153.4, 1))
    assert two.posterior.alpha[1] == close(0.00828, 1e-3)
    bounds = [two.quantiles(level)[1] for level in (0.05, 0.5, 0.95)]
    assert bounds == close([9.44e-4, 6.52e-3, 2.16e-2], 3e-3)


@pytest.mark.parametrize("shape", [0.03, 0.5, 1, 7, 1e4])
def test_beta_quantiles_against_closed_forms(shape):
    levels = np.array([1e-4, 0.05, 0.5, 0.95])
    assert beta_quantiles(shape, 1, levels) == close(levels ** (1 / shape), 1e-7)
    assert beta_quantiles(1, shape, levels) == close(-np.expm1(np.log1p(-levels) / shape), 1e-7)
    assert beta_quantiles(0.5, 0.5, levels) == close(np.sin(levels * np.pi / 2) ** 2, 1e-8)


def test_mapping_between_sizes():
    down = estimate_from_events(events(2.0179, 0.6786, 1.1250), size=2)
    assert down.counts == close([1.7976, 1.3512], 1e-4)
    assert estimate_from_events(events(0, 0, 6, 0), size=2).counts == close([3, 3])
    mixed = estimate_from_events([*events(10, 4), FieldRow(4, 1, 1)])
    assert (mixed.counts, mixed.mapped_from) == (close([21, 1, 2, 1]), (2,))


@pytest.mark.parametrize("size", [2, 4, 12, 1000])
def test_no_multiple_event_does_not_give_zero(size):
    answer = estimate_from_events([FieldRow(size, 1, 30)]).to_dict()
    assert answer["beta"] == answer["posterior"]["beta"] > 0.005
    assert NO_MULTIPLE in answer["notes"]
    json.dumps(answer, allow_nan=False)


@pytest.mark.parametrize(
    ("rows", "size", "message"),
    [
        ([FieldRow(2, 1, 1), FieldRow(2, 3, 1)], None, "Event 2: the number failed"),
        ([FieldRow(2, 1, -1)], None, "Event 1: the count"),
        ([FieldRow(2, 1, 0)], None, "no event"),
        ([FieldRow(1, 1, 3)], None, "just one member"),
        ([FieldRow(2, 1, 3)], 0, "group size is 0"),
    ],
)
def test_bad_events_are_refused(rows, size, message):
    with pytest.raises(InputError, match=message):
        estimate_from_events(rows, size)


@pytest.mark.parametrize(
    ("estimate", "vote", "model", "expected"),
    [
        (scored(33.5, 25.5, 2), (1, 2), "beta", (0.02, 0.005)),
        (scored(21, 23.5, 2), (1, 2), "beta", (0.05, 0.01)),
        (scored(21, 23.5, 2), (2, 3), "beta", (0.075, 0.015)),
        (scored(21, 23.5, 2), (2, 3), "mgl", (0.05, 0.01)),
        (scored(20, 25, 0, "field"), (1, 3), "beta", (0.025, 0.025)),
    ],
)
def test_annex_d(estimate, vote, model, expected):
    drawn = document(moon(*vote, {"beta": 0.001}, model=model))
    (group,) = survey(with_estimate(drawn, "R", estimate)).groups
    assert (group.beta, group.beta_d) == close(expected)


def test_annex_f_needs_its_pass_mark():
    assert scores.annex_f_points(scores.MEASURES) == 100
    drawn = document(moon(1, 2, {"beta": 0.01}))
    passed = Estimate("annex-f", measures=("separation", "diversity", "emc", "training"))
    assert survey(with_estimate(drawn, "R", passed)).groups[0].beta == 0.02
    with pytest.raises(InputError, match="60 points"):
        with_estimate(drawn, "R", replace(passed, measures=passed.measures[:3]))


def test_a_total_counts_once_over_several_resources():
    drawn = compose.add_shared(document(moon(1, 2, {"beta": 0.03})), "room", ["C0", "C1"])
    for name in ("Room", "R", "Room"):
        drawn = with_estimate(drawn, name, SENSOR)
        assert sum(group.beta for group in survey(drawn).groups) == close(0.1)
    assert not estimate_doubt(survey(drawn), "Room")
    assert "adds up to 8 %" in estimate_doubt(survey(with_beta(drawn, "R", beta=0.01)), "Room")


def test_a_group_of_some_members_does_not_stand_in_for_the_total():
    drawn = with_estimate(native.load(case("core/trip-system")), "24 V supply", SENSOR)
    assert drawn.by_id["24 V supply"].coupling.beta == 0.1


def test_nothing_is_lowered_silently():
    drawn = document(moon(1, 2, {"beta": 0.2}))
    assert propose(survey(drawn), "R", VALVE).lowering == "β from 20 % to 8 %"
    with pytest.raises(InputError, match="lower β"):
        with_estimate(drawn, "R", VALVE)
    assert survey(with_estimate(drawn, "R", VALVE, may_lower=True)).groups[0].beta == 0.08
    drawn = with_estimate(compose.add_shared(drawn, "room", ["C0", "C1"]), "Room", VALVE)
    assert [group.beta for group in survey(drawn).groups] == [0.2, 0.02]


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_an_estimate_holds_under_each_model_until_it_is_edited(model):
    coupling = {
        "alpha": {"4": [0.99, 0.005, 0.003, 0.002]},
        "basic": {"4": [0.001, 0.001, 0.001]},
        "bfr": {"shock": 0.01, "p": 0.4},
        "mfr": {"shock": 0.01, "phi": {"4": [0.4, 0.3, 0.2, 0.1]}},
        "marshall_olkin": [{"hits": ["C0", "C1"], "share": 0.01}],
    }
    drawn = document(moon(2, 4, coupling, model=model))
    alone = Estimate("field-events", events=events(46, 3, 1, 1), prior=False, source="Log book")
    for estimate, beta in ((VALVE, 0.08), (alone, 13 / 59)):
        changed = with_estimate(drawn, "R", estimate)
        assert native.from_text(native.to_text(changed)) == changed
        assert survey(changed).groups[0].typed_beta == close(beta)
        assert not justifications(survey(changed))[0].doubt
        before = {field: getattr(drawn.nodes[0].coupling, field) for field in coupling}
        edited = with_beta(changed, "R", beta=0.01, **before)
        (found,) = justifications(survey(edited))
        assert (
            "no longer holds" in found.title
            and "does not justify" in dict(found.rows)["No longer holds"]
        )
    assert dict(found.rows)["Events with 2 of 4 failed"] == "3"


def test_another_vote_or_size_unseats_an_estimate():
    drawn = document(moon(1, 3, {"beta": 0.001}))
    by_score = with_estimate(drawn, "R", scored(21, 23.5, 2))
    assert "multiplier" in estimate_doubt(survey(edits.set_fields(by_score, ["Vote"], m=2)), "R")
    by_events = with_estimate(drawn, "R", Estimate("field-events", events=events(30, 1)))
    assert "group of 3" in estimate_doubt(survey(compose.add_redundant(by_events, "C0")), "R")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"coupling": {"estimate": {"route": "typical", "device": "x"}}}, "not one of"),
        ({"coupling": {"estimate": {"route": "annex-d", "x": [1]}}}, "each of 8"),
        ({"uncertainty": {"lamda_du": {"error_factor": 3}}}, "not one of lambda_du"),
        ({"uncertainty": {"beta": {"error_factor": 0.5}}}, "from 1 to"),
        ({"uncertainty": {"beta": {"low": 0.2, "high": 0.1}}}, "low end"),
        ({"uncertainty": {"beta": {"low": 0.2}}}, "low and high"),
        ({"uncertainty": {"alpha": {"dirichlet": [3]}}}, "each member"),
    ],
)
def test_bad_judgements_in_a_file_are_refused(fields, message):
    raw = moon(1, 2, {"beta": 0.1})
    raw["nodes"][0] |= fields
    with pytest.raises(InputError, match=f'Node "R".*{message}'):
        document(raw)
