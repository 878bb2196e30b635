"""What the figure asks of operations: the test plan, and the assumptions that it rests on."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import DURATION, MONTH, PERIOD, percent
from ccfdesk.model.editing.operation import longest_service
from ccfdesk.model.project.campaigns import kinds_of_tests
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import ProofTest

TEST_HEAD = ("Equipment", "Test", "Every", "First at", "Coverage", "Bypass")
LIFE_HEAD = ("Equipment", "Useful life", "Overhaul every", "Replace by", "State")
_Place = tuple[int, float, tuple[str, ...]]  # of a line: its campaign, interval and cells


class PlanLine(NamedTuple):
    """Equipment that is treated alike. The cells follow the first heading."""

    nodes: tuple[str, ...]
    cells: tuple[str, ...]
    test: ProofTest | None = None


def proof_tests(survey: Survey) -> list[PlanLine]:
    """By campaign, in the project's order, and then the other tests by their interval."""
    places = {campaign.id: at for at, campaign in enumerate(survey.document.campaigns)}
    alike: dict[_Place, list[str]] = defaultdict(list)
    tests: dict[_Place, ProofTest] = {}
    for node in map(survey.document.by_id.__getitem__, survey.counted):
        if node.data.lambda_du and not node.data.tests:
            alike[len(places), inf, ("never tested", "", "", "", "")].append(node.id)
        for test, kind in zip(node.data.tests, kinds_of_tests(node.data), strict=True):
            every = PERIOD.show(test.interval) + (" (assumed)" if "tests" in node.assumed else "")
            bypass = DURATION.show(test.bypass) if test.bypass else ""
            cells = (kind, every, _date(test.first_time), percent(test.coverage), bypass)
            key = places.get(test.campaign or "", len(places)), test.interval, cells
            alike[key].append(node.id)
            tests[key] = test
    return [PlanLine(tuple(alike[key]), key[-1], tests.get(key)) for key in sorted(alike)]


def _date(hours: float) -> str:
    """A test that follows another's bypass reads as 1 yr + 8 h."""
    rest = hours % MONTH
    if hours > MONTH and 0 < rest < 168:
        return f"{PERIOD.show(hours - rest)} + {DURATION.show(rest)}"
    return PERIOD.show(hours)


def replacements(survey: Survey) -> list[PlanLine]:
    alike: dict[tuple[float, tuple[str, ...]], list[str]] = defaultdict(list)
    mission = survey.document.mission_time
    for node in map(survey.document.by_id.__getitem__, survey.counted):
        if (life := node.data.useful_life) is not None:
            every = ", ".join(PERIOD.show(t.interval) for t in node.data.tests if t.replaces)
            first = min(
                [life, *(t.first_time for t in node.data.tests if t.replaces and t.first_time)]
            )
            is_worn = longest_service(node.data, mission) > life * (1 + 1e-9)
            state = "serves past its life" if is_worn else "within its life"
            alike[first, (PERIOD.show(life), every, _date(first), state)].append(node.id)
    return [PlanLine(tuple(alike[key]), key[1]) for key in sorted(alike)]


def takes_trip_credit(survey: Survey) -> bool:
    """Whether the figure is a PFH that leaves out some detected failures, as tripping the plant."""
    document = survey.document
    data = (document.by_id[name].data for name in survey.counted)
    is_open = document.measure.is_rate and document.trip_on_detected
    return is_open and any(each.lambda_dd and not each.on_detected for each in data)


def operating_assumptions(
    survey: Survey, listed: Callable[[Sequence[str]], str] | None = None
) -> list[str]:
    """Each credit that the figure takes from how the plant is run, in a sentence."""
    document = survey.document
    nodes = [document.by_id[name] for name in survey.counted]
    said: dict[str, list[str]] = defaultdict(list)
    for node in nodes:
        data = node.data
        for supply in node.fail_safe:
            said[f"Loss of {quote(supply)} brings these to their safe state"].append(node.id)
        if data.lambda_dd and data.on_detected == "trip":
            said["These vote to trip when they detect a failure of their own"].append(node.id)
        elif data.lambda_dd:
            said[
                f"A detected failure is restored in {DURATION.show(data.mttr)}, on average"
            ].append(node.id)
        if data.lambda_du and data.tests:
            repair = f"within {DURATION.show(data.mrt)}" if data.mrt else "at once"
            said[f"A failure that a test finds is repaired {repair}"].append(node.id)
            if not data.is_bypassed:
                said["These stay in service during their tests, or the plant is stopped"].append(
                    node.id
                )
        if data.lambda_du and data.useful_life is None:
            said["No useful life is given, so these must last for the whole mission"].append(
                node.id
            )
    listed = listed or (lambda names: name_list(names, len(names)))
    lines = [f"{text}: {listed(names)}." for text, names in sorted(said.items())]
    if takes_trip_credit(survey):
        lines.append(
            "PFH takes credit for a trip whenever detected failures alone defeat the function."
            " That holds only if the design does trip then."
        )
    lines += [p.message for p in survey.problems if p.code in ("bypassed", "bypass-hours")]
    if any(document.by_id[group.members[0]].data.tests for group in survey.groups):
        lines.append(
            "When a test finds one of a group failed, the others are checked and repaired too."
        )
    return [*lines, f"After {PERIOD.show(document.mission_time)}, all equipment is as new."]


def all_equipment(project: Document, surveys: Sequence[Survey]) -> Survey:
    """Stands for a whole project in the plan and the lists of inputs. It is never solved."""
    counted = {name for survey in surveys for name in survey.counted}
    groups = {(g.resource, g.members): g for survey in surveys for g in survey.groups}
    assumed = {each: None for survey in surveys for each in survey.assumed}
    own = tuple(name for name in project.by_id if name in counted)
    return Survey(project, None, (), tuple(groups.values()), (), (), tuple(assumed), own, {})
