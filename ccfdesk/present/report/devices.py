"""The devices with their data and sources, and the tests that the figures require."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.sil.proof_plan import all_equipment, proof_tests, replacements
from ccfdesk.model.basics.units import DURATION, PERIOD, RATE, percent, plain
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.nodes import ROLES, Markov, Node, Output
from ccfdesk.model.records.purposes import PurposeName
from ccfdesk.model.records.requirements import CAVEATS
from ccfdesk.model.structure.wording import describe_law
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import Cell, Column, Figure, Table, listed, table
from ccfdesk.present.inputs import star

SNUG = 0.0  # the width of a column that takes just the room that its cells need
_FIT, _MOST_TESTED, _MOST_IN_A_ROUND = 1e-9, 12, 8
_LEG = re.compile(r"(?<=\d)[A-Z]$")
_Filled = tuple[Column, Callable[[Node], Cell]]  # a column, and how a node fills it


class Item(NamedTuple):
    """A numbered point, whose first words stand out."""

    lead: str
    text: str


def equipment_by_purpose(whole: ProjectAssessment) -> dict[str, Assessment]:
    """A project's equipment, apart for each purpose and mission, which read it differently.

    The keys are to follow a heading. These assessments are never solved.
    """
    surveys: dict[tuple[PurposeName, float], list[Survey]] = defaultdict(list)
    for survey in (whole.function(name).survey for name in whole.drawings.names):
        surveys[survey.document.purpose, survey.document.mission_time].append(survey)
    found = {}
    for (purpose, period), own in surveys.items():
        project = replace(whole.project, purpose=purpose, mission_time=period)
        whose = f" ({project.intent.name.lower()}, {PERIOD.show(period)})"
        found[whose * (len(surveys) > 1)] = Assessment(all_equipment(project, own))
    return found


def device_table(assessment: Assessment, is_register: bool = False) -> Table:
    """Devices with the same entries share a row. The project's register has more columns."""
    document, columns = assessment.document, dict(_columns(assessment.document, is_register))
    alike: dict[tuple[Cell, ...], list[str]] = defaultdict(list)
    nodes = [document.by_id[name] for name in sorted(assessment.survey.counted, key=_natural)]
    nodes.sort(key=lambda node: (*ROLES, None).index(getattr(node, "stage", None)))
    for node in nodes:
        if node.failure or isinstance(node, Markov | Output):
            alike[tuple(cell(node) for cell in columns.values())].append(node.id)
    named = ", ".join if is_register else tags
    notes = {
        "Rates are in FIT: failures in 10⁹ hours.": document.intent.has_sil,
        "A star marks an assumed value.": any(node.assumed and node.failure for node in nodes),
    }
    return table(
        "Devices",
        [Column("Tag", 3 if is_register else 1.3), *columns],
        ([named(alike_in(assessment).shortened(names)), *cells] for cells, names in alike.items()),
        " ".join(note for note, applies in notes.items() if applies),
    )


def tags(names: Sequence[str], most: int | None = None) -> str:
    """As engineers write them: PT-101A/B/C."""
    runs = groupby(names, lambda name: _LEG.sub("", name) if _LEG.search(name) else [name])
    written = ["/".join([first, *(name[-1] for name in rest)]) for _, (first, *rest) in runs]
    return listed(written, most if most and written[most + 1 :] else len(written))


def _natural(name: str) -> list[tuple[int, str]]:
    """PT-9 comes before PT-10."""
    runs = ("".join(run) for _, run in groupby(name.casefold(), str.isdigit))
    return [(len(run) * run.isdigit(), run) for run in runs]


def _columns(document: Document, is_register: bool) -> Iterator[_Filled]:
    purpose = document.intent

    def number(title: str, show: Callable[[float], str], *fields: str) -> _Filled:
        def cell(node: Node) -> Cell:
            value = sum(getattr(node.data, field) for field in fields)
            return Figure(value, show(value) + star(fields[0], node.assumed)) if value else ""

        return Column(purpose.labels.get(fields[0], title), SNUG), cell

    yield Column("Device", 1.2), _what_it_is
    if purpose.has_sil:
        yield number("λDU", _in_fit, "lambda_du")
        yield number("λDD", _in_fit, "lambda_dd")
        yield number("λS", _in_fit, "lambda_su", "lambda_sd")
    else:
        yield from (number("", RATE.show, field) for field in ("lambda_dd", "lambda_du"))
    yield number("q", plain, "q")
    if purpose.is_repaired:
        yield number(FIELDS["mttr"].label, DURATION.show, "mttr")
    if is_register:
        yield number(FIELDS["mrt"].label, DURATION.show, "mrt")
    if is_register and purpose.has_sil:
        yield Column("Type", SNUG), lambda node: getattr(node, "device_type", None) or ""
        yield Column("SC", SNUG), _capability
    yield Column("Law"), lambda node: describe_law(node.data.law) if node.data.law else ""
    yield Column("Source of the data", 2.1 if is_register else 3), _source


def _in_fit(rate: float) -> str:
    return f"{float(plain(rate / _FIT, 6)):,.12g}"


def _what_it_is(node: Node) -> str:
    if isinstance(node, Markov | Output):
        return "Markov block"
    what = node.device or getattr(node, "family", None) or getattr(node, "stage", None) or ""
    return what if node.device else what[:1].upper() + what[1:]


def _capability(node: Node) -> str:
    return str(getattr(node, "systematic_capability", None) or "")


def _source(node: Node) -> str:
    if isinstance(node, Markov | Output):
        return "Its states and rates are in the calculation record"
    caveats = (CAVEATS[caveat].partition(":")[0] for caveat in node.caveats)
    unsaid = (text for text in caveats if not node.source.startswith(text.split()[0]))
    return ". ".join([node.source.removesuffix(".") or "Not given", *unsaid])


def required_tests(assessment: Assessment) -> Iterator[Item]:
    """What operations must do for one function's figures to hold."""
    survey, document, alike = assessment.survey, assessment.document, alike_in(assessment)

    def named(nodes: tuple[str, ...]) -> str:
        return tags(alike.shortened(sorted(nodes, key=_natural)), _MOST_TESTED)

    rounds: dict[tuple[float, str], list[str]] = defaultdict(list)
    for nodes, (kind, every, first, *_), test in proof_tests(survey):
        if test is None:
            rounds[inf, "Never tested:"].append(named(nodes))
            continue
        terms = {
            f"finding {percent(test.coverage)}": test.coverage < 1,
            f"first at {first}": test.first_time != test.interval,
            f"bypassed for {DURATION.show(test.bypass)}": test.bypass,
        }
        how = ", ".join(text for text, holds in terms.items() if holds)
        work = f"{kind} of {named(nodes)}" + f" ({how})" * bool(how)
        rounds[test.interval, f"Every {every}:"].append(work)
    for (_, lead), work_done in sorted(rounds.items()):
        more = len(work_done) - _MOST_IN_A_ROUND
        rest = [f"{more:,} more, in the test plan"] if more > 0 else []
        yield Item(lead, f"{'; '.join(work_done[:_MOST_IN_A_ROUND] + rest)}.")
    lives = [
        f"{named(nodes)} within {life}"
        for nodes, (life, *_), _ in replacements(survey)
        if (document.by_id[nodes[0]].data.useful_life or inf) < document.mission_time
    ]
    if document.intent.has_sil:
        lives.append(f"all equipment within {PERIOD.show(document.mission_time)}")
    yield from [Item("Replace or overhaul", f"{'; '.join(lives)}.")] if lives else []
