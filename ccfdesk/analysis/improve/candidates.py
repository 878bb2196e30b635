"""Every change that could bring a function or a scenario nearer to its target."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest

from ccfdesk.analysis.architecture.subsystems import Series
from ccfdesk.analysis.improve import equipment, sharing, testing
from ccfdesk.analysis.improve.changes import Ladder, stations
from ccfdesk.analysis.improve.goals import Goal
from ccfdesk.analysis.lopa.frequency import harm_of
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.sil.shares import shares
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.scenarios import Cause

_MOST_CAUSES = 4


def candidates(project: ProjectAssessment, goal: Goal, most: int) -> list[Ladder]:
    """If there are over `most`, the most promising of each kind come first, then the next."""
    surveys = {name: project.function(name).survey for name in goal.parties(project.drawings)}
    found = [each for name in surveys for each in _of_drawing(project, name, surveys[name])]
    held = {name for survey in surveys.values() for name in survey.order}
    for cause, joined in _causes(project, goal):
        # Twins in two layers must be treated alike, or the change would raise a doubt.
        for station in stations(joined, project.project):
            if not held.isdisjoint(station.names):
                found += testing.changes_to_tests(station, joined.document)
                found += equipment.changes_to_devices(station, joined.document, project.project)
        found += _across_layers(project, cause, joined) if goal.is_scenario else ()
    distinct = {(each[0].title, frozenset(each[0].nodes)): each for each in reversed(found) if each}
    ladders = list(reversed(distinct.values()))
    if len(ladders) <= most:
        return ladders
    weights = {name: size for each in surveys.values() for name, size in _weights(each).items()}
    by_kind: dict[str, list[Ladder]] = defaultdict(list)
    for ladder in sorted(ladders, key=lambda each: -max(weights.get(n, 0) for n in each[0].nodes)):
        by_kind[ladder[0].kind].append(ladder)
    return [ladder for turn in zip_longest(*by_kind.values()) for ladder in turn if ladder]


def _causes(project: ProjectAssessment, goal: Goal) -> Iterator[tuple[Cause, Survey]]:
    """The scenario's causes, or a few that the function is a layer of, with their joined layers."""
    scenarios = project.drawings.scenarios.values()
    if goal.is_scenario:
        causes = list(project.drawings.scenarios[goal.name].causes)
    else:
        causes = [c for each in scenarios for c in each.causes if goal.name in c.parties]
    distinct = [*{cause.parties: cause for cause in causes if cause.parties[1:]}.values()]
    for cause in distinct[: None if goal.is_scenario else _MOST_CAUSES]:
        with suppress(InputError):
            yield cause, harm_of(project.drawings, cause).survey


def _of_drawing(project: ProjectAssessment, name: str, survey: Survey) -> Iterator[Ladder]:
    whole, drawing = project.project, survey.document
    found = list(stations(survey, whole))
    for station in found:
        yield from testing.changes_to_tests(station, drawing)
        yield from equipment.changes_to_devices(station, drawing, whole)
        yield equipment.further_leg(station, survey, name)
    if sum(any(node.data.tests for node in each.devices) for each in found) > 2:
        yield testing.all_twice_as_often([node for each in found for node in each.devices])
    yield from testing.changes_to_campaigns((n for each in found for n in each.devices), whole)
    yield from equipment.second_crews(survey)
    yield from sharing.changes_to_resources(survey, whole)


def _across_layers(project: ProjectAssessment, cause: Cause, joined: Survey) -> Iterator[Ladder]:
    drawings, whole = project.drawings, project.project
    cones = {party: set(drawings.cone(party)) for party in cause.parties}
    alone = {
        party: [
            name
            for name in drawings.cone(party)
            if all(name not in cone for other, cone in cones.items() if other != party)
        ]
        for party in cones
    }
    yield from sharing.changes_to_resources(joined, whole, list(alone.values()))
    for layer in cause.layers:
        if layer in drawings.functions:
            yield from sharing.devices_of_its_own(drawings, layer, set(alone[layer]))
    tested = {
        layer: names
        for layer in cause.layers
        if (names := [name for name in alone[layer] if whole.by_id[name].data.tests])
    }
    if len(tested) > 1:
        title = f"Test {' and '.join(map(quote, tested))} on different dates"
        yield (testing.staggered(title, list(tested.values())),)


def _weights(survey: Survey) -> dict[str, float]:
    """Roughly what each node's failures come to, to choose what is worth solving."""
    document = survey.document
    sizes = {name: _size(document, name) for name in survey.counted}
    weights = dict(sizes)
    with suppress(InputError):
        pairs = zip(Series(survey).subsystems, shares(survey), strict=True)
        weights |= {name: share.value for part, share in pairs for name in part.with_voter}
    for group in survey.groups:
        common = group.beta * sizes.get(group.members[0], 0.0)
        weights[group.resource] = weights.get(group.resource, 0.0) + common
    return weights


def _size(document: Document, name: str) -> float:
    data = document.by_id[name].data.in_operation
    if document.measure.is_rate:
        return data.lambda_du
    interval = max((test.interval for test in data.tests), default=document.mission_time)
    repair = min(data.mttr, document.mission_time) or document.mission_time
    return data.q + data.lambda_du * interval / 2 + data.lambda_dd * repair
