"""One design beside another, and the usual architectures built from one channel's data."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.ccf.set_beta import typed_beta_d, with_beta
from ccfdesk.analysis.differences import field_changes
from ccfdesk.analysis.justification.couplings import resource_named
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.analysis.sil.trips import spurious_trips, trips_a_year
from ccfdesk.analysis.solve.goal import band_name, judged_figure
from ccfdesk.analysis.solve.results import Result, Sweep
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.units import percent, plain, scientific
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.operation import bypassed_in_turn
from ccfdesk.model.records.dependence import DEFAULT_BETA, Coupling
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Resource, Standby, Voter, coupling_of, type_name

VOTES = {"1oo1": (1, 1), "1oo2": (1, 2), "1oo2D": (1, 2), "2oo3": (2, 3), "2oo4": (2, 4)}
_SETS = {
    "1oo1": (1, 1),
    "1oo2": (1, 2),
    "1oo2 standby": (1, 2),
    "2oo3": (2, 3),
    "2oo3 standby": (2, 3),
}
_TOLD_BY_NODES: dict[str, Any] = dict.fromkeys(("nodes", "exclusions", "devices"), ())


class Difference(NamedTuple):
    what: str
    pinned: str
    now: str
    node: str = ""


class Comparison(NamedTuple):
    """`sweep` is the pinned design's; None if it lacks the resource that is swept."""

    rows: list[Difference]
    sweep: Sweep | None


class Architecture(NamedTuple):
    vote: str
    figure: float
    band: str
    sweep: Sweep
    trip_rate: float


class Architectures(NamedTuple):
    name: str  # of the figure
    basis: str
    each: list[Architecture]


def compare(
    pinned: Document,
    survey: Survey,
    resource: str | None = None,
) -> Comparison:
    """Both are judged by the figure that the present design calls for."""
    document, measure = survey.document, survey.document.measure
    purpose, read_alike = document.intent, pinned
    if pinned.purpose != document.purpose:
        read_alike = replace(pinned, purpose=document.purpose, target=None)
    solver = Solver(before := survey_of(read_alike))
    old, new = solver.result(measure), Solver(survey).result(measure)

    def figures(result: Result) -> dict[str, str]:
        if not purpose.has_sil:
            values = {each: result.of(each) for each in document.measures}
            shown = {m.name: "–" if value is None else m.show(value) for m, value in values.items()}
            return shown | {"Shared causes": f"{100 * result.shared_share:.0f} %"}
        return {
            document.measure.name: scientific(judged_figure(result)),
            "Band": band_name(document.measure.band(judged_figure(result))),
            "Qs": scientific(result.q_s),
            "Common cause": f"{100 * result.common_cause_share:.0f} %",
        }

    rows = [Difference(what, text, figures(new)[what]) for what, text in figures(old).items()]
    ratio = plain(judged_figure(new) / judged_figure(old), 3) if judged_figure(old) else "–"
    rows.insert(1, Difference("Relative", "1", ratio))
    trips = [
        trips_a_year(spurious_trips(each).rate) for each in (before, survey) if purpose.has_sil
    ]
    if any(trips):
        rows.append(Difference("Spurious trips a year", *(text or "–" for text in trips)))
    can_sweep = resource is None or isinstance(pinned.by_id.get(resource), Resource)
    sweep = solver.sweep(resource=resource, measure=measure) if can_sweep else None
    return Comparison([*rows, *differences(pinned, document)], sweep)


def differences(pinned: Document, document: Document) -> Iterator[Difference]:
    """In what goes into the figures."""
    old, new = pinned.substance, document.substance
    yield from changed_fields("", *(replace(each, **_TOLD_BY_NODES) for each in (old, new)))
    for name in dict.fromkeys(node.id for node in (*new.nodes, *old.nodes)):
        before, after = old.items.get(name), new.items.get(name)
        if before is None or after is None:
            kind = type_name((new if before is None else old).by_id[name])
            yield Difference(name, kind if before else "–", kind if after else "–", name)
        elif before != after:
            yield from changed_fields(name, before, after)


def changed_fields(node: str, before: object, after: object) -> Iterator[Difference]:
    for label, old, new, _ in field_changes(before, after, in_full=True):
        yield Difference(f"{node}: {label}" if node else label, old, new, node)


def architectures(survey: Survey, name: str) -> Architectures:
    """Of the channel's own data alone, at its total β, under the model of its largest group."""
    document, channel = survey.document, survey.document.by_id.get(name)
    if not isinstance(channel, Channel) or not channel.data.is_dangerous:
        raise InputError(f"There is no channel {quote(name)} with failure data to build from.")
    groups = [g for g in survey.all_groups if name in g.members]
    beta = sum(group.typed_beta * group.weights[name] for group in groups) or DEFAULT_BETA
    coupling, model = Coupling(), document.model
    if main := max(groups, key=lambda group: group.beta, default=None):
        coupling, model = coupling_of(resource_named(document, main.resource)), main.model
        ratio = sum(g.beta_d for g in groups) / (sum(g.beta for g in groups) or 1.0)
        coupling = replace(coupling, beta_d=min(1.0, ratio * beta), marshall_olkin=())
        if len({(g.dependence.takes_hidden, g.dependence.detected_ratio == 0) for g in groups}) > 1:
            # Its groups act on different failures, so each sort keeps its own total.
            beta = sum(g.typed_beta * g.weights[name] for g in groups if g.hidden_beta)
            beta_d = sum(typed_beta_d(g) * g.weights[name] for g in groups)
            coupling = replace(coupling, beta_d=min(1.0, beta_d), only=None)
    shared = Resource(id="Shared", coupling=replace(coupling, beta=beta, model=model))
    found = []
    for vote, (m, n) in (VOTES if document.intent.has_sil else _SETS).items():
        channels = [
            Channel(id=str(i), needs=(shared.id,), failure=channel.failure) for i in range(n)
        ]
        variant = "1oo2D" if vote == "1oo2D" else None
        voter = Voter(id=vote, m=m, inputs=tuple(c.id for c in channels), variant=variant)  # type: ignore[arg-type]
        voter = replace(voter, standby=Standby(running=True)) if "standby" in vote else voter
        built = replace(
            document, top=vote, nodes=(shared, *channels, voter), exclusions=(), accepted=()
        )
        built = bypassed_in_turn(built, voter.inputs)
        fitted = with_beta(shared, survey_of(built).groups, beta)
        built = edits.set_fields(built, [shared.id], coupling=fitted.coupling)
        solver = Solver(surveyed := survey_of(built))
        figure = judged_figure(solver.result(document.measure))
        sweep = solver.sweep()
        band, trips = "", 0.0
        if document.intent.has_sil:
            band, trips = band_name(document.measure.band(figure)), spurious_trips(surveyed).rate
        found.append(Architecture(vote, figure, band, sweep, trips))
    basis = (
        f"From {quote(name)} alone: β = {percent(beta)}{'' if groups else ' (assumed)'},"
        f" {MODELS[model].label} model, "
        + (f"1oo2D with K = {percent(voter.k)}." if document.intent.has_sil else "cold standby.")
    )
    return Architectures(document.measure.name, basis, found)
