"""All text of a file that the import did not use. The engineer says whether it matters."""

import re
from collections.abc import Collection, Iterable, Mapping

from ccfdesk.formats.equipment.columns.headings import columns_of, missing_from, role_of
from ccfdesk.formats.equipment.columns.stages import stage_named
from ccfdesk.formats.equipment.columns.standing import standing_of
from ccfdesk.formats.equipment.reshape.lists import Use
from ccfdesk.formats.equipment.review.title_block import title_block_in
from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.equipment.structure.legs import Subsystem
from ccfdesk.formats.tables.cells import Row, Worksheet
from ccfdesk.formats.tables.layout import is_total
from ccfdesk.formats.tables.ledger import Ledger, around, counts_rows, words_of
from ccfdesk.formats.tables.table import NAMES_A_FUNCTION, Table, is_nothing
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded, tidy

_LONGEST_NAME = 8  # in words; more is a sentence
# A name has no verb. This is only a second net, under words that are used as a name or a note.
_SAYS_SOMETHING = re.compile(
    r"\b(is|are|was|were|has|have|must|need\w*|only|not|never|no longer|same|shar\w+|common"
    r"|both|all|\w*(?<!speed)(?<!feed)(?<!sed)(?<!ered)ed (off|from|via|by|to|in|at|since)"
    r"|removed|deleted|bypassed|future|spare|disabled|inhibited|out of|test\w*|rates?|fit"
    r"|ist|sind|nicht|nur|gemeinsam\w*|entfallen)\b|\d ?oo ?\d|\de-\d|10\^"
)


class Unused:
    """`aside` are the headings of the columns that the engineer has set aside."""

    def __init__(self, drawing: Drawing | None, aside: Collection[str], ledger: Ledger) -> None:
        self._aside, self._ledger = aside, ledger
        subsystems = drawing.subsystems if drawing else []
        self._votes = [each for each in subsystems if each.vote.m < each.vote.n]
        self._tags = drawing.devices if drawing else {}
        self._headlines = {folded(each.name) for each in subsystems}
        self._hints: dict[str, str] = {}
        self.title_block: dict[str, str] = {}

    def of_table(self, table: Table, use: Use) -> None:
        roles = {
            at: c.role for reader in use.readers for at, c in enumerate(reader.columns) if c.role
        }
        for at, key in enumerate(table.column_keys):
            rows = [row for row in table.rows if not is_nothing(row.at(at))]
            if roles.get(at) == "note":
                rows = [row for row in rows if self._says_something(row.at(at), row)]
            elif at in use.columns and roles.get(at) != "remark":
                continue
            if rows and not (key in self._aside and at not in roles) and not counts_rows(table, at):
                self._column(table, at, rows, at in roles)
        lines = [row for row in (*table.above, *table.remarks) if row.number not in use.lines]
        for row in (row for row in lines if not self._is_title(table, row)):
            wording = "Text beside the table was not used: {}."
            self._ledger.doubt("text", wording.format, [table.place(row)], subjects=[words_of(row)])

    def _says_something(self, text: str, row: Row | None = None) -> bool:
        """It may repeat what its row has, such as the vote."""
        words = folded(text[:1000])
        for cell in row.cells if row else ():
            words = words.replace(folded(cell), "") if cell != text and len(cell) > 3 else words
        return bool(_SAYS_SOMETHING.search(words))

    def _is_title(self, table: Table, row: Row) -> bool:
        """A table's one title, a line that names a section, and a total are no remarks."""
        words = words_of(row)
        if (fields := title_block_in(row)) and not self._says_something(" ".join(fields.values())):
            self.title_block = fields | self.title_block
            return True
        if is_total(row) or folded(words) in self._headlines or stage_named(words):
            return True
        tags = {folded(word) for word in re.findall(r"[\w/-]+", words)} & self._tags.keys()
        is_name = "|" not in words and len(words.split()) <= _LONGEST_NAME and not tags
        is_first = (table.above or table.heading_rows)[0] == row or bool(
            NAMES_A_FUNCTION.match(words)
        )
        return is_first and is_name and not self._says_something(words)

    def _column(self, table: Table, at: int, rows: list[Row], is_kept: bool) -> None:
        key = table.column_keys[at]
        name = quote(table.headings[at]) if table.headings[at] else f"{key}, which has no heading,"
        if key not in self._hints:
            self._hints[key] = "" if is_kept else self._hint(key)
        fate = "is kept as a note, and changes no figure" if is_kept else "was not read"
        self._ledger.doubt(
            f"column:{key}",
            lambda cells: f"The column {name} {fate}. It holds {cells}.{self._hints[key]}",
            (table.place(row, at) for row in rows),
            subjects=(tidy(row.at(at)[:1000]) for row in rows),
        )

    def _hint(self, key: str) -> str:
        equal = next(filter(None, (_equal_entries(each, key) for each in self._votes)), None)
        if equal is None or standing_of(equal[0]) is not None:  # a tick or a status names nothing
            return ""
        tags = name_list(equal[1], 3)
        return f" {tags} back each other up and have the same entry, {quote(equal[0])}."

    def whole_table(self, table: Table) -> None:
        lines = table.lines
        if any(map(title_block_in, lines[:2])) and all(self._is_title(table, row) for row in lines):
            return  # a cover sheet
        missing = name_list(missing_from(table, columns_of(table)), last="or")
        has_roles = sum(bool(role_of(heading)) for heading in table.headings) > 1
        why = f" It has no column {missing}." if missing and has_roles else ""
        name = table.name[0].upper() + table.name[1:] + " is hidden, and" * table.sheet.hidden
        self._ledger.doubt(
            f"table:{table.key}",
            around(f"{name} was not read.{why} It holds ", "."),
            [table.place()],
            subjects=map(words_of, lines),
        )

    def of_sheets(self, tables: Iterable[Table], uses: Mapping[Table, Use]) -> None:
        """Comments and text boxes."""
        by_sheet: dict[int, tuple[Worksheet, list[Table]]] = {}
        for table in tables:
            by_sheet.setdefault(id(table.sheet), (table.sheet, []))[1].append(table)
        for sheet, own in by_sheet.values():
            rows = {
                row.number: (t, row) for t in own if t in uses for row in t.rows if sheet.comments
            }
            for (number, at), text in sheet.comments.items():
                table, row = rows.get(number) or (own[0], None)
                where = table.cell_name(row or Row(number, []), at)
                self._ledger.doubt(
                    f"comment:{sheet.name}:{tidy(text)[:40]}",
                    around(f"{where}: the comment ", " was not used."),
                    [table.place(row, at if row else None)],
                    subjects=[tidy(text)],
                )
            if sheet.boxes:
                wording = "Text beside the table was not used: {}."
                self._ledger.doubt(
                    "text", wording.format, [own[0].place()], subjects=map(tidy, sheet.boxes)
                )


def _equal_entries(subsystem: Subsystem, key: str) -> tuple[str, list[str]] | None:
    """A word in this column that several legs have, which may name something that they share."""
    found: dict[str, dict[str, str]] = {}
    seen: set[str] = set()  # one row for several devices says nothing of that
    for leg, entries in subsystem.legs.items():
        for entry in entries:
            keys = entry.reader.table.column_keys
            cell = entry.row.at(keys.index(key)) if key in keys else ""
            if not is_nothing(cell) and entry.where not in seen:
                found.setdefault(tidy(cell[:300]), {})[leg] = entry.tag
            seen.add(entry.where)
    return next(((cell, [*tags.values()]) for cell, tags in found.items() if len(tags) > 1), None)
