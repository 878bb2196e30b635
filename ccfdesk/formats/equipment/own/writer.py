"""Writes all that a project holds as sheets, so that nothing is lost on the way back."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import msgspec

from ccfdesk.formats import native
from ccfdesk.formats.equipment.own.columns import (
    MORE,
    OF_LISTS,
    OF_NODES,
    PARTS,
    SETTINGS,
    SHEETS,
    TESTS,
    Field,
    Value,
    as_read,
)
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.names import tidy
from ccfdesk.model.project import campaigns
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Drawn, Voter

Rows = Sequence[Sequence[Value]]
Fields = dict[str, Any]
_NUMBER = re.compile(r"-?\d{1,20}\.?\d{0,20}(e[-+]\d{1,3})?")
_PIECE = 30_000  # characters, which a cell can hold


def input_sheets(document: Document, results: Mapping[str, Rows]) -> dict[str, Rows]:
    """The other sheets are the `results`. An import notices if one of those was edited."""
    fields = json.loads(msgspec.json.encode(campaigns.as_saved(document)))
    nodes = [
        _spread(saved, node) | {"place": at}
        for at, (saved, node) in enumerate(
            zip(fields.pop("nodes", ()), document.nodes, strict=True)
        )
    ]
    records: dict[str, list[Fields]] = {
        name: [n for n in nodes if n["type"] == kind] for name, kind in OF_NODES.items()
    }
    records |= {name: fields.pop(key, []) for name, key in OF_LISTS.items()}
    for name, (owners, key) in PARTS.items():
        records[name] = [{"of": o["id"]} | part for o in records[owners] for part in o.pop(key, ())]
    for node in nodes:
        del node["type"]
    sums = {name: digest(map(as_read, row) for row in rows) for name, rows in results.items()}
    always = {key: getattr(document, key) for key in ("model", "mission_time", "purpose")}
    records[SETTINGS] = [{"version": native.VERSION, **always, **fields, "results": sums}]
    return {name: _rows(records[name], columns) for name, columns in SHEETS.items()}


def digest(rows: Iterable[Iterable[str]]) -> str:
    """It is the same after a spreadsheet has saved the cells again."""
    cells = (
        f"{float(cell):.6g}"
        if _NUMBER.fullmatch(cell)
        else "".join(tidy(cell[:1000]).split())[:200]
        for row in rows
        for cell in row
    )
    return hashlib.sha256("\n".join(filter(None, cells)).encode(errors="replace")).hexdigest()[:12]


def _spread(saved: Fields, node: Drawn) -> Fields:
    """With its vote and its tests in the form that their columns show."""
    kinds = campaigns.kinds_of_tests(node.data)
    if kinds and kinds == [kind for kind in TESTS if kind in kinds]:
        for kind, test in zip(kinds, saved["failure"].pop("tests"), strict=True):
            test.pop("replaces", None)
            saved[TESTS[kind]] = test
    if isinstance(node, Voter):
        saved.pop("m", None)
        if node.demand is not None:
            capacities = saved.pop("capacities", {})
            saved["carried"] = [capacities.get(name, 0) for name in node.inputs]
        else:
            saved["vote"] = "series" if saved.pop("variant", None) == "series" else node.vote
            saved |= {"variant": "1oo2D"} if node.switches_over and node.vote != "1oo2D" else {}
        saved |= {"waits": True} if node.standby else {}
    return saved


def _rows(records: Sequence[Fields], columns: Mapping[str, Field]) -> Rows:
    """Without the columns that are empty."""
    lines = [[_taken(record, field) for field in columns.values()] for record in records]
    used = [at for at in range(len(columns)) if any(line[at] is not None for line in lines)]
    more = [_pieces(record) for record in records]
    head = [
        *(heading for at, heading in enumerate(columns) if at in used),
        *[MORE] * max(map(len, more), default=0),
    ]
    return [
        head,
        *([*(line[at] for at in used), *rest] for line, rest in zip(lines, more, strict=True)),
    ]


def _taken(record: Fields, field: Field) -> Value:
    """The field's cell. The record keeps the field only if the cell would not give it back."""
    *parents, key = field.path.split(".")
    holder = record.get(parents[0], {}) if parents else record
    if holder.get(key) is None:
        return None
    cell = field.cell(holder[key])
    try:
        is_exact = bool(as_read(cell)) and field.value(as_read(cell)) == holder[key]
    except InputError:
        is_exact = False
    if is_exact:
        del holder[key]
        if parents and not holder:
            del record[parents[0]]
    return cell


def _pieces(record: Fields) -> list[str]:
    if not record:
        return []
    text = json.dumps(record, ensure_ascii=False, separators=(",", ":"))
    if not text.isprintable() or len(text) > _PIECE or "_x" in text:
        text = (
            json.dumps(record, separators=(",", ":"))
            .replace(" ", "\\u0020")
            .replace("_x", "\\u005fx")
        )
    return [text[at : at + _PIECE] for at in range(0, len(text), _PIECE)]
