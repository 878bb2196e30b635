"""The report of one drawing: page one answers the question, and the sections bear it out."""

import hashlib
from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from typing import Any

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats import native
from ccfdesk.model.basics.errors import InputError, count, one_line
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.title_block import TitleBlock
from ccfdesk.present.blocks import REPORT, Sentence, whole_percent
from ccfdesk.present.figures import key_figures
from ccfdesk.present.sections import sections_in
from ccfdesk.progress import checkpoint
from ccfdesk.report import pictures
from ccfdesk.report.blocks import Piece, as_data, picture
from ccfdesk.report.contents import OPTIONAL_SECTIONS
from ccfdesk.report.typesetting import typeset_report
from ccfdesk.version import __version__

_WARNINGS_ON_PAGE_ONE = 3
Builder = Callable[[Assessment], Iterable[Piece]]
# The report's own sections, each by the key of the section that it follows.
_WITH_PICTURES: dict[str, list[tuple[str, str, Builder]]] = {
    "test_plan": [("plates", "The drawing, plate by plate", pictures.drawing_plates)],
    "assumed": [("curves", "Curves", pictures.curves)],
    "methods": [("markov", "Markov blocks", pictures.markov_blocks)],
    "checklist": [("uncertainty", "Uncertainty", pictures.uncertainty)],
}


def contents() -> dict[str, tuple[str, Builder]]:
    """The title and the builder of each section, by its key."""
    found: dict[str, tuple[str, Builder]] = {}
    for section in sections_in(REPORT):
        found[section.key] = section.title, partial(section.blocks, outlet=REPORT)
        found |= {key: (title, build) for key, title, build in _WITH_PICTURES.get(section.key, ())}
    return found


def report_of(
    case: Assessment, say: Callable[[str], object] = str
) -> tuple[bytes, tuple[Problem, ...]]:
    """The PDF, and the problems with the drawing or with the PDF itself. `say` hears each step."""
    say("Solving")
    page = _page_one(case.analysable())
    sections = sections_of(case, contents(), say)
    say("Typesetting")
    content, flaws = typeset(case.document, page, sections)
    return content, (*case.verdict.problems, *flaws)


def sections_of(
    case: Assessment, keys: Iterable[str], say: Callable[[str], object] = str
) -> list[dict[str, Any]]:
    omitted, sections = (case.document.title_block or TitleBlock()).omitted, []
    for key in (key for key in keys if key not in OPTIONAL_SECTIONS or key not in omitted):
        checkpoint()
        title, build = contents()[key]
        say(title := OPTIONAL_SECTIONS.get(key, title))
        try:
            blocks = as_data(build(case))
        except InputError as error:
            blocks = as_data([Sentence(f"Not available for this drawing. {error}")])
        sections += [{"title": title, "blocks": blocks}] if blocks else []
    return sections


def typeset(
    document: Document, page_one: dict[str, Any], sections: list[dict[str, Any]]
) -> tuple[bytes, list[Problem]]:
    block = document.title_block or TitleBlock()
    entries = {"Project": block.project, "Author": block.author, "Checker": block.checker}
    entries |= {"Revision": block.revision, "Date": block.date or date.today().isoformat()}
    data = {
        "title": document.title or "Common-cause analysis",
        "paper": {"a4": "a4", "letter": "us-letter"}[block.paper],
        "author": block.author,
        "entries": [[name, text] for name, text in entries.items()],
        "stamp": f"ccfdesk {__version__} · inputs {fingerprint(document)}",
        "omitted": ", ".join(
            title for key, title in OPTIONAL_SECTIONS.items() if key in block.omitted
        ),
        "sections": sections,
        **{"figures": [], "doubts": [], "blocks": [], "drawing": None, "about_drawing": ""},
    }
    content, flaws = typeset_report(
        _printable(data | page_one) | {"source": native.to_text(document)}, block.logo
    )
    return content, [Problem("warning", "typesetting", flaw) for flaw in flaws]


def fingerprint(document: Document) -> str:
    """Of all that can change a figure; not of positions, notes, titles or the format version."""
    digits = hashlib.sha256(native.to_text(document.substance, version=1).encode()).hexdigest()
    return " ".join(digits[at : at + 4] for at in range(0, 16, 4))


def _page_one(case: Assessment) -> dict[str, Any]:
    document, result, judged = case.document, case.result, case.verdict
    is_upper_limit = judged.state is None and judged.sil == judged.band > 0 and judged.gaps
    figures = [[each.caption, each.text] for each in key_figures(result, judged).values()]
    scope = [f"System: {case.survey.top}", f"{MODELS[document.model].label} model"]
    scope += [f"{document.demand_mode} demand", f"mission {PERIOD.show(document.mission_time)}"]
    return {
        "scope": " · ".join(scope),
        "figures": figures,
        "verdict": f"At most {judged.headline}" if is_upper_limit else judged.headline,
        "answers": answers(case),
        "doubts": _to_bear_in_mind(case),
        "drawing": picture(pictures.overview(case)),
        "about_drawing": pictures.about_overview(case),
    }


def answers(case: Assessment) -> list[list[str]]:
    verdict = case.verdict
    return [
        ["The drawing says", verdict.reading],
        ["Target", verdict.target or "None is set."],
        ["Verdict", verdict.sentence],
        *_largest_part(case),
    ]


def _to_bear_in_mind(case: Assessment) -> list[str]:
    verdict = case.verdict
    doubts = sorted(verdict.open_doubts, key=lambda p: -p.price.figure if p.price else 0.0)
    warnings = [f"{p.message} {price_in_words(p, verdict)}".strip() for p in doubts]
    warnings += [text for part in verdict.subsystems for text in part.warnings]
    warnings += [p.message for p in verdict.problems if p.code == "trip-credit"]
    lines = warnings[:_WARNINGS_ON_PAGE_ONE]
    if more := len(warnings) - len(lines):
        lines.append(f"{count(more, 'more warning')}: see Doubts and remarks, and the constraints.")
    lines += [p.message for p in verdict.problems if p.code in ("bypass-hours", "bounded")]
    if accepted := sum(problem.accepted is not None for problem in verdict.problems):
        lines.append(f"{count(accepted, 'doubt')} accepted with a reason: see Doubts and remarks.")
    if assumed := len(case.result.assumed):
        lines.append(f"{count(assumed, 'value')} assumed, not entered: see Assumed values.")
    if case.open_checks:
        lines.append(f"{count(case.open_checks, 'item')} of the dependency checklist still open.")
    return lines


def _largest_part(case: Assessment) -> list[list[str]]:
    try:
        label, _, value = max(case.contributions, key=lambda part: part.pfd_avg)
    except InputError:
        return []
    share = whole_percent(value / case.result.pfd_avg) if value else ""
    return [["Largest part", f"{label}, with {share} of PFDavg."]] if share else []


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: item if key == "svg" else _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_printable(item) for item in value]
    return "\n".join(map(one_line, value.split("\n"))) if isinstance(value, str) else value
