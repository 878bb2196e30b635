"""Remarks that help to read the figures, and doubt nothing."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.ccf.assumptions import Assumption
from ccfdesk.analysis.ccf.groups import Group, Service
from ccfdesk.analysis.ccf.redundancy import Redundancy
from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model.basics.errors import count, name_list, quote, verb
from ccfdesk.model.basics.units import plain
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFD_AVG, PFH
from ccfdesk.model.records.nodes import Standby, Voter, coupling_of

_REFERENCE_WORDS = {
    "max": "the largest value, which is cautious",
    "geometric": "the geometric mean",
    "min": "the smallest value, which is the least cautious",
}


def on_resource(
    service: Service, redundancy: Redundancy, groups: Sequence[Group]
) -> Iterator[Problem]:
    """Hidden sharing, a β without effect, and unlike members. `groups` are this resource's."""
    resource, name = service.resource, quote(service.resource.id)
    redundant = redundancy.names(redundancy.redundant_within(service.served))
    errs = resource.human_error is not None and resource.human_error.p > 0
    acts = resource.data.is_dangerous or errs or bool(resource.cascades)
    if (acts or groups) and (chains := service.hidden_chains(redundant)):
        yield Problem(
            "note",
            "hidden-resource",
            f"{name} is a hidden shared resource: {chains}.",
            (resource.id,),
        )
    if resource.coupling is not None and not groups and not redundant:
        yield Problem(
            "note", "idle-beta", _why_no_group(name, service.served.bit_count()), (resource.id,)
        )
    for group in groups:
        data = (redundancy.nodes[redundancy.index[member]].data for member in group.members)
        if len({(d.q, d.lambda_du, d.lambda_dd, d.law) for d in data}) > 1:
            message = (
                f"{group_title(group)} has members with unlike failure data. Its common events"
                f" are sized on {_REFERENCE_WORDS[coupling_of(resource).reference]}."
            )
            yield Problem("note", "unlike-members", message, group.members)


def group_title(group: Group) -> str:
    return f"The group of {quote(group.resource)} ({name_list(group.members, 4)})"


def _why_no_group(name: str, served: int) -> str:
    if served < 2:
        return f"{name} forms no group, so its β has no effect: a group needs two redundant users."
    return (
        f"{name} forms no group, so its β has no effect: none of its users backs up a like one."
        " Channels in series, as in a 2oo2, get no group, because a group would lower their result."
    )


def on_credit_for_trips(document: Document, counted: Collection[str]) -> Iterator[Problem]:
    if (
        document.measure is PFH
        and document.trip_on_detected
        and any((d := document.by_id[n].data).lambda_dd and not d.on_detected for n in counted)
    ):
        yield Problem(
            "note",
            "trip-credit",
            "PFH takes credit for a trip whenever detected failures alone defeat the"
            " function. That holds only if the design does trip then.",
            cure=Cure("Take no credit for that trip", lambda d: replace(d, trip_on_detected=False)),
        )


def defeating_bypasses(document: Document, order: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    """For how long bypasses alone defeat the system, in a sentence, and whose they are."""
    if names := tuple(name for name in order if document.by_id[name].data.is_bypassed):
        from ccfdesk.analysis.timing.bypasses import hours_defeated  # late, since it loads numpy

        if hours := hours_defeated(document, order):
            return f"Bypasses alone defeat the function for {plain(hours, 3)} hours a year.", names
    return "", ()


def on_bypasses(document: Document, order: Sequence[str]) -> Iterator[Problem]:
    if document.measure is PFD_AVG:
        text, names = defeating_bypasses(document, order)
        if text:
            text += " PFDavg counts that time, and Qs leaves it out."
            yield Problem("note", "bypass-hours", text, names)


def on_reserves(document: Document, order: Sequence[str]) -> Iterator[Problem]:
    """Under a plain vote all runs all the time, but what can fail to start is often a reserve."""
    for vote in map(document.by_id.__getitem__, () if document.intent.has_sil else order):
        if not isinstance(vote, Voter) or vote.standby or vote.inverted or not vote.has_spare:
            continue
        parts = map(document.by_id.__getitem__, compose.block_members(document, vote.inputs))
        if names := [part.id for part in parts if part.data.q and part.data.lambda_dd]:
            yield Problem(
                "note",
                "runs-always",
                f"Under the plain vote {quote(vote.id)}, {name_list(names, 4)} {verb(names, 'run')}"
                " all the time. A reserve that waits is drawn as a standby set.",
                (vote.id,),
                Cure(
                    "Make it a standby set",
                    partial(edits.set_fields, ids=[vote.id], standby=Standby(), variant=None),
                ),
            )


def on_assumptions(assumed: Sequence[Assumption]) -> Iterator[Problem]:
    if names := tuple(dict.fromkeys(assumption.node for assumption in assumed)):
        values = count(len(assumed), "assumed value")
        yield Problem(
            "note", "assumed", f"The figures rest on {values}, in {name_list(names)}.", names
        )
