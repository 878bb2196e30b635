"""The drawing in which to fail is to trip."""

from typing import Any

from msgspec.structs import replace

from ccfdesk.analysis.review.survey import Survey, survey
from ccfdesk.analysis.solve.wiring import Wiring
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.catalogue import DEFAULT_MTTR
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Resource, Voter
from ccfdesk.model.structure.graph import is_supply, reach
from ccfdesk.model.structure.legs import is_series


class TripWiring(Wiring):
    def beside_1oo2(self, voter: Voter) -> int:
        """A 1oo2D rides out a detected safe failure, but not one that stays undetected."""
        hidden = (self.by_part(name, "hidden") for name in voter.inputs)
        return self.circuit.any_of([super().beside_1oo2(voter), *hidden])


def lost_twins(drawn: Survey) -> dict[str, str]:
    """For each supply whose loss trips something: the name of its twin on the safe side."""
    nodes = drawn.document.by_id
    lost = reach(
        (supply for name in drawn.order for supply in nodes[name].fail_safe),
        lambda at: [source for source in nodes[at].sources if source not in nodes[at].fail_safe],
    )
    twins: dict[str, str] = {}
    for name in lost:
        twins[name] = edits.free_name(f"{name} (lost)", {*nodes, *twins.values()})
    return twins


def safe_side(drawn: Survey) -> Survey:
    """The drawing with safe failures for dangerous ones. Its own votes decide where groups form.

    A supply that trips a user by its loss gets a twin, which is down for any reason, safe or not.
    """
    document, twins = drawn.document, lost_twins(drawn)
    nodes = document.by_id

    def turned(node: Any) -> Any:
        data = node.data.in_operation
        safe = Failure(
            lambda_du=data.lambda_su,
            lambda_dd=data.lambda_sd,
            mttr=data.mttr or DEFAULT_MTTR,
            mrt=data.mrt,
            tests=_in_service(data),
        )
        needs = tuple(twins[need] if need in node.fail_safe else need for need in node.needs)
        node = replace(node, failure=node.failure and safe, cascades=(), needs=needs, fail_safe=())
        if isinstance(node, Voter) and not node.switches_over:
            return replace(node, m=len(node.inputs) - _to_trip(document, node) + 1)
        return replace(node, human_error=None) if isinstance(node, Resource) else node

    def twin_of(node: Any) -> Any:
        data = node.failure and replace(node.data, tests=_in_service(node.data))
        needs = (node.id, *map(twins.__getitem__, node.vital_needs))
        own = {"id": twins[node.id], "needs": needs, "failure": data}
        if isinstance(node, Voter):
            return Voter(**own, m=node.m, inputs=tuple(map(twins.__getitem__, node.inputs)))
        return Resource(**own, kind=getattr(node, "kind", "other"), family=f"lost {node.family}")

    changed = edits.change(replace(document, top=drawn.top), drawn.order, turned)
    safe = survey(edits.add(changed, *(twin_of(nodes[name]) for name in twins)))
    if not safe.errors:
        return safe

    def with_sets_in_groups(node: Any) -> Any:
        if not (isinstance(node, Resource) and node.coupling):
            return node
        groups = [set(group.members) for group in safe.groups if group.resource == node.id]
        sets = (s for s in node.coupling.marshall_olkin if any(g >= set(s.hits) for g in groups))
        return edits.with_coupling(node, marshall_olkin=tuple(sets))

    return survey(edits.change(safe.document, drawn.order, with_sets_in_groups))


def _in_service(data: Failure) -> tuple[ProofTest, ...]:
    """The tests without their bypasses, which trip nothing."""
    return tuple(replace(test, bypass=0.0) for test in data.tests)


def _to_trip(document: Document, voter: Voter) -> int:
    """How many inputs must fail safe."""
    if is_supply(document, voter.id):
        return len(voter.inputs) - voter.m + 1  # supplies back each other up either way
    return 1 if is_series(document, voter) else voter.m
