"""Blocks and pictures, as the plain data that `report.typ` sets."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from ccfdesk.figures.charts.chart import Chart
from ccfdesk.figures.paint.svg import FONT
from ccfdesk.present.blocks import (
    REPORT,
    Bar,
    Block,
    Cell,
    Figure,
    Heading,
    Name,
    Points,
    Remark,
    Steps,
    Table,
    Toned,
    shown_in,
    text_of,
)
from ccfdesk.present.report.devices import Item
from ccfdesk.report.typesetting import svg_size

Data = dict[str, Any]
Piece = Block | Data  # what only paper has is data already
_ROWS_AT_ONCE = 400  # a longer table is set in parts, to bound the memory
_LETTERS_A_LINE, _TALL = 110, 20  # of a cell as wide as the page; lines
_SHORT, _LONG = 12, 60  # characters of a cell
_FONT_IN_TAG = re.compile(rf"(<(?:svg|text) [^>]*?)('?{FONT}'?)")


def as_data(pieces: Iterable[Piece]) -> Iterator[Data]:
    for piece in pieces:
        if isinstance(piece, dict):
            yield piece
        else:
            yield from (data for block in shown_in(REPORT, [piece]) for data in _data_of(block))


def _data_of(block: Block) -> Iterator[Data]:
    if isinstance(block, Table | Points | Steps) and block.title:
        yield subheading(block.title)
    if isinstance(block, Table):
        for start in range(0, len(block.rows), _ROWS_AT_ONCE):
            yield _table(block._replace(rows=block.rows[start : start + _ROWS_AT_ONCE]))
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
    elif isinstance(block, Heading):
        yield subheading(block.text)
    else:
        yield {"kind": "remark" if isinstance(block, Remark) else "paragraph", "text": block.text}


def _table(block: Table) -> Data:
    by_column = list(zip(*block.rows, strict=True))
    numeric = [all(isinstance(c, Figure | Bar) for c in cells if c) for cells in by_column]
    widths = [column.width for column in block.columns]
    longest = [
        max(len(title), *(_LONG if isinstance(c, Bar) else len(text_of(c)) for c in cells))
        for title, cells in zip(block.head, by_column, strict=True)
    ]
    if any(width and letters > _LONG for width, letters in zip(widths, longest, strict=True)):
        # Short columns leave their spare room to those that wrap.
        widths = [w * (letters > _SHORT) for w, letters in zip(widths, longest, strict=True)]

    def lines(cell: Cell, width: float) -> float:
        text = text_of(cell)
        return len(text) * sum(widths) / (width or 1) / _LETTERS_A_LINE + text.count("\n")

    return {
        "kind": "table",
        "head": block.head,
        "widths": widths,
        "numeric": numeric,
        "tall": [max(map(lines, row, widths)) > _TALL for row in block.rows],
        "rows": [[_cell(cell, not at) for at, cell in enumerate(row)] for row in block.rows],
    }


def _cell(cell: Cell, is_first: bool) -> str | Data:
    if isinstance(cell, Bar):
        return {"share": min(1.0, max(0.0, cell.value)), "text": cell.text}
    if isinstance(cell, Toned):
        return toned(cell)
    if is_first and isinstance(cell, Name):
        return {"text": cell.text, "note": cell.note}
    return text_of(cell) or "–"


def toned(verdict: Toned) -> Data:
    return {"text": verdict.words, "tone": verdict.tone}


def new_page(running_title: str) -> Data:
    return {"kind": "page", "text": running_title}


def heading(text: str, number: object = "", level: int = 1) -> Data:
    """It gets a bookmark, and at the first level a line in the contents."""
    return {"kind": "heading", "text": text, "number": str(number), "level": level}


def subheading(
    text: str, number: object = "", aside: str = "", standing: Toned | None = None
) -> Data:
    beside = {"aside": aside, "standing": standing and toned(standing)}
    return {"kind": "subheading", "text": text, "number": str(number), **beside}


def facts(
    values: Mapping[str, str],
    size: float = 8,
    standing: Toned | None = None,
    margin: str = "",
) -> Data:
    """A row of captioned values under a rule. `size` is in points."""
    look = {"size": size, "standing": standing and toned(standing), "margin": margin}
    return {"kind": "facts", "rows": [list(pair) for pair in values.items()], **look}


def items(points: Sequence[Item], mark: str = "", tone: str | None = None) -> list[Data]:
    """Numbered after the `mark`, if there is one; in a tinted box, if there is a `tone`."""
    rows = [point._asdict() for point in points]
    return [{"kind": "items", "rows": rows, "mark": mark, "tone": tone}] * bool(rows)


def picture(svg: str, unit: float = 0.66) -> Data:
    """`unit` is the size of its pixel in points, where the page has room for that."""
    size = svg_size(svg)
    in_our_font = _FONT_IN_TAG.sub(r"\1Inter, \2", svg)
    extent = {"width": size.width, "height": size.height}
    return {"kind": "picture", "svg": in_our_font, "unit": unit, **extent}


def plot(chart: Chart, width: int = 740, height: int = 230) -> Data:
    """740 pixels fill the page's width."""
    from ccfdesk.figures.charts.plots import chart_file  # only the record needs matplotlib

    svg = chart_file(chart, "svg", width, height).decode()
    return picture(svg, 0.68) | {"width": width, "height": height}


def side_by_side(*columns: Iterable[Piece], widths: Sequence[float] = ()) -> list[Data]:
    """Columns with nothing in them give up their room."""
    pairs = zip(map(list, map(as_data, columns)), widths or [1] * len(columns), strict=True)
    filled = [pair for pair in pairs if pair[0]]
    if len(filled) < 2:
        return [block for blocks, _ in filled for block in blocks]
    rows, shares = map(list, zip(*filled, strict=True))
    return [{"kind": "columns", "rows": rows, "widths": shares}]


def reworded(value: Any, reword: Callable[[str], str]) -> Any:
    """Data with each of its texts reworded. Pictures stay as they are."""
    if isinstance(value, dict):
        return {k: item if k == "svg" else reworded(item, reword) for k, item in value.items()}
    if isinstance(value, list):
        return [reworded(item, reword) for item in value]
    return reword(value) if isinstance(value, str) else value


def first_that_fits(*versions: Iterable[Piece]) -> Data:
    """Of one page. Each is also tried set closer. If none fits, the last runs on."""
    return {"kind": "fitting", "rows": [list(as_data(version)) for version in versions]}
