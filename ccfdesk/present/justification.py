"""Where each β came from, and what else the channels may share."""

from collections.abc import Iterator

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.checklist import DEPENDENCIES, checklist
from ccfdesk.analysis.justification.draws import draws_of
from ccfdesk.analysis.justification.estimates import justifications
from ccfdesk.analysis.justification.uncertainty import Spread
from ccfdesk.model.basics.errors import count, name_list
from ccfdesk.model.basics.units import plain
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.judgements import Uncertainty
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import Block, Heading, Outlet, Remark, Sentence, table

_ENTRIES = [("Entry", 1), ("Value", 2.5)]


def beta_sources(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    found = justifications(assessment.survey)
    for each in found:
        yield table(each.title, _ENTRIES, each.rows)
        yield from ([Sentence(each.doubt)] if each.doubt else [])
    justified = {each.resource for each in found}
    if others := list(
        dict.fromkeys(g.resource for g in assessment.result.groups if g.resource not in justified)
    ):
        yield Sentence(f"No estimate is on record for the β of {name_list(others, 12)}.")


def dependencies(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """Sets with the same answers share a table."""
    answers: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
    for check in checklist(assessment.survey):
        row = (
            DEPENDENCIES[check.kind].label,
            check.status.capitalize(),
            check.detail if check.status != "open" else "",
        )
        answers.setdefault(check.members, []).append(row)
    alike: dict[tuple[tuple[str, ...], ...], list[tuple[str, ...]]] = {}
    for members, rows in answers.items():
        alike.setdefault(tuple(rows), []).append(members)
    names = alike_in(assessment).names
    for shared, sets in alike.items():
        yield Heading(names(sets[0]) if len(sets) == 1 else count(len(sets), "redundant set"))
        if sets[1:] and alike_in(assessment).kinds:
            yield Sentence(names([member for members in sets for member in members]))
        elif sets[1:]:
            yield Sentence("; ".join(map(names, sets)))
        yield table(
            "", [("Kind of dependence", 1.6), ("State", 0.8), ("By what, or why not", 3.6)], shared
        )
    yield from ([Remark("Open: neither drawn, nor excluded with a reason.")] if alike else [])


def uncertainty(assessment: Assessment, found: Spread) -> Iterator[Block]:
    yield table("", _ENTRIES, found.rows())
    yield from map(Remark, found.notes)
    yield Remark(f"From {len(found.values):,} Latin-hypercube samples, with the seed {found.seed}.")
    rows = (
        [
            draw.label,
            ", ".join(each.node for each in draw.values),
            "; ".join(dict.fromkeys(_doubt(draw.field, each.doubt) for each in draw.values)),
        ]
        for draw in draws_of(assessment.survey)
    )
    yield table("What is uncertain", [("Input", 2), ("Nodes", 2), ("Distribution", 2.5)], rows)


def _doubt(field: str, doubt: Uncertainty) -> str:
    if doubt.dirichlet:
        return f"Dirichlet, {', '.join(plain(a, 4) for a in doubt.dirichlet)}"
    if doubt.error_factor is not None:
        return f"lognormal about its mean, error factor {plain(doubt.error_factor)}"
    if doubt.shape is not None:
        return (
            f"{'Gamma' if 'lambda' in field else 'Beta'} about its mean, shape {plain(doubt.shape)}"
        )
    show = FIELDS[field].show
    return f"uniform, {show(doubt.low or 0.0)} to {show(doubt.high or 0.0)}"
