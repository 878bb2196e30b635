"""The doubt about twins that differ in a value, as a slip of the hand would leave them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any

from msgspec.structs import replace

from ccfdesk.analysis.ccf.redundancy import bits, connected_sets
from ccfdesk.analysis.ccf.twins import UNVOUCHED, origin
from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list, verb
from ccfdesk.model.basics.names import family_key
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.operation import (
    bypassed_in_turn,
)
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.failure import ProofTest
from ccfdesk.model.records.nodes import (
    Node,
)
from ccfdesk.model.structure.roles import has_own_family, with_role

_RATES = ("q", "lambda_du", "lambda_dd")


@rule("odd-twin", "twins")
def odd_twins(facts: Facts) -> Iterator[Doubt]:
    for twins in facts.twins.sets:
        twins = [twin for twin in twins if twin.failure and not twin.data.law]
        if len({twin.data for twin in twins}) < 2:
            continue
        worst: dict[str, dict[str, Any]] = defaultdict(dict)  # for each twin, what changes
        for name, field, value in chain(_rates(twins), _times(twins, facts), _tests(twins, facts)):
            worst[name][field] = value
        if not worst:
            continue
        names = tuple(twin.id for twin in twins)
        fields = {FIELDS[field].label: None for changes in worst.values() for field in changes}
        yield Doubt(
            f"{name_list(names)} are twins, but differ in: {', '.join(fields)}."
            f" {name_list(list(worst))} {verb(worst, 'get')} the better value.",
            names,
            Reading(
                "Give each the worse value",
                partial(_with_values, names, worst),
                "each has the worse value",
            ),
        )


@rule("odd-twin", "twins")
def odd_roles(facts: Facts) -> Iterator[Doubt]:
    """Channels of one named family are no peers if their roles differ, which hides much else."""
    redundancy, families = facts.redundancy, defaultdict[str, int](int)
    for index in bits(redundancy.backed_up & redundancy.channels) if facts.is_safety else ():
        if has_own_family(node := redundancy.nodes[index]):
            families[family_key(getattr(node, "family", None))] |= 1 << index
    for family in families.values():
        for mask in connected_sets(family, redundancy.partners.__getitem__):
            names = redundancy.names(mask)
            roles = Counter(facts.stages.get(name) for name in names)
            if len(roles) > 1:
                role = max(filter(None, roles), key=roles.__getitem__)
                alike = partial(edits.change, ids=names, how=partial(with_role, role=role))
                yield Doubt(
                    f"{name_list(names)} are of one family and back each other up, but differ in"
                    " their role. So they form no group, and are not compared.",
                    names,
                    cure=Cure(f"Give each the role {role}", alike),
                    about="role",
                )


def _rates(twins: Sequence[Node]) -> Iterator[tuple[str, str, float]]:
    """Rates may differ where the device or the source does."""
    origins: dict[object, list[Node]] = defaultdict(list)
    for twin in twins:
        origins[origin(twin)].append(twin)
    edited = origins.pop(UNVOUCHED, [])
    for alike in [[*named, *edited] for named in origins.values()] or [edited]:
        for field in _RATES:
            yield from _raised(alike, field)


def _raised(twins: Sequence[Node], field: str) -> Iterator[tuple[str, str, float]]:
    largest = max((getattr(twin.data, field) for twin in twins), default=0.0)
    return ((twin.id, field, largest) for twin in twins if getattr(twin.data, field) < largest)


def _times(twins: Sequence[Node], facts: Facts) -> Iterator[tuple[str, str, Any]]:
    """The repair times, and what follows a detected failure."""
    yield from _raised([twin for twin in twins if twin.data.lambda_du], "mrt")
    if not (detecting := [twin for twin in twins if twin.data.lambda_dd]):
        return
    mttr = max(twin.data.mttr for twin in detecting)
    origins = {origin(twin) for twin in detecting}
    for twin in twins:  # one that is about to get a detected rate needs the time as well
        if twin.data.mttr < mttr and (twin.data.lambda_dd or origin(twin) in origins):
            yield twin.id, "mttr", mttr
    worst = max((twin.data.on_detected for twin in detecting), key=("trip", None, "repair").index)
    for twin in detecting if facts.is_safety else ():
        if twin.data.on_detected != worst:
            yield twin.id, "on_detected", worst


def _tests(twins: Sequence[Node], facts: Facts) -> Iterator[tuple[str, str, Any]]:
    """The plan of the least tested twin, with the least coverage and the longest bypass of any."""
    plans = {
        twin.id: sorted(twin.data.tests, key=lambda test: (test.interval, test.coverage))
        for twin in twins
        if twin.data.lambda_du
    }
    if len({_without_dates(plan) for plan in plans.values()}) < 2:
        return
    worst = max(plans.values(), key=partial(_exposure, mission=facts.document.mission_time))
    ranks = zip(*(plan for plan in plans.values() if len(plan) == len(worst)), strict=True)
    worst = [
        replace(
            max(tests, key=lambda test: test.interval),
            coverage=min(test.coverage for test in tests),
            bypass=max(test.bypass for test in tests),
            replaces=all(test.replaces for test in tests),
        )
        for tests in ranks
    ]
    for name, plan in plans.items():
        if _without_dates(plan) != _without_dates(worst):
            dates = {test.interval: test.first for test in plan}
            yield (
                name,
                "tests",
                tuple(replace(t, first=dates.get(t.interval, t.first)) for t in worst),
            )


def _without_dates(plan: Sequence[ProofTest]) -> object:
    return tuple((test.interval, test.coverage, test.bypass) for test in plan)


def _exposure(plan: Sequence[ProofTest], mission: float) -> float:
    """How long a hidden failure can wait, averaged over the rate. Frequent tests come first."""
    hours, reached = 0.0, 0.0
    for test in plan:
        hours += max(0.0, test.coverage - reached) * min(test.interval, mission)
        reached = max(reached, test.coverage)
    return hours + (1 - reached) * mission


def _with_values(
    twins: Sequence[str], worst: Mapping[str, Mapping[str, Any]], document: Document
) -> Document:
    def changed(node: Node) -> Node:
        fields = worst[node.id]
        node = replace(node, failure=replace(node.data, **fields))
        return node if fields.keys().isdisjoint(_RATES) else replace(node, device=None)

    after = edits.change(document, worst, changed)
    bypassed = [after.by_id[name].data.tests for name in twins]
    starts = [test.first_time for tests in bypassed for test in tests if test.bypass]
    has_new_tests = any("tests" in fields for fields in worst.values())
    return (
        bypassed_in_turn(after, twins) if has_new_tests and len({*starts}) < len(starts) else after
    )
