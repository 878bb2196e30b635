"""The fault tree, cut sets, importance, the split and the event tree."""

from collections import Counter
from itertools import combinations
from math import comb, inf, prod

import pytest

import ccfdesk
from ccfdesk.analysis.explain.cut_sets import cut_sets
from ccfdesk.analysis.explain.event_tree import event_tree
from ccfdesk.analysis.explain.fault_tree import fault_tree
from ccfdesk.analysis.explain.importance import importance, split
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.model.records.measures import PFH
from tests.brute_force import BruteForce
from tests.drawings import (
    YEARLY,
    block,
    channel,
    close,
    document,
    drawing,
    moon,
    random_dependent_drawing,
    raw_case,
    resource,
    voter,
)


def solver_of(raw, failed=()):
    return Solver(survey(document(raw)), failed)


def occurs(tree, present):
    true = set(present)
    for number, gate in sorted(tree.gates.items()):
        if sum(child in true for child in gate.children) >= gate.at_least:
            true.add(number)
    return tree.root in true


def facts_of(events, expected):
    """The joint states of the enumeration in which just these events are present."""
    facts, states = set(), {"o", "k", "f"}
    for event in events:
        if event.kind == "cascade":
            facts.add(("cascade", event.owner, *event.hits))
        elif event.kind == "switch-over":
            facts.add(("switch", event.owner))
        else:
            kinds = ["own", "detected"] if event.part == "detected" else ["own"]
            facts.update((kind, name) for kind in kinds for name in event.hits)
        if event.kind == "output":
            states &= set(expected.outputs[event.hits[0]][1])
    return facts if states else None


@pytest.mark.parametrize("seed", range(40))
def test_cut_sets_against_brute_force(seed):
    raw = random_dependent_drawing(seed)
    for node in raw["nodes"]:
        node.pop("human_error", None)
    expected, solver = BruteForce(raw), solver_of(raw)
    tree, cuts = fault_tree(solver.study), cut_sets(solver.study, 10_000)
    minimal = []
    for size in range(1, 4):
        for chosen in map(set, combinations(tree.events, size)):
            facts = facts_of([tree.events[e].event for e in chosen], expected)
            if facts is not None and not any(smaller < chosen for smaller in minimal):
                assert occurs(tree, chosen) == expected.fails("Top", facts)
                minimal += [chosen] * occurs(tree, chosen)
    names = [sorted(tree.events[e].event.name for e in chosen) for chosen in minimal]
    listed = cuts.most_probable
    assert sorted(sorted(cut.names) for cut in listed if len(cut.events) < 4) == sorted(names)
    assert len(listed) == cuts.total
    assert set(cuts.single_points) == {cut for cut in listed if cut.is_single_point}
    chances = [cut.probability for cut in listed]
    assert [cut.probability for cut in cut_sets(solver.study, 5).most_probable] == close(
        chances[:5]
    )
    assert max(chances, default=0) / 1.000001 <= expected.mean() <= sum(chances) * 1.000001


def test_the_cut_sets_of_nureg_cr_5485():
    cuts = cut_sets(solver_of(raw_case("core/2oo4-alpha-staggered")).study, 100).most_probable
    sums, counts = Counter(), Counter()
    for cut in cuts:
        sizes = tuple(sorted(len(event.hits) for event in cut.events))
        sums[sizes] += cut.probability
        counts[sizes] += 1
    published = {(4,): (1, 2.9e-5), (3,): (4, 6.6e-5), (1, 2): (12, 1.1e-6), (1, 1, 1): (4, 2.9e-7)}
    for sizes, (number, total) in published.items():
        assert (counts[sizes], sums[sizes]) == (number, pytest.approx(total, abs=total / 20))


def test_a_cut_sets_probability_is_the_mean_of_the_product():
    raw = moon(1, 2, {"beta": 0}, YEARLY)
    [cut] = cut_sets(solver_of(raw).study, 5).most_probable
    assert (cut.nodes, cut.probability) == (("C0", "C1"), close(BruteForce(raw).mean()))


def test_cut_sets_are_not_all_listed():
    cuts = cut_sets(solver_of(moon(30, 60, {"beta": 0.1}, YEARLY)).study, 20)
    assert cuts.total == comb(60, 31) + 1
    assert [len(cut.events) for cut in cuts.most_probable] == [1] + [31] * 19


def test_outputs_that_overlap_or_exclude():
    chain = block("M", {"a": 0.1, "b": 0.2, "c": 0.7}, {"X": ["a"], "Y": ["a", "b"], "Z": ["c"]})
    raw = drawing(chain, channel("C", q=0.15), voter("Vote", 3, "M.X", "M.Y", "M.Z", "C"))
    found = [
        (sorted(c.names), c.probability) for c in cut_sets(solver_of(raw).study, 9).most_probable
    ]
    assert found == [
        (["C", "M.Z"], close(0.105)),
        (["M.X", "M.Y"], close(0.1)),
        (["C", "M.Y"], close(0.045)),
        (["C", "M.X"], close(0.015)),
    ]


def test_a_human_error_that_repeats_is_a_single_point():
    cuts = cut_sets(solver_of(raw_case("methods/human-error")).study, 1)
    assert cuts.most_probable[0].names == (
        "Technician: error on A",
        "Technician: error repeated on B",
    )
    assert len(cuts.single_points) == 2


def test_the_fault_tree_of_a_vote():
    tree = fault_tree(solver_of(raw_case("core/2oo3-beta")).study)
    top = tree.gates[tree.root]
    assert (top.node, top.symbol, top.at_least) == ("Vote", "vote", 2)
    events = [tree.events[child] for child in tree.gates[top.children[0]].children]
    assert {e.event.name: e.probability for e in events} == close(
        {"Same design: A, B, C": 0.001, "A": 0.009}
    )


@pytest.mark.parametrize("failure", [{}, {"q": 0.1}])
@pytest.mark.parametrize("failed", [(), ("C0",), ("Vote",)])
def test_systems_that_cannot_fail_or_have_failed(failure, failed):
    raw = moon(2, 2, {}, failure or {"mrt": 1})
    solver, expected = solver_of(raw, failed), 1 if failed else 0.19 if failure else 0
    assert sum(part.pfd_avg for part in split(solver.study)) == close(expected)
    assert all(item.pfd_avg == close(expected) for item in importance(solver.study))
    assert cut_sets(solver.study, 3).total == (1 if failed else 2 if failure else 0)
    assert occurs(fault_tree(solver.study), ()) == bool(failed)
    assert solver.result(PFH).pfh == 0


@pytest.mark.parametrize("seed", range(15))
def test_importance_of_nodes_against_brute_force(seed):
    raw = random_dependent_drawing(seed)
    expected, solver = BruteForce(raw), solver_of(raw)
    items = {
        item.name: item
        for item in importance(solver.study)
        if item.kind != "event" or "." in item.name
    }
    for name in items.keys() & {"A", "Fire", "M.X"}:
        perfect = expected.mean(lambda facts, name=name: expected.fails("Top", facts, [name]))
        failed = BruteForce(raw, failed=[name]).mean()
        assert (items[name].if_perfect, items[name].if_failed) == close((perfect, failed))
        assert items[name].birnbaum == pytest.approx(failed - perfect, rel=1e-6, abs=1e-15)
    assert sum(part.pfd_avg for part in split(solver.study)) == close(expected.mean())
    supply = expected.nodes["R"]
    supply.pop("human_error", None)
    expected.events = [e for e in expected.events if e[5] != "R" and e[0] != {"R"}]
    if "R" in items:
        assert items["R"].if_perfect == close(expected.mean())


def test_importance_of_a_pair_with_a_common_cause():
    own, common = 0.009, 0.001
    total = common + (1 - common) * own**2
    items = {(i.kind, i.name): i for i in importance(solver_of(moon(1, 2, {"beta": 0.1})).study)}
    for key, failed, perfect in [
        (("event", "R: C0, C1"), 1, own**2),
        (("resource", "R"), 1, own**2),
        (("event", "C0"), common + (1 - common) * own, common),
        (("channel", "C0"), common + (1 - common) * own, 0),
    ]:
        item = items[key]
        assert (item.birnbaum, item.fussell_vesely, item.raw, item.rrw) == close(
            (
                failed - perfect,
                1 - perfect / total,
                failed / total,
                total / perfect if perfect else inf,
            )
        )


def test_a_perfect_input_of_a_1oo2d_has_no_detected_failures_either():
    pair = [channel("A", failure={"lambda_dd": 1e-4, "mttr": 8}), channel("B")]
    items = importance(solver_of(drawing(*pair, voter("V", 1, "A", "B", variant="1oo2D"))).study)
    assert [item.rrw for item in items if (item.kind, item.name) == ("channel", "A")] == [inf]


def test_a_failure_that_takes_two_resources_is_shared():
    supplies = [resource("P", failure={"q": 0.1}), resource("Q", failure={"q": 0.2})]
    raw = drawing(
        *supplies, channel("A", "P", q=0), channel("B", "Q", q=0.5), voter("V", 1, "A", "B")
    )
    parts = {part.label: part.pfd_avg for part in split(solver_of(raw).study)}
    assert parts == close({"Independent failures": 0, "P": 0.05 + 0.005, "Q": 0.005})


@pytest.mark.parametrize("seed", range(10))
def test_event_trees_against_brute_force(seed):
    raw = random_dependent_drawing(seed)
    expected, tree = BruteForce(raw), event_tree(solver_of(raw).study, "V", 0.1)
    assert sum(sequence.frequency for sequence in tree.sequences) == close(0.1)
    lost = sum(sequence.frequency for sequence in tree.sequences if sequence.is_failure)
    assert lost == close(0.1 * expected.mean(lambda facts: expected.fails("V", facts)))
    for failed, _, frequency, if_independent in tree.sequences if "V" not in tree.layers else ():

        def holds(facts, failed=failed):
            return all(
                expected.fails(n, facts) == f for n, f in zip(tree.layers, failed, strict=False)
            )

        assert frequency == close(0.1 * expected.mean(holds))
        chances = zip(tree.pfd_avg, failed, strict=False)
        assert if_independent == close(0.1 * prod(p if f else 1 - p for p, f in chances))


def test_layers_that_share_a_supply_fail_together_more_often():
    tree = event_tree(solver_of(raw_case("core/one-supply")).study, "Vote", 2)
    assert [sequence.failed for sequence in tree.sequences] == [
        (False,),
        (True, False),
        (True, True),
    ]
    assert tree.sequences[-1][1:] == (True, close(0.218), close(0.0722))
    with pytest.raises(ccfdesk.InputError, match="not a voter"):
        event_tree(solver_of(raw_case("core/one-supply")).study, "A", 1)
