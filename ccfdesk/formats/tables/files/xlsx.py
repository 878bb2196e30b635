"""The cells of an XLSX workbook. No formula is run and no link followed."""

import posixpath
import re
from functools import partial

from ccfdesk.formats.tables.cells import (
    MAX_COLUMNS,
    Date,
    Uncalculated,
    Worksheet,
    Zero,
    column_letters,
    position_of,
    struck,
)
from ccfdesk.formats.tables.files.archive import Archive, Attributes, local
from ccfdesk.formats.tables.files.grid import Book, Grid
from ccfdesk.formats.tables.files.number_formats import BUILT_IN, shown_number, shown_text
from ccfdesk.formats.tables.files.rules import Area, Rule
from ccfdesk.formats.tables.marks import Run, text_of_runs
from ccfdesk.model.basics.errors import InputError

_ECHO = re.compile(r"\+?(?:'?([^!]+?)'?!)?(\$?[A-Z]{1,3}\$?[0-9]{1,7})")
_OPERATORS = {"equal": "=", "notEqual": "<>", "greaterThan": ">", "lessThan": "<"}
_OPERATORS |= {"greaterThanOrEqual": ">=", "lessThanOrEqual": "<="}
_ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")


def sheets_of_xlsx(archive: Archive) -> list[Worksheet]:
    return _Workbook(archive).sheets()


class _Runs:
    """Gathers a string, which may change its font on the way."""

    def __init__(self) -> None:
        self._runs: list[Run] = []
        self._struck: bool | None = None
        self._raised = False

    def start(self, tag: str, given: Attributes) -> None:
        if tag == "is":  # some writers repeat the text of an inline string before it
            self._runs.clear()
        elif tag == "r":
            self._struck, self._raised = None, False
        elif tag == "rPr":
            self._struck = False
        elif tag == "strike":
            self._struck = _is_on(given)
        elif tag == "vertAlign":
            self._raised = given.get("val") == "superscript"

    def end(self, tag: str, text: str) -> None:
        if tag in ("t", "v"):
            self._runs.append(Run(_unescaped(text), self._struck, self._raised))
        elif tag == "rPh":  # the pronunciation of what came before
            del self._runs[-1:]

    def taken(self) -> list[Run]:
        runs, self._runs, self._struck, self._raised = self._runs, [], None, False
        return runs


class _Workbook:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._strings: list[tuple[str, list[Run]]] = []
        self._styles: list[tuple[str, bool]] = []  # the number format; whether it strikes out
        self._looks: list[set[str]] = []  # of the conditional formats: "strike", "numFmt"
        self._from_1904, self._is_calculated = False, True

    def sheets(self) -> list[Worksheet]:
        main = next((p for kind, p in self._links("").values() if kind == "officeDocument"), "")
        if not main.endswith(".xml") or main.startswith(("word/", "ppt/")):
            raise InputError("This is not an XLSX workbook. Save it as XLSX or CSV.")
        links = self._links(main)
        for kind, part in links.values():
            if kind == "sharedStrings":
                self._read_strings(part)
            elif kind == "styles":
                self._read_styles(part)
        listed = []
        for tag, given in self._archive.tags(main):
            if tag == "workbookPr":
                self._from_1904 = given.get("date1904") in ("1", "true")
            elif tag == "calcPr":  # scripts ask for this, and save each formula with the value 0
                self._is_calculated = given.get("fullCalcOnLoad") not in ("1", "true")
            elif tag == "sheet":
                kind, part = links[{local(key): value for key, value in given.items()}["id"]]
                if kind == "worksheet":
                    listed.append((part, given["name"], given.get("state", "visible")))
        book = Book(len(listed))
        self._archive.check_unpacked(sum(self._archive.parts[p].file_size for p, _, _ in listed))
        for part, name, state in listed:
            book.add(name, state != "visible", partial(self._fill, part))
        book.settle_echoes()
        return book.sheets

    def _links(self, owner: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that `owner` refers to."""
        folder, name = posixpath.split(owner)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            given["Id"]: (
                posixpath.basename(given["Type"]),
                posixpath.normpath(posixpath.join(folder, given["Target"])).lstrip("/").lower(),
            )
            for tag, given in (
                self._archive.tags(listing) if listing in self._archive.parts else ()
            )
            if tag == "Relationship"
        }

    def _read_strings(self, part: str) -> None:
        runs = _Runs()

        def end(tag: str, text: str) -> None:
            runs.end(tag, text)
            if tag == "si":
                self._strings.append((text_of_runs(own := runs.taken()), own))

        self._archive.parse(part, runs.start, end)

    def _read_styles(self, part: str) -> None:
        shown = dict(BUILT_IN)
        section, struck_fonts, font = "", set(), -1
        for tag, given in self._archive.tags(part):
            if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                shown[int(given["numFmtId"])] = given["formatCode"]
            elif (section, tag) == ("fonts", "font"):
                font += 1
            elif (section, tag) == ("fonts", "strike") and _is_on(given):
                struck_fonts.add(font)
            elif (section, tag) == ("cellXfs", "xf"):
                is_struck = int(given.get("fontId", 0)) in struck_fonts
                self._styles.append((shown.get(int(given.get("numFmtId", 0)), ""), is_struck))
            elif (section, tag) == ("dxfs", "dxf"):
                self._looks.append(set())
            elif section == "dxfs" and self._looks and _is_on(given):
                self._looks[-1].add(tag)

    def _fill(self, part: str, grid: Grid) -> None:
        runs = _Runs()
        cell: Attributes = {}
        formula = None
        row = column = 0
        rules = _Rules(self._looks, grid.rules)

        def start(tag: str, given: Attributes) -> None:
            nonlocal row, column, cell, formula
            if tag == "c":
                cell, formula = given, None
                row, column = position_of(given["r"]) if "r" in given else (row, column + 1)
            elif tag == "row":
                row, column = int(given.get("r", row + 1)), -1
                if given.get("hidden") in ("1", "true"):
                    grid.sheet.hidden_rows.add(row)
            elif tag == "mergeCell":
                grid.merge(*_area(given["ref"]))
            elif tag == "conditionalFormatting" or rules.is_open:
                rules.start(tag, given)
            elif tag != "v":
                runs.start(tag, given)

        def end(tag: str, text: str) -> None:
            nonlocal formula
            if rules.is_open:
                rules.end(tag, text)
            elif tag == "f":
                formula = text
            elif tag != "c":
                runs.end(tag, text)
            elif (own := runs.taken()) or formula is not None:
                raw = "".join([run.text for run in own])
                if formula is None or (raw and (raw != "0" or self._is_calculated)):
                    if raw and (value := self._value(raw, own, cell)):
                        grid.put(row, column, _of_formula(value, formula, grid, (row, column)))
                elif not (own and cell.get("t") == "str" and self._is_calculated):
                    grid.put(row, column, Uncalculated(f"={formula}"))
                elif formula and '""' not in formula:
                    grid.sheet.blank_formulas.add((row, column))

        self._archive.parse(part, start, end)
        for kind, notes in self._links(part).values():
            if kind == "comments" and notes in self._archive.parts:
                self._read_comments(notes, grid.sheet.comments)
            elif kind == "drawing" and notes in self._archive.parts:
                self._read_boxes(notes, grid.sheet.boxes)

    def _read_boxes(self, part: str, boxes: list[str]) -> None:
        pieces: list[str] = []

        def end(tag: str, text: str) -> None:
            if tag in ("t", "p"):
                pieces.append(text if tag == "t" else " ")
            elif tag == "txBody":
                boxes.extend(filter(None, ["".join(pieces).strip()]))
                pieces.clear()

        self._archive.parse(part, lambda *_: None, end)

    def _read_comments(self, part: str, comments: dict[tuple[int, int], str]) -> None:
        places: list[tuple[int, int]] = []

        def start(tag: str, given: Attributes) -> None:
            if tag == "comment":
                places.append(position_of(given["ref"].split(":")[0]))

        def end(tag: str, text: str) -> None:
            if tag == "t" and places:
                comments[places[-1]] = comments.get(places[-1], "")[:1000] + _unescaped(text)

        self._archive.parse(part, start, end)

    def _value(self, raw: str, runs: list[Run], cell: Attributes) -> str:
        kind, style = cell.get("t", "n"), int(cell.get("s", 0))
        shown, is_struck = self._styles[style] if style < len(self._styles) else ("", False)
        if kind == "s":
            text, runs = self._strings[int(raw)]
            return text_of_runs(runs, True) if is_struck else shown_text(text, shown)
        if kind == "n":
            value = shown_number(float(raw), shown, self._from_1904)
        elif kind == "b":
            value = "TRUE" if raw in ("1", "true") else "FALSE"
        elif kind == "d":
            value = Date(raw)
        else:
            return shown_text(text_of_runs(runs, is_struck), shown)
        return struck(value) if is_struck else value


class _Rules:
    """Gathers the conditional formats that strike out, or that give another number format."""

    def __init__(self, looks: list[set[str]], found: list[Rule]) -> None:
        self._looks, self._found = looks, found
        self.is_open = False
        self._areas = ""
        self._rules: list[tuple[Attributes, set[str], list[str]]] = []

    def start(self, tag: str, given: Attributes) -> None:
        if tag == "conditionalFormatting":
            self.is_open, self._areas, self._rules = True, given.get("sqref", ""), []
        elif tag == "cfRule":
            look = self._looks[int(given["dxfId"]) :][:1] if "dxfId" in given else []
            self._rules.append((given, set().union(*look), []))
        elif self._rules and _is_on(given):  # the newer form holds its look itself
            self._rules[-1][1].add(tag)

    def end(self, tag: str, text: str) -> None:
        if tag in ("formula", "f") and self._rules:
            self._rules[-1][2].append(text)
        elif tag == "sqref":
            self._areas = text
        elif tag == "conditionalFormatting":
            self.is_open = False
            for given, look, formulas in self._rules:
                if look & {"strike", "numFmt"} and (areas := [*map(_area, self._areas.split())]):
                    formula = "".join(formulas) if len(formulas) == 1 else ""
                    if given.get("type") == "cellIs":
                        own = f"{column_letters(areas[0][1])}{areas[0][0]}"
                        formula = own + _OPERATORS.get(given.get("operator", ""), "?") + formula
                    self._found.append(Rule(areas, formula if "strike" in look else ""))


def _of_formula(value: str, formula: str | None, grid: Grid, place: tuple[int, int]) -> str:
    if formula is None or value != "0":
        return value
    if echo := _ECHO.fullmatch(formula):
        grid.echoes[place] = (echo[1] or "", *position_of(echo[2]))
    return Zero(value)


def _area(reference: str) -> Area:
    first, last = (reference.replace("$", "").split(":") * 2)[:2]
    if first.isalpha():  # whole columns
        first, last = f"{first}1", f"{last}9999999"
    elif first.isdecimal():
        first, last = f"A{first}", f"{column_letters(MAX_COLUMNS)}{last}"
    return (*position_of(first), *position_of(last))


def _is_on(given: Attributes) -> bool:
    return given.get("val") not in ("0", "false")


def _unescaped(raw: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), raw) if "_x" in raw else raw
