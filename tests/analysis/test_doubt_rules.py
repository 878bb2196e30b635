"""When each doubt is raised, when it would be a false alarm, and what its cautious reading is."""

import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.survey import survey
from ccfdesk.model.records.failure import ProofTest
from tests.analysis.test_sil_methods import changed
from tests.drawings import YEARLY, block, channel, close, document, drawing, moon, resource, voter

SHARED = resource("R", coupling={"beta": 0.1})
VOTE = voter("Vote", 1, "A", "B")
CHANCE = {"failure": {"q": 0.1}}
DETECTED = {"lambda_dd": 1e-6, "mttr": 8}
ERROR = {"p": 0.01, "dependence": "high"}
TRIPPING = DETECTED | {"on_detected": "trip"}
PARTIAL, OVERHAUL = {"interval": 730, "coverage": 0.6}, {"interval": 8760, "replaces": True}
SENSOR, LOGIC, FINAL = ({"role": role} for role in ("sensor", "logic", "final element"))


def every(*hours, **fields):
    return YEARLY | {"tests": [{"interval": interval} for interval in hours]} | fields


def pair(*others, a=(), b=(), both=(), vote=()):
    """A 1oo2 of A and B, which need R if there is one."""
    needs = [node["id"] for node in others if node["id"] == "R"]
    channels = [channel(n, *needs) | dict(both) | dict(own) for n, own in (("A", a), ("B", b))]
    return drawing(*others, *channels, VOTE | dict(vote))


def chain(name, rate=1e-4):
    return block(name, {"up": 1}, {"lost": ["down"]}, ("up", "down", rate))


def damage(source, *victims, p=0.5):
    hit = {"cascades": [{"from": "S", "p": p}]}
    own = [channel(f"V{i}", failure=failure, **hit) for i, failure in enumerate(victims)]
    vote = voter("All", len(own), *(node["id"] for node in own))
    return drawing(resource("S", failure=source), *own, vote, mission_time=87600)


def two_pairs(names, error=ERROR):
    return drawing(
        resource("R", human_error=error),
        *(channel(name, "R", family=name) for name in names),
        *(voter(both, 1, *both) for both in ("AB", "CD")),
        voter("Top", 2, "AB", "CD"),
    )


def trains(solenoids, valves, family="final element", shared=()):
    needs = [node["id"] for node in shared]
    return drawing(
        *shared,
        *(channel(f"S{i}", *needs, q=q, family=family) for i, q in enumerate(solenoids)),
        *(channel(f"V{i}", f"S{i}", *needs, q=q, family=family) for i, q in enumerate(valves)),
        voter("Vote", 1, "V0", "V1"),
    )


def estimated(n, coupling, **estimate):
    typical = {"route": "typical", "device": "sensor"}
    return moon(1, n, coupling | {"estimate": typical | estimate})


def doubts(drawn):
    drawn = document(drawn) if isinstance(drawn, dict) else drawn
    return [problem for problem in Assessment(drawn).survey.problems if problem.severity != "note"]


def cured(raw, code=None):
    """By the reading of its first doubt, or of the first with this code."""
    doubt = next(doubt for doubt in doubts(raw) if code in (None, doubt.code))
    return doubt.cure.edit(document(raw))


def betas(drawn):
    return sorted((group.members, group.beta) for group in survey(drawn).groups)


EMPTY, UNLIKE = {"failure": None}, {"failure": {"q": 0.04}, "source": "Another book"}
SIGNAL = [channel("PT", **SENSOR), channel("PLC", "PT", **LOGIC)]
BLOCKS = voter("Vote", 1, "M.lost", "N.lost")
EXCLUSIVE = block("M", {"a": 0.5, "b": 0.5}, {"A": ["a"], "B": ["b"]})
THROUGH = {"a": {"needs": ["M.A"], **EMPTY}, "b": {"needs": ["M.B"], **EMPTY}}
GATE = voter("Gate", 1, "M.A", "M.B")

# The drawing, and each doubt as its code and its nodes.
RAISED = {
    "a sensor beside a valve": (pair(a=SENSOR, b=FINAL), "mixed-vote Vote A"),
    "logic with no sensor beside one": (pair(a=SENSOR, b=LOGIC), "mixed-vote Vote A"),
    "logic beside its own sensor": (
        pair(a=SENSOR, b=LOGIC | {"needs": ["A"]}),
        "mixed-vote Vote A",
    ),
    "a driven valve beside a sensor": (
        pair(SIGNAL[0], a=SENSOR | UNLIKE, b=FINAL | {"needs": ["PT"]}),
        "mixed-vote Vote A; no-group PT A",
    ),
    "only one solver with its own sensor": (
        pair(*SIGNAL, a=SENSOR | UNLIKE, b=LOGIC | UNLIKE, vote={"inputs": ["A", "B", "PLC"]}),
        "mixed-vote Vote A; no-signal B; no-group PT A; no-group PLC B",
    ),
    "a valve with no signal": (
        pair(*SIGNAL, both=FINAL, a={"needs": ["PLC"]}, b=UNLIKE),
        "part-in-vote Vote A B; no-signal B; no-group A B",
    ),
    "a leg with no signal": (
        pair(
            *SIGNAL,
            channel("S", q=0.3, family="solenoid", **FINAL),
            both=FINAL,
            a={"needs": ["PLC"]},
            b=UNLIKE | {"needs": ["S"]},
        ),
        "no-signal S; no-group S A",
    ),
    "a spare": (drawing(channel("S"), channel("T", "S"), channel("A")), "unlinked T S"),
    "a loose block": (drawing(chain("M"), channel("A")), "unlinked M"),
    "equal data": (pair(), "no-group A B"),
    "one family": (pair(both={"family": "PT"}, b=UNLIKE), "no-group A B"),
    "one role": (pair(both={"family": "sensor"}, b=UNLIKE), "no-group A B"),
    "like supplies": (drawing(*(resource(n, **CHANCE) for n in "AB"), VOTE), "no-group A B"),
    "one left out": (
        changed(moon(1, 3, {"beta": 0.1}), "C2", needs=[]),
        "no-group C0 C1 C2; one-sided R C2",
    ),
    "like trains": (trains((0.02, 0.02), (0.01, 0.01)), "no-group S0 S1; no-group V0 V1"),
    "like blocks": (drawing(chain("M"), chain("N"), BLOCKS), "twin-blocks M N"),
    "an idle resource": (pair(resource("R"), b=UNLIKE), "no-effect R A B"),
    "two families": (pair(SHARED, b={"family": "other"}), "no-effect R A B"),
    "a role and none": (pair(SHARED, b=SENSOR), "no-effect R A B"),
    "β on the voter": (
        pair(SHARED, both={"needs": []}, b=UNLIKE, vote={"needs": ["R"]}),
        "no-effect R Vote",
    ),
    "an input without data": (pair(b=EMPTY), "perfect-input B Vote"),
    "a series without data": (
        pair(
            resource("S"),
            resource("T"),
            voter("X", 2, "S", "T"),
            b=UNLIKE,
            vote={"inputs": ["A", "B", "X"]},
        ),
        "perfect-input X Vote",
    ),
    "a perfect input further down": (
        drawing(*pair(b=EMPTY)["nodes"], channel("C", q=0.2), voter("Top", 1, "Vote", "C")),
        "perfect-input B Vote",
    ),
    "no data, but a supply": (
        pair(resource("S", **CHANCE), b=EMPTY | {"needs": ["S"]}),
        "no-data B",
    ),
    "no data, but a group": (pair(SHARED, b=EMPTY), "no-data B"),
    "no data, but an operator": (pair(resource("R", human_error=ERROR), b=EMPTY), "no-data B"),
    "no data, but a cascade": (
        pair(b=EMPTY | {"cascades": [{"from": "A", "p": 0.1}]}),
        "no-data B",
    ),
    "no data in series": (pair(b=EMPTY, vote={"m": 2}), "no-data B"),
    "pairs worked on in turns": (two_pairs("ACBD"), "work-order R A B C D"),
    "one pair parted": (two_pairs("ACDB"), "work-order R A B"),
    "an operator of nothing": (drawing(resource("R", human_error=ERROR)), "idle-human-error R"),
    "a source tested sooner": (damage(every(4380), YEARLY), "lasting-damage S V0"),
    "a source with a partial test": (
        damage(every(730, 8760), YEARLY),
        "two-full-tests S; lasting-damage S V0",
    ),
    "a source with diagnostics": (damage(DETECTED, YEARLY), "lasting-damage S V0"),
    "the least tested victim": (
        damage(YEARLY, YEARLY, every(730, 17520)),
        "two-full-tests V1; lasting-damage S V1",
    ),
    "a year and a half": (
        pair(a={"failure": YEARLY}, b={"failure": every(730)}, vote={"m": 2})
        | {"mission_time": 13140},
        "cut-cycle A",
    ),
    "a pair's β for three": (estimated(3, {"beta": 0.1}), "pair-beta R"),
    "β below its estimate": (estimated(2, {"beta": 0.099}, beta=0.1), "below-estimate R"),
    "β_D below its estimate": (estimated(2, {"beta": 0.1}, beta_d=0.06), "below-estimate R"),
    "β of zero": (moon(1, 2, {"beta": 0}), "zero-beta R C0 C1"),
    "β of 0.1 %": (moon(1, 2, {"beta": 0.001}), "no-group C0 C1; odd-beta R"),
    "a rate typed as FIT": (
        drawing(channel("A", failure=every(8760, lambda_du=9e-13))),
        "odd-rate A",
    ),
    "a test every 12 hours": (drawing(channel("A", failure=every(12))), "odd-interval A"),
    "a member with q = 1": (pair(SHARED, b={"failure": {"q": 1}}), "failed-member B R"),
    "nine without parameters": (moon(1, 9, {"beta": 0.1}, model="alpha"), "guessed-shape R"),
    "exclusive outputs": (drawing(EXCLUSIVE, GATE), "impossible-gate Gate M"),
    "exclusive outputs through channels": (
        pair(EXCLUSIVE, a=THROUGH["a"], b=THROUGH["b"] | {"family": "other"}),
        "impossible-gate Vote M; no-data A B",
    ),
    "exclusive outputs and an operator": (
        pair(
            EXCLUSIVE,
            resource("R", human_error=ERROR),
            both=EMPTY,
            a={"needs": ["M.A", "R"]},
            b=THROUGH["b"] | {"family": "other"},
        ),
        "no-data A B",
    ),
    "a pair's β below its estimate under PDS": (
        estimated(3, {"beta": 0.099, "model": "pds"}, beta=0.1),
        "below-estimate R",
    ),
    "one hidden rate tested at other times": (
        pair(SHARED, a={"failure": YEARLY}, b={"failure": every(4380, lambda_du=0, q=0.01)}),
        "staggered-tests A B",
    ),
    "a cut cycle beside an untested part": (
        drawing(channel("S", failure=every()), channel("A", "S", failure=every(5000))),
        "cut-cycle A; short-mission S",
    ),
    "a loose source of a loose victim": (
        drawing(channel("S"), channel("T", cascades=[{"from": "S", "p": 0.1}]), channel("A")),
        "unlinked T",
    ),
    "a loose block with two outputs": (drawing(EXCLUSIVE, channel("A")), "unlinked M"),
    "a loose user of a block": (
        drawing(EXCLUSIVE, channel("S", "M.B"), channel("A")),
        "unlinked S M",
    ),
    "an input with empty data": (pair(b={"failure": {}}), "perfect-input B Vote"),
    "the last of three parted": (
        drawing(
            resource("R", human_error=ERROR),
            *(channel(n, "R", family=n) for n in "ABXC"),
            voter("Vote", 1, *"ABC", needs=["X"]),
        ),
        "work-order R A B C",
    ),
    "logic with its own sensor beside a sensor": (
        pair(SIGNAL[0], a=SENSOR | UNLIKE, b=LOGIC | {"needs": ["PT"]}),
        "no-group PT A",
    ),
    "β of 0.99 %": (moon(1, 2, {"beta": 0.0099}), "no-group C0 C1"),
    "an assumed β": (changed(moon(1, 2, {"beta": 0.02}), "R", assumed=["beta"]), "no-group C0 C1"),
    "a β for the run of what only fails to start": (
        moon(1, 2, {"beta": 0.1, "only": "run"}),
        "no-group C0 C1",
    ),
    "three times the q": (pair(b={"failure": {"q": 0.03}}), "no-group A B; odd-twin A B"),
    "a twin edited since its source": (
        pair(SHARED, both={"family": "PT", "source": "Book"}, b=UNLIKE | {"caveats": ["edited"]}),
        "odd-twin A B",
    ),
    "twins with unlike repair times": (
        pair(SHARED, a={"failure": DETECTED}, b={"failure": DETECTED | {"mttr": 1}}),
        "odd-twin A B",
    ),
    "one twin that trips": (
        pair(SHARED, a={"failure": YEARLY | DETECTED}, b={"failure": YEARLY | TRIPPING}),
        "odd-twin A B",
    ),
    "one of two like resources on one side": (
        pair(SHARED, resource("S", coupling={"beta": 0.1}), a={"needs": ["R", "S"]}),
        "one-sided S B",
    ),
    "one link of two fail-safe": (
        pair(SHARED, resource("S", **CHANCE), both={"needs": ["R", "S"]}, a={"fail_safe": ["S"]}),
        "one-sided A B",
    ),
    "a β that serves nothing": (
        drawing(resource("S", coupling={"beta": 0.1}), *pair(SHARED)["nodes"]),
        "unlinked S",
    ),
    "a sensor of 4.9 FIT": (
        drawing(channel("A", failure=every(8760, lambda_du=4.9e-9), **SENSOR)),
        "odd-rate A",
    ),
    "a stroke test that finds more than the proof test": (
        drawing(
            channel(
                "A", failure=YEARLY | {"tests": [{"interval": 730}, PARTIAL | {"interval": 8760}]}
            )
        ),
        "two-full-tests A",
    ),
    "a solver without λ DU": (
        drawing(channel("A", failure=every(8760, lambda_du=0, **DETECTED), **LOGIC)),
        "all-detected A",
    ),
    "one family in two roles": (
        pair(both={"family": "PT"}, a=SENSOR),
        "odd-twin A B",
    ),
    "β below β detected": (moon(1, 2, {"beta": 0.01, "beta_d": 0.05}), "odd-beta R"),
    "a supply that votes with three machines": (
        drawing(
            resource("S", kind="power", failure=DETECTED),
            SHARED,
            *(channel(name, "R", failure=DETECTED) for name in "ABC"),
            voter("Vote", 2, *"ABCS"),
            purpose="availability",
        ),
        "mixed-vote Vote S",
    ),
    "a person as a spare": (
        drawing(channel("A"), resource("B", kind="operator", failure={"q": 0.09}), VOTE),
        "operator-credit B",
    ),
    "a source without data": (damage(None, YEARLY), "idle-cascade S"),
    "an inverted 1oo2D": (
        pair(SHARED, vote={"variant": "1oo2D", "inverted": True}),
        "inverted-1oo2d Vote",
    ),
}


@pytest.mark.parametrize("what", RAISED)
def test_a_doubt_names_its_nodes(what):
    raw, expected = RAISED[what]
    found = [(doubt.code, sorted(doubt.nodes)) for doubt in doubts(raw)]
    assert found == [(code, sorted(own)) for code, *own in map(str.split, expected.split(";"))]


SOUND = {
    "unlike rates tested together": pair(
        SHARED, a={"failure": YEARLY}, b={"failure": YEARLY | DETECTED}
    ),
    "a series with a house event": pair(
        resource("S", failure={}),
        resource("T"),
        voter("X", 2, "S", "T"),
        b=UNLIKE,
        vote={"inputs": ["A", "B", "X"]},
    ),
    "an inverted input that cannot work": pair(
        resource("S"), voter("X", 1, "S", inverted=True), b=UNLIKE, vote={"inputs": ["A", "B", "X"]}
    ),
    "a supply with a β that votes": pair(
        resource("S", coupling={"beta": 0.1}, **CHANCE), b=UNLIKE, vote={"inputs": ["A", "B", "S"]}
    ),
    "a room that passes a fire on": drawing(
        resource("S", **CHANCE),
        resource("R", cascades=[{"from": "S", "p": 0.5}]),
        channel("A", cascades=[{"from": "R", "p": 0.5}]),
    ),
    "a sensor in series with a valve": pair(a=SENSOR, b=FINAL, vote={"m": 2}),
    "an inverted vote of two roles": pair(a=SENSOR, b=FINAL, vote={"inverted": True}),
    "a relief valve beside a trip": pair(*SIGNAL, a=FINAL | {"needs": ["PLC"]}),
    "valves that both lack a signal": pair(SHARED, both=FINAL),
    "a loose resource without data": drawing(resource("S"), channel("A")),
    "a spare output": drawing(EXCLUSIVE, channel("A", "M.B")),
    "unlike q": pair(b=UNLIKE),
    "unlike λ_DD": pair(a={"failure": YEARLY}, b={"failure": YEARLY | DETECTED}),
    "two families apart": pair(a={"family": "radar"}, b={"family": "float"}),
    "parts that have always failed": pair(both={"failure": {"q": 1}}),
    "house events": drawing(resource("A", failure={}), resource("B", failure={}), VOTE),
    "unlike blocks": drawing(chain("M"), chain("N", 2e-4), BLOCKS),
    "a supply that can fail": pair(resource("R", **CHANCE), b=UNLIKE),
    "a bus on such a supply": pair(resource("S", **CHANCE), resource("R", "S"), b=UNLIKE),
    "a bus on a block": pair(chain("M"), resource("R", "M.lost"), b=UNLIKE),
    "a room that a fire can reach": pair(
        resource("S", **CHANCE), resource("R", cascades=[{"from": "S", "p": 0.5}]), b=UNLIKE
    ),
    "solenoids and valves on one β": changed(
        changed(trains((0.02, 0.02), (0.01, 0.01), shared=[SHARED]), "S0", family="SOV", **FINAL),
        *["S1"],
        **{"family": "SOV", **FINAL},
    ),
    "β on the voter and its channels": pair(SHARED, vote={"needs": ["R"]}),
    "pairs worked on one by one": two_pairs("ABCD"),
    "a stated order of work": two_pairs("ACBD", ERROR | {"order": list("ACBD")}),
    "errors that are not repeated": two_pairs("ACBD", ERROR | {"dependence": "zero"}),
    "errors that are not made": two_pairs("ACBD", ERROR | {"p": 0}),
    "a source tested with its victim": damage(YEARLY, YEARLY),
    "a source tested later": damage(every(17520), YEARLY),
    "a source without rates": damage({"q": 0.1, "tests": [{"interval": 730}]}, YEARLY),
    "a victim without hidden failures": damage(DETECTED, DETECTED),
    "a cascade that never spreads": damage(DETECTED, YEARLY, p=0),
    "a mission of whole intervals": drawing(channel("A", failure=every(8760 / 7))),
    "tests with nothing to find": pair(
        SHARED, a={"failure": every(5000, lambda_du=0, q=0.01)}, b={"failure": DETECTED}
    ),
    "a pair's β for a pair": estimated(2, {"beta": 0.1}, beta=0.1, beta_d=0.05),
    "a pair's β under PDS": estimated(3, {"beta": 0.1, "model": "pds"}, beta=0.1),
    "a scored β for three": estimated(3, {"beta": 0.1}, route="annex-f"),
    "β of zero beside another": pair(
        SHARED, resource("S", coupling={"beta": 0}), both={"needs": ["R", "S"]}
    ),
    "β of 1 %": moon(1, 2, {"beta": 0.01}),
    "β of 0.5 % for logic": pair(resource("R", coupling={"beta": 0.005}), both=LOGIC),
    "two small β that add up": pair(
        *(resource(name, coupling={"beta": 0.005}) for name in "RS"), both={"needs": ["R", "S"]}
    ),
    "a small β with its estimate": estimated(2, {"beta": 0.005}, route="annex-f"),
    "a duct for each twin": pair(
        SHARED,
        *(resource(name, kind="duct", **CHANCE) | {"family": name} for name in "ST"),
        a={"needs": ["R", "S"]},
        b={"needs": ["R", "T"]},
    ),
    "twins from two sources": pair(SHARED, both={"family": "PT"}, b=UNLIKE),
    "a partial test": drawing(
        channel("A", failure=YEARLY | {"tests": [PARTIAL, {"interval": 8760}]})
    ),
    "an overhaul": drawing(channel("A", failure=YEARLY | {"tests": [{"interval": 730}, OVERHAUL]})),
    "a sensor of 5 FIT": drawing(channel("A", failure=every(8760, lambda_du=5e-9), **SENSOR)),
    "a fitter for each twin": pair(
        SHARED,
        *(resource(name, kind="operator", family=name, failure={"q": 1e-3}) for name in "ST"),
        a={"needs": ["R", "S"]},
        b={"needs": ["R", "T"]},
    ),
    "a thousandth of a FIT": drawing(channel("A", failure=every(8760, lambda_du=1e-12))),
    "a check each shift and a yearly test": drawing(
        channel("A", failure=YEARLY | {"tests": [PARTIAL | {"interval": 8}, {"interval": 8760}]})
    ),
    "eight without parameters": moon(1, 8, {"beta": 0.1}, model="alpha"),
    "nine under the β-factor model": moon(1, 9, {"beta": 0.1}),
    "exclusive outputs at a voter that can fail": drawing(EXCLUSIVE, GATE | CHANCE),
    "exclusive outputs at an inverted vote": drawing(EXCLUSIVE, GATE | {"inverted": True}),
}


@pytest.mark.parametrize("what", SOUND)
def test_no_false_alarm(what):
    assert [doubt.message for doubt in doubts(SOUND[what])] == []


@pytest.mark.parametrize(
    "slow",
    [every(17520), every(), YEARLY | {"tests": [{"interval": 8760, "first": 13140}]}],
)
@pytest.mark.parametrize("name", "ab")
def test_a_group_tested_at_different_times_is_read_with_its_least_frequent_tests(name, slow):
    raw = pair(SHARED, both={"failure": YEARLY}, **{name: {"failure": slow}})
    drawn = cured(raw | {"mission_time": 17520}, "staggered-tests")
    tests = tuple(ProofTest(**test) for test in slow["tests"])
    assert [drawn.by_id[member].data.tests for member in "AB"] == [tests, tests]


def test_lasting_damage_hides_the_whole_rate_until_the_least_tested_victim_is_tested():
    data = cured(damage(every(730, **DETECTED), every(17520), YEARLY)).by_id["S"].data
    assert (data.lambda_du, data.lambda_dd, data.tests) == (close(2e-6), 0, (ProofTest(17520),))


@pytest.mark.parametrize(("m", "after"), [(1, 1), (2, 2), (3, 2)])
def test_sensors_leave_a_vote_of_valves_and_drive_it(m, after):
    nodes = [channel(name, **(SENSOR if name in "ST" else FINAL), family=name) for name in "STAB"]
    vote = cured(drawing(*nodes, voter("Vote", m, *"STAB"))).by_id["Vote"]
    assert (vote.m, vote.inputs, vote.needs) == (after, ("A", "B"), ("S", "T"))


def test_a_valve_without_a_signal_takes_the_nearest_of_its_partner():
    assert cured(RAISED["a valve with no signal"][0], "no-signal").by_id["B"].needs == ("PLC",)


@pytest.mark.parametrize(
    ("raw", "beta"),
    [
        (pair(both=FINAL), 0.1),
        (pair(both=LOGIC), 0.05),
        (pair(resource("R", coupling={"beta": 0}), both=LOGIC), 0.05),
        (pair(resource("R", coupling={"beta": 0.0005})), 0.05),
        (pair(resource("R"), b=UNLIKE), 0.02),
        (pair(SHARED, b={"family": "other"}), 0.1),
        (pair(SHARED, both={"needs": []}, b=UNLIKE, vote={"needs": ["R"]}), 0.1),
    ],
)
def test_the_beta_of_a_cautious_reading(raw, beta):
    assert betas(doubts(raw)[-1].cure.edit(document(raw))) == [(("A", "B"), close(beta))]


@pytest.mark.parametrize("first", ["AB", "ABE"])
def test_unlike_channels_are_joined_without_those_in_series_with_them(first):
    raw = drawing(
        SHARED,
        *(channel(name, "R", **(SENSOR if name == "B" else {})) for name in first + "CD"),
        voter("First", 1, *first),
        voter("Second", 1, *"CD"),
        voter("Top", 2, "First", "Second"),
    )
    drawn = cured(raw)
    assert betas(drawn) == [(tuple(first), close(0.1)), (("C", "D"), close(0.1))]
    assert drawn.by_id["B"].stage == "sensor" and not [
        p for p in Assessment(drawn).survey.problems if p.is_doubt
    ]


def test_solenoids_and_valves_in_one_group_are_parted_only_if_their_data_tells_them_apart():
    drawn = cured(trains((0.02, 0.02), (0.01, 0.01), shared=[SHARED]))
    assert [members for members, _ in betas(drawn)] == [("S0", "S1"), ("V0", "V1")]
    for solenoids in ((0.01, 0.01), (0.02, 0.03)):
        found = doubts(trains(solenoids, (0.01, 0.01), shared=[SHARED]))
        assert [doubt.cure for doubt in found if doubt.code == "series-in-group"] == [None]


@pytest.mark.parametrize(
    ("typed", "estimate", "expected"),
    [
        ({"beta": 0.02}, {"beta": 0.1}, (0.1, 0.05)),
        ({"beta": 0.2, "beta_d": 0.01}, {"beta": 0.1, "beta_d": 0.05}, (0.2, 0.05)),
        ({"beta": 0.02, "beta_d": 0.08}, {"beta": 0.1, "beta_d": 0.05}, (0.1, 0.08)),
    ],
)
def test_an_estimate_raises_beta_and_never_lowers_it(typed, estimate, expected):
    [group] = survey(cured(estimated(2, typed, **estimate))).groups
    assert (group.beta, group.beta_d) == close(expected)


def test_the_lowest_group_of_a_resource_is_held_against_its_estimate():
    alpha = {"2": [0.8, 0.2], "3": [0.98, 0.01, 0.01]}
    for estimate in ({"beta": 0.1}, {"beta_d": 0.05}):
        coupling = {"alpha": alpha, "staggered": True, "estimate": {"route": "annex-f"} | estimate}
        raw = drawing(
            resource("R", coupling=coupling),
            *(channel(name, "R") for name in "ABCDE"),
            *(voter(names, 1, *names) for names in ("AB", "CDE")),
            voter("Top", 2, "AB", "CDE"),
            model="alpha",
        )
        assert [doubt.code for doubt in doubts(raw)] == ["below-estimate"]


def test_only_what_has_no_twin_is_offered_to_act_by_itself():
    valves = pair(*SIGNAL, SHARED, both=FINAL, a={"needs": ["R", "PLC"]})
    relief = changed(valves, "B", family="relief valve", needs=[])
    offers = [next(d for d in doubts(raw) if d.code == "no-signal") for raw in (valves, relief)]
    assert [doubt.other_cure is not None for doubt in offers] == [False, True]


def test_other_cautious_readings():
    assert cured(RAISED["a year and a half"][0]).mission_time == 17520
    assert cured(RAISED["a rate typed as FIT"][0]).by_id["A"].data.lambda_du == close(9e-4)
    assert cured(two_pairs("ACBD")).by_id["R"].human_error.order == tuple("ABCD")
    assert ccfdesk.analyse(cured(pair(b=EMPTY))).q_s == close(0.01)


def test_a_part_that_is_asked_for_has_nothing_unlinked():
    problems = Assessment(document(RAISED["a spare"][0]), is_part=True).survey.problems
    assert [(problem.severity, problem.cure) for problem in problems] == [("note", None)]


@pytest.mark.parametrize(
    ("failure", "fields", "is_noted"),
    [
        (DETECTED, {"demand_mode": "high"}, True),
        (DETECTED, {"demand_mode": "high", "trip_on_detected": False}, False),
        (DETECTED, {}, False),
        (YEARLY, {"demand_mode": "high"}, False),
    ],
)
def test_credit_for_a_trip_is_pointed_out_where_it_is_taken(failure, fields, is_noted):
    raw = drawing(channel("S", failure=YEARLY), channel("A", "S", failure=failure), **fields)
    problems = survey(document(raw)).problems
    assert [p.cure.edit(document(raw)).trip_on_detected for p in problems] == [False] * is_noted


def test_a_1oo2d_that_loses_an_input_becomes_a_plain_vote():
    vote = cured(pair(a=SENSOR, b=FINAL, vote={"variant": "1oo2D"})).by_id["Vote"]
    assert (vote.inputs, vote.variant) == (("B",), None)


def test_a_valve_takes_the_signal_of_its_like_partner_through_that_ones_solenoid():
    raw = pair(
        *SIGNAL,
        channel("Switch", q=0.03, **SENSOR),
        channel("Damper", "Switch", family="damper", **FINAL),
        channel("SOV", "PLC", family="solenoid", **FINAL),
        both=FINAL,
        a={"needs": ["SOV"]},
        b=UNLIKE,
        vote={"inputs": ["Damper", "A", "B"]},
    )
    assert cured(raw).by_id["B"].needs == ("PLC",)


def test_doubts_come_by_their_grounds():
    raw = pair(channel("S"), both={"failure": every(5000)})
    raw = changed(raw, "A", needs=["T"])
    raw["nodes"].append(channel("T", failure={"lambda_du": 9e-13}))
    codes = [doubt.code for doubt in doubts(raw)]
    assert codes == ["unlinked", "no-group", "one-sided", "cut-cycle", "short-mission", "odd-rate"]


def test_supplies_keep_their_group_when_unlike_channels_are_joined():
    supplies = [resource(name, "R", **CHANCE) for name in "ST"]
    raw = pair(SHARED, *supplies, a={"needs": ["S"]}, b={"needs": ["T"], "family": "other"})
    assert [members for members, _ in betas(cured(raw))] == [("A", "B"), ("S", "T")]


def test_of_two_victims_the_one_without_a_test_in_between_is_the_least_tested():
    data = cured(damage(YEARLY, every(730, 17520), every(17520)), "lasting-damage").by_id["S"].data
    assert data.tests == (ProofTest(17520),)


def test_a_channel_without_data_that_is_a_cascade_source_has_one_doubt():
    raw = pair(b=EMPTY, a={"cascades": [{"from": "B", "p": 0.1}]}, vote={"m": 2})
    assert [doubt.code for doubt in doubts(raw)] == ["no-data"]
