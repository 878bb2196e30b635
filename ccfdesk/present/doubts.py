"""The doubts and other problems of a drawing or a scenario."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.analysis.review.problems import GROUNDS, Problem
from ccfdesk.model.basics.units import per_year
from ccfdesk.model.records.document import Document
from ccfdesk.present.blocks import Block, Cell, Outlet, Points, Sentence, Tone, figure, table
from ccfdesk.present.figures import CAUTIOUS
from ccfdesk.present.project import FunctionLine, ScenarioLine

if TYPE_CHECKING:
    from ccfdesk.analysis.scenario import ScenarioAssessment

PROBLEM_HEAD = ("Severity", "Message", "Nodes", "Code", CAUTIOUS, "Accepted because")


def doubts(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    verdict = assessment.verdict
    priced = [(p, price_in_words(p, verdict) or "Not known.") for p in verdict.problems]
    yield table(
        "Open doubts",
        [("Doubt", 4), ("Price", 2.6)],
        ([p.message, price] for p, price in priced if p.severity == "warning"),
        "A doubt is a place where the drawing may not say what its author means. Its price is"
        " the result if the doubt is real.",
    )
    yield table(
        "Accepted doubts",
        [("Doubt", 3), ("Accepted because", 3), ("Price", 2.2)],
        ([p.message, p.accepted, price] for p, price in priced if p.accepted is not None),
        "The verdict leaves these out.",
    )
    notes = [
        f"{p.message} {price}" if p.price else p.message
        for p, price in priced
        if p.severity == "note" and p.code != "assumed" and p.accepted is None
    ]
    yield Points("Remarks", notes)


def problems(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """With their codes, for filters and scripts."""
    verdict = assessment.verdict
    yield table("", PROBLEM_HEAD, problem_rows(verdict.problems, verdict.remarks))


def problem_rows(found: Iterable[Problem], remarks: Iterable[str] = ()) -> Iterator[Sequence[Cell]]:
    for p in found:
        price = figure(p.price.figure if p.price else None)
        yield [p.severity, p.message, "; ".join(p.nodes), p.code, price, p.accepted or ""]
    yield from (["warning", text, "", "", "", ""] for text in remarks)


class Doubt(NamedTuple):
    """With the functions or scenarios in which it shows."""

    problem: Problem
    price: str = ""
    within: tuple[str, ...] = ()


class Ground(NamedTuple):
    title: str
    tone: Tone
    text: str  # why it holds; empty if it does not
    doubts: Sequence[Sequence[Doubt]] = ()  # like ones together
    lacks: Sequence[Sentence] = ()


_HOLDS = {
    "whole": "No part, signal or data is missing.",
    "counts": "All that is drawn enters the result.",
    "twins": "Like channels have like data and links.",
    "values": "No starting value is left, and none is odd.",
    "credit": "No credit is taken that is not earned.",
}


def like_together(found: Iterable[Doubt]) -> list[list[Doubt]]:
    """The open ones first, and of those the dearest; one with no price may be any.

    A slight one goes with its like, since it may come to matter once those are accepted.
    """

    def weight(doubt: Doubt) -> tuple[bool, bool, float]:
        problem = doubt.problem
        price = problem.price.figure if problem.price else inf
        return problem.severity != "warning", not problem.is_open, -price

    like: dict[object, list[Doubt]] = {}
    for doubt in sorted(found, key=weight):
        like.setdefault((doubt.problem.code, doubt.problem.is_open), []).append(doubt)
    return list(like.values())


def grounds(assessment: Assessment) -> list[Ground]:
    """What must be shown before a target counts as reached, each with what stands against it."""
    verdict, found = assessment.verdict, []
    doubts = [Doubt(p, price_in_words(p, verdict)) for p in verdict.problems if p.is_doubt]
    for key, title in (*GROUNDS.items(), (None, "The result is exact")):
        own = [doubt for doubt in doubts if doubt.problem.ground == key]
        is_open = any(doubt.problem.severity == "warning" for doubt in own)
        title = title.replace("function", assessment.document.intent.subject)
        if key or own:
            text = "" if own or not key else _HOLDS[key]
            found.append(Ground(title, "doubt" if is_open else "good", text, like_together(own)))
    if assessment.document.intent.has_sil and verdict.has_figure:
        lacks = [Sentence(*lead) for lead in (*verdict.limits, *verdict.gaps)]
        bars_target = verdict.limits and verdict.sil < _wanted_sil(assessment.document)
        bars_target = bars_target or any(lack.field == "max_trip_rate" for lack in lacks)
        tone: Tone = "bad" if bars_target else "doubt" if verdict.gaps else "good"
        text = "" if lacks else "Fault tolerance and capability allow the figure's SIL."
        found.append(Ground("The constraints hold", tone, text, (), lacks))
    return found


def _wanted_sil(document: Document) -> int:
    limit, target = document.target_limit, document.target
    return 0 if target is None or limit is None else target.sil or document.measure.band(limit)


def of_scenario(found: "ScenarioAssessment") -> list[Doubt]:
    def price(problem: Problem) -> str:
        if problem.price is None:
            return ""
        cost = ": not tolerable" if problem.price.misses_target else ""
        return f"If {problem.supposing}, {per_year(problem.price.figure)} a year{cost}."

    within = (found.scenario.id,)
    return [Doubt(p, price(p), within) for p in found.verdict.problems if p.is_doubt]


def of_project(
    functions: Iterable[FunctionLine], scenarios: Iterable[ScenarioLine]
) -> list[list[Doubt]]:
    """The open ones. A doubt about shared equipment is told once."""
    verdicts = [(f.name, f.verdict.problems) for f in functions if f.verdict]
    verdicts += [(s.scenario.id, s.found.verdict.problems) for s in scenarios if s.found]
    found: dict[object, Doubt] = {}
    for name, problems in verdicts:
        for problem in (p for p in problems if p.is_open):
            # One that names no node is about its own function or scenario.
            key = problem.key, "" if problem.nodes else name
            known = found.get(key, Doubt(problem))
            graver = problem if problem.severity == "warning" else known.problem
            found[key] = Doubt(graver, "", (*known.within, name))
    kinds = (
        like for like in like_together(found.values()) if like[0].problem.severity == "warning"
    )
    return sorted(kinds, key=lambda like: [*GROUNDS, None].index(like[0].problem.ground))
