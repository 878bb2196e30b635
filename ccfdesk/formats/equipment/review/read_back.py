"""Says back how each function and scenario of a file was read, for the engineer to confirm."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal

from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.sil.reading import reading
from ccfdesk.formats.equipment.review.reach import Reach, Scope
from ccfdesk.formats.tables.cells import Place
from ccfdesk.formats.tables.ledger import Finding
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.basics.units import DURATION, PERIOD, RATE, YEAR, percent, plain
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Resource
from ccfdesk.model.records.purposes import target_text
from ccfdesk.model.records.scenarios import Cause

WHOLE_FILE = "The whole file"
_MOST_LINES = 14


@dataclass(eq=False)
class Item:
    """One thing to confirm. Each doubt is asked once: at the file's, if it concerns several."""

    kind: Literal["file", "function", "scenario"]
    name: str
    rows: list[Place] = field(default_factory=list)  # that it came from
    doubts: list[Finding] = field(default_factory=list)


def items_of(
    reach: Reach, scenario_rows: Mapping[Place, str], scopes: Mapping[Finding, Scope]
) -> list[Item]:
    whole = Item("file", WHOLE_FILE)
    functions = {name: Item("function", name, rows) for name, rows in reach.rows.items()}
    scenarios = {name: Item("scenario", name) for name in scenario_rows.values()}
    by_row: dict[Place, list[Item]] = {}
    for row, name in scenario_rows.items():
        scenarios[name].rows.append(row)
    for item in (*functions.values(), *scenarios.values()):
        for row in item.rows:
            by_row.setdefault(row, []).append(item)
    for finding, scope in scopes.items():
        rows = dict.fromkeys(Place(*place[:2]) for place in finding.places)
        users = (name for node in scope.nodes for name in reach.drawings.used_in[node])
        owners = {item for row in rows for item in by_row.get(row, ())} or {
            *(functions[name] for name in users if name in functions),
            *(scenarios[name] for name in scope.scenarios),
        }
        owner = owners.pop() if len(owners) == 1 and scope != Scope() else whole
        owner.doubts.append(finding)
        if owner is whole:
            own = (r for r in by_row if Place(r.table) in rows) if scope != Scope() else ()
            whole.rows += (*(row for row in rows if row.row is not None), *islice(own, _MOST_LINES))
    whole.rows = [*dict.fromkeys(whole.rows)]
    return [*[whole] * bool(whole.doubts), *functions.values(), *scenarios.values()]


def drawing_of(drawings: Drawings, item: Item) -> Document:
    """Of a function."""
    name = next(iter(drawings.functions)) if drawings.is_single else item.name
    return drawings.drawing(name, with_orphans=False)


def sentences(drawings: Drawings, item: Item) -> list[str]:
    """The first says it all; the others give the values with their units."""
    if item.kind == "file":
        return ["These concern several functions or scenarios, or stand beside the tables."]
    if item.kind == "scenario":
        scenario = drawings.scenarios[item.name]
        limit = scenario.tolerable and f"Tolerable at {_yearly(scenario.tolerable)}."
        causes = (_cause(drawings, cause) for cause in scenario.causes)
        return [limit or "No tolerable frequency is given.", *causes]
    drawing = drawing_of(drawings, item)
    try:
        first = reading(survey(drawing))
    except InputError as error:
        first = str(error)
    lines = [*_data(drawing)]
    if lines[_MOST_LINES + 1 :]:
        lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES:,} more such lines."]
    target = f" Target: {target_text(drawing.target)}." if drawing.target else ""
    purpose = "" if drawing.purpose == "safety" else f" Purpose: {drawing.purpose}."
    return [first + purpose + target, *lines]


def _yearly(frequency: float) -> str:
    return f"{plain(frequency * YEAR, 3)} a year"


def _cause(drawings: Drawings, cause: Cause) -> str:
    def layer(name: str) -> str:
        node = drawings.project.by_id.get(name)
        if name in drawings.functions and (top := drawings.functions[name].top):
            node = drawings.project.by_id[top]
        is_plain = node and node.data.q and node.data == Failure(q=node.data.q)
        return (
            f"{name} (PFD {plain(node.data.q, 3)})" if node and is_plain else f"{name} (as drawn)"
        )

    origin = f"when {cause.initiator} fails" if cause.initiator else _yearly(cause.frequency or 0)
    modifiers = (f"{each.name} ({plain(each.p, 3)})" for each in cause.modifiers)
    factors = " × ".join((origin, *map(layer, cause.layers), *modifiers))
    return f"{cause.name or 'A cause'}: {factors}{'' if cause.layers else ', with no layer'}."


def _data(drawing: Document) -> Iterator[str]:
    alike: dict[str, list[str]] = {}
    for node in (node for node in drawing.nodes if node.failure):
        alike.setdefault(", ".join(_values(node.data)), []).append(node.id)
    yield from (f"{name_list(names)}: {values}." for values, names in alike.items())
    for node in (node for node in drawing.nodes if isinstance(node, Resource)):
        if (
            len(users := drawing.users[node.id]) > 1
            and node.coupling
            and node.coupling.beta is not None
        ):
            beta = f"β {percent(node.coupling.beta)}{', assumed' * ('beta' in node.assumed)}"
            yield f"{name_list(users)} share {name_list([node.id])} ({beta})."


def _values(data: Failure) -> Iterator[str]:
    yield from [f"q {plain(data.q, 3)}"] if data.q else ()
    for label, rate in (("λ DU", data.lambda_du), ("λ DD", data.lambda_dd)):
        yield from [f"{label} {RATE.show(rate, digits=4)}"] if rate else ()
    yield from (
        [f"MTTR {DURATION.show(data.mttr, digits=3)}"] if data.lambda_dd and data.mttr else ()
    )
    for test in data.tests:
        coverage = f" ({percent(test.coverage)})" if test.coverage < 1 else ""
        interval = PERIOD.show(test.interval, digits=3)
        yield f"{'renewed' if test.replaces else 'tested'} every {interval}{coverage}"
    yield from ["never tested"] if data.lambda_du and not data.tests else ()
    yield from () if data.is_dangerous else ["cannot fail"]
