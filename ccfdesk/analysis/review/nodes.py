"""What stops an analysis."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import MAX_POOLED, MAX_WRITTEN_OUT, Group
from ccfdesk.analysis.ccf.parameters import SETS
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model.basics.errors import InputError, count, name_list, quote
from ccfdesk.model.basics.units import PERIOD, percent
from ccfdesk.model.editing import edits
from ccfdesk.model.records.dependence import ModelName
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node, Resource, Voter
from ccfdesk.model.structure.graph import above, below, ends

MAX_TESTS = 100_000
MAX_LAW_TESTS = 10_000
_MOST_NAMED = 200


def no_system(document: Document) -> Problem:
    if not (candidates := ends(document)):
        return Problem("error", "empty", "There is nothing to analyse yet: add a channel.")
    largest = max(candidates[:50], key=lambda name: len(below(document, [name])))
    return Problem(
        "error",
        "no-system",
        f"It is not clear which node is the system (top): nothing depends on"
        f" {name_list(candidates)}. Link them, or mark one as the system.",
        tuple(candidates),
        Cure(f"Make {quote(largest)} the system", lambda d: replace(d, top=largest)),
    )


def review_nodes(
    document: Document, scope: Collection[str], counted: Collection[str]
) -> Iterator[Problem]:
    """`scope` is all that the system depends on; `counted` adds the sources of its cascades."""
    nodes = [node for node in document.nodes if node.id in counted]
    voters = [node for node in nodes if isinstance(node, Voter) and node.id in scope]
    for voter in voters:
        if (
            voter.switches_over
            or not voter.inputs
            or (voter.m > len(voter.inputs) and voter.demand is None)
        ):
            yield from _review_vote(voter)
    if any(voter.switches_over for voter in voters):
        for name in above(document, [voter.id for voter in voters if voter.inverted]):
            if name in scope and getattr(document.by_id[name], "switches_over", False):
                message = "is a 1oo2D, which cannot be inverted or depend on an inverted vote."
                yield Problem("error", "inverted-1oo2d", f"Voter {quote(name)} {message}", (name,))
    failing = [node for node in nodes if node.failure]
    if timed := {node.data.law: node.id for node in failing if node.data.law}:
        yield from _review_laws(timed, document.mission_time)
    yield from _review_tests(failing, document.mission_time)


def review_hit_sets(
    resource: Resource, groups: Sequence[Group], model: ModelName
) -> Iterator[Problem]:
    """`groups` are this resource's own."""
    coupling = resource.coupling
    if coupling is None or SETS not in MODELS[coupling.model or model].parameters:
        return
    used = {hit_set.hits for group in groups for hit_set in group.dependence.sets}
    if stray := [hit_set for hit_set in coupling.marshall_olkin if hit_set.hits not in used]:
        kept = tuple(hit_set for hit_set in coupling.marshall_olkin if hit_set.hits in used)
        how = partial(edits.with_coupling, marshall_olkin=kept)
        yield Problem(
            "error",
            "stray-set",
            f"The Marshall-Olkin set of {name_list(stray[0].hits)} lies in no group of"
            f" {quote(resource.id)}. Its nodes must all need that resource and back each other up.",
            (resource.id, *stray[0].hits),
            Cure("Remove such sets", partial(edits.change, ids=[resource.id], how=how)),
        )


def _review_vote(voter: Voter) -> Iterator[Problem]:
    inputs = len(voter.inputs)
    if not inputs:
        yield Problem(
            "error", "no-inputs", f"Voter {quote(voter.id)} has no inputs yet.", (voter.id,)
        )
    elif voter.switches_over and voter.vote != voter.variant:
        yield Problem(
            "error",
            "wrong-variant",
            f"Voter {quote(voter.id)} is {voter.vote}, but the variant {voter.variant} needs two"
            " inputs and m = 1.",
            (voter.id,),
            Cure("Make it a plain vote", partial(edits.set_fields, ids=[voter.id], variant=None)),
        )
    elif voter.m > inputs:
        yield Problem(
            "error",
            "too-few-inputs",
            f"Voter {quote(voter.id)} is {voter.vote}: m is {voter.m}, but it has only"
            f" {count(inputs, 'input')}.",
            (voter.id,),
            Cure(
                f"Make it {inputs}oo{inputs}", partial(edits.set_fields, ids=[voter.id], m=inputs)
            ),
        )


def _review_laws(users: dict[str, str], mission: float) -> Iterator[Problem]:
    """`users` has a node for each law."""
    import numpy as np

    from ccfdesk.analysis.timing import law_values

    series: set[tuple[float, float]] = set()
    times = np.linspace(0, mission, 33)
    for law, name in users.items():
        numbers = map(law_values.numbers_of, law_values.calls(law))
        series.update((n["interval"], n["first test"]) for n in numbers if "interval" in n)
        try:
            if not sum(max(0, mission - first) / step for step, first in series) <= MAX_LAW_TESTS:
                raise InputError(f"The laws hold over {MAX_LAW_TESTS:,} tests, which is the limit.")
            law_values.probability(law, times, times)
        except InputError as error:
            yield Problem("error", "bad-law", f"Node {quote(name)}: {error}", (name,))
            return


def _review_tests(nodes: Sequence[Node], mission: float) -> Iterator[Problem]:
    tested = [(node.id, test) for node in nodes for test in node.data.tests]
    series = {(test.interval, test.first_time) for _, test in tested}
    tests = sum(int((mission - first) // step) + 1 for step, first in series if first <= mission)
    if tests > MAX_TESTS:
        name, test = min(tested, key=lambda pair: pair[1].interval)
        yield Problem(
            "error",
            "too-many-tests",
            f"The mission holds {tests:,} tests; the limit is {MAX_TESTS:,}. Shorten the mission,"
            f" or test less often: {quote(name)} is tested every {PERIOD.show(test.interval)}.",
            (name,),
        )


def use_beta_model(resource: str) -> Cure:
    how = partial(edits.with_coupling, model="beta")
    return Cure("Use the β-factor model", partial(edits.change, ids=[resource], how=how))


def _review_size(document: Document, group: Group) -> Iterator[Problem]:
    is_alike = group.is_tested_alike(document)
    if len(group.members) > MAX_POOLED or not is_alike:
        limit = (
            f"{MAX_POOLED}"
            if is_alike
            else f"{MAX_WRITTEN_OUT} while they differ in their tests or MRT, else {MAX_POOLED}"
        )
        yield Problem(
            "error",
            "group-too-large",
            f"The group of {quote(group.resource)} has {len(group.members)} members; the limit"
            f" under the {MODELS[group.model].label} model is {limit}."
            " The β-factor model takes any size.",
            (group.resource,),
            use_beta_model(group.resource),
        )


def review_group_limits(document: Document, groups: Sequence[Group]) -> Iterator[Problem]:
    hidden: dict[str, float] = defaultdict(float)
    detected: dict[str, float] = defaultdict(float)
    for group in groups:
        beta, beta_d = group.hidden_beta, group.beta_d
        for member, weight in group.weights.items():
            hidden[member] += beta * weight
            detected[member] += beta_d * weight
        if group.has_subsets and len(group.members) > MAX_WRITTEN_OUT:
            yield from _review_size(document, group)
    over = [member for member in hidden if max(hidden[member], detected[member]) > 1 + 1e-12]
    for member in over[:_MOST_NAMED]:
        resources = [group.resource for group in groups if member in group.members]
        totals = {"β": hidden[member], "detected β": detected[member]}
        symbol = max(totals, key=totals.__getitem__)
        yield Problem(
            "error",
            "beta-over-100",
            f"The {symbol} of {name_list(resources)} add up to {percent(totals[symbol])} for"
            f" {quote(member)}; they cannot pass 100 %.",
            (member, *resources),
        )
