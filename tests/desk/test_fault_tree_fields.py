import pytest

from ccfdesk.desk.inspector.fault_tree_fields import fault_tree_sections
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits
from ccfdesk.model.records.nodes import Voter


def fields(desk, name):
    (section,) = fault_tree_sections(SelectedNodes(desk.editor, [desk.node(name)]))
    return {field.label: field for field in section.fields}


def test_the_fields_come_only_with_a_drawing_that_uses_them(trip):
    first, second, *_ = (node.id for node in trip.document.nodes if isinstance(node, Voter))
    assert fields(trip, "PT-A") == fields(trip, second) == {}

    def as_imported(document):
        timed = edits.change(document, ["PT-B"], lambda node: edits.with_failure(node, law="0.1"))
        return edits.set_fields(timed, [first], inverted=True)

    trip.editor.change("Import", as_imported)
    fields(trip, second)["Inverted"].commit(True)
    fields(trip, "PT-A")["Law"].commit(" Weibull(8.76e4,2,0,t)")
    assert trip.node(second).inverted
    assert trip.node("PT-A").failure.law == "Weibull(87600, 2, 0, t)"
    assert "Weibull: scale 10 yr, shape 2, shift 0 h" in fields(trip, "PT-A")
    with pytest.raises(InputError, match="must be above 0"):
        fields(trip, "PT-A")["Law"].commit("Weibull(0, 2, 0, t)")
    fields(trip, "PT-A")["Law"].commit("")
    assert trip.node("PT-A").failure.law == ""
