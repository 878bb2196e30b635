"""The longest test intervals that keep every target."""

from collections.abc import Iterator

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.improve.goals import Goal, reopened_doubts
from ccfdesk.analysis.improve.plan import Plan, cheapest_plan
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.basics.errors import count, name_list, quote
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Campaign
from ccfdesk.present.blocks import (
    REPORT,
    WORKBOOK,
    Answer,
    Block,
    Cell,
    Figure,
    Outlet,
    Remark,
    Sentence,
    listed,
    table,
    text_of,
    whole_percent,
)
from ccfdesk.present.ways import money


def of_a_drawing(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    """For a single drawing. One function of a project cannot speak for the others' campaigns."""
    if not (assessment.surroundings.is_in_project or assessment.surroundings.is_part):
        yield from of_a_project(ProjectAssessment(assessment.document), outlet)


def of_a_project(project: ProjectAssessment, outlet: Outlet) -> Iterator[Block]:
    if any(campaign.allowed for campaign in project.project.campaigns):
        yield from proposal(project, cheapest_plan(project), outlet)


def changed_by(plan: Plan, project: Document) -> list[Campaign]:
    return [each for each in project.campaigns if plan.intervals[each.id] != each.interval]


def proposal(project: ProjectAssessment, plan: Plan, outlet: Outlet) -> Iterator[Block]:
    document = project.project
    yield _answer(plan, document)
    is_news = outlet is not REPORT or changed_by(plan, document)
    if plan.unreachable:
        names = [goal.name for goal in plan.unreachable]
        yield Sentence(f"No choice of intervals reaches the target of {name_list(names, 6)}.")
        if worse := [goal.name for goal in plan.unreachable if _is_worse(plan, goal)]:
            yield Sentence(f"The allowed intervals make {name_list(worse, 6)} worse than today.")
        elif is_news:
            yield Sentence("The proposal leaves none of those worse than it is.")
        yield from map(Sentence, _held_by_missed_targets(plan))
    if names := [goal.name for goal in plan.without_target]:
        yield Sentence(f"With no target, nothing holds back the tests of {name_list(names, 6)}.")
    if not is_news:  # the test plan has these intervals
        return
    saving, unit = plan.present_cost - plan.cost, " [h]" * (outlet is WORKBOOK)
    totals = (money(cost, document) for cost in (plan.present_cost, plan.cost, saving))
    yield table(
        "",
        [
            ("Campaign", 1.8),
            "Now" + unit,
            "Proposed" + unit,
            ("Bound by", 2.2),
            "A year now",
            "A year then",
            "Saves",
        ],
        [
            *(_row(each, plan, document) for each in document.campaigns),
            ["All", "", "", "", *totals],
        ],
    )
    yield from map(Remark, _remarks(project, plan))


def _held_by_missed_targets(plan: Plan) -> Iterator[str]:
    """A target that is missed anyway still costs tests, since it may not get worse."""
    for goal in plan.unreachable:
        if held := [name for name, goals in plan.binding.items() if goal in goals]:
            yield (
                f"{quote(goal.name)} misses its target anyway, yet it holds back"
                f" {name_list(held, 4)}, since the plan may not make it worse. Mend it first,"
                " then plan again."
            )


def _is_worse(plan: Plan, goal: Goal) -> bool:
    return plan.after[goal].cautious > plan.before[goal].cautious * (1 + 1e-6)


def _answer(plan: Plan, project: Document) -> Answer:
    saving = plan.present_cost - plan.cost
    amount = text_of(money(abs(saving), project))
    every = "every target that can be kept" if plan.unreachable else "every target"
    if not changed_by(plan, project):
        best = "the cheapest that keep" if plan.proven else "the cheapest found that keep"
        text = f"The present intervals are {best} {every}."
    elif saving > 0:
        share = whole_percent(saving / plan.present_cost)
        text = f"The proposed intervals keep {every}, and save {amount} a year, which is {share}."
    else:
        text = f"The proposed intervals keep {every}, and cost {amount} a year more than today's."
    return Answer(text, "doubt" if plan.unreachable else "good")


def _row(campaign: Campaign, plan: Plan, project: Document) -> list[Cell]:
    now, then = campaign.interval, plan.intervals[campaign.id]
    names = [goal.name for goal in plan.binding[campaign.id]]
    bound: Cell = Figure(len(names), listed(names, 3), ", ".join(names))
    if not campaign.allowed:
        bound = "Its interval is fixed"
    elif not names:
        bound = "The longest allowed" if then >= max(campaign.allowed) else "Nothing"
    costs = (campaign.cost / now, campaign.cost / then, campaign.cost / now - campaign.cost / then)
    return [
        campaign.id,
        *(Figure(hours, PERIOD.show(hours)) for hours in (now, then)),
        bound,
        *(money(cost, project) for cost in costs),
    ]


def _remarks(project: ProjectAssessment, plan: Plan) -> Iterator[str]:
    yield (
        "No allowed plan is cheaper: that is proven."
        if plan.proven
        else "This is the cheapest plan that was found. There are too many to prove that."
    )
    loads = {
        goal: standing.cautious / limit
        for goal, standing in plan.after.items()
        if standing.reaches and (limit := goal.limits(project).get(goal.measure(project)))
    }
    if loads:
        goal = max(loads, key=loads.__getitem__)
        measure = goal.measure(project)
        figure, most = map(measure.show, (plan.after[goal].cautious, goal.limits(project)[measure]))
        yield f"{quote(goal.name)} comes closest to its target, at {figure} against {most}."
    if resting := [g.name for g, then in plan.after.items() if then.has_accepted_doubts]:
        yield (
            f"The figures of {name_list(resting, 4)} leave accepted doubts out. The plan was not"
            " checked without those acceptances."
        )
    if any(each.has_accepted_doubts for each in plan.before.values()):
        yield (
            "A new interval opens the accepted doubts about its equipment again, which may bind a"
            " campaign."
        )
    if reopened := [
        goal.name for goal, then in plan.after.items() if reopened_doubts(plan.before[goal], then)
    ]:
        yield f"Accepted doubts open again in {name_list(reopened, 4)}."
    if unsure := [g.name for g, then in plan.after.items() if then.reaches and then.state != "met"]:
        yield (
            f"The figures hold, but {count(len(unsure), 'target')} cannot be shown yet, for other"
            f" causes: {name_list(unsure, 4)}."
        )
