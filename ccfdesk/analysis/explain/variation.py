"""The figures against any number of a node: a rate, an interval, a repair time, a capacity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.ccf.set_beta import with_beta
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.analysis.solve.results import check_points
from ccfdesk.model.basics.errors import InputError, quote, suggestion
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.basics.limits import check_time
from ccfdesk.model.basics.units import NUMBER, PERIOD, PROBABILITY, RATE, Quantity, plain
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.failure import ProofTest
from ccfdesk.model.records.measures import Measure
from ccfdesk.model.records.nodes import Markov, Node, Output, Voter
from ccfdesk.progress import checkpoint

Path = tuple[str | int, ...]  # from a node to one of its numbers
MTBF = ("failure", "mtbf")  # no field, but 1 / lambda_dd
_HOLDERS = ("failure", "coupling", "standby", "human_error")
_WHOLE = ("m", "crews")


class Variable(NamedTuple):
    """A number of a node."""

    node: str
    path: Path
    label: str
    quantity: Quantity
    value: float | None

    @property
    def key(self) -> str:
        """As the file spells it, counting from 1: `failure.tests.1.interval`."""
        return ".".join(str(step + 1) if isinstance(step, int) else step for step in self.path)

    @property
    def short_key(self) -> str:
        """`lambda_du`; `interval` for the first test, and `tests.2.interval` for the second."""
        key = self.key.partition(".")[2] if self.path[0] in _HOLDERS else self.key
        return key.removeprefix("tests.1.")

    @property
    def is_whole(self) -> bool:
        return self.path[-1] in _WHOLE and self.path[0] != "capacities"

    def parse(self, end: float | str) -> float:
        """A bare number is in the file's units."""
        try:
            return float(end)
        except ValueError:
            return self.quantity.parse(str(end))[0]

    def grid(self, low: float, high: float, points: int, is_log: bool = False) -> list[float]:
        check_points(points)
        if not 0 <= low < high < inf:
            raise InputError(f"The range is {low:g} to {high:g}, but must rise, from 0 or more.")
        if is_log and not low:
            raise InputError("A logarithmic range cannot start at 0.")
        shares = [at / (points - 1) for at in range(points)]
        values = (low * (high / low) ** s if is_log else low + (high - low) * s for s in shares)
        exact = (round(value) if self.is_whole else float(f"{value:.14g}") for value in values)
        return list(dict.fromkeys(exact))


@dataclass(frozen=True)
class Variation:
    variables: tuple[Variable, ...]  # which all take each value together
    values: tuple[float, ...]
    figures: dict[str, tuple[float, ...]]  # by their keys in a result
    problems: tuple[Problem, ...]

    def of(self, measure: Measure) -> tuple[float, ...] | None:
        return self.figures.get(measure.key)

    def to_dict(self) -> dict[str, Any]:
        first = self.variables[0]
        columns = {f"{first.node}.{first.short_key}": self.values} | self.figures
        return {name: list(values) for name, values in columns.items()}


def variables_of(document: Document, name: str) -> list[Variable]:
    """The numbers of a node that mean something to the drawing's purpose."""
    purpose, found = document.intent, []
    for path, label, quantity, value in _numbers(document.by_id[name]):
        field = str(path[-1]) if path[0] != "capacities" else ""
        if field not in purpose.ignored:
            found.append(Variable(name, path, purpose.labels.get(field, label), quantity, value))
        if field == "lambda_dd" and value and not purpose.has_sil:
            found.insert(-1, Variable(name, MTBF, "MTBF", PERIOD, float(f"{1 / value:.12g}")))
    return found


def _numbers(node: Node) -> Iterator[tuple[Path, str, Quantity, float | None]]:
    def declared_in(record: Any, path: Path, prefix: str = "") -> Iterator[Any]:
        kind: type = type(record)
        for field, about in declared(kind).items() if record else ():
            if about.quantity and field != "offset":  # `first` has the same effect
                yield (*path, field), prefix + about.label, about.quantity, getattr(record, field)

    if isinstance(node, Output):
        return
    if isinstance(node, Markov):
        for at, move in enumerate(node.transitions):
            yield ("transitions", at, "rate"), f"{move.source} → {move.to}", RATE, move.rate
        return
    if isinstance(node, Voter):
        if node.demand is not None:
            yield ("demand",), "Demand to carry", NUMBER, node.demand
            for source, size in node.capacities.items():
                yield ("capacities", source), f"Capacity of {source}", NUMBER, size
        elif node.switches_over:
            yield from (number for number in declared_in(node, ()) if number[0] == ("k",))
        elif node.variant is None:
            yield ("m",), "M", NUMBER, node.m
    for holder in _HOLDERS:
        yield from declared_in(getattr(node, holder, None), (holder,))
    for at, test in enumerate(node.data.tests):
        prefix = f"Test {at + 1}: " if len(node.data.tests) > 1 else ""
        yield from declared_in(test, ("failure", "tests", at), prefix)
    for at, cascade in enumerate(node.cascades):
        yield ("cascades", at, "p"), f"Cascade from {cascade.source}", PROBABILITY, cascade.p


def variable_named(document: Document, text: str) -> Variable:
    """From `NODE.FIELD`. A name may hold dots itself."""
    dots = [at for at, letter in enumerate(text) if letter == "."]
    names = [text[:at] for at in reversed(dots) if text[:at] in document.by_id]
    if not names:
        meant = text.rpartition(".")[0]
        cause = f"There is no node {quote(meant)}.{suggestion(meant, document.by_id)} " * bool(
            meant
        )
        raise InputError(f"{cause}Write NODE.FIELD, as in XV-1.lambda_du.")
    for name in names:
        field = text[len(name) + 1 :]
        for variable in variables_of(document, name):
            if field in (variable.key, variable.short_key, variable.key.partition(".")[2]):
                return variable
    keys = [variable.short_key for variable in variables_of(document, names[0])]
    raise InputError(
        f"{quote(names[0])} has no number {quote(text[len(names[0]) + 1 :])} to vary."
        + (f" It has {', '.join(keys[:30])}." if keys else ""),
        names[:1],
    )


def varied(
    survey: Survey, variables: Sequence[Variable], values: Sequence[float], pfh: bool = False
) -> Variation:
    """Each point is the drawing with that value typed in, solved afresh."""
    from ccfdesk.analysis.solve.solver import Solver

    survey.raise_errors()
    for variable in (variable for variable in variables if variable.node not in survey.counted):
        raise InputError(f"The system does not depend on {quote(variable.node)}.", [variable.node])
    if len({(variable.quantity, variable.is_whole) for variable in variables}) > 1:
        raise InputError("Numbers that vary together must be of one kind, such as all rates.")
    rows = []
    for value in values:
        checkpoint()
        try:
            document = survey.document
            for variable in variables:
                document = _with_value(document, survey, variable, value)
            check_document(document, survey.document)
            rows.append(Solver(survey_of(document)).figures(pfh))
        except InputError as error:
            raise error.at(f"With {variables[0].short_key} = {plain(value)}") from None
    figures = {
        key: tuple(row[key] for row in rows) for key in rows[0] if all(key in r for r in rows)
    }
    return Variation(tuple(variables), tuple(values), figures, survey.problems)


def _with_value(document: Document, survey: Survey, variable: Variable, value: float) -> Document:
    def changed(node: Any) -> Any:
        if variable.path == ("coupling", "beta"):  # a model's own parameters may fix β
            FIELDS["beta"].check("beta", value)
            return with_beta(node, [g for g in survey.groups if g.resource == node.id], value)
        if variable.path == MTBF:
            check_time("mtbf", value, may_be_zero=False)
            node = _replaced(node, ("failure", "lambda_dd"), 1 / value)
        else:
            node = _replaced(node, variable.path, value)
        return replace(node, device=None) if getattr(node, "device", None) else node

    return edits.change(document, [variable.node], changed)


def _replaced(holder: Any, path: Path, value: float) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return (*holder[:step], _replaced(holder[step], rest, value), *holder[step + 1 :])
    if isinstance(holder, dict):
        return holder | {step: value}
    if isinstance(holder, ProofTest) and holder.campaign and step in ("interval", "first"):
        holder = replace(holder, campaign=None, offset=0.0, first=value + holder.offset)
    return replace(holder, **{step: _replaced(getattr(holder, step), rest, value)})
