"""The sheets of a file, whatever its extension says, or of pasted text."""

import contextlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.parsers import expat

from ccfdesk.formats import storage
from ccfdesk.formats.foreign import refuse_foreign
from ccfdesk.formats.tables.cells import Row, Worksheet
from ccfdesk.formats.tables.files.archive import Archive
from ccfdesk.formats.tables.files.encodings import decode_table
from ccfdesk.formats.tables.files.grid import DAMAGED
from ccfdesk.formats.tables.files.html import sheets_of_html
from ccfdesk.formats.tables.files.ods import sheets_of_flat_ods, sheets_of_ods
from ccfdesk.formats.tables.files.text import sheet_of_text
from ccfdesk.formats.tables.files.xlsx import sheets_of_xlsx
from ccfdesk.model.basics.errors import InputError

_FLAT_ODS = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]{0,200}>)?\s*<office:document")
_HTML = re.compile(
    r"\ufeff?\s*(<\?xml[^>]{0,200}>\s*)?"
    r"<(!--|!doctype html|(html|head|meta|style|body|div|table)\b)",
    re.IGNORECASE,
)


def sheets_of(
    source: bytes | str, is_heading: Callable[[str], object], code_page: str = ""
) -> list[Worksheet]:
    if isinstance(source, str):
        return [sheet_of_text(source, is_heading)]
    refuse_foreign(source)
    if source.startswith(b"PK\x03\x04") or _FLAT_ODS.match(source):
        sheets = _of_xml(source)
    elif source.startswith(b"\xd0\xcf\x11\xe0"):
        from ccfdesk.formats.tables.files.xls import sheets_of_xls

        sheets = sheets_of_xls(source)
    else:
        text, code_page = decode_table(source, code_page)
        sheets = sheets_of_html(text) if _HTML.match(text) else [sheet_of_text(text, is_heading)]
        sheets[0].code_page = code_page
    for sheet in (sheet for sheet in sheets if not sheet.rows):  # its words must not get lost
        texts = (*sheet.boxes, *sheet.comments.values())
        sheet.rows = [Row(number, [text]) for number, text in enumerate(texts, 1) if text]
        sheet.boxes, sheet.comments = [], {}
    sheets = [sheet for sheet in sheets if sheet.rows or sheet.refusal]
    for sheet in sheets:
        sheet.is_one_of_many = len(sheets) > 1
    return sheets


def _of_xml(content: bytes) -> list[Worksheet]:
    try:
        if not content.startswith(b"PK"):
            return sheets_of_flat_ods(content)
        with zipfile.ZipFile(io.BytesIO(content)) as zipped:
            archive = Archive(zipped)
            return (sheets_of_ods if "content.xml" in archive.parts else sheets_of_xlsx)(archive)
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
        *(LookupError, ValueError, RuntimeError, OverflowError),
    ):
        raise InputError(DAMAGED) from None


@contextlib.contextmanager
def content_of(path: Path) -> Iterator[bytes]:
    """Errors within the block name the file."""
    try:
        yield storage.read_bytes(path)
    except InputError as error:
        raise error.at(path) from None
