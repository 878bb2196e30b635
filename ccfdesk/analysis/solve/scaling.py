"""The β sweep: each group's β and β_D as a function of the sweep value x."""

import dataclasses
import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError, quote, suggestion
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource

_USUAL_END = 0.25
_HEADROOM = 1.25


class Scaling:
    """Every β is `fixed + slope · x`. `design` is the drawing's own x, `limit` the largest."""

    def __init__(self, survey: Survey, resource: str | None = None) -> None:
        _check_resource(survey.document, resource)
        self._survey = survey
        groups = survey.groups
        self._swept = np.array([resource in (None, group.resource) for group in groups], bool)
        self.as_drawn = as_drawn(groups)
        self.design = self._measure(self.as_drawn[:, 0], resource)
        moving = np.column_stack([self._swept, self._swept])
        if self.design > 0:
            self._slope = self.as_drawn * moving / self.design
        else:
            # Equal weights. A β_D that was typed has no ratio to a β of zero, so it stays.
            ratios = [group.dependence.detected_ratio for group in groups]
            moving[:, 1] &= np.array([ratio is not None for ratio in ratios], bool)
            weights = moving * np.array([(1.0, ratio or 0.0) for ratio in ratios]).reshape(-1, 2)
            self._slope = weights / (self._measure(weights[:, 0], resource) or 1.0)
        self._fixed = self.as_drawn * ~moving
        rise, room = _member_sums(groups, self._slope), 1 - _member_sums(groups, self._fixed)
        reaches_one = room[rise > 0] / rise[rise > 0]
        self.limit = max(self.design, float(reaches_one.min(initial=1.0)))

    @property
    def has_effect(self) -> bool:
        return bool(self._swept.any())

    def grid(self, points: int) -> Floats:
        return np.linspace(0, min(max(_USUAL_END, _HEADROOM * self.design), self.limit), points)

    def at(self, values: Sequence[float] | Floats) -> Betas:
        hidden, detected = (
            np.minimum(self._fixed[:, [i]] + self._slope[:, [i]] * np.asarray(values), 1.0)
            for i in (0, 1)
        )
        return Betas(hidden, detected)

    def survey_at(self, x: float) -> Survey:
        """The survey with its groups scaled to sweep value x."""
        if not 0 <= x <= self.limit * (1 + 1e-12):
            raise InputError(
                f"beta is {x:g}, but must be between 0 and {self.limit:g} for this drawing"
                " (a fraction: 0.1 is 10 %)."
            )
        hidden, detected = (column[:, 0].tolist() for column in self.at([x]))
        groups = tuple(
            dataclasses.replace(g, dependence=g.dependence._replace(beta=beta, beta_d=beta_d))
            for g, beta, beta_d in zip(self._survey.groups, hidden, detected, strict=True)
        )
        return dataclasses.replace(self._survey, groups=groups)

    def applied(self, document: Document, x: float) -> Document:
        """The document with its couplings rewritten, so that it is the design at sweep value x."""
        changed: dict[str, Resource] = {}
        wanted = self.survey_at(x).groups
        for group in compress(wanted, self._swept):
            resource = changed.get(group.resource, document.by_id[group.resource])
            assert isinstance(resource, Resource)
            changed[resource.id] = _rescaled(resource, group)
        document = edits.change(document, changed, lambda resource: changed[resource.id])
        for group, written in zip(wanted, survey_of(document).groups, strict=True):
            if not math.isclose(group.beta, written.beta, rel_tol=1e-9):
                raise InputError(
                    f"The groups of {quote(group.resource)} differ in size, so no one set of its"
                    " parameters gives them all this β. Enter its parameters instead.",
                    [group.resource],
                )
        return document

    def _measure(self, betas: Floats, resource: str | None) -> float:
        """x for these β: the largest Σβ of a member, or with one resource its largest β."""
        if resource is not None:
            return float(betas[self._swept].max(initial=0.0))
        return float(_member_sums(self._survey.groups, betas[:, None]).max(initial=0.0))


def as_drawn(groups: Sequence[Group]) -> Floats:
    """[group, β or β_D]"""
    return np.array([(group.beta, group.beta_d) for group in groups]).reshape(-1, 2)


def _check_resource(document: Document, name: str | None) -> None:
    resources = [node.id for node in document.nodes if isinstance(node, Resource)]
    if name is not None and name not in resources:
        raise InputError(f"There is no resource {quote(name)}.{suggestion(name, resources)}")


def _member_sums(groups: Sequence[Group], values: Floats) -> Floats:
    row_of: dict[str, int] = {}
    rows = [row_of.setdefault(m, len(row_of)) for group in groups for m in group.members]
    sums = np.zeros((len(row_of), values.shape[1]))
    sizes = np.array([len(group.members) for group in groups], int)
    weights = np.array([w for group in groups for w in group.weights.values()])[:, None]
    np.add.at(sums, np.array(rows, int), np.repeat(values, sizes, axis=0) * weights)
    return sums


def _rescaled(resource: Resource, group: Group) -> Resource:
    coupling = resource.coupling
    assert coupling is not None
    beta, beta_d = (
        float(f"{value / group.dependence.per_typed_beta:.14g}")
        for value in (group.beta, group.beta_d)
    )
    if coupling.beta_d is not None:
        resource = replace(resource, coupling=replace(coupling, beta_d=beta_d))
    if group.dependence.has_own_beta:
        fitted = MODELS[group.model].fitted(coupling, group.dependence, group.members)
        return edits.with_coupling(resource, **fitted)
    return edits.with_coupling(resource, beta=beta)
