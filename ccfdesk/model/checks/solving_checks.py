"""What a drawing must satisfy before it is solved for its purpose. It may be saved without."""

from collections.abc import Collection, Iterator, Sequence

from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.basics.units import PERIOD, plain
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node, Voter
from ccfdesk.model.structure.standby import standby_errors

MAX_TESTS_BEFORE_A_CALL = 20_000


def solving_errors(
    document: Document, order: Sequence[str], counted: Collection[str]
) -> Iterator[InputError]:
    """`order` is all that the system depends on; `counted` adds the sources of its cascades."""
    read = document.as_read
    failing = [node for name in counted if (node := read.by_id[name]).failure]
    if names := [n.id for n in failing if not n.data.mttr and n.data.in_operation.lambda_dd]:
        yield InputError(
            f"There is a detected failure rate but no repair time (mttr) for {name_list(names)}.",
            names,
            "no-mttr",
        )
    if not document.intent.is_repaired:
        yield from _errors_of_waiting(failing)
    voters = (node for name in order if isinstance(node := read.by_id[name], Voter))
    yield from (short := [error for voter in voters for error in _errors_of_capacity(voter)])
    if not short:
        yield from standby_errors(read, order, counted)


def _errors_of_capacity(voter: Voter) -> Iterator[InputError]:
    if voter.demand is None:
        return
    if lacking := [name for name in voter.inputs if name not in voter.capacities]:
        message = f"Voter {quote(voter.id)} has no capacity for {name_list(lacking)} yet."
        yield InputError(message, [voter.id, *lacking], "no-capacity")
    elif voter.inputs and not voter.is_carried_by(voter.capacities):
        total, demand = (
            f"{plain(amount, 6)} {voter.unit}".rstrip()
            for amount in (sum(voter.capacities.values()), voter.demand)
        )
        yield InputError(
            f"The inputs of {quote(voter.id)} carry {total} together, which is less than its"
            f" demand of {demand}.",
            [voter.id],
            "short-of-demand",
        )


def _errors_of_waiting(nodes: Sequence[Node]) -> Iterator[InputError]:
    """The call of a mission may come at any time, so the wait for it must have a steady cycle."""
    hidden = (node for node in nodes if node.data.lambda_du)
    if names := [n.id for n in hidden if all(test.coverage < 1 for test in n.data.tests)]:
        yield InputError(
            f"No test finds all hidden failures of {name_list(names)}, so its state at the call"
            " depends on its age. Add a full test, such as its overhaul.",
            names,
            "no-full-test",
        )
    series = {(t.interval, t.first_time): node.id for node in nodes for t in node.data.tests}
    wait = 2 * max((interval for interval, _ in series), default=0.0)
    if sum(wait / interval for interval, _ in series) > MAX_TESTS_BEFORE_A_CALL:
        shortest = min(series)
        yield InputError(
            f"Two of the longest test intervals hold over {MAX_TESTS_BEFORE_A_CALL:,} tests, which"
            f" is the limit: {quote(series[shortest])} is tested every {PERIOD.show(shortest[0])}.",
            [series[shortest]],
            "too-many-tests",
        )
