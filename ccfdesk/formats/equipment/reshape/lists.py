"""Gathers a file's tables into plain lists: unfolded, and joined to those that they refer to."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ccfdesk.formats.equipment.columns.headings import kind_of, missing_among
from ccfdesk.formats.equipment.columns.meanings import Column
from ccfdesk.formats.equipment.columns.rows import Entry, RowReader
from ccfdesk.formats.equipment.columns.tags import tags_in
from ccfdesk.formats.equipment.columns.titles import take_titles
from ccfdesk.formats.equipment.reshape.crosses import Crosses, Matrix
from ccfdesk.formats.equipment.reshape.joining import Joins
from ccfdesk.formats.equipment.reshape.unfolding import Layout, entries_of, readers_of
from ccfdesk.formats.tables.ledger import Ledger, around
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.basics.names import folded


@dataclass
class Use:
    """What was read of a table."""

    columns: set[int] = field(default_factory=set)
    readers: list[RowReader] = field(default_factory=list)
    lines: set[int] = field(default_factory=set)  # the numbers of titles that were wholly read

    def add(self, reader: RowReader) -> None:
        self.readers.append(reader)
        self.columns.update(at for at, column in enumerate(reader.columns) if column.role)


class Lists:
    """`entries` has those of each list, and `uses` every table that went into them."""

    def __init__(self, layouts: Mapping[Table, Layout], ledger: Ledger) -> None:
        self.uses: dict[Table, Use] = {}
        self.matrices: list[Matrix] = []
        lists = {t: own for t, own in layouts.items() if t.rows and kind_of(own.columns) == "list"}
        tags = {table: _tags(table, own) for table, own in lists.items()}
        # Where the headings are other tables' tags, it is a matrix, whatever else it has.
        listed = set().union(*tags.values())
        for table in [*lists]:
            if {*map(folded, table.headings)} & listed - tags[table]:
                del lists[table]
        lacks = {table: set(own.lacks(table)) for table, own in lists.items()}
        # With its tags and votes, a list may leave its data to others; or else with its tags alone.
        leading = [table for table in lists if lacks[table] <= {"λ DU"}]
        whole = [table for table in leading if not lacks[table]]
        if tagged := [table for table in lists if _has_tags(lists[table])]:
            leading = [table for table in leading if table in whole or table in tagged]
            leading = leading or sorted(tagged, key=lambda t: (len(lacks[t]), -len(t.rows)))[:1]
        if len(layouts) == 1:
            leading = whole
        leading = [table for table in leading if not table.sheet.hidden] or leading
        self.entries = {table: self._read(table, lists[table]) for table in leading}
        entries = [entry for own in self.entries.values() for entry in own]
        self._crosses, self._joins = Crosses(entries, ledger), Joins(entries, ledger)
        if entries:
            self._join(layouts)
        for table in (table for table in leading if lacks[table]):
            own = self.entries[table]
            devices = [entry.tagged(tag) for entry in own for tag in tags_in(entry.tag)]
            for device in devices:
                self.look_up(device)
            if missing_among({role for e in devices for role in (*e.columns, *e.values)}):
                del self.entries[table], self.uses[table]
        if not self.entries:
            self.uses.clear()

    def _read(self, table: Table, layout: Layout) -> list[Entry]:
        readers, use = readers_of(table, layout), self.uses.setdefault(table, Use())
        for reader in readers.values():
            use.add(reader)
        entries = entries_of(readers, layout.blocks)
        use.lines = take_titles(table, entries)
        return entries

    def _join(self, layouts: Mapping[Table, Layout]) -> None:
        others: dict[Table, list[Column]] = {}
        for table, layout in layouts.items():
            columns = layout.columns
            if table in self.entries:
                matrix = self._crosses.within_a_list(table, columns)
            elif layout.lacks(table) or kind_of(columns) == "list":
                matrix = self._crosses.matrix(table)
                is_to_look_up = not matrix and kind_of(columns) == "list" and layout.lacks(table)
                others |= {table: columns} if is_to_look_up else {}
            else:
                continue
            if matrix:
                self.matrices.append(matrix)
                self.uses.setdefault(table, Use()).columns |= matrix.read
        self._joins.take(others)
        for lookup in self._joins.lookups:
            use = self.uses.setdefault(lookup.reader.table, Use({lookup.at}))
            use.add(lookup.reader)
            for reader, at in lookup.sides:
                self.uses[reader.table].columns.add(at)

    def look_up(self, device: Entry) -> None:
        self._joins.look_up(device)
        self._crosses.look_up(device)

    def settle(self, ledger: Ledger) -> None:
        """Once all is looked up. A model that no row uses does not matter, but a tag may."""
        for lookup in self._joins.lookups:
            table = lookup.reader.table
            if lookup.is_by_tag and (
                left := [r for r in table.rows if r.number not in lookup.used]
            ):
                ledger.doubt(
                    f"not-listed:{table.key}",
                    around("", f" are in {table.name}, but in no vote."),
                    [table.place()],
                    subjects=(row.at(lookup.at) for row in left),
                )
            table.rows = [row for row in table.rows if row.number in lookup.used]


def _tags(table: Table, layout: Layout) -> set[str]:
    columns = [at for at, column in enumerate(layout.columns) if column.role == "tag"]
    return {folded(row.at(at)) for row in table.rows for at in columns} - {""}


def _has_tags(layout: Layout) -> bool:
    return any(column.role == "tag" for column in layout.columns)
