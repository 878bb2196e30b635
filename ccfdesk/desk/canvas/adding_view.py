"""Adds nodes to the canvas, by a drop or a search, and takes their names as they are typed."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QRect, Qt, Signal
from PySide6.QtGui import (
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QKeyEvent,
)

from ccfdesk.desk.canvas import marks
from ccfdesk.desk.canvas.finder import Finder, NameBox, node_options
from ccfdesk.desk.canvas.folded_view import FoldedView
from ccfdesk.desk.canvas.palette import dragged_entry, entry_options
from ccfdesk.desk.dialogs import sharing_questions
from ccfdesk.desk.dialogs.question import apply_meant
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.drawing.alignment import clear_of_others
from ccfdesk.figures.paint.geometry import GRID, Box, hull, snap
from ccfdesk.model.editing import compose, drops, meanings
from ccfdesk.model.editing.catalogue import entry_of
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.editing.meanings import Meaning
from ccfdesk.model.records.nodes import Resource, Voter

_ALT_GR = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_COMMAND_KEYS = _ALT_GR | Qt.KeyboardModifier.MetaModifier


class AddingView(FoldedView):
    opened = Signal()  # the selection is to be edited in the inspector
    _unnamed: str | None = None  # the node that was just added

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__(editor, analyst)
        self.setAcceptDrops(True)
        self.finder, self.name_box = Finder(self), NameBox(self)
        self.loose_end.connect(self.offer_new_node)
        for signal in (editor.selected, editor.changed, editor.settling):
            signal.connect(self._forget_unnamed)
        editor.settling.connect(self.name_box.finish)
        editor.turned.connect(self.name_box.cancel)

    def add_entry(self, key: str, at: Point | None = None, under: str | None = None) -> None:
        """Add a palette item: linked to the item `under` if that makes sense, else at `at`.

        Where the user chose the place, the view stays as it is.
        """
        editor, entry = self.editor, entry_of(self.editor.document, key)
        self.hold_still()
        if targets := drops.drop_targets(editor.document, entry.node, under, editor.selection):
            meant = meanings.of_drop(editor.document, key, targets)
        else:
            place = self._free_place(key, at or self.centre)
            meant = [Meaning(partial(compose.add_entry, key=key, at=place))]
        then = self._await_name if at and not targets else self.show_added
        apply_meant(editor, f"Add {entry.label}", meant, then)

    def show_added(self) -> None:
        self.reveal(self.editor.selection)
        self._await_name()

    def _await_name(self) -> None:
        """What is typed next is the new node's name. Of a block, that is the voter's."""
        chosen, card_of = self.editor.selection, self.placement.sharing.card_of
        # A vote that only pairs a new node with an old one would take the new one's next link.
        votes = (node for node in self.editor.selected_nodes if isinstance(node, Voter))
        pairing = {v.id for v in votes if {name in chosen for name in v.inputs} == {True, False}}
        own = [name for name in chosen if name not in pairing]
        self.editor.select(name for name in own if card_of.get(name) not in own)
        self.setFocus()
        self._unnamed = self.editor.selection[-1] if self.editor.selection else None

    def event(self, event: QEvent) -> bool:
        """While a new node waits for its name, letters are no commands."""
        is_key = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
        if is_key and isinstance(event, QKeyEvent) and self._begins_name(event):
            event.accept()
            return True
        return super().event(event)

    def _begins_name(self, event: QKeyEvent) -> bool:
        held = event.modifiers() & _COMMAND_KEYS
        is_letter = event.text().strip() and event.text().isprintable()
        # Windows reports AltGr as Ctrl and Alt.
        return bool(self._unnamed and is_letter and (not held or held == _ALT_GR))

    def _forget_unnamed(self) -> None:
        self._unnamed = None

    def offer_new_node(self, at: Point, linked_from: Sequence[str] = ()) -> None:
        def add(key: str) -> None:
            if not linked_from:
                self.add_entry(key, at)
                return
            entry = entry_of(self.editor.document, key)
            place = self._free_place(key, (at[0] + compose.entry_size(entry)[0] / 2, at[1]))
            edit = partial(drops.add_linked, key=key, at=place, starts=linked_from)
            apply_meant(self.editor, f"Add {entry.label}", [Meaning(edit)], self.show_added)

        self.finder.offer(
            "Add…", entry_options(self.editor.document.intent), self.pixel_of(at).toPoint(), add
        )

    def offer_project_node(self) -> None:
        at = self._free_place("channel", self.centre)

        def add(name: str) -> None:
            if sharing_questions.with_node(self.editor, name, at):
                self.editor.point_at([name])

        options = node_options(sharing_questions.off_drawing(self.editor))
        self.finder.offer("Add from the project…", options, QPoint(12, 12), add)

    def rename(self, name: str) -> None:
        if name not in self.editor.document.by_id:
            self.opened.emit()
            return
        self.reveal([name])
        box = self.placement.boxes[name]
        place = QRect(0, 0, max(140, round(box.width * self.zoom)), 28)
        place.moveCenter(self.pixel_of((box.x, box.y)).toPoint() + self.viewport().pos())
        self.name_box.edit(
            name,
            place,
            lambda new: self.editor.attempt(
                partial(sharing_questions.rename, self.editor, name, new)
            ),
        )

    def _free_place(self, key: str, at: Point) -> Point:
        """Near `at`, and wholly in view if there is room, so that the view need not move."""
        size = compose.entry_size(entry_of(self.editor.document, key))
        seen = self.visible_box.grown(-GRID)

        def is_taken(box: Box) -> bool:
            return hull([seen, box]) != seen or bool(self.placement.items_in(box))

        x, y = snap(at[0]), snap(at[1])
        if self.visible_box.holds(at):
            x, y = clear_of_others({key: Box.around((x, y), *size)}, is_taken)[key]
        while self.placement.items_in(Box.around((x, y), *size)):
            y += GRID
        return x, y

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(dragged_entry(event.mimeData(), self.editor.document.intent) is not None)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if (key := dragged_entry(event.mimeData(), self.editor.document.intent)) is not None:
            editor, under = self.editor, self.item_at(self.point_at(event.position()))
            targets = drops.drop_targets(
                editor.document, entry_of(self.editor.document, key).node, under, editor.selection
            )
            lit = marks.rings(editor.document, self.placement, targets, theme().colours.good)
            self.stage.show_picture("gesture", lit)
            event.acceptProposedAction()

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.stage.show_picture("gesture", {})

    def dropEvent(self, event: QDropEvent) -> None:
        if (key := dragged_entry(event.mimeData(), self.editor.document.intent)) is not None:
            point = self.point_at(event.position())
            self.stage.show_picture("gesture", {})
            self.add_entry(key, point, self.item_at(point))
            event.acceptProposedAction()

    def add_from_palette(self, key: str) -> None:
        """With no drag: a resource joins the selection, anything else lands in the middle."""
        selection = self.editor.selection
        is_shared = isinstance(entry_of(self.editor.document, key).node, Resource) and selection
        self.add_entry(key, under=selection[0] if is_shared else None)
