"""The cells of an Excel 97 workbook, through xlrd, which keeps their formats and fonts."""

import io
from functools import partial
from itertools import pairwise
from typing import Any

import xlrd

from ccfdesk.formats.tables.cells import Worksheet, struck
from ccfdesk.formats.tables.files.grid import (
    DAMAGED,
    DATE_FORMATS,
    Book,
    Grid,
    number_cell,
    shown_as,
)
from ccfdesk.formats.tables.marks import Run, text_of_runs
from ccfdesk.model.basics.errors import InputError


def sheets_of_xls(content: bytes) -> list[Worksheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(_PASSWORD)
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
        raise InputError(_PASSWORD if is_locked else DAMAGED) from None
    return book.sheets


_PASSWORD = "The workbook has a password. Save it without one."


def _fill(source: Any, sheet: Any, grid: Grid) -> None:
    shown = {key: shown_as(each.format_str or "") for key, each in source.format_map.items()}
    shown |= dict.fromkeys(DATE_FORMATS, "date")
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            style = source.xf_list[cell.xf_index]
            is_struck = bool(source.font_list[style.font_index].struck_out)
            if cell.ctype == xlrd.XL_CELL_TEXT:
                changes = sheet.rich_text_runlist_map.get((row, column), ())
                value = text_of_runs(_runs(cell.value, changes, source.font_list), is_struck)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code.get(cell.value, "#N/A")
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = "TRUE" if cell.value else "FALSE"
            else:
                value = number_cell(cell.value, shown.get(style.format_key, ""), source.datemode)
                value = struck(value) if is_struck else value
            if value:
                grid.put(row + 1, column, value)
            elif cell.value == "":
                grid.sheet.blank_formulas.add((row + 1, column))
    for (row, column), note in sheet.cell_note_map.items():
        grid.sheet.comments[row + 1, column] = note.text.encode(errors="replace").decode()
    for top, below, left, beyond in sheet.merged_cells:
        grid.merge(top + 1, left, below, beyond - 1)


def _runs(text: str, changes: Any, fonts: Any) -> list[Run]:
    text = text.encode(errors="replace").decode()  # half a character could never be saved
    return [Run(text[: changes[0][0]] if changes else text)] + [
        Run(text[start:end], bool(fonts[font].struck_out), fonts[font].escapement == 1)
        for (start, font), (end, _) in pairwise([*changes, (len(text), 0)])
    ]
