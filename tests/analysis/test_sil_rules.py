"""What the constraints allow, and that a target counts as met only where that is shown."""

import io
import json

import openpyxl
import pytest
from msgspec.structs import replace
from pypdf import PdfReader

from ccfdesk.analysis.architecture.constraints import constraints
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.verdict import misses_target
from ccfdesk.analysis.review.survey import survey
from ccfdesk.cli import main
from ccfdesk.formats.workbook import workbook_of
from ccfdesk.model.editing.acceptance import accept
from ccfdesk.model.records.judgements import Subject
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.requirements import Target
from ccfdesk.model.records.title_block import TitleBlock
from ccfdesk.present.verdict import _constraint_cells
from ccfdesk.report.contents import OPTIONAL_SECTIONS
from ccfdesk.report.pdf import report_of
from tests.analysis.test_sil_methods import changed
from tests.analysis.test_sil_verdict import GOOD, RATED, SAFE, rated
from tests.drawings import block, channel, close, document, drawing, raw_case, resource, voter


def judged(raw):
    """As a part of a function, which needs no sensor and no final element."""
    return Assessment(document(raw), is_part=True).verdict


def subsystem(raw, name="Vote"):
    return next(part for part in constraints(survey(document(raw))) if part.name == name)


@pytest.mark.parametrize("weakest", ["C0", "C2"])
def test_the_lowest_systematic_capability_limits_a_vote(weakest):
    raw = changed(rated(1, 3, route="2H", target={"sil": 3}), weakest, systematic_capability=2)
    verdict = judged(raw)
    assert (verdict.sil, verdict.limited_by, verdict.meets_target) == (2, ("SC",), False)
    assert [lead[1:] for lead in verdict.limits] == [((weakest,), "systematic_capability")]


NOT_SHOWN = {
    "constraints unchecked": changed(raw_case("sound/trip"), "PLC", systematic_capability=None),
    "a doubt": raw_case("doubts/valve-without-signal"),
}


@pytest.mark.parametrize("how", NOT_SHOWN)
def test_a_target_that_is_not_shown_to_be_met_is_nowhere_called_met(how, tmp_path, capsys):
    raw = NOT_SHOWN[how]
    brief = TitleBlock(omitted=tuple(OPTIONAL_SECTIONS))
    case = Assessment(replace(document(raw), title_block=brief))
    assert (case.verdict.meets_target, case.verdict.tone) == (None, "doubt")
    figures = dict(openpyxl.load_workbook(io.BytesIO(workbook_of(case)))["Figures"].values)
    assert figures["Result"] == "Not shown" and " met" not in figures["Verdict"]
    page = " ".join(PdfReader(io.BytesIO(report_of(case)[0])).pages[0].extract_text().split())
    assert "not shown" in page.lower() and "Target met" not in page and "is met" not in page
    (path := tmp_path / "function.ccfdesk").write_text(json.dumps(raw))
    assert main(["analyse", str(path), "--check"]) == 1
    assert "Not shown" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("route", "kind", "coverage", "is_met"),
    [
        ("2H", "B", 0.599, None),
        ("2H", "B", 0.6, True),
        ("2H", None, 0.599, None),
        ("2H", None, 0.6, True),
        ("2H", "A", 0, True),
        ("61511", "B", 0, None),
        ("61511", None, 0, None),
        ("1H", None, 0.9, None),
    ],
)
def test_route_2h_asks_60_percent_coverage_of_type_b(route, kind, coverage, is_met):
    rates = {"lambda_du": 1e-7 * (1 - coverage), "lambda_dd": 1e-7 * coverage, "mttr": 8}
    rating = RATED | {"device_type": kind}
    raw = rated(1, 2, GOOD | rates, rating, route=route, target={"sil": 2})
    assert judged(raw).meets_target is is_met


def test_the_route_the_target_and_an_acceptance_each_call_for_a_new_verdict():
    drawn = document(raw_case("doubts/valve-without-signal"))
    for edited in (
        replace(drawn, route="2H"),
        replace(drawn, target=Target(sil=1)),
        accept(drawn, Subject("no-signal", ("XV-2",)), "It has its own pilot"),
    ):
        assert edited.substance != drawn.substance
    assert replace(drawn, title="Another").substance == drawn.substance


@pytest.mark.parametrize(
    ("failure", "sff"),
    [
        ({"lambda_du": 1e-7, "lambda_dd": 2e-7, "lambda_su": 3e-7, "lambda_sd": 4e-7}, 0.9),
        ({"lambda_du": 1e-7, "q": 1e-3}, 0),
        ({"lambda_dd": 1e-7}, 1),
        ({"lambda_dd": 1e-7, "q": 1e-3}, None),
        ({"lambda_su": 1e-7}, None),
    ],
)
def test_the_safe_failure_fraction(failure, sff):
    assert subsystem(rated(1, 2, failure | {"mttr": 8})).sff == (sff and close(sff))


def test_a_subsystem_shows_its_weakest_device_and_rounds_its_sff_down():
    raw = rated(1, 2, GOOD | {"lambda_su": 99e-8})
    raw = changed(raw, "C1", failure=GOOD | {"lambda_su": 8.999e-8}, device_type="B")
    assert _constraint_cells(subsystem(raw)) == ("1oo2", "1", "89.9 %", "B", "SIL 2", "4")
    alone = subsystem(drawing(channel("A", failure=GOOD, device_type="B")), "A")
    assert _constraint_cells(alone) == ("1oo1", "0", "0 %", "B", "No SIL", "–")


@pytest.mark.parametrize(
    ("fields", "wanted"),
    [
        ({"source": "Illustrative: not from a data sheet"}, "lambda_du"),
        ({"assumed": ["lambda_du"]}, "lambda_du"),
        ({"failure": {"q": 1e-4}}, "lambda_du"),
        ({"failure": None}, "lambda_du"),
        ({"device_type": None}, "device_type"),
        ({"systematic_capability": None}, "systematic_capability"),
    ],
)
def test_one_device_without_its_data_leaves_the_target_not_shown(fields, wanted):
    verdict = judged(changed(rated(1, 2, target={"sil": 1}), "C1", **fields))
    assert (verdict.meets_target, verdict.is_complete) == (None, False)
    assert [gap[1:] for gap in verdict.gaps] == [(("C1",), wanted)]


def test_pfh_does_not_cover_failures_on_demand():
    raw = rated(1, 2, route="61511", demand_mode="high", target={"sil": 1})
    assert judged(raw).meets_target is True
    erring = changed(raw, "R", human_error={"p": 1e-3, "dependence": "low"})
    assert judged(erring).meets_target is None
    assert judged(erring | {"demand_mode": "low"}).meets_target is True


@pytest.mark.parametrize(
    ("raw", "limited_by", "lead"),
    [
        (rated(1, 2, SAFE), ("HFT",), (("Vote",), "m")),
        (rated(1, 2, GOOD | {"lambda_su": 1e-9}), ("HFT",), (("Vote",), "m")),
        (
            drawing(channel("A", failure=GOOD | {"lambda_dd": 2e-7, "mttr": 8}, **RATED)),
            ("HFT",),
            (("A",), "device_type"),
        ),
        (
            drawing(
                channel("S", failure=GOOD | {"lambda_su": 1e-9}, **RATED),
                channel("A", "S", failure=GOOD, **RATED),
            ),
            ("HFT",),
            (("S",), "device_type"),
        ),
        (rated(1, 2), ("HFT",), (("C0", "C1"), "lambda_su")),
        (changed(rated(1, 2), "C0", failure=SAFE), ("HFT",), (("Vote",), "m")),
        (drawing(channel("A", failure=SAFE, **RATED)), ("HFT",), (("A",), "device_type")),
        (rated(1, 1, GOOD | {"lambda_du": 1e-6}, route="2H"), ("PFD", "HFT"), None),
    ],
)
def test_the_verdict_points_to_what_would_lift_it(raw, limited_by, lead):
    verdict = judged(raw)
    assert verdict.limited_by == limited_by
    assert [each[1:] for each in verdict.limits] == [lead] * bool(lead)


@pytest.mark.parametrize(
    ("raw", "tone"),
    [
        (rated(1, 2), "good"),
        (rated(1, 2, rating={}), "doubt"),
        (rated(1, 1, rating=RATED | {"device_type": "B"}), "doubt"),
        (changed(rated(1, 2, target={"sil": 1}), "C0", assumed=["tests"]), "doubt"),
        (rated(1, 2, target={"sil": 3}), "bad"),
    ],
)
def test_green_needs_a_sil_and_all_the_data(raw, tone):
    assert judged(raw).tone == tone


def hardware(name, *needs, **fields):
    return channel(name, *needs, failure=GOOD) | fields


def beside(*nodes):
    """A 1oo3 of two devices and the node X."""
    return drawing(*nodes, hardware("A"), hardware("B"), voter("Vote", 1, "A", "B", "X"))


def hit_by(source, p=0.1):
    return {"cascades": [{"from": source, "p": p}]}


def both_hit_by(source):
    raw = beside(source, hardware("X"))
    return changed(changed(raw, "A", **hit_by(source["id"])), "B", **hit_by(source["id"]))


CHANCE = {"failure": {"q": 0.1}}
TOLERANCES = {
    "a supply behind the bus of two legs": (
        changed(
            beside(resource("S", **CHANCE), resource("Bus", "S"), hardware("X", "Bus")),
            "A",
            needs=["Bus"],
        ),
        1,
    ),
    "a third device": (beside(hardware("X")), 2),
    "a supply": (beside(resource("X", kind="power", **CHANCE)), 2),
    "a bus on a supply": (beside(resource("S", **CHANCE), resource("X", "S")), 2),
    "a person": (beside(resource("X", kind="operator", **CHANCE)), 1),
    "a person with an alarm": (beside(hardware("S"), resource("X", "S", kind="operator")), 1),
    "software": (beside(resource("X", kind="software", **CHANCE)), 1),
    "software with a type": (beside(resource("X", kind="software", device_type="B", **CHANCE)), 2),
    "a resource that cannot fail": (beside(resource("X")), 1),
    "a part that has always failed": (beside(channel("X", q=1)), 1),
    "a device that another damages": (beside(hardware("X", **hit_by("A"))), 1),
    "a cascade that never spreads": (beside(hardware("X", **hit_by("A", 0))), 2),
    "a chain of damage": (changed(beside(hardware("X", **hit_by("A"))), "B", **hit_by("X")), 0),
    "a surge from a supply": (both_hit_by(resource("S", kind="power", **CHANCE)), 1),
    "a fire": (both_hit_by(resource("S", kind="hazard", **CHANCE)), 2),
    "a part of two legs": (changed(beside(hardware("S"), hardware("X", "S")), "A", needs=["S"]), 1),
    "software in series with a device": (
        beside(resource("S", kind="software", **CHANCE), hardware("T"), voter("X", 2, "S", "T")),
        2,
    ),
    "a Markov block": (
        beside(
            block("M", {"up": 1}, {"lost": ["down"]}, ("up", "down", 1e-6)), voter("X", 1, "M.lost")
        ),
        None,
    ),
}


@pytest.mark.parametrize("what", TOLERANCES)
def test_fault_tolerance_counts_working_hardware_only(what):
    raw, hft = TOLERANCES[what]
    part = subsystem(raw)
    assert (part.hft, bool(part.warnings)) == (hft, hft in (0, 1))


@pytest.mark.parametrize(("m", "n", "hft"), [(1, 20, 9), (17, 20, 1), (47, 50, 1)])
def test_a_search_that_is_cut_short_never_overstates_fault_tolerance(m, n, hft):
    """Each supply feeds two neighbours in a ring, so one fault loses two channels."""
    supplies = [resource(f"S{i}", **CHANCE) for i in range(n)]
    ring = [hardware(f"C{i}", f"S{i}", f"S{(i + 1) % n}") for i in range(n)]
    raw = drawing(*supplies, *ring, voter("Vote", m, *(node["id"] for node in ring)))
    assert 1 <= subsystem(raw).hft <= hft


@pytest.mark.parametrize(
    ("m", "fields", "words"),
    [
        (1, {"kind": "power", **CHANCE}, "HFT 0"),
        (1, {"kind": "room", **CHANCE}, "no hardware"),
        (1, {"kind": "power"}, "not counted"),
        (1, {"kind": "room"}, None),
        (2, {"kind": "power", **CHANCE}, None),
    ],
)
def test_a_resource_that_alone_defeats_a_vote_is_pointed_out(m, fields, words):
    warnings = subsystem(changed(rated(m, 2), "R", **fields)).warnings
    assert [words in text for text in warnings] == [True] * bool(words)


SOFTWARE = resource("S", kind="software", failure={"q": 1e-4}, systematic_capability=3)


def test_without_hardware_there_is_no_fault_tolerance_and_no_target_is_shown():
    both = drawing(SOFTWARE, SOFTWARE | {"id": "T"}, voter("Vote", 1, "S", "T"))
    assert subsystem(both).hft is subsystem(drawing(SOFTWARE), "S").hft is None
    fields = {"route": "61511", "target": {"sil": 2}}
    assert judged(drawing(SOFTWARE, **fields)).state == "not shown"
    assert judged(drawing(SOFTWARE, hardware("A", "S", **RATED), **fields)).state == "met"


def test_a_part_that_has_always_failed_is_asked_for_no_data():
    raw = changed(rated(1, 3, demand_mode="high"), "C2", failure={"q": 1}, needs=[])
    assert judged(raw).gaps == ()


def test_a_figure_of_zero_is_no_complete_verdict():
    raw = rated(1, 2, route="61511")
    nodes = *raw["nodes"], resource("House", failure={}), voter("Top", 1, "Vote", "House")
    verdict = judged(drawing(*nodes, route="61511"))
    assert (verdict.figure, verdict.is_complete) == (0, False)


def test_a_risk_reduction_that_is_just_reached_is_met():
    drawn = document(rated(1, 2, target={"rrf": 128}))
    assert [misses_target(drawn, {PFD_AVG: x}, 2) for x in (1 / 128, 1 / 127)] == [False, True]


@pytest.mark.parametrize(
    ("q", "short"), [(0.05, "At most SIL 1"), (0.5, "No SIL · limited by PFD")]
)
def test_the_lowest_bands_without_data_for_the_constraints(q, short):
    verdict = judged(drawing(channel("A", q=q)))
    assert verdict.short == short and "target" not in verdict.sentence


@pytest.mark.parametrize(("target", "words"), [({"sil": 1}, "SIL 1"), ({"rrf": 15}, "RRF 15")])
def test_the_sentence_gives_the_limit_the_band_and_the_target(target, words):
    sentence = judged(drawing(channel("A", q=0.05, **RATED), route="61511", target=target)).sentence
    assert sentence.startswith("SIL 1 is reached, limited by PFD")
    assert sentence.endswith(f"in the SIL 1 band. The target, {words}, is met.")


def test_the_verdict_warns_of_credit_for_a_trip():
    raw = rated(1, 2, GOOD | {"lambda_dd": 1e-7, "mttr": 8}, demand_mode="high")
    assert any("credit for a trip" in text for text in judged(raw).warnings)


@pytest.mark.parametrize("route", ["1H", "2H", "61511"])
@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize("safe", [1e-7, 1e-6])
def test_no_route_allows_more_than_sil_4(route, n, safe):
    part = subsystem(rated(1, n, GOOD | {"lambda_su": safe}, route=route))
    assert part.architecture == (3 if n == 2 and route != "1H" else 4)
