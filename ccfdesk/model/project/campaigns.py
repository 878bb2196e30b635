"""Test campaigns: which tests are done together, and the edits that keep them in step.

The file gives a test only its campaign. In memory the test also holds the `interval` and `first`
that follow, so the solver knows nothing of campaigns. Those two are the truth: a test that is
given other dates leaves its campaign.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, Literal

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote, suggestion
from ccfdesk.model.basics.limits import check_time
from ccfdesk.model.checks.project_checks import check_campaign
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Campaign, Failure, ProofTest
from ccfdesk.model.records.nodes import Channel, Drawn, Markov, Node

TestKind = Literal["proof test", "partial test", "overhaul"]
_BLANK = ProofTest()  # a file omits a field only if it holds the default itself, not an equal 0
_NEW_TESTS: dict[TestKind, ProofTest] = {
    "proof test": _BLANK,
    "partial test": ProofTest(coverage=0.0),  # no credit until its coverage is entered
    "overhaul": ProofTest(replaces=True),
}
_GATHERED = {
    "sensor": "Sensors",
    "logic": "Logic solvers",
    "final element": "Final elements",
    "partial test": "Partial tests",
    "overhaul": "Overhauls",
}


def kinds_of_tests(data: Failure) -> list[TestKind]:
    """For each of its tests. The proof test is the one that finds the most, or else the rarest."""
    ranks = {at: (t.coverage, t.interval) for at, t in enumerate(data.tests) if not t.replaces}
    proof = max(ranks, key=ranks.__getitem__, default=None)
    return [
        "proof test" if at == proof else "partial test" if at in ranks else "overhaul"
        for at in range(len(data.tests))
    ]


def find_test(data: Failure, kind: TestKind) -> ProofTest | None:
    kinds = kinds_of_tests(data)
    return data.tests[kinds.index(kind)] if kind in kinds else None


def with_test(node: Node, kind: TestKind, how: Callable[[ProofTest], ProofTest | None]) -> Node:
    """Changes, adds or removes its test of this kind."""
    kinds, tests = kinds_of_tests(node.data), list(node.data.tests)
    at = kinds.index(kind) if kind in kinds else 0 if kind == "proof test" else len(tests)
    new = how(tests.pop(at) if kind in kinds else _NEW_TESTS[kind])
    tests[at:at] = [new] if new else []
    return replace(node, failure=replace(node.data, tests=tuple(tests)))


def members(document: Document) -> dict[str, list[str]]:
    """For each campaign, the nodes that have a test in it."""
    found: dict[str, list[str]] = {campaign.id: [] for campaign in document.campaigns}
    for node in document.nodes if found else ():
        for name in {test.campaign for test in node.data.tests}:
            found.get(name or "", []).append(node.id)
    return found


def find(document: Document, name: str) -> Campaign:
    return _named(_by_name(document), name)


def _by_name(document: Document) -> dict[str, Campaign]:
    return {campaign.id: campaign for campaign in document.campaigns}


def _named(known: Mapping[str, Campaign], name: str) -> Campaign:
    if name not in known:
        raise InputError(f"There is no campaign {quote(name)}.{suggestion(name, known)}")
    return known[name]


def in_step(test: ProofTest, campaign: Campaign) -> ProofTest:
    """The test, done at its offset after each round of this campaign."""
    first = campaign.interval + test.offset if test.offset else None
    return replace(test, campaign=campaign.id, interval=campaign.interval, first=first)


def on_its_own(test: ProofTest) -> ProofTest:
    return replace(test, campaign=None, offset=_BLANK.offset)


def _with_tests(document: Document, how: Callable[[ProofTest], ProofTest]) -> Document:
    def changed(node: Drawn) -> Drawn:
        if isinstance(node, Markov) or node.failure is None:
            return node
        try:
            tests = tuple(map(how, node.failure.tests))
        except InputError as error:
            raise error.at(f"Node {quote(node.id)}", node.id) from None
        if tests == node.failure.tests:
            return node
        return replace(node, failure=replace(node.failure, tests=tests))

    nodes = tuple(map(changed, document.nodes))
    return document if nodes == document.nodes else replace(document, nodes=nodes)


def resolved(saved: Document) -> Document:
    """A document as it was read, with the dates of its campaigns' tests worked out."""
    known = _by_name(saved)
    for campaign in saved.campaigns:
        check_campaign(campaign)

    def dated(test: ProofTest) -> ProofTest:
        if test.campaign is None:
            if test.offset:
                raise InputError("a test's offset needs a campaign. Without one, use first.")
            if not test.interval:
                raise InputError("a test needs an interval, which is positive, or a campaign.")
            return test
        if test.interval or test.first is not None:
            raise InputError("a test in a campaign has no interval and no first. Use offset.")
        check_time("a test's offset", test.offset)
        return in_step(test, _named(known, test.campaign))

    return _with_tests(saved, dated)


def as_saved(document: Document) -> Document:
    """The reverse of `resolved`."""

    def undated(test: ProofTest) -> ProofTest:
        offset = test.offset or _BLANK.offset
        return replace(test, interval=_BLANK.interval, first=None, offset=offset)

    return _with_tests(reconciled(document), lambda test: undated(test) if test.campaign else test)


def reconciled(document: Document) -> Document:
    """After any edit of tests: one that was delayed gets that offset, and a stray one leaves."""
    known = _by_name(document)

    def settled(test: ProofTest) -> ProofTest:
        if test.campaign is None:
            return on_its_own(test) if test.offset else test
        if _is_stray(test, known):
            return on_its_own(test)
        campaign = known[test.campaign]
        if in_step(test, campaign) == test:
            return test
        return in_step(replace(test, offset=_delay(test)), campaign)

    return _with_tests(document, settled)


def _is_stray(test: ProofTest, known: Mapping[str, Campaign]) -> bool:
    campaign = known.get(test.campaign or "")
    return not (campaign and campaign.interval == test.interval <= test.first_time)


def _delay(test: ProofTest) -> float:
    return round(test.first_time - test.interval, 6)


def leavers(document: Document) -> list[str]:
    """The nodes that `reconciled` takes out of a campaign."""
    known = _by_name(document)
    return [
        node.id
        for node in (document.nodes if known else ())
        if any(test.campaign in known and _is_stray(test, known) for test in node.data.tests)
    ]


def add(document: Document, campaign: Campaign) -> Document:
    if campaign.id in _by_name(document):
        raise InputError(f"There already is a campaign named {quote(campaign.id)}.")
    return replace(document, campaigns=(*document.campaigns, campaign))


def update(document: Document, name: str, /, **fields: Any) -> Document:
    """Changes or renames a campaign, and with it every test in it."""
    new = replace(find(document, name), **fields)
    if new.id != name and new.id in _by_name(document):
        raise InputError(f"There already is a campaign named {quote(new.id)}.")
    check_campaign(new)
    return _with_campaigns(document, {name: new})


def with_intervals(document: Document, intervals: Mapping[str, float]) -> Document:
    """Gives these campaigns these intervals, in a project or on one of its drawings."""
    known = _by_name(document)
    changed = {n: replace(_named(known, n), interval=hours) for n, hours in intervals.items()}
    return _with_campaigns(document, changed)


def _with_campaigns(document: Document, changed: Mapping[str, Campaign]) -> Document:
    def moved(test: ProofTest) -> ProofTest:
        campaign = changed.get(test.campaign or "")
        return in_step(test, campaign) if campaign else test

    listed = tuple(changed.get(campaign.id, campaign) for campaign in document.campaigns)
    return replace(_with_tests(reconciled(document), moved), campaigns=listed)


def delete(document: Document, names: Container[str]) -> Document:
    """Their tests keep their dates."""
    kept = tuple(campaign for campaign in document.campaigns if campaign.id not in names)
    return reconciled(replace(document, campaigns=kept))


def joined(node: Node, campaign: Campaign, kind: TestKind = "proof test") -> Node:
    """The node with its test of this kind in the campaign. A staggered one keeps its delay."""

    def moved(test: ProofTest) -> ProofTest:
        if test.campaign is None and test.interval:
            test = replace(test, offset=round(test.first_time % test.interval, 6))
        return in_step(test, campaign)

    assumed = tuple(field for field in node.assumed if field != "tests" or kind != "proof test")
    return replace(with_test(node, kind, moved), assumed=assumed)


def assign(
    document: Document, ids: Iterable[str], name: str | None, kind: TestKind = "proof test"
) -> Document:
    """Puts these nodes' tests of one kind into a campaign. With None they leave theirs."""
    if name is None:
        tested = [node for node in ids if find_test(document.by_id[node].data, kind)]
        return edits.change(document, tested, lambda node: with_test(node, kind, on_its_own))
    campaign = find(document, name)
    return edits.change(document, ids, lambda node: joined(node, campaign, kind))


def imported(document: Document, campaigns: Iterable[Campaign]) -> Document:
    """With those of another file's campaigns that its tests name. No test's dates change."""
    named = {test.campaign for node in document.nodes for test in node.data.tests}
    wanted = named.difference(_by_name(document))
    new = (campaign for campaign in campaigns if campaign.id in wanted)
    return reconciled(replace(document, campaigns=(*document.campaigns, *new)))


def gatherable(document: Document) -> dict[tuple[str, float], list[tuple[str, int]]]:
    """The tests that could form a campaign, by its title and interval: each node and place.

    A test that comes before the first round cannot join one without changing the figures, and a
    starting value is not yet anyone's plan.
    """
    found = defaultdict(list)
    for node in document.nodes:
        stage = node.stage if isinstance(node, Channel) else None
        for at, kind in enumerate(kinds_of_tests(node.data)):
            test = node.data.tests[at]
            if not test.campaign and _delay(test) >= 0 and "tests" not in node.assumed:
                title = _GATHERED.get(kind) or _GATHERED.get(stage or "", "Other equipment")
                found[title, test.interval].append((node.id, at))
    return dict(sorted(found.items()))


def gathered(document: Document) -> Document:
    """Puts like tests of like equipment into new campaigns. No figure changes."""
    known, homes = _by_name(document), defaultdict[str, dict[int, Campaign]](dict)
    for (title, interval), tests in gatherable(document).items():
        if title not in known or known[title].interval != interval:
            title = edits.free_name(title, known)
            known[title] = Campaign(title, interval)
        for name, at in tests:
            homes[name][at] = known[title]

    def housed(node: Node) -> Node:
        home = homes[node.id]
        tests = (
            in_step(replace(test, offset=_delay(test)), home[at]) if at in home else test
            for at, test in enumerate(node.data.tests)
        )
        return replace(node, failure=replace(node.data, tests=tuple(tests)))

    return replace(edits.change(document, homes, housed), campaigns=tuple(known.values()))
