"""Setting a resource's β, under whichever model its groups use."""

from collections.abc import Sequence

from msgspec.structs import replace

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parametric import MODELS, Shape
from ccfdesk.model.editing import edits
from ccfdesk.model.records.judgements import Uncertainty
from ccfdesk.model.records.nodes import Resource, coupling_of


def typed_beta_d(group: Group) -> float:
    return group.beta_d / group.dependence.per_typed_beta


def refitted(resource: Resource, group: Group, beta: float, shape: Shape = ()) -> Resource:
    """The model's own parameters, set so that this group has this β, and this shape or its own."""
    wanted = group.dependence._replace(beta=beta, shape=shape or group.dependence.shape)
    coupling = coupling_of(resource)
    if shape:  # the shock models would keep their old shape
        size = str(len(group.members))
        mfr = coupling.mfr and replace(coupling.mfr, phi=coupling.mfr.phi | {size: ()})
        coupling = replace(coupling, bfr=None, mfr=mfr)
    fields = MODELS[group.model].fitted(coupling, wanted, group.members)
    return edits.with_coupling(resource, **fields)


def with_beta(resource: Resource, groups: Sequence[Group], beta: float) -> Resource:
    """Each of its groups gets this β, as it would be typed. A range of β is scaled along."""
    beta = float(f"{beta:.12g}")
    before = max((group.typed_beta for group in groups), default=coupling_of(resource).beta)
    for group in groups:
        if group.dependence.has_own_beta:
            resource = refitted(resource, group, beta)
    doubts = {field: each for field, each in resource.uncertainty.items() if field != "alpha"}
    if before and (doubt := doubts.get("beta")) and doubt.low is not None and doubt.high:
        low, high = (min(1.0, end * beta / before) for end in (doubt.low, doubt.high))
        doubts["beta"] = Uncertainty(low=low, high=high)
    return replace(edits.with_coupling(resource, beta=beta), uncertainty=doubts)
