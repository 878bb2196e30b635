"""Runs the rules over a drawing or a cause, and matches what they find with the acceptances."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ccfdesk.analysis.doubts.counts import left_out, no_effect
from ccfdesk.analysis.doubts.credit import control, demands, dependence, operation
from ccfdesk.analysis.doubts.facts import CauseFacts, Facts
from ccfdesk.analysis.doubts.rule import RULES, Scope
from ccfdesk.analysis.doubts.surroundings import ALONE, Surroundings
from ccfdesk.analysis.doubts.twins import betas, no_group, odd_twin, one_sided
from ccfdesk.analysis.doubts.values import mission, numbers
from ccfdesk.analysis.doubts.whole import data, parts, signals
from ccfdesk.analysis.review.problems import Problem, in_order
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.editing.acceptance import seal_of
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Acceptance, Subject
from ccfdesk.progress import checkpoint

# Importing a file enters its rules. This is also their order, and that of their readings.
_FILES = (
    *(signals, parts, left_out, no_group, no_effect, data, one_sided, odd_twin, dependence),
    *(mission, betas, numbers, operation, control, demands),
)


def with_doubts(survey: Survey, surroundings: Surroundings = ALONE) -> Survey:
    """The survey, with the drawing's doubts among its problems."""
    facts = Facts(survey, surroundings)
    doubts = doubts_of(facts, ("function", "layers"))
    doubts = with_acceptances(doubts, survey.document, survey.document.accepted)
    problems = in_order([*doubts, *left_out.unused(facts), *survey.problems])
    return dataclasses.replace(survey, problems=tuple(problems))


def doubts_of(facts: Facts | CauseFacts, scopes: Sequence[Scope]) -> list[Problem]:
    """Each doubt once: groups with the same members raise the same one."""
    cause = facts.place + 1 if isinstance(facts, CauseFacts) else 0
    order = [file.__name__ for file in _FILES]
    found: dict[object, Problem] = {}
    for rule in sorted(RULES, key=lambda rule: order.index(rule.find.__module__)):
        if rule.scope in scopes:
            checkpoint()
            for doubt in rule.find(facts):
                problem = rule.problem(doubt, cause)
                found.setdefault(problem.key, problem)
    return list(found.values())


def with_acceptances(
    doubts: Sequence[Problem],
    document: Document,
    accepted: Iterable[Acceptance],
    scenario: str = "",
) -> list[Problem]:
    """An acceptance holds for the one doubt that it can mean, for as long as its seal does."""
    known: dict[tuple[str, frozenset[str]], list[tuple[Subject, int]]] = defaultdict(list)
    for place, doubt in enumerate(doubts):
        for subject in (doubt.subject, *doubt.formerly):
            for nodes in {frozenset(subject.nodes), subject.key[1]}:
                known[subject.code, nodes].append((subject, place))
    given: dict[int, Acceptance] = {}
    for acceptance in sorted(accepted, key=lambda each: each.within):  # the general ones first
        candidates = known[acceptance.code, frozenset(acceptance.nodes)]
        given |= dict.fromkeys(_meant(acceptance.subject, candidates), acceptance)
    return [
        _accepted(doubt, given[place], document, scenario) if place in given else doubt
        for place, doubt in enumerate(doubts)
    ]


def _meant(saved: Subject, candidates: Sequence[tuple[Subject, int]]) -> set[int]:
    """Older files leave parts of a subject out. That is enough where only one doubt fits."""
    if exact := {place for subject, place in candidates if subject.key == saved.key}:
        return exact
    fitting = {
        place
        for subject, place in candidates
        if all(part in (whole, "", 0) for part, whole in zip(saved[2:], subject[2:], strict=True))
    }
    return fitting if len(fitting) == 1 else set()


def _accepted(doubt: Problem, given: Acceptance, document: Document, scenario: str) -> Problem:
    if doubt.acceptance is not None:
        return doubt
    if given.seal in ("", seal_of(document, given.subject, scenario)):
        return dataclasses.replace(doubt, severity="note", acceptance=given)
    before = f" It was accepted before these nodes changed, because: {given.because}"
    return dataclasses.replace(doubt, message=doubt.message + before)
