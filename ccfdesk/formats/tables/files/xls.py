"""The cells of an Excel 97 workbook, through xlrd, which keeps their formats and fonts."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import xlrd

from ccfdesk.formats.foreign import PASSWORD
from ccfdesk.formats.tables.cells import Worksheet, struck
from ccfdesk.formats.tables.files.grid import DAMAGED, Book, Grid
from ccfdesk.formats.tables.files.number_formats import BUILT_IN, shown_number, shown_text
from ccfdesk.formats.tables.files.rules import Rule
from ccfdesk.formats.tables.marks import Run, text_of_runs
from ccfdesk.model.basics.errors import InputError

_START, _END, _CONTINUE, _RULED, _RULE, _TEXT = 0x809, 0xA, 0x3C, 0x1B0, 0x1B1, 0x1B6


def sheets_of_xls(content: bytes) -> list[Worksheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(PASSWORD)
    try:
        source = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
        )
        book = Book(source.nsheets)
        for index in range(source.nsheets):
            sheet = source.sheet_by_index(index)
            book.add(sheet.name, bool(sheet.visibility), partial(_fill, source, sheet))
            source.unload_sheet(index)
    except InputError:
        raise
    except Exception as error:  # xlrd meets a damaged file with errors of every kind
        is_locked = error.args == ("Workbook is encrypted",)
        raise InputError(PASSWORD if is_locked else DAMAGED) from None
    return book.sheets


def _fill(source: Any, sheet: Any, grid: Grid) -> None:
    shown = {key: each.format_str or "" for key, each in source.format_map.items()} | BUILT_IN
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            style = source.xf_list[cell.xf_index]
            is_struck = bool(source.font_list[style.font_index].struck_out)
            if cell.ctype == xlrd.XL_CELL_TEXT:
                changes = sheet.rich_text_runlist_map.get((row, column), ())
                value = text_of_runs(_runs(cell.value, changes, source.font_list), is_struck)
                value = shown_text(value, shown.get(style.format_key, ""))
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code.get(cell.value, "#N/A")
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = "TRUE" if cell.value else "FALSE"
            else:
                value = shown_number(cell.value, shown.get(style.format_key, ""), source.datemode)
                value = struck(value) if is_struck else value
            if value:
                grid.put(row + 1, column, value)
            elif cell.value == "":
                grid.sheet.blank_formulas.add((row + 1, column))
    for (row, column), note in sheet.cell_note_map.items():
        grid.sheet.comments[row + 1, column] = note.text.encode(errors="replace").decode()
    for top, below, left, beyond in sheet.merged_cells:
        grid.merge(top + 1, left, below, beyond - 1)
    grid.sheet.hidden_rows = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
    read_the_rest(_records(source.mem, source._sh_abs_posn[sheet.number]), grid)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    depth = 0  # a chart has a start and an end of its own
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield kind, bytes(stream[at + 4 : at + 4 + size])
        at += 4 + size
        if (depth := depth + (kind == _START) - (kind == _END)) <= 0:
            return


def read_the_rest(records: Iterator[tuple[int, bytes]], grid: Grid) -> None:
    """Text boxes, and rules that strike out, which xlrd passes over. No rule is worked out."""
    before, area = 0, (0, 0, 0, 0)
    for kind, data in records:
        if (before, kind) == (_TEXT, _CONTINUE) and data:
            text = data[1:].decode("utf-16-le" if data[0] else "latin-1", "replace")
            if text.strip() and not any(c.startswith(text) for c in grid.sheet.comments.values()):
                grid.sheet.boxes.append(text.strip())
        elif kind == _RULED:
            top, bottom, left, right = struct.unpack_from("<4H", data, 4)
            area = top + 1, left, bottom + 1, right
        elif kind == _RULE:
            has_format, has_font = (data[9] >> bit & 1 for bit in (1, 2))
            if has_format or (has_font and data[80] & 0x80 and not data[100] & 0x80):
                grid.rules.append(Rule([area], ""))
        before = kind


def _runs(text: str, changes: Any, fonts: Any) -> list[Run]:
    text = text.encode(errors="replace").decode()  # half a character could never be saved
    return [Run(text[: changes[0][0]] if changes else text)] + [
        Run(text[start:end], bool(fonts[font].struck_out), fonts[font].escapement == 1)
        for (start, font), (end, _) in pairwise([*changes, (len(text), 0)])
    ]
