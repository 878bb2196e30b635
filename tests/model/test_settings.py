"""No field of a drawing is lost in a project, including those that are yet to be declared."""

from datetime import date

import pytest
from msgspec import inspect
from msgspec.structs import fields, replace

import ccfdesk
from ccfdesk.bundled import example_path
from ccfdesk.formats import native
from ccfdesk.model.basics.fields import declared, entries
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.project import function_edits as projects
from ccfdesk.model.project.drawings import Drawings, on_drawing, with_function
from ccfdesk.model.records.document import SETTINGS, Document, Function
from ccfdesk.model.records.requirements import Target

TRIP = ccfdesk.load(example_path("trip-system"))
NAME = "High-pressure trip"
# `Drawings` cuts these down to one drawing, each by code of its own.
IN_PART = {
    *("title", "top", "nodes", "notes", "exclusions", "accepted", "unread"),
    *("functions", "scenarios"),
}
WHOLE = [field for field in inspect.type_info(Document).fields if field.name not in IN_PART]


def unusual(kind, usual=None):
    """A value of this type other than the usual one."""
    match kind:
        case inspect.UnionType():
            return unusual(next(t for t in kind.types if t != inspect.NoneType()), usual)
        case inspect.LiteralType():
            return next(value for value in kind.values if value != usual)
        case inspect.BoolType():
            return not usual
        case inspect.FloatType() | inspect.IntType():
            return 3
        case inspect.DateType():
            return date(2027, 1, 1)
        case inspect.StrType():
            return "other"
        case inspect.VarTupleType():
            return (unusual(kind.item_type),)
    given = [field for field in kind.fields if field.required] or kind.fields[:1]
    return kind.cls(**{field.name: unusual(field.type) for field in given})


def test_a_field_that_drawings_have_in_part_needs_code_of_its_own():
    assert {name for name, about in declared(Document).items() if about.in_part} == IN_PART
    assert all(field.default is None for field in fields(Function) if field.name in SETTINGS)


@pytest.mark.parametrize("field", WHOLE, ids=lambda field: field.name)
def test_a_setting_survives_in_a_project(field):
    name, value = field.name, unusual(field.type, getattr(TRIP, field.name))

    def edit(drawing):
        return replace(drawing, **{name: value})

    project = projects.as_project(edit(TRIP))
    assert getattr(Drawings(project).drawing(NAME), name) == value
    assert getattr(projects.as_simple_as_it_is(project), name) == value
    pair = projects.add_function(projects.as_project(TRIP), "Other")
    before, after = Drawings(pair), Drawings(on_drawing(NAME, edit, pair))
    assert getattr(after.drawing(NAME), name) == value
    elsewhere = getattr(before.drawing("Other"), name) if name in SETTINGS else value
    assert getattr(after.drawing("Other"), name) == elsewhere
    # The version of the saved file follows from the entries.
    assert (name, value) in [(entry.name, entry.value) for entry in entries(after.project)]


def test_a_function_of_another_purpose_has_its_own_mission_and_no_foreign_target():
    def set_on(name, project, **changed):
        project = on_drawing(name, lambda drawing: replace(drawing, **changed), project)
        assert native.from_text(native.to_text(project)) == project
        return project

    def missions(project):
        return [Drawings(project).drawing(name).mission_time for name in (NAME, "Diesels")]

    project = replace(projects.add_function(TRIP, "Diesels"), target=Target(sil=2))
    project = with_function(project, Function("Diesels", purpose="mission"))
    assert Drawings(project).drawing("Diesels").target is None
    project = set_on(NAME, set_on("Diesels", project, mission_time=48), mission_time=9000)
    assert missions(project) == [9000, 48]
    assert missions(set_on("Diesels", project, purpose="safety")) == [9000, 9000]
    with pytest.raises(ccfdesk.InputError, match="share the project's mission_time"):
        check_document(with_function(project, Function("Diesels", mission_time=48)))
