"""The one judge: prices the doubts of a function or a scenario, and judges its target."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol

from ccfdesk.analysis.review.problems import Price, Problem, in_order
from ccfdesk.progress import checkpoint

State = Literal["met", "not shown", "missed"]
Tone = Literal["good", "doubt", "bad"]
TONES: dict[State | None, Tone] = {
    "met": "good",
    "missed": "bad",
    "not shown": "doubt",
    None: "doubt",
}
MEETS: dict[State | None, bool] = {"met": True, "missed": False}
_ROUNDING = 1e-9
_ALWAYS_WARNED = ("whole", "counts")


class Lead(NamedTuple):
    """A line of the verdict, with the field of these nodes that would change it."""

    text: str
    nodes: tuple[str, ...] = ()
    field: str = ""


class NextStep(NamedTuple):
    """What most stands in the way of "met": a field to fill in, or a doubt to settle."""

    text: str
    nodes: tuple[str, ...] = ()
    field: str = ""
    doubt: Problem | None = None

    @property
    def action(self) -> str:
        """What to do about it; empty if the text says so itself."""
        if self.doubt is None:
            return "Enter what is missing." if self.field else ""
        cure = self.doubt.cure if self.doubt.supposing else None
        return f"{cure.label if cure else 'Put it right'}, or accept the doubt."

    @property
    def sentence(self) -> str:
        return f"{self.text} {self.action}".rstrip()


class Claim(Protocol):
    """A function or a scenario, as far as the judge needs to know it."""

    drawn: Price
    has_target: bool

    def alone(self, doubt: Problem) -> Price | None:
        """The price of one reading, which may be an estimate. None if it cannot be solved."""

    def together(self, doubts: Sequence[Problem]) -> Price | None:
        """Exactly, under these readings in this order, and under any limits on credit."""


class Judgement(NamedTuple):
    state: State | None  # None with no target
    cautious: Price
    problems: tuple[Problem, ...]
    next_step: NextStep | None  # always there if the target is not shown


def judge(claim: Claim, problems: Sequence[Problem], gaps: Sequence[Lead]) -> Judgement:
    """Prices each doubt, and judges the target under all the open ones together.

    `gaps` are what else keeps the target from being shown, the most urgent first.
    """
    priced = [_priced(claim, problem) for problem in problems]
    cautious, are_solved = _cautious(claim, [p for p in priced if p.is_open and p.price])
    problems = in_order(_graded(claim, priced, cautious))
    next_step = _next_step(claim, problems, gaps, cautious, are_solved)
    state: State = "missed" if claim.drawn.misses_target else "not shown" if next_step else "met"
    if state == "missed" or not claim.has_target:
        next_step = None
    return Judgement(state if claim.has_target else None, cautious, tuple(problems), next_step)


def _priced(claim: Claim, problem: Problem) -> Problem:
    if not problem.supposing:
        return problem
    checkpoint()
    return dataclasses.replace(problem, price=claim.alone(problem))


def _rise(claim: Claim, price: Price | None) -> int:
    """1 if it is worse than the drawing as it stands, -1 if better, and else 0."""
    drawn = claim.drawn
    if price is None or price.sil < drawn.sil or price.misses_target > drawn.misses_target:
        return 1
    if math.isclose(price.figure, drawn.figure, rel_tol=_ROUNDING):
        return int(price.is_checked < drawn.is_checked)
    return 1 if price.figure > drawn.figure else -1


def _cautious(claim: Claim, doubts: Sequence[Problem]) -> tuple[Price, bool]:
    """The worst of the drawing, of each price and of all together; and whether that was solved."""
    readings = sorted((p for p in doubts if _rise(claim, p.price) >= 0), key=lambda p: p.turn)
    prices = [p.price for p in readings if p.price]
    together = claim.together(readings)
    if together is not None:  # it is exact, and takes in each reading that was estimated
        dearest = max(readings, key=lambda p: p.price.figure if p.price else 0.0, default=None)
        if readings[1:] and dearest and dearest.price and dearest.price.figure > together.figure:
            prices += filter(None, [claim.together([dearest])])
        prices = [*(price for price in prices if price.is_exact), together]
    prices = [price for price in (claim.drawn, *prices) if price.figure] or [claim.drawn]
    worst = Price(
        max(price.figure for price in prices),
        min(price.sil for price in prices),
        any(price.misses_target for price in prices),
        is_checked=all(price.is_checked for price in prices),
    )
    return worst, together is not None


def _costs(claim: Claim, price: Price) -> bool:
    """Whether it takes away the target or, with none, the SIL."""
    drawn = claim.drawn
    if not claim.has_target:
        return price.sil < drawn.sil or not drawn.figure
    return not drawn.misses_target and (price.misses_target or price.is_checked < drawn.is_checked)


def _graded(claim: Claim, problems: Sequence[Problem], cautious: Price) -> list[Problem]:
    """A priced doubt that costs nothing is a note, and one that can change nothing is none."""
    doubts = [p for p in problems if p.is_open and p.price]
    cost_only_together = _costs(claim, cautious) and not any(
        p.price and _costs(claim, p.price) for p in doubts
    )
    hide_each_other = cost_only_together and not any(_rise(claim, p.price) > 0 for p in doubts)
    graded = []
    for problem in problems:
        if problem.is_open and problem.price and not (hide_each_other and doubts[1:]):
            if not (rise := _rise(claim, problem.price)):
                continue
            matters = _costs(claim, problem.price) or (cost_only_together and rise > 0)
            if not matters and problem.ground not in _ALWAYS_WARNED:
                problem = dataclasses.replace(problem, severity="note")
        graded.append(problem)
    return graded


def _next_step(
    claim: Claim,
    problems: Sequence[Problem],
    gaps: Sequence[Lead],
    cautious: Price,
    are_solved: bool,
) -> NextStep | None:
    warnings = [p for p in problems if p.is_open and p.severity == "warning"]
    unpriced = [p for p in warnings if p.price is None]
    is_lost = cautious.misses_target or not are_solved or _costs(claim, cautious)
    priced = [p for p in (warnings or problems) if p.is_open and p.price] if is_lost else []
    priced.sort(key=lambda p: -p.price.figure if p.price else 0.0)
    first = (p for p in (*priced, *unpriced) if p.ground in _ALWAYS_WARNED)
    urgent = next(first, None) or next(iter(unpriced), None)
    if urgent is None and gaps:
        return NextStep(*gaps[0])
    if (doubt := urgent or next(iter(priced), None)) is not None:
        return NextStep(doubt.message, doubt.nodes, doubt=doubt)

    return (
        NextStep("The doubts cannot be solved together. Settle one of them.") if is_lost else None
    )
