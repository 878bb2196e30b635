"""The client's report of a project: a summary, a page for each function, and the rest once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.checklist import checklist
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.records.title_block import TitleBlock
from ccfdesk.present import plan, ways
from ccfdesk.present.blocks import REPORT, Sentence
from ccfdesk.present.justification import checklist_table
from ccfdesk.present.limits import limits_for
from ccfdesk.present.project import FunctionLine, ScenarioLine, lines_of
from ccfdesk.present.report.devices import device_table, equipment_by_purpose
from ccfdesk.present.report.front import front_page, kind_of_report, signatories
from ccfdesk.present.report.names import local_names
from ccfdesk.present.report.record import likenesses
from ccfdesk.present.report.scenario import printed_worksheet, scenario_story
from ccfdesk.progress import checkpoint
from ccfdesk.report import pages, pictures
from ccfdesk.report.binding import bound_report, check_names
from ccfdesk.report.blocks import Piece, heading, new_page
from ccfdesk.report.contents import OPTIONAL_SECTIONS
from ccfdesk.report.pdf import RECORD, Say, contents, left_out, sections_of, unless_refused

# Sections on all the equipment together: in every report, and in the record alone.
_ALWAYS_ONCE, _RECORDED_ONCE = ("assumed", "test_plan", "operation"), ("inputs", "markov", "beta")
_TOLD_ELSEWHERE = ("plates", "constraints", "trips", "checklist", "limits", "advice", "plan")


def project_report(
    whole: ProjectAssessment, say: Say = str, is_full: bool = False
) -> tuple[bytes, tuple[Problem, ...]]:
    """The PDF, and what could not be solved or printed. `is_full` adds the calculation record."""
    project, block = whole.project, whole.project.title_block or TitleBlock()
    check_names(project)
    say("Solving")
    functions, scenarios = lines_of(whole)
    kind = kind_of_report([whole.function(line.name).document for line in functions] or [project])
    subject = " · ".join(filter(None, (block.project or project.title, kind[0])))
    pieces = _pieces(whole, functions, scenarios, is_full, say)
    content, flaws = bound_report(project, subject, subject, pieces)
    failures = [line.error for line in scenarios if line.error]
    failures += [f"Function {quote(line.name)}: {line.error}" for line in functions if line.error]
    return content, (*(Problem("warning", "no-result", text) for text in failures), *flaws)


def _pieces(
    whole: ProjectAssessment,
    functions: Sequence[FunctionLine],
    scenarios: Sequence[ScenarioLine],
    is_full: bool,
    say: Say,
) -> Iterator[Piece]:
    block = whole.project.title_block or TitleBlock()
    yield new_page("Summary")
    yield from pages.summary(front_page(whole, functions, scenarios), signatories(block))
    for line in functions:
        checkpoint()
        say(line.name)
        yield from _function(whole, line, is_full)
    yield new_page("Scenarios, equipment and tests" if scenarios else "Equipment and tests")
    yield from _scenarios(functions, scenarios, is_full, say)
    say("Equipment")
    equipment = equipment_by_purpose(whole)
    for whose, stock in equipment.items():
        yield heading(f"Equipment{whose}")
        yield device_table(stock, is_register=True)._replace(title="")
    yield from _for_each_purpose(equipment, _ALWAYS_ONCE, say)
    yield from _section("Proposed test intervals", plan.of_a_project(whole, REPORT), say)
    if is_full and "advice" not in block.omitted:
        yield from _section(OPTIONAL_SECTIONS["advice"], ways.of_a_project(whole, REPORT), say)
    elif whole.project.chosen:
        yield from (heading("Chosen ways"), ways.chosen_ways(whole)._replace(title=""))
    solved = [line.name for line in functions if line.verdict]
    yield from (heading(contents()["limits"][0]), limits_for([*map(whole.function, solved)]))
    if is_full:
        yield from _record(whole, solved, equipment, say)
    say("Typesetting")


def _for_each_purpose(
    equipment: Mapping[str, Assessment], keys: Sequence[str], say: Say
) -> Iterator[Piece]:
    for whose, stock in equipment.items():
        for title, blocks in sections_of(stock, keys, say):
            yield from (heading(title + whose), *blocks)


def _section(title: str, pieces: Iterable[Piece], say: Say) -> list[Piece]:
    say(title)
    blocks = unless_refused(lambda: pieces)
    return [heading(title), *blocks] if blocks else []


def _function(whole: ProjectAssessment, line: FunctionLine, is_full: bool) -> Iterator[Piece]:
    yield new_page(line.name)
    if line.verdict is None:
        yield from (pages.title(line.name), Sentence(f"No result. {line.error}"))
        return
    assessment = whole.drawn(line.name)
    yield pages.one_function(line.name, assessment, has_record=False)
    yield from pictures.drawing_plates(assessment, local_names(line.name, assessment.document))


def _scenarios(
    functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine], is_full: bool, say: Say
) -> Iterator[Piece]:
    if scenarios:
        yield from (heading("Scenarios"), printed_worksheet(scenarios))
    told = {p.key for line in functions if line.verdict for p in line.verdict.problems if p.is_open}
    for line in scenarios:
        say(line.scenario.id)
        yield from pages.scenario(line.scenario.id, scenario_story(line, told, is_full))


def _record(
    whole: ProjectAssessment, names: Sequence[str], equipment: Mapping[str, Assessment], say: Say
) -> Iterator[Piece]:
    block = whole.project.title_block or TitleBlock()
    yield from (new_page(RECORD), pages.title(RECORD), pages.CONTENTS)
    yield from left_out(block)
    yield from _for_each_purpose(equipment, _RECORDED_ONCE, say)
    checks = [check for name in names for check in checklist(whole.function(name).survey)]
    if checks and "checklist" not in block.omitted:
        yield from (heading(contents()["checklist"][0]), checklist_table(checks))
    once = (*_ALWAYS_ONCE, *_RECORDED_ONCE, *_TOLD_ELSEWHERE)
    every = [key for key in contents() if key not in once]
    likes = likenesses((name, whole.function(name)) for name in names)
    for name, like in zip(names, likes, strict=True):
        say(f"{RECORD}: {name}")
        yield heading(f"Record of {name}")
        yield from [like.reference] if like else []
        for title, blocks in sections_of(whole.drawn(name), like.sections if like else every):
            yield from (heading(title, level=2), *blocks)
