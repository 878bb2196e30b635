"""Spurious trips: by safe failures, by the loss of a supply, and by detected failures that trip."""

from typing import Any, NamedTuple

import numpy as np

from ccfdesk.analysis.architecture.subsystems import beyond_formulas, is_unanimous
from ccfdesk.analysis.methods.channels import NotApplicable
from ccfdesk.analysis.methods.cut_sums import CutSums
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.sil.proof_plan import takes_trip_credit
from ccfdesk.analysis.sil.safe_side import TripWiring, safe_side
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.timing.laws import Failing
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.basics.units import YEAR, plain, scientific
from ccfdesk.model.editing.catalogue import DEFAULT_MTTR
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Node
from ccfdesk.model.structure.graph import below, is_supply

_STEP = 1e-20  # hours


class Trips(NamedTuple):
    rate: float = 0.0  # per hour
    common_cause_share: float = 0.0
    notes: tuple[str, ...] = ()
    not_applicable: str = ""
    without_data: tuple[str, ...] = ()  # the nodes for lack of whose rates it is too low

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
    document = drawn.document
    nodes = [document.by_id[name] for name in drawn.order]
    takes_credit = takes_trip_credit(drawn)
    if not (takes_credit or any(node.fail_safe or _has_safe_rate(node) for node in nodes)):
        return Trips(not_applicable="No safe failure rates are given: λ SU and λ SD.")
    if why := beyond_formulas(document, drawn.order):
        return Trips(not_applicable=f"No trip rate: {why}")
    try:
        study = Study(safe_side(drawn), wiring=TripWiring)
        sums = CutSums(study)
        credited = Solver(drawn).trips_on_detected() if takes_credit else 0.0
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
    share = max(0.0, float((rate - own) / (rate + credited))) if rate else 0.0
    supplies = dict.fromkeys(supply for node in nodes for supply in node.fail_safe)
    lacking = [
        n.id
        for n in nodes
        if isinstance(n, Channel) and not (n.person or n.data.lambda_su or n.data.lambda_sd)
    ]
    unrated = [name for name in supplies if not _has_rate(document, name)]
    notes = {
        "No safe failure rate is given for {}, so the rate is too low.": lacking,
        "The loss of {} trips the function, but no rate is given for it.": unrated,
        f"An MTTR of {DEFAULT_MTTR:g} h is assumed for {{}}.": [
            n.id for n in nodes if n.data.in_operation.lambda_sd and not n.data.mttr
        ],
        "At {}, all the channels must fail safe to trip.": [
            n.id for n in nodes if is_unanimous(document, n) and not is_supply(document, n.id)
        ],
    }
    told = [text.format(name_list(names, 3)) for text, names in notes.items() if names]
    if credited:
        told.append(f"{scientific(credited)} per hour are the trips for which PFH takes credit.")
    return Trips(float(rate) + credited, share, tuple(told), without_data=(*lacking, *unrated))


def _has_safe_rate(node: Node) -> bool:
    return bool(node.data.lambda_su or node.data.in_operation.lambda_sd)


def _has_rate(document: Document, supply: str) -> bool:
    data = (document.by_id[name].data for name in below(document, [supply]))
    return any(d.lambda_du or d.lambda_dd or d.lambda_su or d.lambda_sd for d in data)


def trips_a_year(rate: float) -> str:
    """Empty if the rate is not known."""
    return plain(rate * YEAR, 3) if rate else ""
