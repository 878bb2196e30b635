"""The fields that fault trees bring: a law of time and an inverted vote. Others never see them."""

from ccfdesk.desk.forms.fields import Field, Remark, Section, Switch, Text
from ccfdesk.desk.inspector.subject import Subject
from ccfdesk.model import edits
from ccfdesk.model.document import Node, Voter
from ccfdesk.model.formula import parse, text_of
from ccfdesk.model.wording import describe_law

_LAW = (
    "The probability of being failed at the time t, in hours. Write, for example,\n"
    "exponential(rate, t), Weibull(scale, shape, shift, t), GLM(q, rate, repair rate, t)\n"
    "or periodic-test(rate, repair rate, interval, first test, t)."
)
_INVERTED = "It fails while its vote holds, and works while that is lost: NOT, NAND or NOR."


def fault_tree_sections(subject: Subject) -> list[Section]:
    """Each field is offered throughout a drawing that uses it anywhere."""
    everything = subject.editor.document.nodes
    fields: list[Field] = []
    if subject.all_are(Voter):
        if any(isinstance(node, Voter) and node.inverted for node in everything):
            commit = subject.field_setter("inversion", "inverted", False)
            fields.append(Switch("Inverted", _INVERTED, subject.common(_is_inverted), commit))
        everything = tuple(subject.nodes)
    if any(node.data.law for node in everything):
        law = subject.common(lambda node: node.data.law)
        fields.append(Text("Law", _LAW, law, subject.setter("law", _with_law), placeholder="none"))
        if isinstance(law, str) and law:
            fields.append(Remark(describe_law(law)))
    return [Section("", fields)]


def _is_inverted(voter: Voter) -> bool:
    return voter.inverted


def _with_law(node: Node, text: str) -> Node:
    return edits.with_failure(node, law=text.strip() and text_of(parse(text)))
