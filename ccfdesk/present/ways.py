"""The ways to a target, and those that were chosen."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from math import floor

from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.improve.goals import TRIPS, Goal, goals_of, reopened_doubts, standing_of
from ccfdesk.analysis.improve.ways import MOST_OTHERS, Effect, Way, Ways, ways_to_target
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.basics.errors import InputError, count, name_list, quote
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.basics.units import YEAR, plain, ratio, scientific
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import OUTAGES, Measure
from ccfdesk.model.records.prices import ChosenWay, Prices
from ccfdesk.present.blocks import (
    WINDOW,
    WORKBOOK,
    Answer,
    Block,
    Cell,
    Column,
    Figure,
    Heading,
    Name,
    Offer,
    Outlet,
    Remark,
    Table,
    Toned,
    figure,
    listed,
    table,
)
from ccfdesk.present.figures import CAUTIOUS

_MOST_ON_PAPER = 6
_THIN = 0.05  # a margin, as a share of the limit
_MOST_GOALS, _MOST_NODES, _TRIED_FOR_A_FILE = 12, 300, 24  # so that a file is written in good time
Limits = Mapping[Measure, float]


def money(per_hour: float | None, project: Document) -> Cell:
    """A cost for one year."""
    if per_hour is None:
        return ""
    amount, currency = per_hour * YEAR, project.prices.currency if project.prices else ""
    number = f"{abs(amount):,.0f}" if abs(amount) >= 100 else plain(abs(amount), 3)
    return Figure(amount, f"{'−' * (amount < -1e-9)}{number} {currency}".strip())


def ways_of(project: ProjectAssessment, goal: Goal, outlet: Outlet) -> list[Block]:
    """Its offers edit the whole project. Raises InputError."""
    if outlet is WINDOW:
        found = ways_to_target(project, goal)
    else:
        found = ways_to_target(project, goal, _TRIED_FOR_A_FILE)
    shown = found.ways if outlet in (WINDOW, WORKBOOK) else found.ways[:_MOST_ON_PAPER]
    limits = goal.limits(project)
    rows = [_row(way, found, limits, project.project, outlet) for way in shown]
    answer = _answer(found, limits, project.project)
    if goal.is_scenario and outlet is WINDOW:
        answer = answer._replace(text=f"For {quote(goal.name)}, {_lowered(answer.text)}")
    return [
        answer,
        table("", _columns(found, project), rows),
        *map(Remark, _remarks(found, shown, project)),
        *([chosen_ways(project, goal.name)] if outlet is WINDOW else []),
    ]


def of_a_drawing(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """For the report and the workbook of one function."""
    drawing = assessment.document
    if assessment.surroundings.is_in_project:
        drawing = replace(
            drawing, chosen=tuple(w for w in drawing.chosen if w.goal == drawing.title)
        )
    with suppress(InputError):
        if drawing.chosen or (drawing.limits and standing_of(assessment).is_short):
            yield from of_a_project(ProjectAssessment(drawing), outlet)


def of_a_project(project: ProjectAssessment, outlet: Outlet) -> Iterator[Block]:
    """The ways that were chosen, and those for each function and scenario that falls short."""
    if project.project.chosen:
        yield chosen_ways(project)
    short = [goal for goal in goals_of(project.drawings) if falls_short(project, goal)]
    small = short[:_MOST_GOALS] if len(project.project.nodes) <= _MOST_NODES else []
    for goal in small:
        answer, ways, *remarks = ways_of(project, goal, outlet)
        assert isinstance(ways, Table)
        yield from [] if project.drawings.is_single else [Heading(goal.name)]
        title = f"Ways for {goal.name}" if outlet is WORKBOOK else ""
        yield from (answer, ways._replace(title=title), *remarks)
    if rest := [goal.name for goal in short if goal not in small]:
        yield Remark(f"The window shows the ways for {name_list(rest, 6)}.")


def falls_short(project: ProjectAssessment, goal: Goal) -> bool:
    with suppress(InputError):
        return bool(goal.limits(project)) and goal.standing(project).is_short
    return False


def chosen_ways(project: ProjectAssessment, only_for: str = "") -> Table:
    is_single = project.drawings.is_single

    def without(way: ChosenWay, document: Document) -> Document:
        return replace(document, chosen=tuple(each for each in document.chosen if each != way))

    def shown(name: str, value: float) -> Cell:
        goal = Goal(
            project.drawings.names[0] if is_single else name, name in project.drawings.scenarios
        )
        is_known = goal.is_scenario or goal.name in project.drawings.names
        return _figure(goal.measure(project), value, True) if is_known else ""

    rows = [
        [
            "" if is_single or only_for else way.goal,
            way.title,
            shown(way.goal, way.before),
            shown(way.goal, way.after),
            money(way.cost, project.project),
            way.assumes,
            Offer("Forget", "Forget a chosen way", partial(without, way)),
        ]
        for way in project.project.chosen
        if is_single or only_for in ("", way.goal)
    ]
    columns: list[str | tuple[str, float]] = [
        "For",
        ("Change", 2.4),
        ("Before", 1.1),
        ("After", 1.1),
        "Cost a year",
        ("Assumes", 4),
    ]
    note = "Figures and costs are those at the time of the choice. Later edits are not followed."
    return table("Chosen ways", [*columns, ""], rows, note)


def _answer(found: Ways, limits: Limits, project: Document) -> Answer:
    ways, reaching = found.ways, [way for way in found.ways if way.after.reaches]
    if not found.now.figure:
        return Answer("There is no figure to improve yet.")
    if not found.now.is_short:
        if not ways:
            return Answer("None of the usual changes lowers the figure.")
        lead = "The target holds. " if found.now.state else ""
        return Answer(f"{lead}What would help most: {_lowered(ways[0].title)}.")
    if not reaching:
        further = " Apply the one that gains most, and look again." if ways else ""
        return Answer(
            f"None of the changes reaches the target, alone or with others.{further}", "bad"
        )
    best, cost = reaching[0], money(reaching[0].cost, project)
    thin = _thin_margin(best, found.measure, limits)
    title = f"{_lowered(best.title)}." + f" It passes {thin}." * bool(thin)
    if found.is_by_cost and isinstance(cost, Figure):
        return Answer(f"The cheapest way, at {cost.text} a year: {title}")
    return Answer(f"The simplest way: {title}")


def _lowered(title: str) -> str:
    return title[0].lower() + title[1:]


def _columns(found: Ways, project: ProjectAssessment) -> list[Column]:
    name = " ".join(filter(None, (found.measure.name, found.measure.unit)))
    return [
        Column("Change", 4.5),
        Column(name, 1.15),
        Column(CAUTIOUS, 1.15),
        Column("RRF", 0.7),
        Column("Verdict", 1.3),
        Column("Trips a year" if _has_trips(found, project) else "Outages a year", 0.8),
        Column("Cost a year", 0.9),
        Column("Also changes", 1.2, [WORKBOOK]),
        Column("Assumes", 3.4, [WORKBOOK]),
        Column(""),
    ]


def _has_trips(found: Ways, project: ProjectAssessment) -> bool:
    return found.goal.is_scenario or project.function(found.goal.name).document.intent.has_sil


def _figure(measure: Measure, value: float, with_unit: bool = False) -> Cell:
    return figure(value * measure.scale, measure.unit if with_unit else "")


def _row(way: Way, found: Ways, limits: Limits, project: Document, outlet: Outlet) -> list[Cell]:
    after, measure, rate = way.after, found.measure, way.interruptions * YEAR
    is_priced = project.prices is not None or bool(way.cost)
    reopened = reopened_doubts(way.before, after)
    assumes = way.assumes + f" It opens {count(reopened, 'accepted doubt')} again." * bool(reopened)
    assumes, others = _why_higher(way, measure) + assumes, _others(way.others)
    is_doubted = after.cautious > after.figure * (1 + 1e-9)
    also = f" Also changes {listed(others, 3)}." if others else ""
    return [
        Name(way.title, way.nodes, "" if outlet is WORKBOOK else assumes + also),
        _figure(measure, after.figure),
        _figure(measure, after.cautious) if is_doubted else "",
        Figure(1 / after.figure, ratio(1 / after.figure)) if measure.has_risk_reduction else "",
        _verdict(way, measure, _thin_margin(way, measure, limits)),
        Figure(rate, plain(rate, 3)) if rate else "",
        money(way.cost, project) if is_priced else "",
        ", ".join(others),
        assumes,
        Offer("Apply", way.title, way.chosen),
    ]


def _why_higher(way: Way, measure: Measure) -> str:
    if not way.raises_figure:
        return ""
    before, after = (measure.show(each.cautious) for each in (way.before, way.after))
    if way.after.cautious >= way.before.cautious:
        return f"It helps another part of the target, and raises this figure from {before}. "
    return (
        "Its figure includes what today is only a doubt. With the doubts taken as real in both,"
        f" {before} falls to {after}. "
    )


def _thin_margin(way: Way, measure: Measure, limits: Limits) -> str:
    """By how much a way that reaches the target keeps its nearest limit, if that is little."""
    figures = {OUTAGES: way.interruptions, TRIPS: way.interruptions, measure: way.after.cautious}
    margins = (1 - figures.get(each, 0.0) / limit for each, limit in limits.items() if limit)
    if not way.after.reaches or (margin := min(margins, default=1.0)) >= _THIN:
        return ""
    return f"by only {floor(margin * 1000) / 10:g} %" if margin >= 0.001 else "by under 0.1 %"


def _verdict(way: Way, measure: Measure, thin: str) -> Cell:
    standing = way.after
    cap = f" ({', '.join(standing.capped_by)})" if standing.capped_by else ""
    if any(effect.is_harmed for effect in way.others):
        return Toned("Costs another target", "bad")
    if standing.state is None:
        level = f"SIL {standing.sil}" if standing.sil else "No SIL"
        return level + cap if measure.bands else ""
    if standing.state == "met":
        return Toned(f"Reaches it {thin}".strip(), "good")
    if standing.reaches:
        return Toned(f"Not shown; passes {thin}" if thin else "Not shown", "doubt")
    return Toned(f"Falls short{cap}", "bad")


def _others(effects: Sequence[Effect]) -> list[str]:
    def told(effect: Effect) -> str:
        before, after = effect.before, effect.after
        if before is None or after is None or before.reaches == after.reaches:
            return effect.goal.name
        outcome = "reaches its target" if after.reaches else "falls short"
        return f"{effect.goal.name} (then {outcome})"

    return [told(each) for each in sorted(effects, key=lambda each: not each.is_harmed)]


def _remarks(found: Ways, shown: Sequence[Way], project: ProjectAssessment) -> Iterator[str]:
    now, measure = found.now, found.measure
    if not shown:
        return
    today = f"Today: {measure.name} {measure.show(now.figure)}"
    if now.cautious > now.figure * (1 + 1e-9):
        today += f", or {scientific(now.cautious * measure.scale)} if the doubts are real"
    if found.interruptions:
        what = "spurious trips" if _has_trips(found, project) else "outages"
        today += f"; {plain(found.interruptions * YEAR, 3)} {what} a year"
    yield f"{today}."
    if any(way.after.reaches and way.after.state != "met" for way in shown):
        yield "Not shown: the figure then holds, but open doubts or missing data remain."
    if now.capped_by:
        yield f"{' and '.join(now.capped_by)} limits the SIL, so a lower figure will not raise it."
    if project.project.prices and (lacking := {p: None for w in shown for p in w.lacking_prices}):
        labels = [declared(Prices)[name].label for name in lacking]
        yield f"Some ways have no cost, since there is no price for {name_list(labels, 9)}."
    if any(len(way.others) > MOST_OTHERS for way in shown):
        yield f"Of the others that a way changes, the first {MOST_OTHERS} were judged again."
    if found.untried:
        yield f"The changes that looked best were solved, and {found.untried:,} more were not."
