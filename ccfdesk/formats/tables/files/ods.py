"""The cells of an OpenDocument spreadsheet."""

import re
from dataclasses import dataclass, field
from functools import partial

from ccfdesk.formats.foreign import PASSWORD
from ccfdesk.formats.tables.cells import (
    MAX_COLUMNS,
    MAX_ROWS,
    Date,
    Uncalculated,
    Worksheet,
    Zero,
    position_of,
    struck,
)
from ccfdesk.formats.tables.files.archive import Archive, Attributes, local, parse_xml
from ccfdesk.formats.tables.files.grid import Book, Grid
from ccfdesk.formats.tables.files.number_formats import shown_number, shown_text
from ccfdesk.formats.tables.files.ods_styles import Style, Styles
from ccfdesk.formats.tables.files.rules import Area, Rule
from ccfdesk.formats.tables.marks import Run, is_error, text_of_runs
from ccfdesk.model.basics.errors import InputError

_ECHO = re.compile(r"(?:of:)?=\[\$?'?([^\]]*?)'?\.(\$?[A-Z]{1,3}\$?[0-9]{1,7})\]")


@dataclass
class _Sheet:
    name: str
    style: str
    cells: list[tuple[range, range, str]] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    boxes: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    echoes: dict[tuple[int, int], tuple[str, int, int]] = field(default_factory=dict)
    ruled: dict[tuple[tuple[int, int], str], list[Area]] = field(default_factory=dict)


def sheets_of_ods(archive: Archive) -> list[Worksheet]:
    manifest = "meta-inf/manifest.xml"
    if manifest in archive.parts and b"encryption-data" in archive.read(manifest):
        raise InputError(PASSWORD)
    content = _Content()
    for part in ("styles.xml", "content.xml"):
        if part in archive.parts:
            archive.stream(part, content.start, content.end, content.text)
    return _sheets(content)


def sheets_of_flat_ods(xml: bytes) -> list[Worksheet]:
    content = _Content()
    parse_xml(xml, content.start, content.end, content.text, xml.count(b"<") - xml.count(b"</"))
    return _sheets(content)


def _sheets(content: "_Content") -> list[Worksheet]:
    if not content.is_spreadsheet:
        raise InputError("This is not a spreadsheet. Save the list as ODS, XLSX or CSV.")
    book = Book(len(content.sheets))
    for sheet in content.sheets:
        book.add(sheet.name, content.styles[sheet.style].is_hidden, partial(_fill, sheet))
    book.settle_echoes()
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
    grid.sheet.comments, grid.sheet.hidden_rows = sheet.comments, sheet.hidden_rows
    grid.sheet.boxes, grid.echoes = [box.strip() for box in sheet.boxes if box], sheet.echoes
    for ((row, column), formula), areas in sheet.ruled.items():
        grid.rules.append(Rule([(row, column, 0, 0), *areas], formula))  # the first is empty


class _Content:
    def __init__(self) -> None:
        self.sheets: list[_Sheet] = []
        self.is_spreadsheet = False
        self.styles = Styles()
        self._tag = ""
        self._rows, self._column, self._row_style = range(1, 1), 0, ""
        self._column_styles: list[str] = []
        self._cell: Attributes | None = None
        self._runs: list[Run] = []
        self._spans: list[Style] = []
        self._aside = 0  # the depth within a comment or a picture
        self._is_comment = False

    def start(self, tag: str, given: Attributes) -> None:
        self._tag, given = tag, {local(key): value for key, value in reversed(given.items())}
        if self._aside or tag == "office:annotation" or (self.sheets and tag.startswith("draw:")):
            if not self._aside:
                self._is_comment = tag == "office:annotation"
            if self.sheets and tag.startswith("draw:"):
                self.sheets[-1].boxes.append("")
            self._aside += 1
        elif self._cell is not None:
            self._start_in_cell(local(tag), given)
        elif tag.startswith("table:"):
            self._start_in_table(local(tag), given)
        elif tag == "office:spreadsheet":
            self.is_spreadsheet = True
        else:
            self.styles.start(tag, given)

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
            if given.get("visibility", "visible") != "visible" and self.sheets:
                self.sheets[-1].hidden_rows.update(self._rows[:100])
        elif tag == "table-cell":
            self._cell, self._runs, self._spans = given, [], [Style()]
        elif tag == "covered-table-cell":
            self._column += repeats
            self._aside, self._is_comment = 1, False

    def _start_in_cell(self, tag: str, given: Attributes) -> None:
        if tag == "span":
            self._spans.append(self.styles[given.get("style-name", "")])
        elif tag in ("s", "tab"):
            self._runs.append(Run(" "))
        elif tag == "line-break" or (tag == "p" and self._runs):
            self._runs.append(Run("\n"))

    def text(self, text: str) -> None:
        if self._tag == "number:text":
            self.styles.text(text)
        elif not (self._tag.startswith("text:") and self.sheets):
            pass
        elif self._aside and self._is_comment:
            comments, place = self.sheets[-1].comments, (self._rows.start, self._column)
            comments[place] = f"{comments.get(place, '')[:1000]} {text}".strip()
        elif self._aside and (boxes := self.sheets[-1].boxes):
            boxes[-1] = f"{boxes[-1][:1000]} {text}".strip()
        elif self._cell is not None:
            self._runs.append(Run(text, self._spans[-1].is_struck, self._spans[-1].is_raised))

    def end(self, tag: str) -> None:
        if self._aside:
            self._aside -= 1
        elif tag == "text:span" and len(self._spans) > 1:
            self._spans.pop()
        elif tag == "table:table-cell" and self._cell is not None:
            self._close(self._cell)
            self._cell = None
        else:
            self.styles.end(tag)
        if tag in ("text:p", "number:text"):
            self._tag = ""

    def _close(self, cell: Attributes) -> None:
        sheet, top, left = self.sheets[-1], self._rows.start, self._column
        self._column += max(1, int(cell.get("number-columns-repeated", 1)))
        usual = self._row_style or "".join(self._column_styles[left : left + 1])
        style = self.styles[cell.get("style-name", usual)]
        if not (value := self._value(cell, style)):
            return
        if value == "0" and "formula" in cell:
            value = Zero(value)
            if echo := _ECHO.fullmatch(cell["formula"]):
                sheet.echoes[top, left] = (echo[1], *position_of(echo[2]))
        sheet.cells.append((self._rows, range(left, self._column), value))
        down, across = (int(cell.get(f"number-{a}-spanned", 1)) for a in ("rows", "columns"))
        if down * across > 1:
            sheet.merges.append((top, left, top + down - 1, left + across - 1))
        for rule in self.styles.striking(style):
            area = top, left, self._rows.stop - 1, self._column - 1
            sheet.ruled.setdefault(rule, []).append(area)

    def _value(self, cell: Attributes, style: Style) -> str:
        kind, is_struck = cell.get("value-type", ""), self.styles.strikes(style)
        text, code = text_of_runs(self._runs, is_struck), self.styles.code_of(style)
        if kind in ("float", "percentage", "currency") and not is_error(text):
            value = shown_number(float(cell["value"]), code or "0%" * (kind == "percentage"))
        elif kind in ("date", "time"):
            value = Date(cell.get("date-value") or text)
        elif kind == "boolean" and "boolean-value" in cell:
            value = "TRUE" if cell["boolean-value"] == "true" else "FALSE"
        elif "formula" in cell and not (text or "string-value" in cell or '""' in cell["formula"]):
            return Uncalculated(cell["formula"].removeprefix("of:"))
        else:
            return text or shown_text(cell.get("string-value", "").strip(), code)
        return struck(value) if is_struck else value
