"""Spurious trips: how often safe failures, alone or by a common cause, trip the function."""

from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from ccfdesk.analysis.sil.channels import NotApplicable
from ccfdesk.analysis.sil.cut_sums import CutSums
from ccfdesk.analysis.sil.subsystems import beyond_formulas, is_unanimous
from ccfdesk.analysis.solve.laws import Failing
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.survey import Survey, survey
from ccfdesk.model import edits
from ccfdesk.model.catalogue import DEFAULT_MTTR
from ccfdesk.model.document import Channel, Document, Failure, Node, Resource, Voter
from ccfdesk.model.errors import InputError, name_list
from ccfdesk.model.units import YEAR, plain, scientific

_STEP = 1e-20  # hours


class Trips(NamedTuple):
    rate: float = 0.0  # per hour
    common_cause_share: float = 0.0
    notes: tuple[str, ...] = ()
    not_applicable: str = ""

    @property
    def mean_time(self) -> float | None:
        """To a trip, in hours."""
        return 1 / self.rate if self.rate > 1e-300 else None

    @property
    def text(self) -> str:
        if self.mean_time is None:
            return self.not_applicable or "The safe failures that are given cannot cause a trip."
        return (
            f"{scientific(self.rate)} per hour: one trip in {plain(self.mean_time / YEAR, 3)}"
            f" years, {100 * self.common_cause_share:.0f} % of them by a shared cause."
        )

    def to_dict(self) -> dict[str, Any]:
        if self.not_applicable:
            return {"not_applicable": self.not_applicable}
        figures = {n: getattr(self, n) for n in ("rate", "mean_time", "common_cause_share")}
        return figures | {"notes": list(self.notes)}


def spurious_trips(drawn: Survey) -> Trips:
    """The sum, over the least sets of safe failures that trip, of how often each is completed."""
    nodes = [drawn.document.by_id[name] for name in drawn.order]
    if not any(node.data.lambda_su or node.data.lambda_sd for node in nodes):
        return Trips(not_applicable="No safe failure rates are given: λ SU and λ SD.")
    if why := beyond_formulas(drawn.document, drawn.order):
        return Trips(not_applicable=f"No trip rate: {why}")
    try:
        study = Study(_safe_side(drawn))
        sums = CutSums(study)
    except (NotApplicable, InputError) as error:
        return Trips(not_applicable=f"No trip rate: {error}")
    rows = 1 + max(sums.row_of, default=0)
    rates, is_own = np.zeros((rows, 1, 1)), np.ones((rows, 1, 1))
    for event, row in zip(sums.events, sums.row_of, strict=True):
        law = event.law
        assert isinstance(law, Failing)
        rates[row] = np.dot(law.shares(study.betas), [law.lambda_du, law.lambda_dd])
        is_own[row] = not law.is_common
    # The imaginary part of Π (Q + iελ) is ε Σ λ Π Q, each product without that λ's own event.
    parts = []
    for chances in sums.chances(study.betas) if sums.events else ():
        values = chances + 1j * _STEP * rates
        parts.append(sums.total(np.concatenate([values, values * is_own], axis=1)).imag)
    rate, own = np.concatenate(parts, axis=1) @ sums.weights / _STEP if parts else (0.0, 0.0)
    share = max(0.0, float(1 - own / rate)) if rate else 0.0
    return Trips(float(rate), share, _notes(drawn.document, nodes))


def _safe_side(drawn: Survey) -> Survey:
    """The drawing in which to fail is to trip. Its own votes decide where groups form."""
    document = drawn.document

    def turned(node: Any) -> Any:
        data = node.data
        safe = Failure(
            lambda_du=data.lambda_su,
            lambda_dd=data.lambda_sd,
            mttr=data.mttr or DEFAULT_MTTR,
            mrt=data.mrt,
            tests=data.tests,
        )
        node = replace(node, failure=node.failure and safe, cascades=())
        if isinstance(node, Voter):
            return replace(node, variant=None, m=len(node.inputs) - _to_trip(document, node) + 1)
        return replace(node, human_error=None) if isinstance(node, Resource) else node

    safe = survey(edits.change(replace(document, top=drawn.top), drawn.order, turned))
    if not safe.errors:
        return safe

    def with_sets_in_groups(node: Any) -> Any:
        if not (isinstance(node, Resource) and node.coupling):
            return node
        groups = [set(group.members) for group in safe.groups if group.resource == node.id]
        sets = (s for s in node.coupling.marshall_olkin if any(g >= set(s.hits) for g in groups))
        return edits.with_coupling(node, marshall_olkin=tuple(sets))

    return survey(edits.change(safe.document, drawn.order, with_sets_in_groups))


def _to_trip(document: Document, voter: Voter) -> int:
    """How many inputs must fail safe."""
    if all(isinstance(document.by_id[name], Resource) for name in voter.inputs):
        return len(voter.inputs) - voter.m + 1  # supplies back each other up either way
    is_series = voter.m == len(voter.inputs) and not is_unanimous(document, voter)
    return 1 if is_series else voter.m


def _notes(document: Document, nodes: list[Node]) -> tuple[str, ...]:
    found: dict[str, list[Node]] = {
        "No safe failure rate is given for {}, so the rate is too low.": [
            n for n in nodes if isinstance(n, Channel) and not n.data.lambda_su + n.data.lambda_sd
        ],
        f"An MTTR of {DEFAULT_MTTR:g} h is assumed for {{}}.": [
            n for n in nodes if n.data.lambda_sd and not n.data.mttr
        ],
        "At {}, all the channels must fail safe to trip.": [
            n for n in nodes if is_unanimous(document, n)
        ],
        "At {}, 1oo2D counts as 1oo2, so the rate may be too high.": [
            n for n in nodes if isinstance(n, Voter) and n.variant
        ],
    }
    return tuple(
        text.format(name_list([node.id for node in own], 3)) for text, own in found.items() if own
    )
