"""Ready-made Markov blocks. Each gives the fields for `Markov(id=…)` or for `edits.set_block`."""

from collections.abc import Callable, Iterable, Sequence
from math import comb
from typing import Any, Literal, NamedTuple

from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.limits import check_fraction, check_rate, check_time
from ccfdesk.model.checks.document_checks import MAX_STATES
from ccfdesk.model.records.nodes import Markov, Recipe, Transition

Content = dict[str, Any]
_MAX_EXPONENT = 10


def cold_standby(
    units: int,
    needed: int,
    rate: float,
    start_failure: float = 0.0,
    mttr: float = 0.0,
    on_demand: bool = False,
) -> Content:
    """Only `needed` units run. When one fails, the spares are tried in turn.

    With `on_demand` the first units must start too. An `mttr` of 0 means no repair.
    """
    _check(units, needed, rate, mttr)
    check_fraction("The failure to start", start_failure)
    lost, starts = units - needed + 1, 1 - start_failure
    moves = [
        (failed, to, needed * rate * start_failure ** (to - failed - 1) * (to == lost or starts))
        for failed in range(lost)
        for to in range(failed + 1, lost + 1)
    ]
    initial = [1.0]
    if on_demand:
        initial = [comb(needed - 1 + k, k) * start_failure**k * starts**needed for k in range(lost)]
        too_many = range(lost, units + 1)
        initial.append(
            sum(comb(units, k) * start_failure**k * starts ** (units - k) for k in too_many)
        )
    return _content(lost, lost, moves, mttr, 1, initial)


def load_sharing(
    units: int, needed: int, rate: float, exponent: float = 1.0, mttr: float = 0.0
) -> Content:
    """`rate` holds while all work; it grows with a unit's load to the power of `exponent`."""
    _check(units, needed, rate, mttr)
    if not 0 <= exponent <= _MAX_EXPONENT:
        raise InputError(f"The exponent is {exponent:g}, but must be from 0 to {_MAX_EXPONENT}.")
    lost = units - needed + 1
    moves = [
        (k, k + 1, (units - k) * rate * (units / (units - k)) ** exponent) for k in range(lost)
    ]
    return _content(lost, lost, moves, mttr, 1)


def shared_repair(units: int, needed: int, rate: float, mttr: float, crews: int = 1) -> Content:
    """All units run, and failed ones wait for a crew."""
    _check(units, needed, rate, mttr)
    if crews < 1:
        raise InputError(f"There are {crews} crews, but there must be at least one.")
    moves = [(k, k + 1, (units - k) * rate) for k in range(units)]
    return _content(units, units - needed + 1, moves, mttr, crews)


def _check(units: int, needed: int, rate: float, mttr: float) -> None:
    if not 1 <= needed <= units < MAX_STATES:
        raise InputError(
            f"{needed} of {units} units are needed, but that must be from 1 to the number of"
            f" units, which is {MAX_STATES - 1} at most."
        )
    check_rate("The failure rate", rate)
    check_time("The MTTR", mttr)


def _content(
    most: int,
    lost: int,
    failures: Iterable[tuple[int, int, float]],
    mttr: float,
    crews: int,
    initial: Sequence[float] = (1.0,),
) -> Content:
    """State k has k failed units."""
    states = tuple(f"{k} failed" for k in range(most + 1))
    repairs = [(k, k - 1, min(k, crews) / mttr) for k in range(1, most + 1) if mttr]
    moves = (*failures, *repairs)
    return {
        "states": states,
        "initial": {state: min(p, 1.0) for state, p in zip(states, initial, strict=False) if p},
        "transitions": tuple(
            Transition(states[a], states[b], rate) for a, b, rate in moves if rate
        ),
        "outputs": {"lost": states[lost:]},
    }


class Setting(NamedTuple):
    argument: str
    label: str
    kind: Literal["count", "rate", "probability", "duration", "number", "flag"]
    default: float


class Template(NamedTuple):
    label: str
    summary: str
    build: Callable[..., Content]
    settings: tuple[Setting, ...]


_SHARED = (
    Setting("units", "Units", "count", 2),
    Setting("needed", "Needed", "count", 1),
    Setting("rate", "Failure rate", "rate", 1e-4),
    Setting("mttr", "MTTR (0: no repair)", "duration", 24.0),
)
TEMPLATES = (
    Template(
        "Cold standby",
        "Spares do not fail while they wait, but may fail to start. One crew repairs.",
        cold_standby,
        (
            *_SHARED,
            Setting("start_failure", "Failure to start", "probability", 0.01),
            Setting("on_demand", "The first must start too", "flag", False),
        ),
    ),
    Template(
        "Load sharing",
        "The units that are left carry more load, and fail sooner. One crew repairs.",
        load_sharing,
        (*_SHARED, Setting("exponent", "Rate grows as load to the power", "number", 1.0)),
    ),
    Template(
        "Shared repair crew",
        "All units run; failed ones wait until a crew is free.",
        shared_repair,
        (*_SHARED, Setting("crews", "Crews", "count", 1)),
    ),
)


def offered(has_standby_sets: bool) -> list[Template]:
    """A standby set does what the others did, and takes a β. Saved blocks still use them."""
    replaced = (cold_standby, shared_repair) if has_standby_sets else (cold_standby,)
    return [template for template in TEMPLATES if template.build not in replaced]


def built(recipe: Recipe) -> Content:
    """Raises InputError."""
    template = next((each for each in TEMPLATES if each.label == recipe.name), None)
    if template is None:
        raise InputError(f"There is no template {recipe.name}.")
    given = ((s, recipe.settings.get(s.argument, s.default)) for s in template.settings)
    return template.build(**{s.argument: int(v) if s.kind == "count" else v for s, v in given})


def recipe_of(block: Markov) -> Recipe | None:
    """Only while it still gives this very block. Its output may have another name."""
    try:
        content = built(block.template) if block.template else None
    except InputError:
        return None
    if content is None or [*content.pop("outputs").values()] != [*block.outputs.values()]:
        return None
    return block.template if all(getattr(block, k) == v for k, v in content.items()) else None


def has_starting_rate(block: Markov) -> bool:
    """Whether its template still has the failure rate that it was offered with."""
    if (recipe := recipe_of(block)) is None:
        return False
    start = next(setting.default for setting in _SHARED if setting.argument == "rate")
    return recipe.settings.get("rate", start) == start
