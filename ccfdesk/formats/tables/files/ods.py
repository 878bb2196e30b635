"""The cells of an OpenDocument spreadsheet."""

from dataclasses import dataclass, field
from functools import partial

from ccfdesk.formats.tables.cells import (
    MAX_COLUMNS,
    MAX_ROWS,
    Date,
    Uncalculated,
    Worksheet,
    struck,
)
from ccfdesk.formats.tables.files.archive import Archive, Attributes, local
from ccfdesk.formats.tables.files.grid import Book, Grid, number_cell, unit_shown
from ccfdesk.formats.tables.marks import Run, text_of_runs
from ccfdesk.model.basics.errors import InputError


@dataclass
class _Style:
    parent: str = ""
    is_struck: bool | None = None
    is_raised: bool = False
    is_hidden: bool = False
    numbers: str = ""  # the name of its number format
    literal: str = ""  # in a number format, the text beside the digits


@dataclass
class _Sheet:
    name: str
    style: str
    cells: list[tuple[range, range, str]] = field(default_factory=list)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)


def sheets_of_ods(archive: Archive) -> list[Worksheet]:
    content = _Content()
    for part in ("styles.xml", "content.xml"):
        if part in archive.parts:
            archive.stream(part, content.start, content.end, content.text)
    if not content.is_spreadsheet:
        raise InputError("This is not a spreadsheet. Save the list as ODS, XLSX or CSV.")
    book = Book(len(content.sheets))
    for sheet in content.sheets:
        book.add(sheet.name, content.style(sheet.style).is_hidden, partial(_fill, sheet))
    return book.sheets


def _fill(sheet: _Sheet, grid: Grid) -> None:
    for rows, columns, value in sheet.cells:
        for row in rows[: MAX_ROWS + 1]:
            for column in columns[: max(1, MAX_COLUMNS + 1 - columns.start)]:
                grid.put(row, column, value)
            if columns.start >= MAX_COLUMNS:
                break
    for merge in sheet.merges:
        grid.merge(*merge)
    grid.sheet.comments = sheet.comments


class _Content:
    def __init__(self) -> None:
        self.sheets: list[_Sheet] = []
        self.is_spreadsheet = False
        self._styles: dict[str, _Style] = {}
        self._open = _Style()  # the style that is being defined
        self._tag = ""
        self._rows, self._column, self._row_style = range(1, 1), 0, ""
        self._column_styles: list[str] = []
        self._cell: Attributes | None = None
        self._runs: list[Run] = []
        self._spans: list[_Style] = []
        self._aside = 0  # the depth within a comment or a picture

    def style(self, name: str) -> _Style:
        return self._styles.get(name) or _Style()

    def start(self, tag: str, given: Attributes) -> None:
        self._tag, given = tag, {local(key): value for key, value in reversed(given.items())}
        if self._aside or tag == "office:annotation" or (self.sheets and tag.startswith("draw:")):
            self._aside += 1
        elif self._cell is not None:
            self._start_in_cell(local(tag), given)
        elif tag.startswith("table:"):
            self._start_in_table(local(tag), given)
        elif tag in ("style:style", "number:number-style"):
            self._open = self._styles[given.get("name", "")] = _Style(
                given.get("parent-style-name", ""), numbers=given.get("data-style-name", "")
            )
        elif tag == "style:text-properties":
            if line := given.get("text-line-through-style") or given.get("text-line-through-type"):
                self._open.is_struck = line != "none"
            height = given.get("text-position", "0")
            self._open.is_raised = height.startswith(("super", *"123456789"))
        elif tag == "style:table-properties":
            self._open.is_hidden = given.get("display") == "false"
        elif tag == "office:spreadsheet":
            self.is_spreadsheet = True

    def _start_in_table(self, tag: str, given: Attributes) -> None:
        repeats = max(1, int(given.get("number-columns-repeated", 1)))
        if tag == "table":
            self.sheets.append(_Sheet(given.get("name", ""), given.get("style-name", "")))
            self._rows, self._column_styles = range(1, 1), []
        elif tag == "table-column" and len(self._column_styles) < MAX_COLUMNS:
            style = given.get("default-cell-style-name", "")
            self._column_styles += [style] * min(repeats, MAX_COLUMNS)
        elif tag == "table-row":
            first, self._column = self._rows.stop, 0
            self._rows = range(first, first + int(given.get("number-rows-repeated", 1)))
            self._row_style = given.get("default-cell-style-name", "")
        elif tag == "table-cell":
            self._cell, self._runs, self._spans = given, [], [_Style()]
        elif tag == "covered-table-cell":
            self._column += repeats
            self._aside = 1

    def _start_in_cell(self, tag: str, given: Attributes) -> None:
        if tag == "span":
            self._spans.append(self.style(given.get("style-name", "")))
        elif tag in ("s", "tab"):
            self._runs.append(Run(" "))
        elif tag == "line-break" or (tag == "p" and self._runs):
            self._runs.append(Run("\n"))

    def text(self, text: str) -> None:
        if self._cell is None:
            self._open.literal += text if self._tag == "number:text" else ""
        elif self._tag.startswith("text:") and self._aside:
            comments, place = self.sheets[-1].comments, (self._rows.start, self._column)
            comments[place] = f"{comments.get(place, '')[:1000]} {text}".strip()
        elif self._tag.startswith("text:"):
            self._runs.append(Run(text, self._spans[-1].is_struck, self._spans[-1].is_raised))

    def end(self, tag: str) -> None:
        if self._aside:
            self._aside -= 1
        elif tag == "text:span" and len(self._spans) > 1:
            self._spans.pop()
        elif tag == "table:table-cell" and self._cell is not None:
            self._close(self._cell)
            self._cell = None
        elif tag.endswith(("-style", ":style")):
            self._open = _Style()
        if tag in ("text:p", "number:text"):
            self._tag = ""

    def _close(self, cell: Attributes) -> None:
        sheet, top, left = self.sheets[-1], self._rows.start, self._column
        self._column += max(1, int(cell.get("number-columns-repeated", 1)))
        if value := self._value(cell, left):
            sheet.cells.append((self._rows, range(left, self._column), value))
            down, across = (int(cell.get(f"number-{a}-spanned", 1)) for a in ("rows", "columns"))
            if down * across > 1:
                sheet.merges.append((top, left, top + down - 1, left + across - 1))

    def _value(self, cell: Attributes, column: int) -> str:
        usual = self._row_style or "".join(self._column_styles[column : column + 1])
        style = self.style(cell.get("style-name", usual))
        parent, kind = self.style(style.parent), cell.get("value-type", "")
        is_struck = bool(parent.is_struck if style.is_struck is None else style.is_struck)
        text = text_of_runs(self._runs, is_struck)
        if kind in ("float", "percentage", "currency") and not text.startswith(("#", "Err:")):
            unit = unit_shown(self.style(style.numbers or parent.numbers).literal)
            value = number_cell(float(cell["value"]), "%" if kind == "percentage" else unit)
        elif kind in ("date", "time"):
            value = Date(cell.get("date-value") or text)
        elif "formula" in cell and not text and '""' not in cell["formula"]:
            return Uncalculated(cell["formula"].removeprefix("of:"))
        else:
            return text or cell.get("string-value", "").strip()
        return struck(value) if is_struck else value
