"""The report's account of the result: its groups, its curves, and why the system fails."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf import group_terms
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.figures import explanations
from ccfdesk.figures.charts.beta_marks import budget_marks
from ccfdesk.figures.charts.chart import title_of
from ccfdesk.figures.charts.chart_making import bands_note, chart_of
from ccfdesk.figures.drawing.diagram import drawing_svg
from ccfdesk.figures.drawing.plates import plates, svg_without
from ccfdesk.figures.drawing.tags import tagged_resources
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import RATE, bound, percent, plain, scientific
from ccfdesk.report.alike import alike_in
from ccfdesk.report.blocks import (
    Block,
    bars,
    paragraph,
    picture,
    plot,
    points,
    remark,
    side_by_side,
    subheading,
    table,
    titled,
)
from ccfdesk.report.inputs import star
from ccfdesk.report.typesetting import svg_size

_CUT_SETS, _MOST_RANKED, _MOST_SIZES = 25, 12, 12
_MOST_PLATES, _MOST_LISTED = 60, 100
_LARGEST_WHOLE = (1500, 1000)  # past this, the names on page one would be under 4.5 points
_BOUNDED = (
    "The exact decision diagram is too large. Q(t) is a proven upper bound of the probability that"
    " the system has failed: its least likely states count as failed. PFDavg is its mean over the"
    " mission, and Qs its peak."
)
_LIMITS = (
    "Q(t) is the exact probability that the system has failed, from a binary decision"
    " diagram, with no cut-off and no rare-event sum. PFDavg is its mean over the mission,"
    " and Qs its peak.",
    "The groups follow from the drawing: what is shared but not drawn is not counted. In a"
    " group, a share β of each member's failures strikes others too, as its model says;"
    " overlapping groups add their shares.",
    "Hidden failures pile up until a test finds them, and a test renews what it covers."
    " Detected failures are repaired in their MTTR, with no limit on repair crews outside"
    " Markov blocks.",
    "A common failure that a test finds in one member counts as repaired in all. That holds"
    " only if the test procedure says to check the others.",
    "Failure rates are constant unless the input data says otherwise. Systematic failures and "
    "bypasses count only where they are entered.",
    "The figures of the standards come from public transcriptions: check them against your"
    " own copy. ccfdesk is not certified to any standard.",
)


def is_split(drawing: str) -> bool:
    size = svg_size(drawing)
    return size.width > _LARGEST_WHOLE[0] or size.height > _LARGEST_WHOLE[1]


@lru_cache(maxsize=1)
def overview(case: Assessment) -> str:
    """The drawing, with one of each kind of subsystem."""
    left_out = alike_in(case).left_out
    return svg_without(case.survey, case.voters, left_out) if left_out else drawing_svg(case)


def about_overview(case: Assessment) -> str:
    kinds = alike_in(case).kinds
    said = [f"{kind[0][0]} stands for {len(kind):,} like subsystems." for kind in kinds[:3]]
    said += [f"{count(len(kinds) - 3, 'more')} stand for others."] if kinds[3:] else []
    if tagged_resources(case.document):
        said.append("A small tag on a node names a resource that it needs, in place of a line.")
    if is_split(overview(case)):
        said.append("An overview. The drawing follows plate by plate, at a size to read.")
    return " ".join(said)


def like_subsystems(case: Assessment) -> Iterator[Block]:
    for kind in alike_in(case).kinds:
        yield subheading(f"{len(kind):,} subsystems like {kind[0][0]}")
        yield remark(
            "They have the same votes, links and groups, with their nodes in this order, and differ"
            " only in failure data. The drawing, the structure and the groups show the first."
        )
        yield remark("; ".join(f"{voter}: {', '.join(own)}" for voter, *own in kind))


def drawing_plates(case: Assessment) -> Iterator[Block]:
    if not is_split(overview(case)):
        return
    for number, plate in enumerate(plates(case.survey, case.voters, alike_in(case).left_out), 1):
        if number > _MOST_PLATES:
            yield paragraph(f"Only {_MOST_PLATES} plates are drawn. The structure table has all.")
            break
        yield subheading(f"Plate {number}: {plate.title}")
        yield picture(plate.svg)
        yield from ([remark(plate.remark)] if plate.remark else [])


def doubts(case: Assessment) -> list[Block]:
    verdict = case.verdict
    problems = [(p, price_in_words(p, verdict) or "Not known.") for p in verdict.problems]
    head = [("Doubt", 4.0), ("Price", 2.6), ("Code", 1.1)]
    return [
        *titled(
            "Open doubts",
            table(
                head,
                ([p.message, price, p.code] for p, price in problems if p.severity == "warning"),
            ),
            "A doubt is a place where the drawing may not say what its author means. Its price is"
            " the result if it is read cautiously.",
        ),
        *titled(
            "Accepted doubts",
            table(
                [("Doubt", 3), ("Accepted because", 3), ("Price", 2.2)],
                ([p.message, p.accepted, price] for p, price in problems if p.accepted is not None),
            ),
            "The verdict leaves these out.",
        ),
        *titled(
            "Remarks",
            points(
                f"{p.message} {price}" if p.price else p.message
                for p, price in problems
                if p.severity == "note" and p.code != "assumed" and p.accepted is None
            ),
        ),
    ]


def groups(case: Assessment) -> list[Block]:
    def row(group: Group) -> list[str]:
        is_detected = any(case.document.by_id[m].data.lambda_dd for m in group.members)
        betas = [f"β {percent(group.beta)}{star('beta', group.assumed)}"]
        betas += [f"of a pair {percent(group.typed_beta)}"] if group.model == "pds" else []
        betas += (
            [f"detected {percent(group.beta_d)}{star('beta_d', group.assumed)}"]
            if is_detected
            else []
        )
        model = "\n".join([MODELS[group.model].label, *betas])
        return [
            group.resource,
            ", ".join(group.members),
            model,
            _event_sizes(case, group),
            group.reason,
        ]

    head = [
        ("Resource", 1.15),
        ("Members", 1.15),
        ("Model", 1.35),
        ("Events", 2.9),
        ("Why it is a group", 2.3),
    ]
    meaning = (
        "Qk is one particular event of k members: its share of a member's total, and its"
        " size. Q1 is what this"
        " group alone leaves independent. A star marks an assumed value."
    )
    none = "None: no resource with a β serves like channels that back each other up."
    left_out = alike_in(case).left_out
    told = (group for group in case.result.groups if not left_out.issuperset(group.members))
    return titled("", table(head, map(row, told)), meaning) or [paragraph(none)]


def _event_sizes(case: Assessment, group: Group) -> str:
    sizes = [size for size in group_terms.event_sizes(case.document, group) if size.share]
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


def curves(case: Assessment) -> list[Block]:
    marks = budget_marks(case.budget) if case.document.target and case.verdict.has_figure else []

    last = case.result.q_end
    end = f"at most {bound(last, True)}" if case.result.lower else scientific(last)

    def titled_plot(which: str, width: int, height: int) -> list[Block]:
        note = bands_note(case) if which == "time" else None
        chart = chart_of(case.curves, which, marks)._replace(note=note)
        return [subheading(title_of(which, case.document)), plot(chart, width, height)]

    return [
        side_by_side(titled_plot("q_s", 340, 230), titled_plot("pfd_avg", 340, 230)),
        remark("All groups are scaled together; β is the largest total β of any one member."),
        *titled_plot("time", 690, 200),
        remark(f"The dashed line is PFDavg. At the end of the mission Q is {end}."),
    ]


def _described(case: Assessment, name: str, nodes: Sequence[str]) -> str:
    return f"{name}\n{explanations.described(case.document.labels, nodes)}".strip()


def cut_sets(case: Assessment) -> Iterator[Block]:
    found = case.cut_sets(_CUT_SETS)
    cuts = explanations.listed_cut_sets(found)
    rows = (
        [
            scientific(c.probability),
            ("yes" if c.is_single_point else ""),
            _described(case, "  &  ".join(c.names), c.nodes),
        ]
        for c in cuts[:_MOST_LISTED]
    )
    yield paragraph(explanations.cut_set_summary(found, _MOST_LISTED))
    yield from titled("", table([("Probability", 1), ("Single point", 0.9), ("Events", 5.5)], rows))


def importance(case: Assessment) -> Iterator[Block]:
    if not case.result.pfd_avg:
        return
    parts = bars(explanations.part_bars(case.contributions, _MOST_RANKED))
    yield from titled("Parts of PFDavg", parts, explanations.PARTS_MEANING)
    items = case.importance
    for kind in ("resource", "channel", "event"):
        own = [item for item in items if item.kind == kind]
        head = [(kind.capitalize(), 3.0), *((name, 1.1) for name in explanations.MEASURES)]
        rows = (
            [_described(case, i.name, i.nodes), *(text for _, text in explanations.measures(i))]
            for i in own[:_MOST_RANKED]
        )
        cut = (
            [f"The {_MOST_RANKED} most important of {len(own):,}."]
            if len(own) > _MOST_RANKED
            else []
        )
        yield from titled(f"{kind.capitalize()}s", table(head, rows), *cut)


def limits(case: Assessment) -> list[Block]:
    used = dict.fromkeys(MODELS[group.model] for group in case.survey.groups)
    if case.survey.top is None:  # of a whole project
        first = f"{_LIMITS[0]} Only a figure that carries a ≤ is an upper bound instead."
    else:
        first = _BOUNDED if case.result.lower else _LIMITS[0]
    models = (f"{model.label} model: {model.summary}" for model in used)
    return [points([first, _LIMITS[1], *models, *_LIMITS[2:]])]
