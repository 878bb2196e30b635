"""Lines such as "Revision: B" around a list, which go into the report's title block."""

import re

from ccfdesk.formats.tables.cells import Row
from ccfdesk.model.basics.names import folded, tidy

_LABELS = {
    "project": r"proje[ck]t( name| title| no| number)?",
    "author": r"author|(prepared|made|drawn)( by)?|ersteller|bearbeiter",
    "checker": r"checker|(checked|reviewed)( by)?|geprüft( von)?",
    "revision": r"rev(ision)?( no)?|version",
    "date": r"date|datum",
}
_MOST_WORDS = 5


def title_block_in(row: Row) -> dict[str, str] | None:
    """None unless the whole line is such labels, each with a short value."""
    cells = [tidy(cell) for cell in row.cells[:30] if cell]
    cells = [part for cell in cells for part in re.split(r": |(?<=^Rev) ", cell, maxsplit=1)]
    if len(cells) % 2:
        return None
    found = {}
    for label, value in zip(cells[::2], cells[1::2], strict=True):
        word = folded(label).strip(":.")
        field = next((key for key, form in _LABELS.items() if re.fullmatch(form, word)), None)
        if field is None or len(value.split()) > _MOST_WORDS:
            return None
        found[field] = value
    return found
