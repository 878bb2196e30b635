"""The one state of a window: its document, the undo history, and what is selected."""

import dataclasses
from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.review.problems import in_order
from ccfdesk.analysis.survey import Survey
from ccfdesk.desk.device_question import with_devices_settled
from ccfdesk.desk.scheduler import Priority, Worker, window_first
from ccfdesk.figures.layout import with_positions
from ccfdesk.model import edits
from ccfdesk.model.arrows import Arrow, arrows_of, owner
from ccfdesk.model.checks import check_document
from ccfdesk.model.document import Document, Markov, Node
from ccfdesk.model.edits import Edit
from ccfdesk.model.errors import InputError

if TYPE_CHECKING:
    from ccfdesk.analysis.sil.verdict import Verdict

UNDO_STEPS = 500


class Step(NamedTuple):
    label: str
    document: Document
    selection: tuple[str, ...]


class Editor(QObject):
    changed = Signal()  # the document, or the nodes failed in a what-if
    surveyed = Signal()  # `survey` has caught up with the document
    replaced = Signal()  # by another drawing altogether
    selected = Signal()
    pointed = Signal()
    visited = Signal(str)  # the selection is to be shown on the drawing, with this field if any
    panel_wanted = Signal(str, str)  # by its key, with what it is to show first
    refused = Signal(str)
    settling = Signal()  # text that is still being typed is to be applied now

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window  # the parent of dialogs
        self.document = Document()
        self.assessment = Assessment(self.document)  # kept for as long as the substance is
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

    def load(self, document: Document, surveyed: Survey | None = None) -> None:
        self._surveyor.cancel()
        self.assessment = Assessment(surveyed or Document())
        self.survey, self.verdict, self._slight = self.assessment.survey, None, set()
        self.undo_steps.clear()
        self.redo_steps.clear()
        self.failed, self.link, self._merging = None, None, None
        self._show(document, ())
        self.replaced.emit()

    def change(
        self, label: str, edit: Edit, select: Iterable[str] | None = None, merge: object = None
    ) -> None:
        """One undo step; steps in a row with the same `merge` become one. Raises InputError.

        Unless `select` is given, what the edit adds becomes the selection.
        """
        before = self.document
        document = with_devices_settled(self.window, before, edit(before))
        if document == before:
            return
        check_document(document)
        if merge is None or merge != self._merging:
            self.undo_steps.append(Step(label, before, self.selection))
        self._merging = merge
        self.redo_steps.clear()
        added = [name for name in document.items if name not in before.items]
        self._show(document, (added or self.selection) if select is None else select)

    def apply(
        self, label: str, edit: Edit, select: Iterable[str] | None = None, merge: object = None
    ) -> bool:
        """As `change`, but a refusal is shown to the user."""
        try:
            self.change(label, edit, select, merge)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def rename(self, old: str, new: str) -> None:
        """Raises InputError."""
        selection = [new.strip() if name == old else name for name in self.selection]
        self.change("Rename", partial(edits.rename, old=old, new=new), selection)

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
        """As `point_at`, from any page."""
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
            target.append(Step(step.label, self.document, self.selection))
            self._merging = None
            self._show(step.document, step.selection)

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

    def _show(self, document: Document, selection: Iterable[str]) -> None:
        window_first()
        if document.substance != self.assessment.document.substance:
            case = self.assessment = Assessment(document)
            self.survey, self.verdict = self.survey.carried_to(document), None
            self._surveyor.start(lambda: [case.survey])
        document = with_positions(document, lambda: self.assessment.survey.all_groups)
        self.document, self.survey = document, dataclasses.replace(self.survey, document=document)
        self.selection = tuple(name for name in selection if name in document.items)
        if self.link is not None and (self.selection or self.link not in arrows_of(document)):
            self.link = None
        if self.failed:
            self.failed = frozenset(name for name in self.failed if name in document.by_id)
        self.changed.emit()
