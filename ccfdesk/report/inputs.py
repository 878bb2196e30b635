"""The report's account of what was entered, and of what was assumed."""

from collections.abc import Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf import group_terms
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.figures.charts.chart_making import state_chart
from ccfdesk.figures.paint.colours import LIGHT
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.figures.state_diagram import state_diagram
from ccfdesk.model.basics.fields import declared, entries
from ccfdesk.model.basics.units import (
    DURATION,
    PERIOD,
    RATE,
    SHARE,
    plain,
    scientific,
)
from ccfdesk.model.editing.catalogue import what_it_is
from ccfdesk.model.records.dependence import Coupling
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Channel, Markov, Node, Resource, Voter
from ccfdesk.model.structure.wording import describe_law
from ccfdesk.report.alike import alike_in
from ccfdesk.report.blocks import Block, picture, plot, remark, subheading, table, titled

_MOST_STATES_DRAWN = 24
_NUMBERS = [name for name, about in declared(Failure).items() if about.quantity]
# A node's fields that have their place in the report. Any other goes under "Further inputs".
_SHOWN = frozenset(
    {*_NUMBERS, "id", "needs", "failure", "cascades", "source", "device", "device_type", "x", "y"}
    | {"systematic_capability", "uncertainty", "assumed", "note", "family", "kind", "law", "m"}
    | {"tests", "interval", "first", "coverage", "inputs", "variant", "k", "inverted", "coupling"}
    | {"beta", "beta_d", "model", "reference", "group_all", "mgl", "alpha", "staggered", "basic"}
    | {"bfr", "mfr", "marshall_olkin", "estimate", "human_error", "p", "dependence", "role"}
    | {"states", "initial", "transitions", "outputs", "fail_safe", "bypass", "replaces", "shape"}
)


def star(field: str, assumed: Sequence[str]) -> str:
    return " *" if field in assumed else ""


def assumed_values(case: Assessment) -> list[Block]:
    head = [("Node", 1.4), ("Field", 1), ("Value", 1.5), ("Why", 3)]
    rows = ([a.node, FIELDS[a.field].label, a.value, a.reason] for a in case.survey.assumed)
    return titled("", table(head, alike_in(case).merged(rows)))


def input_data(case: Assessment) -> list[Block]:
    document = case.document
    units = (
        "1 FIT is 10⁻⁹ per hour. A year is 8760 hours, a month 730. A star marks an assumed value."
    )
    cascades = (
        [c.source, node.id, SHARE.show(c.p)] for node in document.nodes for c in node.cascades
    )
    people = (n for n in document.nodes if isinstance(n, Resource))
    errors = (
        [n.id, plain(n.human_error.p), n.human_error.dependence] for n in people if n.human_error
    )
    notes = [[n.id, n.note] for n in document.nodes if n.note] + [
        ["the drawing", n.text] for n in document.notes
    ]
    further = (
        [node.id, entry.about.label, entry.about.show(entry.value)]
        for node in document.nodes
        for entry in entries(node, _SHOWN)
    )
    return [
        *titled(
            "Structure",
            _structure(case),
            "PFDavg up to here includes all that the voter depends on.",
        ),
        *titled("Failure data", _failures(case), units),
        *titled("Sources and devices", _sources(case)),
        *titled("Couplings", _couplings(case)),
        *titled(
            "Cascades",
            table(
                [("While this has failed", 2), ("So has this", 2), ("With probability", 1)],
                cascades,
            ),
        ),
        *titled(
            "Human error (THERP)",
            table([("Resource", 2), ("Error on one channel", 1.5), ("Dependence", 1.5)], errors),
        ),
        *titled("Further inputs", table([("Node", 1), ("Field", 1), ("Value", 2)], further)),
        *titled("Notes", table([("On", 1), ("Note", 4)], notes)),
    ]


def _structure(case: Assessment) -> Block:
    left_out = alike_in(case).left_out

    def row(node: Node) -> list[str]:
        what = (
            node.stage.capitalize()
            if isinstance(node, Channel) and node.stage
            else what_it_is(node)
        )
        if isinstance(node, Voter) and node.switches_over:
            what += f", K = {SHARE.show(node.k)}"
        pfd = case.voters.get(node.id) if case.survey.top else None
        own = getattr(node, "inputs", ())
        inputs = ", ".join(name for name in own if name not in left_out)
        if more := sum(name in left_out for name in own):
            inputs += f" and {more:,} like subsystems"
        family = getattr(node, "family", None) or ""
        return [
            node.id,
            what,
            family,
            inputs,
            ", ".join(n + (" (fail-safe)" if n in node.fail_safe else "") for n in node.needs),
            "" if pfd is None else scientific(pfd),
        ]

    head = [
        ("Node", 1.3),
        ("Type", 1),
        ("Family", 1),
        ("Inputs", 1.5),
        ("Needs", 2),
        ("PFDavg up to here", 1.1),
    ]
    return table(head, (row(node) for node in case.document.nodes if node.id not in left_out))


def _failures(case: Assessment) -> Block:
    def cell(node: Node, field: str) -> str:
        value = getattr(node.data, field)
        return FIELDS[field].show(value) + star(field, node.assumed) if value else ""

    def row(node: Node) -> list[str]:
        tests = "\n".join(map(_test, node.data.tests)) + star("tests", node.assumed)
        law = describe_law(node.data.law) if node.data.law else ""
        return [node.id, *(cell(node, field) for field in _NUMBERS), tests, law]

    head = [("Node", 1.4), *((FIELDS[field].label, 0.9) for field in _NUMBERS)]
    nodes = (node for node in case.document.nodes if node.failure is not None)
    return table([*head, ("Tests", 2.4), ("Law", 3)], alike_in(case).merged(map(row, nodes)))


def _test(test: ProofTest) -> str:
    first = "" if test.first is None else f", first at {PERIOD.show(test.first)}"
    effect = "overhaul" if test.replaces else f"coverage {SHARE.show(test.coverage)}"
    bypass = f", bypass {DURATION.show(test.bypass)}" if test.bypass else ""
    return f"every {PERIOD.show(test.interval)}{first}, {effect}{bypass}"


def _sources(case: Assessment) -> Block:
    """Nodes with the same entries share a row."""
    rows: dict[tuple[str, ...], list[str]] = {}
    for node in case.document.nodes:
        if isinstance(node, Markov):
            continue
        given = (node.device or "", node.device_type or "", str(node.systematic_capability or ""))
        if node.failure or node.source or any(given):
            rows.setdefault((*given, node.source or "not given"), []).append(node.id)
    head = [
        ("Nodes", 2.6),
        ("Device", 1.5),
        ("Type", 0.5),
        ("Systematic capability", 1),
        ("Source of the data", 2.6),
    ]
    return table(head, ([alike_in(case).names(names), *given] for given, names in rows.items()))


def _couplings(case: Assessment) -> Block:
    sizes: dict[str, set[int]] = {}
    for group in case.survey.groups:
        sizes.setdefault(group.resource, set()).add(len(group.members))

    def row(node: Resource, coupling: Coupling) -> list[str]:
        model = coupling.model or case.document.model
        entered = (
            pair
            for n in sorted(sizes.get(node.id, ()))
            for pair in group_terms.entered(model, coupling, n, but="beta")
        )
        others = list(dict.fromkeys(f"{label}: {text}" for label, text in entered))
        others += (
            [f"Unlike members: {coupling.reference} as the reference"]
            if (coupling.reference != "max")
            else []
        )
        others += ["Groups all its channels"] if coupling.group_all else []
        beta = (
            "" if coupling.beta is None else SHARE.show(coupling.beta) + star("beta", node.assumed)
        )
        beta_d = "" if coupling.beta_d is None else SHARE.show(coupling.beta_d)
        return [node.id, beta, beta_d, MODELS[model].label, "\n".join(others)]

    head = [
        ("Resource", 1.4),
        ("β", 0.7),
        ("β detected", 0.8),
        ("Model", 1.1),
        ("Other parameters", 3),
    ]
    return table(
        head,
        (row(n, n.coupling) for n in case.document.nodes if isinstance(n, Resource) and n.coupling),
    )


def markov_blocks(case: Assessment) -> Iterator[Block]:
    for block in (node for node in case.document.nodes if isinstance(node, Markov)):
        yield subheading(block.id)
        if len(block.states) <= _MOST_STATES_DRAWN:
            yield picture(to_svg(*state_diagram(block, LIGHT), LIGHT.paper), 90)
        else:
            yield remark(f"With {len(block.states)} states, its diagram is too large to print.")
        chart = state_chart(block, case.document.mission_time)
        yield plot(chart)
        states = (
            [
                name,
                plain(block.initial.get(name, 0)),
                ", ".join(o for o, own in block.outputs.items() if name in own),
            ]
            for name in block.states
        )
        yield table([("State", 2), ("At the start", 2), ("In outputs", 2)], states)
        moves = (
            [t.source, t.to, RATE.show(t.rate, "/h") + star("transitions", block.assumed)]
            for t in block.transitions
        )
        yield from titled("", table([("From", 2), ("To", 2), ("Rate", 2)], moves))
