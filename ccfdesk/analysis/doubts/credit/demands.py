"""Doubts about how often a function is called on."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.doubts.facts import CauseFacts, Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, cause_rule, rule
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import FREQUENCY, YEAR, per_year
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFD_AVG, PFH
from ccfdesk.model.records.requirements import DemandMode

_ROUNDING = 1 + 1e-9


@rule("demand-mode", "credit", across_layers=False)
def demand_mode(facts: Facts) -> Iterator[Doubt]:
    """The specification's demand rate contradicts the mode in which the function is judged."""
    document = facts.document
    rate = document.specification.demand_rate if document.specification else None
    if rate is None or not facts.is_safety:
        return
    mode: DemandMode = "high" if rate * YEAR > _ROUNDING else "low"
    if (mode == "high") != (document.measure is PFH):
        yield Doubt(
            f"A demand rate of {FREQUENCY.show(rate, digits=3)} is {mode} demand, but the function"
            f" is judged as {document.demand_mode} demand.",
            cure=_judged_as(mode, document),
        )


def _judged_as(mode: DemandMode, document: Document) -> Cure:
    target = document.target if document.target and document.target.sil else None
    return Cure(f"Judge it as {mode} demand", partial(replace, demand_mode=mode, target=target))


@rule("frequent-cause", "credit", across_layers=False)
def frequent_causes(facts: Facts) -> Iterator[Doubt]:
    """The demands of all scenarios together pass one a year."""
    if facts.document.measure is PFD_AVG and facts.demands * YEAR > _ROUNDING:
        yield Doubt(
            f"The scenarios call on {quote(facts.document.title)} {per_year(facts.demands)} times"
            " a year in all. That is high demand, but it is judged as low demand.",
            cure=_judged_as("high", facts.document),
        )


@rule("demand-rate", "credit", across_layers=False)
def more_than_specified(facts: Facts) -> Iterator[Doubt]:
    given = facts.document.specification
    rate = given.demand_rate if given else None
    if given and rate and facts.demands > rate * _ROUNDING and not any(frequent_causes(facts)):
        specified = replace(given, demand_rate=float(f"{facts.demands * 1.005:.3g}"))
        yield Doubt(
            f"The scenarios call on {quote(facts.document.title)} {per_year(facts.demands)} times"
            f" a year in all, but its specification expects {per_year(rate)}.",
            cure=Cure("Put that in the specification", partial(replace, specification=specified)),
        )


@cause_rule("safe-demand", "credit")
def safe_demand(facts: CauseFacts) -> Iterator[Doubt]:
    """What fails an initiator has safe rates, which may be demands too."""
    cause = facts.cause
    nodes = facts.nodes_of(cause.initiator) if cause.initiator and not cause.safe_failures else ()
    if names := tuple(node.id for node in nodes if node.data.lambda_su or node.data.lambda_sd):
        yield Doubt(
            f"The safe failures of {name_list(names)} do not count towards {quote(cause.name)}."
            " A valve that closes by itself may be the demand.",
            names,
            Reading(
                "Count them as demands", facts.setting(safe_failures=True), "they are demands too"
            ),
        )
