"""The rare-event sum and the standards' formulas, against published cells and closed forms."""

import ast
import csv
import json
import math
import operator
import re

import pytest
import typst

from ccfdesk.analysis.explain.cut_sets import cut_sets
from ccfdesk.analysis.methods.side_by_side import methods
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.figures.charts.method_curves import method_overlays
from ccfdesk.model.records.measures import PFD_AVG, PFH
from tests.drawings import (
    CASES,
    YEARLY,
    channel,
    close,
    document,
    drawing,
    moon,
    random_dependent_drawing,
    random_drawing,
    raw_case,
    resource,
    voter,
)

TABLE = (CASES / "iec-61508-6.tsv").read_text(encoding="utf-8")
CELLS = list(csv.DictReader(TABLE.splitlines(), delimiter="\t"))
RICH = YEARLY | {"lambda_dd": 2e-6, "lambda_sd": 3e-6, "mttr": 8, "mrt": 24}
HALF = 1e-6 * 8760 / 2


def compared(drawn, pfh=False):
    found = survey(document(drawn)) if isinstance(drawn, dict) else drawn
    return {m.key: m for m in methods(found, Solver(found).result(PFH if pfh else PFD_AVG)).methods}


def figure_of_cell(cell):
    number = {key: float(text or 0) for key, text in list(cell.items())[3:]}
    tests = [{"interval": number["T1"], "coverage": number["PTC"]}]
    failure = {
        "lambda_du": number["lambda_D"] * (1 - number["DC"]),
        "lambda_dd": number["lambda_D"] * number["DC"],
        "mttr": number["MTTR"],
        "mrt": number["MRT"],
        "tests": tests + [{"interval": number["T2"]}] * bool(number["T2"]),
    }
    coupling = {"beta": number["beta"], "beta_d": number["beta_D"]}
    raw = moon(*map(int, cell["architecture"].split("oo")), coupling, failure, mission_time=87600)
    return compared(raw)["iec61508"].figures["pfh" if cell["quantity"] == "PFH" else "pfd_avg"]


def with_1oo2d(coupling, failure):
    raw = moon(1, 2, coupling, failure)
    raw["nodes"][-1]["variant"] = "1oo2D"
    return raw


@pytest.mark.parametrize("cell", CELLS, ids=lambda cell: "-".join(list(cell.values())[:7]))
def test_annex_b_cells(cell):
    assert float(f"{figure_of_cell(cell):.1e}") == float(cell["value"])


def test_isa_for_1oo2d():
    for beta, printed in ((0, "2.56e-05"), (0.1, "4.59e-04")):
        isa = compared(with_1oo2d({"beta": beta}, YEARLY))["isa_tr84"]
        assert f"{isa.figures['pfd_avg']:.2e}" == printed


@pytest.mark.parametrize(("m", "n", "factor"), [(1, 2, 1 / 3), (2, 3, 1), (1, 3, 1 / 4), (2, 4, 1)])
def test_isa_votes(m, n, factor):
    expected = factor * (0.95 * 8.76e-3) ** (n - m + 1) + 0.05 * HALF
    found = compared(moon(m, n, {"beta": 0.05}, YEARLY))
    assert found["isa_tr84"].figures == close({"pfd_avg": expected})
    assert found["iec61508"].figures["pfd_avg"] == close(expected)
    assert ("extends" in str(found["iec61508"].subsystems[0].lines)) == (n == 4)


def test_iec_for_1oo2d():
    time = (1e-6 * 4404 + 5e-6 * 8) / 6e-6
    both = 2 * 0.9e-6 * (0.9e-6 + 0.95 * 2e-6 + 3e-6) * time
    pfd = both * 2944 + 0.04 * 2e-6 * time + 1e-7 * 4404
    iec = compared(with_1oo2d({"beta": 0.1}, RICH))["iec61508"]
    assert iec.figures == close({"pfd_avg": pfd, "pfh": both + 0.04 * 2e-6 + 1e-7})


def test_the_rare_event_sum_of_a_2oo3():
    rare = compared(moon(2, 3, {"beta": 0.1, "mgl": [0.3]}, model="mgl"))["rare_event"]
    expected = 3 * 0.009**2 + 3 * 0.00035 + 0.0003
    assert rare.figures == close({"pfd_avg": expected, "q_s": expected})
    assert (
        rare.subsystems[0].steps[0].text.startswith("Q_s = 3 · Q_1² + 3 · Q_2 + Q_3 = 3 · 0.009²")
    )


@pytest.mark.parametrize("seed", range(30))
def test_random_drawings(seed):
    raw = random_drawing(seed) if seed % 2 else random_dependent_drawing(seed)
    if (found := survey(document(raw))).errors:
        pytest.skip("not a drawing that can be solved")
    solver = Solver(found)
    compare = methods(found, solver.result())
    json.dumps(compare.to_dict(), allow_nan=False)
    rare, cuts = compare.methods[1], cut_sets(solver.study, 10_000)
    if any(node["type"] == "markov" for node in raw["nodes"]) and rare.not_applicable:
        assert "Markov" in rare.not_applicable
        return
    assert rare.figures["pfd_avg"] == close(sum(c.probability for c in cuts.most_probable), 1e-5)
    assert rare.figures["pfd_avg"] == close(sum(p.figures["pfd_avg"] for p in rare.subsystems))
    assert not rare.optimistic


def loop(chained):
    """2oo3 sensors, a PLC and 1oo2 valves, all on one supply."""
    sensors = [channel(f"S{i}", "24 V", failure=YEARLY, family="sensor") for i in range(3)]
    valves = [
        channel(f"V{i}", "24 V", *["PLC"] * chained, failure=YEARLY, family="valve") for i in (0, 1)
    ]
    return drawing(
        resource("24 V", coupling={"beta": 0.1}, failure=YEARLY | {"lambda_du": 1e-7, "q": 1e-5}),
        *sensors,
        voter("Sensors", 2, "S0", "S1", "S2"),
        channel("PLC", *["Sensors"] * chained, failure=YEARLY | {"lambda_du": 1e-8}),
        *valves,
        voter("Valves", 1, "V0", "V1"),
        *[voter("All", 3, "Sensors", "PLC", "Valves")] * (not chained),
    )


@pytest.mark.parametrize("chained", [False, True])
def test_subsystems_in_a_chain_or_under_a_series_voter(chained):
    x, found = 0.9 * 8.76e-3, compared(loop(chained))
    expected = {"24 V": HALF / 10 + 1e-5, "Sensors": x**2 + HALF / 10, "PLC": HALF / 100}
    expected["Valves"] = x**2 / 3 + HALF / 10
    for method in (found["iec61508"], found["isa_tr84"]):
        assert {p.name: p.figures["pfd_avg"] for p in method.subsystems} == close(expected)
        assert method.figures["pfd_avg"] == close(sum(expected.values()))
        assert 0 < method.difference("pfd_avg") < 0.01


def test_a_channel_of_several_parts_and_a_voter_that_can_fail():
    parts = [channel(f"B{i}", failure=YEARLY, family="barrier") for i in (0, 1)]
    parts += [channel(f"T{i}", f"B{i}", "R", failure=YEARLY) for i in (0, 1)]
    vote = voter("Vote", 1, "T0", "T1", failure=YEARLY)
    isa = compared(drawing(resource("R", coupling={"beta": 0.1}), *parts, vote))["isa_tr84"]
    assert isa.figures["pfd_avg"] == close((1.9 * 8.76e-3) ** 2 / 3 + 0.1 * HALF + HALF)


def changed(raw, name, **fields):
    return raw | {"nodes": [n | fields if n["id"] == name else n for n in raw["nodes"]]}


TRIPLE = moon(2, 3, {"beta": 0.1}, YEARLY)
MISFITS = {
    "unlike channels": changed(TRIPLE, "C1", failure=YEARLY | {"lambda_du": 2e-6}),
    "are unlike": changed(TRIPLE, "C1", failure=YEARLY | {"tests": [{"interval": 4380}]}),
    "only a part of the vote": changed(TRIPLE, "C2", needs=[]),
    "MGL model": TRIPLE | {"model": "mgl"},
    "not a probability q": moon(2, 3, {"beta": 0.1}),
    "cascade": changed(TRIPLE, "C1", cascades=[{"from": "C0", "p": 0.1}]),
    "errors of": changed(TRIPLE, "R", human_error={"p": 0.01, "dependence": "low"}),
    "Markov": raw_case("methods/markov-standby"),
    "further vote": drawing(*TRIPLE["nodes"], channel("X"), voter("Top", 1, "Vote", "X")),
    "shared by a part": drawing(
        channel("X", failure=YEARLY),
        *(channel(name, *["X"] * (name < "C"), failure=YEARLY) for name in "ABC"),
        voter("Vote", 1, *"ABC"),
    ),
    "is a negation": changed(TRIPLE, "Vote", inverted=True),
    "law of time": changed(TRIPLE, "C0", failure=YEARLY | {"law": "0.01"}),
    "has none": drawing(channel("A")),
}


@pytest.mark.parametrize("why", MISFITS)
def test_where_a_formula_does_not_fit(why):
    for key in ("iec61508", "isa_tr84"):
        answer = compared(MISFITS[why])[key].to_dict()
        assert list(answer) == ["not_applicable"] and why in answer["not_applicable"]


@pytest.mark.parametrize(
    "raw", [MISFITS["is a negation"], MISFITS["law of time"], moon(1, 9, {}, model="mgl")]
)
def test_where_the_rare_event_sum_does_not_apply(raw):
    assert list(compared(raw)["rare_event"].to_dict()) == ["not_applicable"]


def test_optimism_and_range_are_flagged():
    failure = {"lambda_du": 5e-8, "lambda_dd": 4.95e-6, "mttr": 8, "tests": [{"interval": 4380}]}
    found = compared(moon(2, 3, {"beta": 0}, failure, mission_time=4380), pfh=True)
    assert 1 / (1 + found["iec61508"].difference("pfh")) == close(73, 0.02)
    assert "pfh" in found["iec61508"].optimistic and found["isa_tr84"].to_dict()["optimistic"]
    assert not found["iec61508"].warnings
    for method in list(compared(moon(1, 2, {}, YEARLY | {"lambda_du": 2e-5})).values())[1:]:
        assert method.warnings and method.figures["pfd_avg"] > 0


def test_a_scaled_survey_and_the_overlays():
    drawn = survey(document(moon(1, 2, {"beta": 0}, YEARLY)))
    found = compared(Scaling(drawn).survey_at(0.2))
    assert found["isa_tr84"].figures["pfd_avg"] == close((0.8 * 8.76e-3) ** 2 / 3 + 0.2 * HALF)
    curves = {(o.which, o.label): o for o in method_overlays(None, drawn)}
    assert len(curves) == 4
    for method in list(found.values())[1:]:
        curve = curves["pfd_avg", method.label]
        assert (curve.x[80], curve.y[80]) == close((0.2, method.figures["pfd_avg"]))
    high = survey(document(moon(2, 2, {}, YEARLY, demand_mode="high")))
    [curve] = [o for o in method_overlays(None, high) if o.which == "pfd_avg"]
    assert (curve.label, curve.y[0]) == ("IEC 61508-6", close(2e-6))


def worked_out(term):
    if isinstance(term, ast.Constant):
        return term.value
    name = type(term.op).__name__.lower()
    work = getattr(operator, {"mult": "mul", "div": "truediv"}.get(name, name))
    return work(worked_out(term.left), worked_out(term.right))


def hand_checked(step):
    """What the numbers come to that the step shows."""
    numbers = step.text.removesuffix(step.unit).split(" = ")[2]
    numbers = re.sub("[⁰¹²³⁴-⁹]+", lambda match: "**" + match[0], numbers)
    source = numbers.translate(str.maketrans("·−⁰¹²³⁴⁵⁶⁷⁸⁹", "*-0123456789"))
    return worked_out(ast.parse(source, mode="eval").body)


def test_every_step_can_be_checked_by_hand_and_typeset():
    partial = RICH | {"tests": [{"interval": 2190, "coverage": 0.6}]}
    drawings = [moon(m, n, {"beta": 0.1}, RICH) for m, n in ((2, 2), (1, 3), (2, 6))]
    drawings += [with_1oo2d({"beta": 0.1}, partial), loop(True), raw_case("core/hospital")]
    halves = [
        channel(f"{kind}{i}", "R", failure=data, family=kind)
        for kind, data in (("A", RICH), ("B", partial))
        for i in (0, 1)
    ]
    legs = [voter(f"Leg{i}", 2, f"A{i}", f"B{i}") for i in (0, 1)]
    vote = voter("Vote", 1, "Leg0", "Leg1", variant="1oo2D")
    drawings.append(drawing(resource("R", coupling={"beta": 0.1}), *halves, *legs, vote))
    parts = [p for raw in drawings for m in compared(raw).values() for p in m.subsystems]
    steps = [step for part in parts for step in part.steps if step.formula]
    assert {"Q_s", "t'_CE", "t_G2E", "t_6", "w_2,b", "x", "PFH"} <= {step.symbol for step in steps}
    for step in steps:
        assert math.isclose(hand_checked(step), step.value, rel_tol=3e-3), step.text
    given = [step for part in parts for step in part.given]
    assert typst.compile("\n\n".join(f"$ {s.math} $" for s in steps + given).encode())
