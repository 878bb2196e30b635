"""In a project, an edit may mean this sheet or every sheet, a new device or a known one."""

from collections.abc import Iterable
from functools import partial

from msgspec.structs import replace

from ccfdesk.desk import prompts
from ccfdesk.desk.clipboard import Clip
from ccfdesk.desk.editor import Editor
from ccfdesk.model import edits, projects
from ccfdesk.model.document import Document, Drawn
from ccfdesk.model.edits import Edit
from ccfdesk.model.errors import name_list, quote
from ccfdesk.model.graph import links
from ccfdesk.model.names import near_duplicates
from ccfdesk.model.sheets import on_sheet

SAME, FROM_SHEET, FROM_PROJECT = "Use that one", "Remove from this sheet", "Delete from the project"


def rename(editor: Editor, old: str, new: str) -> None:
    """Raises InputError. A tag that another sheet has may be meant as that very device."""
    new, stock = new.strip(), editor.project.by_id
    elsewhere = [node.id for node in off_sheet(editor)]
    spelt = next((names for names in near_duplicates([new, *elsewhere]) if new in names), ())
    typed, new = new, new if new in stock or not spelt else spelt[1]
    can_be_same = new in stock and new not in editor.document.by_id and old != editor.sheet
    if can_be_same and type(stock[new]) is type(stock[old]) and not _elsewhere(editor, [old]):
        heading = f"{quote(new)} is in {name_list(editor.sheets.used_in[new], 3)} already."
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
    held = next(iter(projects.held_by(editor.sheets, editor.sheet, names)), None)
    choices = [*([] if held else [FROM_SHEET]), FROM_PROJECT, prompts.CANCEL]
    text = "Deleted from the project, it is gone from those too."
    if held:
        text += f" It cannot leave this sheet alone, since {quote(held[1])} needs it everywhere."
    heading = (
        f"{name_list(shared, 3)} {'are' if shared[1:] else 'is'} also in {name_list(others, 3)}."
    )
    choice = FROM_SHEET
    if label != "Cut" or held:
        choices = choices[::-1] if held else choices  # Enter must not be the drastic one
        choice = prompts.choose(editor.window, heading, text, choices, prompts.CANCEL)
    if choice == FROM_SHEET:
        editor.apply(choice, edit)
    elif choice == FROM_PROJECT:
        sheet = editor.sheet
        editor.apply_to_project(choice, lambda project: edit(on_sheet(sheet, edit, project)))


def _elsewhere(editor: Editor, names: Iterable[str]) -> list[str]:
    used_in = editor.sheets.used_in if editor.sheet else {}
    return [*{s: None for name in names for s in used_in.get(name, ()) if s != editor.sheet}]


def off_sheet(editor: Editor) -> list[Drawn]:
    """The project's nodes that this sheet lacks."""
    return [node for node in editor.project.nodes if node.id not in editor.document.by_id]


def paste(editor: Editor, label: str, clip: Clip, edit: Edit) -> bool:
    """What the copies need stays the project's own, or they would seem independent of it."""
    known = {node.id for node in off_sheet(editor)} & {node.id for node in clip.document.nodes}
    if not known or editor.sheet not in editor.sheets.functions:
        return editor.apply(label, edit)
    chosen, sheet = [name for name in clip.chosen if name in known], editor.sheet
    choices = ["The same devices", "Copies with new tags", prompts.CANCEL]
    heading = f"The project has {name_list(chosen, 3)} already. What is to be pasted?"
    choice = prompts.choose(editor.window, heading, "", choices) if chosen else choices[1]

    def same(project: Document) -> Document:
        project = projects.place(project, sheet, dict.fromkeys(chosen))
        for link in links(clip.document):
            is_theirs = not link.is_input and {link.source, link.target} <= {*chosen}
            if is_theirs and link.source not in project.by_id[link.target].needs:
                project = projects.set_link_scope(project, sheet, link, everywhere=False)
        return project

    def copies(project: Document) -> Document:
        needed = sorted(known.difference(chosen))
        return on_sheet(sheet, edit, projects.place(project, sheet, dict.fromkeys(needed)))

    return choice != prompts.CANCEL and editor.apply_to_project(
        label, same if choice == choices[0] else copies
    )


def with_node(editor: Editor, name: str, at: edits.Point) -> bool:
    """Place a node of the project. On a layer's sheet, which holds only what is linked, link it."""
    sheet, label = editor.sheet, f"Add {name}"
    if sheet in editor.sheets.functions:
        return editor.apply_to_project(
            label, partial(projects.place, name=sheet, places={name: at})
        )
    user = next((node.id for node in editor.selected_nodes), sheet)

    def link(project: Document) -> Document:
        return replace(edits.connect(project, edits.link_between(project, name, user)), top=None)

    return editor.apply_to_project(label, link)
