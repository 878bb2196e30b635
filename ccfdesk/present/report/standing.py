"""Where a function or a scenario stands, and what remains to be done about it."""

from collections.abc import Iterator

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.weighing import TONES, NextStep, State
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import ratio
from ccfdesk.model.records.measures import PFD_AVG, is_below
from ccfdesk.model.records.prices import ChosenWay
from ccfdesk.present.blocks import Toned, whole_percent
from ccfdesk.present.project import ScenarioLine

NO_RESULT = Toned("No result", "doubt")
_NOTICEABLE = 1.01
_WORDS: dict[State | None, str] = {
    "met": "Met",
    "not shown": "Not shown",
    "missed": "Missed",
    None: "No target",
}


def standing(state: State | None) -> Toned:
    return Toned(_WORDS[state], TONES[state])


def scenario_standing(line: ScenarioLine) -> Toned:
    return Toned(line.headline, line.found.verdict.tone) if line.found else NO_RESULT


def cautious_figure(assessment: Assessment) -> float | None:
    """The figure if all the open doubts are real, where that is noticeably worse."""
    verdict = assessment.verdict
    figure = verdict.cautious.figure if verdict.cautious and verdict.has_figure else 0.0
    return figure if figure > _NOTICEABLE * verdict.figure else None


def margin(assessment: Assessment) -> str:
    """To follow "Met": the room that is left even if the open doubts are real, and on what."""
    verdict, document = assessment.verdict, assessment.document
    if verdict.state != "met":
        return ""
    rooms: dict[str, float] = {}
    for measure, limit in document.limits.items():
        figure, name = assessment.result.of(measure), measure.name
        name = name if measure.bands else name[:1].lower() + name[1:]
        if figure and verdict.cautious and measure is document.measure:
            figure = max(figure, verdict.cautious.figure)
            name = f"cautious {name}" if cautious_figure(assessment) else name
        rooms |= {name: limit / figure} if figure else {}
    if (most_trips := document.as_read.max_trip_rate) and assessment.trips.rate:
        rooms["spurious trips"] = most_trips / assessment.trips.rate
    if not rooms:
        return ""
    name, room = min(rooms.items(), key=lambda pair: pair[1])
    amount = f"{int(100 * room - 100)} %" if room < 2 else f"factor {ratio(room)}"
    return f"{amount} to spare on {name}"


def not_built(way: ChosenWay) -> str:
    return f"The verdict holds only once this change is carried out: {way.title}."


def to_do(assessment: Assessment) -> str:
    """The next thing to do for a function; empty if its target is met beyond doubt."""
    verdict = assessment.verdict
    if verdict.state == "missed":
        return " ".join(_why_missed(assessment))
    if verdict.next_step:
        return _step(verdict.next_step)
    if verdict.state is None:
        return "Set a target."
    return next((_step(NextStep(p.message, doubt=p)) for p in verdict.open_doubts), "")


def to_do_for_scenario(line: ScenarioLine) -> str:
    if line.found is None:
        return line.error
    verdict, limit = line.found.verdict, line.scenario.tolerable
    if verdict.next_step:
        return _step(verdict.next_step)
    if verdict.state == "missed":
        excess = line.found.frequency / limit if limit else 0
        often = f": it comes {ratio(excess)} times too often" if excess > 1 else ""
        return f"Add a layer, or improve or separate those that there are{often}."
    return "Set a tolerable frequency." if verdict.state is None else ""


def _step(step: NextStep) -> str:
    if step.doubt:
        return f"Cure this doubt, or accept it with a reason: {step.text}"
    return f"Complete the data. {step.text}" if step.field else step.text


def _why_missed(assessment: Assessment) -> Iterator[str]:
    yield "Change the design."
    for measure, limit in assessment.document.limits.items():
        if (figure := assessment.result.of(measure)) and not is_below(figure, limit):
            yield f"{measure.name} is {ratio(figure / limit)} times what the target allows."
            yield from filter(None, [_heaviest(assessment)])
    yield from _barring_constraints(assessment)
    yield from (lead.text for lead in assessment.verdict.limits if lead.field == "max_trip_rate")


def _barring_constraints(assessment: Assessment) -> Iterator[str]:
    """Also those that a better figure would only then run into."""
    verdict, target = assessment.verdict, assessment.document.target
    if target is None or (limit := assessment.document.target_limit) is None:
        return
    wanted = target.sil or PFD_AVG.band(limit)
    if verdict.sil < min(wanted, verdict.band):
        yield from (lead.text for lead in verdict.limits if lead.field != "max_trip_rate")
    elif weak := [
        part.name
        for part in verdict.subsystems
        if any(sil is not None and sil < wanted for sil in (part.architecture, part.capability))
    ]:
        yield f"The constraints of {name_list(weak, 3)} do not allow SIL {wanted} either."


def _heaviest(assessment: Assessment) -> str:
    if not assessment.document.intent.has_sil or not assessment.verification.parts[1:]:
        return ""
    part, weight = max(assessment.verification.parts, key=lambda pair: pair[1].share)
    return f"{quote(part.name)} causes {whole_percent(weight.share)} of it."
