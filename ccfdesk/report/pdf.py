"""The report of one function: its page, and then the calculation record that bears it out."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.title_block import TitleBlock
from ccfdesk.present.blocks import REPORT, Remark, Sentence
from ccfdesk.present.report import front
from ccfdesk.present.sections import sections_in
from ccfdesk.progress import checkpoint
from ccfdesk.report import pages, pictures
from ccfdesk.report.binding import bound_report, check_names
from ccfdesk.report.binding import fingerprint as fingerprint
from ccfdesk.report.blocks import Data, Piece, as_data, heading, new_page
from ccfdesk.report.contents import OPTIONAL_SECTIONS

Say = Callable[[str], object]  # hears the name of each step
Builder = Callable[[Assessment], Iterable[Piece]]
RECORD = "Calculation record"
# The report's own sections, each by the key of the section that it follows.
_WITH_PICTURES: dict[str, list[tuple[str, str, Builder]]] = {
    "alike": [("plates", "The drawing, plate by plate", pictures.drawing_plates)],
    "assumed": [("curves", "Curves", pictures.curves)],
    "methods": [("markov", "Markov blocks", pictures.markov_blocks)],
    "checklist": [("uncertainty", "Uncertainty", pictures.uncertainty)],
}


def contents() -> dict[str, tuple[str, Builder]]:
    """The title and the builder of each section of the record, by its key."""
    found: dict[str, tuple[str, Builder]] = {}
    for section in sections_in(REPORT):
        found[section.key] = section.title, partial(section.blocks, outlet=REPORT)
        found |= {key: (title, build) for key, title, build in _WITH_PICTURES.get(section.key, ())}
    return found


def report_of(assessment: Assessment, say: Say = str) -> tuple[bytes, tuple[Problem, ...]]:
    """The PDF, and the problems with the drawing or with the PDF itself."""
    document = assessment.document
    check_names(document)
    say("Solving")
    name, project = document.title or "Common-cause analysis", _block(assessment).project
    subject = " · ".join(filter(None, (project, front.kind_of_report([document])[0])))
    pieces = _pieces(assessment.analysable(), name, say)
    content, flaws = bound_report(document, name, subject, pieces)
    return content, (*assessment.verdict.problems, *flaws)


def _pieces(assessment: Assessment, name: str, say: Say) -> Iterator[Piece]:
    block = _block(assessment)
    entries = (f"{caption} {text}" for caption, text in front.title_entries(block).items())
    above = " · ".join(filter(None, (block.project, *entries)))
    yield from (new_page("Summary"), pages.one_function(name, assessment, True, above))
    yield from (new_page(RECORD), pages.title(RECORD))
    yield from pages.prose(front.prose_of(block))
    yield from (front.history_table(block), pages.signatures(front.signatories(block)))
    yield pages.CONTENTS
    yield from left_out(block)
    for number, (title, blocks) in enumerate(sections_of(assessment, contents(), say), 1):
        yield from (heading(title, number), *blocks)
    say("Typesetting")


def left_out(block: TitleBlock) -> list[Remark]:
    omitted = ", ".join(title for key, title in OPTIONAL_SECTIONS.items() if key in block.omitted)
    return [Remark(f"Left out by the author: {omitted}.")] if omitted else []


def sections_of(
    assessment: Assessment, keys: Iterable[str], say: Say = str
) -> Iterator[tuple[str, list[Data]]]:
    """The title and the blocks of each that is wanted and has something to say."""
    omitted, builders = _block(assessment).omitted, contents()
    for key in (key for key in keys if key not in OPTIONAL_SECTIONS or key not in omitted):
        checkpoint()
        title, build = builders[key]
        say(title := OPTIONAL_SECTIONS.get(key, title))
        if blocks := unless_refused(partial(build, assessment)):
            yield title, blocks


def unless_refused(build: Callable[[], Iterable[Piece]]) -> list[Data]:
    """A section that cannot be worked out says why."""
    try:
        return list(as_data(build()))
    except InputError as error:
        return list(as_data([Sentence(f"Not available. {error}")]))


def _block(assessment: Assessment) -> TitleBlock:
    return assessment.document.title_block or TitleBlock()
