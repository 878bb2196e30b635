"""The fields that fault trees bring: a law of time and an inverted vote. Others never see them."""

from ccfdesk.desk.forms.fields import Field, Remark, Section, Text, switch_of
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.nodes import Node, Voter
from ccfdesk.model.records.time_laws import parse, text_of
from ccfdesk.model.structure.wording import describe_law

_LAW = (
    f"{FIELDS['law'].help} Write, for example,\n"
    "exponential(rate, t), Weibull(scale, shape, shift, t), GLM(q, rate, repair rate, t)\n"
    "or periodic-test(rate, repair rate, interval, first test, t)."
)


def fault_tree_sections(selected: SelectedNodes) -> list[Section]:
    """Each field is offered throughout a drawing that uses it anywhere."""
    everything = selected.editor.document.nodes
    fields: list[Field] = []
    if selected.all_are(Voter):
        if any(isinstance(node, Voter) and node.inverted for node in everything):
            commit = selected.field_setter("inversion", "inverted", False)
            fields.append(switch_of("inverted", selected.common(lambda v: v.inverted), commit))
        everything = tuple(selected.nodes)
    if any(node.data.law for node in everything):
        law = selected.common(lambda node: node.data.law)
        fields.append(Text("Law", _LAW, law, selected.setter("law", _with_law), placeholder="none"))
        if isinstance(law, str) and law:
            fields.append(Remark(describe_law(law)))
    return [Section("", fields)]


def _with_law(node: Node, text: str) -> Node:
    return edits.with_failure(node, law=text.strip() and text_of(parse(text)))
