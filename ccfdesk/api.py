"""The Python API. `docs/scripting.md` says what of it is promised."""

import dataclasses
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.scaling import Scaling
from ccfdesk.analysis.results import DEFAULT_POINTS, Result, Sweep
from ccfdesk.formats.opening import Opened, read_any
from ccfdesk.model.checks import check_document
from ccfdesk.model.document import MODEL_NAMES, Document
from ccfdesk.model.errors import InputError, quote

if TYPE_CHECKING:
    from ccfdesk.analysis.sil.methods import Methods
    from ccfdesk.analysis.sil.verification import Verification

File = str | os.PathLike[str]
Source = Document | File | Sequence[File]


@dataclasses.dataclass(frozen=True)
class Analysis(Result):
    """A result, with the parts of SIL verification that were asked for."""

    methods: "Methods | None" = None
    assessment: "Verification | None" = None

    def to_dict(self) -> dict[str, Any]:
        further = {"methods": self.methods, "verdict": self.assessment}
        return super().to_dict() | {key: part.to_dict() for key, part in further.items() if part}


def load(path: File | Sequence[File], *, top: str | None = None) -> Document:
    """Read a drawing, a report, an equipment list, or the files of an Open-PSA model."""
    with opened(path, top=top) as drawing:
        return drawing.document


def analyse(
    source: Source,
    *,
    model: str | None = None,
    beta: float | None = None,
    mission_time: float | None = None,
    top: str | None = None,
    pfh: bool = False,
    methods: bool = False,
    verdict: bool = False,
    cut_sets: int | None = None,
    importance: bool = False,
) -> Analysis:
    """The exact figures of a drawing, or of a file. `beta` is a sweep value."""
    with opened(source, model, mission_time, top) as drawing:
        found, refusals = analysis(drawing, beta, pfh, methods, verdict, cut_sets, importance)
        if refusals:
            raise refusals[0]
        return found


def analysis(
    drawing: Opened,
    beta: float | None,
    pfh: bool,
    methods: bool,
    verdict: bool,
    cut_sets: int | None,
    importance: bool,
) -> tuple[Analysis, list[InputError]]:
    """All that can be given of what is asked for, and why the rest cannot."""
    case = drawing.assessment()
    if beta is not None and not case.survey.errors:
        case = _at_beta(case, beta, verdict, drawing.is_part)
    found, refusals = dict(vars(case.result)), []
    parts: dict[str, tuple[bool, Callable[[], object]]] = {
        "pfh": (pfh, lambda: case.solver.pfh),
        "cut_sets": (cut_sets is not None, lambda: case.cut_sets(cut_sets or 0)),
        "importance": (importance, lambda: case.importance),
        "methods": (methods, lambda: case.methods.against(found["pfh"])),
        "assessment": (verdict, lambda: case.verification),
    }
    for name, (is_wanted, part) in parts.items():
        try:
            found |= {name: part()} if is_wanted else {}
        except InputError as error:
            refusals.append(error)
    problems = case.verdict.problems if "assessment" in found else found["problems"]
    found["problems"] = (*drawing.problems, *problems)
    return Analysis(**found), refusals


def _at_beta(case: Assessment, beta: float, is_judged: bool, is_part: bool) -> Assessment:
    """Doubts are priced by editing the drawing, so for a verdict it must hold that β itself."""
    scaling = Scaling(case.survey)
    scaled = scaling.survey_at(beta)
    if is_judged:
        with suppress(InputError):
            return Assessment(scaling.applied(case.document, beta), is_part=is_part)
    unpriced = tuple(dataclasses.replace(problem, supposing="") for problem in scaled.problems)
    return Assessment(dataclasses.replace(scaled, problems=unpriced))


def sweep(
    source: Source,
    *,
    model: str | None = None,
    top: str | None = None,
    points: int = DEFAULT_POINTS,
    resource: str | None = None,
    pfh: bool = False,
) -> Sweep:
    """Q_s and PFD_avg against β, of all resources or of one."""
    with opened(source, model, top=top) as drawing:
        found = drawing.assessment().solver.sweep(
            points, resource, pfh or drawing.document.uses_pfh
        )
        return dataclasses.replace(found, problems=(*drawing.problems, *found.problems))


@contextmanager
def opened(
    source: Source,
    model: str | None = None,
    mission_time: float | None = None,
    top: str | None = None,
) -> Iterator[Opened]:
    """The document with these overrides. Errors raised while it is in use name its file."""
    if isinstance(source, Document):
        place, drawing = "", Opened(source).at_top(top)
    else:
        paths = [Path(source)] if isinstance(source, str | os.PathLike) else [*map(Path, source)]
        place, drawing = str(paths[0]), read_any(paths, top)
    try:
        if model is not None and model not in MODEL_NAMES:
            raise InputError(f"The model {quote(model)} is not one of {', '.join(MODEL_NAMES)}.")
        overrides = {
            k: v for k, v in (("model", model), ("mission_time", mission_time)) if v is not None
        }
        if overrides or top or not place:  # a reader has checked all else
            drawing = drawing._replace(document=replace(drawing.document, **overrides))
            check_document(drawing.document)
        yield drawing
    except InputError as error:
        raise error.at(place) from None
