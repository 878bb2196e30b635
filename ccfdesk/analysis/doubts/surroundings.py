"""What the rest of a project tells about one of its drawings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.nodes import Resource, Role
from ccfdesk.model.records.scenarios import Cause


@dataclass(frozen=True)
class Surroundings:
    """Equal surroundings raise equal doubts, so an assessment is kept while they stay."""

    is_part: bool = False  # it is less than a function: a layer that is a node, or a chosen top
    is_layer: bool = False
    is_in_project: bool = False  # other functions or scenarios may share its equipment
    part_of: str = ""  # for a layer that is a node: a function that holds that node
    lacks: frozenset[Role] = frozenset()  # the ends that other functions have, and it has not
    serving_elsewhere: frozenset[str] = frozenset()  # of its resources that serve nothing here
    # The rate of demands on it, where that may be too high; and all on which that rests.
    demands: Callable[[], float] | None = field(default=None, compare=False)
    basis_of_demands: object = None


ALONE = Surroundings()


def surroundings_of(drawings: Drawings, name: str) -> Surroundings:
    project, is_function = drawings.project, name in drawings.functions
    loose = () if drawings.is_single else {*drawings.members(name)}.difference(drawings.cone(name))
    demands = [
        replace(cause, layers=cause.layers[: cause.layers.index(name)], modifiers=())
        for scenario in project.scenarios
        for cause in scenario.causes
        if name in cause.layers
    ]
    given = drawings.function(name).specification or project.specification
    expected = min(1 / YEAR, (given.demand_rate if given else None) or 1 / YEAR)
    are_many = is_function and sum(_at_most(drawings, cause) for cause in demands) > expected
    return Surroundings(
        is_part=not is_function,
        is_layer=bool(demands),
        is_in_project=not drawings.is_single,
        part_of=""
        if is_function
        else next((f for f in drawings.used_in[name] if f in drawings.functions), ""),
        lacks=drawings.lacks(name),
        serving_elsewhere=frozenset(
            node
            for node in loose
            if isinstance(project.by_id[node], Resource)
            and any(node in drawings.cone(other) for other in drawings.used_in[node])
        ),
        demands=partial(_rate_of, drawings, demands) if are_many else None,
        basis_of_demands=project.substance if are_many else None,
    )


def _at_most(drawings: Drawings, cause: Cause) -> float:
    """A cause's frequency without solving. Common events can come to twice the largest rate."""
    if cause.initiator is None:
        return cause.frequency or 0.0
    data = (drawings.project.by_id[name].data for name in drawings.cone(cause.initiator))
    return 2 * sum(
        d.lambda_du + d.lambda_dd + cause.safe_failures * (d.lambda_su + d.lambda_sd) for d in data
    )


def _rate_of(drawings: Drawings, demands: list[Cause]) -> float:
    from ccfdesk.analysis.lopa.frequency import frequency_of  # late, since it loads numpy

    total = 0.0
    for demand in demands:
        try:
            total += frequency_of(drawings, demand)
        except InputError:  # its scenario says why
            total += _at_most(drawings, demand)
    return total
