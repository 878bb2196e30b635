"""Rows as CSV or as tab-separated text, safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from ccfdesk.model.basics.errors import one_line

_FORMULA = re.compile(r"\s*[-=+@]")


def delimited_text(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    writer.writerows(
        [_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return out.getvalue()


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """Without a byte-order mark, Excel would read β in the system's code page."""
    text = delimited_text(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    return ("'" if _FORMULA.match(cell) else "") + one_line(cell)
