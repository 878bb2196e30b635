"""What a voter must satisfy, finished or not."""

from ccfdesk.model.basics.errors import InputError, count, quote, suggestion
from ccfdesk.model.basics.fields import check_fields
from ccfdesk.model.records.nodes import Voter

_MOST = 50_000  # inputs or crews
_LEAST_CAPACITY, _MOST_CAPACITY = 1e-9, 1e12
_LONGEST_UNIT = 20


def check_vote(voter: Voter) -> None:
    check_fields(voter)
    if voter.demand is not None or voter.capacities:
        _check_capacities(voter)
    elif not 1 <= voter.m <= _MOST:
        given = voter.m or "0 or missing"
        raise InputError(f"m is {given}, but must be from 1 to the number of inputs.")
    if voter.variant == "series" and voter.m != max(1, len(voter.inputs)):
        raise InputError(
            f"m is {voter.m}, but a series needs all of its {count(len(voter.inputs), 'part')}."
            " Leave out m, or leave out variant to make it a vote."
        )
    if (standby := voter.standby) is not None:
        check_fields(standby, "{} of standby")
        if standby.crews is not None and not 1 <= standby.crews <= _MOST:
            raise InputError(f"crews of standby is {standby.crews}, but must be 1 or more.")
    if (voter.standby or voter.demand) and (voter.variant or voter.inverted):
        what = "a standby set" if voter.standby else "a vote by capacity"
        other = f"a {voter.variant}" if voter.variant else "inverted"
        raise InputError(f"{what} cannot also be {other}.")


def _check_capacities(voter: Voter) -> None:
    if voter.demand is None:
        raise InputError("capacities needs a demand: what the working inputs must add up to.")
    inputs = set(voter.inputs)
    for name in (name for name in voter.capacities if name not in inputs):
        hint = suggestion(name, voter.inputs)
        raise InputError(f"capacities names {quote(name)}, which is not among its inputs.{hint}")
    amounts = {f"the capacity of {quote(name)}": size for name, size in voter.capacities.items()}
    for place, amount in {"demand": voter.demand, **amounts}.items():
        if not _LEAST_CAPACITY <= amount <= _MOST_CAPACITY:
            raise InputError(
                f"{place} is {amount:g}, but must be from {_LEAST_CAPACITY:g} to"
                f" {_MOST_CAPACITY:g}."
            )
    if len(voter.unit) > _LONGEST_UNIT:
        raise InputError(f"unit has over {_LONGEST_UNIT} characters.")
