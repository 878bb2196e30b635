"""The cells of an XLSX workbook, streamed within limits. No formula is run and no link followed."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from datetime import datetime, timedelta
from xml.parsers import expat

from ccfdesk.formats.tables.cells import Date, Number, Row, Uncalculated, Worksheet, check_size
from ccfdesk.model.errors import InputError

MAX_UNPACKED = 50_000_000
MAX_ELEMENTS = 2_500_000
MAX_SHEETS = 200
_DAMAGED = "The workbook is damaged or cut short. Save it again as XLSX or CSV."
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})")
_ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")
Attributes = dict[str, str]


def sheets_of_workbook(content: bytes) -> list[Worksheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _Workbook(archive).sheets()
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
        *(LookupError, ValueError, RuntimeError, OverflowError),
    ):
        raise InputError(_DAMAGED) from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in archive.filelist}
        self._unpacked = self._elements = self._cells = 0
        self._strings: list[str] = []
        self._formats: list[str] = []
        self._epoch = datetime(1899, 12, 30)
        self._is_calculated = True

    def sheets(self) -> list[Worksheet]:
        book = next((p for kind, p in self._links("").values() if kind == "officeDocument"), "")
        if not book.endswith(".xml") or book.startswith(("word/", "ppt/")):
            raise InputError("This is not an XLSX workbook. Save it as XLSX or CSV.")
        links = self._links(book)
        for kind, part in links.values():
            if kind == "sharedStrings":
                self._read_strings(part)
            elif kind == "styles":
                self._read_formats(part)
        listed = []
        for tag, given in self._tags(book):
            if tag == "workbookPr" and given.get("date1904") in ("1", "true"):
                self._epoch = datetime(1904, 1, 1)
            elif tag == "calcPr":  # scripts ask for this, and save each formula with the value 0
                self._is_calculated = given.get("fullCalcOnLoad") not in ("1", "true")
            elif tag == "sheet":
                kind, part = links[{_local(key): value for key, value in given.items()}["id"]]
                if kind == "worksheet":
                    listed.append((part, given["name"], given.get("state", "visible")))
        if len(listed) > MAX_SHEETS:
            raise InputError(f"The workbook is over the limit of {MAX_SHEETS} sheets.")
        self._check_unpacked(sum(self._parts[part].file_size for part, _, _ in listed))
        return [
            Worksheet(self._rows(part), name, state != "visible") for part, name, state in listed
        ]

    def _check_unpacked(self, more: int) -> None:
        if self._unpacked + more > MAX_UNPACKED:
            raise InputError(
                f"The workbook unpacks to over the limit of {MAX_UNPACKED // 1_000_000} MB."
                " Save the sheet with the list on its own."
            )

    def _parse(
        self,
        name: str,
        start: Callable[[str, Attributes], object],
        end: Callable[[str, str], object] = lambda _tag, _text: None,
    ) -> None:
        """`end` gets the text since the last opening tag."""
        part = self._parts[name]
        self._check_unpacked(part.file_size)  # zipfile gives no more than the stated size
        self._unpacked += part.file_size
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(_DAMAGED)
        text: list[str] = []

        def opened(tag: str, given: Attributes) -> None:
            text.clear()
            start(_local(tag), given)

        def refuse(*_: object) -> None:
            raise InputError("The workbook holds a document type declaration, which is not read.")

        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse
        parser.StartElementHandler = opened
        parser.EndElementHandler = lambda tag: end(_local(tag), "".join(text[:50]))
        parser.CharacterDataHandler = text.append
        parser.buffer_text = True
        with self._archive.open(part) as file:
            content = file.read(part.file_size)
        self._elements += content.count(b"<") - content.count(b"</")
        if self._elements > MAX_ELEMENTS:
            raise InputError(f"The workbook is over the limit of {MAX_ELEMENTS:,} XML elements.")
        parser.Parse(content, True)

    def _tags(self, name: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        self._parse(name, lambda tag, given: found.append((tag, given)))
        return found

    def _links(self, owner: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that `owner` refers to."""
        folder, name = posixpath.split(owner)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            given["Id"]: (
                posixpath.basename(given["Type"]),
                posixpath.normpath(posixpath.join(folder, given["Target"])).lstrip("/").lower(),
            )
            for tag, given in (self._tags(listing) if listing in self._parts else ())
            if tag == "Relationship"
        }

    def _read_strings(self, part: str) -> None:
        runs: list[str] = []

        def end(tag: str, text: str) -> None:
            if tag == "t":
                runs.append(text)
            elif tag == "rPh":  # the pronunciation of what came before
                del runs[-1:]
            elif tag == "si":
                self._strings.append(_text("".join(runs)))
                runs.clear()

        self._parse(part, lambda _tag, _given: None, end)

    def _read_formats(self, part: str) -> None:
        shown = dict.fromkeys(_DATE_FORMATS, "date") | {9: "%", 10: "%"}
        section = ""
        for tag, given in self._tags(part):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                shown[int(given["numFmtId"])] = _shown_as(given["formatCode"][:255])
            elif (section, tag) == ("cellXfs", "xf"):
                self._formats.append(shown.get(int(given.get("numFmtId", 0)), ""))

    def _rows(self, part: str) -> list[Row]:
        grid: dict[int, list[str]] = {}
        merges: list[str] = []
        runs: list[str] = []
        cell: Attributes = {}
        formula = None
        row = column = 0

        def start(tag: str, given: Attributes) -> None:
            nonlocal row, column, cell, formula
            if tag == "c":
                cell, formula = given, None
                runs.clear()
                row, column = _position(given["r"]) if "r" in given else (row, column + 1)
            elif tag == "row":
                row, column = int(given.get("r", row + 1)), -1
            elif tag == "mergeCell":
                merges.append(given["ref"])

        def end(tag: str, text: str) -> None:
            nonlocal formula
            if tag in ("v", "t"):
                runs.append(text)
            elif tag == "rPh":
                del runs[-1:]
            elif tag == "f":
                formula = text
            elif tag == "c":
                raw = "".join(runs)
                is_blank = not raw or (raw == "0" and not self._is_calculated)
                if is_blank and formula is not None and cell.get("t") != "str":
                    self._put(grid, row, column, Uncalculated(f"={formula}"))
                elif raw and (value := self._value(raw, cell)):
                    self._put(grid, row, column, value)

        self._parse(part, start, end)
        for merge in merges:
            (top, left), (bottom, right) = map(_position, (merge.split(":") * 2)[:2])
            if value := Row(top, grid.get(top, [])).at(left):
                self._cells += max(0, bottom - top)
                check_size(0, right, self._cells)
                for row in filter(grid.__contains__, range(top, bottom + 1)):
                    # A title or a remark across the table stays one cell.
                    alone = sum(map(bool, grid[row])) <= 1
                    for column in range(left, (left if alone else right) + 1):
                        self._put(grid, row, column, value)
        return [Row(number, grid[number]) for number in sorted(grid)]

    def _put(self, grid: dict[int, list[str]], row: int, column: int, value: str) -> None:
        cells = grid.setdefault(row, [])
        self._cells += max(1, column + 1 - len(cells))
        if column != len(cells) or column % 16 == 0:
            check_size(len(grid), column + 1, self._cells)
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = value

    def _value(self, raw: str, cell: Attributes) -> str:
        kind = cell.get("t", "n")
        if kind == "s":
            return self._strings[int(raw)]
        if kind == "b":
            return "TRUE" if raw in ("1", "true") else "FALSE"
        if kind != "n":
            return Date(raw) if kind == "d" else _text(raw)
        number, style = float(raw), int(cell.get("s", 0))
        shown = self._formats[style] if style < len(self._formats) else ""
        if shown == "date":
            days = timedelta(number if 0 <= number < 2e6 else 0)
            return Date(f"{self._epoch + days:%Y-%m-%d %H:%M}".removesuffix(" 00:00"))
        if shown.isdigit():
            return Number(f"{number:0{shown}.15g}")
        return Number(f"{number * (100 if shown == '%' else 1):.15g} {shown}".strip())


def _shown_as(code: str) -> str:
    """What a number format adds to the meaning: "date", "%", a unit, or a width of zeros."""
    code = code.split(";")[0]
    bare = re.sub(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*].|General', "", code, flags=re.IGNORECASE)
    if re.search("[dmyhs]", bare, re.IGNORECASE):
        return "date"
    if re.fullmatch("0{2,20}", code):
        return str(len(code))
    literal = "".join(a + b for a, b in re.findall(r'"([^"]*)"|\\(.)', code)).strip()
    return (
        "%"
        if "%" in bare
        else literal
        if re.search("[a-zA-Z]", literal)
        else (" %" if "%" in literal else "")
    )


def _local(tag: str) -> str:
    return tag.rpartition(":")[2] if ":" in tag else tag


def _text(raw: str) -> str:
    return (_ESCAPE.sub(lambda code: chr(int(code[1], 16)), raw) if "_x" in raw else raw).strip()


def _position(reference: str) -> tuple[int, int]:
    if (match := _REFERENCE.fullmatch(reference)) is None:
        raise InputError(_DAMAGED)
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - 64
    return int(match[2]), column - 1
