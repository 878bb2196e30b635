"""Spurious trips: by safe failures, by the loss of a supply, and by detected failures that trip."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccfdesk.analysis.architecture.subsystems import beyond_formulas, is_unanimous
from ccfdesk.analysis.methods.channels import NotApplicable
from ccfdesk.analysis.methods.cut_sums import CutSums
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.sil.proof_plan import takes_trip_credit
from ccfdesk.analysis.sil.safe_side import TripWiring, lost_twins, safe_side
from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.timing.laws import Failing
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.basics.units import YEAR, plain, scientific
from ccfdesk.model.editing.catalogue import DEFAULT_MTTR
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Node
from ccfdesk.model.structure.graph import below, is_supply

# A file holds a rate that was left out as 0, so the two cannot be told apart.
SAFE_RATE_OF_ZERO = (
    "The safe failure rate of {} is 0. If it was only left out, trips come more often."
)


class TripCause(NamedTuple):
    """The failure that completes some of the trips."""

    name: str
    nodes: tuple[str, ...]
    share: float


class Trips(NamedTuple):
    rate: float = 0.0  # per hour
    common_cause_share: float = 0.0
    notes: tuple[str, ...] = ()
    not_applicable: str = ""
    without_data: tuple[str, ...] = ()  # the nodes for lack of whose rates it is too low
    causes: tuple[TripCause, ...] = ()  # the largest first
    zero_rates: tuple[str, ...] = ()  # the channels whose safe rate is 0; the first note names them

    @property
    def particular_notes(self) -> tuple[str, ...]:
        """For a report, which names the safe rates of 0 once for all its functions."""
        return self.notes[bool(self.zero_rates) :]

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
    if not document.intent.has_sil:
        return Trips(not_applicable="Only a safety function has spurious trips.")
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
    completed, independent = _completions(study, sums)
    rate = float(completed.sum())
    share = max(0.0, (rate - independent) / (rate + credited)) if rate else 0.0
    causes = _causes(drawn, sums.events, completed, credited)
    supplies = dict.fromkeys(supply for node in nodes for supply in node.fail_safe)
    lacking = [
        n.id
        for n in nodes
        if isinstance(n, Channel) and not (n.person or n.data.lambda_su or n.data.lambda_sd)
    ]
    unrated = [name for name in supplies if not _has_rate(document, name)]
    notes = {
        SAFE_RATE_OF_ZERO: lacking,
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
    return Trips(
        rate + credited, share, tuple(told), "", (*lacking, *unrated), causes, tuple(lacking)
    )


def _completions(study: Study, sums: CutSums) -> tuple[Floats, float]:
    """How often each event completes a trip, and how often independent ones alone make one."""
    laws = [event.law for event in sums.events if isinstance(event.law, Failing)]
    rates = np.array([np.dot(w.shares(study.betas), [w.lambda_du, w.lambda_dd]) for w in laws])
    is_independent = np.array([not law.is_common for law in laws], float)
    kept = np.ones((1 + max(sums.row_of, default=0), 1, 1))
    kept[sums.row_of, 0, 0] = is_independent
    means, done = np.zeros((len(laws), 2)), 0
    for chances in sums.chances(study.betas) if laws else ():
        weights = sums.weights[done : (done := done + chances.shape[2])]
        means += sums.slopes(np.concatenate([chances, chances * kept], axis=1), weights)
    return rates * means[:, 0], float(rates * is_independent @ means[:, 1])


def _causes(
    drawn: Survey, events: Sequence[Event], completed: Floats, credited: float
) -> tuple[TripCause, ...]:
    supply_of = {twin: name for name, twin in lost_twins(drawn).items()}
    rates: dict[tuple[str, tuple[str, ...]], float] = defaultdict(float)
    for event, rate in zip(events, completed.tolist(), strict=True):
        node = supply_of.get(event.owner, event.owner)
        what = {"common": "Common cause at", "switch-over": "Switch-over of"}.get(event.kind)
        what = what or ("Loss of" if event.owner in supply_of else "Safe failure of")
        rates[f"{what} {quote(node)}", (node,)] += rate
    rates["Detected failures that trip", ()] = credited
    total = sum(rates.values())
    ranked = sorted(rates.items(), key=lambda pair: -pair[1])
    return tuple(TripCause(*cause, rate / total) for cause, rate in ranked if rate)


def _has_safe_rate(node: Node) -> bool:
    return bool(node.data.lambda_su or node.data.in_operation.lambda_sd)


def _has_rate(document: Document, supply: str) -> bool:
    data = (document.by_id[name].data for name in below(document, [supply]))
    return any(d.lambda_du or d.lambda_dd or d.lambda_su or d.lambda_sd for d in data)


def trips_a_year(rate: float) -> str:
    """Empty if the rate is not known."""
    return plain(rate * YEAR, 3) if rate else ""
