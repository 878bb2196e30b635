"""The one state of a window: its project, the drawing on view, the history and the selection."""

import dataclasses
from collections import Counter, deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import in_order
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.desk.kit.scheduler import Priority, Worker, window_first
from ccfdesk.desk.state.device_question import with_devices_settled
from ccfdesk.figures.drawing.layout import with_positions
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import Arrow, arrows_of, owner
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.project import campaigns
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Node
from ccfdesk.model.structure.graph import system_node

if TYPE_CHECKING:
    from ccfdesk.analysis.judge.verdict import Verdict

UNDO_STEPS = 500


class Step(NamedTuple):
    label: str
    project: Document
    on_view: str
    selection: tuple[str, ...]


class Editor(QObject):
    changed = Signal()  # the document, or the nodes failed in a what-if
    surveyed = Signal()  # `survey` has caught up with the document
    replaced = Signal()  # by another file altogether
    turned = Signal()  # to another drawing, of this file or another
    told = Signal(str)  # of an effect that cannot be seen on this drawing
    selected = Signal()
    pointed = Signal()
    visited = Signal(str)  # the selection is to be shown on the drawing, with this field if any
    panel_wanted = Signal(str, str)  # by its key, with what it is to show first
    refused = Signal(str)
    settling = Signal()  # text that is still being typed is to be applied now

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window  # the parent of dialogs
        self.project = self.document = Document()  # all that is saved; the drawing on view
        self.whole = ProjectAssessment(self.project)
        self.on_view = self.drawings.names[0]  # a function or a layer
        self.assessment = self.whole.function(self.on_view)  # kept for as long as the substance is
        self.survey = self.assessment.survey  # to be shown; after an edit it lags for a moment
        self.verdict: Verdict | None = None  # of the design, once its doubts are priced
        self._slight: set[tuple[str, tuple[str, ...]]] = set()
        self._surveyor = Worker(self, Priority.SURVEY)
        self._surveyor.answered.connect(self._take_survey)
        self.selection: tuple[str, ...] = ()
        self.link: Arrow | None = None
        self.failed: frozenset[str] | None = None  # None outside the what-if mode
        self.undo_steps: deque[Step] = deque(maxlen=UNDO_STEPS)
        self.redo_steps: deque[Step] = deque()
        self._merging: object = None

    @property
    def is_surveying(self) -> bool:
        return self._surveyor.is_busy

    @property
    def groups(self) -> tuple[Group, ...]:
        return self.survey.all_groups

    @property
    def selected_nodes(self) -> list[Node]:
        nodes = self.document.by_id
        return [nodes[name] for name in self.selection if name in nodes]

    @property
    def drawings(self) -> Drawings:
        return self.whole.drawings

    @property
    def has_several(self) -> bool:
        """Until it has, nothing of projects shows outside the Project page."""
        return len(self.drawings.names) > 1

    def load(self, project: Document, prepared: ProjectAssessment | None = None) -> None:
        """`prepared` has surveyed the first drawing already."""
        self._surveyor.cancel()
        self.whole = prepared or ProjectAssessment(Document())
        self.on_view = self.drawings.names[0]
        self.assessment = self.whole.function(self.on_view)
        self.survey, self.verdict, self._slight = self.assessment.survey, None, set()
        self.undo_steps.clear()
        self.redo_steps.clear()
        self.failed, self.link, self._merging = None, None, None
        self._show(project, "", ())
        self.turned.emit()
        self.replaced.emit()

    def turn_to(self, on_view: str) -> None:
        self.settling.emit()
        if on_view != self.on_view and on_view in self.drawings.names:
            self._merging = None
            self._show(self.project, on_view, ())

    def change(
        self, label: str, edit: Edit, select: Iterable[str] | None = None, merge: object = None
    ) -> None:
        """One undo step; steps in a row with the same `merge` become one. Raises InputError.

        Unless `select` is given, what the edit adds becomes the selection.
        """
        if (drawing := edit(self.document)) == self.document:
            return
        project, on_view = self.drawings.with_drawing(self.on_view, drawing), self.on_view
        if on_view not in self.drawings.functions:  # a layer goes by the name of its top
            on_view = system_node(drawing) or ""
        self._commit(Step(label, project, on_view, ()), select, merge)

    def change_project(
        self, label: str, edit: Edit, select: Iterable[str] | None = None, on_view: str = ""
    ) -> None:
        """As `change`, for an edit that reaches past the drawing. `on_view` is then shown."""
        self._commit(Step(label, edit(self.project), on_view or self.on_view, ()), select, None)

    def _commit(self, step: Step, select: Iterable[str] | None, merge: object) -> None:
        before, drawings = (
            Step(step.label, self.project, self.on_view, self.selection),
            self.drawings,
        )
        project = with_devices_settled(self.window, before.project, step.project)
        project, leavers = campaigns.reconciled(project), campaigns.leavers(project)
        if project == before.project:
            return
        check_document(project, before.project)
        if merge is None or merge != self._merging:
            self.undo_steps.append(before)
        self._merging = merge
        self.redo_steps.clear()
        self._show(project, step.on_view, select)
        if leavers:
            self.told.emit(f"No longer tested with a campaign: {name_list(leavers, 3)}.")
        elif self.has_several and (news := _news_of_sharing(drawings, project, self.on_view)):
            self.told.emit(news)

    def apply(
        self, label: str, edit: Edit, select: Iterable[str] | None = None, merge: object = None
    ) -> bool:
        """As `change`, but a refusal is shown to the user."""
        return self.attempt(partial(self.change, label, edit, select, merge))

    def apply_to_project(self, label: str, edit: Edit, on_view: str = "") -> bool:
        return self.attempt(partial(self.change_project, label, edit, on_view=on_view))

    def attempt(self, action: Callable[[], object]) -> bool:
        try:
            action()
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def rename(self, old: str, new: str) -> None:
        """Raises InputError."""
        selection = [new.strip() if name == old else name for name in self.selection]
        on_view = new.strip() if old == self.on_view else ""
        self.change_project("Rename", partial(edits.rename, old=old, new=new), selection, on_view)

    def settle(self) -> list[str]:
        """Apply all that is being typed. Returns the refusals."""
        refusals: list[str] = []
        listening = self.refused.connect(refusals.append)
        self.settling.emit()
        self.refused.disconnect(listening)
        return refusals

    def undo(self) -> None:
        self._step(self.undo_steps, self.redo_steps)

    def redo(self) -> None:
        self._step(self.redo_steps, self.undo_steps)

    def select(self, names: Iterable[str] = (), link: Arrow | None = None) -> None:
        self.settling.emit()
        names = (owner(self.document, name) for name in names)
        selection = tuple(name for name in dict.fromkeys(names) if name in self.document.items)
        if (selection, link) != (self.selection, self.link):
            self.selection, self.link, self._merging = selection, link, None
            self.selected.emit()

    def point_at(self, names: Iterable[str]) -> None:
        """Select these nodes, and bring them into view."""
        self.select(names)
        self.pointed.emit()

    def go_to(self, names: Iterable[str], field: str = "") -> None:
        """As `point_at`, from any page. It turns to the drawing that is named, or has the most."""
        names = list(names)
        if not self.document.by_id.keys() >= set(names):
            used_in = self.drawings.used_in
            drawings = Counter(on_view for name in names for on_view in used_in.get(name, [name]))
            self.turn_to(max([self.on_view, *drawings], key=drawings.__getitem__))
        self.select(names)
        self.visited.emit(field)

    def take_verdict(self, verdict: "Verdict") -> None:
        """Its priced problems take the place of the survey's."""
        self.verdict = verdict
        notes = (p for p in verdict.problems if p.is_open and p.severity == "note")
        self._slight = {(p.code, p.nodes) for p in notes}
        self._take_survey(self.assessment.survey)

    def suppose_failed(self, names: Iterable[str] | None) -> None:
        """A Markov block cannot be failed as a whole, only its outputs can."""
        nodes = self.document.by_id
        self.failed = (
            None
            if names is None
            else frozenset(n for n in names if not isinstance(nodes[n], Markov))
        )
        self.changed.emit()

    def _step(self, source: deque[Step], target: deque[Step]) -> None:
        if source:
            step = source.pop()
            target.append(Step(step.label, self.project, self.on_view, self.selection))
            self._merging = None
            self._show(step.project, step.on_view, step.selection)

    def _take_survey(self, surveyed: Survey) -> None:
        self._surveyor.cancel()
        # A doubt that was slight stays a note until it is priced again, or its badge would flash.
        unpriced = (
            dataclasses.replace(p, severity="note") if (p.code, p.nodes) in self._slight else p
            for p in surveyed.problems
        )
        problems = self.verdict.problems if self.verdict else tuple(in_order(unpriced))
        self.survey = dataclasses.replace(surveyed, document=self.document, problems=problems)
        self.surveyed.emit()

    def _show(self, project: Document, on_view: str, selection: Iterable[str] | None) -> None:
        window_first()
        old_names, shown = self.drawings.names, self.document.items
        if project is not self.whole.project:
            self.whole = ProjectAssessment(project, self.whole)
        names = self.drawings.names
        on_view = on_view if on_view in names else names[0]
        drawing, assessment = self.drawings.drawing(on_view), self.whole.function(on_view)
        is_renamed = self.on_view not in names and on_view not in old_names
        is_turn = on_view != self.on_view and not is_renamed
        if is_turn:
            self._surveyor.cancel()
            self.assessment, self.survey, self.verdict = assessment, assessment.survey, None
            self.failed, self.link, self._slight, shown = None, None, set(), drawing.items
        elif assessment is not self.assessment:
            self.assessment = assessment
            self.survey, self.verdict = self.survey.carried_to(drawing), None
            self._surveyor.start(lambda: [assessment.survey])
        document = with_positions(drawing, lambda: assessment.survey.all_groups)
        if document is not drawing and self.drawings.is_single:  # it is saved as it is seen
            self.whole = ProjectAssessment(document, self.whole)
        self.project, self.on_view = self.whole.project, on_view
        self.document, self.survey = document, dataclasses.replace(self.survey, document=document)
        if selection is None:
            selection = [name for name in document.items if name not in shown] or self.selection
        self.selection = tuple(name for name in selection if name in document.items)
        if self.link is not None and (self.selection or self.link not in arrows_of(document)):
            self.link = None
        if self.failed:
            self.failed = frozenset(name for name in self.failed if name in document.by_id)
        self.changed.emit()
        if is_turn:
            self.surveyed.emit()
            self.turned.emit()


def _news_of_sharing(before: Drawings, project: Document, on_view: str) -> str:
    old = before.project.by_id
    changed = [
        node.id
        for node in project.nodes
        if node.id in old and node != old[node.id] and before.used_in[node.id][1:]
        if replace(node, x=None, y=None) != replace(old[node.id], x=None, y=None)
    ]
    others = [*{name: None for node in changed for name in before.used_in[node] if name != on_view}]
    return f"That changed {name_list(changed, 3)} in {name_list(others, 3)} too." if others else ""
