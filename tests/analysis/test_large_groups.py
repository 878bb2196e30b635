"""Symmetric groups solved by the number of members hit, rather than by an event for each subset."""

from decimal import Decimal, localcontext
from math import comb

import pytest

import ccfdesk
from ccfdesk.analysis.explain.cut_sets import cut_sets
from ccfdesk.analysis.explain.fault_tree import fault_tree
from ccfdesk.analysis.explain.importance import importance, split
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve import causes
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.formats.openpsa.writer import openpsa_text
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.measures import PFH
from tests.brute_force import BruteForce
from tests.drawings import (
    YEARLY,
    channel,
    close,
    document,
    drawing,
    moon,
    random_dependent_drawing,
    random_drawing,
    random_noncoherent_drawing,
    resource,
    voter,
)

MGL = {"beta": 0.1, "mgl": [0.5, 0.7]}
BOTH = YEARLY | {"lambda_dd": 2e-5, "mttr": 8}


def with_equal_tests(raw):
    for node in raw["nodes"]:
        if "failure" in node:
            node["failure"] |= {"tests": [{"interval": 1000, "coverage": 0.9}], "mrt": 24}
    return raw


def figures(raw, pfh=False):
    result = ccfdesk.analyse(document(raw), pfh=pfh)
    return {f: getattr(result, f) for f in ("q_s", "q_end", "pfd_avg", "pfh")[: 3 + pfh]}


@pytest.mark.parametrize("seed", range(400, 416))
@pytest.mark.parametrize(
    "draw", [random_drawing, random_dependent_drawing, random_noncoherent_drawing]
)
def test_small_groups_by_enumeration(draw, seed, monkeypatch):
    monkeypatch.setattr(causes, "POOLED_FROM", 2)
    raw = with_equal_tests(draw(seed))
    pfh = draw is not random_noncoherent_drawing and seed % 2 == 0
    brute = BruteForce(raw)
    assert figures(raw, pfh) == close(brute.figures() | ({"pfh": brute.pfh()} if pfh else {}))
    sweep = ccfdesk.sweep(document(raw))
    assert sweep.pfd_avg[50] == close(BruteForce(raw, beta=sweep.beta[50]).mean())
    held = Solver(survey(document(raw)), failed := [raw["nodes"][0]["id"]]).result()
    assert held.pfd_avg == close(BruteForce(raw, failed=failed).mean())


def trains(n, kinds, failure):
    """Each kind of device is a group, with one member in each train."""
    nodes = [resource(f"R{kind}", coupling=MGL) for kind in range(kinds)]
    for train in range(n):
        own = [channel(f"C{k}/{train}", f"R{k}", failure=failure) for k in range(kinds)]
        nodes += [*own, voter(f"T{train}", kinds, *(node["id"] for node in own))]
    return drawing(*nodes, voter("Vote", n - 2, *(f"T{t}" for t in range(n))), model="mgl")


@pytest.mark.parametrize(
    ("raw", "pfh"),
    [
        (moon(5, 8, MGL, BOTH, model="mgl"), True),
        (moon(2, 8, MGL, {"lambda_du": 0.01, "q": 0.3}, model="pds"), True),
        (moon(1, 7, MGL | {"beta": 1}, {"q": 1}, model="alpha"), False),
        (trains(7, 2, YEARLY), True),
        (trains(7, 8, {"q": 1e-3}), False),
    ],
)
def test_the_same_as_with_an_event_for_each_subset(raw, pfh, monkeypatch):
    pooled = figures(raw, pfh)
    monkeypatch.setattr(causes, "POOLED_FROM", 99)
    assert pooled == close(figures(raw, pfh), 1e-7)


def all_spared(n, q, beta, shape):
    """For each i, the chance that no event hits i given members. MGL, with one letter."""
    sizes = {k: beta * shape ** (k - 2) * (1 - shape if k < n else 1) for k in range(2, n + 1)}
    logs = {k: (1 - q * part / comb(n - 1, k - 1)).ln() for k, part in sizes.items()}
    return [
        sum((h * (comb(n, k) - comb(n - i, k)) for k, h in logs.items()), Decimal(0)).exp()
        for i in range(n + 1)
    ]


@pytest.mark.parametrize("n", [64, 128])
def test_nested_votes_own_supplies_and_a_second_group_by_inclusion_and_exclusion(n):
    nodes = [resource("R", coupling={"beta": 0.1, "mgl": [0.75], "model": "mgl"})]
    nodes.append(resource("Room", coupling={"beta": 1e-9}))
    for i in range(n):
        nodes += [resource(f"S{i}", failure={"q": 0.002}), channel(f"C{i}", "R", "Room", f"S{i}")]
    size, m = n // 2, n // 8
    for half in (0, 1):
        nodes.append(voter(f"V{half}", m, *(f"C{i}" for i in range(half, n, 2))))
    result = ccfdesk.analyse(document(drawing(*nodes, voter("Top", 1, "V0", "V1"))))

    with localcontext(prec=150):
        q, beta, second = Decimal("0.01"), Decimal("0.1"), Decimal("1e-9")
        alone = (1 - q * (1 - beta - second)) * Decimal("0.998")
        working = [p * alone**i for i, p in enumerate(all_spared(n, q, beta, Decimal("0.75")))]
        # "Fewer than m work", as a sum over the sets of i members that all work.
        terms = {
            i: (-1) ** (i - m + 1) * comb(i - 1, m - 1) * comb(size, i) for i in range(m, size + 1)
        }
        terms[0] = 1
        lost = sum(a * b * working[i + j] for i, a in terms.items() for j, b in terms.items())
        assert result.q_end == close(float(lost + (1 - lost) * q * second), 1e-9)


def test_what_needs_each_event_is_refused():
    solver = Solver(survey(drawn := document(moon(60, 80, MGL, YEARLY, model="mgl"))))
    wishes = [
        lambda: importance(solver.study),
        lambda: fault_tree(solver.study),
        lambda: cut_sets(solver.study, 5),
    ]
    for wish in [*wishes, lambda: solver.result(PFH), lambda: openpsa_text(drawn)]:
        with pytest.raises(InputError, match='cannot be given: the group of "R" has 80 members'):
            wish()
    assert sum(part.pfd_avg for part in split(solver.study)) == close(solver.result().pfd_avg)


def test_a_pooled_group_of_moderate_size_still_has_cut_sets():
    result = ccfdesk.analyse(document(moon(7, 8, MGL, model="mgl")), cut_sets=1, importance=True)
    assert result.cut_sets.total == comb(8, 2) + 2**8 - 9
    assert result.importance[0].pfd_avg == close(result.pfd_avg)


def test_limits():
    raw = moon(10, 13, MGL, YEARLY, model="mgl")
    raw["nodes"][1]["failure"] = YEARLY | {"mrt": 8}
    with pytest.raises(InputError, match="12 while they differ in their tests or MRT"):
        ccfdesk.analyse(document(raw))
    with pytest.raises(InputError, match=r"201 members; the limit .* is 200"):
        ccfdesk.analyse(document(moon(150, 201, MGL, model="mgl")))
    with pytest.raises(InputError, match="too entangled"):
        ccfdesk.analyse(document(trains(40, 5, {"q": 1e-3})))
