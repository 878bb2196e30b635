"""Reads any file that holds a drawing, or can become one. Each reader loads when it is needed."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats import native
from ccfdesk.formats.foreign import refuse_foreign_file
from ccfdesk.model.basics.errors import InputError, name_list, quote, suggestion
from ccfdesk.model.checks.link_checks import check_top
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.document import Document
from ccfdesk.model.structure.graph import system_node

if TYPE_CHECKING:
    from ccfdesk.formats.equipment.reader import Choices

FileKind = Literal["drawing", "report", "open-psa", "table"]
# Some of them only to be refused by their right name.
_FURTHER = (".xltx", ".xltm", ".xlt", ".fods", ".ots", ".html", ".htm", ".xlsb", ".numbers")
SUFFIXES: dict[FileKind, tuple[str, ...]] = {
    "drawing": (native.SUFFIX,),
    "table": (".csv", ".xlsx", ".tsv", ".txt", ".xlsm", ".xls", ".ods", *_FURTHER),
    "open-psa": (".xml", ".opsa", ".xml.gz"),
    "report": (".pdf",),
}


class Opened(NamedTuple):
    document: Document
    problems: tuple[Problem, ...] = ()  # of the import, beside the doubts that stay in the drawing
    function: str | None = None  # the one that the user has chosen
    top: str | None = None  # likewise, a node to take as that function's system

    def assessment(self, whole: ProjectAssessment | None = None) -> Assessment:
        """Of the chosen function, or else of the first. `whole` may have solved it already."""
        whole = whole or ProjectAssessment(self.document)
        assessment = whole.function(self.function or whole.drawings.names[0])
        drawing = assessment.document
        if self.top is None or self.top == system_node(drawing):
            return assessment
        drawing = drawing if self.top in drawing.by_id else whole.drawings.drawing(self.top)
        return Assessment(replace(drawing, top=self.top), is_part=True)

    @property
    def is_part(self) -> bool:
        """Whether the user has asked for less than the file's own system."""
        return self.top is not None and self.top != system_node(self.document)

    @property
    def is_whole_project(self) -> bool:
        return not (Drawings(self.document).is_single or self.function or self.top)

    def choosing(self, top: str | None, function: str | None = None) -> "Opened":
        if function is not None:
            names = ProjectAssessment(self.document).drawings.functions
            if function not in names:
                hint = suggestion(function, names) or f" The file has {name_list([*names])}."
                raise InputError(f"There is no function {quote(function)}.{hint}")
        if top is not None:
            check_top(top, self.document)
        return self._replace(function=function, top=top)


def kind_of(path: Path) -> FileKind:
    name = path.name.lower()
    return next((kind for kind, own in SUFFIXES.items() if name.endswith(own)), "drawing")


def read_any(
    paths: Sequence[Path],
    top: str | None = None,
    function: str | None = None,
    choices: "Choices | None" = None,
) -> Opened:
    """Tables after the first file are imported into it. `top` chooses the system."""
    kinds = [*map(kind_of, paths)]
    if set(kinds) == {"open-psa"}:
        for path in paths:
            refuse_foreign_file(path)
        from ccfdesk.formats.openpsa.reader import read_openpsa

        document, problems = read_openpsa(paths, top)
        return Opened(document, tuple(p for p in problems if not p.about)).choosing(None, function)
    if not paths or set(kinds[1:]) - {"table"}:
        raise InputError(
            "Give one file, or the .xml files of an Open-PSA model. Only lists and worksheets may"
            " follow a first file."
        )
    if choices and "table" not in kinds:
        raise InputError("The options for tables go with a list or a worksheet only.")
    found = None if kinds[0] == "table" else _read_one(paths[0])
    if tables := paths[found is not None :]:
        from ccfdesk.formats.equipment.reader import read_tables

        document, problems = read_tables(tables, choices, found and found.document)
        found = Opened(document, tuple(problems))
    assert found is not None
    return found.choosing(top, function)


def _read_one(path: Path) -> Opened:
    if kind_of(path) == "report":
        from ccfdesk.formats.attachment import drawing_in_pdf
        from ccfdesk.formats.tables.sources import content_of

        with content_of(path) as content:
            return Opened(drawing_in_pdf(content))
    refuse_foreign_file(path)
    return Opened(native.load(path))
