"""What the inspector adds in a project: the function's name, and where else a node counts."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from msgspec.structs import replace

from ccfdesk.desk.forms.fields import Action, Field, Names, Remark, Section, Switch, Text, field_of
from ccfdesk.desk.inspector.selected_nodes import document_setter
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import name_list, one_line, quote
from ccfdesk.model.project import function_edits as projects
from ccfdesk.model.records.nodes import Channel, Voter
from ccfdesk.model.structure.graph import Link

_MOST_SOLVED = 12  # drawings; of more, the Project page tells


def name_fields(editor: Editor) -> list[Field]:
    if editor.drawings.is_single:
        return [field_of("title", editor.document.title, document_setter(editor, "title", "title"))]
    if editor.on_view not in editor.drawings.functions:
        return [
            Remark(
                "This is a layer or an initiator of a scenario. Select its node, and give it its "
                "data. Add what it shares with the other layers from the project."
            )
        ]

    def entitle(title: str) -> None:
        editor.change_project("Set title", lambda project: replace(project, title=title))

    return [
        Text(
            "Function",
            "Its name.",
            editor.on_view,
            partial(rename_function, editor, editor.on_view),
        ),
        Text("Project title", "The title of the whole project.", editor.project.title, entitle),
    ]


def rename_function(editor: Editor, old: str, new: str) -> None:
    """Raises InputError."""
    edit = partial(projects.rename_function, old=old, new=new.strip())
    editor.change_project("Rename a function", edit, on_view=new.strip() * (old == editor.on_view))


def use_section(editor: Editor, name: str) -> Section:
    return Section("In the project", list(_uses(editor, name)) if editor.has_several else [])


def _uses(editor: Editor, name: str) -> Iterator[Field]:
    drawings = editor.drawings.used_in[name]
    if others := [on_view for on_view in drawings if on_view != editor.on_view]:
        yield Names(f"Also in {name_list(others, 6)}. An edit here holds there too.", editor)
    if len(drawings) > _MOST_SOLVED:
        yield Action("What fails with it", partial(editor.panel_wanted.emit, "losses", name))
        return
    functions, scenarios = editor.whole.losses(name)
    if functions and others:
        yield Names(
            f"If it fails, so {'do' if functions[1:] else 'does'} {name_list(functions)}.", editor
        )
    for scenario, effect in islice(scenarios.items(), 4):
        yield Names(f"In the scenario {one_line(scenario)}, {effect}.", editor)
    if len(scenarios) > 4:
        yield Action("All that fails with it", partial(editor.panel_wanted.emit, "losses", name))


def scope_fields(editor: Editor, link: Link) -> list[Field]:
    if editor.on_view not in editor.drawings.functions or not editor.has_several:
        return []
    target = editor.project.by_id[link.target]
    if link.is_input or not isinstance(target, Channel | Voter) or link.source in target.fail_safe:
        is_shared = editor.drawings.used_in[link.target][1:]
        return [Remark(f"It holds in every function that has {quote(link.target)}.")] * bool(
            is_shared
        )

    def commit(everywhere: bool) -> None:
        edit = partial(
            projects.set_link_scope, name=editor.on_view, link=link, everywhere=everywhere
        )
        editor.change_project("Set where a link holds", edit)

    tip = "A supply is needed in every function. A signal belongs to this function alone."
    return [Switch("In every function", tip, link.source in target.needs, commit)]
