"""Knows the kinds of file that are not read, so that each is refused by its name, with a way on."""

import contextlib
import re
from pathlib import Path

from ccfdesk.model.basics.errors import InputError

_START = 4000  # bytes, by which a file is known
_SAVE = "Open it in its own program, and save it as XLSX, ODS or CSV."
_EXPORT = "Export it from its own program in the Open-PSA format."
PASSWORD = "The workbook has a password. Save it without one."
_BY_START = {
    rb"%PDF": "This is a PDF. Import the spreadsheet that it was printed from, or paste its cells.",
    rb"\{\\rtf": "This is a text document (RTF). Copy its table, and import the pasted cells.",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "This is a picture. Import the spreadsheet that it shows.",
    rb"....Standard (Jet|ACE) DB": "This is an Access database. Export its table as XLSX or CSV.",
    rb"SQLite format": "This is an SQLite database. Export its table as CSV.",
    rb"MIME-Version:": f"This is a web archive (MHTML). {_SAVE}",
    rb"ID;P": f"This is a SYLK file. {_SAVE}",
    rb"<\?xml.*urn:schemas-microsoft-com:office:spreadsheet": (
        f"This is an Excel 2003 XML spreadsheet. {_SAVE}"
    ),
    rb"((//[^\n]*\n|/\*[^*]*\*/)\s*){0,99}toplevel\s+\S+\s*;": (
        f"This is a fault tree in the Galileo format. {_EXPORT}"
        " Draw its spare gates here, as votes with standby."
    ),
}
_BY_PART = {
    "xl/workbook.bin": f"This is a binary Excel workbook (XLSB). {_SAVE}",
    "index/document.iwa": f"This is an Apple Numbers file. {_SAVE}",
    "word/document.xml": "This is a Word document. Copy its table, and import the pasted cells.",
    "ppt/presentation.xml": "This is a presentation. Copy its table, and import the pasted cells.",
    "encrypted-package": PASSWORD,
}


def refuse_foreign(content: bytes) -> None:
    start = content[:_START].removeprefix(b"\xef\xbb\xbf").lstrip(b" \t\r\n")
    for form, refusal in _BY_START.items():
        if re.match(form, start, re.DOTALL):
            raise InputError(refusal)
    if content.startswith(b"PK\x03\x04"):
        listing = content[-200_000:].lower()  # an archive ends with the names of its parts
        for part, refusal in _BY_PART.items():
            if re.search(rb"PK\x01\x02.{42}".lower() + part.encode(), listing, re.DOTALL):
                raise InputError(refusal)


def refuse_foreign_file(path: Path) -> None:
    """For a file that is no table by its name. One that cannot be read is left to its reader."""
    try:
        with contextlib.suppress(OSError, ValueError):
            content = b""
            if path.is_file():
                with path.open("rb") as file:
                    content = file.read(_START)
        refuse_foreign(content)
    except InputError as error:
        raise error.at(path) from None
