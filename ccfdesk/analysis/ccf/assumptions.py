"""Every value in a result that the user did not enter."""

from collections.abc import Collection, Iterator, Sequence
from math import isclose
from typing import NamedTuple

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parametric import alphas_of, letters_of
from ccfdesk.model.basics.units import DURATION, PERIOD, RATE, percent, plain
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Node, coupling_of

_PALETTE = "a starting value, not yet edited"
_MOST_SHOWN = 12


class Assumption(NamedTuple):
    node: str
    field: str
    value: str
    reason: str


def assumptions(
    document: Document, scope: Collection[str], groups: Sequence[Group]
) -> tuple[Assumption, ...]:
    found = [
        a for node in document.nodes if node.assumed and node.id in scope for a in _of_node(node)
    ]
    unlike = {(g.resource, g.dependence, _has_detected(g, document)): g for g in groups}
    found += [a for group in unlike.values() for a in _of_group(group, document)]
    return tuple(dict.fromkeys(found))


def _has_detected(group: Group, document: Document) -> bool:
    return any(document.by_id[member].data.in_operation.lambda_dd for member in group.members)


def _of_node(node: Node) -> Iterator[Assumption]:
    data = node.data
    for field in node.assumed:
        if field == "lambda_du":
            yield Assumption(node.id, field, RATE.show(data.lambda_du), _PALETTE)
        elif field == "lambda_dd":
            mtbf = f", an MTBF of {plain(1 / data.lambda_dd, 3)} h" if data.lambda_dd else ""
            yield Assumption(node.id, field, RATE.show(data.lambda_dd, digits=3) + mtbf, _PALETTE)
        elif field == "q":
            yield Assumption(node.id, field, plain(data.q), "a customary value, not yet edited")
        elif field == "mttr":
            yield Assumption(node.id, field, DURATION.show(data.mttr), _PALETTE)
        elif field == "transitions" and isinstance(node, Markov):
            rates = (RATE.show(t.rate, digits=3) for t in node.transitions[:_MOST_SHOWN])
            yield Assumption(node.id, field, ", ".join(rates), _PALETTE)
        elif field == "tests" and data.tests:
            yield Assumption(node.id, field, PERIOD.show(data.tests[0].interval), _PALETTE)


def _why_a_way_set_it(group: Group, document: Document) -> str:
    """Empty once the user has put another β in its place."""
    estimate = coupling_of(document.by_id[group.resource]).estimate  # type: ignore[arg-type]
    if estimate is None or (
        estimate.route == "defence" and not isclose(estimate.beta or 0.0, group.typed_beta)
    ):
        return ""
    return estimate.defence


def _of_group(group: Group, document: Document) -> Iterator[Assumption]:
    name, shape = group.resource, group.dependence.shape
    generic = f"the generic shape for a group of {len(group.members)}"
    if "beta" not in group.assumed and (why := _why_a_way_set_it(group, document)):
        yield Assumption(name, "beta", percent(group.typed_beta), f"set by a chosen way. {why}")
    for field in group.assumed:
        if field == "beta":
            unedited = "beta" in document.by_id[name].assumed
            reason = (
                _PALETTE if unedited else "not given; taken from its other parameters, or else 2 %"
            )
            estimate = coupling_of(document.by_id[name]).estimate  # type: ignore[arg-type]
            if unedited and estimate and estimate.defence:
                reason = "set by a piece of advice"
                reason += ", which scaled the model's factors too" if group.model != "beta" else ""
            yield Assumption(name, field, percent(group.typed_beta), reason)
        elif field == "mgl":
            yield Assumption(name, field, ", ".join(map(percent, letters_of(shape))), generic)
        elif field == "alpha":
            # In the resource's own convention, as the inspector shows them and takes them.
            is_staggered = coupling_of(document.by_id[name]).staggered  # type: ignore[arg-type]
            alphas = ", ".join(plain(a, 4) for a in alphas_of(group.beta, shape, is_staggered))
            tests = "staggered tests" if is_staggered else "tests on one date"
            yield Assumption(name, field, alphas, f"{generic}, scaled to β, for {tests}")
        elif field != "beta_d":
            sizes = range(2, min(len(group.members), _MOST_SHOWN) + 1)
            shares = (
                f"f{k} = {plain(group.beta * group.dependence.event_weight(k), 3)}" for k in sizes
            )
            yield Assumption(name, field, ", ".join(shares), f"{generic}, scaled to β")
        elif _has_detected(group, document):
            yield Assumption(
                name,
                field,
                percent(group.beta_d / group.dependence.per_typed_beta),
                "not given; half of β",
            )
