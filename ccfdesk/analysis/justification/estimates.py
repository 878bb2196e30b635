"""Puts an estimate on a resource, and says whether it still accounts for the resource's β."""

from collections.abc import Iterator, Sequence
from math import isclose
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.redundancy import Redundancy
from ccfdesk.analysis.ccf.set_beta import refitted, typed_beta_d, with_beta
from ccfdesk.analysis.justification import couplings
from ccfdesk.analysis.justification.couplings import own_groups, resource_named
from ccfdesk.analysis.justification.estimation import (
    Factors,
    estimate_from_events,
    factors_of,
    totalled,
)
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.units import percent, plain
from ccfdesk.model.editing import edits
from ccfdesk.model.records import scores
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Estimate, EstimateRoute, Uncertainty, check_estimate
from ccfdesk.model.records.nodes import Resource, Voter, coupling_of

ROUTES: dict[EstimateRoute, str] = {
    "field-events": "Field events",
    "annex-d": "IEC 61508-6 Annex D",
    "annex-f": "ISO 13849-1 Annex F",
    "typical": "Typical value",
    "defence": "Assumed for a defence",
}
Rows = list[tuple[str, str]]
_SLACK = 1e-9
_NO_GROUP = " It forms no group yet, so its β has no effect."


class Proposal(NamedTuple):
    """What an estimate would do. `lowering` names the entered values that it would lower."""

    resource: Resource
    effect: str
    lowering: str


class Justification(NamedTuple):
    """`doubt` is empty while the estimate accounts for the β that the drawing has."""

    resource: str
    title: str
    rows: Rows
    doubt: str


def propose(survey: Survey, name: str, estimate: Estimate) -> Proposal:
    """The estimate's `size` and `vote` are taken from the drawing."""
    before = resource_named(survey.document, name)
    if before.coupling is None:  # it forms its groups only once it has one
        before = edits.with_coupling(before, beta=0.0)
        survey = survey_of(edits.change(survey.document, [name], lambda _: before))
    groups, estimate = own_groups(survey, name), replace(estimate, defence="")
    if estimate.route == "field-events":
        size = max((len(group.members) for group in groups), default=estimate.size)
        estimate = replace(estimate, size=size)
    elif estimate.route == "annex-d":
        estimate = replace(estimate, vote=multiplied_vote(survey, groups))
    check_estimate(estimate)
    was, was_d = _held(before, groups)
    others = couplings.from_others(survey, groups) or [(0.0, 0.0)]
    other, other_d = (min(column) for column in zip(*others, strict=True))
    if estimate.route == "field-events":
        after = _from_events(before, groups, estimate)
        beta = coupling_of(after).beta or 0.0
        effect = f"{quote(name)} gets β = {percent(beta)}."
        effect += f" Other resources add {percent(other)} to that." if other else ""
    else:
        total, total_d = _totals(estimate)
        effect = f"The total for the subsystem is β = {percent(total)}."
        if is_needed := total > other + _SLACK:
            beta = float(f"{total - other:.12g}")
            after = with_beta(before, groups, beta)
            effect += f" Other resources give it {percent(other)} already." if other else ""
            effect += f" {quote(name)} gets β = {percent(beta)}."
        else:
            beta, after = was, before
            effect += f" Other resources give it {percent(other)} already, so this β stays."
        if total_d is not None:
            rest = max(float(f"{total_d - other_d:.12g}"), 0.0 if is_needed else was_d)
            after = edits.with_coupling(after, beta_d=rest if rest > _SLACK else 0.0)
            effect += f" Its β detected becomes {percent(coupling_of(after).beta_d or 0.0)}."
    if len(groups) != 1:
        effect += f" That is for each of its {len(groups)} groups." if groups else _NO_GROUP
    beta_d = coupling_of(after).beta_d if estimate.route == "annex-d" else None
    after = edits.with_coupling(after, estimate=replace(estimate, beta=beta, beta_d=beta_d))
    drops = [
        f"{label} from {percent(old)} to {percent(new)}"
        for label, old, new in (("β", was, beta), ("β detected", was_d, beta_d))
        if new is not None and new < old - _SLACK and "beta" not in before.assumed
    ]
    return Proposal(after, effect, " and ".join(drops))


def with_estimate(
    document: Document, name: str, estimate: Estimate, may_lower: bool = False
) -> Document:
    proposal = propose(survey_of(document), name, estimate)
    if proposal.lowering and not may_lower:
        raise InputError(f"That would lower {proposal.lowering}. Confirm it first.")
    return edits.change(document, [name], lambda _: proposal.resource)


def multiplied_vote(survey: Survey, groups: Sequence[Group]) -> str | None:
    """The vote whose multiplier applies: under the β model, the worst among these groups."""
    if not groups or any(group.model != "beta" for group in groups):
        return None
    nodes = survey.document.by_id
    redundancy = Redundancy(survey.document, nodes)
    voters = [nodes[v] for g in groups for v in redundancy.voters(redundancy.mask(g.members))]
    votes = [f"{v.m}oo{len(v.inputs)}" for v in voters if isinstance(v, Voter)]
    worst = max(votes, key=lambda vote: scores.MULTIPLIERS.get(vote, 1.0), default=None)
    return worst if worst in scores.MULTIPLIERS else None


def _held(resource: Resource, groups: Sequence[Group]) -> tuple[float, float]:
    """The resource's β and β_D now."""
    if groups:
        return max(g.typed_beta for g in groups), max(map(typed_beta_d, groups))
    coupling = coupling_of(resource)
    return coupling.beta or 0.0, coupling.beta_d or 0.0


def _factors(estimate: Estimate, staggered: bool) -> tuple[Factors, tuple[float, ...]]:
    """With the Dirichlet parameters, if the prior is used."""
    found = estimate_from_events(estimate.events, estimate.size)
    dirichlet = found.dirichlet if estimate.prior or not found.has_multiple else ()
    return factors_of(dirichlet or found.counts, staggered), dirichlet


def _from_events(resource: Resource, groups: Sequence[Group], estimate: Estimate) -> Resource:
    factors, dirichlet = _factors(estimate, coupling_of(resource).staggered)
    size = len(factors.alpha)
    resource = with_beta(resource, groups, factors.beta)
    for group in groups:
        if len(group.members) == size and group.model in ("basic", "bfr", "mfr"):
            resource = refitted(resource, group, factors.beta, factors.shape)
    coupling = coupling_of(resource)
    alpha = coupling.alpha | {str(size): factors.alpha}
    resource = edits.with_coupling(resource, alpha=alpha, mgl=factors.mgl or coupling.mgl)
    if not dirichlet:
        return resource
    doubts = {field: each for field, each in resource.uncertainty.items() if field != "beta"}
    return replace(resource, uncertainty=doubts | {"alpha": Uncertainty(dirichlet=dirichlet)})


def _totals(estimate: Estimate) -> tuple[float, float | None]:
    """The subsystem's β and β_D by a score or a typical value."""
    if estimate.route == "annex-d":
        factor = scores.MULTIPLIERS.get(estimate.vote or "", 1.0)
        both = scores.annex_d_scores(sum(estimate.x), sum(estimate.y), estimate.z)
        beta, beta_d = (factor * scores.annex_d_beta(score, estimate.part) for score in both)
        return beta, beta_d
    if estimate.route == "typical":
        return scores.TYPICAL[estimate.device or ""][1], None
    if (points := scores.annex_f_points(estimate.measures)) < scores.PASS_MARK:
        raise InputError(
            f"{points} points are fewer than {scores.PASS_MARK}, so this route gives no β."
        )
    return scores.PASS_BETA, None


def justifications(survey: Survey) -> list[Justification]:
    """Of each resource that carries an estimate."""
    names = (node.id for node in survey.document.nodes if isinstance(node, Resource))
    return [found for name in names if (found := justification(survey, name))]


def justification(survey: Survey, name: str) -> Justification | None:
    resource = resource_named(survey.document, name)
    if (estimate := coupling_of(resource).estimate) is None:
        return None
    rows, doubt = list(inputs(estimate)), estimate_doubt(survey, name)
    if estimate.beta is not None:
        detected = "" if estimate.beta_d is None else f", β detected = {percent(estimate.beta_d)}"
        rows.append(("On this resource", f"β = {percent(estimate.beta)}{detected}"))
    rows += [("Source", estimate.source), ("Defence", estimate.defence), ("No longer holds", doubt)]
    title = f"β of {quote(name)}: {ROUTES[estimate.route]}" + (
        " (no longer holds)" if doubt else ""
    )
    return Justification(name, title, [row for row in rows if row[1]], doubt)


def estimate_doubt(survey: Survey, name: str) -> str:
    """Why the resource's estimate does not account for its β; empty if it does, or has none."""
    resource, groups = resource_named(survey.document, name), own_groups(survey, name)
    coupling = coupling_of(resource)
    if (estimate := coupling.estimate) is None:
        return ""
    held = [(g.typed_beta, typed_beta_d(g)) for g in groups] or [_held(resource, ())]
    for column, (label, set_to) in enumerate(
        [("β", estimate.beta), ("β detected", estimate.beta_d)]
    ):
        now = max((pair[column] for pair in held), key=lambda value: abs(value - (set_to or 0)))
        if set_to is not None and not isclose(now, set_to, rel_tol=1e-6):
            return (
                f"{label} is now {percent(now)}, not the {percent(set_to)} of this estimate,"
                " which therefore does not justify it."
            )
    if estimate.route == "defence":
        return ""
    if estimate.route == "field-events":
        factors = _factors(estimate, coupling.staggered)[0]
        return _event_doubt(factors, groups, [beta for beta, _ in held])
    if estimate.route == "annex-d" and estimate.vote != multiplied_vote(survey, groups):
        return "The vote or the model has changed, and with it the multiplier. Estimate it again."
    try:
        totals = _totals(estimate)
    except InputError as error:
        return str(error)
    for own, other in zip(held, couplings.from_others(survey, groups) or [(0, 0)], strict=True):
        for label, a, b, total in zip(("β", "β detected"), own, other, totals, strict=True):
            if total is not None and a + b < total - _SLACK:
                return (
                    f"The subsystem's {label} now adds up to {percent(a + b)}, below the"
                    f" {percent(total)} of this estimate."
                )
    return ""


def _event_doubt(factors: Factors, groups: Sequence[Group], betas: Sequence[float]) -> str:
    size = len(factors.alpha)
    if groups and (largest := max(len(group.members) for group in groups)) != size:
        return f"It was made for a group of {size}, and the group now has {largest} members."
    if not isclose(betas[0], factors.beta, rel_tol=1e-6):
        return f"The events give β = {percent(factors.beta)}, not {percent(betas[0])}."
    for group in groups:
        if len(group.members) == size and group.model in ("mgl", "alpha", "basic", "mfr"):
            pairs = zip(group.dependence.shape, factors.shape, strict=True)
            if not all(isclose(a, b, abs_tol=1e-6) for a, b in pairs):
                return "β is as estimated, but the model's other parameters are not."
    return ""


def inputs(estimate: Estimate) -> Iterator[tuple[str, str]]:
    """What went into an estimate, and what came of it."""
    if estimate.route == "field-events":
        for row in totalled(estimate.events):
            yield f"Events with {row.failed} of {row.size} failed", plain(row.count, 6)
        found = estimate_from_events(estimate.events, estimate.size)
        yield from found.summary()
        for k, _, _, mean, low, high in found.table()[1:]:
            yield f"α{k} on the prior", f"{mean} (5 % {low}, 95 % {high})"
        on_prior = estimate.prior or not found.has_multiple
        yield "Used", "the generic prior, updated" if on_prior else "the events alone"
        yield from (("Note", note) for note in found.notes)
    elif estimate.route == "annex-d":
        yield "Scored for", scores.PARTS[estimate.part]
        for category, x, y in zip(scores.CATEGORIES, estimate.x, estimate.y, strict=True):
            yield category, f"X {plain(x)}, Y {plain(y)}"
        yield "Z", scores.z_choices(estimate.part).get(estimate.z, plain(estimate.z))
        yield "Scores", annex_d_result(estimate)
        beta, beta_d = _totals(estimate)
        yield "Subsystem's total", f"β = {percent(beta)}, β detected = {percent(beta_d or 0.0)}"
    elif estimate.route == "annex-f":
        for key, (label, points) in scores.MEASURES.items():
            yield label, f"{points * (key in estimate.measures)} of {points}"
        points = scores.annex_f_points(estimate.measures)
        yield "Points", f"{points}; {scores.PASS_MARK} stand for β = {percent(scores.PASS_BETA)}"
    elif estimate.route == "typical":
        label, beta = scores.TYPICAL[estimate.device or ""]
        yield "Device", label
        yield "Subsystem's total", f"β = {percent(beta)} (PDS data handbook, 2021)"


def annex_d_result(estimate: Estimate) -> str:
    both = scores.annex_d_scores(sum(estimate.x), sum(estimate.y), estimate.z)
    hidden, detected = (
        f"{plain(score)} gives {percent(scores.annex_d_beta(score, estimate.part))}"
        for score in both
    )
    vote = "No multiplier: those are for the β-factor model, with up to 5 channels."
    if estimate.vote is not None:
        vote = f"The multiplier for {estimate.vote} is {plain(scores.MULTIPLIERS[estimate.vote])}."
    return f"S = {hidden}, SD = {detected}. {vote}"
