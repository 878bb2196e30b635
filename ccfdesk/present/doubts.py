"""The doubts and other problems of a drawing or a scenario."""

from collections.abc import Iterable, Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.present.blocks import Block, Cell, Outlet, Points, figure, table
from ccfdesk.present.figures import CAUTIOUS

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
