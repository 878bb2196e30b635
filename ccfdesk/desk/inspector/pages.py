"""What the inspector shows for the selection: only the fields that apply."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.fields import (
    Action,
    Choice,
    Field,
    Number,
    Paragraph,
    Remark,
    Section,
    Text,
)
from ccfdesk.desk.inspector import dependence_fields
from ccfdesk.desk.inspector.coupling_fields import coupling_sections
from ccfdesk.desk.inspector.failure_fields import failure_sections
from ccfdesk.desk.inspector.fault_tree_fields import fault_tree_sections
from ccfdesk.desk.inspector.judgement_fields import uncertainty_sections
from ccfdesk.desk.inspector.report_fields import report_sections
from ccfdesk.desk.inspector.sil_fields import device_section, target_fields
from ccfdesk.desk.inspector.subject import Subject, document_setter, required
from ccfdesk.desk.theme import theme
from ccfdesk.figures.icons import icon_of
from ccfdesk.figures.key_figures import is_about_assumptions
from ccfdesk.figures.symbols import colour_of
from ccfdesk.model.arrows import Arrow, CascadeLink, is_hazard, remove
from ccfdesk.model.catalogue import KIND_LABELS, what_it_is
from ccfdesk.model.document import Channel, Markov, Note, Resource, Voter, type_name
from ccfdesk.model.errors import count, quote
from ccfdesk.model.units import PERIOD, SHARE

_MOST_PROBLEMS = 3


class Page(NamedTuple):
    title: str
    glyph: str
    sections: list[Section]
    colour: str = ""


def page_of(editor: Editor) -> Page:
    if editor.link is not None:
        return _link_page(editor, editor.link)
    # Of a mixed selection, such as a whole block, the fields edit the channels.
    for kind in (Channel, Resource, Voter, Markov):
        if nodes := [node for node in editor.selected_nodes if isinstance(node, kind)]:
            return _node_page(Subject(editor, nodes))
    if len(editor.selection) == 1:
        note = editor.document.items[editor.selection[0]]
        assert isinstance(note, Note)
        commit = Subject(editor, [note]).field_setter("note", "text", "")
        return Page("Note", "note", [Section("", [Paragraph("Text", note.text, commit)])])
    return _document_page(editor)


def _document_page(editor: Editor) -> Page:
    document, setter = editor.document, partial(document_setter, editor)
    mission = "The time over which the figures are averaged, and after which all is as new."
    fields: list[Field] = [
        Text(
            "Title",
            "The name of the safety function, for the report.",
            document.title,
            setter("title", "title"),
        ),
        Number(
            "Mission",
            mission,
            document.mission_time,
            PERIOD,
            required(setter("mission", "mission_time")),
        ),
    ]
    return Page(
        "Drawing", "new", [Section("", fields), *target_fields(editor), *report_sections(editor)]
    )


def _link_page(editor: Editor, link: Arrow) -> Page:
    source, target = quote(link.source), quote(link.target)
    meaning = (
        f"{source} is an input of the vote at {target}."
        if link.is_input
        else (f"{target} needs {source}, and fails when that does.")
    )
    fields: list[Field] = [
        Remark(meaning, ""),
        Remark("Drag either end of the link to another node to re-route it."),
        Action(
            "Delete this link",
            lambda: editor.change("Delete link", partial(remove, arrow=link)),
        ),
    ]
    if isinstance(link, CascadeLink):
        fields[0] = Remark(
            f"While {source} has failed, so has {target}, with this probability.", ""
        )
        fields.insert(1, dependence_fields.cascade_field(editor, "Probability", link))
    return Page(
        "Cascade" if isinstance(link, CascadeLink) else "Link", "arrow", [Section("", fields)]
    )


def _node_page(subject: Subject) -> Page:
    first, is_one = subject.nodes[0], len(subject.nodes) == 1
    sections = [Section("", list(_identity(subject)))]
    if subject.all_are(Resource) and not all(
        is_hazard(n) and not n.coupling for n in subject.nodes
    ):
        sections += coupling_sections(subject)
    if not subject.all_are(Markov):
        sections += [*fault_tree_sections(subject), *failure_sections(subject)]
        if subject.all_are(Channel) or any(
            n.failure or getattr(n, "kind", "") == "software" for n in subject.nodes
        ):
            sections.append(device_section(subject))
        sections += uncertainty_sections(subject)
    elif is_one:
        sections.append(dependence_fields.block_section(subject.editor, first))
    if subject.all_are(Resource):
        sections += dependence_fields.human_sections(subject)
    if is_one:
        sections += dependence_fields.cascade_sections(subject.editor, first)
        commit = subject.field_setter("note", "note", "")
        sections.append(Section("Note", [Paragraph("Note", first.note, commit)], folds=True))
        sections.append(Section("Problems", list(_problems(subject.editor, first.id))))
    title = what_it_is(first) if is_one else count(len(subject.nodes), type_name(first))
    return Page(title, icon_of(first), sections, colour_of(first, theme().colours))


def _identity(subject: Subject) -> Iterator[Field]:
    editor, first = subject.editor, subject.nodes[0]
    if len(subject.nodes) == 1:
        yield Text(
            "Name",
            "As shown on the drawing. It must be unique.",
            first.id,
            partial(editor.rename, first.id),
        )
    if subject.all_are(Voter):
        yield from _vote(subject)
    if subject.all_are(Resource):
        tip = (
            "What sort of thing is shared. Only resources of one kind can be members of one group."
        )
        commit = subject.setter("kind", lambda node, kind: replace(node, kind=kind))
        yield Choice("Kind", tip, subject.common(lambda node: node.kind), KIND_LABELS, commit)
    if all(
        isinstance(n, Channel)
        or (isinstance(n, Resource) and ((n.failure and n.needs) or n.family))
        for n in subject.nodes
    ):
        tip = "Only devices of one family form a group together: sensor, valve, or any word."
        family = subject.common(lambda node: node.family or "")
        yield Text(
            "Family", tip, family, subject.field_setter("family", "family"), placeholder="none"
        )


def _vote(subject: Subject) -> Iterator[Field]:
    def with_vote(node: Voter, vote: int | str) -> Voter:
        is_plain = isinstance(vote, int)
        return replace(node, m=vote if is_plain else 1, variant=None if is_plain else vote)

    n = subject.common(lambda node: len(node.inputs))
    largest = max(
        min(len(node.inputs) for node in subject.nodes), *(node.m for node in subject.nodes)
    )
    votes: dict[int | str, str] = {
        m: f"{m}oo{n if isinstance(n, int) else 'N'}" for m in range(1, largest + 1)
    }
    vote = subject.common(lambda node: node.variant or node.m)
    if n == 2 or vote == "1oo2D":
        votes["1oo2D"] = "1oo2D"
    tip = "MooN: it works while at least M of its N inputs work. 1ooN is parallel, NooN series."
    yield Choice("Vote", tip, vote, votes, subject.setter("vote", with_vote))
    if vote == "1oo2D":
        tip = (
            "The chance that it switches over to the other channel when one has a detected failure."
        )
        commit = required(subject.field_setter("K", "k", 0.0))
        yield Number("Switch-over K", tip, subject.common(lambda node: node.k), SHARE, commit)


def _problems(editor: Editor, name: str) -> Iterator[Field]:
    own = [p for p in editor.survey.problems if name in p.nodes and not is_about_assumptions(p)]
    for problem in own[:_MOST_PROBLEMS]:
        yield Remark(problem.message, "caption" if problem.severity == "note" else problem.severity)
        if problem.cure is not None:
            yield Action(
                problem.cure.label, partial(editor.apply, *problem.cure), problem.cure.label
            )
