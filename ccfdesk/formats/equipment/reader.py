"""From a file, or pasted cells, to a drawing or a project, and what to confirm in it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats.equipment.choices import Choices as Choices
from ccfdesk.formats.equipment.choices import save_profile
from ccfdesk.formats.equipment.columns.headings import WORDS, kind_of, missing_from
from ccfdesk.formats.equipment.columns.rows import RowReader
from ccfdesk.formats.equipment.lopa.worksheet import Worksheets
from ccfdesk.formats.equipment.own.reader import is_own, project_in
from ccfdesk.formats.equipment.reshape.crosses import is_a_matrix
from ccfdesk.formats.equipment.reshape.lists import Lists, Use
from ccfdesk.formats.equipment.reshape.turning import tables_in
from ccfdesk.formats.equipment.reshape.unfolding import Layout, layout_of
from ccfdesk.formats.equipment.review.guesses import review, review_cells, review_told
from ccfdesk.formats.equipment.review.reach import Reach, Scope
from ccfdesk.formats.equipment.review.read_back import WHOLE_FILE, Item, items_of, sentences
from ccfdesk.formats.equipment.review.record import earlier_answers, with_doubts
from ccfdesk.formats.equipment.review.unused import Unused
from ccfdesk.formats.equipment.revision.update import Updated, updated
from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.equipment.structure.library import with_campaigns, with_models
from ccfdesk.formats.equipment.template import is_guide
from ccfdesk.formats.old_words import with_meanings
from ccfdesk.formats.tables.layout import settle_struck
from ccfdesk.formats.tables.ledger import EVERYTHING, Finding, Ledger
from ccfdesk.formats.tables.sources import content_of
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.basics.errors import InputError, count, name_list, one_line, quote, suggestion
from ccfdesk.model.basics.names import tidy
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing.edits import free_name
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.function_edits import as_project, as_simple_as_it_is, to_grow
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.title_block import TitleBlock

PASTED_TITLE = "Equipment list"


class Imported(NamedTuple):
    document: Document
    findings: list[Finding]
    items: list[Item]  # to confirm
    read: dict[str, set[int]]  # the columns that were, by the key of their table
    kept: list[str]  # of a project that is brought up to date: what the list no longer has

    @property
    def open_doubts(self) -> list[Finding]:
        accepted = {each.about for each in self.document.accepted}
        return [each for each in self.findings if each.is_doubt and each.identity not in accepted]


def read_tables(
    paths: Sequence[Path], choices: Choices | None, into: Document | None
) -> tuple[Document, list[Problem]]:
    """Each into what the ones before have made. Gives the notes; the doubts are in the project."""
    choices, notes, books = choices or Choices(), list[str](), {}
    for path in paths:
        with content_of(path) as content:
            books[path] = tables_in(content)
    tables = [table for own in books.values() for table in own]
    known = {name for table in tables for name in (*table.column_keys, table.sheet.name)}
    _check_among("column or sheet", (*choices.columns, *choices.aside), known)
    keys = {EVERYTHING}
    for path, own in books.items():
        try:
            found = imported(own, choices, path.stem, into)
        except InputError as error:
            raise error.at(path) from None
        into = found.document
        keys.update(finding.key for finding in found.findings)
        notes += _notes(found, choices.reads_back)
    _check_among("question or doubt", [*choices.answers], keys)
    if choices.saved_as:
        notes.append(f"The profile is saved as {save_profile(choices.saved_as, choices)}.")
    assert into is not None
    return into, [Problem("note", "import", note) for note in notes]


def _check_among(what: str, names: Sequence[str], known: set[str]) -> None:
    for name in (name for name in names if name not in known):
        raise InputError(f"There is no {what} {quote(name)}.{suggestion(name, known)}")


def _notes(found: Imported, reads_back: bool) -> Iterator[str]:
    yield from (finding.message for finding in found.findings if not finding.is_doubt)
    if found.kept:
        yield f"Kept, though not in the list: {name_list(found.kept, 20)}."
    doubts, drawings = found.open_doubts, Drawings(found.document)
    if doubts and not reads_back:
        yield f"To settle {count(len(doubts), 'doubt')} of the import, see the option --review."
    for item in found.items if reads_back else ():
        if item.kind != "file":
            yield f"{quote(item.name)}: {' '.join(sentences(drawings, item))}"
        for doubt in (doubt for doubt in item.doubts if doubt in doubts):
            ways = [
                f'--answer "{doubt.key}={key}" ({label})' for key, label in doubt.options.items()
            ]
            yield f"{doubt.question} Say " + (" or ".join(ways) or f'--confirm "{doubt.key}"')
            if doubt.is_abridged:
                yield "In full: " + " | ".join(map(one_line, doubt.subjects))


def equipment_of(
    source: bytes | str,
    title: str = PASTED_TITLE,
    choices: Choices | None = None,
    into: Document | None = None,
) -> Imported:
    """From a file's content, or from pasted text."""
    return imported(tables_in(source), choices or Choices(), title, into)


def layouts_of(tables: Sequence[Table], choices: Choices) -> dict[Table, Layout]:
    """Copies of the tables that are not set aside, ready to be read."""
    choices, found = choices.in_full(), {}
    for table in (table.fresh() for table in tables if not choices.leaves_out(table)):
        table.decimal_mark, table.struck = choices.decimal_mark, choices.struck
        settle_struck(table, WORDS)
        found[table] = layout_of(table, choices.columns)
    return found


def imported(
    tables: Sequence[Table], choices: Choices, title: str, into: Document | None = None
) -> Imported:
    """`into` is a project to bring up to date. A fault in a cell raises a CellError."""
    choices = choices.in_full()
    ledger = Ledger(choices.answers, earlier_answers(into))
    for table in filter(choices.leaves_out, tables):
        ledger.note("aside", "Set aside: {}.".format, [table.name])
    layouts = layouts_of([t for t in tables if not is_guide(t)], choices)
    if not layouts:
        raise InputError("Every table is set aside.")
    if is_own([table.sheet for table in layouts]):
        return _own_workbook([*layouts], choices, ledger)
    return _Import(layouts, choices, tidy(title) or PASTED_TITLE, into, ledger).result()


def _own_workbook(tables: Sequence[Table], choices: Choices, ledger: Ledger) -> Imported:
    """It is the whole project, so it takes the place of an open one."""
    project, read = project_in(tables, ledger)
    uses = {table: Use(columns) for table, columns in read.items()}
    _account(tables, uses, Unused(None, choices.columns, ledger), ledger)
    scopes = {found: Scope() for found in ledger.findings if found.is_doubt}
    items = [Item("file", WHOLE_FILE, [], [*scopes])] * bool(scopes)
    project = with_doubts(project, scopes, (), (), False)
    return Imported(project, ledger.findings, items, {t.key: own for t, own in read.items()}, [])


def _account(
    tables: Collection[Table], uses: Mapping[Table, Use], unused: Unused, ledger: Ledger
) -> None:
    for table in tables:
        if (use := uses.get(table)) is None:
            unused.whole_table(table)
            continue
        for reader in use.readers:
            review_cells(reader, ledger)
        unused.of_table(table, use)
        ledger.guesses(table, use.columns)
    unused.of_sheets(tables, uses)


class _Import:
    def __init__(
        self,
        layouts: Mapping[Table, Layout],
        choices: Choices,
        title: str,
        into: Document | None,
        ledger: Ledger,
    ) -> None:
        self._layouts, self._choices, self._title = layouts, choices, title
        self._into, self._ledger = into, ledger
        self._lists = Lists(layouts, ledger)
        self._uses = self._lists.uses
        forms = [
            table
            for table, (columns, _) in layouts.items()
            if table.rows and kind_of(columns) == "worksheet" and not missing_from(table, columns)
        ]
        is_shown = any(not table.sheet.hidden for table in (*forms, *self._uses))
        self._worksheets = [table for table in forms if not (is_shown and table.sheet.hidden)]
        if not (self._lists.entries or self._worksheets):
            raise _refusal(layouts)

    def result(self) -> Imported:
        lists, ledger, into, drawing = self._lists, self._ledger, self._into, None
        project, names, kept = Updated(into or Document(title=self._title), {}, [])
        if lists.entries:
            drawing = Drawing(
                [*lists.entries.values()], self._choices.tables_are, lists.look_up, ledger
            )
            lists.settle(ledger)
            review(drawing, ledger)
            project, names, kept = self._with_list(drawing)
        elif into and into.nodes and not _has_only_layers(into):
            project = as_project(into)
        scenarios = Worksheets(project, ledger)
        for table in self._worksheets:
            reader = RowReader(table, self._layouts[table].columns)
            self._uses.setdefault(table, Use()).add(reader)
            scenarios.read(reader)
        project = scenarios.project() if self._worksheets else project
        review_told(self._layouts, self._choices.columns, ledger)
        unused = Unused(drawing, self._choices.columns, ledger)
        _account(self._layouts, self._uses, unused, ledger)
        if unused.title_block and project.title_block is None:
            project = replace(project, title_block=msgspec.convert(unused.title_block, TitleBlock))
        reach = Reach(project, drawing, lists.matrices, names, scenarios.rows)
        scopes = {found: reach.scope(found) for found in ledger.findings if found.is_doubt}
        has_all = bool(drawing) and len(reach.rows) >= len(project.functions)
        project = with_doubts(
            project, scopes, {*names.values()}, {*scenarios.rows.values()}, has_all
        )
        items = items_of(reach, scenarios.rows, scopes)
        if drawing and "" in drawing.functions and not (into and into.functions):
            project = replace(as_simple_as_it_is(replace(project, title="")), title=project.title)
        check_document(project)
        read = {table.key: use.columns for table, use in self._uses.items()}
        return Imported(_with_meanings(project, into), ledger.findings, items, read, kept)

    def _with_list(self, drawing: Drawing) -> Updated:
        into, listed = self._into, drawing.project
        if into is None or not (into.nodes or into.functions):
            names = {name: name for name in (*listed.by_id, *drawing.ids.values())}
            names[""] = free_name(self._title, listed.by_id)
            functions = tuple(replace(each, id=names[each.id]) for each in listed.functions)
            found = Updated(replace(listed, title=self._title, functions=functions), names, [])
        else:
            grown = as_project if "" in drawing.functions else to_grow
            found = updated(
                into if _has_only_layers(into) else grown(into), drawing, self._title, self._ledger
            )
        entries = {found.names[entry.tag]: entry for entry in drawing.devices.values()}
        return found._replace(project=with_campaigns(with_models(found.project, entries), entries))


def _has_only_layers(project: Document) -> bool:
    """It came from a worksheet alone, so there is no drawing that could become a function."""
    has_drawing = project.functions or project.top or project.target
    return bool(project.scenarios and not (has_drawing or Drawings(project).orphans))


def _with_meanings(project: Document, before: Document | None) -> Document:
    """The fields that a table's words stand for. What the table did not touch stays as it is."""
    meant = with_meanings(project)
    old = before.by_id if before else {}
    pairs = zip(project.nodes, meant.nodes, strict=True)
    nodes = tuple(node if old.get(node.id) == node else new for node, new in pairs)
    return replace(project, nodes=nodes, devices=meant.devices)


def _refusal(layouts: Mapping[Table, Layout]) -> InputError:
    """Names what the table lacks that comes nearest to one that can be read."""
    if refusal := next((table.sheet.refusal for table in layouts if table.sheet.refusal), ""):
        return InputError(refusal)
    lacks = {table: layout.lacks(table) for table, layout in layouts.items()}
    nearest = max(
        layouts, key=lambda t: (-len(lacks[t]), sum(bool(c.role) for c in layouts[t].columns))
    )
    if not (missing := lacks[nearest]):
        return InputError("The table has headings, but no channel below them.")
    if len(layouts) == 1 and is_a_matrix(nearest):
        return InputError(
            "This is a matrix of crosses, which has no failure data. Put a list of its devices,"
            " with their tags, votes and rates, on another sheet of the same workbook."
        )
    what = "an equipment list" if kind_of(layouts[nearest].columns) == "list" else "a worksheet"
    return nearest.error(
        nearest.header,
        None,
        f"{what} needs the column{'s' if missing[1:] else ''} {name_list(missing)}."
        f" The headings are {name_list([*filter(None, nearest.headings)], 14) or 'empty'}."
        ' Say what they mean under "Read as", or with --column.',
    )
