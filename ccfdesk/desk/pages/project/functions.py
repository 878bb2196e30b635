"""All functions of the project, each with its verdict."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from ccfdesk.desk.dialogs.functions import BringInDialog, NameDialog
from ccfdesk.desk.files.imports import read_chosen_file
from ccfdesk.desk.inspector.project_fields import rename_function
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.widgets import STRETCH, button, column, row, with_foot
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.lead_line import LeadLine
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.pick_table import PickTable
from ccfdesk.desk.views.table import add_export_items
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import in_natural_order
from ccfdesk.model.project import function_edits as projects
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Output, Voter
from ccfdesk.present.blocks import WINDOW, Answer, Cell, Column, listed
from ccfdesk.present.project import FunctionLine, function_table, overall

_PARTS = (Column("Equipment"), Column("Shared with others"))
_ADDED = "Its drawing opens empty. Take what it shares with the others from the project."
_DUPLICATED = "Its sensors and final elements get new tags. Solvers and resources stay shared."


class Overall(Content):
    """One sentence on the whole project."""

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self._watch, self.line = analyst.watch, LeadLine(editor)
        self.setLayout(column(self.line))
        self._watch.updated.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        watch = self._watch
        answer = overall([*watch.functions.values()], [*watch.scenarios.values()])
        waiting = watch.error or "Working…" * watch.is_busy
        self.line.setMinimumHeight(self.line.height() if watch.is_busy and self.isVisible() else 0)
        self.line.show_answer(Answer(waiting) if waiting else answer)


class FunctionPanel(Content):
    can_filter = True

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self._editor, self._analyst, self._is_on_view = editor, analyst, False
        self._names: list[str] = []
        self._parts: tuple[object, list[list[Cell]]] = (None, [])
        self.table = PickTable("Functions")
        self.table.doubleClicked.connect(self._open)
        self._for_several = [button("Delete", self._delete)]
        foot = row(
            button("Add a function…", self._add, "primary"),
            button("Bring in from a file…", self._bring_in),
            STRETCH,
            *(button("Open", self._open), button("Duplicate…", self._duplicate)),
            *(button("Rename…", self._rename), *self._for_several),
        )
        self.setLayout(column(with_foot(self.table, foot)))
        analyst.watch.updated.connect(self._follow)
        editor.turned.connect(lambda: self.bring_forward(editor.on_view))

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self._follow()

    def bring_forward(self, name: str) -> None:
        self._follow(name)

    def fill_menu(self, menu: QMenu) -> None:
        if not self._analyst.watch.is_busy:
            add_export_items(menu, self, self.table.values())

    @property
    def _chosen(self) -> str:
        at = self.table.current
        return self._editor.on_view if at is None else self._names[at]

    def _follow(self, chosen: str = "") -> None:
        if not self._is_on_view:
            return
        editor, lines, chosen = self._editor, self._analyst.watch.functions, chosen or self._chosen
        if self._parts[0] is not editor.project:
            drawings = editor.drawings
            self._names = [*drawings.functions]
            self._parts = editor.project, [_parts(drawings, name) for name in self._names]
        table = function_table([lines.get(name, FunctionLine(name, None)) for name in self._names])
        pairs = zip(table.rows, self._parts[1], strict=True)
        table = table._replace(
            columns=[table.columns[0], *_PARTS, *table.columns[1:]],
            rows=[[name, *parts, *figures] for (name, *figures), parts in pairs],
        ).shown_in(WINDOW)
        at = self._names.index(chosen) if chosen in self._names else 0
        self.table.is_waiting = self._analyst.watch.is_busy
        self.table.show_picked(table.head, table.rows, at)
        self.say("")
        for each in self._for_several:
            each.setEnabled(len(self._names) > 1)

    def _open(self) -> None:
        self._editor.go_to([self._chosen])

    def _ask_name(self, title: str, name: str, edit: Callable[..., Document], hint: str) -> None:
        editor = self._editor

        def take(new: str) -> None:
            editor.change_project(title, lambda now: edit(now, new), on_view=new)
            editor.go_to([])

        name = projects.free_function_name(editor.project, name)
        NameDialog(editor, title, name, take, hint).open()

    def _add(self) -> None:
        self._ask_name("Add a function", "Function 2", projects.add_function, _ADDED)

    def _duplicate(self) -> None:
        old = self._chosen

        def edit(project: Document, new: str) -> Document:
            return projects.duplicate_function(project, old, new)

        self._ask_name("Duplicate a function", old, edit, _DUPLICATED)

    def _rename(self) -> None:
        editor, old = self._editor, self._chosen
        take = partial(rename_function, editor, old)
        NameDialog(editor, "Rename a function", old, take).open()

    def _delete(self) -> None:
        name, project = self._chosen, self._editor.project
        own = [
            node for node, drawings in self._editor.drawings.used_in.items() if drawings == [name]
        ]
        users = [s.id for s in project.scenarios if any(name in c.parties for c in s.causes)]
        text = f"{name_list(own, 4)}, which only it has, will go with it. " if own else ""
        text += f"{name_list(users, 3)} will lose it as a layer or a cause." if users else ""
        question = f"Delete the function {quote(name)}?"
        if prompts.choose(self, question, text.strip(), ["Delete", prompts.CANCEL]) == "Delete":
            edit = partial(projects.delete_function, name=name)
            self._editor.apply_to_project("Delete a function", edit)

    def _bring_in(self) -> None:
        if found := read_chosen_file(self._editor, "Bring in a function"):
            BringInDialog(self._editor, found[1], found[0].stem).open()


def _parts(drawings: Drawings, name: str) -> list[Cell]:
    stock, cone = drawings.project.by_id, sorted(drawings.cone(name), key=in_natural_order)
    channels = [node for node in map(stock.__getitem__, cone) if isinstance(node, Channel)]
    stages = ([node.id for node in channels if node.stage == role] for role in ROLES)
    chain = " → ".join(listed(own, 3) for own in stages if own) or listed(
        [n.id for n in channels], 3
    )
    shared = [
        node
        for node in cone
        if not isinstance(stock[node], Voter | Output) and drawings.used_in[node][1:]
    ]
    return [chain, listed(shared, 3)]
