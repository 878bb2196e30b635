"""What a report says of a scenario, so that an assessor can check why it is not the product."""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from ccfdesk.analysis.lopa.needs import Need
from ccfdesk.analysis.scenario import ScenarioAssessment
from ccfdesk.analysis.scenario_cuts import main_cut_sets
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.basics.units import per_year, percent, ratio
from ccfdesk.present.blocks import Column, Table, Toned, share, table, yearly
from ccfdesk.present.doubts import of_scenario
from ccfdesk.present.project import ScenarioLine
from ccfdesk.present.report.devices import SNUG, Item, tags
from ccfdesk.present.report.doubts import doubt_items
from ccfdesk.present.report.function import together
from ccfdesk.present.report.standing import NO_RESULT, scenario_standing
from ccfdesk.present.scenarios import PER_YEAR, rows_of

_MOST_CUT_SETS, _MOST_NAMES = 3, 6


class ScenarioStory(NamedTuple):
    standing: Toned
    items: list[Item]
    cut_sets: Table | None = None


def printed_worksheet(lines: Sequence[ScenarioLine]) -> Table:
    """With fewer columns of words, so that each figure has the room that it needs."""
    rows = (
        [
            "\N{NO-BREAK SPACE}" * 3 * bool(at) + name + " (control fails)" * bool(control),
            frequency,
            "; ".join(filter(None, (layers, modifiers))),
            *results,
        ]
        for line in lines
        for at, (name, frequency, control, layers, modifiers, *results) in enumerate(
            rows_of(line.scenario, line)
        )
    )
    figures = ("Product", "Exact", "If the doubts\nare real", "Tolerable")
    columns = [
        Column("Scenario and its causes", 1.3),
        Column("Frequency", 0.95),
        Column("Layers, each with its PFDavg; modifiers", 1.7),
        *(Column(title, SNUG) for title in figures),
        Column("Verdict", 1.1),
    ]
    return table("", columns, rows, PER_YEAR)


def scenario_story(line: ScenarioLine, told: Container[object], is_full: bool) -> ScenarioStory:
    """`told` has the keys of the doubts that are open on the functions' own pages."""
    scenario, found = line.scenario, line.found
    severity = scenario.severity and f"(severity: {scenario.severity})"
    harm = f"{scenario.consequence} {severity}".strip()
    items = [Item("Consequence:", harm)] if harm else []
    if found is None:
        return ScenarioStory(NO_RESULT, [*items, Item("", line.error)])
    items += [Item("", found.verdict.sentence), *_needs(found), *_reasons(found), *_groups(found)]
    prices = {id(doubt.problem): doubt.price for doubt in of_scenario(found)}
    own = [p for p in found.verdict.problems if not (p.is_open and p.key in told)]
    items += doubt_items(
        own,
        lambda problem: prices.get(id(problem), ""),
        per_year,
        len(own) if is_full else 1,
        with_slight=per_year(found.verdict.cautious) != per_year(found.frequency),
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
            return f"none from {need.function}"
        has = f", and has {ratio(1 / need.reached)}" if need.reached else ""
        return f"{need.function} must give {ratio(need.rrf)} here ({need.band}){has}"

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
