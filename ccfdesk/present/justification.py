"""Where each β came from, and what else the channels may share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.checklist import DEPENDENCIES, Check, checklist
from ccfdesk.analysis.justification.draws import draws_of
from ccfdesk.analysis.justification.estimates import justifications
from ccfdesk.analysis.justification.uncertainty import Spread
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.basics.units import plain
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.judgements import Uncertainty
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import Block, Outlet, Remark, Sentence, Table, listed, table

_ENTRIES = [("Entry", 1), ("Value", 2.5)]


def beta_sources(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    found = justifications(assessment.survey)
    for each in found:
        yield table(each.title, _ENTRIES, each.rows)
        yield from ([Sentence(each.doubt)] if each.doubt else [])
    justified = {each.resource for each in found}
    if others := list(
        dict.fromkeys(g.resource for g in assessment.survey.groups if g.resource not in justified)
    ):
        yield Sentence(f"No estimate is on record for the β of {name_list(others, 12)}.")


def dependencies(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    yield checklist_table(checklist(assessment.survey), alike_in(assessment).names)


def checklist_table(
    checks: Iterable[Check], names: Callable[[Sequence[str]], str] = ", ".join
) -> Table:
    """Redundant sets with the same answers share a row, whichever resources are drawn for each."""
    of_set: dict[tuple[str, ...], dict[str, Check]] = defaultdict(dict)
    for check in checks:
        of_set[check.members].setdefault(check.kind, check)
    alike: dict[object, list[list[Check]]] = defaultdict(list)
    for own in of_set.values():
        alike[tuple((c.kind, c.status, c.because) for c in own.values())].append([*own.values()])

    def row(sets: list[list[Check]]) -> list[str]:
        drawn, excluded, unanswered = [], [], []
        for of_kind in zip(*sets, strict=True):
            check, label = of_kind[0], DEPENDENCIES[of_kind[0].kind].label
            by = listed(list({name: None for each in of_kind for name in each.by}), 4)
            drawn += [f"{label}: {by}{' (on some)' * (check.status != 'covered')}"] if by else []
            excluded += [f"{label}: {check.because}"] if check.status == "excluded" else []
            unanswered += [label] if check.is_open else []
        members = [checks[0].members for checks in sets]
        whole = names([name for each in members for name in each])
        told = min("; ".join(", ".join(each) for each in members), whole, key=len)
        size = f"{len(sets):,} sets: " if sets[1:] else ""
        return [size + told, "\n".join(drawn), "\n".join(excluded), "; ".join(unanswered)]

    return table(
        "",
        [("Redundant channels", 2), ("Drawn", 1.6), ("Excluded, and why", 2), ("Open", 1.6)],
        map(row, alike.values()),
        "Open: neither drawn, nor excluded with a reason.",
    )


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
