"""What remains to be done before a project's figures hold, as its first page lists it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.nodes import Markov, Output
from ccfdesk.present.blocks import Table, listed, table
from ccfdesk.present.project import FunctionLine, ScenarioLine
from ccfdesk.present.report.devices import SNUG
from ccfdesk.present.report.names import function_tags, local_names, renamer
from ccfdesk.present.report.standing import not_built, to_do, to_do_for_scenario

_MOST_CONCERNED = 12
_Point = tuple[str, list[str]]  # what is to be done, and whom it concerns


def open_points(
    whole: ProjectAssessment, functions: Sequence[FunctionLine], scenarios: Sequence[ScenarioLine]
) -> Table:
    """What is to be done about several functions or scenarios is told once."""
    concerned: dict[str, list[str]] = defaultdict(list)
    solved = {line.name: whole.function(line.name) for line in functions if line.verdict}
    for line in functions:
        concerned[to_do(solved[line.name]) if line.verdict else line.error].append(line.name)
    for scenario in scenarios:
        concerned[to_do_for_scenario(scenario)].append(scenario.scenario.id)
    for way in whole.project.chosen:
        concerned[not_built(way)].append(way.goal)
    concerned.update((*_assumed(solved), *_edited(solved)))
    if unchecked := [name for name, each in solved.items() if each.open_checks]:
        concerned["Complete the dependency checklist of the redundant channels."] = unchecked
    concerned.pop("", None)
    tags = function_tags([line.name for line in functions])

    def row(number: int, text: str, names: Sequence[str]) -> list[str]:
        if not names[1:] and names[0] in solved:
            text = renamer(local_names(names[0], solved[names[0]].document))(text)
        is_all = names[2:] and set(names) == tags.keys()
        who = listed([tags.get(name, name) for name in names], _MOST_CONCERNED)
        return [str(number), "All functions" if is_all else who, text]

    rows = (row(number, *point) for number, point in enumerate(concerned.items(), 1))
    head = [("No.", SNUG), ("Concerns", 1), ("What remains to be done", 3.4)]
    return table("Open points", head, rows)


def _assumed(solved: Mapping[str, Assessment]) -> Iterator[_Point]:
    """A point for each kind of value, so that a weighty one is not lost among the rest."""
    found: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
    for name, assessment in solved.items():
        for assumed in assessment.survey.assumed:
            found[assumed.field].append((name, assumed.node, assumed.value))
    for field, entries in found.items():
        names, nodes, values = (list(dict.fromkeys(c)) for c in zip(*entries, strict=True))
        value = "" if values[1:] else f" ({values[0]})"
        label = FIELDS[field].label
        yield f"Confirm what is assumed for {name_list(nodes, 2)}: {label}{value}.", names


def _edited(solved: Mapping[str, Assessment]) -> Iterator[_Point]:
    edited = [
        (name, node.device or node.id)
        for name, assessment in solved.items()
        for node in map(assessment.document.by_id.__getitem__, assessment.survey.counted)
        if not isinstance(node, Markov | Output) and "edited" in node.caveats
    ]
    if edited:
        names, devices = (list(dict.fromkeys(c)) for c in zip(*edited, strict=True))
        whose = name_list(devices, 4)
        yield f"Give a source for the data of {whose}, edited since it was taken from one.", names
