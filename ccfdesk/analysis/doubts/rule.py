"""The one list of rules, and the way to join it: decorate a function that yields doubts."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from ccfdesk.analysis.doubts.facts import CauseFacts, Facts
from ccfdesk.analysis.review.problems import Cure, Ground, Problem
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.records.judgements import Subject

# "function": a function's own links and settings. "layers": also across the layers of a cause.
Scope = Literal["function", "layers", "cause"]
# What a reading changes. Readings are applied in this order, since each builds on those before.
Changes = Literal["signals", "sharing", "parts", "values"]


class Reading(NamedTuple):
    """The cautious reading of a doubt, which is also the first cure that is offered."""

    label: str
    edit: Edit
    supposing: str  # to follow "if"


class Doubt(NamedTuple):
    """What a rule has found. Without a reading it has no price, and holds back the verdict."""

    message: str
    nodes: tuple[str, ...] = ()
    reading: Reading | None = None
    cure: Cure | None = None  # an edit that settles it, and is not cautious
    about: str = ""  # if the rule can raise several doubts about the same nodes
    formerly: tuple[Subject, ...] = ()
    is_of_nodes: bool = False  # found in a cause, and the same doubt in any other with these nodes


class Rule(NamedTuple):
    code: str
    ground: Ground
    scope: Scope
    changes: Changes
    find: Callable[[Any], Iterable[Doubt]]

    def problem(self, doubt: Doubt, cause: int = 0) -> Problem:
        reading = doubt.reading
        return Problem(
            "warning",
            self.code,
            doubt.message,
            doubt.nodes,
            cure=Cure(reading.label, reading.edit) if reading else doubt.cure,
            supposing=reading.supposing if reading else "",
            other_cure=doubt.cure if reading else None,
            ground=self.ground,
            about=doubt.about,
            cause=0 if doubt.is_of_nodes else cause,
            formerly=doubt.formerly,
            is_of_one_function=self.scope == "function",
            turn=get_args(Changes).index(self.changes),
        )


RULES: list[Rule] = []
_OfDrawing = TypeVar("_OfDrawing", bound=Callable[[Facts], Iterable[Doubt]])
_OfCause = TypeVar("_OfCause", bound=Callable[[CauseFacts], Iterable[Doubt]])


def rule(
    code: str, ground: Ground, changes: Changes = "values", across_layers: bool = True
) -> Callable[[_OfDrawing], _OfDrawing]:
    """A rule about a drawing."""

    def listed(find: _OfDrawing) -> _OfDrawing:
        RULES.append(Rule(code, ground, "layers" if across_layers else "function", changes, find))
        return find

    return listed


def cause_rule(code: str, ground: Ground) -> Callable[[_OfCause], _OfCause]:
    """A rule about one cause of a scenario. Its edits are of the project."""

    def listed(find: _OfCause) -> _OfCause:
        RULES.append(Rule(code, ground, "cause", "values", find))
        return find

    return listed
