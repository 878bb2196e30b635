"""The layout of the first page, of a function's page and of a scenario."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, starmap

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.present.blocks import Remark, Sentence, Table, Toned
from ccfdesk.present.report.devices import Item
from ccfdesk.present.report.front import Front
from ccfdesk.present.report.function import function_page
from ccfdesk.present.report.names import local_names, renamer
from ccfdesk.present.report.scenario import ScenarioStory
from ccfdesk.report import pictures
from ccfdesk.report.blocks import (
    Data,
    Piece,
    as_data,
    facts,
    first_that_fits,
    items,
    picture,
    reworded,
    side_by_side,
    subheading,
    toned,
)

CONTENTS: Data = {"kind": "contents"}
_MOST_IN_A_COLUMN = 1200  # characters
_MOST_ROWS_ON_A_PAGE = 50
_NO_ROOM = "Left out, since this page has no room for them."
_NO_GROUPS = "None, since there is no common-cause group."
_IN_PLATES = "The drawing is too large for this page. It follows plate by plate."


def title(
    text: str,
    subtitle: str = "",
    tally: Mapping[str, Mapping[Toned, int]] | None = None,
    above: str = "",
) -> Data:
    """With a `tally`, or a line `above`, it opens the report and has the logo beside it."""
    counts = [
        [kind, [toned(state) | {"text": f"{n:,} {state.words}"} for state, n in own.items()]]
        for kind, own in (tally or {}).items()
    ]
    look = {"tally": counts, "has_logo": bool(tally or above), "size": 19 if tally else 15}
    return {"kind": "title", "text": text, "subtitle": subtitle, "above": above, **look}


def signatures(names: Mapping[str, str]) -> Data:
    return {"kind": "signatures", "rows": [list(pair) for pair in names.items()]}


def prose(written: Mapping[str, str]) -> list[Data]:
    def column(number: int, heading: str) -> Iterator[Piece]:
        yield subheading(heading, number)
        yield from map(Sentence, filter(str.strip, written[heading].splitlines()))

    columns = list(starmap(column, enumerate(written, 1)))
    is_short = all(len(text) <= _MOST_IN_A_COLUMN for text in written.values())
    return side_by_side(*columns) if is_short else list(as_data(chain(*columns)))


def summary(front: Front, signatories: Mapping[str, str]) -> list[Piece]:
    """The signatures come last, so that they are under all that is signed."""
    pieces: list[Piece] = [title(front.title, front.subtitle, front.tally), facts(front.entries)]
    pieces += [front.history, *prose(front.prose)]
    filled = [table for table in front.tables if table.rows]
    for number, table in enumerate(filled, len(front.prose) + 1):
        pieces += [subheading(table.title, number), table._replace(title="")]
    pieces.append(signatures(signatories))
    may_fit = sum(len(table.rows) for table in filled) <= _MOST_ROWS_ON_A_PAGE
    return [first_that_fits(pieces)] if may_fit else pieces


def one_function(name: str, assessment: Assessment, has_record: bool, above: str = "") -> Data:
    """With the title block in a line `above`, it is the report's first page.

    Where the page is full the plots give way, since the drawing must stay readable.
    """
    names = {} if has_record else local_names(name, assessment.document)
    versions = _versions(name, assessment, has_record, above, names)
    page: Data = reworded(first_that_fits(*versions), renamer(names))
    return page


def _versions(
    name: str, assessment: Assessment, has_record: bool, above: str, names: Mapping[str, str]
) -> Iterator[list[Piece]]:
    page = function_page(assessment, has_record)
    drawing = pictures.page_drawing(assessment, names)
    top: list[Piece] = [
        title(name, page.reading, above=above),
        facts(page.figures, 9.5, standing=page.standing, margin=page.margin),
        *items(page.findings, tone="bad" if page.standing.tone == "bad" else "doubt"),
        picture(drawing, pictures.DRAWING_UNIT) if drawing else Remark(_IN_PLATES),
        *map(Remark, filter(None, [pictures.about_drawing(assessment)])),
        *(piece for table in page.tables for piece in _titled(table)),
    ]
    tests = [subheading("Test requirements"), *items(page.tests, "T")] if page.tests else []
    doubts = [subheading("Doubts"), *items(page.doubts, "D")] if page.doubts else []
    groups = [page.groups] if page.groups.rows else []
    plots = pictures.small_plots(assessment) if groups else []
    notes = [subheading("Notes"), *items(page.notes)]
    if plots:
        below = [*side_by_side(tests, doubts), *notes] if doubts else side_by_side(tests, notes)
        yield [*top, *side_by_side(groups, *plots, widths=(1.25, 1, 1)), *below]
    if plots or not groups:
        why = Item("Curves against β:", _NO_ROOM if plots else _NO_GROUPS)
        notes = [subheading("Notes"), *items([*page.notes, why])]
    yield [*top, *side_by_side(groups, tests), *doubts, *notes]


def _titled(table: Table) -> Sequence[Piece]:
    """Its note stands beside its title, which saves a line."""
    heading = subheading(table.title, aside=table.note)
    return [heading, table._replace(title="", note="")] if table.rows else []


def scenario(name: str, story: ScenarioStory) -> Iterator[Piece]:
    yield from (subheading(name, standing=story.standing), *items(story.items))
    yield from [story.cut_sets] if story.cut_sets else []
