"""The common-cause groups that follow from the drawing."""

from collections.abc import Iterator

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf import group_terms
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.model.basics.errors import InputError, count, quote
from ccfdesk.model.basics.units import RATE, percent, plain
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import (
    REPORT,
    WINDOW,
    WORKBOOK,
    Answer,
    Block,
    Cell,
    Column,
    Figure,
    Name,
    Outlet,
    Remark,
    Sentence,
    table,
    text_of,
    whole_percent,
)
from ccfdesk.present.inputs import star

_MOST_SIZES = 12
_COLUMNS = (
    Column("Resource", 1.15),
    Column("Members", 1.15),
    Column("Model", 0.9),
    Column("β", 0.8),
    Column("β detected", 0.8),
    Column("Events", 2.7, [REPORT]),
    Column("Why it is a group", 2.2, [WINDOW, REPORT, WORKBOOK]),
)


def groups(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    result, nodes = assessment.result, assessment.document.by_id

    def row(group: Group) -> list[Cell]:
        pair = f", of a pair {percent(group.typed_beta)}" if group.model == "pds" else ""
        is_detected = outlet is WORKBOOK or any(nodes[m].data.lambda_dd for m in group.members)
        detected = Figure(group.beta_d, percent(group.beta_d) + star("beta_d", group.assumed))
        return [
            Name(group.resource, [group.resource]),
            Name(", ".join(group.members), group.members),
            MODELS[group.model].label,
            Figure(
                group.hidden_beta, percent(group.hidden_beta) + star("beta", group.assumed) + pair
            ),
            detected if is_detected else "",
            _event_sizes(assessment, group) if outlet is REPORT else "",
            group.reason,
        ]

    if result.groups:
        yield Answer(f"{count(len(result.groups), 'group')}, found from what the drawing shares.")
    else:
        yield Answer("None: no resource with a β serves like channels that back each other up.")
    left_out = alike_in(assessment).left_out if outlet is REPORT else set()
    told = [group for group in result.groups if not left_out.issuperset(group.members)]
    rows = [row(group) for group in told]
    is_assumed = any(" *" in text_of(cell) for cells in rows for cell in cells[3:6])
    titles = {} if result.intent.has_sil else {"β": "β start", "β detected": "β running"}
    yield table(
        "Groups" if outlet is WORKBOOK else "",
        [c._replace(title=titles.get(c.title, c.title)) for c in _COLUMNS],
        rows,
        "A star marks an assumed value." * is_assumed,
    )
    if told and outlet is REPORT:
        yield Remark(
            "Qk is one particular event of k members: its share of a member's total, and its"
            " size. Q1 is what this group alone leaves independent."
        )


def sharing(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """How much of the result is due to common causes, and which of them matters most."""
    result, is_safety = assessment.result, assessment.document.intent.has_sil
    name = "PFDavg" if is_safety else f"the {result.measure.short_name}"
    own, shared = map(whole_percent, (result.common_cause_share, result.shared_share))
    if not (result.groups or result.common_cause_share):
        yield Answer("No common-cause group yet.")
        yield Sentence(
            "A group forms when a resource with a β serves like channels that back each other up."
        )
    else:
        total = f"Common causes make {own}" if is_safety else f"Shared causes make {shared}"
        yield Answer(f"{total} of {name}.{_largest_cause(assessment)}")
    if own != shared:
        yield Sentence(
            f"With the failures of the shared resources themselves, that is {shared}."
            if is_safety
            else f"Of the whole, {own} is due to β, cascades and repeated human error. The rest of"
            " what is shared is the failure of shared resources themselves."
        )


def _largest_cause(assessment: Assessment) -> str:
    resources = {group.resource for group in assessment.result.groups}
    try:
        every = assessment.contributions
    except InputError:  # the parts of a bounded result are not known
        return ""
    if len(parts := [part for part in every if part.resource in resources]) < 2:
        return ""
    worst, total = max(parts, key=lambda part: part.pfd_avg), sum(part.pfd_avg for part in every)
    return f" {quote(worst.label)} alone makes {whole_percent(worst.pfd_avg / total)}."


def _event_sizes(assessment: Assessment, group: Group) -> str:
    sizes = [size for size in group_terms.event_sizes(assessment.document, group) if size.share]
    lines = []
    for size in sizes if len(sizes) <= _MOST_SIZES else [*sizes[: _MOST_SIZES - 1], sizes[-1]]:
        amounts = [f"q {plain(size.q, 3)}"] if size.q else []
        amounts += [
            f"{name} {RATE.show(rate, digits=3)}"
            for name, rate in (("DU", size.lambda_du), ("DD", size.lambda_dd))
            if rate
        ]
        name = f"Q{size.k} {' + '.join(size.members)}".strip()
        lines.append(
            f"{name}:"
            f" {percent(size.share)}{star(MODELS[group.model].shape_field, group.assumed)};"
            f" {', '.join(amounts)}"
        )
    return "\n".join(lines)
