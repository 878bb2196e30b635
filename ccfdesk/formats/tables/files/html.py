"""The cells of a web page's tables, which many databases save under the name of a workbook."""

import re
from html.parser import HTMLParser

from ccfdesk.formats.tables.cells import MAX_COLUMNS, MAX_ROWS, Worksheet
from ccfdesk.formats.tables.files.grid import Book, Grid
from ccfdesk.formats.tables.marks import Run, text_of_runs

_EMPTY = {"br", "hr", "img", "meta", "link", "col", "input", "wbr", "base"}
_BLOCKS = {"p", "div", "br", "li", "caption", *(f"h{level}" for level in range(1, 7))}
_MOST_DEPTH = 200


def sheets_of_html(text: str) -> list[Worksheet]:
    def fill(grid: Grid) -> None:
        page = _Page(grid)
        page.feed(text)
        page.close()
        page.put_cell()

    book = Book(1)
    book.add("", False, fill)
    return book.sheets


class _Page(HTMLParser):
    """Tables follow each other on one sheet, and text between them is a line of its own."""

    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self._grid, self._runs = grid, list[Run]()
        self._row, self._column = 0, 0
        self._span: tuple[int, int] | None = None  # of the open cell
        self._taken_until: dict[int, int] = {}  # by column, the last row of a cell from above
        self._open: list[tuple[str, bool]] = []  # each tag, and whether it strikes out
        self._striking = {"s", "strike", "del"}  # tags, and classes with their point

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key: value or "" for key, value in attrs}
        if tag in ("table", "tr", "td", "th") or (tag in _BLOCKS and not self._span):
            self.put_cell()
        elif tag in _BLOCKS and self._runs:
            self._runs.append(Run("\n"))
        if tag in ("tr", "td", "th"):  # their end tags may be left out
            self._close(("td", "th", "tr") if tag == "tr" else ("td", "th"))
        if tag == "tr" or (tag == "table" and self._row):
            self._row, self._column = self._row + 1, 0
        elif tag in ("td", "th"):
            while self._taken_until.get(self._column, 0) >= max(self._row, 1):
                self._column += 1
            self._span = _size(given, "rowspan", MAX_ROWS), _size(given, "colspan", MAX_COLUMNS)
        if tag not in _EMPTY and len(self._open) < _MOST_DEPTH:
            names = {tag, *(f".{name}" for name in given.get("class", "").split())}
            is_struck = "line-through" in given.get("style", "") or bool(names & self._striking)
            self._open.append((tag, is_struck))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self.put_cell()
        self._close((tag,))

    def _close(self, tags: tuple[str, ...]) -> None:
        for at in range(len(self._open) - 1, -1, -1):
            tag = self._open[at][0]
            if tag in tags:
                del self._open[at:]
            if tag in ("table", tags[-1]):
                return

    def handle_data(self, data: str) -> None:
        tags = {tag for tag, _ in self._open}
        if "style" in tags:
            for rule in (rule for rule in data.split("}") if "line-through" in rule):
                self._striking.update(re.findall(r"\.[\w-]+", rule.partition("{")[0]))
        elif tags.isdisjoint(("script", "title", "xml")):
            is_struck = any(strikes for _, strikes in self._open)
            self._runs.append(Run(re.sub(r"\s+", " ", data), is_struck, "sup" in tags))

    def put_cell(self) -> None:
        text, span = text_of_runs(self._runs), self._span
        self._runs, self._span = [], None
        if span is None:
            if text:
                self._row += 1
                self._grid.put(self._row, 0, text)
            return
        top, left = max(self._row, 1), self._column
        self._column += span[1]
        if text:
            self._grid.put(top, left, text)
        if span != (1, 1) and left < MAX_COLUMNS:
            self._grid.merge(top, left, top + span[0] - 1, self._column - 1)
            self._taken_until |= dict.fromkeys(range(left, self._column), top + span[0] - 1)


def _size(given: dict[str, str], name: str, most: int) -> int:
    text = given.get(name, "").strip()[:6]
    return min(max(int(text), 1), most) if text.isdecimal() else 1
