"""The verdict in words, the subsystems that it rests on, and the spurious trips."""

from collections.abc import Callable, Iterator
from math import floor, inf

from msgspec.structs import replace

from ccfdesk.analysis.architecture.constraints import Constraint
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.pricing import price_in_words
from ccfdesk.analysis.justification.comparison import differences
from ccfdesk.analysis.sil.bands import bands_text
from ccfdesk.analysis.sil.shares import Share, can_be_shared_out, shares
from ccfdesk.model.basics.errors import count, name_list, quote
from ccfdesk.model.basics.units import PERIOD, YEAR, per_year, percent, ratio, scientific, time_span
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import (
    FAILURE_PROBABILITY,
    OUTAGES,
    PFD_AVG,
    PFH,
    UNAVAILABILITY,
    Measure,
    is_below,
)
from ccfdesk.model.records.nodes import Channel, Drawn, Resource, Voter
from ccfdesk.model.records.purposes import target_text
from ccfdesk.model.records.requirements import ROUTE_LABELS, Target
from ccfdesk.model.structure.legs import needs_all
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import (
    REPORT,
    WINDOW,
    Answer,
    Block,
    Cell,
    Figure,
    Name,
    Outlet,
    Remark,
    Sentence,
    figure,
    share,
    table,
    whole_percent,
)
from ccfdesk.present.figures import CAUTIOUS, cautious_figure, has_standby
from ccfdesk.present.project import limits_missed, next_step

_ROUNDING = 1e-12


# What each measure says of the design, what its target allows, and how both are written.
_WORDS: dict[Measure, tuple[str, str, Callable[[float], str]]] = {
    PFD_AVG: ("reduces risk {} times", "needs {}", lambda pfd: ratio(1 / pfd)),
    PFH: ("fails {} times an hour", "must stay below {}", scientific),
    UNAVAILABILITY: ("is down {} a year", "may be down {}", lambda q: time_span(q * YEAR)),
    OUTAGES: ("goes down {} times a year", "must stay below {}", per_year),
    FAILURE_PROBABILITY: ("fails with a chance of {}", "must stay below {}", scientific),
}


def deciding_measure(assessment: Assessment) -> Measure:
    """Of those that the target limits, the one that comes nearest to its limit or passes it."""
    limits, result = assessment.document.limits, assessment.result
    return max(limits, key=lambda m: (result.of(m) or inf) / limits[m], default=result.measure)


def answer(assessment: Assessment) -> Answer:
    """The verdict in one sentence, with the figure that it rests on."""
    verdict, document, measure = (
        assessment.verdict,
        assessment.document,
        deciding_measure(assessment),
    )
    if not (value := assessment.result.of(measure)):
        return Answer(f"{verdict.headline}.", verdict.tone)
    reaches, allowed, show = _WORDS[measure]
    text = f"the {document.intent.subject} {reaches.format(show(value))}"
    text += " or better" if verdict.is_bound else ""
    if (limit := document.limits.get(measure)) is not None:
        if is_below(value, limit) and (missed := limits_missed(verdict, document)):
            text += f", which is enough. {missed[0].text}".removesuffix(".")
        else:
            text += f", and {allowed.format(show(limit))}"
    if verdict.state == "not shown":
        cautious = cautious_figure(verdict) if measure is document.measure else None
        text = f"as drawn, {text}" + (f". {CAUTIOUS}: {show(cautious)}" if cautious else "")
    return Answer(f"{verdict.headline}: {text}.", verdict.tone)


def small_print(assessment: Assessment) -> list[str]:
    """The verdict in full, and what else the figures mean."""
    result, told = assessment.result, [assessment.verdict.sentence]
    if chance := result.outage_chance:
        period = PERIOD.show(result.mission_time)
        told.append(f"The chance of an outage within {period} is {percent(chance)}.")
    if has_standby(assessment.survey):
        told.append(
            "Its standby sets are solved by a cautious model, so the figures err on the safe side."
        )
    return told


def _edits_made(old: Document, new: Document) -> Iterator[str]:
    """What was deleted or added, without the links and votes that only followed it."""
    gone = [node.id for node in old.nodes if node.id not in new.items]
    come = [node.id for node in new.nodes if node.id not in old.items]
    for done, names in (("deleted", gone), ("added", come)):
        yield from [f"{done} {name_list(names, 3)}"] if names else []
    moved = {*gone, *come}

    def followed(node: Drawn) -> Drawn:
        later = new.items.get(node.id)
        if not isinstance(node, Channel | Resource | Voter) or not isinstance(later, type(node)):
            return node
        if moved.isdisjoint((*node.sources, *later.sources)):
            return node
        links = ["needs", "fail_safe"]
        if isinstance(node, Voter):
            links += ["inputs", "capacities", *(["m"] if needs_all(later) else [])]
        return replace(node, **{field: getattr(later, field) for field in links})

    top = new.top if moved & {old.top, new.top} else old.top
    for row in differences(replace(old, nodes=tuple(map(followed, old.nodes)), top=top), new):
        if row.node not in moved:
            yield f"{row.what} {row.pinned} → {row.now}"


def turn_to_met(before: Assessment, now: Assessment) -> str:
    """What changed between a design that missed its target and one that meets it."""
    aims = [target_text(each.document.target or Target()) for each in (before, now)]
    changes = [f"the target {aims[0]} → {aims[1]}"] if aims[0] != aims[1] else []
    changes += _edits_made(*(replace(each.document, target=None) for each in (before, now)))
    told = changes[:2] + ([count(len(changes) - 2, "more change")] if changes[2:] else [])
    measure = deciding_measure(before)
    old, new = before.result.of(measure), now.result.of(measure)
    text = f"That turned Missed into Met: {'; '.join(told)}."
    if not (old and new) or measure.show(old) == measure.show(new):
        return f"{text} {measure.name} has not changed." if old and new else text
    factor = f", {ratio(old / new)} times lower" if old > new else ""
    return f"{text} {measure.name} went from {measure.show(old)} to {measure.show(new)}{factor}."


def in_words(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    verdict = assessment.verdict
    yield answer(assessment)
    yield from filter(None, [next_step(verdict)])
    yield from map(Sentence, (verdict.reading, *small_print(assessment)))
    yield from (Sentence(price_in_words(p, verdict)) for p in verdict.open_doubts if p.price)


def subsystems(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """The heaviest first. On paper, the like subsystems of a large drawing share a row."""
    found, document = assessment.verification, assessment.document
    verdict, parts = found.verdict, sorted(found.parts, key=lambda pair: -pair[1].share)
    if parts[1:] and (worst := parts[0][1]).share:
        yield Answer(f"The largest is {quote(worst.name)}, with {whole_percent(worst.share)}.")
    kinds = alike_in(assessment).kinds if outlet is REPORT else []
    first_of = {own[0]: kind[0][0] for kind in kinds for own in kind}
    alike: dict[tuple[str, ...], list[tuple[Constraint, Share]]] = {}
    for part, weight in parts:
        route = "" if part.route == document.route else ROUTE_LABELS[part.route]
        key = (first_of.get(part.name, part.name), *_constraint_cells(part), route)
        alike.setdefault(key, []).append((part, weight))

    def row(key: tuple[str, ...], like: list[tuple[Constraint, Share]]) -> list[Cell]:
        part = like[0][0]
        name = f"{len(like):,} like {key[0]}, most in {part.name}" if like[1:] else part.name
        return [
            Name(name, [part.name] if part.name in document.by_id else part.nodes),
            *key[1:],
            figure(sum(weight.value for _, weight in like)),
            share(sum(weight.share for _, weight in like)),
        ]

    own = f"Own {document.measure.name}"
    constraints = (
        (title, 0.8) for title in ("Vote", "HFT", "SFF", "Type", "Allows", "SC", "Own route")
    )
    yield table(
        "",
        [("Subsystem", 2), *constraints, (own, 1.2), ("Share", 0.7)],
        (row(*pair) for pair in alike.items()),
        "HFT is the hardware fault tolerance, SFF the safe failure fraction, and SC the systematic"
        f" capability. Allows is the highest SIL by {ROUTE_LABELS[document.route]}. {own} leaves"
        " out the other subsystems.",
    )
    if outlet is not WINDOW:  # there, the card of the grounds has them
        yield from (Sentence(lead.text) for lead in (*verdict.limits, *verdict.gaps))
    yield from map(Sentence, verdict.warnings)
    if found.bands:
        yield Remark(f"Time in each band: {bands_text(found.bands)}")


def subsystem_shares(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """Outside safety, where there are no constraints: which part in series weighs most."""
    survey, measure = assessment.survey, assessment.document.measure
    if assessment.result.lower or not can_be_shared_out(survey):
        return
    parts = sorted(shares(survey), key=lambda part: -part.share)
    if not (parts[1:] and parts[0].share):
        return
    yield Answer(f"The largest is {quote(parts[0].name)}, with {whole_percent(parts[0].share)}.")
    has_downtime = measure is UNAVAILABILITY
    yield table(
        "",
        [("Subsystem", 2), f"Own {measure.short_name}", "Downtime a year", "Share"],
        (
            (
                Name(part.name, [part.name] if part.name in survey.document.by_id else []),
                figure(part.value),
                Figure(part.value * YEAR, time_span(part.value * YEAR)) if has_downtime else "",
                share(part.share),
            )
            for part in parts
        ),
        "Each of them must work. Its own figure is that while the others do.",
    )


def _constraint_cells(part: Constraint) -> tuple[str, ...]:
    """SFF is rounded down, so that it never seems to reach the next band."""
    allowed = "–" if part.architecture is None else f"SIL {part.architecture}"
    has_sff = part.sff is not None and "SFF" not in part.missing
    return (
        part.vote,
        "–" if part.hft is None else str(part.hft),
        f"{floor(((part.sff or 0) + _ROUNDING) * 1000) / 10:g} %" if has_sff else "–",
        "–" if "type A or B" in part.missing else part.device_type or "–",
        "No SIL" if part.architecture == 0 else allowed,
        "–" if "systematic capability" in part.missing else str(part.capability or "–"),
    )


def trips(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    found, document = assessment.trips, assessment.document
    if outlet is REPORT and not found.rate and document.max_trip_rate is None:
        return
    if found.mean_time is not None and outlet is WINDOW:
        yield Answer(f"One in {time_span(found.mean_time)}.")
    yield Sentence(found.text) if found.mean_time and outlet is WINDOW else Answer(found.text)
    yield from map(Sentence, found.notes)
    if outlet is WINDOW:
        channels = (node for node in document.nodes if isinstance(node, Channel))
        if lacking := [n.id for n in channels if not (n.data.lambda_su or n.data.lambda_sd)]:
            yield Sentence(f"{quote(lacking[0])} has no safe rates.", lacking[:1], "lambda_su")
        if document.max_trip_rate is None:
            yield Sentence("No target for trips is set.", (), "max_trip_rate")
