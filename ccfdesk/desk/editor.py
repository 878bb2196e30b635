"""The one state of a window: its document, the undo history, and what is selected."""

import dataclasses
from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.survey import Survey
from ccfdesk.desk.scheduler import Priority, Worker, window_first
from ccfdesk.figures.layout import with_positions
from ccfdesk.model import edits
from ccfdesk.model.arrows import Arrow, arrows_of, owner
from ccfdesk.model.checks import check_document
from ccfdesk.model.devices import reconciled
from ccfdesk.model.document import Document, Markov, Node
from ccfdesk.model.edits import Edit
from ccfdesk.model.errors import InputError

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
    refused = Signal(str)
    settling = Signal()  # text that is still being typed is to be applied now

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.window = window  # the parent of dialogs
        self.document = Document()
        self.assessment = Assessment(self.document)  # kept for as long as the substance is
        self.survey = self.assessment.survey  # to be shown; after an edit it lags for a moment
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
        self.survey = self.assessment.survey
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
        before, document = self.document, reconciled(edit(self.document))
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
        self.survey = dataclasses.replace(surveyed, document=self.document)
        self.surveyed.emit()

    def _show(self, document: Document, selection: Iterable[str]) -> None:
        window_first()
        if document.substance != self.assessment.document.substance:
            case = self.assessment = Assessment(document)
            self.survey = self.survey.carried_to(document)
            self._surveyor.start(lambda: [case.survey])
        document = with_positions(document, lambda: self.assessment.survey.all_groups)
        self.document, self.survey = document, dataclasses.replace(self.survey, document=document)
        self.selection = tuple(name for name in selection if name in document.items)
        if self.link is not None and (self.selection or self.link not in arrows_of(document)):
            self.link = None
        if self.failed:
            self.failed = frozenset(name for name in self.failed if name in document.by_id)
        self.changed.emit()
