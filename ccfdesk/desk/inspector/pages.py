"""What the inspector shows for the selection: only the fields that apply."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.desk.dialogs import sharing_questions
from ccfdesk.desk.dialogs.doubts import remedies, told
from ccfdesk.desk.forms.fields import (
    Action,
    Field,
    Remark,
    Section,
    Text,
    choice_of,
    field_of,
)
from ccfdesk.desk.inspector import dependence_fields
from ccfdesk.desk.inspector.coupling_fields import coupling_sections
from ccfdesk.desk.inspector.failure_fields import failure_sections
from ccfdesk.desk.inspector.fault_tree_fields import fault_tree_sections
from ccfdesk.desk.inspector.judgement_fields import uncertainty_sections
from ccfdesk.desk.inspector.link_fields import fail_safe_switch, link_sections
from ccfdesk.desk.inspector.project_fields import name_fields, scope_fields, use_section
from ccfdesk.desk.inspector.report_fields import report_sections
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes, document_setter, required
from ccfdesk.desk.inspector.sil_fields import credit_section, device_section, target_fields
from ccfdesk.desk.inspector.vote_fields import structure_sections, vote_fields
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.drawing.symbols import colour_of
from ccfdesk.figures.paint.icons import icon_of
from ccfdesk.model.basics.errors import count, quote
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import Arrow, CascadeLink, is_hazard, remove
from ccfdesk.model.editing.catalogue import KIND_LABELS, what_it_is
from ccfdesk.model.records.document import FIELDS, Note
from ccfdesk.model.records.nodes import Channel, Markov, Resource, Voter, type_name
from ccfdesk.model.records.purposes import Purpose
from ccfdesk.model.structure.legs import parts_of
from ccfdesk.model.structure.roles import has_own_family, with_family, with_role

_MOST_PROBLEMS = 3
_CAPTIONS = {"family": "What it is", "m": "Vote"}


class Page(NamedTuple):
    title: str
    glyph: str
    sections: list[Section]
    colour: str = ""


def caption_of(field: str, purpose: Purpose) -> str:
    """What the inspector calls a field of the file."""
    if field == "lambda_dd" and not purpose.has_sil:
        return "MTBF"
    return _CAPTIONS.get(field) or purpose.labels.get(field, FIELDS[field].label)


def page_of(editor: Editor) -> Page:
    if editor.link is not None:
        return _link_page(editor, editor.link)
    chosen = set(editor.selection)
    legs = [node for node in editor.selected_nodes if getattr(node, "variant", None) == "series"]
    if len(legs) == 1 and chosen == {legs[0].id, *getattr(legs[0], "inputs", ())}:
        return _node_page(SelectedNodes(editor, legs))
    # Of a mixed selection, such as a whole block, the fields edit the channels.
    for kind in (Channel, Resource, Voter, Markov):
        if nodes := [node for node in editor.selected_nodes if isinstance(node, kind)]:
            return _node_page(SelectedNodes(editor, nodes))
    if len(editor.selection) == 1:
        note = editor.document.items[editor.selection[0]]
        assert isinstance(note, Note)
        text = SelectedNodes(editor, [note]).note_field("Text", "text")
        return Page("Note", "note", [Section("", [text])])
    return _document_page(editor)


def _document_page(editor: Editor) -> Page:
    document, setter = editor.document, partial(document_setter, editor)
    fields = [
        *name_fields(editor),
        field_of(
            "mission_time", document.mission_time, required(setter("mission", "mission_time"))
        )._replace(label=caption_of("mission_time", document.intent)),
    ]
    if editor.on_view and editor.on_view not in editor.drawings.functions:
        return Page("Layer", "new", [Section("", fields)])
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
    if not (isinstance(link, CascadeLink) or link.is_input):
        is_safe = link.source in editor.document.by_id[link.target].fail_safe
        if is_safe and editor.document.intent.has_sil:
            fields[0] = Remark(f"{target} needs {source}, and trips when that is lost.", "")
        fields[1:1] = fail_safe_switch(editor, link.source, [link.target], "Fail-safe")
    if not isinstance(link, CascadeLink):
        fields[1:1] = scope_fields(editor, link)
    else:
        fields[0] = Remark(
            f"While {source} has failed, so has {target}, with this probability.", ""
        )
        fields.insert(1, dependence_fields.cascade_field(editor, "Probability", link))
    return Page(
        "Cascade" if isinstance(link, CascadeLink) else "Link", "arrow", [Section("", fields)]
    )


def _node_page(selected: SelectedNodes) -> Page:
    first, is_one = selected.nodes[0], len(selected.nodes) == 1
    sections = [Section("", [*_identity(selected), *_confirmation(selected)])]
    sections += structure_sections(selected.editor, first) if is_one else []
    if selected.all_are(Resource) and not all(
        is_hazard(n) and not n.coupling for n in selected.nodes
    ):
        sections += coupling_sections(selected)
    links = link_sections(selected.editor, first) if is_one else []
    links += [use_section(selected.editor, first.id)] if is_one else []
    if not selected.all_are(Markov):
        sections += [*fault_tree_sections(selected), *failure_sections(selected)]
        sections += [credit_section(selected)] if selected.purpose.has_sil else []
        if selected.all_are(Channel) or any(
            n.failure or getattr(n, "kind", "") == "software" for n in selected.nodes
        ):
            sections.append(device_section(selected))
        sections += uncertainty_sections(selected)
    elif is_one:
        sections.append(dependence_fields.block_section(selected.editor, first))
    if selected.all_are(Resource):
        sections += dependence_fields.human_sections(selected)
    if is_one:
        sections += dependence_fields.cascade_sections(selected.editor, first)
        sections.append(Section("Note", [selected.note_field("Note", "note")], folds=True))
        sections.append(Section("Problems", list(_problems(selected.editor, first.id))))
    # What is open comes before what is folded away.
    place = next((at for at, s in enumerate(sections) if s.folds and s.fields), len(sections))
    sections[place:place] = links
    title = what_it_is(first) if is_one else count(len(selected.nodes), type_name(first))
    return Page(title, icon_of(first), sections, colour_of(first, theme().colours))


def _identity(selected: SelectedNodes) -> Iterator[Field]:
    editor, first = selected.editor, selected.nodes[0]
    if len(selected.nodes) == 1:
        yield field_of("id", first.id, partial(sharing_questions.rename, editor, first.id))
    if selected.all_are(Voter):
        yield from vote_fields(selected)
    if selected.all_are(Channel) and selected.purpose.has_sil:
        role = selected.common(lambda node: node.stage)
        yield field_of("role", role, selected.setter("role", with_role))
    if selected.all_are(Resource):
        commit = selected.setter("kind", lambda node, kind: replace(node, kind=kind))
        yield choice_of("kind", selected.common(lambda node: node.kind), KIND_LABELS, commit)
    if all(
        isinstance(n, Channel)
        or (isinstance(n, Resource) and ((n.failure and n.needs) or n.family))
        for n in selected.nodes
    ):
        family = selected.common(lambda node: node.family if has_own_family(node) else "")
        tip = (
            "Any word, such as transmitter or pump. Redundant devices with the same word are alike,"
            " and only those form a common-cause group. It is called their family."
        )
        commit = selected.setter("family", with_family)
        yield Text(caption_of("family", selected.purpose), tip, family, commit, False, "e.g. valve")


def _confirmation(selected: SelectedNodes) -> Iterator[Field]:
    editor = selected.editor
    parts = (part for name in selected.ids for part in parts_of(editor.document, name))
    if names := [node.id for node in (*selected.nodes, *parts) if node.assumed]:
        yield Action(
            "Confirm the starting values",
            partial(editor.change, "Confirm values", partial(edits.confirm, ids=names)),
            "The values marked as assumed only illustrate. Confirm them if they are right here.",
            when_done="No starting values are left",
        )


def _problems(editor: Editor, name: str) -> Iterator[Field]:
    own = [p for p in editor.survey.problems if name in p.nodes and p.code != "assumed"]
    for problem in own[:_MOST_PROBLEMS]:
        yield Remark(
            told(editor, problem), "caption" if problem.severity == "note" else problem.severity
        )
        yield from (Action(text, handler, text) for text, handler in remedies(editor, problem))
