"""Doubts about how the plant is run: service life, bypasses, demands and response."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model.basics.errors import name_list, verb
from ccfdesk.model.basics.units import BRIEF, FREQUENCY, PERIOD, YEAR, plain
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.operation import longest_service, with_overhaul
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node
from ccfdesk.model.records.requirements import DemandMode

_ROUNDING = 1 + 1e-9


def worn_out(document: Document, nodes: Sequence[Node]) -> Iterator[Problem]:
    """Devices with equal lives and ages make one doubt."""
    alike: dict[tuple[float, float], list[Node]] = defaultdict(list)
    for node in nodes:
        if (life := node.data.useful_life) is not None:
            alike[life, longest_service(node.data, document.mission_time)].append(node)
    for (life, age), own in alike.items():
        if age > life * _ROUNDING:
            names = tuple(node.id for node in own)
            step = max((t.interval for t in own[0].data.tests if t.interval <= life), default=life)
            every = life * _ROUNDING // step * step
            how = partial(with_overhaul, interval=every)
            yield Problem(
                "warning",
                "worn-out",
                f"{name_list(names)} {verb(names, 'serve')} for {PERIOD.show(age)}, past a useful "
                f"life of {PERIOD.show(life)}. Constant failure rates do not hold so long.",
                names,
                Cure(
                    f"Overhaul every {PERIOD.show(every)}",
                    partial(edits.change, ids=names, how=how),
                ),
            )


def bypasses(document: Document, order: Sequence[str]) -> Iterator[Problem]:
    if not (names := tuple(name for name in order if document.by_id[name].data.is_bypassed)):
        return
    from ccfdesk.analysis.timing.bypasses import hours_defeated  # late, since it loads numpy

    if hours := hours_defeated(document, order):
        text = f"Bypasses alone defeat the function for {plain(hours, 3)} hours a year."
        if document.measure.is_rate:
            text += " PFH does not count that, and at high demand a demand is likely to come then."
            yield Problem("warning", "bypassed", text, names)
        else:
            text += " PFDavg counts that time, and Qs leaves it out."
            yield Problem("note", "bypass-hours", text, names)


def specification(document: Document) -> Iterator[Problem]:
    if (given := document.specification) is None:
        return
    if (
        given.demand_rate is not None
        and (given.demand_rate * YEAR > _ROUNDING) != document.measure.is_rate
    ):
        mode: DemandMode = "low" if document.measure.is_rate else "high"
        target = document.target if document.target and document.target.sil else None
        yield Problem(
            "warning",
            "demand-mode",
            f"A demand rate of {FREQUENCY.show(given.demand_rate, digits=3)} is {mode} demand, "
            f"but the function is judged as {document.demand_mode} demand.",
            cure=Cure(
                f"Judge it as {mode} demand", partial(replace, demand_mode=mode, target=target)
            ),
        )
    needed, allowed = given.response_time, given.process_safety_time
    if needed is not None and allowed is not None and needed * _ROUNDING >= allowed:
        yield Problem(
            "warning",
            "slow-response",
            f"The response time of {BRIEF.show(needed, digits=4)} is not within the process "
            f"safety time of {BRIEF.show(allowed, digits=4)}, so the function acts too late.",
        )
