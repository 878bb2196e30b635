"""Blocks and pictures, as the plain data that `report.typ` sets."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ccfdesk.figures.charts.chart import Chart
from ccfdesk.figures.charts.plots import chart_file
from ccfdesk.present.blocks import (
    REPORT,
    Bar,
    Block,
    Cell,
    Heading,
    Points,
    Remark,
    Steps,
    Table,
    shown_in,
    text_of,
)
from ccfdesk.report.typesetting import svg_size

Data = dict[str, Any]
Piece = Block | Data  # a picture is data already


def as_data(pieces: Iterable[Piece]) -> list[Data]:
    found: list[Data] = []
    for piece in pieces:
        if isinstance(piece, dict):
            found.append(piece)
        else:
            found += (data for block in shown_in(REPORT, [piece]) for data in _data_of(block))
    return found


def _data_of(block: Block) -> Iterator[Data]:
    if isinstance(block, Table | Points | Steps) and block.title:
        yield {"kind": "subheading", "text": block.title}
    if isinstance(block, Table):
        yield {
            "kind": "table",
            "head": block.head,
            "widths": [column.width for column in block.columns],
            "rows": [[_cell(cell) for cell in row] for row in block.rows],
        }
        yield from [{"kind": "remark", "text": block.note}] if block.note else []
    elif isinstance(block, Points):
        yield {"kind": "points", "rows": list(block.rows)}
    elif isinstance(block, Steps):
        yield from ({"kind": "remark", "text": note} for note in block.notes)
        for title, part in block.parts:
            yield {
                "kind": "equations",
                "text": title,
                "given": [{"math": step.math} for step in part.given],
                "rows": [{"math": step.math} for step in part.steps],
                "remarks": list(filter(None, (part.not_applicable, *part.warnings, *part.notes))),
            }
    else:
        kinds: dict[type, str] = {Heading: "subheading", Remark: "remark"}
        yield {"kind": kinds.get(type(block), "paragraph"), "text": block.text}


def _cell(cell: Cell) -> str | Data:
    if isinstance(cell, Bar):
        return {"share": min(1.0, max(0.0, cell.value)), "text": cell.text}
    return text_of(cell) or "–"


def picture(svg: str, most_height: float = 215) -> Data:
    """`most_height` is in millimetres."""
    size = svg_size(svg)
    return {
        "kind": "picture",
        "svg": svg,
        "width": size.width,
        "height": size.height,
        "most": most_height,
    }


def plot(chart: Chart, width: int = 690, height: int = 220) -> Data:
    """690 pixels fill the page's width."""
    return picture(chart_file(chart, "svg", width, height).decode()) | {
        "width": 10 * width,
        "height": 10 * height,
    }


def side_by_side(*columns: Sequence[Piece]) -> Data:
    return {"kind": "columns", "rows": [as_data(column) for column in columns]}
