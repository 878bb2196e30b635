"""In a project, an edit may mean this drawing or every drawing, a new device or a known one."""

from collections.abc import Iterable
from functools import partial

from msgspec.structs import replace

from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.clipboard import Clip
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import near_duplicates
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.project import function_edits as projects
from ccfdesk.model.project.drawings import on_drawing
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Drawn
from ccfdesk.model.structure.graph import links

SAME, FROM_DRAWING, FROM_PROJECT = (
    "Use that one",
    "Remove from this drawing",
    "Delete from the project",
)


def rename(editor: Editor, old: str, new: str) -> None:
    """Raises InputError. A tag that another drawing has may be meant as that very device."""
    new, stock = new.strip(), editor.project.by_id
    elsewhere = [node.id for node in off_drawing(editor)]
    spelt = next((names for names in near_duplicates([new, *elsewhere]) if new in names), ())
    typed, new = new, new if new in stock or not spelt else spelt[1]
    can_be_same = new in stock and new not in editor.document.by_id and old != editor.on_view
    if can_be_same and type(stock[new]) is type(stock[old]) and not _elsewhere(editor, [old]):
        heading = f"{quote(new)} is in {name_list(editor.drawings.used_in[new], 3)} already."
        text = (
            f"If this is the same device, it takes the place of {quote(old)}, with its own data. "
            "If it is another, give it another name."
        )
        if prompts.choose(editor.window, heading, text, [SAME, prompts.CANCEL]) == SAME:
            editor.change_project(
                f"Use {new}", partial(projects.take_for, new=old, known=new), [new]
            )
    else:
        editor.rename(old, typed)


def delete(editor: Editor, label: str) -> None:
    names = editor.selection
    edit = partial(edits.delete, ids=names)
    if not (others := _elsewhere(editor, names)):
        editor.apply(label, edit)
        return
    shared = [name for name in names if _elsewhere(editor, [name])]
    held = next(iter(projects.held_by(editor.drawings, editor.on_view, names)), None)
    choices = [*([] if held else [FROM_DRAWING]), FROM_PROJECT, prompts.CANCEL]
    text = "Deleted from the project, it is gone from those too."
    if held:
        text += f" It cannot leave this drawing alone, since {quote(held[1])} needs it everywhere."
    heading = (
        f"{name_list(shared, 3)} {'are' if shared[1:] else 'is'} also in {name_list(others, 3)}."
    )
    choice = FROM_DRAWING
    if label != "Cut" or held:
        choices = choices[::-1] if held else choices  # Enter must not be the drastic one
        choice = prompts.choose(editor.window, heading, text, choices, prompts.CANCEL)
    if choice == FROM_DRAWING:
        editor.apply(choice, edit)
    elif choice == FROM_PROJECT:
        on_view = editor.on_view
        editor.apply_to_project(choice, lambda project: edit(on_drawing(on_view, edit, project)))


def _elsewhere(editor: Editor, names: Iterable[str]) -> list[str]:
    used_in = editor.drawings.used_in
    return [*{s: None for name in names for s in used_in.get(name, ()) if s != editor.on_view}]


def off_drawing(editor: Editor) -> list[Drawn]:
    """The project's nodes that this drawing lacks."""
    return [node for node in editor.project.nodes if node.id not in editor.document.by_id]


def paste(editor: Editor, label: str, clip: Clip, edit: Edit) -> bool:
    """What the copies need stays the project's own, or they would seem independent of it."""
    known = {node.id for node in off_drawing(editor)} & {node.id for node in clip.document.nodes}
    if not known or editor.on_view not in editor.drawings.functions:
        return editor.apply(label, edit)
    chosen, on_view = [name for name in clip.chosen if name in known], editor.on_view
    choices = ["The same devices", "Copies with new tags", prompts.CANCEL]
    heading = f"The project has {name_list(chosen, 3)} already. What is to be pasted?"
    choice = prompts.choose(editor.window, heading, "", choices) if chosen else choices[1]

    def same(project: Document) -> Document:
        project = projects.place(project, on_view, dict.fromkeys(chosen))
        for link in links(clip.document):
            is_theirs = not link.is_input and {link.source, link.target} <= {*chosen}
            if is_theirs and link.source not in project.by_id[link.target].needs:
                project = projects.set_link_scope(project, on_view, link, everywhere=False)
        return project

    def copies(project: Document) -> Document:
        needed = sorted(known.difference(chosen))
        return on_drawing(on_view, edit, projects.place(project, on_view, dict.fromkeys(needed)))

    return choice != prompts.CANCEL and editor.apply_to_project(
        label, same if choice == choices[0] else copies
    )


def with_node(editor: Editor, name: str, at: edits.Point) -> bool:
    """Place a node of the project. A layer's drawing holds only what is linked: there, link it."""
    on_view, label = editor.on_view, f"Add {name}"
    if on_view in editor.drawings.functions:
        return editor.apply_to_project(
            label, partial(projects.place, name=on_view, places={name: at})
        )
    user = next((node.id for node in editor.selected_nodes), on_view)

    def link(project: Document) -> Document:
        return replace(edits.connect(project, edits.link_between(project, name, user)), top=None)

    return editor.apply_to_project(label, link)
