"""Doubts about a group that exists: its members, its model and its β."""

from collections.abc import Iterator, Sequence
from functools import partial

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parametric import GENERIC_PRIOR, MODELS
from ccfdesk.analysis.ccf.set_beta import typed_beta_d, with_beta
from ccfdesk.analysis.ccf.twins import pair_in_series
from ccfdesk.analysis.doubts.facts import Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, rule
from ccfdesk.analysis.doubts.twins.no_group import families_by_data
from ccfdesk.analysis.review.nodes import use_beta_model
from ccfdesk.analysis.review.notes import group_title
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import percent
from ccfdesk.model.editing import edits
from ccfdesk.model.records.judgements import Estimate
from ccfdesk.model.records.nodes import (
    Resource,
    coupling_of,
)


@rule("series-in-group", "twins")
def series_in_groups(facts: Facts) -> Iterator[Doubt]:
    for resource, group in facts.groups():
        if not (pair := pair_in_series(facts.redundancy.mask(group.members), facts.redundancy)):
            continue
        if coupling_of(resource).group_all:
            advice = "Let the drawing decide the groups."
            derive = partial(edits.with_coupling, group_all=False)
            cure: Cure | None = Cure(
                "Derive its groups", partial(edits.change, ids=[resource.id], how=derive)
            )
        else:
            advice = "Give each kind of device its own family."
            members = [facts.document.by_id[name] for name in group.members]
            cure = families_by_data(members, facts.redundancy)
        yield Doubt(
            f"{group_title(group)} has members in series with each other, such as"
            f" {name_list(pair)}. That can lower the result. {advice}",
            (resource.id, *group.members),
            Reading(*cure, "those in series share no group") if cure else None,
        )


@rule("guessed-shape", "twins")
def guessed_shapes(facts: Facts) -> Iterator[Doubt]:
    largest = max(GENERIC_PRIOR)
    for group in facts.survey.groups:
        if len(group.members) > largest and MODELS[group.model].shape_field in group.assumed:
            yield Doubt(
                f"{group_title(group)} has no parameters for its model, and no generic data exists"
                f" past {largest} members. The assumed shape makes a failure of most members very"
                " rare, and may be too low by orders of magnitude. Enter the parameters.",
                (group.resource,),
                Reading(*use_beta_model(group.resource), "every common failure takes all members"),
            )


def _estimated(facts: Facts) -> Iterator[tuple[str, Estimate, Sequence[Group]]]:
    for service, groups in facts.survey.sharing:
        if groups and (estimate := coupling_of(service.resource).estimate):
            yield service.resource.id, estimate, groups


@rule("pair-beta", "twins")
def pair_betas(facts: Facts) -> Iterator[Doubt]:
    for name, estimate, groups in _estimated(facts):
        size = max((len(group.members) for group in groups if group.model == "beta"), default=0)
        if estimate.route == "typical" and size > 2:
            how = partial(edits.with_coupling, model="pds")
            yield Doubt(
                f"The β of {quote(name)} is a typical value of the PDS handbook, which is that of a"
                f" pair. Here the β-factor model applies it to {size} members.",
                (name,),
                Reading(
                    "Use the PDS model",
                    partial(edits.change, ids=[name], how=how),
                    f"{quote(name)} follows the PDS model",
                ),
            )


@rule("below-estimate", "twins")
def below_estimates(facts: Facts) -> Iterator[Doubt]:
    for name, estimate, groups in _estimated(facts):
        pairs = {
            "β": (min(group.typed_beta for group in groups), estimate.beta or 0.0),
            "β detected": (min(map(typed_beta_d, groups)), estimate.beta_d or 0.0),
        }
        if low := [label for label, (now, wanted) in pairs.items() if now < wanted * (1 - 1e-6)]:
            label, (now, wanted) = low[0], map(percent, pairs[low[0]])
            how = partial(_as_estimated, estimate, groups, "β" in low)
            yield Doubt(
                f"The {label} of {quote(name)} is {now}, below its own estimate of {wanted}.",
                (name,),
                Reading(
                    f"Set {label} to {wanted}",
                    partial(edits.change, ids=[name], how=how),
                    f"its {label} is {wanted}",
                ),
            )


def _as_estimated(
    estimate: Estimate, groups: Sequence[Group], is_low: bool, resource: Resource
) -> Resource:
    resource = with_beta(resource, groups, estimate.beta or 0.0) if is_low else resource
    if not estimate.beta_d:
        return resource
    return edits.with_coupling(
        resource, beta_d=max(min(map(typed_beta_d, groups)), estimate.beta_d)
    )
