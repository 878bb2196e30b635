"""What the project holds, what fails with each device, and what has changed."""

from functools import partial

from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.desk.files.imports import read_chosen_file
from ccfdesk.desk.kit.widgets import button, column, label, row
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.pages.section_panel import BlockView
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.pick_table import PickTable
from ccfdesk.model.basics.errors import count
from ccfdesk.model.records.nodes import Voter
from ccfdesk.present.blocks import WINDOW, Block, Cell, Figure, Name, listed, shown_in, text_of
from ccfdesk.present.project import inventory
from ccfdesk.present.revisions import Revision, revision
from ccfdesk.progress import checkpoint

_LOSS_HEAD = ("Device or resource", "Used in", "Functions that fail with it", "In the scenarios")


class Inventory(QueryPanel[list[Block]]):
    is_of_project, is_lead, holds_figures = True, True, False

    def __init__(self, editor: Editor) -> None:
        self.view = BlockView(editor, "Equipment")
        super().__init__(editor, lambda whole: list(inventory(whole)), self.view)

    def show_answer(self, answer: list[Block]) -> None:
        self.view.show_blocks(answer)


class LossPanel(QueryPanel[list[list[Cell]]]):
    is_of_project, holds_figures = True, False

    def __init__(self, editor: Editor) -> None:
        self.table, self._wanted = PickTable("If it fails"), ""
        super().__init__(editor, _losses, self.table)

    def show_answer(self, answer: list[list[Cell]]) -> None:
        names = [text_of(cells[0]) for cells in answer]
        current = names.index(self._wanted) if self._wanted in names else None
        self.table.show_picked(_LOSS_HEAD, answer, current)

    def bring_forward(self, name: str) -> None:
        self._wanted = name
        if self.query.answer is not None:
            self.show_answer(self.query.answer)


def _losses(whole: ProjectAssessment) -> list[list[Cell]]:
    """Those that cost the most come first."""
    rows: list[tuple[int, list[Cell]]] = []
    for node in whole.project.nodes:
        checkpoint()
        if not isinstance(node, Voter) or node.failure:
            drawings, (functions, scenarios) = (
                whole.drawings.used_in[node.id],
                whole.losses(node.id),
            )
            told = [f"{name}: {effect}." for name, effect in scenarios.items()]
            shown = [*told[:6], *([f"And {len(told) - 6} more."] if told[6:] else [])]
            lists = (
                Figure(len(own), listed(own, 6) or "none", ", ".join(own))
                for own in (drawings, functions)
            )
            cells: list[Cell] = [
                Name(node.id, [node.id]),
                *lists,
                Figure(len(told), " ".join(shown), " ".join(told) or " "),
            ]
            rows.append((len(functions) + len(scenarios), cells))
    return [cells for _, cells in sorted(rows, key=lambda pair: -pair[0])]


class RevisionPanel(QueryPanel[Revision]):
    is_of_project = True

    def __init__(self, editor: Editor) -> None:
        self.view = BlockView(editor, "Revisions")
        self.remark, body = label(wrap=True), QWidget()
        head = row(
            button("Compare with an earlier revision…", self._choose, "primary"), self.remark
        )
        head.setStretch(1, 1)
        body.setLayout(column(head, self.view))
        self._file = ""
        super().__init__(editor, partial(_since, None), body)
        editor.replaced.connect(partial(self._compare, "", None))

    def _choose(self) -> None:
        if found := read_chosen_file(self.editor, "Compare with"):
            self._compare(found[0].name, ProjectAssessment(found[1]))

    def _compare(self, file: str, old: ProjectAssessment | None) -> None:
        self._file = file
        self.query.ask(partial(_since, old))

    def show_answer(self, answer: Revision) -> None:
        self.view.show_blocks(shown_in(WINDOW, answer.blocks()))
        moved = f"{count(len(answer.changes), 'change')} since {self._file}."
        self.remark.setText(moved if self._file else "Choose an earlier file, or its PDF report.")


def _since(old: ProjectAssessment | None, now: ProjectAssessment) -> Revision:
    return revision(old, now) if old else Revision([], [])
