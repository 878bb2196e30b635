"""A group in figures and in the terms of each model, and edits of a model's parameters."""

from collections.abc import Sequence
from math import comb, isclose
from typing import Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parameters import SETS, Parameter
from ccfdesk.analysis.ccf.parametric import MODELS, Fields, dependence
from ccfdesk.analysis.ccf.reference_data import references
from ccfdesk.model.editing import edits
from ccfdesk.model.records.dependence import Coupling, ModelName
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource, coupling_of

_MOST_IN_NAMED_SETS = 4


class EventSize(NamedTuple):
    """Q_k: one particular event of k members, of which there are `events`."""

    k: int
    events: int
    members: tuple[str, ...]  # empty where all events of k members are alike
    share: float  # of a member's total
    q: float
    lambda_du: float
    lambda_dd: float


class Equivalent(NamedTuple):
    """A group in another model's terms. If that is not `exact`, only its β is the same."""

    model: ModelName
    fields: Fields  # for `edits.with_coupling`
    values: list[tuple[str, str]]  # label and text
    exact: bool


def event_sizes(document: Document, group: Group) -> list[EventSize]:
    """Q_1…Q_n on the group's reference data. Q_1 is what this group alone leaves to a member."""
    q, lambda_du, lambda_dd = references(document, group)

    def size(k: int, events: int, members: tuple[str, ...], weight: float) -> EventSize:
        hidden, detected = (
            beta * weight if k > 1 else 1 - beta * weight for beta in (group.beta, group.beta_d)
        )
        share = hidden if group.dependence.takes_hidden else detected
        return EventSize(
            k, events, members, share, q * hidden, lambda_du * hidden, lambda_dd * detected
        )

    if sets := group.dependence.sets:
        own = [size(1, 1, (member,), weight) for member, weight in group.weights.items()]
        return own + [size(len(s.hits), 1, s.hits, s.share) for s in sets]
    n = len(group.members)
    common = [size(k, comb(n, k), (), group.dependence.event_weight(k)) for k in range(2, n + 1)]
    return [size(1, n, (), 1.0), *common]


def entered(
    model: ModelName, coupling: Coupling, n: int, but: str = "", digits: int = 10
) -> list[tuple[str, str]]:
    """The label and the text of each of the model's parameters that is given for a group of n."""
    values = ((parameter, parameter.value(coupling, n)) for parameter in MODELS[model].parameters)
    return [
        (p.label, p.show(value, digits))
        for p, value in values
        if value is not None and p.field != but
    ]


def equivalents(group: Group, staggered: bool = False) -> list[Equivalent]:
    """One for each model, but none with named sets for a large group."""
    n, own, found = len(group.members), group.dependence, []
    blank = Coupling(staggered=staggered)
    for name, model in MODELS.items():
        names_sets = SETS in model.parameters
        if names_sets and n > _MOST_IN_NAMED_SETS and not own.sets:
            continue
        fields = model.fitted(blank, own, group.members)
        coupling = replace(blank, **fields)
        shape = dependence(name, coupling, n, group.members).shape
        same = all(isclose(a, b, abs_tol=1e-9) for a, b in zip(shape, own.shape, strict=True))
        exact = names_sets or not own.beta or (same and _is_symmetric(group))
        found.append(Equivalent(name, fields, entered(name, coupling, n, digits=4), exact))
    return found


def _is_symmetric(group: Group) -> bool:
    weight = group.dependence.event_weight
    return all(isclose(s.share, weight(len(s.hits))) for s in group.dependence.sets)


def in_effect(resource: Resource, model: ModelName, members: Sequence[str]) -> Coupling:
    """The coupling, with those of this model's parameters that are assumed written out."""
    coupling = coupling_of(resource)
    own = dependence(model, coupling, len(members), members)
    fitted = MODELS[model].fitted(coupling, own, members)
    missing = {
        parameter.field.partition(".")[0]
        for parameter in MODELS[model].parameters
        if parameter.value(coupling, len(members)) is None or (parameter == SETS and not own.sets)
    }
    return replace(coupling, **{field: fitted[field] for field in missing & fitted.keys()})


def with_parameter(
    resource: Resource, model: ModelName, parameter: Parameter, value: Any, members: Sequence[str]
) -> Resource:
    """Set one parameter for a group of these members; None takes it away.

    The other parameters of a shock model start from those in effect.
    """
    field, _, inner = parameter.field.partition(".")
    coupling = coupling_of(resource)
    holder: Any = coupling
    if inner:
        holder = getattr(coupling, field) or getattr(in_effect(resource, model, members), field)
    if parameter.per_size:
        tables = getattr(holder, inner or field) | {str(len(members)): value}
        value = {size: tuple(table) for size, table in tables.items() if table is not None}
    if value is None:
        value = 0.0 if inner == "lethal" else getattr(Coupling(), field)
    if inner and value is not None:
        value = replace(holder, **{inner: value})
    return edits.with_coupling(resource, **{field: value})
