"""The engineer's reasons and doubts: where a β came from, what was excluded, and ranges."""

from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record
from ccfdesk.model.records.field_events import FieldRow
from ccfdesk.model.records.scores import CATEGORIES, MEASURES, MULTIPLIERS, TYPICAL, ScoredFor

EstimateRoute = Literal["field-events", "annex-d", "annex-f", "typical", "defence"]
DependencyKind = Literal[
    "external", "equipment", "functional", "surroundings", "people", "design", "cascade"
]
UNREAD = "unread"  # the code of a doubt from an import
UNCERTAIN_DATA = ("lambda_du", "lambda_dd", "q")
MAX_GROUP, MAX_COUNT, MAX_ERROR_FACTOR = 1000, 1e9, 1000.0


class Estimate(Record, frozen=True):
    """A route and its inputs. `beta` and `beta_d` are what the resource held when it was made."""

    route: EstimateRoute
    beta: float | None = None
    beta_d: float | None = None
    source: str = ""
    events: tuple[FieldRow, ...] = ()
    size: int | None = None
    prior: bool = True
    part: ScoredFor = "field"
    x: tuple[float, ...] = ()
    y: tuple[float, ...] = ()
    z: float = 0.0
    vote: str | None = None  # whose multiplier was applied
    measures: tuple[str, ...] = ()
    device: str | None = None
    defence: str = ""  # what a piece of advice assumed, when it set this β
    unread: Annotated[tuple[str, ...], About("Doubts about the table of events", since=2)] = ()


class Uncertainty(Record, frozen=True):
    """An error factor, a range or a shape; for `alpha`, a Dirichlet distribution's parameters."""

    error_factor: float | None = None
    low: float | None = None
    high: float | None = None
    dirichlet: tuple[float, ...] = ()
    # The first parameter of a Gamma distribution for a rate, or of a Beta for a probability.
    shape: Annotated[float | None, About("Shape of the distribution", since=2)] = None


class Exclusion(Record, frozen=True):
    """This kind of dependence among these members was considered, and left out."""

    kind: DependencyKind
    members: tuple[str, ...]
    because: str


class Subject(NamedTuple):
    """What a doubt is about, which is its identity. Its wording has no part in it."""

    code: str
    nodes: tuple[str, ...] = ()
    about: str = ""  # tells apart doubts that are equal in all else
    cause: int = 0  # its number in the scenario, from 1
    function: str = ""  # in a scenario, the layer whose own doubt it is, if no nodes say so

    @property
    def key(self) -> tuple[str, frozenset[str], str, int, str]:
        """Equal for one doubt, wherever it shows. Each function has other nodes of an import."""
        nodes = frozenset(() if self.code == UNREAD and self.about else self.nodes)
        return self.code, nodes, self.about, self.cause, self.function


class Acceptance(Record, frozen=True):
    """The doubt with this subject was considered, and the drawing stands."""

    code: str
    nodes: tuple[str, ...]
    because: str
    seal: str = ""  # of the subject's data at the time; if given, a change opens the doubt again
    within: str = ""  # the one function or scenario of a project for which it holds, if not all
    about: str = ""
    cause: Annotated[int, About("Cause of an accepted doubt", since=3)] = 0
    function: Annotated[str, About("Function of an accepted doubt", since=3)] = ""

    @property
    def subject(self) -> Subject:
        return Subject(self.code, self.nodes, self.about, self.cause, self.function)


class Unread(Record, frozen=True):
    """What an import left out or guessed. Without `nodes`, it concerns every function."""

    message: str
    nodes: tuple[str, ...] = ()
    of: Literal["list", "worksheet", "model"] = "list"
    key: Annotated[str, About("Key of a doubt from an import", since=3)] = ""
    # A worksheet's doubt concerns these, and any `nodes`, but not every function.
    scenarios: Annotated[
        tuple[str, ...], About("Scenarios of a doubt from an import", since=3)
    ] = ()

    @property
    def identity(self) -> str:
        """What an acceptance names it by. Format 2 had only the message."""
        return self.key or self.message


def _check_within(field: str, value: float | None, least: float, most: float) -> None:
    if value is not None and not least <= value <= most:
        raise InputError(f"{field} is {value:g}, but must be from {least:g} to {most:g}.")


def _check_among(field: str, word: str, known: tuple[str, ...]) -> None:
    if word not in known:
        raise InputError(f"{field} has {quote(word)}, which is not one of {', '.join(known)}.")


def check_uncertainty(field: str, doubt: Uncertainty, is_resource: bool) -> None:
    _check_among("uncertainty", field, UNCERTAIN_DATA + (("beta", "alpha") if is_resource else ()))
    place = f"the uncertainty of {field}"
    given = [
        value is not None for value in (doubt.error_factor, doubt.low, doubt.high, doubt.shape)
    ]
    if field == "alpha":
        if any(given) or not 2 <= len(doubt.dirichlet) <= MAX_GROUP:
            raise InputError(f"{place} needs just dirichlet, with a value for each member.")
        for value in doubt.dirichlet:
            _check_within(f"a value of {place}", value, 1e-300, 1e15)
        _check_within(f"the first value of {place}", doubt.dirichlet[0], 1e-3, 1e15)
        _check_within(
            f"the sum of the later values of {place}", sum(doubt.dirichlet[1:]), 1e-3, 1e18
        )
    elif doubt.dirichlet or given[1] != given[2] or sum(given) - given[2] != 1:
        raise InputError(f"{place} needs either error_factor, or low and high, or shape.")
    _check_within(f"the shape of {field}", doubt.shape, 0.01, 1e4)
    _check_within(f"the error factor of {field}", doubt.error_factor, 1, MAX_ERROR_FACTOR)
    _check_within(f"the high end of {field}", doubt.high, 0, 1e6 if "lambda" in field else 1)
    _check_within(f"the low end of {field}", doubt.low, 0, doubt.high or 0)


def check_event(row: FieldRow, place: str) -> None:
    _check_within(f"{place}: the group size", row.size, 1, MAX_GROUP)
    _check_within(f"{place}: the number failed", row.failed, 0, row.size)
    _check_within(f"{place}: the count", row.count, 0, MAX_COUNT)


def check_events(events: tuple[FieldRow, ...], size: int | None) -> None:
    for number, row in enumerate(events, 1):
        check_event(row, f"Event {number}")
    _check_within("The group size", size, 2, MAX_GROUP)
    if not any(row.failed and row.count for row in events):
        raise InputError("There is no event in which something failed.")


def check_estimate(estimate: Estimate) -> None:
    _check_within("beta of the estimate", estimate.beta, 0, 1)
    _check_within("beta_d of the estimate", estimate.beta_d, 0, 1)
    if estimate.route == "field-events":
        check_events(estimate.events, estimate.size)
    elif estimate.route == "annex-d":
        for name, scores in (("x", estimate.x), ("y", estimate.y)):
            if len(scores) != len(CATEGORIES):
                raise InputError(f"{name} needs a score for each of {len(CATEGORIES)} categories.")
            for category, score in zip(CATEGORIES, scores, strict=True):
                _check_within(f"{name.upper()} of {category.lower()}", score, 0, 100)
        _check_within("Z", estimate.z, 0, 2)
        if estimate.vote is not None:
            _check_among("vote", estimate.vote, tuple(MULTIPLIERS))
    elif estimate.route == "annex-f":
        for measure in estimate.measures:
            _check_among("measures", measure, tuple(MEASURES))
    elif estimate.route == "typical":
        _check_among("device", estimate.device or "", tuple(TYPICAL))


def following(
    exclusions: tuple[Exclusion, ...], names: Mapping[str, str | None]
) -> tuple[Exclusion, ...]:
    """The exclusions after nodes are renamed, or deleted if their new name is None."""
    renamed = (
        replace(each, members=tuple(filter(None, (names.get(m, m) for m in each.members))))
        for each in exclusions
    )
    return tuple(each for each in renamed if len(each.members) > 1)
