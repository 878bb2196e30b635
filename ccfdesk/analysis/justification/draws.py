"""What is uncertain in a drawing, and the drawing as one sample finds it."""

import dataclasses
from collections.abc import Iterator, Sequence
from math import isclose, log
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.justification.couplings import resource_named
from ccfdesk.analysis.justification.estimation import factors_of
from ccfdesk.analysis.justification.quantiles import beta_quantiles
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.judgements import UNCERTAIN_DATA, Uncertainty
from ccfdesk.model.records.nodes import coupling_of

_NORMAL = NormalDist()
_FAR = 1e5
_FREE_SHAPES = ("mgl", "alpha", "basic", "mfr")  # models that can take any sampled shape


class Doubted(NamedTuple):
    node: str
    value: float  # as drawn; for α, the β of its mean
    doubt: Uncertainty


class Draw(NamedTuple):
    """One random number, and the values that all follow it."""

    field: str
    label: str
    values: list[Doubted]


class Sample(NamedTuple):
    """Values by node and field, where they differ from the drawing's. `alpha` holds α_1..α_n."""

    data: dict[str, dict[str, float]]
    beta: dict[str, float]
    alpha: dict[str, tuple[float, ...]]


def draws_of(survey: Survey) -> list[Draw]:
    """Nodes of one device share a draw, as do nodes of one family with equal data."""
    shared: dict[tuple[object, ...], Draw] = {}
    for name in survey.counted:
        node = survey.document.by_id[name]
        doubts: dict[str, Uncertainty] = getattr(node, "uncertainty", {})
        for field in (field for field in UNCERTAIN_DATA if field in doubts):
            value, device = getattr(node.data, field), getattr(node, "device", None)
            if not value and doubts[field].high:
                label = FIELDS[field].label
                raise InputError(f"{label} of {quote(name)} has a range, but no value.", [name])
            if value:
                key = (device,) if device else (type(node), getattr(node, "family", None), value)
                draw = shared.setdefault((field, *key), Draw(field, device or "", []))
                draw.values.append(_checked(field, Doubted(name, value, doubts[field])))
    found = [
        draw._replace(
            label=f"{FIELDS[draw.field].label} of "
            + (quote(draw.label) if draw.label else name_list([v.node for v in draw.values], 3))
        )
        for draw in shared.values()
    ]
    for name, beta in _largest_betas(survey.groups).items():
        resource = resource_named(survey.document, name)
        fields = [field for field in ("beta", "alpha") if field in resource.uncertainty]
        if len(fields) > 1:
            raise InputError(f"{quote(name)} has an uncertainty on β and on α. Keep one.", [name])
        for field in fields:
            doubted = _checked(field, Doubted(name, beta, resource.uncertainty[field]))
            if field == "alpha":
                mean = factors_of(doubted.doubt.dirichlet, coupling_of(resource).staggered).beta
                if not isclose(mean, beta, rel_tol=0.01):
                    raise InputError(
                        f"The β of {quote(name)} is no longer that of its α posterior."
                        " Estimate it again, or remove the posterior.",
                        [name],
                    )
            found.append(Draw(field, f"{FIELDS[field].label} of {quote(name)}", [doubted]))
    return found


def _largest_betas(groups: Sequence[Group]) -> dict[str, float]:
    largest: dict[str, float] = {}
    for group in groups:
        largest[group.resource] = max(largest.get(group.resource, 0.0), group.typed_beta)
    return largest


def _checked(field: str, doubted: Doubted) -> Doubted:
    name, value, doubt = doubted
    if doubt.high is not None and not (doubt.low or 0) * (1 - 1e-9) <= value <= doubt.high * (
        1 + 1e-9
    ):
        raise InputError(
            f"{FIELDS[field].label} of {quote(name)} lies outside its own range.", [name]
        )
    return doubted


def latin_hypercube(draws: int, samples: int, random: np.random.Generator) -> Floats:
    """Levels as [draw, sample], one in each stratum (McKay, Beckman and Conover, 1979)."""
    strata = random.permuted(np.tile(np.arange(samples), (draws, 1)), axis=1)
    return np.asarray(np.clip((strata + random.random(strata.shape)) / samples, 1e-12, 1 - 1e-12))


def samples_at(
    draws: Sequence[Draw], levels: Floats, random: np.random.Generator | None = None
) -> list[Sample]:
    """`levels` is [draw, sample]. Without `random`, α keeps its mean shape."""
    samples = [Sample({}, {}, {}) for _ in range(levels.shape[1])]
    for draw, own in zip(draws, levels, strict=True):
        for doubted in draw.values:
            values = _values(draw.field, doubted, own, random)
            for sample, value in zip(samples, values, strict=True):
                if draw.field in UNCERTAIN_DATA:
                    sample.data.setdefault(doubted.node, {})[draw.field] = value
                else:
                    getattr(sample, draw.field)[doubted.node] = value
    return samples


def _values(
    field: str, doubted: Doubted, levels: Floats, random: np.random.Generator | None
) -> list[Any]:
    _, value, doubt = doubted
    if doubt.dirichlet:
        # The share of multiple events is Beta distributed, and independent of how they divide.
        single, multiple = doubt.dirichlet[0], np.array(doubt.dirichlet[1:])
        share = beta_quantiles(multiple.sum(), single, levels)[:, None]
        split = random.dirichlet(multiple, len(levels)) if random else multiple / multiple.sum()
        return list(map(tuple, np.hstack([1 - share, share * split]).tolist()))
    if doubt.error_factor is not None:
        sigma = log(doubt.error_factor) / _NORMAL.inv_cdf(0.95)
        normal = np.array([_NORMAL.inv_cdf(level) for level in levels.tolist()])
        values = value * np.exp(sigma * normal - sigma**2 / 2)
    elif doubt.shape is not None and field.startswith("lambda"):
        # A Beta distribution far below 1 is a Gamma distribution.
        values = value * beta_quantiles(doubt.shape, _FAR * doubt.shape, levels) * (1 + _FAR)
    elif doubt.shape is not None:
        values = (
            beta_quantiles(doubt.shape, doubt.shape * (1 / value - 1), levels)
            if 0 < value < 1
            else value + 0 * levels
        )
    else:
        values = np.interp(levels, [0, 1], [doubt.low or 0.0, doubt.high or 0.0])
    return list(np.minimum(values, np.inf if "lambda" in field else 1.0).tolist())


def sampled(survey: Survey, sample: Sample) -> Survey:
    """The survey with this sample's data and β. β_D keeps its ratio to β."""
    document = survey.document
    if data := sample.data:
        nodes = tuple(
            replace(node, failure=replace(node.data, **data[node.id])) if node.id in data else node
            for node in document.nodes
        )
        document = replace(document, nodes=nodes)
    groups = tuple(_groups(survey, sample)) if sample.beta or sample.alpha else survey.groups
    return dataclasses.replace(survey, document=document, groups=groups)


def _groups(survey: Survey, sample: Sample) -> Iterator[Group]:
    largest = _largest_betas(survey.groups)
    for group in survey.groups:
        name, own = group.resource, group.dependence
        typed = sample.beta.get(name)
        if (alpha := sample.alpha.get(name)) is not None:
            factors = factors_of(
                alpha, coupling_of(resource_named(survey.document, name)).staggered
            )
            typed = factors.beta
            if len(alpha) == len(group.members) and group.model in _FREE_SHAPES and typed:
                own = own._replace(shape=factors.shape)
        if typed is None:
            yield group
            continue
        if largest[name]:
            beta, beta_d = (value * typed / largest[name] for value in (own.beta, own.beta_d))
        else:
            beta = typed * own.per_typed_beta
            beta_d = own.beta_d if own.detected_ratio is None else beta * own.detected_ratio
        own = own._replace(beta=min(beta, 1.0), beta_d=min(beta_d, 1.0))
        yield dataclasses.replace(group, dependence=own)
