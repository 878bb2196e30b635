"""The layout of the first page, of a function's page and of a scenario."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, starmap

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.present.blocks import Remark, Sentence, Table, Toned
from ccfdesk.present.report.front import Front
from ccfdesk.present.report.function import function_page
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
    side_by_side,
    subheading,
    toned,
)

CONTENTS: Data = {"kind": "contents"}
_MOST_IN_A_COLUMN = 1200  # characters
_IN_PLATES = "The drawing is too large for this page. It follows plate by plate."


def title(
    text: str, subtitle: str = "", tally: Mapping[Toned, int] | None = None, above: str = ""
) -> Data:
    """With a `tally`, or a line `above`, it opens the report and has the logo beside it."""
    counts = [toned(state) | {"number": f"{n:,}"} for state, n in (tally or {}).items()]
    look = {"tally": counts, "has_logo": bool(tally or above), "size": 19 if tally else 15}
    return {"kind": "title", "text": text, "subtitle": subtitle, "above": above, **look}


def signatures(names: Mapping[str, str], sinks: bool = False) -> Data:
    """With `sinks` they stand at the foot of the page."""
    return {"kind": "signatures", "rows": [list(pair) for pair in names.items()], "sinks": sinks}


def prose(written: Mapping[str, str]) -> list[Data]:
    def column(number: int, heading: str) -> Iterator[Piece]:
        yield subheading(heading, number)
        yield from map(Sentence, filter(str.strip, written[heading].splitlines()))

    columns = list(starmap(column, enumerate(written, 1)))
    is_short = all(len(text) <= _MOST_IN_A_COLUMN for text in written.values())
    return side_by_side(*columns) if is_short else list(as_data(chain(*columns)))


def summary(front: Front, signatories: Mapping[str, str]) -> Iterator[Piece]:
    yield title(front.title, front.subtitle, front.tally)
    yield from (signatures(signatories, sinks=True), facts(front.entries), front.history)
    yield from prose(front.prose)
    filled = (table for table in front.tables if table.rows)
    for number, table in enumerate(filled, len(front.prose) + 1):
        yield from (subheading(table.title, number), table._replace(title=""))


def one_function(name: str, assessment: Assessment, has_record: bool, above: str = "") -> Data:
    """With the title block in a line `above`, it is the report's first page.

    Where the page is full the plots give way, since the drawing must stay readable.
    """
    page, drawing = function_page(assessment, has_record), pictures.readable_drawing(assessment)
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
    notes = [subheading("Notes"), *items(page.notes)]
    groups = [page.groups] if page.groups.rows else []
    plain = [*top, *side_by_side(groups, tests), *doubts, *notes]
    if not (groups and (plots := pictures.small_plots(assessment))):
        return first_that_fits(plain)
    below = [*side_by_side(tests, doubts), *notes] if doubts else side_by_side(tests, notes)
    beside = side_by_side([page.groups], *plots, widths=(1.2, 1, 1))
    return first_that_fits([*top, *beside, *below], plain)


def _titled(table: Table) -> Sequence[Piece]:
    """Its note stands beside its title, which saves a line."""
    heading = subheading(table.title, aside=table.note)
    return [heading, table._replace(title="", note="")] if table.rows else []


def scenario(name: str, story: ScenarioStory) -> Iterator[Piece]:
    yield from (subheading(name, standing=story.standing), *items(story.items))
    yield from [story.cut_sets] if story.cut_sets else []
