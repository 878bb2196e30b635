"""Changes to how equipment is tested: how often, how well, and on which dates."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from math import isclose

from msgspec.structs import replace

from ccfdesk.analysis.improve.changes import NAMED, Change, Ladder, Outlay, Station
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import MONTH, PERIOD, YEAR, percent
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.editing.operation import are_tested_together
from ccfdesk.model.project.campaigns import (
    TestKind,
    find_test,
    kinds_of_tests,
    on_its_own,
    with_intervals,
)
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Node

STROKE_COVERAGE = 0.6  # at the low end of what is claimed for a partial stroke
_CUSTOMARY = tuple(months * MONTH for months in (120, 72, 60, 48, 36, 24, 18, 12, 6, 4, 3, 2, 1))
_RUNGS = 3
_HARMLESS = "Assumes that more tests do no harm."
_CHECKS_OTHERS = "Assumes that the others are checked whenever a test finds one failed."
_PROCEDURE = (
    "Decided with the staggering: when a test finds one failed, the others are checked too."
)

_Plan = tuple[ProofTest, ...]


def changes_to_tests(station: Station, drawing: Document) -> Iterator[Ladder]:
    hidden = [node for node in station.devices if node.data.lambda_du]
    tested = [node for node in hidden if main_test(node.data)]
    yield from _more_often(station, hidden, drawing.mission_time)
    yield _first_test(station, [n.id for n in hidden if n not in tested], drawing.mission_time)
    if drawing.intent.has_sil and station.role == "final element":
        yield _partial_stroke(station, tested)
    imperfect = [node for node in tested if max(t.coverage for t in node.data.tests) < 1]
    yield _overhaul(station, imperfect, drawing.mission_time)
    yield _higher_coverage(station, [n for n in tested if _main(n).coverage < 1])
    if len(station.legs) > 1 and tested:
        yield from _other_dates(station, tested)


def main_test(data: Failure) -> ProofTest | None:
    return find_test(data, "proof test")


def sort_of(test: ProofTest, data: Failure) -> TestKind:
    return kinds_of_tests(data)[data.tests.index(test)]


def _main(node: Node) -> ProofTest:
    test = main_test(node.data)
    assert test is not None
    return test


def _on_tests(names: Iterable[str], how: Callable[[Node], Iterable[ProofTest]]) -> Edit:
    """An edit of these nodes' tests, which leaves a starting value marked as one."""

    def changed(node: Node) -> Node:
        return replace(node, failure=replace(node.data, tests=tuple(how(node))))

    return partial(edits.change, ids=tuple(names), how=changed)


def _every(hours: float) -> str:
    return "every " + {MONTH: "month", YEAR: "year"}.get(hours, PERIOD.show(hours))


def _divides(part: float, whole: float) -> bool:
    return isclose(whole / part, round(whole / part))


def _shorter(interval: float, mission: float, above: float = 0.0) -> list[float]:
    """Customary intervals down to a quarter, of which the mission holds a whole number."""
    usual = [t for t in _CUSTOMARY if interval / 4.01 < t < 0.8 * interval and _divides(t, mission)]
    usual = usual[: _RUNGS - 1] + usual[_RUNGS - 1 :][-1:]
    return [t for t in usual or (interval / 2, interval / 4) if t > above]


def _more_often(station: Station, nodes: Sequence[Node], mission: float) -> Iterator[Ladder]:
    rounds: dict[tuple[str, float], list[Node]] = {}
    for node in nodes:
        for test in node.data.tests:
            rounds.setdefault((sort_of(test, node.data), test.interval), []).append(node)
    for (sort, old), members in rounds.items():
        names = tuple(dict.fromkeys(node.id for node in members))
        tests = [(test, node.data) for node in members for test in node.data.tests]
        above = max((test.interval for test, _ in tests if test.interval < old), default=0.0)
        verb = {"proof test": "Test", "partial test": "Partly test", "overhaul": "Overhaul"}[sort]
        moved = {t.campaign for t, data in tests if (sort_of(t, data), t.interval) == (sort, old)}
        apart = name_list(sorted(filter(None, moved))) if any(moved) else ""
        yield tuple(
            Change(
                "overhaul" if sort == "overhaul" else "interval",
                f"{verb} {station.title(names)} {_every(new)}",
                _HARMLESS + (f" It leaves the campaign {apart}." if apart else ""),
                names,
                _on_tests(names, partial(_with_interval, sort=sort, old=old, new=new)),
            )
            for new in _shorter(old, mission, above)
        )


def _with_interval(node: Node, sort: str, old: float, new: float) -> Iterator[ProofTest]:
    for test in node.data.tests:
        is_meant = (sort_of(test, node.data), test.interval) == (sort, old)
        yield _retimed(test, new) if is_meant else test


def _retimed(test: ProofTest, interval: float) -> ProofTest:
    """Staggered tests stay staggered, and a bypass that follows another still does."""
    phase = test.first_time % test.interval
    if test.bypass and 0 < phase < test.interval / 20:
        return replace(on_its_own(test), interval=interval, first=interval + phase)
    return replace(
        on_its_own(test), interval=interval, first=phase * interval / test.interval or None
    )


def all_twice_as_often(nodes: Sequence[Node]) -> Ladder:
    """For a function that no one part of limits."""

    def halved(node: Node) -> Iterator[ProofTest]:
        return (t if t.replaces else _retimed(t, t.interval / 2) for t in node.data.tests)

    names = tuple(node.id for node in nodes if node.data.lambda_du and main_test(node.data))
    if not names or any(test.campaign for node in nodes for test in node.data.tests):
        return ()
    title = f"Test all {len(names):,} devices twice as often"
    return (Change("interval", title, _HARMLESS, names, _on_tests(names, halved)),)


def _with_test(node: Node, test: ProofTest) -> _Plan:
    return (*node.data.tests, test)


def _first_test(station: Station, names: Sequence[str], mission: float) -> Ladder:
    assumes = "Assumes a proof test that finds every hidden failure."
    yearly = (t * MONTH for t in (24, 12, 6) if t * MONTH < mission and names)
    return tuple(
        Change(
            "interval",
            f"Test {station.title(names)} {_every(interval)}",
            assumes,
            tuple(names),
            _on_tests(names, partial(_with_test, test=ProofTest(interval))),
        )
        for interval in yearly
    )


def _partial_stroke(station: Station, tested: Sequence[Node]) -> Ladder:
    nodes = [
        node
        for node in tested
        if _main(node).coverage > STROKE_COVERAGE
        and all(sort_of(test, node.data) != "partial test" for test in node.data.tests)
    ]
    names = tuple(node.id for node in nodes)
    assumes = (
        f"Assumes a stroke in service that finds {percent(STROKE_COVERAGE)} of the hidden failures,"
        " needs no bypass and causes no trips."
    )
    return tuple(
        Change(
            "partial test",
            f"Partial stroke test of {station.title(names)} {_every(interval)}",
            assumes,
            names,
            _on_tests(names, partial(_with_test, test=ProofTest(interval, None, STROKE_COVERAGE))),
        )
        for interval in (3 * MONTH, MONTH)
        if nodes and all(2 * interval <= _main(node).interval for node in nodes)
    )


def _overhaul(station: Station, nodes: Sequence[Node], mission: float) -> Ladder:
    """It falls on the day of a proof test."""
    names = tuple(node.id for node in nodes)
    steps = {_main(node).interval for node in nodes}
    longest = max(steps, default=mission)
    counts = range(min(int(mission / 2 / longest), 120), 1, -1)
    intervals = [n * longest for n in counts if _divides(n * longest, mission)]
    assumes = "Assumes that an overhaul leaves the equipment as new, while the plant is stopped."
    return tuple(
        Change(
            "overhaul",
            f"Overhaul {station.title(names)} {_every(interval)}",
            assumes,
            names,
            _on_tests(names, partial(_with_test, test=ProofTest(interval, replaces=True))),
        )
        for interval in intervals[:_RUNGS]
    )


def _higher_coverage(station: Station, nodes: Sequence[Node]) -> Ladder:
    if not nodes:
        return ()

    def raised(node: Node) -> Iterator[ProofTest]:
        main = _main(node)
        better = replace(main, coverage=round((1 + main.coverage) / 2, 12))
        return (better if test is main else test for test in node.data.tests)

    names, coverages = tuple(n.id for n in nodes), {(1 + _main(n).coverage) / 2 for n in nodes}
    goal = f" to {percent(min(coverages))}" if len(coverages) == 1 else ""
    return (
        Change(
            "coverage",
            f"Raise the proof-test coverage of {station.title(names)}{goal}",
            "Assumes a better procedure that finds half of what the present one misses.",
            names,
            _on_tests(names, raised),
            (Outlay("better_test", sum(1 / _main(node).interval for node in nodes)),),
        ),
    )


def _other_dates(station: Station, tested: Sequence[Node]) -> Iterator[Ladder]:
    if all(are_tested_together(kind) for kind in station.twins):
        legs = list(station.legs.values())
        yield (staggered(f"Stagger the tests of {station.title()}", legs),)
    longest = {node.id: max(test.bypass for test in node.data.tests) for node in tested}
    hours = [max(longest.get(name, 0.0) for name in parts) for parts in station.legs.values()]
    if sum(map(bool, hours)) > 1:
        parts = enumerate(station.legs.values())
        delays = {
            name: sum(hours[:at]) for at, names in parts for name in names if longest.get(name)
        }
        title = f"Bypass {station.title()} one after the other"
        assumes = "Assumes that each is back in service before the next is bypassed."
        edit = _on_tests(delays, partial(_delayed, delays=delays))
        yield (Change("in turn", title, assumes, station.names, edit),)


def _delayed(node: Node, delays: Mapping[str, float]) -> Iterator[ProofTest]:
    for test in node.data.tests:
        if delay := delays[node.id]:
            offset = test.offset + delay if test.campaign else test.offset
            test = replace(test, first=test.first_time + delay, offset=offset)
        yield test


def staggered(title: str, teams: Sequence[Sequence[str]]) -> Change:
    """Each team's whole test plan is moved, by an equal part of its proof test's interval."""
    turn = {name: at / len(teams) for at, team in enumerate(teams) for name in team}

    def moved(node: Node) -> Iterator[ProofTest]:
        main = main_test(node.data)
        for test in node.data.tests:
            if main and turn[node.id] and not test.replaces:
                phase = round(test.first_time + turn[node.id] * main.interval, 6) % test.interval
                if test.campaign:
                    test = replace(test, offset=phase, first=test.interval + phase)
                else:
                    test = replace(test, first=phase or None)
            yield test

    edit, answers = _on_tests(turn, moved), {"staggered-tests": _PROCEDURE}
    return Change("stagger", title, _CHECKS_OTHERS, tuple(turn), edit, answers=answers)


def changes_to_campaigns(nodes: Iterable[Node], project: Document) -> Iterator[Ladder]:
    """Each campaign that tests any of these nodes, at the shorter intervals that it allows."""
    members: dict[str | None, list[str]] = {}
    for node in nodes:
        for test in node.data.tests:
            members.setdefault(test.campaign, []).append(node.id)
    for campaign in (each for each in project.campaigns if each.id in members):
        shorter = sorted((t for t in campaign.allowed if t < campaign.interval), reverse=True)
        names = tuple(dict.fromkeys(members[campaign.id]))
        yield tuple(
            Change(
                "campaign",
                f"Run {quote(campaign.id)} {_every(interval)}",
                f"{_HARMLESS} It tests {name_list(names, NAMED)}.",
                names,
                partial(with_intervals, intervals={campaign.id: interval}),
            )
            for interval in shorter[: _RUNGS + 1]
        )
