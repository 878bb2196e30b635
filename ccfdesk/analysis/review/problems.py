"""What the user should know about a drawing, and the edit that cures it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ccfdesk.model.editing.acceptance import seal_of
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.records.document import Document

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


# The order in which cautious readings are applied, before all others: links first, values last.
READINGS = (
    *("mixed-vote", "no-signal", "no-logic", "unlinked", "no-group", "no-effect", "perfect-input"),
    *("work-order", "lasting-damage", "cut-cycle", "pair-beta", "below-estimate"),
)


class Cure(NamedTuple):
    label: str
    edit: Edit


class Price(NamedTuple):
    """What the drawing comes to under a doubt's cautious reading."""

    figure: float  # PFD_avg, or at high demand PFH
    sil: int
    misses_target: bool
    is_exact: bool = True  # else only the doubt's own subsystems were solved again


@dataclass(frozen=True)
class Problem:
    """An error stops the analysis. A warning is a doubt: the figures may be too optimistic."""

    severity: Severity
    code: str  # a stable name for its kind; behaviour may hang on this, and never on the message
    message: str
    nodes: tuple[str, ...] = ()
    cure: Cure | None = field(default=None, compare=False, repr=False)
    supposing: str = ""  # if the cure is the doubt's cautious reading: that, to follow "If"
    other_cure: Cure | None = field(default=None, compare=False, repr=False)
    accepted: str | None = None  # the reason
    price: Price | None = None
    about: str = ""  # tells it from the other doubts of an import, which may have the same nodes

    @property
    def key(self) -> tuple[str, frozenset[str], str]:
        """Equal for one doubt, in whichever function or scenario it shows."""
        return self.code, frozenset(() if self.about else self.nodes), self.about

    def to_dict(self) -> dict[str, Any]:
        found = {"severity": self.severity, "code": self.code, "message": self.message}
        price = self.price and self.price.figure
        return {**found, "nodes": [*self.nodes], "cautious": price, "accepted": self.accepted}

    @property
    def cures(self) -> list[Cure]:
        return [cure for cure in (self.cure, self.other_cure) if cure]

    @property
    def is_doubt(self) -> bool:
        """One that is accepted or slight is a note, and still a doubt."""
        return self.severity == "warning" or self.accepted is not None or bool(self.supposing)

    @property
    def is_open(self) -> bool:
        return self.is_doubt and self.accepted is None


def place_of(problem: Problem) -> int:
    return READINGS.index(problem.code) if problem.code in READINGS else len(READINGS)


def in_order(problems: Iterable[Problem]) -> list[Problem]:
    return sorted(
        problems, key=lambda problem: (SEVERITIES.index(problem.severity), place_of(problem))
    )


def with_acceptances(problems: Iterable[Problem], document: Document) -> Iterator[Problem]:
    general_first = sorted(document.accepted, key=lambda each: each.within)
    reasons = {(each.code, frozenset(each.nodes), each.about): each for each in general_first}
    for problem in problems:
        given = (
            reasons.get(problem.key) or reasons.get((problem.code, frozenset(problem.nodes), ""))
            if reasons
            else None
        )
        if given is None or problem.severity != "warning":
            yield problem
        elif given.seal in ("", seal_of(document, problem.nodes)):
            yield replace(problem, severity="note", accepted=given.because)
        else:
            before = f" It was accepted before these nodes changed, because: {given.because}"
            yield replace(problem, message=problem.message + before)
