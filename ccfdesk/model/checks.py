"""What every document must satisfy, finished or not. Files and edits pass the same checks."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ccfdesk.model.document import Coupling, Document, Failure, Node, Note, Resource, Voter
from ccfdesk.model.errors import InputError, quote, suggestion
from ccfdesk.model.graph import sources_first

MAX_NODES = 50_000
# Far outside engineering use, and far inside what floating point can multiply.
MAX_RATE = 1e6
MIN_TIME, MAX_TIME = 1e-6, 1e9
MAX_COORDINATE = 1e8
ALPHA_ROUNDING = 1e-3


def check_document(document: Document) -> None:
    check_node_count(len(document.nodes) + len(document.notes))
    check_time("mission_time", document.mission_time, may_be_zero=False)
    items: tuple[Node | Note, ...] = (*document.nodes, *document.notes)
    if (twice := _repeated(item.id for item in items)) is not None:
        raise InputError(f"Two nodes are named {quote(twice)}; names must be unique.", [twice])
    for item in items:
        try:
            _check_item(item, document)
        except InputError as error:
            raise InputError(f"Node {quote(item.id)}: {error}", [item.id]) from None
    if document.top is not None:
        _check_known("top", document.top, document)
    sources_first(document)


def check_node_count(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(f"The drawing has {nodes:,} nodes; the limit is {MAX_NODES:,}.")


def check_fraction(field: str, value: float) -> None:
    if not 0 <= value <= 1:
        hint = f" For {value:g} %, write {value / 100:g}." if 1 < value <= 100 else ""
        raise InputError(f"{field} is {value:g}, but must be between 0 and 1.{hint}")


def check_time(field: str, value: float, may_be_zero: bool = True) -> None:
    if not (MIN_TIME <= value <= MAX_TIME or (may_be_zero and value == 0)):
        raise InputError(
            f"{field} is {value:g}, but must be a positive time,"
            f" from {MIN_TIME:g} to {MAX_TIME:g} hours."
        )


def _repeated(names: Iterable[str]) -> str | None:
    return next((name for name, times in Counter(names).items() if times > 1), None)


def _check_known(field: str, name: str, document: Document) -> None:
    if name not in document.by_id:
        raise InputError(
            f"{field} names {quote(name)}, but there is no such node."
            + suggestion(name, document.by_id)
        )


def _check_item(item: Node | Note, document: Document) -> None:
    if not item.id.strip():
        raise InputError("a name must not be empty.")
    for field, value in (("x", item.x), ("y", item.y)):
        if value is not None and not abs(value) <= MAX_COORDINATE:
            raise InputError(f"{field} is {value:g}, but must be within ±{MAX_COORDINATE:g}.")
    if isinstance(item, Note):
        return
    _check_links("needs", item.needs, document)
    if item.failure is not None:
        _check_failure(item.failure)
    if isinstance(item, Voter):
        _check_links("inputs", item.inputs, document)
        if not 1 <= item.m <= MAX_NODES:
            raise InputError(f"m is {item.m}, but must be from 1 to the number of inputs.")
    if isinstance(item, Resource) and item.coupling is not None:
        _check_coupling(item.coupling)


def _check_links(field: str, names: Sequence[str], document: Document) -> None:
    for name in names:
        _check_known(field, name, document)
    if len(set(names)) < len(names):
        raise InputError(f"{field} names {quote(_repeated(names) or '')} twice.")


def _check_failure(failure: Failure) -> None:
    check_fraction("q", failure.q)
    for field in ("lambda_du", "lambda_dd", "lambda_su", "lambda_sd"):
        rate = getattr(failure, field)
        if not 0 <= rate <= MAX_RATE:
            cause = "cannot be negative" if rate < 0 else f"must be from 0 to {MAX_RATE:g} per hour"
            raise InputError(f"{field} is {rate:g}, but a rate {cause}.")
    check_time("mttr", failure.mttr)
    check_time("mrt", failure.mrt)
    if failure.lambda_dd and not failure.mttr:
        raise InputError("lambda_dd needs mttr, the time to restore a detected failure.")
    for test in failure.tests:
        check_time("a test's interval", test.interval, may_be_zero=False)
        check_time("a test's first", test.first_time)
        check_fraction("a test's coverage", test.coverage)


def _check_coupling(coupling: Coupling) -> None:
    for field, value in (("beta", coupling.beta), ("beta_d", coupling.beta_d)):
        if value is not None:
            check_fraction(field, value)
    for letter in coupling.mgl:
        check_fraction("a letter of mgl", letter)
    for size, factors in coupling.alpha.items():
        place = f"alpha for group size {quote(size)}"
        if size != str(len(factors)) or len(factors) < 2:
            raise InputError(
                f"{place} has {len(factors)} values, but needs one for each member (2 or more)."
            )
        for factor in factors:
            check_fraction(f"a value of {place}", factor)
        if abs(sum(factors) - 1) > ALPHA_ROUNDING + 1e-12:
            raise InputError(f"{place} sums to {sum(factors):g}, but must sum to 1.")
