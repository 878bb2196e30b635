"""What was entered, and what was assumed."""

from collections.abc import Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf import group_terms
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.fields import About, declared, entries
from ccfdesk.model.basics.record import Record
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
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import REPORT, WORKBOOK, Answer, Block, Cell, Name, Outlet, table
from ccfdesk.present.figures import mean_name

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


def assumed_values(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    assumed = assessment.survey.assumed
    texts = [[a.node, FIELDS[a.field].label, a.value, a.reason] for a in assumed]
    linked: list[list[Cell]] = [[Name(node, [node]), *cells] for node, *cells in texts]
    rows = alike_in(assessment).merged(texts) if outlet is REPORT else linked
    if assumed:
        yield Answer(f"{count(len(assumed), 'value')} assumed, not entered.")
        head = [("Node", 3), ("Field", 1), ("Value", 1.2), ("Why", 2.2)]
        yield table("Assumed" if outlet is WORKBOOK else "", head, rows)


def input_data(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    document = assessment.document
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
        [node.id, entry.about.label, _in_words(entry.about, entry.value)]
        for node in document.nodes
        for entry in entries(node, _SHOWN)
        if entry.name not in document.intent.ignored
    )
    yield from (
        _structure(assessment),
        _failures(assessment),
        _sources(assessment),
        _couplings(assessment),
    )
    yield table(
        "Cascades", [("While this has failed", 2), ("So has this", 2), "With probability"], cascades
    )
    head = [("Resource", 2), ("Error on one channel", 1.5), ("Dependence", 1.5)]
    yield table("Human error (THERP)", head, errors)
    yield table("Further inputs", ["Node", "Field", ("Value", 2)], further)
    yield table("Notes", ["On", ("Note", 4)], notes)


def _in_words(about: About, value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_in_words(about, item)}" for key, item in value.items())
    if isinstance(value, Record) and (fields := declared(type(value))):
        given = ((own, getattr(value, name)) for name, own in fields.items())
        return "; ".join(f"{own.label}: {_in_words(own, v)}" for own, v in given if v is not None)
    return about.show(value)


def _structure(assessment: Assessment) -> Block:
    left_out, is_solved = alike_in(assessment).left_out, assessment.survey.top is not None

    read = assessment.document.as_read.by_id

    def row(node: Node) -> list[str]:
        what = (
            node.stage.capitalize()
            if isinstance(node, Channel) and node.stage
            else what_it_is(node)
        )
        if isinstance(node, Voter) and node.switches_over:
            what += f", K = {SHARE.show(node.k)}"
        pfd = assessment.voters.get(node.id) if is_solved else None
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
            ", ".join(
                n + (" (fail-safe)" if n in read[node.id].fail_safe else "") for n in node.needs
            ),
            "" if pfd is None else scientific(pfd),
        ]

    up_to_here = f"{mean_name(assessment.document)} up to here"
    head = [
        ("Node", 1.3),
        ("Type", 1),
        (FIELDS["family"].label, 1),
        ("Inputs", 1.5),
        ("Needs", 2),
        (up_to_here, 1.1),
    ]
    rows = (row(node) for node in assessment.document.nodes if node.id not in left_out)
    return table(
        "Structure", head, rows, f"{up_to_here} includes all that the voter depends on." * is_solved
    )


def _failures(assessment: Assessment) -> Block:
    purpose = assessment.document.intent
    numbers = [field for field in _NUMBERS if field not in purpose.ignored]

    def cell(node: Node, field: str) -> str:
        value = getattr(node.data, field)
        return FIELDS[field].show(value) + star(field, node.assumed) if value else ""

    def row(node: Node) -> list[str]:
        tests = "\n".join(map(_test, node.data.tests)) + star("tests", node.assumed)
        law = describe_law(node.data.law) if node.data.law else ""
        return [node.id, *(cell(node, field) for field in numbers), tests, law]

    head = [("Node", 1.4), *((purpose.labels.get(f, FIELDS[f].label), 0.9) for f in numbers)]
    nodes = (node for node in assessment.document.nodes if node.failure is not None)
    return table(
        "Failure data",
        [*head, ("Tests", 2.4), ("Law", 3)],
        alike_in(assessment).merged(map(row, nodes)),
        "1 FIT is 10⁻⁹ per hour. A year is 8760 hours, a month 730. A star marks an assumed value.",
    )


def _test(test: ProofTest) -> str:
    first = "" if test.first is None else f", first at {PERIOD.show(test.first)}"
    effect = "overhaul" if test.replaces else f"coverage {SHARE.show(test.coverage)}"
    bypass = f", bypass {DURATION.show(test.bypass)}" if test.bypass else ""
    return f"every {PERIOD.show(test.interval)}{first}, {effect}{bypass}"


def _sources(assessment: Assessment) -> Block:
    """Nodes with the same entries share a row."""
    rows: dict[tuple[str, ...], list[str]] = {}
    for node in assessment.document.nodes:
        if isinstance(node, Markov):
            continue
        ratings = node.device_type or "", str(node.systematic_capability or "")
        given = (node.device or "", *(ratings if assessment.document.intent.has_sil else ("", "")))
        if node.failure or node.source or any(given):
            rows.setdefault((*given, node.source or "not given"), []).append(node.id)
    head = [
        ("Nodes", 2.6),
        ("Device", 1.5),
        ("Type", 0.5),
        ("Systematic capability", 1),
        ("Source of the data", 2.6),
    ]
    return table(
        "Sources and devices",
        head,
        ([alike_in(assessment).names(names), *given] for given, names in rows.items()),
    )


def _couplings(assessment: Assessment) -> Block:
    sizes: dict[str, set[int]] = {}
    for group in assessment.survey.groups:
        sizes.setdefault(group.resource, set()).add(len(group.members))

    def row(node: Resource, coupling: Coupling) -> list[str]:
        model = coupling.model or assessment.document.model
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
        (assessment.document.intent.labels.get("beta_d", "β detected"), 0.8),
        ("Model", 1.1),
        ("Other parameters", 3),
    ]
    return table(
        "Couplings",
        head,
        alike_in(assessment).merged(
            row(n, n.coupling)
            for n in assessment.document.nodes
            if isinstance(n, Resource) and n.coupling
        ),
    )


def markov_tables(block: Markov) -> Iterator[Block]:
    def state(name: str) -> list[Cell]:
        outputs = (output for output, states in block.outputs.items() if name in states)
        return [name, plain(block.initial.get(name, 0)), ", ".join(outputs)]

    assumed = star("transitions", block.assumed)
    moves = ([t.source, t.to, RATE.show(t.rate, "/h") + assumed] for t in block.transitions)
    yield table("", ["State", "At the start", "In outputs"], map(state, block.states))
    yield table("", ["From", "To", "Rate"], moves)
