"""Which columns of a worksheet are about one layer: its name, its figure, whether it counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ccfdesk.formats.equipment.columns.meanings import Column
from ccfdesk.formats.equipment.lopa.figures import is_number
from ccfdesk.formats.tables.table import Table, is_nothing
from ccfdesk.model.basics.names import folded

_FIGURES = ("layer_pfd", "layer_rrf", "layer_credits")
_OF_A_FIGURE = re.compile(r"\s*[(\[]?\b(pfd\w*|rrf|credits)\b[)\]]?", re.IGNORECASE)


@dataclass
class Slot:
    name: int | None
    figure: int | None = None
    standing: list[int] = field(default_factory=list)
    is_loose: bool = False  # a figure whose heading names no layer

    @property
    def at(self) -> int:
        return self.figure or 0 if self.name is None else self.name


def kind_of_layer(heading: str) -> str:
    kind = _OF_A_FIGURE.sub("", heading).strip() or "Layer"
    return re.sub(r"(?i)^.*protection layers? (?=\D)", "", kind)


def slots_of(table: Table, columns: Sequence[Column]) -> list[Slot]:
    slots: list[Slot] = []
    for at, (role, _) in enumerate(columns):
        heading = table.headings[at]
        if role not in ("layer", *_FIGURES):
            continue
        owner = _owner(table, columns, slots, at)
        is_bare = not _OF_A_FIGURE.sub("", heading).strip(" .") or folded(heading) == "q"
        if owner and owner.figure is None:
            owner.figure = at
        elif role == "layer":
            slots.append(Slot(at))
        elif not (owner and columns[owner.figure or 0].role != role) and not (
            is_bare and role == "layer_rrf"  # a second form of the same figure, or a result
        ):
            slots.append(Slot(None, at, is_loose=is_bare))
    if [(slot.is_loose, slot.figure is None) for slot in slots] == [(True, False), (False, True)]:
        slots = [Slot(slots[1].name, slots[0].figure)]  # the one PFD stands before the one layer
    marks = [at for at, (role, _) in enumerate(columns) if role in ("credited", "proposed")]
    for at in marks:
        numbered = [s for s in slots if _number(table, s.at) == _number(table, at) != ""]
        before = [slot for slot in slots if slot.at < at]
        is_of_the_row = len(marks) == 1 and len(before) in (0, len(slots))
        starts_each = bool(slots) and marks[0] < slots[0].at
        near = [slot for slot in slots if slot.at > at][:1] if starts_each else before[-1:]
        for slot in numbered or (slots if is_of_the_row else near):
            slot.standing.append(at)
    return slots


def _number(table: Table, at: int) -> str:
    return "".join(re.findall(r"\d+", re.sub(r"[(\[].*", "", table.headings[at])))


def _owner(table: Table, columns: Sequence[Column], slots: Sequence[Slot], at: int) -> Slot | None:
    """The layer whose figure a column holds: the one of its number or name, or the one before."""
    named = [slot for slot in slots if slot.name is not None and _has_names(table, slot.name)]
    kind = folded(kind_of_layer(table.headings[at]))
    if columns[at].role == "layer":
        is_figure = _OF_A_FIGURE.search(table.headings[at])
        same = (s for s in named if is_figure and folded(table.headings[s.at]).startswith(kind))
        return next(same, None)
    if number := _number(table, at):
        numbered = [slot for slot in named if _number(table, slot.at) == number]
        if numbered or any(_number(table, slot.at) for slot in named):
            return numbered[-1] if numbered else None
    if not slots or slots[-1] not in named:
        return None
    between = {column.role for column in columns[slots[-1].at + 1 : at]}
    is_other = kind == "sif" and not folded(table.headings[slots[-1].at]).startswith("sif")
    return None if is_other or between & {"result", "modifier", "frequency"} else slots[-1]


def _has_names(table: Table, at: int) -> bool:
    cells = [row.at(at) for row in table.rows if not is_nothing(row.at(at))]
    return not cells or not all(map(is_number, cells))
