"""What the user should know about a drawing, and the edit that cures it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.records.judgements import Acceptance, Subject

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")
Ground = Literal["whole", "counts", "twins", "values", "credit"]
# What must be shown before a target is met. Every doubt belongs to one.
GROUNDS: dict[Ground, str] = {
    "whole": "The function is whole",
    "counts": "Everything drawn counts",
    "twins": "Twins match",
    "values": "Values are vouched for",
    "credit": "Credit is earned",
}


class Cure(NamedTuple):
    label: str
    edit: Edit


class Price(NamedTuple):
    """What a function or a scenario comes to under the cautious reading of some doubts."""

    figure: float  # its measure's, or a scenario's frequency
    sil: int
    misses_target: bool
    is_exact: bool = True  # else only the doubt's own subsystems were solved again
    is_checked: bool = True  # else it lacks data for the constraints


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
    ground: Ground | None = None
    about: str = ""  # these three complete its subject
    cause: int = 0
    function: str = ""
    formerly: tuple[Subject, ...] = ()  # what a saved acceptance may know it as
    is_of_one_function: bool = False  # it is not sought across the layers of a scenario
    turn: int = 0  # readings are applied in this order
    acceptance: Acceptance | None = None
    price: Price | None = None

    @property
    def subject(self) -> Subject:
        return Subject(self.code, self.nodes, self.about, self.cause, self.function)

    @property
    def key(self) -> object:
        return self.subject.key

    @property
    def accepted(self) -> str | None:
        """The reason."""
        return self.acceptance.because if self.acceptance else None

    @property
    def cures(self) -> list[Cure]:
        return [cure for cure in (self.cure, self.other_cure) if cure]

    @property
    def is_doubt(self) -> bool:
        """One that is accepted or slight is a note, and still a doubt."""
        return self.severity == "warning" or self.ground is not None

    @property
    def is_open(self) -> bool:
        return self.is_doubt and self.acceptance is None

    def to_dict(self) -> dict[str, Any]:
        return {
            "severity": self.severity,
            "code": self.code,
            "message": self.message,
            "nodes": [*self.nodes],
            "cautious": self.price and self.price.figure,
            "accepted": self.accepted,
            "ground": self.ground,
        }


def in_order(problems: Iterable[Problem]) -> list[Problem]:
    """The gravest first, and then by ground."""
    grounds = [*GROUNDS, None]
    return sorted(problems, key=lambda p: (SEVERITIES.index(p.severity), grounds.index(p.ground)))
