"""What a report is made of, as the plain data that `report.typ` sets."""

from collections.abc import Iterable, Sequence
from typing import Any

from ccfdesk.analysis.methods.steps import Step
from ccfdesk.figures.charts.chart import Chart
from ccfdesk.figures.charts.plots import chart_file
from ccfdesk.report.typesetting import svg_size

Block = dict[str, Any]
_NONE = "–"


def subheading(text: str) -> Block:
    return {"kind": "subheading", "text": text}


def paragraph(text: str) -> Block:
    return {"kind": "paragraph", "text": text}


def remark(text: str) -> Block:
    return {"kind": "remark", "text": text}


def points(texts: Iterable[str]) -> Block:
    return {"kind": "points", "rows": list(texts)}


def table(head: Sequence[tuple[str, float]], rows: Iterable[Sequence[str]]) -> Block:
    """`head` has each column's title and relative width. Empty columns are left out."""
    rows = list(rows)
    used = [at for at in range(len(head)) if any(row[at] for row in rows)]
    return {
        "kind": "table",
        "head": [head[at][0] for at in used],
        "widths": [head[at][1] for at in used],
        "rows": [[row[at] or _NONE for at in used] for row in rows],
    }


def bars(rows: Iterable[tuple[str, float, str]]) -> Block:
    """A caption, a share of the full width, and the figure, for each bar."""
    return {"kind": "bars", "rows": [list(row) for row in rows]}


def equations(
    title: str, given: Sequence[Step], steps: Sequence[Step], remarks: Sequence[str]
) -> Block:
    maths = {
        "given": [{"math": step.math} for step in given],
        "rows": [{"math": step.math} for step in steps],
    }
    return {"kind": "equations", "text": title, "remarks": list(remarks)} | maths


def picture(svg: str, most_height: float = 215) -> Block:
    """`most_height` is in millimetres."""
    size = svg_size(svg)
    return {
        "kind": "picture",
        "svg": svg,
        "width": size.width,
        "height": size.height,
        "most": most_height,
    }


def plot(chart: Chart, width: int = 690, height: int = 220) -> Block:
    """690 pixels fill the page's width."""
    return picture(chart_file(chart, "svg", width, height).decode()) | {
        "width": 10 * width,
        "height": 10 * height,
    }


def side_by_side(*columns: Sequence[Block]) -> Block:
    return {"kind": "columns", "rows": [list(column) for column in columns]}


def titled(title: str, block: Block, *remarks: str) -> list[Block]:
    """Nothing, if the block is empty."""
    return (
        [*([subheading(title)] if title else []), block, *map(remark, remarks)]
        if block["rows"]
        else []
    )
