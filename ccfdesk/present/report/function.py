"""The one page on a function: its verdict, and all that an assessor needs to follow it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.model.basics.errors import InputError, count
from ccfdesk.model.basics.fields import entries
from ccfdesk.model.basics.units import PERIOD, YEAR, percent, ratio, scientific
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.requirements import ROUTE_LABELS
from ccfdesk.model.records.specification import Specification
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import (
    REPORT,
    Cell,
    Column,
    Figure,
    Table,
    Toned,
    figure,
    listed,
    share,
    table,
    whole_percent,
)
from ccfdesk.present.figures import key_figures
from ccfdesk.present.inputs import star
from ccfdesk.present.limits import uses_standby
from ccfdesk.present.report.devices import SNUG, Item, device_table, required_tests, tags
from ccfdesk.present.report.doubts import doubt_items
from ccfdesk.present.report.standing import cautious_figure, margin, not_built, standing, to_do
from ccfdesk.present.verdict import subsystems

_MOST_ROWS, _MOST_CUT_SETS, _MOST_OPEN, _MOST_MEMBERS, _MOST_TRIP_CAUSES = 10, 5, 3, 6, 4
_MOST_SETS = 4
_IN_THE_RECORD = "in the calculation record"


class FunctionPage(NamedTuple):
    reading: str
    standing: Toned
    margin: str
    figures: dict[str, str]  # by caption
    findings: list[Item]  # what is to be done, and what the figures must be read with
    tables: list[Table]
    groups: Table
    tests: list[Item]
    doubts: list[Item]
    notes: list[Item]  # small print


def function_page(assessment: Assessment, has_record: bool) -> FunctionPage:
    """With a record to follow, long tables are cut short."""
    verdict, is_safety = assessment.verdict, assessment.document.intent.has_sil
    tables = [
        *_unless_refused(_subsystems if is_safety else _cut_sets, assessment),
        device_table(assessment),
        _groups(assessment),
    ]
    *tables, groups = map(_cut_short, tables) if has_record else tables
    tests = list(required_tests(assessment))
    if has_record and (more := tests[_MOST_ROWS:]):
        tests[_MOST_ROWS:] = [Item("", f"And {len(more):,} more, in the test plan.")]
    return FunctionPage(
        verdict.reading,
        standing(verdict.state),
        margin(assessment),
        _figures(assessment),
        list(_findings(assessment)),
        tables,
        groups,
        tests,
        doubt_items(
            verdict.problems,
            lambda problem: price_in_words(problem, verdict),
            scientific,
            with_slight=bool(cautious_figure(assessment)),
        ),
        list(_notes(assessment, has_record)),
    )


def sil_reached(assessment: Assessment) -> str:
    """With a ≤ while data is missing or a doubt would lower it."""
    verdict = assessment.verdict
    if not verdict.has_figure:
        return "–"
    is_sure = verdict.is_complete and not (verdict.cautious and verdict.cautious.sil < verdict.sil)
    return f"{'' if is_sure else '≤ '}SIL {verdict.sil}" if verdict.sil else "No SIL"


def time_to_trip(assessment: Assessment) -> str:
    """With a ≤ while some safe failure rates are missing; empty if none is given."""
    trips = assessment.trips
    return (
        ""
        if trips.mean_time is None
        else f"1 in {'≤ ' * bool(trips.without_data)}{ratio(trips.mean_time / YEAR)} yr"
    )


def basis_of(document: Document) -> dict[str, str]:
    """The settings under which it is judged."""
    period = PERIOD.show(document.mission_time)
    if not document.intent.has_sil:
        return {document.intent.labels.get("mission_time", "Mission"): period}
    mode = f"{document.demand_mode.capitalize()} demand"
    rules = {"Standards": "IEC 61508, IEC 61511", "Constraints": ROUTE_LABELS[document.route]}
    return rules | {"Mode": mode, "Mission": period}


def _figures(assessment: Assessment) -> dict[str, str]:
    verdict = assessment.verdict
    found = {"Target": verdict.target[:1].upper() + verdict.target[1:]}
    keys = key_figures(assessment.result, verdict)
    found |= {keys[key].caption: keys[key].text for key in keys if key != "common_cause"}
    if assessment.document.intent.has_sil:
        found |= {"Reached": sil_reached(assessment), "Spurious trip": time_to_trip(assessment)}
    return {caption: text for caption, text in found.items() if text}


def _findings(assessment: Assessment) -> Iterator[Item]:
    verdict = assessment.verdict
    if verdict.state is None or verdict.is_bound or not verdict.has_figure:
        yield Item("Result:", verdict.finding)
    if verdict.state in ("missed", "not shown"):
        yield Item("Next:", to_do(assessment))
    document, is_alone = assessment.document, not assessment.surroundings.is_in_project
    ways = (way for way in document.chosen if is_alone or way.goal == document.title)
    yield from (Item("Planned:", not_built(way)) for way in ways)
    if cautious := cautious_figure(assessment):
        doubts = sum(bool(problem.is_open and problem.price) for problem in verdict.problems)
        which = f"the {doubts:,} open doubts are" if doubts > 1 else "the open doubt is"
        rrf = f" (risk reduction {ratio(1 / cautious)})" * (document.measure is PFD_AVG)
        text = f"{document.measure.show(cautious)}{rrf}, if {which} real."
        yield Item(f"{document.measure.name}, cautious:", text)
    warnings = [text for part in verdict.subsystems for text in part.warnings]
    told = ("trip-credit", "bypass-hours", "bounded")
    warnings += [p.message for p in verdict.problems if p.code in told and not p.is_doubt]
    yield from (Item("Note:", text) for text in list(dict.fromkeys(warnings))[:_MOST_OPEN])


def _unless_refused(
    build: Callable[[Assessment], Iterable[Table]], assessment: Assessment
) -> list[Table]:
    try:
        return list(build(assessment))
    except InputError:  # its section of the record says why
        return []


def _subsystems(assessment: Assessment) -> Iterator[Table]:
    for block in subsystems(assessment, REPORT):
        if isinstance(block, Table):
            *others, bar = block.columns
            has_votes = any(part.vote != "1oo1" for part in assessment.verdict.subsystems)
            note = "“Own” is the subsystem alone. A vote's box above adds all that feeds it."
            columns = [*others, bar._replace(width=2)]
            yield Table("Subsystems", columns, block.rows, note * has_votes)


def _cut_sets(assessment: Assessment) -> Iterator[Table]:
    cuts = assessment.cut_sets(REPORT.cut_sets).most_probable[:_MOST_CUT_SETS]
    rows = (
        [together(cut.names), "yes" * cut.is_single_point, figure(cut.probability)] for cut in cuts
    )
    head = [("Failures that together bring it down", 1), ("Single point", SNUG)]
    yield table("Main cut sets", [*head, ("Probability", SNUG)], rows)


def together(events: Sequence[str]) -> str:
    """A cut set. A common event lists its members, so beside others it stands in brackets."""
    return " & ".join(f"[{name}]" if events[1:] and "," in name else name for name in events)


def _groups(assessment: Assessment) -> Table:
    """A resource's share includes its own failures, so it is given once."""
    result, alike = assessment.result, alike_in(assessment)
    try:
        parts = {part.resource: part.pfd_avg for part in assessment.contributions}
        total = sum(part.pfd_avg for part in assessment.contributions)
    except InputError:
        parts, total = {}, 0.0
    members: dict[tuple[str, float, str], list[str]] = defaultdict(list)
    only_detected = "detected" if result.intent.has_sil else "running"
    for group in result.groups:
        only = "" if group.hidden_beta or not group.beta else f" {only_detected}"
        only += " at start" * bool(group.beta and not group.beta_d and not result.intent.has_sil)
        members[group.resource, group.beta, only + star("beta", group.assumed)].append(
            tags(alike.shortened(group.members), _MOST_MEMBERS)
        )
    rows: list[list[Cell]] = []
    in_rows = sum(parts.get(name, 0.0) for name in {group.resource for group in result.groups})
    for (resource, beta, mark), sets in members.items():
        part = parts.pop(resource, None)
        weight = "" if not (part and total) else Figure(*share(part / total))
        if sets[_MOST_SETS + 1 :]:
            sets[_MOST_SETS:] = [f"{len(sets) - _MOST_SETS:,} more groups"]
        shared_by = "; ".join(sets)
        rows.append([resource, shared_by, Figure(beta, percent(beta) + mark), weight])
    models = dict.fromkeys(MODELS[group.model].label for group in result.groups)
    note = f"{' and '.join(models)} model."
    if total and result.intent.has_sil:
        note += f" Unrounded, the shares add up to {whole_percent(in_rows / total)} of PFDavg."
        if (fall := whole_percent(result.common_cause_share)) != whole_percent(in_rows / total):
            note += f" With no common cause it falls by {fall}."
    columns = [Column("Shared", 1.2), Column("By", 1.1), Column("β", SNUG), Column("Share", SNUG)]
    return Table("Common-cause groups", columns, rows, note)


def _cut_short(whole: Table) -> Table:
    if len(whole.rows) <= _MOST_ROWS:
        return whole
    note = f"{len(whole.rows) - _MOST_ROWS:,} more are {_IN_THE_RECORD}. {whole.note}"
    return whole._replace(rows=whole.rows[:_MOST_ROWS], note=note.strip())


def _notes(assessment: Assessment, has_record: bool) -> Iterator[Item]:
    document = assessment.document
    if document.intent.has_sil and (trips := assessment.trips).rate:
        causes = (
            f"{cause.name} ({whole_percent(cause.share)})"
            for cause in trips.causes[:_MOST_TRIP_CAUSES]
        )
        mostly = f"Main causes: {'; '.join(causes)}."
        yield Item("Spurious trips:", " ".join([trips.text, mostly, *trips.particular_notes]))
    if not has_record and (stated := list(entries(document.specification or Specification()))):
        said = (
            f"{about.label}: {about.show(value).removesuffix('.')}." for _, about, value in stated
        )
        yield Item("Specification:", " ".join(said))
    if uses_standby(assessment):
        yield Item("Standby:", "The standby model is cautious: see the limits of the method.")
    basis = [f"{caption}: {text}." for caption, text in basis_of(document).items()]
    if assumed := assessment.result.assumed:
        values = [f"{FIELDS[a.field].label} of {a.node} ({a.value})" for a in assumed]
        basis.append(f"{count(len(values), 'value')} assumed: {listed(values, _MOST_OPEN)}.")
    if assessment.open_checks:
        basis.append(f"{count(assessment.open_checks, 'item')} of the dependency checklist open.")
    yield Item("Basis:", " ".join(basis))
