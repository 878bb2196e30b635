"""A drawing's channels as the rows of an equipment list, if they read back as that drawing."""

from collections.abc import Sequence

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.headings import WORDS
from ccfdesk.formats.equipment.columns.meanings import (
    KINDS,
    MEANINGS,
)
from ccfdesk.formats.equipment.reader import Choices, imported
from ccfdesk.formats.tables.cells import Number, Row, Worksheet
from ccfdesk.formats.tables.layout import tables_on
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import DURATION, PERIOD, RATE
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.nodes import Channel, Drawn, Markov, Resource, Voter
from ccfdesk.model.structure.graph import system_node

Value = str | float | None
Line = dict[str, Value]  # by heading


COLUMNS_OF_DATA = ("q", "lambda_du", "lambda_dd", "lambda_su", "lambda_sd", "mttr", "mrt")


def heading(role: str) -> str:
    label, _, quantity = MEANINGS[role]
    return label + (
        " [/h]" if quantity is RATE else (" [h]" if quantity in (PERIOD, DURATION) else "")
    )


def data_of(node: Channel | Voter | Resource) -> Line:
    """A node's own data, under the headings of an equipment list."""
    data = node.data
    values: dict[str, Value] = {field: getattr(data, field) or None for field in COLUMNS_OF_DATA}
    if isinstance(node, Channel):
        values["lambda_du"] = data.lambda_du
    for test in data.tests[:1]:
        values |= {"interval": test.interval, "first": test.first}
        values["coverage"] = None if test.coverage == 1 else test.coverage
    for test in data.tests[1:2]:
        values |= {"partial": test.interval, "partial_coverage": test.coverage}
    values |= {"device_type": node.device_type, "capability": node.systematic_capability}
    values["assumed"] = ", ".join(FIELDS[field].label for field in node.assumed)
    values |= {"source": node.source, "note": node.note}
    return {heading(role): values.get(role) for role in MEANINGS if role in _WRITTEN}


_WRITTEN = {*COLUMNS_OF_DATA, "interval", "first", "coverage", "partial", "partial_coverage"}
_WRITTEN |= {"device_type", "capability", "assumed", "source", "note"}


def rows_of(lines: Sequence[Line]) -> list[list[Value]]:
    """The headings and the rows, without the columns that are empty."""
    head = dict.fromkeys(key for line in lines for key in line)
    used = [key for key in head if any(line.get(key) not in (None, "") for line in lines)]
    return [[*used], *([line.get(key) for key in used] for line in lines)]


def equipment_rows(document: Document) -> list[list[Value]] | None:
    """None if the drawing holds more than such a list can say."""
    lines = []
    for voter in (node for node in document.nodes if isinstance(node, Voter)):
        for node in map(document.by_id.__getitem__, voter.inputs):
            if isinstance(node, Channel):
                line: Line = {"Tag": node.id, "Subsystem": voter.id, "Vote": voter.vote}
                needs = [n for n in map(document.by_id.get, node.needs) if isinstance(n, Resource)]
                shares = {
                    MEANINGS[role].label: "; ".join(need.id for need in needs if need.kind == role)
                    for role in KINDS
                }
                lines.append(line | data_of(node) | shares)
    rows = rows_of(lines)
    cells = [[_as_read(value) for value in row] for row in rows]
    sheet = Worksheet([Row(number, row) for number, row in enumerate(cells, 1)])
    try:
        again = imported(tables_on(sheet, WORDS), Choices(), "").document
    except InputError:
        return None
    return rows if _meaning(again) == _meaning(document) and not document.unread else None


def _as_read(value: Value) -> str:
    return Number(f"{value:.15g}") if isinstance(value, float | int) else (value or "").strip()


def _meaning(document: Document) -> object:
    """All that decides a figure, whatever the order and the names of families and of the top."""
    top = system_node(document)
    first_of_family: dict[str | None, str | None] = {None: None}

    def bare(node: Drawn) -> Drawn:
        if isinstance(node, Markov):
            return node
        node = replace(node, needs=tuple(sorted(node.needs)), assumed=(), device=None, source="")
        if isinstance(node, Voter):
            return replace(
                node, inputs=tuple(sorted(node.inputs)), id="" if node.id == top else node.id
            )
        return replace(node, family=first_of_family.setdefault(node.family, node.id))

    substance = document.substance
    nodes = [bare(node) for node in sorted(substance.nodes, key=lambda node: node.id)]
    settings = replace(substance, nodes=(), top=None, target=None, devices=(), unread=())
    return settings, {node.id: node for node in nodes}
