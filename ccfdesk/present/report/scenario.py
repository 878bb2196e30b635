"""What a report says of a scenario, so that an assessor can check why it is not the product."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from ccfdesk.analysis.lopa.needs import Need
from ccfdesk.analysis.scenario import ScenarioAssessment
from ccfdesk.analysis.scenario_cuts import main_cut_sets
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.basics.units import percent, ratio
from ccfdesk.present.blocks import Table, Toned, share, table, yearly
from ccfdesk.present.doubts import of_scenario
from ccfdesk.present.project import ScenarioLine
from ccfdesk.present.report.devices import SNUG, Item, tags
from ccfdesk.present.report.function import doubt_items, together
from ccfdesk.present.report.standing import NO_RESULT, scenario_standing

_MOST_CUT_SETS, _MOST_NAMES = 3, 6


class ScenarioStory(NamedTuple):
    standing: Toned
    items: list[Item]
    cut_sets: Table | None = None


def scenario_story(line: ScenarioLine, told: Container[object], is_full: bool) -> ScenarioStory:
    """`told` has the keys of the doubts that the functions' own pages give."""
    scenario, found = line.scenario, line.found
    severity = scenario.severity and f"(severity: {scenario.severity})"
    harm = f"{scenario.consequence} {severity}".strip()
    items = [Item("Consequence:", harm)] if harm else []
    if found is None:
        return ScenarioStory(NO_RESULT, [*items, Item("", line.error)])
    items += [Item("", found.verdict.sentence), *_needs(found), *_reasons(found), *_groups(found)]
    prices = {id(doubt.problem): doubt.price for doubt in of_scenario(found)}
    own = [problem for problem in found.verdict.problems if problem.key not in told]
    items += doubt_items(
        own, lambda problem: prices.get(id(problem), ""), len(own) if is_full else 1
    )
    try:
        return ScenarioStory(scenario_standing(line), items, _cut_sets(found))
    except InputError as error:
        return ScenarioStory(scenario_standing(line), [*items, Item("Cut sets:", str(error))])


def _needs(found: ScenarioAssessment) -> Iterator[Item]:
    def said(need: Need) -> str:
        if need.rrf is None:
            return f"no improvement of {need.function} alone is enough"
        if need.rrf <= 1:
            return f"{need.function} none"
        level = {5: "above SIL 4", 0: "below SIL 1"}.get(need.sil or 0, f"SIL {need.sil}")
        has = f", and has {ratio(1 / need.reached)}" if need.reached else ""
        return f"{need.function} {ratio(need.rrf)} ({level}){has}"

    if found.needs:
        yield Item("Risk reduction needed:", f"{'; '.join(map(said, found.needs))}.")


def _reasons(found: ScenarioAssessment) -> Iterator[Item]:
    for figures, reasons in zip(found.causes, found.reasons, strict=True):
        if reasons:
            cause = quote(figures.cause.name) if found.causes[1:] else "it"
            lead = f"Why {cause} is {ratio(figures.frequency / figures.product)} times the product:"
            yield Item(lead, " ".join(reason.text for reason in reasons))


def _groups(found: ScenarioAssessment) -> Iterator[Item]:
    """As they form when the layers are solved together, which may join those of two functions."""
    said: dict[tuple[str, frozenset[str]], str] = {}
    for figures in found.causes:
        for group in figures.harm.survey.groups if figures.harm else ():
            cones = ((party, found.drawings.cone(party)) for party in figures.cause.parties)
            hit = [party for party, cone in cones if any(m in cone for m in group.members)]
            across = f", across {name_list(hit)}" if hit[1:] else ""
            members = tags(group.members, _MOST_NAMES)
            text = f"{group.resource} (β {percent(group.beta)}) on {members}{across}"
            said.setdefault((group.resource, frozenset(group.members)), text)
    largest = (
        text
        for (resource, members), text in said.items()
        if not any(resource == other and members < wider for other, wider in said)
    )
    yield Item("Groups:", f"{'; '.join(largest) or 'None'}.")


def _cut_sets(found: ScenarioAssessment) -> Table:
    rows = (
        [
            cut.cause if found.causes[1:] else "",
            together(cut.events),
            yearly(cut.frequency),
            share(cut.frequency / found.frequency),
        ]
        for cut in main_cut_sets(found.causes, _MOST_CUT_SETS)
    )
    return table("", [("Cause", 1.5), ("Main cut sets", 4), ("A year", SNUG), ("Share", 1)], rows)
