"""The menus that open on the canvas: for the selection, and for a node's problem badge."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget, QWidgetAction

from ccfdesk.desk.dialogs.doubts import remedies, told
from ccfdesk.desk.kit.widgets import add_item, label
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.editing import drops, edits
from ccfdesk.model.records.nodes import Voter
from ccfdesk.model.structure.graph import Link

_MOST_LISTED = 30
_ON_NODES = (
    *("Rename", "Link to…", "Cascade to…", "Vote over selection", "Add a redundant channel"),
    *("Split this resource", "Make this the system", "", "Cut", "Copy", "Duplicate", "Delete", ""),
    *("Align left", "Align middle", "Distribute across", "Distribute down", ""),
    *("Out of service, or found failed…", "What if", "Sweep a value…"),
)
_ON_PAPER = (
    *("Add…", "Add from the project…", "Add a note", "", "Paste", "Paste with own resources", ""),
    *("Select all", "Automatic layout", "Fit", "", "Copy drawing as PNG"),
)


def selection_menu(parent: QWidget, editor: Editor, actions: Mapping[str, QAction]) -> QMenu:
    menu = QMenu(parent)
    if isinstance(link := editor.link, Link):
        if isinstance(editor.document.by_id[link.target], Voter):
            text = (
                "Make it a need of the voter" if link.is_input else "Make it an input of the vote"
            )
            add_item(
                menu,
                text,
                partial(editor.apply, "Change link", partial(drops.switch_role, link=link)),
            )
        add_item(
            menu,
            "Reverse",
            partial(editor.apply, "Reverse link", partial(drops.reverse, link=link)),
        )
    for name in ["Delete"] if link else _ON_NODES if editor.selection else _ON_PAPER:
        if not name:
            menu.addSeparator()
        elif actions[name].isEnabled():
            menu.addAction(actions[name])
    if len(nodes := editor.selected_nodes) == 1 and nodes[0].needs:
        menu.insertMenu(actions["Cascade to…"], unlink := QMenu("Unlink from", menu))
        for need in nodes[0].needs[:_MOST_LISTED]:
            cut = partial(edits.disconnect, link=Link(need, nodes[0].id, False))
            add_item(unlink, need, partial(editor.apply, "Delete link", cut))
    return menu


def badge_menu(parent: QWidget, editor: Editor, name: str) -> QMenu:
    menu = QMenu(parent)
    own = [p for p in editor.survey.problems if name in p.nodes and p.severity != "note"]
    for problem in own[:4]:
        text, entry = label(told(editor, problem), wrap=True), QWidgetAction(menu)
        text.setContentsMargins(10, 6, 10, 6)
        text.setFixedWidth(360)
        text.setFixedHeight(text.heightForWidth(360))
        entry.setDefaultWidget(text)
        menu.addAction(entry)
        for caption, handler in remedies(editor, problem):
            add_item(menu, f"→ {caption}", handler)
        menu.addSeparator()
    return menu
