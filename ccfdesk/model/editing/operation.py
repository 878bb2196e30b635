"""How the plant is run: the dates of tests, bypasses and overhauls, and fail-safe links."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from msgspec.structs import replace

from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Node

_ONE_ROUND = 2  # tests within so many times the sum of their bypasses follow each other directly


def are_tested_together(nodes: Sequence[Node]) -> bool:
    """Also if they are only kept apart so that their bypasses follow each other."""
    plans = [sorted({(t.interval, t.first_time) for t in node.data.tests}) for node in nodes]
    if len({tuple(interval for interval, _ in plan) for plan in plans}) > 1:
        return False
    slack = _ONE_ROUND * sum(max((t.bypass for t in n.data.tests), default=0.0) for n in nodes)
    return all(max(own)[1] - min(own)[1] <= slack for own in zip(*plans, strict=True))


def bypassed_in_turn(document: Document, names: Sequence[str]) -> Document:
    """Each node's whole test plan starts when the longest bypass of the one before has ended."""
    delay, delays = 0.0, {}
    for name in names:
        delays[name] = delay
        delay += max((test.bypass for test in document.by_id[name].data.tests), default=0.0)

    def delayed(node: Node) -> Node:
        tests = tuple(replace(t, first=t.first_time + delays[node.id]) for t in node.data.tests)
        return replace(node, failure=replace(node.data, tests=tests))

    late = [name for name in names if delays[name] and document.by_id[name].data.tests]
    return edits.change(document, late, delayed)


def longest_service(data: Failure, mission: float) -> float:
    """The greatest age that the device reaches."""
    dates = {
        test.first_time + n * test.interval
        for test in data.tests
        if test.replaces
        for n in range(max(0, math.ceil((mission - test.first_time) / test.interval)))
    }
    return max(later - earlier for earlier, later in pairwise([0.0, *sorted(dates), mission]))


def with_overhaul(node: Node, interval: float | None) -> Node:
    """It falls on the day of a proof test if that can be. None takes it away."""
    tests = [test for test in node.data.tests if not test.replaces]
    if interval is not None:
        old = next((test for test in node.data.tests if test.replaces), ProofTest(interval))
        tests.append(replace(old, interval=interval, replaces=True))
    return replace(edits.with_failure(node, tests=tuple(tests)), assumed=node.assumed)


def set_fail_safe(document: Document, supply: str, users: Iterable[str], is_safe: bool) -> Document:
    def marked(node: Node) -> Node:
        wanted = (
            need for need in node.needs if (is_safe if need == supply else need in node.fail_safe)
        )
        return replace(node, fail_safe=tuple(wanted))

    return edits.change(document, users, marked)
