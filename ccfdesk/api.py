"""The Python API. `docs/scripting.md` says what of it is promised."""

import dataclasses
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from msgspec.structs import replace

from ccfdesk.analysis.results import Result, Sweep
from ccfdesk.analysis.scaling import Scaling
from ccfdesk.analysis.solver import DEFAULT_POINTS, Solver
from ccfdesk.analysis.survey import survey
from ccfdesk.formats import native
from ccfdesk.model.checks import check_document
from ccfdesk.model.document import MODEL_NAMES, Document
from ccfdesk.model.errors import InputError, quote

Source = Document | str | os.PathLike[str]


def load(path: str | os.PathLike[str]) -> Document:
    """Read a `.ccfdesk` file."""
    if Path(path).suffix.lower() == ".pdf":
        from ccfdesk.formats.attachment import drawing_in_pdf

        return drawing_in_pdf(Path(path).read_bytes())
    return native.load(Path(path))


def analyse(
    source: Source,
    *,
    model: str | None = None,
    beta: float | None = None,
    mission_time: float | None = None,
    pfh: bool = False,
    cut_sets: int | None = None,
    importance: bool = False,
) -> Result:
    """The exact figures of a drawing, or of a file. `beta` is a sweep value."""
    with opened(source, model, mission_time) as document:
        surveyed = survey(document)
        if beta is not None and not surveyed.errors:
            surveyed = Scaling(surveyed).survey_at(beta)
        solver = Solver(surveyed)
        return dataclasses.replace(
            solver.result(pfh),
            cut_sets=None if cut_sets is None else solver.cut_sets(cut_sets),
            importance=solver.importance() if importance else None,
        )


def sweep(
    source: Source,
    *,
    model: str | None = None,
    points: int = DEFAULT_POINTS,
    resource: str | None = None,
    pfh: bool = False,
) -> Sweep:
    """Q_s and PFD_avg against β, of all resources or of one."""
    with opened(source, model) as document:
        return Solver(survey(document)).sweep(points, resource, pfh)


@contextmanager
def opened(
    source: Source, model: str | None = None, mission_time: float | None = None
) -> Iterator[Document]:
    """The document with these overrides. Errors raised while it is in use name its file."""
    document = source if isinstance(source, Document) else load(source)
    try:
        if model is not None and model not in MODEL_NAMES:
            raise InputError(f"The model {quote(model)} is not one of {', '.join(MODEL_NAMES)}.")
        overrides = {"model": model, "mission_time": mission_time}
        document = replace(document, **{k: v for k, v in overrides.items() if v is not None})
        check_document(document)
        yield document
    except InputError as error:
        if isinstance(source, Document):
            raise
        raise InputError(f"{os.fspath(source)}: {error}", error.nodes) from None
