"""The Python API. `docs/scripting.md` says what of it is promised."""

import dataclasses
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.solve.results import DEFAULT_POINTS, Result, Sweep
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.formats.opening import Opened, read_any
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.records.dependence import MODEL_NAMES
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFH
from ccfdesk.model.records.scenarios import Scenario
from ccfdesk.once import once
from ccfdesk.present.project import FunctionLine, ScenarioLine

if TYPE_CHECKING:
    from ccfdesk.analysis.explain.cut_sets import CutSets
    from ccfdesk.analysis.explain.importance import Importance
    from ccfdesk.analysis.explain.variation import Variation
    from ccfdesk.analysis.explain.what_if import Supposed
    from ccfdesk.analysis.judge.verification import Verification
    from ccfdesk.analysis.methods.side_by_side import Methods
    from ccfdesk.formats.equipment.reader import Choices

File = str | os.PathLike[str]
Source = Document | File | Sequence[File]


class Asked(NamedTuple):
    """What is wanted beside the plain figures."""

    beta: float | None = None
    pfh: bool = False
    methods: bool = False
    verdict: bool = False
    cut_sets: int | None = None
    importance: bool = False
    out: str | None = None  # a node that is out of service
    failed: str | None = None  # one that has been found failed


@dataclasses.dataclass(frozen=True)
class Analysis(Result):
    """A result, with the further parts that were asked for."""

    cut_sets: "CutSets | None" = dataclasses.field(default=None, repr=False)
    importance: "tuple[Importance, ...] | None" = dataclasses.field(default=None, repr=False)
    methods: "Methods | None" = None
    assessment: "Verification | None" = None
    supposed: "tuple[Supposed, ...]" = ()  # the what-if that was asked for, and then the other
    function: str | None = None  # in a project, the one that these figures are of
    is_of_a_layer: bool = False  # a worksheet alone has no top figure; these are a layer's
    labels: Mapping[str, str] = dataclasses.field(default_factory=dict, repr=False)
    rest: "ProjectAnalysis | None" = dataclasses.field(default=None, repr=False, compare=False)
    solved: Assessment | None = dataclasses.field(default=None, repr=False, compare=False)

    @property
    def what_if(self) -> float | None:
        return self.supposed[0].figure if self.supposed else None

    def to_dict(self) -> dict[str, Any]:
        further = {"methods": self.methods, "verdict": self.assessment}
        found = super().to_dict()
        if self.is_of_a_layer:
            found |= dict.fromkeys(found.keys() - {"purpose", "groups", "problems", "assumed"})
        if self.cut_sets is not None:
            found["cut_sets"] = [cut.to_dict() for cut in self.cut_sets.most_probable]
            found["single_points"] = [cut.to_dict() for cut in self.cut_sets.single_points]
        if self.importance is not None:
            found["importance"] = [item.to_dict() for item in self.importance]
        found |= {key: part.to_dict() for key, part in further.items() if part}
        if self.supposed:
            found |= {"what_if": self.what_if, "supposed": [s.to_dict() for s in self.supposed]}
        found |= {"labels": self.labels} if self.labels else {}
        return found | ({"function": self.function} | self.rest.to_dict() if self.rest else {})


class ProjectAnalysis:
    """All functions and scenarios. One that has no result has an `error`, and the rest stand."""

    def __init__(self, project: Document, asked: Asked) -> None:
        # A what-if is of one function only.
        self.whole, self._asked = ProjectAssessment(project), asked._replace(out=None, failed=None)
        self.refusals: list[InputError] = []
        self._analyses: dict[str, Analysis] = {}

    def to_dict(self) -> dict[str, Any]:
        return {"functions": self.functions, "scenarios": self.scenarios}

    @once
    def functions(self) -> list[dict[str, Any]]:
        def figures(name: str) -> dict[str, Any]:
            try:
                found, refusals = _analysis(self.whole.function(name), self._asked)
            except InputError as error:
                raise error.at(f"Function {quote(name)}") from None
            self.refusals += (error.at(f"Function {quote(name)}") for error in refusals)
            self._analyses[name] = found
            return found.to_dict()

        empty = ("q_s", "pfd_avg", "sil")
        return [
            self._entry(name, partial(figures, name), empty)
            for name in self.whole.drawings.functions
        ]

    @once
    def scenarios(self) -> list[dict[str, Any]]:
        def figures(scenario: Scenario) -> dict[str, Any]:
            if self._asked.beta is not None:
                raise InputError(
                    f"Scenario {quote(scenario.id)} has no figures at another β here. Use sweep "
                    "--scenario.",
                    code="not-asked",
                )
            return self.whole.scenario(scenario).to_dict(self._asked.verdict)

        empty = (
            "frequency",
            "product",
            *(["cautious", "state", "meets"] if self._asked.verdict else []),
        )
        return [self._entry(s.id, partial(figures, s), empty) for s in self.whole.project.scenarios]

    def lines(self) -> tuple[list[FunctionLine], list[ScenarioLine]]:
        """Of what was asked for, and no more."""
        functions = []
        for entry in self.functions:
            found = self._analyses.get(entry["id"])
            verdict = found.assessment.verdict if found and found.assessment else None
            functions.append(FunctionLine(entry["id"], verdict, entry.get("error", ""), found))
        scenarios = [
            ScenarioLine(scenario, None, entry["error"])
            if "error" in entry
            else ScenarioLine(scenario, self.whole.scenario(scenario), "", self._asked.verdict)
            for scenario, entry in zip(self.whole.project.scenarios, self.scenarios, strict=True)
        ]
        return functions, scenarios

    def _entry(
        self, name: str, figures: Callable[[], dict[str, Any]], empty: Sequence[str]
    ) -> dict[str, Any]:
        try:
            return {"id": name} | figures()
        except InputError as error:
            self.refusals += [] if error.code == "not-asked" else [error]
            return {"id": name, **dict.fromkeys(empty), "error": str(error)}


def load(
    path: File | Sequence[File], *, top: str | None = None, function: str | None = None
) -> Document:
    """Read a drawing, a project, a report, an equipment list, or the files of an Open-PSA model."""
    with opened(path, top=top, function=function) as drawing:
        return drawing.document if drawing.is_whole_project else drawing.assessment().document


def analyse(
    source: Source,
    *,
    model: str | None = None,
    beta: float | None = None,
    mission_time: float | None = None,
    top: str | None = None,
    function: str | None = None,
    pfh: bool = False,
    methods: bool = False,
    verdict: bool = False,
    cut_sets: int | None = None,
    importance: bool = False,
    out: str | None = None,
    failed: str | None = None,
) -> Analysis:
    """The exact figures of a drawing, or of a file. `beta` is a sweep value.

    `out` or `failed` names a node for a what-if: it is out of service, or has been found failed.
    """
    with opened(source, model, mission_time, top, function) as drawing:
        found, refusals = analysis(
            drawing, Asked(beta, pfh, methods, verdict, cut_sets, importance, out, failed)
        )
        if found.rest and drawing.is_whole_project:
            found.rest.to_dict()
            refusals += found.rest.refusals
        if refusals:
            raise refusals[0]
        return found


def analysis(drawing: Opened, asked: Asked) -> tuple[Analysis, list[InputError]]:
    """All that can be given of what is asked for, and why the rest cannot."""
    project = ProjectAnalysis(drawing.document, asked)
    drawings = project.whole.drawings
    # The results name no more than the file does: a single drawing's have no functions.
    name = (drawing.function or drawings.names[0]) if drawing.document.functions else None
    rest = None if drawings.is_single else project
    try:
        found, refusals = _analysis(drawing.assessment(project.whole), asked)
    except InputError as error:
        raise error.at(name and f"Function {quote(name)}") from None
    problems = (*drawing.problems, *found.problems)
    is_of_a_layer = drawing.is_whole_project and not drawings.functions
    found = dataclasses.replace(found, function=name, rest=rest, is_of_a_layer=is_of_a_layer)
    return dataclasses.replace(found, problems=problems), refusals


def _analysis(case: Assessment, asked: Asked) -> tuple[Analysis, list[InputError]]:
    if asked.beta is not None and not case.survey.errors:
        case = _at_beta(case, asked.beta, asked.verdict)
    found, refusals = dict(vars(case.result)), []
    parts: dict[str, tuple[bool, Callable[[], object]]] = {
        "pfh": (asked.pfh, lambda: case.solver.pfh),
        "cut_sets": (asked.cut_sets is not None, lambda: case.cut_sets(asked.cut_sets or 0)),
        "importance": (asked.importance, lambda: case.importance),
        "methods": (asked.methods, lambda: case.methods.against(found["pfh"])),
        "supposed": (
            asked.out is not None or asked.failed is not None,
            lambda: _supposed(case, asked),
        ),
        "assessment": (asked.verdict, lambda: case.verification),
    }
    for name, (is_wanted, part) in parts.items():
        try:
            found |= {name: part()} if is_wanted else {}
        except InputError as error:
            refusals.append(error)
    cuts = found.get("cut_sets")
    listed = (
        *(cuts.most_probable + cuts.single_points if cuts else ()),
        *(found.get("importance") or ()),
    )
    found["labels"] = {
        n: label for each in listed for n in each.nodes if (label := case.document.labels.get(n))
    }
    if "assessment" in found or (
        case.document.limits and any(p.supposing for p in found["problems"])
    ):
        # Whether a doubt is a warning depends on what it costs the target.
        found["problems"] = case.verdict.problems
    return Analysis(**found, solved=case), refusals


def _supposed(case: Assessment, asked: Asked) -> "tuple[Supposed, ...]":
    from ccfdesk.analysis.explain.what_if import found_failed, out_of_service

    if asked.out is not None and asked.failed is not None:
        raise InputError("Ask one what-if at a time: out of service, or found failed.")
    name = asked.out or asked.failed or ""
    first, other = (out_of_service, found_failed)[:: 1 if asked.failed is None else -1]
    supposed = [first(case.survey, name)]
    with suppress(InputError):  # it is only for comparison
        supposed.append(other(case.survey, name))
    return tuple(supposed)


def _at_beta(case: Assessment, beta: float, is_judged: bool) -> Assessment:
    """Doubts are priced by editing the drawing, so for a verdict it must hold that β itself."""
    scaling = Scaling(case.survey)
    scaled = scaling.survey_at(beta)
    if is_judged:
        with suppress(InputError):
            return Assessment(scaling.applied(case.document, beta), surroundings=case.surroundings)
    unpriced = tuple(dataclasses.replace(problem, supposing="") for problem in scaled.problems)
    return Assessment(dataclasses.replace(scaled, problems=unpriced))


def sweep(
    source: Source,
    *,
    model: str | None = None,
    top: str | None = None,
    function: str | None = None,
    points: int = DEFAULT_POINTS,
    resource: str | None = None,
    pfh: bool = False,
) -> Sweep:
    """The figures against β, of all resources or of one."""
    with opened(source, model, top=top, function=function) as drawing:
        return swept(drawing, points, resource, pfh)


def swept(drawing: Opened, points: int, resource: str | None, pfh: bool) -> Sweep:
    case = drawing.assessment()
    found = case.solver.sweep(points, resource, PFH if pfh else None)
    return dataclasses.replace(found, problems=(*drawing.problems, *found.problems))


def vary(
    source: Source,
    number: str | Sequence[str],
    low: float | str,
    high: float | str,
    *,
    points: int = DEFAULT_POINTS,
    log: bool = False,
    model: str | None = None,
    top: str | None = None,
    function: str | None = None,
    pfh: bool = False,
) -> "Variation":
    """The figures against a number of a node, such as "XV-1.lambda_du", or against several at once.

    The ends of the range are in the file's units, or are text with a unit.
    """
    with opened(source, model, top=top, function=function) as drawing:
        numbers = [number] if isinstance(number, str) else number
        return varied(drawing, numbers, (low, high), points, log, pfh)


def varied(
    drawing: Opened,
    numbers: Sequence[str],
    ends: tuple[float | str, float | str],
    points: int,
    log: bool,
    pfh: bool,
) -> "Variation":
    from ccfdesk.analysis.explain import variation

    survey = drawing.assessment().survey
    variables = [variation.variable_named(survey.document, n) for n in numbers or [""]]
    low, high = map(variables[0].parse, ends)
    found = variation.varied(survey, variables, variables[0].grid(low, high, points, log), pfh)
    return dataclasses.replace(found, problems=(*drawing.problems, *found.problems))


@contextmanager
def opened(
    source: Source,
    model: str | None = None,
    mission_time: float | None = None,
    top: str | None = None,
    function: str | None = None,
    choices: "Choices | None" = None,
) -> Iterator[Opened]:
    """The document with these overrides. Errors raised while it is in use name its file."""
    if isinstance(source, Document):
        place, drawing = "", Opened(source).choosing(top, function)
    else:
        paths = [Path(source)] if isinstance(source, str | os.PathLike) else [*map(Path, source)]
        place, drawing = str(paths[0]), read_any(paths, top, function, choices)
    try:
        if model is not None and model not in MODEL_NAMES:
            raise InputError(f"The model {quote(model)} is not one of {', '.join(MODEL_NAMES)}.")
        overrides = {
            k: v for k, v in (("model", model), ("mission_time", mission_time)) if v is not None
        }
        if overrides or not place:  # a reader has checked all else
            document = replace(drawing.document, **overrides)
            if mission_time is not None:
                functions = (replace(f, mission_time=None) for f in document.functions)
                document = replace(document, functions=tuple(functions))
            drawing = drawing._replace(document=document)
            check_document(drawing.document)
        yield drawing
    except InputError as error:
        raise error.at(place) from None
